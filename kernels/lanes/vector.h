/* Lanes whose masks are vectors too: AVX2 and NEON. */
#define LANES (VECTOR_BYTES * 8 / UNIT_BITS)
typedef unit lane __attribute__((vector_size(VECTOR_BYTES)));
typedef lane mask;

INLINE lane splat(unit x) { return (lane){0} + x; }
INLINE mask above(lane a, lane b) { return (mask)(a > b); }
INLINE mask equal(lane a, lane b) { return (mask)(a == b); }
INLINE mask without(mask m, mask other) { return m & ~other; }
INLINE lane add_bits_if(mask m, lane a, lane b) { return a | (m & b); }

#if UNIT_BITS == 32
#include "lanes/reals.h"
INLINE mask real_above(real a, real b) { return (mask)(a > b); }
#endif

#if VECTOR_BYTES == 32 && UNIT_BITS <= 32 && defined(__AVX2__)
#include "lanes/avx2.h"
#elif VECTOR_BYTES == 32 && defined(__AVX2__)
#include "lanes/avx2_wide.h"
#elif UNIT_BITS <= 32 && defined(__aarch64__)
#include "lanes/neon.h"
#else
INLINE lane pick(mask m, lane yes, lane no) { return (m & yes) | (~m & no); }
INLINE lane larger(lane a, lane b) { return pick(above(a, b), a, b); }
INLINE lane smaller(lane a, lane b) { return pick(above(a, b), b, a); }
INLINE lane magnitude(lane a) { return larger(a, -a); }
INLINE lane with_sign(lane a, lane sign) { return (a & above(sign, splat(0))) - (a & above(splat(0), sign)); }
INLINE lane clamp_index(lane a, lane top) { return pick(above(splat(0), a), top, smaller(a, top)); }

INLINE int any(mask m)
{
    unit found = 0;
    for (int l = 0; l < LANES; l++)
        found |= m[l];
    return found != 0;
}
#endif

#ifndef HAS_FLOAT_MODE
INLINE lane later(lane a, lane b) { return larger(a, b); }
INLINE lane sooner(lane a, lane b) { return smaller(a, b); }
INLINE lane sooner_unless(mask m, lane a, lane b) { return clamp_index(m | b, a); }
#endif
INLINE lane later_if(mask m, lane a, lane b) { return later(a, m & b); }
INLINE lane later_unless(mask m, lane a, lane b) { return later(a, ~m & b); }
