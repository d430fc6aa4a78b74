# cython: language_level=3, boundscheck=False, wraparound=False
"""The door to the C kernels. It checks shapes and indexes, then lets go of the GIL."""

import numpy as np

ctypedef int i32
ctypedef long long i64
ctypedef unsigned long long u64

cdef extern from "kernels.h" nogil:
    enum:
        MAX_CRANES
        NO_MEMORY

    ctypedef struct Model:
        i32 tasks, cranes, pairs, features, objective
        const i64 *wide
        const i32 *narrow
        const i32 *links

    ctypedef struct Breeding:
        u64 seed, generation
        i64 rows, crossover_rate, mutation_rate
        i32 tasks
        const i64 *values
        const i64 *wheel

    ctypedef struct Outcome:
        i64 *start
        i32 *crane
        int found, exhaustive
        i64 tried

    ctypedef struct Annealing:
        i64 target, effort
        i32 window
        double temperature
        u64 stream

    ctypedef int Evaluate(const Model *, const i32 *, const i32 *, i64, int, i64 *) noexcept nogil
    Evaluate *ycs_evaluator(const char *, int)
    int ycs_defer(const Model *, const i32 *, i32 *)
    i64 ycs_decode(const Model *, const i32 *, int, i32 *, i32 *, i64 *)
    void ycs_shuffle(u64, i64, i64, i32, i32 *)
    int ycs_breed(const Model *, const Breeding *, const i32 *, const i32 *, i64, i64, i32 *, i32 *)
    int ycs_sweep(const Model *, const i32 *, int, i64, i32, double, u64, const i32 *, Outcome *)
    int ycs_dispatch(const Model *, const i32 *, i32, const double *, double, i64, const i32 *, const i32 *, Outcome *)
    int ycs_anneal(const Model *, const i32 *, const i32 *, const Annealing *, const i32 *, Outcome *)
    int ycs_rebalance(const Model *, const i32 *, int, const Annealing *, const i32 *, Outcome *)

cdef i32 WIDEST_BEAM = 1 << 24


def supports(str instruction_set):
    return ycs_evaluator(instruction_set.encode(), True) != NULL


cdef require(bint condition, str what):
    if not condition:
        raise ValueError(f"a kernel was given {what}")


cdef i64 allocated(i64 status) except? -1:
    if status == NO_MEMORY:
        raise MemoryError("a kernel could not get its working memory")
    return status


cdef class Halt:
    """A flag that ends the searches which watch it."""

    cdef i32 flag

    def set(self):
        self.flag = 1

    def is_set(self):
        return self.flag != 0


