/* The dispatching decoder. ycs_fast/backends/reference/dispatch.py is its twin. */
#ifndef YCS_DISPATCH_H
#define YCS_DISPATCH_H

#include "shift/shift.h"

/* What holds a crane up on its way down the rail, or up: its own latest task, and where that is in the way the next
   crane's on that side. Each is the time at which it could pass position 0, so the later one settles every journey. */
typedef struct {
    lane alone, behind_next, next_spot;
} Leeway;

INLINE Leeway leeway_of(Rail rail, const Crane *crane, int side, unit offset)
{
    const Crane *next = crane - side;
    const lane own_time = passing_times(rail, crane->spot.all + offset), spot = next->spot.all + offset;
    const lane alone = side > 0 ? crane->free.all + own_time : crane->free.all - own_time;
    const lane time = passing_times(rail, spot), behind = side > 0 ? next->free.all + time : next->free.all - time;
    const Leeway leeway = {alone, larger(alone, behind), spot - side * rail.clear};
    return leeway;
}

/* What the leeways say; or with an overhead, where journeys do not add up, the same stop by stop. */
INLINE lane reckoned_start(Rail rail, const Crane *crane, Leeway down, Leeway up, unit offset, lane position, lane floor)
{
    if (has_overhead(rail)) {
        UNROLL_BY(3) for (int side = -1; side <= 1; side++)
            floor = after_stop_on(rail, floor, side, crane[-side].spot.all, crane[-side].free.all, position - offset);
        return floor;
    }
    const lane time = passing_times(rail, position);
    const lane from_above = pick(above(down.next_spot, position), down.behind_next, down.alone) - time;
    const lane from_below = pick(above(position, up.next_spot), up.behind_next, up.alone) + time;
    return later(later(floor, from_above), from_below);
}

/* The task in view that a crane would best start. A start is reckoned from the next cranes' latest stops alone. */
INLINE void choose_by_keys(Shift *shift, int c)
{
    const Rail rail = shift->block.rail;
    Crane *crane = shift->cranes + c;
    const unit offset = c * shift->block.spacing;
    const Leeway down = leeway_of(rail, crane, 1, offset), up = leeway_of(rail, crane, -1, offset);
    lane best = splat(BLOCKED), best_tag = splat(0), best_start = splat(0), best_side = splat(0);
    for (int side = c + 1 < shift->block.cranes ? BELOW : OWN; side <= (c ? ABOVE : OWN); side++) {
        const Place *place = shift->places + (c + OWN - side) * DECODER_VIEW;
        const Cell *kinds = shift->kinds + (c + OWN - side) * DECODER_VIEW;
        const lane best_before = best;
        UNROLL_BY(DECODER_VIEW) for (int index = 0; index < DECODER_VIEW; index++, place++) {
            lane start = reckoned_start(rail, crane, down, up, offset, place->position.all, place->floor[side].all);
            if (shift->block.features & HAS_SETUPS)
                start = after_setup(&shift->block, start, last_kind_of(shift, c), crane->free.all, kinds[index].all);
            const lane score = start + place->handicap[side].all;
            const mask better = above(best, score);
            best = smaller(best, score);
            best_tag = pick(better, place->tag.all, best_tag);
            best_start = pick(better, start, best_start);
        }
        best_side = pick(above(best_before, best), splat(side << SIDE_SHIFT), best_side);
    }
    crane->score.all = best;
    crane->tag.all = best_tag | best_side;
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

/* A bit for each lane of each of a few cranes in a row, by what came of their choices. */
enum { CRANES_TOGETHER = 64 / LANES };
typedef struct {
    u64 started, put_off;
} Outcomes;

/* A crane whose choice beats its neighbours' starts it; unless the exact start is later than was reckoned.
   Returns the task that it started, or -1. */
INLINE lane start_choice(Shift *shift, int c, lane taken_before, Outcomes *outcomes)
{
    const Block *block = &shift->block;
    Crane *crane = shift->cranes + c;
    const lane index = task_in_tag(crane->tag.all), score = crane->score.all;
    const mask tries = without(above(crane[-1].score.all, score),
                               above(score, crane[1].score.all) | equal(index, taken_before));
    if (!any(tries))
        return splat(-1);
    const Task task = task_for(block, c, index);
    const Tariff tariff = tariff_in(shift, index);
    lane start = after_all(shift, block->rail, c, later(crane->start.all, ready_for(block, c, task.kind)), task.spot, splat(0));
    if (block->features & HAS_MOVES)
        start = after_all(shift, block->rail, c, start, task.to_spot, task.drop);
    if (block->fixed_count) {
        /* The idle lanes take a busy one's time, or they would drag in breaks that matter to none. */
        const Lanes starts = {start};
        start = around_breaks(block, pick(tries, start, splat(starts.each[trailing_zeros(lanes_in(tries))])), splat(c), task);
    }
    const mask goes = without(tries, above(start, crane->start.all));
    const Lanes tasks = {index};
    crane->start.all = start;
    occupy_if(goes, block, crane, trace_of(task, start));
    const Service service = note_tasks(shift, c, goes, index, task, tariff, start, start + task.length);
    if (shift->play.credit.costs)
        give_credit(shift, goes, &tasks, tariff, service);
    outcomes->started |= (u64)lanes_in(goes) << c % CRANES_TOGETHER * LANES;
    outcomes->put_off |= (u64)lanes_in(without(tries, goes)) << c % CRANES_TOGETHER * LANES;
    return pick(goes, index, splat(-1));
}

/* Note the later starts for the next round, and replace the tasks that went. Where a loop over lanes ends cannot be
   predicted, so each serves several cranes. */
INLINE void update_views(Shift *shift, int first_crane, Outcomes outcomes)
{
    for (u64 rest = outcomes.put_off; rest; rest &= rest - 1) {
        const u64 bit = (u32)trailing_zeros(rest), l = bit % LANES, c = first_crane + bit / LANES;
        const unit tag = shift->cranes[c].tag.each[l];
        place_in_tag(shift, c, tag)->floor[side_in_tag(tag)].each[l] = shift->cranes[c].start.each[l];
    }
    for (u64 rest = outcomes.started; rest; rest &= rest - 1) {
        const u64 bit = (u32)trailing_zeros(rest), l = bit % LANES, c = first_crane + bit / LANES;
        retire(shift, BY_KEYS, l, c, shift->cranes[c].tag.each[l], shift->cranes[c].free.each[l]);
    }
}

/* Returns 0 once every row is done. */
INLINE int take_round_by_keys(Shift *shift)
{
    lane least = splat(BLOCKED), last = splat(-1), last_but_one = splat(-1);
    for (int c = 0; c < shift->block.cranes; c++) {
        choose_by_keys(shift, c);
        least = smaller(least, shift->cranes[c].score.all);
    }
    for (int first = 0; first < shift->block.cranes; first += CRANES_TOGETHER) {
        Outcomes outcomes = {0, 0};
        for (int c = first; c < first + CRANES_TOGETHER && c < shift->block.cranes; c++) {
            const lane taken = start_choice(shift, c, last_but_one, &outcomes);
            last_but_one = last;
            last = taken;
        }
        update_views(shift, first, outcomes);
    }
    return any(above(splat(BLOCKED), least));
}

#endif
