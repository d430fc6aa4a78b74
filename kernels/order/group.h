/* Rows in the middle of their decoding, a row in each lane. */
#include "rule/decoder.h"

#define TILE 64 /* genes transposed at a time */
#define HALVES (LANES > 1 && UNIT_BITS == 32 ? 2 : 1) /* groups that may be decoded together */

/* A pair of groups is decoded in lanes of 16 bits, which are the low and the high halves of the first one's `state`,
   `position`, `length`, `kind` and `extras`. */
typedef struct {
    Cranes state;
    lane last, makespan;
    Lanes task[TILE], crane[TILE], start[TILE], end[TILE], way[TILE];
    Lanes arrival[TILE], due[TILE], weight[TILE]; /* of the tasks' tariffs */
    Lanes position[TILE], length[TILE], kind[TILE], extras[TILE][RECORD];
    u8 *met;              /* by each MARKED rows, task and row: whether the row has named it */
    const char *upcoming; /* the next rows, fetched a little with each gene */
    int gene_bytes;
    int time_shift, counts_travel, partly;
    int is_checked; /* by its marks */
} Group;

/* The tables of real cranes in 16 bits, with room for a vector to be read beyond either. */
typedef struct {
    short slowness[MAX_CRANES], setups[(MOST_SHORT_KINDS + 1) * MOST_SHORT_KINDS + MAX_CRANES];
} ShortTables;

/* A tile of a pair. A bare block may come with its `lengths`; then nothing but the tasks is read from the groups, and
   nothing but the makespan is written. */
typedef void AdvancePair(const Terms *terms, Group *pair, int count, const i32 *lengths, const ShortTables *tables);
AdvancePair *ENTRY(advance_for_pair)(const Terms *terms); /* or NULL */

/* In the code for pairs, a group's lanes are still those of 32 bits. */
#if UNIT_BITS == 16
#define ROWS (LANES / 2)
typedef i32 task_index;
#else
#define ROWS LANES
typedef unit task_index;
#endif

#define MARKED (ROWS < 8 ? ROWS : 8) /* so many tasks fit in registers, and an address can scale one by so much */

/* Into registers, where no store can reach them. */
INLINE const task_index *copy_tasks(task_index *copy, const task_index *given)
{
    FORGET(given);
    UNROLL for (int l = 0; l < MARKED; l++)
        copy[l] = given[l];
    return copy;
}

/* A task for each row: in `copy` if all fit there. */
INLINE const task_index *tasks_in(const Lanes *given, task_index *copy)
{
    if (ROWS == MARKED)
        return copy_tasks(copy, (const task_index *)given);
    FORGET(given);
    return (const task_index *)given;
}

/* Amid the arithmetic of an inner loop, these stores cost little. In wider lanes, asking whether they are needed
   would cost more. */
INLINE void mark_tasks(u8 *restrict met, i64 count, const task_index *tasks)
{
    UNROLL for (int first = 0; first < ROWS; first += MARKED, met += count * MARKED) {
        task_index copy[MARKED];
        const task_index *some = ROWS == MARKED ? tasks : copy_tasks(copy, tasks + first);
        UNROLL for (int l = 0; l < MARKED; l++)
            met[(i64)some[l] * MARKED + l] = 1;
    }
}

INLINE const char *fetch_ahead(const char *upcoming, int gene_bytes)
{
    UNROLL for (int line = 0; line < LANES * 8; line += 64)
        if (!line || line < LANES * gene_bytes)
            PREFETCH(upcoming + line);
    return upcoming + LANES * gene_bytes;
}

INLINE void copy_cranes(const Block *block, Cranes *to, const Cranes *from, int cranes, int kind)
{
    UNROLL for (int c = 0; c < cranes; c++) {
        to->spot[c] = from->spot[c];
        to->free[c] = from->free[c];
        if (block->features & HAS_SETUPS)
            to->kind[c] = from->kind[c];
        if (kind == YARD_KIND) {
            to->pick_spot[c] = from->pick_spot[c];
            to->pick_end[c] = from->pick_end[c];
        }
    }
}
