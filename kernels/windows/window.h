/* A window of a timetable: some tasks that are lifted out, and all that stays and may be in their way. */
#ifndef YCS_WINDOW_H
#define YCS_WINDOW_H

#include "timetable/timetable.h"

typedef struct {
    Timetable table;
    const Round *round;
    const Aim *aim;
    int listed;         /* genes and tails */
    const i32 *members; /* the task of each, or -1 */
    i32 *gene_of;       /* by task: one more than its place among the members, or 0 */
    int low_crane, high_crane;
    i64 from, to;           /* members start and end between these */
    i64 low_spot, high_spot;  /* on whichever of the cranes */
    i64 widest;             /* the longest gap between a member and another, or an obstacle */
    i64 longest_setup;
    i64 others_end;         /* the makespan without the members */
    Placed *obstacles;      /* with each of the window's cranes' last task before it, and first after it */
    i32 obstacle_count;
} Window;

INLINE Window window_on(const Model *model, const Plan *plan, const Round *round, const Aim *aim, int changing,
                        Arena *arena)
{
    Window window = {.table = empty_timetable(model, plan, changing, arena), .round = round, .aim = aim,
                     .listed = round->genes + round->cranes};
    const Block *block = &window.table.block;
    window.gene_of = arena_take(arena, block->tasks, sizeof(i32));
    window.obstacles = arena_reserve(arena, (size_t)block->tasks + block->cranes + block->fixed_count, sizeof(Placed));
    window.longest_setup = model->terms.longest_setup;
    for (i32 i = 0; !arena->failed && i < block->tasks; i++)
        append(&window.table, plan->order[i]);
    return window;
}

