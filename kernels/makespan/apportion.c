/* Beam search for tours that end by a target time. The cranes choose their work in turn, the foremost first.

   A slot's tasks keep the order of the route. A crane goes down the slots, and in each takes some of the first that
   are left for its way out, and some of the last for its way back. States are ranked by their outlook. Release times,
   breaks, and precedence between slots are left to the timetable. */
#include "support/beam.h"
#include "makespan/outlook.h"

#define PRESSURE_WEIGHT 1e-4 /* it only tells twins apart */

/* The places of a slot that are still open. */
typedef struct {
    i32 first, end;
} Rest;

/* In the pools, a Rest for each slot follows it. */
typedef struct {
    Tour tour;
    i64 left;   /* the work in all rests */
    u64 hash;   /* of these */
    i32 origin; /* the state with which its crane began */
} State;

typedef struct {
    Block block;
    const i32 *route, *halt;
    Stretch stretch;
    i64 *work_before; /* by place */
    int *hindmost;    /* by place: the last crane that can do it */
    char *origins;    /* by crane, the states with which it begins */
    Cell *floors[2];  /* by origin and slot, for the even and the odd cranes */
    Pool going, next, finished;
} Search;

INLINE Rest *rests_of(const State *state) { return (Rest *)(state + 1); }
INLINE u64 hash_of(Rest rest) { return rest.first == rest.end ? 0 : scramble((u64)rest.first << 32 | rest.end); }

INLINE State *origin_of(const Search *search, int k, i32 origin)
{
    return (State *)(search->origins + ((size_t)k * search->going.width + origin) * search->going.stride);
}

INLINE Cell *floors_of(const Search *search, int k, i32 origin)
{
    return search->floors[k & 1] + (size_t)origin * search->stretch.slot_count;
}

INLINE int real_crane(const Search *search, int k)
{
    return crane_as_seen(&search->block, search->stretch.aim.mirrored, k);
}

INLINE i64 work_in(const Search *search, i32 first, i32 end)
{
    return search->work_before[end] - search->work_before[first];
}

INLINE Cell cell_of(const Search *search, Rest now, Rest before, const Cell *floors)
{
    return (Cell){work_in(search, now.first, now.end),
                  {work_in(search, before.first, now.first), work_in(search, now.end, before.end)},
                  {floors->floor[OUT], floors->floor[BACK]}};
}

static void lay_out(Search *search, int k, const State *state, const Cell *floors, Cell *cells, i32 low, i32 high)
{
    const Rest *now = rests_of(state), *before = rests_of(origin_of(search, k, state->origin));
    for (i32 slot = low; slot <= high; slot++)
        cells[slot] = cell_of(search, now[slot], before[slot], floors + slot);
    search->stretch.steps += high - low + 1;
}

static void floors_behind(Search *search, int k, const State *state, const Cell *floors, Cell *behind)
{
    const Stretch *stretch = &search->stretch;
    lay_out(search, k, state, floors, behind, 0, stretch->slot_count - 1);
    pass_floors_on(stretch->slots, berths_of(stretch, k), behind, 0, stretch->slot_count - 1);
}

/* The child leaves `rest` in a slot. Twins have the same tasks left and the same outlook, and turn alike. */
static void offer(Search *search, Pool *pool, const State *parent, State child, i32 slot, Rest rest, Outlook outlook)
{
    const Apportioning *aim = &search->stretch.aim;
    u64 mark = hash_more(child.hash, 2 * outlook.spare + (child.tour.work[!aim->usual_leg] > 0));
    mark = scramble(aim->seed + (pool == &search->finished ? mark : hash_more(mark, spare_of(&child.tour, 0))));
    const double lot = (u32)mark / 4294967296.0 + PRESSURE_WEIGHT * outlook.pressure / (double)larger(aim->target, 1);
    State *state = pool_admit(pool, mark, lot * aim->blur - (double)outlook.spare);
    if (state) {
        *state = child;
        memcpy(rests_of(state), rests_of(parent), search->stretch.slot_count * sizeof(Rest));
        rests_of(state)[slot] = rest;
    }
}

