/* The best of the states that are offered to a beam. It holds up to twice the width, and is thinned when full. */
#include "search/beam.h"

typedef struct {
    char *states;
    size_t stride;
    Ranked *ranked; /* those from `count` on hold the free indexes */
    u64 *marks;     /* by index: what twins share */
    Twins twins;
    i32 count, width;
    double bar; /* no score from here on has a chance */
} Pool;

static Pool pool_for(Arena *arena, i32 width, size_t stride)
{
    Pool pool = {.stride = stride, .width = width, .twins = twins_for(arena, 2 * width)};
    pool.states = arena_reserve(arena, 2 * width, stride);
    pool.ranked = arena_reserve(arena, 2 * width, sizeof(Ranked));
    pool.marks = arena_reserve(arena, 2 * width, sizeof(u64));
    for (i32 i = 0; i < 2 * width && pool.ranked; i++)
        pool.ranked[i].index = i;
    return pool;
}

INLINE void *pool_state(const Pool *pool, i32 rank) { return pool->states + pool->ranked[rank].index * pool->stride; }

INLINE void pool_empty(Pool *pool)
{
    pool->count = 0;
    pool->bar = (double)NEVER;
    pool->twins.era++;
}

INLINE void pool_swap(Pool *a, Pool *b)
{
    const Pool spare = *a;
    *a = *b;
    *b = spare;
}

static void pool_thin(Pool *pool, i32 keep)
{
    if (pool->count <= keep)
        return;
    select_least(pool->ranked, pool->count, keep);
    pool->count = keep;
    pool->bar = pool->ranked[keep - 1].score;
    pool->twins.era++;
    for (i32 rank = 0; rank < keep; rank++) {
        const u64 mark = pool->marks[pool->ranked[rank].index];
        *twins_find(&pool->twins, mark) = (Bucket){mark, rank, pool->twins.era};
    }
}

/* Where to write a state; or NULL if it has no chance, or a twin that is as good. */
static void *pool_admit(Pool *pool, u64 mark, double score)
{
    if (pool->count == 2 * pool->width)
        pool_thin(pool, pool->width);
    if (score >= pool->bar)
        return NULL;
    Bucket *bucket = twins_find(&pool->twins, mark);
    if (bucket->era != pool->twins.era)
        *bucket = (Bucket){mark, pool->count++, pool->twins.era};
    else if (score >= pool->ranked[bucket->index].score)
        return NULL;
    pool->ranked[bucket->index].score = score;
    pool->marks[pool->ranked[bucket->index].index] = mark;
    return pool_state(pool, bucket->index);
}
