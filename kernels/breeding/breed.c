/* Random rows and children, a batch at a time. */
#include "kernels.h"

#define PLANNED 64 /* matings planned together, so that their searches of the wheel overlap */
#define FETCHED_AHEAD 3
#define GENE_MASK(bytes) (0xFFFFFFFFu >> (32 - 8 * (bytes)))
#define LINE 64 /* bytes */
#define MOST_FETCHED 2048 /* bytes; the processor follows a longer row by itself */

void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, int gene_bytes, void *orders)
{
    for (i64 i = 0; i < count; i++)
        BY_OWN_GENES(shuffle_row, gene_bytes, seed, first + i, tasks, (char *)orders + i * tasks * gene_bytes);
}

/* These two load their genes as one little-endian word. In many virtual machines a load has to wait for the address of
   every store before it, so a load for each gene would take twice as long. */
INLINE void strike_out(int bytes, int count, const char *genes, u8 *wanted)
{
    u64 word = 0;
    memcpy(&word, genes, count * bytes);
    UNROLL_BY(8) for (int i = 0; i < count; i++, word >>= 8 * bytes)
        wanted[word & GENE_MASK(bytes)] = 0;
}

INLINE i64 keep_wanted(int bytes, int count, const char *genes, const u8 *wanted, char *rest, i64 kept)
{
    u64 word = 0;
    memcpy(&word, genes, count * bytes);
    UNROLL_BY(8) for (int i = 0; i < count; i++, word >>= 8 * bytes) {
        const i64 step = wanted[word & GENE_MASK(bytes)];
        put_gene(rest, bytes, kept, word);
        kept += step;
    }
    return kept;
}

/* The paper's two-point order crossover. `wanted` is all ones before and after; `rest` has a spare gene. */
INLINE void cross(int bytes, const Mating *mating, i64 tasks, const char *base, const char *donor, u8 *wanted,
                  char *rest, char *child)
{
    const i64 from = mating->from, to = mating->to;
    const int in_word = sizeof(u64) / bytes;
    i64 i = from, kept = 0;
    for (; i + in_word <= to; i += in_word)
        strike_out(bytes, in_word, donor + i * bytes, wanted);
    for (; i < to; i++)
        strike_out(bytes, 1, donor + i * bytes, wanted);
    for (i = 0; i + in_word <= tasks; i += in_word)
        kept = keep_wanted(bytes, in_word, base + i * bytes, wanted, rest, kept);
    for (; i < tasks; i++)
        kept = keep_wanted(bytes, 1, base + i * bytes, wanted, rest, kept);
    memset(wanted, 1, tasks);
    memcpy(child, rest, from * bytes);
    memcpy(child + from * bytes, donor + from * bytes, (to - from) * bytes);
    memcpy(child + to * bytes, rest + from * bytes, (tasks - to) * bytes);
}

INLINE void fetch(const char *genes, i64 bytes)
{
    for (i64 i = 0; i < bytes && i < MOST_FETCHED; i += LINE)
        PREFETCH(genes + i);
}

INLINE void breed(int bytes, const Breeding *breeding, const char *orders, i64 first, i64 count, char *children,
                  i64 *originals, u8 *wanted, char *rest)
{
    const i64 n = breeding->tasks, pitch = n * bytes;
    for (i64 done = 0; done < count; done += PLANNED) {
        const int planned = count - done < PLANNED ? count - done : PLANNED;
        Mating matings[PLANNED];
        for (int i = 0; i < planned; i++)
            matings[i] = plan_mating(breeding, first + done + i);
        for (int i = 0; i < planned; i++) {
            Mating *mating = matings + i;
            const Mating *later = i + FETCHED_AHEAD < planned ? mating + FETCHED_AHEAD : mating;
            const char *base = orders + mating->base * pitch;
            char *child = children + (done + i) * pitch;
            fetch(orders + later->base * pitch, pitch);
            fetch(orders + later->donor * pitch + later->from * bytes, (later->to - later->from) * bytes);
            if (mating->to)
                cross(bytes, mating, n, base, orders + mating->donor * pitch, wanted, rest, child);
            else
                memcpy(child, base, pitch);
            originals[done + i] = mutate(bytes, breeding, &mating->stream, child) || mating->to ? -1 : mating->base;
        }
    }
}

int ycs_breed(const Breeding *breeding, int gene_bytes, const void *orders, i64 first, i64 count, void *children,
              i64 *originals)
{
    const size_t n = breeding->tasks;
    Arena arena = {0};
    u8 *wanted = arena_reserve(&arena, n, 1);
    char *rest = arena_reserve(&arena, n + 1, gene_bytes);
    if (!arena.failed)
        BY_OWN_GENES(breed, gene_bytes, breeding, orders, first, count, children, originals,
                     memset(wanted, 1, n), rest);
    return arena_free(&arena);
}

void ycs_mix(const Mixing *mixing, const u16 *elite, i64 first, i64 count, u16 *children)
{
    for (i64 row = first; row < first + count; row++) {
        const Descent descent = plan_descent(mixing, row);
        for (i32 task = 0; task < mixing->tasks; task++)
            *children++ = key_of_child(mixing, &descent, elite, task);
    }
}
