/* Playing shifts on a processor. setup.py compiles it once for each instruction set and lane width. */
#ifndef IS_REAL
#define IS_REAL 0
#endif
#include "kernels.h"
#include "shift/dispatch.h"
#include "shift/follow.h"
#include "shift/rules.h"

/* A copy of its own tells the compiler what a plain play lacks. */
INLINE void play_rows(const Model *model, Play play, int policy, int is_plain, Cell *memory)
{
    Block block = block_in(model);
    if (is_plain) {
        block.features &= ~(HAS_PRECEDENCE | HAS_MOVES);
        block.fixed_count = 0;
        play.assignments = NULL;
    }
    for (i64 first = 0; first < play.rows; first += LANES) {
        Shift shift;
        open_shift(&shift, &model->terms, &block, &play, policy == BY_KEYS ? DECODER_VIEW : RULE_VIEW, memory, first);
        begin_shift(&shift, policy);
        while (policy == BY_KEYS ? take_round_by_keys(&shift) : take_round_by_rule(&shift))
            ;
        write_tally(&model->terms, &shift.tally, play.record.tallies + first * MEASURES, shift.used);
    }
}

int ENTRY(play_real)(const Model *model, const Play *play);
int ENTRY(follow_real)(const Model *model, const Following *following);

int OWN_ENTRY(play)(const Model *model, const Play *play)
{
    if (!IS_REAL && model->terms.features & REAL_CRANES)
        return ENTRY(play_real)(model, play);
    const int keyed = play->policy == BY_KEYS, assigned = play->assignments != NULL;
    const i64 cells = ycs_shift_cells(model, keyed, assigned);
    Arena arena = {0};
    Cell *memory = arena_take_aligned(&arena, cells * sizeof(Cell));
    const u32 mode = enter_lanes();
    const int is_plain = !(IS_REAL || assigned || model->terms.pairs || model->terms.fixed || model->terms.features & HAS_MOVES);
    if (memory && keyed)
        is_plain ? play_rows(model, *play, BY_KEYS, 1, memory) : play_rows(model, *play, BY_KEYS, 0, memory);
    else if (memory)
        is_plain ? play_rows(model, *play, FIRST_COME, 1, memory) : play_rows(model, *play, FIRST_COME, 0, memory);
    leave_lanes(mode);
    return arena_free(&arena);
}

/* The vectors of a tile take turns at short stretches of the script, which then stay in the cache and the predictor. */
int OWN_ENTRY(follow)(const Model *model, const Following *following)
{
    if (!IS_REAL && model->terms.features & REAL_CRANES)
        return ENTRY(follow_real)(model, following);
    enum { VECTORS = DAY_TILE / LANES, STRETCH = 64 };
    const Block block = block_in(model);
    const i64 cells = follow_cells(&model->terms), steps = block.tasks + block.fixed_count;
    Arena arena = {0};
    Cell *memory = arena_take_aligned(&arena, VECTORS * cells * sizeof(Cell));
    for (i64 plan = 0; memory && plan < following->plans; plan++)
        for (i64 first = 0; first < following->count; first += DAY_TILE) {
            Tally tallies[VECTORS];
            for (i64 done = 0; done < steps; done += STRETCH)
                for (i64 v = 0, day = first; v < VECTORS && day < following->count; v++, day += LANES) {
                    const int used = following->count - day < LANES ? (int)(following->count - day) : LANES;
                    const i64 row = plan * following->count + day, left = steps - done;
                    if (!done) {
                        tallies[v] = no_tally();
                        begin_following(&model->terms, &block, memory + v * cells);
                    }
                    Tally tally = tallies[v];
                    follow(&model->terms, &block, following->scripts + following->firsts[plan],
                           (i32)(left < STRETCH ? left : STRETCH), &following->days, day, used, &following->record, row,
                           memory + v * cells, &tally);
                    tallies[v] = tally;
                    if (left <= STRETCH)
                        write_tally(&model->terms, &tally, following->record.tallies + row * MEASURES, used);
                }
        }
    return arena_free(&arena);
}
