/* A real day under a scoring rule, event by event. ycs_fast/backends/reference/scored.py is its twin.

   A crane chooses when it gets free, and while idle whenever a truck comes near it or a neighbour starts or ends a task.
   It heads for its choice, and may turn back, except on a long way to a truck that is there. What the day has in store is
   read only to tell when something happens. */
#ifndef YCS_SCORED_H
#define YCS_SCORED_H

#include "shift/rules.h"
#include "shift/scores.h"

#define OVERRUN_SHARE 0.1f /* how much longer a lift is taken to last that should have ended */

enum { IS_THERE = 1, IS_FREE = 2, IS_SEEN = 4, IS_GONE = 8 }; /* of a task; it is free once its predecessors have ended */

typedef struct {
    unit wakes;                /* when it is free again, may start, or looks again; or BLOCKED */
    unit place, seen, heading; /* it was at the first then, and moves on to the last */
    unit aim, there, set_up;   /* the position of its target, when it gets there, and when it is set up for `kind` */
    float ends, blocks;        /* as they are expected while it is busy */
    i32 target, task, kind;    /* the first is a rank, and each may be -1 */
    short is_busy, is_placed;
} Driver;

/* The tasks of half a zone that are not in view. */
typedef struct {
    i32 backlog;                      /* trucks that are there and free to go */
    i32 next_there, next_coming, end; /* ranks: no task before the first two waits for a place */
} Half;

typedef struct {
    unit now, next_arrival;
    u64 stirred, resting; /* the cranes that choose again; and those that are not busy */
    i32 arrived, left;
    i64 was_alone;
} Progress;

typedef struct {
    Shift shift;
    const Scoring *scoring;
    const i32 *rule;
    float weights[RULE_FEATURES];
    int looks_ahead; /* whether the rule may read the dearest features */
    i64 day;
    Progress *progress;
    Driver *drivers;
    Half *halves;
    float *columns, *features; /* the view has an empty half at either end */
    u8 *state; /* by rank */
} Day;

INLINE i64 day_bytes(const Terms *terms, i64 stacked)
{
    const i64 bytes = (VIEW_COLUMNS * places_for(terms->cranes) + (RULE_FEATURES + stacked) * SEEN) * sizeof(float)
                      + sizeof(Progress) + terms->cranes * (sizeof(Driver) + 2 * sizeof(Half)) + terms->tasks;
    return (bytes + 63) / 64 * 64;
}

INLINE int is_dear(int feature) { return feature == F_DELAYS || feature == F_OWN_DELAYS || feature == F_CROWD; }

INLINE void open_day(Day *day, const Terms *terms, const Block *block, const Scoring *scoring, i64 row, Cell *cells,
                     char *memory)
{
    Play play = scoring->play;
    const i64 which = (scoring->first + row) % scoring->count, shift = (which - row) * block->tasks;
    /* The shift knows one number for both its row of the record and its day. */
    play.days.arrival = (const unit *)play.days.arrival + shift;
    play.days.length = (const unit *)play.days.length + shift;
    play.days.pick = (const unit *)play.days.pick + shift;
    open_shift(&day->shift, terms, block, &play, 0, cells, row);
    day->scoring = scoring;
    day->day = which;
    day->rule = scoring->words + scoring->firsts[(scoring->first + row) / scoring->count];
    day->looks_ahead = 0;
    for (int f = 0; f < RULE_FEATURES; f++) {
        day->weights[f] = *day->rule ? 0 : float_in(day->rule[1 + f]);
        day->looks_ahead |= is_dear(f) && day->weights[f] != 0;
    }
    for (int word = 1; word <= *day->rule; word++)
        day->looks_ahead |= is_dear(day->rule[word]);
    day->features = (float *)memory;
    day->columns = day->features + (RULE_FEATURES + scoring->stacked) * SEEN;
    day->progress = (Progress *)(day->columns + VIEW_COLUMNS * places_for(block->cranes));
    day->drivers = (Driver *)(day->progress + 1);
    day->halves = (Half *)(day->drivers + block->cranes);
    day->state = (u8 *)(day->halves + 2 * block->cranes);
}

