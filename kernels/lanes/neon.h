/* Four 32-bit lanes, or eight of 16 bits: what vector.h cannot say in plain C. */
#include <arm_neon.h>

#if UNIT_BITS == 16
#define SIZED(name) name##16
#define S(a) ((int16x8_t)(a))
#define U(a) ((uint16x8_t)(a))
#else
#define SIZED(name) name##32
#define S(a) ((int32x4_t)(a))
#define U(a) ((uint32x4_t)(a))
#endif

INLINE lane pick(mask m, lane yes, lane no) { return (lane)SIZED(vbslq_s)(U(m), S(yes), S(no)); }
INLINE lane larger(lane a, lane b) { return (lane)SIZED(vmaxq_s)(S(a), S(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)SIZED(vminq_s)(S(a), S(b)); }
INLINE lane magnitude(lane a) { return (lane)SIZED(vabsq_s)(S(a)); }
INLINE lane with_sign(lane a, lane sign) { return a * smaller(larger(sign, splat(-1)), splat(1)); }
INLINE int any(mask m) { return SIZED(vmaxvq_u)(U(m)) != 0; }
INLINE lane clamp_index(lane a, lane top) { return (lane)SIZED(vminq_u)(U(a), U(top)); }

#if UNIT_BITS == 16
INLINE lane less_by(lane a, lane b) { return (lane)vqsubq_u16(U(a), U(b)); }

#define PERMUTED 8
INLINE lane permuted(const unit *table, lane index)
{
    return (lane)vqtbl1q_u8((uint8x16_t)vld1q_s16(table), (uint8x16_t)((index & 7) * 0x0202 + 0x0100));
}

INLINE lane look_up_words(const i32 *table, const i32 *i)
{
    return (lane)(int32x4_t){table[i[0]], table[i[1]], table[i[2]], table[i[3]]};
}

#else
#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE
#define transpose_genes transpose_four

INLINE void transpose_four(const i32 *const *quads, lane *out)
{
    int32x4x2_t ac = vzipq_s32(vld1q_s32(quads[0]), vld1q_s32(quads[2]));
    int32x4x2_t bd = vzipq_s32(vld1q_s32(quads[1]), vld1q_s32(quads[3]));
    int32x4x2_t low = vzipq_s32(ac.val[0], bd.val[0]), high = vzipq_s32(ac.val[1], bd.val[1]);
    out[0] = (lane)low.val[0];
    out[1] = (lane)low.val[1];
    out[2] = (lane)high.val[0];
    out[3] = (lane)high.val[1];
}
#endif
