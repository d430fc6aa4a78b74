/* The rule for the kernels that work on one schedule, in 64-bit times. */
#ifndef YCS_SINGLE_H
#define YCS_SINGLE_H

#define UNIT_BITS 64
#define VECTOR_BYTES 0
#include "rule/decoder.h"
#include "rule/precedence.h"

INLINE int has_stand(const Block *block, int crane) { return block->first_free[crane] != block->no_stand; }
INLINE i64 stand_of(const Block *block, int crane) { return block->first_spot[crane] + crane * block->spacing; }

/* A mirrored search counts cranes and positions from the other end of the rail. Both map either way. */
INLINE int crane_as_seen(const Block *block, int mirrored, int k) { return mirrored ? block->cranes - 1 - k : k; }
INLINE i64 as_seen(int mirrored, i64 position) { return mirrored ? -position : position; }

/* The earliest start of a task on a crane, with only the stands in its way. */
INLINE i64 after_stands(const Block *block, Task task, int crane, i64 start)
{
    start = larger(start, ready_for(block, crane, task.kind));
    for (int v = 0; v < block->cranes; v++) {
        const Trace stand = {block->first_spot[v], block->first_free[v], block->first_spot[v], block->first_free[v]};
        start = after_task_on(block->rail, block->features & HAS_MOVES, start, crane - v, stand, task);
    }
    return start;
}

#endif
