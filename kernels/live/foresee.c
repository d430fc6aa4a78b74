/* The dispatcher's search: it anneals the order and the cranes of the coming tasks, and plays each candidate on all
   sampled futures at once. A candidate's conflicts are the same in every future, so only its times are vectors.
   Many cranes are taken a strip at a time. ycs_fast/live/foresight.py is the other side. */
#include <string.h>

#include "kernels.h"
#include "support/random.h"

#define STRIP 4
#define IMPOSSIBLE 1e300
#define BROKEN_PROMISE 1e12 /* the price of a committed task that is not in its place */
#define EACH_FUTURE for (int f = 0; f < FUTURES; f++)

typedef struct {
    i32 task, crane;
} Gene;

/* A stop, with the crane's stop before it, and the highest and lowest spot of all its stops so far. */
typedef struct {
    float end[FUTURES], spot, highest, lowest;
    i32 before;
} Visited;

/* A candidate. Its stops are the given ones and then two for each gene; costs and genes are by place. */
typedef struct {
    Gene *genes;
    Visited *stops;
    float (*costs)[FUTURES], (*starts)[FUTURES];
    double value;
} Candidate;

typedef struct {
    const Prospect *prospect;
    i32 count, low, high;             /* the genes of the strip, and the cranes that it sees */
    i32 first_stop[MAX_CRANES];       /* the last of the given stops */
    i32 *place_of;                    /* by task; -1 outside the strip */
} Strip;

INLINE void hold_back(float *restrict time, const float *restrict until, float lag)
{
    EACH_FUTURE time[f] = time[f] > until[f] + lag ? time[f] : until[f] + lag;
}

INLINE float distance(float a, float b) { return a > b ? a - b : b - a; }

INLINE int clashes(const Prospect *prospect, int side, float other_spot, float spot)
{
    const float overlap = side > 0 ? other_spot - spot : spot - other_spot;
    return overlap > 0 || (overlap == 0 && !prospect->spacing);
}

INLINE i32 visit(Visited *stops, i32 index, i32 before, float spot)
{
    Visited *stop = stops + index;
    stop->spot = spot;
    stop->before = before;
    stop->highest = before >= 0 && stops[before].highest > spot ? stops[before].highest : spot;
    stop->lowest = before >= 0 && stops[before].lowest < spot ? stops[before].lowest : spot;
    return index;
}

/* Of each other crane's stops, only the latest that is in the way counts. */
INLINE void wait_for_others(const Strip *strip, const Visited *stops, const i32 *latest, int c, float spot,
                            const float *lead, float *restrict start)
{
    for (int v = strip->low; v <= strip->high; v++) {
        i32 at = latest[v];
        if (v == c || at < 0 || !clashes(strip->prospect, c - v, v < c ? stops[at].highest : stops[at].lowest, spot))
            continue;
        while (at >= 0 && !clashes(strip->prospect, c - v, stops[at].spot, spot))
            at = stops[at].before;
        if (at < 0)
            continue;
        float until[FUTURES];
        EACH_FUTURE until[f] = stops[at].end[f] - (lead ? lead[f] : 0);
        hold_back(start, until, distance(stops[at].spot, spot) * strip->prospect->travel);
    }
}

/* A break counts as in the way of the whole task, which is near enough to choose by. */
INLINE void avoid_breaks(const Prospect *prospect, int c, float spot, float to_spot, const float *length, float *restrict start)
{
    for (const Pause *pause = prospect->pauses; pause < prospect->pauses + prospect->pause_count; pause++) {
        const int side = c - (int)pause->crane;
        const float own = pause->slot - pause->crane * prospect->spacing;
        const int is_parked = pause->slot == pause->slot;
        if (side && !(is_parked && (clashes(prospect, side, own, spot) || clashes(prospect, side, own, to_spot))))
            continue;
        const float from = pause->from - (is_parked ? distance(own, to_spot) * prospect->travel : 0);
        const float to = pause->to + (is_parked ? distance(own, spot) * prospect->travel : 0);
        EACH_FUTURE start[f] = start[f] + length[f] > from && start[f] < to ? to : start[f];
    }
}

INLINE float beyond(float time, float limit) { return time > limit ? time - limit : 0; }

