"""What each task seems to cost, to the parts of the search that look no further than the tasks in hand.

That is a stand-in for the objective, which only steers. Whatever is found by it is judged by its true value.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.precedence import carried_back, carried_on, predecessors_first
from ..model.problem import Problem, Timing, passed_back_deadlines
from ..model.ticks import MOST_TICKS
from ..native import kernels
from . import tuning

# The measures that have a stand-in here.
STEERED = ("makespan", "waiting", "tardiness", "travel", "overrun", "squared_waiting", "longest_wait")

# On trucks 200×4 and 2,000×16: from what share of the longest wait on a tick costs how many typical weights.
NEAR_LONGEST, LONGEST_PRICE = 0.95, 30


class Steering(NamedTuple):
    """By task, the prices of its wait, of the square of that, and of each tick that it ends after its one due time."""

    wait_price: Array
    square_price: Array
    late_price: Array
    due: Array
    makespan_price: float = 0
    travel_price: float = 0  # of a slot

    @property
    def by_task(self) -> Array:
        return kernels.structs(
            "Steering",
            len(self.due),
            wait_price=self.wait_price,
            square_price=self.square_price,
            late_price=self.late_price,
            due=self.due,
        )

    @property
    def has_delays(self) -> bool:
        return bool(self.wait_price.any() or self.square_price.any() or self.late_price.any())

    def around(self, wait: Array | float) -> Steering:
        """With the square replaced by its tangent at some wait."""
        return self._replace(
            wait_price=self.wait_price + 2 * self.square_price * wait, square_price=0 * self.square_price
        )


def by_objective(problem: Problem, *, exactly: bool = False) -> Steering:
    """Unless only what it states `exactly` is wanted, squares stand in for the longest wait, which sees one task."""
    pricing = problem.pricing
    square_price = pricing.of("squared_waiting") * pricing.square_share * problem.weight
    if not exactly:
        square_price += pricing.of("longest_wait") * (problem.weight > 0) / (2 * problem.tasks * problem.typical_length)
    return Steering(problem.wait_price, square_price, problem.late_price, problem.due, pricing.makespan, pricing.travel)


def steering_for(problem: Problem, timing: Timing | None = None) -> Steering:
    """Each task's due time is its own, a deadline, or that of a task which waits for it.

    Of a task with two, the deadline counts if it is near in `timing`.
    """
    soft = problem.kept("passed back", lambda: _passed_back(problem, by_objective(problem)))
    if problem.pricing.of("longest_wait") and timing is not None:
        soft = _below_the_longest(problem, soft, timing)
    if not problem.overrun_price:
        return soft
    deadline = problem.kept("deadlines", lambda: passed_back_deadlines(problem))
    binds = deadline < problem.ticks.horizon
    if timing is not None:
        is_near = (
            problem.times(timing.crane, timing.start).end > deadline - tuning.NEAR_DEADLINE * problem.typical_length
        )
        binds &= is_near | ~((soft.late_price > 0) & (soft.due < deadline))
    return _due_by(soft, deadline, binds, typical_price(problem, soft, timing))


def deadlines_alone(problem: Problem) -> Steering:
    deadline, nothing = passed_back_deadlines(problem), np.zeros(problem.tasks, np.int64)
    return _due_by(Steering(nothing, nothing, nothing, problem.due), deadline, deadline < problem.ticks.horizon, 1)


def to_target(problem: Problem, target: int) -> Steering:
    """A makespan sees one crane only. By how much the tasks overrun a target sees them all."""
    nothing = np.zeros(problem.tasks, np.int64)
    return Steering(nothing, nothing, nothing + problem.pricing.makespan, nothing + target)


def typical_price(problem: Problem, steering: Steering, timing: Timing | None) -> float:
    """Of a tick of delay to one task."""
    wait = problem.typical_length if timing is None else float((timing.start - problem.arrival).mean())
    steering = steering.around(max(wait, problem.typical_length / 2))
    by_task = float(steering.wait_price.mean() + steering.late_price.mean())
    return by_task + steering.makespan_price / problem.cranes + steering.travel_price / problem.pace or 1


def prices_at(problem: Problem, timing: Timing) -> Array:
    """What it is worth to the objective that a task ends a tick sooner, and no other task does."""
    own = by_objective(problem, exactly=True).around(timing.start - problem.arrival)
    end = problem.times(timing.crane, timing.start).end
    is_last = end > end.max() - round(problem.typical_length) // 2
    return own.wait_price + own.late_price * (end > own.due) + float(own.makespan_price) * is_last


def _below_the_longest(problem: Problem, steering: Steering, timing: Timing) -> Steering:
    """A task that has no due time gets one, at which it has waited nearly as long as the longest."""
    counts = problem.weight > 0
    limit = int(NEAR_LONGEST * int((timing.start - problem.arrival)[counts].max(initial=0)))
    steep = min(problem.pricing.of("longest_wait"), LONGEST_PRICE * typical_price(problem, steering, timing))
    which = counts & ((steering.late_price == 0) | (steering.due > problem.arrival + problem.length + limit))
    return steering._replace(
        late_price=np.where(which, np.maximum(steep, steering.late_price), steering.late_price),
        due=np.where(which, problem.arrival + problem.length + limit, steering.due),
    )


def _due_by(steering: Steering, deadline: Array, which: Array, typical: float) -> Steering:
    steep = min(math.ceil(tuning.DEADLINE_PRICE * typical), MOST_TICKS)
    return steering._replace(
        late_price=np.where(which, steep, steering.late_price), due=np.where(which, deadline, steering.due)
    )


def _passed_back(problem: Problem, steering: Steering) -> Steering:
    if not (steering.has_delays and len(problem.pairs)):
        return steering
    wait_price = steering.around(problem.typical_length).wait_price
    horizon, pairs, waits = problem.ticks.horizon, problem.pairs, wait_price > 0
    own = np.where(steering.late_price > 0, steering.due, horizon)
    due = carried_back(np.where(waits, problem.release + problem.length, own), pairs, problem.length[pairs[:, 1]])
    inherits = ~waits & (due < own)
    if not inherits.any():
        return steering
    dearest = -carried_back(-np.where(own < horizon, steering.late_price, 0) - wait_price, pairs, 0 * pairs[:, 0])
    return steering._replace(
        due=np.where(inherits, due.clip(0), own), late_price=np.where(inherits, dearest, steering.late_price)
    )


def by_urgency(problem: Problem, steering: Steering) -> tuple[Array, Array]:
    """The tasks, and when each comes into view: on arrival; or if only its lateness counts, a while before that."""
    pressing = urgency = problem.release.astype(float)
    if steering.late_price.any():
        pressing = np.maximum(problem.release, steering.due - problem.length - tuning.LEAD * problem.typical_length)
        pressing[steering.late_price == 0] = problem.ticks.horizon
        urgency = np.where(steering.around(1).wait_price > 0, problem.release, pressing)
    urgency = carried_on(urgency, problem.pairs, problem.length[problem.pairs[:, 0]] * (not steering.has_delays))
    order = predecessors_first(np.lexsort((pressing, urgency)), problem.pairs)
    return order, np.maximum.accumulate(urgency[order])
