# Proofs and bounds.

cdef extern from "kernels.h" nogil:
    enum:
        MOST_TO_PROVE, MOST_MOVES_TO_PROVE, MOST_TO_COVER, PRICES

    ctypedef struct RouteProblem:
        void *visits
        i64 tasks, cranes, far, unit, overhead

    int ycs_prove(const Model *, i64, const i32 *, Plan *, Outcome *)
    int ycs_prove_moves(const Model *, i64, const i32 *, Plan *, Outcome *)
    int ycs_cover(const Model *, const i32 *, int, i64, i64, const i32 *, Plan *, Outcome *)
    int ycs_price_routes(const RouteProblem *, i64, const i32 *, i64 *)


def prove(Tables tables not None, bint moves, i64 ceiling, i64 effort, Halt halt not None):
    most = MOST_MOVES_TO_PROVE if moves else MOST_TO_PROVE
    require(tables.tasks <= most and effort >= 0, "too many tasks to prove")
    cdef OwnPlan mine = OwnPlan(tables)
    mine.plan.value = ceiling
    with nogil:
        if moves:
            allocated(ycs_prove_moves(&tables.model, effort, &halt.flag, &mine.plan, &mine.outcome))
        else:
            allocated(ycs_prove(&tables.model, effort, &halt.flag, &mine.plan, &mine.outcome))
    return mine.answer()


def cover(Tables tables not None, route, bint mirrored, i64 target, i64 effort, Halt halt not None):
    cdef const i32[::1] tasks = tables.own_order(route)
    require(effort == 0 or (effort > 0 and tables.tasks <= MOST_TO_COVER), "too many tasks to cover")
    cdef OwnPlan mine = OwnPlan(tables)
    with nogil:
        allocated(ycs_cover(&tables.model, &tasks[0], mirrored, target, effort, &halt.flag, &mine.plan, &mine.outcome))
    return mine.answer()


def price_routes(visits, i64 cranes, i64 far, i64 unit, i64 overhead, i64 effort, Halt halt not None,
                 i64[::1] state not None):
    own = np.array(visits, order="C")  # the kernel writes to it
    cdef i64 count = len(own)
    cdef void *tasks = <void *>structs_in(own, "RoutedTask", count)
    cdef RouteProblem problem = RouteProblem(tasks, count, cranes, far, unit, overhead)
    require(0 <= overhead <= far, "an overhead out of range")
    require(0 < problem.tasks < 1 << 21, "no visits, or too many")
    require(state.shape[0] == PRICES + 2 * problem.tasks and 0 < cranes <= MAX_CRANES, "prices of the wrong length")
    require(0 <= own.view(INT64).min() <= own.view(INT64).max() < 1LL << 60, "visits out of range")
    require(np.min(state) >= 0, "prices out of range")
    with nogil:
        allocated(ycs_price_routes(&problem, effort, &halt.flag, &state[0]))