/* Time the genes from `first` on; those before it are timed already. */
static double play(const Strip *strip, Candidate *candidate, i32 first)
{
    const Prospect *prospect = strip->prospect;
    Visited *stops = candidate->stops;
    i32 latest[MAX_CRANES], done[MAX_CRANES];
    double extras = 0;
    for (int c = strip->low; c <= strip->high; c++)
        latest[c] = strip->first_stop[c], done[c] = 0;
    for (i32 i = 0; prospect->pair_count && i < strip->count; i++)
        strip->place_of[candidate->genes[i].task] = i;
    for (i32 i = 0; i < strip->count; i++) {
        const i32 index = candidate->genes[i].task, c = candidate->genes[i].crane, own = prospect->stop_count + 2 * i;
        const Coming *task = prospect->tasks + index;
        extras += task->rank >= 0 && task->rank != done[c] ? BROKEN_PROMISE : 0;
        extras += !done[c]++ && prospect->cranes[c].told >= 0 && prospect->cranes[c].told != index ? prospect->calm : 0;
        if (i < first) {
            latest[c] = own + 1;
            continue;
        }
        const float spot = task->slot - c * prospect->spacing, to_spot = task->to_slot - c * prospect->spacing;
        const float carry = distance(spot, to_spot) * prospect->travel, way = latest[c] < 0 ? 0 : distance(stops[latest[c]].spot, spot);
        float start[FUTURES], length[FUTURES], lead[FUTURES] = {0};
        EACH_FUTURE start[f] = task->arrival[f], length[f] = task->duration[f] + carry;
        if (done[c] == 1)
            hold_back(start, prospect->cranes[c].ready, 0);
        if (latest[c] >= 0)
            hold_back(start, stops[latest[c]].end, way * prospect->travel);
        for (const i32 *pair = prospect->pairs; task->is_bound && pair < prospect->pairs + 2 * prospect->pair_count; pair += 2) {
            const i32 place = pair[1] == index ? strip->place_of[pair[0]] : -1;
            if (place >= i)
                return candidate->value = IMPOSSIBLE;
            if (place >= 0)
                hold_back(start, stops[prospect->stop_count + 2 * place + 1].end, 0);
        }
        wait_for_others(strip, stops, latest, c, spot, NULL, start);
        if (spot != to_spot) {
            EACH_FUTURE lead[f] = task->duration[f] * task->pick_share + carry;
            wait_for_others(strip, stops, latest, c, to_spot, lead, start);
        }
        avoid_breaks(prospect, c, spot, to_spot, length, start);
        if (spot != to_spot) {
            latest[c] = visit(stops, own, latest[c], spot);
            EACH_FUTURE stops[own].end[f] = start[f] + lead[f] - carry;
        }
        latest[c] = visit(stops, own + 1, latest[c], to_spot);
        float cost[FUTURES];
        EACH_FUTURE cost[f] = task->wait_price * (start[f] - task->arrival[f]) + prospect->travel_price * way;
        if (task->late_price || task->overrun_price)
            EACH_FUTURE cost[f] += task->late_price * beyond(start[f] + length[f], task->due)
                                   + task->overrun_price * beyond(start[f] + length[f], task->deadline);
        EACH_FUTURE cost[f] += candidate->costs[i][f], length[f] += start[f];
        memcpy(candidate->costs[i + 1], cost, sizeof cost);
        memcpy(candidate->starts[i], start, sizeof start);
        memcpy(stops[own + 1].end, length, sizeof length);
    }
    float last[FUTURES] = {0}, total[FUTURES];
    memcpy(total, candidate->costs[strip->count], sizeof total);
    for (int c = strip->low; c <= strip->high; c++)
        if (latest[c] >= 0) {
            hold_back(last, stops[latest[c]].end, 0);
            EACH_FUTURE total[f] += prospect->cranes[c].end_price * stops[latest[c]].end[f];
        }
    double sum = 0;
    EACH_FUTURE sum += total[f] + prospect->makespan_price * last[f];
    return candidate->value = sum / FUTURES + extras;
}

static void copy_places(const Prospect *prospect, Candidate *to, const Candidate *from, i32 first, i32 last)
{
    if (last <= first)
        return;
    const i32 stop = prospect->stop_count + 2 * first, count = last - first;
    memcpy(to->stops + stop, from->stops + stop, 2 * count * sizeof(Visited));
    memcpy(to->costs + first + 1, from->costs + first + 1, count * sizeof *to->costs);
}

INLINE int may_do(const Strip *strip, i32 task, int crane)
{
    return crane >= strip->low && crane <= strip->high && strip->prospect->able[task] >> crane & 1;
}

/* Move a task to where a near crane has another, or let the two change places. Returns the first place that
   differs, or -1. The tasks of the cranes beside the strip stay theirs. */
