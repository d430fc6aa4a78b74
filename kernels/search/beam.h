/* The bookkeeping of a beam search: choosing the best states, finding twins, and tracing back. */
#ifndef YCS_BEAM_H
#define YCS_BEAM_H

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

/* Every task placed by a state that survived, each with a link to the one before. */
typedef struct {
    i64 start;
    i32 earlier, task_and_crane;
} Step;

typedef struct {
    Step *steps;
    i32 count, capacity;
} Trail;

INLINE int trail_reserve(Trail *trail, i32 more)
{
    const i64 needed = (i64)trail->count + more;
    if (needed <= trail->capacity)
        return 1;
    Step *grown = needed < 1 << 29 ? realloc(trail->steps, 2 * needed * sizeof(Step)) : NULL;
    if (grown)
        *trail = (Trail){grown, trail->count, 2 * needed};
    return grown != NULL;
}

INLINE i32 trail_add(Trail *trail, i32 earlier, i32 task, int crane, i64 start)
{
    trail->steps[trail->count] = (Step){start, earlier, task << CRANE_BITS | crane};
    return trail->count++;
}

INLINE void trail_write(const Trail *trail, i32 last, Plan *plan)
{
    for (; last >= 0; last = trail->steps[last].earlier) {
        const Step *step = trail->steps + last;
        plan->start[step->task_and_crane >> CRANE_BITS] = step->start;
        plan->crane[step->task_and_crane >> CRANE_BITS] = step->task_and_crane & (MAX_CRANES - 1);
    }
}

#endif
