/* Reading tables and rows, for sixteen 32-bit lanes or thirty-two of 16 bits. */
INLINE lane look_up_words(const i32 *table, const i32 *i)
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

#if UNIT_BITS == 16
INLINE lane less_by(lane a, lane b) { return (lane)_mm512_subs_epu16(Z(a), Z(b)); }

/* A short table is read quicker by permutes. */
#define MOST_PERMUTED 512
INLINE lane among_256(const lane *table, lane index)
{
    const mask odd = _mm512_test_epi16_mask(Z(index), Z(splat(64)));
    lane found[4];
    UNROLL_BY(4) for (int part = 0; part < 4; part++)
        found[part] = (lane)_mm512_permutex2var_epi16(Z(table[2 * part]), Z(index), Z(table[2 * part + 1]));
    return pick(_mm512_test_epi16_mask(Z(index), Z(splat(128))), pick(odd, found[3], found[2]),
                pick(odd, found[1], found[0]));
}

INLINE lane look_up_by_permutes(const lane *table, int length, lane index)
{
    const lane found = among_256(table, index);
    return length <= 256 ? found : pick(above(index, splat(255)), among_256(table + 256 / LANES, index), found);
}

#else
#include "lanes/reals.h"

#define HAS_LOOK_UP
#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE
#define look_up look_up_words
#define transpose_genes transpose_four

INLINE mask real_above(real a, real b) { return _mm512_cmp_ps_mask((__m512)a, (__m512)b, _CMP_GT_OQ); }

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
#endif
