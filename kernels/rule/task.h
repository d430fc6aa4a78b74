/* How long a task takes on a crane, and where that crane then stands. No loop reads a length from the table itself. */
#ifndef YCS_TASK_H
#define YCS_TASK_H

#include "rule/block.h"

INLINE Task standing_task(lane position, lane length)
{
    const Task task = {position, position, length, splat(0), length};
    return task;
}

/* As the tables have it, which is before it has a crane. Without `moves` it is taken to stay in one place. */
INLINE Task task_of(const Block *block, int moves, i32 index)
{
    const unit *extra = block->extras + RECORD * index;
    const lane position = splat(position_of(block, index)), length = splat(block->length[index]);
    const Task move = {position, splat(extra[TO_POSITION]), splat(extra[PICK]), splat(extra[DROP]), length};
    return moves ? move : standing_task(position, length);
}

/* Such a task, as a crane does it. */
INLINE Task on_crane(const Block *block, Task task, lane crane)
{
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

#endif
