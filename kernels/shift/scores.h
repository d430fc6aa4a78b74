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

#define SHARED (2 * PLACES) /* by two neighbours */
#define SEEN (2 * SHARED)   /* by a crane: the view below it, and then the one above */
#define UNFIT 0x7FFFFFFF    /* the key of a place that is empty, or whose task the crane cannot do */
#define AGES_AGO (-1e30f)
#define SOON 2.5f /* a truck that is due within this counts among those that a choice delays */
#define FAR_HELP 6.0f /* in widths of a zone: no other crane counts as farther off */
#define NOT_SOON 9.0f
#define MOST_SLACK 10.0f
#define LEAST_NORMAL 1.17549435e-38f
#if defined(YCS_DEVICE) || !defined(__GNUC__) || defined(__clang__)
#define EACH_PLACE(count) UNROLL_BY(1) for (int i = 0; i < (count); i++)
#else
#define EACH_PLACE(count) PRAGMA(GCC ivdep) UNROLL_BY(1) for (int i = 0; i < (count); i++)
#endif

/* The tasks in view between two cranes: the upper half of the lower one's zone, and then the lower half of the other's.
   `since` is the real arrival, or for a truck still to come the announced one. */
typedef struct {
    float since[SHARED], coming[SHARED], slot[SHARED], low[SHARED], high[SHARED], handling[SHARED], carry[SHARED];
    float weight[SHARED], lightness[SHARED], due[SHARED], deadline[SHARED], chain[SHARED];
    float queue[SHARED]; /* the trucks that are there and free to go, in the whole zone */
    float stray[2][SHARED];
    i32 unfit[2][SHARED], rank[SHARED];
    struct {
        i32 backlog;                      /* trucks that are there and free to go, but not in view */
        i32 next_there, next_coming, end; /* ranks: no task before the first two waits for a place */
    } halves[2];
} View;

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

INLINE int place_in(i32 key) { return (key + PLACES) & (SEEN - 1); }
INLINE i32 score_in(i32 key) { return key >> 4; }

INLINE float clear_overlap(float spacing) { return spacing > 0 ? 0 : -0.5f; }
INLINE float way_time(float pace, float overhead, float slots) { return pace * slots + (slots > 0 ? overhead : 0); }

/* What a crane's choice may delay: of the places that it sees, those `listed` have a task that is there or due soon. */
typedef struct {
    float slot[SEEN], until[SEEN], weight[SEEN], waits[SEEN];
    float from_below[SEEN], from_above[SEEN]; /* when each neighbour could start it */
    u32 listed;
} Pressing;

/* A crane and one of its two views. */
typedef struct {
    const Block *block;
    const Scales *scales;
    const Surveyed *survey;
    const View *view;
    const Stance *own;
    int crane, side, last_kind; /* the side is 1 for the upper of the two that share the view */
    unit now;
    float clock;
    const Pressing *pressing;
    int first; /* of its places among those that the crane sees */
} Pairs;

/* Those of its own zone count, and those that lie between its neighbours. */
INLINE void list_pressing(const Scales *scales, const View *views, const Stance *own, float clock, Pressing *list)
{
    const Stance below = own[-1], beyond = own[1];
    const float low = below.mobile ? below.slot : AGES_AGO, high = beyond.mobile ? beyond.slot : -AGES_AGO;
    const float pace = scales->pace, spacing = scales->spacing;
    u32 bits[SEEN], listed = 0;
    UNROLL_BY(2) for (int part = 0; part < 2; part++) {
        const View *view = views + part;
        EACH_PLACE(SHARED) {
            const int at = part * SHARED + i;
            const float slot = list->slot[at] = view->slot[i], ahead = view->since[i] - clock;
            const float from_below = below.free + pace * size_of(slot - below.slot);
            const float from_above = beyond.free + pace * size_of(slot - beyond.slot);
            list->until[at] = most_of(ahead, 0);
            list->weight[at] = view->weight[i];
            list->waits[at] = 1 - view->coming[i];
            list->from_below[at] = slot + spacing <= high ? from_below : NOT_SOON;
            list->from_above[at] = slot - spacing >= low ? from_above : NOT_SOON;
            bits[at] = (u32)((ahead <= SOON) & (is_own(at) | ((slot >= low) & (slot <= high)))) << at;
        }
    }
    EACH_PLACE(SEEN) listed |= bits[i];
    list->listed = listed;
}

