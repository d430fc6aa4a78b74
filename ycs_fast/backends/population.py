"""A population in a back end's own memory. Single rows and statistics are all that leave it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..model.arguments import Array

Stopped = Callable[[], bool]

UNBORN = np.iinfo(np.int64).max  # the value of a row that a stop left unwritten
ALWAYS_FITS = 1 << 24  # bytes
FITNESS_BITS = 31
GENES_AT_A_TIME = 1 << 20


class Plan(NamedTuple):
    """What decides a generation, besides its parents. Rates are probabilities times 2^32."""

    seed: int
    generation: int
    crossover_rate: int
    mutation_rate: int


class Row(NamedTuple):
    """One individual on the host, with its value in ticks."""

    value: int
    order: Array
    assignment: Array | None


class Brood(NamedTuple):
    """The arrays of one generation."""

    orders: Any
    assignments: Any
    values: Any

    def part(self, rows: slice) -> Brood:
        return Brood(*(None if array is None else array[rows] for array in self))


class Backend(Protocol):
    name: str
    arrays: Any  # NumPy or CuPy

    def free_memory(self) -> int: ...
    def to_host(self, array: Any) -> Array: ...
    def evaluate(self, orders: Any, assignments: Any) -> Any: ...
    def shuffle(self, seed: int, brood: Brood, stopped: Stopped) -> None: ...
    def breed(self, plan: Plan, wheel: Any, parents: Brood, children: Brood, stopped: Stopped) -> None: ...
    def keep_better(self, parents: Brood, children: Brood, stopped: Stopped) -> None: ...


def population_bytes(rows: int, tasks: int, assigned: bool) -> int:
    return rows * (2 * 4 * tasks * (1 + assigned) + 4 * 8)


class PopulationTooLarge(ValueError, MemoryError):
    """The population cannot fit in memory."""


class Population:
    def __init__(self, backend: Backend, rows: int, tasks: int, *, assigned: bool) -> None:
        needed = population_bytes(rows, tasks, assigned)
        if needed > ALWAYS_FITS and needed > (free := backend.free_memory()):
            raise PopulationTooLarge(
                f"population_size {rows:,} with {tasks:,} tasks needs {needed / 1e9:,.1f} GB of memory, "
                f"and {backend.name} has {free / 1e9:,.1f} GB free"
            )
        xp = backend.arrays

        def brood() -> Brood:
            assignments = xp.empty((rows, tasks), np.int32) if assigned else None
            return Brood(xp.empty((rows, tasks), np.int32), assignments, xp.empty(rows, np.int64))

        self.backend, self.rows = backend, rows
        self.parents, self.children = brood(), brood()

    def shuffle(self, seed: int, stopped: Stopped) -> None:
        """Start from random permutations."""
        self.parents.values.fill(UNBORN)
        self.backend.shuffle(seed, self.parents, stopped)

    def breed(self, plan: Plan, stopped: Stopped, *, roulette: bool) -> None:
        """Make and evaluate a child for every row. The parents stay as they are."""
        wheel = self._wheel() if roulette else None
        self.children.values.fill(UNBORN)
        self.backend.breed(plan, wheel, self.parents, self.children, stopped)

    def replace_all(self) -> None:
        self.parents, self.children = self.children, self.parents

    def keep_better(self, stopped: Stopped) -> None:
        """Put each parent that is better than its child in the child's place."""
        self.backend.keep_better(self.parents, self.children, stopped)

    def row(self, brood: Brood, index: int) -> Row:
        to_host = self.backend.to_host
        assignment = None if brood.assignments is None else to_host(brood.assignments[index])
        return Row(int(brood.values[index]), to_host(brood.orders[index]), assignment)

    def best(self, brood: Brood, below: int) -> Row | None:
        """The best row, if its value is less than `below`."""
        index = int(brood.values.argmin())
        return self.row(brood, index) if int(brood.values[index]) < below else None

    def put(self, first: int, last: int, row: Row, stopped: Stopped) -> None:
        """Make the parents from `first` to before `last` copies of a row."""
        xp = self.backend.arrays
        genes = [None if part is None else xp.asarray(part, dtype=np.int32) for part in row[1:]]
        step = 1 + GENES_AT_A_TIME // len(row.order)
        for begin in range(first, last, step):
            if stopped():
                return
            for array, value in zip(self.parents, (*genes, row.value), strict=True):
                if array is not None:
                    array[begin : min(begin + step, last)] = value

    def _wheel(self) -> Any:
        """Running sums of the fitness 1/Z, in integers so that every device agrees."""
        xp, values = self.backend.arrays, self.parents.values
        least = int(values.min())
        if not least:
            return xp.cumsum(values == 0, dtype=np.int64)
        shift = max(0, least.bit_length() - FITNESS_BITS)
        fitness = values >> shift
        xp.floor_divide(np.int64(least >> shift << FITNESS_BITS), fitness, out=fitness)
        return xp.cumsum(fitness)
