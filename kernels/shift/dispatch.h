/* The dispatching decoder. ycs_fast/backends/reference/dispatch.py is its twin. */
#ifndef YCS_DISPATCH_H
#define YCS_DISPATCH_H

#include "shift/shift.h"

/* The task in view that a crane would best start. A start is reckoned from the next cranes' latest stops alone. */
INLINE void choose_by_keys(Shift *shift, int c)
{
    const Rail rail = shift->block.rail;
    Crane *crane = shift->cranes + c;
    const unit offset = c * shift->block.spacing;
    const lane here = crane->spot.all + offset, free = crane->free.all;
    const lane lower = crane[-1].spot.all + offset, lower_free = crane[-1].free.all;
    const lane upper = crane[1].spot.all + offset, upper_free = crane[1].free.all;
    lane best = splat(BLOCKED), best_tag = splat(0), best_start = splat(0);
    for (int side = c + 1 < shift->block.cranes ? BELOW : OWN; side <= (c ? ABOVE : OWN); side++) {
        const Place *place = shift->places + (c + OWN - side) * DECODER_VIEW;
        UNROLL_BY(DECODER_VIEW) for (int index = 0; index < DECODER_VIEW; index++, place++) {
            const lane position = place->position.all;
            lane start = after_own_task(rail, place->floor[side].all, here, free, position);
            start = after_stop_on(rail, start, 1, lower, lower_free, position);
            start = after_stop_on(rail, start, -1, upper, upper_free, position);
            const lane score = start + place->handicap[side].all;
            const mask better = above(best, score);
            best = smaller(best, score);
            best_tag = pick(better, place->tag.all | side << SIDE_SHIFT, best_tag);
            best_start = pick(better, start, best_start);
        }
    }
    crane->score.all = best;
    crane->tag.all = best_tag;
    crane->start.all = best_start;
}

/* A part of the block is credited with its tasks' sums; or if the objective has none, with its dearest task. */
INLINE void give_credit(const Shift *shift, mask goes, const Lanes *tasks, Tariff tariff, Service service)
{
    const Credit *credit = &shift->play.credit;
    const int sums = shift->block.wanted & ~LARGEST_MEASURES, wanted = sums ? sums : shift->block.wanted & ~MOMENT_MEASURES;
    Tally own = no_tally();
    charge(&shift->block, wanted, &own, goes, tariff, service);
    EACH_LANE_IN(l, goes) {
        i64 *cost = credit->costs + (shift->first + l) * credit->parts + credit->part_of[tasks->each[l]];
        const i64 price = price_of(shift->terms, wanted, &own, l);
        *cost = sums ? *cost + price : price > *cost ? price : *cost;
    }
}

/* A crane whose choice beats its neighbours' starts it; unless the exact start is later than was reckoned, which it
   then notes for the next round. Returns the task that it started, or -1. */
INLINE lane start_choice(Shift *shift, int c, lane taken_before)
{
    const Block *block = &shift->block;
    Crane *crane = shift->cranes + c;
    const lane index = task_in_tag(crane->tag.all), score = crane->score.all;
    const mask tries = without(above(crane[-1].score.all, score),
                               above(score, crane[1].score.all) | equal(index, taken_before));
    if (!any(tries))
        return splat(-1);
    const Task task = task_for(block, c, index);
    lane start = after_all(shift, block->rail, c, later(crane->start.all, splat(block->ready[c])), task.spot, splat(0));
    if (block->features & HAS_MOVES)
        start = after_all(shift, block->rail, c, start, task.to_spot, task.drop);
    if (block->fixed_count) {
        /* The idle lanes take a busy one's time, or they would drag in breaks that matter to none. */
        const Lanes starts = {start};
        start = around_breaks(block, pick(tries, start, splat(starts.each[trailing_zeros(lanes_in(tries))])), splat(c), task);
    }
    const mask goes = without(tries, above(start, crane->start.all));
    const Lanes starts = {start}, ends = {start + task.length}, tasks = {index};
    occupy_if(goes, block->rail, crane, trace_of(task, start));
    EACH_LANE_IN(l, without(tries, goes))
        place_in_tag(shift, c, crane->tag.each[l])->floor[side_in_tag(crane->tag.each[l])].each[l] = starts.each[l];
    const Tariff tariff = tariff_in(shift, index);
    const Service service = note_tasks(shift, c, goes, index, task, tariff, start, ends.all);
    if (shift->play.credit.costs)
        give_credit(shift, goes, &tasks, tariff, service);
    EACH_LANE_IN(l, goes)
        retire(shift, BY_KEYS, l, c, crane->tag.each[l], ends.each[l]);
    return pick(goes, index, splat(-1));
}

/* Returns 0 once every row is done. */
INLINE int take_round_by_keys(Shift *shift)
{
    lane least = splat(BLOCKED), last = splat(-1), last_but_one = splat(-1);
    for (int c = 0; c < shift->block.cranes; c++) {
        choose_by_keys(shift, c);
        least = smaller(least, shift->cranes[c].score.all);
    }
    for (int c = 0; c < shift->block.cranes; c++) {
        const lane taken = start_choice(shift, c, last_but_one);
        last_but_one = last;
        last = taken;
    }
    return any(above(splat(BLOCKED), least));
}

#endif
