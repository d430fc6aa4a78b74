/* A schedule that can be changed and timed again cheaply, for the local search.

   Unlike the decoder, it lets a task start before one listed earlier, if the two do not conflict.
   A change then delays only the tasks that it truly holds up. */
#ifndef YCS_TIMETABLE_H
#define YCS_TIMETABLE_H

#include "search.h"

#define MOST_OVERRUN (NEVER >> 18) /* so that the sum over all tasks fits */

typedef struct {
    i64 key; /* position less the spacing of the cranes below */
    i64 start, end;
    i32 crane, earlier; /* `earlier`: the task before it on its crane */
} Timing;

typedef struct {
    i32 task;
    Timing timing;
} Undo;

typedef struct {
    Block block;
    i64 target;
    i32 *order, *place; /* tasks by place, and places by task */
    i32 *crane;         /* by task; `timing` follows it when timed */
    Timing *timing;     /* by task, and after the tasks each crane's stand */
    i32 *latest;        /* by place and crane: the crane's last task before that place */
    Undo *undo;
    i32 undo_count;
    i64 cost, effort;
    i64 hope; /* the most that the rest of a change is expected to win back */
} Timetable;

/* For makespan, the cost is by how much tasks overrun the target: unlike the makespan, it sees every crane. */
INLINE i64 cost_of(const Timetable *table, i32 task, i64 end)
{
    if (table->block.objective == MAKESPAN)
        return smaller(larger(0, end - table->target), MOST_OVERRUN);
    return lateness_cost(&table->block, task, end);
}

/* Put off the start of a task at `key` until another, on a crane below or else above, is out of its way. */
INLINE i64 after(const Block *block, const Timing *other, i64 key, int below, i64 start)
{
    const i64 flip = below - 1, clearance = ((key - other->key) ^ flip) - flip;
    return raise_if_at_most(clearance, block->spacing ? -1 : 0, start, other->end - (clearance & block->moving));
}

INLINE Timing time_task(const Timetable *table, int cranes, i32 task, const i32 *latest)
{
    const Block *block = &table->block;
    const int crane = table->crane[task];
    const i64 key = block->position[task] - block->spacing * crane;
    const Timing *own = table->timing + latest[crane];
    i64 start = larger(larger(block->release[task], block->ready[crane]),
        own->end + (magnitude(key - own->key) & block->moving));
    if (block->features & TIMED_PRECEDENCE)
        for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
            start = larger(start, table->timing[block->predecessors[i]].end);
    i64 latest_start = 0;
    for (int v = 0; v < cranes; v++) {
        const Timing *other = table->timing + latest[v];
        start = after(block, other, key, v < crane, start);
        latest_start = larger(latest_start, other->start);
    }
    /* A crane's task that conflicts, or that starts no later, covers all before it. */
    if (latest_start > start)
        for (int v = 0; v < cranes; v++)
            for (const Timing *other = table->timing + latest[v]; other->start > start;) {
                other = table->timing + other->earlier;
                start = after(block, other, key, v < crane, start);
            }
    return (Timing){key, start, start + block->duration[task], crane, latest[crane]};
}

INLINE void note_places(Timetable *table, i32 from, i32 to)
{
    const int cranes = table->block.cranes;
    for (i32 i = from; i < to; i++) {
        const i32 task = table->order[i];
        i32 *latest = table->latest + (size_t)i * cranes;
        for (int c = 0; c < cranes; c++)
            latest[cranes + c] = c == table->crane[task] ? task : latest[c];
        table->place[task] = i;
    }
}

static void time_all(Timetable *table)
{
    const Block *block = &table->block;
    note_places(table, 0, block->tasks);
    table->cost = 0;
    for (i32 i = 0; i < block->tasks; i++) {
        const i32 task = table->order[i];
        table->timing[task] = time_task(table, block->cranes, task, table->latest + (size_t)i * block->cranes);
        table->cost += cost_of(table, task, table->timing[task].end);
    }
    table->effort += block->tasks;
}

/* List the tasks by start, which changes no time. The order is nearly sorted already. */
static void sort_by_start(Timetable *table)
{
    for (i32 i = 1; i < table->block.tasks; i++) {
        const i32 task = table->order[i];
        i32 j = i;
        for (; j && table->timing[table->order[j - 1]].start > table->timing[task].start; j--)
            table->order[j] = table->order[j - 1];
        table->order[j] = task;
    }
    note_places(table, 0, table->block.tasks);
}

/* Time the tasks again after the places [from, to) changed, and keep the result if the cost grows by
   at most `allowance`. It stops where every crane is back on its old times: that is nearly always
   the end of the change, and time_all mends the rare exception. */
INLINE int retime_on(Timetable *restrict table, int cranes, i32 from, i32 to, i64 allowance)
{
    const Block *block = &table->block;
    i32 latest[MAX_CRANES], i = from;
    u64 changed = 0, gained = 0; /* a bit a crane: it is off its old times, and it may be ahead of them */
    const i64 hope = smaller(table->cost, table->hope);
    i64 growth = 0;
    memcpy(latest, table->latest + (size_t)from * cranes, cranes * sizeof(i32));
    table->undo_count = 0;
    for (; i < block->tasks; i++) {
        if (i == to)
            for (int c = 0; c < cranes; c++) {
                const u64 differs = (u64)(latest[c] != table->latest[(size_t)i * cranes + c]) << c;
                changed |= differs;
                gained |= differs;
            }
        /* Give up when nothing is left to gain, or when the loss exceeds what may be hoped for. */
        if ((i >= to && (!changed || (!gained && growth > allowance))) || growth - hope > allowance)
            break;
        const i32 task = table->order[i];
        const Timing old = table->timing[task], new = time_task(table, cranes, task, latest);
        const u64 bit = 1ULL << new.crane;
        table->undo[table->undo_count++] = (Undo){task, old};
        table->timing[task] = new;
        latest[new.crane] = task;
        growth += cost_of(table, task, new.end) - cost_of(table, task, old.end);
        changed = (changed & ~bit) | (u64)(new.end != old.end) << new.crane;
        gained = (gained & ~bit) | (u64)(new.end < old.end) << new.crane;
    }
    table->effort += i - from;
    if (growth > allowance) {
        for (i32 j = 0; j < table->undo_count; j++)
            table->timing[table->undo[j].task] = table->undo[j].timing;
        return 0;
    }
    table->cost += growth;
    note_places(table, from, i);
    return 1;
}

static int retime(Timetable *table, i32 from, i32 to, i64 allowance)
{
    switch (table->block.cranes) { /* constants, so that the loops over cranes unroll */
    case 2: return retime_on(table, 2, from, to, allowance);
    case 3: return retime_on(table, 3, from, to, allowance);
    case 4: return retime_on(table, 4, from, to, allowance);
    default: return retime_on(table, table->block.cranes, from, to, allowance);
    }
}

#endif
