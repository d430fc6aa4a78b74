/* One plan, followed on a day in each lane. ycs_fast/backends/reference/days.py is its twin. */
#ifndef YCS_FOLLOW_H
#define YCS_FOLLOW_H

#include "rule/breaks.h"
#include "rule/task.h"
#include "shift/cell.h"

/* Where the script has got to; where each crane is, and the kind and the end of its last task; and all ends. */
INLINE i64 follow_cells(const Terms *terms) { return 2 + 3 * terms->cranes + 2 * (terms->tasks + terms->fixed); }

INLINE lane lanes_at(const unit *numbers)
{
    lane all;
    memcpy(&all, numbers, sizeof all);
    return all;
}

INLINE lane after_links(const Cell *ends, const i64 *links, i64 count, lane time)
{
    for (i64 i = 0; i < count; i++)
        time = larger(time, ends[links[2 * i]].all + (unit)links[2 * i + 1]);
    return time;
}

INLINE void begin_following(const Terms *terms, const Block *block, Cell *memory)
{
    memory->all = splat(0);
    Cell *at = memory + 1, *kind = at + block->cranes, *worked = kind + block->cranes;
    for (int c = 0; c < block->cranes; c++) {
        at[c].all = splat(block->first_free[c] == block->no_stand ? NOWHERE : block->first_spot[c] + c * block->spacing);
        kind[c].all = splat(NO_KIND(block));
        worked[c].all = splat(0);
    }
    worked[block->cranes].all = splat(-(unit)time_origin(terms));
}

/* Take so many more steps, on the days from `day` on. `row` is the first of these among the rows of the record. */
INLINE void follow(const Terms *terms, const Block *block, const i64 *script, i32 steps, const Days *days, i64 day,
                   int used, const Record *record, i64 row, Cell *memory, Tally *tally)
{
    const i32 n = block->tasks, moves = block->features & HAS_MOVES;
    const i64 origin = time_origin(terms), *step = script + memory->each[0];
    Cell *at = memory + 1, *kind = at + block->cranes, *worked = kind + block->cranes, *ends = worked + block->cranes;
    for (; steps--; step += STEP_HEAD + 2 * (step[PICK_LINKS] + step[DROP_LINKS])) {
        const i32 task = (i32)step[STEP_TASK];
        const i64 *links = step + STEP_HEAD;
        if (task >= n) {
            const Break planned = break_in(block, task - n);
            const Lanes start = {after_links(ends, links, step[PICK_LINKS], splat(planned.start))};
            ends[2 * task + 2].all = start.all + (planned.end - planned.start);
            for (int l = 0; record->breaks && l < used; l++)
                record->breaks[(row + l) * block->fixed_count + task - n] = start.each[l] + origin;
            continue;
        }
        const Task listed = task_of(block, moves, task);
        const lane arrival = lanes_at(day_times(days, days->arrival, n, day, task)), zero = splat(0);
        const i64 c = step[STEP_CRANE];
        const lane least = lanes_at(day_times(days, days->length, n, day, task)), crane = splat((unit)c);
        const mask absent = above(zero, least), done = above(least, splat(-1));
        /* A truck that stays away still takes its crane past its places, so that what follows need not know. */
        const lane carry = moves ? gap(block->rail, listed.spot, listed.to_spot) : zero;
        const lane length = pick(absent, carry, least + slower_by(block, crane, least - carry));
        Lanes start = {after_links(ends, links, step[PICK_LINKS], arrival)};
        if (block->features & HAS_SETUPS)
            start.all = pick(absent, start.all, after_setup(block, start.all, kind[c].all, worked[c].all, listed.kind));
        Lanes hold = {zero};
        if (moves) {
            const lane least_pick = pick(absent, zero, lanes_at(day_times(days, days->pick, n, day, task)));
            const lane picked = start.all + least_pick + slower_by(block, crane, least_pick);
            ends[2 * task + 1].all = after_links(ends, links + 2 * step[PICK_LINKS], step[DROP_LINKS], picked);
            hold.all = ends[2 * task + 1].all - picked;
        }
        const lane end = ends[2 * task + 2].all = start.all + hold.all + length;
        if (block->features & HAS_SETUPS) {
            kind[c].all = pick(done, listed.kind, kind[c].all);
            worked[c].all = pick(done, end, worked[c].all);
        }
        const lane way = move_if(done, at + c, listed.spot, listed.to_spot);
        const Lanes lengths = {least};
        const Service service = {crane, start.all - arrival, end, way};
        charge(block, block->wanted, tally, done, tariff_for(block, task), service);
        for (int l = 0; record->start && l < used; l++) {
            if (lengths.each[l] < 0)
                continue;
            record->crane[(row + l) * n + task] = (i32)c;
            record->start[(row + l) * n + task] = start.each[l] + origin;
            if (record->hold)
                record->hold[(row + l) * n + task] = hold.each[l];
        }
    }
    memory->all = splat((unit)(step - script));
}

#endif
