/* What a rule makes of the tasks that one crane has in view. ycs_fast/backends/reference/scores.py is its twin.

   The loops over places are plain C, which the compiler turns into vectors. None adds up floats across places, so all
   instruction sets give the same bits. */
#ifndef YCS_SCORES_H
#define YCS_SCORES_H

#ifndef YCS_DEVICE
#include <math.h>
#endif

#include "shift/scoring.h"
#include "shift/shift.h"

#define SEEN (4 * PLACES) /* by a crane: a half of the zone below, both of its own, and one of the zone above */
#define UNFIT 0x7FFFFFFF  /* the key of a place that is empty, or whose task the crane cannot do */
#define AGES_AGO (-1e30f)
#define SOON 2.5f /* a truck that is due within this counts among those that a choice delays */
#define FAR_HELP 6.0f /* in widths of a zone: no other crane counts as farther off */
#define NOT_SOON 9.0f
#define CROWD_FADING 1.5f /* over a zone's width */
#define MOST_SLACK 10.0f
#define MOST_QUEUE 8.0f
#define MOST_PULL 4.0f /* of the trucks that wait in a neighbour's zone, so many count */
#define LEAST_NORMAL 1.17549435e-38f
#if defined(YCS_DEVICE) || !defined(__GNUC__) || defined(__clang__)
#define EACH_PLACE(count) UNROLL_BY(1) for (int i = 0; i < (count); i++)
#else
#define EACH_PLACE(count) PRAGMA(GCC ivdep) UNROLL_BY(2) for (int i = 0; i < (count); i++)
#endif

/* The tasks in view, in columns along the whole rail. `since` is the real arrival, or for a truck still to come the
   announced one. `queue` counts the trucks that are there and free to go, in the task's whole zone. */
#define EACH_COLUMN(DO) \
    DO(since) DO(coming) DO(slot) DO(low) DO(high) DO(handling) DO(carry) DO(weight) DO(lightness) DO(due) \
    DO(deadline) DO(chain) DO(queue) DO(stray[0]) DO(stray[1])
typedef struct {
    float *since, *coming, *slot, *low, *high, *handling, *carry, *weight, *lightness, *due, *deadline, *chain, *queue;
    float *stray[2];
    i32 *unfit[2], *rank;
} View;
enum { VIEW_COLUMNS = sizeof(View) / sizeof(float *) };

INLINE int places_for(i64 cranes) { return 2 * PLACES * ((int)cranes + 1); }

/* From one place on. */
INLINE View view_in(float *columns, i64 cranes, int first)
{
    const i64 length = places_for(cranes);
    View view;
    columns += first;
#define NEXT_COLUMN(name) view.name = columns, columns += length;
    EACH_COLUMN(NEXT_COLUMN)
    view.unfit[0] = (i32 *)columns;
    view.unfit[1] = view.unfit[0] + length;
    view.rank = view.unfit[1] + length;
    return view;
}

/* A crane as the others know it, from now: where and when it is next free, and until when it is in the way there. */
typedef struct {
    float slot, free, blocks, mobile; /* the last is 0 for one that may begin anywhere */
} Stance;

INLINE int is_own(int place) { return (place >= PLACES) & (place < SEEN - PLACES); }

INLINE float most_of(float a, float b) { return a > b ? a : b; }
INLINE float least_float(float a, float b) { return a < b ? a : b; }
INLINE float size_of(float a) { return fabsf(a); }
INLINE float within(float a, float most) { return most_of(least_float(a, most), -most); }

/* A device would take such small numbers for 0 by itself. */
INLINE float flushed(float a) { return size_of(a) < LEAST_NORMAL ? 0 : a; }

INLINE float float_in(i32 word)
{
    float same;
    COPY_BITS(same, word);
    return same;
}

/* Keys are in the order of their scores, NaN last. They end in their place, counted from the crane's own zone. */
INLINE i32 key_of(float score, i32 place, i32 unfit)
{
    const float tame = within(score, 1e30f) + 0.0f;
    i32 word;
    COPY_BITS(word, tame);
    return unfit ? UNFIT : ((word ^ (word >> 31 & 0x7FFFFFFF)) & -SEEN) | ((place - PLACES) & (SEEN - 1));
}

INLINE int place_in(i32 key) { return ((key & (SEEN - 1)) + PLACES) & (SEEN - 1); }
INLINE i32 score_in(i32 key) { return key >> 4; }

INLINE float clear_overlap(float spacing) { return spacing > 0 ? 0 : -0.5f; }
INLINE float way_time(float pace, float overhead, float slots) { return pace * slots + (slots > 0 ? overhead : 0); }

/* A crane, between its neighbours, and what it sees. */
typedef struct {
    const Block *block;
    const Scales *scales;
    const Surveyed *survey;
    View view;
    const float *stray;
    const i32 *unfit;
    Stance below, own, above;
    int crane, last_kind;
    unit now;
    float clock;
} Chooser;

