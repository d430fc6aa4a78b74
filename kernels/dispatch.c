/* Beam search over the decoder's own states: each layer starts one more task.

   A state's score is its cost so far, plus the least cost of each task that is due up next,
   plus a price on crane time that was not spent handling. */
#include "beam.h"

#define MOST_IN_VIEW 48

typedef struct {
    i64 first;  /* the place in the queue before which all tasks are done */
    u64 done;   /* the same for the 64 places from there on, one bit each */
    i64 last;   /* the latest start */
    i64 value;  /* of the objective */
    i64 work, link;
    double cost;
    i64 cranes[]; /* at, free and latest task, a crane each */
} State;

typedef struct {
    u64 hash;
    double score;
    i64 start;
    i32 parent, place, crane;
} Move;

/* A task that is not done yet, as one state sees it. */
typedef struct {
    i32 place, task, free_to_go;
    i64 earliest;
    double cost; /* if it starts then */
    i64 start[MAX_CRANES];
} Waiting;

typedef struct {
    Block block;
    const i32 *queue;
    i32 *rank;
    int cranes, in_view;
    i32 width, count, move_count;
    i64 ceiling;
    const double *prices;
    double caution, cutoff;
    size_t state_bytes;
    char *states, *children, *spares;
    Move *moves, *kept;
    Ranked *ranked;
    Waiting *waiting;
    Twins twins;
    Trail trail;
} Dispatch;

INLINE State *state_in(const Dispatch *search, char *memory, i32 index)
{
    return (State *)(memory + index * search->state_bytes);
}

INLINE int is_done(const State *state, i64 place)
{
    return place < state->first || (place - state->first < 64 && state->done >> (place - state->first) & 1);
}

/* Lateness that no schedule avoids is left out, so that states with different tasks done compare fairly. */
INLINE double cost_of(const Block *block, i32 task, i64 start)
{
    const i64 on_time = larger(block->due[task] - block->duration[task], block->release[task]);
    return (double)block->weight[task] * larger(0, start - on_time);
}

/* A task that is still waiting also counts for the slack that it has lost. */
INLINE double threat_of(const Dispatch *search, i32 task, i64 start)
{
    const Block *block = &search->block;
    return cost_of(block, task, start) + search->caution * block->weight[task] * (start - block->release[task]);
}

INLINE void mark_done(i64 *first, u64 *done, i32 place)
{
    for (*done |= 1ULL << (place - *first); *done & 1; *done >>= 1)
        ++*first;
}

static State *make_move(const Dispatch *search, const Move *move, State *child)
{
    const Block *block = &search->block;
    const i32 task = search->queue[move->place];
    const i64 end = move->start + block->duration[task];
    memcpy(child, state_in(search, search->states, move->parent), search->state_bytes);
    mark_done(&child->first, &child->done, move->place);
    child->last = move->start;
    child->value = value_after(block, child->value, task, end);
    child->work += block->duration[task];
    child->cost += cost_of(block, task, move->start);
    child->cranes[move->crane] = block->position[task];
    child->cranes[search->cranes + move->crane] = end;
    child->cranes[2 * search->cranes + move->crane] = task;
    return child;
}

/* The time before which a task cannot start on any crane. */
INLINE i64 floor_of(const Block *block, int cranes, const State *state, i32 task)
{
    const i64 *free = state->cranes + cranes, *latest = free + cranes;
    i64 floor = larger(state->last, block->release[task]);
    /* A predecessor that is done, and is no crane's latest task, ended before `last`. */
    for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
        for (int c = 0; c < cranes; c++)
            floor = latest[c] == block->predecessors[i] ? larger(floor, free[c]) : floor;
    return floor;
}

