/* Children of rows of keys, for C and CUDA alike. A key is a level of 16 bits. */
#ifndef YCS_KEYS_H
#define YCS_KEYS_H

#include "support/random.h"

#define STRONGEST_MUTATION 3 /* a child changes one key in 2^3 to one in 2^7 */
#define MUTATION_STRENGTHS 5

typedef struct {
    u64 seed, generation;
    i64 elite, crossover_rate, mutation_rate;
    i32 tasks;
} Mixing;

typedef struct {
    u64 stream;
    i64 parents[2];
    u32 rate; /* of a key's mutation, times 2^16 */
} Descent;

INLINE Descent plan_descent(const Mixing *mixing, i64 child)
{
    Descent descent = {stream_of(mixing->seed, mixing->generation, child), {0, 0}, 0};
    descent.parents[0] = descent.parents[1] = draw_below(&descent.stream, mixing->elite);
    if (draw_event(&descent.stream, mixing->crossover_rate))
        descent.parents[1] = draw_below(&descent.stream, mixing->elite);
    if (draw_event(&descent.stream, mixing->mutation_rate))
        descent.rate = 1u << (16 - STRONGEST_MUTATION - draw_below(&descent.stream, MUTATION_STRENGTHS));
    return descent;
}

/* From either parent; a mutation moves it by up to half of all levels. */
INLINE u16 key_of_child(const Mixing *mixing, const Descent *descent, const u16 *elite, i32 task)
{
    const u64 dice = scramble(descent->stream + (u64)(task + 1) * GOLDEN_STEP);
    const i32 step = (dice >> 16 & 0xFFFF) < descent->rate ? (i32)(dice >> 48) - 0x8000 : 0;
    const i32 level = elite[(dice & 1 ? descent->parents[1] : descent->parents[0]) * mixing->tasks + task] + step;
    return (u16)(level < 0 ? 0 : level > 0xFFFF ? 0xFFFF : level);
}

#endif
