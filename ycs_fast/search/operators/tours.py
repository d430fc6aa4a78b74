"""For a makespan: beam searches for tours out along the rail and back, each inside that of the crane ahead."""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np

from ...backends.stream import Stream
from ...backends.timetables import Apportioning
from ...model.problem import Problem
from .. import tuning
from .operator import Find, Operator, Turn, in_parallel


class Tours(Operator):
    name = "tours"

    @staticmethod
    def supports(problem: Problem) -> bool:
        return problem.only_makespan and not problem.has_moves and problem.tasks <= tuning.MOST_TASKS_TO_TOUR

    def apply(self, turn: Turn) -> int:
        if self.run.problem.penalty_of(self.run.best):
            return 0
        jobs = [partial(self._close_in, turn.scale, *kind) for kind in product((0, 1), (False, True))]
        return in_parallel(self.run, turn, jobs)

    def _close_in(self, scale: int, usual_leg: int, mirrored: bool, random: Stream) -> Find:
        """The beams stay narrow while they gain, and widen when they fail."""
        run, problem = self.run, self.run.problem
        price, typical = problem.pricing.makespan, problem.typical_length
        effort = given = min(tuning.TOUR_EFFORT, 500 * problem.tasks**2) * min(scale, 32)
        widest = tuning.TOUR_CELLS // (len(np.unique(problem.slot)) * problem.cranes)
        low, high = -(-run.bound // price), run.best.value // price
        found, width, step, timed = None, tuning.FIRST_TOUR_WIDTH, (high - low) * random.below(16) // 16, 0
        while effort > 0 and low < high and not run.stop.halt.is_set():
            target = max(low, high - 1 - step)
            leeway = round(typical * random.between(*tuning.TOUR_LEEWAY))
            blur, turns = typical * random.between(*tuning.TOUR_BLUR), random.below(4) > 0
            aim = Apportioning(target, effort, leeway, blur, random.draw(), width, mirrored, usual_leg, turns)
            timing, spent = run.timetables.apportion(aim)
            effort, timed = effort - spent, timed + bool(timing)
            wider = min(tuning.TOUR_WIDENING * width, width * effort // (spent + 1), widest)
            if timing and timing.value < high * price:
                found, high, step = timing, timing.value // price, max(2 * step, 1, (high - low) // 8)
            elif not timing and target < high - 1:
                step //= 4
            elif not timing and wider > width:
                width, step = wider, 0
            else:  # no effort is left; or what the beam ignores has spoilt its tours, and no width mends that
                break
        return Find(found, 0, (given - effort) * tuning.TOUR_STEPS, timed)
