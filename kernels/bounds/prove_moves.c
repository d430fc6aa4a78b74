/* Branch and bound for small blocks with moves, where no order of starts need be optimal.

   Tasks get their cranes one by one. Wherever two stops then clash at the earliest starts, either may go first. */
#include "timetable/timetable.h"

#define UNORDERED (-NEVER)

typedef struct {
    i64 lag[MOST_MOVES_TO_PROVE][MOST_MOVES_TO_PROVE]; /* the least time from one task's start to another's */
    i64 start[MOST_MOVES_TO_PROVE], least_travel;
    int placed;
} Node;

typedef struct {
    Block block;
    const Terms *terms;
    i32 crane[MOST_MOVES_TO_PROVE];
    i64 effort;
    const i32 *halt;
    Plan *plan;
    Outcome *outcome;
} Prover;

/* Returns 0 if that closes a cycle. */
static int add_lag(Node *node, int tasks, int first, int second, i64 lag)
{
    if (node->lag[second][first] != UNORDERED && node->lag[second][first] + lag > 0)
        return 0;
    for (int i = 0; i < tasks; i++)
        for (int j = 0; j < tasks && node->lag[i][first] != UNORDERED; j++)
            if (node->lag[second][j] != UNORDERED)
                node->lag[i][j] = larger(node->lag[i][j], node->lag[i][first] + lag + node->lag[second][j]);
    return 1;
}

static void raise_starts(const Prover *prover, Node *node)
{
    const Block *block = &prover->block;
    for (int again = 1; again;) {
        again = 0;
        for (int i = 0; i < block->tasks; i++)
            for (int j = 0; j < block->tasks; j++)
                node->start[j] = larger(node->start[j], node->start[i] + node->lag[i][j]);
        for (int i = 0; i < node->placed && block->fixed_count; i++) {
            const i64 start = around_breaks(block, node->start[i], prover->crane[i], task_on(block, i, prover->crane[i]));
            again |= start > node->start[i];
            node->start[i] = start;
        }
    }
}

/* Whether two tasks have yet to be put in order; and if so, the differences of their starts that are ruled out. */
static int is_open(const Prover *prover, const Node *node, int i, int j, Interval *out)
{
    const Block *block = &prover->block;
    const Placed other = placed_at(block, i, prover->crane[i], 0);
    const Task own = task_on(block, j, prover->crane[j]), its = other.task;
    const int side = prover->crane[j] - other.crane;
    *out = forbidden_by(block, &other, own, prover->crane[j]);
    if (!side && (block->wanted & WAY_MEASURES)) {
        /* Two tasks of no length at one instant count in the order of their indexes. */
        out->from -= !out->from && !its.length && !own.length;
        return node->lag[i][j] < out->to && node->lag[j][i] < -out->from;
    }
    if (!holds(*out, node->start[j] - node->start[i]))
        return 0;
    /* Another crane's stop of no length may fit in between a pick and a drop, so each pair counts by itself. */
    for (int pair = 0; side && pair < 4; pair++) {
        const int its_drop = pair & 1, own_drop = pair >> 1;
        *out = widen(block->rail, (Interval){NEVER, -NEVER}, side, its_drop ? its.to_spot : its.spot,
                     its_drop ? its.drop : 0, its_drop ? its.length : its.pick, own_drop ? own.to_spot : own.spot,
                     own_drop ? own.drop : 0, own_drop ? own.length : own.pick);
        if (holds(*out, node->start[j] - node->start[i]))
            return 1;
    }
    return !side;
}

/* The way to a task's pick from the nearest drop of the tasks from `first` on, or `way` if that is shorter. */
static i64 from_a_drop(const Block *block, int task, int first, i64 way)
{
    for (int i = first; i < block->tasks; i++)
        way = i == task ? way : smaller(way, magnitude(position_of(block, task) - task_of(block, 1, i).to_spot));
    return way;
}