INLINE float on_clock(const Day *day, unit time)
{
    return (float)(time - day->scoring->scales->epoch) * day->scoring->scales->per_tick;
}

INLINE void stir_around(Day *day, int c) { day->progress->stirred |= c ? 7ULL << (c - 1) : 3; }

/* The two cranes that see a half. */
INLINE void stir_beside(Day *day, int half) { day->progress->stirred |= half ? 3ULL << ((half - 1) / 2) : 1; }

INLINE View view_of_half(const Day *day, int half) { return view_in(day->columns, day->shift.block.cranes, (half + 1) * PLACES); }
INLINE View view_of_crane(const Day *day, int c) { return view_of_half(day, 2 * c - 1); }

INLINE void count_waiting(Day *day, int half, float more)
{
    float *queue = view_of_half(day, half & -2).queue;
    EACH_PLACE(2 * PLACES) queue[i] += more;
}

INLINE void vacate(View view, int place)
{
    view.rank[place] = -1;
    view.coming[place] = 1;
    view.since[place] = -AGES_AGO;
    view.unfit[0][place] = view.unfit[1][place] = 1;
}

INLINE void note_arrival(Day *day, View view, int place)
{
    const i32 task = day->scoring->survey[view.rank[place]].task;
    view.since[place] = on_clock(day, real_time(&day->shift, day->shift.play.days.arrival, 0, task));
    view.coming[place] = 0;
}

/* Give a place to the first truck of the half that is there, or else to the first that is announced, or else to none. */
INLINE void fill_place(Day *day, int half, int place)
{
    const View view = view_of_half(day, half);
    Half *unseen = day->halves + half;
    const int is_there = unseen->backlog > 0;
    i32 *next = is_there ? &unseen->next_there : &unseen->next_coming, rank = *next;
    while (rank < unseen->end && day->state[rank] != (IS_FREE | is_there))
        rank++;
    *next = rank + (rank < unseen->end);
    if (rank >= unseen->end) {
        vacate(view, place);
        return;
    }
    const Surveyed *task = day->scoring->survey + rank;
    day->state[rank] |= IS_SEEN;
    unseen->backlog -= is_there;
    view.rank[place] = rank;
#define TAKE(name) view.name[place] = task->name;
    TAKE(slot) TAKE(low) TAKE(high) TAKE(handling) TAKE(carry) TAKE(weight) TAKE(due) TAKE(deadline) TAKE(chain)
    TAKE(stray[0]) TAKE(stray[1])
    view.lightness[place] = 1 / most_of(task->weight, 0.125f);
    view.since[place] = task->announced;
    view.coming[place] = 1;
    view.unfit[0][place] = ~task->able & 1;
    view.unfit[1][place] = ~task->able & 2;
    if (is_there)
        note_arrival(day, view, place);
}

INLINE int place_of(View view, i32 rank)
{
    i32 place = 0;
    UNROLL_BY(4) for (int i = 1; i < PLACES; i++)
        place |= view.rank[i] == rank ? i : 0;
    return place;
}

/* A bit for each crane that heads for a task. */
INLINE u64 heading_for(const Day *day, i32 rank)
{
    const int upper = (day->scoring->survey[rank].half + 1) / 2, last = day->shift.block.cranes - 1;
    const int low = upper - (upper > 0), high = upper - (upper > last);
    return (u64)(day->drivers[low].target == rank) << low | (u64)(day->drivers[high].target == rank) << high;
}

/* Those that had a task as their target choose again. */
INLINE void take_from_view(Day *day, i32 rank)
{
    const int half = day->scoring->survey[rank].half;
    const u64 let_down = heading_for(day, rank);
    day->state[rank] &= ~IS_SEEN;
    fill_place(day, half, place_of(view_of_half(day, half), rank));
    day->progress->stirred |= let_down;
    for (u64 rest = let_down; rest; rest &= rest - 1)
        day->drivers[trailing_zeros(rest)].target = -1;
}

