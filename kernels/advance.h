/* The inner loop of the evaluator, compiled for each small number of cranes. */
#include "rule.h"

#define TILE 64 /* genes transposed at a time */
#define KEYED_CRANE_BITS 4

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
    int time_shift;       /* for advance_by_key */
#ifdef MOST_PACKED
    lane durations[MOST_PACKED / 32];
    int is_packed;
#endif
} Front;

typedef void Advance(const Block *block, Front *front, int from, int to);

INLINE int is_bare(const Block *block)
{
    return (block->features & (IN_LINE | HAS_RELEASE)) == IN_LINE && block->objective == MAKESPAN;
}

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

INLINE lane read_duration(const Block *block, const Front *front, const Lanes *task)
{
#ifdef MOST_PACKED
    if (front->is_packed)
        return look_up_packed(front->durations, block->tasks, task->all);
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
            record[DURATION] = record[DUE] = read_duration(block, front, front->task + i);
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

/* The same for the paper's own model. */
INLINE void advance_by_key(const Block *shared, Front *front, int from, int to, int cranes)
{
    const Block own = *shared, *block = &own;
    const char *upcoming = front->upcoming;
    const lane shift = splat(front->time_shift), time_bits = splat(-(1 << front->time_shift));
    lane at[MAX_CRANES], free[MAX_CRANES], last = front->last << shift;
    UNROLL for (int c = 0; c < cranes; c++) {
        at[c] = front->at[c] >> (CRANE_BITS - KEYED_CRANE_BITS);
        free[c] = larger(front->free[c], splat(0)) << shift;
    }
    for (int i = from; i < to; i++) {
        const lane duration = read_duration(block, front, front->task + i) << shift;
        __builtin_prefetch(upcoming, 0, 2);
        upcoming += LANES * sizeof(i32);
        last = place_by_key(block, cranes, at, free, front->task[i].all << KEYED_CRANE_BITS, duration, last, time_bits);
    }
    UNROLL for (int c = 0; c < cranes; c++) {
        front->at[c] = at[c] * (1 << (CRANE_BITS - KEYED_CRANE_BITS));
        front->free[c] = free[c] >> shift;
        front->makespan = larger(front->makespan, front->free[c]);
    }
    front->last = last >> shift;
    front->upcoming = upcoming;
}

/* The bits that a key needs below its time, or 0 if keys do not fit or the block has more than durations. */
static int time_shift_for(const Block *block)
{
    if (!is_bare(block) || block->features & TIMED_PRECEDENCE)
        return 0;
    const i64 low = block->first_at[0] / MAX_CRANES, high = block->first_at[block->cranes - 1] / MAX_CRANES;
    const i64 width = (high > block->tasks ? high : block->tasks) - (low < 0 ? low : 0);
    const int shift = KEYED_CRANE_BITS + 64 - __builtin_clzll(width);
    i64 work = 1;
    for (i32 task = 0; task < block->tasks; task++)
        work += block->duration[task];
    return shift < 31 && work < 1LL << (31 - shift) ? shift : 0;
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
#define DEFINE_SMALL(cranes)                                                            \
    DEFINE_FOUR(cranes, cranes)                                                         \
    static void advance_##cranes##_by_key(const Block *block, Front *front, int from, int to) \
    {                                                                                   \
        advance_by_key(block, front, from, to, cranes);                                 \
    }
#define LIST_SMALL(cranes) [cranes] = FOUR_OF(cranes),
#define LIST_BY_KEY(cranes) [cranes] = advance_##cranes##_by_key,

DEFINE_FOUR(any, block->cranes)
EACH_SMALL_COUNT(DEFINE_SMALL)

static Advance *advance_for(const Block *block, int assigned, int keys_fit)
{
    static Advance *const table[MAX_CRANES + 1][2][2] = {FOUR_OF(any), EACH_SMALL_COUNT(LIST_SMALL)};
    static Advance *const by_key[MAX_CRANES + 1] = {NULL, EACH_SMALL_COUNT(LIST_BY_KEY)};
    const int plain = block->features & PLAIN;
    Advance *special = keys_fit && !assigned ? by_key[block->cranes] : table[block->cranes][plain][assigned];
    return special ? special : table[0][plain][assigned];
}
