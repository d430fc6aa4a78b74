/* The same as foresee.c, for real cranes. */
#define IS_REAL 1
#include "live/foresee.c"