/* Crane k leaves `rest` in a slot, and then either goes on or has finished. Returns 0 if it has left too much. */
static int try_leaving(Search *search, const State *parent, int k, i32 slot, Rest rest)
{
    Stretch *stretch = &search->stretch;
    const Berth *berth = berths_of(stretch, k) + slot;
    const Rest before = rests_of(parent)[slot];
    const int takes = rest.first > before.first || rest.end < before.end;
    const i64 least = -stretch->aim.leeway;
    Cell *cell = stretch->cells + slot;
    *cell = cell_of(search, rest, before, cell);
    State child = {takes ? turning_by(parent->tour, berth, cell) : parent->tour,
                   parent->left - cell->taken[OUT] - cell->taken[BACK],
                   parent->hash + hash_of(rest) - hash_of(before), parent->origin};
    for (int leg = 0; leg < LEGS; leg++)
        if (cell->taken[leg])
            take(&child.tour, leg, floor_at(berth, cell, leg), cell->taken[leg]);
    stretch->steps++;
    if (spare_of(&child.tour, stretch->aim.target) < 0)
        return 1;
    const Outlook outlook = outlook_of(stretch, k, child.tour, slot - 1, child.left);
    if (outlook.spare < least)
        return 0;
    if (outlook.added || !k)
        offer(search, &search->next, parent, child, slot, rest, outlook);
    if (k && (takes || child.tour.turn == NO_LEVEL) && outlook.spare - outlook.added >= least) {
        const Outlook ended = outlook.added ? outlook_of(stretch, k, child.tour, -1, child.left) : outlook;
        if (ended.spare >= least)
            offer(search, &search->finished, parent, child, slot, rest, ended);
    }
    return 1;
}

INLINE int goes_on(const Search *search)
{
    return search->stretch.steps < search->stretch.aim.effort && !READ_FLAG(search->halt);
}

/* How many of a slot's open tasks the crane could take on one leg. */
static i32 most_on(const Search *search, int k, const Tour *tour, i32 slot, Rest open, int leg)
{
    const Stretch *stretch = &search->stretch;
    const i64 from = floor_at(berths_of(stretch, k) + slot, stretch->cells + slot, leg);
    i64 room = room_from(tour, stretch->aim.target, leg, from);
    i32 count = 0;
    for (; count < open.end - open.first && (stretch->aim.turns || leg == stretch->aim.usual_leg); count++) {
        const i32 task = search->route[leg == OUT ? open.first + count : open.end - 1 - count];
        if ((room -= least_length(&search->block, task)) < 0 || !can_do(&search->block, task, real_crane(search, k)))
            break;
    }
    return count;
}

static void expand(Search *search, const State *state, int k, i32 slot)
{
    Stretch *stretch = &search->stretch;
    lay_out(search, k, state, floors_of(search, k, state->origin), stretch->cells, stretch->low, stretch->high);
    const Tour tour = turning_by(state->tour, berths_of(stretch, k) + slot, stretch->cells + slot);
    const Rest open = rests_of(state)[slot];
    const i32 least_end = open.end - most_on(search, k, &tour, slot, open, BACK);
    for (i32 first = open.first + most_on(search, k, &tour, slot, open, OUT); first >= open.first; first--)
        for (i32 end = larger(first, least_end); end <= open.end && goes_on(search); end++) {
            if (end > first && search->hindmost[end - 1] >= k)
                break;
            if (!try_leaving(search, state, k, slot, (Rest){first, end}) && end > first)
                break;
        }
}

static int is_open(const Pool *pool, i32 slot)
{
    for (i32 i = 0; i < pool->count; i++)
        if (rests_of(pool_state(pool, i))[slot].first < rests_of(pool_state(pool, i))[slot].end)
            return 1;
    return 0;
}

