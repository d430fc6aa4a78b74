# What all kernels are given: a problem's tables, an instruction set, a schedule, and a flag to stop.

cdef extern from "kernels.h" nogil:
    enum:
        MAX_CRANES, MEASURES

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

    ctypedef struct Plan:
        i32 *crane
        i32 *order
        i64 *start
        i64 value

    ctypedef struct Outcome:
        int found, exhaustive
        i64 tried

    ctypedef int Evaluate(const Model *, const void *) noexcept nogil
    ctypedef int PlayRows(const Model *, const void *) noexcept nogil
    ctypedef int PlayScored(const Model *, const void *) noexcept nogil
    ctypedef int Follow(const Model *, const void *) noexcept nogil
    ctypedef i64 SortKeys(const void *, int, i64, i32, i32 *) noexcept nogil
    ctypedef int Anneal(const void *, const i32 *, const void *, i32, i32, const i32 *, i32 *) noexcept nogil
    ctypedef int Foresee(const Model *, const void *, i32 *, i64 *) noexcept nogil

    ctypedef struct LaneKernels:
        Evaluate *evaluate[2]
        PlayRows *play[2]
        Follow *follow[2]
        SortKeys *sort_keys
        Anneal *anneal
        Anneal *lookahead
        Foresee *foresee
        PlayScored *play_scored

    LaneKernels ycs_lane_kernels(const char *)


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


def forced_instruction_set():
    """Each call asks for this, and os.environ is slow to say that it has no such name."""
    cdef const char *name = getenv("YCS_FAST_SIMD")
    return name.decode("utf-8", "replace").strip().lower() if name else ""


@cython.final
cdef class Tables:
    """One problem as the kernels read it. A schedule goes in and out as (value, crane, start, order)."""

    cdef Model model
    cdef readonly i64 tasks, cranes, features, guide_length, origin
    cdef readonly object terms, wide, narrow, links, narrowest

    def __cinit__(self, terms not None, wide not None, narrow, links not None):
        """`narrow` is None unless 32 bits are proven to be enough."""
        memcpy(&self.model.terms, structs_in(terms, "Terms", 1), sizeof(Terms))
        self.tasks, self.cranes, self.features = terms[["tasks", "cranes", "features"]].item()
        require(self.tasks > 0 and 0 < self.cranes <= MAX_CRANES, "no tasks, or too many cranes")
        table, linked, self.guide_length = [sum(parts_of(name, terms).values()) for name in ("table", "links", "guide")]
        self.model.wide = <const i64 *>address_of(wide, INT64, (table,))
        self.model.narrow = <const i32 *>address_of(narrow, INT32, (table,))
        self.model.links = <const i32 *>address_of(links, INT32, (linked,))
        self.terms, self.wide, self.narrow, self.links = terms, wide, narrow, links
        self.origin = 0 if narrow is None else terms["origin"].item()  # the time that the narrowest counts as 0
        self.narrowest = wide if narrow is None else narrow

    cdef own_order(self, order):
        """A private copy, so that nobody can change it between the check and its use."""
        own = np.array(order, dtype=INT32)
        cdef const i32[::1] genes = own
        cdef unsigned char[::1] met = bytearray(self.tasks)
        cdef i64 i
        require(genes.shape[0] == self.tasks, "an order of the wrong length")
        for i in range(self.tasks):
            require(0 <= genes[i] < self.tasks and not met[genes[i]], "an order that is no permutation")
            met[genes[i]] = True
        return own

    cdef check_rows(self, i64 rows, i64 columns, i64 wanted):
        require(rows == wanted and columns == self.tasks, "an array of the wrong shape")

    cdef Record record_of(self, record, i64 rows) except *:
        if record is None:
            return Record(NULL, NULL, NULL, NULL, NULL)
        require((record.crane is None) == (record.start is None), "starts without cranes")
        return Record(
            <i64 *>address_of(record.tallies, INT64, (rows, MEASURES), True),
            <i32 *>address_of(record.crane, INT32, (rows, self.tasks), True),
            <i64 *>address_of(record.start, INT64, (rows, self.tasks), True),
            <i64 *>address_of(record.hold, INT64, (rows, self.tasks), True),
            <i64 *>address_of(record.breaks, INT64, (rows, self.model.terms.fixed), True),
        )


@cython.final
cdef class OwnPlan:
    """A private copy of a schedule, or a blank one, for a kernel to read and write."""

    cdef Plan plan
    cdef Outcome outcome
    cdef object crane, start, order

    def __cinit__(self, Tables tables not None, crane=None, start=None, order=None):
        self.crane = np.zeros(tables.tasks, INT32) if crane is None else np.array(crane, INT32)
        self.start = np.zeros(tables.tasks, INT64) if start is None else np.array(start, INT64)
        self.order = np.zeros(tables.tasks, INT32) if order is None else tables.own_order(order)
        cdef i32[::1] cranes = self.crane, tasks = self.order
        cdef i64[::1] starts = self.start
        cdef i64 i
        require(cranes.shape[0] == starts.shape[0] == tables.tasks, "a schedule of the wrong length")
        for i in range(tables.tasks):
            require(0 <= cranes[i] < tables.cranes and 0 <= starts[i] < 1LL << 62, "a schedule out of range")
        self.plan = Plan(&cranes[0], &tasks[0], &starts[0], 0)

    cdef tuple timing(self):
        return self.plan.value, self.crane, self.start, self.order

    cdef tuple answer(self):
        """Of a search that may fail: its cranes and starts or None, whether it left nothing out, and its tries."""
        found = (self.crane, self.start) if self.outcome.found else None
        return found, self.outcome.exhaustive != 0, self.outcome.tried
