/* Random rows and children on a CUDA device. They equal those of breed.c, gene for gene.

   A block of threads is one warp, which works through one row at a time. */
#define YCS_DEVICE

extern __shared__ long long shared_memory[];

namespace ycs {

#include "breeding/keys.h"
#include "breeding/operators.h"

#define WARP 32
#define EACH_IN_WARP(i, from, to) for (i32 i = (from) + threadIdx.x; i < (to); i += WARP)

extern "C" __global__ void shuffle(u64 seed, i32 tasks, i32 gene_bytes, void *orders, i64 first, i64 last)
{
    for (i64 row = first + (i64)blockIdx.x * WARP + threadIdx.x; row < last; row += (i64)gridDim.x * WARP)
        shuffle_row(gene_bytes, seed, row, tasks, (char *)orders + row * tasks * gene_bytes);
}

INLINE int has_bit(const u32 *bits, i32 index) { return bits[index >> 5] >> (index & 31) & 1; }

/* The paper's two-point order crossover. */
INLINE void cross(int bytes, const Mating *mating, i32 tasks, const void *base, const void *donor, u32 *donated,
                  void *child)
{
    EACH_IN_WARP(word, 0, (tasks + 31) / 32)
        donated[word] = 0;
    __syncthreads();
    EACH_IN_WARP(i, mating->from, mating->to) {
        const i32 task = (i32)gene_at(donor, bytes, i);
        put_gene(child, bytes, i, task);
        atomicOr(donated + (task >> 5), 1u << (task & 31));
    }
    __syncthreads();
    for (i32 first = 0, placed = 0; first < tasks; first += WARP) {
        const i32 i = first + threadIdx.x, task = i < tasks ? (i32)gene_at(base, bytes, i) : 0;
        const int wanted = i < tasks && !has_bit(donated, task);
        const u32 votes = __ballot_sync(0xFFFFFFFF, wanted);
        const i32 rank = placed + __popc(votes & ((1u << threadIdx.x) - 1));
        if (wanted)
            put_gene(child, bytes, rank < mating->from ? rank : rank + mating->to - mating->from, task);
        placed += __popc(votes);
    }
}

/* The children from `first` to before `last`. It needs a bit of shared memory for each task. */
extern "C" __global__ void breed(u64 seed, u64 generation, i64 crossover_rate, i64 mutation_rate, i64 rows, i32 tasks,
                                 i32 gene_bytes, const i64 *wheel, const void *orders, void *children, i64 first,
                                 i64 last)
{
    const Breeding breeding = {seed, generation, rows, crossover_rate, mutation_rate, tasks, wheel};
    const i64 pitch = (i64)tasks * gene_bytes;
    for (i64 row = first + blockIdx.x; row < last; row += gridDim.x) {
        Mating mating = plan_mating(&breeding, row);
        const char *base = (const char *)orders + mating.base * pitch;
        const char *donor = (const char *)orders + mating.donor * pitch;
        char *order = (char *)children + row * pitch;
        cross(gene_bytes, &mating, tasks, base, donor, (u32 *)shared_memory, order);
        __syncthreads();
        if (!threadIdx.x)
            mutate(gene_bytes, &breeding, &mating.stream, order);
    }
}

extern "C" __global__ void mix(u64 seed, u64 generation, i64 crossover_rate, i64 mutation_rate, i64 parents, i32 tasks,
                               const u16 *elite, u16 *children, i64 first, i64 last)
{
    const Mixing mixing = {seed, generation, parents, crossover_rate, mutation_rate, tasks};
    for (i64 row = first + blockIdx.x; row < last; row += gridDim.x) {
        const Descent descent = plan_descent(&mixing, row);
        EACH_IN_WARP(task, 0, tasks)
            children[row * tasks + task] = key_of_child(&mixing, &descent, elite, task);
    }
}

}
