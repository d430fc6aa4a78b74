/* Zeroed allocations that are checked once and freed together. */
#ifndef YCS_ARENA_H
#define YCS_ARENA_H

#include <stdlib.h>

#include "support/portable.h"

enum { DONE = 0, NO_MEMORY = -2 };

typedef struct {
    void *blocks[32];
    int count, failed;
} Arena;

/* For memory that is written before it is read, and of which much may never be touched. */
INLINE void *arena_reserve(Arena *arena, size_t count, size_t size)
{
    void *memory = malloc((count ? count : 1) * size);
    arena->failed |= !memory;
    return arena->blocks[arena->count++] = memory;
}

INLINE void *arena_take(Arena *arena, size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    arena->failed |= !memory;
    return arena->blocks[arena->count++] = memory;
}

/* For vectors, in memory that has ALIGNMENT bytes to spare. */
enum { ALIGNMENT = 64 };
INLINE void *aligned_within(void *memory) { return (void *)(((size_t)memory + ALIGNMENT - 1) & -(size_t)ALIGNMENT); }

INLINE void *arena_take_aligned(Arena *arena, size_t size)
{
    return aligned_within(arena_take(arena, 1, size + ALIGNMENT));
}

/* Returns the status of the kernel that used it. */
INLINE int arena_free(Arena *arena)
{
    while (arena->count)
        free(arena->blocks[--arena->count]);
    return arena->failed ? NO_MEMORY : DONE;
}

#endif
