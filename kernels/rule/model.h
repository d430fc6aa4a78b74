/* A problem as the kernels receive it. ycs_fast/native/tables.py is the other side. */
#ifndef YCS_MODEL_H
#define YCS_MODEL_H

#include "support/portable.h"

#define CRANE_BITS 6
#define MAX_CRANES (1 << CRANE_BITS)
#define WRONG_ROW (-1) /* in place of the value of a row that fails its check */

enum {
    PLAIN = 1,              /* no travel, spacing or ready times */
    BARE = 2,               /* plain, task i stands at the i-th slot, and only the makespan counts */
    YARD = 4,               /* moves, allowed cranes, fixed stops or a price on travel */
    HAS_MOVES = 8,
    HAS_READY = 16,
    HAS_RAIL = 32,
    HAS_DELAYS = 64,
    HAS_WEIGHTS = 128,      /* other than 1 */
    HAS_SLOPES = 256,
    HAS_PRECEDENCE = 512,
    TIMED_PRECEDENCE = 1024, /* some pair lies too far apart for interference to order it */
    IN_CHAINS = 2048,        /* precedence only lines tasks up, one behind the other */
    ONLY_MAKESPAN = 4096,    /* no other measure has a price */
    HAS_DEADLINES = 8192
};

enum { MAKESPAN, WAITING, TARDINESS, TRAVEL, OVERRUN, MEASURES };

/* Where the parts of a table begin. Records have four numbers, so that one load a lane fetches them. */
enum { SPACING, MOVING, RAIL_LOW, RAIL_HIGH, NO_STAND, BY_CRANE = 8, TABLE_HEAD = BY_CRANE + 3 * MAX_CRANES };
enum { LENGTH, POSITION, RELEASE, DUE, RECORD };
enum { TO_POSITION, PICK, DROP, ABLE };
enum { FIXED_CRANE, FIXED_START, FIXED_END, FIXED_SPOT }; /* the crane is complemented where there is no spot */
enum { TABLE_COLUMNS = 2 * RECORD + 4, LINK_COLUMNS = 6 };

/* A value is the constant, plus the priced makespan and travel, plus for each task its slope times its end, its
   weight times its lateness, and its priced overrun. The narrow table counts from `origin`, and has its own constant. */
typedef struct {
    i64 tasks, cranes, pairs, linked, fixed, features, pace, reach, longest;
    i64 makespan_price, travel_price, overrun_price, least_makespan, constant, origin, narrow_constant;
} Terms;

typedef struct {
    Terms terms;
    const i64 *wide;
    const i32 *narrow; /* NULL where 32 bits may overflow */
    const i32 *links;
} Model;

#endif
