/* What the kernels that decide at each event are given. */
#ifndef YCS_LIVE_H
#define YCS_LIVE_H

#include "support/portable.h"

/* For foresee.c. Times count from now, and places in slots. */
enum { FUTURES = 16 };

typedef struct {
    float arrival[FUTURES], duration[FUTURES];
    float slot, to_slot, pick_share, wait_price, late_price, due, overrun_price, deadline;
    float rank;     /* the place on its crane that it was promised, or -1 */
    float is_bound; /* whether it has a predecessor among the others */
} Coming;

typedef struct {
    float ready[FUTURES];
    float end_price; /* stands for the tasks that are not in the prospect */
    float told;      /* the task that it had next in the last answer, or -1 */
} Working;

typedef struct {
    float end[FUTURES], slot;
} Stood;

typedef struct {
    float crane, from, to, slot; /* NaN for a crane that gives way */
} Pause;

typedef struct {
    const Coming *tasks;
    const u64 *able;
    const i32 *pairs;
    const Working *cranes;
    const Stood *stops; /* each crane's in order of time */
    const i32 *stop_cranes;
    const Pause *pauses; /* in order of start */
    i32 task_count, pair_count, crane_count, stop_count, pause_count, effort;
    float spacing, travel, travel_price, makespan_price;
    float calm, heat; /* the price of another next task for a crane; and the most that a step may lose */
    u64 seed;
} Prospect;

#endif
