/* Simulated annealing over the cranes' routes, for makespan. Unlike a sweep's, a route may turn back.

   A visit is a run of tasks that a crane does in one slot. Moves shift parts of visits, and most are refused on the
   cranes' work and travel alone. The others are timed: the crane that can start first does. Breaks are left to the
   timetable. */
#include "kernels.h"
#include "rule/single.h"

#define MOST_PARTS 4   /* of one move */
#define OWN_SHARE 40   /* of 256 parts, those that stay within a crane's route */
#define LAST_SHARE 90  /* of 256 parts, those that end the move */
#define NEAR_TRIES 3
#define LAST_WARMTH 0.02 /* the share of the temperature that is left at the end */

typedef struct {
    i32 *tasks, count;
    i64 end, travel; /* if the crane never had to wait */
    i64 low, high;   /* the positions that it covers */
} Route;

typedef struct {
    Block block;
    i64 pace, target, effort;
    Route routes[MAX_CRANES], kept[MAX_CRANES]; /* `kept`: what the cranes in `touched` had before the move */
    u64 touched, stream;
    i32 *rank, *first_awaited, *awaited; /* an order with predecessors first; and each task's direct ones */
    i32 *spare;
    i64 *end; /* by task, or NEVER until it is timed */
} Router;

/* Close to an exponential variate, without a library logarithm whose last bit differs between machines. */
INLINE double exponential(u64 *stream)
{
    const u64 dice = draw(stream);
    return 0.693 * (leading_zeros(dice | 1) + (dice & 0xFFFF) / 65536.0);
}

INLINE i64 in_ticks(double time) { return time > NEVER / 4 ? NEVER / 4 : time < -NEVER / 4 ? -NEVER / 4 : (i64)time; }

INLINE i64 place_of(const Router *router, const Route *route, i32 i)
{
    return position_of(&router->block, route->tasks[i]);
}

static void measure(Router *router, int crane)
{
    const Block *block = &router->block;
    Route *route = router->routes + crane;
    i64 work = block->ready[crane], travel = 0, low = NEVER, high = -NEVER;
    i64 here = has_stand(block, crane) || !route->count ? stand_of(block, crane) : place_of(router, route, 0);
    for (i32 i = 0; i < route->count; i++) {
        const i64 there = place_of(router, route, i);
        work += block->length[route->tasks[i]];
        travel += magnitude(there - here);
        low = smaller(low, there);
        high = larger(high, here = there);
    }
    const i64 end = route->count ? work + (travel & block->rail.moving) : 0;
    *route = (Route){route->tasks, route->count, end, travel, low, high};
    router->effort += route->count + 4;
}

INLINE Route *to_change(Router *router, int crane)
{
    Route *route = router->routes + crane, *kept = router->kept + crane;
    if (!(router->touched >> crane & 1)) {
        i32 *own = memcpy(kept->tasks, route->tasks, route->count * sizeof(i32));
        *kept = *route;
        route->tasks = own;
        router->touched |= 1ULL << crane;
    }
    return route;
}

static void undo(Router *router)
{
    for (u64 bits = router->touched; bits; bits &= bits - 1) {
        const int crane = trailing_zeros(bits);
        const Route changed = router->routes[crane];
        router->routes[crane] = router->kept[crane];
        router->kept[crane] = changed;
    }
}

INLINE i32 visit_begin(const Router *router, const Route *route, i32 i)
{
    while (i && place_of(router, route, i - 1) == place_of(router, route, i))
        i--;
    return i;
}

INLINE i32 visit_end(const Router *router, const Route *route, i32 i)
{
    while (++i < route->count && place_of(router, route, i - 1) == place_of(router, route, i)) {}
    return i;
}

