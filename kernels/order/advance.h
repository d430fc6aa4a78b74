/* The inner loop of the evaluator, compiled for each kind of block and each small number of cranes. */
#include "order/group.h"

typedef void Advance(const Block *block, Group *group, int from, int to);

INLINE void advance(const Block *shared, Group *group, int from, int to, int cranes, int kind, int assigned, int real)
{
    /* A copy, which no store below can alias. */
    Block own = with_cranes(kind == YARD_KIND ? without_past_breaks(*shared, group->last) : *shared, real);
    own.features &= kind == YARD_KIND ? ~0 : ~HAS_MOVES;
    const Block *block = &own;
    const char *upcoming = group->upcoming;
    u8 *restrict met = group->met;
    const int gene_bytes = group->gene_bytes, counts_travel = group->counts_travel, partly = group->partly;
    lane last = group->last, makespan = group->makespan;
    Cranes state;
    copy_cranes(block, &state, &group->state, cranes, kind);
    for (int i = from; i < to; i++) {
        lane record[RECORD], extra[RECORD], crane = assigned ? group->crane[i].all : splat(0);
        unit copy[MARKED];
        const unit *tasks = tasks_in(group->task + i, copy);
        read_records(block->records, tasks, record);
        extra[ABLE] = splat(0);
        if (kind == YARD_KIND)
            read_records(block->extras, tasks, extra);
        mark_tasks(met, block->tasks, tasks);
        group->arrival[i].all = record[RELEASE];
        group->due[i].all = record[DUE];
        last = later(last, record[RELEASE]);
        Task task = standing_task(record[POSITION], record[LENGTH]);
        if (kind == YARD_KIND) {
            task = (Task){task.spot, extra[TO_POSITION], extra[PICK], extra[DROP], task.length};
            if (partly)
                extra[ABLE] = only(group->crane[i].all, extra[ABLE]);
        }
        task.kind = kinds_of(block, tasks);
        upcoming = fetch_ahead(upcoming, gene_bytes);
        last = assigned ? start_on(block, cranes, kind, &state, task, last, crane)
                        : start_on_best(block, cranes, kind, &state, task, extra[ABLE], last, &crane);
        if (kind == YARD_KIND && counts_travel)
            group->way[i].all = approach(block, cranes, &state, task, crane);
        const lane end = group->end[i].all = occupy(block, cranes, kind, &state, task, last, crane);
        if (!assigned)
            group->crane[i].all = crane;
        group->start[i].all = last;
        makespan = later(makespan, end);
    }
    copy_cranes(block, &group->state, &state, cranes, kind);
    group->last = last;
    group->makespan = makespan;
    group->upcoming = upcoming;
}

/* `plain_starts` and the choice, for more cranes than stay in registers. The passes from below and from above run
   side by side, since each step of one has to wait for the last. */
INLINE lane best_of_many(int cranes, const lane *spot, const lane *free, lane position, lane floor, lane *start)
{
    lane below = floor, beyond = floor, best_up = splat(NEVER), best_down = splat(NEVER);
    int up = 0, down = cranes - 1;
    UNROLL_BY(4) for (; up <= down; up++, down--) {
        start[up] = below = after_plain_stop(below, spot[up], position, free[up]);
        start[down] = beyond = after_plain_stop(beyond, position, spot[down], free[down]);
    }
    if (cranes % 2) /* both have met the middle crane, and only one has left its mark */
        best_up = later(below, beyond) | magnitude(spot[up - 1] - position);
    /* Each further crane moves the best so far by 1, so the winner ends with its index in the low bits. */
    UNROLL_BY(4) for (; down >= 0; up++, down--) {
        below = after_plain_stop(below, spot[up], position, free[up]);
        beyond = after_plain_stop(beyond, position, spot[down], free[down]);
        best_up = smaller(best_up - 1, later(start[up], below) | magnitude(spot[up] - position));
        best_down = sooner(best_down + 1, later(start[down], beyond) | magnitude(spot[down] - position));
    }
    return sooner(best_up + (cranes - 1), best_down);
}

