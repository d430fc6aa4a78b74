/* The timing of cranes that go out along the rail and come back, each inside the tour of the crane ahead.

   Cranes and slots count in the direction of the way out. There the cranes ahead go first, and on the way back they
   go last. So the way back is a second way out in a time that runs backwards from the target, and both legs are
   timed alike. As in sweep.c, a level is a time less a spot. */
#ifndef YCS_TOUR_H
#define YCS_TOUR_H

#include "rule/single.h"

enum { OUT, BACK, LEGS };
#define NO_LEVEL (-NEVER / 2)

typedef struct {
    i32 first;        /* its first place in the route */
    i32 last_near;    /* the last slot in which the crane ahead holds up one that works here */
    i32 last_pushed;  /* the last slot up to which that one pushes it */
    i32 first_pusher; /* the first slot whose `last_pushed` is this one or beyond */
} Slot;

/* A slot as one crane sees it. */
typedef struct {
    i64 spot, least[LEGS]; /* the lowest level at which it can work there, with only the stands in its way */
    int reached;
} Berth;

/* A slot while a crane chooses. */
typedef struct {
    i64 left, taken[LEGS];
    i64 floor[LEGS]; /* the level that the cranes ahead impose */
} Cell;

/* What a crane has taken so far, from its turning point downwards. */
typedef struct {
    i64 work[LEGS], level[LEGS]; /* the latter at the turn */
    i64 turn;                    /* its spot, or NO_LEVEL while the crane has nothing */
} Tour;

INLINE Tour no_tour(void) { return (Tour){{0, 0}, {0, 0}, NO_LEVEL}; }
INLINE i64 work_of(const Tour *tour) { return tour->work[OUT] + tour->work[BACK]; }

INLINE i64 floor_at(const Berth *berth, const Cell *cell, int leg)
{
    return larger(berth->least[leg], cell->floor[leg]);
}

/* A crane turns in the first slot in which it takes anything. */
INLINE Tour turning_by(Tour tour, const Berth *berth, const Cell *cell)
{
    const Tour turning = {{0, 0}, {floor_at(berth, cell, OUT), floor_at(berth, cell, BACK)}, berth->spot};
    return tour.turn == NO_LEVEL ? turning : tour;
}

INLINE i64 spare_of(const Tour *tour, i64 target)
{
    return tour->turn == NO_LEVEL ? target : target - 2 * tour->turn - tour->level[OUT] - tour->level[BACK];
}

/* How long the crane would wait on a leg that begins at the level `from`. */
INLINE i64 idle_from(const Tour *tour, int leg, i64 from) { return tour->level[leg] - tour->work[leg] - from; }

INLINE i64 room_from(const Tour *tour, i64 target, int leg, i64 from)
{
    return spare_of(tour, target) + idle_from(tour, leg, from);
}

INLINE void take(Tour *tour, int leg, i64 from, i64 work)
{
    tour->work[leg] += work;
    tour->level[leg] = larger(tour->level[leg], from + tour->work[leg]);
}

/* Turn a crane's floors into those of the crane behind, from the slot `low` to `high`, and forget what it took.
   A floor may come out too low where a crane is pushed to a place between slots. */
INLINE void pass_floors_on(const Slot *slots, const Berth *berths, Cell *cells, i32 low, i32 high)
{
    i64 level[LEGS] = {NO_LEVEL, NO_LEVEL};
    for (i32 slot = low, met = low; slot <= high; slot++) {
        for (const i32 last = smaller(slots[slot].last_near, high); met <= last; met++)
            for (int leg = 0; leg < LEGS; leg++) {
                const i64 after = larger(level[leg], floor_at(berths + met, cells + met, leg)) + cells[met].taken[leg];
                level[leg] = cells[met].taken[leg] ? after : level[leg];
                cells[met].taken[leg] = 0;
            }
        const Cell *pushed = cells + smaller(slots[slot].last_pushed, high);
        for (int leg = 0; leg < LEGS; leg++)
            cells[slot].floor[leg] = larger(level[leg], pushed->floor[leg]);
    }
}

#endif
