/* Eight 32-bit lanes, or sixteen of 16 bits: what vector.h cannot say in plain C. */
#include <immintrin.h>

#define Y(a) ((__m256i)(a))
#if UNIT_BITS == 16
#define SIZED(name) _mm256_##name##16
#else
#define SIZED(name) _mm256_##name##32
#endif

INLINE lane larger(lane a, lane b) { return (lane)SIZED(max_epi)(Y(a), Y(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)SIZED(min_epi)(Y(a), Y(b)); }
INLINE lane magnitude(lane a) { return (lane)SIZED(abs_epi)(Y(a)); }
INLINE lane with_sign(lane a, lane sign) { return (lane)SIZED(sign_epi)(Y(a), Y(sign)); }
INLINE lane clamp_index(lane a, lane top) { return (lane)SIZED(min_epu)(Y(a), Y(top)); }

/* In assembly, since GCC 12 makes the mask anew before each blend of bytes. */
INLINE lane pick(mask m, lane yes, lane no)
{
    lane out;
    __asm__("vpblendvb %3, %2, %1, %0" : "=x"(out) : "x"(no), "xm"(yes), "x"(m));
    return out;
}

INLINE lane look_up_words(const i32 *table, const i32 *i)
{
#define PAIR(l) _mm256_blend_epi32(_mm256_set1_epi32(table[i[l]]), _mm256_set1_epi32(table[i[l + 1]]), 0xAA)
    return (lane)_mm256_blend_epi32(_mm256_blend_epi32(PAIR(0), PAIR(2), 0xCC),
        _mm256_blend_epi32(PAIR(4), PAIR(6), 0xCC), 0xF0);
}

#if UNIT_BITS == 16
INLINE int any(mask m) { return _mm256_movemask_epi8(Y(m)); }
INLINE lane less_by(lane a, lane b) { return (lane)_mm256_subs_epu16(Y(a), Y(b)); }

#define PERMUTED 8
INLINE lane permuted(const unit *table, lane index)
{
    const __m256i twice = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
    return (lane)_mm256_shuffle_epi8(twice, Y((index & 7) * 0x0202 + 0x0100));
}

#else
#define HAS_LOOK_UP
#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE
#define look_up look_up_words
#define transpose_genes transpose_four

INLINE int any(mask m) { return _mm256_movemask_ps((__m256)m); }

#define PERMUTED 8
INLINE lane permuted(const unit *table, lane index)
{
    return (lane)_mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)table), Y(index));
}

INLINE __m256i two_quads(const i32 *const *quads)
{
    return _mm256_loadu2_m128i((const __m128i *)quads[4], (const __m128i *)quads[0]);
}

INLINE void transpose_four(const i32 *const *quads, lane *out)
{
    __m256i a = two_quads(quads), b = two_quads(quads + 1), c = two_quads(quads + 2), d = two_quads(quads + 3);
    __m256i ab_low = _mm256_unpacklo_epi32(a, b), ab_high = _mm256_unpackhi_epi32(a, b);
    __m256i cd_low = _mm256_unpacklo_epi32(c, d), cd_high = _mm256_unpackhi_epi32(c, d);
    out[0] = (lane)_mm256_unpacklo_epi64(ab_low, cd_low);
    out[1] = (lane)_mm256_unpackhi_epi64(ab_low, cd_low);
    out[2] = (lane)_mm256_unpacklo_epi64(ab_high, cd_high);
    out[3] = (lane)_mm256_unpackhi_epi64(ab_high, cd_high);
}
#endif
