# Shifts that are played in order of time: by keys, by a rule, after a plan, or step by step.

cdef extern from "kernels.h" nogil:
    enum:
        DAY_TILE, DOUBLE_KEYS, FLOAT_KEYS, SHORT_KEYS, ORDERS, BY_KEYS, OFFERED, OBSERVED, NEW_DAY, NO_ACTION

    ctypedef struct Days:
        const void *arrival
        const void *length
        const void *pick
        i64 tile

    ctypedef struct Credit:
        const i32 *part_of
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
        int *clipped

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
        i64 *accrued
        i64 horizon
        float per_tick, per_weight

    i64 ycs_shift_cells(const Model *, int, int)
    i64 ycs_follow_cells(const Model *)
    i64 ycs_script_room(const Model *)
    i64 ycs_script(const Model *, Plan *, i64 *)
    i64 ycs_yard_cells(const Model *)
    void ycs_step_yards(const Model *, const Play *, const Stepping *)


@cython.final
cdef class Scripts:
    """Plans as they are followed. Only `script` makes them, so their contents need no check."""

    cdef i64[::1] numbers, firsts
    cdef object owner

    def copies(self):
        return np.array(self.numbers), np.array(self.firsts)


def key_kind(dtype):
    """The type of a row tells what it holds: floats, levels of 16 bits, or in int32 a permutation."""
    return {"f8": DOUBLE_KEYS, "f4": FLOAT_KEYS, "u2": SHORT_KEYS, "i4": ORDERS}[dtype.str[1:]]


cdef Days days_of(Tables tables, days, i64 count) except *:
    dtype, shape = INT32 if tables.model.narrow else INT64, (-(-count // DAY_TILE), tables.tasks, DAY_TILE)
    require(count > 0 and all(times is not None for times in days[:3]), "no days")
    return Days(
        address_of(days.arrival, dtype, shape), address_of(days.length, dtype, shape),
        address_of(days.pick, dtype, shape), DAY_TILE,
    )


cdef Days single_days(days, tuple shape) except *:
    """In 64 bits, and a day to a tile."""
    require(all(times is not None for times in days[:3]), "no days")
    return Days(
        address_of(days.arrival, INT64, shape), address_of(days.length, INT64, shape),
        address_of(days.pick, INT64, shape), 1,
    )


cdef Play play_of(Tables tables, guide, record, i64 rows) except *:
    cdef Play play
    memset(&play, 0, sizeof(play))
    play.guide = <const i64 *>address_of(guide, INT64, (tables.guide_length,))
    play.rows, play.record = rows, tables.record_of(record, rows)
    require(play.guide != NULL and play.record.tallies != NULL, "no guide, or no room for the tallies")
    return play


cdef run_play(Tables tables, InstructionSet lanes, const Play *play):
    require(bool(lanes), "an instruction set that is not here")
    with nogil:
        allocated(lanes.kernels.play[not tables.model.narrow](&tables.model, play))


def play_keys(Tables tables not None, InstructionSet lanes not None, guide, keys not None, assignments, record,
              credit=None):
    """Returns whether a key lay outside 0 to 1."""
    cdef int clipped = 0
    cdef Play play = play_of(tables, guide, record, len(keys))
    shape = (play.rows, tables.tasks)
    play.key_kind = key_kind(keys.dtype)
    play.keys = address_of(keys, keys.dtype.newbyteorder("="), shape)
    play.assignments = <const i32 *>address_of(assignments, INT32, shape)
    if credit is not None:
        part_of, parts = np.array(credit.part_of), credit.costs.shape[1]
        require(0 <= part_of.min() <= part_of.max() < parts, "parts out of range")
        play.credit = Credit(
            <const i32 *>address_of(part_of, INT32, (tables.tasks,)),
            <i64 *>address_of(credit.costs, INT64, (play.rows, parts), True), parts,
        )
    play.clipped = &clipped
    run_play(tables, lanes, &play)
    return clipped != 0


def play_rule(Tables tables not None, InstructionSet lanes not None, guide, int policy, days, queues not None, record):
    cdef Play play = play_of(tables, guide, record, len(queues))
    require(policy != BY_KEYS, "a rule that does not exist")
    play.policy, play.days = policy, days_of(tables, days, play.rows)
    play.queues = <const i32 *>address_of(queues, INT32, (play.rows, tables.tasks))
    run_play(tables, lanes, &play)


def cells_to_play(Tables tables not None, bint keyed, bint assigned):
    return ycs_shift_cells(&tables.model, keyed, assigned)


def cells_to_follow(Tables tables not None):
    return ycs_follow_cells(&tables.model)


def script(Tables tables not None, cranes, starts):
    """Of a feasible plan in each row."""
    cdef Scripts scripts = Scripts.__new__(Scripts)
    cdef i64[::1] room = np.empty(ycs_script_room(&tables.model), INT64)
    cdef OwnPlan mine
    cdef i64 length
    parts, order = [], np.arange(tables.tasks)
    for crane, start in zip(cranes, starts):
        mine = OwnPlan(tables, crane, start, order)
        with nogil:
            length = allocated(ycs_script(&tables.model, &mine.plan, &room[0]))
        require(length > 0, "a plan that cannot be followed")
        parts.append(np.array(room[:length]))
    scripts.owner, scripts.numbers = tables, np.concatenate(parts)
    scripts.firsts = np.cumsum([0] + [len(part) for part in parts], dtype=INT64)[: len(parts)]
    return scripts


def follow(Tables tables not None, InstructionSet lanes not None, Scripts scripts not None, days, i64 count, record):
    require(bool(lanes) and scripts.owner is tables, "the scripts of another problem")
    cdef i64 plans = scripts.firsts.shape[0]
    cdef Following following = Following(
        &scripts.numbers[0], &scripts.firsts[0], plans, count, days_of(tables, days, count),
        tables.record_of(record, plans * count),
    )
    require(following.record.tallies != NULL, "no room for the tallies")
    with nogil:
        allocated(lanes.kernels.follow[not tables.model.narrow](&tables.model, &following))


@cython.final
cdef class Yards:
    """Days in the middle of being played. Their state is private, and it keeps the GIL, so nothing can spoil it."""

    cdef Tables tables
    cdef i64[::1] memory
    cdef object guide, begun

    def __cinit__(self, Tables tables not None, guide, i64 count):
        require(0 < count < 1 << 31, "no yards")
        self.tables, self.guide, self.begun = tables, np.array(guide), np.zeros(count, bool)
        self.memory = np.zeros(count * ycs_yard_cells(&tables.model), INT64)

    def step(self, actions, days, queues not None, record, scales, observations not None, allowed not None, accrued):
        """`scales` are the horizon, and what a tick and a unit of weight count as in an observation."""
        own, count = np.array(actions, INT64), len(self.begun)
        cdef Play play = play_of(self.tables, self.guide, record, count)
        cdef Stepping stepping = Stepping(
            &self.memory[0], <const i64 *>address_of(own, INT64, (count,)),
            <float *>address_of(observations, np.float32, (count, OFFERED + 1, OBSERVED), True),
            <signed char *>address_of(allowed, np.int8, (count, OFFERED + 1), True),
            <i64 *>address_of(accrued, INT64, (count, MEASURES), True), scales[0], scales[1], scales[2],
        )
        shape = (count, self.tables.tasks)
        play.days = single_days(days, shape)
        play.queues = <const i32 *>address_of(queues, INT32, shape)
        require((self.begun | (own == NEW_DAY) | (own == NO_ACTION)).all(), "an action before the day began")
        self.begun |= own == NEW_DAY
        ycs_step_yards(&self.tables.model, &play, &stepping)
