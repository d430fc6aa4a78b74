/* The dispatcher's search: it anneals the order and the cranes of the coming tasks, and plays each candidate on all
   sampled futures at once. A candidate's conflicts are the same in every future, so only its times are vectors.
   Many cranes are taken a strip at a time. setup.py compiles it once for each instruction set. */
#ifndef IS_REAL
#define IS_REAL 0
#endif
#include "kernels.h"
#include "rule/decoder.h"
#include "rule/precedence.h"
#include "support/random.h"

#define STRIP 4
#define IMPOSSIBLE 1e300
#define BROKEN_PROMISE 1e12 /* the price of a committed task that is not in its place */
#define VECTORS (FUTURES / LANES)
#define EACH_VECTOR UNROLL_BY(4) for (int v = 0; v < VECTORS; v++)

typedef union {
    lane all[VECTORS];
    unit each[FUTURES];
} Times;

typedef struct {
    Times arrival, earliest, longer, longer_pick;
} Drawn;

typedef struct {
    i32 task, crane;
} Gene;

/* A stop, with the crane's stop before it, and the highest and lowest spot of all its stops so far. */
typedef struct {
    Times end;
    unit spot, highest, lowest;
    i32 before, kind;
} Visited;

/* Of the genes before some place. `starts` adds up theirs in the first future. */
typedef struct {
    Tally tallies[VECTORS];
    i64 starts;
} Cost;

/* Its stops are the given ones and then two for each gene; costs and genes are by place. */
typedef struct {
    Gene *genes;
    Visited *stops;
    Cost *costs;
    double value;
} Candidate;

typedef struct {
    Block block;
    const Prospect *prospect;
    Drawn *drawn;               /* by task */
    i32 count, low, high;       /* the genes of the strip, and the cranes that it sees */
    i32 first_stop[MAX_CRANES]; /* the last of the given stops */
    i32 *place_of;              /* by task; -1 outside the strip */
} Strip;

INLINE i32 visit(Visited *stops, i32 index, i32 before, unit spot)
{
    Visited *stop = stops + index;
    stop->spot = spot;
    stop->before = before;
    stop->highest = before >= 0 && stops[before].highest > spot ? stops[before].highest : spot;
    stop->lowest = before >= 0 && stops[before].lowest < spot ? stops[before].lowest : spot;
    return index;
}

INLINE unit first_of(lane same) { return ((Lanes){same}).each[0]; }

INLINE i64 sum_from(const Times *times, unit since)
{
    i64 sum = 0;
    for (int f = 0; f < FUTURES; f++)
        sum += times->each[f] - since;
    return sum;
}

/* Of a crane's planned stops, only the latest in the way counts. All given ones do, since reports may be at odds. */
INLINE void after_stops(const Strip *strip, const Visited *stops, i32 at, int side, unit spot, const Times *lead,
                        Times *start)
{
    const Rail rail = strip->block.rail;
    if (at < 0 || !is_in_the_way(rail, side, side > 0 ? stops[at].highest : stops[at].lowest, spot))
        return;
    for (; at >= 0; at = stops[at].before) {
        if (!is_in_the_way(rail, side, stops[at].spot, spot))
            continue;
        EACH_VECTOR {
            const lane end = lead ? stops[at].end.all[v] - lead->all[v] : stops[at].end.all[v];
            start->all[v] = after_stop_on(rail, start->all[v], side, splat(stops[at].spot), end, splat(spot));
        }
        if (at >= strip->prospect->stop_count)
            return;
    }
}

INLINE Task task_in(const Strip *strip, Gene gene, int v)
{
    const Drawn *drawn = strip->drawn + gene.task;
    Task task = task_of(&strip->block, 1, gene.task);
    task.length += drawn->longer.all[v];
    task.pick += drawn->longer_pick.all[v];
    task.drop += drawn->longer_pick.all[v];
    return on_crane(&strip->block, task, splat(gene.crane));
}

