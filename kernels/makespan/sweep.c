/* Beam search for a one-way sweep that ends by a target time.

   Cranes are counted here in the direction of the sweep. All of them pass over the block side by
   side, so a task meets the last crane first; each in turn takes it or leaves it to those behind.
   A task's spot is its position less the spacing of the cranes before its own, and a time less a spot
   is a "level". A task starts at the highest level among its crane and the cranes ahead.

   An overhead counts as work of the first task in each slot. That is too little where cranes share a slot, so the
   caller times the schedule anew. */
#include "rule/single.h"
#include "support/beam.h"

#define CLOSED (NEVER / 2) /* the level of a crane that can take nothing more */

/* Every task placed by a state that survived, each with a link to the one before. */
typedef struct {
    i64 start;
    i32 earlier, task_and_crane;
} Step;

typedef struct {
    Step *steps;
    i32 count, capacity;
} Trail;

INLINE int trail_reserve(Trail *trail, i32 more)
{
    const i64 needed = (i64)trail->count + more;
    if (needed <= trail->capacity)
        return 1;
    Step *grown = needed < 1 << 29 ? realloc(trail->steps, 2 * needed * sizeof(Step)) : NULL;
    if (grown)
        *trail = (Trail){grown, trail->count, 2 * needed};
    return grown != NULL;
}

INLINE i32 trail_add(Trail *trail, i32 earlier, i32 task, int crane, i64 start)
{
    trail->steps[trail->count] = (Step){start, earlier, task << CRANE_BITS | crane};
    return trail->count++;
}

INLINE void trail_write(const Trail *trail, i32 last, Plan *plan)
{
    for (; last >= 0; last = trail->steps[last].earlier) {
        const Step *step = trail->steps + last;
        plan->start[step->task_and_crane >> CRANE_BITS] = step->start;
        plan->crane[step->task_and_crane >> CRANE_BITS] = step->task_and_crane & (MAX_CRANES - 1);
    }
}

/* A state is `stride` words: a level a crane; one bit for each open task that is done; the work
   for which each crane is the next chance; when it started the layer's task, or -1; and its place in the
   trail. Twins agree in the first two. */
typedef struct {
    Block block;
    const i32 *route;
    int cranes, mirrored, done_words, stride;
    i64 target;
    double rear_bias;
    u64 seed;
    i32 *rank;                                        /* by task: its place in the route */
    i64 *shortest;                                    /* by place: the least duration from there on */
    i32 next[MAX_CRANES];                             /* by crane: the place it meets next */
    i64 zone_first[MAX_CRANES], zone_last[MAX_CRANES]; /* by crane: the spots of an equal share of the work */
    /* By crane, for the present layer: its spare time is `top` less its level, but at most `most`.
       The likely values also charge the travel to cover its zone. */
    i64 top[MAX_CRANES], most[MAX_CRANES], likely_top[MAX_CRANES], likely_most[MAX_CRANES], least[MAX_CRANES];
    double speed[MAX_CRANES]; /* by crane: the work that it does in a tick, where cranes differ */
    Pool going, next_layer;
    i64 *child; /* the one in hand */
    int confused; /* whether two states that differ have had one hash, on which no proof may rest */
    Trail trail;
} Sweep;

INLINE int real_crane(const Sweep *sweep, int k) { return crane_as_seen(&sweep->block, sweep->mirrored, k); }

INLINE i64 spot_at(const Sweep *sweep, i64 position, int k)
{
    return as_seen(sweep->mirrored, position - sweep->block.spacing * real_crane(sweep, k));
}

INLINE i64 spot_of(const Sweep *sweep, i32 place, int k)
{
    return spot_at(sweep, position_of(&sweep->block, sweep->route[place]), k);
}

INLINE i64 overhead_at(const Sweep *sweep, i32 place)
{
    const Block *block = &sweep->block;
    const int moves_on = !place || position_of(block, sweep->route[place]) != position_of(block, sweep->route[place - 1]);
    return moves_on ? block->rail.overhead : 0;
}

