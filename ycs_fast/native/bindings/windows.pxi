# Cutting a schedule into windows, searching them, and grafting what gains.

cdef extern from "kernels.h" nogil:
    enum:
        MOST_GENES, MOST_GRAFTED, MOST_ANNEALED, MOST_WINDOW_CRANES, MOST_HOLES, MIXES

    ctypedef struct Round:
        i32 genes, cranes, holes, features, effort, stride, kinds
        const float *setups

    ctypedef struct Aim:
        i64 typical
        double start_price, weight
        const void *steering
        const double *prices
        int drafting

    i32 mix_with(i32)
    i32 sheet_size(const Round *)
    int ycs_cut(const Model *, const Plan *, const Round *, const Aim *, i32, i32 *, i32 *)
    int ycs_graft(const Model *, Plan *, const Round *, const Aim *, const i32 *, i32, const void *, const i32 *)


cdef Round round_of(plan) except *:
    cdef Round own
    fill(&own, "Round", plan)
    require(0 < own.genes <= MOST_GENES and 0 < own.cranes <= MOST_WINDOW_CRANES, "too large a window")
    require(0 <= own.holes <= MOST_HOLES and 0 <= own.features < MIXES, "a round of an unknown kind")
    require(0 <= own.effort < 1 << 30 and 0 < own.stride <= MOST_GENES, "an effort out of range")
    own.features = mix_with(own.features)
    return own


@cython.final
cdef class Sheets:
    """Windows that `cut` has written out. Only it makes them, so their contents need no check."""

    cdef Round round
    cdef i32[:, ::1] numbers, windows
    cdef float[::1] setups

    def __cinit__(self, plan, i64 count):
        self.round = round_of(plan)
        if plan.setups is not None:
            require(0 < plan.kinds < 1 << 15 and plan.setups.shape == (plan.kinds + 1, plan.kinds), "wrong set-ups")
            self.setups = np.append(plan.setups, np.zeros(MAX_CRANES)).astype(np.float32)  # vectors read beyond it
            self.round.setups = &self.setups[0]
        require(0 < count * sheet_size(&self.round) < 1 << 30, "too many windows")
        self.numbers = np.zeros((count, sheet_size(&self.round)), dtype=INT32)
        self.windows = np.full((count, 1 + self.round.genes + self.round.cranes), -1, dtype=INT32)

    def copy_of_members(self):
        return np.array(self.windows[:, 1:])

    cdef own_chains(self, chains):
        own = np.array(chains, order="C")
        require(structs_in(own, "Chain", len(own)) != NULL, "no chains")
        require(own["window"].min() >= 0 and own["window"].max() < self.windows.shape[0], "a chain without a window")
        require(np.asarray(self.windows)[own["window"], 0].min() >= 0, "a window that was not cut")
        return own

    cdef check_proposals(self, const i32[:, ::1] proposals, i64 chains):
        require(proposals.shape[0] == chains and proposals.shape[1] == self.windows.shape[1] - 1, "wrong proposals")

    def search(self, InstructionSet lanes not None, bint by_beam, chains, i32 first, i32 last, Halt halt not None,
               i32[:, ::1] proposals not None):
        cdef Anneal *search = lanes.kernels.lookahead if by_beam else lanes.kernels.anneal
        own = self.own_chains(chains)
        cdef const void *given = structs_in(own, "Chain", len(own))
        require(bool(lanes) and 0 <= first <= last <= len(own), "chains out of range")
        require(by_beam or self.round.genes <= MOST_ANNEALED, "too long a window")
        self.check_proposals(proposals, len(own))
        with nogil:
            allocated(search(&self.round, &self.numbers[0, 0], given, first, last, &halt.flag, &proposals[0, 0]))


cdef Aim aim_of(Tables tables, aim) except *:
    cdef Aim own
    fill(&own, "Aim", aim)
    require(0 < own.typical < 1LL << 61 and own.weight > 0 and own.start_price > 0, "an aim out of range")
    own.prices = <const double *>address_of(aim.prices, np.float64, (tables.tasks,))
    own.steering = structs_in(aim.steering, "Steering", tables.tasks)
    require(own.steering != NULL, "no steering")
    return own


def cut(Tables tables not None, timing, aim, Sheets sheets not None, i64 first, lows, members):
    """Write the sheets from `first` on: for each window its lowest crane, and its tasks or -1."""
    cdef Aim own = aim_of(tables, aim)
    cdef i32[:, ::1] windows = np.full((len(lows), sheets.windows.shape[1]), -1, dtype=INT32)
    cdef i32 count = windows.shape[0], w, i, task
    cdef i32[::1] last_window = np.full(tables.tasks, -1, dtype=INT32)
    cdef OwnPlan mine = OwnPlan(tables, timing.crane, timing.start, timing.order)
    np.asarray(windows)[:, : 1 + sheets.round.genes] = np.column_stack([lows, members])
    require(0 <= first <= sheets.windows.shape[0] - count, "windows beyond the sheets")
    require(sheets.round.kinds == tables.model.terms.kinds, "the sheets of another problem")
    for w in range(count):
        require(0 <= windows[w, 0] <= tables.cranes - sheets.round.cranes, "cranes out of range")
        require(windows[w, 1] >= 0, "an empty window")
        for i in range(1, 1 + sheets.round.genes):
            task = windows[w, i]
            if task != -1:
                require(0 <= task < tables.tasks and last_window[task] != w and windows[w, i - 1] >= 0, "wrong tasks")
                require(0 <= mine.plan.crane[task] - windows[w, 0] < sheets.round.cranes, "a task on another crane")
                last_window[task] = w
    with nogil:
        allocated(ycs_cut(&tables.model, &mine.plan, &sheets.round, &own, count, &windows[0, 0],
                          &sheets.numbers[first, 0]))
    sheets.windows[first : first + count] = windows


def graft(Tables tables not None, timing, aim, Sheets sheets not None, chains, const i32[:, ::1] proposals not None):
    """Returns the cranes, the starts and some order of the tasks."""
    own_chains = sheets.own_chains(chains)
    cdef i32 count = len(own_chains)
    cdef const void *given = structs_in(own_chains, "Chain", count)
    cdef Aim own = aim_of(tables, aim)
    cdef OwnPlan mine = OwnPlan(tables, timing.crane, timing.start, timing.order)
    sheets.check_proposals(proposals, count)
    require(sheets.round.genes <= MOST_GRAFTED and not own.drafting, "too long a window")
    windows = np.asarray(sheets.windows)
    require(windows[:, 1:].max() < tables.tasks, "the sheets of another problem")
    require(windows[:, 0].max() + sheets.round.cranes <= tables.cranes, "the sheets of another problem")
    with nogil:
        allocated(ycs_graft(&tables.model, &mine.plan, &sheets.round, &own, &sheets.windows[0, 0], count, given,
                            &proposals[0, 0]))
    return mine.crane, mine.start, mine.order
