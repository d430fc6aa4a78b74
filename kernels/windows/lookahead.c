/* A beam search through a window, in order of time. setup.py compiles it once for each instruction set.

   Each layer starts one more task. The lanes hold the tasks that are due up next, and all states share this view.
   A state's score is its cost so far, the least cost of each task in view, and a price on unused crane time. */
#include "kernels.h"
#include "windows/annealer.h"
#include "support/beam.h"

#define VIEW 16
#define VECTORS (VIEW / LANES)
#define EACH_VECTOR UNROLL_BY(4) for (int v = 0; v < VECTORS; v++)
#define EACH_CRANE(c) UNROLL_BY(4) for (int c = 0; c < cranes; c++)
#define MOST_QUEUED (MOST_GENES + MOST_WINDOW_CRANES)
#define FAR (1 << 29)
#define MOST_UNSETTLED 9 /* tasks in view that a state has done and another has not */
#define MARGIN 12        /* typical lengths by which a state may trail the best */
#define TRESPASS 4       /* typical lengths that it counts as to be in the way of what stays */

typedef union {
    lane all[VECTORS];
    i32 each[VIEW];
    float reals[VIEW];
} Row;

typedef struct {
    i32 to_spot, end, spot, pick_end, bit, name, kind;
} Latest;

typedef struct {
    float cost, work;
    i32 done, last, top; /* `done` has a bit for each place in the view */
    u64 hash;                  /* of the latest tasks */
    Latest latest[];
} State;

typedef struct {
    u64 hash;
    float score, cost;
    i32 parent, place, crane, start;
} Move;

typedef struct {
    Gene view[MOST_WINDOW_CRANES][VECTORS]; /* the same tasks, as each crane would have them */
    Row own_bit, held_by;                   /* places in the view; only a task that came earlier holds another */
    const i32 *sheet;
    Round round;
    i32 queue[MOST_QUEUED], turn[MOST_QUEUED], queued, met;
    i32 empty, tails; /* places in the view */
    i32 patience;     /* eighths of its length by which a task may start later than another could have */
    float prices[MOST_GENES], price, typical, cutoff;
    i32 overrun;
    i32 count, state_bytes;
    char *states, *children;
    Pool moves;
    i32 *trail; /* by layer and state: its parent, and its entry in the proposal */
} Beam;

#define IN_VIEW(beam, crane, place, f) ((i32 *)&(beam)->view[crane][(place) / LANES].field[f])[(place) % LANES]

INLINE State *state_in(const Beam *beam, char *states, i32 index)
{
    return (State *)(states + index * beam->state_bytes);
}

INLINE float real_in(const i32 *entry)
{
    float value;
    COPY_BITS(value, *entry);
    return value;
}

/* In one order on every instruction set. */
INLINE float sum_of(Row *row)
{
    UNROLL_BY(5) for (int half = VIEW / 2; half; half /= 2)
        for (int i = 0; i < half; i++)
            row->reals[i] += row->reals[i + half];
    return row->reals[0];
}

INLINE const i32 *span_in(const Beam *beam, const i32 *gene, int crane)
{
    return beam->sheet + spans_at(&beam->round) + (gene[G_NAME] * beam->round.cranes + crane) * span_size(beam->round.features);
}

