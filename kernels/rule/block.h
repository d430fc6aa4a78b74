/* The parts of a problem's tables, with numbers of the type `unit`. */
#ifndef YCS_BLOCK_H
#define YCS_BLOCK_H

#include "rule/interference.h"
#include "rule/model.h"

typedef struct {
    i32 tasks, cranes, features, linked, fixed_count;
    Rail rail;
    unit spacing, rail_low, rail_high; /* as positions and spots */
    unit no_stand;                     /* how long ago a crane without a stand became free */
    unit reach;                        /* no gap is longer */
    const unit *first_spot, *first_free, *ready;           /* by crane */
    const unit *records, *extras, *length, *weight, *slope, *deadline; /* by task */
    i64 overrun_price;
    const unit *fixed;                                    /* records in order of start */
    const u32 *able_low, *able_high;
    const i32 *listing, *rank; /* the tasks with precedence first, chain by chain; and each task's place there */
    const i32 *successor_start, *predecessor_start, *successors, *predecessors;
} Block;

INLINE Block block_of(const Terms *terms, const unit *table, const i32 *links)
{
    const i32 n = (i32)terms->tasks;
    Block block;
    block.tasks = n;
    block.cranes = (i32)terms->cranes;
    block.features = (i32)terms->features;
    block.linked = (i32)terms->linked;
    block.fixed_count = (i32)terms->fixed;
    block.spacing = table[SPACING];
    block.rail.moving = table[MOVING];
    block.rail.clear = block.spacing ? 0 : -1;
    block.rail_low = table[RAIL_LOW];
    block.rail_high = table[RAIL_HIGH];
    block.no_stand = table[NO_STAND];
    block.reach = (unit)terms->reach;
    block.first_spot = table + BY_CRANE;
    block.first_free = block.first_spot + MAX_CRANES;
    block.ready = block.first_free + MAX_CRANES;
    block.records = table + TABLE_HEAD;
    block.extras = block.records + RECORD * n;
    block.length = block.extras + RECORD * n;
    block.weight = block.length + n;
    block.slope = block.weight + n;
    block.deadline = block.slope + n;
    block.fixed = block.deadline + n;
    block.overrun_price = terms->overrun_price;
    block.able_low = (const u32 *)links;
    block.able_high = block.able_low + n;
    block.listing = links + 2 * n;
    block.rank = block.listing + n;
    block.successor_start = block.rank + n;
    block.predecessor_start = block.successor_start + n + 1;
    block.successors = block.predecessor_start + n + 1;
    block.predecessors = block.successors + terms->pairs;
    return block;
}

/* The time that a table counts as 0. */
INLINE i64 time_origin(const Terms *terms) { return sizeof(unit) < sizeof(i64) ? terms->origin : 0; }

INLINE unit position_of(const Block *block, i32 task) { return block->records[RECORD * task + POSITION]; }
INLINE unit release_of(const Block *block, i32 task) { return block->records[RECORD * task + RELEASE]; }
INLINE unit due_of(const Block *block, i32 task) { return block->records[RECORD * task + DUE]; }

INLINE int can_do(const Block *block, i32 task, i32 crane)
{
    const u32 low = block->able_low[task], high = block->able_high[task];
    return ((u32)crane < MAX_CRANES) & ((crane & 32 ? high : low) >> (crane & 31));
}

#ifndef YCS_DEVICE
INLINE Block block_in(const Model *model)
{
#if UNIT_BITS == 32
    return block_of(&model->terms, model->narrow, model->links);
#else
    return block_of(&model->terms, model->wide, model->links);
#endif
}
#endif

#endif
