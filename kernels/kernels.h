/* The functions that ycs_fast/native calls. */
#ifndef YCS_KERNELS_H
#define YCS_KERNELS_H

#include "breeding/keys.h"
#include "breeding/operators.h"
#include "support/arena.h"
#include "support/asserts.h"
#include "live/prospect.h"
#include "shift/scoring.h"
#include "rule/model.h"
#include "windows/sheet.h"

/* Rows to evaluate. Their genes have 1, 2, 4 or 8 bytes. */
typedef struct {
    const void *orders;
    const i32 *assignments; /* or NULL */
    i64 *values;
    i64 rows;
    int gene_bytes, checked;
    int partly; /* assignments may hold -1, which takes the tables of a yard */
    Record record; /* here even its tallies may be NULL */
} Batch;

/* Each of some plans, on each of `count` days. */
typedef struct {
    const i64 *scripts, *firsts;
    i64 plans, count;
    Days days;
    Record record;
} Following;

/* A schedule. `order` lists the tasks by start, predecessors first. */
typedef struct {
    i32 *crane, *order;
    i64 *start;
    i64 value;
} Plan;

typedef int Evaluate(const Model *model, const Batch *batch);
typedef int PlayRows(const Model *model, const Play *play);
typedef int PlayScored(const Model *model, const Scoring *scoring);
typedef int Follow(const Model *model, const Following *following);
/* Returns how many rows have a NaN. */
typedef i64 SortKeys(const void *keys, int is_double, i64 rows, i32 tasks, i32 *orders);
/* Run the chains from `first` to before `last`, until `halt` is set. */
typedef int Anneal(const Round *round, const i32 *sheets, const Chain *chains, i32 first, i32 last, const i32 *halt,
                   i32 *proposals);
/* Better the genes, each a task and its crane, in the order in which they go; and give each task's expected start. */
typedef int Foresee(const Model *model, const Prospect *prospect, i32 *genes, i64 *starts);

/* What is compiled for each instruction set. */
typedef struct {
    Evaluate *evaluate[2]; /* for narrow and for wide tables */
    PlayRows *play[2];
    Follow *follow[2];
    Anneal *anneal, *lookahead;
    SortKeys *sort_keys;
    Foresee *foresee;
    PlayScored *play_scored;
} LaneKernels;

/* All NULL if this build or this processor lacks the instruction set. */
LaneKernels ycs_lane_kernels(const char *instruction_set);

/* A row in the order in which its tasks go. */
int ycs_defer(const Model *model, const i32 *row, i32 *order);
int ycs_decode(const Model *model, const i32 *row, int assigned, Plan *plan);

/* The working memory of one row, in numbers. */
i64 ycs_shift_cells(const Model *model, int keyed, int assigned);
i64 ycs_follow_cells(const Model *model);
i64 ycs_scored_bytes(const Model *model, i64 stacked);

/* Write the script of a feasible plan. Returns its length, which is at most the room; or 0 for an infeasible plan. */
i64 ycs_script_room(const Model *model);
i64 ycs_script(const Model *model, Plan *plan, i64 *script);

/* Carry out an action in each yard, and play on to its next choice. Days are in wide tables, a day to a tile. */
i64 ycs_yard_cells(const Model *model);
void ycs_step_yards(const Model *model, const Play *play, const Stepping *stepping);

/* Genes have 1, 2 or 4 bytes. `originals` gets the parent that each child is a mere copy of, or -1. */
void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, int gene_bytes, void *orders);
int ycs_breed(const Breeding *breeding, int gene_bytes, const void *orders, i64 first, i64 count, void *children,
              i64 *originals);
void ycs_mix(const Mixing *mixing, const u16 *elite, i64 first, i64 count, u16 *children);

/* Give each task of `row` its earliest start on its crane, after all that are listed before it and conflict with it.
   Only cranes of one strip see each other, so with several strips the plan is no more than a draft. */
int ycs_time(const Model *model, const i32 *row, const i32 *strip_of, Plan *plan);

/* Work out the order and the value of a plan's cranes and starts; with `compact`, first start each task as early as
   it can without passing another. `prices`, if not NULL, has what it is worth to each task to end a tick sooner,
   and gets what that is worth to others added. */
int ycs_settle(const Model *model, int compact, i64 typical, Plan *plan, double *prices);

/* What a task seems to cost, to the searches that look no further than the tasks in hand: a price for each tick that
   it waits, one for the square of that wait, and one for each tick that it ends after `due`. Only `charge` judges what
   they find. */