static i32 mutate_genes(const Strip *strip, int low, int high, Gene *genes, u64 *stream)
{
    const i32 a = (i32)draw_below(stream, strip->count), kind = (i32)draw_below(stream, 8);
    Gene moved = genes[a];
    const int crane = moved.crane + (kind < 4 ? 0 : 2 * (int)draw_below(stream, 2) - 1);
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

/* A merge may have put a task before its predecessor in another strip; then nothing is tried, and Python mends it.
   Leaves the best genes in `best`, and `current` timed for them. */
static void anneal(const Strip *strip, int low, int high, Candidate *current, Candidate *trial, Gene *best, u64 stream)
{
    const Prospect *prospect = strip->prospect;
    const size_t bytes = strip->count * sizeof(Gene);
    const i64 steps = (i64)prospect->effort * (strip->count < 20 ? strip->count * strip->count / 20 + 1 : 20);
    double least = play(strip, current, 0);
    memcpy(best, current->genes, bytes);
    for (i64 step = 0, agreed = 0; step < steps && least < IMPOSSIBLE; step++) {
        memcpy(trial->genes, current->genes, bytes);
        const i32 first = mutate_genes(strip, low, high, trial->genes, &stream);
        if (first < 0)
            continue;
        copy_places(prospect, trial, current, (i32)agreed, first);
        agreed = first;
        const double left = 1 - (double)step / steps, luck = draw_below(&stream, 1024) / 1024.0;
        if (play(strip, trial, first) > current->value + prospect->heat * left * left * luck * luck)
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
    play(strip, current, 0);
}

/* Put a strip's genes back among the others, by their mean starts. Both lists keep their order. */
static void merge(const Strip *strip, const Candidate *found, Gene *all, float *turn, Gene *spare)
{
    const Prospect *prospect = strip->prospect;
    i32 own = 0, other = 0;
    for (i32 i = 0; i < strip->count; i++) {
        float sum = 0;
        EACH_FUTURE sum += found->starts[i][f];
        turn[found->genes[i].task] = sum / FUTURES;
    }
    for (i32 i = 0; i < prospect->task_count; i++) {
        while (other < prospect->task_count && strip->place_of[all[other].task] >= 0)
            other++;
        const int is_own = other == prospect->task_count || (own < strip->count && turn[found->genes[own].task] <= turn[all[other].task]);
        spare[i] = is_own ? found->genes[own++] : all[other++];
    }
    memcpy(all, spare, prospect->task_count * sizeof(Gene));
}

static Candidate new_candidate(Arena *arena, const Prospect *prospect)
{
    const size_t count = prospect->task_count;
    return (Candidate){arena_take(arena, count, sizeof(Gene)), arena_take(arena, prospect->stop_count + 2 * count, sizeof(Visited)),
                       arena_take(arena, count + 1, sizeof(float[FUTURES])), arena_take(arena, count, sizeof(float[FUTURES])), 0};
}

static void take_strip(Strip *strip, int low, int high, const Gene *all, Candidate *current)
{
    strip->low = low > 0 ? low - 1 : 0;
    strip->high = high + 1 < strip->prospect->crane_count ? high + 1 : strip->prospect->crane_count - 1;
    strip->count = 0;
    for (const Gene *gene = all; gene < all + strip->prospect->task_count; gene++) {
        const int is_seen = gene->crane >= strip->low && gene->crane <= strip->high;
        strip->place_of[gene->task] = is_seen ? strip->count : -1;
        if (is_seen)
            current->genes[strip->count++] = *gene;
    }
}

int ycs_foresee(const Prospect *prospect, i32 *genes)
{
    Arena arena = {0};
    const i32 cranes = prospect->crane_count;
    Strip strip = {prospect, 0, 0, 0, {0}, arena_take(&arena, prospect->task_count, sizeof(i32))};
    Candidate current = new_candidate(&arena, prospect), trial = new_candidate(&arena, prospect);
    Gene *all = (Gene *)genes, *spare = arena_take(&arena, prospect->task_count, sizeof(Gene));
    float *turn = arena_take(&arena, prospect->task_count, sizeof(float));
    if (arena.failed)
        return arena_free(&arena);
    memset(strip.first_stop, -1, sizeof strip.first_stop);
    for (i32 i = 0; i < prospect->stop_count; i++) {
        const Stood *stood = prospect->stops + i;
        const i32 c = prospect->stop_cranes[i];
        strip.first_stop[c] = visit(current.stops, i, strip.first_stop[c], stood->slot - c * prospect->spacing);
        memcpy(current.stops[i].end, stood->end, sizeof stood->end);
        trial.stops[i] = current.stops[i];
    }
    take_strip(&strip, 0, cranes - 1, all, &current);
    play(&strip, &current, 0);
    merge(&strip, &current, all, turn, spare);
    const int width = cranes <= STRIP + 1 ? cranes : STRIP;
    for (int pass = 0; pass < 1 + (width < cranes); pass++)
        for (int low = -pass * STRIP / 2; low < cranes; low += width) {
            take_strip(&strip, low, low + width - 1, all, &current);
            if (!strip.count)
                continue;
            anneal(&strip, low, low + width - 1, &current, &trial, spare, stream_of(prospect->seed, pass, low + STRIP));
            merge(&strip, &current, all, turn, spare);
        }
    return arena_free(&arena);
}