/* In ticks of the quickest crane. */
INLINE i64 work_at(const Sweep *sweep, i32 place)
{
    return least_length(&sweep->block, sweep->route[place]) + overhead_at(sweep, place);
}

INLINE i64 work_within(const Sweep *sweep, int k, i64 time)
{
    return sweep->block.features & HAS_FACTORS ? (i64)((double)time * sweep->speed[k]) : time;
}

INLINE int reaches(const Sweep *sweep, i32 task, int k)
{
    return can_do(&sweep->block, task, real_crane(sweep, k));
}

INLINE int may_be_left_by(const Sweep *sweep, i32 task, int k)
{
    while (k-- > 0)
        if (reaches(sweep, task, k))
            return 1;
    return 0;
}

INLINE int is_done(const Sweep *sweep, const i64 *state, i32 place)
{
    return (u64)state[sweep->cranes + ((place >> 6) & (sweep->done_words - 1))] >> (place & 63) & 1;
}

INLINE void flip_done(const Sweep *sweep, i64 *state, i32 place)
{
    state[sweep->cranes + ((place >> 6) & (sweep->done_words - 1))] ^= (i64)(1ULL << (place & 63));
}

/* The crane whose next meeting comes first. At one spot, cranes in one slot go from the front. */
static int next_crane(const Sweep *sweep)
{
    int chosen = -1;
    i64 least = NEVER;
    for (int k = 0; k < sweep->cranes; k++) {
        if (sweep->next[k] == sweep->block.tasks)
            continue;
        const i64 spot = spot_of(sweep, sweep->next[k], k);
        if (spot < least || (spot == least && !sweep->block.spacing)) {
            least = spot;
            chosen = k;
        }
    }
    return chosen;
}

static void update_limits(Sweep *sweep, int k)
{
    const Block *block = &sweep->block;
    if (sweep->next[k] == block->tasks) {
        sweep->top[k] = sweep->likely_top[k] = sweep->most[k] = sweep->likely_most[k] = 0;
        sweep->least[k] = NEVER;
        return;
    }
    const int crane = real_crane(sweep, k);
    const i64 here = passing_time(block->rail, spot_of(sweep, sweep->next[k], k));
    const i64 stand = passing_time(block->rail, spot_at(sweep, stand_of(block, crane), k));
    const i64 entry = larger(here, sweep->zone_first[k]), exit = larger(entry, sweep->zone_last[k]);
    const i64 available = sweep->target - block->ready[crane] + (has_stand(block, crane) ? 0 : block->rail.overhead);
    sweep->least[k] = sweep->shortest[sweep->next[k]];
    sweep->top[k] = sweep->target - here;
    sweep->most[k] = available - (has_stand(block, crane) ? larger(0, here - stand) : 0);
    sweep->likely_top[k] = sweep->target - exit;
    sweep->likely_most[k] = available - (has_stand(block, crane) ? magnitude(entry - stand) : 0) - (exit - entry);
}

