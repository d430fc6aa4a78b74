/* The inner loop of the evaluator, compiled for each small number of cranes. */
#include "rule.h"

#define TILE 64 /* genes transposed at a time */

/* LANES rows in the middle of their decoding. */
typedef struct {
    lane at[MAX_CRANES], free[MAX_CRANES], last, makespan;
    lane task[TILE], end[TILE];
    lane row_start;        /* of each lane's row within `assignment` and `earliest` */
    const i32 *assignment;
    const unit *earliest;  /* by row and task; only with timed precedence */
    const char *upcoming;  /* the next rows, fetched a little with each gene */
} Front;

typedef void Advance(const Block *block, Front *front, int from, int to);

INLINE void advance(const Block *shared, Front *front, int from, int to, int cranes, int plain, int assigned)
{
    const Block own = *shared, *block = &own; /* a copy, which no store below can alias */
    const char *upcoming = front->upcoming;
    lane at[MAX_CRANES], free[MAX_CRANES], last = front->last, makespan = front->makespan;
    UNROLL for (int c = 0; c < cranes; c++) {
        at[c] = front->at[c];
        free[c] = front->free[c];
    }
    for (int i = from; i < to; i++) {
        const lane task = front->task[i], duration = gather(block->duration, task);
        const lane position = block->features & IN_LINE ? task << CRANE_BITS : gather(block->position, task);
        lane crane = splat(0);
        __builtin_prefetch(upcoming, 0, 2);
        upcoming += LANES * sizeof(i32);
        if (block->features & TIMED_PRECEDENCE)
            last = larger(last, gather(front->earliest, front->row_start + task));
        else if (block->features & HAS_RELEASE)
            last = larger(last, gather(block->release, task));
        if (assigned)
            crane = clamp_index(gather_i32(front->assignment, front->row_start + task), splat(cranes - 1));
        last = place(block, cranes, plain, assigned, at, free, position, duration, last, &crane);
        front->end[i] = last + duration;
        makespan = larger(makespan, last + duration);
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