/* How many of a crane's tasks start by `time`. */
INLINE i32 started_by(const Timetable *table, int crane, i64 time)
{
    i32 low = 0, high = table->count[crane];
    while (low < high) {
        const i32 middle = (low + high) / 2;
        if (table->start[table->list[crane][middle]] <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

INLINE void mark_members(Window *window, int lifted)
{
    for (int i = 0; i < window->listed; i++)
        if (window->members[i] >= 0)
            window->gene_of[window->members[i]] = lifted ? i + 1 : 0;
}

INLINE void measure_window(Window *window, int low_crane)
{
    const Timetable *table = &window->table;
    const Block *block = &table->block;
    i64 from = NEVER, to = 0, low = NEVER, high = -NEVER, work = 0;
    int count = 0;
    window->low_crane = low_crane;
    window->high_crane = low_crane + window->round->cranes - 1;
    for (int i = 0; i < window->listed; i++) {
        const i32 task = window->members[i];
        if (task < 0)
            continue;
        const Task own = task_on(block, task, 0);
        count++;
        work += length_in(table, task) + window->longest_setup;
        from = smaller(from, table->start[task]);
        to = larger(to, end_of(table, task));
        low = smaller(low, smaller(own.spot, own.to_spot));
        high = larger(high, larger(own.spot, own.to_spot));
        window->low_crane = (int)smaller(window->low_crane, table->crane[task]);
        window->high_crane = (int)larger(window->high_crane, table->crane[task]);
    }
    window->from = larger(0, from - 2 * window->aim->typical);
    window->to = to + 2 * window->aim->typical;
    if (window->aim->drafting) {
        window->from = from;
        window->to = to + smaller(work + (double)count * (double)journey(block->rail, high - low), NEVER / 4) +
                     8 * window->aim->typical;
    } else if (count == block->tasks) {
        /* Nothing else is in the way, so leave room for any schedule that could be better. */
        i64 first = from, last = larger(to, table->stands_until);
        for (i32 task = 0; task < block->tasks; task++)
            first = smaller(first, release_of(block, task));
        for (i32 f = 0; f < block->fixed_count; f++)
            if (break_in(block, f).start < last + (last - first))
                last = larger(last, break_in(block, f).end);
        window->from = first;
        window->to = last + smaller(2 * (last - first) + 2 * block->reach, NEVER / 4);
    }
    window->low_spot = count ? low - window->high_crane * block->spacing : 0;
    window->high_spot = count ? high - window->low_crane * block->spacing : 0;
}

INLINE int may_matter(const Window *window, int crane, i64 low, i64 high)
{
    return crane < window->low_crane ? high >= window->low_spot : crane <= window->high_crane || low <= window->high_spot;
}

INLINE void add_obstacles_on(Window *window, int v)
{
    const Timetable *table = &window->table;
    const i32 *list = table->list[v];
    i32 beyond = table->count[v];
    while (beyond && window->gene_of[list[beyond - 1]])
        beyond--;
    if (beyond)
        window->others_end = larger(window->others_end, end_of(table, list[beyond - 1]));
    if (!beyond || !may_matter(window, v, table->low[v], table->high[v]))
        return;
    /* A crane moves at no more than full speed, so its stops next to the window say all that others could. */
    i32 first_after = started_by(table, v, window->to);
    while (first_after + 1 < beyond && may_be_tied(&table->block, list[first_after]))
        first_after++;
    for (i32 i = (i32)smaller(beyond, first_after + 1); i--;) {
        const Placed other = placed_in(table, list[i]);
        if (window->gene_of[other.index])
            continue;
        if (may_matter(window, v, smaller(other.task.spot, other.task.to_spot),
                       larger(other.task.spot, other.task.to_spot)))
            window->obstacles[window->obstacle_count++] = other;
        if (other.start < window->from && !may_be_tied(&table->block, other.index))
            break;
    }
}

/* Lift the members out, and list their obstacles. `mark_members(window, 0)` puts them back. */
INLINE void open_window(Window *window, const i32 *entry)
{
    const Block *block = &window->table.block;
    window->members = entry + 1;
    mark_members(window, 1);
    measure_window(window, entry[0]);
    window->obstacle_count = 0;
    window->others_end = window->table.terms->past[MAKESPAN];
    for (int v = 0; v < block->cranes; v++) {
        const i64 spot = block->first_spot[v], free = block->first_free[v];
        if (!window->aim->drafting)
            add_obstacles_on(window, v);
        if (free + block->reach > window->from && may_matter(window, v, spot, spot))
            window->obstacles[window->obstacle_count++] =
                (Placed){standing_task(spot, free + NEVER / 2), -NEVER / 2, v, FIXED_STOP};
    }
    for (i32 f = 0; f < block->fixed_count; f++) {
        const Break one = break_in(block, f);
        if (one.end + block->reach > window->from && one.start - block->reach < window->to &&
            may_matter(window, one.crane, one.spot, one.spot))
            window->obstacles[window->obstacle_count++] = (Placed){standing_task(one.spot, one.end - one.start),
                                                                   one.start, one.crane, one.is_parked ? FIXED_STOP : PAUSE};
    }
    i64 low = window->low_spot, high = window->high_spot;
    for (const Placed *other = window->obstacles; other < window->obstacles + window->obstacle_count; other++) {
        low = smaller(low, smaller(other->task.spot, other->task.to_spot));
        high = larger(high, larger(other->task.spot, other->task.to_spot));
    }
    window->widest = journey(block->rail, larger(high - window->low_spot, window->high_spot - low));
    window->widest = larger(window->widest, window->longest_setup);
}

/* The longest gap between two members. */
INLINE i64 crossing_time(const Window *window)
{
    return larger(journey(window->table.block.rail, window->high_spot - window->low_spot), window->longest_setup);
}

/* Whether something may be in the way of a task that starts and ends within the given times. */
INLINE int is_near(const Window *window, const Placed *other, i64 from, i64 to)
{
    return (other->start < to + window->widest) & (from < other->start + other->task.length + window->widest);
}

/* The earliest start and the latest end that the window's bounds, the task's release and outsiders' precedence leave. */
INLINE Interval leeway_of(const Window *window, i32 task)
{
    const Timetable *table = &window->table;
    const Block *block = &table->block;
    Interval leeway = {larger(window->from, release_of(block, task)), window->to};
    for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
        if (!window->gene_of[block->predecessors[i]])
            leeway.from = after_predecessor(leeway.from, end_of(table, block->predecessors[i]));
    for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++)
        if (!window->gene_of[block->successors[i]] && !window->aim->drafting)
            leeway.to = smaller(leeway.to, table->start[block->successors[i]]);
    return leeway;
}

/* What the steering asks for one more tick of waiting, of a task that starts then. */
INLINE double wait_price_at(const Window *window, i32 task, double start)
{
    const Steering *steering = window->aim->steering + task;
    return steering->wait_price + 2 * steering->square_price * (start - (double)tariff_for(&window->table.block, task).arrival);
}

/* What it is worth to the tasks after the window that a gene ends a tick sooner. Only tails count for them. */
INLINE double credit_of(const Window *window, int gene)
{
    return window->aim->prices && gene >= window->round->genes ? window->aim->prices[window->members[gene]] : 0;
}

#endif
