/* Exact tests that rows are permutations and that their cranes reach their tasks. */
#include <stdlib.h>
#include <string.h>

#include "block.h"

#define MOST_WORDS (LANES < 8 ? 1 : LANES)
#define MOST_IN_BITS (LANES < 8 ? 31 : 32 * MOST_WORDS) /* beyond it, a byte a task is quicker than a bit */
#define SHORT_INDEXES (1 << 16)
#define SCANNED 32 /* marks at a time */

/* A bit a task, 32 to a word, for all lanes at once. The bits beyond the last task start out set. */
INLINE void clear_bits(lane *met, i32 tasks)
{
    for (int word = 0; word < MOST_WORDS && (!word || tasks > 32); word++) {
        const int left = tasks - 32 * word;
        met[word] = splat((unit)(~0ULL << (left > 32 ? 32 : left > 0 ? left : 0)));
    }
}

INLINE void set_bits_in(lane *met, int first, int words, const Lanes *tasks, int count)
{
    lane bits[8];
    for (int w = 0; w < words; w++)
        bits[w] = met[first + w];
    for (int i = 0; i < count; i++) {
        const lane word = tasks[i].all >> 5, bit = splat(1) << (tasks[i].all & 31);
        for (int w = 0; w < words; w++)
            bits[w] = words == 1 ? bits[w] | bit : add_bits_if(equal(word, splat(first + w)), bits[w], bit);
    }
    for (int w = 0; w < words; w++)
        met[first + w] = bits[w];
}

INLINE void set_bits(lane *met, i32 tasks, const Lanes *genes, int count)
{
    if (tasks <= 32)
        set_bits_in(met, 0, 1, genes, count);
    for (int first = 0; MOST_IN_BITS > 32 && tasks > 32 && 32 * first < tasks; first += 8) {
        if (tasks - 32 * first <= 32 * 4)
            set_bits_in(met, first, 4, genes, count);
        else
            set_bits_in(met, first, 8, genes, count);
    }
}

INLINE lane missing_bits(const lane *met, i32 tasks)
{
    lane missing = splat(0);
    for (int word = 0; 32 * word < tasks; word++)
        missing |= ~met[word];
    return missing;
}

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
