"""For a makespan: each crane has one stretch of the rail, and passes over it once, or once for each set-up kind."""

from __future__ import annotations

import numpy as np

from ..model.arguments import Array
from ..model.precedence import neighbours, predecessors_first
from ..model.problem import NO_STAND, Problem, Timing
from ..native.timetables import Timetables


def equal_zones(timetables: Timetables, mirrored: bool, *, by_kind: bool = False) -> Timing:
    """The best cut of the block into one stretch a crane, all worked the same way."""
    problem, side = timetables.for_sweeps, -1 if mirrored else 1
    # Where two cranes share a slot, the one ahead is there first, so it must have the predecessors.
    backwards = timetables.routes[not mirrored][::-1]
    passes = _passes(problem) if by_kind else np.zeros(problem.tasks, np.int64)
    slots, cranes = side * problem.slot[backwards], list(range(problem.cranes))[::side]
    ways = np.cumsum(_between(problem, backwards, passes[backwards]))
    spans = {}  # by factor: each task's start and end, if one such crane did it all
    for k in np.unique(problem.ticks.factors, return_index=True)[1].tolist():
        end = np.cumsum(length := problem.length_on(k)[backwards]) + ways
        spans[problem.ticks.factors[k]] = end - length, end

    def cut(makespan: int) -> list[int]:
        """Where each zone ends."""
        lasts, first = [], 0
        for k in cranes:
            here, (start, end) = min(first, problem.tasks - 1), spans[problem.ticks.factors[k]]
            way = 0 if problem.stand_until[k] == NO_STAND else abs(int(slots[here] - side * problem.stand[k]))
            shift = int(problem.ready[k]) + problem.journey(way) - int(start[here])
            lasts.append(first := max(first, int(end.searchsorted(makespan - shift, "right"))))
        return lasts

    low, high = int(problem.length.sum()) // problem.cranes, problem.ticks.horizon
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if cut(middle)[-1] == problem.tasks else (middle + 1, high)
    crane = np.empty(problem.tasks, np.int64)
    crane[backwards] = np.array(cranes)[np.searchsorted(cut(high)[:-1], np.arange(problem.tasks), "right")]
    return timetables.swept(problem.nearest_able(crane), mirrored, passes)


def _between(problem: Problem, route: Array, passes: Array) -> Array:
    """What each task of a route adds to the time between tasks."""
    slots, kinds = problem.slot[route], problem.kind[route]
    distance = np.abs(np.diff(slots, prepend=slots[0]))
    if not passes.any():
        return np.maximum(problem.journey(distance), problem.setups[np.append(-1, kinds[:-1]), kinds])
    halts = np.zeros(problem.tasks, np.int64)
    halts[np.unique(np.cumsum(distance > 0) * (passes.max() + 1) + passes, return_index=True)[1]] = 1
    each_way = min(len(np.unique(passes)), max(1, problem.tasks // problem.cranes))
    return each_way * problem.travel * distance + np.maximum(
        problem.ticks.overhead * halts, problem.setups[kinds, kinds]
    )


def _passes(problem: Problem) -> Array:
    """For each task, the first pass of its kind that comes before none of its predecessors."""
    left, cycle = np.unique(problem.kind).tolist(), list[int]()
    following = max(left, key=lambda kind: problem.setups[left, kind].sum())  # the hardest to get to needs no set-up
    while left:
        left.remove(following)
        cycle.append(following)
        following = left[int(problem.setups[following, left].argmin())] if left else following
    turn = np.zeros(problem.setups.shape[1], np.int64)
    turn[cycle] = np.arange(len(cycle))
    passes = turn[problem.kind].tolist()
    firsts, successors = (part.tolist() for part in neighbours(problem.tasks, problem.pairs))
    for task in predecessors_first(np.arange(problem.tasks), problem.pairs).tolist() if successors else ():
        for after in successors[firsts[task] : firsts[task + 1]]:
            passes[after] -= min(0, (passes[after] - passes[task]) // len(cycle)) * len(cycle)
    return np.array(passes)
