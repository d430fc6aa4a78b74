"""A population in a back end's own memory. Single rows and statistics are all that leave it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ..model.arguments import Array
from ..model.problem import Problem
from ..model.result import Worker
from ..native import Scripts
from ..native.batch import Batch, Tiles
from ..native.rows import gene_type
from ..native.survey import Trial

Work = Literal["order", "dispatch", "paper", "population", "days", "rules"]
Stopped = Callable[[], bool]

UNBORN = np.iinfo(np.int64).max  # the value of a row that a stop left unwritten
ALWAYS_FITS = 1 << 24  # bytes
FITNESS_BITS = 31


def never() -> bool:
    return False


class Draws(NamedTuple):
    """What decides a generation, besides its parents. Rates are probabilities times 2^32."""

    seed: int
    generation: int
    crossover_rate: int
    mutation_rate: int


class Generation(NamedTuple):
    """The arrays of one generation."""

    orders: Any
    values: Any


class Best(NamedTuple):
    """All that the host learns of a generation."""

    value: int
    born: int  # how many rows have a value
    row: Array


class Backend(Protocol):
    name: Worker
    problem: Problem
    arrays: Any  # NumPy or CuPy
    sorting_bytes: int  # that its `argsort` takes for each number

    def free_memory(self) -> int: ...
    def to_host(self, array: Any) -> Array: ...
    def best_of(self, generation: Generation) -> Best: ...
    def measure(self, batch: Batch, priced: Sequence[Problem], values: Any, stopped: Stopped = never) -> bool:
        """Fill a column of `values` for each of some objectives, whose measures all count in the back end's problem.

        A wrong row gets WRONG_ROW. Returns whether there was none.
        """

    def shuffle(self, seed: int, generation: Generation, stopped: Stopped) -> None: ...
    def breed(self, draws: Draws, wheel: Any, parents: Generation, children: Generation, stopped: Stopped) -> None: ...
    def mix(self, draws: Draws, elite: Any, children: Any, stopped: Stopped) -> None: ...
    def play_rule(self, guide: Array, policy: int, days: Tiles, queues: Array, tallies: Array) -> None: ...
    def play_scored(self, trial: Trial, tallies: Array, stopped: Stopped) -> None: ...
    def follow(self, scripts: Scripts, days: Tiles, count: int, tallies: Array) -> None: ...


def values_of(backend: Backend, orders: Any, assignments: Any = None) -> Any:
    """Under the order decoder, in the kind of array that `orders` is."""
    values = (np if isinstance(orders, np.ndarray) else backend.arrays).empty((len(orders), 1), np.int64)
    backend.measure(Batch(orders, assignments), [backend.problem], values)
    return values[:, 0]


class PopulationTooLarge(ValueError, MemoryError):
    """The population cannot fit in memory."""


def check_fits(backend: Backend, rows: int, row_bytes: int) -> None:
    needed, tasks = rows * row_bytes, backend.problem.tasks
    if needed > ALWAYS_FITS and needed > (free := backend.free_memory()):
        raise PopulationTooLarge(
            f"population_size {rows:,} with {tasks:,} tasks needs {needed / 1e9:,.1f} GB of memory, "
            f"and {backend.name} has {free / 1e9:,.1f} GB free"
        )


class Population:
    def __init__(self, backend: Backend, rows: int, tasks: int) -> None:
        xp = backend.arrays
        self.backend, self.rows = backend, rows
        self._least: int | None = None  # of the parents' values, once the host knows it
        self.parents, self.children = (
            Generation(xp.empty((rows, tasks), gene_type(tasks)), xp.empty(rows, np.int64)) for _ in "12"
        )

    def shuffle(self, seed: int, stopped: Stopped) -> None:
        """Start from random permutations."""
        self._least = None
        self.parents.values.fill(UNBORN)
        self.backend.shuffle(seed, self.parents, stopped)

    def breed(self, draws: Draws, stopped: Stopped) -> None:
        """Put a child, with its value, in the place of every row."""
        self.children.values.fill(UNBORN)
        self.backend.breed(draws, self._wheel(), self.parents, self.children, stopped)
        self._least, self.parents, self.children = None, self.children, self.parents

    def best(self) -> Best:
        self._least = (best := self.backend.best_of(self.parents)).value
        return best

    def put(self, index: int, order: Array, value: int) -> None:
        self.parents.orders[index] = self.backend.arrays.asarray(order, dtype=self.parents.orders.dtype)
        self._least, self.parents.values[index] = None, value

    def _wheel(self) -> Any:
        """Running sums of the fitness 1/Z, in integers so that every device agrees."""
        xp, values = self.backend.arrays, self.parents.values
        least = int(values.min()) if self._least is None else self._least
        if not least:
            return xp.cumsum(values == 0, dtype=np.int64)
        shift = max(0, least.bit_length() - FITNESS_BITS)
        fitness = values >> shift
        xp.floor_divide(np.int64(least >> shift << FITNESS_BITS), fitness, out=fitness)
        return fitness.cumsum()
