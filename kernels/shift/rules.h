/* A real day under a rule of thumb. ycs_fast/backends/reference/days.py is its twin.

   Cranes that may meet choose in order of time, and a choice rests on nothing that happens after it. What the day
   has in store is read only to time the task that was chosen. */
#ifndef YCS_RULES_H
#define YCS_RULES_H

#include "shift/shift.h"

INLINE lane real_times(const Shift *shift, const void *times, lane index)
{
    const Lanes tasks = {index};
    Lanes out;
    EACH_LANE out.each[l] = real_time(shift, times, l < shift->used ? l : 0, (i32)tasks.each[l]);
    return out.all;
}

/* When a crane next chooses, as its score; and which of the tasks that then wait in its zone. */
INLINE void choose_by_rule(Shift *shift, int c)
{
    Crane *crane = shift->cranes + c;
    const Place *view = shift->places + c * RULE_VIEW;
    const lane here = crane->spot.all + c * shift->block.spacing;
    lane now = splat(BLOCKED), best = splat(NEVER), best_tag = splat(NEVER);
    UNROLL_BY(4) for (int index = 0; index < RULE_VIEW; index++)
        now = smaller(now, view[index].floor[OWN].all);
    now = larger(now, larger(crane->free.all, crane->rests.all));
    /* The least rank first and then the least tag, since minima are quicker than a chain of comparisons. */
    lane ranks[RULE_VIEW];
    UNROLL_BY(4) for (int index = 0; index < RULE_VIEW; index++) {
        const lane known = view[index].floor[OWN].all;
        const lane rank = shift->play.policy == FIRST_COME ? known : magnitude(view[index].position.all - here);
        best = smaller(best, ranks[index] = pick(above(known, now), splat(NEVER), rank));
    }
    UNROLL_BY(4) for (int index = 0; index < RULE_VIEW; index++)
        best_tag = smaller(best_tag, pick(equal(ranks[index], best), view[index].tag.all, splat(NEVER)));
    crane->score.all = now;
    crane->tag.all = best_tag | OWN << SIDE_SHIFT;
}

/* With its real times. A loaded crane leaves its pick only when all that is in its way has ended. Returns the end. */
INLINE lane do_task(Shift *shift, int c, mask goes, lane index, Task task, lane start)
{
    const Block *block = &shift->block;
    const Rail rail = block->rail, still = {0, rail.clear};
    const Days *days = &shift->play.days;
    const lane zero = splat(0), least = real_times(shift, days->length, index);
    const lane length = least + slower_by(block, splat(c), pick(goes, least - gap(rail, task.spot, task.to_spot), zero));
    lane picked = start + larger(length, zero), leaves = picked;
    if (block->features & HAS_MOVES) {
        const mask stays = equal(task.spot, task.to_spot);
        const lane least_pick = real_times(shift, days->pick, index);
        picked = start + least_pick + slower_by(block, splat(c), least_pick);
        leaves = after_all(shift, still, c, picked, task.to_spot, zero);
        leaves = pick(stays, picked, after_all(shift, rail, c, leaves, task.to_spot, task.drop - task.pick));
    }
    const Lanes holds = {leaves - picked}, tasks = {index};
    const lane end = start + length + holds.all;
    const Trace trace = {task.to_spot, end, task.spot, leaves};
    occupy_if(goes, block, shift->cranes + c, trace);
    keep_if(goes, &shift->cranes[c].worked, end);
    Tariff tariff = tariff_in(shift, index);
    tariff.arrival = real_times(shift, days->arrival, index);
    note_tasks(shift, c, goes, index, task, tariff, start, end);
    if (shift->play.record.hold)
        EACH_LANE_IN(l, goes)
            shift->play.record.hold[entry_of(shift, l, (i32)tasks.each[l])] = holds.each[l];
    return end;
}

/* A crane sets out for its choice, and begins to set up for it, at the time of its score. A task that would run into a
   break, were it as announced and not hindered, is left until after that break. */
