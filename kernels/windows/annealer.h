/* Simulated annealing over the order and the cranes of a window, with a chain in each lane.

   All lanes try the same kind of change at the same places, so genes move as whole vectors and nothing is gathered.
   Each lane has its own window and its own luck, and no lane's course depends on another's.
   The order is a priority: a task waits only for those before it that it conflicts with. */
#ifndef YCS_ANNEALER_H
#define YCS_ANNEALER_H

#include "support/random.h"
#include "rule/interference.h"
#include "windows/sheet.h"

#define FIRST_LOOK 7 /* genes that every gene is held against; then CHUNK more at a time while they may matter */
#define CHUNK 3
#define AHEAD (MOST_WINDOW_CRANES + CHUNK) /* entries before the first gene */
#define MOST_LISTED (MOST_ANNEALED + MOST_WINDOW_CRANES)
#define HOPE 1.5f      /* typical lengths that a change may yet win back, while a crane is ahead of its old times */
#define COLD 0.2f      /* the share of its temperature that a chain cools to, before its last passes at none */
#define SORTS_APART 4  /* passes */

typedef struct {
    lane field[GENE];
} Gene;

/* A gene at its place, timed. `top` is the latest end so far. */
typedef struct {
    lane crane, to_spot, end, top, cost, spot, pick_end, bit, kind;
} Timed;

typedef struct {
    Gene genes[MOST_LISTED];
    Timed places[AHEAD + MOST_LISTED], before[MOST_LISTED];
    lane head[SHEET_HEAD], spans; /* `spans`: where each lane's begin among all sheets, in records */
    bits luck;
    const i32 *sheets;
    Round round;
} Annealer;

/* Sheets tilt the spots by crane, so that equal spots conflict exactly where they should. */
INLINE Rail sheet_rail(int features, lane overhead)
{
    const Rail rail = {-1, -1, features & WITH_REAL_CRANES, overhead};
    return rail;
}

/* `start`, or else when a crane is set up for a gene. `typical` is a task's length in the sheet's numbers. */
INLINE lane after_sheet_setup(const Round *round, real typical, lane start, lane last_kind, lane last_end, const Gene *gene)
{
    const lane entry = last_kind * round->kinds + gene->field[G_KIND];
    const real share = as_real(look_up_in((const i32 *)round->setups, (round->kinds + 1) * round->kinds, entry));
    return later(start, last_end + whole_of(as_real(smaller(as_lane(share * typical), as_lane(real_of(splat(1 << SHEET_TIME_BITS)))))));
}

INLINE real zero_real() { return as_real(splat(0)); }
INLINE real pick_real(mask m, real yes, real no) { return as_real(pick(m, as_lane(yes), as_lane(no))); }
INLINE mask differs(lane a, lane b) { return without(equal(a, a), equal(a, b)); }

INLINE lane roll(Annealer *annealer)
{
    bits x = annealer->luck;
    x ^= x << 13;
    x ^= x >> 17;
    annealer->luck = x ^= x << 5;
    return (lane)(x >> 1);
}

/* Close to an exponential variate: the bits of a float are nearly its logarithm, and the same on every machine. */
INLINE real exponential(lane dice) { return real_of((158 << 23) - as_lane(real_of(dice | 1))) * (0.693f / (1 << 23)); }

INLINE Task task_in(const Gene *gene, int features)
{
    const lane *field = gene->field;
    const Task task = {field[G_SPOT], field[features & WITH_MOVES ? G_TO_SPOT : G_SPOT], field[G_PICK], field[G_DROP],
                       field[G_LENGTH]};
    return task;
}

INLINE lane longer_in(const Gene *gene, int features) { return features & WITH_REAL_CRANES ? gene->field[G_LONGER] : splat(0); }

/* `side` is the gene's crane less the other's. */
#define DEFINE_AFTER_TIMED(name, after, Side)                                                                   \
    INLINE lane name(int features, Rail rail, lane start, Side side, const Timed *other, const Gene *gene)     \
    {                                                                                                           \
        const Trace trace = {other->to_spot, other->end, other->spot, other->pick_end};                           \
        start = after(rail, features & WITH_MOVES, start, side, trace, task_in(gene, features));                \
        if (features & WITH_PRECEDENCE)                                                                         \
            start = later_if(differs(other->bit & gene->field[G_AWAITS], splat(0)), start, other->end);         \
        return start;                                                                                           \
    }