SHARED_STRUCT(Steering,
    double wait_price, square_price, late_price;
    i64 due;
);

/* Each crane, whenever it is free, takes the waiting task of its own that is quickest for its weight. */
int ycs_serve_queues(const Model *model, const Steering *steering, double way_factor, int by_due, Plan *plan);

/* What a round of windows aims at. */
SHARED_STRUCT(Aim,
    const Steering *steering;            /* by task */
    const double *prices;                /* by task: what it is worth to later ones that it ends a tick sooner; or NULL */
    double makespan_price, travel_price; /* of a tick and of a position, beside the steering */
    double weight;                       /* a typical price of a tick of delay */
    double start_price, way_price;       /* of any later start and of empty travel, in units of `weight` */
    i64 typical;                         /* a task's length */
    int has_delays;                      /* the steering's prices tell how long the queues are */
    int breaks_ties;                     /* the value sees few of the tasks, so of two equals the steering chooses */
    int drafting;                        /* a window sees no other task, and all its own start at their releases */
);

/* A window is its lowest crane and then the tasks of its genes, -1 for none. Adds the tails, writes the sheets. */
int ycs_cut(const Model *model, const Plan *plan, const Round *round, const Aim *aim, i32 count, i32 *windows,
            i32 *sheets);

/* Take over from each chain's proposal the parts that gain. */
int ycs_graft(const Model *model, Plan *plan, const Round *round, const Aim *aim, const i32 *windows, i32 count,
              const Chain *chains, const i32 *proposals);

/* What a search that may fail says of itself. */
typedef struct {
    int found;
    int exhaustive; /* nothing was cut off for want of room or time */
    i64 tried;
} Outcome;

/* A one-way sweep of makespan at most `target`. `route` lists the tasks in the direction of the sweep.
   `rear_bias` favours states that fill the cranes behind first. A seed other than 0 draws lots among equal states. */
int ycs_sweep(const Model *model, const i32 *route, int mirrored, i64 target, i32 width, double rear_bias, u64 seed,
              const i32 *halt, Plan *plan, Outcome *outcome);

SHARED_STRUCT(Apportioning,
    i64 target, effort;
    i64 leeway;  /* a state is dropped if it seems to overrun the target by more */
    double blur; /* scores this close are ranked by lot */
    u64 seed;
    i32 width;
    int mirrored;
    int usual_leg, turns; /* 0 for the way out and 1 for the way back; and whether a crane may work on the other too */
);

/* Tours out along `route` and back that end by the target. The starts tell no more than the tasks' order,
   and `outcome->tried` counts the steps of effort. */
int ycs_apportion(const Model *model, const i32 *route, const Apportioning *aim, const i32 *halt, Plan *plan,
                  Outcome *outcome);

/* Look at every order and assignment that could have a value below `plan->value`, for at most `effort` steps. */
#define MOST_TO_PROVE 32
int ycs_prove(const Model *model, i64 effort, const i32 *halt, Plan *plan, Outcome *outcome);

/* The same over every schedule, which moves need. It is the slower of the two. */
#define MOST_MOVES_TO_PROVE 14
int ycs_prove_moves(const Model *model, i64 effort, const i32 *halt, Plan *plan, Outcome *outcome);

/* Look for a schedule that ends by `target`; `exhaustive` says that there is none. The block has travel and no moves,
   and `route` lists its tasks by slot, downwards if `mirrored`. With no effort it only tests whether they would fit
   if they could be split. Otherwise there are at most so many, and each takes some time: */
#define MOST_TO_COVER 128
int ycs_cover(const Model *model, const i32 *route, int mirrored, i64 target, i64 effort, const i32 *halt, Plan *plan,
              Outcome *outcome);

/* A task as the bound on delays sees it. From a start at `head` on, its cost grows by `slope` a tick, and from
   `late_from` on by `weight` more. No price is above its cost at `last`. */
SHARED_STRUCT(RoutedTask,
    i64 head, last, late_from, length, position, to_position, slope, weight;
);

/* The visits are in order of head. No way counts as longer than `far`, and `unit` is a typical price. */
typedef struct {
    RoutedTask *visits;
    i64 tasks, cranes, far, unit, overhead;
} RouteProblem;

/* Better the prices for about `effort` steps. `state` has these, then each task's price, and then its mean so far. */
enum { ROUNDS, BEST_BOUND, PRICES };
int ycs_price_routes(const RouteProblem *problem, i64 effort, const i32 *halt, i64 *state);

#endif
