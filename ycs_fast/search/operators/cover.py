"""For a makespan with travel: branch and bound over the stretches of rail that the cranes cover."""

from __future__ import annotations

from functools import partial

from ...backends.stream import Stream
from ...bounds.makespan import is_coverable
from ...model.problem import Problem
from .. import tuning
from .operator import Find, Operator, Turn, in_parallel


class Cover(Operator):
    name, competes = "cover", False

    @staticmethod
    def supports(problem: Problem) -> bool:
        suits = problem.only_makespan and problem.tasks <= tuning.MOST_TO_COVER and bool(problem.length.all())
        return suits and is_coverable(problem) and not (problem.is_blurred or problem.penalty)

    def apply(self, turn: Turn) -> int:
        jobs = [partial(self._close_in, tuning.COVER_EFFORT * turn.scale, downwards) for downwards in (False, True)]
        return in_parallel(self.run, turn, jobs * turn.doubles)

    def _close_in(self, effort: int, downwards: bool, _: Stream) -> Find:
        """One job works from the bound upwards, and the other from the best downwards."""
        run, price, found, step, timed = self.run, self.run.problem.pricing.makespan, None, 0, 0
        low, high = -(-run.bound // price), run.best.value // price
        # One end of the rail may be a thousand times as quick to begin from as the other, and nothing tells which.
        mirrored, failures = downwards, 0
        while low < high and failures < 2:
            target = max(low, high - 1 - step) if downwards else min(high - 1, low + step)
            timing, refuted = run.timetables.cover(mirrored, target, effort)
            if not (timing or refuted):
                mirrored, failures = not mirrored, failures + 1
                continue
            found, timed = timing or found, timed + bool(timing)
            low, high = (low, timing.value // price) if timing else (target + 1, high)
            step = (high - low) // 8
        return Find(found, low * price, effort, timed)