DEFINE_AFTER_TIMED(after_timed_by, after_task, lane)
DEFINE_AFTER_TIMED(after_timed_on, after_task_on, int)

INLINE lane after_timed(int features, Rail rail, lane start, const Timed *other, const Gene *gene)
{
    return after_timed_by(features, rail, start, gene->field[G_CRANE] - other->crane, other, gene);
}

/* The way from the last stop of a gene's crane. The cranes' first places stand before the first gene. */
INLINE lane way_to(const Timed *place, const Gene *gene)
{
    const lane crane = gene->field[G_CRANE];
    lane from = splat(LONG_AGO);
    for (mask open = differs(crane, splat(NO_CRANE)); any(open);) {
        const mask own = open & equal(crane, (--place)->crane);
        from = pick(own, place->to_spot, from);
        open = without(open, own);
    }
    return pick(equal(from, splat(LONG_AGO)), splat(0), magnitude(from - gene->field[G_SPOT]));
}

/* The crane's last task among some places, if it has none among those that come after them. */
typedef struct {
    lane kind, end;
} Last;

INLINE Last last_among(const Timed *places, int count, lane crane, Last known)
{
    const mask is_unknown = equal(known.end, splat(2 * LONG_AGO));
    UNROLL_BY(FIRST_LOOK) for (int j = 0; j < count; j++) {
        const mask own = is_unknown & equal(crane, places[j].crane);
        known.kind = pick(own, places[j].kind, known.kind);
        known.end = pick(own, places[j].end, known.end);
    }
    return known;
}

/* Of a gene that takes so much `longer` than on the quickest crane. */
INLINE real cost_at(const Gene *gene, lane start, lane longer)
{
    const lane *field = gene->field, late = start - field[G_LATE_FROM];
    const real slope = as_real(field[G_SLOPE]) + as_real(field[G_CURVE]) * real_of(late);
    return slope * real_of(late) + as_real(field[G_WEIGHT]) * real_of(later(splat(0), late + longer));
}

INLINE void time_gene(const Annealer *annealer, int features, int holes, const Gene *gene, Timed *place)
{
    const lane *field = gene->field, *span = field + G_SPAN;
    const Timed *other = place - FIRST_LOOK;
    const Rail rail = sheet_rail(features, annealer->head[OVERHEAD]);
    const int sets_up = features & WITH_REAL_CRANES && annealer->round.setups;
    lane start = span[EARLIEST];
    Last last = {splat(0), splat(2 * LONG_AGO)};
    UNROLL_BY(FIRST_LOOK) for (int j = 0; j < FIRST_LOOK; j++)
        start = after_timed(features, rail, start, other + j, gene);
    if (sets_up)
        last = last_among(other, FIRST_LOOK, field[G_CRANE], last);
    for (mask open; any(open = above(other[-1].top + annealer->head[SIGHT], start)); other -= CHUNK) {
        lane further = start;
        UNROLL_BY(CHUNK) for (int j = 1; j <= CHUNK; j++)
            further = after_timed(features, rail, further, other - j, gene);
        start = pick(open, further, start);
        if (sets_up)
            last = last_among(other - CHUNK, CHUNK, pick(open, field[G_CRANE], splat(-1)), last);
    }
    if (sets_up)
        start = after_sheet_setup(&annealer->round, as_real(annealer->head[HEAT]), start, last.kind, last.end, gene);
    for (int hole = 0; hole < holes; hole++)
        start = outside(start, span[HOLES + 2 * hole], span[HOLES + 2 * hole + 1]);
    const lane end = start + field[G_LENGTH];
    real cost = cost_at(gene, start, longer_in(gene, features));
    cost += as_real(annealer->head[OVERRUN_PRICE]) * real_of(later(splat(0), start - span[LATEST]));
    if (features & WITH_TRAVEL)
        cost += as_real(annealer->head[WAY_PRICE]) * real_of(way_to(place, gene));
    place->crane = field[G_CRANE];
    place->to_spot = task_in(gene, features).to_spot;
    place->end = end;
    place->top = larger(place[-1].top, end);
    place->cost = as_lane(cost);
    if (features & WITH_MOVES) {
        place->spot = field[G_SPOT];
        place->pick_end = start + field[G_PICK];
    }
    if (features & WITH_PRECEDENCE)
        place->bit = field[G_BIT];
    if (features & WITH_REAL_CRANES)
        place->kind = field[G_KIND];
}

