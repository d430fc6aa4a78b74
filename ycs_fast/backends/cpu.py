"""The back ends that work in host memory: the vector kernels, and their twin in plain Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.problem import Problem
from ..model.result import Worker
from . import reference, reference_operators
from .native import AVAILABLE, LANES, Halt, Sheets, instruction_set
from .population import Brood, Plan, Stopped, never
from .resources import host_memory
from .rows import WRONG_ROW, as_int32, fault_in, readable
from .tables import Features, tables_of
from .threads import spread, thread_count
from .timetables import Round, Timetables, kernels_of

# A chunk's cost, in steps of about a nanosecond: enough to pay for a thread, little enough to stop soon.
LEAST_CHUNK, MOST_CHUNK = 100_000, 2_000_000
CHUNKS_A_THREAD = 4


class CpuBackend:
    name: Worker = "cpu"
    arrays: Any = np

    def __init__(self, problem: Problem, threads: int | None) -> None:
        self.problem, self._threads = problem, threads if threads is None else thread_count(threads)
        self.tables, self.kernels = tables_of(problem), kernels_of(problem)
        self.instruction_set = instruction_set()

    @property
    def threads(self) -> int:
        return self._threads or thread_count(None)

    def free_memory(self) -> int:
        return host_memory()

    def to_host(self, array: Array) -> Array:
        return np.array(array)

    def evaluate(self, orders: Array, assignments: Array | None) -> tuple[Array, bool]:
        """The value of each of a caller's rows, or WRONG_ROW; and whether any is wrong."""
        values = np.empty(len(orders), np.int64)
        if orders.size * self.tables.cranes < LEAST_CHUNK:
            cranes = None if assignments is None else as_int32(assignments)
            return values, self._evaluate(readable(orders), cranes, values, checked=True) < 0

        def work(rows: slice) -> int:
            cranes = None if assignments is None else as_int32(assignments[rows])
            return self._evaluate(readable(orders[rows]), cranes, values[rows], checked=True)

        return values, min(self._in_chunks(work, len(orders), never)) < 0

    def shuffle(self, seed: int, brood: Brood, stopped: Stopped) -> None:
        def work(rows: slice) -> int:
            self._shuffle(seed, rows.start, brood.orders[rows])
            return self._evaluate(brood.orders[rows], None, brood.values[rows], checked=False)

        self._in_chunks(work, len(brood.values), stopped)

    def breed(self, plan: Plan, wheel: Array, parents: Brood, children: Brood, stopped: Stopped) -> None:
        def work(rows: slice) -> int:
            self._breed(plan, wheel, parents.orders, rows.start, children.orders[rows])
            return self._evaluate(children.orders[rows], None, children.values[rows], checked=False)

        self._in_chunks(work, len(parents.values), stopped)

    def anneal(self, plan: Round, sheets: Sheets, chains: Array, stopped: Stopped, halt: Halt) -> Array:
        """A proposal for each chain. That of a chain which a stop left out is all zeros."""
        return self._search(False, plan, sheets, chains, stopped, halt)

    def look_ahead(self, plan: Round, sheets: Sheets, chains: Array, stopped: Stopped, halt: Halt) -> Array:
        """The same by a beam search."""
        return self._search(True, plan, sheets, chains, stopped, halt)

    def _search(self, by_beam: bool, plan: Round, sheets: Sheets, chains: Array, stopped: Stopped, halt: Halt) -> Array:
        proposals = np.zeros((len(chains), plan.genes + plan.cranes), np.int32)
        together, kernels = 1 if by_beam else LANES[self.instruction_set], AVAILABLE[self.instruction_set]
        size = together * (1 + len(chains) // (together * self.threads * 32))

        def work(first: int) -> None:
            sheets.search(kernels, by_beam, chains, first, min(first + size, len(chains)), halt, proposals)

        spread(work, range(0, len(chains), size), self.threads, watch=stopped, cancel=halt.set)
        return proposals

    def _in_chunks(self, work: Callable[[slice], int], rows: int, stopped: Stopped) -> list[int]:
        threads = self.threads
        size = self._rows_per_chunk(rows, threads)
        return spread(lambda first: 0 if stopped() else work(slice(first, first + size)), range(0, rows, size), threads)

    def _rows_per_chunk(self, rows: int, threads: int) -> int:
        tables, lanes = self.tables, LANES[self.instruction_set]
        per_row = tables.tasks * (0.5 + tables.cranes * (2 if tables.features & Features.PLAIN else 4) / lanes)
        cost = max(rows * per_row / (CHUNKS_A_THREAD * threads), LEAST_CHUNK) if threads > 1 else MOST_CHUNK
        return lanes * max(1, -int(-min(cost, MOST_CHUNK) // (per_row * lanes)))

    def _evaluate(self, orders: Array, assignments: Array | None, values: Array, *, checked: bool) -> int:
        """Returns a negative number if a row is wrong."""
        least = self.kernels.evaluate(AVAILABLE[self.instruction_set], orders, assignments, checked, values)
        if self.problem.has_ties_in_travel:
            # Only the whole schedule tells in which order such tasks count.
            timetables = Timetables(self.problem, Halt())
            for i in np.flatnonzero(values != WRONG_ROW):
                values[i] = timetables.decode(orders[i], None if assignments is None else assignments[i]).value
        return least

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        self.kernels.shuffle(seed, first, orders)

    def _breed(self, plan: Plan, wheel: Array, parents: Array, first: int, children: Array) -> None:
        self.kernels.breed(plan, wheel, parents, first, children)


class ReferenceBackend(CpuBackend):
    name: Worker = "reference"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, threads=1)

    def _rows_per_chunk(self, rows: int, threads: int) -> int:
        return 1

    def _evaluate(self, orders: Array, assignments: Array | None, values: Array, *, checked: bool) -> int:
        for i, order in enumerate(orders):
            cranes = None if assignments is None else assignments[i]
            if checked and fault_in(self.problem, order, cranes):
                values[i] = WRONG_ROW
            else:
                values[i] = reference.value(self.problem, order.tolist(), None if cranes is None else cranes.tolist())
        return int(values.min(initial=0))

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        for i in range(len(orders)):
            orders[i] = reference_operators.shuffled(seed, first + i, self.tables.tasks)

    def _breed(self, plan: Plan, wheel: Array, parents: Array, first: int, children: Array) -> None:
        for i in range(len(children)):
            children[i] = reference_operators.child(plan, first + i, wheel, parents)
