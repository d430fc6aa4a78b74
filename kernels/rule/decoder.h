/* The decoding rule: no task starts before the one ahead of it, so each crane's latest task is all that matters.

   Callers pass `cranes` and `kind` as constants where they can, so that the loops unroll and the cranes stay in
   registers. `floor` is the time before which the task cannot start on any crane. A task comes with the spots
   that it has on crane 0, which are its positions. */
#ifndef YCS_DECODER_H
#define YCS_DECODER_H

#include "rule/breaks.h"
#include "rule/cost.h"
#include "rule/task.h"

#ifndef UNROLL
#define UNROLL
#endif
#ifndef CRANE_SLOTS
#define CRANE_SLOTS MAX_CRANES
#endif
#ifndef MOST_BLENDED
/* Beyond so many cranes, a blend for each lane is quicker than one for each crane. */
#define MOST_BLENDED (LANES > 1 ? LANES + 16 : 4)
#endif
#define MOST_PAIRED 5 /* up to so many cranes, each is held against each other */
/* Beyond so many, it is quicker to bound the starts and check the best one, though one lane's miss holds up all. */
#define MOST_EXACT (LANES > 1 && UNIT_BITS <= 32 ? 10 : MOST_PAIRED)

INLINE int kind_of(i32 features) { return features & YARD ? YARD_KIND : features & PLAIN ? PLAIN_KIND : USUAL_KIND; }

/* Each crane's latest task. Only a yard needs the picks, and only set-ups the kind. */
typedef struct {
    lane spot[CRANE_SLOTS], free[CRANE_SLOTS], pick_spot[CRANE_SLOTS], pick_end[CRANE_SLOTS], kind[CRANE_SLOTS];
} Cranes;

INLINE void reset_cranes(const Block *block, int cranes, Cranes *state)
{
    UNROLL for (int c = 0; c < cranes; c++) {
        state->spot[c] = state->pick_spot[c] = splat(block->first_spot[c]);
        state->free[c] = state->pick_end[c] = splat(block->first_free[c]);
        if (block->features & HAS_SETUPS)
            state->kind[c] = splat(NO_KIND(block));
    }
}

INLINE Trace latest_of(const Cranes *state, int kind, int c)
{
    const Trace trace = {state->spot[c], state->free[c], (kind == YARD_KIND ? state->pick_spot : state->spot)[c],
                         (kind == YARD_KIND ? state->pick_end : state->free)[c]};
    return trace;
}

INLINE Rail rail_for(const Block *block, int kind)
{
    const Rail plain = {0, -1};
    return kind == PLAIN_KIND ? plain : block->rail;
}

INLINE void assign(lane *by_crane, int cranes, lane crane, lane value)
{
    if (cranes > MOST_BLENDED) {
        /* Whole vectors, since a load would have to wait for a store of one lane. */
        const Lanes index = {crane};
        EACH_LANE by_crane[index.each[l]] = pick(equal(crane, splat(index.each[l])), value, by_crane[index.each[l]]);
        return;
    }
    UNROLL for (int c = 0; c < cranes; c++)
        by_crane[c] = pick(equal(crane, splat(c)), value, by_crane[c]);
}

INLINE lane after_setup_on(const Block *block, const Cranes *state, int c, lane start, Task task)
{
    return block->features & HAS_SETUPS ? after_setup(block, start, state->kind[c], state->free[c], task.kind) : start;
}

/* The earliest start of a task on the given crane. */
INLINE lane start_on(const Block *block, int cranes, int kind, const Cranes *state, Task task, lane floor, lane crane)
{
    lane start = floor;
    if (kind != PLAIN_KIND)
        task = on_crane(block, task, crane);
    UNROLL for (int v = 0; v < cranes; v++)
        start = after_task(rail_for(block, kind), kind == YARD_KIND, start, crane - (unit)v,
                           latest_of(state, kind, v), task);
    if (kind != PLAIN_KIND && block->features & HAS_READY) {
        UNROLL for (int c = 0; c < cranes; c++)
            start = later_if(equal(crane, splat(c)), start, ready_for(block, c, task.kind));
    }
    if (block->features & HAS_SETUPS) {
        lane last_kind = state->kind[0], last_end = state->free[0];
        UNROLL for (int c = 1; c < cranes; c++) {
            last_kind = pick(equal(crane, splat(c)), state->kind[c], last_kind);
            last_end = pick(equal(crane, splat(c)), state->free[c], last_end);
        }
        start = after_setup(block, start, last_kind, last_end, task.kind);
    }
    return kind == YARD_KIND && block->fixed_count ? around_breaks(block, start, crane, task) : start;
}

/* The same without moves, from a `bound` that already counts all that the crane itself waits for. */
INLINE lane start_among_others(const Block *block, int cranes, const Cranes *state, Task task, lane bound, lane crane)
{
    const lane spot = on_crane(block, task, crane).spot;
    UNROLL for (int v = 0; v < cranes; v++)
        bound = after_other_stop(block->rail, bound, above(crane, splat(v)), state->spot[v], state->free[v], spot);
    return bound;
}