/* Keep the child just written unless its work cannot fit or it has a twin. */
static void offer(Sweep *sweep, i64 started)
{
    const int cranes = sweep->cranes;
    i64 *child = sweep->child;
    const i64 *work = child + cranes + sweep->done_words;
    i64 slack = 0, likely_slack = 0;
    double behind = 0;
    u64 hash = sweep->seed;
    int open = 0;
    for (int k = 0; k < cranes; k++) {
        const i64 spare = smaller(sweep->top[k] - child[k], sweep->most[k]);
        const i64 likely = smaller(sweep->likely_top[k] - child[k], sweep->likely_most[k]);
        const int fits = spare >= sweep->least[k];
        open |= fits;
        child[k] = open ? child[k] : CLOSED;
        slack += (fits ? work_within(sweep, k, spare) : 0) - work[k];
        likely_slack += work_within(sweep, k, fits ? likely : smaller(0, likely - spare)) - work[k];
        if (slack < 0)
            return;
        behind += slack;
        hash = hash_more(hash, child[k]);
    }
    for (int w = 0; w < sweep->done_words; w++)
        hash = hash_more(hash, child[cranes + w]);
    hash = scramble(hash);
    const i64 *twin = pool_twin(&sweep->next_layer, hash);
    if (twin) {
        sweep->confused |= memcmp(child, twin, (cranes + sweep->done_words) * sizeof(i64)) != 0;
        return;
    }
    /* Spare time is worth more on the cranes ahead, since what they do holds up the cranes behind. */
    const double lot = sweep->seed ? (u32)hash / 4294967296.0 : 0;
    child[sweep->stride - 2] = started;
    /* A state has two children at most, so the pool has room for all. */
    memcpy(pool_admit(&sweep->next_layer, hash, sweep->rear_bias * behind / cranes - likely_slack + lot), child,
           sweep->next_layer.stride);
}

INLINE i64 *copy_to_child(const Sweep *sweep, const i64 *state)
{
    return memcpy(sweep->child, state, sweep->going.stride);
}

/* Only predecessors in the same slot are kept here; the decoder sees to the others. */
static int awaits_predecessor(const Sweep *sweep, const i64 *state, i32 task)
{
    const Block *block = &sweep->block;
    for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++) {
        const i32 other = block->predecessors[i], place = sweep->rank[other];
        if (position_of(block, other) == position_of(block, task) && place >= sweep->next[0] &&
            !is_done(sweep, state, place))
            return 1;
    }
    return 0;
}

/* Crane k meets the task at `place`: every state has it take the task, or leave it. */
static void expand(Sweep *sweep, i32 place, int k)
{
    const Block *block = &sweep->block;
    const i32 task = sweep->route[place];
    const int work = sweep->cranes + sweep->done_words, may_take = reaches(sweep, task, k);
    const int crane = real_crane(sweep, k);
    const i64 duration = length_on(block, task, crane), spot = passing_time(block->rail, spot_of(sweep, place, k));
    const i64 overhead = overhead_at(sweep, place), amount = work_at(sweep, place);
    const i64 head = after_stands(block, task_on(block, task, crane), crane, release_of(block, task));
    const int may_leave = may_be_left_by(sweep, task, k);
    pool_empty(&sweep->next_layer);
    for (i32 i = 0; i < sweep->going.count; i++) {
        const i64 *state = pool_state(&sweep->going, i);
        if (is_done(sweep, state, place)) {
            i64 *child = copy_to_child(sweep, state);
            if (k == 0)
                flip_done(sweep, child, place);
            offer(sweep, -1);
            continue;
        }
        const i64 start = larger(state[k] + spot + overhead, head);
        if (may_take && start + duration <= sweep->target && !awaits_predecessor(sweep, state, task)) {
            i64 *child = copy_to_child(sweep, state);
            for (int j = 0; j <= k; j++)
                child[j] = larger(child[j], start + duration - spot);
            child[work + k] -= amount;
            if (k > 0)
                flip_done(sweep, child, place);
            offer(sweep, start);
        }
        if (may_leave && state[k - 1] + spot + amount <= sweep->target) {
            i64 *child = copy_to_child(sweep, state);
            child[work + k] -= amount;
            child[work + k - 1] += amount;
            offer(sweep, -1);
        }
    }
}