/* A task that is not in view has become free, or its truck has come. Then it displaces the last truck still to come. */
INLINE void offer_task(Day *day, i32 rank)
{
    const int half = day->scoring->survey[rank].half, is_there = day->state[rank] & IS_THERE;
    const View view = view_of_half(day, half);
    i32 *next_coming = &day->halves[half].next_coming, *next = is_there ? &day->halves[half].next_there : next_coming;
    i32 last = -1, empty = -1;
    *next = rank < *next ? rank : *next;
    count_waiting(day, half, (float)is_there);
    day->halves[half].backlog += is_there;
    for (int i = PLACES; i--;) {
        empty = view.rank[i] < 0 ? i : empty;
        last = view.coming[i] != 0 && view.rank[i] > last ? view.rank[i] : last;
    }
    if (empty >= 0) {
        fill_place(day, half, empty);
    } else if (last >= 0 && (is_there || rank < last)) {
        *next_coming = last < *next_coming ? last : *next_coming;
        take_from_view(day, last);
    }
    stir_beside(day, half);
}

INLINE void free_successors(Day *day, i32 task)
{
    const Block *block = &day->shift.block;
    for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++)
        if (!--day->shift.awaited[block->successors[i]].all) {
            const i32 rank = day->scoring->rank[block->successors[i]];
            if (!((day->state[rank] |= IS_FREE) & IS_GONE))
                offer_task(day, rank);
        }
}

/* A truck comes, or is given up. If a crane heads for it, nobody chooses again. */
INLINE void arrive(Day *day, i32 task)
{
    const i32 rank = day->scoring->rank[task], half = day->scoring->survey[rank].half, was = day->state[rank];
    if (was & (IS_THERE | IS_GONE))
        return;
    if (real_time(&day->shift, day->shift.play.days.length, 0, task) < 0) {
        day->state[rank] |= IS_GONE;
        day->progress->left--;
        if (was & IS_SEEN)
            take_from_view(day, rank);
        free_successors(day, task);
        return;
    }
    day->state[rank] |= IS_THERE;
    if (was & IS_SEEN) {
        const u64 expecting = heading_for(day, rank);
        count_waiting(day, half, 1);
        note_arrival(day, view_of_half(day, half), place_of(view_of_half(day, half), rank));
        if (!expecting)
            stir_beside(day, half);
        for (u64 rest = expecting; rest; rest &= rest - 1) {
            Driver *driver = day->drivers + trailing_zeros(rest);
            driver->wakes = larger(day->progress->now, larger(driver->there, driver->set_up));
        }
    } else if (was & IS_FREE) {
        offer_task(day, rank);
    }
}

/* Where a crane has got to. */
INLINE unit place_now(const Day *day, const Driver *driver)
{
    const unit step = passing_time(day->shift.block.rail, day->progress->now - driver->seen);
    return smaller(larger(driver->heading, driver->place - step), driver->place + step);
}

INLINE Stance stance_of(const Day *day, int c, float clock)
{
    const Stance nobody = {0, -AGES_AGO, AGES_AGO, 0};
    if (c < 0 || c >= day->shift.block.cranes)
        return nobody;
    const Driver *driver = day->drivers + c;
    const float least = (float)(driver->task >= 0) * OVERRUN_SHARE, busy = (float)driver->is_busy;
    const float slot = (float)place_now(day, driver) * day->scoring->scales->per_position;
    const float free = busy * most_of(driver->ends - clock, least), blocks = busy * most_of(driver->blocks - clock, least);
    const Stance stance = {slot, free, driver->is_placed ? blocks : AGES_AGO, (float)driver->is_placed};
    return stance;
}

