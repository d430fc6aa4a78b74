/* Simulated annealing over the assignments of a one-way sweep, for makespan.

   As in sweep.c, cranes count in the direction of the sweep, a key is a position less the spacing of the
   cranes behind, and a level is a time less a key. The tasks of one crane in one slot form a cell, which is timed
   as a whole. Release times, and precedence between slots, are left to the decoder. */
#include "search.h"

#define MOST_MOVED 64 /* tasks in one move */
#define MOST_PARTS 3  /* hand-overs in one move */

typedef struct {
    i64 key, level;
} Stair;

/* What the cranes from k on impose on those behind: rising levels, closed by a key of NEVER. */
typedef struct {
    Stair *stairs;
    i64 overrun, makespan;
} Profile;

typedef struct {
    Block block;
    const i32 *route;
    int cranes, mirrored, words;
    i32 slots, *slot_of, *crane;            /* by task */
    i64 *head, *key, *load;                 /* by cell */
    i32 *members;                           /* by cell */
    u64 *used;                              /* a bit a cell */
    i64 work[MAX_CRANES], target, effort;
    Profile kept[MAX_CRANES + 1], trial[MAX_CRANES + 1];
    i32 moved[MOST_MOVED], moved_from[MOST_MOVED], moved_count;
    int front;                              /* the foremost crane that the present move touches */
    u64 stream;
} Balance;

INLINE int real_crane(const Balance *balance, int k) { return balance->mirrored ? balance->cranes - 1 - k : k; }

INLINE void add_to_cell(Balance *balance, i32 task, int k, int sign)
{
    const i32 slot = balance->slot_of[task];
    const size_t cell = (size_t)k * balance->slots + slot;
    u64 *word = balance->used + k * balance->words + (slot >> 6);
    balance->load[cell] += sign * balance->block.duration[task];
    balance->work[k] += sign * balance->block.duration[task];
    balance->members[cell] += sign;
    *word = (*word & ~(1ULL << (slot & 63))) | (u64)(balance->members[cell] > 0) << (slot & 63);
}

INLINE void put(Balance *balance, i32 task, int k)
{
    add_to_cell(balance, task, balance->crane[task], -1);
    add_to_cell(balance, task, balance->crane[task] = k, +1);
}

/* Within a slot the cranes ahead go first, so a task drags along the relatives that would be out of turn. */
static int hand_over(Balance *balance, i32 task, int k)
{
    const Block *block = &balance->block;
    const int from = balance->crane[task], crane = real_crane(balance, k);
    if (crane < block->first_crane[task] || crane > block->last_crane[task] || balance->moved_count == MOST_MOVED)
        return 0;
    balance->moved[balance->moved_count] = task;
    balance->moved_from[balance->moved_count++] = from;
    balance->front = larger(balance->front, larger(from, k));
    put(balance, task, k);
    const i32 *start = k > from ? block->predecessor_start : block->successor_start;
    const i32 *relatives = k > from ? block->predecessors : block->successors;
    for (i32 i = start[task]; i < start[task + 1]; i++) {
        const i32 other = relatives[i];
        const int out_of_turn = k > from ? balance->crane[other] < k : balance->crane[other] > k;
        if (balance->slot_of[other] == balance->slot_of[task] && out_of_turn && !hand_over(balance, other, k))
            return 0;
    }
    return 1;
}

static void time_crane(Balance *balance, int k, const Profile *ahead, Profile *own)
{
    const i64 moving = balance->block.moving, same_key_blocks = !balance->block.spacing;
    const size_t first_cell = (size_t)k * balance->slots;
    const Stair *next = ahead->stairs;
    Stair *out = own->stairs;
    i64 level = -NEVER, end = 0;
    for (int w = 0; w < balance->words; w++)
        for (u64 bits = balance->used[k * balance->words + w]; bits; bits &= bits - 1) {
            const size_t cell = first_cell + 64 * w + __builtin_ctzll(bits);
            const i64 key = balance->key[cell];
            for (; next->key < key + same_key_blocks; next++) {
                *out = *next;
                out += next->level > level;
                level = larger(level, next->level);
            }
            end = larger(level + (key & moving), balance->head[cell]) + balance->load[cell];
            *out++ = (Stair){key, level = end - (key & moving)};
        }
    for (; next->key < NEVER; next++) {
        *out = *next;
        out += next->level > level;
    }
    out->key = NEVER;
    own->overrun = ahead->overrun + larger(0, end - balance->target);
    own->makespan = larger(ahead->makespan, end);
    balance->effort += 1 + (out - own->stairs);
}

/* Time the cranes from `front` backwards, and keep the outcome unless they overrun by more than `limit`. */
static int retime(Balance *balance, int front, i64 limit)
{
    const Profile *ahead = balance->kept + front + 1;
    i64 excess = 0; /* of the cranes still to be timed, by their work alone */
    for (int k = 0; k <= front; k++)
        excess += larger(0, balance->work[k] - balance->target);
    for (int k = front; k >= 0 && ahead->overrun + excess <= limit; ahead = balance->trial + k--) {
        time_crane(balance, k, ahead, balance->trial + k);
        excess -= larger(0, balance->work[k] - balance->target);
    }
    if (ahead->overrun + excess > limit)
        return 0;
    for (int k = 0; k <= front; k++) {
        const Profile spare = balance->kept[k];
        balance->kept[k] = balance->trial[k];
        balance->trial[k] = spare;
    }
    return 1;
}

