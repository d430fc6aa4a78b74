/* The evaluator's inner loop in lanes of 16 bits, for two groups of rows at once.

   Starts never fall, so a crane's time can count from a little before the latest start. It then stays small however long
   the shift is, and only that start needs 32 bits. ycs_fast/native/tables.py says which blocks fit. */
#include "support/portable.h"

#if VECTOR_BYTES
#undef UNIT_BITS
#define UNIT_BITS 16
#define UNROLL UNROLL_BY(16)
#include "order/group.h"

#ifndef MOST_PERMUTED
#define MOST_PERMUTED 0
#define look_up_by_permutes(table, length, index) (*(table))
#endif

typedef i32 words __attribute__((vector_size(VECTOR_BYTES))); /* a number for each row of one group */

INLINE lane both_halves(const lane *halves) { return halves[0] | (lane)((words)halves[1] << 16); }
INLINE words half_of(lane both, int half) { return half ? (words)both >> 16 : (words)both & 0xFFFF; }

/* Move the latest starts on to the tasks' releases. Returns by how much, or else by enough to free every crane. */
INLINE lane await_releases(const Group *pair, int i, words *last)
{
    lane waits[2];
    UNROLL for (int half = 0; half < 2; half++) {
        words wait = (words)pair[half].arrival[i].all - last[half];
        last[half] += wait &= ~(wait >> 31);
        waits[half] = (lane)((wait | (wait >= NEVER)) & (NEVER - 1));
    }
    return both_halves(waits);
}

/* Count the cranes' times anew, so that `now` becomes `base`. */
INLINE lane set_back(Cranes *state, int cranes, int kind, lane now, lane base)
{
    UNROLL for (int c = 0; c < cranes; c++) {
        state->free[c] = less_by(state->free[c], now - base);
        if (kind == YARD_KIND)
            state->pick_end[c] = less_by(state->pick_end[c], now - base);
    }
    return base;
}

INLINE void advance_pair(const Terms *terms, Group *pair, int count, const i32 *lengths, const ShortTables *tables,
                         int cranes, int kind, int real)
{
    Block block = with_cranes(block_without_tables(terms), real);
    const char *upcoming = pair->upcoming;
    const int gene_bytes = pair->gene_bytes, is_checked = pair->is_checked, bare = kind == PLAIN_KIND && lengths;
    const int permuted = MOST_PERMUTED && bare && block.tasks <= MOST_PERMUTED;
    const lane base = splat(kind == PLAIN_KIND ? 0 : block.reach); /* so that a crane free at 0 holds up no task */
    const lane roof = splat(NEVER - 1 - block.reach - terms->longest); /* from there, every start is below NEVER */
    lane now = base;
    u8 *const met[2] = {pair[0].met, pair[1].met};
    words last[2] = {(words)pair[0].last, (words)pair[1].last};
    Lanes table[MOST_PERMUTED / LANES + 1];
    Cranes state;
    block.features &= HAS_RAIL | REAL_CRANES;
    block.slowness = real ? tables->slowness : NULL;
    block.setups = real ? tables->setups : NULL;
    block.fixed_count = 0;
    copy_cranes(&block, &state, &pair->state, cranes, kind);
    for (i32 task = 0; permuted && task < block.tasks; task++)
        ((unit *)table)[task] = (unit)lengths[task];
    for (int i = 0; i < count; i++) {
        lane position = pair->position[i].all, length = pair->length[i].all, found[2] = {{0}}, crane;
        UNROLL for (int half = 0; half < 2; half++) {
            i32 copy[MARKED];
            const i32 *tasks = tasks_in(pair[half].task + i, copy);
            if (bare && !permuted)
                found[half] = look_up_words(lengths, tasks);
            if (is_checked)
                mark_tasks(met[half], block.tasks, tasks);
        }
        if (bare) {
            position = both_halves((lane[]){pair[0].task[i].all, pair[1].task[i].all});
            length = permuted ? look_up_by_permutes(&table->all, block.tasks, position) : both_halves(found);
        } else {
            now += await_releases(pair, i, last);
        }
        if (__builtin_expect(any(above(now, roof)), 0))
            now = set_back(&state, cranes, kind, now, base);
        upcoming = fetch_ahead(upcoming, gene_bytes);
        const Lanes *extra = pair->extras[i];
        const Task move = {position, extra[TO_POSITION].all, extra[PICK].all, extra[DROP].all, length};
        Task task = kind == YARD_KIND ? move : standing_task(position, length);
        task.kind = pair->kind[i].all;
        const lane delay = start_on_best(&block, cranes, kind, &state, task, extra[ABLE].all, now, &crane) - now;
        const lane end = occupy(&block, cranes, kind, &state, task, now += delay, crane);
        UNROLL for (int half = 0; half < 2; half++) {
            last[half] += half_of(delay, half);
            if (bare)
                continue;
            pair[half].crane[i].all = (lane)half_of(crane, half);
            pair[half].start[i].all = (lane)last[half];
            pair[half].end[i].all = (lane)(last[half] + half_of(end - now, half));
        }
    }
    lane finish = set_back(&state, cranes, kind, now, base);
    UNROLL for (int c = 0; c < cranes; c++)
        finish = later(finish, state.free[c]);
    UNROLL for (int half = 0; half < 2; half++) {
        pair[half].last = (lane)last[half];
        pair[half].makespan = (lane)(last[half] + half_of(finish - base, half));
    }
    copy_cranes(&block, &pair->state, &state, cranes, kind);
    pair->upcoming = upcoming;
}

#define DEFINE(name, cranes, kind, real)                                                                        \
    static void name(const Terms *terms, Group *pair, int count, const i32 *lengths, const ShortTables *tables) \
    {                                                                                                           \
        advance_pair(terms, pair, count, lengths, tables, cranes, kind, real);                                  \
    }
#define DEFINE_KINDS(name, cranes)                                                                          \
    DEFINE(advance_##name##_plain, cranes, PLAIN_KIND, 0) DEFINE(advance_##name##_usual, cranes, USUAL_KIND, 0) \
    DEFINE(advance_##name##_real, cranes, USUAL_KIND, 1)
#define KINDS_OF(name) {advance_##name##_plain, advance_##name##_usual, advance_##name##_real}
#define DEFINE_COUNT(cranes) DEFINE_KINDS(cranes, cranes)
#define LIST_COUNT(cranes) [cranes] = KINDS_OF(cranes),
#define EACH_COUNT(DO) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12) DO(13) DO(14) DO(15) DO(16)

DEFINE_KINDS(any, block_without_tables(terms).cranes)
EACH_COUNT(DEFINE_COUNT)
DEFINE(advance_2_yard, 2, YARD_KIND, 0)
DEFINE(advance_3_yard, 3, YARD_KIND, 0)
DEFINE(advance_4_yard, 4, YARD_KIND, 0)

AdvancePair *ENTRY(advance_for_pair)(const Terms *terms)
{
    static AdvancePair *const table[MAX_CRANES + 1][3] = {KINDS_OF(any), EACH_COUNT(LIST_COUNT)};
    static AdvancePair *const yards[MAX_CRANES + 1] = {[2] = advance_2_yard, advance_3_yard, advance_4_yard};
    const int kind = kind_of((i32)terms->features), real = (terms->features & REAL_CRANES) != 0;
    if (kind == YARD_KIND)
        return real || terms->wanted & WAY_MEASURES ? NULL : yards[terms->cranes];
    return table[*table[terms->cranes] ? terms->cranes : 0][real ? 2 : kind];
}
#endif