/* With no spacing and no travel, a task that holds up one crane holds up all beyond it just as long. */
INLINE void plain_starts(int cranes, const lane *spot, const lane *free, lane position, lane floor, lane *start)
{
    lane below = floor, beyond = floor;
    UNROLL for (int c = 0; c < cranes - 1; c++)
        start[c] = below = after_plain_stop(below, spot[c], position, free[c]);
    start[cranes - 1] = later(below, free[cranes - 1]);
    /* A crane always waits for its own task. In the middle, one of the two running maxima has it. */
    UNROLL for (int c = cranes - 1; c > 0; c--) {
        beyond = after_plain_stop(beyond, position, spot[c], free[c]);
        start[c] = c < cranes - 1 ? later(start[c], beyond) : start[c];
    }
    start[0] = later(beyond, free[0]);
}

INLINE void paired_starts(const Block *block, int cranes, int kind, const Cranes *state, Task task, lane floor,
                          lane *start)
{
    UNROLL for (int c = 0; c < cranes; c++) {
        const Task own = on_crane(block, task, splat(c));
        start[c] = floor;
        UNROLL for (int v = 0; v < cranes; v++)
            start[c] = after_task_on(block->rail, kind == YARD_KIND && v != c, start[c], c - v,
                                     latest_of(state, kind, v), own);
    }
}

/* Raise each crane's start for its own task and those on one side of it, in one pass from that side. Unless
   `exact`, this misses a task that clears the next crane but not one further on. With an overhead it leaves out the
   crane's own task, which may need no journey. */
INLINE void hold_from_side(const Block *block, int cranes, int side, int exact, const Cranes *state, lane position,
                           lane *start)
{
    /* Each wait is measured for the crane at the far end, so that one maximum serves all. */
    const unit spacing = block->spacing, step = passing_time(block->rail, spacing);
    const lane far_spot = side > 0 ? position - (unit)((cranes - 1) * spacing) : position;
    lane running = splat(0);
    UNROLL for (int rest = cranes - 1; rest >= 0; rest--) {
        const int c = side > 0 ? cranes - 1 - rest : rest;
        const Rail own = widened(block->rail, rest * spacing), next = widened(own, -spacing);
        const lane others = running;
        running = after_stop_on(next, running, side, state->spot[c], state->free[c], far_spot);
        lane held = has_overhead(block->rail) ? others : running;
        UNROLL for (int back = 2, passed = exact ? cranes - rest : 0; back < passed; back++)
            held = after_stop_on(own, held, side, state->spot[c - side * back], state->free[c - side * back], far_spot);
        start[c] = later(start[c], held - (unit)(rest * step));
    }
}

/* Put NEVER for a crane that cannot do the task, and wait for the others to be ready. */
INLINE void restrict_starts(const Block *block, int cranes, int kind, Task task, lane able, lane *start)
{
    if (block->features & HAS_READY) {
        UNROLL for (int c = 0; c < cranes; c++)
            start[c] = later(start[c], ready_for(block, c, task.kind));
    }
    if (kind == YARD_KIND) {
        UNROLL for (int c = 0; c < cranes; c++)
            start[c] = pick(equal(able & (unit)(1ULL << c), splat(0)), splat(NEVER), start[c]);
    } else if (block->features & HAS_RAIL) {
        UNROLL for (int c = 0; c < cranes; c++) {
            const lane spot = task.spot - (unit)(block->spacing * c);
            const mask off_rail = above(splat(block->rail_low), spot) | above(spot, splat(block->rail_high));
            start[c] = pick(off_rail, splat(NEVER), start[c]);
        }
    }
}

/* The least start, and through `crane` the crane that gives it: the nearest, then the lowest. */
INLINE lane least_of(int cranes, const lane *start, const lane *spot, lane position, unit spacing, lane *crane)
{
    const int bits = UNIT_BITS > 16 ? CRANE_BITS : cranes <= 4 ? 2 : cranes <= 8 ? 3 : cranes <= MOST_RANKED ? 4 : 0;
    lane best = start[0], rank = splat(UNIT_BITS > 16 ? NEVER : -1), nearest = splat(0);
    UNROLL for (int c = 1; c < cranes; c++)
        best = sooner(best, start[c]);
    UNROLL for (int c = 0; c < cranes; c++, position -= spacing) {
        const lane before = rank, own = magnitude(spot[c] - position) << bits | (unit)(bits ? c : 0);
        rank = sooner_unless(above(start[c], best), rank, own);
        nearest = pick(equal(rank, before), nearest, splat(c));
    }
    *crane = bits ? rank & (unit)((1 << bits) - 1) : nearest;
    return best;
}