INLINE void set_out(Shift *shift, int c, mask tries)
{
    const Block *block = &shift->block;
    const Rail rail = block->rail;
    Crane *crane = shift->cranes + c;
    const lane index = task_in_tag(crane->tag.all), now = pick(tries, crane->score.all, splat(0)), zero = splat(0);
    const Task task = task_for(block, c, index);
    const lane length = real_times(shift, shift->play.days.length, index);
    const mask is_anywhere = equal(crane->free.all, splat(block->no_stand));
    const lane set_up = after_setup(block, now, last_kind_of(shift, c), now, task.kind);
    const lane there = pick(is_anywhere, set_up, after_own_task(rail, set_up, crane->spot.all, now, task.spot));
    const Lanes clear = {block->fixed_count ? around_breaks(block, there, splat(c), task) : there};
    const mask absent = tries & above(zero, length), goes = without(tries, absent | above(clear.all, there));

    const lane start = after_all(shift, rail, c, there, task.spot, zero);
    const Lanes ends = {do_task(shift, c, goes, index, task, start)};
    keep_if(tries, &crane->rests, now);

    EACH_LANE_IN(l, without(tries, goes | absent))
        place_in_tag(shift, c, crane->tag.each[l])->floor[side_in_tag(crane->tag.each[l])].each[l] = clear.each[l];
    EACH_LANE_IN(l, absent)
        retire(shift, FIRST_COME, l, c, crane->tag.each[l], crane->score.each[l]);
    EACH_LANE_IN(l, goes)
        retire(shift, FIRST_COME, l, c, crane->tag.each[l], ends.each[l]);
}

/* A break begins once all that was begun before it is out of its way, and keeps its length. */
INLINE void take_break(Shift *shift, i32 f, mask goes)
{
    const Block *block = &shift->block;
    const Break planned = break_in(block, f);
    const int c = planned.crane;
    Crane *crane = shift->cranes + c;
    const lane spot = splat(planned.spot), free = crane->free.all, pick_end = crane->pick_end.all;
    lane start = larger(splat(planned.start), crane->worked.all);
    if (planned.is_parked) {
        /* It may be taken at the stand, before the crane is ready. */
        const mask at_stand = equal(crane->spot.all, spot) & equal(free, splat(block->first_free[c]));
        keep_if(at_stand, &crane->free, splat(block->no_stand));
        keep_if(at_stand, &crane->pick_end, splat(block->no_stand));
        const lane clear = after_all(shift, block->rail, c, splat(0), spot, splat(0));
        crane->free.all = free;
        crane->pick_end.all = pick_end;
        start = pick(above(clear, splat(0)), larger(start, clear), start);
    }
    const Lanes starts = {start};
    const lane end = start + (planned.end - planned.start);
    const Trace trace = {spot, larger(end, free), spot, larger(end, free)};
    if (planned.is_parked)
        occupy_if(goes, block, crane, trace);
    keep_if(goes, &crane->rests, larger(crane->rests.all, end));
    keep_if(goes, shift->next_break, splat(f + 1));
    if (shift->play.record.breaks)
        EACH_LANE_IN(l, goes & above(splat(shift->used), lane_indexes()))
            shift->play.record.breaks[(shift->first + l) * block->fixed_count + f] = starts.each[l] + shift->origin;
}

/* Take each lane's next break if it is due by `now`, and return the lanes where it was. */
INLINE mask take_breaks(Shift *shift, lane now)
{
    const Block *block = &shift->block;
    const Lanes next = {shift->next_break->all};
    mask taken = above(now, now);
    for (int l = 0; l < LANES; l++) {
        const i32 f = (i32)next.each[l];
        if (f >= block->fixed_count)
            continue;
        const mask goes = without(equal(next.all, splat(f)), taken | above(splat(break_in(block, f).start), now));
        if (any(goes))
            take_break(shift, f, goes);
        taken |= goes;
    }
    return taken;
}

/* Returns 0 once every day is done. */
INLINE int take_round_by_rule(Shift *shift)
{
    const Guide guide = guide_of(shift);
    lane least = splat(BLOCKED);
    for (int c = 0; c < shift->block.cranes; c++) {
        choose_by_rule(shift, c);
        least = smaller(least, shift->cranes[c].score.all);
    }
    const mask resting = shift->block.fixed_count ? take_breaks(shift, least) : above(least, least);
    for (int c = 0; c < shift->block.cranes; c++) {
        const lane now = shift->cranes[c].score.all;
        mask tries = without(above(splat(BLOCKED), now), resting);
        for (int v = (int)guide.lows[c]; v <= guide.highs[c]; v++)
            tries = without(tries, above(now + (v < c), shift->cranes[v].score.all));
        if (any(tries))
            set_out(shift, c, tries);
    }
    return any(above(splat(BLOCKED), least) | resting);
}

#endif
