/* A bound on the cost of delays. Each task gets a price, and each crane takes its cheapest route, on which a task
   pays that price less its delay. The prices rise on tasks that no route has, and fall on those that several have.

   A route may visit a task again, though not straight after the next one. docs/search.md has the proof. */
#include "kernels.h"
#include "rule/single.h"

#define NO_TASK (-1)
#define LABELS_A_TASK 256
#define INDEX_BITS 22
#define MOST_ARCS_A_TASK 512
#define FIRST_STEP 1.0    /* typical prices by which a visit lowers a task's price */
#define HALVING_ROUNDS 2  /* for each crane, until that step has halved */
#define MEMORY 6.0        /* the mean is of about the last sixth of the rounds */
#define MOMENTUM 0.85     /* the share of the mean's drift that a price follows; from 1 on they would run away */
#define MOST_RISE 2       /* typical prices, in one call */

/* A route up to the start of a task; or, with no task, to when its crane has had time to get anywhere. */
typedef struct {
    i64 time, cost;
    i32 task, before; /* `before`: the settled label that it comes from */
} Label;

/* Of the routes that have reached a task: the cheapest, and the cheapest that came from another task than that one. */
typedef struct {
    i64 cost, second;
    i32 from;
} Best;

/* The same with the two labels that they come from. */
typedef struct {
    Best best;
    i32 labels[2];
} Early;

typedef struct {
    i64 lag; /* from one start to the next */
    i32 task;
} Arc;

typedef struct {
    const RouteProblem *problem;
    const i64 *price;
    i64 *latest; /* from this start on, a task pays nothing */
    Best *best;
    Early *on_release;
    i32 *first_arc;
    Arc *arcs;
    Label *pending, *settled;
    i64 *heap; /* a label's time, above its index among the pending */
    i32 heap_size, pending_count, settled_count, room;
    i64 steps;
} Router;

INLINE i64 delay_of(const RoutedTask *visit, i64 start)
{
    return visit->slope * (start - visit->head) + visit->weight * larger(0, start - visit->late_from);
}

/* The first start at which a task pays nothing. */
INLINE i64 latest_of_visit(const RoutedTask *visit, i64 price)
{
    const i64 left = price - visit->slope * (visit->late_from - visit->head);
    if (price <= 0)
        return visit->head;
    if (left <= 0 || !visit->weight)
        return visit->head + (price - 1) / larger(visit->slope, 1) + 1;
    return visit->late_from + (left - 1) / (visit->slope + visit->weight) + 1;
}

INLINE int beats(const Best *best, i64 cost, i32 from)
{
    return cost < (from == best->from ? best->cost : best->second);
}

INLINE void note(Best *best, i64 cost, i32 from)
{
    if (cost >= best->cost)
        best->second = cost;
    else
        *best = (Best){cost, from == best->from ? best->second : best->cost, from};
}

INLINE void note_early(Early *early, i64 cost, i32 before, i32 from)
{
    i32 *labels = early->labels;
    labels[1] = cost >= early->best.cost ? before : from == early->best.from ? labels[1] : labels[0];
    labels[0] = cost >= early->best.cost ? labels[0] : before;
    note(&early->best, cost, from);
}

INLINE i64 cost_of(const Early *early, int which) { return which ? early->best.second : early->best.cost; }

INLINE void rise(i64 *heap, i32 node, i64 entry)
{
    for (; node && heap[(node - 1) / 2] > entry; node = (node - 1) / 2)
        heap[node] = heap[(node - 1) / 2];
    heap[node] = entry;
}

INLINE void push(Router *router, Label label)
{
    if (router->pending_count == router->room)
        return;
    router->pending[router->pending_count] = label;
    rise(router->heap, router->heap_size++, (i64)((u64)label.time << INDEX_BITS) | router->pending_count++);
    router->steps += 8;
}

/* The hole goes all the way down first, which takes no guessing. */
INLINE Label pop(Router *router)
{
    i64 *heap = router->heap;
    const i64 top = heap[0];
    const i32 size = --router->heap_size;
    i32 node = 0;
    for (i32 child; (child = 2 * node + 1) < size; node = child) {
        child += heap[child + 1] < heap[child];
        heap[node] = heap[child];
    }
    rise(heap, node, heap[size]);
    return router->pending[top & ((1 << INDEX_BITS) - 1)];
}

