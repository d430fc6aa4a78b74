"""For a makespan: beam searches for a schedule in which all cranes pass over the block one way."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...backends.stream import Stream
from ...model.problem import Problem
from .. import tuning
from .operator import Find, Operator, Turn, in_parallel


class Sweeps(Operator):
    name = "sweeps"

    @staticmethod
    def supports(problem: Problem) -> bool:
        return problem.only_makespan and not problem.has_moves

    def apply(self, turn: Turn) -> int:
        return in_parallel(
            self.run, turn, [partial(self._close_in, turn.scale, mirrored) for mirrored in (False, True)]
        )

    def _close_in(self, scale: int, mirrored: bool, random: Stream) -> Find:
        """On the least makespan that the beams can meet."""
        run, problem = self.run, self.run.problem
        steps_of_one = problem.tasks * problem.cranes * (60 + 8 * problem.cranes)
        if problem.penalty_of(run.best) or not (width := _width(problem.tasks, scale, steps_of_one)):
            return Find(None)
        # With no travel and nothing but cranes to wait for, some sweep is optimal, and it ends at a sum of lengths.
        waits = problem.release.any() or problem.ready.any() or len(problem.pairs) or problem.fixed
        proves = not (problem.travel or waits)
        grain = (int(np.gcd.reduce(problem.length)) or 1) if proves else 1
        lean = random.between(0, 2) if scale else 0.1 if problem.travel else 0.7
        lots, unit = random.draw() if scale else 0, grain * problem.pricing.makespan

        low, high, step = -(-run.bound // unit), -(-run.best.value // unit), 0
        found, bound, target, sweeps, timed = None, 0, high - 1 if scale else low, 0, 0
        while low < high and sweeps < tuning.MOST_SWEEPS and not run.stop.halt.is_set():
            timing, exhaustive, _ = run.timetables.sweep(mirrored, target * grain, width, lean, lots)
            sweeps, timed = sweeps + 1, timed + bool(timing)
            if timing:
                found = timing if not found or timing.value < found.value else found
                high = min(target, timing.value // unit)
            else:
                low, step = target + 1, max(2 * step, (high - low) >> 5, 1)
                bound = low * unit if proves and exhaustive else bound
            target = low + min(step, (high - low) // 2)
        return Find(found, bound, sweeps * width * steps_of_one, timed)


def _width(tasks: int, scale: int, steps_of_one: int) -> int:
    steps, full = tuning.SWEEP_STEPS, tuning.TASKS_FOR_FULL_SWEEPS
    if scale:
        return steps * min(tasks, full) ** 2 // full**2 * scale // steps_of_one
    return max(steps // (2 * steps_of_one), min(4, steps * tuning.FIRST_SWEEP_STRETCH // (2 * steps_of_one)))
