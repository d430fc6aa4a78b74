"""The back ends that work in host memory: the vector kernels, and their twin in plain Python."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.measures import MEASURES
from ..model.problem import Problem
from ..model.resources import host_memory
from ..model.result import Worker
from ..native import AVAILABLE, LANES, C, Scripts, instruction_set, kernels
from ..native.batch import DECODERS, Batch, Record, Tiles, played_tables
from ..native.guide import decoder_guide
from ..native.rows import as_int32, fault_in, levels_of, playable, readable
from ..native.survey import Trial, scorer_of
from ..native.tables import by_name, tables_of
from ..threads import spread, thread_count
from .population import UNBORN, Best, Draws, Generation, Stopped, never
from .reference import dispatch, operators, order as order_decoder

# A chunk's cost, in steps of about a nanosecond: enough to pay for a thread, little enough to stop soon.
LEAST_CHUNK, MOST_CHUNK = 100_000, 2_000_000
SCORED_TASKS = 20_000  # in a chunk of days under scoring rules
TWINS = Knows("the reference back end", WITH_REAL_CRANES, MEASURES)
LEAST_SORTED_TOGETHER = 3  # rows; NumPy sorts fewer sooner than lanes that are mostly empty


def values_at_once(problem: Problem, rows: Array) -> Array | None:
    """Of a few permutations, where a back end would cost more than decoding them. None for anything else."""
    problem.require(DECODERS["order"])
    tables = tables_of(problem)
    if rows.shape[1:] != (tables.tasks,) or rows.dtype.kind not in "iu" or rows.size * tables.cranes >= LEAST_CHUNK:
        return None
    if problem.has_ties_in_travel:
        return None
    values, lanes = np.empty((len(rows), 1), np.int64), AVAILABLE[instruction_set()]
    lanes = lanes if len(rows) > 1 else AVAILABLE["scalar"]
    return values if kernels.evaluate(tables, lanes, readable(rows), None, True, values) >= 0 else None


class CpuBackend:
    name: Worker = "cpu"
    arrays: Any = np
    sorting_bytes = 8

    def __init__(self, problem: Problem, threads: int | None) -> None:
        self.problem, self._threads = problem, threads if threads is None else thread_count(threads)
        self.tables = tables_of(problem)
        self.instruction_set = instruction_set()

    @property
    def threads(self) -> int:
        return self._threads or thread_count(None)

    def free_memory(self) -> int:
        return host_memory()

    def to_host(self, array: Array) -> Array:
        return np.array(array)

    def best_of(self, generation: Generation) -> Best:
        orders, values = generation
        index = values.argmin()
        return Best(int(values[index]), int(np.count_nonzero(values != UNBORN)), orders[index].copy())

    def measure(self, batch: Batch, priced: Sequence[Problem], values: Array, stopped: Stopped = never) -> bool:
        if stopped is never and 0 < batch.rows.size * self.tables.cranes < LEAST_CHUNK:
            return self._measure(batch, priced, values)

        def work(rows: slice) -> bool:
            return self._measure(batch.part(rows), priced, values[rows])

        return all(self._in_chunks(work, len(values), stopped, cost=batch.cost))

    def _measure(self, batch: Batch, priced: Sequence[Problem], values: Array, *, checked: bool = True) -> bool:
        problem, whole = self.problem, self.name == "reference" or self.problem.has_ties_in_travel
        if batch.decoder == "order" and priced[0] is problem and len(priced) == 1 and not whole:
            # The kernel prices its own objective. It refuses a row that leaves it a choice, which then goes below.
            (orders, unknown), lanes = self._orders(batch), AVAILABLE[self.instruction_set]
            cranes = None if batch.assignments is None else as_int32(batch.assignments)
            checked = checked and (not batch.keys or cranes is not None)
            if kernels.evaluate(self.tables, lanes, orders, cranes, checked, values) >= 0 and not unknown:
                return True
        if whole:  # only a whole schedule tells in which order tasks of no length count
            record = Record(None, np.zeros(batch.rows.shape, np.int32), np.zeros(batch.rows.shape, np.int64))
        else:
            record = Record(np.empty((len(values), C.MEASURES), np.int64))
        wrong = self._fill(batch, record)
        measures = problem.measures(record.crane, record.start) if whole else by_name(record.tallies)
        for column, each in enumerate(priced):
            values[:, column] = np.where(wrong, C.WRONG_ROW, each.value_from(problem, measures))
        return not wrong.any()

    def decode(self, batch: Batch) -> tuple[Array, Array, Array]:
        """The cranes and starts of each row, and which rows are wrong."""
        shape = batch.rows.shape
        crane, start, wrong = np.empty(shape, np.int32), np.empty(shape, np.int64), np.empty(shape[0], bool)

        def work(rows: slice) -> None:
            wrong[rows] = self._fill(batch.part(rows), Record(None, crane[rows], start[rows]))

        self._in_chunks(work, len(wrong), never, cost=batch.cost)
        return crane, start, wrong

    def _fill(self, batch: Batch, record: Record) -> Array:
        """Returns which rows are wrong."""
        problem, lanes, count = self.problem, AVAILABLE[self.instruction_set], len(batch.rows)
        cranes = None if batch.assignments is None else as_int32(batch.assignments)
        if batch.decoder == "dispatch":
            tallies = np.empty((count, C.MEASURES), np.int64) if record.tallies is None else record.tallies
            keys = playable(batch.rows, batch.keys)
            record = record._replace(tallies=tallies)
            lanes = lanes if count > 2 else AVAILABLE["scalar"]
            tables, guide = played_tables(problem), decoder_guide(problem).numbers
            if kernels.play_keys(tables, lanes, guide, keys, cranes, record, batch.credit):
                batch.note_clipped_keys()
            return tallies[:, 0] >= C.WRONG_TALLY
        values, partly = np.empty((count, 1), np.int64), batch.is_partial
        tables = tables_of(problem, yard=partly)
        orders, unknown = self._orders(batch)
        kernels.evaluate(tables, lanes, orders, cranes, True, values, partly, record)
        return (values[:, 0] == C.WRONG_ROW) | (unknown and np.isnan(batch.rows).any(axis=1))

    def _orders(self, batch: Batch) -> tuple[Array, bool]:
        """As the order decoder reads them, and whether there is a NaN among their keys."""
        rows = batch.rows
        if not batch.keys:
            return readable(rows), False
        if rows.dtype.kind != "f" or rows.itemsize > 8 or len(rows) < LEAST_SORTED_TOGETHER:
            return np.argsort(rows, kind="stable"), bool(np.isnan(rows).any())
        orders = np.empty(rows.shape, np.int32)
        return orders, kernels.sort_keys(AVAILABLE[self.instruction_set], playable(rows, True), orders)

    def shuffle(self, seed: int, generation: Generation, stopped: Stopped) -> None:
        def work(rows: slice) -> None:
            self._shuffle(seed, rows.start, generation.orders[rows])
            generation.values[rows] = self._values_of_own(generation.orders[rows])

        self._in_chunks(work, len(generation.values), stopped)

    def breed(self, draws: Draws, wheel: Array, parents: Generation, children: Generation, stopped: Stopped) -> None:
        def work(rows: slice) -> None:
            originals = self._breed(draws, wheel, parents.orders, rows.start, orders := children.orders[rows])
            # At the paper's rates, a third of the children are copies, whose values are known.
            values, new = parents.values.take(originals), (originals < 0).nonzero()[0]
            values[new] = self._values_of_own(orders.take(new, axis=0))
            children.values[rows] = values

        self._in_chunks(work, len(parents.values), stopped)

    def mix(self, draws: Draws, elite: Array, children: Array, stopped: Stopped) -> None:
        self._in_chunks(lambda rows: self._mix(draws, elite, rows.start, children[rows]), len(children), stopped)

    def play_rule(self, guide: Array, policy: int, days: Tiles, queues: Array, tallies: Array) -> None:
        tables, lanes = played_tables(self.problem), AVAILABLE[self.instruction_set]

        def work(rows: slice) -> None:
            kernels.play_rule(tables, lanes, guide, policy, days.part(rows), queues[rows], Record(tallies[rows]))

        self._in_chunks(work, len(queues), never, cost=8, multiple=C.DAY_TILE)

    def play_scored(self, trial: Trial, tallies: Array, stopped: Stopped) -> None:
        """`tallies` has a row for each rule and day."""
        scorer, lanes, days = (
            scorer_of(self.problem, trial.survey),
            AVAILABLE[self.instruction_set],
            len(trial.arrivals),
        )

        def work(rows: slice) -> Any:
            programs = trial.programs.part(slice(rows.start // days, -(-rows.stop // days)))
            scorer.play(lanes, programs, trial.days, trial.arrivals, rows.start % days, Record(tallies[rows]))

        size = max(1, min(SCORED_TASKS // self.tables.tasks, len(tallies) // (8 * self.threads)))
        parts = [slice(first, first + size) for first in range(0, len(tallies), size)]
        spread(lambda part: stopped() or work(part), parts, self.threads)

    def follow(self, scripts: Scripts, days: Tiles, count: int, tallies: Array) -> None:
        """`tallies` has a row for each plan and day. One plan's days are spread over the threads."""
        tables, lanes = played_tables(self.problem), AVAILABLE[self.instruction_set]

        def work(rows: slice) -> None:
            kernels.follow(tables, lanes, scripts, days.part(rows), len(tallies[rows]), Record(tallies[rows]))

        if len(tallies) == count:
            self._in_chunks(work, count, never, multiple=C.DAY_TILE)
        else:
            kernels.follow(tables, lanes, scripts, days, count, Record(tallies))

    def _mix(self, draws: Draws, elite: Array, first: int, children: Array) -> None:
        kernels.mix(self.tables, draws, elite, first, children)

    def _in_chunks(
        self, work: Callable[[slice], Any], rows: int, stopped: Stopped, cost: float = 1, multiple: int = 1
    ) -> list[Any]:
        """`cost` is that of a row, over that of a permutation under the order decoder."""
        threads = self.threads
        return spread(lambda part: stopped() or work(part), self._chunks(rows, threads, cost, multiple), threads)

    def _chunks(self, rows: int, threads: int, cost: float, multiple: int) -> list[slice]:
        """They get smaller towards the end, so that threads finish together even if they run at different speeds."""
        tables, lanes = self.tables, LANES[self.instruction_set]
        per_row = cost * tables.tasks * (0.5 + tables.cranes * (2 if tables.features & C.PLAIN else 4) / lanes)
        in_pairs = tables.features & C.SHORT and 2 * lanes * per_row <= MOST_CHUNK
        multiple, firsts = max(multiple, 2 * lanes if in_pairs else lanes), [0]
        while (left := rows - firsts[-1]) > 0:
            steps = max(left * per_row / (2 * threads), LEAST_CHUNK) if threads > 1 else MOST_CHUNK
            firsts.append(firsts[-1] + multiple * math.ceil(min(steps, MOST_CHUNK) / per_row / multiple))
        return list(starmap(slice, pairwise(firsts)))

    def _values_of_own(self, orders: Array) -> Array:
        if len(values := np.empty((len(orders), 1), np.int64)):
            self._measure(Batch(orders), [self.problem], values, checked=False)
        return values[:, 0]

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        kernels.shuffle(self.tables, seed, first, orders)

    def _breed(self, draws: Draws, wheel: Array, parents: Array, first: int, children: Array) -> Array:
        return kernels.breed(self.tables, draws, wheel, parents, first, children)


