/* Four 64-bit lanes. AVX2 has no minimum or maximum for them, but it has for doubles, whose bits are in the same
   order while they are not negative. A small negative number is a NaN, for which the second operand is the answer. */
#include <immintrin.h>

#define HAS_TRANSPOSE
#define HAS_FLOAT_MODE
#define D(a) ((__m256d)(a))

/* Small numbers are denormal doubles, which another library may have told the processor to read as 0. */
INLINE u32 enter_lanes(void)
{
    const u32 mode = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK);
    return mode;
}

INLINE void leave_lanes(u32 mode) { _mm_setcsr(mode); }

INLINE int any(mask m) { return _mm256_movemask_pd(D(m)); }
INLINE lane pick(mask m, lane yes, lane no) { return (lane)_mm256_blendv_pd(D(no), D(yes), D(m)); }
INLINE lane larger(lane a, lane b) { return pick(above(a, b), a, b); }
INLINE lane smaller(lane a, lane b) { return pick(above(a, b), b, a); }
INLINE lane magnitude(lane a) { return pick(a, -a, a); }
INLINE lane with_sign(lane a, lane sign) { return pick(sign, -a, a) & ~equal(sign, splat(0)); }
INLINE lane clamp_index(lane a, lane top) { return pick(a | (top - a), top, a); }

/* In assembly, since a compiler that takes these for doubles may swap the operands. */
#define BY_DOUBLES(name, instruction)                                                 \
    INLINE lane name(lane a, lane b)                                                  \
    {                                                                                 \
        lane out;                                                                     \
        __asm__(instruction " %2, %1, %0" : "=x"(out) : "x"(b), "xm"(a));             \
        return out;                                                                   \
    }
BY_DOUBLES(later, "vmaxpd")
BY_DOUBLES(sooner, "vminpd")
INLINE lane sooner_unless(mask m, lane a, lane b) { return sooner(a, m | b); }

INLINE void transpose_four(const i64 *const *quads, lane *out)
{
    for (int half = 0; half < 4; half += 2) {
        const __m256i even =
            _mm256_loadu2_m128i((const __m128i *)(quads[2] + half), (const __m128i *)(quads[0] + half));
        const __m256i odd = _mm256_loadu2_m128i((const __m128i *)(quads[3] + half), (const __m128i *)(quads[1] + half));
        out[half] = (lane)_mm256_unpacklo_epi64(even, odd);
        out[half + 1] = (lane)_mm256_unpackhi_epi64(even, odd);
    }
}

/* The same for four genes of each of four rows. */
#define HAS_GENE_TRANSPOSE
INLINE void transpose_genes(const i32 *const *quads, lane *out)
{
    const __m256i even = _mm256_loadu2_m128i((const __m128i *)quads[2], (const __m128i *)quads[0]);
    const __m256i odd = _mm256_loadu2_m128i((const __m128i *)quads[3], (const __m128i *)quads[1]);
    const __m256i low = _mm256_unpacklo_epi32(even, odd), high = _mm256_unpackhi_epi32(even, odd);
    const __m256i zero = _mm256_setzero_si256();
    out[0] = (lane)_mm256_unpacklo_epi32(low, zero);
    out[1] = (lane)_mm256_unpackhi_epi32(low, zero);
    out[2] = (lane)_mm256_unpacklo_epi32(high, zero);
    out[3] = (lane)_mm256_unpackhi_epi32(high, zero);
}
