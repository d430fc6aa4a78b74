"""The least empty travel, in slots."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..model.arguments import Array
from ..model.problem import NO_STAND, Problem


def least_travel(problem: Problem) -> Iterator[int]:
    if problem.has_moves:
        yield _to_each_pick(problem)
    # Cranes cover all slots that have a stop, and carry loads over some of the way.
    carried = int(np.abs(problem.to_slot - problem.slot).sum())
    yield max(0, least_cover(problem)[0] - carried)


def _to_each_pick(problem: Problem) -> int:
    """A crane comes to a pick from a drop or a stand. One that has no stand needs no way to its first."""
    origins = np.unique(np.append(problem.to_slot, problem.stand[problem.stand_until != NO_STAND]))
    above = np.searchsorted(origins, problem.slot).clip(0, len(origins) - 1)
    ways = np.sort(np.abs(origins[[above, (above - 1).clip(0)]] - problem.slot).min(axis=0))
    return int(ways[: max(0, len(ways) - np.count_nonzero(problem.stand_until == NO_STAND))].sum())


def least_cover(problem: Problem) -> tuple[int, Array]:
    """The least travel in which the cranes can cover all slots that have a stop; and then the crane of each task."""
    slots = np.unique(np.append(problem.slot, problem.to_slot))
    if (problem.stand_until == NO_STAND).any():
        by_width = np.argsort(-np.diff(slots), kind="stable")
        firsts = slots[1 + np.sort(by_width[: problem.cranes - 1])]
        return int(np.diff(slots)[by_width[problem.cranes - 1 :]].sum()), firsts.searchsorted(problem.slot, "right")
    origin, slots, by_stand = slots[0], slots - slots[0], np.argsort(problem.stand, kind="stable")
    covered = [np.append(0, np.full(len(slots), 1 << 60))]  # by the cranes so far, for the first j slots
    for stand in problem.stand[by_stand] - origin:
        way, before = np.abs(slots - stand), covered[-1][:-1] - slots
        upwards, downwards = np.minimum.accumulate(before + way), np.minimum.accumulate(before) + way
        covered.append(np.minimum(covered[-1], np.append(0, slots + np.minimum(upwards, downwards))))
    crane, last = np.zeros(len(slots), np.int64), len(slots)
    for k, before, after in reversed(list(zip(by_stand, covered, covered[1:], strict=False))):
        if after[last] < before[last]:
            way = np.abs(slots[:last] + origin - problem.stand[k])
            first = int((before[:last] - slots[:last] + np.minimum(way, way[-1])).argmin())
            crane[first:last], last = k, first
    return int(covered[-1][-1]), crane[slots.searchsorted(problem.slot - origin)]
