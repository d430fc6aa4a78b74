/* One individual at a time: the scalar path, the searches, and each CUDA thread. */
#ifndef YCS_LANES_SCALAR_H
#define YCS_LANES_SCALAR_H

#include "portable.h"

#define LANES 1
typedef unit lane;
typedef int mask;

INLINE lane splat(unit x) { return x; }
INLINE mask above(lane a, lane b) { return a > b; }
INLINE mask equal(lane a, lane b) { return a == b; }
INLINE int any(mask m) { return m; }
INLINE lane pick(mask m, lane yes, lane no) { return m ? yes : no; }
INLINE lane larger(lane a, lane b) { return a > b ? a : b; }
INLINE lane smaller(lane a, lane b) { return a < b ? a : b; }
INLINE lane magnitude(lane a) { return a < 0 ? -a : a; }
INLINE lane clamp_index(lane a, lane top) { return a < 0 || a > top ? top : a; }
INLINE lane add_bits_if(mask m, lane a, lane b) { return m ? a | b : a; }
INLINE lane look_up(const unit *table, const unit *index) { return table[*index]; }

/* Where x <= y, the larger or the smaller of a and b; elsewhere a. `a` is never negative. */
INLINE lane raise_if_at_most(lane x, lane y, lane a, lane b) { return larger(a, b & -(lane)(x <= y)); }
INLINE lane lower_if_at_most(lane x, lane y, lane a, lane b) { return smaller(a, x <= y ? b : a); }

#endif
