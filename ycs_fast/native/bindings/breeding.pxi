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

    void ycs_shuffle(u64, i64, i64, i32, int, void *)
    int ycs_breed(const Breeding *, int, const void *, i64, i64, void *, i64 *)
    void ycs_mix(const Mixing *, const unsigned short *, i64, i64, unsigned short *)


cdef int gene_bytes_of(Tables tables, orders) except -1:
    require(orders.itemsize <= 4 and tables.tasks <= 1 << 8 * orders.itemsize, "genes that cannot hold the tasks")
    return orders.itemsize


def shuffle(Tables tables not None, u64 seed, i64 first, orders not None):
    cdef i64 count = len(orders)
    cdef int gene_bytes = gene_bytes_of(tables, orders)
    cdef void *genes = genes_in(orders, (count, tables.tasks), True)
    with nogil:
        ycs_shuffle(seed, first, count, tables.tasks, gene_bytes, genes)


def breed(Tables tables not None, draws, const i64[::1] wheel not None, orders not None, i64 first, children not None):
    """Returns the parent that each child is a mere copy of, or -1."""
    cdef i64 rows = wheel.shape[0], count = len(children)
    cdef i64[::1] originals = np.empty(count, INT64)
    cdef int gene_bytes = gene_bytes_of(tables, orders)
    cdef const void *parents = genes_in(orders, (rows, tables.tasks))
    cdef void *genes = address_of(children, orders.dtype, (count, tables.tasks), True)
    cdef Breeding breeding = Breeding(
        draws.seed, draws.generation, rows, draws.crossover_rate, draws.mutation_rate, tables.tasks, &wheel[0]
    )
    require(0 <= first <= rows - count, "children beyond the population")
    with nogil:
        allocated(ycs_breed(&breeding, gene_bytes, parents, first, count, genes, &originals[0]))
    return originals.base


def mix(Tables tables not None, draws, const unsigned short[:, ::1] elite not None, i64 first,
        unsigned short[:, ::1] children not None):
    cdef Mixing mixing = Mixing(
        draws.seed, draws.generation, elite.shape[0], draws.crossover_rate, draws.mutation_rate, tables.tasks
    )
    require(mixing.elite > 0 and elite.shape[1] == children.shape[1] == tables.tasks, "an array of the wrong shape")
    with nogil:
        ycs_mix(&mixing, &elite[0, 0], first, children.shape[0], &children[0, 0])
