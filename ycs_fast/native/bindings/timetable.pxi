# Timing one whole schedule.

cdef extern from "kernels.h" nogil:
    int ycs_time(const Model *, const i32 *, const i32 *, Plan *)
    int ycs_settle(const Model *, int, i64, Plan *, double *)
    int ycs_serve_queues(const Model *, const void *, double, int, Plan *)


def time(Tables tables not None, row, assignment, const i32[::1] strip_of not None):
    cdef const i32[::1] genes = tables.own_order(row)
    cdef OwnPlan mine = OwnPlan(tables, assignment)
    require(strip_of.shape[0] == tables.cranes, "strips of the wrong length")
    with nogil:
        allocated(ycs_time(&tables.model, &genes[0], &strip_of[0], &mine.plan))
    return mine.timing()


def settle(Tables tables not None, crane, start, order, bint compact, i64 typical, double[::1] prices):
    cdef double *wanted = NULL
    cdef OwnPlan mine = OwnPlan(tables, crane, start, order)
    if prices is not None:
        tables.check_rows(0, prices.shape[0], 0)
        wanted = &prices[0]
    with nogil:
        allocated(ycs_settle(&tables.model, compact, typical, &mine.plan, wanted))
    return mine.timing()


def serve_queues(Tables tables not None, steering not None, assignment, double way_factor, bint by_due):
    cdef const void *by_task = structs_in(steering, "Steering", tables.tasks)
    cdef OwnPlan mine = OwnPlan(tables, assignment)
    with nogil:
        allocated(ycs_serve_queues(&tables.model, by_task, way_factor, by_due, &mine.plan))
    return mine.timing()
