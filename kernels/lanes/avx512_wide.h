/* Reading tables and rows, for eight 64-bit lanes. */
#define HAS_LOOK_UP
#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE

INLINE lane look_up(const i64 *table, const i64 *i)
{
    __m512i pairs[4];
    for (int p = 0; p < 4; p++, i += 2)
        pairs[p] = _mm512_mask_set1_epi64(_mm512_set1_epi64(table[i[0]]), 0xAA, table[i[1]]);
    return pick(0xF0, pick(0xCC, (lane)pairs[3], (lane)pairs[2]), pick(0xCC, (lane)pairs[1], (lane)pairs[0]));
}

INLINE __m512i two_quads(const i64 *const *quads)
{
    const __m512i low = _mm512_castsi256_si512(_mm256_loadu_si256((const __m256i *)quads[0]));
    return _mm512_inserti64x4(low, _mm256_loadu_si256((const __m256i *)quads[2]), 1);
}

/* Four successive numbers from each lane's address, as four vectors. */
INLINE void transpose_four(const i64 *const *quads, lane *out)
{
    const __m512i a = two_quads(quads), b = two_quads(quads + 1), c = two_quads(quads + 4), d = two_quads(quads + 5);
    const __m512i ab_even = _mm512_unpacklo_epi64(a, b), ab_odd = _mm512_unpackhi_epi64(a, b);
    const __m512i cd_even = _mm512_unpacklo_epi64(c, d), cd_odd = _mm512_unpackhi_epi64(c, d);
    out[0] = (lane)_mm512_shuffle_i64x2(ab_even, cd_even, 0x88);
    out[1] = (lane)_mm512_shuffle_i64x2(ab_odd, cd_odd, 0x88);
    out[2] = (lane)_mm512_shuffle_i64x2(ab_even, cd_even, 0xDD);
    out[3] = (lane)_mm512_shuffle_i64x2(ab_odd, cd_odd, 0xDD);
}

/* The same for genes, which have 32 bits. */
INLINE void transpose_genes(const i32 *const *quads, lane *out)
{
    const __m512i low = four_quads(quads, 1), high = four_quads(quads + 4, 1);
    const lane first_genes = {0, 4, 8, 12, 16, 20, 24, 28};
    for (int gene = 0; gene < 4; gene++)
        out[gene] = (lane)_mm512_maskz_permutex2var_epi32(0x5555, low, Z(first_genes + gene), high);
}
