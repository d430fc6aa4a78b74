"""For a makespan with travel: branch and bound over the stretches of rail that the cranes cover."""

from __future__ import annotations

from functools import partial

from ...bounds.makespan import is_coverable
from ...model.features import WITHOUT_MOVES, Knows
from ...model.problem import Problem
from ...stream import Stream
from .. import tuning
from .closing import Answer, close_in
from .operator import Find, Operator, Turn, in_parallel


class Cover(Operator):
    name, competes = "cover", False
    knows = Knows(name, WITHOUT_MOVES, ["makespan"])

    @staticmethod
    def suits(problem: Problem) -> bool:
        suits = problem.only_makespan and problem.tasks <= tuning.MOST_TO_COVER and bool(problem.length.all())
        return suits and is_coverable(problem) and not (problem.is_blurred or problem.penalty)

    def apply(self, turn: Turn) -> int:
        size = max(self.run.problem.tasks * self.run.problem.cranes, tuning.FULL_COVER_UP_TO)
        effort = tuning.COVER_EFFORT * tuning.FULL_COVER_UP_TO**2 // size**2 * turn.scale
        jobs = [partial(self._close_in, effort, upwards) for upwards in (True, False)]
        return in_parallel(self.run, turn, jobs * turn.doubles)

    def _close_in(self, effort: int, upwards: bool, _: Stream) -> Find:
        # One end of the rail may be a thousand times as quick to begin from as the other, and nothing tells which.
        ends = [not upwards, upwards]

        def ask(target: int, _: int, left: int) -> Answer:
            for failures in range(left // effort):
                timing, refuted = self.run.timetables.cover(ends[0], target, effort)
                if timing or refuted:
                    return Answer(timing, refuted, failures * effort)
                ends.reverse()
            return Answer(None, False, left)

        return close_in(self.run, ask, 2 * effort, proves=True, upwards=upwards)
