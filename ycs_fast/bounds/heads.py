"""The earliest start of each task."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..model.arguments import Array
from ..model.precedence import neighbours, predecessors_first
from ..model.problem import NO_STAND, Problem


def free_from(problem: Problem) -> Array:
    """When each crane may first move."""
    return np.maximum(problem.ready, problem.stand_until)


def heads(problem: Problem) -> Iterator[Array]:
    """Ever sharper. It yields often, so that a stop is seen."""
    head, ready = problem.release, free_from(problem)
    if (problem.stand_until != NO_STAND).any() or ready.any():
        arrival = np.full(problem.tasks, problem.ticks.horizon)
        for k in range(problem.cranes):
            way = 0 if problem.stand_until[k] == NO_STAND else np.abs(problem.slot - problem.stand[k])
            np.minimum(arrival, ready[k] + problem.journey(way), out=arrival, where=problem.can(k))
            yield head
        head = np.maximum(head, arrival)
    yield head
    if len(problem.pairs):
        starts, successors = (part.tolist() for part in neighbours(problem.tasks, problem.pairs))
        earliest, length = head.tolist(), problem.length.tolist()
        order = predecessors_first(np.arange(problem.tasks), problem.pairs)
        for part in np.array_split(order, 1 + len(successors) // 20_000):
            for task in part.tolist():
                for successor in successors[starts[task] : starts[task + 1]]:
                    earliest[successor] = max(earliest[successor], earliest[task] + length[task])
            yield head
        yield np.array(earliest)
