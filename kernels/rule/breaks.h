/* The start of a task around breaks and other fixed stops. */
#ifndef YCS_BREAKS_H
#define YCS_BREAKS_H

#include "rule/block.h"

/* A time at which a crane handles nothing. One that is not parked has no spot, and gives way. */
typedef struct {
    unit start, end, spot;
    int crane, is_parked;
} Break;

INLINE Break break_in(const Block *block, i32 index)
{
    const unit *fixed = block->fixed + RECORD * index, owner = fixed[FIXED_CRANE];
    const Break one = {fixed[FIXED_START], fixed[FIXED_END], fixed[FIXED_SPOT], (int)(owner < 0 ? ~owner : owner), owner >= 0};
    return one;
}

/* `start`, unless a stop that lasts from `begin` to `end` after it would then clash with a parked crane. */
INLINE lane clear_of(Rail rail, Break parked, lane start, lane side, lane spot, lane begin, lane end)
{
    const lane room = gap(rail, splat(parked.spot), spot);
    const lane clear = outside(start, parked.start - room - end, parked.end + room - begin);
    return pick(conflict(rail, side, splat(parked.spot), spot), clear, start);
}

/* The block without its first breaks, as far as they cannot hold up a task that starts from `floor` on. */
INLINE Block without_past_breaks(Block block, lane floor)
{
    for (; block.fixed_count && !any(above(splat(break_in(&block, 0).end + block.reach), floor)); block.fixed_count--)
        block.fixed += RECORD;
    return block;
}

/* The first start from `start` on at which a task on `crane` clashes with none of them. */
INLINE lane around_breaks(const Block *block, lane start, lane crane, Task task)
{
    for (lane before = splat(-1); any(above(start, before));) {
        before = start;
        for (i32 index = 0; index < block->fixed_count; index++) {
            const Break one = break_in(block, index);
            if (!any(above(splat(one.end + block->reach), start)))
                continue;
            if (!any(above(start + task.length + block->reach, splat(one.start))))
                break;
            const lane side = crane - (unit)one.crane;
            start = pick(equal(side, splat(0)), outside(start, one.start - task.length, splat(one.end)), start);
            if (!one.is_parked)
                continue;
            start = clear_of(block->rail, one, start, side, task.spot, splat(0), task.pick);
            start = clear_of(block->rail, one, start, side, task.to_spot, task.drop, task.length);
        }
    }
    return start;
}

#endif
