/* Random rows and children, a batch at a time. */
#include "kernels.h"

#define PLANNED 64 /* matings planned together, so that their searches of the wheel overlap */
#define FETCHED_AHEAD 3
#define LINE 64 /* bytes */
#define MOST_FETCHED 2048 /* bytes; the processor follows a longer row by itself */

void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, int gene_bytes, void *orders)
{
    for (i64 i = 0; i < count; i++)
        BY_OWN_GENES(shuffle_row, gene_bytes, seed, first + i, tasks, (char *)orders + i * tasks * gene_bytes);
}

/* The paper's two-point order crossover. `wanted` is all ones before and after; `rest` has a spare gene. */
INLINE void cross(int bytes, const Mating *mating, i64 tasks, const char *restrict base, const char *restrict donor,
                  u8 *restrict wanted, char *restrict rest, char *child)
{
    const i64 from = mating->from, to = mating->to;
    i64 count = 0;
    UNROLL_BY(8) for (i64 i = from; i < to; i++)
        wanted[gene_at(donor, bytes, i)] = 0;
    UNROLL_BY(8) for (i64 i = 0; i < tasks; i++) {
        const u64 task = gene_at(base, bytes, i);
        put_gene(rest, bytes, count, task);
        count += wanted[task];
    }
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
        BY_OWN_GENES(breed, gene_bytes, breeding, orders, first, count, children, originals, memset(wanted, 1, n), rest);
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