/* By place. Times count from now. */
typedef struct {
    float setup[SEEN], travel[SEEN], unhindered[SEEN], start[SEEN], duration[SEEN], until[SEEN];
    float from_below[SEEN], from_above[SEEN]; /* when each neighbour could start it */
    float delays[SEEN], own_delays[SEEN], crowd[SEEN];
    i32 barred[SEEN];
} Choices;

INLINE void time_choices(const Chooser *chooser, Choices *__restrict each)
{
    const Block *block = chooser->block;
    const Scales *scales = chooser->scales;
    const View view = chooser->view;
    const Stance own = chooser->own, below = chooser->below, above = chooser->above;
    const float pace = scales->pace, overhead = scales->overhead, spacing = scales->spacing;
    const float clear = clear_overlap(spacing), factor = scales->factors[chooser->crane], clock = chooser->clock;
    EACH_PLACE(SEEN) each->setup[i] = 0;
    for (int i = 0; block->features & HAS_SETUPS && i < SEEN; i++)
        if (view.rank[i] >= 0)
            each->setup[i] = (float)setup_time(block, chooser->last_kind, chooser->survey[view.rank[i]].kind) * scales->per_tick;
    EACH_PLACE(SEEN) {
        const float under = below.slot + spacing - view.low[i], over = view.high[i] + spacing - above.slot;
        const float after_below = under > clear ? below.blocks + (pace * under + overhead) : 0;
        const float after_above = over > clear ? above.blocks + (pace * over + overhead) : 0;
        /* A crane does not push a neighbour aside to take that one's own task. */
        each->barred[i] = chooser->unfit[i] | ((i < PLACES) & (below.blocks >= 0) & (under > clear))
                          | ((i >= SEEN - PLACES) & (above.blocks >= 0) & (over > clear));
        each->until[i] = most_of(view.since[i] - clock, 0);
        each->travel[i] = own.mobile * way_time(pace, overhead, size_of(view.slot[i] - own.slot));
        each->unhindered[i] = most_of(own.free + most_of(each->travel[i], each->setup[i]), each->until[i]);
        each->start[i] = most_of(each->unhindered[i], most_of(after_below, after_above));
        each->duration[i] = view.handling[i] * factor + view.carry[i];
        each->from_below[i] = below.free + pace * size_of(view.slot[i] - below.slot);
        each->from_above[i] = above.free + pace * size_of(view.slot[i] - above.slot);
        each->delays[i] = each->own_delays[i] = each->crowd[i] = 0;
    }
    for (int i = 0; block->fixed_count && i < SEEN; i++)
        if (!chooser->unfit[i]) {
            const unit from = chooser->now + (unit)least_float(each->start[i] / scales->per_tick, (float)(BLOCKED / 4));
            const Task task = task_on(block, chooser->survey[view.rank[i]].task, chooser->crane);
            each->start[i] += (float)(around_breaks(block, from, chooser->crane, task) - from) * scales->per_tick;
        }
}

/* What each choice means for the tasks that are there or due soon, in the crane's own zone or between its neighbours. */
INLINE void look_ahead(const Chooser *chooser, Choices *__restrict each)
{
    const View view = chooser->view;
    const float low = chooser->below.mobile ? chooser->below.slot : AGES_AGO;
    const float high = chooser->above.mobile ? chooser->above.slot : -AGES_AGO;
    const float pace = chooser->scales->pace, spacing = chooser->scales->spacing, room = most_of(spacing, 1);
    const float fading = CROWD_FADING * chooser->scales->per_slot;
    float from_below[SEEN], from_above[SEEN], own_weight[SEEN], presence[SEEN], ends[SEEN];
    float delays[SEEN], own_delays[SEEN], crowd[SEEN];
    u32 listed = 0;
    EACH_PLACE(SEEN) {
        const float slot = view.slot[i];
        from_below[i] = slot + spacing <= high ? each->from_below[i] : NOT_SOON;
        from_above[i] = slot - spacing >= low ? each->from_above[i] : NOT_SOON;
        own_weight[i] = is_own(i) ? view.weight[i] : 0;
        presence[i] = 1 - each->until[i] * (1 / SOON);
        ends[i] = each->start[i] + each->duration[i];
        delays[i] = own_delays[i] = crowd[i] = 0;
        listed |= (u32)((each->until[i] <= SOON) & (is_own(i) | ((slot >= low) & (slot <= high)))) << i;
    }
    for (; listed; listed &= listed - 1) {
        const int j = trailing_zeros(listed);
        const float slot = view.slot[j], until = each->until[j], weight = view.weight[j];
        const float below = from_below[j], above = from_above[j], own = own_weight[j], present = presence[j];
        EACH_PLACE(SEEN) {
            /* It goes after this task, or to a neighbour that this task leaves room for. */
            const float apart = view.slot[i] - slot, after = ends[i] + pace * size_of(apart);
            const float beside = size_of(apart) < room ? NOT_SOON : apart > 0 ? below : above;
            delays[i] += i != j ? weight * most_of(least_float(after, beside) - until, 0) : 0;
            own_delays[i] += i != j ? own * most_of(after - until, 0) : 0;
            crowd[i] += i != j ? present * most_of(1 - size_of(apart) * fading, 0) : 0;
        }
    }
    EACH_PLACE(SEEN) {
        each->delays[i] = delays[i];
        each->own_delays[i] = own_delays[i];
        each->crowd[i] = crowd[i];
    }
}

