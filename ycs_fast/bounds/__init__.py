"""Lower bounds, in ticks. Each holds for every feasible schedule."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..backends.population import Stopped, never
from ..model.cost import Times, measures_of
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.measures import FORMS, Measure
from ..model.problem import Problem
from .deadlines import OVERRUNS, least_overruns
from .delays import delay_bounds
from .heads import heads
from .makespan import makespan_bounds
from .travel import least_travel

QUICK_TASKS = 2000  # up to here all bounds together take a few milliseconds


class Bound(NamedTuple):
    knows: Knows  # on a block with any other feature it is switched off
    least: Callable[[Problem, Measure], Iterable[int]]


def _each_at_its_earliest(problem: Problem, name: Measure) -> Iterator[int]:
    [head] = deque(heads(problem), 1)
    yield measures_of([name], problem.tariff, Times(np.zeros_like(head), head, head + problem.length))[name]


def _delays(problem: Problem, name: Measure) -> Iterator[int]:
    return delay_bounds(
        problem, problem.weight, problem.due if name == "tardiness" else problem.arrival + problem.length
    )


# Of those that know a measure, the first is taken. Any amount but a way grows with the start, so the last is general.
BOUNDS = [
    Bound(Knows("makespan", WITH_REAL_CRANES, ["makespan"]), lambda problem, _: makespan_bounds(problem)),
    Bound(Knows("delays", WITH_REAL_CRANES, ["waiting", "tardiness"]), _delays),
    Bound(Knows("travel", WITH_REAL_CRANES, ["travel"]), lambda problem, _: least_travel(problem)),
    Bound(OVERRUNS, lambda problem, _: [least_overruns(problem)[1]]),
    Bound(
        Knows("heads", WITH_REAL_CRANES, [name for name in FORMS if FORMS[name].amount != "way"]), _each_at_its_earliest
    ),
]


def lower_bound(problem: Problem, stopped: Stopped = never, leaving_out: Iterable[Measure] = ()) -> int:
    """Each measure is bounded by itself. Of those that are left out, only the past counts."""
    least: Mapping[Measure, int] = {
        name: 0 if name in leaving_out else _best_of(problem, _bounds(problem, name), stopped)
        for name in problem.prices
    }
    return int(problem.value_of(least))


def _bounds(problem: Problem, name: Measure) -> Iterable[int]:
    return next((each.least(problem, name) for each in BOUNDS if not each.knows.lacks(problem.features, [name])), ())


def _best_of(problem: Problem, bounds: Iterable[int], stopped: Stopped) -> int:
    """They come cheapest first, and on a large block a stop cuts the list short."""
    best = 0
    for bound in bounds:
        best = max(best, int(bound))
        if problem.tasks > QUICK_TASKS and stopped():
            break
    return best
