# The dispatcher's search.

cdef extern from "kernels.h" nogil:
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

    int ycs_foresee(const Prospect *, i32 *)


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
