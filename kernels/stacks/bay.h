/* A bay whose boxes leave in turn: its moves, two bounds on their number, and a rule of thumb. */
#ifndef YCS_BAY_H
#define YCS_BAY_H

#include "stacks/dig_out.h"

#define GROUND 0xFFFF /* the turn of an empty row */

/* A box blocks if its turn comes after that of one below it. */
typedef struct {
    u16 turn, first; /* the last is the earliest turn from here down */
} Box;

/* `cells` is all that changes: the number of boxes that block, the heights, and each row's boxes from its ground up. */
typedef struct {
    int rows, tiers, restricted;
    u16 *cells;
} Bay;

INLINE size_t bay_cells(Bay bay) { return 1 + bay.rows + 2 * bay.rows * (bay.tiers + 1); }
INLINE u16 *blocking_in(Bay bay) { return bay.cells; }
INLINE u16 *heights_of(Bay bay) { return bay.cells + 1; }
INLINE Box *pile_of(Bay bay, int row) { return (Box *)(bay.cells + 1 + bay.rows) + row * (bay.tiers + 1); }
INLINE Box top_of(Bay bay, int row) { return pile_of(bay, row)[heights_of(bay)[row]]; }
INLINE int has_room(Bay bay, int row) { return heights_of(bay)[row] < bay.tiers; }
INLINE int blocks(Box box) { return box.turn > box.first; }

INLINE Bay copy_into(u16 *cells, Bay bay)
{
    memcpy(cells, bay.cells, bay_cells(bay) * sizeof(u16));
    bay.cells = cells;
    return bay;
}

INLINE void put_on(Bay bay, int row, u16 turn)
{
    const u16 below = top_of(bay, row).first;
    const Box box = {turn, turn < below ? turn : below};
    pile_of(bay, row)[++heights_of(bay)[row]] = box;
    *blocking_in(bay) += blocks(box);
}

INLINE void move_box(Bay bay, int from, int to)
{
    const Box box = top_of(bay, from);
    heights_of(bay)[from]--;
    *blocking_in(bay) -= blocks(box);
    put_on(bay, to, box.turn);
}

/* Takes away all that can leave, and returns the turn that is then next. */
INLINE u16 let_leave(Bay bay)
{
    for (;;) {
        u32 least = ~0u; /* a box on top goes before a buried one of the same turn */
        for (int row = 0; row < bay.rows; row++) {
            const Box top = top_of(bay, row);
            const u32 key = (u32)top.first << 16 | blocks(top) << 8 | row;
            least = key < least ? key : least;
        }
        if (least >> 16 == GROUND || least >> 8 & 1)
            return (u16)(least >> 16);
        heights_of(bay)[least & 0xFF]--;
    }
}

/* The fewest of some boxes that block again, when they are put in order on piles with these `firsts`. If a box goes
   where it does not block, the tightest fit is best. Returns `most` if that is no more. */
static int fewest_blocking(const Box *box, int count, u16 *firsts, int rows, int most)
{
    int found = 0;
    for (; count && found < most; count--, box--, found++) {
        int fit = -1;
        for (int row = 0; row < rows; row++)
            fit = firsts[row] >= box->turn && (fit < 0 || firsts[row] < firsts[fit]) ? row : fit;
        if (fit >= 0) {
            const u16 first = firsts[fit];
            firsts[fit] = box->turn;
            most = found + (count > 1 ? fewest_blocking(box - 1, count - 1, firsts, rows, most - found) : 0);
            firsts[fit] = first;
        }
    }
    return found < most ? found : most;
}

/* When only boxes above the next may move. Each is dug out in turn, while those that were moved vanish. */
INLINE int restricted_bound(Bay bay, int enough)
{
    enum { MOST_AT_ONCE = 10 }; /* the time grows with a power of this */
    u16 heights[MOST_ROWS], firsts[MOST_ROWS], open[MOST_ROWS];
    int bound = *blocking_in(bay), left = bound;
    for (int row = 0; row < bay.rows; row++) {
        firsts[row] = top_of(bay, row).first;
        heights[row] = heights_of(bay)[row];
    }
    for (u16 tied = 0; left && bound < enough;) {
        u32 least = ~0u, second = ~0u;
        for (int row = 0; row < bay.rows; row++) {
            const u32 key = (u32)firsts[row] << 8 | row, other = key > least ? key : least;
            second = other < second ? other : second;
            least = key < least ? key : least;
        }
        const int row = least & 0xFF;
        const Box *top = pile_of(bay, row) + heights[row];
        int above = 0;
        while (blocks(top[-above]))
            above++;
        /* Boxes of one turn may be dug out in any order, so nothing is known of the other piles. */
        tied = second >> 8 == least >> 8 ? firsts[row] : tied;
        if (above && tied != firsts[row]) {
            for (int other = 0; other < bay.rows; other++)
                open[other] = heights[other] < bay.tiers ? firsts[other] : 0;
            bound += fewest_blocking(top, above < MOST_AT_ONCE ? above : MOST_AT_ONCE, open, bay.rows, enough - bound);
        }
        left -= above;
        heights[row] -= above + 1;
        firsts[row] = top[-above - 1].first;
    }
    return bound;
}