static void bring_into_view(Beam *beam, int place)
{
    const i32 index = beam->queue[beam->met++], *gene = beam->sheet + SHEET_HEAD + index * GENE;
    for (int c = 0; c < beam->round.cranes; c++) {
        const i32 *span = span_in(beam, gene, c);
        for (int f = 0; f < G_SPAN + SPAN; f++)
            IN_VIEW(beam, c, place, f) = f < G_SPAN ? gene[f] : span[f - G_SPAN];
        IN_VIEW(beam, c, place, G_CRANE) = c;
        IN_VIEW(beam, c, place, G_SPOT) -= (c - gene[G_CRANE]) * beam->sheet[SPOT_STEP];
        IN_VIEW(beam, c, place, G_TO_SPOT) -= (c - gene[G_CRANE]) * beam->sheet[SPOT_STEP];
        if (beam->round.features & WITH_REAL_CRANES) {
            IN_VIEW(beam, c, place, G_LENGTH) = span[OWN_LENGTH], IN_VIEW(beam, c, place, G_LONGER) = span[OWN_LONGER];
            IN_VIEW(beam, c, place, G_PICK) = span[OWN_PICK], IN_VIEW(beam, c, place, G_DROP) = span[OWN_DROP];
        }
        if (span[EARLIEST] < 0)
            IN_VIEW(beam, c, place, G_SPAN + EARLIEST) = FAR;
    }
    beam->held_by.each[place] = 0;
    for (int other = 0; beam->round.features & WITH_PRECEDENCE && other < VIEW; other++) {
        beam->held_by.each[other] &= ~(1u << place);
        if (!(beam->empty >> other & 1) && IN_VIEW(beam, 0, other, G_BIT) & gene[G_AWAITS])
            beam->held_by.each[place] |= 1u << other;
    }
    beam->empty &= ~(1u << place);
    beam->tails |= (u32)(index >= beam->round.genes) << place;
}

INLINE Timed timed_of(Latest latest, int crane)
{
    const Timed timed = {splat(crane), splat(latest.to_spot), splat(latest.end), splat(0), splat(0),
                         splat(latest.spot), splat(latest.pick_end), splat(latest.bit)};
    return timed;
}

INLINE Latest latest_after(const Beam *beam, int place, int crane, i32 start)
{
#define OWN(f) IN_VIEW(beam, crane, place, f)
    return (Latest){OWN(G_TO_SPOT), start + OWN(G_LENGTH), OWN(G_SPOT), start + OWN(G_PICK), OWN(G_BIT), OWN(G_NAME),
                    OWN(G_KIND)};
}

INLINE Rail rail_of(const Beam *beam, int features) { return sheet_rail(features, splat(beam->sheet[OVERHEAD])); }

INLINE lane after_latest_setup(const Beam *beam, int features, lane start, Latest latest, const Gene *gene)
{
    if (!(features & WITH_REAL_CRANES && beam->round.setups))
        return start;
    return after_sheet_setup(&beam->round, zero_real() + beam->typical, start, splat(latest.kind), splat(latest.end), gene);
}

INLINE lane past_holes(const Gene *gene, int holes, lane start)
{
    for (int hole = 0; hole < holes; hole++)
        start = outside(start, gene->field[G_SPAN + HOLES + 2 * hole], gene->field[G_SPAN + HOLES + 2 * hole + 1]);
    return start;
}

INLINE Move *move_in(const Beam *beam, i32 rank) { return pool_state(&beam->moves, rank); }

/* States with the same tasks done and the same latest tasks count as twins. */
INLINE void offer(Beam *beam, const Move *move)
{
    Move *kept = pool_admit(&beam->moves, move->hash, move->score);
    if (!kept)
        return;
    *kept = *move;
    const float cutoff = move->score + MARGIN * beam->typical;
    beam->cutoff = cutoff < beam->cutoff ? cutoff : beam->cutoff;
    beam->cutoff = beam->moves.bar < beam->cutoff ? (float)beam->moves.bar : beam->cutoff;
}

/* Keep the best moves that are within the cutoff, and put the very best first. */
static void rank_moves(Beam *beam)
{
    Pool *moves = &beam->moves;
    pool_thin(moves, moves->width);
    i32 count = 0;
    for (i32 i = 0; i < moves->count; i++) {
        const Ranked move = moves->ranked[i];
        if (move.score > beam->cutoff)
            continue;
        const i32 place = count && move.score < moves->ranked[0].score ? 0 : count;
        moves->ranked[i] = moves->ranked[count];
        moves->ranked[count++] = moves->ranked[place];
        moves->ranked[place] = move;
    }
    moves->count = count;
}

