/* Branch and bound over the decoder's states, for small blocks. Without moves, some order and assignment is optimal. */
#include "timetable/timetable.h"

#define MOST_REMEMBERED_WORDS (1 << 22)

typedef struct {
    Block block;
    const Terms *terms;
    Cranes state;
    i64 latest[MAX_CRANES]; /* each crane's latest task, or -1 */
    i64 start[MOST_TO_PROVE], end[MOST_TO_PROVE], effort;
    i32 crane[MOST_TO_PROVE];
    u32 awaits[MOST_TO_PROVE];
    i64 *memory;
    u64 remembered;
    const i32 *halt;
    Plan *plan;
    Outcome *outcome;
} Prover;

/* The numbers of a state that was looked at. Each crane's latest task and free time follow. */
enum { TASKS_DONE, SUMS, LARGEST_SO_FAR, BY_CRANE = LARGEST_SO_FAR + MEASURES };

/* Whether a state with the same tasks done, and the same last, has cost no more and freed no crane later. If not, note
   this one. */
static int is_dominated(Prover *prover, u32 done, const Tally *tally)
{
    const int cranes = prover->block.cranes;
    const i64 sums = price_of(prover->terms, prover->block.wanted & ~LARGEST_MEASURES, tally, 0);
    u64 hash = done;
    for (int c = 0; c < cranes; c++)
        hash = (hash + prover->latest[c]) * GOLDEN_STEP;
    i64 *entry = prover->memory + HIGH_PRODUCT(scramble(hash), prover->remembered) * (BY_CRANE + 2 * cranes);
    i64 *latest = entry + BY_CRANE, *free = latest + cranes;
    int dominated = entry[TASKS_DONE] == done && entry[SUMS] <= sums;
    for (int m = 0; m < MEASURES; m++)
        dominated &= !(LARGEST_MEASURES >> m & 1) || entry[LARGEST_SO_FAR + m] <= tally->of[m][0];
    for (int c = 0; c < cranes; c++)
        dominated &= (latest[c] == prover->latest[c]) & (free[c] <= prover->state.free[c]);
    if (dominated)
        return 1;
    entry[TASKS_DONE] = done;
    entry[SUMS] = sums;
    memcpy(entry + LARGEST_SO_FAR, tally, sizeof *tally);
    memcpy(latest, prover->latest, cranes * sizeof(i64));
    memcpy(free, prover->state.free, cranes * sizeof(i64));
    return 0;
}

static void branch(Prover *prover, u32 done, i64 last, const Tally *so_far)
{
    const Block *block = &prover->block;
    const int cranes = block->cranes;
    i64 start[MOST_TO_PROVE][MAX_CRANES];
    Tally least = *so_far;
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
        charge_task(block, block->wanted, &least, task, ANY_CRANE, earliest, earliest + least_length(block, task), 0);
        open++;
    }
    prover->effort -= 1 + open * cranes * cranes;
    const i64 bound = value_of(prover->terms, &least, 0);
    if (bound >= prover->plan->value)
        return;
    if (!open) {
        prover->plan->value = bound;
        memcpy(prover->plan->start, prover->start, block->tasks * sizeof(i64));
        memcpy(prover->plan->crane, prover->crane, block->tasks * sizeof(i32));
        prover->outcome->found = 1;
        return;
    }
    if (done && is_dominated(prover, done, so_far))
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
            const i64 kind = prover->state.kind[c];
            const i64 way = approach(block, cranes, &prover->state, own, c);
            const i64 end = prover->end[task] = occupy(block, cranes, USUAL_KIND, &prover->state, own, start[task][c], c);
            prover->latest[c] = task;
            prover->start[task] = start[task][c];
            prover->crane[task] = c;
            Tally tally = *so_far;
            charge_task(block, block->wanted, &tally, task, c, start[task][c], end, way);
            branch(prover, done | 1u << task, start[task][c], &tally);
            prover->state.spot[c] = spot;
            prover->state.free[c] = free;
            prover->state.kind[c] = kind;
            prover->latest[c] = latest;
        }
}

int ycs_prove(const Model *model, i64 effort, const i32 *halt, Plan *plan, Outcome *outcome)
{
    Prover prover = {.block = block_in(model), .terms = &model->terms, .effort = effort, .halt = halt, .plan = plan,
                     .outcome = outcome};
    const Block *block = &prover.block;
    const i64 words = BY_CRANE + 2 * block->cranes;
    Arena arena = {0};
    prover.remembered = 1 + smaller(effort / (16 * block->tasks), MOST_REMEMBERED_WORDS / words);
    prover.memory = arena_take(&arena, prover.remembered, words * sizeof(i64));
    reset_cranes(block, block->cranes, &prover.state);
    memset(prover.latest, -1, sizeof prover.latest);
    for (i32 task = 0; task < block->tasks; task++)
        for (i32 i = block->predecessor_start[task]; i < block->predecessor_start[task + 1]; i++)
            prover.awaits[task] |= 1u << block->predecessors[i];
    outcome->exhaustive = !arena.failed;
    const Tally nothing = no_tally();
    if (!arena.failed)
        branch(&prover, 0, 0, &nothing);
    if (outcome->found)
        ASSERT_SAME_COST(plan->value, exact_value(model, *plan));
    return arena_free(&arena);
}
