/* The order decoder on a CUDA device: one thread decodes one row.

   ycs_fast/backends/cuda/source.py defines CRANES, UNIT_BITS, KIND, IS_ASSIGNED and IS_REAL, and the sizes of a
   block of threads and of its tile. With CRANES known, the loops unroll and crane state stays in registers. */
#define YCS_DEVICE
#define CRANE_SLOTS CRANES
#define MOST_BLENDED 16 /* an index into the cranes would put them in local memory */
#if CRANES <= MOST_BLENDED
#define UNROLL _Pragma("unroll")
#else
#define UNROLL _Pragma("unroll 1") /* or compiling takes half a minute */
#endif
#define VECTOR_BYTES 0

extern __shared__ long long shared_memory[];

namespace ycs {

#include "rule/decoder.h"
#include "rule/precedence.h"
#include "support/genes.h"

#define TILE_PITCH (TILE + 1) /* odd, so that the threads of a warp read different banks */

/* What a row keeps from one launch to the next. */
typedef struct {
    Walk walk;
    int wrong;
} Kept;

static_assert(sizeof(Kept) <= 8 * KEPT_WORDS, "ycs_fast/backends/cuda/source.py must allow more for each row");

/* Neighbouring threads read neighbouring genes, and leave each row where its own thread finds it. */
INLINE void load_tile(const void *genes, int bytes, i64 tasks, int rows, int count, i32 *tile)
{
    const int column = threadIdx.x % TILE;
    for (int row = threadIdx.x / TILE; row < rows && column < count; row += THREADS / TILE) {
        const u64 gene = gene_at(genes, bytes, row * tasks + column);
        tile[row * TILE_PITCH + column] = gene >> 31 ? -1 : (i32)gene;
    }
}

/* Whether a gene is a task that the row has not named yet. `met` has a bit a task. */
INLINE int is_new_task(i32 gene, i32 tasks, u32 *met, i64 stride)
{
    if ((u32)gene >= (u32)tasks)
        return 0;
    const u32 bit = 1u << (gene & 31), word = met[(gene >> 5) * stride];
    met[(gene >> 5) * stride] = word | bit;
    return !(word & bit);
}

/* The genes from `from` to before `to` of each row. The scratch arrays interleave all rows, so that a warp's accesses
   fall together. `met` is NULL for rows that need no check, and so may be `assignments` and `tallies`. */
extern "C" __global__ void __launch_bounds__(THREADS, 1)
evaluate(const i64 *given_terms, const unit *table, const i32 *links, const void *orders, i32 gene_bytes,
         const i32 *assignments, i64 rows, i32 from, i32 to, i64 *values, i64 *tallies, i64 *kept, u32 *met,
         i32 *queues, unit *earliest)
{
    const Terms *terms = (const Terms *)given_terms;
    const i32 tasks = (i32)terms->tasks, deferred = terms->features & HAS_PRECEDENCE;
    const i64 group = (i64)blockIdx.x * THREADS, row = group + threadIdx.x;
    const int used = rows - group < THREADS ? rows - group : THREADS, active = row < rows;
    i32 *tile = (i32 *)shared_memory;
    Block own = block_of(terms, table, links);
    const Block *block = &own;
    Kept state;
    Deferral queue = {};
    if (active && deferred)
        queue = from ? deferral_in(block, queues + row, rows) : deferral_begin(block, queues + row, rows);
    if (active && from) {
        state = *(Kept *)(kept + row * KEPT_WORDS);
    } else {
        begin_walk(block, CRANES, &state.walk);
        state.wrong = 0;
        for (i32 word = 0; active && met && word < (tasks + 31) / 32; word++)
            met[word * rows + row] = 0;
        for (i32 task = 0; active && deferred && task < tasks; task++)
            earliest[task * rows + row] = release_of(block, task);
    }
    for (i32 first = from; first < to; first += TILE) {
        const int count = to - first < TILE ? to - first : TILE;
        load_tile((const char *)orders + (group * tasks + first) * gene_bytes, gene_bytes, tasks, used, count, tile);
        __syncthreads();
        for (int i = 0; active && !state.wrong && i < count; i++) {
            i32 task = tile[threadIdx.x * TILE_PITCH + i];
            if ((state.wrong = met && !is_new_task(task, tasks, met + row, rows)))
                break;
            if (deferred && is_linked(block, task)) {
                deferral_meet(&queue, task, first + i);
                task = deferral_next(&queue, block);
            }
            for (; task >= 0; task = deferred ? deferral_next(&queue, block) : -1) {
                /* Read anew, or its multiples would be kept in registers that the cranes need. */
                if (sizeof(unit) * CRANES > 64)
                    own.spacing = (unit) * (const volatile i64 *)&terms->spacing;
                unit crane = assignments ? assignments[row * tasks + task] : -1;
                if ((state.wrong = (IS_ASSIGNED || crane != -1) && !can_do(block, task, (i32)crane)))
                    break;
                const unit floor = deferred ? earliest[task * rows + row] : release_of(block, task);
                const unit end = take_step(block, CRANES, KIND, IS_ASSIGNED, &state.walk, task, floor, &crane);
                if (deferred)
                    release_successors(block, task, end, earliest + row, rows);
            }
        }
        __syncthreads();
    }
    if (active && to < tasks)
        *(Kept *)(kept + row * KEPT_WORDS) = state;
    if (active && to == tasks)
        values[row] = state.wrong ? WRONG_ROW : tallies ? 0 : value_of(terms, &state.walk.tally, 0);
    if (active && to == tasks && tallies)
        write_tally(terms, &state.walk.tally, tallies + row * MEASURES, 1);
}

}
