/* The decoding rule, written once for every instruction set and for CUDA.

   Include a lanes_*.h first. Callers pass `cranes` and `plain` as constants where they can,
   so that the loops unroll and `at` and `free` stay in registers. `floor` is the time before
   which the task cannot start on any crane. */
#ifndef YCS_RULE_H
#define YCS_RULE_H

#include "block.h"

#ifndef UNROLL
#define UNROLL
#endif
#ifndef CRANE_SLOTS
#define CRANE_SLOTS MAX_CRANES
#endif
#define MOST_UNROLLED 16
#define NEVER ((unit)1 << (8 * sizeof(unit) - 2))

/* For each crane c, the time until which the cranes on one side of it, and c itself, hold a task up.
   `side` is +1 for the cranes below c and -1 for those above. */
INLINE void hold_from_side(const Block *block, int cranes, int side, const lane *at, const lane *free,
                           lane position, lane *start)
{
    const unit step = block->spacing & block->moving;
    lane held[CRANE_SLOTS], running = splat(0);
    UNROLL for (int i = 0; i < cranes; i++)
        held[i] = splat(0);
    UNROLL for (int i = 0; i < cranes; i++) {
        const int v = side > 0 ? i : cranes - 1 - i;
        const lane clearance = side > 0 ? position - at[v] : at[v] - position;
        /* Measured for the outermost crane, so that one maximum serves all cranes. */
        const lane until = free[v] - (clearance & block->moving) + step * (cranes - 1 - i);
        running = raise_if_at_most(clearance, splat(block->room[1]), running, until);
        const lane longest = i < 2 ? running : larger(running, held[i]);
        start[v] = larger(start[v], longest - step * (cranes - 1 - i));
        /* With spacing, a task that clears the next crane may still hold up one further on. */
        UNROLL for (int j = cranes - 1; j > i + 1; j--) {
            const lane room = splat(block->room[j - i]);
            if (cranes > MOST_UNROLLED && !any(above(clearance, splat(block->room[1])) & ~above(clearance, room)))
                break;
            held[j] = raise_if_at_most(clearance, room, held[j], until);
        }
    }
}

/* The earliest start of a task on each crane; NEVER on one that does not reach it. */
INLINE void starts_on_all(const Block *block, int cranes, int plain, const lane *at, const lane *free,
                          lane position, lane floor, lane *start)
{
    if (plain) {
        /* A crane always waits for its own task. In the middle, one of the two running maxima has it. */
        lane below = floor, beyond = floor;
        UNROLL for (int c = 0; c < cranes - 1; c++)
            start[c] = below = raise_if_at_most(position, at[c], below, free[c]);
        start[cranes - 1] = larger(below, free[cranes - 1]);
        UNROLL for (int c = cranes - 1; c > 0; c--) {
            beyond = raise_if_at_most(at[c], position, beyond, free[c]);
            start[c] = c < cranes - 1 ? larger(start[c], beyond) : start[c];
        }
        start[0] = larger(beyond, free[0]);
        return;
    }
    UNROLL for (int c = 0; c < cranes; c++)
        start[c] = floor;
    hold_from_side(block, cranes, +1, at, free, position, start);
    hold_from_side(block, cranes, -1, at, free, position, start);
    if (block->features & HAS_READY) {
        UNROLL for (int c = 0; c < cranes; c++)
            start[c] = larger(start[c], splat(block->ready[c]));
    }
    if (block->features & HAS_RAIL) {
        UNROLL for (int c = 0; c < cranes; c++) {
            const lane shifted = position - block->spacing * c;
            const mask off_rail = above(splat(block->rail_low), shifted) | above(shifted, splat(block->rail_high));
            start[c] = pick(off_rail, splat(NEVER), start[c]);
        }
    }
}

/* The least start of a task, and through `crane` the crane that gives it: the nearest, then the lowest. */
INLINE lane start_on_best(const Block *block, int cranes, int plain, const lane *at, const lane *free,
                          lane position, lane floor, lane *crane)
{
    lane start[CRANE_SLOTS], best = splat(NEVER), rank = splat(NEVER);
    starts_on_all(block, cranes, plain, at, free, position, floor, start);
    UNROLL for (int c = 0; c < cranes; c++)
        best = c ? smaller(best, start[c]) : start[c];
    UNROLL for (int c = 0; c < cranes; c++) {
        /* The positions of a plain block already leave the low bits free. */
        const lane distance = magnitude(at[c] - position) << (plain ? 0 : CRANE_BITS);
        rank = lower_if_at_most(start[c], best, rank, distance | c);
    }
    *crane = rank & (MAX_CRANES - 1);
    return best;
}

/* The earliest start of a task on the given crane. */
INLINE lane start_on(const Block *block, int cranes, int plain, const lane *at, const lane *free,
                     lane position, lane floor, lane crane)
{
    const unit spacing = plain ? 0 : block->spacing;
    const lane shifted = position - crane * spacing;
    /* Cranes that are exactly `spacing` apart may both work, unless that is the same slot. */
    const lane tightest = splat(spacing ? -1 : 0);
    lane start = floor;
    UNROLL for (int v = 0; v < cranes; v++) {
        const lane offset = shifted + spacing * v - at[v];
        const lane clearance = pick(above(crane, splat(v)), offset, -offset);
        const lane until = plain ? free[v] : free[v] + (magnitude(offset) & block->moving);
        start = raise_if_at_most(pick(equal(crane, splat(v)), tightest, clearance), tightest, start, until);
    }
    if (!plain && block->features & HAS_READY) {
        UNROLL for (int c = 0; c < cranes; c++)
            start = larger(start, pick(equal(crane, splat(c)), splat(block->ready[c]), start));
    }
    return start;
}

/* Start one task as early as the rule allows and return when. `crane` is read if `assigned`, else written. */
INLINE lane place(const Block *block, int cranes, int plain, int assigned, lane *at, lane *free,
                  lane position, lane duration, lane floor, lane *crane)
{
    const lane start = assigned ? start_on(block, cranes, plain, at, free, position, floor, *crane)
                                : start_on_best(block, cranes, plain, at, free, position, floor, crane);
    UNROLL for (int c = 0; c < cranes; c++) {
        const mask chosen = equal(*crane, splat(c));
        at[c] = pick(chosen, position, at[c]);
        free[c] = pick(chosen, start + duration, free[c]);
    }
    return start;
}

/* `place` for a plain block whose times, distances and crane indexes fit side by side in one number, so that
   one minimum settles the choice. Times and positions come shifted to their bits; `time_bits` is the times' mask. */
INLINE lane place_by_key(const Block *block, int cranes, lane *at, lane *free, lane position, lane duration,
                         lane floor, lane time_bits)
{
    lane key[CRANE_SLOTS], best = floor;
    starts_on_all(block, cranes, 1, at, free, position, floor, key);
    UNROLL for (int c = 0; c < cranes; c++) {
        key[c] |= magnitude(at[c] - position) | c;
        best = c ? smaller(best, key[c]) : key[c];
    }
    const lane start = best & time_bits;
    UNROLL for (int c = 0; c < cranes; c++) {
        const mask chosen = equal(key[c], best);
        at[c] = pick(chosen, position, at[c]);
        free[c] = pick(chosen, start + duration, free[c]);
    }
    return start;
}

INLINE void reset_cranes(const Block *block, int cranes, lane *at, lane *free)
{
    UNROLL for (int c = 0; c < cranes; c++) {
        at[c] = splat(block->first_at[c]);
        free[c] = splat(block->first_free[c]);
    }
}

#endif