class ReferenceBackend(CpuBackend):
    name: Worker = "reference"

    def __init__(self, problem: Problem) -> None:
        problem.require(TWINS)
        super().__init__(problem, threads=1)

    def _chunks(self, rows: int, threads: int, cost: float, multiple: int) -> list[slice]:
        return [slice(first, first + multiple) for first in range(0, rows, multiple)]

    def _fill(self, batch: Batch, record: Record) -> Array:
        problem, wrong = self.problem, np.zeros(len(batch.rows), bool)
        batch.note_clipped_keys()
        for i, row in enumerate(batch.rows):
            cranes = None if batch.assignments is None else batch.assignments[i]
            if fault_in(problem, row, cranes, keys=batch.keys):
                wrong[i] = True
                continue
            named = [-1] * problem.tasks if cranes is None else cranes.tolist()
            if batch.decoder == "dispatch":
                found = dispatch.decode(problem, levels_of(row, batch.keys).tolist(), named)
            else:
                found = order_decoder.decode(
                    problem, (np.argsort(row, kind="stable") if batch.keys else row).tolist(), named
                )
            record.crane[i], record.start[i] = found
            if batch.credit:
                batch.credit.costs[i] = dispatch.credit(problem, *found, batch.credit)
        return wrong

    def _shuffle(self, seed: int, first: int, orders: Array) -> None:
        for i in range(len(orders)):
            orders[i] = operators.shuffled(seed, first + i, self.tables.tasks)

    def _breed(self, draws: Draws, wheel: Array, parents: Array, first: int, children: Array) -> Array:
        for i in range(len(children)):
            children[i] = operators.child(draws, first + i, wheel, parents)
        return np.full(len(children), -1)

    def _mix(self, draws: Draws, elite: Array, first: int, children: Array) -> None:
        for i in range(len(children)):
            children[i] = operators.mixed(draws, first + i, elite)
