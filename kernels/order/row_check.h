/* Exact tests that rows are permutations and that their cranes can do their tasks. */
#include "rule/block.h"
#include "support/genes.h"

/* A bit for each lane whose row did not name every task. It wipes the marks for the next rows. */
static u32 lanes_that_lack_a_task(u8 *met, i32 tasks)
{
    const size_t count = (size_t)tasks * LANES;
    u32 lacking = 0;
    for (const u8 *mark = memchr(met, 0, count); mark && mark < met + count; mark++)
        lacking |= (u32)!*mark << ((mark - met) / ((i64)tasks * MARKED) * MARKED + (mark - met) % MARKED);
    memset(met, 0, count);
    return lacking;
}

/* Copy a row, and say whether all its genes fit in 4 bytes; or, `strictly`, are in range.
   The copy is what gets judged. */
INLINE int copy_in_range(int gene_bytes, const void *restrict row, i32 tasks, int strictly, i32 *restrict out)
{
    u64 all_bits = 0;
    u32 most = 0;
    for (i64 i = 0; i < tasks; i++) {
        const u64 gene = gene_at(row, gene_bytes, i);
        all_bits |= gene_bytes == 8 ? gene : 0;
        out[i] = (i32)gene;
    }
    if (strictly)
        for (i64 i = 0; i < tasks; i++)
            most = (u32)out[i] > most ? (u32)out[i] : most;
    return !(all_bits >> 32) && most < (u32)tasks;
}

static int cranes_are_able(const Block *block, const i32 *assignment, int partly)
{
    int able = 1;
    for (i32 task = 0; task < block->tasks; task++)
        able &= can_do(block, task, assignment[task]) | (partly & (assignment[task] == -1));
    return able;
}
