/* Timing a whole schedule: from an order of priority, or by closing up one that is timed already. */
#include "timetable/timetable.h"

Timetable empty_timetable(const Model *model, const Plan *plan, int changing, Arena *arena)
{
    Timetable table = {.block = block_in(model), .terms = &model->terms, .crane = plan->crane, .start = plan->start};
    const Block *block = &table.block;
    size_t room[MAX_CRANES] = {0};
    i32 *memory = arena_reserve(arena, (size_t)block->tasks * (changing ? block->cranes : 1), sizeof(i32));
    for (i32 task = 0; task < block->tasks; task++)
        room[plan->crane[task]]++;
    for (int c = 0; c < block->cranes && memory; memory += changing ? (size_t)block->tasks : room[c], c++) {
        table.list[c] = memory;
        table.low[c] = NEVER / 2;
        table.high[c] = -NEVER / 2;
        table.stands_until = larger(table.stands_until, larger(block->ready[c], block->first_free[c]) + block->reach);
    }
    return table;
}

/* The earliest start so far, and the task that causes it. */
typedef struct {
    i64 start;
    i32 cause;
} Bound;

/* Raise a bound for the tasks before `beyond` in crane v's list. Those that the task goes before at `present` are
 * spared. */
INLINE Bound after_list(const Timetable *table, int v, i32 beyond, const Placed *own, Bound bound)
{
    const Block *block = &table->block;
    const Task task = own->task;
    const int side = own->crane - v;
    const i64 nearest = side > 0 ? smaller(task.spot, task.to_spot) : larger(task.spot, task.to_spot);
    if (side && !conflict(block->rail, side, side > 0 ? table->high[v] : table->low[v], nearest))
        return bound;
    while (beyond--) {
        const Placed other = placed_in(table, table->list[v][beyond]);
        const Interval interval = forbidden_by(block, &other, task, own->crane);
        if (interval.from < interval.to ? interval.from < own->start
                                        : interval.to > -NEVER && interval.to <= own->start) {
            if (interval.to > bound.start)
                bound = (Bound){interval.to, other.index};
            if (!side && !may_be_tied(block, other.index))
                break;
        }
        /* The crane came here at no more than full speed, which bounds what its earlier stops can demand. */
        if (side && other.start + journey(block->rail, with_sign(other.task.spot - nearest, side)) <= bound.start)
            break;
    }
    return bound;
}

INLINE Bound after_predecessors(const Timetable *table, i32 index)
{
    const Block *block = &table->block;
    Bound bound = {release_of(block, index), -1};
    for (i32 i = block->predecessor_start[index]; i < block->predecessor_start[index + 1]; i++) {
        const i64 start = after_predecessor(bound.start, end_of(table, block->predecessors[i]));
        bound = start > bound.start ? (Bound){start, block->predecessors[i]} : bound;
    }
    return bound;
}

INLINE i64 after_fixed(const Timetable *table, const Placed *own, i64 start)
{
    if (start < table->stands_until)
        start = after_stands(&table->block, own->task, own->crane, start);
    return table->block.fixed_count ? around_breaks(&table->block, start, own->crane, own->task) : start;
}

i64 start_after_all(const Timetable *table, i32 index)
{
    const Placed own = placed_at(&table->block, index, table->crane[index], NEVER);
    Bound bound = after_list(table, own.crane, table->count[own.crane], &own, after_predecessors(table, index));
    for (int v = 0; v < table->block.cranes; v++)
        if (v != own.crane && (!table->strip_of || table->strip_of[v] == table->strip_of[own.crane]))
            bound = after_list(table, v, table->count[v], &own, bound);
    return after_fixed(table, &own, bound.start);
}

/* Merge sort. What it gets is sorted in long stretches, which it only has to look at. */
static void sort_by_start(const Timetable *table, i32 *tasks, i32 count, i32 *spare)
{
    if (count < 2)
        return;
    i32 sorted = 1;
    while (sorted < count && goes_before(table, tasks[sorted - 1], tasks[sorted]))
        sorted++;
    if (sorted == count)
        return;
    const i32 half = count / 2;
    sort_by_start(table, tasks, half, spare);
    sort_by_start(table, tasks + half, count - half, spare);
    memcpy(spare, tasks, half * sizeof(i32));
    for (i32 left = 0, right = half, out = 0; left < half; out++) {
        const int from_right = right < count && goes_before(table, tasks[right], spare[left]);
        tasks[out] = from_right ? tasks[right] : spare[left];
        right += from_right;
        left += !from_right;
    }
}

/* Sort the lists, and all tasks into `order`. */
static void sort_all(const Timetable *table, i32 *order, i32 *spare)
{
    i32 *out = order;
    for (int c = 0; c < table->block.cranes; out += table->count[c++]) {
        sort_by_start(table, table->list[c], table->count[c], spare);
        memcpy(out, table->list[c], table->count[c] * sizeof(i32));
    }
    sort_by_start(table, order, table->block.tasks, spare);
}

