"""For the makespan of a small block: annealing from a random schedule, which may end in another valley."""

from __future__ import annotations

import numpy as np

from ...model.features import Knows
from ...model.problem import Problem
from .. import tuning
from ..windows import WINDOWS, Layout, Windows, aim_for
from .annealing import fits_one_window
from .operator import Operator, Turn


class Restarts(Operator):
    name = "restarts"
    knows = Knows(name, WINDOWS.features, ["makespan"])

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.only_makespan and fits_one_window(problem)

    def apply(self, turn: Turn) -> int:
        run, problem, random = self.run, self.run.problem, turn.random
        first = run.timetables.decode(run.timetables.shuffled(random.draw()))
        whole = Layout(problem.cranes, np.zeros(1, np.int64), first.order[None])
        passes = tuning.RESTART_PASSES * min(turn.scale, 16)
        windows = Windows(run, first, whole, aim_for(run, random)._replace(prices=None), passes, random)
        chains = windows.chains(tuning.RESTART_CHAINS, tuning.MAKESPAN_HEAT, random)
        windows.graft(chains, windows.bred(chains, by_beam=False), onto=first)
        return len(chains) * problem.tasks * passes * tuning.CHANGE_STEPS