INLINE void copy_cost(int wanted, Cost *to, const Cost *from)
{
    to->starts = from->starts;
    for (; wanted; wanted &= wanted - 1)
        EACH_VECTOR memcpy(to->tallies[v].of[trailing_zeros(wanted)], from->tallies[v].of[trailing_zeros(wanted)], sizeof(lane));
}

/* Time and charge the gene at a place, after each crane's `latest` stop. Returns 0 if it is before a predecessor. */
INLINE int time_gene(const Strip *strip, Candidate *candidate, i32 place, i32 *latest, Times *start)
{
    const Block *block = &strip->block;
    const Gene gene = candidate->genes[place];
    const Drawn *drawn = strip->drawn + gene.task;
    const i32 c = gene.crane, given = (i32)strip->prospect->stop_count, own = given + 2 * place;
    const unit spot = first_of(task_in(strip, gene, 0).spot), to_spot = first_of(task_in(strip, gene, 0).to_spot);
    const unit kind = first_of(task_in(strip, gene, 0).kind);
    Visited *stops = candidate->stops;
    EACH_VECTOR start->all[v] = later(drawn->earliest.all[v], splat(block->ready[c]));
    for (i32 i = block->predecessor_start[gene.task]; i < block->predecessor_start[gene.task + 1]; i++) {
        const i32 before = strip->place_of[block->predecessors[i]];
        if (before >= place)
            return 0;
        if (before >= 0)
            EACH_VECTOR start->all[v] = after_predecessor(start->all[v], stops[given + 2 * before + 1].end.all[v]);
    }
    for (i32 at = latest[c]; block->features & HAS_SETUPS && at >= 0; at = at < given ? stops[at].before : -1)
        EACH_VECTOR start->all[v] = after_setup(block, start->all[v], splat(stops[at].kind), stops[at].end.all[v], splat(kind));
    for (int other = strip->low; other <= strip->high; other++)
        after_stops(strip, stops, latest[other], c - other, spot, NULL, start);
    for (int other = strip->low; spot != to_spot && other <= strip->high; other++) {
        Times lead;
        EACH_VECTOR lead.all[v] = task_in(strip, gene, v).drop;
        after_stops(strip, stops, latest[other], c - other, to_spot, &lead, start);
    }
    for (int v = 0; block->fixed_count && v < VECTORS; v++)
        start->all[v] = around_breaks(block, start->all[v], splat(c), task_in(strip, gene, v));

    const lane way = latest[c] < 0 ? splat(0) : magnitude(splat(stops[latest[c]].spot - spot));
    if (spot != to_spot) {
        latest[c] = visit(stops, own, latest[c], spot);
        EACH_VECTOR stops[own].end.all[v] = start->all[v] + task_in(strip, gene, v).pick;
    }
    latest[c] = visit(stops, own + 1, latest[c], to_spot);
    stops[own + 1].kind = (i32)kind;
    Cost *cost = candidate->costs + place + 1;
    const Tariff tariff = tariff_for(block, gene.task);
    copy_cost(block->wanted, cost, cost - 1);
    cost->starts += start->each[0] - release_of(block, gene.task);
    EACH_VECTOR {
        const lane end = stops[own + 1].end.all[v] = start->all[v] + task_in(strip, gene, v).length;
        const Service service = {splat(c), start->all[v] - drawn->arrival.all[v], end, way};
        charge(block, block->wanted, cost->tallies + v, equal(end, end), tariff, service);
    }
    return 1;
}

/* What it costs the tasks beyond the view, if these are the cranes' last stops. A neighbour that works where they
   wait holds them up as their own crane would. */
INLINE double price_beyond(const Strip *strip, const Visited *stops, const i32 *latest, int c)
{
    const Working *crane = strip->prospect->cranes + c;
    const i64 now = release_of(&strip->block, 0), shift = c * strip->block.spacing;
    const i64 low = crane->low - shift, high = crane->high - shift, at = latest[c] < 0 ? low : stops[latest[c]].spot;
    Times start;
    EACH_VECTOR start.all[v] = splat(now);
    for (int other = strip->low; other <= strip->high; other++)
        after_stops(strip, stops, latest[other], c - other, at < low ? low : at > high ? high : at, NULL, &start);
    const double steps = (double)sum_from(&start, now) / FUTURES * crane->steps_a_tick;
    const int point = steps >= 0 && steps < TAIL_POINTS - 2 ? (int)steps : TAIL_POINTS - 2;
    return crane->tail[point] + (crane->tail[point + 1] - crane->tail[point]) * (steps - point);
}

