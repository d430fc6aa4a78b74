"""Many schedules of one block, as arrays."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .arguments import Array
from .instance import Instance, ticks_of
from .schedule import Schedule, decoded_schedule
from .stops import ends_of


@dataclass(frozen=True, eq=False)
class Plans:
    """The schedules of a whole population, as `decode_many` returns them. ``plans[i]`` is the `Schedule` of row i.

    Attributes
    ----------
    instance
        The block.
    crane
        The crane (from 0) of each task, in a read-only array of rows by tasks.
    """

    instance: Instance
    crane: Array
    _ticks: Array

    @cached_property
    def start(self) -> Array:
        """The start of each task in the block's unit of time, in a read-only array of rows by tasks."""
        return _locked(ticks_of(self.instance).to_times(self._ticks))

    @cached_property
    def end(self) -> Array:
        """The end of each task, in the same unit and shape as `start`."""
        ticks = ticks_of(self.instance)
        if ticks.slack:
            return _locked(ends_of(self.instance, self.crane, self.start))
        return _locked(ticks.to_times(self._ticks + ticks.length_on(self.crane)))

    def __post_init__(self) -> None:
        _locked(self.crane)

    def __len__(self) -> int:
        return len(self.crane)

    def __getitem__(self, row: int) -> Schedule:
        row = operator.index(row)
        if not -len(self) <= row < len(self):
            raise IndexError(f"there is no row {row} among {len(self):,} plans")
        return decoded_schedule(self.instance, self.crane[row], self._ticks[row])

    def __iter__(self) -> Iterator[Schedule]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} plans of {self.instance.tasks:,} tasks on {self.instance.cranes} cranes>"


def _locked(array: Array) -> Array:
    array.flags.writeable = False
    return array
