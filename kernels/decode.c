/* One row, decoded into a whole schedule. */
#include "search.h"
#include "deferral.h"

int ycs_defer(const Model *model, const i32 *row, i32 *order)
{
    const Block block = block_of(model, model->wide);
    i32 *memory = malloc(DEFERRAL_COLUMNS * block.tasks * sizeof(i32));
    if (!memory)
        return NO_MEMORY;
    defer_row(&block, row, memory, order);
    free(memory);
    return DONE;
}

i64 ycs_decode(const Model *model, const i32 *row, int assigned, i32 *order, i32 *cranes, i64 *start)
{
    if (ycs_defer(model, row, order) == NO_MEMORY)
        return NO_MEMORY;
    const Block block = block_of(model, model->wide);
    i64 at[MAX_CRANES], free_at[MAX_CRANES], last = 0, value = 0;
    reset_cranes(&block, block.cranes, at, free_at);
    memcpy(start, block.release, block.tasks * sizeof(i64));
    for (i32 i = 0; i < block.tasks; i++) {
        const i32 task = order[i];
        i64 crane = assigned ? cranes[task] : 0;
        last = place(&block, block.cranes, block.features & PLAIN, assigned, at, free_at, block.position[task],
                     block.duration[task], larger(last, start[task]), &crane);
        start[task] = last;
        cranes[task] = crane;
        release_successors(&block, task, last + block.duration[task], start, 1);
        value = value_after(&block, value, task, last + block.duration[task]);
    }
    return value;
}
