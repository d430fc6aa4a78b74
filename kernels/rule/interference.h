/* The interference rule. Every decoder and every search has it from here, on every instruction set and on CUDA.
   `side` is a stop's crane less the other stop's crane. */
#ifndef YCS_INTERFERENCE_H
#define YCS_INTERFERENCE_H

#include "rule/travel.h"

/* Whether two stops on different cranes conflict, by how far the lower crane's spot lies beyond the higher one's. */
INLINE mask overlaps(Rail rail, lane overlap) { return above(overlap, splat(rail.clear)); }

INLINE mask conflict(Rail rail, lane side, lane other_spot, lane spot)
{
    /* On one crane the overlap counts as 0, so -1 is the most that is clear there. */
    const lane clear = splat(rail.clear), overlap = with_sign(other_spot - spot, side);
    return above(overlap, rail.clear < 0 ? clear : add_bits_if(equal(side, splat(0)), clear, splat(-1)));
}

/* The same for one pair of stops. */
INLINE int is_in_the_way(Rail rail, int side, unit other_spot, unit spot)
{
    return !side || (side > 0 ? other_spot - spot : spot - other_spot) > rail.clear;
}

/* `start`, or else the first moment at which a crane can be at `spot` after its own last task. */
INLINE lane after_own_task(Rail rail, lane start, lane last_spot, lane last_end, lane spot)
{
    return later(start, last_end + gap(rail, last_spot, spot));
}

/* `start`, or else the first moment at which the other stop, which goes first, is out of the way. */
INLINE lane after_stop(Rail rail, lane start, lane side, lane other_spot, lane other_end, lane spot)
{
    return later_if(conflict(rail, side, other_spot, spot), start, other_end + gap(rail, other_spot, spot));
}

/* The same where all lanes have one side, which spares the signs. */
INLINE lane after_stop_on(Rail rail, lane start, int side, lane other_spot, lane other_end, lane spot)
{
    if (!side)
        return after_own_task(rail, start, other_spot, other_end, spot);
    const lane overlap = side > 0 ? other_spot - spot : spot - other_spot;
    return later_if(overlaps(rail, overlap), start, other_end + journey(rail, overlap));
}

/* The same for a stop on another crane, which is one below in some lanes and one above in the rest. */
INLINE lane after_other_stop(Rail rail, lane start, mask is_below, lane other_spot, lane other_end, lane spot)
{
    const lane overlap = pick(is_below, other_spot - spot, spot - other_spot);
    return later_if(overlaps(rail, overlap), start, other_end + journey(rail, overlap));
}

/* The same with neither spacing nor travel, for a stop on a crane below and one on a crane above. */
INLINE lane after_plain_stop(lane start, lane lower_spot, lane upper_spot, lane other_end)
{
    return later_unless(above(upper_spot, lower_spot), start, other_end);
}

/* A task on some crane: the spots of its pick and its drop, and the times from its start to the end of the pick,
   the start of the drop and its end. A task done in one place is both stops at once. */
typedef struct {
    lane spot, to_spot, pick, drop, length;
    lane kind; /* for set-ups */
} Task;

/* What a task that has been timed means to the others. */
typedef struct {
    lane to_spot, end, spot, pick_end;
} Trace;

INLINE Trace trace_of(Task task, lane start)
{
    const Trace trace = {task.to_spot, start + task.length, task.spot, start + task.pick};
    return trace;
}

/* `start`, or else the first start at which each stop of a task comes after those of another that it conflicts with. */
#define DEFINE_AFTER_TASK(name, after, Side)                                              \
    INLINE lane name(Rail rail, int moves, lane start, Side side, Trace other, Task task) \
    {                                                                                     \
        start = after(rail, start, side, other.to_spot, other.end, task.spot);              \
        if (!moves)                                                                       \
            return start;                                                                 \
        start = after(rail, start, side, other.spot, other.pick_end, task.spot);            \
        start = after(rail, start, side, other.to_spot, other.end - task.drop, task.to_spot); \
        return after(rail, start, side, other.spot, other.pick_end - task.drop, task.to_spot); \
    }
DEFINE_AFTER_TASK(after_task, after_stop, lane)
DEFINE_AFTER_TASK(after_task_on, after_stop_on, int)

/* `start`, unless that lies strictly between `from` and `to`; then `to`. */
INLINE lane outside(lane start, lane from, lane to) { return pick(above(start, from) & above(to, start), to, start); }

#endif