/* The keys of all that a crane sees. */
INLINE void score_for(Day *day, int c, i32 *keys)
{
    const float clock = on_clock(day, day->progress->now);
    const View view = view_of_crane(day, c);
    const Chooser chooser = {&day->shift.block, day->scoring->scales, day->scoring->survey, view,
                             c & 1 ? view.stray[1] : view.stray[0], c & 1 ? view.unfit[1] : view.unfit[0],
                             stance_of(day, c - 1, clock), stance_of(day, c, clock), stance_of(day, c + 1, clock),
                             c, (int)last_kind_of(&day->shift, c), day->progress->now, clock};
    Choices choices;
    float sums[SEEN];
    const float *scores = sums;
    time_choices(&chooser, &choices);
    if (day->looks_ahead)
        look_ahead(&chooser, &choices);
    if (*day->rule) {
        give_features(&chooser, &choices, 0, day->weights, day->features);
        scores = by_formula(day->rule, day->features);
    } else {
        give_features(&chooser, &choices, 1, day->weights, sums);
    }
    EACH_PLACE(SEEN) keys[i] = key_of(scores[i], i, choices.barred[i]);
}

INLINE i32 rank_in_key(const Day *day, int c, i32 key) { return key == UNFIT ? -1 : view_of_crane(day, c).rank[place_in(key)]; }

/* The least key above `last`. */
INLINE i32 next_key(const i32 *keys, i32 last)
{
    i32 least = UNFIT;
    EACH_PLACE(SEEN) {
        const i32 key = keys[i] > last ? keys[i] : UNFIT;
        least = key < least ? key : least;
    }
    return least;
}

/* When a crane can really start its target. */
INLINE unit real_start(Day *day, int c, Task task)
{
    const Driver *driver = day->drivers + c;
    const Block *block = &day->shift.block;
    const unit ready = larger(day->progress->now, larger(driver->there, driver->set_up));
    const unit start = after_all(&day->shift, block->rail, c, ready, task.spot, 0);
    return block->fixed_count ? around_breaks(block, start, c, task) : start;
}

/* It stops short of busy neighbours. While it waits for a truck that is overdue, it looks again ever less often. */
INLINE void head_for(Day *day, int c, i32 rank)
{
    const Block *block = &day->shift.block;
    const Scales *scales = day->scoring->scales;
    const Surveyed *survey = day->scoring->survey;
    const unit now = day->progress->now;
    const float *queue = view_of_crane(day, c).queue;
    Driver *driver = day->drivers + c;
    driver->heading = driver->place = place_now(day, driver);
    driver->seen = now;
    driver->target = rank;
    driver->wakes = BLOCKED;
    if (rank < 0) {
        driver->aim = NOWHERE;
        return;
    }
    const i32 task = survey[rank].task;
    unit position = position_of(block, task);
    if (position != driver->aim)
        driver->there = driver->is_placed ? now + gap(block->rail, driver->place, position) : now;
    if (survey[rank].kind != driver->kind)
        driver->set_up = now + setup_time(block, last_kind_of(&day->shift, c), survey[rank].kind);
    driver->aim = position;
    driver->kind = survey[rank].kind;
    if (c && driver[-1].is_busy & driver[-1].is_placed)
        position = larger(position, driver[-1].place + block->spacing);
    if (c + 1 < block->cranes && driver[1].is_busy & driver[1].is_placed)
        position = smaller(position, driver[1].place - block->spacing);
    driver->heading = position;
    if (day->state[rank] & IS_THERE) {
        driver->wakes = real_start(day, c, task_on(block, task, c));
    } else if (queue[0] + queue[PLACES] + queue[SEEN - 1] > 0) {
        const unit due = day->scoring->announced[task];
        driver->wakes = larger(now, due) + (larger(now - due, scales->length) + 1) / 2;
    }
}

/* A crane that turned back for every new truck would never get to one that is far off. Long is two thirds of a length. */
INLINE int is_bound(const Day *day, const Driver *driver)
{
    return driver->target >= 0 && 3 * (driver->there - driver->seen) > 2 * day->scoring->scales->length
           && day->state[driver->target] & IS_THERE && driver->wakes > day->progress->now;
}

