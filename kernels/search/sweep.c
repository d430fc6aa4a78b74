/* Beam search for a one-way sweep that ends by a target time.

   Cranes are counted here in the direction of the sweep. All of them pass over the block side by
   side, so a task meets the last crane first; each in turn takes it or leaves it to those behind.
   A task's key is its position less the spacing of the cranes before its own, and a time less a key
   is a "level". A task starts at the highest level among its crane and the cranes ahead. */
#include "rule/single.h"
#include "search/beam.h"

#define CLOSED (NEVER / 2) /* the level of a crane that can take nothing more */

/* A state is `stride` words: a level a crane; one bit for each open task that is done; the work
   for which each crane is the next chance; and its place in the trail. Twins agree in the first two. */
typedef struct {
    Block block;
    const i32 *route;
    int cranes, mirrored, done_words, stride;
    i64 target;
    double lean;
    u64 seed;
    i32 *rank;                                        /* by task: its place in the route */
    i64 *shortest;                                    /* by place: the least duration from there on */
    i32 next[MAX_CRANES];                             /* by crane: the place it meets next */
    i64 zone_first[MAX_CRANES], zone_last[MAX_CRANES]; /* by crane: the keys of an equal share of the work */
    /* By crane, for the present layer: its spare time is `top` less its level, but at most `most`.
       The likely values also charge the travel to cover its zone. */
    i64 top[MAX_CRANES], most[MAX_CRANES], likely_top[MAX_CRANES], likely_most[MAX_CRANES], least[MAX_CRANES];
    i64 *states, *children;
    Ranked *ranked;
    i64 *started;                                     /* by child: when it started the task, or -1 */
    i32 count, child_count;
    Twins twins;
    Trail trail;
} Sweep;

INLINE int real_crane(const Sweep *sweep, int k) { return crane_as_seen(&sweep->block, sweep->mirrored, k); }

INLINE i64 key_at(const Sweep *sweep, i64 position, int k)
{
    return as_seen(sweep->mirrored, position - sweep->block.spacing * real_crane(sweep, k));
}

