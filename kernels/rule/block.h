/* The parts of a problem's tables, with numbers of the type `unit`. */
#ifndef YCS_BLOCK_H
#define YCS_BLOCK_H

#include "rule/interference.h"
#include "rule/model.h"

typedef struct {
    i32 tasks, cranes, features, linked, fixed_count, wanted, kinds, factor_shift;
    Rail rail;
    unit spacing, rail_low, rail_high; /* as positions and spots */
    unit no_stand;                     /* how long ago a crane without a stand became free */
    unit reach;                        /* no gap is longer */
    double square_share;
    EACH_TABLE_PART(PART_POINTER)
    EACH_LINKS_PART(PART_POINTER)
} Block;

INLINE Block block_without_tables(const Terms *terms)
{
    Block parts = {0};
    parts.tasks = (i32)terms->tasks;
    parts.cranes = (i32)terms->cranes;
    parts.features = (i32)terms->features;
    parts.linked = (i32)terms->linked;
    parts.fixed_count = (i32)terms->fixed;
    parts.spacing = (unit)terms->spacing;
    parts.rail.moving = (unit)terms->moving;
    parts.rail.clear = parts.spacing ? 0 : -1;
    parts.rail.stops = terms->overhead != 0;
    parts.rail.overhead = splat((unit)terms->overhead);
    parts.kinds = (i32)terms->kinds;
    parts.factor_shift = (i32)terms->factor_shift;
    parts.rail_low = (unit)terms->rail_low;
    parts.rail_high = (unit)terms->rail_high;
    parts.no_stand = (unit)terms->no_stand;
    parts.reach = (unit)terms->reach;
    parts.square_share = terms->square_share;
    parts.wanted = (i32)terms->wanted;
    return parts;
}

INLINE Block block_of(const Terms *terms, const unit *table, const i32 *links)
{
    Block parts = block_without_tables(terms);
    {
        const unit *next = table;
        EACH_TABLE_PART(AIM_AT_PART)
    }
    const i32 *next = links;
    EACH_LINKS_PART(AIM_AT_PART)
    return parts;
}

/* A copy that tells the compiler whether the cranes may be `real`, so that a block pays only for what it has. */
INLINE Block with_cranes(Block block, int real)
{
    block.features &= real ? ~0 : ~REAL_CRANES;
    block.rail.stops &= real;
    return block;
}

/* The time that a table counts as 0. */
INLINE i64 time_origin(const Terms *terms) { return sizeof(unit) < sizeof(i64) ? terms->origin : 0; }

INLINE unit position_of(const Block *block, i64 task) { return block->records[RECORD * task + POSITION]; }
INLINE unit release_of(const Block *block, i64 task) { return block->records[RECORD * task + RELEASE]; }
INLINE unit due_of(const Block *block, i64 task) { return block->records[RECORD * task + DUE]; }

INLINE int can_do(const Block *block, i32 task, i32 crane)
{
    const u32 low = block->able_low[task], high = block->able_high[task];
    return ((u32)crane < MAX_CRANES) & ((crane & 32 ? high : low) >> (crane & 31));
}

#if !defined(YCS_DEVICE) && UNIT_BITS > 16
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
