"""For a makespan: beam searches for tours out along the rail and back, each inside that of the crane ahead."""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np

from ...model.features import WITHOUT_MOVES, Knows
from ...model.problem import Problem
from ...native.timetables import Apportioning
from ...stream import Stream
from .. import tuning
from .closing import Answer, close_in
from .operator import Find, Operator, Turn, in_parallel


class Tours(Operator):
    name = "tours"
    knows = Knows(name, WITHOUT_MOVES, ["makespan"])

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.only_makespan and problem.tasks <= tuning.MOST_TASKS_TO_TOUR

    def apply(self, turn: Turn) -> int:
        if self.run.problem.penalty_of(self.run.best):
            return 0
        jobs = [partial(self._close_in, turn.scale, *kind) for kind in product((0, 1), (False, True))]
        return in_parallel(self.run, turn, jobs)

    def _close_in(self, scale: int, usual_leg: int, mirrored: bool, random: Stream) -> Find:
        run, problem, typical = self.run, self.run.problem, self.run.problem.typical_length

        def ask(target: int, width: int, steps: int) -> Answer:
            leeway = round(typical * random.between(*tuning.TOUR_LEEWAY))
            blur, turns = typical * random.between(*tuning.TOUR_BLUR), random.below(4) > 0
            effort = -(-steps // tuning.TOUR_STEPS)
            aim = Apportioning(target, effort, leeway, blur, random.draw(), width, mirrored, usual_leg, turns)
            timing, exhaustive, spent = run.timetables.apportion(aim)
            return Answer(timing, exhaustive, spent * tuning.TOUR_STEPS)

        effort = min(tuning.TOUR_EFFORT, 500 * problem.tasks**2) * min(scale, 32) * tuning.TOUR_STEPS
        widest = tuning.TOUR_CELLS // (len(np.unique(problem.slot)) * problem.cranes)
        stride = (run.best.value - run.bound) // problem.pricing.makespan * random.below(16) // 16
        return close_in(run, ask, effort, sorted({min(width, widest) for width in tuning.TOUR_WIDTHS}), stride=stride)