/* Time the genes from `first` on; those before it are timed already. `starts`, if any, gets each task's mean one. */
static double play(const Strip *strip, Candidate *candidate, i32 first, i64 *starts)
{
    const Prospect *prospect = strip->prospect;
    i32 latest[MAX_CRANES], done[MAX_CRANES];
    double extras = 0, sum = 0;
    for (int c = strip->low; c <= strip->high; c++)
        latest[c] = strip->first_stop[c], done[c] = 0;
    for (i32 i = 0; strip->block.linked && i < strip->count; i++)
        strip->place_of[candidate->genes[i].task] = i;
    for (i32 i = 0; i < strip->count; i++) {
        const i32 task = candidate->genes[i].task, c = candidate->genes[i].crane;
        const i64 promised = prospect->tasks[task].promised, told = prospect->cranes[c].told;
        Times start;
        extras += promised >= 0 && promised != done[c] ? BROKEN_PROMISE : 0;
        extras += !done[c]++ && told >= 0 && told != task ? prospect->calm : 0;
        if (i < first)
            latest[c] = (i32)prospect->stop_count + 2 * i + 1;
        else if (!time_gene(strip, candidate, i, latest, &start))
            return candidate->value = IMPOSSIBLE;
        else if (starts)
            starts[task] = start.each[0] + sum_from(&start, start.each[0]) / FUTURES;
    }
    const Cost *cost = candidate->costs + strip->count;
    for (int wanted = strip->block.wanted; wanted; wanted &= wanted - 1) {
        Times totals;
        EACH_VECTOR memcpy(totals.all + v, cost->tallies[v].of[trailing_zeros(wanted)], sizeof(lane));
        sum += prospect->prices[trailing_zeros(wanted)] * (double)sum_from(&totals, 0);
    }
    for (int c = strip->low; c <= strip->high; c++) {
        const Working *crane = prospect->cranes + c;
        if (latest[c] >= 0)
            sum += crane->end_price * (double)sum_from(&candidate->stops[latest[c]].end, release_of(&strip->block, 0));
        if (crane->tail[TAIL_POINTS - 1] > 0)
            extras += price_beyond(strip, candidate->stops, latest, c);
    }
    return candidate->value = sum / FUTURES + prospect->start_price * (double)cost->starts + extras;
}

static void copy_places(const Strip *strip, Candidate *to, const Candidate *from, i32 first, i32 last)
{
    for (i32 place = first; place < last; place++) {
        const i64 pick = strip->prospect->stop_count + 2 * place;
        if (from->stops[pick + 1].before == pick)
            to->stops[pick] = from->stops[pick];
        to->stops[pick + 1] = from->stops[pick + 1];
        copy_cost(strip->block.wanted, to->costs + place + 1, from->costs + place + 1);
    }
}

INLINE int may_do(const Strip *strip, i32 task, int crane)
{
    return crane >= strip->low && crane <= strip->high && can_do(&strip->block, task, crane);
}

/* Move a task to where a near crane has another, or let the two change places. Returns the first place that
   differs, or -1. The tasks of the cranes beside the strip stay theirs. */