/* Each idle crane that has been stirred takes its best task, unless that is also the best of a neighbour whose score
   is less. A busy neighbour claims only the tasks of its own zone. One that is `alone` does not think of its neighbours. */
INLINE void choose(Day *day, int alone)
{
    const u64 resting = day->progress->resting;
    u64 scored = 0;
    i32 keys[4][SEEN], bests[4]; /* of the cranes that were scored last */
    for (u64 choosing = day->progress->stirred & resting; choosing; choosing &= choosing - 1) {
        const int c = trailing_zeros(choosing);
        i32 key = 0;
        if (is_bound(day, day->drivers + c))
            continue;
        /* One call scores the crane itself and then its rivals, so that the code for it stands once. */
        for (int other = c;;) {
            if (!(scored >> other & 1)) {
                score_for(day, other, keys[other & 3]);
                bests[other & 3] = next_key(keys[other & 3], -UNFIT);
                scored |= 1ULL << other;
            }
            const i32 best = bests[other & 3];
            if (other == c)
                key = best;
            else if (rank_in_key(day, other, best) == rank_in_key(day, c, key) && score_in(best) < score_in(key) + (other < c))
                key = next_key(keys[c & 3], key);
            else
                break;
            other = place_in(key) < SEEN / 2 ? c - 1 : c + 1;
            if (alone || key == UNFIT || (u32)other >= (u32)day->shift.block.cranes
                || (is_own(place_in(key)) && !(resting >> other & 1)))
                break;
        }
        head_for(day, c, rank_in_key(day, c, key));
    }
}

INLINE void get_busy(Day *day, int c, unit position, unit wakes, float ends)
{
    Driver *driver = day->drivers + c;
    day->progress->resting &= ~(1ULL << c);
    driver->place = driver->heading = position;
    driver->aim = NOWHERE;
    driver->target = driver->kind = -1;
    driver->is_busy = 1;
    driver->wakes = wakes;
    driver->ends = ends;
}

INLINE void start_target(Day *day, int c, Task task)
{
    Driver *driver = day->drivers + c;
    const i32 rank = driver->target, index = driver->task = day->scoring->survey[rank].task;
    const unit now = day->progress->now, end = do_task(&day->shift, c, 1, index, task, now);
    get_busy(day, c, task.to_spot + c * day->shift.block.spacing, end, on_clock(day, now + task.length));
    driver->blocks = driver->ends;
    driver->is_placed = 1;
    day->state[rank] |= IS_GONE;
    day->progress->left--;
    count_waiting(day, day->scoring->survey[rank].half, -1);
    take_from_view(day, rank);
    stir_around(day, c);
}

INLINE void begin_break(Day *day)
{
    const i32 index = (i32)day->shift.next_break->all;
    const Break planned = break_in(&day->shift.block, index);
    const int c = planned.crane;
    Driver *driver = day->drivers + c;
    take_break(&day->shift, index, 1);
    const unit place = planned.is_parked ? planned.spot + c * day->shift.block.spacing : place_now(day, driver);
    const float ends = on_clock(day, planned.end);
    if (!driver->is_busy)
        driver->blocks = driver->ends = AGES_AGO;
    get_busy(day, c, place, driver->is_busy ? driver->wakes : day->progress->now, most_of(driver->ends, ends));
    driver->blocks = planned.is_parked ? driver->ends : driver->blocks;
    driver->is_placed |= planned.is_parked;
    stir_around(day, c);
}

