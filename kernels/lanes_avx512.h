/* Sixteen individuals in 32-bit lanes. lanes_scalar.h says what each operation means. */
#include <immintrin.h>

#include "portable.h"

#define LANES 16
#define HAS_TRANSPOSE
typedef i32 lane __attribute__((vector_size(64)));
typedef __mmask16 mask;
#define Z(a) ((__m512i)(a))

INLINE lane splat(unit x) { return (lane)_mm512_set1_epi32(x); }
INLINE mask above(lane a, lane b) { return _mm512_cmpgt_epi32_mask(Z(a), Z(b)); }
INLINE mask equal(lane a, lane b) { return _mm512_cmpeq_epi32_mask(Z(a), Z(b)); }
INLINE int any(mask m) { return m != 0; }
INLINE lane pick(mask m, lane yes, lane no) { return (lane)_mm512_mask_mov_epi32(Z(no), m, Z(yes)); }
INLINE lane larger(lane a, lane b) { return (lane)_mm512_max_epi32(Z(a), Z(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)_mm512_min_epi32(Z(a), Z(b)); }
INLINE lane magnitude(lane a) { return (lane)_mm512_abs_epi32(Z(a)); }
INLINE lane clamp_index(lane a, lane top) { return (lane)_mm512_min_epu32(Z(a), Z(top)); }
INLINE lane gather(const i32 *table, lane index) { return (lane)_mm512_i32gather_epi32(Z(index), table, 4); }
#define gather_i32 gather

INLINE lane raise_if_at_most(lane x, lane y, lane a, lane b)
{
    return (lane)_mm512_mask_max_epi32(Z(a), _mm512_cmple_epi32_mask(Z(x), Z(y)), Z(a), Z(b));
}

INLINE lane lower_if_at_most(lane x, lane y, lane a, lane b)
{
    return (lane)_mm512_mask_min_epi32(Z(a), _mm512_cmple_epi32_mask(Z(x), Z(y)), Z(a), Z(b));
}

INLINE __m512i four_rows(const i32 *first, i64 step)
{
    __m512i rows = _mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)first));
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)(first + step)), 1);
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)(first + 2 * step)), 2);
    return _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)(first + 3 * step)), 3);
}

/* Four genes of every row, one row a lane. */
INLINE void transpose_four(const i32 *genes, i64 stride, lane *out)
{
    __m512i a = four_rows(genes, 4 * stride), b = four_rows(genes + stride, 4 * stride);
    __m512i c = four_rows(genes + 2 * stride, 4 * stride), d = four_rows(genes + 3 * stride, 4 * stride);
    __m512i ab_low = _mm512_unpacklo_epi32(a, b), ab_high = _mm512_unpackhi_epi32(a, b);
    __m512i cd_low = _mm512_unpacklo_epi32(c, d), cd_high = _mm512_unpackhi_epi32(c, d);
    out[0] = (lane)_mm512_unpacklo_epi64(ab_low, cd_low);
    out[1] = (lane)_mm512_unpackhi_epi64(ab_low, cd_low);
    out[2] = (lane)_mm512_unpacklo_epi64(ab_high, cd_high);
    out[3] = (lane)_mm512_unpackhi_epi64(ab_high, cd_high);
}
