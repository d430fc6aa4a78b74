"""Bounds on the makespan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.problem import Problem
from ..native import Halt, kernels
from ..native.tables import tables_of
from .heads import free_from, heads
from .travel import least_travel


def makespan_bounds(problem: Problem) -> Iterator[Any]:
    length, work, cranes, ready = problem.length, int(problem.length.sum()), problem.cranes, free_from(problem)
    grain = int(np.gcd.reduce(length)) or 1
    yield max(_shared(work, cranes, grain), _level(ready, work), (problem.release + length).max())
    yield _longest_tasks(length, cranes)
    if problem.fixed and not problem.ticks.slack:
        yield _between_breaks(problem, ready, work)
    if is_coverable(problem):
        yield _split_cover(problem)
    journeys = 0
    for travel in least_travel(problem) if problem.travel else ():
        yield _level(ready, work + (journeys := problem.travel * travel + problem.ticks.overhead * _journeys(problem)))
    if problem.ticks.cranes_differ or problem.has_setups:
        yield _at_their_speeds(problem, ready, max(journeys, _least_setups(problem)))
    head = problem.release
    for head in heads(problem):
        yield (head + length).max()
    late_first = np.argsort(-head)
    yield (head[late_first] + _shared(np.cumsum(length[late_first]), cranes, grain)).max()
    yield from _crowded_stretches(problem, head)
    if (problem.able != problem.able[0]).any() or problem.instance.allowed_cranes:
        yield _reserved_work(problem, head, grain)


def is_coverable(problem: Problem) -> bool:
    """Whether the argument of kernels/bounds/cover.c holds. In a new plan the stands date from different times."""
    return bool(problem.travel) and not problem.has_moves and problem.past is None


def _split_cover(problem: Problem) -> int:
    """The least time in which the cranes can cover the rail, if they may split tasks."""
    route, low = np.argsort(problem.slot), int(problem.length.sum()) // problem.cranes
    high = low + int(problem.ready.max()) + 2 * problem.longest_journey
    while low < high:
        middle = (low + high) // 2
        _, refuted, _ = kernels.cover(tables_of(problem), route, False, middle, 0, Halt())
        low, high = (middle + 1, high) if refuted else (low, middle)
    return low


def _shared(work: Array | int, cranes: Array | int, grain: int) -> Array:
    """The least that the busiest crane gets of some work, which comes in multiples of `grain`."""
    return -(-np.asarray(work) // (cranes * grain)) * grain


def _level(ready: Array, work: int) -> int:
    """The first time by which cranes that start when ready can have done some work."""
    return int(_shared(work + np.cumsum(np.sort(ready)), np.arange(1, len(ready) + 1), 1).min())


def _journeys(problem: Problem) -> int:
    """A crane comes empty to each slot that has a pick and no drop, but for the one at which it begins."""
    return max(0, len(np.setdiff1d(problem.slot, problem.to_slot[problem.slot != problem.to_slot])) - problem.cranes)


def _least_setups(problem: Problem) -> int:
    """A crane sets up for each kind, but for the one with which it begins."""
    kinds = np.unique(problem.kind)
    among = problem.setups[np.ix_(kinds, kinds)]
    least = np.sort(np.where(np.eye(len(kinds), dtype=bool), among.max(), among).min(axis=0))
    return int(least[: max(0, len(kinds) - problem.cranes)].sum())


def _at_their_speeds(problem: Problem, ready: Array, idle: int) -> int:
    """As `_level`, where each crane handles at its own speed, and all together lose so much time between tasks."""
    ticks, carrying = problem.ticks, int(problem.carry.sum())
    speeds = [Fraction(ticks.least_factor, factor) for factor in ticks.factors.tolist()]
    work, speed = int(problem.length.sum()) - carrying + min(speeds) * (carrying + idle), Fraction(0)
    levels = []
    for begin, own in sorted(zip(ready.tolist(), speeds, strict=True)):
        work, speed = work + own * begin, speed + own
        levels.append(math.ceil(work / speed))
    return min(levels)


def _between_breaks(problem: Problem, ready: Array, work: int) -> int:
    """The first time by which the cranes have been on duty for long enough to do some work."""
    changes, off_until = [(begin, 1) for begin in ready.tolist()], ready.tolist()
    for crane, start, end, _ in problem.fixed:
        if end > off_until[crane]:
            changes += [(max(start, off_until[crane]), -1), (end, 1)]
            off_until[crane] = end
    now = on_duty = 0
    for when, change in sorted(changes):
        if (done := on_duty * (when - now)) >= work:
            break
        now, on_duty, work = when, on_duty + change, work - done
    return now + -(-work // max(on_duty, 1))


def _longest_tasks(length: Array, cranes: int) -> int:
    """Of the m * cranes + 1 longest tasks, one crane does m + 1."""
    total = np.append(0, np.cumsum(np.sort(length)[::-1]))
    m = np.arange((len(length) - 1) // cranes + 1)
    return int((total[m * cranes + 1] - total[m * cranes - m]).max())


def _crowded_stretches(problem: Problem, head: Array) -> Iterator[int]:
    """Within m * max(spacing, 1) neighbouring slots, at most m cranes work at a time. Of a move, the pick counts."""
    by_slot, reach, grain = np.argsort(problem.slot), max(problem.spacing, 1), int(np.gcd.reduce(problem.pick)) or 1
    slots, total = problem.slot[by_slot], np.append(0, np.cumsum(problem.pick[by_slot]))
    firsts = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
    slots, total = slots[firsts], total[np.append(firsts, len(slots))]
    earliest = np.append(np.minimum.reduceat(head[by_slot], firsts), 0)
    for m in range(1, min(problem.cranes if problem.spacing > 1 else 1, 8) + 1):
        beyond = np.searchsorted(slots, slots + m * reach)
        busy = _shared(total[beyond] - total[:-1], m, grain if m == 1 else 1)
        for first in np.argsort(busy + earliest[:-1])[-16:]:
            yield earliest[first : beyond[first]].min() + busy[first]


def _reserved_work(problem: Problem, head: Array, grain: int) -> int:
    """The cranes from a to b must do all that no other crane can."""
    cranes, work = np.arange(problem.cranes), np.zeros((problem.cranes, problem.cranes), dtype=np.int64)
    sets, which = np.unique(problem.able, return_inverse=True)
    ends = np.array([((bits & -bits).bit_length() - 1, bits.bit_length() - 1) for bits in sets.tolist()])
    np.add.at(work, tuple(ends[which].T), problem.length)
    within = work[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    return int(head.min() + _shared(within, np.maximum(cranes - cranes[:, None] + 1, 1), grain).max())
