/* Simulated annealing over order and assignment, a window of successive tasks at a time. */
#include "timetable.h"

#define NEAR 6            /* how far away in time or along the rail a partner is sought, per crane */
#define HOPE 4            /* in temperatures */
#define TIMINGS_PER_SORT 64 /* between two sorts, each task is timed about this often */
#define EFFORT_PER_SQUARE 64 /* a window of w tasks gets this effort times w squared */

typedef struct {
    Timetable table;
    const i32 *route;
    i32 *route_place;
    u64 stream;
    i32 *best_order, *best_crane;
    i64 best_value, best_cost, tried;
} Annealer;

INLINE int reaches(const Block *block, i32 task, int crane)
{
    return crane >= block->first_crane[task] && crane <= block->last_crane[task];
}

/* The place nearest to `wanted` at which a task keeps after its predecessors and before its successors. */
static i32 allowed_place(const Timetable *table, i32 task, i32 wanted)
{
    const Block *block = &table->block;
    for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
        wanted = larger(wanted, table->place[block->predecessors[i]] + 1);
    for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++)
        wanted = smaller(wanted, table->place[block->successors[i]] - 1);
    return wanted;
}

INLINE void shift(i32 *order, i32 from, i32 to)
{
    const i32 task = order[from], step = to > from ? 1 : -1;
    for (i32 i = from; i != to; i += step)
        order[i] = order[i + step];
    order[to] = task;
}

static int try_shift(Timetable *table, i32 task, i32 to, int crane, i64 allowance)
{
    const i32 from = table->place[task];
    const int old_crane = table->crane[task];
    to = allowed_place(table, task, to);
    if (!reaches(&table->block, task, crane) || (to == from && crane == old_crane))
        return 0;
    shift(table->order, from, to);
    table->crane[task] = crane;
    if (retime(table, smaller(from, to), larger(from, to) + 1, allowance))
        return 1;
    shift(table->order, to, from);
    table->crane[task] = old_crane;
    return 0;
}

static int try_swap(Timetable *table, i32 a, i32 b, int with_places, i64 allowance)
{
    const i32 place_a = table->place[a], place_b = table->place[b];
    if (!reaches(&table->block, a, table->crane[b]) || !reaches(&table->block, b, table->crane[a]))
        return 0;
    if (with_places ? allowed_place(table, a, place_b) != place_b || allowed_place(table, b, place_a) != place_a
                    : table->crane[a] == table->crane[b])
        return 0;
    for (int undoing = 0;; undoing = 1) {
        swap_genes(table->crane, a, b);
        if (with_places)
            swap_genes(table->order, place_a, place_b);
        if (undoing)
            return 0;
        if (retime(table, smaller(place_a, place_b), larger(place_a, place_b) + 1, allowance))
            return 1;
    }
}

/* Another task close to this one: in time, or else along the rail. Returns -1 if it falls off the end. */
static i32 partner_of(Annealer *annealer, i32 task, int in_time)
{
    const Timetable *table = &annealer->table;
    const i32 reach = in_time ? NEAR + 2 * table->block.cranes : NEAR;
    const i32 offset = draw_below(&annealer->stream, 2 * reach) - reach;
    const i32 place = (in_time ? table->place[task] : annealer->route_place[task]) + offset + (offset >= 0);
    return place < 0 || place >= table->block.tasks ? -1 : (in_time ? table->order : annealer->route)[place];
}

static int try_move(Annealer *annealer, i32 task, i64 allowance)
{
    Timetable *table = &annealer->table;
    const u64 dice = draw(&annealer->stream);
    /* Arrivals tie tasks to their times; without them, routes along the rail matter more. */
    const int in_time = (dice & 15) < (table->block.features & HAS_RELEASE ? 15 : 4);
    const i32 partner = partner_of(annealer, task, in_time);
    if (partner < 0)
        return 0;
    const i32 here = table->place[task], there = table->place[partner];
    const int crane = table->crane[task], side = dice >> 4 & 1;
    const i32 beside = there + side - (here < there);
    switch (dice >> 5 & 7) {
    case 0:
    case 1:
        return try_shift(table, task, beside, crane, allowance);
    case 2:
    case 3:
        return abs(table->crane[partner] - crane) < 2
            && try_shift(table, task, beside, table->crane[partner], allowance);
    case 4:
        return try_shift(table, task, dice >> 8 & 1 ? here : beside, crane + (dice >> 9 & 2) - 1, allowance);
    case 5:
        return abs(table->crane[partner] - crane) < 2 && try_swap(table, task, partner, 0, allowance);
    default:
        return abs(table->crane[partner] - crane) < 2 && try_swap(table, task, partner, 1, allowance);
    }
}

static i64 value_of(const Timetable *table)
{
    const Block *block = &table->block;
    if (block->objective != MAKESPAN)
        return table->cost;
    i64 makespan = 0;
    for (int c = 0; c < block->cranes; c++)
        makespan = larger(makespan, table->timing[table->latest[(size_t)block->tasks * block->cranes + c]].end);
    return makespan;
}

