/* Lanes whose masks are vectors too: AVX2, NEON, and 64-bit lanes on any instruction set.
   lanes_scalar.h says what each operation means. */
#include "portable.h"

#define LANES (VECTOR_BYTES * 8 / UNIT_BITS)
typedef unit lane __attribute__((vector_size(VECTOR_BYTES)));
typedef lane mask;

INLINE lane splat(unit x) { return (lane){0} + x; }
INLINE mask above(lane a, lane b) { return (mask)(a > b); }
INLINE mask equal(lane a, lane b) { return (mask)(a == b); }

INLINE lane look_up_by_lane(const unit *table, const unit *index)
{
    lane out = {0};
    EACH_LANE out[l] = table[index[l]];
    return out;
}

INLINE int any(mask m)
{
    unit bits = 0;
    for (int l = 0; l < LANES; l++)
        bits |= m[l];
    return bits != 0;
}

#if UNIT_BITS == 32 && defined(__AVX2__)
#include "lanes_avx2.h"
#elif UNIT_BITS == 32 && defined(__aarch64__)
#include "lanes_neon.h"
#else
INLINE lane pick(mask m, lane yes, lane no) { return (m & yes) | (~m & no); }
INLINE lane larger(lane a, lane b) { return pick(above(a, b), a, b); }
INLINE lane smaller(lane a, lane b) { return pick(above(a, b), b, a); }
INLINE lane magnitude(lane a) { return larger(a, -a); }
INLINE lane clamp_index(lane a, lane top) { return pick(above(splat(0), a), top, smaller(a, top)); }
#define look_up look_up_by_lane
#endif

INLINE lane add_bits_if(mask m, lane a, lane b) { return a | (m & b); }
INLINE lane raise_if_at_most(lane x, lane y, lane a, lane b) { return larger(a, ~above(x, y) & b); }
INLINE lane lower_if_at_most(lane x, lane y, lane a, lane b) { return clamp_index(above(x, y) | b, a); }
