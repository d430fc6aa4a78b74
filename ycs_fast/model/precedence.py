"""Orders that respect precedence, and the cycles that forbid them."""

from __future__ import annotations

import heapq

import numpy as np

from .arguments import Array


def neighbours(tasks: int, pairs: Array) -> tuple[Array, Array]:
    """The second members of `pairs`, grouped by the first: where each group starts, and all of them."""
    starts = np.zeros(tasks + 1, dtype=np.int64)
    np.cumsum(np.bincount(pairs[:, 0], minlength=tasks), out=starts[1:])
    return starts, pairs[np.argsort(pairs[:, 0], kind="stable"), 1]


def predecessors_first(wish: Array, pairs: Array) -> Array:
    """The order nearest to `wish` that keeps every pair. Tasks on or behind a cycle are left out."""
    place = np.empty(len(wish), dtype=np.int64)
    place[wish] = np.arange(len(wish))
    pairs = place[pairs]
    if (pairs[:, 0] < pairs[:, 1]).all():
        return wish
    starts, successors = (part.tolist() for part in neighbours(len(wish), pairs))
    awaited = np.bincount(pairs[:, 1], minlength=len(wish)).tolist()
    free = [i for i, count in enumerate(awaited) if not count]
    order = []
    while free:
        order.append(i := heapq.heappop(free))
        for successor in successors[starts[i] : starts[i + 1]]:
            awaited[successor] -= 1
            if not awaited[successor]:
                heapq.heappush(free, successor)
    return wish[order]


def find_cycle(tasks: int, pairs: Array) -> list[int]:
    """The tasks of one cycle, each before the next, or nothing."""
    stuck = np.ones(tasks, dtype=bool)
    stuck[predecessors_first(np.arange(tasks), pairs)] = False
    if not stuck.any():
        return []
    predecessor = {after: before for before, after in pairs[stuck[pairs[:, 0]]].tolist()}
    met: dict[int, int] = {}
    task = int(stuck.argmax())
    while task not in met:
        met[task] = len(met)
        task = predecessor[task]
    cycle = list(met)[met[task] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]


def order_of_pairs(tasks: int, pairs: Array) -> Array:
    """In which every pair comes after those that lead to its first task."""
    rank = np.argsort(predecessors_first(np.arange(tasks), pairs))
    return np.argsort(rank[pairs[:, 0]], kind="stable")


def carried_on(times: Array, pairs: Array, lags: Array) -> Array:
    """Each time raised until it is at least a pair's lag after that of the pair's first."""
    if not len(pairs):
        return times
    if (times[pairs[:, 0]] + lags <= times[pairs[:, 1]]).all():
        return times.astype(np.result_type(times, lags))
    raised, in_order = times.tolist(), order_of_pairs(len(times), pairs)
    for before, after, lag in zip(*pairs[in_order].T.tolist(), lags[in_order].tolist(), strict=True):
        if raised[after] < raised[before] + lag:
            raised[after] = raised[before] + lag
    return np.array(raised, np.result_type(times, lags))


def carried_back(times: Array, pairs: Array, lags: Array) -> Array:
    """Each time lowered until it is at least a pair's lag before that of the pair's second."""
    return -carried_on(-times, pairs[:, ::-1], lags)
