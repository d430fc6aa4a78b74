/* Playing shifts on a CUDA device: one thread plays one row, or one day.

   ycs_fast/backends/cuda/source.py defines UNIT_BITS, IS_REAL, THREADS and LEAST_BLOCKS. A launch takes only so many
   rounds or steps; all that the next one needs is in `memory`, which has `cells` numbers for each thread, and in the
   tallies. */
#define YCS_DEVICE
#define VECTOR_BYTES 0

namespace ycs {

#include "shift/dispatch.h"
#include "shift/follow.h"
#include "shift/rules.h"

INLINE i64 own_row() { return (i64)blockIdx.x * THREADS + threadIdx.x; }

/* With no rounds, it begins the shifts. Otherwise it says for each row whether that is unfinished. */
INLINE void take_rounds(const i64 *given_terms, const unit *table, const i32 *links, const Play *play, int policy,
                        unit *memory, i64 cells, i32 rounds, i32 *unfinished)
{
    const Terms *terms = (const Terms *)given_terms;
    const Block block = block_of(terms, table, links);
    const i64 row = own_row();
    Shift shift;
    if (row >= play->rows)
        return;
    open_shift(&shift, terms, &block, play, policy == BY_KEYS ? DECODER_VIEW : RULE_VIEW, cells_of_thread(memory, cells, row), row);
    if (rounds)
        read_tally(terms, &shift.tally, play->record.tallies + row * MEASURES);
    else
        begin_shift(&shift, policy);
    int goes_on = 1;
    while (goes_on && rounds--)
        goes_on = policy == BY_KEYS ? take_round_by_keys(&shift) : take_round_by_rule(&shift);
    unfinished[row] = goes_on;
    write_tally(terms, &shift.tally, play->record.tallies + row * MEASURES, 1);
}

extern "C" __global__ void __launch_bounds__(THREADS, LEAST_BLOCKS)
dispatch(const i64 *terms, const unit *table, const i32 *links, const i64 *guide, i64 rows, i64 *tallies, i32 key_kind,
         const void *keys, const i32 *assignments, const i32 *part_of, i64 *costs, i64 parts,
         unit *memory, i64 cells, i32 rounds, i32 *unfinished)
{
    const Play play = {guide, rows, BY_KEYS, key_kind, keys, assignments, {}, 0, {tallies}, {part_of, costs, parts}};
    take_rounds(terms, table, links, &play, BY_KEYS, memory, cells, rounds, unfinished);
}

extern "C" __global__ void __launch_bounds__(THREADS, LEAST_BLOCKS)
play_rule(const i64 *terms, const unit *table, const i32 *links, const i64 *guide, i64 rows, i64 *tallies, i32 policy,
          const unit *arrival, const unit *length, const unit *pick, const i32 *queues,
          unit *memory, i64 cells, i32 rounds, i32 *unfinished)
{
    const Play play = {guide, rows, policy, 0, 0, 0, {arrival, length, pick, DAY_TILE}, queues, {tallies}, {}};
    take_rounds(terms, table, links, &play, FIRST_COME, memory, cells, rounds, unfinished);
}

/* The steps from `from` to before `to`. Row r of all is plan r / count on day r % count, and the first here is `first`. */
extern "C" __global__ void __launch_bounds__(THREADS, LEAST_BLOCKS)
follow_plans(const i64 *given_terms, const unit *table, const i32 *links, const i64 *scripts, const i64 *firsts,
             const unit *arrival, const unit *length, const unit *pick, i64 count, i64 first, i64 rows, i64 *tallies,
             unit *memory, i64 cells, i32 from, i32 to)
{
    const Terms *terms = (const Terms *)given_terms;
    const Block block = block_of(terms, table, links);
    const Days days = {arrival, length, pick, DAY_TILE};
    const Record record = {};
    const i64 row = own_row();
    Tally tally = no_tally();
    if (row >= rows)
        return;
    if (from)
        read_tally(terms, &tally, tallies + row * MEASURES);
    else
        begin_following(terms, &block, cells_of_thread(memory, cells, row));
    follow(terms, &block, scripts + firsts[(first + row) / count], to - from, &days, (first + row) % count, 1, &record,
           row, cells_of_thread(memory, cells, row), &tally);
    write_tally(terms, &tally, tallies + row * MEASURES, 1);
}

}