static i32 mutate_genes(const Strip *strip, int low, int high, Gene *genes, u64 *stream)
{
    const i32 a = (i32)draw_below(stream, strip->count), kind = (i32)draw_below(stream, 8);
    Gene moved = genes[a];
    const Working *cranes = strip->prospect->cranes;
    const int lowest = low > 0 ? low : 0, highest = high < strip->high ? high : strip->high;
    const int side = kind < 4 ? 0 : 2 * (int)draw_below(stream, 2) - 1;
    int crane = moved.crane + side;
    while (side && crane > lowest && crane < highest && cranes[crane].is_away && draw_below(stream, 4))
        crane += side;
    if (moved.crane < low || moved.crane > high || crane < low || crane > high || !may_do(strip, moved.task, crane))
        return -1;
    i32 b = (i32)draw_below(stream, strip->count);
    b = kind == 4 ? a : kind == 5 || kind == 0 ? (a + b) / 2 : b;
    for (int step = b < a ? -1 : 1; kind && kind != 4 && genes[b].crane != crane && b + step >= 0 && b + step < strip->count;)
        b += step;
    if (a == b && crane == moved.crane)
        return -1;
    if ((kind == 3 || kind == 7) && genes[b].crane == crane && may_do(strip, genes[b].task, moved.crane)) {
        genes[a].task = genes[b].task;
        genes[b].task = moved.task;
    } else {
        memmove(genes + (b < a ? b + 1 : a), genes + (b < a ? b : a + 1), (b < a ? a - b : b - a) * sizeof(Gene));
        genes[b] = (Gene){moved.task, crane};
    }
    return a < b ? a : b;
}

/* Leaves the best genes in `current`. */
static void anneal(const Strip *strip, int low, int high, Candidate *current, Candidate *trial, Gene *best, u64 stream)
{
    const Prospect *prospect = strip->prospect;
    const size_t bytes = strip->count * sizeof(Gene);
    const i64 steps = prospect->effort * (strip->count < 20 ? strip->count * strip->count / 20 + 1 : 20);
    double least = play(strip, current, 0, NULL);
    memcpy(best, current->genes, bytes);
    for (i64 step = 0, agreed = 0; step < steps; step++) {
        memcpy(trial->genes, current->genes, bytes);
        const i32 first = mutate_genes(strip, low, high, trial->genes, &stream);
        if (first < 0)
            continue;
        copy_places(strip, trial, current, (i32)agreed, first);
        agreed = first;
        const double left = 1 - (double)step / steps, luck = draw_below(&stream, 1024) / 1024.0;
        const double value = play(strip, trial, first, NULL);
        ASSERT_SAME_COST(value, play(strip, trial, 0, NULL));
        if (value > current->value + prospect->heat * left * left * luck * luck)
            continue;
        const Candidate former = *current;
        *current = *trial;
        *trial = former;
        if (current->value < least) {
            least = current->value;
            memcpy(best, current->genes, bytes);
        }
    }
    memcpy(current->genes, best, bytes);
}

/* The genes of all cranes, in the order in which they go. */
typedef struct {
    Gene *genes, *spare;
    i64 *starts;       /* by task */
    i32 *row, *memory; /* to put predecessors first */
} Orders;

static void take_strip(Strip *strip, int low, int high, const Gene *all, Candidate *current)
{
    strip->low = low > 0 ? low - 1 : 0;
    strip->high = high + 1 < strip->block.cranes ? high + 1 : strip->block.cranes - 1;
    strip->count = 0;
    for (const Gene *gene = all; gene < all + strip->block.tasks; gene++) {
        const int is_seen = gene->crane >= strip->low && gene->crane <= strip->high;
        strip->place_of[gene->task] = is_seen ? strip->count : -1;
        if (is_seen)
            current->genes[strip->count++] = *gene;
    }
}

/* Put a strip's genes back among the others, by their mean starts. Both lists keep their order, as precedence allows. */
static void merge(const Strip *strip, Candidate *found, const Orders *orders)
{
    const i32 tasks = strip->block.tasks;
    const Gene *all = orders->genes;
    play(strip, found, 0, orders->starts);
    for (i32 i = 0, own = 0, other = 0; i < tasks; i++) {
        while (other < tasks && strip->place_of[all[other].task] >= 0)
            other++;
        const int is_own = other == tasks
            || (own < strip->count && orders->starts[found->genes[own].task] <= orders->starts[all[other].task]);
        const Gene gene = is_own ? found->genes[own++] : all[other++];
        orders->spare[orders->row[i] = gene.task] = gene;
    }
    defer_row(&strip->block, orders->row, orders->memory, orders->row + tasks);
    for (i32 i = 0; i < tasks; i++)
        orders->genes[i] = orders->spare[orders->row[tasks + i]];
}

