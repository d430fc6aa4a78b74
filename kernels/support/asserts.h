/* Checks that are too slow to ship. A build with -DYCS_ASSERTS makes them, and ends the process on a failure. */
#ifndef YCS_ASSERTS_H
#define YCS_ASSERTS_H

#ifdef YCS_ASSERTS
#include <stdio.h>
#include <stdlib.h>
#define WITH_ASSERTS 1
#define ASSERT_SAME_COST(quick, exact) \
    ((quick) == (exact) ? (void)0 : (fprintf(stderr, "%s:%d: a quick cost is not the exact one\n", __FILE__, __LINE__), abort()))
#else
#define WITH_ASSERTS 0
#define ASSERT_SAME_COST(quick, exact) ((void)sizeof((quick) == (exact)))
#endif

#endif
