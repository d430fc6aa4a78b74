/* Floats, and reading tables and rows, for sixteen 32-bit lanes. */
#include "lanes/reals.h"

#define transpose_genes transpose_four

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

/* Four successive numbers from each lane's address, as four vectors. */
INLINE void transpose_four(const i32 *const *quads, lane *out)
{
    __m512i a = four_quads(quads, 4), b = four_quads(quads + 1, 4);
    __m512i c = four_quads(quads + 2, 4), d = four_quads(quads + 3, 4);
    __m512i ab_low = _mm512_unpacklo_epi32(a, b), ab_high = _mm512_unpackhi_epi32(a, b);
    __m512i cd_low = _mm512_unpacklo_epi32(c, d), cd_high = _mm512_unpackhi_epi32(c, d);
    out[0] = (lane)_mm512_unpacklo_epi64(ab_low, cd_low);
    out[1] = (lane)_mm512_unpackhi_epi64(ab_low, cd_low);
    out[2] = (lane)_mm512_unpacklo_epi64(ab_high, cd_high);
    out[3] = (lane)_mm512_unpackhi_epi64(ab_high, cd_high);
}
