"""Lower bounds, in ticks. Each holds for every feasible schedule."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.instance import Instance, reach, ticks_of
from ..model.precedence import neighbours, predecessors_first

QUICK_TASKS = 2000  # up to here all bounds together take a few milliseconds


def lower_bound(instance: Instance, objective: str, stopped: Callable[[], bool] = lambda: False) -> int:
    """The best of the bounds. They come cheapest first, and on a large block a stop cuts the list short."""
    best = 0
    for bound in _makespan_bounds(instance) if objective == "makespan" else _delay_bounds(instance, objective):
        best = max(best, int(bound))
        if instance.tasks > QUICK_TASKS and stopped():
            break
    return best


def _makespan_bounds(instance: Instance) -> Iterator[Any]:
    ticks = ticks_of(instance)
    duration, work = ticks.duration, int(ticks.duration.sum())
    grain = int(np.gcd.reduce(duration)) or 1
    yield max(_shared(work, instance.cranes, grain), _level(ticks.ready, work), (ticks.release + duration).max())
    yield _longest_tasks(duration, instance.cranes)
    head = ticks.release
    for head in _heads(instance):
        yield (head + duration).max()
    late_first = np.argsort(-head)
    yield (head[late_first] + _shared(np.cumsum(duration[late_first]), instance.cranes, grain)).max()
    yield from _crowded_stretches(instance, head, grain)
    if instance.rail:
        yield _reserved_work(instance, head, grain)
    if ticks.travel:
        for travel in _least_travel(instance):
            yield _level(ticks.ready, work + ticks.travel * travel)


def _shared(work: Array | int, cranes: Array | int, grain: int) -> Array:
    """The least that the busiest crane gets of some work, which comes in multiples of `grain`."""
    return -(-np.asarray(work) // (cranes * grain)) * grain


def _level(ready: Array, work: int) -> int:
    """The first time by which cranes that start when ready can have done some work."""
    return int(_shared(work + np.cumsum(np.sort(ready)), np.arange(1, len(ready) + 1), 1).min())


def _longest_tasks(duration: Array, cranes: int) -> int:
    """Of the m * cranes + 1 longest tasks, one crane does m + 1."""
    total = np.append(0, np.cumsum(np.sort(duration)[::-1]))
    m = np.arange((len(duration) - 1) // cranes + 1)
    return int((total[m * cranes + 1] - total[m * cranes - m]).max())


def _heads(instance: Instance) -> Iterator[Array]:
    """The earliest start of each task, ever more sharply. It yields often, so that a stop is seen."""
    ticks, head = ticks_of(instance), ticks_of(instance).release
    if instance.crane_start is not None or ticks.ready.any():
        first, last = reach(instance)
        arrival = np.full(instance.tasks, ticks.horizon)
        for k, ready in enumerate(ticks.ready):
            way = 0 if instance.crane_start is None else np.abs(instance.slots - instance.crane_start[k])
            np.minimum(arrival, ready + ticks.travel * way, out=arrival, where=(first <= k) & (k <= last))
            yield head
        head = np.maximum(head, arrival)
        yield head
    if len(instance.precedence):
        starts, successors = (part.tolist() for part in neighbours(instance.tasks, instance.precedence))
        earliest, duration = head.tolist(), ticks.duration.tolist()
        order = predecessors_first(np.arange(instance.tasks), instance.precedence)
        for part in np.array_split(order, 1 + len(successors) // 20_000):
            for task in part.tolist():
                for successor in successors[starts[task] : starts[task + 1]]:
                    earliest[successor] = max(earliest[successor], earliest[task] + duration[task])
            yield head
        yield np.array(earliest)


def _crowded_stretches(instance: Instance, head: Array, grain: int) -> Iterator[int]:
    """Within m * max(spacing, 1) neighbouring slots, at most m cranes work at a time."""
    by_slot = np.argsort(instance.slots)
    slots, total = instance.slots[by_slot], np.append(0, np.cumsum(ticks_of(instance).duration[by_slot]))
    firsts = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
    slots, total = slots[firsts], total[np.append(firsts, len(slots))]
    heads = np.append(np.minimum.reduceat(head[by_slot], firsts), 0)
    for m in range(1, min(instance.cranes if instance.spacing > 1 else 1, 8) + 1):
        beyond = np.searchsorted(slots, slots + m * max(instance.spacing, 1))
        busy = _shared(total[beyond] - total[:-1], m, grain if m == 1 else 1)
        for first in np.argsort(busy + heads[:-1])[-16:]:
            yield heads[first : beyond[first]].min() + busy[first]


def _reserved_work(instance: Instance, head: Array, grain: int) -> int:
    """The cranes from a to b must do all that no other crane reaches."""
    cranes = np.arange(instance.cranes)
    work = np.zeros((instance.cranes, instance.cranes), dtype=np.int64)
    np.add.at(work, reach(instance), ticks_of(instance).duration)
    within = work[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    return int(head.min() + _shared(within, np.maximum(cranes - cranes[:, None] + 1, 1), grain).max())


def _least_travel(instance: Instance) -> Iterator[int]:
    """In slots: the cranes, in their order, must cover all slots that have a task."""
    slots = np.unique(instance.slots)
    gaps = np.sort(np.diff(slots))
    yield int(gaps[: max(0, len(slots) - instance.cranes)].sum())
    if instance.crane_start is None:
        return
    origin, slots = slots[0], slots - slots[0]
    covered = np.append(0, np.full(len(slots), 1 << 60))  # the least travel for the first j slots
    for stand in instance.crane_start - origin:
        way, before = np.abs(slots - stand), covered[:-1] - slots
        upwards, downwards = np.minimum.accumulate(before + way), np.minimum.accumulate(before) + way
        covered[1:] = np.minimum(covered[1:], slots + np.minimum(upwards, downwards))
        yield 0
    yield int(covered[-1])


def _delay_bounds(instance: Instance, objective: str) -> Iterator[int]:
    ticks = ticks_of(instance)
    due, head = ticks.on_time_end(objective), ticks.release
    yield 0
    for head in _heads(instance):  # noqa: B007
        yield 0
    alone = ticks.weight * np.maximum(head + ticks.duration - due, 0)
    yield alone.sum()
    pressing = (due < ticks.horizon) & (ticks.weight > 0) & (ticks.duration > 0)
    for queued in _one_fast_crane(instance, np.flatnonzero(pressing), head, due):
        yield queued and queued + int(alone[~pressing].sum())


def _one_fast_crane(instance: Instance, tasks: Array, head: Array, due: Array) -> Iterator[int]:
    """Replace the K cranes by one that is K times as fast and may break off a task.

    A task ends half its duration after the middle of its handling. The weighted sum of these middles is least if the
    fast crane always serves the most weight per duration (Goemans). Times here count in K-ths of a tick.
    """
    ticks, cranes = ticks_of(instance), instance.cranes
    tasks = tasks[np.argsort(head[tasks])]
    arrival, duration, weight = [*(head[tasks] * cranes).tolist(), 1 << 64], ticks.duration[tasks], ticks.weight[tasks]
    ranks = (duration / weight).tolist()
    lengths, weights, left = duration.tolist(), weight.tolist(), duration.tolist()
    squares, doubled, doubled_due = [0] * len(tasks), 0, (2 * due[tasks]).tolist()
    queue: list[tuple[float, int]] = []
    owed = 0
    for i in range(len(tasks)):
        heappush(queue, (ranks[i], i))
        now = arrival[i]
        while queue and now < arrival[i + 1]:
            j = queue[0][1]
            until = min(now + left[j], arrival[i + 1])
            squares[j] += until * until - now * now
            left[j] -= until - now
            now = until
            if not left[j]:
                heappop(queue)
                doubled += weights[j] * squares[j] // (lengths[j] * cranes) + weights[j] * lengths[j]
                owed += weights[j] * doubled_due[j]
        if not i % 2048:
            yield 0
    # Ranks are floats, so near-ties may be served in the wrong order; that costs less than this margin.
    yield max(0, (doubled - (doubled >> 48) - owed + 1) // 2)