static void settle(Annealer *annealer)
{
    Timetable *table = &annealer->table;
    const size_t bytes = table->block.tasks * sizeof(i32);
    time_all(table);
    sort_by_start(table);
    const i64 value = value_of(table);
    if (value < annealer->best_value || (value == annealer->best_value && table->cost <= annealer->best_cost)) {
        annealer->best_value = value;
        annealer->best_cost = table->cost;
        memcpy(annealer->best_order, table->order, bytes);
        memcpy(annealer->best_crane, table->crane, bytes);
    }
}

static void return_to_best(Annealer *annealer)
{
    Timetable *table = &annealer->table;
    memcpy(table->order, annealer->best_order, table->block.tasks * sizeof(i32));
    memcpy(table->crane, annealer->best_crane, table->block.tasks * sizeof(i32));
    time_all(table);
}

/* A place in the order: half the time any place, and otherwise shortly before one where cost arises. */
static i32 draw_focus(Annealer *annealer, i32 window)
{
    const Timetable *table = &annealer->table;
    if (draw(&annealer->stream) & 1)
        return draw_below(&annealer->stream, table->block.tasks);
    i32 place = 0;
    for (i64 ball = draw_below(&annealer->stream, table->cost); place < table->block.tasks - 1; place++)
        if ((ball -= cost_of(table, table->order[place], table->timing[table->order[place]].end)) < 0)
            break;
    return place - draw_below(&annealer->stream, window) / 2;
}

static void anneal_window(Annealer *annealer, i32 window, i64 effort, double temperature, const i32 *halt)
{
    Timetable *table = &annealer->table;
    const i32 n = table->block.tasks;
    const i32 first = smaller(larger(0, draw_focus(annealer, window) - window / 2), n - window);
    const i64 until = table->effort + effort;
    for (i64 settled = table->effort; table->effort < until && !halted(halt); table->effort++) {
        const i32 task = table->order[first + draw_below(&annealer->stream, window)];
        const i64 before = table->effort;
        const int moved = try_move(annealer, task, allowance(temperature, until - before, effort, &annealer->stream));
        annealer->tried += table->effort > before;
        const i64 patience =
            moved && value_of(table) < annealer->best_value ? (n > window) * n : (i64)TIMINGS_PER_SORT * n;
        if (table->effort - settled >= patience) {
            settle(annealer);
            settled = table->effort;
        }
    }
    settle(annealer);
    return_to_best(annealer);
}

int ycs_anneal(const Model *model, const i32 *route, const i32 *order, const Annealing *annealing,
               const i32 *halt, Outcome *outcome)
{
    const i32 n = model->tasks, cranes = model->cranes, window = smaller(annealing->window, n);
    Annealer annealer = {.route = route, .stream = annealing->stream, .best_value = NEVER};
    Timetable *table = &annealer.table;
    Arena arena = {0};
    *table = (Timetable){.block = block_of(model, model->wide), .target = annealing->target, .crane = outcome->crane};
    const int boundless = model->objective == MAKESPAN || annealing->temperature > NEVER / 8;
    table->hope = boundless ? NEVER / 2 : (i64)(HOPE * annealing->temperature);
    table->order = arena_take(&arena, n, sizeof(i32));
    table->place = arena_take(&arena, n, sizeof(i32));
    table->timing = arena_take(&arena, n + cranes, sizeof(Timing));
    table->latest = arena_take(&arena, (size_t)(n + 1) * cranes, sizeof(i32));
    table->undo = arena_take(&arena, n, sizeof(Undo));
    annealer.route_place = arena_take(&arena, n, sizeof(i32));
    annealer.best_order = arena_take(&arena, n, sizeof(i32));
    annealer.best_crane = arena_take(&arena, n, sizeof(i32));
    if (!arena.failed) {
        const Block *block = &table->block;
        memcpy(table->order, order, n * sizeof(i32));
        for (i32 i = 0; i < n; i++)
            annealer.route_place[route[i]] = i;
        for (int c = 0; c < cranes; c++) {
            table->timing[n + c] =
                (Timing){block->first_at[c] - block->spacing * c, -NEVER, block->first_free[c], c, -1};
            table->latest[c] = n + c;
        }
        settle(&annealer);
        const i64 share = window < n ? (i64)EFFORT_PER_SQUARE * window * window : annealing->effort;
        for (i64 left = annealing->effort; left > 0 && !halted(halt); left -= share + 2 * n)
            anneal_window(&annealer, window, smaller(share, left), annealing->temperature, halt);
        for (i32 task = 0; task < n; task++)
            outcome->start[task] = table->timing[task].start;
        outcome->found = 1;
        outcome->tried = annealer.tried;
    }
    arena_free(&arena);
    return arena.failed ? NO_MEMORY : DONE;
}
