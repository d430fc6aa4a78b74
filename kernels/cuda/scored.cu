/* Scoring rules on a CUDA device: one thread plays one rule on one day.

   ycs_fast/backends/cuda/source.py defines UNIT_BITS, IS_REAL and THREADS. A launch takes only so many moments; all that
   the next one needs is in `memory` and `days`, which have `cells` numbers and `bytes` for each thread, and in the tallies. */
#define YCS_DEVICE
#define VECTOR_BYTES 0

namespace ycs {

#include "shift/scored.h"

/* With no moments, it begins the days. Otherwise it says for each row whether that is unfinished. */
extern "C" __global__ void __launch_bounds__(THREADS)
play_scored(const i64 *given_terms, const unit *table, const i32 *links, const i64 *guide, i64 rows, i64 *tallies,
            const unit *arrival, const unit *length, const unit *pick, const i32 *arrivals, const void *scales,
            const void *survey, const i32 *rank, const i64 *announced, const i32 *words, const i64 *firsts, i64 first,
            i64 count, i64 stacked, void *days, i64 bytes, unit *memory, i64 cells, i32 moments, i32 *unfinished)
{
    const Terms *terms = (const Terms *)given_terms;
    const Block block = block_of(terms, table, links);
    const Play play = {guide, rows, FIRST_COME, 0, 0, 0, {arrival, length, pick, 1}, arrivals, {tallies}, {}};
    const Scoring scoring = {play, (const Scales *)scales, (const Surveyed *)survey, rank, announced, words, firsts,
                             first, count, stacked};
    const i64 row = (i64)blockIdx.x * THREADS + threadIdx.x;
    Day day;
    if (row >= rows)
        return;
    open_day(&day, terms, &block, &scoring, row, cells_of_thread(memory, cells, row), (char *)days + row * bytes);
    if (moments)
        read_tally(terms, &day.shift.tally, tallies + row * MEASURES);
    else
        begin_day(&day);
    int goes_on = 1;
    while (goes_on && moments--)
        goes_on = take_moment(&day);
    unfinished[row] = goes_on;
    write_tally(terms, &day.shift.tally, tallies + row * MEASURES, 1);
}

}