/* When any box may move. Take a layer of one box from each pile, over a box that leaves before them all, in which no
   blocking box fits on another pile. The first of them to move is then moved in vain, or had no need to move. */
INLINE int free_bound(Bay bay, int enough)
{
    const Box *layer[MOST_ROWS];
    int bound = *blocking_in(bay);
    for (int row = 0; row < bay.rows; row++)
        layer[row] = pile_of(bay, row) + heights_of(bay)[row];
    while (bound < enough) {
        u16 least = GROUND, widest = 0;
        int lowered = 0;
        for (int row = 0; row < bay.rows; row++) {
            const u16 first = layer[row]->first;
            if (first == GROUND)
                return bound;
            least = first < least ? first : least;
            widest = first > widest && layer[row] - pile_of(bay, row) < bay.tiers ? first : widest;
        }
        for (int row = 0; row < bay.rows; row++) {
            const int is_free = (layer[row]->turn == least) | (blocks(*layer[row]) & (layer[row]->turn <= widest));
            layer[row] -= is_free;
            lowered |= is_free;
        }
        bound += !lowered;
        for (int row = 0; !lowered && row < bay.rows; row++)
            layer[row]--;
    }
    return bound;
}

/* It may stop counting at `enough`. */
INLINE int bound_of(Bay bay, int enough) { return bay.restricted ? restricted_bound(bay, enough) : free_bound(bay, enough); }

/* The row of a box whose turn is `next`, with the fewest above it for which there is room; or -1. */
INLINE int row_to_dig(Bay bay, u16 next, int *above)
{
    int best = -1, room = 0;
    for (int row = 0; row < bay.rows; row++)
        room += bay.tiers - heights_of(bay)[row];
    for (int row = 0; row < bay.rows; row++) {
        const int height = heights_of(bay)[row];
        const Box *top = pile_of(bay, row) + height;
        int count = 0;
        if (top->first != next)
            continue;
        while (blocks(top[-count]))
            count++;
        if (count <= room - (bay.tiers - height) && (best < 0 || count < *above))
            best = row, *above = count;
    }
    return best;
}

/* The min-max rule: the pile whose first box leaves soonest after this one, or else the one whose first leaves last. */
INLINE int place_for(Bay bay, u16 turn, int from)
{
    u32 best = ~0u;
    for (int row = 0; row < bay.rows; row++) {
        const u32 first = top_of(bay, row).first, key = (first >= turn ? first : 2 * GROUND + 1 - first) << 8 | row;
        best = row != from && has_room(bay, row) && key < best ? key : best;
    }
    return best == ~0u ? -1 : (int)(best & 0xFF);
}

/* The row of the latest blocking box on top that fits between a box and the pile `to`; or -1. */
INLINE int filler_for(Bay bay, u16 turn, int from, int to)
{
    const u16 first = top_of(bay, to).first;
    u32 best = 0;
    for (int row = 0; row < bay.rows; row++) {
        const Box top = top_of(bay, row);
        const u32 key = (u32)top.turn << 8 | row;
        best = (row != from) & blocks(top) & (top.turn > turn) & (top.turn <= first) && key > best ? key : best;
    }
    return best && heights_of(bay)[to] + 2 <= bay.tiers ? (int)(best & 0xFF) : -1;
}

/* A move after which a box fits on the pile that it has left, and which blocks nothing. `from` is -1 for none. */
INLINE int clearing_for(Bay bay, u16 turn, int dug, int *to)
{
    int from = -1;
    for (int row = 0, latest = 0; row < bay.rows; row++) {
        const Box *top = pile_of(bay, row) + heights_of(bay)[row];
        if (row == dug || top->turn <= latest || top[-1].first < turn)
            continue;
        const int place = place_for(bay, top->turn, row);
        if (place >= 0 && top_of(bay, place).first >= top->turn)
            from = row, *to = place, latest = top->turn;
    }
    return from;
}

/* Empties the bay by a rule of thumb. Returns the number of moves, which go into `digs` unless that is NULL; or -1. */
INLINE int dig_by_rule(Bay bay, Dig *digs)
{
    int count = 0;
#define DIG(a, b) (move_box(bay, a, b), digs ? (void)(digs[count].from = (u8)(a), digs[count].to = (u8)(b)) : (void)0, count++)
    while (*blocking_in(bay)) {
        int above = 0;
        const int row = row_to_dig(bay, let_leave(bay), &above);
        if (row < 0)
            return -1;
        const u16 turn = top_of(bay, row).turn;
        int from = row, to = place_for(bay, turn, row), other, place = 0;
        if (!bay.restricted && top_of(bay, to).first >= turn && (other = filler_for(bay, turn, row, to)) >= 0)
            from = other;
        else if (!bay.restricted && top_of(bay, to).first < turn && (other = clearing_for(bay, turn, row, &place)) >= 0)
            from = other, to = place;
        DIG(from, to);
    }
    return count;
}

#endif