/* The same for the paper's own model. Start, distance and crane lie side by side in one number, so that one
   minimum settles the choice. Times count from the start of the tile, to leave the others room. */
INLINE void advance_packed(const Block *shared, Group *group, int from, int to, int cranes)
{
    const Block own = *shared, *block = &own;
    const char *upcoming = group->upcoming;
    u8 *restrict met = group->met;
    const int gene_bytes = group->gene_bytes, crane_bits = cranes <= 16 ? 4 : CRANE_BITS;
    const lane shift = splat(group->time_shift), time_bits = splat(-((unit)1 << group->time_shift)), base = group->last;
    lane spot[MAX_CRANES], free[MAX_CRANES], choice[MAX_CRANES], last = splat(0);
    UNROLL for (int c = 0; c < cranes; c++) {
        spot[c] = group->state.spot[c] * (1 << crane_bits);
        free[c] = later(splat(0), group->state.free[c] - base) << shift;
    }
    for (int i = from; i < to; i++) {
        unit copy[MARKED];
        const unit *tasks = tasks_in(group->task + i, copy);
        const lane length = look_up(block->length, tasks) << shift;
        mark_tasks(met, block->tasks, tasks);
        const lane position = group->task[i].all << crane_bits;
        lane best = splat(NEVER);
        upcoming = fetch_ahead(upcoming, gene_bytes);
        if (cranes > MOST_BLENDED || cranes > 16) {
            best = best_of_many(cranes, spot, free, position, last, choice);
            last = best & time_bits;
            const lane crane = best & ((1 << crane_bits) - 1);
            assign(spot, cranes, crane, position);
            assign(free, cranes, crane, last + length);
            continue;
        }
        plain_starts(cranes, spot, free, position, last, choice);
        UNROLL for (int c = 0; c < cranes; c++) {
            choice[c] |= magnitude(spot[c] - position) | c;
            best = c ? sooner(best, choice[c]) : choice[c];
        }
        last = best & time_bits;
        UNROLL for (int c = 0; c < cranes; c++) {
            const mask chosen = equal(choice[c], best);
            spot[c] = pick(chosen, position, spot[c]);
            free[c] = pick(chosen, last + length, free[c]);
        }
    }
    UNROLL for (int c = 0; c < cranes; c++) {
        group->state.spot[c] = spot[c] >> crane_bits;
        group->state.free[c] = base + (free[c] >> shift);
        group->makespan = later(group->makespan, group->state.free[c]);
    }
    group->last = base + (last >> shift);
    group->upcoming = upcoming;
}

/* The bits that a packed number needs below its time, or 0 if the block is not bare or the times do not fit. */
static int time_shift_for(const Block *block, i64 longest)
{
    if (!(block->features & BARE))
        return 0;
    const i64 low = block->first_spot[0], high = block->first_spot[block->cranes - 1];
    const i64 width = (high > block->tasks ? high : block->tasks) - (low < 0 ? low : 0);
    const int shift = (block->cranes <= 16 ? 4 : CRANE_BITS) + 64 - leading_zeros(width), room = UNIT_BITS - 2 - shift;
    return room > 0 && longest < (1LL << room) / (TILE + 1) ? shift : 0;
}

#define DEFINE_ADVANCE(name, cranes, kind, assigned)                                                     \
    static void advance_##name##_##kind##assigned(const Block *block, Group *group, int from, int to) \
    {                                                                                                    \
        advance(block, group, from, to, cranes, kind, assigned, 0);                                      \
    }
#define DEFINE_KIND(name, cranes, kind) DEFINE_ADVANCE(name, cranes, kind, 0) DEFINE_ADVANCE(name, cranes, kind, 1)
#define DEFINE_KINDS(name, cranes) \
    DEFINE_KIND(name, cranes, 0) DEFINE_KIND(name, cranes, 1) DEFINE_KIND(name, cranes, 2)
#define DEFINE_PACKED(name, cranes)                                                          \
    static void advance_##name##_packed(const Block *block, Group *group, int from, int to) \
    {                                                                                        \
        advance_packed(block, group, from, to, cranes);                                      \
    }