/* The settled label `before`, at the task `from`, can be at `task` by `time`. */
INLINE void arrive(Router *router, i32 task, i64 time, i64 cost, i32 before, i32 from)
{
    const RoutedTask *visit = router->problem->visits + task;
    Early *early = router->on_release + task;
    if (time > visit->head) {
        cost += delay_of(visit, time) - router->price[task];
        if (beats(router->best + task, cost, from) & beats(&early->best, cost, from))
            push(router, (Label){time, cost, task, before});
    } else if (beats(&early->best, cost -= router->price[task], from)) {
        note_early(early, cost, before, from);
    }
}

/* Returns the index of the label, or 0 if it is no better than those before it. */
INLINE i32 settle(Router *router, Label label)
{
    const i32 from = router->settled[label.before].task;
    Best *best = router->best + label.task;
    if (!beats(best, label.cost, from) || router->settled_count == router->room)
        return 0;
    /* A second best is of use only where the best may not go. */
    const i32 only = best->from, index = router->settled_count++;
    const int is_second = label.cost >= best->cost;
    note(best, label.cost, from);
    router->settled[index] = label;
    for (const Arc *arc = router->arcs + router->first_arc[label.task];
         arc < router->arcs + router->first_arc[label.task + 1]; arc++)
        if ((label.time + arc->lag < router->latest[arc->task]) & (arc->task != from) &
            (!is_second | (arc->task == only)))
            arrive(router, arc->task, label.time + arc->lag, label.cost, index, label.task);
    router->steps += router->first_arc[label.task + 1] - router->first_arc[label.task];
    return index;
}

/* The last label of the cheapest route, or -1 if there was no room. Label 0 is the route with no task. */
static i32 cheapest_route(Router *router, const i64 *price)
{
    const RouteProblem *problem = router->problem;
    const RoutedTask *visits = problem->visits;
    router->price = price;
    for (i32 task = 0; task < problem->tasks; task++) {
        router->latest[task] = latest_of_visit(visits + task, price[task]);
        router->best[task] = router->on_release[task].best = (Best){NEVER, NEVER, task};
    }
    router->settled[0] = (Label){0, 0, NO_TASK, 0};
    router->settled_count = 1;
    router->heap_size = router->pending_count = 0;
    i32 cheapest = 0;
    Early anywhere = {{0, NEVER, NO_TASK}, {0, 0}};
    for (i32 next = 0, first_open = 0; next < problem->tasks || router->heap_size;) {
        Label labels[2];
        int count = 0;
        if (router->pending_count == router->room || router->settled_count == router->room)
            return -1;
        if (next < problem->tasks && (!router->heap_size || visits[next].head < router->heap[0] >> INDEX_BITS)) {
            const Early *early = router->on_release + next;
            for (int i = 0; i < 2 && cost_of(&anywhere, i) < NEVER && visits[next].head < router->latest[next]; i++)
                arrive(router, next, visits[next].head, cost_of(&anywhere, i), anywhere.labels[i],
                       router->settled[anywhere.labels[i]].task);
            for (; count < 2 && cost_of(early, count) < NEVER; count++)
                labels[count] = (Label){visits[next].head, cost_of(early, count), next, early->labels[count]};
            next++;
        } else if ((labels[0] = pop(router)).task != NO_TASK) {
            count = 1;
        } else if (beats(&anywhere.best, labels[0].cost, router->settled[labels[0].before].task)) {
            const i32 from = router->settled[labels[0].before].task;
            note_early(&anywhere, labels[0].cost, labels[0].before, from);
            while (first_open < next && router->latest[first_open] <= labels[0].time)
                first_open++;
            for (i32 task = first_open; task < next; task++)
                if (labels[0].time < router->latest[task] && task != from)
                    arrive(router, task, labels[0].time, labels[0].cost, labels[0].before, from);
            router->steps += next - first_open;
        }
        for (int i = 0; i < count; i++) {
            const i32 index = settle(router, labels[i]);
            if (index && beats(&anywhere.best, labels[i].cost, labels[i].task))
                push(router, (Label){labels[i].time + visits[labels[i].task].length + problem->far, labels[i].cost,
                                     NO_TASK, index});
            cheapest = index && labels[i].cost < router->settled[cheapest].cost ? index : cheapest;
        }
    }
    return router->settled_count < router->room && router->pending_count < router->room ? cheapest : -1;
}