/* A crane hands a task to its neighbour, which may in turn hand one back or pass one on. */
static int propose(Balance *balance)
{
    const i32 n = balance->block.tasks, reach = 2 + n / balance->cranes;
    i32 place = draw_below(&balance->stream, n);
    for (int part = 0; part < MOST_PARTS; part++) {
        u64 dice = draw(&balance->stream);
        const int from = balance->crane[balance->route[place]], k = dice & 1 ? from + 1 : from - 1;
        if (k < 0 || k >= balance->cranes)
            return part;
        if (!hand_over(balance, balance->route[place], k))
            return 0;
        if (!(dice & 6))
            return 1;
        for (int tries = 0;; tries++) {
            const i32 near = place + draw_below(&balance->stream, 2 * reach + 1) - reach;
            if (near >= 0 && near < n && near != place && balance->crane[balance->route[near]] == k) {
                place = near;
                break;
            }
            if (tries == 3)
                return 1;
        }
    }
    return 1;
}

static void walk(Balance *balance, const Annealing *annealing, const i32 *halt, Outcome *outcome)
{
    const Profile *all = balance->kept;
    for (i64 best = NEVER; balance->effort < annealing->effort && !halted(halt); balance->effort++) {
        if (all->makespan < best) {
            best = all->makespan;
            for (i32 task = 0; task < balance->block.tasks; task++)
                outcome->crane[task] = real_crane(balance, balance->crane[task]);
            balance->target = smaller(balance->target, best - 1);
            retime(balance, balance->cranes - 1, NEVER);
        }
        balance->moved_count = balance->front = 0;
        outcome->tried++;
        if (propose(balance)) {
            const i64 left = annealing->effort - balance->effort;
            const i64 leeway = allowance(annealing->temperature, left, annealing->effort, &balance->stream);
            if (retime(balance, balance->front, all->overrun + leeway))
                continue;
        }
        balance->effort += balance->moved_count;
        while (balance->moved_count--)
            put(balance, balance->moved[balance->moved_count], balance->moved_from[balance->moved_count]);
    }
}

static void begin(Balance *balance, const i32 *cranes, Stair *stairs)
{
    const Block *block = &balance->block;
    for (i32 place = 0; place < block->tasks; place++) {
        const i32 task = balance->route[place];
        int own = real_crane(balance, cranes[task]);
        for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
            if (balance->slot_of[block->predecessors[i]] == balance->slot_of[task])
                own = smaller(own, balance->crane[block->predecessors[i]]);
        add_to_cell(balance, task, balance->crane[task] = own, +1);
        for (int k = 0; k < balance->cranes; k++) {
            const size_t cell = (size_t)k * balance->slots + balance->slot_of[task];
            const i64 key = block->position[task] - block->spacing * real_crane(balance, k);
            balance->key[cell] = balance->mirrored ? -key : key;
            balance->head[cell] = start_on(block, balance->cranes, 0, block->first_at, block->first_free,
                                           block->position[task], 0, real_crane(balance, k));
        }
    }
    for (int k = 0; k <= balance->cranes; k++, stairs += 2 * (block->tasks + 2)) {
        balance->kept[k].stairs = stairs;
        balance->trial[k].stairs = stairs + block->tasks + 2;
    }
    balance->kept[balance->cranes].stairs->key = NEVER;
    retime(balance, balance->cranes - 1, NEVER);
}

int ycs_rebalance(const Model *model, const i32 *route, int mirrored, const Annealing *annealing,
                  const i32 *halt, Outcome *outcome)
{
    const i32 n = model->tasks;
    Balance balance = {.block = block_of(model, model->wide), .route = route, .cranes = model->cranes,
                       .mirrored = mirrored, .target = annealing->target, .stream = annealing->stream};
    Arena arena = {0};
    balance.slot_of = arena_take(&arena, n, sizeof(i32));
    for (i32 place = 0; place < n && !arena.failed; place++) {
        balance.slots += !place || balance.block.position[route[place]] != balance.block.position[route[place - 1]];
        balance.slot_of[route[place]] = balance.slots - 1;
    }
    const size_t cells = (size_t)balance.slots * balance.cranes;
    balance.words = (balance.slots + 63) / 64;
    balance.crane = arena_take(&arena, n, sizeof(i32));
    balance.head = arena_take(&arena, cells, sizeof(i64));
    balance.key = arena_take(&arena, cells, sizeof(i64));
    balance.load = arena_take(&arena, cells, sizeof(i64));
    balance.members = arena_take(&arena, cells, sizeof(i32));
    balance.used = arena_take(&arena, balance.words * balance.cranes, sizeof(u64));
    Stair *stairs = arena_take(&arena, (size_t)2 * (balance.cranes + 1) * (n + 2), sizeof(Stair));
    if (!arena.failed) {
        begin(&balance, outcome->crane, stairs);
        walk(&balance, annealing, halt, outcome);
        outcome->found = 1;
    }
    arena_free(&arena);
    return arena.failed ? NO_MEMORY : DONE;
}
