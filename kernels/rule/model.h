/* A problem as the kernels receive it. */
#ifndef YCS_MODEL_H
#define YCS_MODEL_H

#include "rule/measures.h"
#include "support/shared.h"

#define CRANE_BITS 6
#define MAX_CRANES (1 << CRANE_BITS)
#define MOST_RANKED 16 /* with more cranes, 16 bits have no room for a distance and a crane side by side */
#define MOST_SHORT_KINDS 64 /* of set-ups, in lanes of 16 bits */
#define WRONG_ROW (-1) /* in place of the value of a row that fails its check */

enum {
    PLAIN = 1,              /* no travel, spacing or ready times */
    BARE = 2,               /* plain, task i stands at the i-th slot, and only the makespan counts */
    YARD = 4,               /* moves, allowed cranes, fixed stops or a price on travel */
    HAS_MOVES = 8,
    HAS_READY = 16,
    HAS_RAIL = 32,
    HAS_WAITED = 64,        /* some task arrived before it may start, as when planning again */
    HAS_WEIGHTS = 128,      /* other than 1 */
    HAS_DEADLINES = 256,
    HAS_PRECEDENCE = 512,
    TIMED_PRECEDENCE = 1024, /* some pair lies too far apart for interference to order it */
    IN_CHAINS = 2048,        /* precedence only lines tasks up, one behind the other */
    SHORT = 4096,            /* the order decoder may use lanes of 16 bits */
    HAS_OVERHEAD = 8192,
    HAS_FACTORS = 16384 * IS_REAL, /* some crane is slower than another */
    HAS_SETUPS = 32768 * IS_REAL,
    REAL_CRANES = 8192 | 16384 | 32768
};

enum { PLAIN_KIND, USUAL_KIND, YARD_KIND, KINDS }; /* of block, each with a decoder of its own */
enum { DEFERRAL_COLUMNS = 3 };                     /* working memory that precedence takes for each task */

/* Records have four numbers, so that one load a lane fetches them. */
enum { LENGTH, POSITION, RELEASE, DUE, RECORD };
enum { TO_POSITION, PICK, DROP, ABLE };
enum { FIXED_CRANE, FIXED_START, FIXED_END, FIXED_SPOT }; /* the crane is complemented where there is no spot */

/* The table of times and places, which is laid out for each width of lane. */
#define EACH_TABLE_PART(PART)                                                                             \
    PART(unit, setups, (terms->kinds + 1) * terms->kinds)       /* from each kind, and then from none */  \
    PART(unit, ready_by_kind, terms->cranes * terms->kinds)     /* later where a past task needs one */   \
    PART(unit, slowness, MAX_CRANES)                            /* as task.h reads it */                  \
    PART(unit, first_spot, MAX_CRANES) PART(unit, first_free, MAX_CRANES) PART(unit, ready, MAX_CRANES) \
    PART(unit, records, RECORD * terms->tasks) PART(unit, extras, RECORD * terms->tasks)                  \
    PART(unit, length, terms->tasks) PART(unit, weight, terms->tasks) PART(unit, deadline, terms->tasks)  \
    PART(unit, kind, terms->tasks)                                                                        \
    PART(unit, waited, terms->tasks)        /* from its arrival to its release */                         \
    PART(unit, fixed, RECORD * terms->fixed) /* in order of start */

/* The cranes that can do each task, and precedence. `listing` has the tasks with precedence first, chain by chain, and
   `rank` each task's place there. */
#define EACH_LINKS_PART(PART)                                                                   \
    PART(u32, able_low, terms->tasks) PART(u32, able_high, terms->tasks)                        \
    PART(i32, listing, terms->tasks) PART(i32, rank, terms->tasks)                              \
    PART(i32, successor_start, terms->tasks + 1) PART(i32, predecessor_start, terms->tasks + 1) \
    PART(i32, successors, terms->pairs) PART(i32, predecessors, terms->pairs)

SHARED_STRUCT(Terms,
    i64 tasks, cranes, pairs, linked, fixed, features, pace, reach, longest;
    i64 kinds, longest_setup, overhead, factor_shift;
    i64 spacing, moving, rail_low, rail_high, no_stand;
    i64 origin;                             /* the time that the narrow table counts as 0 */
    i64 wanted;                             /* the measures that count */
    double square_share;                    /* 1; or less, where squares of fine ticks are rounded to fit */
    i64 prices[MEASURES], past[MEASURES];   /* the latter from tasks that had begun before the plan was made */
);

typedef struct {
    Terms terms;
    const i64 *wide;
    const i32 *narrow; /* NULL where 32 bits may overflow */
    const i32 *links;
} Model;

#endif
