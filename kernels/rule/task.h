/* How long a task and its set-up take on a crane, and where that crane then stands. No loop reads a length from the table itself. */
#ifndef YCS_TASK_H
#define YCS_TASK_H

#include "rule/block.h"

#define NO_KIND(block) ((block)->kinds) /* of a crane's last task, before it has had one */

INLINE Task standing_task(lane position, lane length)
{
    const Task task = {position, position, length, splat(0), length};
    return task;
}

/* As the tables have it, with the times of the quickest crane. Without `moves` it is taken to stay in one place. */
INLINE Task task_of(const Block *block, int moves, i32 index)
{
    const unit *extra = block->extras + RECORD * index;
    const lane position = splat(position_of(block, index)), length = splat(block->length[index]);
    const Task move = {position, splat(extra[TO_POSITION]), splat(extra[PICK]), splat(extra[DROP]), length};
    Task task = moves ? move : standing_task(position, length);
    task.kind = splat(block->features & HAS_SETUPS ? block->kind[index] : 0);
    return task;
}

/* Of a task in each lane. */
INLINE lane kinds_of(const Block *block, const unit *tasks)
{
    return block->features & HAS_SETUPS ? look_up(block->kind, tasks) : splat(0);
}

/* How much longer a crane takes over handling that takes the quickest so long.

   That time is a multiple of the quickest crane's factor, so a shift and a product that wraps divide it exactly. A
   crane's slowness is what its factor has more, times the inverse of the odd part of the quickest's. */
INLINE lane slower_by(const Block *block, lane crane, lane handling)
{
    if (!(block->features & HAS_FACTORS))
        return splat(0);
    const lane steps = handling >> block->factor_shift, slowness = look_up_in(block->slowness, block->cranes, crane);
#if LANES == 1
    return (lane)((u64)steps * (u64)slowness);
#else
    return steps * slowness;
#endif
}

/* Such a task, as a crane does it. */
INLINE Task on_crane(const Block *block, Task task, lane crane)
{
    if (block->features & HAS_FACTORS && block->features & HAS_MOVES) {
        const lane longer_pick = slower_by(block, crane, task.pick);
        task.length += slower_by(block, crane, task.length - gap(block->rail, task.spot, task.to_spot));
        task.pick += longer_pick;
        task.drop += pick(equal(task.spot, task.to_spot), splat(0), longer_pick);
    } else if (block->features & HAS_FACTORS) {
        task.pick = task.length += slower_by(block, crane, task.length);
    }
    task.spot -= crane * block->spacing;
    task.to_spot -= crane * block->spacing;
    return task;
}

INLINE Task task_on(const Block *block, i32 index, int crane)
{
    return on_crane(block, task_of(block, 1, index), splat(crane));
}

INLINE lane length_on(const Block *block, i32 index, int crane) { return task_on(block, index, crane).length; }

/* On whichever crane: for a bound, or where the crane is yet to be chosen. */
INLINE unit least_length(const Block *block, i32 index) { return block->length[index]; }

/* From a task of one kind, or of none, to the next on its crane. */
INLINE lane setup_time(const Block *block, lane last_kind, lane kind)
{
    if (!(block->features & HAS_SETUPS))
        return splat(0);
    return look_up_in(block->setups, (block->kinds + 1) * block->kinds, last_kind * (unit)block->kinds + kind);
}

/* `start`, or else the first moment at which a crane is set up after its own last task. */
INLINE lane after_setup(const Block *block, lane start, lane last_kind, lane last_end, lane kind)
{
    return block->features & HAS_SETUPS ? later(start, last_end + setup_time(block, last_kind, kind)) : start;
}

/* When a crane may first start a task of some kind. */
INLINE lane ready_for(const Block *block, int crane, lane kind)
{
    if (!(block->features & HAS_SETUPS))
        return splat(block->ready[crane]);
    return look_up_in(block->ready_by_kind + crane * block->kinds, block->kinds, kind);
}

#endif