cdef class Kernels:
    """The kernels, bound to the tables of one instance and objective."""

    cdef Model model
    cdef const i64[::1] wide
    cdef const i32[::1] narrow, links

    def __cinit__(self, tables):
        self.model.tasks, self.model.cranes, self.model.pairs = tables.tasks, tables.cranes, tables.pairs
        self.model.features, self.model.objective = tables.features, tables.objective
        self.wide, self.links = tables.wide, tables.links
        cdef i64 n = self.model.tasks
        require(n > 0 and 0 < self.model.cranes <= MAX_CRANES, "no tasks, or too many cranes")
        require(self.wide.shape[0] == 4 * MAX_CRANES + 4 + 5 * n, "a table of the wrong length")
        require(self.links.shape[0] == 4 * n + 2 + 2 * <i64>self.model.pairs, "links of the wrong length")
        self.model.wide, self.model.links = &self.wide[0], &self.links[0]
        if tables.narrow is not None:
            self.narrow = tables.narrow
            require(self.narrow.shape[0] == self.wide.shape[0], "a table of the wrong length")
            self.model.narrow = &self.narrow[0]

    cdef const i32 *rows_of(self, const i32[:, ::1] array, i64 rows) except? NULL:
        if array is None:
            return NULL
        require(array.shape[0] == rows and array.shape[1] == self.model.tasks, "an array of the wrong shape")
        return &array[0, 0]

    cdef i32[::1] own_order(self, order):
        """A private copy, so that nobody can change it between the check and its use."""
        own = np.array(order, dtype=np.int32)
        require(own.shape == (self.model.tasks,) and own.min() >= 0 and own.max() < own.size, "a wrong order")
        require(np.bincount(own, minlength=own.size).all(), "an order that is no permutation")
        return own

    cdef i32[::1] own_assignment(self, assignment):
        if assignment is None:
            return np.zeros(self.model.tasks, dtype=np.int32)
        own = np.array(assignment, dtype=np.int32)
        require(own.shape == (self.model.tasks,), "an assignment of the wrong shape")
        require(own.min() >= 0 and own.max() < self.model.cranes, "a crane out of range")
        return own

    cdef tuple outcome_for(self, Outcome *outcome, assignment):
        cdef i64[::1] start = np.zeros(self.model.tasks, dtype=np.int64)
        cdef i32[::1] crane = self.own_assignment(assignment)
        outcome[0] = Outcome(&start[0], &crane[0], False, False, 0)
        return np.asarray(start), np.asarray(crane)

    def evaluate(
        self, str instruction_set, const i32[:, ::1] orders not None, const i32[:, ::1] assignments,
        bint checked, i64[::1] values not None,
    ):
        cdef Evaluate *evaluate = ycs_evaluator(instruction_set.encode(), self.model.narrow != NULL)
        cdef i64 rows = values.shape[0], status
        cdef const i32 *genes = self.rows_of(orders, rows)
        cdef const i32 *cranes = self.rows_of(assignments, rows)
        require(evaluate != NULL, "an instruction set that is not here")
        with nogil:
            status = evaluate(&self.model, genes, cranes, rows, checked, &values[0])
        allocated(status)

    def defer(self, row):
        cdef const i32[::1] genes = self.own_order(row)
        cdef i32[::1] order = np.empty(self.model.tasks, dtype=np.int32)
        allocated(ycs_defer(&self.model, &genes[0], &order[0]))
        return np.asarray(order)

    def decode(self, row, assignment):
        cdef const i32[::1] genes = self.own_order(row)
        cdef i32[::1] order = np.empty(self.model.tasks, dtype=np.int32)
        cdef bint assigned = assignment is not None
        cdef Outcome outcome
        cdef i64 value
        start, crane = self.outcome_for(&outcome, assignment)
        with nogil:
            value = ycs_decode(&self.model, &genes[0], assigned, &order[0], outcome.crane, outcome.start)
        return allocated(value), np.asarray(order), crane, start

    def shuffle(self, u64 seed, i64 first, i32[:, ::1] orders not None):
        self.rows_of(orders, orders.shape[0])
        with nogil:
            ycs_shuffle(seed, first, orders.shape[0], self.model.tasks, &orders[0, 0])

    def breed(
        self, plan, const i64[::1] wheel, const i32[:, ::1] orders not None, const i32[:, ::1] assignments,
        const i64[::1] values not None, i64 first, i32[:, ::1] child_orders not None, i32[:, ::1] child_assignments,
    ):
        cdef i64 rows = values.shape[0], count = child_orders.shape[0], status
        cdef Breeding breeding = Breeding(
            plan.seed, plan.generation, rows, plan.crossover_rate, plan.mutation_rate, self.model.tasks,
            &values[0], NULL,
        )
        cdef const i32 *genes = self.rows_of(orders, rows)
        cdef const i32 *cranes = self.rows_of(assignments, rows)
        cdef i32 *child_genes = <i32 *>self.rows_of(child_orders, count)
        cdef i32 *child_cranes = <i32 *>self.rows_of(child_assignments, count)
        require(0 <= first <= rows - count, "children beyond the population")
        require((cranes == NULL) == (child_cranes == NULL), "assignments for one generation only")
        if wheel is not None:
            require(wheel.shape[0] == rows, "a wheel of the wrong length")
            breeding.wheel = &wheel[0]
        with nogil:
            status = ycs_breed(&self.model, &breeding, genes, cranes, first, count, child_genes, child_cranes)
        allocated(status)

    def sweep(self, route, bint mirrored, i64 target, i32 width, double lean, u64 seed, Halt halt not None):
        cdef const i32[::1] tasks = self.own_order(route)
        cdef Outcome outcome
        cdef i64 status
        require(0 < width <= WIDEST_BEAM, "a beam width out of range")
        timing = self.outcome_for(&outcome, None)
        with nogil:
            status = ycs_sweep(&self.model, &tasks[0], mirrored, target, width, lean, seed, &halt.flag, &outcome)
        allocated(status)
        return timing if outcome.found else None, outcome.exhaustive != 0

    def dispatch(
        self, queue, i32 width, const double[::1] prices not None, double caution, i64 ceiling, guide,
        Halt halt not None,
    ):
        cdef const i32[::1] tasks = self.own_order(queue)
        cdef Outcome outcome
        cdef i64 status
        require(0 < width <= WIDEST_BEAM, "a beam width out of range")
        require(prices.shape[0] == self.model.tasks, "prices of the wrong length")
        cdef const i32[::1] order = tasks if guide is None else self.own_order(guide.order)
        cdef const i32 *path = &order[0]
        if guide is None:
            path = NULL
        timing = self.outcome_for(&outcome, None if guide is None else guide.assignment)
        with nogil:
            status = ycs_dispatch(
                &self.model, &tasks[0], width, &prices[0], caution, ceiling, path, &halt.flag, &outcome
            )
        allocated(status)
        return timing if outcome.found else None, outcome.exhaustive != 0

    def anneal(
        self, route, order, assignment, i64 target, i64 effort, i32 window, double temperature, u64 stream,
        Halt halt not None,
    ):
        cdef const i32[::1] tasks = self.own_order(route), genes = self.own_order(order)
        cdef Annealing annealing = Annealing(target, effort, window, temperature, stream)
        cdef Outcome outcome
        cdef i64 status
        require(window > 0 and temperature >= 0, "an empty window or a negative temperature")
        timing = self.outcome_for(&outcome, assignment)
        with nogil:
            status = ycs_anneal(&self.model, &tasks[0], &genes[0], &annealing, &halt.flag, &outcome)
        allocated(status)
        return timing, outcome.tried

    def rebalance(
        self, route, bint mirrored, assignment, i64 target, i64 effort, double temperature, u64 stream,
        Halt halt not None,
    ):
        cdef const i32[::1] tasks = self.own_order(route)
        cdef Annealing annealing = Annealing(target, effort, 0, temperature, stream)
        cdef Outcome outcome
        cdef i64 status
        require(temperature >= 0, "a negative temperature")
        _, crane = self.outcome_for(&outcome, assignment)
        with nogil:
            status = ycs_rebalance(&self.model, &tasks[0], mirrored, &annealing, &halt.flag, &outcome)
        allocated(status)
        return crane, outcome.tried
