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
        unknown = lanes.kernels.sort_keys(given, is_double, rows, tasks, &orders[0, 0])
    allocated(unknown)
    return unknown > 0


def evaluate(
    Tables tables not None, InstructionSet lanes not None, orders, const i32[:, ::1] assignments, bint checked,
    i64[::1] values not None, bint partly=False, record=None,
):
    """Returns the least value, which shows whether a row was wrong."""
    cdef const i32[:, ::1] narrow
    cdef const i64[:, ::1] wide
    cdef Evaluate *evaluate = lanes.kernels.evaluate[not tables.model.narrow]
    cdef Record own = tables.record_of(record, values.shape[0])
    cdef Batch batch = Batch(NULL, NULL, &values[0], values.shape[0], orders.itemsize, checked, partly, own)
    cdef i64 least = 0, row
    cdef int status
    require(evaluate != NULL, "an instruction set that is not here")
    if batch.gene_bytes == sizeof(i64):
        wide = orders
        tables.check_rows(wide.shape[0], wide.shape[1], batch.rows)
        batch.orders = &wide[0, 0]
    else:
        narrow = orders
        tables.check_rows(narrow.shape[0], narrow.shape[1], batch.rows)
        batch.orders = &narrow[0, 0]
    if assignments is not None:
        tables.check_rows(assignments.shape[0], assignments.shape[1], batch.rows)
        batch.assignments = &assignments[0, 0]
    with nogil:
        status = evaluate(&tables.model, &batch)
        for row in range(batch.rows):
            least = min(least, values[row])
    allocated(status)
    return least


def decode(Tables tables not None, row, assignment):
    cdef const i32[::1] genes = tables.own_order(row)
    cdef bint assigned = assignment is not None
    cdef Plan plan
    cdef int status
    arrays = tables.own_plan(&plan, np.maximum(assignment, 0) if assigned else None)
    if assigned:
        arrays[0][np.asarray(assignment) < 0] = -1
    with nogil:
        status = ycs_decode(&tables.model, &genes[0], assigned, &plan)
    allocated(status)
    return (plan.value, *arrays)
