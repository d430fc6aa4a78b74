/* The choice among the builds of the lane kernels. This file is compiled for the baseline processor. */
#include "kernels.h"

#if defined(YCS_BUILT_avx2) || defined(YCS_BUILT_avx512)
#include <cpuid.h>

/* By hand, since __builtin_cpu_supports needs a library that clang-cl does not link. */
static int processor_has(u32 features, u32 saved_registers)
{
    const u32 has_xgetbv = 1u << 27;
    u32 a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & has_xgetbv) || !__get_cpuid_count(7, 0, &a, &b, &c, &d))
        return 0;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (b & features) == features && (a & saved_registers) == saved_registers;
}

#define AVX2 (1u << 5)
#define AVX512 (1u << 16 | 1u << 17 | 1u << 30 | 1u << 31) /* F, DQ, BW and VL */
#endif

#define BOTH(kernel, set) {ycs_##kernel##_##set##_32, ycs_##kernel##_##set##_64}
#define OFFER(set, supported)                                                                              \
    if (!strcmp(instruction_set, #set) && (supported)) {                                                   \
        extern Evaluate ycs_evaluate_##set##_32, ycs_evaluate_##set##_64;                                  \
        extern PlayRows ycs_play_##set##_32, ycs_play_##set##_64;                                          \
        extern Follow ycs_follow_##set##_32, ycs_follow_##set##_64;                                        \
        extern Anneal ycs_anneal_##set##_32, ycs_lookahead_##set##_32;                                     \
        extern SortKeys ycs_sort_keys_##set##_32;                                                          \
        extern Foresee ycs_foresee_##set##_64;                                                             \
        extern PlayScored ycs_play_scored_##set##_64;                                                      \
        return (LaneKernels){BOTH(evaluate, set),   BOTH(play, set),          BOTH(follow, set),           \
                             ycs_anneal_##set##_32, ycs_lookahead_##set##_32, ycs_sort_keys_##set##_32,    \
                             ycs_foresee_##set##_64, ycs_play_scored_##set##_64};                          \
    }

LaneKernels ycs_lane_kernels(const char *instruction_set)
{
    OFFER(scalar, 1)
#ifdef YCS_BUILT_avx2
    OFFER(avx2, processor_has(AVX2, 0x06))
#endif
#ifdef YCS_BUILT_avx512
    OFFER(avx512, processor_has(AVX2 | AVX512, 0xE6))
#endif
#ifdef YCS_BUILT_neon
    OFFER(neon, 1)
#endif
    return (LaneKernels){0};
}
