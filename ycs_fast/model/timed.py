"""What can be told from the cranes and times of a schedule."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from .arguments import LARGEST_NUMBER, Array, Number
from .cost import Tariff, Times, ways
from .instance import Instance, last_slots, ticks_of
from .interference import too_early
from .stacks import Lift, Stacks
from .stops import in_sequence, setups_before


class Timed(Protocol):
    """A `Schedule`, to the modules that it stands on."""

    @property
    def instance(self) -> Instance: ...
    @property
    def crane(self) -> Array: ...
    @property
    def start(self) -> Array: ...
    @property
    def end(self) -> Array: ...
    @property
    def order(self) -> Array: ...
    @property
    def stands(self) -> Array | None: ...
    @property
    def stacks(self) -> Stacks | None: ...
    @property
    def lifts(self) -> tuple[Lift, ...] | None: ...
    @property
    def makespan(self) -> Number: ...


def tariff_of(instance: Instance) -> Tariff:
    """In the caller's units."""
    given, stands = ticks_of(instance).given, instance.crane_start
    return Tariff(
        slot=instance.slots,
        to_slot=last_slots(instance),
        arrival=instance.release,
        due=np.where(given.has_due, given.due, LARGEST_NUMBER),
        deadline=np.where(given.has_deadline, given.deadline, LARGEST_NUMBER),
        weight=instance.weights,
        stand=np.zeros(instance.cranes, np.int64) if stands is None else stands,
        has_stand=np.full(instance.cranes, stands is not None),
    )


def times_of(schedule: Timed) -> Times:
    return Times(schedule.crane, schedule.start, schedule.end)


def waits(schedule: Timed) -> Array:
    return np.maximum(schedule.start - schedule.instance.release, 0)


def lateness(schedule: Timed) -> Array:
    return np.maximum(schedule.end - tariff_of(schedule.instance).due, 0)


def overruns(schedule: Timed) -> Array:
    """By how much each task misses its deadline. Floats are compared as `check` compares them."""
    deadline = tariff_of(schedule.instance).deadline
    return np.where(too_early(deadline, schedule.end), schedule.end - deadline, 0)


def by_crane(schedule: Timed) -> Array:
    """The tasks crane by crane, in the order in which each does them."""
    return in_sequence(schedule.instance, schedule.start, schedule.end, schedule.crane)


def are_digs(schedule: Timed) -> Array:
    """For each task, whether it moves a box within the stacks that is not its own."""
    pairs = zip(schedule.instance.names or (), schedule.lifts or (), strict=False)
    digs = [bool(name and name != box and source and target) for name, (box, source, target) in pairs]
    return np.array(digs or [False] * schedule.instance.tasks)


def setup_times(schedule: Timed) -> Array:
    """For each task, the set-up that its crane needs before it."""
    return setups_before(schedule.instance, schedule.crane, schedule.start)[1]


def empty_travel(schedule: Timed) -> Array:
    """For each task, the slots that its crane covers empty to get to it."""
    return ways(tariff_of(schedule.instance), times_of(schedule))
