"""What a schedule costs, in NumPy: the twin of `charge` in kernels/rule/cost.h."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .arguments import Array
from .measures import FORMS, Amount, Measure


class Tariff(NamedTuple):
    """What tasks are measured against, in ticks or in the caller's units. Each may also have a row for each day."""

    slot: Array
    to_slot: Array
    arrival: Array
    due: Array
    deadline: Array
    weight: Array
    stand: Array  # by crane
    has_stand: Array
    square_share: float = 1  # as `Pricing` has it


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


AMOUNTS: dict[Amount, Callable[[Tariff, Times], Array]] = {
    "end": lambda tariff, times: times.end,
    "wait": lambda tariff, times: np.maximum(times.start - tariff.arrival, 0),
    "lateness": lambda tariff, times: np.maximum(times.end - tariff.due, 0),
    "overrun": lambda tariff, times: np.maximum(times.end - tariff.deadline, 0),
    "way": ways,
}


def charges(name: Measure, tariff: Tariff, times: Times) -> Array:
    """What each task adds to a measure."""
    form = FORMS[name]
    amounts = np.where(times.crane >= 0, AMOUNTS[form.amount](tariff, times), 0)
    terms = form.factors(tariff.weight) * amounts
    if form.power == 1:
        return terms
    return terms * amounts if tariff.square_share == 1 else (terms * tariff.square_share * amounts).astype(np.int64)


def measures_of(names: Iterable[Measure], tariff: Tariff, times: Times) -> dict[Measure, Any]:
    """Of one schedule, or of each of many."""
    return {name: (np.max if FORMS[name].is_largest else np.sum)(charges(name, tariff, times), -1) for name in names}
