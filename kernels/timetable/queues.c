/* A first schedule, as a good dispatcher would make it for cranes that each have their own tasks. */
#include "timetable/timetable.h"

#define IN_VIEW 31 /* of a long queue: the top of its heap */

typedef struct {
    double rank;
    i32 task;
} Entry;

typedef struct {
    Entry *entries;
    i32 count;
} Heap;

static void sift(Heap *heap, i32 node, Entry entry)
{
    for (; node && heap->entries[(node - 1) / 2].rank > entry.rank; node = (node - 1) / 2)
        heap->entries[node] = heap->entries[(node - 1) / 2];
    for (i32 child; (child = 2 * node + 1) < heap->count; node = child) {
        child += child + 1 < heap->count && heap->entries[child + 1].rank < heap->entries[child].rank;
        if (heap->entries[child].rank >= entry.rank)
            break;
        heap->entries[node] = heap->entries[child];
    }
    heap->entries[node] = entry;
}

static void push(Heap *heap, double rank, i32 task) { sift(heap, heap->count++, (Entry){rank, task}); }

static i32 take(Heap *heap, i32 node)
{
    const i32 task = heap->entries[node].task;
    if (node < --heap->count)
        sift(heap, node, heap->entries[heap->count]);
    return task;
}

typedef struct {
    Heap coming, waiting; /* by arrival; and by time for weight, or by the last start that is in time */
    i64 spot, free, kind;
} Queue;

INLINE double next_turn(const Queue *queue)
{
    const double arrival = queue->waiting.count ? 0 : queue->coming.count ? queue->coming.entries[0].rank : 4.0 * NEVER;
    return arrival > (double)queue->free ? arrival : (double)queue->free;
}

INLINE double worth_of(const Steering *steering) { return steering->wait_price + steering->late_price + 1e-3; }

/* `way_factor` is how many times the way to a task, or its set-up, counts: in a long queue, it delays more than that task alone. */
static i32 choose(const Block *block, const Steering *steering, Queue *queue, int crane, double now,
                  double way_factor, int by_due)
{
    while (queue->coming.count && queue->coming.entries[0].rank <= now) {
        const i32 task = take(&queue->coming, 0);
        const i64 length = length_on(block, task, crane), last_start = steering[task].late_price ? steering[task].due - length : NEVER;
        push(&queue->waiting, by_due ? (double)last_start : (double)length / worth_of(steering + task), task);
    }
    i32 chosen = 0;
    double least = 0;
    for (i32 node = 0; node < queue->waiting.count && node < IN_VIEW; node++) {
        const Entry entry = queue->waiting.entries[node];
        const Task task = task_on(block, entry.task, crane);
        const i64 way = larger(gap(block->rail, queue->spot, task.spot), setup_time(block, queue->kind, task.kind));
        const double spare = by_due && entry.rank > now ? entry.rank - now : 0;
        const double time = (double)task.length + way_factor * (double)way + spare;
        const double score = time / worth_of(steering + entry.task);
        if (!node || score < least)
            least = score, chosen = node;
    }
    return take(&queue->waiting, chosen);
}

int ycs_serve_queues(const Model *model, const Steering *steering, double way_factor, int by_due, Plan *plan)
{
    Arena arena = {0};
    Timetable table = empty_timetable(model, plan, 0, &arena);
    const Block *block = &table.block;
    Entry *entries = arena_reserve(&arena, 2 * (size_t)block->tasks, sizeof(Entry));
    i32 *awaited = arena_reserve(&arena, block->tasks, sizeof(i32));
    if (arena.failed)
        return arena_free(&arena);
    Queue queues[MAX_CRANES];
    double turn[MAX_CRANES];
    for (int c = 0; c < block->cranes; c++) {
        Entry *own = entries + (table.list[c] - table.list[0]);
        queues[c] = (Queue){{own, 0}, {own + block->tasks, 0}, block->first_spot[c], block->ready[c], NO_KIND(block)};
    }
    for (i32 task = 0; task < block->tasks; task++)
        if (!(awaited[task] = block->predecessor_start[task + 1] - block->predecessor_start[task]))
            push(&queues[plan->crane[task]].coming, (double)release_of(block, task), task);
    for (int c = 0; c < block->cranes; c++)
        turn[c] = next_turn(queues + c);
    for (i32 placed = 0; placed < block->tasks; placed++) {
        int crane = 0;
        for (int c = 1; c < block->cranes; c++)
            crane = turn[c] < turn[crane] ? c : crane;
        const i32 task = choose(block, steering, queues + crane, crane, turn[crane], way_factor, by_due);
        table.start[task] = start_after_all(&table, task);
        append(&table, task);
        queues[crane].spot = task_on(block, task, crane).to_spot;
        queues[crane].kind = task_on(block, task, crane).kind;
        queues[crane].free = end_of(&table, task);
        turn[crane] = next_turn(queues + crane);
        for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++) {
            const i32 successor = block->successors[i], its = plan->crane[successor];
            if (--awaited[successor])
                continue;
            push(&queues[its].coming, (double)after_predecessor(release_of(block, successor), end_of(&table, task)), successor);
            turn[its] = next_turn(queues + its);
        }
    }
    arena.failed = finish_plan(model, &table, plan) == NO_MEMORY;
    return arena_free(&arena);
}