/* List the next tasks of the queue with their earliest starts. Returns how many. */
INLINE int survey(const Dispatch *search, int cranes, const State *state)
{
    const Block *block = &search->block;
    const i64 *at = state->cranes, *free = at + cranes;
    int count = 0;
    for (i32 place = state->first; place < block->tasks && count < search->in_view; place++) {
        if (is_done(state, place))
            continue;
        Waiting *entry = search->waiting + count++;
        const i32 task = search->queue[place];
        entry->place = place;
        entry->task = task;
        entry->free_to_go = place - state->first < 64;
        for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
            entry->free_to_go &= is_done(state, search->rank[block->predecessors[i]]);
        starts_on_all(block, cranes, block->features & PLAIN, at, free, block->position[task],
                      floor_of(block, cranes, state, task), entry->start);
        entry->earliest = NEVER;
        for (int c = 0; c < cranes; c++)
            entry->earliest = smaller(entry->earliest, entry->start[c]);
        entry->cost = threat_of(search, task, entry->earliest);
    }
    return count;
}

/* The earliest start of a waiting task once a task at `key` on `crane` has run from `start` to `end`. */
INLINE i64 earliest_after(const Dispatch *search, int cranes, const Waiting *entry, int crane, i64 key, i64 start,
    i64 end)
{
    const Block *block = &search->block;
    const i64 tightest = block->spacing ? -1 : 0;
    i64 earliest = NEVER, offset = block->position[entry->task] - key;
    for (int c = 0; c < cranes; c++, offset -= block->spacing) {
        const i64 clearance = c == crane ? tightest : c > crane ? offset : -offset;
        const i64 until = end + (magnitude(offset) & block->moving);
        earliest = smaller(earliest, raise_if_at_most(clearance, tightest, entry->start[c], until));
    }
    return larger(earliest, start);
}

/* Keep the best `width` moves. */
static void trim(Dispatch *search, Outcome *outcome)
{
    if (search->move_count <= search->width)
        return;
    outcome->exhaustive = 0;
    for (i32 i = 0; i < search->move_count; i++)
        search->ranked[i] = (Ranked){search->moves[i].score, i};
    select_least(search->ranked, search->move_count, search->width);
    search->cutoff = search->ranked[search->width - 1].score;
    search->move_count = search->width;
    search->twins.era++;
    Move *kept = search->kept;
    for (i32 i = 0; i < search->width; i++) {
        kept[i] = search->moves[search->ranked[i].index];
        *twins_find(&search->twins, kept[i].hash) = (Bucket){kept[i].hash, i, search->twins.era};
    }
    search->kept = search->moves;
    search->moves = kept;
}

/* States with the same tasks done and the same latest tasks count as twins, and the better one stays.
   In a complete search, twins also agree in their times. */
static u64 hash_of(const Dispatch *search, const State *state, const Move *move)
{
    const i64 *free = state->cranes + search->cranes, *latest = free + search->cranes;
    const i64 end = move->start + search->block.duration[search->queue[move->place]];
    i64 first = state->first;
    u64 done = state->done;
    mark_done(&first, &done, move->place);
    u64 hash = hash_more(scramble(first), done);
    for (int c = 0; c < search->cranes; c++) {
        hash = hash_more(hash, c == move->crane ? search->queue[move->place] : latest[c]);
        if (search->ceiling)
            hash = hash_more(hash, c == move->crane ? end : free[c]);
    }
    return scramble(hash);
}

static void offer(Dispatch *search, const Move *move, Bucket *bucket, Outcome *outcome)
{
    if (bucket->era == search->twins.era) {
        Move *twin = search->moves + bucket->index;
        if (!search->ceiling) {
            *twin = move->score < twin->score ? *move : *twin;
            return;
        }
        /* A proof must not rest on a hash. */
        const State *a = make_move(search, move, state_in(search, search->spares, 0));
        const State *b = make_move(search, twin, state_in(search, search->spares, 1));
        if (a->first == b->first && a->done == b->done
            && !memcmp(a->cranes, b->cranes, 3 * search->cranes * sizeof(i64))) {
            *twin = a->value < b->value ? *move : *twin;
            return;
        }
    }
    *bucket = (Bucket){move->hash, search->move_count, search->twins.era};
    search->moves[search->move_count++] = *move;
    if (search->move_count == 2 * search->width)
        trim(search, outcome);
}