INLINE u64 hash_of(i32 name, int crane) { return scramble((u64)(name + 2) << 8 | crane); }

/* What a state may do next. */
typedef struct {
    Row start[MOST_WINDOW_CRANES], counted[MOST_WINDOW_CRANES]; /* an overrun counts as a later start */
    Row cost;                                                   /* at the earliest of these */
    mask is_open[VECTORS], is_free[VECTORS];
    i32 limit; /* as a rule of thumb, no task starts long after another could have */
    float known;
} Survey;

INLINE lane as_it_counts(const Beam *beam, const Gene *gene, lane start)
{
    return pick(above(start, gene->field[G_SPAN + LATEST]), start + beam->overrun, start);
}

INLINE void survey_state(const Beam *beam, int features, int cranes, const State *state, Survey *survey)
{
    const i32 open = ~(state->done | beam->empty);
    const lane zero = splat(0);
    Row limits, sums;
    EACH_VECTOR {
        lane least = splat(FAR);
        EACH_CRANE(c) {
            const Gene *gene = beam->view[c] + v;
            lane own = later(gene->field[G_SPAN + EARLIEST], splat(state->last));
            EACH_CRANE(other) {
                const Timed timed = timed_of(state->latest[other], other);
                own = after_timed_on(features, rail_of(beam, features), own, c - other, &timed, gene);
            }
            own = after_latest_setup(beam, features, own, state->latest[c], gene);
            survey->start[c].all[v] = own = past_holes(gene, beam->round.holes, own);
            least = sooner(least, survey->counted[c].all[v] = as_it_counts(beam, gene, own));
        }
        const Gene *gene = beam->view[0] + v;
        const lane held = (beam->own_bit.all[v] & beam->tails) | (beam->held_by.all[v] & open);
        survey->is_open[v] = differs(beam->own_bit.all[v] & open, zero);
        survey->is_free[v] = survey->is_open[v] & equal(held, zero);
        sums.all[v] = survey->cost.all[v] = pick(survey->is_open[v], as_lane(cost_at(gene, least, zero)), zero);
        limits.all[v] = pick(survey->is_free[v], least + (gene->field[G_LENGTH] >> 3) * beam->patience, splat(FAR));
    }
    survey->limit = FAR - 1;
    for (int place = 0; place < VIEW; place++)
        survey->limit = limits.each[place] < survey->limit ? limits.each[place] : survey->limit;
    survey->known = state->cost + sum_of(&sums);
}

/* The tasks that a crane may start next, a bit each; and what each would cost, without and with the unused time. */
INLINE u32 choices_on(const Beam *beam, int features, int cranes, const State *state, const Survey *survey, int crane,
                      Row *own, Row *priced)
{
    const lane zero = splat(0);
    const i32 from = state->latest[crane].to_spot;
    Row choices;
    EACH_VECTOR {
        const Gene *gene = beam->view[crane] + v;
        const lane start = survey->start[crane].all[v], counted = survey->counted[crane].all[v];
        real cost = cost_at(gene, counted, longer_in(gene, features)), unused = real_of(start) * (float)cranes - state->work;
        if (features & WITH_REAL_CRANES)
            unused += real_of(gene->field[G_LONGER]);
        cost += real_in(beam->sheet + TOP_PRICE) * real_of(later(zero, start + gene->field[G_LENGTH] - state->top));
        if (features & WITH_TRAVEL && from != LONG_AGO)
            cost += real_in(beam->sheet + WAY_PRICE) * real_of(magnitude(gene->field[G_SPOT] - from));
        lane busy = zero;
        EACH_CRANE(c) busy += later(zero, state->latest[c].end - start) >> 4;
        own->all[v] = as_lane(cost);
        priced->all[v] = as_lane(cost += beam->price * (unused + 16 * real_of(busy)));
        const mask hopeless =
            real_above(cost - as_real(survey->cost.all[v]), zero_real() + (beam->cutoff - survey->known));
        choices.all[v] = pick(without(survey->is_free[v], hopeless | above(counted, splat(survey->limit))),
                              beam->own_bit.all[v], zero);
    }
    u32 places = 0;
    for (int place = 0; place < VIEW; place++)
        places |= choices.each[place];
    return places;
}

