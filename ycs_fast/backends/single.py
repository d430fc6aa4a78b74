"""The kernels that build or improve one schedule at a time. They always run on the CPU."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..model.arguments import Array
from ..model.instance import Instance, ticks_of
from ..model.result import checked
from ..model.schedule import Schedule
from .native import Halt, Kernels
from .population import Row
from .tables import tables_of

__all__ = ["Halt", "Workshop"]


class Workshop:
    """Values and times are in ticks. Setting `halt` ends every search within a moment."""

    def __init__(self, instance: Instance, objective: str, halt: Halt) -> None:
        self.instance, self.objective, self.halt = instance, objective, halt
        self.ticks = ticks_of(instance)
        self.kernels = Kernels(tables_of(instance, objective))

    def decode(self, order: Array, assignment: Array | None = None) -> Row:
        """The row with its value, in the order in which its tasks go, and with the cranes that take them."""
        return Row(*self.kernels.decode(order, assignment)[:3])

    def shuffled(self, seed: int) -> Array:
        """The first row of a random population."""
        self.kernels.shuffle(seed, 0, row := np.empty((1, self.instance.tasks), dtype=np.int32))
        return row[0]

    def timing(self, row: Row) -> tuple[Array, Array]:
        """The crane and the start of each task."""
        return self.kernels.decode(row.order, row.assignment)[2:]

    def schedule(self, row: Row) -> Schedule:
        """In the caller's units, and checked."""
        crane, start = self.timing(row)
        return checked(Schedule(self.instance, crane, self.ticks.to_times(start)))

    def from_timing(self, start: Array, crane: Array) -> Row:
        return self.decode(np.lexsort((self.ticks.duration > 0, start)), crane)

    @cached_property
    def typical_duration(self) -> float:
        return max(int(self.ticks.duration.sum()) / self.instance.tasks, self.ticks.travel, 1)

    @cached_property
    def typical_weight(self) -> float:
        return int(self.ticks.weight.sum()) / self.instance.tasks

    @cached_property
    def routes(self) -> list[Array]:
        """The tasks by slot, upwards and downwards; within a slot, predecessors first."""
        slots = self.instance.slots
        return [self.queue[np.argsort(side * slots[self.queue], kind="stable")] for side in (1, -1)]

    @cached_property
    def queue(self) -> Array:
        """The tasks by urgency, predecessors first."""
        ticks = self.ticks
        latest_start = ticks.due - ticks.duration if self.objective == "tardiness" else ticks.release
        per_weight = (
            -ticks.duration if self.objective == "makespan" else ticks.duration / np.maximum(ticks.weight, 1e-9)
        )
        return self.kernels.defer(np.lexsort((per_weight, latest_start, ticks.release)))

    def sweep(self, mirrored: bool, target: int, width: int, lean: float, seed: int) -> tuple[Row | None, bool]:
        """A one-way sweep that ends by `target`, if the beam finds one; and whether it had room for all states."""
        timing, exhaustive = self.kernels.sweep(self.routes[mirrored], mirrored, target, width, lean, seed, self.halt)
        return timing and self.from_timing(*timing), exhaustive

    def dispatch(
        self, width: int, prices: Array, caution: float = 0.0, ceiling: int = 0, guide: Row | None = None
    ) -> tuple[Row | None, bool]:
        """A schedule built in order of time. With a ceiling: one below it, and whether all were looked at."""
        guide = guide and self.decode(guide.order, guide.assignment)
        timing, exhaustive = self.kernels.dispatch(self.queue, width, prices, caution, ceiling, guide, self.halt)
        return timing and self.from_timing(*timing), exhaustive

    def anneal(
        self, row: Row, target: int, effort: int, window: int, temperature: float, stream: int
    ) -> tuple[Row, int]:
        """The best schedule met on a walk from `row`, and how many were tried."""
        row = self.decode(row.order, row.assignment)
        timing, tried = self.kernels.anneal(
            self.routes[0], row.order, row.assignment, target, effort, window, temperature, stream, self.halt
        )
        return self.from_timing(*timing), tried

    def rebalance(
        self, row: Row, mirrored: bool, target: int, effort: int, temperature: float, stream: int
    ) -> tuple[Row, int]:
        """The best one-way sweep met on a walk over assignments, and how many were tried."""
        route = self.routes[mirrored]
        crane, tried = self.kernels.rebalance(
            route, mirrored, row.assignment, target, effort, temperature, stream, self.halt
        )
        side = -1 if mirrored else 1
        key = side * (self.instance.slots - self.instance.spacing * crane.astype(np.int64))
        ahead_first = route[np.lexsort((-side * crane[route], key[route]))]
        # Annealing of no effort gives each task its earliest start, which the decoder's rule would not.
        return self.anneal(Row(0, ahead_first, crane), target, 0, 1, 0.0, 0)[0], tried
