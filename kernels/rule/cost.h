/* What a schedule costs. Every kernel has it from here; ycs_fast/model/cost.py is the other side. */
#ifndef YCS_COST_H
#define YCS_COST_H

#include "rule/block.h"

/* What a task is charged by, at the prices of the block's table. */
typedef struct {
    lane slope, weight, due, deadline;
    int has_deadline;
} Tariff;

INLINE Tariff tariff_for(const Block *block, i32 task)
{
    const int has_deadline = block->features & HAS_DEADLINES;
    const Tariff tariff = {splat(block->slope[task]), splat(block->weight[task]), splat(due_of(block, task)),
                           splat(has_deadline ? block->deadline[task] : 0), has_deadline};
    return tariff;
}

/* The same with a task in each lane, from tables that keep the measures apart. */
INLINE Tariff tariff_of(const Block *block, const Lanes *tasks)
{
    lane record[RECORD];
    read_records(block->records, tasks->each, record);
    const lane weight = block->features & HAS_WEIGHTS ? look_up(block->weight, tasks->each) : splat(1);
    const int has_deadline = block->features & HAS_DEADLINES;
    const lane deadline = has_deadline ? look_up(block->deadline, tasks->each) : splat(0);
    const Tariff tariff = {weight, weight, record[DUE], deadline, has_deadline};
    return tariff;
}

/* The measures of some rows, kept apart. Python prices them, so one pass serves any number of objectives. */
typedef struct {
    i64 of[MEASURES][LANES];
} Tally;

INLINE void add_products(i64 *sums, lane amount, lane price)
{
    const Lanes amounts = {amount}, prices = {price};
    for (int l = 0; l < LANES; l++)
        sums[l] = (i64)((u64)sums[l] + (u64)(i64)amounts.each[l] * (u64)(i64)prices.each[l]);
}

/* What a task adds to each measure, in the lanes where it is done. `way` is in positions. */
INLINE void charge(Tally *tally, Tariff tariff, mask done, lane waited, lane end, lane way)
{
    const lane zero = splat(0);
    const Lanes ends = {pick(done, end, zero)};
    for (int l = 0; l < LANES; l++)
        tally->of[MAKESPAN][l] = ends.each[l] > tally->of[MAKESPAN][l] ? ends.each[l] : tally->of[MAKESPAN][l];
    add_products(tally->of[WAITING], pick(done, waited, zero), tariff.slope);
    add_products(tally->of[TARDINESS], pick(done & above(end, tariff.due), end - tariff.due, zero), tariff.weight);
    add_products(tally->of[TRAVEL], pick(done, way, zero), splat(1));
    if (tariff.has_deadline)
        add_products(tally->of[OVERRUN], pick(done & above(end, tariff.deadline), end - tariff.deadline, zero), splat(1));
}

/* The measures that add up task by task. */
INLINE u64 delays_in(const Tally *tally, int l, i64 overrun_price)
{
    return (u64)tally->of[WAITING][l] + tally->of[TARDINESS][l] + (u64)overrun_price * tally->of[OVERRUN][l];
}

#if LANES == 1
/* What one task adds to the value. Its end stands in for its wait: sums may wrap on the way, and come right with
   the table's constant. */
INLINE u64 delay_cost(const Block *block, i32 task, unit end)
{
    Tally tally = {{{0}}};
    charge(&tally, tariff_for(block, task), 1, end, end, 0);
    return delays_in(&tally, 0, block->overrun_price);
}
#endif

/* `tallies` has a row of measures for each of the `used` lanes. */
INLINE void read_tally(Tally *tally, const i64 *tallies, int used)
{
    for (int l = 0; l < LANES; l++)
        for (int m = 0; m < MEASURES; m++)
            tally->of[m][l] = l < used && tallies ? tallies[l * MEASURES + m] : 0;
}

INLINE void write_tally(const Tally *tally, i64 *tallies, int used)
{
    for (int l = 0; l < used; l++)
        for (int m = 0; m < MEASURES; m++)
            tallies[l * MEASURES + m] = tally->of[m][l];
}

/* `travelled` is in positions. */
INLINE i64 value_of(const Terms *terms, u64 delays, i64 makespan, i64 travelled)
{
    const int narrow = sizeof(unit) < sizeof(i64);
    makespan += time_origin(terms);
    makespan = makespan > terms->least_makespan ? makespan : terms->least_makespan;
    const u64 travel = terms->travel_price ? (u64)terms->travel_price * (travelled / terms->pace) : 0;
    return (i64)(delays + (narrow ? terms->narrow_constant : terms->constant) + travel
                 + (u64)terms->makespan_price * makespan);
}

INLINE i64 value_of_tally(const Terms *terms, const Tally *tally, int l)
{
    return value_of(terms, delays_in(tally, l, terms->overrun_price), tally->of[MAKESPAN][l], tally->of[TRAVEL][l]);
}

#endif
