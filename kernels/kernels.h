/* The functions that _native.pyx calls. */
#ifndef YCS_KERNELS_H
#define YCS_KERNELS_H

#include "operators.h"

enum { DONE = 0, NO_MEMORY = -2 };

typedef int Evaluate(const Model *model, const i32 *orders, const i32 *assignment, i64 rows, int checked, i64 *values);

/* The evaluator of an instruction set, or NULL if this build or processor lacks it. */
Evaluate *ycs_evaluator(const char *instruction_set, int narrow);

/* A row in the order in which its tasks go. */
int ycs_defer(const Model *model, const i32 *row, i32 *order);

i64 ycs_decode(const Model *model, const i32 *row, int assigned, i32 *order, i32 *cranes, i64 *start);

void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, i32 *orders);

int ycs_breed(const Model *model, const Breeding *breeding, const i32 *orders, const i32 *assignments,
              i64 first, i64 count, i32 *child_orders, i32 *child_assignments);

/* Where a search writes its schedule. */
typedef struct {
    i64 *start;
    i32 *crane;
    int found;
    int exhaustive; /* nothing was cut off for want of room or time */
    i64 tried;      /* schedules whose cost an annealing run measured */
} Outcome;

/* A one-way sweep of makespan at most `target`. `route` lists the tasks in the direction of the sweep.
   `lean` favours states that fill the cranes behind first. A seed other than 0 draws lots among equal states. */
int ycs_sweep(const Model *model, const i32 *route, int mirrored, i64 target, i32 width, double lean, u64 seed,
              const i32 *halt, Outcome *outcome);

/* A schedule built in order of time. `queue` lists the tasks by urgency, predecessors first.
   `prices`, one a layer, are charged on idle crane time, and `caution` on the time that tasks have been left waiting.
   With a positive `ceiling` the search drops its rules of thumb and looks only for values below it.
   `guide`, if not NULL, is the order of a schedule whose cranes are in `outcome`; the beam never loses its path. */
int ycs_dispatch(const Model *model, const i32 *queue, i32 width, const double *prices, double caution, i64 ceiling,
                 const i32 *guide, const i32 *halt, Outcome *outcome);

typedef struct {
    i64 target; /* for makespan: the time by which all tasks should end */
    i64 effort; /* how many starts to work out */
    i32 window; /* how many successive tasks to work on at a time */
    double temperature;
    u64 stream;
} Annealing;

/* Improve the schedule of `order` and `outcome->crane`. `route` lists the tasks by slot. */
int ycs_anneal(const Model *model, const i32 *route, const i32 *order, const Annealing *annealing,
               const i32 *halt, Outcome *outcome);

/* Improve `outcome->crane` as the assignment of a one-way sweep along `route`. It writes no starts. */
int ycs_rebalance(const Model *model, const i32 *route, int mirrored, const Annealing *annealing,
                  const i32 *halt, Outcome *outcome);

#endif
