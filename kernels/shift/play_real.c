/* The same as play.c, for real cranes. */
#define IS_REAL 1
#include "shift/play.c"
