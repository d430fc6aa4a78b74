/* Random rows and children, a batch at a time. */
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

#define PLANNED 32 /* matings planned together, so that their searches of the wheel overlap */
#define FETCHED_AHEAD 2
#define MOST_FETCHED 512 /* genes; the processor follows a longer row by itself */

void ycs_shuffle(u64 seed, i64 first, i64 count, i32 tasks, i32 *orders)
{
    for (i64 i = 0; i < count; i++)
        shuffle_row(seed, first + i, tasks, orders + i * tasks);
}

/* The paper's two-point order crossover. `wanted` is all ones before and after; `rest` has a spare entry. */
static void cross(const Mating *mating, i32 tasks, const i32 *base, const i32 *donor,
                  unsigned char *restrict wanted, i32 *restrict rest, i32 *child)
{
    const i32 from = mating->from, to = mating->to;
    size_t count = 0;
    _Pragma("GCC unroll 4") for (i32 i = from; i < to; i++)
        wanted[donor[i]] = 0;
    _Pragma("GCC unroll 8") for (i32 i = 0; i < tasks; i++) {
        const i32 task = base[i];
        rest[count] = task;
        count += wanted[task];
    }
    memset(wanted, 1, tasks);
    memcpy(child, rest, from * sizeof(i32));
    memcpy(child + from, donor + from, (to - from) * sizeof(i32));
    memcpy(child + to, rest + from, (tasks - to) * sizeof(i32));
}

INLINE void fetch(const i32 *genes, i32 count)
{
    for (i32 i = 0; i < count && i < MOST_FETCHED; i += 16)
        __builtin_prefetch(genes + i);
}

int ycs_breed(const Model *model, const Breeding *breeding, const i32 *orders, const i32 *assignments,
              i64 first, i64 count, i32 *child_orders, i32 *child_assignments)
{
    const i64 n = model->tasks;
    i32 *rest = malloc((n + 1) * sizeof(i32) + n);
    if (!rest)
        return NO_MEMORY;
    unsigned char *wanted = memset(rest + n + 1, 1, n);
    for (i64 done = 0; done < count; done += PLANNED) {
        const int planned = count - done < PLANNED ? count - done : PLANNED;
        Mating matings[PLANNED];
        for (int i = 0; i < planned; i++)
            matings[i] = plan_mating(breeding, first + done + i);
        for (int i = 0; i < planned; i++) {
            Mating *mating = matings + i;
            const i32 *base = orders + mating->base * n, *donor = orders + mating->donor * n;
            i32 *order = child_orders + (done + i) * n, *assignment = NULL;
            if (i + FETCHED_AHEAD < planned) {
                const Mating *later = mating + FETCHED_AHEAD;
                fetch(orders + later->base * n, n);
                fetch(orders + later->donor * n + later->from, later->to - later->from);
            }
            if (mating->to)
                cross(mating, n, base, donor, wanted, rest, order);
            else
                memcpy(order, base, n * sizeof(i32));
            if (assignments) {
                assignment = memcpy(child_assignments + (done + i) * n, assignments + mating->base * n, n * sizeof(i32));
                for (i32 j = mating->from; j < mating->to; j++)
                    assignment[donor[j]] = assignments[mating->donor * n + donor[j]];
            }
            mutate(breeding, &mating->stream, model->links, order, assignment);
        }
    }
    free(rest);
    return DONE;
}
