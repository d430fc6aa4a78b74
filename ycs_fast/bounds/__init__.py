"""Lower bounds, in ticks. Each holds for every feasible schedule."""

from __future__ import annotations

from collections.abc import Iterable

from ..backends.population import Stopped, never
from ..model.problem import Problem
from .deadlines import least_overruns
from .delays import delay_bounds
from .makespan import makespan_bounds
from .travel import least_travel

QUICK_TASKS = 2000  # up to here all bounds together take a few milliseconds


def lower_bound(problem: Problem, stopped: Stopped = never) -> int:
    """Each part of the objective is bounded by itself."""
    delays = (problem.wait_price, problem.release + problem.length), (problem.late_price, problem.due)
    bounds = (_best_of(problem, delay_bounds(problem, price, due), stopped) for price, due in delays if price.any())
    return without_delays(problem, stopped) + sum(bounds)


def without_delays(problem: Problem, stopped: Stopped) -> int:
    pricing, total = problem.pricing, problem.constant
    if pricing.makespan:
        total += pricing.makespan * max(problem.least_makespan, _best_of(problem, makespan_bounds(problem), stopped))
    if problem.overrun_price:
        total += problem.overrun_price * least_overruns(problem)[1]
    if pricing.travel:
        total += pricing.travel * _best_of(problem, least_travel(problem), stopped)
    return total


def _best_of(problem: Problem, bounds: Iterable[int], stopped: Stopped) -> int:
    """They come cheapest first, and on a large block a stop cuts the list short."""
    best = 0
    for bound in bounds:
        best = max(best, int(bound))
        if problem.tasks > QUICK_TASKS and stopped():
            break
    return best
