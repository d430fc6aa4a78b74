/* The batch evaluator. setup.py compiles it once for each instruction set and lane width,
   naming the function by EVALUATE. */
#include <stdlib.h>

#include "kernels.h"

#if UNIT_BITS == 32
typedef i32 unit;
#define TABLE narrow
#else
typedef i64 unit;
#define TABLE wide
#endif

/* Tables are read with one plain load a lane. That beats the gather instructions, which are slow
   on AMD and, since the microcode fix for Downfall, on most of Intel's processors. */
#define EACH_LANE _Pragma("GCC unroll 16") for (int l = 0; l < LANES; l++)
#define FORGET(variable) __asm__("" : "+r"(variable)) /* keeps the compiler from outwitting plain loads */

#if VECTOR_BYTES == 0
#include "lanes_scalar.h"
#elif VECTOR_BYTES == 64 && UNIT_BITS == 32
#include "lanes_avx512.h"
#else
#include "lanes_vector.h"
#endif

#if UNIT_BITS == 32
#define UNROLL _Pragma("GCC unroll 12")
#endif
#include "advance.h"
#include "deferral.h"
#include "row_check.h"

typedef struct {
    Block block;
    Advance *advance;
    int checked, time_shift;
    Roll roll;
    i32 *rows, *deferral;
    unit *earliest, *records;
} Workspace;

/* Genes are always clamped, since another thread may write to the caller's array at any time.
   Returns a lane that is not 0 where that changed one. */
INLINE lane transpose(const i32 *genes, i64 tasks, int count, Lanes *out)
{
    const lane top = splat(tasks - 1);
    lane changed = splat(0);
#ifdef HAS_TRANSPOSE
    if (count >= 4) {
        for (int i = 0; i < count; i += 4) {
            const int first = i + 4 <= count ? i : count - 4;
            const i32 *quads[LANES], *row = genes + first;
            lane four[4];
            EACH_LANE {
                if (l % 4 == 0)
                    FORGET(row);
                quads[l] = row + l % 4 * tasks;
                row += l % 4 == 3 ? 4 * tasks : 0;
            }
            transpose_four(quads, four);
            for (int j = 0; j < 4; j++)
                changed |= four[j] ^ (out[first + j].all = clamp_index(four[j], top));
        }
        return changed;
    }
#endif
    for (int i = 0; i < count; i++) {
        Lanes column;
        EACH_LANE column.each[l] = genes[l * tasks + i];
        changed |= column.all ^ (out[i].all = clamp_index(column.all, top));
    }
    return changed;
}

/* The spare lanes of a short group repeat its last row. */
INLINE void read_cranes(const Block *block, const i32 *assignment, int used, int count, Front *front)
{
    for (int l = 0; l < LANES; l++, assignment += l < used ? block->tasks : 0)
        _Pragma("GCC unroll 4") for (int i = 0; i < count; i++)
            front->crane[i].each[l] = assignment[front->task[i].each[l]];
    for (int i = 0; i < count; i++)
        front->crane[i].all = clamp_index(front->crane[i].all, splat(block->cranes - 1));
}

/* Each gene waits for the ends of its predecessors, so the lanes advance one gene at a time. */
static void advance_with_precedence(const Workspace *work, Front *front, int count)
{
    const Block *block = &work->block;
    for (int i = 0; i < count; i++) {
        Lanes earliest;
        EACH_LANE earliest.each[l] = work->earliest[(i64)l * block->tasks + front->task[i].each[l]];
        front->last = larger(front->last, earliest.all);
        work->advance(block, front, i, i + 1);
        for (int l = 0; l < LANES; l++)
            release_successors(block, front->task[i].each[l], front->end[i].each[l],
                work->earliest + (i64)l * block->tasks, 1);
    }
}

INLINE void add_lateness(const Block *block, const Front *front, int count, i64 *restrict total)
{
    for (int i = 0; i < count; i++) {
        const Lanes late = {larger(front->late[i].all, splat(0))};
        if (block->features & HAS_WEIGHTS) {
            const Lanes weight = {look_up(block->weight, front->task[i].each)};
            for (int l = 0; l < LANES; l++)
                total[l] += (i64)late.each[l] * weight.each[l];
        } else {
            for (int l = 0; l < LANES; l++)
                total[l] += late.each[l];
        }
    }
}

