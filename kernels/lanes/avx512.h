/* Lanes of 16, 32 or 64 bits, with masks in registers of their own. */
#include <immintrin.h>

#define LANES (512 / UNIT_BITS)
#define Z(a) ((__m512i)(a))
typedef unit lane __attribute__((vector_size(64)));

#if UNIT_BITS == 16
typedef __mmask32 mask;
#define SIZED(name, ending) _mm512_##name##16##ending
#elif UNIT_BITS == 32
typedef __mmask16 mask;
#define SIZED(name, ending) _mm512_##name##32##ending
#else
typedef __mmask8 mask;
#define SIZED(name, ending) _mm512_##name##64##ending
#endif

INLINE lane splat(unit x) { return (lane)SIZED(set1_epi, )(x); }
INLINE mask above(lane a, lane b) { return SIZED(cmpgt_epi, _mask)(Z(a), Z(b)); }
INLINE mask equal(lane a, lane b) { return SIZED(cmpeq_epi, _mask)(Z(a), Z(b)); }
INLINE int any(mask m) { return m != 0; }
INLINE lane pick(mask m, lane yes, lane no) { return (lane)SIZED(mask_mov_epi, )(Z(no), m, Z(yes)); }
INLINE lane larger(lane a, lane b) { return (lane)SIZED(max_epi, )(Z(a), Z(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)SIZED(min_epi, )(Z(a), Z(b)); }
INLINE lane magnitude(lane a) { return (lane)SIZED(abs_epi, )(Z(a)); }
INLINE lane clamp_index(lane a, lane top) { return (lane)SIZED(min_epu, )(Z(a), Z(top)); }
INLINE lane add_bits_if(mask m, lane a, lane b) { return pick(m, a | b, a); }

INLINE lane later(lane a, lane b) { return larger(a, b); }
INLINE lane later_if(mask m, lane a, lane b) { return (lane)SIZED(mask_max_epi, )(Z(a), m, Z(a), Z(b)); }
INLINE lane later_unless(mask m, lane a, lane b) { return later_if((mask)~m, a, b); }
INLINE lane sooner(lane a, lane b) { return smaller(a, b); }
INLINE lane sooner_unless(mask m, lane a, lane b) { return (lane)SIZED(mask_min_epu, )(Z(a), (mask)~m, Z(a), Z(b)); }
INLINE mask without(mask m, mask other) { return m & (mask)~other; }
INLINE lane with_sign(lane a, lane sign) { return a * larger(smaller(sign, splat(1)), splat(-1)); }

/* One of the first PERMUTED numbers of a table, by the low bits of each index. */
#define PERMUTED LANES
INLINE lane permuted(const unit *table, lane index) { return (lane)SIZED(permutexvar_epi, )(Z(index), _mm512_loadu_si512(table)); }

/* The 16 bytes at four addresses that lie `step` apart in a list. */
INLINE __m512i four_quads(const i32 *const *quads, int step)
{
    __m512i rows = _mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)quads[0]));
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[step]), 1);
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[2 * step]), 2);
    return _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[3 * step]), 3);
}

#if UNIT_BITS <= 32
#include "lanes/avx512_narrow.h"
#else
#include "lanes/avx512_wide.h"
#endif