INLINE void expand_on(Dispatch *search, int cranes, i32 parent, double price, Outcome *outcome)
{
    const Block *block = &search->block;
    const State *state = state_in(search, search->states, parent);
    const i64 *free = state->cranes + cranes;
    const int count = survey(search, cranes, state);
    const Waiting *waiting = search->waiting;
    /* As a rule of thumb, no task starts after another could have ended. */
    i64 latest_start = NEVER - 1;
    double known = state->cost;
    for (int i = 0; i < count; i++) {
        known += waiting[i].cost;
        if (waiting[i].free_to_go && !search->ceiling)
            latest_start = smaller(latest_start, waiting[i].earliest + block->duration[waiting[i].task]);
    }
    for (int i = 0; i < count; i++) {
        if (!waiting[i].free_to_go || waiting[i].earliest > latest_start)
            continue;
        const i32 task = waiting[i].task;
        for (int crane = 0; crane < cranes; crane++) {
            const i64 start = waiting[i].start[crane], end = start + block->duration[task];
            if (start > latest_start)
                continue;
            i64 unused = -state->work;
            for (int c = 0; c < cranes; c++)
                unused += c == crane ? start : larger(free[c], start);
            Move move = {0, known - waiting[i].cost + cost_of(block, task, start) + price * unused, start,
                         parent, waiting[i].place, crane};
            if (move.score > search->cutoff)
                continue;
            move.hash = hash_of(search, state, &move);
            Bucket *bucket = twins_find(&search->twins, move.hash);
            const int has_twin = bucket->era == search->twins.era && !search->ceiling;
            const double cutoff = has_twin ? search->moves[bucket->index].score : search->cutoff;
            const i64 key = block->position[task] - block->spacing * crane;
            i64 bound = value_after(block, state->value, task, end);
            for (int j = 0; j < count && move.score <= cutoff; j++) {
                if (j == i)
                    continue;
                const i32 other = waiting[j].task;
                const i64 earliest = earliest_after(search, cranes, waiting + j, crane, key, start, end);
                move.score += threat_of(search, other, earliest) - waiting[j].cost;
                if (search->ceiling)
                    bound = value_after(block, bound, other, earliest + block->duration[other]);
            }
            if (move.score <= cutoff && (!search->ceiling || bound < search->ceiling))
                offer(search, &move, bucket, outcome);
        }
    }
}

static void expand(Dispatch *search, i32 parent, double price, Outcome *outcome)
{
    switch (search->cranes) { /* constants, so that the loops over cranes unroll */
    case 2: expand_on(search, 2, parent, price, outcome); break;
    case 3: expand_on(search, 3, parent, price, outcome); break;
    case 4: expand_on(search, 4, parent, price, outcome); break;
    case 5: expand_on(search, 5, parent, price, outcome); break;
    case 6: expand_on(search, 6, parent, price, outcome); break;
    default: expand_on(search, search->cranes, parent, price, outcome);
    }
}

/* Of two twins: whether the first has cost no more, and frees every crane no later. */
static int is_no_worse(const Dispatch *search, const Move *first, const Move *second)
{
    const State *a = make_move(search, first, state_in(search, search->spares, 0));
    const State *b = make_move(search, second, state_in(search, search->spares, 1));
    int no_worse = a->value <= b->value;
    for (int c = search->cranes; c < 2 * search->cranes; c++)
        no_worse &= a->cranes[c] <= b->cranes[c];
    return no_worse;
}

/* Keep the guide's next move in the beam, whatever its score, unless a twin that is no worse takes its place.
   Returns its index among the moves, or -1 if the guide has gone too far down the queue. */
