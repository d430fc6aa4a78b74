"""A schedule as the stops of its cranes: one for a task done in one place, two for a move, one for a parked break."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arguments import Array
from .breaks import parked
from .instance import Instance, last_slots, ticks_of
from .interference import journey_time
from .setups import tie_ranks


class Stops(NamedTuple):
    slot: Array
    crane: Array
    start: Array
    end: Array
    owner: Array  # the task; or the number of tasks plus the index of a break

    def taken(self, which: Array) -> Stops:
        return Stops(*(column[which] for column in self))

    def joined(self, *columns: object) -> Stops:
        return Stops(*(np.append(own, np.array(more)) for own, more in zip(self, columns, strict=True)))


def carrying_times(instance: Instance) -> Array:
    carried = ticks_of(instance).given.carried
    return journey_time(instance, carried) if carried.any() else carried


def handling_on(instance: Instance, crane: Array, durations: Array) -> Array:
    """What some durations take, each on its crane."""
    return durations * instance.crane_factors[crane]


def ends_of(instance: Instance, crane: Array, start: Array) -> Array:
    return start + handling_on(instance, crane, instance.durations) + carrying_times(instance)


def in_sequence(instance: Instance, start: Array, end: Array, *before_all: Array) -> Array:
    """The tasks by start. Those of no length at one instant go so that they need no set-up, or else by index."""
    if instance.setups is None or instance.setup_kinds is None:
        return np.lexsort((end, start, *before_all))
    return np.lexsort(
        (tie_ranks(instance.setups, instance.setup_kinds, ticks_of(instance).length), end, start, *before_all)
    )


def setups_before(instance: Instance, crane: Array, start: Array) -> tuple[Array, Array]:
    """For each task, the one before it on its crane or -1; and the set-up between the two."""
    order = in_sequence(instance, start, ends_of(instance, crane, start), crane)
    before = np.empty_like(order)
    before[order] = np.where(np.diff(crane[order], prepend=-1), -1, np.roll(order, 1))
    if instance.setups is None or instance.setup_kinds is None:
        return before, np.zeros_like(before)
    return before, instance.setups[instance.setup_kinds[before], instance.setup_kinds] * (before >= 0)


def stops_of(instance: Instance, crane: Array, start: Array) -> Stops:
    """Picks come before drops, and breaks last."""
    given, end = ticks_of(instance).given, ends_of(instance, crane, start)
    stops = Stops(instance.slots, crane, start, end, np.arange(instance.tasks))
    if len(moves := np.flatnonzero(given.carried)):
        picks = given.pick.astype(np.int64) if (given.pick % 1 == 0).all() else given.pick
        picked = np.where(given.carried > 0, start + handling_on(instance, crane, picks), end)
        drops = Stops(last_slots(instance), crane, picked + carrying_times(instance), end, stops.owner).taken(moves)
        stops = stops._replace(end=picked).joined(*drops)
    if breaks := parked(instance.breaks):
        index, cranes, starts, ends, slots = zip(*breaks, strict=True)
        stops = stops.joined(slots, cranes, starts, ends, np.array(index) + instance.tasks)
    return stops