/* Copy what is in use, in the lanes of `taken`. */
#define TAKE(part) to->part = every ? from->part : pick(taken, from->part, to->part)

INLINE void take_timed(int features, int every, mask taken, const Timed *from, Timed *to)
{
    TAKE(crane), TAKE(to_spot), TAKE(end), TAKE(top), TAKE(cost);
    if (features & WITH_MOVES)
        TAKE(spot), TAKE(pick_end);
    if (features & WITH_PRECEDENCE)
        TAKE(bit);
    if (features & WITH_REAL_CRANES)
        TAKE(kind);
}

INLINE void take_gene(int features, int holes, int every, mask taken, const Gene *from, Gene *to)
{
    UNROLL_BY(G_SPAN) for (int f = 0; f < G_SPAN; f++)
        if (f < G_TO_SPOT || features & (f < G_BIT ? WITH_MOVES : f < G_KIND ? WITH_PRECEDENCE : WITH_REAL_CRANES))
            TAKE(field[f]);
    TAKE(field[G_SPAN + EARLIEST]), TAKE(field[G_SPAN + LATEST]);
    for (int f = G_SPAN + HOLES; f < G_SPAN + HOLES + 2 * holes; f++)
        TAKE(field[f]);
}

/* A copy of a gene on another crane; or on its own, where that one is out of the window or cannot do it. */
INLINE void hand_over(const Annealer *annealer, int features, int holes, const Gene *gene, lane wanted, Gene *out)
{
    const lane own = gene->field[G_CRANE], top = splat(annealer->round.cranes - 1);
    const lane crane = smaller(later(splat(0), wanted), top);
    const Lanes record = {annealer->spans + (gene->field[G_NAME] * annealer->round.cranes + crane) * (span_size(features) / 4)};
    lane span[LONG_SPAN];
    read_records(annealer->sheets, record.each, span);
    if (holes > 1)
        read_records(annealer->sheets + 4, record.each, span + 4);
    const mask able = above(span[EARLIEST], splat(-1));
    take_gene(features, holes, 1, able, gene, out);
    UNROLL_BY(SPAN) for (int f = 0; f < SPAN; f++)
        if (f < HOLES + 2 * holes)
            out->field[G_SPAN + f] = pick(able, span[f], gene->field[G_SPAN + f]);
    if (features & WITH_REAL_CRANES) {
        read_records(annealer->sheets + SPAN, record.each, span + SPAN);
        out->field[G_LENGTH] = pick(able, span[OWN_LENGTH], gene->field[G_LENGTH]);
        out->field[G_LONGER] = pick(able, span[OWN_LONGER], gene->field[G_LONGER]);
    }
    if (features & WITH_REAL_CRANES && features & WITH_MOVES) {
        out->field[G_PICK] = pick(able, span[OWN_PICK], gene->field[G_PICK]);
        out->field[G_DROP] = pick(able, span[OWN_DROP], gene->field[G_DROP]);
    }
    out->field[G_CRANE] = pick(able, crane, own);
    const lane shift = (out->field[G_CRANE] - own) * annealer->head[SPOT_STEP];
    out->field[G_SPOT] -= shift;
    if (features & WITH_MOVES)
        out->field[G_TO_SPOT] -= shift;
}

/* A change to the places from `low` to `high`: the gene at one end goes to the other, or the two trade places,
   or both stay. `first` and `second` are what becomes of the genes that were at `low` and at `high`. */
enum { FORWARDS, BACKWARDS, TRADE, STAY };

typedef struct {
    int low, high, shape;
    const Gene *first, *second;
} Change;