static int run(Sweep *sweep, const i32 *halt, Plan *plan, Outcome *outcome)
{
    const int started = sweep->stride - 2, link = sweep->stride - 1;
    Pool *going = &sweep->going;
    for (int k; going->count && (k = next_crane(sweep)) >= 0;) {
        if (READ_FLAG(halt))
            return DONE;
        const i32 place = sweep->next[k]++;
        update_limits(sweep, k);
        expand(sweep, place, k);
        outcome->tried += going->count;
        pool_swap(going, &sweep->next_layer);
        pool_thin(going, going->width);
        if (!trail_reserve(&sweep->trail, going->count))
            return NO_MEMORY;
        for (i32 i = 0; i < going->count; i++) {
            i64 *state = pool_state(going, i);
            if (state[started] >= 0)
                state[link] = trail_add(&sweep->trail, state[link], sweep->route[place], real_crane(sweep, k),
                                        state[started]);
        }
    }
    outcome->exhaustive = !(sweep->confused || going->crowded || sweep->next_layer.crowded);
    if ((outcome->found = going->count > 0))
        trail_write(&sweep->trail, (i32)((i64 *)pool_state(going, 0))[link], plan);
    return DONE;
}

/* Enough words, and a power of two, for the tasks between the first crane and the last. */
static int words_for_open_tasks(const Sweep *sweep)
{
    int words = 1;
    for (i32 low = 0, high = 0; high < sweep->block.tasks; high++) {
        while (low < high && spot_of(sweep, low, 0) < spot_of(sweep, high, sweep->cranes - 1))
            low++;
        while (high - low + 1 > 64 * words)
            words *= 2;
    }
    return words;
}

static void begin(Sweep *sweep)
{
    const Block *block = &sweep->block;
    const int cranes = sweep->cranes;
    i64 *root = memset(pool_state(&sweep->going, 0), 0, sweep->going.stride), work = 0, before = 0, shortest = NEVER;
    for (i32 place = block->tasks - 1; place >= 0; place--) {
        sweep->rank[sweep->route[place]] = place;
        work += work_at(sweep, place);
        sweep->shortest[place] = shortest = smaller(shortest, least_length(block, sweep->route[place]));
    }
    double all = 0, so_far = 0;
    for (int k = 0; k < cranes; k++) {
        i64 longer = 0;
        for (i32 task = 0; block->features & HAS_FACTORS && task < block->tasks; task++)
            longer += length_on(block, task, real_crane(sweep, k)) - least_length(block, task);
        all += sweep->speed[k] = longer ? (double)work / (double)(work + longer) : 1;
    }
    for (i32 k = 0, place = 0; k < cranes; k++) {
        so_far += sweep->speed[k];
        sweep->zone_first[k] = passing_time(block->rail, spot_of(sweep, place, k));
        while (place < block->tasks - 1 && before + work_at(sweep, place) <= (double)work * so_far / all)
            before += work_at(sweep, place++);
        sweep->zone_last[k] = passing_time(block->rail, spot_of(sweep, place, k));
        update_limits(sweep, k);
        root[k] = -CLOSED;
    }
    root[sweep->stride - 3] = work;
    root[sweep->stride - 1] = -1;
    sweep->going.count = 1;
}

int ycs_sweep(const Model *model, const i32 *route, int mirrored, i64 target, i32 width, double rear_bias, u64 seed,
              const i32 *halt, Plan *plan, Outcome *outcome)
{
    Sweep sweep = {.block = block_in(model), .route = route, .cranes = (int)model->terms.cranes,
                   .mirrored = mirrored, .target = target, .rear_bias = rear_bias, .seed = seed};
    Arena arena = {0};
    sweep.done_words = words_for_open_tasks(&sweep);
    sweep.stride = 2 * sweep.cranes + sweep.done_words + 2;
    sweep.rank = arena_take(&arena, model->terms.tasks, sizeof(i32));
    sweep.shortest = arena_take(&arena, model->terms.tasks, sizeof(i64));
    sweep.child = arena_take(&arena, sweep.stride, sizeof(i64));
    sweep.going = pool_for(&arena, width, sweep.stride * sizeof(i64));
    sweep.next_layer = pool_for(&arena, width, sweep.stride * sizeof(i64));
    int status = NO_MEMORY;
    if (!arena.failed) {
        begin(&sweep);
        status = run(&sweep, halt, plan, outcome);
    }
    free(sweep.trail.steps);
    arena_free(&arena);
    return status;
}
