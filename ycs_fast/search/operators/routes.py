"""For the makespan of a small block with travel: annealing over routes that may turn back as often as they like."""

from __future__ import annotations

from functools import partial

from ...model.problem import Problem
from ...stream import Stream
from .. import tuning
from ..rules_of_thumb import equal_zones
from .operator import Find, Operator, Turn, in_parallel


class Routes(Operator):
    name = "routes"

    @staticmethod
    def supports(problem: Problem) -> bool:
        is_small = problem.tasks <= tuning.MOST_TASKS_TO_ROUTE
        return (
            problem.only_makespan and is_small and bool(problem.travel) and not (problem.has_moves or problem.penalty)
        )

    def apply(self, turn: Turn) -> int:
        return in_parallel(self.run, turn, [partial(self._walk, turn.scale, anew) for anew in (False, True)])

    def _walk(self, scale: int, anew: bool, random: Stream) -> Find:
        run, problem = self.run, self.run.problem
        effort = min(tuning.ROUTE_EFFORT, 2000 * problem.tasks**2) * min(scale, 16)
        temperature = problem.typical_length * random.between(*tuning.ROUTE_WARMTH) ** 2
        first = equal_zones(run.timetables, bool(random.below(2))) if anew else run.best
        target = run.best.value // problem.pricing.makespan - 1
        timing = run.timetables.reroute(first, target, effort, temperature, random.draw())[0]
        return Find(timing, 0, effort * tuning.TOUR_STEPS, bool(timing))
