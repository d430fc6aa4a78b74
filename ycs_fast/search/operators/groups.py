"""For waiting and lateness in a short list: the exact optima of disjoint groups of tasks add up to a bound.

That holds because a schedule stays feasible when tasks are dropped from it. Unlike prices, it sees interference.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...bounds import lower_bound
from ...model.arguments import Array
from ...model.measures import FORMS, Measure
from ...model.problem import Problem
from ...native.timetables import Timetables
from ...threads import spread
from .. import tuning
from .operator import Operator, Turn
from .proofs import PROOFS, prove


def _added_up(problem: Problem) -> list[Measure]:
    return [name for name in problem.felt if FORMS[name].is_delay and not FORMS[name].is_largest]


class Groups(Operator):
    name, competes = "groups", False
    knows = PROOFS

    @staticmethod
    def suits(problem: Problem) -> bool:
        return bool(_added_up(problem)) and tuning.MOST_TO_PROVE < problem.tasks <= tuning.MOST_TO_GROUP

    def apply(self, turn: Turn) -> int:
        run, effort = self.run, tuning.GROUP_EFFORT * turn.scale
        if not turn.doubles:
            return 0
        groups = self._groups(min(tuning.FIRST_GROUP + turn.number.bit_length(), tuning.MOST_TO_PROVE))
        effort = effort * 2 // max(2, len(groups))
        bounds = spread(
            lambda group: self._least(group, effort), groups, run.threads, watch=run.stop, cancel=run.stop.halt.set
        )
        run.raise_bound(sum(bounds) + lower_bound(run.problem, run.stop, _added_up(run.problem)))
        return effort * len(groups)

    def _groups(self, most: int) -> list[Array]:
        """In order of arrival, cut where the best schedule has the least work left over from earlier arrivals."""
        problem, best = self.run.problem, self.run.best
        order = np.argsort(problem.release, kind="stable")
        end, release = problem.times(best.crane, best.start).end[order], problem.release[order]
        lost, cuts = [0.0], [[0]]
        for last in range(1, problem.tasks + 1):
            first = min(range(max(0, last - most), last), key=lost.__getitem__)
            backlog = (end[:last] - release[last]).clip(0).sum(dtype=float) + 1 if last < problem.tasks else 0
            lost.append(lost[first] + backlog)
            cuts.append([*cuts[first], last])
        return [np.sort(order[first:last]) for first, last in pairwise(cuts[-1])]

    def _least(self, group: Array, effort: int) -> int:
        run = self.run
        pricing = run.problem.pricing.only(*_added_up(run.problem))
        timetables = Timetables(
            replace(run.problem.of_tasks(group), pricing=pricing, past_measures={}, penalty=0), run.stop.halt
        )
        known = timetables.closed_up(run.best.crane[group], run.best.start[group], np.arange(len(group)))
        return prove(timetables, known.value, effort).bound or lower_bound(timetables.problem)