/* Where a task joins a route: in its turn within a visit to its slot, or else where the detour is about the least. */
static i32 place_for(Router *router, int crane, i32 task, int anew)
{
    const Block *block = &router->block;
    const Route *route = router->routes + crane;
    const i64 position = position_of(block, task);
    i32 place = -1;
    router->effort += route->count;
    for (i32 i = 0; i < route->count && !anew; i++)
        if (place_of(router, route, i) == position)
            place = router->rank[route->tasks[i]] < router->rank[task] ? i + 1 : place < 0 ? i : place;
    if (place >= 0)
        return place;
    u64 dice = draw(&router->stream);
    i64 least = NEVER, before = stand_of(block, crane);
    for (i32 i = 0; i <= route->count; i++, dice = dice >> 5 | dice << 59) {
        const i64 after = i < route->count ? place_of(router, route, i) : position;
        before = i || has_stand(block, crane) ? before : position;
        if (i && i < route->count && before == after)
            continue;
        const i64 detour = magnitude(position - before) + magnitude(after - position)
                         - (i < route->count) * magnitude(after - before);
        const i64 score = 4 * (detour / router->pace) + (dice & 31) * (anew ? 2 : 1) / 2;
        place = score < least ? i : place;
        least = smaller(least, score);
        before = after;
    }
    return place;
}

/* The task at `i` goes to another crane or another place: alone, or with one side or all of its visit. */
static int shift(Router *router, int from, i32 i, int to)
{
    const u64 dice = draw(&router->stream);
    Route *source = to_change(router, from), *goal = to_change(router, to);
    const i32 first = dice & 3 ? i : visit_begin(router, source, i);
    const i32 last = dice & 12 ? i + 1 : visit_end(router, source, i), count = last - first;
    for (i32 j = 0; j < count; j++)
        if (!can_do(&router->block, router->spare[j] = source->tasks[first + j], to))
            return 0;
    memmove(source->tasks + first, source->tasks + last, (source->count - last) * sizeof(i32));
    source->count -= count;
    const i32 place = place_for(router, to, router->spare[0], !(dice >> 4 & (from == to ? 1 : 15)));
    memmove(goal->tasks + place + count, goal->tasks + place, (goal->count - place) * sizeof(i32));
    memcpy(goal->tasks + place, router->spare, count * sizeof(i32));
    goal->count += count;
    return 1;
}

/* The visits from that of `a` to that of `b` are made in the opposite order. */
static void turn_round(Router *router, int crane, i32 a, i32 b)
{
    Route *route = to_change(router, crane);
    const i32 first = visit_begin(router, route, smaller(a, b)), last = visit_end(router, route, larger(a, b));
    for (i32 i = first, end; i < last; i = end) {
        end = visit_end(router, route, i);
        memcpy(router->spare + last - end, route->tasks + i, (end - i) * sizeof(i32));
    }
    memcpy(route->tasks + first, router->spare, (last - first) * sizeof(i32));
}

/* A crane hands tasks to its neighbour, which may in turn hand some back, pass some on, or change its route. */
static int propose(Router *router)
{
    const int cranes = router->block.cranes;
    int crane = (int)draw_below(&router->stream, cranes);
    for (int part = 0; part < MOST_PARTS; part++) {
        const Route *route = router->routes + crane;
        const u64 dice = draw(&router->stream);
        if (!route->count)
            return part;
        i32 i = (i32)draw_below(&router->stream, route->count);
        int to = dice & 1 ? crane + 1 : crane - 1;
        to = to < 0 || to == cranes ? 2 * crane - to : to;
        if ((dice >> 8 & 255) < OWN_SHARE || cranes == 1) {
            if (dice & 16)
                shift(router, crane, i, crane);
            else if (dice & 32)
                turn_round(router, crane, i, (i32)draw_below(&router->stream, route->count));
            else
                turn_round(router, crane, dice & 64 ? i : 0, dice & 128 ? i : route->count - 1);
            crane = dice & 2 && cranes > 1 ? to : crane;
        } else {
            /* Of a few tasks, the first that is near the neighbour. */
            const Route *other = router->routes + to;
            for (int tries = 0; tries < NEAR_TRIES; tries++) {
                const i64 position = place_of(router, route, i);
                if (position + router->pace >= other->low && position - router->pace <= other->high)
                    break;
                const i32 j = (i32)draw_below(&router->stream, route->count);
                i = (place_of(router, route, j) - position) * (to - crane) >= 0 ? j : i;
            }
            if (!shift(router, crane, i, to))
                return 0;
            crane = to;
        }
        if ((dice >> 16 & 255) < LAST_SHARE)
            break;
    }
    return 1;
}

