/* The decoding rule as one would write it in plain C: a row at a time, O(K) a gene, rows checked.
   Masks stand in for branches, which would be mispredicted on random rows. */
#include <stdint.h>
#include <stdlib.h>

#define MAX_CRANES 64
#define WHEN(condition, value) (-(int32_t)(condition) & (value))

static inline int32_t max32(int32_t a, int32_t b) { return a > b ? a : b; }

static inline int64_t better(int64_t best, int32_t start, int32_t distance, int crane)
{
    const int64_t key = (int64_t)start << 32 | distance << 6 | crane;
    return key < best ? key : best;
}

/* The paper's model and makespan. Returns the first wrong row, or -1. */
int64_t paper_model(const int32_t *restrict population, int64_t rows, int n, int cranes,
                    const int32_t *restrict duration, int64_t *restrict values)
{
    int32_t *seen = calloc(n, sizeof *seen);
    for (int64_t row = 0; row < rows; row++) {
        int32_t at[MAX_CRANES], free_at[MAX_CRANES], below[MAX_CRANES], last = 0, makespan = 0;
        for (int k = 0; k < cranes; k++) {
            at[k] = (2 * k + 1) * (n - 1) / (2 * cranes);
            free_at[k] = 0;
        }
        for (int i = 0; i < n; i++) {
            const int32_t task = population[row * n + i];
            if ((uint32_t)task >= (uint32_t)n || seen[task] > row) {
                free(seen);
                return row;
            }
            seen[task] = row + 1;
            int32_t held = last;
            for (int k = 0; k < cranes; k++) {
                below[k] = max32(held, free_at[k]);
                held = max32(held, WHEN(at[k] >= task, free_at[k]));
            }
            int64_t best = INT64_MAX;
            held = 0;
            for (int k = cranes - 1; k >= 0; k--) {
                best = better(best, max32(below[k], held), abs(at[k] - task), k);
                held = max32(held, WHEN(at[k] <= task, free_at[k]));
            }
            last = best >> 32;
            at[best & 63] = task;
            free_at[best & 63] = last + duration[task];
            makespan = max32(makespan, last + duration[task]);
        }
        values[row] = makespan;
    }
    free(seen);
    return -1;
}

/* Raise each crane's start for the cranes on one side of it: below for side +1, above for -1.
   A running maximum covers the tasks that block the very next crane. A task that is clear of the next
   crane but not of those further on is rare, and has a loop of its own. */
static inline void hold(int cranes, int side, const int32_t *at, const int32_t *free_at, int32_t here,
                        int travel, int spacing, int32_t *start)
{
    int32_t held = 0;
    for (int i = 0, v = side > 0 ? 0 : cranes - 1; i < cranes; i++, v += side) {
        const int32_t clearance = side * (here - at[v]), ahead = cranes - 1 - i;
        const int32_t until = free_at[v] + travel * (spacing * ahead - clearance);
        held = max32(held, WHEN(clearance < spacing, until));
        start[v] = max32(start[v], held - travel * spacing * ahead);
        if ((uint32_t)(clearance - spacing) < (uint32_t)max32(0, spacing * (ahead - 1)))
            for (int d = ahead; clearance < spacing * d; d--)
                start[v + side * d] = max32(start[v + side * d], until - travel * spacing * (ahead - d));
    }
}

/* Travel, a spacing of 1 or more, stands, release times and waiting. */
int64_t truck_model(const int32_t *restrict population, int64_t rows, int n, int cranes,
                    const int32_t *restrict duration, const int32_t *restrict slot, const int32_t *restrict release,
                    int travel, int spacing, const int32_t *restrict stand, int64_t *restrict values)
{
    int32_t *seen = calloc(n, sizeof *seen);
    for (int64_t row = 0; row < rows; row++) {
        int32_t at[MAX_CRANES], free_at[MAX_CRANES], start[MAX_CRANES], last = 0;
        int64_t waiting = 0;
        for (int k = 0; k < cranes; k++) {
            at[k] = stand[k];
            free_at[k] = 0;
        }
        for (int i = 0; i < n; i++) {
            const int32_t task = population[row * n + i];
            if ((uint32_t)task >= (uint32_t)n || seen[task] > row) {
                free(seen);
                return row;
            }
            seen[task] = row + 1;
            const int32_t here = slot[task], floor = max32(last, release[task]);
            for (int c = 0; c < cranes; c++)
                start[c] = floor;
            hold(cranes, +1, at, free_at, here, travel, spacing, start);
            hold(cranes, -1, at, free_at, here, travel, spacing, start);
            int64_t best = INT64_MAX;
            for (int c = 0; c < cranes; c++)
                best = better(best, start[c], abs(at[c] - here), c);
            last = best >> 32;
            at[best & 63] = here;
            free_at[best & 63] = last + duration[task];
            waiting += last - release[task];
        }
        values[row] = waiting;
    }
    free(seen);
    return -1;
}