/* A task that is yet to come can shorten the empty travel by no more than it carries, and only the way to one pick. */
static i64 least_travel(Prover *prover, Node *node)
{
    const Block *block = &prover->block;
    const Timetable table = {.block = *block, .crane = prover->crane, .start = node->start};
    i64 travelled = 0, from_drops = 0;
    for (int j = 0; j < block->tasks; j++) {
        const int crane = j < node->placed ? prover->crane[j] : 0;
        const Task own = task_on(block, j, crane);
        int before = -1;
        for (int i = 0; i < node->placed; i++)
            if (prover->crane[i] == crane && goes_before(&table, i, j) &&
                (before < 0 || goes_before(&table, before, i)))
                before = i;
        if (j >= node->placed) {
            travelled -= magnitude(own.to_spot - own.spot);
        } else if (before >= 0 || has_stand(block, crane)) {
            const i64 way =
                magnitude(own.spot - (before < 0 ? block->first_spot[crane] : task_on(block, before, crane).to_spot));
            travelled += way;
            from_drops += from_a_drop(block, j, node->placed, way);
        }
    }
    return larger(travelled, from_drops);
}

static i64 least_value(const Prover *prover, const Node *node)
{
    const Block *block = &prover->block;
    i64 work[MAX_CRANES];
    Tally tally = no_tally();
    memcpy(work, block->ready, block->cranes * sizeof(i64));
    for (int i = 0; i < block->tasks; i++) {
        const int crane = i < node->placed ? prover->crane[i] : ANY_CRANE;
        const i64 length = crane == ANY_CRANE ? least_length(block, i) : length_on(block, i, crane);
        charge_task(block, block->wanted, &tally, i, crane, node->start[i], node->start[i] + length, 0);
        if (crane != ANY_CRANE)
            tally.of[MAKESPAN][0] = larger(tally.of[MAKESPAN][0], work[crane] += length);
    }
    tally.of[TRAVEL][0] = node->least_travel;
    return value_of(prover->terms, &tally, 0);
}

static void branch(Prover *prover, Node *node)
{
    const Block *block = &prover->block;
    if ((prover->effort -= block->tasks * block->tasks / 2) < 0 || READ_FLAG(prover->halt)) {
        prover->outcome->exhaustive = 0;
        return;
    }
    raise_starts(prover, node);
    if (least_value(prover, node) >= prover->plan->value)
        return;
    Interval ruled_out;
    for (int j = node->placed; j--;)
        for (int i = 0; i < j; i++)
            if (is_open(prover, node, i, j, &ruled_out)) {
                Node other_way = *node;
                if (add_lag(node, block->tasks, i, j, ruled_out.to))
                    branch(prover, node);
                if (add_lag(&other_way, block->tasks, j, i, -ruled_out.from))
                    branch(prover, &other_way);
                return;
            }
    node->least_travel = block->wanted & WAY_MEASURES ? least_travel(prover, node) : 0;
    const int next = node->placed++;
    for (int c = 0; c < block->cranes && next < block->tasks; c++)
        if (can_do(block, next, prover->crane[next] = c)) {
            Node child = *node;
            int is_possible = 1;
            child.start[next] = after_stands(block, task_on(block, next, c), c, child.start[next]);
            for (i32 k = block->successor_start[next]; block->features & HAS_FACTORS && k < block->successor_start[next + 1]; k++)
                is_possible &= add_lag(&child, block->tasks, next, block->successors[k], length_on(block, next, c));
            if (is_possible)
                branch(prover, &child);
        }
    if (next == block->tasks && (node->placed--, least_value(prover, node) < prover->plan->value)) {
        prover->plan->value = least_value(prover, node);
        memcpy(prover->plan->start, node->start, block->tasks * sizeof(i64));
        memcpy(prover->plan->crane, prover->crane, block->tasks * sizeof(i32));
        prover->outcome->found = 1;
    }
}

int ycs_prove_moves(const Model *model, i64 effort, const i32 *halt, Plan *plan, Outcome *outcome)
{
    Prover prover = {block_in(model), &model->terms, {0}, effort, halt, plan, outcome};
    const Block *block = &prover.block;
    Node root = {.placed = 0};
    for (int i = 0; i < block->tasks; i++) {
        root.start[i] = release_of(block, i);
        for (int j = 0; j < block->tasks; j++)
            root.lag[i][j] = i == j ? 0 : UNORDERED;
    }
    for (int i = 0; i < block->tasks; i++)
        for (i32 k = block->successor_start[i]; k < block->successor_start[i + 1]; k++)
            add_lag(&root, block->tasks, i, block->successors[k], least_length(block, i));
    outcome->exhaustive = 1;
    branch(&prover, &root);
    if (outcome->found)
        ASSERT_SAME_COST(plan->value, exact_value(model, *plan));
    return DONE;
}