/* The least that the other tasks in view cost after a move. */
INLINE float cost_of_others(const Beam *beam, int features, int cranes, const Survey *survey, const Move *move)
{
    const Latest latest = latest_after(beam, move->place, move->crane, move->start);
    const Timed timed = timed_of(latest, move->crane);
    Row sums;
    EACH_VECTOR {
        lane least = splat(FAR);
        EACH_CRANE(c) {
            const Gene *gene = beam->view[c] + v;
            lane start = later(survey->start[c].all[v], splat(move->start));
            if (features & WITH_REAL_CRANES && c == move->crane)
                start = after_latest_setup(beam, features, start, latest, gene);
            least = sooner(least, as_it_counts(beam, gene, after_timed(features, rail_of(beam, features), start, &timed, gene)));
        }
        const mask others = without(survey->is_open[v], equal(beam->own_bit.all[v], splat(1u << move->place)));
        sums.all[v] = pick(others, as_lane(cost_at(beam->view[0] + v, least, splat(0))), splat(0));
    }
    return sum_of(&sums);
}

/* Each step is a loop of its own, so that few branches depend on the numbers. */
INLINE void expand(Beam *beam, int features, int cranes, i32 parent)
{
    const State *state = state_in(beam, beam->states, parent);
    Move moves[VIEW * MOST_WINDOW_CRANES];
    Row own[MOST_WINDOW_CRANES], priced[MOST_WINDOW_CRANES];
    Survey survey;
    int count = 0, hopeful = 0;
    survey_state(beam, features, cranes, state, &survey);
    for (int first = 0; first < cranes; first += 64 / VIEW) {
        u64 choices = 0;
        for (int c = first; c < first + 64 / VIEW && c < cranes; c++)
            choices |= (u64)choices_on(beam, features, cranes, state, &survey, c, own + c, priced + c)
                       << (c - first) * VIEW;
        for (; choices; choices &= choices - 1, count++) {
            const int crane = first + trailing_zeros(choices) / VIEW, place = trailing_zeros(choices) % VIEW;
            Move *move = moves + count;
            *move = (Move){0,     0,     state->cost + own[crane].reals[place], parent,
                           place, crane, survey.start[crane].each[place]};
            move->score =
                state->cost + priced[crane].reals[place] + cost_of_others(beam, features, cranes, &survey, move);
        }
    }
    for (int i = 0; i < count; i++) {
        moves[hopeful] = moves[i];
        hopeful += moves[i].score <= beam->cutoff;
    }
    for (Move *move = moves; move < moves + hopeful; move++) {
        const u64 turn = hash_of(IN_VIEW(beam, 0, move->place, G_NAME), move->crane) -
                         hash_of(state->latest[move->crane].name, move->crane);
        move->hash = state->hash + turn + (state->done | 1u << move->place) * GOLDEN_STEP;
        offer(beam, move);
    }
}

typedef void Expand(Beam *beam);

#define DEFINE_EXPAND(features)                                      \
    static void expand_##features(Beam *beam)                        \
    {                                                                \
        for (i32 parent = 0; parent < beam->count; parent++)         \
            if (!(features & 7) && beam->round.cranes == 4)          \
                expand(beam, features, 4, parent);                   \
            else                                                     \
                expand(beam, features, beam->round.cranes, parent);  \
    }
#define LIST_EXPAND(features) [features] = expand_##features,

EACH_MIX_OF_FEATURES(DEFINE_EXPAND)

/* Make the moves, the best first. A task that all states have done leaves the view; and if too few do, the states
   that lack the most usual one are dropped. */
