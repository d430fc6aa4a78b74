"""The back ends that work in host memory: the vector kernels, and their twin in plain Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.instance import Instance
from . import reference, reference_operators
from .memory import host_memory
from .native import LANES, Kernels, instruction_set
from .population import Brood, Plan, Stopped
from .rows import WRONG_ROW, as_int32, fault_in
from .tables import HAS_PRECEDENCE, PLAIN, tables_of
from .threads import spread

# A chunk's cost, in steps of about a nanosecond: enough to pay for a thread, little enough to stop soon.
LEAST_CHUNK, MOST_CHUNK = 250_000, 2_000_000


class CpuBackend:
    name = "cpu"
    arrays: Any = np

    def __init__(self, instance: Instance, objective: str, threads: int) -> None:
        self.instance, self.objective, self.threads = instance, objective, threads
        self.tables = tables_of(instance, objective)
        self.kernels = Kernels(self.tables)
        self.instruction_set = instruction_set()

    def free_memory(self) -> int:
        return host_memory()

    def to_host(self, array: Array) -> Array:
        return np.array(array)

    def evaluate(self, orders: Array, assignments: Array | None) -> Array:
        """The value of each of a caller's rows, or WRONG_ROW."""
        values = np.empty(len(orders), dtype=np.int64)

        def work(rows: slice) -> None:
            cranes = None if assignments is None else as_int32(assignments[rows])
            self._evaluate(as_int32(orders[rows]), cranes, values[rows], checked=True)

        self._in_chunks(work, len(orders), lambda: False)
        return values

    def shuffle(self, seed: int, brood: Brood, stopped: Stopped) -> None:
        def work(rows: slice) -> None:
            self._shuffle(seed, rows.start, brood.orders[rows])
            self._evaluate(*brood.part(rows), checked=False)

        self._in_chunks(work, len(brood.values), stopped)

    def breed(self, plan: Plan, wheel: Array | None, parents: Brood, children: Brood, stopped: Stopped) -> None:
        def work(rows: slice) -> None:
            part = children.part(rows)
            self._breed(plan, wheel, parents, rows.start, part)
            self._evaluate(*part, checked=False)

        self._in_chunks(work, len(parents.values), stopped)

    def keep_better(self, parents: Brood, children: Brood, stopped: Stopped) -> None:
        def work(rows: slice) -> None:
            better = np.flatnonzero(parents.values[rows] < children.values[rows]) + rows.start
            for parent, child in zip(parents, children, strict=True):
                child[better] = parent[better]

        self._in_chunks(work, len(parents.values), stopped)

    def _in_chunks(self, work: Callable[[slice], object], rows: int, stopped: Stopped) -> None:
        size = self._rows_per_chunk(rows)
        spread(lambda first: stopped() or work(slice(first, first + size)), range(0, rows, size), self.threads)

    def _rows_per_chunk(self, rows: int) -> int:
        tables, lanes = self.tables, LANES[self.instruction_set]
        per_gene = tables.cranes * (4 if tables.features & PLAIN else 8) / lanes
        per_row = tables.tasks * (per_gene + (16 if tables.features & HAS_PRECEDENCE else 0.5))
        cost = (
            min(max(rows * per_row / (8 * self.threads), LEAST_CHUNK), MOST_CHUNK) if self.threads > 1 else MOST_CHUNK
        )
        return lanes * max(1, round(cost / per_row / lanes))

    def _evaluate(self, orders: Array, assignments: Array | None, values: Array, *, checked: bool) -> None:
        self.kernels.evaluate(self.instruction_set, orders, assignments, checked, values)

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        self.kernels.shuffle(seed, first, orders)

    def _breed(self, plan: Plan, wheel: Array | None, parents: Brood, first: int, children: Brood) -> None:
        self.kernels.breed(plan, wheel, *parents, first, children.orders, children.assignments)


class ReferenceBackend(CpuBackend):
    name = "reference"

    def __init__(self, instance: Instance, objective: str) -> None:
        super().__init__(instance, objective, threads=1)

    def _rows_per_chunk(self, rows: int) -> int:
        return 1

    def _evaluate(self, orders: Array, assignments: Array | None, values: Array, *, checked: bool) -> None:
        for i, order in enumerate(orders):
            cranes = None if assignments is None else assignments[i]
            if checked and fault_in(self.instance, order, cranes):
                values[i] = WRONG_ROW
            else:
                listed = None if cranes is None else cranes.tolist()
                values[i] = reference.value(self.instance, self.objective, order.tolist(), listed)

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        for i in range(len(orders)):
            orders[i] = reference_operators.shuffled(seed, first + i, self.tables.tasks)

    def _breed(self, plan: Plan, wheel: Array | None, parents: Brood, first: int, children: Brood) -> None:
        reach = self.tables.links[: 2 * self.tables.tasks].reshape(2, -1)
        for i in range(len(children.orders)):
            children.orders[i], cranes = reference_operators.child(plan, first + i, wheel, *parents, reach)
            if children.assignments is not None:
                children.assignments[i] = cranes