/* From the states with which crane k begins to those with which it has finished. */
static void choose(Search *search, int k, i32 origins)
{
    Stretch *stretch = &search->stretch;
    Pool *going = &search->going;
    stretch->high = 0;
    stretch->low = stretch->slots[stretch->low].first_pusher;
    pool_empty(&search->finished);
    for (going->count = 0; going->count < origins; going->count++) {
        State *state = memcpy(pool_state(going, going->count), origin_of(search, k, going->count), going->stride);
        state->tour = no_tour();
        state->origin = going->count;
        going->ranked[going->count].score = (double)-NEVER;
    }
    for (i32 slot = stretch->slot_count - 1; slot >= 0 && going->count; slot--) {
        if (!is_open(going, slot))
            continue;
        stretch->high = larger(stretch->high, slot);
        stretch->low = smaller(stretch->low, slot);
        pool_empty(&search->next);
        for (i32 i = 0; i < going->count && goes_on(search); i++)
            if (going->ranked[i].score < search->finished.bar)
                expand(search, pool_state(going, i), k, slot);
        pool_swap(going, &search->next);
        pool_thin(going, going->width);
    }
    if (going->count) /* nothing is left to choose */
        pool_swap(going, &search->finished);
    pool_thin(&search->finished, going->width);
}

/* Writes the starts of crane k and those ahead, and leaves the floors of the crane behind in the cells. */
static void write_plan(Search *search, int k, const State *state, Plan *plan)
{
    const Stretch *stretch = &search->stretch;
    const State *origin = origin_of(search, k, state->origin);
    Cell *cells = stretch->cells;
    if (k + 1 < search->block.cranes)
        write_plan(search, k + 1, origin, plan);
    else
        for (i32 slot = 0; slot < stretch->slot_count; slot++)
            cells[slot].floor[OUT] = cells[slot].floor[BACK] = NO_LEVEL;
    for (int leg = 0; leg < LEGS; leg++) {
        i64 level = NO_LEVEL;
        for (i32 slot = 0; slot < stretch->slot_count; slot++) {
            const Berth *berth = berths_of(stretch, k) + slot;
            const Rest now = rests_of(state)[slot], before = rests_of(origin)[slot];
            for (i32 i = 0; i < (leg == OUT ? now.first - before.first : before.end - now.end); i++) {
                const i32 task = search->route[leg == OUT ? before.first + i : before.end - 1 - i];
                const i64 begin = larger(level, floor_at(berth, cells + slot, leg));
                level = begin + least_length(&search->block, task);
                plan->crane[task] = real_crane(search, k);
                plan->start[task] = leg == OUT ? begin + berth->spot : stretch->aim.target - level - berth->spot;
            }
        }
    }
    floors_behind(search, k, state, cells, cells);
}

static void run(Search *search, Plan *plan, Outcome *outcome)
{
    const Stretch *stretch = &search->stretch;
    const int foremost = search->block.cranes - 1;
    State *whole = origin_of(search, foremost, 0);
    *whole = (State){.left = work_in(search, 0, search->block.tasks)};
    for (i32 slot = 0; slot < stretch->slot_count; slot++) {
        const Rest rest = rests_of(whole)[slot] = (Rest){stretch->slots[slot].first, stretch->slots[slot + 1].first};
        const Cell untouched = {work_in(search, rest.first, rest.end), {0, 0}, {NO_LEVEL, NO_LEVEL}};
        floors_of(search, foremost, 0)[slot] = stretch->cells[slot] = untouched;
        whole->hash += hash_of(rest);
    }
    choose(search, foremost, 1);
    for (int k = foremost; k > 0; k--) {
        for (i32 i = 0; i < search->finished.count; i++) {
            const State *state = pool_state(&search->finished, i);
            memcpy(origin_of(search, k - 1, i), state, search->finished.stride);
            floors_behind(search, k, state, floors_of(search, k, state->origin), floors_of(search, k - 1, i));
        }
        choose(search, k - 1, search->finished.count);
    }
    outcome->exhaustive = !(search->going.crowded || search->next.crowded || search->finished.crowded);
    outcome->tried = stretch->steps;
    pool_thin(&search->finished, 1);
    if ((outcome->found = search->finished.count))
        write_plan(search, 0, pool_state(&search->finished, 0), plan);
}