i64 value_in(const Timetable *table)
{
    const Block *block = &table->block;
    Tally tally = no_tally();
    for (int c = 0; c < block->cranes; c++) {
        i64 spot = block->first_spot[c];
        for (i32 i = 0; i < table->count[c]; i++) {
            const Placed own = placed_in(table, table->list[c][i]);
            charge_placed(block, block->wanted, &tally, &own, i || has_stand(block, c) ? magnitude(own.task.spot - spot) : 0);
            spot = own.task.to_spot;
        }
    }
    return value_of(table->terms, &tally, 0);
}

int finish_plan(const Model *model, Timetable *table, Plan *plan)
{
    Arena arena = {0};
    i32 *sorted = arena_reserve(&arena, table->block.tasks, sizeof(i32));
    if (sorted) {
        sort_all(table, sorted, plan->order);
        plan->value = value_in(table);
        arena.failed = ycs_defer(model, sorted, plan->order) == NO_MEMORY;
    }
    return arena_free(&arena);
}

int ycs_time(const Model *model, const i32 *row, const i32 *strip_of, Plan *plan)
{
    Arena arena = {0};
    Timetable table = empty_timetable(model, plan, 0, &arena);
    table.strip_of = strip_of;
    arena.failed = arena.failed || ycs_defer(model, row, plan->order) == NO_MEMORY;
    for (i32 i = 0; !arena.failed && i < table.block.tasks; i++) {
        table.start[plan->order[i]] = start_after_all(&table, plan->order[i]);
        append(&table, plan->order[i]);
    }
    arena.failed = arena.failed || finish_plan(model, &table, plan) == NO_MEMORY;
    return arena_free(&arena);
}

/* Whether the task at a place in a crane's list and another of no length at that instant can go in one order only. */
static int is_tied(const Timetable *table, int crane, i32 place)
{
    const Block *block = &table->block;
    const i32 *list = table->list[crane], own = list[place];
    for (int step = -1; step <= 1; step += 2)
        for (i32 i = place + step; i >= 0 && i < table->count[crane] && table->start[list[i]] == table->start[own]; i += step)
            if (may_be_tied(block, list[i]) && setup_time(block, block->kind[own], block->kind[list[i]])
                                               + setup_time(block, block->kind[list[i]], block->kind[own]))
                return 1;
    return 0;
}

/* In order of start, move each task up to those that it comes after. With moves, one of them may start later. */
static void close_up(Timetable *table, const i32 *order, i32 *cause)
{
    const Block *block = &table->block;
    i32 done[MAX_CRANES] = {0};
    for (i32 i = 0; i < block->tasks; i++) {
        const Placed own = placed_in(table, order[i]);
        Bound bound = after_list(table, own.crane, done[own.crane], &own, after_predecessors(table, own.index));
        for (int v = 0; v < block->cranes && bound.start < own.start; v++) {
            i32 beyond = done[v];
            if (v == own.crane)
                continue;
            while (block->features & HAS_MOVES && beyond < table->count[v]
                   && table->start[table->list[v][beyond]] <= own.start + own.task.length)
                beyond++;
            bound = after_list(table, v, beyond, &own, bound);
        }
        const i64 start = after_fixed(table, &own, bound.start);
        cause[own.index] = start == bound.start ? bound.cause : -1;
        if (!may_be_tied(block, own.index) || !is_tied(table, own.crane, done[own.crane]))
            table->start[own.index] = smaller(own.start, start);
        done[own.crane]++;
    }
}

/* A task that ends sooner lets those that wait for it start sooner, as far as they have arrived by then. */
static void pass_prices_back(const Timetable *table, const i32 *order, const i32 *cause, i64 typical, double *prices)
{
    for (i32 i = table->block.tasks - 1; i >= 0; i--) {
        const i32 task = order[i];
        const i64 waited = table->start[task] - release_of(&table->block, task);
        if (cause[task] >= 0)
            prices[cause[task]] += prices[task] * (2 * waited < typical ? 2.0 * waited / typical : 1);
    }
}

int ycs_settle(const Model *model, int compact, i64 typical, Plan *plan, double *prices)
{
    Arena arena = {0};
    Timetable table = empty_timetable(model, plan, 0, &arena);
    i32 *cause = arena_reserve(&arena, table.block.tasks, sizeof(i32));
    if (!arena.failed) {
        for (i32 i = 0; i < table.block.tasks; i++)
            append(&table, plan->order[i]);
        if (compact) {
            sort_all(&table, plan->order, cause);
            close_up(&table, plan->order, cause);
            if (prices)
                pass_prices_back(&table, plan->order, cause, typical, prices);
        }
        arena.failed = finish_plan(model, &table, plan) == NO_MEMORY;
    }
    return arena_free(&arena);
}

i64 exact_value(const Model *model, Plan plan)
{
    for (i32 task = 0; task < model->terms.tasks; task++)
        plan.order[task] = task;
    ycs_settle(model, 0, 1, &plan, NULL);
    return plan.value;
}
