# The dispatcher's search.

cdef extern from "kernels.h" nogil:
    ctypedef struct Prospect:
        const void *tasks
        const void *cranes
        const void *stops
        i64 stop_count


def foresee(Tables tables not None, InstructionSet lanes not None, prospect, order, assignment):
    """Returns a better order, the crane of each task, and its expected start."""
    cdef Prospect given
    cdef OwnPlan mine = OwnPlan(tables, assignment, None, order)
    genes, stops = np.column_stack([mine.order, mine.crane[mine.order]]), np.array(prospect.stops)
    cdef i32[:, ::1] own = genes
    fill(&given, "Prospect", prospect)
    given.tasks = structs_in(prospect.tasks, "Coming", tables.tasks)
    given.cranes = structs_in(prospect.cranes, "Working", tables.cranes)
    given.stops = structs_in(stops, "Stood", given.stop_count)
    require(bool(lanes) and given.tasks != NULL and given.cranes != NULL, "no tasks or no cranes")
    require(((stops["crane"] >= 0) & (stops["crane"] < tables.cranes)).all(), "a stop of an unknown crane")
    with nogil:
        allocated(lanes.kernels.foresee(&tables.model, &given, &own[0, 0], mine.plan.start))
    mine.crane[genes[:, 0]] = genes[:, 1]
    return genes[:, 0], mine.crane, mine.start
