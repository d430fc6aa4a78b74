/* Random rows and children on a CUDA device. They equal those of breed.c, gene for gene.

   A block of threads is one warp, which works through one row at a time. */
#define YCS_DEVICE

extern __shared__ long long shared_memory[];

namespace ycs {

#include "operators.h"

#define WARP 32
#define EACH_IN_WARP(i, from, to) for (i32 i = (from) + threadIdx.x; i < (to); i += WARP)

extern "C" __global__ void shuffle(u64 seed, i64 rows, i32 tasks, i32 *orders)
{
    for (i64 row = (i64)blockIdx.x * WARP + threadIdx.x; row < rows; row += (i64)gridDim.x * WARP)
        shuffle_row(seed, row, tasks, orders + row * tasks);
}

INLINE int has_bit(const u32 *bits, i32 index) { return bits[index >> 5] >> (index & 31) & 1; }

/* The paper's two-point order crossover. It leaves a bit in `donated` for each task taken from the donor. */
INLINE void cross(const Mating *mating, i32 tasks, const i32 *base, const i32 *donor, u32 *donated, i32 *child)
{
    EACH_IN_WARP(word, 0, (tasks + 31) / 32)
        donated[word] = 0;
    __syncthreads();
    EACH_IN_WARP(i, mating->from, mating->to) {
        const i32 task = child[i] = donor[i];
        atomicOr(donated + (task >> 5), 1u << (task & 31));
    }
    __syncthreads();
    for (i32 first = 0, placed = 0; first < tasks; first += WARP) {
        const i32 i = first + threadIdx.x, task = i < tasks ? base[i] : 0;
        const int wanted = i < tasks && !has_bit(donated, task);
        const u32 votes = __ballot_sync(0xFFFFFFFF, wanted);
        const i32 rank = placed + __popc(votes & ((1u << threadIdx.x) - 1));
        if (wanted)
            child[rank < mating->from ? rank : rank + mating->to - mating->from] = task;
        placed += __popc(votes);
    }
}

/* It needs a bit of shared memory for each task. `wheel` and the assignments may be null. */
extern "C" __global__ void breed(u64 seed, u64 generation, i64 crossover_rate, i64 mutation_rate, i64 rows, i32 tasks,
                                 const i32 *links, const i64 *wheel, const i32 *orders, const i32 *assignments,
                                 const i64 *values, i32 *child_orders, i32 *child_assignments)
{
    const Breeding breeding = {seed, generation, rows, crossover_rate, mutation_rate, tasks, values, wheel};
    u32 *donated = (u32 *)shared_memory;
    for (i64 row = blockIdx.x; row < rows; row += gridDim.x) {
        Mating mating = plan_mating(&breeding, row);
        i32 *order = child_orders + row * tasks, *assignment = assignments ? child_assignments + row * tasks : 0;
        cross(&mating, tasks, orders + mating.base * tasks, orders + mating.donor * tasks, donated, order);
        EACH_IN_WARP(task, 0, assignments ? tasks : 0)
            assignment[task] = assignments[(has_bit(donated, task) ? mating.donor : mating.base) * tasks + task];
        __syncthreads();
        if (!threadIdx.x)
            mutate(&breeding, &mating.stream, links, order, assignment);
    }
}

extern "C" __global__ void keep_better(i64 rows, i32 tasks, const i32 *orders, const i32 *assignments,
                                       const i64 *values, i32 *child_orders, i32 *child_assignments, i64 *child_values)
{
    for (i64 row = blockIdx.x; row < rows; row += gridDim.x) {
        const int better = values[row] < child_values[row];
        __syncthreads();
        EACH_IN_WARP(i, 0, better ? tasks : 0) {
            child_orders[row * tasks + i] = orders[row * tasks + i];
            child_assignments[row * tasks + i] = assignments[row * tasks + i];
        }
        if (better && !threadIdx.x)
            child_values[row] = values[row];
    }
}

}