static i32 follow_guide(Dispatch *search, i32 parent, i32 task, int crane)
{
    const Block *block = &search->block;
    const State *state = state_in(search, search->states, parent);
    Move move = {.parent = parent, .place = search->rank[task], .crane = crane};
    if (move.place - state->first >= 64 || is_done(state, move.place))
        return -1;
    move.start = start_on(block, search->cranes, 0, state->cranes, state->cranes + search->cranes,
                          block->position[task], floor_of(block, search->cranes, state, task), crane);
    const Bucket *twin = twins_find(&search->twins, hash_of(search, state, &move));
    if (twin->era == search->twins.era && is_no_worse(search, search->moves + twin->index, &move))
        return twin->index;
    search->moves[search->move_count] = move;
    return search->move_count++;
}

static int run(Dispatch *search, const i32 *guide, const i32 *halt, Outcome *outcome)
{
    const Block *block = &search->block;
    outcome->exhaustive = search->ceiling && block->tasks <= search->in_view;
    for (i32 layer = 0, guided = guide ? 0 : -1; layer < block->tasks && search->count; layer++) {
        search->move_count = 0;
        search->cutoff = __builtin_inf();
        search->twins.era++;
        for (i32 parent = 0; parent < search->count; parent++) {
            if (halted(halt)) {
                outcome->exhaustive = 0;
                return DONE;
            }
            expand(search, parent, search->prices[layer], outcome);
        }
        trim(search, outcome);
        if (guided >= 0)
            guided = follow_guide(search, guided, guide[layer], outcome->crane[guide[layer]]);
        if (!trail_reserve(&search->trail, search->move_count))
            return NO_MEMORY;
        for (i32 i = 0; i < search->move_count; i++) {
            const Move *move = search->moves + i;
            State *child = make_move(search, move, state_in(search, search->children, i));
            child->link = trail_add(&search->trail, child->link, search->queue[move->place], move->crane, move->start);
        }
        char *spent = search->states;
        search->states = search->children;
        search->children = spent;
        search->count = search->move_count;
    }
    const State *best = NULL;
    for (i32 i = 0; i < search->count; i++) {
        const State *state = state_in(search, search->states, i);
        best = !best || state->value < best->value ? state : best;
    }
    if (best)
        trail_write(&search->trail, best->link, outcome);
    return DONE;
}

int ycs_dispatch(const Model *model, const i32 *queue, i32 width, const double *prices, double caution, i64 ceiling,
                 const i32 *guide, const i32 *halt, Outcome *outcome)
{
    const int cranes = model->cranes;
    Dispatch search = {.block = block_of(model, model->wide), .queue = queue, .cranes = cranes, .width = width,
                       .prices = prices, .caution = caution, .ceiling = ceiling, .count = 1,
                       .in_view = ceiling ? MOST_IN_VIEW : smaller(MOST_IN_VIEW, 3 + 2 * cranes),
                       .state_bytes = sizeof(State) + 3 * cranes * sizeof(i64)};
    Arena arena = {0};
    search.rank = arena_take(&arena, model->tasks, sizeof(i32));
    search.states = arena_take(&arena, width + 1, search.state_bytes);
    search.children = arena_take(&arena, width + 1, search.state_bytes);
    search.spares = arena_take(&arena, 2, search.state_bytes);
    search.moves = arena_take(&arena, 2 * width, sizeof(Move));
    search.kept = arena_take(&arena, 2 * width, sizeof(Move));
    search.ranked = arena_take(&arena, 2 * width, sizeof(Ranked));
    search.waiting = arena_take(&arena, MOST_IN_VIEW, sizeof(Waiting));
    search.twins = twins_for(&arena, 2 * width);
    int status = NO_MEMORY;
    if (!arena.failed) {
        State *root = (State *)search.states;
        root->link = -1;
        reset_cranes(&search.block, cranes, root->cranes, root->cranes + cranes);
        memset(root->cranes + 2 * cranes, -1, cranes * sizeof(i64));
        for (i32 place = 0; place < model->tasks; place++)
            search.rank[queue[place]] = place;
        status = run(&search, guide, halt, outcome);
    }
    free(search.trail.steps);
    arena_free(&arena);
    return status;
}
