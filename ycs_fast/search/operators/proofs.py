"""For a small block: branch and bound over every schedule that could beat the best, if there is time for them all."""

from __future__ import annotations

from ...model.features import WITH_REAL_CRANES, Knows
from ...model.problem import Problem
from ...native import CHARGED
from ...native.timetables import Timetables
from .. import tuning
from .operator import Find, Operator, Turn, in_parallel

PROOFS = Knows("proofs", WITH_REAL_CRANES, CHARGED)


class Proofs(Operator):
    name, competes = "proofs", False
    knows = PROOFS

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.tasks <= tuning.MOST_TO_PROVE

    def apply(self, turn: Turn) -> int:
        run, effort = self.run, tuning.PROOF_EFFORT * turn.scale
        return in_parallel(run, turn, [lambda _: prove(run.timetables, run.best.value, effort)] * turn.doubles)


def prove(timetables: Timetables, ceiling: int, effort: int) -> Find:
    """`ceiling` is the value of some schedule."""
    problem, (timing, exhaustive) = timetables.problem, timetables.prove(ceiling, effort)
    least = (timing.value if timing else ceiling) - problem.tie_slack
    return Find(timing, least if exhaustive and not problem.is_blurred else 0, effort, bool(timing))