INLINE int source_of(const Change *change, int i)
{
    if (change->shape == FORWARDS)
        return i == change->high ? change->low : i + 1;
    if (change->shape == BACKWARDS)
        return i == change->low ? change->high : i - 1;
    return change->shape == STAY ? i : i == change->low ? change->high : i == change->high ? change->low : i;
}

INLINE const Gene *gene_from(const Annealer *annealer, const Change *change, int source)
{
    return source == change->low ? change->first : source == change->high ? change->second : annealer->genes + source;
}

INLINE lane bit_of(lane crane) { return (lane)((bits)splat(1) << (bits)crane); }

INLINE void carry_out(Annealer *annealer, int features, int holes, const Change *change, mask accepted)
{
    Gene *genes = annealer->genes, first, second;
    take_gene(features, holes, 1, accepted, change->first, &first);
    take_gene(features, holes, 1, accepted, change->second, &second);
    const int backwards = change->shape == BACKWARDS, step = change->shape < TRADE ? 1 : change->high - change->low;
    for (int k = 0; k <= change->high - change->low; k += step ? step : 1) {
        const int i = backwards ? change->high - k : change->low + k, source = source_of(change, i);
        const Gene *from = source == change->low ? &first : source == change->high ? &second : genes + source;
        take_gene(features, holes, 0, accepted, from, genes + i);
    }
}

/* Time a change, and keep it in the lanes where it costs no more than `allowance`. A lane stops where each of its
   cranes is back on its old times. That is nearly always the end of the change, and sorting mends the exceptions. */
INLINE void try_change(Annealer *annealer, int features, int holes, const Change *change, real allowance, real hope)
{
    Timed *places = annealer->places + AHEAD, *before = annealer->before;
    const int low = change->low, high = change->high, listed = annealer->round.genes + annealer->round.cranes;
    const lane zero = splat(0), old_top = places[listed - 1].top;
    const lane first = change->first->field[G_CRANE], second = change->second->field[G_CRANE];
    const lane old_first = places[low].crane, old_second = places[high].crane;
    lane off = zero, ahead = zero; /* a bit a crane: it is off its old times, and it may be ahead of them */
    lane awaited = zero, out_of_turn = zero;
    mask alive = differs(first, old_first) | differs(second, old_second);
    real growth = zero_real();
    for (int i = low; i <= high; i++)
        take_timed(features, 1, alive, places + i, before + i);
    for (int i = low; i <= high; i++) {
        const int source = source_of(change, i);
        const Gene *gene = gene_from(annealer, change, source);
        time_gene(annealer, features, holes, gene, places + i);
        const lane bit = bit_of(places[i].crane);
        const mask moved = differs(places[i].end, before[source].end);
        alive |= moved;
        off = add_bits_if(moved, off & ~bit, bit);
        ahead = add_bits_if(above(before[source].end, places[i].end), ahead & ~bit, bit);
        growth += as_real(places[i].cost) - as_real(before[source].cost);
        if (features & WITH_PRECEDENCE) {
            out_of_turn |= awaited & gene->field[G_BIT];
            awaited |= gene->field[G_AWAITS];
        }
    }
    lane touched = zero;
    if (change->shape != BACKWARDS)
        touched = bit_of(first) | bit_of(old_first);
    if (change->shape != FORWARDS)
        touched |= bit_of(second) | bit_of(old_second);
    off |= touched;
    ahead |= touched;
    alive &= equal(out_of_turn, zero);
    mask accepted = alive;
    lane timed_to = splat(high + 1);
    int i = high + 1;
    for (;; i++) {
        const mask lost = real_above(growth, pick_real(equal(ahead, zero), allowance, allowance + hope));
        accepted = without(accepted, alive & lost);
        alive = without(alive, lost | equal(off, zero));
        if (i == listed || !any(alive))
            break;
        take_timed(features, 1, alive, places + i, before + i);
        time_gene(annealer, features, holes, annealer->genes + i, places + i);
        const lane bit = bit_of(places[i].crane);
        off = add_bits_if(differs(places[i].end, before[i].end), off & ~bit, bit);
        ahead = add_bits_if(above(before[i].end, places[i].end), ahead & ~bit, bit);
        growth += pick_real(alive, as_real(places[i].cost) - as_real(before[i].cost), zero_real());
        timed_to = pick(alive, splat(i + 1), timed_to);
    }
    const lane least = annealer->head[LEAST_TOP];
    const lane rise = pick(alive, larger(places[listed - 1].top, least) - larger(old_top, least), zero);
    accepted = without(accepted, real_above(growth + as_real(annealer->head[TOP_PRICE]) * real_of(rise), allowance));
    timed_to = pick(accepted, timed_to, zero);
    for (int j = low; j < i; j++)
        take_timed(features, 0, above(splat(j + 1), timed_to), before + j, places + j);
    if (any(accepted))
        carry_out(annealer, features, holes, change, accepted);
}