INLINE lane start_on_best(const Block *block, int cranes, int kind, const Cranes *state, Task task, lane able,
                          lane floor, lane *crane)
{
    lane start[CRANE_SLOTS];
    if (kind == PLAIN_KIND) {
        plain_starts(cranes, state->spot, state->free, task.spot, floor, start);
        return least_of(cranes, start, state->spot, task.spot, 0, crane);
    }
    const int paired = cranes <= MOST_PAIRED, known = paired || (kind == USUAL_KIND && cranes <= MOST_EXACT);
    if (paired) {
        paired_starts(block, cranes, kind, state, task, floor, start);
    } else {
        UNROLL for (int c = 0; c < cranes; c++)
            start[c] = !has_overhead(block->rail) ? floor
                : after_own_task(block->rail, floor, state->spot[c], state->free[c], task.spot - (unit)(block->spacing * c));
        hold_from_side(block, cranes, 1, known, state, task.spot, start);
        hold_from_side(block, cranes, -1, known, state, task.spot, start);
    }
    if (block->features & HAS_SETUPS) {
        UNROLL for (int c = 0; c < cranes; c++)
            start[c] = after_setup_on(block, state, c, start[c], task);
    }
    restrict_starts(block, cranes, kind, task, able, start);
    for (;;) {
        const lane best = least_of(cranes, start, state->spot, task.spot, block->spacing, crane);
        if (known && (kind != YARD_KIND || !block->fixed_count))
            return best;
        /* The others can only be later than their bounds, so a crane that keeps its own is the right one. */
        const lane exact = kind == USUAL_KIND ? start_among_others(block, cranes, state, task, best, *crane)
                           : known            ? around_breaks(block, best, *crane, on_crane(block, task, *crane))
                                              : start_on(block, cranes, kind, state, task, floor, *crane);
        if (!any(above(exact, best)))
            return best;
        assign(start, cranes, *crane, exact);
    }
}

/* The positions that a crane covers empty to get to a task. */
INLINE lane approach(const Block *block, int cranes, const Cranes *state, Task task, lane crane)
{
    lane way = splat(0);
    UNROLL for (int c = 0; c < cranes; c++) {
        const mask from_here = without(equal(crane, splat(c)), equal(state->free[c], splat(block->no_stand)));
        way = pick(from_here, magnitude(state->spot[c] + (unit)(c * block->spacing) - task.spot), way);
    }
    return way;
}

/* Returns the task's end. */
INLINE lane occupy(const Block *block, int cranes, int kind, Cranes *state, Task task, lane start, lane crane)
{
    const Trace trace = trace_of(kind == PLAIN_KIND ? task : on_crane(block, task, crane), start);
    if (block->features & HAS_SETUPS)
        assign(state->kind, cranes, crane, task.kind);
    if (kind != YARD_KIND && cranes <= MOST_BLENDED) {
        /* These spots are at hand, and need not wait for the product above. One loop keeps few masks alive. */
        UNROLL for (int c = 0; c < cranes; c++) {
            const mask chosen = equal(crane, splat(c));
            const unit offset = kind == PLAIN_KIND ? 0 : c * block->spacing;
            state->spot[c] = pick(chosen, task.spot - offset, state->spot[c]);
            state->free[c] = pick(chosen, trace.end, state->free[c]);
        }
        return trace.end;
    }
    assign(state->spot, cranes, crane, trace.to_spot);
    assign(state->free, cranes, crane, trace.end);
    if (kind == YARD_KIND) {
        assign(state->pick_spot, cranes, crane, trace.spot);
        assign(state->pick_end, cranes, crane, trace.pick_end);
    }
    return trace.end;
}

/* The bit of a crane; or for -1, the bits of all that are able. */
INLINE lane only(lane crane, lane able)
{
    return pick(above(splat(0), crane), able, splat(1) << clamp_index(crane, splat(UNIT_BITS - 1)));
}

#if LANES == 1
/* One row in the middle of its decoding. */
typedef struct {
    Cranes state;
    unit last;
    Tally tally;
} Walk;

INLINE void begin_walk(const Block *block, int cranes, Walk *walk)
{
    reset_cranes(block, cranes, &walk->state);
    walk->last = 0;
    walk->tally = no_tally();
}

/* Start a task as early as the rule allows, and return its end. `crane` is read if `assigned`, and otherwise written;
   in a yard, one that is not -1 is then the only one that may do the task. */
INLINE unit take_step(const Block *block, int cranes, int kind, int assigned, Walk *walk, i32 index, unit earliest,
                      unit *crane)
{
    const Task task = task_of(block, kind == YARD_KIND, index);
    const unit floor = larger(walk->last, earliest), able = only(*crane, block->extras[RECORD * index + ABLE]);
    walk->last = assigned ? start_on(block, cranes, kind, &walk->state, task, floor, *crane)
                          : start_on_best(block, cranes, kind, &walk->state, task, able, floor, crane);
    const unit way = kind == YARD_KIND ? approach(block, cranes, &walk->state, task, *crane) : 0;
    const unit end = occupy(block, cranes, kind, &walk->state, task, walk->last, *crane);
    charge_task(block, block->wanted, &walk->tally, index, (int)*crane, walk->last, end, way);
    return end;
}
#endif

#endif