/* NEVER while a predecessor is not timed. */
INLINE i64 head_of(const Router *router, i32 task)
{
    i64 head = release_of(&router->block, task);
    for (i32 i = router->first_awaited[task]; i < router->first_awaited[task + 1]; i++)
        head = larger(head, router->end[router->awaited[i]]);
    return head;
}

/* By how much the cranes overrun the target in all; it gives up once that is known to exceed `limit`. */
static i64 overrun_of(Router *router, i64 limit, i64 *makespan)
{
    const Block *block = &router->block;
    const int cranes = block->cranes;
    i64 key[MAX_CRANES], free[MAX_CRANES], next_key[MAX_CRANES], clear[MAX_CRANES], head[MAX_CRANES];
    i64 end[MAX_CRANES], unhindered[MAX_CRANES], overrun = 0;
    i32 done[MAX_CRANES];
    for (i32 task = 0; task < block->tasks; task++)
        router->end[task] = NEVER;
    for (int c = 0; c < cranes; c++) {
        key[c] = block->first_key[c];
        free[c] = block->first_free[c];
    }
    for (int c = 0; c < cranes; c++) {
        const Route *route = router->routes + c;
        overrun += larger(0, (end[c] = route->end) - router->target);
        done[c] = 0;
        next_key[c] = route->count ? place_of(router, route, 0) - c * block->spacing : 0;
        clear[c] = route->count ? block->ready[c] : NEVER;
        head[c] = route->count ? head_of(router, route->tasks[0]) : 0;
        unhindered[c] = block->ready[c] + (has_stand(block, c) ? gap(block->rail, key[c], next_key[c]) : 0);
        for (int v = 0; v < cranes; v++)
            clear[c] = after_stop_on(block->rail, clear[c], c - v, key[v], free[v], next_key[c]);
    }
    for (i32 left = block->tasks; left;) {
        i64 start = NEVER;
        int c = 0;
        for (int v = 0; v < cranes; v++) {
            if (head[v] == NEVER)
                head[v] = head_of(router, router->routes[v].tasks[done[v]]);
            const i64 own = larger(clear[v], head[v]);
            c = own < start ? v : c;
            start = smaller(start, own);
        }
        router->effort += 4 * cranes;
        if (start == NEVER)
            return NEVER;
        overrun -= larger(0, end[c] - router->target);
        end[c] += start - unhindered[c];
        if ((overrun += larger(0, end[c] - router->target)) > limit)
            return NEVER;
        const Route *route = router->routes + c;
        key[c] = next_key[c];
        do {
            const i32 task = route->tasks[done[c]++];
            router->end[task] = start += block->length[task];
            left--;
            head[c] = done[c] < route->count ? head_of(router, route->tasks[done[c]]) : 0;
            next_key[c] = done[c] < route->count ? place_of(router, route, done[c]) - c * block->spacing : NEVER;
        } while (next_key[c] == key[c] && head[c] <= start);
        free[c] = start;
        i64 own = done[c] < route->count ? (unhindered[c] = start + gap(block->rail, key[c], next_key[c])) : NEVER;
        next_key[c] = done[c] < route->count ? next_key[c] : key[c];
        for (int v = 0; v < c; v++) {
            own = after_stop_on(block->rail, own, 1, key[v], free[v], next_key[c]);
            clear[v] = after_stop_on(block->rail, clear[v], -1, key[c], start, next_key[v]);
        }
        for (int v = c + 1; v < cranes; v++) {
            own = after_stop_on(block->rail, own, -1, key[v], free[v], next_key[c]);
            clear[v] = after_stop_on(block->rail, clear[v], 1, key[c], start, next_key[v]);
        }
        clear[c] = own;
    }
    *makespan = 0;
    for (int c = 0; c < cranes; c++)
        *makespan = larger(*makespan, end[c]);
    return overrun;
}