/* The features: summed with `weights` into scores, or else written out in rows of SEEN. */
INLINE void give_features(const Chooser *chooser, const Choices *each, int sums, const float *__restrict weights,
                          float *__restrict out)
{
    const View view = chooser->view;
    const Stance own = chooser->own, below = chooser->below, above = chooser->above;
    const float clock = chooser->clock, per_slot = chooser->scales->per_slot;
    const float help = least_float(below.mobile ? size_of(own.slot - below.slot) * per_slot : FAR_HELP,
                                   above.mobile ? size_of(own.slot - above.slot) * per_slot : FAR_HELP);
    const float need = view.queue[PLACES] > 0 ? most_of(least_float(help, FAR_HELP) - 1, 0) : 0;
    const float pull = (least_float(view.queue[SEEN - 1], MOST_PULL) - least_float(view.queue[0], MOST_PULL)) * per_slot;
    EACH_PLACE(SEEN) {
        const float start = each->start[i], duration = each->duration[i], end = clock + (start + duration);
        const float coming = view.coming[i], past = most_of(clock - view.since[i], 0);
        const float rival = most_of(least_float(each->from_below[i], each->from_above[i]), each->until[i]);
        const float slack = within(view.due[i] - end, MOST_SLACK);
        const float near_below = below.mobile * most_of(1 - (view.slot[i] - below.slot) * per_slot, 0);
        const float near_above = above.mobile * most_of(1 - (above.slot - view.slot[i]) * per_slot, 0);
        float sum[4] = {-0.0f, -0.0f, -0.0f, -0.0f}; /* four, so that no addition waits long for the last */
#define GIVE(feature, value) (sums ? (sum[feature % 4] += weights[feature] * (value)) : (out[feature * SEEN + i] = (value)))
        GIVE(F_START, start);
        GIVE(F_TRAVEL, each->travel[i]);
        GIVE(F_DURATION, duration);
        GIVE(F_WAITED, past - coming * past);
        GIVE(F_COMING, coming);
        GIVE(F_UNTIL, each->until[i]);
        GIVE(F_OVERDUE, coming * past);
        GIVE(F_BLOCKED, start - each->unhindered[i]);
        GIVE(F_SOONER, most_of(start - rival, 0));
        GIVE(F_DELAYS, each->delays[i]);
        GIVE(F_STRAY, chooser->stray[i]);
        GIVE(F_FAR, most_of(chooser->stray[i] - 0.5f, 0));
        GIVE(F_NEAR, near_below + near_above);
        GIVE(F_CROWD, each->crowd[i]);
        GIVE(F_QUEUE, least_float(view.queue[i], MOST_QUEUE));
        GIVE(F_DETOUR, ((start - own.free) + duration) * view.lightness[i]);
        GIVE(F_WEIGHT, view.weight[i]);
        GIVE(F_SLACK, slack);
        GIVE(F_URGENCY, most_of(1 - 0.5f * size_of(slack), 0));
        GIVE(F_DANGER, least_float(most_of(1 - (view.deadline[i] - end) * 0.1f, 0), 2));
        GIVE(F_SETUP, each->setup[i]);
        GIVE(F_CHAIN, view.chain[i]);
        GIVE(F_SKIPS, coming * need);
        GIVE(F_OWN_DELAYS, each->own_delays[i]);
        GIVE(F_PULL, pull * (view.slot[i] - own.slot));
        if (sums)
            out[i] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
}

/* `features` has a row of SEEN for each, and after them room for the stack. Returns the scores. */
INLINE const float *by_formula(const i32 *words, float *features)
{
    const float *held[MOST_STACKED];
    int count = 0;
    for (const i32 *word = words + 1, *end = word + *words; word < end; word++) {
        if (*word < NUMBER) {
            held[count++] = features + *word * SEEN;
            continue;
        }
        count += *word == NUMBER ? 1 : *word < NEGATE ? -1 : 0;
        float *out = features + (RULE_FEATURES + count - 1) * SEEN;
        const float *a = *word == NUMBER ? out : held[count - 1], *b = *word > NUMBER && *word < NEGATE ? held[count] : a;
#define CASE(name, value) case name: EACH_PLACE(SEEN) out[i] = (value); break;
        const float number = *word == NUMBER ? float_in(word[1]) : 0;
        switch (*word) {
            CASE(NUMBER, number)
            CASE(ADD, flushed(a[i] + b[i]))
            CASE(SUBTRACT, flushed(a[i] - b[i]))
            CASE(MULTIPLY, flushed(a[i] * b[i]))
            CASE(DIVIDE, b[i] == 0 ? 1 : flushed(a[i] / b[i]))
            CASE(MINIMUM, least_float(a[i], b[i]))
            CASE(MAXIMUM, most_of(a[i], b[i]))
            CASE(NEGATE, -a[i])
            CASE(ABSOLUTE, size_of(a[i]))
        }
        word += *word == NUMBER;
        held[count - 1] = out;
    }
    return held[0];
}

#endif
