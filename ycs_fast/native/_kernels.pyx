# cython: language_level=3, boundscheck=False, wraparound=False
"""The door to the C kernels. It checks shapes and indexes, then lets go of the GIL."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport getenv
from libc.string cimport memcpy, memset

import numpy as np

ctypedef int i32
ctypedef long long i64
ctypedef unsigned long long u64

cdef extern from "kernels.h" nogil:
    enum:
        MAX_CRANES, NO_MEMORY, TABLE_HEAD, TABLE_COLUMNS, LINK_COLUMNS, RECORD
        MOST_GENES, MOST_GRAFTED, MOST_ANNEALED, MOST_WINDOW_CRANES, MOST_HOLES
        MOST_TO_PROVE, MOST_MOVES_TO_PROVE, MOST_TO_COVER, PRICES
        MEASURES, GUIDE_HEAD, GUIDE_COLUMNS, DAY_TILE, DOUBLE_KEYS, FLOAT_KEYS, SHORT_KEYS, ORDERS, BY_KEYS
        OFFERED, OBSERVED, NEW_DAY, NO_ACTION

    ctypedef struct Terms:
        i64 tasks, cranes, pairs, fixed

    ctypedef struct Model:
        Terms terms
        const i64 *wide
        const i32 *narrow
        const i32 *links

    ctypedef struct Record:
        i64 *tallies
        i32 *crane
        i64 *start
        i64 *hold
        i64 *breaks

    ctypedef struct Days:
        const void *arrival
        const void *length
        const void *pick
        i64 tile

    ctypedef struct Credit:
        const i32 *part_of
        const i64 *prices
        i64 *costs
        i64 parts

    ctypedef struct Play:
        const i64 *guide
        i64 rows
        i32 policy, key_kind
        const void *keys
        const i32 *assignments
        Days days
        const i32 *queues
        Record record
        Credit credit

    ctypedef struct Following:
        const i64 *scripts
        const i64 *firsts
        i64 plans, count
        Days days
        Record record

    ctypedef struct Stepping:
        i64 *memory
        const i64 *actions
        float *observations
        signed char *allowed
        i64 horizon
        float per_tick, per_weight

    ctypedef struct Coming:
        float slot

    ctypedef struct Working:
        float told

    ctypedef struct Stood:
        float slot

    ctypedef struct Pause:
        float slot

    ctypedef struct Prospect:
        const Coming *tasks
        const u64 *able
        const i32 *pairs
        const Working *cranes
        const Stood *stops
        const i32 *stop_cranes
        const Pause *pauses
        i32 task_count, pair_count, crane_count, stop_count, pause_count, effort
        float spacing, travel, travel_price, makespan_price, calm, heat
        u64 seed

    ctypedef struct Batch:
        const void *orders
        const i32 *assignments
        i64 *values
        i64 rows
        int gene_bytes, checked, partly
        Record record

    ctypedef struct Plan:
        i32 *crane
        i32 *order
        i64 *start
        i64 value

    ctypedef struct Breeding:
        u64 seed, generation
        i64 rows, crossover_rate, mutation_rate
        i32 tasks
        const i64 *wheel

    ctypedef struct Mixing:
        u64 seed, generation
        i64 elite, crossover_rate, mutation_rate
        i32 tasks

    ctypedef struct Round:
        i32 genes, cranes, holes, features, effort, stride
        u64 stream

    ctypedef struct Chain:
        i32 window, whole
        float dial

    ctypedef struct Aim:
        i64 typical, target
        double start_price, way_price, weight
        const double *prices
        int drafting

    ctypedef struct Outcome:
        int found, exhaustive
        i64 tried

    ctypedef struct Apportioning:
        i64 target, effort, leeway
        double blur
        u64 seed
        i32 width
        int mirrored, usual_leg, turns

    ctypedef struct RoutedTask:
        i64 head

    ctypedef struct RouteProblem:
        RoutedTask *visits
        i64 tasks, cranes, far, unit

    ctypedef int Evaluate(const Model *, const Batch *) noexcept nogil
    ctypedef int PlayRows(const Model *, const Play *) noexcept nogil
    ctypedef int Follow(const Model *, const Following *) noexcept nogil
    ctypedef i64 SortKeys(const void *, int, i64, i32, i32 *) noexcept nogil
    ctypedef int Anneal(const Round *, const i32 *, const Chain *, i32, i32, const i32 *, i32 *) noexcept nogil

    ctypedef struct LaneKernels:
        Evaluate *evaluate[2]
        PlayRows *play[2]
        Follow *follow[2]
        SortKeys *sort_keys
        Anneal *anneal
        Anneal *lookahead

    LaneKernels ycs_lane_kernels(const char *)
    i32 sheet_size(const Round *)
    int ycs_decode(const Model *, const i32 *, int, Plan *)
    void ycs_mix(const Mixing *, const unsigned short *, i64, i64, unsigned short *)
    i64 ycs_shift_cells(const Model *, int, int)
    i64 ycs_follow_cells(const Model *)
    i64 ycs_script_room(const Model *)
    i64 ycs_script(const Model *, Plan *, i64 *)
    i64 ycs_yard_cells(const Model *)
    void ycs_step_yards(const Model *, const Play *, const Stepping *)
    int ycs_foresee(const Prospect *, i32 *)
    void ycs_shuffle(u64, i64, i64, i32, i32 *)
    int ycs_breed(const Breeding *, const i32 *, i64, i64, i32 *)
    int ycs_time(const Model *, const i32 *, const i32 *, Plan *)
    int ycs_settle(const Model *, int, i64, Plan *, double *)
    int ycs_dispatch(const Model *, double, int, Plan *)
    int ycs_cut(const Model *, const Plan *, const Round *, const Aim *, i32, i32 *, i32 *)
    int ycs_graft(const Model *, Plan *, const Round *, const Aim *, const i32 *, i32, const Chain *, const i32 *)
    int ycs_sweep(const Model *, const i32 *, int, i64, i32, double, u64, const i32 *, Plan *, Outcome *)
    int ycs_apportion(const Model *, const i32 *, const Apportioning *, const i32 *, Plan *, Outcome *)
    int ycs_prove(const Model *, i64, const i32 *, Plan *, Outcome *)
    int ycs_prove_moves(const Model *, i64, const i32 *, Plan *, Outcome *)
    int ycs_cover(const Model *, const i32 *, int, i64, i64, const i32 *, Plan *, Outcome *)
    int ycs_price_routes(const RouteProblem *, i64, const i32 *, i64 *)

cdef i32 WIDEST_BEAM = 1 << 24


cdef require(bint condition, str what):
    if not condition:
        raise ValueError(f"a kernel was given {what}")


cdef allocated(i64 status):
    if status == NO_MEMORY:
        raise MemoryError("a kernel could not get its working memory")


cdef void *address_of(array, dtype, tuple shape, bint written=False) except? NULL:
    """NULL for None, and for an empty array. The caller keeps the array alive."""
    cdef Py_buffer view
    if array is None:
        return NULL
    require(array.dtype == dtype and array.shape == shape and array.flags.aligned, "an array of the wrong kind")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | (PyBUF_WRITABLE if written else 0))
    cdef void *address = view.buf if view.len else NULL
    PyBuffer_Release(&view)
    return address


cdef class Halt:
    """A flag that ends the searches which watch it."""

    cdef i32 flag

    def set(self):
        self.flag = 1

    def clear(self):
        self.flag = 0

    def is_set(self):
        return self.flag != 0


cdef class InstructionSet:
    """The kernels that are compiled for one instruction set."""

    cdef LaneKernels kernels

    def __cinit__(self, str name not None):
        self.kernels = ycs_lane_kernels(name.encode())

    def __bool__(self):
        return self.kernels.anneal != NULL

    def sort_keys(self, keys, i32[:, ::1] orders not None):
        """Returns whether there was a NaN."""
        cdef bint is_double = keys.itemsize == 8
        cdef i64 rows = orders.shape[0], tasks = orders.shape[1], unknown
        cdef const void *given = address_of(keys, np.float64 if is_double else np.float32, (rows, tasks))
        require(bool(self) and 0 < tasks < 1 << 20 and rows > 0, "no keys to sort")
        with nogil:
            unknown = self.kernels.sort_keys(given, is_double, rows, tasks, &orders[0, 0])
        allocated(unknown)
        return unknown > 0


def forced_instruction_set():
    """Each call asks for this, and os.environ is slow to say that it has no such name."""
    cdef const char *name = getenv("YCS_FAST_SIMD")
    return name.decode("utf-8", "replace").strip().lower() if name else ""


def price_routes(visits, i64 cranes, i64 far, i64 unit, i64 effort, Halt halt not None, i64[::1] state not None):
    cdef i64[:, ::1] own = np.array(visits, dtype=np.int64, order="C")
    cdef RouteProblem problem = RouteProblem(<RoutedTask *>&own[0, 0], own.shape[0], cranes, far, unit)
    cdef int status
    require(own.shape[1] * sizeof(i64) == sizeof(RoutedTask) and 0 < problem.tasks < 1 << 21, "visits of the wrong shape")
    require(state.shape[0] == PRICES + 2 * problem.tasks and 0 < cranes <= MAX_CRANES, "prices of the wrong length")
    require(np.min(own) >= 0 and np.max(own) < 1LL << 60 and np.min(state) >= 0, "visits out of range")
    with nogil:
        status = ycs_price_routes(&problem, effort, &halt.flag, &state[0])
    allocated(status)


cdef void *rows_of(array, size_t size) except? NULL:
    return address_of(array, np.float32, (len(array), size // sizeof(float)))


def foresee(prospect, genes):
    """Returns better genes: rows of a task and its crane."""
    own, pairs, owners = (np.array(each, np.int32, order="C") for each in (genes, prospect.pairs, prospect.stop_cranes))
    cdef i32 tasks = len(prospect.tasks), cranes = len(prospect.cranes), stops = len(prospect.stops)
    cdef i32 *found = <i32 *>address_of(own, np.int32, (tasks, 2), True)
    cdef int status
    require(tasks > 0 and 0 < cranes <= MAX_CRANES and (np.sort(own[:, 0]) == np.arange(tasks)).all(), "wrong genes")
    for indexes, count in ((own[:, 1], cranes), (pairs, tasks), (owners, cranes)):
        require(not indexes.size or 0 <= indexes.min() <= indexes.max() < count, "indexes out of range")
    cdef Prospect given = Prospect(
        <const Coming *>rows_of(prospect.tasks, sizeof(Coming)),
        <const u64 *>address_of(prospect.able, np.uint64, (tasks,)),
        <const i32 *>address_of(pairs, np.int32, (len(pairs), 2)),
        <const Working *>rows_of(prospect.cranes, sizeof(Working)),
        <const Stood *>rows_of(prospect.stops, sizeof(Stood)),
        <const i32 *>address_of(owners, np.int32, (stops,)), <const Pause *>rows_of(prospect.pauses, sizeof(Pause)),
        tasks, len(pairs), cranes, stops, len(prospect.pauses), prospect.effort, prospect.spacing, prospect.travel,
        prospect.travel_price, prospect.makespan_price, prospect.calm, prospect.heat, prospect.seed,
    )
    require(given.able != NULL, "no cranes for the tasks")
    with nogil:
        status = ycs_foresee(&given, found)
    allocated(status)
    return own


cdef Round round_of(plan, i64 cranes) except *:
    cdef Round own = Round(plan.genes, plan.cranes, plan.holes, plan.features, plan.effort, plan.stride, plan.stream)
    require(0 < own.genes <= MOST_GENES and 0 < own.cranes <= min(cranes, MOST_WINDOW_CRANES), "too large a window")
    require(0 <= own.holes <= MOST_HOLES and 0 <= own.features < 8, "a round of an unknown kind")
    require(0 <= own.effort < 1 << 30 and 0 < own.stride <= MOST_GENES, "an effort out of range")
    return own


@cython.final
cdef class Sheets:
    """Windows that `Kernels.cut` has written out. Only it makes them, so their contents need no check."""

    cdef Round round
    cdef i32[:, ::1] numbers, windows

    def __cinit__(self, plan, i64 count):
        self.round = round_of(plan, MAX_CRANES)
        require(0 < count * sheet_size(&self.round) < 1 << 30, "too many windows")
        self.numbers = np.zeros((count, sheet_size(&self.round)), dtype=np.int32)
        self.windows = np.full((count, 1 + self.round.genes + self.round.cranes), -1, dtype=np.int32)

    def copy_of_members(self):
        return np.array(self.windows[:, 1:])

    cdef i32[:, ::1] own_chains(self, chains):
        own = np.array(chains, dtype=np.int32, order="C")
        require(own.ndim == 2 and own.shape[0] and own.shape[1] * sizeof(i32) == sizeof(Chain), "no chains")
        require(own[:, 0].min() >= 0 and own[:, 0].max() < self.windows.shape[0], "a chain without a window")
        require(np.asarray(self.windows)[own[:, 0], 0].min() >= 0, "a window that was not cut")
        return own

    cdef check_proposals(self, const i32[:, ::1] proposals, i64 chains):
        require(proposals.shape[0] == chains and proposals.shape[1] == self.windows.shape[1] - 1, "wrong proposals")

    def search(self, InstructionSet lanes not None, bint by_beam, chains, i32 first, i32 last, Halt halt not None,
               i32[:, ::1] proposals not None):
        cdef Anneal *search = lanes.kernels.lookahead if by_beam else lanes.kernels.anneal
        cdef const i32[:, ::1] own = self.own_chains(chains)
        cdef int status
        require(bool(lanes) and 0 <= first <= last <= own.shape[0], "chains out of range")
        require(by_beam or self.round.genes <= MOST_ANNEALED, "too long a window")
        self.check_proposals(proposals, own.shape[0])
        with nogil:
            status = search(
                &self.round, &self.numbers[0, 0], <const Chain *>&own[0, 0], first, last, &halt.flag, &proposals[0, 0]
            )
        allocated(status)


@cython.final
cdef class Scripts:
    """Plans as they are followed. Only `Kernels.script` makes them, so their contents need no check."""

    cdef i64[::1] numbers, firsts
    cdef object owner

    def copies(self):
        return np.array(self.numbers), np.array(self.firsts)


@cython.final
cdef class Kernels:
    """The kernels, bound to the tables of one problem. A schedule goes in and out as (value, crane, start, order)."""

    cdef Model model
    cdef i64 tasks
    cdef const i64[::1] wide
    cdef const i32[::1] narrow, links

    def __cinit__(self, tables):
        cdef const i64[::1] terms = tables.terms
        require(terms.shape[0] * sizeof(i64) == sizeof(Terms), "terms of the wrong length")
        memcpy(&self.model.terms, &terms[0], sizeof(Terms))
        self.wide, self.links, self.tasks = tables.wide, tables.links, self.model.terms.tasks
        require(self.tasks > 0 and 0 < self.model.terms.cranes <= MAX_CRANES, "no tasks, or too many cranes")
        require(
            self.wide.shape[0] == TABLE_HEAD + TABLE_COLUMNS * self.tasks + RECORD * self.model.terms.fixed
            and self.links.shape[0] == LINK_COLUMNS * self.tasks + 2 + 2 * self.model.terms.pairs,
            "a table of the wrong length",
        )
        self.model.wide, self.model.links = &self.wide[0], &self.links[0]
        if tables.narrow is not None:
            self.narrow = tables.narrow
            require(self.narrow.shape[0] == self.wide.shape[0], "a table of the wrong length")
            self.model.narrow = &self.narrow[0]

    cdef own_order(self, order):
        """A private copy, so that nobody can change it between the check and its use."""
        own = np.array(order, dtype=np.int32)
        cdef const i32[::1] genes = own
        cdef unsigned char[::1] met = bytearray(self.tasks)
        cdef i64 i
        require(genes.shape[0] == self.tasks, "an order of the wrong length")
        for i in range(self.tasks):
            require(0 <= genes[i] < self.tasks and not met[genes[i]], "an order that is no permutation")
            met[genes[i]] = True
        return own

    cdef tuple own_plan(self, Plan *plan, crane=None, start=None, order=None):
        crane = np.zeros(self.tasks, dtype=np.int32) if crane is None else np.array(crane, dtype=np.int32)
        start = np.zeros(self.tasks, dtype=np.int64) if start is None else np.array(start, dtype=np.int64)
        order = np.zeros(self.tasks, dtype=np.int32) if order is None else self.own_order(order)
        cdef i32[::1] cranes = crane, tasks = order
        cdef i64[::1] starts = start
        cdef i64 i
        require(cranes.shape[0] == starts.shape[0] == self.tasks, "a schedule of the wrong length")
        for i in range(self.tasks):
            require(0 <= cranes[i] < self.model.terms.cranes and 0 <= starts[i] < 1LL << 62, "a schedule out of range")
        plan[0] = Plan(&cranes[0], &tasks[0], &starts[0], 0)
        return crane, start, order

    cdef check_rows(self, i64 rows, i64 columns, i64 wanted):
        require(rows == wanted and columns == self.tasks, "an array of the wrong shape")

    cdef Record record_of(self, record, i64 rows) except *:
        if record is None:
            return Record(NULL, NULL, NULL, NULL, NULL)
        require((record.crane is None) == (record.start is None), "starts without cranes")
        return Record(
            <i64 *>address_of(record.tallies, np.int64, (rows, MEASURES), True),
            <i32 *>address_of(record.crane, np.int32, (rows, self.tasks), True),
            <i64 *>address_of(record.start, np.int64, (rows, self.tasks), True),
            <i64 *>address_of(record.hold, np.int64, (rows, self.tasks), True),
            <i64 *>address_of(record.breaks, np.int64, (rows, self.model.terms.fixed), True),
        )

    cdef Days days_of(self, days, i64 count) except *:
        dtype, shape = np.int32 if self.model.narrow else np.int64, (-(-count // DAY_TILE), self.tasks, DAY_TILE)
        require(count > 0 and all(times is not None for times in days[:3]), "no days")
        return Days(
            address_of(days.arrival, dtype, shape), address_of(days.length, dtype, shape),
            address_of(days.pick, dtype, shape), DAY_TILE,
        )

    cdef Play play_of(self, guide, record, i64 rows) except *:
        cdef Play play
        memset(&play, 0, sizeof(play))
        play.guide = <const i64 *>address_of(guide, np.int64, (GUIDE_HEAD + GUIDE_COLUMNS * self.tasks,))
        play.rows, play.record = rows, self.record_of(record, rows)
        require(play.guide != NULL and play.record.tallies != NULL, "no guide, or no room for the tallies")
        return play

    cdef run_play(self, InstructionSet lanes, const Play *play):
        cdef int status
        require(bool(lanes), "an instruction set that is not here")
        with nogil:
            status = lanes.kernels.play[not self.model.narrow](&self.model, play)
        allocated(status)

    def play_keys(self, InstructionSet lanes not None, guide, keys not None, assignments, record, credit=None):
        """The type of `keys` tells what they are: floats, levels of 16 bits, or in int32 permutations."""
        cdef Play play = self.play_of(guide, record, len(keys))
        shape = (play.rows, self.tasks)
        play.key_kind = {"f8": DOUBLE_KEYS, "f4": FLOAT_KEYS, "u2": SHORT_KEYS, "i4": ORDERS}[keys.dtype.str[1:]]
        play.keys = address_of(keys, keys.dtype.newbyteorder("="), shape)
        play.assignments = <const i32 *>address_of(assignments, np.int32, shape)
        if credit is not None:
            part_of, parts = np.array(credit.part_of), credit.costs.shape[1]
            require(0 <= part_of.min() <= part_of.max() < parts and credit.prices is not None, "parts out of range")
            play.credit = Credit(
                <const i32 *>address_of(part_of, np.int32, (self.tasks,)),
                <const i64 *>address_of(credit.prices, np.int64, (MEASURES,)),
                <i64 *>address_of(credit.costs, np.int64, (play.rows, parts), True), parts,
            )
        self.run_play(lanes, &play)

    def play_rule(self, InstructionSet lanes not None, guide, int policy, days, queues not None, record):
        cdef Play play = self.play_of(guide, record, len(queues))
        require(policy != BY_KEYS, "a rule that does not exist")
        play.policy, play.days = policy, self.days_of(days, play.rows)
        play.queues = <const i32 *>address_of(queues, np.int32, (play.rows, self.tasks))
        self.run_play(lanes, &play)

    def cells(self, bint keyed, bint assigned):
        return ycs_shift_cells(&self.model, keyed, assigned)

    def cells_to_follow(self):
        return ycs_follow_cells(&self.model)

    def script(self, cranes, starts):
        """Of a feasible plan in each row."""
        cdef Scripts scripts = Scripts.__new__(Scripts)
        cdef i64[::1] room = np.empty(ycs_script_room(&self.model), np.int64)
        cdef Plan plan
        cdef i64 length
        parts, order = [], np.arange(self.tasks)
        for crane, start in zip(cranes, starts):
            _kept = self.own_plan(&plan, crane, start, order)
            with nogil:
                length = ycs_script(&self.model, &plan, &room[0])
            allocated(length)
            require(length > 0, "a plan that cannot be followed")
            parts.append(np.array(room[:length]))
        scripts.owner, scripts.numbers = self, np.concatenate(parts)
        scripts.firsts = np.cumsum([0] + [len(part) for part in parts], dtype=np.int64)[: len(parts)]
        return scripts

    def follow(self, InstructionSet lanes not None, Scripts scripts not None, days, i64 count, record):
        require(bool(lanes) and scripts.owner is self, "the scripts of another problem")
        cdef i64 plans = scripts.firsts.shape[0]
        cdef Following following = Following(
            &scripts.numbers[0], &scripts.firsts[0], plans, count, self.days_of(days, count),
            self.record_of(record, plans * count),
        )
        cdef int status
        require(following.record.tallies != NULL, "no room for the tallies")
        with nogil:
            status = lanes.kernels.follow[not self.model.narrow](&self.model, &following)
        allocated(status)

    def evaluate(
        self, InstructionSet lanes not None, orders, const i32[:, ::1] assignments, bint checked,
        i64[::1] values not None, bint partly=False, record=None,
    ):
        """Returns the least value, which shows whether a row was wrong."""
        cdef const i32[:, ::1] narrow
        cdef const i64[:, ::1] wide
        cdef Evaluate *evaluate = lanes.kernels.evaluate[not self.model.narrow]
        cdef Record own = self.record_of(record, values.shape[0])
        cdef Batch batch = Batch(NULL, NULL, &values[0], values.shape[0], orders.itemsize, checked, partly, own)
        cdef i64 least = 0, row
        cdef int status
        require(evaluate != NULL, "an instruction set that is not here")
        if batch.gene_bytes == sizeof(i64):
            wide = orders
            self.check_rows(wide.shape[0], wide.shape[1], batch.rows)
            batch.orders = &wide[0, 0]
        else:
            narrow = orders
            self.check_rows(narrow.shape[0], narrow.shape[1], batch.rows)
            batch.orders = &narrow[0, 0]
        if assignments is not None:
            self.check_rows(assignments.shape[0], assignments.shape[1], batch.rows)
            batch.assignments = &assignments[0, 0]
        with nogil:
            status = evaluate(&self.model, &batch)
            for row in range(batch.rows):
                least = min(least, values[row])
        allocated(status)
        return least

    def decode(self, row, assignment):
        cdef const i32[::1] genes = self.own_order(row)
        cdef bint assigned = assignment is not None
        cdef Plan plan
        cdef int status
        arrays = self.own_plan(&plan, np.maximum(assignment, 0) if assigned else None)
        if assigned:
            arrays[0][np.asarray(assignment) < 0] = -1
        with nogil:
            status = ycs_decode(&self.model, &genes[0], assigned, &plan)
        allocated(status)
        return (plan.value, *arrays)

    def shuffle(self, u64 seed, i64 first, i32[:, ::1] orders not None):
        self.check_rows(0, orders.shape[1], 0)
        with nogil:
            ycs_shuffle(seed, first, orders.shape[0], self.tasks, &orders[0, 0])

    def breed(self, draws, const i64[::1] wheel not None, const i32[:, ::1] orders not None, i64 first,
              i32[:, ::1] children not None):
        cdef i64 rows = wheel.shape[0], count = children.shape[0]
        cdef Breeding breeding = Breeding(
            draws.seed, draws.generation, rows, draws.crossover_rate, draws.mutation_rate, self.tasks, &wheel[0]
        )
        cdef int status
        self.check_rows(orders.shape[0], orders.shape[1], rows)
        self.check_rows(count, children.shape[1], count)
        require(0 <= first <= rows - count, "children beyond the population")
        with nogil:
            status = ycs_breed(&breeding, &orders[0, 0], first, count, &children[0, 0])
        allocated(status)

    def mix(self, draws, const unsigned short[:, ::1] elite not None, i64 first,
            unsigned short[:, ::1] children not None):
        cdef Mixing mixing = Mixing(
            draws.seed, draws.generation, elite.shape[0], draws.crossover_rate, draws.mutation_rate, self.tasks
        )
        require(mixing.elite > 0 and elite.shape[1] == children.shape[1] == self.tasks, "an array of the wrong shape")
        with nogil:
            ycs_mix(&mixing, &elite[0, 0], first, children.shape[0], &children[0, 0])

    def time(self, row, assignment, const i32[::1] strip_of not None):
        cdef const i32[::1] genes = self.own_order(row)
        cdef Plan plan
        cdef int status
        arrays = self.own_plan(&plan, assignment)
        require(strip_of.shape[0] == self.model.terms.cranes, "strips of the wrong length")
        with nogil:
            status = ycs_time(&self.model, &genes[0], &strip_of[0], &plan)
        allocated(status)
        return (plan.value, *arrays)

    def settle(self, crane, start, order, bint compact, i64 typical, double[::1] prices):
        cdef Plan plan
        cdef double *wanted = NULL
        cdef int status
        arrays = self.own_plan(&plan, crane, start, order)
        if prices is not None:
            self.check_rows(0, prices.shape[0], 0)
            wanted = &prices[0]
        with nogil:
            status = ycs_settle(&self.model, compact, typical, &plan, wanted)
        allocated(status)
        return (plan.value, *arrays)

    def dispatch(self, assignment, double way_factor, bint by_due):
        cdef Plan plan
        cdef int status
        arrays = self.own_plan(&plan, assignment)
        with nogil:
            status = ycs_dispatch(&self.model, way_factor, by_due, &plan)
        allocated(status)
        return (plan.value, *arrays)

    cdef Aim aim_of(self, aim) except *:
        cdef const double[::1] prices = aim.prices
        cdef Aim own = Aim(aim.typical, aim.target, aim.start_price, aim.way_price, aim.weight, NULL, aim.drafting)
        require(0 < own.typical < 1LL << 61 and own.weight > 0 and own.start_price > 0, "an aim out of range")
        if prices is not None:
            self.check_rows(0, prices.shape[0], 0)
            own.prices = &prices[0]
        return own

    def cut(self, timing, aim, Sheets sheets not None, i64 first, lows, members):
        """Write the sheets from `first` on: for each window its lowest crane, and its tasks or -1."""
        cdef Plan plan
        cdef Aim own = self.aim_of(aim)
        cdef i32[:, ::1] windows = np.full((len(lows), sheets.windows.shape[1]), -1, dtype=np.int32)
        cdef i32 count = windows.shape[0], w, i, task
        cdef i32[::1] last_window = np.full(self.tasks, -1, dtype=np.int32)
        cdef int status
        _kept = self.own_plan(&plan, timing.crane, timing.start, timing.order)
        np.asarray(windows)[:, : 1 + sheets.round.genes] = np.column_stack([lows, members])
        require(0 <= first <= sheets.windows.shape[0] - count, "windows beyond the sheets")
        for w in range(count):
            require(0 <= windows[w, 0] <= self.model.terms.cranes - sheets.round.cranes, "cranes out of range")
            require(windows[w, 1] >= 0, "an empty window")
            for i in range(1, 1 + sheets.round.genes):
                task = windows[w, i]
                if task != -1:
                    require(0 <= task < self.tasks and last_window[task] != w and windows[w, i - 1] >= 0, "wrong tasks")
                    require(0 <= plan.crane[task] - windows[w, 0] < sheets.round.cranes, "a task on another crane")
                    last_window[task] = w
        with nogil:
            status = ycs_cut(&self.model, &plan, &sheets.round, &own, count, &windows[0, 0], &sheets.numbers[first, 0])
        allocated(status)
        sheets.windows[first : first + count] = windows

    def graft(self, timing, aim, Sheets sheets not None, chains, const i32[:, ::1] proposals not None):
        """Returns the cranes, the starts and some order of the tasks."""
        cdef const i32[:, ::1] own_chains = sheets.own_chains(chains)
        cdef Aim own = self.aim_of(aim)
        cdef Plan plan
        cdef int status
        arrays = self.own_plan(&plan, timing.crane, timing.start, timing.order)
        sheets.check_proposals(proposals, own_chains.shape[0])
        require(sheets.round.genes <= MOST_GRAFTED and not own.drafting, "too long a window")
        windows = np.asarray(sheets.windows)
        require(windows[:, 1:].max() < self.tasks, "the sheets of another problem")
        require(windows[:, 0].max() + sheets.round.cranes <= self.model.terms.cranes, "the sheets of another problem")
        with nogil:
            status = ycs_graft(
                &self.model, &plan, &sheets.round, &own, &sheets.windows[0, 0], own_chains.shape[0],
                <const Chain *>&own_chains[0, 0], &proposals[0, 0],
            )
        allocated(status)
        return arrays

    def sweep(self, route, bint mirrored, i64 target, i32 width, double rear_bias, u64 seed, Halt halt not None):
        """Returns the cranes and starts if it found any, whether it had room for all states, and how many it had."""
        cdef const i32[::1] tasks = self.own_order(route)
        cdef Outcome outcome = Outcome(False, False, 0)
        cdef Plan plan
        cdef int status
        require(0 < width <= WIDEST_BEAM, "a beam width out of range")
        arrays = self.own_plan(&plan)
        with nogil:
            status = ycs_sweep(&self.model, &tasks[0], mirrored, target, width, rear_bias, seed, &halt.flag, &plan, &outcome)
        allocated(status)
        return arrays[:2] if outcome.found else None, outcome.exhaustive != 0, outcome.tried

    def apportion(self, route, aim, Halt halt not None):
        """Returns the cranes and starts if it met the target, whether it had room for all states, and its steps."""
        cdef const i32[::1] tasks = self.own_order(route)
        cdef Apportioning own = aim._asdict()
        cdef Outcome outcome = Outcome(False, False, 0)
        cdef Plan plan
        cdef int status
        require(0 < own.width <= WIDEST_BEAM, "a beam width out of range")
        require(own.usual_leg in (0, 1), "a tour has two legs")
        arrays = self.own_plan(&plan)
        with nogil:
            status = ycs_apportion(&self.model, &tasks[0], &own, &halt.flag, &plan, &outcome)
        allocated(status)
        return arrays[:2] if outcome.found else None, outcome.exhaustive != 0, outcome.tried

    def prove(self, bint moves, i64 ceiling, i64 effort, Halt halt not None):
        """Returns the cranes and starts of a schedule below the ceiling if it found one, and whether it saw all."""
        cdef Outcome outcome = Outcome(False, False, 0)
        cdef Plan plan
        cdef int status
        most = MOST_MOVES_TO_PROVE if moves else MOST_TO_PROVE
        require(self.tasks <= most and effort >= 0, "too many tasks to prove")
        arrays = self.own_plan(&plan)
        plan.value = ceiling
        with nogil:
            if moves:
                status = ycs_prove_moves(&self.model, effort, &halt.flag, &plan, &outcome)
            else:
                status = ycs_prove(&self.model, effort, &halt.flag, &plan, &outcome)
        allocated(status)
        return arrays[:2] if outcome.found else None, outcome.exhaustive != 0

    def cover(self, route, bint mirrored, i64 target, i64 effort, Halt halt not None):
        """Returns the cranes and starts if it found any, and whether it has shown that there are none."""
        cdef const i32[::1] tasks = self.own_order(route)
        cdef Outcome outcome = Outcome(False, False, 0)
        cdef Plan plan
        cdef int status
        require(effort == 0 or (effort > 0 and self.tasks <= MOST_TO_COVER), "too many tasks to cover")
        arrays = self.own_plan(&plan)
        with nogil:
            status = ycs_cover(&self.model, &tasks[0], mirrored, target, effort, &halt.flag, &plan, &outcome)
        allocated(status)
        return arrays[:2] if outcome.found else None, outcome.exhaustive != 0


@cython.final
cdef class Yards:
    """Days in the middle of being played. Their state is private, and it keeps the GIL, so nothing can spoil it."""

    cdef Kernels kernels
    cdef i64[::1] memory
    cdef object guide, begun

    def __cinit__(self, Kernels kernels not None, guide, i64 count):
        require(0 < count < 1 << 31, "no yards")
        self.kernels, self.guide, self.begun = kernels, np.array(guide), np.zeros(count, bool)
        self.memory = np.zeros(count * ycs_yard_cells(&kernels.model), np.int64)

    def step(self, actions, days, queues not None, record, scales, observations not None, allowed not None):
        """`scales` are the horizon, and what a tick and a unit of weight count as in an observation."""
        own, count = np.array(actions, np.int64), len(self.begun)
        cdef Play play = self.kernels.play_of(self.guide, record, count)
        cdef Stepping stepping = Stepping(
            &self.memory[0], <const i64 *>address_of(own, np.int64, (count,)),
            <float *>address_of(observations, np.float32, (count, OFFERED + 1, OBSERVED), True),
            <signed char *>address_of(allowed, np.int8, (count, OFFERED + 1), True), scales[0], scales[1], scales[2],
        )
        shape = (count, self.kernels.tasks)
        require(all(times is not None for times in days[:3]), "no days")
        play.days = Days(
            address_of(days.arrival, np.int64, shape), address_of(days.length, np.int64, shape),
            address_of(days.pick, np.int64, shape), 1,
        )
        play.queues = <const i32 *>address_of(queues, np.int32, shape)
        require((self.begun | (own == NEW_DAY) | (own == NO_ACTION)).all(), "an action before the day began")
        self.begun |= own == NEW_DAY
        ycs_step_yards(&self.kernels.model, &play, &stepping)
