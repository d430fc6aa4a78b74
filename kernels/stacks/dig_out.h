/* The block relocation problem: to empty a bay in a given order with the fewest moves. */
#ifndef YCS_DIG_OUT_H
#define YCS_DIG_OUT_H

#include "support/portable.h"

#define MOST_ROWS 128
#define MOST_TIERS 128

typedef struct {
    u8 from, to;
} Dig;

typedef struct {
    int rows, tiers, restricted;
    const i32 *boxes; /* rows by tiers, bottom first: the turn in which each leaves, from 1; and 0 above a pile */
    Dig *digs;        /* the best so far, with room for `most_digs` */
    i64 count;        /* of those; or -1 at first */
    i64 bound;
    i64 effort; /* in boxes looked at: what may be spent, and then what is left of that */
} Digging;

INLINE i64 most_digs(i64 rows, i64 tiers) { return rows * tiers * (3 * tiers + 1); }

/* Better the moves and the bound by a beam of this width. Returns NO_ROOM if a box cannot be dug out. */
enum { NO_ROOM = 1 };
int ycs_dig_out(Digging *digging, i32 width, const i32 *halt);

#endif
