"""For waiting and lateness: a bound from prices on the tasks, which grows with the effort."""

from __future__ import annotations

import math
from functools import cached_property

from ...bounds import lower_bound
from ...bounds.routes import RouteBound
from ...model.features import WITH_REAL_CRANES, Knows
from ...model.measures import MEASURES
from ...model.problem import Problem
from .. import tuning
from ..settings import default_rows
from .operator import Operator, Turn


class Prices(Operator):
    name, competes = "prices", False
    knows = Knows(name, WITH_REAL_CRANES, MEASURES)  # it leaves all but two to their own bounds

    @staticmethod
    def suits(problem: Problem) -> bool:
        return bool(problem.wait_price.any() or problem.late_price.any())

    def apply(self, turn: Turn) -> int:
        run = self.run
        steps = turn.depth * next(steps for first, steps in tuning.PRICE_STEPS.items() if turn.number >= first)
        steps *= math.isqrt(default_rows(run.problem.tasks))  # a small block's generation has more rows
        if steps:
            routes, rest = self._routes
            run.task_prices, bound = routes.raised(run.task_prices, steps, run.threads, run.stop, run.stop.halt)
            run.raise_bound(rest + bound)
        return steps * run.problem.tasks

    @cached_property
    def _routes(self) -> tuple[RouteBound, int]:
        return RouteBound(self.run.problem), lower_bound(self.run.problem, self.run.stop, ("waiting", "tardiness"))
