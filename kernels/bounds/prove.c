/* Branch and bound over the decoder's states, for small blocks. Without moves, some order and assignment is optimal. */
#include "kernels.h"
#include "rule/single.h"

#define MOST_REMEMBERED_WORDS (1 << 22)

typedef struct {
    Block block;
    const Terms *terms;
    Cranes state;
    i64 latest[MAX_CRANES]; /* each crane's latest task, or -1 */
    i64 start[MOST_TO_PROVE], end[MOST_TO_PROVE], effort;
    i32 crane[MOST_TO_PROVE];
    u32 awaits[MOST_TO_PROVE];
    i64 *memory; /* states that were looked at: tasks done, cost, latest tasks, free times */
    u64 remembered;
    const i32 *halt;
    Plan *plan;
    Outcome *outcome;
} Prover;

/* Whether a state with the same tasks done, and the same last, has cost no more and freed no crane later. If not, note
 * this one. */
static int is_dominated(Prover *prover, u32 done, i64 cost)
{
    const int cranes = prover->block.cranes;
    u64 hash = done;
    for (int c = 0; c < cranes; c++)
        hash = (hash + prover->latest[c]) * GOLDEN_STEP;
    i64 *entry = prover->memory + HIGH_PRODUCT(scramble(hash), prover->remembered) * (2 + 2 * cranes);
    int dominated = entry[0] == done && entry[1] <= cost;
    for (int c = 0; c < cranes; c++)
        dominated &= (entry[2 + c] == prover->latest[c]) & (entry[2 + cranes + c] <= prover->state.free[c]);
    if (dominated)
        return 1;
    entry[0] = done;
    entry[1] = cost;
    memcpy(entry + 2, prover->latest, cranes * sizeof(i64));
    memcpy(entry + 2 + cranes, prover->state.free, cranes * sizeof(i64));
    return 0;
}

static void branch(Prover *prover, u32 done, i64 last, u64 delays, i64 makespan, i64 travelled)
{
    const Block *block = &prover->block;
    const int cranes = block->cranes;
    i64 start[MOST_TO_PROVE][MAX_CRANES], least_makespan = makespan;
    u64 least_delays = delays, all_late = delays;
    int open = 0;
    for (i32 task = 0; task < block->tasks; task++) {
        if (done >> task & 1)
            continue;
        i64 floor = larger(last, release_of(block, task)), earliest = NEVER;
        for (u32 before = prover->awaits[task] & done; before; before &= before - 1)
            floor = after_predecessor(floor, prover->end[trailing_zeros(before)]);
        const Task own = task_of(block, 0, task);
        for (int c = 0; c < cranes; c++) {
            i64 *entry = &start[task][c];
            *entry =
                can_do(block, task, c) ? start_on(block, cranes, USUAL_KIND, &prover->state, own, floor, c) : NEVER;
            if (block->fixed_count && *entry < NEVER)
                *entry = around_breaks(block, *entry, c, on_crane(block, own, c));
            earliest = smaller(earliest, *entry);
        }
        least_delays += delay_cost(block, task, earliest + own.length);
        all_late += delay_cost(block, task, release_of(block, task) + own.length);
        least_makespan = larger(least_makespan, earliest + own.length);
        open++;
    }
    prover->effort -= 1 + open * cranes * cranes;
    const i64 bound = value_of(prover->terms, least_delays, least_makespan, travelled);
    if (bound >= prover->plan->value)
        return;
    if (!open) {
        prover->plan->value = bound;
        memcpy(prover->plan->start, prover->start, block->tasks * sizeof(i64));
        memcpy(prover->plan->crane, prover->crane, block->tasks * sizeof(i32));
        prover->outcome->found = 1;
        return;
    }
    if (done && is_dominated(prover, done, value_of(prover->terms, all_late, 0, travelled)))
        return;
    prover->outcome->tried++;
    for (i32 task = 0; task < block->tasks; task++)
        for (int c = 0; c < cranes && !(done >> task & 1) && !(prover->awaits[task] & ~done); c++) {
            if (start[task][c] == NEVER)
                continue;
            if (prover->effort < 0 || READ_FLAG(prover->halt)) {
                prover->outcome->exhaustive = 0;
                return;
            }
            const Task own = task_of(block, 0, task);
            const i64 spot = prover->state.spot[c], free = prover->state.free[c], latest = prover->latest[c];
            const i64 way = approach(block, cranes, &prover->state, own, c);
            const i64 end = prover->end[task] = occupy(block, cranes, USUAL_KIND, &prover->state, own, start[task][c], c);
            prover->latest[c] = task;
            prover->start[task] = start[task][c];
            prover->crane[task] = c;
            branch(prover, done | 1u << task, start[task][c], delays + delay_cost(block, task, end),
                   larger(makespan, end), travelled + way);
            prover->state.spot[c] = spot;
            prover->state.free[c] = free;
            prover->latest[c] = latest;
        }
}

int ycs_prove(const Model *model, i64 effort, const i32 *halt, Plan *plan, Outcome *outcome)
{
    Prover prover = {.block = block_in(model), .terms = &model->terms, .effort = effort, .halt = halt, .plan = plan,
                     .outcome = outcome};
    const Block *block = &prover.block;
    const i64 words = 2 + 2 * block->cranes;
    Arena arena = {0};
    prover.remembered = 1 + smaller(effort / (16 * block->tasks), MOST_REMEMBERED_WORDS / words);
    prover.memory = arena_take(&arena, prover.remembered, words * sizeof(i64));
    reset_cranes(block, block->cranes, &prover.state);
    memset(prover.latest, -1, sizeof prover.latest);
    for (i32 task = 0; task < block->tasks; task++)
        for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
            prover.awaits[task] |= 1u << block->predecessors[i];
    outcome->exhaustive = !arena.failed;
    if (!arena.failed)
        branch(&prover, 0, 0, 0, 0, 0);
    return arena_free(&arena);
}