/* Decode LANES rows, of which the first `used` are real. Returns a lane that is not 0 where a row is wrong. */
INLINE lane decode_group(const Workspace *work, Front *front, const i32 *rows, const i32 *assignment, int used,
                         i64 *values)
{
    const Block *block = &work->block;
    const i32 n = block->tasks;
    const int in_bits = work->checked && n <= MOST_IN_BITS;
    i64 total[LANES] = {0};
    lane wrong = splat(0), met[MOST_WORDS];
    if (in_bits)
        clear_bits(met, n);
    reset_cranes(block, block->cranes, front->at, front->free);
    front->last = front->makespan = splat(0);
    for (i32 first = 0; first < n; first += TILE) {
        const int count = n - first < TILE ? n - first : TILE;
        wrong |= transpose(rows + first, n, count, front->task);
        if (in_bits)
            set_bits(met, n, front->task, count);
        if (assignment)
            read_cranes(block, assignment, used, count, front);
        if (block->features & TIMED_PRECEDENCE)
            advance_with_precedence(work, front, count);
        else
            work->advance(block, front, 0, count);
        if (block->objective != MAKESPAN)
            add_lateness(block, front, count, total);
    }
    const Lanes makespan = {front->makespan};
    for (int l = 0; l < LANES; l++)
        total[l] = block->objective == MAKESPAN ? makespan.each[l] : total[l];
    if (used == LANES)
        memcpy(values, total, sizeof total);
    else
        memcpy(values, total, used * sizeof *total);
    return in_bits ? wrong | missing_bits(met, n) : wrong;
}

/* Rows as the lanes must read them: a full group, with precedence applied. */
static const i32 *prepare_rows(const Workspace *work, const i32 *rows, int used)
{
    const Block *block = &work->block;
    const i64 n = block->tasks;
    if (block->features & HAS_PRECEDENCE) {
        for (int l = 0; l < used; l++) {
            /* A wrong row comes out short, and the -1 at its end gives it away. */
            work->rows[l * n + n - 1] = -1;
            defer_row(block, rows + l * n, work->deferral, work->rows + l * n);
        }
        if (work->earliest)
            memset(work->earliest, 0, LANES * n * sizeof(unit));
    } else if (used < LANES) {
        memcpy(work->rows, rows, used * n * sizeof(i32));
    } else {
        return rows;
    }
    for (int l = used; l < LANES; l++)
        memcpy(work->rows + l * n, work->rows + (used - 1) * n, n * sizeof(i32));
    return work->rows;
}

static void evaluate_rows(Workspace *work, const i32 *orders, const i32 *assignment, i64 rows, i64 *values)
{
    const Block *block = &work->block;
    const i64 n = block->tasks;
    const int by_roll = work->checked && n > MOST_IN_BITS && !(block->features & HAS_PRECEDENCE);
    Front front;
    front.records = work->records;
    front.time_shift = work->time_shift;
#ifdef MOST_PACKED
    front.is_packed = pack(block->duration, n, front.durations);
#endif
    for (i64 first = 0; first < rows; first += LANES) {
        const int used = rows - first < LANES ? rows - first : LANES;
        const i32 *group = orders + first * n, *cranes = assignment ? assignment + first * n : NULL;
        front.upcoming = (const char *)(group + used * n);
        const Lanes wrong = {decode_group(work, &front, prepare_rows(work, group, used), cranes, used, values + first)};
        if (!work->checked || !(by_roll || cranes || any(above(wrong.all, splat(0)) | above(splat(0), wrong.all))))
            continue;
        for (int l = 0; l < used; l++)
            if (wrong.each[l] || (by_roll && !names_every_task(&work->roll, group + l * n, n))
                || (cranes && !cranes_reach(block, cranes + l * n)))
                values[first + l] = WRONG_ROW;
    }
}

static unit *make_records(const Block *block)
{
    unit (*records)[RECORD] = malloc(block->tasks * sizeof *records);
    for (i32 task = 0; records && task < block->tasks; task++) {
        records[task][DURATION] = block->duration[task];
        records[task][POSITION] = block->position[task];
        records[task][RELEASE] = block->release[task];
        records[task][DUE] = block->due[task];
    }
    return (unit *)records;
}

int EVALUATE(const Model *model, const i32 *orders, const i32 *assignment, i64 rows, int checked, i64 *values)
{
    const size_t n = model->tasks;
    const int deferred = model->features & HAS_PRECEDENCE, timed = model->features & TIMED_PRECEDENCE;
    Workspace work = {.block = block_of(model, model->TABLE), .checked = checked};
    work.time_shift = time_shift_for(&work.block);
    work.advance = advance_for(&work.block, assignment != NULL, work.time_shift);
    work.roll = roll_for(n);
    work.rows = calloc(deferred || rows % LANES ? LANES * n : 1, sizeof(i32));
    work.deferral = malloc((deferred ? DEFERRAL_COLUMNS * n : 1) * sizeof(i32));
    work.earliest = timed ? malloc(LANES * n * sizeof(unit)) : NULL;
    const int bare = is_bare(&work.block);
    work.records = bare ? NULL : make_records(&work.block);
    const int allocated =
        work.roll.marks && work.rows && work.deferral && (work.earliest || !timed) && (work.records || bare);
    if (allocated)
        evaluate_rows(&work, orders, assignment, rows, values);
    free(work.roll.marks);
    free(work.rows);
    free(work.deferral);
    free(work.earliest);
    free(work.records);
    return allocated ? DONE : NO_MEMORY;
}
