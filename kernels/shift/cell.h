/* Memory with a number for each lane. */
#ifndef YCS_CELL_H
#define YCS_CELL_H

#include "shift/play.h"
#include "rule/cost.h"

/* On a device the threads of a warp are the lanes. Each has its pointer moved on by its index, so that the warp's
   accesses fall together. */
#ifdef YCS_DEVICE
#define CELL_WIDTH 32
#else
#define CELL_WIDTH LANES
#endif

typedef union {
    lane all;
    unit each[CELL_WIDTH];
} Cell;

INLINE Cell *cells_of_thread(unit *memory, i64 cells, i64 thread)
{
    return (Cell *)(memory + thread / CELL_WIDTH * cells * CELL_WIDTH + thread % CELL_WIDTH);
}

#define NOWHERE NEVER /* the position of a crane that has no stand and has had no task */

#define EACH_LANE_IN(l, wanted) \
    for (int rest = lanes_in(wanted), l; rest && (l = LANES > 1 ? trailing_zeros(rest) : 0, 1); rest &= rest - 1)

/* A crane that was `at` does a task in some lanes. Returns the way that it covers empty. */
INLINE lane move_if(mask goes, Cell *at, lane position, lane to_position)
{
    const lane way = pick(equal(at->all, splat(NOWHERE)), splat(0), magnitude(at->all - position));
    at->all = pick(goes, to_position, at->all);
    return way;
}

INLINE const unit *day_times(const Days *days, const void *times, i64 tasks, i64 day, i32 task)
{
    const i64 within = day & (days->tile - 1);
    return (const unit *)times + (day - within) * tasks + task * days->tile + within;
}

#endif
