/* What the scalar kernels share: 64-bit times, one schedule at a time. */
#ifndef YCS_SEARCH_H
#define YCS_SEARCH_H

#include <stdlib.h>
#include <string.h>

#include "kernels.h"

typedef i64 unit;
#include "lanes_scalar.h"
#include "rule.h"

/* Another thread sets the flag to end a search early. */
INLINE int halted(const i32 *halt) { return __atomic_load_n(halt, __ATOMIC_RELAXED); }

/* How much worse annealing lets a move be, as it cools over `total` steps. The factor is close to an
   exponential variate, without a library logarithm whose last bit differs between machines. */
INLINE i64 allowance(double temperature, i64 left, i64 total, u64 *stream)
{
    const u64 bits = draw(stream);
    const double most =
        temperature * larger(left, 0) / total * 0.693 * (__builtin_clzll(bits | 1) + (bits & 0xFFFF) / 65536.0);
    return most < NEVER / 4 ? (i64)most : NEVER / 4;
}

/* Allocations that are checked once and freed together. */
typedef struct {
    void *blocks[16];
    int count, failed;
} Arena;

INLINE void *arena_take(Arena *arena, size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    arena->failed |= !memory;
    return arena->blocks[arena->count++] = memory;
}

INLINE void arena_free(Arena *arena)
{
    while (arena->count)
        free(arena->blocks[--arena->count]);
}

#endif
