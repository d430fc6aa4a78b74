/* Exact tests that rows are permutations and that their cranes reach their tasks. */
#include <string.h>

#include "block.h"

#define MOST_IN_BITS 30 /* up to here the tasks met fit in the bits of one lane */

/* One byte a task. After a good row every byte holds `stamp`, so nothing needs clearing. */
typedef struct {
    unsigned char *marks, stamp;
    u32 index_mask;
} Roll;

static u32 roll_bytes(i32 tasks)
{
    u32 bytes = 1;
    while (bytes < (u32)tasks)
        bytes *= 2;
    return bytes;
}

/* Genes out of range land anywhere within the marks; the caller finds those as it transposes. */
static int names_every_task(Roll *roll, const i32 *row, i32 tasks)
{
    unsigned char *restrict marks = roll->marks, missing = 0;
    const unsigned char stamp = ++roll->stamp;
    const u32 index_mask = roll->index_mask;
    _Pragma("GCC unroll 8") for (i32 i = 0; i < tasks; i++)
        marks[row[i] & index_mask] = stamp;
    for (i32 i = 0; i < tasks; i++)
        missing |= marks[i] ^ stamp;
    if (missing)
        memset(marks, stamp, tasks);
    return !missing;
}

static int cranes_reach(const Block *block, const i32 *assignment)
{
    int wrong = 0;
    for (i32 task = 0; task < block->tasks; task++)
        wrong |= (assignment[task] < block->first_crane[task]) | (assignment[task] > block->last_crane[task]);
    return !wrong;
}