#define DEFINE_REAL(name, cranes, kind, assigned)                                                            \
    static void advance_real_##name##_##kind##assigned(const Block *block, Group *group, int from, int to) \
    {                                                                                                        \
        advance(block, group, from, to, cranes, kind, assigned, 1);                                          \
    }
#define KIND_OF(name, kind) {advance_##name##_##kind##0, advance_##name##_##kind##1}
#define KINDS_OF(name) {KIND_OF(name, 0), KIND_OF(name, 1), KIND_OF(name, 2)}

#if LANES > 1 && UNIT_BITS == 32
#define EACH_SMALL_COUNT(DO) DO(2) DO(3) DO(4) DO(5) DO(6)
#define EACH_USUAL_COUNT(DO) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12) DO(13) DO(14) DO(15) DO(16)
#define EACH_PACKED_COUNT(DO) EACH_SMALL_COUNT(DO) EACH_USUAL_COUNT(DO)
#define EACH_REAL_COUNT EACH_PACKED_COUNT
#elif LANES > 1 || UNIT_BITS == 32
#define EACH_SMALL_COUNT(DO) DO(2) DO(3) DO(4)
#define EACH_PACKED_COUNT EACH_SMALL_COUNT
#else
#define EACH_SMALL_COUNT(DO)
#define EACH_PACKED_COUNT(DO)
#endif
#ifndef EACH_USUAL_COUNT
#define EACH_USUAL_COUNT(DO)
#define EACH_REAL_COUNT(DO)
#endif
#define DEFINE_USUAL(cranes) DEFINE_KIND(cranes, cranes, 0) DEFINE_KIND(cranes, cranes, 1)
#define LIST_USUAL(cranes) [cranes] = {KIND_OF(cranes, 0), KIND_OF(cranes, 1)},
#define DEFINE_SMALL(cranes) DEFINE_KINDS(cranes, cranes)
#define DEFINE_SMALL_PACKED(cranes) DEFINE_PACKED(cranes, cranes)
#define LIST_SMALL(cranes) [cranes] = KINDS_OF(cranes),
#define LIST_PACKED(cranes) [cranes] = advance_##cranes##_packed,
#define DEFINE_SMALL_REAL(cranes) DEFINE_REAL(cranes, cranes, 1, 0)
#define LIST_REAL(cranes) [cranes] = advance_real_##cranes##_10,

DEFINE_KINDS(any, block->cranes)
DEFINE_PACKED(any, block->cranes)
EACH_SMALL_COUNT(DEFINE_SMALL)
EACH_USUAL_COUNT(DEFINE_USUAL)
EACH_PACKED_COUNT(DEFINE_SMALL_PACKED)
DEFINE_REAL(any, block->cranes, 1, 0)
DEFINE_REAL(any, block->cranes, 1, 1)
DEFINE_REAL(any, block->cranes, 2, 0)
DEFINE_REAL(any, block->cranes, 2, 1)
EACH_REAL_COUNT(DEFINE_SMALL_REAL)

static Advance *advance_for(const Block *block, int assigned, int fits_packed)
{
    static Advance *const table[MAX_CRANES + 1][KINDS][2] = {KINDS_OF(any),
                                                             EACH_SMALL_COUNT(LIST_SMALL) EACH_USUAL_COUNT(LIST_USUAL)};
    static Advance *const packed[MAX_CRANES + 1] = {advance_any_packed, EACH_PACKED_COUNT(LIST_PACKED)};
    static Advance *const real[KINDS][2] = {[USUAL_KIND] = KIND_OF(real_any, 1), KIND_OF(real_any, 2)};
    static Advance *const few_real[MAX_CRANES + 1] = {NULL, EACH_REAL_COUNT(LIST_REAL)};
    const int kind = kind_of(block->features), cranes = block->cranes;
    if (block->features & REAL_CRANES)
        return kind == USUAL_KIND && !assigned && few_real[cranes] ? few_real[cranes] : real[kind][assigned];
    if (fits_packed && !assigned)
        return packed[packed[cranes] ? cranes : 0];
    return table[table[cranes][kind][assigned] ? cranes : 0][kind][assigned];
}
