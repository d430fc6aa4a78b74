/* Exact tests that rows are permutations and that their cranes reach their tasks. */
#include <stdlib.h>
#include <string.h>

#include "block.h"

#define MOST_IN_BITS 30 /* up to here the tasks met fit in the bits of one lane */
#define SHORT_INDEXES (1 << 16)
#define SCANNED 32 /* marks at a time */

/* One byte a task. After a good row every byte holds `stamp`, so nothing needs clearing. */
typedef struct {
    unsigned char *marks, stamp;
} Roll;

static Roll roll_for(i32 tasks)
{
    unsigned char *marks = malloc((tasks > SHORT_INDEXES ? tasks : SHORT_INDEXES) + SCANNED);
    return (Roll){marks ? memset(marks, 0, tasks) : NULL, 0};
}

/* Genes out of range land anywhere within the marks; the caller finds those as it transposes. */
INLINE int names_every_task(Roll *roll, const i32 *row, i32 tasks)
{
    typedef u64 Scan __attribute__((vector_size(SCANNED), aligned(1), may_alias));
    unsigned char *restrict marks = roll->marks;
    const unsigned char stamp = ++roll->stamp;
    const Scan stamps = (Scan){0} + stamp * 0x0101010101010101ULL;
    Scan missing = {0};
    *(Scan *)(marks + tasks) = stamps;
    if (tasks <= SHORT_INDEXES) {
        _Pragma("GCC unroll 8") for (i32 i = 0; i < tasks; i++)
            marks[(unsigned short)row[i]] = stamp;
    } else {
        for (i32 i = 0; i < tasks; i++) {
            const u32 gene = row[i];
            marks[gene < (u32)tasks ? gene : 0] = stamp;
        }
    }
    for (i32 i = 0; i < tasks; i += SCANNED)
        missing |= *(const Scan *)(marks + i) ^ stamps;
    if (!(missing[0] | missing[1] | missing[2] | missing[3]))
        return 1;
    memset(marks, stamp, tasks);
    return 0;
}

static int cranes_reach(const Block *block, const i32 *assignment)
{
    int wrong = 0;
    for (i32 task = 0; task < block->tasks; task++)
        wrong |= (assignment[task] < block->first_crane[task]) | (assignment[task] > block->last_crane[task]);
    return !wrong;
}
