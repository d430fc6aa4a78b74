/* What the dispatcher's search is given, beside the tables of the tasks in view. Times are in their ticks. */
#ifndef YCS_PROSPECT_H
#define YCS_PROSPECT_H

#include "rule/model.h"

enum { FUTURES = 16, OUTLOOKS = 1 + FUTURES }; /* a time as it is expected, and then in each sampled future */

SHARED_STRUCT(Coming,
    i64 arrival[OUTLOOKS], earliest[OUTLOOKS];
    i64 longer[OUTLOOKS], longer_pick[OUTLOOKS]; /* than the tables have it */
    i64 promised;                                /* its place among its crane's tasks, or -1 */
);

enum { TAIL_POINTS = 48 };

SHARED_STRUCT(Working,
    double end_price;         /* of a tick of its last end */
    double tail[TAIL_POINTS]; /* what the tasks beyond the view lose if it is free for them now, a step later, ... */
    double steps_a_tick;
    i64 low, high;            /* the positions between which those want it first */
    i64 is_away;              /* for so long that its neighbours hand tasks over past it */
    i64 told;                 /* the task that it had next in the last answer, or -1 */
);

/* A stop that a crane has made, or is making. It has the kind of the task that it ends, or else -1. */
SHARED_STRUCT(Stood, i64 crane, position, kind, end[OUTLOOKS];);

SHARED_STRUCT(Prospect,
    const Coming *tasks;
    const Working *cranes;
    const Stood *stops;      /* each crane's in order of time */
    i64 stop_count, effort;
    double prices[MEASURES]; /* of what a tally counts, which is ticks and positions */
    double start_price;      /* of any later start */
    double calm, heat;       /* the price of another next task for a crane; and the most that a step may lose */
    u64 seed;
);

#endif
