/* Random rows and children, a batch at a time. */
#include "kernels.h"

#define PLANNED 64 /* matings planned together, so that their searches of the wheel overlap */
#define FETCHED_AHEAD 3
#define LINE 16 /* genes */
#define CACHED_ROWS 20000 /* a smaller wheel stays in the cache */
#define MOST_FETCHED 512 /* genes; the processor follows a longer row by itself */

void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, i32 *orders)
{
    for (i64 i = 0; i < count; i++)
        shuffle_row(seed, first + i, tasks, orders + i * tasks);
}

INLINE size_t keep_if_wanted(i32 task, const u8 *wanted, i32 *rest, size_t count)
{
    rest[count] = task;
    return count + wanted[task];
}

/* The paper's two-point order crossover. `wanted` is all ones before and after; `rest` has a spare entry.
   A later child's base is fetched along the way: in a burst, the fetches would wait for each other. */
static void cross(const Mating *mating, i32 tasks, const i32 *base, const i32 *donor, const i32 *later_base,
                  u8 *restrict wanted, i32 *restrict rest, i32 *child)
{
    const i32 from = mating->from, to = mating->to;
    size_t count = 0;
    UNROLL_BY(4) for (i32 i = from; i < to; i++)
        wanted[donor[i]] = 0;
    i32 i = 0;
    for (; i + LINE <= tasks; i += LINE) {
        PREFETCH(later_base + i);
        UNROLL_BY(16) for (int j = 0; j < LINE; j++)
            count = keep_if_wanted(base[i + j], wanted, rest, count);
    }
    PREFETCH(later_base + tasks - 1);
    for (; i < tasks; i++)
        count = keep_if_wanted(base[i], wanted, rest, count);
    memset(wanted, 1, tasks);
    memcpy(child, rest, from * sizeof(i32));
    memcpy(child + from, donor + from, (to - from) * sizeof(i32));
    memcpy(child + to, rest + from, (tasks - to) * sizeof(i32));
}

INLINE void fetch(const i32 *genes, i32 count)
{
    for (i32 i = 0; i < count && i < MOST_FETCHED; i += LINE)
        PREFETCH(genes + i);
}

/* Where a child's two spins will probably stop: they are its first and its third draw. */
INLINE void fetch_wheel(const Breeding *breeding, i64 child)
{
    if (breeding->rows < CACHED_ROWS)
        return;
    u64 stream = stream_of(breeding->seed, breeding->generation, child);
    for (int spin = 0; spin < 2; spin++, draw(&stream)) {
        const i64 guess = draw_below(&stream, breeding->rows);
        const i64 low = guess < NEAR_ROWS ? 0 : guess - NEAR_ROWS;
        for (i64 row = low; row < guess + NEAR_ROWS && row < breeding->rows; row += 8)
            PREFETCH(breeding->wheel + row);
    }
}

int ycs_breed(const Breeding *breeding, const i32 *orders, i64 first, i64 count, i32 *children)
{
    const i64 n = breeding->tasks;
    i32 *rest = malloc((n + 1) * sizeof(i32) + n);
    if (!rest)
        return NO_MEMORY;
    u8 *wanted = memset(rest + n + 1, 1, n);
    for (i64 done = 0; done < count; done += PLANNED) {
        const int planned = count - done < PLANNED ? count - done : PLANNED;
        Mating matings[PLANNED];
        for (int i = 0; i < planned; i++)
            matings[i] = plan_mating(breeding, first + done + i);
        for (int i = 0; i < planned; i++) {
            Mating *mating = matings + i;
            const i32 *base = orders + mating->base * n, *donor = orders + mating->donor * n;
            i32 *order = children + (done + i) * n;
            const Mating *later = i + FETCHED_AHEAD < planned ? mating + FETCHED_AHEAD : mating;
            fetch(orders + later->donor * n + later->from, later->to - later->from);
            fetch_wheel(breeding, first + done + i + PLANNED);
            if (mating->to) {
                cross(mating, n, base, donor, orders + later->base * n, wanted, rest, order);
            } else {
                fetch(orders + later->base * n, n);
                memcpy(order, base, n * sizeof(i32));
            }
            mutate(breeding, &mating->stream, order);
        }
    }
    free(rest);
    return DONE;
}

void ycs_mix(const Mixing *mixing, const u16 *elite, i64 first, i64 count, u16 *children)
{
    for (i64 row = first; row < first + count; row++) {
        const Descent descent = plan_descent(mixing, row);
        for (i32 task = 0; task < mixing->tasks; task++)
            *children++ = key_of_child(mixing, &descent, elite, task);
    }
}
