/* What the kernels that play a shift are given. */
#ifndef YCS_PLAY_H
#define YCS_PLAY_H

#include "rule/model.h"

#define DECODER_VIEW 6 /* tasks of each zone that are in view */
#define RULE_VIEW 16
#define DAY_TILE 32 /* days whose numbers for one task lie side by side */
#define KEY_BITS 16 /* of a key that count */
#define WRONG_TALLY (1LL << 62) /* the makespan of a row that fails its check is at least this */

/* What is known beforehand of who should do which task. */
#define EACH_GUIDE_PART(PART)                                                                                   \
    PART(i64, nudge, 1)                         /* what a whole key is worth in time */                         \
    PART(i64, firsts, MAX_CRANES + 1)           /* by zone: where its tasks begin in `queued` */                \
    PART(i64, lows, MAX_CRANES)                 /* by crane: the lowest crane that it may ever meet */          \
    PART(i64, highs, MAX_CRANES)                /* and the highest */                                           \
    PART(i64, queued, terms->tasks)             /* the tasks zone by zone, each zone's in turn */               \
    PART(i64, in_turn, terms->tasks)            /* all tasks in turn */                                         \
    PART(i64, guidance, RECORD * terms->tasks)

/* A task's guidance is its handicap on the crane below its zone's, on that crane and on the one above (-1 if that
   cannot do it), and its zone. */
enum { BELOW, OWN, ABOVE, SIDES, ZONE = SIDES };

typedef struct {
    EACH_GUIDE_PART(PART_POINTER)
} Guide;

enum { DOUBLE_KEYS, FLOAT_KEYS, SHORT_KEYS, ORDERS };
enum { BY_KEYS, FIRST_COME, NEAREST_FIRST };

/* Real times, by tile, task and day. A truck that stays away has the length -1, and arrives when it is given up. */
typedef struct {
    const void *arrival, *length, *pick;
    i64 tile;
} Days;

/* What is to be written for each row. All but the tallies may be NULL. */
typedef struct {
    i64 *tallies;
    i32 *crane;
    i64 *start;
    i64 *hold;   /* by task: for how long its crane is held up with the load */
    i64 *breaks; /* by break: its real start */
} Record;

/* What each part of the block costs in each row, so that a GA can tell where a row is good. */
typedef struct {
    const i32 *part_of; /* by task */
    i64 *costs;
    i64 parts;
} Credit;

/* A row is a row of keys, or under a rule a day. */
typedef struct {
    const i64 *guide;
    i64 rows;
    i32 policy, key_kind;
    const void *keys;
    const i32 *assignments; /* or NULL */
    Days days;
    const i32 *queues; /* by day: the tasks zone by zone, each zone's as they really come */
    Record record;
    Credit credit;
    int *clipped; /* set if a key lies outside 0 to 1; or NULL */
} Play;

/* A yard that stops at each choice. An observation has a row for each task on offer, and one for waiting. */
enum { OFFERED = 8, OBSERVED = 9, MOST_SEEN = 100, NO_ACTION = -1, NEW_DAY = -2 };

typedef struct {
    i64 *memory;
    const i64 *actions;
    float *observations;
    signed char *allowed;
    i64 *accrued; /* the tallies as if all that waits were served at once; or NULL */
    i64 horizon;
    float per_tick, per_weight;
} Stepping;

/* A script is a plan as it is followed. Each step has this head, and then its links: an end and the lag after it.
   Task i has the ends 2i + 1 (of its pick) and 2i + 2; break f counts as task n + f; and end 0 is time 0. */
enum { STEP_TASK, STEP_CRANE, PICK_LINKS, DROP_LINKS, STEP_HEAD };

#endif
