/* The batch evaluator on a CUDA device: one thread decodes one row.

   ycs_fast/backends/cuda_source.py defines CRANES, UNIT_BITS, KIND and IS_ASSIGNED, and the sizes of a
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
#include "rule/deferral.h"

#define TILE_PITCH (TILE + 1) /* odd, so that the threads of a warp read different banks */
#define OUT_OF_REACH 255

/* The part of shared memory at `offset`, or else of global memory. */
template <typename T> INLINE T *shared_or(i32 offset, T *global)
{
    return offset < 0 ? global : (T *)((char *)shared_memory + offset);
}

/* Neighbouring threads read neighbouring genes, and leave each row where its own thread finds it. */
INLINE void load_tile(const i32 *genes, i64 tasks, int rows, int count, i32 *tile)
{
    const int column = threadIdx.x % TILE;
    for (int row = threadIdx.x / TILE; row < rows && column < count; row += THREADS / TILE)
        tile[row * TILE_PITCH + column] = genes[row * tasks + column];
}

/* Cranes are looked up by task, in no order, so they are first read in order and packed into bytes. */
INLINE void load_cranes(const Block *block, const i32 *assignment, int rows, i32 pitch, unsigned char *cranes)
{
    for (int row = threadIdx.x / TILE; row < rows; row += THREADS / TILE)
        for (i32 task = threadIdx.x % TILE; task < block->tasks; task += TILE) {
            const i32 crane = assignment[(i64)row * block->tasks + task];
            cranes[(i64)row * pitch + task] = can_do(block, task, crane) ? crane : OUT_OF_REACH;
        }
}

/* Whether a gene is a task that the row has not named yet. `met` has a bit a task. */
INLINE int is_new_task(i32 gene, i32 tasks, u32 *met, int stride)
{
    if ((u32)gene >= (u32)tasks)
        return 0;
    const u32 bit = 1u << (gene & 31), word = met[(gene >> 5) * stride];
    met[(gene >> 5) * stride] = word | bit;
    return !(word & bit);
}

/* Each `_at` is an offset in shared memory, or -1 for what does not fit there. The global scratch arrays
   hold `lanes` rows for each block of threads, interleaved so that a warp's accesses fall together. */
extern "C" __global__ void __launch_bounds__(THREADS, 1)
evaluate(const i64 *given_terms, const unit *global_table, const i32 *links,
         const i32 *orders, const i32 *assignments, i64 rows, i32 checked, i64 *values,
         i32 table_at, i32 met_at, i32 cranes_at, i32 cranes_pitch, i32 lanes,
         u32 *global_met, unsigned char *global_cranes, i32 *global_queues, unit *global_earliest)
{
    const Terms *terms = (const Terms *)given_terms;
    const int thread = threadIdx.x, deferred = terms->features & HAS_PRECEDENCE;
    const i32 tasks = (i32)terms->tasks, words = (tasks + 31) / 32;
    const i64 first_lane = (i64)blockIdx.x * lanes;
    i32 *tile = (i32 *)shared_memory;
    u32 *met = shared_or(met_at, global_met + first_lane * words) + thread;
    unsigned char *cranes = shared_or(cranes_at, global_cranes + first_lane * cranes_pitch);
    unit *earliest = global_earliest + first_lane * tasks + thread;
    unit *table = shared_or(table_at, (unit *)global_table);
    for (i32 i = thread; table_at >= 0 && i < TABLE_HEAD + TABLE_COLUMNS * tasks + RECORD * terms->fixed; i += THREADS)
        table[i] = global_table[i];
    __syncthreads();
    Block own = block_of(terms, table, links);
    const Block *block = &own;

    for (i64 group = (i64)blockIdx.x * THREADS; group < rows; group += (i64)gridDim.x * THREADS) {
        const int used = rows - group < THREADS ? rows - group : THREADS, active = thread < used;
        int wrong = 0;
        Walk walk;
        Deferral queue = {};
        begin_walk(block, CRANES, &walk);
        if (IS_ASSIGNED)
            load_cranes(block, assignments + group * tasks, used, cranes_pitch, cranes);
        for (i32 word = 0; active && checked && word < words; word++)
            met[word * lanes] = 0;
        if (active && deferred) {
            queue = deferral_begin(block, global_queues + first_lane * DEFERRAL_COLUMNS * tasks + thread, lanes);
            for (i32 task = 0; task < tasks; task++)
                earliest[(i64)task * lanes] = release_of(block, task);
        }
        for (i32 first = 0; first < tasks; first += TILE) {
            const int count = tasks - first < TILE ? tasks - first : TILE;
            load_tile(orders + group * tasks + first, tasks, used, count, tile);
            __syncthreads();
            for (int i = 0; active && !wrong && i < count; i++) {
                i32 task = tile[thread * TILE_PITCH + i];
                if (checked && !is_new_task(task, tasks, met, lanes)) {
                    wrong = 1;
                    break;
                }
                if (deferred && is_linked(block, task)) {
                    deferral_meet(&queue, task, first + i);
                    task = deferral_next(&queue, block);
                }
                for (; task >= 0; task = deferred ? deferral_next(&queue, block) : -1) {
                    /* Read anew, or its multiples would be kept in registers that the cranes need. */
                    if (sizeof(unit) * CRANES > 64)
                        own.spacing = *(volatile unit *)table;
                    unit crane = IS_ASSIGNED ? cranes[(i64)thread * cranes_pitch + task] : 0;
                    if ((wrong = crane == OUT_OF_REACH))
                        break;
                    const unit floor = deferred ? earliest[(i64)task * lanes] : release_of(block, task);
                    const unit end = take_step(block, CRANES, KIND, IS_ASSIGNED, &walk, task, floor, &crane);
                    if (deferred)
                        release_successors(block, task, end, earliest, lanes);
                }
            }
            __syncthreads();
        }
        if (active)
            values[group + thread] = wrong ? WRONG_ROW : value_of(terms, walk.delays, walk.makespan, walk.travelled);
    }
}

}
