/* The paper's selection and mutation, and the choices of its crossover, for C and CUDA alike. */
#ifndef YCS_OPERATORS_H
#define YCS_OPERATORS_H

#include "support/genes.h"
#include "support/random.h"

#define NEAR_ROWS 16

typedef struct {
    u64 seed, generation;
    i64 rows, crossover_rate, mutation_rate;
    i32 tasks;
    const i64 *wheel; /* running sums of fitness */
} Breeding;

/* A child keeps the places [from, to) of `donor`, and has the other tasks in the order of `base`. */
typedef struct {
    u64 stream;
    i64 base, donor;
    i32 from, to;
} Mating;

/* The first row whose running sum exceeds the ball. Fitness varies little, so the search starts where
   an even wheel would stop: on a large wheel that saves most of the cache misses. */
INLINE i64 spin_wheel(const Breeding *breeding, u64 *stream)
{
    const i64 *wheel = breeding->wheel, rows = breeding->rows;
    const u64 spin = draw(stream);
    const i64 ball = HIGH_PRODUCT(spin, (u64)wheel[rows - 1]), guess = HIGH_PRODUCT(spin, (u64)rows);
    i64 row = 0, left = rows;
    for (i64 reach = NEAR_ROWS; reach < rows / 2 && left == rows; reach *= NEAR_ROWS) {
        const i64 low = guess > reach ? guess - reach : 0, high = guess + reach < rows ? guess + reach : rows;
        if ((!low || wheel[low - 1] <= ball) && wheel[high - 1] > ball)
            row = low, left = high - low;
    }
    for (; left > 1; left -= left / 2)
        row += wheel[row + left / 2 - 1] <= ball ? left / 2 : 0;
    return row;
}

INLINE Mating plan_mating(const Breeding *breeding, i64 child)
{
    Mating mating = {stream_of(breeding->seed, breeding->generation, child), 0, 0, 0, 0};
    mating.base = mating.donor = spin_wheel(breeding, &mating.stream);
    if (!draw_event(&mating.stream, breeding->crossover_rate))
        return mating;
    mating.donor = spin_wheel(breeding, &mating.stream);
    const i32 a = (i32)draw_below(&mating.stream, breeding->tasks),
              b = (i32)draw_below(&mating.stream, breeding->tasks);
    mating.from = a < b ? a : b;
    mating.to = (a < b ? b : a) + 1;
    return mating;
}

/* Returns whether it did. */
INLINE int mutate(int gene_bytes, const Breeding *breeding, u64 *stream, void *order)
{
    const i32 n = breeding->tasks;
    if (!draw_event(stream, breeding->mutation_rate))
        return 0;
    const i64 a = draw_below(stream, n), b = (a + 1 + draw_below(stream, n - 1)) % n;
    const u64 task = gene_at(order, gene_bytes, a);
    put_gene(order, gene_bytes, a, gene_at(order, gene_bytes, b));
    put_gene(order, gene_bytes, b, task);
    return 1;
}

INLINE void shuffle_row(int gene_bytes, u64 seed, i64 row, i32 tasks, void *order)
{
    u64 stream = stream_of(seed, 0, row);
    for (i32 i = 0; i < tasks; i++) {
        const i64 place = draw_below(&stream, i + 1);
        put_gene(order, gene_bytes, i, place < i ? gene_at(order, gene_bytes, place) : 0);
        put_gene(order, gene_bytes, place, i);
    }
}

#endif