static void go_on(Beam *beam, int layer)
{
    const Move first = *move_in(beam, 0);
    i32 votes[VIEW] = {0};
    u32 by_all = ~0u, needed = 0;
    for (i32 i = 0; i < beam->moves.count; i++) {
        const Move *move = move_in(beam, i);
        const u32 done = state_in(beam, beam->states, move->parent)->done | 1u << move->place;
        by_all &= done;
        for (int place = 0; place < VIEW; place++)
            votes[place] += done >> place & 1;
    }
    if (beam->met < beam->queued && !by_all && layer + 1 - (beam->met - VIEW) > MOST_UNSETTLED) {
        int usual = first.place;
        for (u32 done = state_in(beam, beam->states, first.parent)->done; done; done &= done - 1)
            usual = votes[trailing_zeros(done)] > votes[usual] ? trailing_zeros(done) : usual;
        by_all = needed = 1u << usual;
    }
    beam->count = 0;
    for (i32 i = 0; i < beam->moves.count; i++) {
        const Move *move = move_in(beam, i);
        const State *parent = state_in(beam, beam->states, move->parent);
        if (needed & ~(parent->done | 1u << move->place))
            continue;
        State *child = memcpy(state_in(beam, beam->children, beam->count), parent, beam->state_bytes);
        const Latest latest = child->latest[move->crane] = latest_after(beam, move->place, move->crane, move->start);
        child->cost = move->cost - first.cost;
        child->hash = move->hash - (parent->done | 1u << move->place) * GOLDEN_STEP;
        child->done = (parent->done | 1u << move->place) & ~by_all;
        child->last = move->start;
        child->top = latest.end > child->top ? latest.end : child->top;
        child->work += (float)(latest.end - move->start - IN_VIEW(beam, move->crane, move->place, G_LONGER));
        i32 *step = beam->trail + 2 * (layer * beam->moves.width + beam->count++);
        step[0] = move->parent;
        step[1] = latest.name << NAME_SHIFT | move->crane;
    }
    char *spent = beam->states;
    beam->states = beam->children;
    beam->children = spent;
    beam->empty |= by_all;
    for (; by_all && beam->met < beam->queued; by_all &= by_all - 1)
        bring_into_view(beam, trailing_zeros(by_all));
}

/* The genes by their earliest starts or else their turns, predecessors first; then the tails.
   Returns how many genes are no fillers. */
static int line_up(Beam *beam)
{
    const i32 *genes = beam->sheet + SHEET_HEAD, cranes = beam->round.cranes;
    i32 *turn = beam->turn, count = 0;
    beam->queued = beam->met = 0;
    for (i32 i = 0; i < beam->round.genes + cranes; i++) {
        const i32 *gene = genes + i * GENE;
        if (gene[G_CRANE] == NO_CRANE || gene[G_LENGTH] < 0)
            continue;
        turn[i] = FAR;
        for (int c = 0; c < cranes && i < beam->round.genes; c++) {
            const i32 earliest = span_in(beam, gene, c)[EARLIEST];
            turn[i] = earliest >= 0 && earliest < turn[i] ? earliest : turn[i];
        }
        turn[i] = gene[G_TURN] > turn[i] ? gene[G_TURN] : turn[i];
        int place = beam->queued++;
        for (; place && turn[beam->queue[place - 1]] > turn[i] &&
               !(genes[beam->queue[place - 1] * GENE + G_BIT] & gene[G_AWAITS]);
             place--)
            beam->queue[place] = beam->queue[place - 1];
        beam->queue[place] = i;
        count += i < beam->round.genes;
    }
    return count;
}

/* The price of unused crane time at each layer. It is high before a rush of the present schedule and low before a
   lull; `lot` says how much so, and how far the beam looks ahead for that. */
