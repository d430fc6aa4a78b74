"""For a makespan: beam searches for a schedule in which all cranes pass over the block one way."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...model.features import WITHOUT_MOVES, Knows
from ...model.problem import Problem
from ...stream import Stream
from .. import tuning
from .closing import Answer, close_in
from .operator import Find, Operator, Turn, in_parallel


class Sweeps(Operator):
    name, begins = "sweeps", True
    knows = Knows(name, (*WITHOUT_MOVES, "travel_overhead", "crane_factors"), ["makespan"])

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.only_makespan

    def apply(self, turn: Turn) -> int:
        return in_parallel(
            self.run, turn, [partial(self._close_in, turn.scale, mirrored) for mirrored in (False, True)]
        )

    def _close_in(self, scale: int, mirrored: bool, random: Stream) -> Find:
        run, problem = self.run, self.run.problem
        steps_a_state = 60 + 8 * problem.cranes
        steps_of_one = problem.tasks * problem.cranes * steps_a_state
        if problem.penalty_of(run.best) or not (width := _width(problem.tasks, scale, steps_of_one)):
            return Find(None)
        # With no travel and nothing but cranes to wait for, some sweep is optimal, and it ends at a sum of lengths.
        waits = problem.release.any() or problem.ready.any() or len(problem.pairs) or problem.fixed
        proves = not (problem.travel or waits or problem.ticks.cranes_differ)
        grain = (int(np.gcd.reduce(problem.length)) or 1) if proves else 1

        def ask(target: int, width: int, _: int) -> Answer:
            rear_bias = (
                random.between(*tuning.REAR_BIAS) ** 2 if scale else tuning.FIRST_REAR_BIASES[bool(problem.travel)]
            )
            lots = random.draw() if scale else 0
            timing, exhaustive, states = run.timetables.sweep(mirrored, target, width, rear_bias, lots)
            return Answer(timing, exhaustive, (states + problem.tasks) * steps_a_state)

        effort = tuning.FULL_SWEEPS * width * steps_of_one
        widths = [width] * (tuning.SWEEP_TRIES if scale else 1)
        return close_in(run, ask, effort, widths, proves=proves, upwards=not scale, grain=grain)


def _width(tasks: int, scale: int, steps_of_one: int) -> int:
    if scale:
        full = tuning.TASKS_FOR_FULL_SWEEPS
        return tuning.SWEEP_STEPS * min(tasks, full) ** 2 // full**2 * scale // steps_of_one
    first = tuning.FIRST_SWEEP_STEPS
    return max(first // steps_of_one, min(4, first * tuning.FIRST_SWEEP_STRETCH // steps_of_one))
