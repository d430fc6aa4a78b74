/* The inner loop of the evaluator, compiled for each small number of cranes. */
#include "rule.h"

#define TILE 64 /* genes transposed at a time */

/* What the decoder reads of a task lies side by side, so that one load a lane fetches it. */
enum { DURATION, POSITION, RELEASE, DUE, RECORD };

typedef union {
    lane all;
    unit each[LANES];
} Lanes;

/* LANES rows in the middle of their decoding. */
typedef struct {
    lane at[MAX_CRANES], free[MAX_CRANES], last, makespan;
    Lanes task[TILE], crane[TILE], end[TILE], late[TILE];
    const unit *records;  /* NULL where a task's duration is all there is to read */
    const char *upcoming; /* the next rows, fetched a little with each gene */
} Front;

typedef void Advance(const Block *block, Front *front, int from, int to);

INLINE void read_records(const unit *records, const unit *task, lane *record)
{
#ifdef HAS_TRANSPOSE
    const i32 *quads[LANES];
    EACH_LANE quads[l] = records + (size_t)(u32)task[l] * RECORD;
    transpose_four(quads, record);
#else
    for (int part = 0; part < RECORD; part++) {
        Lanes column;
        EACH_LANE column.each[l] = records[task[l] * RECORD + part];
        record[part] = column.all;
    }
#endif
}

INLINE lane read_duration(const Block *block, const Lanes *task)
{
#ifdef SHORT_TABLE
    if (block->tasks <= SHORT_TABLE)
        return look_up_short(block->duration, block->tasks, task->all);
#endif
    FORGET(task);
    return look_up(block->duration, task->each);
}

INLINE void advance(const Block *shared, Front *front, int from, int to, int cranes, int plain, int assigned)
{
    const Block own = *shared, *block = &own; /* a copy, which no store below can alias */
    const char *upcoming = front->upcoming;
    const unit *records = front->records;
    lane at[MAX_CRANES], free[MAX_CRANES], last = front->last, makespan = front->makespan;
    UNROLL for (int c = 0; c < cranes; c++) {
        at[c] = front->at[c];
        free[c] = front->free[c];
    }
    for (int i = from; i < to; i++) {
        lane record[RECORD], crane = assigned ? front->crane[i].all : splat(0);
        if (records || !plain) {
            read_records(records, front->task[i].each, record);
            last = larger(last, record[RELEASE]);
        } else {
            record[DURATION] = record[DUE] = read_duration(block, front->task + i);
            record[POSITION] = front->task[i].all << CRANE_BITS;
        }
        __builtin_prefetch(upcoming, 0, 2);
        upcoming += LANES * sizeof(i32);
        last = place(block, cranes, plain, assigned, at, free, record[POSITION], record[DURATION], last, &crane);
        const lane end = front->end[i].all = last + record[DURATION];
        front->late[i].all = end - record[DUE];
        makespan = larger(makespan, end);
    }
    UNROLL for (int c = 0; c < cranes; c++) {
        front->at[c] = at[c];
        front->free[c] = free[c];
    }
    front->last = last;
    front->makespan = makespan;
    front->upcoming = upcoming;
}

#define DEFINE_ADVANCE(name, cranes, plain, assigned)                                          \
    static void advance_##name##_##plain##assigned(const Block *block, Front *front, int from, int to) \
    {                                                                                          \
        advance(block, front, from, to, cranes, plain, assigned);                              \
    }
#define DEFINE_FOUR(name, cranes)                                           \
    DEFINE_ADVANCE(name, cranes, 0, 0) DEFINE_ADVANCE(name, cranes, 0, 1) \
    DEFINE_ADVANCE(name, cranes, 1, 0) DEFINE_ADVANCE(name, cranes, 1, 1)
#define FOUR_OF(name) {{advance_##name##_00, advance_##name##_01}, {advance_##name##_10, advance_##name##_11}}

#if UNIT_BITS == 32 && LANES > 1
#define EACH_SMALL_COUNT(DO) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12)
#elif UNIT_BITS == 32
#define EACH_SMALL_COUNT(DO) DO(2) DO(3) DO(4)
#else
#define EACH_SMALL_COUNT(DO)
#endif
#define DEFINE_SMALL(cranes) DEFINE_FOUR(cranes, cranes)
#define LIST_SMALL(cranes) [cranes] = FOUR_OF(cranes),

DEFINE_FOUR(any, block->cranes)
EACH_SMALL_COUNT(DEFINE_SMALL)

static Advance *advance_for(const Block *block, int assigned)
{
    static Advance *const table[MAX_CRANES + 1][2][2] = {FOUR_OF(any), EACH_SMALL_COUNT(LIST_SMALL)};
    const int plain = block->features & PLAIN;
    Advance *special = table[block->cranes][plain][assigned];
    return special ? special : table[0][plain][assigned];
}