INLINE i64 key_of(const Sweep *sweep, i32 place, int k)
{
    return key_at(sweep, position_of(&sweep->block, sweep->route[place]), k);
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

/* The crane whose next meeting comes first. At one key, cranes in one slot go from the front. */
static int next_crane(const Sweep *sweep)
{
    int chosen = -1;
    i64 least = NEVER;
    for (int k = 0; k < sweep->cranes; k++) {
        if (sweep->next[k] == sweep->block.tasks)
            continue;
        const i64 key = key_of(sweep, sweep->next[k], k);
        if (key < least || (key == least && !sweep->block.spacing)) {
            least = key;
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
    const i64 here = key_of(sweep, sweep->next[k], k) & block->rail.moving;
    const i64 stand = key_at(sweep, stand_of(block, crane), k) & block->rail.moving;
    const i64 entry = larger(here, sweep->zone_first[k]), exit = larger(entry, sweep->zone_last[k]);
    const i64 available = sweep->target - block->ready[crane];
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
    i64 *child = sweep->children + (size_t)sweep->child_count * sweep->stride;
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
        slack += (fits ? spare : 0) - work[k];
        likely_slack += (fits ? likely : smaller(0, likely - spare)) - work[k];
        if (slack < 0)
            return;
        behind += slack;
        hash = hash_more(hash, child[k]);
    }
    for (int w = 0; w < sweep->done_words; w++)
        hash = hash_more(hash, child[cranes + w]);
    hash = scramble(hash);
    Bucket *bucket = twins_find(&sweep->twins, hash);
    if (bucket->era == sweep->twins.era
        && !memcmp(child, sweep->children + (size_t)bucket->index * sweep->stride,
            (cranes + sweep->done_words) * sizeof(i64)))
        return;
    *bucket = (Bucket){hash, sweep->child_count, sweep->twins.era};
    /* Spare time is worth more on the cranes ahead, since what they do holds up the cranes behind. */
    const double lot = sweep->seed ? (u32)hash / 4294967296.0 : 0;
    sweep->started[sweep->child_count] = started;
    sweep->ranked[sweep->child_count] =
        (Ranked){sweep->lean * behind / cranes - likely_slack + lot, sweep->child_count};
    sweep->child_count++;
}

INLINE i64 *copy_to_child(const Sweep *sweep, const i64 *state)
{
    return memcpy(sweep->children + (size_t)sweep->child_count * sweep->stride, state, sweep->stride * sizeof(i64));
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
    const i64 duration = block->length[task], key = key_of(sweep, place, k) & block->rail.moving;
    const int crane = real_crane(sweep, k);
    const i64 head = after_stands(block, task_on(block, task, crane), crane, release_of(block, task));
    const int may_leave = may_be_left_by(sweep, task, k);
    sweep->child_count = 0;
    sweep->twins.era++;
    for (i32 i = 0; i < sweep->count; i++) {
        const i64 *state = sweep->states + (size_t)i * sweep->stride;
        if (is_done(sweep, state, place)) {
            i64 *child = copy_to_child(sweep, state);
            if (k == 0)
                flip_done(sweep, child, place);
            offer(sweep, -1);
            continue;
        }
        const i64 start = larger(state[k] + key, head);
        if (may_take && start + duration <= sweep->target && !awaits_predecessor(sweep, state, task)) {
            i64 *child = copy_to_child(sweep, state);
            for (int j = 0; j <= k; j++)
                child[j] = larger(child[j], start + duration - key);
            child[work + k] -= duration;
            if (k > 0)
                flip_done(sweep, child, place);
            offer(sweep, start);
        }
        if (may_leave && state[k - 1] + key + duration <= sweep->target) {
            i64 *child = copy_to_child(sweep, state);
            child[work + k] -= duration;
            child[work + k - 1] += duration;
            offer(sweep, -1);
        }
    }
}

static int run(Sweep *sweep, i32 width, const i32 *halt, Plan *plan, Outcome *outcome)
{
    const int link = sweep->stride - 1;
    int exhaustive = 1;
    for (int k; sweep->count && (k = next_crane(sweep)) >= 0;) {
        if (READ_FLAG(halt))
            return DONE;
        const i32 place = sweep->next[k]++;
        update_limits(sweep, k);
        expand(sweep, place, k);
        sweep->count = smaller(sweep->child_count, width);
        if (sweep->child_count > width) {
            select_least(sweep->ranked, sweep->child_count, width);
            exhaustive = 0;
        }
        if (!trail_reserve(&sweep->trail, sweep->count))
            return NO_MEMORY;
        for (i32 i = 0; i < sweep->count; i++) {
            const i32 child = sweep->ranked[i].index;
            i64 *state = sweep->states + (size_t)i * sweep->stride;
            memcpy(state, sweep->children + (size_t)child * sweep->stride, sweep->stride * sizeof(i64));
            if (sweep->started[child] >= 0)
                state[link] = trail_add(&sweep->trail, state[link], sweep->route[place], real_crane(sweep, k),
                                        sweep->started[child]);
        }
    }
    outcome->exhaustive = exhaustive;
    if ((outcome->found = sweep->count > 0))
        trail_write(&sweep->trail, (i32)sweep->states[link], plan);
    return DONE;
}

/* Enough words, and a power of two, for the tasks between the first crane and the last. */
static int words_for_open_tasks(const Sweep *sweep)
{
    int words = 1;
    for (i32 low = 0, high = 0; high < sweep->block.tasks; high++) {
        while (low < high && key_of(sweep, low, 0) < key_of(sweep, high, sweep->cranes - 1))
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
    i64 work = 0, before = 0, shortest = NEVER;
    for (i32 place = block->tasks - 1; place >= 0; place--) {
        sweep->rank[sweep->route[place]] = place;
        work += block->length[sweep->route[place]];
        sweep->shortest[place] = shortest = smaller(shortest, block->length[sweep->route[place]]);
    }
    for (i32 k = 0, place = 0; k < cranes; k++) {
        sweep->zone_first[k] = key_of(sweep, place, k) & block->rail.moving;
        while (place < block->tasks - 1
            && before + block->length[sweep->route[place]] <= (double)work * (k + 1) / cranes)
            before += block->length[sweep->route[place++]];
        sweep->zone_last[k] = key_of(sweep, place, k) & block->rail.moving;
        update_limits(sweep, k);
        sweep->states[k] = -CLOSED;
    }
    sweep->states[sweep->stride - 2] = work;
    sweep->states[sweep->stride - 1] = -1;
    sweep->count = 1;
}

int ycs_sweep(const Model *model, const i32 *route, int mirrored, i64 target, i32 width, double lean, u64 seed,
              const i32 *halt, Plan *plan, Outcome *outcome)
{
    Sweep sweep = {.block = block_in(model), .route = route, .cranes = (int)model->terms.cranes,
                   .mirrored = mirrored, .target = target, .lean = lean, .seed = seed};
    Arena arena = {0};
    sweep.done_words = words_for_open_tasks(&sweep);
    sweep.stride = 2 * sweep.cranes + sweep.done_words + 1;
    sweep.rank = arena_take(&arena, model->terms.tasks, sizeof(i32));
    sweep.shortest = arena_take(&arena, model->terms.tasks, sizeof(i64));
    sweep.states = arena_take(&arena, width, sweep.stride * sizeof(i64));
    sweep.children = arena_take(&arena, 2 * width, sweep.stride * sizeof(i64));
    sweep.ranked = arena_take(&arena, 2 * width, sizeof(Ranked));
    sweep.started = arena_take(&arena, 2 * width, sizeof(i64));
    sweep.twins = twins_for(&arena, 2 * width);
    int status = NO_MEMORY;
    if (!arena.failed) {
        begin(&sweep);
        status = run(&sweep, width, halt, plan, outcome);
    }
    free(sweep.trail.steps);
    arena_free(&arena);
    return status;
}
