/* A whole schedule, exactly timed, with each crane's tasks in a list by start.

   Unlike the decoder's, its tasks wait only for those that they conflict with. */
#ifndef YCS_TIMETABLE_H
#define YCS_TIMETABLE_H

#include "kernels.h"
#include "rule/single.h"

typedef struct {
    Block block;
    const Terms *terms;
    const i32 *strip_of; /* by crane, or NULL */
    i32 *crane;
    i64 *start;
    i32 *list[MAX_CRANES], count[MAX_CRANES];
    i64 low[MAX_CRANES], high[MAX_CRANES]; /* no spot on the crane lies outside these */
    i64 stands_until;                      /* no stand holds up a task that starts later */
} Timetable;

/* The starts that something forbids a task: those strictly between the two. Empty if they do not conflict. */
typedef struct {
    i64 from, to;
} Interval;

/* A task or a fixed stop at its time. */
typedef struct {
    Task task;
    i64 start;
    i32 crane, index;
} Placed;

enum { FIXED_STOP = -1, PAUSE = -2 }; /* in place of an index; a pause has no spot */

INLINE Placed placed_at(const Block *block, i32 index, int crane, i64 start)
{
    return (Placed){task_on(block, index, crane), start, crane, index};
}

INLINE Placed placed_in(const Timetable *table, i32 index)
{
    return placed_at(&table->block, index, table->crane[index], table->start[index]);
}

INLINE i64 end_at(const Placed *placed) { return placed->start + placed->task.length; }
INLINE i64 length_in(const Timetable *table, i32 index) { return length_on(&table->block, index, table->crane[index]); }
INLINE i64 end_of(const Timetable *table, i32 index) { return table->start[index] + length_in(table, index); }

INLINE void charge_placed(const Block *block, int wanted, Tally *tally, const Placed *placed, i64 way)
{
    charge_task(block, wanted, tally, placed->index, placed->crane, placed->start, end_at(placed), way);
}

INLINE Interval widen(Rail rail, Interval so_far, int side, i64 other_spot, i64 from, i64 to, i64 spot, i64 begin,
                      i64 end)
{
    const i64 room = gap(rail, other_spot, spot);
    const i64 in_conflict = -(i64)conflict(rail, side, other_spot, spot); /* a branch would be mispredicted */
    return (Interval){smaller(so_far.from, ((from - room - end) & in_conflict) | (NEVER & ~in_conflict)),
                      larger(so_far.to, ((to + room - begin) & in_conflict) | (-NEVER & ~in_conflict))};
}

INLINE Interval forbidden_by(const Block *block, const Placed *other, Task task, int crane)
{
    const Task its = other->task;
    const i64 start = other->start, end = start + its.length;
    const int side = crane - other->crane;
    Interval all = {NEVER, -NEVER};
    if (other->index == PAUSE)
        return side ? all : (Interval){start - task.length, end};
    if (block->features & HAS_SETUPS && !side && other->index >= 0)
        all = (Interval){start - setup_time(block, task.kind, its.kind) - task.length, end + setup_time(block, its.kind, task.kind)};
    all = widen(block->rail, all, side, its.spot, start, start + its.pick, task.spot, 0, task.pick);
    if (!(block->features & HAS_MOVES))
        return all;
    all = widen(block->rail, all, side, its.to_spot, start + its.drop, end, task.spot, 0, task.pick);
    all = widen(block->rail, all, side, its.spot, start, start + its.pick, task.to_spot, task.drop, task.length);
    return widen(block->rail, all, side, its.to_spot, start + its.drop, end, task.to_spot, task.drop, task.length);
}

/* Whether the task that its crane does before or after it may be listed on its other side. */
INLINE int may_be_tied(const Block *block, i32 index) { return block->features & HAS_SETUPS && !least_length(block, index); }

INLINE int holds(Interval interval, i64 start) { return (interval.from < start) & (start < interval.to); }

/* The order of the lists, which is also that of `Schedule`. */
INLINE int goes_before(const Timetable *table, i32 a, i32 b)
{
    if (table->start[a] != table->start[b])
        return table->start[a] < table->start[b];
    return length_in(table, a) != length_in(table, b) ? length_in(table, a) < length_in(table, b) : a < b;
}

INLINE void note_spots(Timetable *table, i32 index)
{
    const int crane = table->crane[index];
    const Task task = task_on(&table->block, index, crane);
    table->low[crane] = smaller(table->low[crane], smaller(task.spot, task.to_spot));
    table->high[crane] = larger(table->high[crane], larger(task.spot, task.to_spot));
}

INLINE void append(Timetable *table, i32 index)
{
    const int crane = table->crane[index];
    table->list[crane][table->count[crane]++] = index;
    note_spots(table, index);
}

/* With empty lists, each with room for its crane's tasks; or for all tasks, if they may change cranes. */
Timetable empty_timetable(const Model *model, const Plan *plan, int changing, Arena *arena);

/* The earliest start of a task on its crane after all that the lists hold, its predecessors included. */
i64 start_after_all(const Timetable *table, i32 index);

i64 value_in(const Timetable *table);

/* Of a plan's cranes and starts alone. It is for assertions, and fills the plan's order. */
i64 exact_value(const Model *model, Plan plan);

/* Work out a plan's order and value from full lists. */
int finish_plan(const Model *model, Timetable *table, Plan *plan);

#endif
