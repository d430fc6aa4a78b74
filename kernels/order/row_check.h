/* Exact tests that rows are permutations and that their cranes can do their tasks. */
#include "support/arena.h"
#include "support/genes.h"
#include "rule/block.h"

#define MOST_WORDS (LANES < 8 ? 1 : LANES)
#define MOST_IN_BITS (UNIT_BITS * MOST_WORDS - (LANES < 8)) /* beyond it, a byte a task is quicker than a bit */
#define WORD_SHIFT (UNIT_BITS == 32 ? 5 : 6)
#define SHORT_INDEXES (1 << 16)

/* A bit a task, for all lanes at once. The bits beyond the last task start out set. */
INLINE void clear_bits(lane *met, i32 tasks)
{
    for (int word = 0; word < MOST_WORDS && (!word || tasks > UNIT_BITS); word++) {
        const int left = tasks - UNIT_BITS * word;
        met[word] = splat(left >= UNIT_BITS ? 0 : (unit)(~0ULL << (left > 0 ? left : 0)));
    }
}

INLINE void set_bits_in(lane *met, int first, int words, const Lanes *tasks, int count)
{
    lane bits[8];
    for (int w = 0; w < words; w++)
        bits[w] = met[first + w];
    for (int i = 0; i < count; i++) {
        const lane word = tasks[i].all >> WORD_SHIFT, bit = splat(1) << (tasks[i].all & (UNIT_BITS - 1));
        for (int w = 0; w < words; w++)
            bits[w] = words == 1 ? bits[w] | bit : add_bits_if(equal(word, splat(first + w)), bits[w], bit);
    }
    for (int w = 0; w < words; w++)
        met[first + w] = bits[w];
}

INLINE void set_bits(lane *met, i32 tasks, const Lanes *genes, int count)
{
    if (tasks <= UNIT_BITS)
        set_bits_in(met, 0, 1, genes, count);
    for (int first = 0; MOST_IN_BITS > UNIT_BITS && tasks > UNIT_BITS && UNIT_BITS * first < tasks; first += 8) {
        if (tasks - UNIT_BITS * first <= UNIT_BITS * 4)
            set_bits_in(met, first, 4, genes, count);
        else
            set_bits_in(met, first, 8, genes, count);
    }
}

INLINE lane missing_bits(const lane *met, i32 tasks)
{
    lane missing = splat(0);
    for (int word = 0; UNIT_BITS * word < tasks; word++)
        missing |= ~met[word];
    return missing;
}

/* One byte a task. After a good row every byte holds `stamp`, so nothing needs clearing. */
typedef struct {
    u8 *bytes, stamp;
} Marks;

static Marks marks_for(Arena *arena, i32 tasks)
{
    u8 *bytes = arena_reserve(arena, !tasks ? 0 : tasks > SHORT_INDEXES ? tasks : SHORT_INDEXES, 1);
    return (Marks){bytes ? memset(bytes, 0, tasks) : NULL, 0};
}

/* Genes out of range land anywhere within the marks; the caller finds those as it transposes. */
INLINE int names_every_task(int gene_bytes, Marks *marks, const void *row, i32 tasks)
{
    u8 *restrict bytes = marks->bytes, missing = 0;
    const u8 stamp = ++marks->stamp;
    if (tasks <= SHORT_INDEXES) {
        UNROLL_BY(8) for (i32 i = 0; i < tasks; i++)
            bytes[(u16)gene_at(row, gene_bytes, i)] = stamp;
    } else {
        for (i32 i = 0; i < tasks; i++) {
            const u64 gene = gene_at(row, gene_bytes, i);
            bytes[gene < (u32)tasks ? gene : 0] = stamp;
        }
    }
    for (i32 i = 0; i < tasks; i++)
        missing |= bytes[i] ^ stamp;
    if (missing)
        memset(bytes, stamp, tasks);
    return !missing;
}

/* Copy a row, and say whether all its genes fit in 4 bytes; or, `strictly`, are in range. The copy is what gets judged. */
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
