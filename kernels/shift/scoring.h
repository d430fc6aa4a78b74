/* What the kernel that plays scoring rules is given. Floats count in mean lengths of a task, and in slots. */
#ifndef YCS_SCORING_H
#define YCS_SCORING_H

#include "shift/play.h"

#define PLACES 4         /* tasks of each half of a zone that are in view */
#define MOST_STACKED 320 /* values that a formula holds at a time */

/* As in ycs_fast/model/formula.py. */
enum {
    F_START, F_TRAVEL, F_DURATION, F_WAITED, F_COMING, F_UNTIL, F_OVERDUE, F_BLOCKED, F_SOONER, F_DELAYS, F_STRAY, F_FAR,
    F_NEAR, F_CROWD, F_QUEUE, F_DETOUR, F_WEIGHT, F_SLACK, F_URGENCY, F_DANGER, F_SETUP, F_CHAIN, F_SKIPS,
    F_OWN_DELAYS, F_PULL, RULE_FEATURES
};

/* A rule is its number of words and then those. With 0, a weight for each feature follows. A formula is in postfix
   order: a feature is its index, and NUMBER comes before the bits of a float. */
enum { NUMBER = 64, ADD, SUBTRACT, MULTIPLY, DIVIDE, MINIMUM, MAXIMUM, NEGATE, ABSOLUTE };

/* What is known of a task beforehand. Zone z has the halves 2z and 2z + 1. Two cranes see a half: its own, and the
   neighbour on that side. `stray` and the bits of `able` are for the even and the odd one of them. */
SHARED_STRUCT(Surveyed,
    float announced, slot, low, high, handling, carry, weight, due, deadline, chain, stray[2];
    i32 task, half, kind, able;
);

SHARED_STRUCT(Scales,
    i64 epoch, length; /* in ticks: the time that counts as 0, and a mean length */
    float per_tick, per_position;
    float pace, overhead, spacing;
    float per_slot;    /* in widths of a zone */
    float factors[MAX_CRANES];
);

/* Row r is rule r / count on day r % count, and the first here is `first`. */
typedef struct {
    Play play;              /* its `queues` are each day's tasks as they really come; its days are one to a tile */
    const Scales *scales;
    const Surveyed *survey; /* half by half, and each in turn */
    const i32 *rank;        /* by task: its place there */
    const i64 *announced;   /* by task */
    const i32 *words;
    const i64 *firsts;      /* by rule */
    i64 first, count, stacked;
} Scoring;

#endif
