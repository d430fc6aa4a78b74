"""A first schedule: strips of cranes, each planned from end to end by a beam as if it were alone, and then spliced."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..backends.stream import Stream
from ..backends.timetables import NAME_SHIFT
from ..model.arguments import Array
from ..model.precedence import predecessors_first
from ..model.problem import Problem, Timing
from .rules_of_thumb import shares_of_work
from .run import Run
from .windows import MOST_CRANES, Layout, aim_for, bred, cut_out

STRIP_CRANES, MOST_TASKS = 6, 8192  # of a strip, and of a stretch of it
WIDTH, IDLE_PRICE = 16, 4.0
LEAD = 4.0  # typical lengths
# Zones follow the work from period to period. One has at least so many tasks a crane, and so many typical lengths.
PERIOD_TASKS, PERIOD_LENGTH, PERIODS_AROUND, MOST_PERIODS = 6, 2, 2, 500


def drafts(run: Run) -> Iterator[Timing | None]:
    """A strip does not see a predecessor in another, so where there are such, wider strips get a try too."""
    problem, (order, urgency) = run.problem, _by_urgency(run.problem)
    zones = _moving_zones(problem, order, urgency)
    alone = Timing(0, zones, problem.release, predecessors_first(order, problem.pairs))
    for most in STRIP_CRANES, MOST_CRANES:
        strip_of = np.arange(problem.cranes) * -(-problem.cranes // most) // problem.cranes
        yield _draft(run, alone, strip_of)
        if not np.diff(strip_of[zones[problem.pairs]]).any():
            break


def _draft(run: Run, alone: Timing, strip_of: Array) -> Timing | None:
    """None after a stop."""
    random = Stream(0, 0, 0)
    aim = aim_for(run, random)._replace(prices=None, thrift=0, drafting=True)
    crane, turn = alone.crane.copy(), np.argsort(alone.order)
    for layout in _layouts(alone, strip_of):
        if not (cut := cut_out(run, alone, layout, aim, WIDTH, random)):
            return None
        chains = np.array([(i, 0, np.float32(IDLE_PRICE).view(np.int32)) for i in range(len(layout.lows))])
        proposals = bred(run, True, *cut, chains)[:, : cut[0].genes]
        planned = (layout.members >= 0) & proposals.any(axis=1, keepdims=True)
        names, cranes = np.divmod(proposals, 1 << NAME_SHIFT)
        tasks = np.take_along_axis(layout.members, names, axis=1)[planned]
        crane[tasks], turn[tasks] = (layout.lows[:, None] + cranes)[planned], turn[layout.members[planned]]
    return None if run.stop() else run.timetables.spliced(np.argsort(turn), crane, strip_of)


def _by_urgency(problem: Problem) -> tuple[Array, Array]:
    """The tasks, and when each comes into view: on arrival; or if only its lateness counts, a while before that."""
    pressing = urgency = problem.release
    if problem.late_price.any():
        pressing = np.maximum(problem.release, problem.due - problem.length - LEAD * problem.typical_length)
        pressing[problem.late_price == 0] = np.inf
        urgency = np.where(problem.wait_price > 0, problem.release, pressing)
    order = np.lexsort((pressing, urgency))
    return order, urgency[order].astype(float)


def _moving_zones(problem: Problem, order: Array, urgency: Array) -> Array:
    """Each period's tasks go by the zones of equal work of the periods around it."""
    ends, zones = [0], np.empty(problem.tasks, np.int64)
    least = max(PERIOD_TASKS * problem.cranes, problem.tasks // MOST_PERIODS)
    while (first := ends[-1]) < problem.tasks:
        by_time = int(urgency.searchsorted(urgency[first] + PERIOD_LENGTH * problem.typical_length, "right"))
        ends.append(min(problem.tasks, max(first + least, by_time)))
    for i, (first, last) in enumerate(pairwise(ends)):
        low, high = ends[max(0, i - PERIODS_AROUND)], ends[min(len(ends) - 1, i + 1 + PERIODS_AROUND)]
        zones[order[first:last]] = shares_of_work(problem, order[low:high])[first - low : last - low]
    return problem.nearest_able(zones)


def _layouts(alone: Timing, strip_of: Array) -> list[Layout]:
    """One for each size of strip."""
    sizes, strip, layouts = np.bincount(strip_of), strip_of[alone.crane[alone.order]], []
    for size in sorted(set(sizes.tolist())):
        stretches = [
            (sizes[:each].sum(), part)
            for each in np.flatnonzero(sizes == size)
            if len(tasks := alone.order[strip == each])
            for part in np.array_split(tasks, -(-len(tasks) // MOST_TASKS))
        ]
        if stretches:
            longest = max(len(part) for _, part in stretches)
            members = [np.pad(part, (0, longest - len(part)), constant_values=-1) for _, part in stretches]
            layouts.append(Layout(size, np.array([low for low, _ in stretches]), np.array(members)))
    return layouts
