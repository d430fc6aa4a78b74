# The order decoder.

cdef extern from "kernels.h" nogil:
    ctypedef struct Batch:
        const void *orders
        const i32 *assignments
        i64 *values
        i64 rows
        int gene_bytes, checked, partly
        Record record

    int ycs_decode(const Model *, const i32 *, int, Plan *)


def sort_keys(InstructionSet lanes not None, keys, i32[:, ::1] orders not None):
    """Returns whether there was a NaN."""
    cdef bint is_double = keys.itemsize == 8
    cdef i64 rows = orders.shape[0], tasks = orders.shape[1], unknown
    cdef const void *given = address_of(keys, np.float64 if is_double else np.float32, (rows, tasks))
    require(bool(lanes) and 0 < tasks < 1 << 20 and rows > 0, "no keys to sort")
    with nogil:
        unknown = allocated(lanes.kernels.sort_keys(given, is_double, rows, tasks, &orders[0, 0]))
    return unknown > 0


def evaluate(
    Tables tables not None, InstructionSet lanes not None, orders not None, assignments, bint checked,
    values not None, bint partly=False, record=None,
):
    """Returns the least value, which shows whether a row was wrong."""
    cdef Evaluate *evaluate = lanes.kernels.evaluate[not tables.model.narrow]
    cdef Record own = tables.record_of(record, len(values))
    cdef Batch batch = Batch(NULL, NULL, NULL, len(values), orders.itemsize, checked, partly, own)
    cdef i64 least = 0, row
    require(evaluate != NULL, "an instruction set that is not here")
    shape = (batch.rows, tables.tasks)
    batch.orders = genes_in(orders, shape)
    batch.assignments = <const i32 *>address_of(assignments, INT32, shape)
    batch.values = <i64 *>address_of(values, INT64, (batch.rows, 1), True)
    with nogil:
        allocated(evaluate(&tables.model, &batch))
        for row in range(batch.rows):
            least = min(least, batch.values[row])
    return least


def decode(Tables tables not None, row, assignment):
    cdef const i32[::1] genes = tables.own_order(row)
    cdef bint assigned = assignment is not None
    cdef OwnPlan mine = OwnPlan(tables, np.maximum(assignment, 0) if assigned else None)
    if assigned:
        mine.crane[np.asarray(assignment) < 0] = -1
    with nogil:
        allocated(ycs_decode(&tables.model, &genes[0], assigned, &mine.plan))
    return mine.timing()
