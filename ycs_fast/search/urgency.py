"""How pressing each task is, for the parts of the search that look no further than the task in hand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.arguments import Array
from ..model.precedence import carried_back, carried_on, predecessors_first
from ..model.problem import Problem
from . import tuning


def as_it_presses(problem: Problem) -> Problem:
    """A stand-in in which a task is due when those that wait for it need it. Only the true problem judges schedules."""
    return (
        problem.kept("as it presses", lambda: _passed_back(problem))
        if problem.has_delays and len(problem.pairs)
        else problem
    )


def _passed_back(problem: Problem) -> Problem:
    horizon, pairs, waits = problem.ticks.horizon, problem.pairs, problem.wait_price > 0
    own = np.where(problem.late_price > 0, problem.due, horizon)
    due = carried_back(np.where(waits, problem.release + problem.length, own), pairs, problem.length[pairs[:, 1]])
    inherits = ~waits & (due < own)
    if not inherits.any():
        return problem
    dearest = -carried_back(
        -np.where(own < horizon, problem.late_price, 0) - problem.wait_price, pairs, 0 * pairs[:, 0]
    )
    prices = problem.wait_price, np.where(inherits, dearest, problem.late_price)
    return replace(problem, due=np.where(inherits, due.clip(0), own), task_prices=prices)


def by_urgency(problem: Problem) -> tuple[Array, Array]:
    """The tasks, and when each comes into view: on arrival; or if only its lateness counts, a while before that."""
    problem = as_it_presses(problem)
    pressing = urgency = problem.release.astype(float)
    if problem.late_price.any():
        pressing = np.maximum(problem.release, problem.due - problem.length - tuning.LEAD * problem.typical_length)
        pressing[problem.late_price == 0] = problem.ticks.horizon
        urgency = np.where(problem.wait_price > 0, problem.release, pressing)
    urgency = carried_on(urgency, problem.pairs, problem.length[problem.pairs[:, 0]] * (not problem.has_delays))
    order = predecessors_first(np.lexsort((pressing, urgency)), problem.pairs)
    return order, np.maximum.accumulate(urgency[order])
