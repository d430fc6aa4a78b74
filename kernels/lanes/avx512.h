/* Sixteen 32-bit lanes, with masks in registers of their own. */
#include <immintrin.h>

#define LANES 16
#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE
#define transpose_genes transpose_four
typedef i32 lane __attribute__((vector_size(64)));
typedef __mmask16 mask;
#define Z(a) ((__m512i)(a))

#include "lanes/reals.h"

INLINE lane splat(unit x) { return (lane)_mm512_set1_epi32(x); }
INLINE mask above(lane a, lane b) { return _mm512_cmpgt_epi32_mask(Z(a), Z(b)); }
INLINE mask equal(lane a, lane b) { return _mm512_cmpeq_epi32_mask(Z(a), Z(b)); }
INLINE int any(mask m) { return m != 0; }
INLINE lane pick(mask m, lane yes, lane no) { return (lane)_mm512_mask_mov_epi32(Z(no), m, Z(yes)); }
INLINE lane larger(lane a, lane b) { return (lane)_mm512_max_epi32(Z(a), Z(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)_mm512_min_epi32(Z(a), Z(b)); }
INLINE lane magnitude(lane a) { return (lane)_mm512_abs_epi32(Z(a)); }
INLINE lane clamp_index(lane a, lane top) { return (lane)_mm512_min_epu32(Z(a), Z(top)); }

INLINE lane add_bits_if(mask m, lane a, lane b) { return (lane)_mm512_mask_or_epi32(Z(a), m, Z(a), Z(b)); }

INLINE lane later(lane a, lane b) { return larger(a, b); }
INLINE lane later_if(mask m, lane a, lane b) { return (lane)_mm512_mask_max_epi32(Z(a), m, Z(a), Z(b)); }
INLINE lane later_unless(mask m, lane a, lane b) { return later_if((mask)~m, a, b); }
INLINE lane sooner(lane a, lane b) { return smaller(a, b); }
INLINE lane sooner_unless(mask m, lane a, lane b) { return (lane)_mm512_mask_min_epi32(Z(a), (mask)~m, Z(a), Z(b)); }
INLINE mask without(mask m, mask other) { return m & (mask)~other; }
INLINE lane with_sign(lane a, lane sign)
{
    return pick(above(splat(0), sign), -a, pick(equal(sign, splat(0)), sign, a));
}
INLINE mask real_above(real a, real b) { return _mm512_cmp_ps_mask((__m512)a, (__m512)b, _CMP_GT_OQ); }

INLINE lane look_up(const i32 *table, const i32 *i)
{
    __m512i parts[4];
    for (int p = 0; p < 4; p++, i += 4) {
        parts[p] = _mm512_mask_set1_epi32(_mm512_set1_epi32(table[i[0]]), 0x2222, table[i[1]]);
        parts[p] = _mm512_mask_set1_epi32(parts[p], 0x4444, table[i[2]]);
        parts[p] = _mm512_mask_set1_epi32(parts[p], 0x8888, table[i[3]]);
    }
    return (lane)_mm512_mask_mov_epi32(_mm512_mask_mov_epi32(parts[0], 0xF0F0, parts[1]), 0xFF00,
                                       _mm512_mask_mov_epi32(parts[2], 0xF0F0, parts[3]));
}

/* The same, by permutes, from a short table of small numbers. Each 64 of them fill two vectors:
   the first 32 in the low halves of the lanes, and the others in the high halves. */
#define MOST_PACKED 512

INLINE int pack(const i32 *table, int length, lane *vectors)
{
    u32 packed[MOST_PACKED / 2] = {0};
    u32 all_bits = 0;
    for (int i = 0; i < length && i < MOST_PACKED; i++) {
        packed[i / 64 * 32 + i % 32] |= (u32)table[i] << (i & 32) / 2;
        all_bits |= table[i];
    }
    memcpy(vectors, packed, sizeof packed);
    return length <= MOST_PACKED && all_bits < 1 << 16;
}

INLINE lane look_up_packed(const lane *packed, int length, lane index)
{
    __m512i both = _mm512_permutex2var_epi32(Z(packed[0]), Z(index), Z(packed[1]));
    UNROLL_BY(8) for (int first = 64; first < MOST_PACKED && first < length; first += 64) {
        const __m512i these = _mm512_permutex2var_epi32(Z(packed[first / 32]), Z(index), Z(packed[first / 32 + 1]));
        both = _mm512_mask_mov_epi32(both, above(index, splat(first - 1)), these);
    }
    return (lane)_mm512_mask_srli_epi32(both, _mm512_test_epi32_mask(Z(index), Z(splat(32))), both, 16) & 0xFFFF;
}

INLINE __m512i four_quads(const i32 *const *quads)
{
    __m512i rows = _mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)quads[0]));
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[4]), 1);
    rows = _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[8]), 2);
    return _mm512_inserti32x4(rows, _mm_loadu_si128((const __m128i *)quads[12]), 3);
}

/* Four successive numbers from each lane's address, as four vectors. */
INLINE void transpose_four(const i32 *const *quads, lane *out)
{
    __m512i a = four_quads(quads), b = four_quads(quads + 1), c = four_quads(quads + 2), d = four_quads(quads + 3);
    __m512i ab_low = _mm512_unpacklo_epi32(a, b), ab_high = _mm512_unpackhi_epi32(a, b);
    __m512i cd_low = _mm512_unpacklo_epi32(c, d), cd_high = _mm512_unpackhi_epi32(c, d);
    out[0] = (lane)_mm512_unpacklo_epi64(ab_low, cd_low);
    out[1] = (lane)_mm512_unpackhi_epi64(ab_low, cd_low);
    out[2] = (lane)_mm512_unpacklo_epi64(ab_high, cd_high);
    out[3] = (lane)_mm512_unpackhi_epi64(ab_high, cd_high);
}
