/* One row, decoded into a whole schedule. */
#include "kernels.h"
#include "rule/single.h"

int ycs_defer(const Model *model, const i32 *row, i32 *order)
{
    const Block block = block_in(model);
    Arena arena = {0};
    i32 *memory = arena_reserve(&arena, DEFERRAL_COLUMNS * (size_t)block.tasks, sizeof(i32));
    if (memory)
        defer_row(&block, row, memory, order);
    return arena_free(&arena);
}

INLINE i64 decode(const Model *model, int kind, int real, int named, const i32 *order, Plan *plan)
{
    const Block block = with_cranes(block_in(model), real);
    Walk walk;
    begin_walk(&block, block.cranes, &walk);
    for (i32 task = 0; task < block.tasks; task++)
        plan->start[task] = release_of(&block, task);
    for (i32 i = 0; i < block.tasks; i++) {
        const i32 task = order[i];
        i64 crane = named ? plan->crane[task] : -1;
        const i64 end = take_step(&block, block.cranes, kind, crane >= 0, &walk, task, plan->start[task], &crane);
        plan->start[task] = walk.last;
        plan->crane[task] = (i32)crane;
        release_successors(&block, task, end, plan->start, 1);
    }
    return value_of(&model->terms, &walk.tally, 0);
}

int ycs_decode(const Model *model, const i32 *row, int assigned, Plan *plan)
{
    if (ycs_defer(model, row, plan->order) == NO_MEMORY)
        return NO_MEMORY;
    const int kind = kind_of((i32)model->terms.features);
    plan->value = model->terms.features & REAL_CRANES ? decode(model, kind, 1, assigned, plan->order, plan)
        : kind == PLAIN_KIND ? decode(model, PLAIN_KIND, 0, assigned, plan->order, plan)
        : kind == USUAL_KIND ? decode(model, USUAL_KIND, 0, assigned, plan->order, plan)
                             : decode(model, YARD_KIND, 0, assigned, plan->order, plan);
    return DONE;
}
