/* What a schedule costs. Every kernel has it from `charge`. */
#ifndef YCS_COST_H
#define YCS_COST_H

#include "rule/block.h"

/* What a task is charged by. */
typedef struct {
    lane arrival, weight, due, deadline;
} Tariff;

#define ANY_CRANE (-1) /* in a bound, for a task that has no crane yet */

/* How it was served: by which crane, after what wait since its arrival, until when, and after what way empty. */
typedef struct {
    lane crane, wait, end, way;
} Service;

/* The measures of a row in each lane. */
typedef struct {
    i64 of[MEASURES][LANES];
} Tally;

INLINE Tariff tariff_for(const Block *block, i32 task)
{
    const Tariff tariff = {splat(release_of(block, task) - block->waited[task]), splat(block->weight[task]),
                           splat(due_of(block, task)), splat(block->deadline[task])};
    return tariff;
}

/* The same with a task in each lane, whose releases and due times are at hand. */
INLINE Tariff tariff_of(const Block *block, const Lanes *tasks, lane release, lane due)
{
    const Tariff tariff = {block->features & HAS_WAITED ? release - look_up(block->waited, tasks->each) : release,
                           block->features & HAS_WEIGHTS ? look_up(block->weight, tasks->each) : splat(1), due,
                           block->features & HAS_DEADLINES ? look_up(block->deadline, tasks->each) : splat(NEVER)};
    return tariff;
}

INLINE lane beyond(lane time, lane limit) { return larger(time - limit, splat(0)); }

INLINE void add_to(i64 *totals, int how, double square_share, lane amount, lane factor)
{
    const Lanes amounts = {amount}, factors = {factor};
    /* Left rolled, the loop becomes vector code. */
    UNROLL_BY(1) for (int l = 0; l < LANES; l++) {
        i64 term = (i64)amounts.each[l] * factors.each[l];
        if (how == SUM_OF_SQUARES)
            term = square_share == 1 ? term * amounts.each[l] : (i64)((double)term * square_share * (double)amounts.each[l]);
        totals[l] = how != LARGEST ? totals[l] + term : term > totals[l] ? term : totals[l];
    }
}

/* Add a task to the `wanted` measures, in the lanes where it is done. */
INLINE void charge(const Block *block, int wanted, Tally *tally, mask done, Tariff tariff, Service service)
{
#define CHARGE(name, how, in, amount, factor) \
    if (wanted >> name & 1)                   \
        add_to(tally->of[name], how, block->square_share, pick(done, amount, splat(0)), factor);
    EACH_MEASURE(CHARGE)
}

#if LANES == 1
INLINE void charge_task(const Block *block, int wanted, Tally *tally, i32 task, int crane, unit start, unit end, unit way)
{
    const Tariff tariff = tariff_for(block, task);
    const Service service = {crane, start - tariff.arrival, end, way};
    charge(block, wanted, tally, 1, tariff, service);
}
#endif

/* As Python has it: a moment counts from time 0, and a way in slots. */
INLINE i64 measure_in(const Terms *terms, const Tally *tally, int m, int l)
{
    const i64 total = tally->of[m][l];
    return MOMENT_MEASURES >> m & 1 ? total + time_origin(terms) : WAY_MEASURES >> m & 1 && total ? total / terms->pace : total;
}

/* `tallies` has a row of measures for each of the `used` lanes. */
INLINE void write_tally(const Terms *terms, const Tally *tally, i64 *tallies, int used)
{
    for (int l = 0; l < used; l++)
        UNROLL_BY(16) for (int m = 0; m < MEASURES; m++)
            tallies[l * MEASURES + m] = measure_in(terms, tally, m, l);
}

/* Of one lane, as it was written. */
INLINE void read_tally(const Terms *terms, Tally *tally, const i64 *tallies)
{
    UNROLL_BY(16) for (int m = 0; m < MEASURES; m++)
        tally->of[m][0] = (tallies[m] - (MOMENT_MEASURES >> m & 1) * time_origin(terms)) * (WAY_MEASURES >> m & 1 ? terms->pace : 1);
}

INLINE Tally no_tally(void)
{
    const Tally tally = {{{0}}};
    return tally;
}

/* What the `wanted` measures of a tally cost by themselves. */
INLINE i64 price_of(const Terms *terms, int wanted, const Tally *tally, int l)
{
    i64 price = 0;
    UNROLL_BY(16) for (int m = 0; m < MEASURES; m++)
        price += wanted >> m & 1 ? terms->prices[m] * measure_in(terms, tally, m, l) : 0;
    return price;
}

/* What one measure adds to the value of a whole schedule, with its past. */
INLINE i64 share_of(const Terms *terms, const Tally *tally, int m, int l)
{
    const i64 own = measure_in(terms, tally, m, l), past = terms->past[m];
    return terms->prices[m] * (!(LARGEST_MEASURES >> m & 1) ? own + past : own > past ? own : past);
}

INLINE i64 value_of(const Terms *terms, const Tally *tally, int l)
{
    i64 value = 0;
    UNROLL_BY(16) for (int m = 0; m < MEASURES; m++)
        value += terms->prices[m] ? share_of(terms, tally, m, l) : 0;
    return value;
}

#endif
