"""How pressing each task is, for the parts of the search that look no further than the task in hand."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..model.arguments import Array
from ..model.objective import MEASURES
from ..model.precedence import carried_back, carried_on, predecessors_first
from ..model.problem import Problem, Timing, passed_back_deadlines
from ..model.ticks import MOST_TICKS
from . import tuning


def as_it_presses(problem: Problem, timing: Timing | None = None) -> Problem:
    """A stand-in in which each task has one due time: its own, a deadline, or that of a task which waits for it.

    Of a task with two, the deadline counts if it is near in `timing`. Only the true problem judges schedules.
    """
    if problem.has_delays and len(problem.pairs):
        soft = problem.kept("passed back", lambda: _passed_back(problem))
    else:
        soft = problem
    if not problem.overrun_price:
        return soft
    deadline = problem.kept("deadlines", lambda: passed_back_deadlines(problem))
    binds, is_due_first = deadline < problem.ticks.horizon, (soft.late_price > 0) & (soft.due < deadline)
    if timing is None or not (binds & is_due_first).any():
        return problem.kept("as it presses", lambda: _due_by(soft, deadline, binds))
    is_near = timing.start + problem.length > deadline - tuning.NEAR_DEADLINE * problem.typical_length
    return _due_by(soft, deadline, binds & (is_near | ~is_due_first))


def deadlines_alone(problem: Problem) -> Problem:
    """A stand-in in which nothing else counts."""
    deadline, nothing = passed_back_deadlines(problem), np.zeros(problem.tasks, np.int64)
    bare = replace(problem, pricing=problem.pricing.without(*MEASURES), task_prices=(nothing, nothing))
    return _due_by(bare, deadline, deadline < problem.ticks.horizon)


def typical_price(problem: Problem) -> float:
    """Of a tick of delay to one task."""
    by_task = (int(problem.wait_price.sum()) + int(problem.late_price.sum())) / problem.tasks
    return by_task + problem.pricing.makespan / problem.cranes + problem.pricing.travel / problem.pace or 1


def _due_by(problem: Problem, deadline: Array, which: Array) -> Problem:
    steep = min(math.ceil(tuning.DEADLINE_PRICE * typical_price(problem)), MOST_TICKS)
    prices, due = (
        (problem.wait_price, np.where(which, steep, problem.late_price)),
        np.where(which, deadline, problem.due),
    )
    return replace(problem, due=due, task_prices=prices, penalty=0, pricing=problem.pricing.without("overrun"))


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
    pressing = urgency = problem.release.astype(float)
    if problem.late_price.any():
        pressing = np.maximum(problem.release, problem.due - problem.length - tuning.LEAD * problem.typical_length)
        pressing[problem.late_price == 0] = problem.ticks.horizon
        urgency = np.where(problem.wait_price > 0, problem.release, pressing)
    urgency = carried_on(urgency, problem.pairs, problem.length[problem.pairs[:, 0]] * (not problem.has_delays))
    order = predecessors_first(np.lexsort((pressing, urgency)), problem.pairs)
    return order, np.maximum.accumulate(urgency[order])
