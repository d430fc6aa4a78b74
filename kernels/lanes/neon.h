/* Four 32-bit lanes: what vector.h cannot say in plain C. */
#include <arm_neon.h>

#define HAS_TRANSPOSE
#define HAS_GENE_TRANSPOSE
#define transpose_genes transpose_four
#define S(a) ((int32x4_t)(a))
#define U(a) ((uint32x4_t)(a))

INLINE lane pick(mask m, lane yes, lane no) { return (lane)vbslq_s32(U(m), S(yes), S(no)); }
INLINE lane larger(lane a, lane b) { return (lane)vmaxq_s32(S(a), S(b)); }
INLINE lane smaller(lane a, lane b) { return (lane)vminq_s32(S(a), S(b)); }
INLINE lane magnitude(lane a) { return (lane)vabsq_s32(S(a)); }
INLINE lane with_sign(lane a, lane sign) { return a * smaller(larger(sign, splat(-1)), splat(1)); }
INLINE int any(mask m) { return vmaxvq_u32(U(m)) != 0; }
INLINE lane clamp_index(lane a, lane top) { return (lane)vminq_u32(U(a), U(top)); }
#define look_up look_up_by_lane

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
