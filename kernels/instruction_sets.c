/* The choice among the builds of evaluate.c. This file is compiled for the baseline processor. */
#include <string.h>

#include "kernels.h"

#define OFFER(name, supported)                                         \
    if (!strcmp(instruction_set, #name) && (supported)) {              \
        extern Evaluate ycs_evaluate_##name##_32, ycs_evaluate_##name##_64; \
        return narrow ? ycs_evaluate_##name##_32 : ycs_evaluate_##name##_64; \
    }

Evaluate *ycs_evaluator(const char *instruction_set, int narrow)
{
    OFFER(scalar, 1)
#ifdef YCS_BUILT_avx2
    OFFER(avx2, __builtin_cpu_supports("avx2"))
#endif
#ifdef YCS_BUILT_avx512
    OFFER(avx512, __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")
                      && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
#endif
#ifdef YCS_BUILT_neon
    OFFER(neon, 1)
#endif
    return NULL;
}
