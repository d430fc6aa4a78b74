/* The decoding rule as one would write it in plain C: a row at a time, rows checked, and O(K) a gene without moves.
   Masks stand in for branches, which would be mispredicted on random rows. It is compiled for a TIME and a GENE type. */
#include <stdint.h>
#include <stdlib.h>

#define MAX_CRANES 64
#define WHEN(condition, value) (-(TIME)(condition) & (value))

enum { PAPER, TRUCKS, MOVES };

typedef struct {
    int64_t model, tasks, cranes, travel, spacing, pairs, waiting;
    const TIME *duration, *pick, *release;
    const int32_t *slot, *to_slot, *allowed, *stand, *first_successor, *successors, *predecessors;
} Block;

typedef struct {
    int32_t at[MAX_CRANES], picked_at[MAX_CRANES];
    TIME free_at[MAX_CRANES], picked[MAX_CRANES], last, makespan;
    int64_t waiting;
} State;

static inline TIME later(TIME a, TIME b) { return a > b ? a : b; }

static inline void paper_starts(int cranes, const State *state, int32_t here, TIME floor, TIME *start)
{
    TIME held = floor;
    for (int k = 0; k < cranes; k++) {
        start[k] = later(held, state->free_at[k]);
        held = later(held, WHEN(state->at[k] >= here, state->free_at[k]));
    }
    held = 0;
    for (int k = cranes - 1; k >= 0; k--) {
        start[k] = later(start[k], held);
        held = later(held, WHEN(state->at[k] <= here, state->free_at[k]));
    }
}

/* Raise each crane's start for the cranes on one side of it: below for side +1, above for -1.
   A running maximum covers the tasks that block the very next crane. A task that is clear of the next
   crane but not of those further on is rare, and has a loop of its own. */
static inline void hold(int cranes, int side, const State *state, int32_t here, TIME travel, int spacing, TIME *start)
{
    TIME held = 0;
    for (int i = 0, v = side > 0 ? 0 : cranes - 1; i < cranes; i++, v += side) {
        const int32_t clearance = side * (here - state->at[v]), ahead = cranes - 1 - i;
        const TIME until = state->free_at[v] + travel * (spacing * ahead - clearance);
        held = later(held, WHEN(clearance < spacing, until));
        start[v] = later(start[v], held - travel * spacing * ahead);
        if ((uint32_t)(clearance - spacing) < (uint32_t)later(0, spacing * (ahead - 1)))
            for (int d = ahead; clearance < spacing * d; d--)
                start[v + side * d] = later(start[v + side * d], until - travel * spacing * (ahead - d));
    }
}

static inline TIME after(const Block *block, int steps, int32_t there, TIME end, int32_t here)
{
    const int32_t overlap = there - here + (int32_t)block->spacing * steps;
    return WHEN(!steps | (steps > 0 ? overlap > 0 : overlap < 0), end + (TIME)block->travel * abs(overlap));
}

static inline TIME start_of_move(const Block *block, const State *state, int32_t task, int c, TIME floor)
{
    const int32_t from = block->slot[task], to = block->to_slot[task];
    const TIME drop = from == to ? 0 : block->pick[task] + (TIME)block->travel * abs(to - from);
    for (int v = 0; v < block->cranes; v++) {
        floor = later(floor, after(block, c - v, state->at[v], state->free_at[v], from));
        if (v == c)
            continue;
        floor = later(floor, after(block, c - v, state->picked_at[v], state->picked[v], from));
        floor = later(floor, after(block, c - v, state->at[v], state->free_at[v] - drop, to));
        floor = later(floor, after(block, c - v, state->picked_at[v], state->picked[v] - drop, to));
    }
    return floor;
}

/* Returns the task's end. */
static inline __attribute__((always_inline)) TIME step(const Block *block, int model, State *state, int32_t task, TIME floor)
{
    const int cranes = block->cranes;
    const int32_t here = model == PAPER ? task : block->slot[task];
    TIME start[MAX_CRANES];
    if (model == PAPER)
        paper_starts(cranes, state, here, floor, start);
    for (int c = 0; c < cranes && model != PAPER; c++)
        start[c] = model == TRUCKS ? floor : block->allowed[task] >> c & 1 ? start_of_move(block, state, task, c, floor) : 1 << 30;
    if (model == TRUCKS) {
        hold(cranes, +1, state, here, block->travel, block->spacing, start);
        hold(cranes, -1, state, here, block->travel, block->spacing, start);
    }
    int64_t best = INT64_MAX;
    for (int c = 0; c < cranes; c++) {
        const int64_t key = (int64_t)start[c] << 20 | abs(state->at[c] - here) << 6 | c;
        best = key < best ? key : best;
    }
    const int crane = best & 63;
    TIME end = (state->last = best >> 20) + block->duration[task];
    state->at[crane] = model == MOVES ? block->to_slot[task] : here;
    if (model == MOVES) {
        end += (TIME)block->travel * abs(block->to_slot[task] - here);
        state->picked_at[crane] = here;
        state->picked[crane] = here == block->to_slot[task] ? end : state->last + block->pick[task];
    }
    state->waiting += model == PAPER ? 0 : state->last - block->release[task];
    state->makespan = later(state->makespan, state->free_at[crane] = end);
    return end;
}

/* A task that waited for its predecessors goes right after the last of them. In these blocks it frees at most one. */
static inline __attribute__((always_inline)) int64_t run(const Block *block, int model, int linked, const GENE *population,
                                                         int64_t rows, int64_t *values)
{
    const int n = block->tasks;
    int32_t *seen = calloc(2 * n, sizeof *seen), *awaited = seen + n;
    TIME *earliest = calloc(n, sizeof *earliest);
    int64_t wrong = -1;
    for (int64_t row = 0; row < rows && wrong < 0; row++) {
        State state;
        state.last = state.makespan = state.waiting = 0;
        for (int k = 0; k < block->cranes; k++) {
            state.at[k] = state.picked_at[k] = block->stand[k];
            state.free_at[k] = state.picked[k] = 0;
        }
        for (int i = 0; linked && i < n; i++) {
            awaited[i] = block->predecessors[i];
            earliest[i] = block->release[i];
        }
        for (int i = 0; i < n; i++) {
            GENE task = population[row * n + i];
            if (task < 0 || task >= n || seen[task] > row) {
                wrong = row;
                break;
            }
            seen[task] = row + 1;
            if (!linked)
                step(block, model, &state, task, model == PAPER ? state.last : later(state.last, block->release[task]));
            while (linked && !awaited[task] && seen[task] > row) {
                const TIME end = step(block, model, &state, task, later(state.last, earliest[task]));
                if (block->first_successor[task] == block->first_successor[task + 1])
                    break;
                awaited[task = block->successors[block->first_successor[task]]]--;
                earliest[task] = later(earliest[task], end);
            }
        }
        values[row] = block->waiting ? state.waiting : state.makespan;
    }
    free(seen);
    free(earliest);
    return wrong;
}

/* Returns the first wrong row, or -1. */
int64_t evaluate(const Block *given, const GENE *population, int64_t rows, int64_t *values)
{
    const Block block = *given;
    if (block.pairs)
        return run(&block, TRUCKS, 1, population, rows, values);
    return block.model == PAPER ? run(&block, PAPER, 0, population, rows, values)
        : block.model == TRUCKS ? run(&block, TRUCKS, 0, population, rows, values)
                                : run(&block, MOVES, 0, population, rows, values);
}
