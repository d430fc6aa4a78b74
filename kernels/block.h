/* The parts of an instance's tables, with numbers of the type `unit`.

   Positions are slots times the travel time, so that a distance is also a gap in time.
   Without travel `moving` is 0 and masks every gap away. */
#ifndef YCS_BLOCK_H
#define YCS_BLOCK_H

#include "portable.h"

enum { TABLE_HEAD = 4 * MAX_CRANES + 4, TABLE_COLUMNS = 5 };

typedef struct {
    i32 tasks, cranes, features, objective;
    unit spacing, moving, rail_low, rail_high;
    const unit *first_at, *first_free, *ready; /* by crane */
    /* by the difference of two cranes: the widest clearance that conflicts */
    const unit *room;
    const unit *position, *duration, *release, *due, *weight;
    const i32 *first_crane, *last_crane;
    const i32 *successor_start, *predecessor_start, *successors, *predecessors;
} Block;

INLINE Block block_of(const Model *model, const unit *table)
{
    const i32 n = model->tasks;
    Block block;
    block.tasks = n;
    block.cranes = model->cranes;
    block.features = model->features;
    block.objective = model->objective;
    block.spacing = table[0];
    block.moving = table[1];
    block.rail_low = table[2];
    block.rail_high = table[3];
    block.first_at = table + 4;
    block.first_free = block.first_at + MAX_CRANES;
    block.ready = block.first_free + MAX_CRANES;
    block.room = block.ready + MAX_CRANES;
    block.position = table + TABLE_HEAD;
    block.duration = block.position + n;
    block.release = block.duration + n;
    block.due = block.release + n; /* release plus duration, unless the objective is `tardiness` */
    block.weight = block.due + n;
    block.first_crane = model->links;
    block.last_crane = block.first_crane + n;
    block.successor_start = block.last_crane + n;
    block.predecessor_start = block.successor_start + n + 1;
    block.successors = block.predecessor_start + n + 1;
    block.predecessors = block.successors + model->pairs;
    return block;
}

/* What a task that ends at `end` adds to `waiting` or `tardiness`. */
INLINE i64 lateness_cost(const Block *block, i32 task, unit end)
{
    return end > block->due[task] ? (i64)block->weight[task] * (end - block->due[task]) : 0;
}

/* The objective's value once one more task has ended. */
INLINE i64 value_after(const Block *block, i64 value, i32 task, unit end)
{
    if (block->objective == MAKESPAN)
        return end > value ? end : value;
    return value + lateness_cost(block, task, end);
}

#endif