static void set_prices(Beam *beam, int layers, float price, u64 lot)
{
    const i32 *pressure = beam->sheet + SHEET_HEAD + G_PRESSURE, cranes = beam->round.cranes;
    const int ahead = 2 * cranes + (int)(lot >> 8 & 0xFFFF) % (8 * cranes);
    const float dice = (float)(lot & 255) / 256, steady = dice * dice;
    double sum = 0;
    for (int layer = layers - 1; layer >= 0; layer--) {
        const int left = layers - layer;
        sum += real_in(pressure + layer * GENE) - (left > ahead ? real_in(pressure + (layer + ahead) * GENE) : 0);
        const float own = price * (steady + (1 - steady) * (float)(sum / (left < ahead ? left : ahead)));
        beam->prices[layer] = left < VIEW ? own * (float)(left - 1) / VIEW : own;
    }
}

/* It leaves the proposal alone if it finds no way through. `lot` varies the rules of thumb: none suits every rush. */
static void search_window(Beam *beam, float price, u64 lot, const i32 *halt, i32 *proposal)
{
    static Expand *const expand_all[] = {EACH_MIX_OF_FEATURES(LIST_EXPAND)};
    const int layers = line_up(beam);
    State *root = memset(beam->states, 0, beam->state_bytes);
    for (int c = 0; c < beam->round.cranes; c++)
        root->latest[c] =
            (Latest){beam->sheet[FROM_SPOTS + c], 2 * LONG_AGO, beam->sheet[FROM_SPOTS + c], 2 * LONG_AGO, 0, -1};
    root->top = beam->sheet[LEAST_TOP];
    beam->count = 1;
    beam->empty = -1;
    beam->tails = 0;
    for (int place = 0; place < VIEW && beam->met < beam->queued; place++)
        bring_into_view(beam, place);
    beam->patience = 4 + (lot >> 40 & 3);
    set_prices(beam, layers, price, lot);
    for (int layer = 0; layer < layers; layer++) {
        pool_empty(&beam->moves);
        beam->cutoff = 1e30f;
        beam->price = beam->prices[layer];
        expand_all[beam->round.features](beam);
        rank_moves(beam);
        if (!beam->moves.count || READ_FLAG(halt))
            return;
        go_on(beam, layer);
    }
    for (int i = layers; i < beam->round.genes + beam->round.cranes; i++)
        proposal[i] =
            beam->sheet[SHEET_HEAD + i * GENE + G_NAME] << NAME_SHIFT | beam->sheet[SHEET_HEAD + i * GENE + G_CRANE];
    for (int layer = layers, state = 0; layer--; state = beam->trail[2 * (layer * beam->moves.width + state)])
        proposal[layer] = beam->trail[2 * (layer * beam->moves.width + state) + 1];
}

int ENTRY(lookahead)(const Round *round, const i32 *sheets, const Chain *chains, i32 first, i32 last, const i32 *halt,
                     i32 *proposals)
{
    Arena arena = {0};
    Beam *beam = arena_take_aligned(&arena, sizeof(Beam));
    if (!beam)
        return arena_free(&arena);
    const size_t width = round->effort < 1 ? 1 : round->effort < WIDEST_LOOKAHEAD ? round->effort : WIDEST_LOOKAHEAD;
    beam->round = *round;
    beam->state_bytes = (sizeof(State) + round->cranes * sizeof(Latest) + 7) / 8 * 8; /* for the next one's hash */
    beam->states = arena_reserve(&arena, width, beam->state_bytes);
    beam->children = arena_reserve(&arena, width, beam->state_bytes);
    beam->moves = pool_for(&arena, (i32)width, sizeof(Move));
    beam->trail = arena_reserve(&arena, 2 * width * round->genes, sizeof(i32));
    for (int place = 0; place < VIEW; place++)
        beam->own_bit.each[place] = 1u << place;
    for (; !arena.failed && first < last; first++) {
        beam->sheet = sheets + (i64)chains[first].window * sheet_size(round);
        beam->typical = real_in(beam->sheet + HEAT);
        beam->overrun = TRESPASS * beam->typical < FAR / 4 ? (i32)(TRESPASS * beam->typical) : FAR / 4;
        search_window(beam, chains[first].dial, scramble(round->stream - first), halt,
                      proposals + (i64)first * (round->genes + round->cranes));
    }
    return arena_free(&arena);
}
