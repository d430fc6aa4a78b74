"""What a schedule costs. kernels/rule/cost.h is the other side."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arguments import Array
from .objective import Measure


class Tariff(NamedTuple):
    """What tasks are measured against, in ticks or in the caller's units. Each may also have a row for each day."""

    slot: Array
    to_slot: Array
    release: Array
    due: Array
    deadline: Array
    weight: Array
    stand: Array  # by crane
    has_stand: Array


class Times(NamedTuple):
    """One schedule, or a row for each of many. A task that was not done has the crane -1."""

    crane: Array
    start: Array
    end: Array


def ways(tariff: Tariff, times: Times) -> Array:
    """For each task, the slots that its crane covers empty to get to it. Tasks of no length at one time go by index."""
    order = np.lexsort((times.end, times.start, times.crane))
    crane, slot = np.take_along_axis(times.crane, order, -1), tariff.slot[order]
    first = np.where(tariff.has_stand[crane], tariff.stand[crane], slot)
    origin = np.where(np.diff(crane, prepend=-1), first, np.roll(tariff.to_slot[order], 1, -1))
    np.put_along_axis(found := np.empty_like(slot), order, np.abs(slot - origin) * (crane >= 0), -1)
    return found


def _beyond(time: Array, limit: Array, times: Times) -> Array:
    return np.where(times.crane >= 0, np.maximum(time - limit, 0), 0)


MEASURING: dict[Measure, Callable[[Tariff, Times], Array]] = {
    "makespan": lambda tariff, times: np.where(times.crane >= 0, times.end, 0).max(-1),
    "waiting": lambda tariff, times: (tariff.weight * _beyond(times.start, tariff.release, times)).sum(-1),
    "tardiness": lambda tariff, times: (tariff.weight * _beyond(times.end, tariff.due, times)).sum(-1),
    "travel": lambda tariff, times: ways(tariff, times).sum(-1),
    "overrun": lambda tariff, times: _beyond(times.end, tariff.deadline, times).sum(-1),
}


def measures_of(tariff: Tariff, times: Times) -> Array:
    """All measures, along a last axis."""
    return np.stack([measure(tariff, times) for measure in MEASURING.values()], axis=-1)
