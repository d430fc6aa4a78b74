"""Quick bounds on a weighted sum of delays."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from ..model.arguments import Array
from ..model.problem import Problem
from .heads import heads


def delay_bounds(problem: Problem, price: Array, due: Array) -> Iterator[int]:
    """On the sum of each task's price times how far it ends beyond `due`."""
    head = problem.release
    yield 0
    for head in heads(problem):  # noqa: B007
        yield 0
    alone = price * np.maximum(head + problem.length - due, 0)
    yield alone.sum()
    pressing = (due < problem.ticks.horizon) & (price > 0) & (problem.length > 0)
    if _is_overloaded(problem, pressing):
        for queued in _one_fast_crane(problem, np.flatnonzero(pressing), head, price, due):
            yield queued and queued + int(alone[~pressing].sum())


def _is_overloaded(problem: Problem, tasks: Array) -> bool:
    """Whether work ever queues for more than a moment, with all cranes as one. If not, that crane proves nothing."""
    order = np.argsort(problem.release[tasks])
    backlog = np.cumsum(problem.length[tasks][order]) / problem.cranes - problem.release[tasks][order]
    queue = backlog - np.minimum.accumulate(backlog)
    return problem.tasks <= 2000 or (len(queue) > 0 and bool(queue.mean() > problem.typical_length / 2))


def _one_fast_crane(problem: Problem, tasks: Array, head: Array, price: Array, due: Array) -> Iterator[int]:
    """Replace the K cranes by one that is K times as fast and may break off a task.

    A task ends half its duration after the middle of its handling. The weighted sum of these middles is least if the
    fast crane always serves the most weight per duration (Goemans). Times here count in K-ths of a tick.
    """
    cranes, tasks = problem.cranes, tasks[np.argsort(head[tasks])]
    arrival, duration, weight = [*(head[tasks] * cranes).tolist(), 1 << 64], problem.length[tasks], price[tasks]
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