/* With `arcs` NULL it only counts. A task is left out where the way through "anywhere" is as quick. */
static i64 list_arcs(const RouteProblem *problem, i32 *first_arc, Arc *arcs)
{
    const Rail rail = {-1, -1, 1, problem->overhead};
    const RoutedTask *visits = problem->visits;
    i64 count = 0, widest = 0;
    for (i32 task = 0; task < problem->tasks; task++)
        widest = larger(widest, visits[task].last - visits[task].head);
    for (i32 task = 0, first = 0; task < problem->tasks; first_arc[++task] = (i32)count) {
        const RoutedTask *own = visits + task;
        while (first < task && visits[first].head + widest < own->head)
            first++;
        for (i32 other = first; other < problem->tasks && visits[other].head < own->last + own->length + problem->far;
             other++) {
            const i64 way = gap(rail, own->to_position, visits[other].position);
            if (other == task || way >= problem->far || own->head + own->length + way >= visits[other].last)
                continue;
            if (arcs)
                arcs[count] = (Arc){own->length + way, other};
            count++;
        }
    }
    return count;
}

/* The bound that these prices give, and each task's visits on the cheapest route. */
static i64 bound_at(Router *router, const i64 *price, i32 *visited)
{
    const RouteProblem *problem = router->problem;
    i32 label = cheapest_route(router, price);
    i64 bound = label < 0 ? -NEVER : problem->cranes * router->settled[label].cost;
    for (i32 task = 0; task < problem->tasks; visited[task++] = 0)
        bound += price[task];
    for (; label > 0; label = router->settled[label].before)
        visited[router->settled[label].task]++;
    router->steps += 16 * problem->tasks;
    return bound;
}

int ycs_price_routes(const RouteProblem *problem, i64 effort, const i32 *halt, i64 *state)
{
    const i32 n = (i32)problem->tasks;
    i64 *price = state + PRICES, *mean = price + n;
    /* In one call a price may rise only so far, which leaves fewer arcs. */
    for (RoutedTask *visit = problem->visits; visit < problem->visits + n; visit++) {
        const i64 highest = larger(price[visit - problem->visits], mean[visit - problem->visits]);
        visit->last = smaller(visit->last, latest_of_visit(visit, highest + MOST_RISE * problem->unit));
    }
    Arena arena = {0};
    Router router = {.problem = problem,
                     .room = (i32)smaller(LABELS_A_TASK * (i64)n + 64, 1 << INDEX_BITS),
                     .first_arc = arena_take(&arena, n + 1, sizeof(i32))};
    const i64 arcs = arena.failed ? 0 : list_arcs(problem, router.first_arc, NULL);
    if (arcs > (i64)MOST_ARCS_A_TASK * n)
        return arena_free(&arena);
    router.arcs = arena_reserve(&arena, arcs, sizeof(Arc));
    router.latest = arena_reserve(&arena, n, sizeof(i64));
    router.best = arena_reserve(&arena, n, sizeof(Best));
    router.on_release = arena_reserve(&arena, n, sizeof(Early));
    router.heap = arena_reserve(&arena, router.room + 1, sizeof(i64));
    router.pending = arena_reserve(&arena, router.room, sizeof(Label));
    router.settled = arena_reserve(&arena, router.room, sizeof(Label));
    i32 *visited = arena_reserve(&arena, n, sizeof(i32));
    if (arena.failed)
        return arena_free(&arena);
    router.steps = 4 * list_arcs(problem, router.first_arc, router.arcs);
    while (router.steps < effort && !READ_FLAG(halt)) {
        const double round = (double)state[ROUNDS]++, cranes = (double)problem->cranes;
        const double step = FIRST_STEP * problem->unit / cranes / (1 + round / (HALVING_ROUNDS * cranes));
        const double share = MEMORY / (MEMORY + round);
        const i64 bound = bound_at(&router, price, visited);
        state[BEST_BOUND] = larger(state[BEST_BOUND], bound);
        for (i32 task = 0; task < n; task++) {
            const RoutedTask *visit = problem->visits + task;
            /* Where routes were too many to follow, lower prices make them fewer. */
            const double missed = 1 - cranes * (bound < -NEVER / 2 ? 1 : visited[task]);
            const double drift = (double)(price[task] - mean[task]) * share;
            const double wanted = (double)price[task] + step * missed + MOMENTUM * drift;
            const i64 most = delay_of(visit, visit->last);
            price[task] = wanted <= 0 ? 0 : wanted >= (double)most ? most : (i64)wanted;
            mean[task] += (i64)((double)(price[task] - mean[task]) * share);
        }
    }
    /* The mean is free of the last steps' noise. */
    if (!READ_FLAG(halt))
        state[BEST_BOUND] = larger(state[BEST_BOUND], bound_at(&router, mean, visited));
    return arena_free(&arena);
}
