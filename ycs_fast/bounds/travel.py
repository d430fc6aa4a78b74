"""The least empty travel, in slots."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..model.problem import NO_STAND, Problem


def least_travel(problem: Problem) -> Iterator[int]:
    if problem.has_moves:
        yield _to_each_pick(problem)
    # Cranes cover all slots that have a stop, and carry loads over some of the way.
    carried = int(np.abs(problem.to_slot - problem.slot).sum())
    for covered in _least_cover(problem):
        yield max(0, covered - carried)


def _to_each_pick(problem: Problem) -> int:
    """A crane comes to a pick from a drop or a stand. One that has no stand needs no way to its first."""
    origins = np.unique(np.append(problem.to_slot, problem.stand[problem.stand_until != NO_STAND]))
    above = np.searchsorted(origins, problem.slot).clip(0, len(origins) - 1)
    ways = np.sort(np.abs(origins[[above, (above - 1).clip(0)]] - problem.slot).min(axis=0))
    return int(ways[: max(0, len(ways) - np.count_nonzero(problem.stand_until == NO_STAND))].sum())


def _least_cover(problem: Problem) -> Iterator[int]:
    slots = np.unique(np.append(problem.slot, problem.to_slot))
    gaps = np.sort(np.diff(slots))
    yield int(gaps[: max(0, len(slots) - problem.cranes)].sum())
    if (problem.stand_until == NO_STAND).any():
        return
    origin, slots = slots[0], slots - slots[0]
    covered = np.append(0, np.full(len(slots), 1 << 60))  # the least travel for the first j slots
    for stand in np.sort(problem.stand) - origin:
        way, before = np.abs(slots - stand), covered[:-1] - slots
        upwards, downwards = np.minimum.accumulate(before + way), np.minimum.accumulate(before) + way
        covered[1:] = np.minimum(covered[1:], slots + np.minimum(upwards, downwards))
        yield 0
    yield int(covered[-1])
