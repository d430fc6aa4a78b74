/* The annealer on a CUDA device: one thread runs one chain, and a warp is a bundle. */
#define YCS_DEVICE
#define UNIT_BITS 32
#define VECTOR_BYTES 0

namespace ycs {

#include "search/annealer.h"

typedef struct {
    Annealer annealer;
    float temperature;
} Kept;

static_assert(sizeof(Kept) <= 8 * KEPT_WORDS, "ycs_fast/backends/cuda_source.py must allow more for each chain");

/* The passes from `from` to before `to` of `count` chains from `first` on. `kept` holds them between launches. */
extern "C" __global__ void anneal(i32 genes, i32 cranes, i32 holes, i32 features, i32 passes, i32 stride, u64 stream,
                                  const i32 *sheets, const i32 *chains, i32 first, i32 count, i32 from, i32 to,
                                  i64 *kept, i32 *proposals)
{
    const Round round = {genes, cranes, holes, features, passes, stride, stream};
    const i32 index = blockIdx.x * BUNDLE + threadIdx.x, chain = first + index;
    if (index >= count)
        return;
    Kept *own = (Kept *)(kept + (i64)index * KEPT_WORDS);
    if (!from)
        own->temperature = begin_chains(&own->annealer, &round, sheets, (const Chain *)chains, chain, 1);
    take_passes(&own->annealer, features, chain / BUNDLE, own->temperature, from, to);
    write_proposals(&own->annealer, 1, proposals + (i64)index * (genes + cranes));
}

}