/* The features of a view's places: summed with `weights` into scores, or else written out in rows of SEEN. */
INLINE void reckon(Pairs pairs, int sums, const float *__restrict weights, float *__restrict out)
{
    const Block *block = pairs.block;
    const View *view = pairs.view;
    const Stance own = *pairs.own, below = pairs.own[-1], beyond = pairs.own[1];
    const float pace = pairs.scales->pace, overhead = pairs.scales->overhead, spacing = pairs.scales->spacing;
    const float clear = clear_overlap(spacing), factor = pairs.scales->factors[pairs.crane], clock = pairs.clock;
    const float room = most_of(spacing, 1), radius = pairs.scales->radius, per_slot = pairs.scales->per_slot;
    const float help = least_float(below.mobile ? size_of(own.slot - below.slot) * per_slot : FAR_HELP,
                                   beyond.mobile ? size_of(own.slot - beyond.slot) * per_slot : FAR_HELP);
    const float need = view->queue[pairs.side * PLACES] > 0 ? least_float(help, FAR_HELP) : 0;
    const float *stray = view->stray[pairs.side];
    float setup[SHARED] = {0}, travel[SHARED], unhindered[SHARED], start[SHARED], duration[SHARED], delays[SHARED], crowd[SHARED];
    for (int i = 0; block->features & HAS_SETUPS && i < SHARED; i++)
        if (view->rank[i] >= 0)
            setup[i] = (float)setup_time(block, pairs.last_kind, pairs.survey[view->rank[i]].kind) * pairs.scales->per_tick;
    EACH_PLACE(SHARED) {
        const float under = below.slot + spacing - view->low[i], over = view->high[i] + spacing - beyond.slot;
        const float after_below = under > clear ? below.blocks + (pace * under + overhead) : 0;
        const float after_above = over > clear ? beyond.blocks + (pace * over + overhead) : 0;
        travel[i] = own.mobile * way_time(pace, overhead, size_of(view->slot[i] - own.slot));
        unhindered[i] = most_of(own.free + most_of(travel[i], setup[i]), view->since[i] - clock);
        start[i] = most_of(unhindered[i], most_of(after_below, after_above));
    }
    for (int i = 0; block->fixed_count && i < SHARED; i++)
        if (!view->unfit[pairs.side][i]) {
            const unit from = pairs.now + (unit)least_float(start[i] / pairs.scales->per_tick, (float)(BLOCKED / 4));
            const Task task = task_on(block, pairs.survey[view->rank[i]].task, pairs.crane);
            start[i] += (float)(around_breaks(block, from, pairs.crane, task) - from) * pairs.scales->per_tick;
        }
    EACH_PLACE(SHARED) {
        duration[i] = view->handling[i] * factor + view->carry[i];
        crowd[i] = delays[i] = 0;
    }
    for (u32 rest = pairs.pressing->listed; rest; rest &= rest - 1) {
        const Pressing *others = pairs.pressing;
        const int j = trailing_zeros(rest);
        const float slot = others->slot[j], until = others->until[j], weight = others->weight[j], waits = others->waits[j];
        const float from_below = others->from_below[j], from_above = others->from_above[j];
        EACH_PLACE(SHARED) {
            /* It goes after this task, or to a neighbour that this task leaves room for. */
            const float apart = view->slot[i] - slot, after = (start[i] + duration[i]) + pace * size_of(apart);
            const float beside = size_of(apart) < room ? NOT_SOON : apart > 0 ? from_below : from_above;
            const int is_other = i != j - pairs.first;
            delays[i] += is_other ? weight * most_of(least_float(after, beside) - until, 0) : 0;
            crowd[i] += is_other & (size_of(apart) <= radius) ? waits : 0;
        }
    }
    EACH_PLACE(SHARED) {
        const float ahead = view->since[i] - clock, coming = view->coming[i], past = most_of(-ahead, 0);
        const float end = clock + (start[i] + duration[i]);
        const float from_below = below.free + pace * size_of(view->slot[i] - below.slot);
        const float from_above = beyond.free + pace * size_of(view->slot[i] - beyond.slot);
        const float until = most_of(ahead, 0), rival = most_of(least_float(from_below, from_above), until);
        const float slack = within(view->due[i] - end, MOST_SLACK), taken = start[i] - own.free;
        const float near_below = below.mobile * most_of(1 - (view->slot[i] - below.slot) * per_slot, 0);
        const float near_above = beyond.mobile * most_of(1 - (beyond.slot - view->slot[i]) * per_slot, 0);
        float sum[4] = {-0.0f, -0.0f, -0.0f, -0.0f}; /* four, so that no addition waits long for the last */
#define GIVE(feature, value) (sums ? (sum[feature % 4] += weights[feature] * (value)) : (out[feature * SEEN + i] = (value)))
        GIVE(F_START, start[i]);
        GIVE(F_TRAVEL, travel[i]);
        GIVE(F_DURATION, duration[i]);
        GIVE(F_WAITED, past - coming * past);
        GIVE(F_COMING, coming);
        GIVE(F_UNTIL, until);
        GIVE(F_OVERDUE, coming * past);
        GIVE(F_BLOCKED, start[i] - unhindered[i]);
        GIVE(F_SOONER, most_of(start[i] - rival, 0));
        GIVE(F_DELAYS, delays[i]);
        GIVE(F_STRAY, stray[i]);
        GIVE(F_FAR, most_of(stray[i] - 0.5f, 0));
        GIVE(F_NEAR, near_below + near_above);
        GIVE(F_CROWD, crowd[i]);
        GIVE(F_QUEUE, least_float(view->queue[i], MOST_QUEUE));
        GIVE(F_DETOUR, (taken + duration[i]) * view->lightness[i]);
        GIVE(F_WEIGHT, view->weight[i]);
        GIVE(F_SLACK, slack);
        GIVE(F_URGENCY, most_of(1 - 0.5f * size_of(slack), 0));
        GIVE(F_DANGER, least_float(most_of(1 - (view->deadline[i] - end) * 0.1f, 0), 2));
        GIVE(F_SETUP, setup[i]);
        GIVE(F_CHAIN, view->chain[i]);
        GIVE(F_SKIPS, coming * need);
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
