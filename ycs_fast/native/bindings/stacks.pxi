# The block relocation problem.

cdef extern from "stacks/dig_out.h" nogil:
    enum:
        MOST_ROWS, MOST_TIERS, NO_ROOM

    ctypedef struct Digging:
        int rows, tiers, restricted
        const i32 *boxes
        void *digs
        i64 count, bound, effort

    i64 most_digs(i64, i64)
    int ycs_dig_out(Digging *, i32, const i32 *)


@cython.final
cdef class Digger:
    """The best moves so far for one bay. It is for one thread at a time."""

    cdef Digging digging
    cdef object boxes, digs
    cdef bint is_busy

    def __cinit__(self, boxes, bint restricted, i64 effort):
        self.boxes = np.array(boxes, INT32, order="C")
        rows, tiers = self.boxes.shape
        require(0 < rows <= MOST_ROWS and 0 < tiers <= MOST_TIERS, "a bay of no size, or too large a one")
        require(0 <= self.boxes.min() <= self.boxes.max() <= rows * tiers, "turns out of range")
        self.digs = np.empty((most_digs(rows, tiers), 2), np.uint8)
        self.digging = Digging(rows, tiers, restricted, <const i32 *>address_of(self.boxes, INT32, (rows, tiers)),
                               address_of(self.digs, self.digs.dtype, self.digs.shape, True), -1, 0, effort)

    def search(self, i32 width, Halt halt not None):
        """Returns whether the bay can be emptied."""
        cdef i64 status
        require(0 < width <= WIDEST_BEAM and not self.is_busy, "a beam width out of range, or two searches at once")
        self.is_busy = True
        with nogil:
            status = ycs_dig_out(&self.digging, width, &halt.flag)
        self.is_busy = False
        return allocated(status) != NO_ROOM

    def state(self):
        """The moves, the bound, and the effort that is left."""
        return self.digs[: max(self.digging.count, 0)].copy(), self.digging.bound, self.digging.effort