/* Each lane gets a sampled future; or all get the one that is `expected`. */
static void look_at(Strip *strip, int expected, Candidate *candidate)
{
#define READ_TIMES(to, from) for (int f = 0; f < FUTURES; f++) to.each[f] = from[expected ? 0 : 1 + f]
    for (i32 task = 0; task < strip->block.tasks; task++) {
        const Coming *coming = strip->prospect->tasks + task;
        READ_TIMES(strip->drawn[task].arrival, coming->arrival);
        READ_TIMES(strip->drawn[task].earliest, coming->earliest);
        READ_TIMES(strip->drawn[task].longer, coming->longer);
        READ_TIMES(strip->drawn[task].longer_pick, coming->longer_pick);
    }
    memset(strip->first_stop, -1, sizeof strip->first_stop);
    for (i32 i = 0; i < strip->prospect->stop_count; i++) {
        const Stood *stood = strip->prospect->stops + i;
        i32 *last = strip->first_stop + stood->crane;
        *last = visit(candidate->stops, i, *last, stood->position - stood->crane * strip->block.spacing);
        candidate->stops[i].kind = (u64)stood->kind < (u64)strip->block.kinds ? (i32)stood->kind : NO_KIND(&strip->block);
        READ_TIMES(candidate->stops[i].end, stood->end);
    }
}

static Candidate new_candidate(Arena *arena, size_t tasks, size_t stops)
{
    return (Candidate){arena_take(arena, tasks, sizeof(Gene)), arena_take_aligned(arena, (stops + 2 * tasks) * sizeof(Visited)),
                       arena_take(arena, tasks + 1, sizeof(Cost)), 0};
}

int ENTRY(foresee_real)(const Model *model, const Prospect *prospect, i32 *genes, i64 *starts);

int OWN_ENTRY(foresee)(const Model *model, const Prospect *prospect, i32 *genes, i64 *starts)
{
    if (!IS_REAL && model->terms.features & REAL_CRANES)
        return ENTRY(foresee_real)(model, prospect, genes, starts);
    Arena arena = {0};
    /* A strip does not see predecessors outside it, which misleads it where most tasks have one. */
    const int is_chained = 3 * model->terms.pairs > model->terms.tasks;
    const i32 cranes = (i32)model->terms.cranes, width = cranes <= STRIP + 1 || is_chained ? cranes : STRIP;
    const size_t tasks = model->terms.tasks, stops = prospect->stop_count;
    Strip strip = {block_in(model), prospect, arena_take_aligned(&arena, tasks * sizeof(Drawn)),
                   .place_of = arena_take(&arena, tasks, sizeof(i32))};
    Candidate current = new_candidate(&arena, tasks, stops), trial = new_candidate(&arena, tasks, stops);
    const Orders orders = {(Gene *)genes, arena_take(&arena, tasks, sizeof(Gene)), starts,
                           arena_take(&arena, 2 * tasks, sizeof(i32)), arena_take(&arena, DEFERRAL_COLUMNS * tasks, sizeof(i32))};
    if (arena.failed)
        return arena_free(&arena);
    const u32 mode = enter_lanes();
    look_at(&strip, 0, &current);
    look_at(&strip, 0, &trial);
    take_strip(&strip, 0, cranes - 1, orders.genes, &current);
    merge(&strip, &current, &orders);
    for (int pass = 0; prospect->effort > 0 && pass < 1 + (width < cranes); pass++)
        for (int low = -pass * STRIP / 2; low < cranes; low += width) {
            take_strip(&strip, low, low + width - 1, orders.genes, &current);
            if (!strip.count)
                continue;
            anneal(&strip, low, low + width - 1, &current, &trial, orders.spare, stream_of(prospect->seed, pass, low + STRIP));
            merge(&strip, &current, &orders);
        }
    look_at(&strip, 1, &current);
    take_strip(&strip, 0, cranes - 1, orders.genes, &current);
    play(&strip, &current, 0, starts);
    leave_lanes(mode);
    return arena_free(&arena);
}
