"""Lower bounds, in ticks. Each holds for every feasible schedule."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from ..backends.population import Stopped, never
from ..model.cost import Times, measures_of
from ..model.measures import FORMS, Measure
from ..model.problem import Problem
from .deadlines import least_overruns
from .delays import delay_bounds
from .heads import heads
from .makespan import makespan_bounds
from .travel import least_travel

QUICK_TASKS = 2000  # up to here all bounds together take a few milliseconds

BOUNDS: dict[Measure, Callable[[Problem], Iterable[int]]] = {
    "makespan": makespan_bounds,
    "waiting": lambda problem: delay_bounds(problem, problem.weight, problem.arrival + problem.length),
    "tardiness": lambda problem: delay_bounds(problem, problem.weight, problem.due),
    "travel": least_travel,
    "overrun": lambda problem: [least_overruns(problem)[1]],
}


def lower_bound(problem: Problem, stopped: Stopped = never, leaving_out: Iterable[Measure] = ()) -> int:
    """Each measure is bounded by itself. Of those that are left out, only the past counts."""
    least: Mapping[Measure, int] = {
        name: 0 if name in leaving_out else _best_of(problem, _bounds(problem, name), stopped)
        for name in problem.prices
    }
    return int(problem.value_of(least))


def _bounds(problem: Problem, name: Measure) -> Iterator[int]:
    if name in BOUNDS:
        yield from BOUNDS[name](problem)
    elif FORMS[name].amount != "way":
        # Any other amount grows with the start, so no task costs less than at its earliest.
        [head] = deque(heads(problem), 1)
        yield measures_of([name], problem.tariff, Times(np.zeros_like(head), head, head + problem.length))[name]


def _best_of(problem: Problem, bounds: Iterable[int], stopped: Stopped) -> int:
    """They come cheapest first, and on a large block a stop cuts the list short."""
    best = 0
    for bound in bounds:
        best = max(best, int(bound))
        if problem.tasks > QUICK_TASKS and stopped():
            break
    return best
