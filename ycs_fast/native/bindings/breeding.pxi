# The genetic operators.

cdef extern from "kernels.h" nogil:
    ctypedef struct Breeding:
        u64 seed, generation
        i64 rows, crossover_rate, mutation_rate
        i32 tasks
        const i64 *wheel

    ctypedef struct Mixing:
        u64 seed, generation
        i64 elite, crossover_rate, mutation_rate
        i32 tasks

    void ycs_shuffle(u64, i64, i64, i32, i32 *)
    int ycs_breed(const Breeding *, const i32 *, i64, i64, i32 *)
    void ycs_mix(const Mixing *, const unsigned short *, i64, i64, unsigned short *)


def shuffle(Tables tables not None, u64 seed, i64 first, i32[:, ::1] orders not None):
    tables.check_rows(0, orders.shape[1], 0)
    with nogil:
        ycs_shuffle(seed, first, orders.shape[0], tables.tasks, &orders[0, 0])


def breed(Tables tables not None, draws, const i64[::1] wheel not None, const i32[:, ::1] orders not None, i64 first,
          i32[:, ::1] children not None):
    cdef i64 rows = wheel.shape[0], count = children.shape[0]
    cdef Breeding breeding = Breeding(
        draws.seed, draws.generation, rows, draws.crossover_rate, draws.mutation_rate, tables.tasks, &wheel[0]
    )
    tables.check_rows(orders.shape[0], orders.shape[1], rows)
    tables.check_rows(count, children.shape[1], count)
    require(0 <= first <= rows - count, "children beyond the population")
    with nogil:
        allocated(ycs_breed(&breeding, &orders[0, 0], first, count, &children[0, 0]))


def mix(Tables tables not None, draws, const unsigned short[:, ::1] elite not None, i64 first,
        unsigned short[:, ::1] children not None):
    cdef Mixing mixing = Mixing(
        draws.seed, draws.generation, elite.shape[0], draws.crossover_rate, draws.mutation_rate, tables.tasks
    )
    require(mixing.elite > 0 and elite.shape[1] == children.shape[1] == tables.tasks, "an array of the wrong shape")
    with nogil:
        ycs_mix(&mixing, &elite[0, 0], first, children.shape[0], &children[0, 0])
