# Searches for a schedule that ends by a target.

cdef extern from "kernels.h" nogil:
    ctypedef struct Apportioning:
        i32 width
        int usual_leg

    int ycs_sweep(const Model *, const i32 *, int, i64, i32, double, u64, const i32 *, Plan *, Outcome *)
    int ycs_apportion(const Model *, const i32 *, const Apportioning *, const i32 *, Plan *, Outcome *)


cdef i32 WIDEST_BEAM = 1 << 24


def sweep(Tables tables not None, route, bint mirrored, i64 target, i32 width, double rear_bias, u64 seed,
          Halt halt not None):
    cdef const i32[::1] tasks = tables.own_order(route)
    require(0 < width <= WIDEST_BEAM, "a beam width out of range")
    cdef OwnPlan mine = OwnPlan(tables)
    with nogil:
        allocated(ycs_sweep(&tables.model, &tasks[0], mirrored, target, width, rear_bias, seed, &halt.flag,
                            &mine.plan, &mine.outcome))
    return mine.answer()


def apportion(Tables tables not None, route, aim, Halt halt not None):
    cdef const i32[::1] tasks = tables.own_order(route)
    cdef Apportioning own
    fill(&own, "Apportioning", aim)
    require(0 < own.width <= WIDEST_BEAM, "a beam width out of range")
    require(own.usual_leg in (0, 1), "a tour has two legs")
    cdef OwnPlan mine = OwnPlan(tables)
    with nogil:
        allocated(ycs_apportion(&tables.model, &tasks[0], &own, &halt.flag, &mine.plan, &mine.outcome))
    return mine.answer()
