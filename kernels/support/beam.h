/* The bookkeeping of a beam search: keeping the best states of a layer, and of twins the better one. */
#ifndef YCS_BEAM_H
#define YCS_BEAM_H

#include <float.h>

#include "kernels.h"

typedef struct {
    double score;
    i32 index;
} Ranked;

/* Move the `keep` least scores to the front, the largest of them last. Ties are settled by index. */
static void select_least(Ranked *items, i32 count, i32 keep)
{
#define RANKS_BEFORE(a, b) (((a).score < (b).score) | (((a).score == (b).score) & ((a).index < (b).index)))
    for (i32 low = 0, high = count - 1; low < high;) {
        const i32 chosen = low + scramble((u64)low << 32 | high) % (u32)(high - low + 1);
        const Ranked pivot = items[chosen];
        i32 split = low;
        items[chosen] = items[high];
        for (i32 i = low; i < high; i++) {
            const Ranked item = items[i];
            items[i] = items[split];
            items[split] = item;
            split += RANKS_BEFORE(item, pivot);
        }
        items[high] = items[split];
        items[split] = pivot;
        if (split == keep - 1)
            return;
        if (split < keep - 1)
            low = split + 1;
        else
            high = split - 1;
    }
}

/* An open hash table of state indexes, emptied by moving on to the next era. */
typedef struct {
    u64 hash;
    i32 index;
    u32 era;
} Bucket;

typedef struct {
    Bucket *buckets;
    u32 index_mask, era;
} Twins;

static Twins twins_for(Arena *arena, i32 entries)
{
    u32 size = 4;
    while (size < 2u * entries)
        size *= 2;
    return (Twins){arena_take(arena, size, sizeof(Bucket)), size - 1, 0};
}

/* The bucket that holds `hash`, or else the empty one where it belongs. */
INLINE Bucket *twins_find(const Twins *twins, u64 hash)
{
    u32 i = (hash >> 32) & twins->index_mask;
    while (twins->buckets[i].era == twins->era && twins->buckets[i].hash != hash)
        i = (i + 1) & twins->index_mask;
    return twins->buckets + i;
}

INLINE u64 hash_more(u64 hash, u64 word) { return (hash ^ (hash >> 29) ^ word) * GOLDEN_STEP + 1; }

/* The best of the states that are offered to a layer. It holds up to twice the width, and is thinned when full. */
typedef struct {
    char *states;
    size_t stride;
    Ranked *ranked; /* those from `count` on hold the free indexes */
    u64 *marks;     /* by index: what twins share */
    Twins twins;
    i32 count, width;
    double bar;  /* no score from here on has a chance */
    int crowded; /* whether it has ever dropped a state for want of room */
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
    pool->bar = DBL_MAX;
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
    pool->crowded = 1;
    pool->bar = pool->ranked[keep - 1].score;
    pool->twins.era++;
    for (i32 rank = 0; rank < keep; rank++) {
        const u64 mark = pool->marks[pool->ranked[rank].index];
        *twins_find(&pool->twins, mark) = (Bucket){mark, rank, pool->twins.era};
    }
}

/* The state that has this mark, if any. */
INLINE const void *pool_twin(const Pool *pool, u64 mark)
{
    const Bucket *bucket = twins_find(&pool->twins, mark);
    return bucket->era == pool->twins.era ? pool_state(pool, bucket->index) : NULL;
}

/* Where to write a state; or NULL if it has no chance, or a twin that is as good. */
INLINE void *pool_admit(Pool *pool, u64 mark, double score)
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

#endif