static void keep(const Router *router, Plan *plan)
{
    for (int c = 0; c < router->block.cranes; c++)
        for (i32 i = 0; i < router->routes[c].count; i++) {
            const i32 task = router->routes[c].tasks[i];
            plan->crane[task] = c;
            plan->start[task] = router->end[task] - router->block.length[task];
        }
}

static void walk(Router *router, const Annealing *annealing, const i32 *halt, Plan *plan, Outcome *outcome)
{
    /* How much a slot of travel counts against a move, in temperatures. Blocks differ in what suits them. */
    const double thrift = draw_below(&router->stream, 5) / 4.0;
    i64 makespan, overrun = overrun_of(router, NEVER, &makespan);
    while (overrun < NEVER && router->effort < annealing->effort && !READ_FLAG(halt)) {
        router->touched = 0;
        router->effort += 20;
        outcome->tried++;
        i64 tried = NEVER;
        if (propose(router)) {
            i64 travel = 0, least = 0;
            for (u64 bits = router->touched; bits; bits &= bits - 1) {
                const int crane = trailing_zeros(bits);
                measure(router, crane);
                travel += router->routes[crane].travel - router->kept[crane].travel;
            }
            for (int c = 0; c < router->block.cranes; c++)
                least += larger(0, router->routes[c].end - router->target);
            const double left = (double)larger(annealing->effort - router->effort, 0) / annealing->effort;
            const double luck = exponential(&router->stream) - thrift * (double)travel / router->pace;
            const double leeway = annealing->temperature * (left * left * (1 - LAST_WARMTH) + LAST_WARMTH) * luck;
            const i64 limit = overrun + in_ticks(leeway);
            tried = least <= limit ? overrun_of(router, limit, &makespan) : NEVER;
        }
        if (tried == NEVER) {
            undo(router);
            continue;
        }
        overrun = tried;
        if (makespan <= router->target) {
            keep(router, plan);
            outcome->found = 1;
            router->target = makespan - 1;
            overrun = overrun_of(router, NEVER, &makespan);
        }
    }
}

/* Leave out each predecessor that another one has too. */
static void list_awaited(Router *router)
{
    const Block *block = &router->block;
    const i32 *start = block->predecessor_start, *all = block->predecessors;
    i32 *implied = router->spare, count = 0;
    for (i32 task = 0; task < block->tasks; router->first_awaited[++task] = count) {
        for (i32 i = start[task]; i < start[task + 1]; i++)
            for (i32 j = start[all[i]]; j < start[all[i] + 1]; j++)
                implied[all[j]] = task + 1;
        for (i32 i = start[task]; i < start[task + 1]; i++)
            if (implied[all[i]] != task + 1)
                router->awaited[count++] = all[i];
    }
}

int ycs_reroute(const Model *model, const i32 *order, const Annealing *annealing, const i32 *halt, Plan *plan,
                Outcome *outcome)
{
    const i32 n = (i32)model->terms.tasks;
    Router router = {.block = block_in(model), .pace = model->terms.pace, .target = annealing->target,
                     .stream = annealing->stream};
    Arena arena = {0};
    router.rank = arena_take(&arena, n, sizeof(i32));
    router.spare = arena_take(&arena, n, sizeof(i32));
    router.first_awaited = arena_take(&arena, n + 1, sizeof(i32));
    router.awaited = arena_take(&arena, model->terms.pairs + 1, sizeof(i32));
    router.end = arena_take(&arena, n, sizeof(i64));
    i32 *lists = arena_take(&arena, (size_t)2 * router.block.cranes * n, sizeof(i32));
    if (arena.failed)
        return arena_free(&arena);
    for (int c = 0; c < router.block.cranes; c++) {
        router.routes[c].tasks = lists + (size_t)2 * c * n;
        router.kept[c].tasks = router.routes[c].tasks + n;
    }
    for (i32 i = 0; i < n; i++) {
        Route *route = router.routes + plan->crane[order[i]];
        router.rank[route->tasks[route->count++] = order[i]] = i;
    }
    list_awaited(&router);
    for (int c = 0; c < router.block.cranes; c++)
        measure(&router, c);
    walk(&router, annealing, halt, plan, outcome);
    return arena_free(&arena);
}
