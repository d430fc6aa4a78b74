# Real days under scoring rules.

cdef extern from "kernels.h" nogil:
    enum:
        RULE_FEATURES, MOST_STACKED, NUMBER, NEGATE, ABSOLUTE

    ctypedef struct Scoring:
        Play play
        const void *scales
        const void *survey
        const i32 *rank
        const i64 *announced
        const i32 *words
        const i64 *firsts
        i64 first, count, stacked

    i64 ycs_scored_bytes(const Model *, i64)


cdef bint is_a_rule(const i32[::1] words, i64 at, i64 stacked):
    cdef i64 end, held = 0
    cdef i32 word
    if not 0 <= at < words.shape[0] or words[at] < 0:
        return False
    end = at + (words[at] or RULE_FEATURES)
    if end >= words.shape[0] or not words[at]:
        return end < words.shape[0]
    while at < end:
        at += 1
        word = words[at]
        at += word == NUMBER
        held += 1 if word <= NUMBER else -1 if word < NEGATE else 0
        if not (0 <= word < RULE_FEATURES or NUMBER <= word <= ABSOLUTE) or not 0 < held <= stacked or at > end:
            return False
    return held == 1


@cython.final
cdef class Scorer:
    """A block's survey, checked once and kept private."""

    cdef Tables tables
    cdef object guide, scales, survey, rank, announced

    def __cinit__(self, Tables tables not None, survey not None):
        self.tables = tables
        self.guide, self.scales, self.survey, self.rank, self.announced = [np.array(part) for part in survey]
        structs_in(self.survey, "Surveyed", tables.tasks)
        task, half, kind = self.survey["task"], self.survey["half"], self.survey["kind"]
        require(np.array_equal(self.rank[tables.own_order(task)], np.arange(tables.tasks)), "ranks of other tasks")
        require(np.diff(half, prepend=0, append=2 * tables.cranes - 1).min() >= 0, "halves of zones out of order")
        require(0 <= kind.min() <= kind.max() < tables.model.terms.kinds, "kinds out of range")

    def play(self, InstructionSet lanes not None, programs, days, queues not None, i64 first, record):
        """The record's rows are those from `first` on, of each rule on each day."""
        cdef Scoring scoring
        cdef const i32[::1] words = np.array(programs.words, INT32)
        cdef const i64[::1] firsts = np.array(programs.firsts, INT64)
        cdef i64 i
        scoring.play = play_of(self.tables, self.guide, record, len(record.tallies))
        scoring.first, scoring.count, scoring.stacked = first, len(queues), programs.stacked
        require(bool(lanes) and 0 <= scoring.stacked <= MOST_STACKED, "no such instruction set, or too deep a stack")
        require(0 <= first and 0 < scoring.play.rows <= firsts.shape[0] * scoring.count - first, "too many rows")
        for i in range(firsts.shape[0]):
            require(is_a_rule(words, firsts[i], scoring.stacked), "words that are no rule")
        shape = (scoring.count, self.tables.tasks)
        scoring.play.days = single_days(days, shape)
        scoring.play.queues = <const i32 *>address_of(queues, INT32, shape)
        scoring.scales = structs_in(self.scales, "Scales", 1)
        scoring.survey = structs_in(self.survey, "Surveyed", self.tables.tasks)
        scoring.rank = <const i32 *>address_of(self.rank, INT32, shape[1:])
        scoring.announced = <const i64 *>address_of(self.announced, INT64, shape[1:])
        scoring.words, scoring.firsts = &words[0], &firsts[0]
        with nogil:
            allocated(lanes.kernels.play_scored(&self.tables.model, &scoring))


def bytes_to_score(Tables tables not None, i64 stacked):
    """Of a day, beside its cells."""
    return ycs_scored_bytes(&tables.model, stacked)