INLINE i64 position_at(const Search *search, i32 slot)
{
    const i64 position = position_of(&search->block, search->route[search->stretch.slots[slot].first]);
    return as_seen(search->stretch.aim.mirrored, position);
}

static void describe_slots(Search *search)
{
    const Block *block = &search->block;
    const Stretch *stretch = &search->stretch;
    Slot *slots = stretch->slots;
    for (i32 slot = 0, near = 0, pushed = 0; slot < stretch->slot_count; slot++) {
        const i64 clear = position_at(search, slot) + block->spacing;
        for (near = larger(near, slot); near + 1 < stretch->slot_count && position_at(search, near + 1) < clear;)
            near++;
        while (pushed < slot || (pushed + 1 < stretch->slot_count && position_at(search, pushed + 1) <= clear))
            slots[++pushed].first_pusher = slot;
        slots[slot].last_near = near;
        slots[slot].last_pushed = pushed;
        for (int k = 0; k < block->cranes; k++) {
            const int crane = real_crane(search, k);
            const Task task = task_on(block, search->route[slots[slot].first], crane);
            const i64 spot = passing_time(block->rail, as_seen(stretch->aim.mirrored, task.spot));
            Berth *berth = stretch->berths + (size_t)k * stretch->slot_count + slot;
            *berth = (Berth){spot, {after_stands(block, task, crane, 0) - spot, -spot}, 0};
            for (i32 place = slots[slot].first; place < slots[slot + 1].first; place++)
                if (can_do(block, search->route[place], crane)) {
                    berth->reached = 1;
                    search->hindmost[place] = smaller(search->hindmost[place], k);
                }
        }
    }
}

static void list_slots(Search *search)
{
    const Block *block = &search->block;
    Stretch *stretch = &search->stretch;
    for (i32 place = 0; place < block->tasks; place++) {
        if (!place || position_of(block, search->route[place]) != position_of(block, search->route[place - 1]))
            stretch->slots[stretch->slot_count++].first = place;
        search->work_before[place + 1] = search->work_before[place] + least_length(block, search->route[place]);
        search->hindmost[place] = block->cranes;
    }
    stretch->slots[stretch->slot_count].first = block->tasks;
    stretch->low = stretch->slot_count - 1;
}

int ycs_apportion(const Model *model, const i32 *route, const Apportioning *aim, const i32 *halt, Plan *plan,
                  Outcome *outcome)
{
    Search search = {.block = block_in(model), .route = route, .halt = halt, .stretch.aim = *aim};
    Stretch *stretch = &search.stretch;
    const size_t n = search.block.tasks, cranes = search.block.cranes, width = aim->width;
    Arena arena = {0};
    stretch->slots = arena_take(&arena, n + 1, sizeof(Slot));
    search.work_before = arena_take(&arena, n + 1, sizeof(i64));
    search.hindmost = arena_take(&arena, n, sizeof(int));
    if (arena.failed)
        return arena_free(&arena);
    list_slots(&search);
    const size_t slots = stretch->slot_count, stride = sizeof(State) + slots * sizeof(Rest);
    stretch->berths = arena_reserve(&arena, cranes * slots, sizeof(Berth));
    stretch->cells = arena_reserve(&arena, slots, sizeof(Cell));
    stretch->trial = arena_reserve(&arena, slots, sizeof(Cell));
    stretch->memory = arena_take(&arena, REMEMBERED, sizeof(Memory));
    search.origins = arena_reserve(&arena, cranes * width, stride);
    search.floors[0] = arena_reserve(&arena, width * slots, sizeof(Cell));
    search.floors[1] = arena_reserve(&arena, width * slots, sizeof(Cell));
    search.going = pool_for(&arena, aim->width, stride);
    search.next = pool_for(&arena, aim->width, stride);
    search.finished = pool_for(&arena, aim->width, stride);
    if (!arena.failed) {
        describe_slots(&search);
        stretch->steps = width + cranes * (n + slots); /* of setting up */
        run(&search, plan, outcome);
    }
    return arena_free(&arena);
}