INLINE void wake(Day *day, int c)
{
    Driver *driver = day->drivers + c;
    const unit now = day->progress->now;
    if (!driver->is_busy) {
        const i32 rank = driver->target;
        if (rank >= 0 && day->state[rank] & IS_THERE) {
            const Task task = task_on(&day->shift.block, day->scoring->survey[rank].task, c);
            if (real_start(day, c, task) == now) {
                start_target(day, c, task);
                return;
            }
        }
        day->progress->stirred |= 1ULL << c;
        return;
    }
    if (driver->task >= 0 && day->shift.block.features & HAS_PRECEDENCE)
        free_successors(day, driver->task);
    driver->task = -1;
    driver->wakes = larger(day->shift.cranes[c].rests.all, day->shift.cranes[c].free.all);
    if ((driver->is_busy = driver->wakes > now))
        return;
    driver->seen = now;
    day->progress->resting |= 1ULL << c;
    stir_around(day, c);
}

INLINE i32 next_to_come(const Day *day)
{
    const i32 task = day->scoring->play.queues[day->day * day->shift.block.tasks + day->progress->arrived];
    return (u32)task < (u32)day->shift.block.tasks ? task : 0;
}

INLINE unit next_arrival(const Day *day)
{
    return day->progress->arrived == day->shift.block.tasks
               ? BLOCKED : real_time(&day->shift, day->shift.play.days.arrival, 0, next_to_come(day));
}

INLINE void begin_day(Day *day)
{
    const Block *block = &day->shift.block;
    for (u32 *words = (u32 *)day->columns; words < (u32 *)day->state; words++)
        *words = 0;
    begin_shift(&day->shift, FIRST_COME);
    day->progress->left = block->tasks;
    day->progress->next_arrival = next_arrival(day);
    for (i32 rank = 0; rank < block->tasks; rank++) {
        const i32 task = day->scoring->survey[rank].task;
        day->state[rank] = block->predecessor_start[task] == block->predecessor_start[task + 1] ? IS_FREE : 0;
        day->halves[day->scoring->survey[rank].half].end = rank + 1;
    }
    for (int place = 0; place < places_for(block->cranes); place++)
        vacate(view_of_crane(day, 0), place);
    for (i32 half = 0, first = 0; half < 2 * block->cranes; half++) {
        day->halves[half].next_there = day->halves[half].next_coming = first;
        first = day->halves[half].end ? day->halves[half].end : first;
        for (int place = 0; place < PLACES; place++)
            fill_place(day, half, place);
    }
    for (int c = 0; c < block->cranes; c++) {
        Driver *driver = day->drivers + c;
        const unit ready = larger(block->ready[c], block->first_free[c]);
        get_busy(day, c, block->first_spot[c] + c * block->spacing, ready, on_clock(day, ready));
        driver->blocks = driver->ends;
        driver->task = -1;
        driver->is_placed = block->first_free[c] != block->no_stand;
    }
}

INLINE unit next_break(const Day *day)
{
    const i32 index = (i32)day->shift.next_break->all;
    return index < day->shift.block.fixed_count ? break_in(&day->shift.block, index).start : BLOCKED;
}

/* All that happens at the next moment. Returns 0 once the day is over. */
INLINE int take_moment(Day *day)
{
    Progress *progress = day->progress;
    const int cranes = day->shift.block.cranes;
    unit now = smaller(progress->next_arrival, next_break(day));
    for (int c = 0; c < cranes; c++)
        now = smaller(now, day->drivers[c].wakes);
    /* If each crane has left what remains to another, and nothing else will happen, they choose by themselves. */
    const int alone = now >= BLOCKED;
    if (alone && (!progress->left || progress->was_alone))
        return 0;
    progress->was_alone = alone;
    progress->stirred = alone ? ~0ULL : 0;
    now = progress->now = alone ? progress->now : larger(now, progress->now);
    while (next_break(day) <= now)
        begin_break(day);
    while (progress->next_arrival <= now) {
        arrive(day, next_to_come(day));
        progress->arrived++;
        progress->next_arrival = next_arrival(day);
    }
    u64 waking = 0;
    for (int c = 0; c < cranes; c++)
        waking |= (u64)(day->drivers[c].wakes <= now) << c;
    for (; waking; waking &= waking - 1)
        wake(day, trailing_zeros(waking));
    choose(day, alone);
    return 1;
}

#endif
