/* Eight individuals in 32-bit lanes: what lanes_vector.h cannot say in plain C. */
#include <immintrin.h>

#define HAS_TRANSPOSE
#define Y(a) ((__m256i)(a))

INLINE lane pick(mask m, lane yes, lane no) { return (lane)_mm256_blendv_epi8(Y(no), Y(yes), Y(m)); }
INLINE lane larger(lane a, lane b) { return (lane)_mm256_max_epi32(Y(a), Y(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)_mm256_min_epi32(Y(a), Y(b)); }
INLINE lane magnitude(lane a) { return (lane)_mm256_abs_epi32(Y(a)); }
INLINE lane clamp_index(lane a, lane top) { return (lane)_mm256_min_epu32(Y(a), Y(top)); }
INLINE lane gather(const i32 *table, lane index) { return (lane)_mm256_i32gather_epi32(table, Y(index), 4); }
#define gather_i32 gather

INLINE __m256i two_rows(const i32 *first, i64 step)
{
    return _mm256_loadu2_m128i((const __m128i *)(first + step), (const __m128i *)first);
}

INLINE void transpose_four(const i32 *genes, i64 stride, lane *out)
{
    __m256i a = two_rows(genes, 4 * stride), b = two_rows(genes + stride, 4 * stride);
    __m256i c = two_rows(genes + 2 * stride, 4 * stride), d = two_rows(genes + 3 * stride, 4 * stride);
    __m256i ab_low = _mm256_unpacklo_epi32(a, b), ab_high = _mm256_unpackhi_epi32(a, b);
    __m256i cd_low = _mm256_unpacklo_epi32(c, d), cd_high = _mm256_unpackhi_epi32(c, d);
    out[0] = (lane)_mm256_unpacklo_epi64(ab_low, cd_low);
    out[1] = (lane)_mm256_unpackhi_epi64(ab_low, cd_low);
    out[2] = (lane)_mm256_unpacklo_epi64(ab_high, cd_high);
    out[3] = (lane)_mm256_unpackhi_epi64(ab_high, cd_high);
}