INLINE void time_all(Annealer *annealer, int features, int holes)
{
    for (int i = 0; i < annealer->round.genes + annealer->round.cranes; i++)
        time_gene(annealer, features, holes, annealer->genes + i, annealer->places + AHEAD + i);
}

/* One pass towards the order of the starts, so that neighbours in the order are neighbours in time. */
INLINE void sort_a_little(Annealer *annealer, int features, int holes, int backwards)
{
    const Rail rail = sheet_rail(features, annealer->head[OVERHEAD]);
    Timed *places = annealer->places + AHEAD;
    for (int k = 0; k < annealer->round.genes - 1; k++) {
        const int i = backwards ? annealer->round.genes - 2 - k : k;
        Gene *gene = annealer->genes + i, kept;
        mask swapped = above(places[i].end - gene->field[G_LENGTH], places[i + 1].end - gene[1].field[G_LENGTH]);
        if (features & WITH_MOVES)
            swapped &= equal(after_timed(features, rail, splat(0), places + i, gene + 1), splat(0));
        if (!any(swapped))
            continue;
        Timed timed;
        take_gene(features, holes, 1, swapped, gene, &kept);
        take_gene(features, holes, 0, swapped, gene + 1, gene);
        take_gene(features, holes, 0, swapped, &kept, gene + 1);
        take_timed(features, 1, swapped, places + i, &timed);
        take_timed(features, 0, swapped, places + i + 1, places + i);
        take_timed(features, 0, swapped, &timed, places + i + 1);
    }
    time_all(annealer, features, holes);
}

/* The crane next to a gene's own: more likely on the side where its task lies, and never off the window. */
INLINE lane other_crane(const Annealer *annealer, const Gene *gene, lane dice)
{
    const lane crane = gene->field[G_CRANE], leaning = gene->field[G_HOME] + (((dice & 255) - 128) >> 1);
    const mask up =
        equal(crane, splat(0)) | (above(leaning, crane << 8) & above(splat(annealer->round.cranes - 1), crane));
    return crane + pick(up, splat(1), splat(-1));
}

enum { SHIFT, HAND_OVER, SWAP, HAND_OVER_TWO, SWAP_AND_HAND_OVER };

/* One kind of change between places that lie `apart`, tried all along the window. */
INLINE void take_a_pass(Annealer *annealer, int features, int holes, u64 script, real temperature)
{
    const int genes = annealer->round.genes, stride = annealer->round.stride;
    const int lot = annealer->round.cranes > 1 ? script & 15 : script & 1 ? 0 : 9;
    const int kind = (lot >= 3) + (lot >= 9) + (lot >= 13) + (lot >= 15); /* 3, 6, 4, 2 and 1 passes in 16 */
    const int one = (script >> 8 & 255) * stride >> 8, two = (script >> 16 & 255) * stride >> 8;
    const int wanted = (one < two ? one : two) + (kind != HAND_OVER), apart = wanted < genes ? wanted : genes - 1;
    const int forwards = script >> 4 & 1 || !apart;
    const int shape = kind <= HAND_OVER || !apart ? (forwards ? FORWARDS : BACKWARDS)
                      : kind == HAND_OVER_TWO     ? STAY
                                                  : TRADE;
    const real hope = as_real(annealer->head[HEAT]) * HOPE;
    for (int low = 0; low + apart < genes; low++) {
        const Gene *first = annealer->genes + low, *second = first + apart;
        const lane dice = roll(annealer), a = first->field[G_CRANE], b = second->field[G_CRANE];
        Gene changed[2];
        Change change = {low, low + apart, shape, first, second};
        lane to_first = other_crane(annealer, first, dice), to_second = other_crane(annealer, second, dice >> 3);
        if (kind == SWAP) {
            const lane step = with_sign(splat(1), b - a);
            const mask far = above(magnitude(b - a), splat(1));
            to_first = pick(far, to_first, a + step);
            to_second = pick(far, b, b - step);
        }
        if (kind > HAND_OVER || (kind == HAND_OVER && forwards))
            hand_over(annealer, features, holes, first, to_first, changed), change.first = changed;
        if (kind > HAND_OVER || (kind == HAND_OVER && !forwards))
            hand_over(annealer, features, holes, second, to_second, changed + 1), change.second = changed + 1;
        if (!apart)
            change.second = change.first;
        try_change(annealer, features, holes, &change, temperature * exponential(dice), hope);
    }
}

/* Take the passes from `from` to before `to`. `bundle` is the chains' index over BUNDLE. */
INLINE void take_passes(Annealer *annealer, int features, i32 bundle, real temperature, i32 from, i32 to)
{
    const Round *round = &annealer->round;
    const i32 cooling = round->effort - round->effort / 16;
    for (i32 pass = from; pass < to; pass++) {
        if (pass % SORTS_APART == 0)
            sort_a_little(annealer, features, round->holes, pass / SORTS_APART & 1);
        const float share = pass < cooling ? 1 - (1 - COLD) * ((float)pass / (float)cooling) : 0;
        const u64 script = scramble(round->stream + ((u64)bundle << 32 | (u32)pass) * GOLDEN_STEP);
        take_a_pass(annealer, features, round->holes, script, temperature * share);
    }
}

/* Read each lane's sheet. Lanes beyond `used` repeat the last chain. Returns the temperatures. */
INLINE real begin_chains(Annealer *annealer, const Round *round, const i32 *sheets, const Chain *chains, i32 first,
                         int used)
{
    Lanes base, luck, temperature, at;
    for (int l = 0; l < LANES; l++) {
        const i32 chain = first + (l < used ? l : used - 1);
        base.each[l] = chains[chain].window * sheet_size(round);
        luck.each[l] = (i32)(scramble(round->stream - chain) | 1);
        COPY_BITS(temperature.each[l], chains[chain].dial);
    }
    annealer->round = *round;
    annealer->sheets = sheets;
    annealer->luck = (bits)luck.all;
    annealer->spans = (base.all + spans_at(round)) >> 2;
    for (int f = 0; f < SHEET_HEAD; f++)
        annealer->head[f] = look_up(sheets + f, base.each);
    for (int i = 0; i < round->genes + round->cranes; i++) {
        at.all = base.all + SHEET_HEAD + i * GENE;
        for (int f = 0; f < GENE; f++)
            annealer->genes[i].field[f] = look_up(sheets + f, at.each);
    }
    for (int i = 0; i < AHEAD; i++) {
        const int crane = AHEAD - 1 - i;
        const lane ago = splat(LONG_AGO), spot = annealer->head[FROM_SPOTS + crane % MOST_WINDOW_CRANES];
        const Timed start = {splat(crane), spot, splat(2 * LONG_AGO), ago, splat(0), spot, splat(2 * LONG_AGO), splat(0)};
        annealer->places[i] = start;
    }
    time_all(annealer, round->features, round->holes);
    return as_real(temperature.all) * as_real(annealer->head[HEAT]);
}

INLINE void write_proposals(const Annealer *annealer, int used, i32 *proposals)
{
    const int listed = annealer->round.genes + annealer->round.cranes;
    for (int i = 0; i < listed; i++) {
        const Lanes entry = {annealer->genes[i].field[G_NAME] << NAME_SHIFT | annealer->genes[i].field[G_CRANE]};
        for (int l = 0; l < used; l++)
            proposals[l * listed + i] = entry.each[l];
    }
}

#endif
