"""The back end that works in a CUDA device's memory, on the caller's current device and stream.

Raw kernels check nothing, so every scalar has the NumPy type of its parameter, and every array is C-ordered.
Rows go in waves that fill the device, and a wave goes in launches that each take only a stretch of every row.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy import int32, int64, uint64

from ...model.arguments import Array
from ...model.problem import Problem
from ...model.result import Worker
from ...native import C, Scripts, kernels
from ...native.batch import Batch, Tiles, played_tables
from ...native.guide import decoder_guide
from ...native.rows import as_int32, playable, readable
from ...native.tables import Tables, by_name, tables_of
from ..cpu import CpuBackend
from ..population import Draws, Generation, Stopped, never
from .device import compiled, load_cupy
from .source import (
    THREADS,
    TILE,
    TILE_BYTES,
    WARP,
    breeder_source,
    evaluator_source,
    kept_words,
    player_source,
    variant_for,
)

MOST_BLOCKS = 4096  # in a wave: enough to fill any device
# A display's watchdog ends a kernel after about two seconds. A step is a gene on a crane, or a task in view.
MOST_STEPS, MOST_STEPS_A_THREAD = 1 << 32, 1 << 19  # of a launch
STEPS_A_VISIT = 32  # of a crane, in a round of a shift
NULL = uint64(0)  # CuPy 13 does not turn None into a null pointer


class CudaBackend:
    name: Worker = "cuda"

    def __init__(self, cpu: CpuBackend) -> None:
        self.arrays = load_cupy()
        self.cpu, self.problem, self.device = cpu, cpu.problem, self.arrays.cuda.runtime.getDevice()
        self._sent: dict[int, tuple[Array, Any]] = {}

    def free_memory(self) -> int:
        pool = self.arrays.get_default_memory_pool()
        free = self.arrays.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
        return max(0, min(free, pool.get_limit() - pool.used_bytes())) if pool.get_limit() else free

    def to_host(self, array: Any) -> Array:
        return array.get()

    def measure(self, batch: Batch, priced: Sequence[Problem], values: Any, stopped: Stopped = never) -> bool:
        if self.problem.has_ties_in_travel:
            return self._measure_on_host(batch, priced, values, stopped)
        # Rows on the host are sent, and those on the device converted, as many at a time as there is room for.
        on_host = isinstance(values, np.ndarray)
        for rows in self._waves(len(values), 64 + 24 * self.problem.tasks):
            found = self._measure(self._sent_over(batch.part(rows)) if on_host else batch.part(rows), priced, stopped)
            if stopped():
                return True
            values[rows] = found.get() if on_host else found
        return not len(values) or int(values.min()) >= 0

    def _measure(self, batch: Batch, priced: Sequence[Problem], stopped: Stopped) -> Any:
        cupy, problem = self.arrays, self.problem
        if batch.decoder == "order" and priced[0] is problem and len(priced) == 1 and not batch.is_partial:
            return self._in_order(batch, tables_of(problem), None, stopped)[:, None]
        tallies, found = (cupy.empty((len(batch.rows), count), int64) for count in (C.MEASURES, len(priced)))
        if batch.decoder == "order":
            wrong = self._in_order(batch, tables_of(problem, yard=batch.is_partial), tallies, stopped) < 0
        else:
            wrong = self._dispatch(batch, played_tables(problem), tallies, stopped)
        for column, each in enumerate(priced):
            found[:, column] = cupy.where(wrong, C.WRONG_ROW, each.value_from(problem, by_name(tallies), cupy))
        return found

    def shuffle(self, seed: int, generation: Generation, stopped: Stopped) -> None:
        tasks, orders = self.problem.tasks, generation.orders
        for first, last in self._spans(len(generation.values), 4 * tasks, stopped):
            arguments = uint64(seed), int64(first), int64(last), int32(tasks), int32(orders.itemsize), orders
            self._by_warp("shuffle", -((first - last) // WARP), arguments)
        self._value(generation, stopped)

    def breed(self, draws: Draws, wheel: Any, parents: Generation, children: Generation, stopped: Stopped) -> None:
        rows, tasks = parents.orders.shape
        for first, last in self._spans(rows, 4 * tasks, stopped):
            given = (*_scalars(draws), int64(rows), int32(tasks), int32(parents.orders.itemsize), wheel)
            given += parents.orders, int64(first), int64(last)
            self._by_warp("breed", last - first, (*given, children.orders), 4 * -(-tasks // 32))
        self._value(children, stopped)

    def mix(self, draws: Draws, elite: Any, children: Any, stopped: Stopped) -> None:
        rows, tasks = children.shape
        for first, last in self._spans(rows, 4 * tasks, stopped):
            given = (*_scalars(draws), int64(len(elite)), int32(tasks), elite, int64(first), int64(last), children)
            self._by_warp("mix", last - first, given)

    def play_rule(self, guide: Array, policy: int, days: Tiles, queues: Array, tallies: Array) -> None:
        cupy, tables = self.arrays, played_tables(self.problem)
        cells = kernels.cells_to_play(tables, False, False)
        for rows in self._waves(len(queues), tables.narrowest.itemsize * (cells + 4 * tables.tasks)):
            tiles = map(cupy.asarray, days.part(rows))
            found, own = cupy.empty(tallies[rows].shape, int64), (int32(policy), *tiles, cupy.asarray(queues[rows]))
            self._play("play_rule", tables, guide, found, own, cells, never)
            tallies[rows] = found.get()

    def follow(self, scripts: Scripts, days: Tiles, count: int, tallies: Array) -> None:
        cupy, tables = self.arrays, played_tables(self.problem)
        cells, steps = kernels.cells_to_follow(tables), tables.tasks + len(self.problem.fixed)
        given = (*self._tables(tables), *map(cupy.asarray, scripts.copies()), *map(self._resident, days), int64(count))
        for rows in self._waves(len(tallies), tables.narrowest.itemsize * cells):
            found = cupy.empty(tallies[rows].shape, int64)
            own = int64(rows.start), int64(len(found)), found, self._cells(tables, len(found), cells), int64(cells)
            for first in range(0, steps, stretch := _stretch(len(found), STEPS_A_VISIT)):
                part = int32(first), int32(min(first + stretch, steps))
                self._by_thread(player_source(tables.narrow is None), "follow_plans", len(found), (*given, *own, *part))
            tallies[rows] = found.get()

    def _measure_on_host(self, batch: Batch, priced: Sequence[Problem], values: Any, stopped: Stopped) -> bool:
        """Only a whole schedule tells in which order tasks of no length count, and only the CPU makes one."""
        if isinstance(values, np.ndarray):
            return self.cpu.measure(batch, priced, values, stopped)
        found, credit = values.get(), batch.credit and type(batch.credit)(*(part.get() for part in batch.credit))
        rows, cranes = (None if part is None else part.get() for part in batch[:2])
        on_host = batch._replace(rows=rows, assignments=cranes, credit=credit)
        is_right = self.cpu.measure(on_host, priced, found, stopped)
        values[...] = self.arrays.asarray(found)
        if batch.credit and credit:
            batch.credit.costs[...] = self.arrays.asarray(credit.costs)
        return is_right

    def _sent_over(self, batch: Batch) -> Batch:
        rows = batch.rows
        rows = np.ascontiguousarray(rows, rows.dtype.newbyteorder("=")) if batch.keys else readable(rows)
        cranes = None if batch.assignments is None else self.arrays.asarray(as_int32(batch.assignments))
        return batch._replace(rows=self.arrays.asarray(rows), assignments=cranes)

    def _value(self, generation: Generation, stopped: Stopped) -> None:
        batch = Batch(generation.orders)
        if self.problem.has_ties_in_travel:
            self.measure(batch, [self.problem], generation.values[:, None], stopped)
        elif not stopped():
            self._walk(tables_of(self.problem), batch, generation.values, None, stopped, checked=False)

    def _in_order(self, batch: Batch, tables: Tables, tallies: Any, stopped: Stopped) -> Any:
        cupy, rows = self.arrays, batch.rows
        values = cupy.empty(len(rows), int64)
        orders = cupy.argsort(rows, axis=-1) if batch.keys else rows  # a stable sort
        cranes = None if batch.assignments is None else as_int32(batch.assignments, cupy)
        self._walk(tables, Batch(readable(orders, cupy), cranes), values, tallies, stopped, checked=not batch.keys)
        return cupy.where((rows != rows).any(axis=1), C.WRONG_ROW, values) if batch.keys else values

    def _walk(
        self, tables: Tables, batch: Batch, values: Any, tallies: Any, stopped: Stopped, *, checked: bool
    ) -> None:
        cupy, n = self.arrays, tables.tasks
        assigned = batch.assignments is not None and not (tallies is not None and batch.is_partial)
        source = evaluator_source(variant_for(tables, assigned))
        linked = n * bool(tables.features & C.HAS_PRECEDENCE)
        needs: list[tuple[int, Any]] = [(kept_words(tables.cranes), int64), (checked * -(-n // 32), np.uint32)]
        needs += (C.DEFERRAL_COLUMNS * linked, int32), (linked, tables.narrowest.dtype)
        for rows in self._waves(len(values), sum(count * np.dtype(kind).itemsize for count, kind in needs)):
            part, count = batch.part(rows), len(values[rows])
            given = (
                *self._tables(tables),
                part.rows,
                int32(part.rows.itemsize),
                NULL if part.assignments is None else part.assignments,
                int64(count),
            )
            found = values[rows], NULL if tallies is None else tallies[rows]
            scratch = [cupy.empty(count * each, kind) if each else NULL for each, kind in needs]
            for first in range(0, n, stretch := TILE * max(1, _stretch(count, tables.cranes) // TILE)):
                if stopped():
                    return
                genes = int32(first), int32(min(first + stretch, n))
                self._by_thread(source, "evaluate", count, (*given, *genes, *found, *scratch), TILE_BYTES)

    def _dispatch(self, batch: Batch, tables: Tables, tallies: Any, stopped: Stopped) -> Any:
        """Returns which rows are wrong."""
        cupy, cells = self.arrays, kernels.cells_to_play(tables, True, batch.assignments is not None)
        for rows in self._waves(len(tallies), tables.narrowest.itemsize * cells):
            part = batch.part(rows)
            part.note_clipped_keys()
            keys = playable(part.rows, part.keys, cupy)
            own: tuple[Any, ...] = int32(kernels.key_kind(keys.dtype)), keys
            own += (NULL if part.assignments is None else as_int32(part.assignments, cupy),)
            own += (*part.credit, int64(part.credit.costs.shape[1])) if part.credit else (NULL, NULL, int64(0))
            self._play("dispatch", tables, decoder_guide(self.problem).numbers, tallies[rows], own, cells, stopped)
        return tallies[:, 0] >= C.WRONG_TALLY

    def _play(
        self, name: str, tables: Tables, guide: Array, tallies: Any, own: tuple[Any, ...], cells: int, stopped: Stopped
    ) -> None:
        rows = len(tallies)
        given = (*self._tables(tables), self._resident(guide), int64(rows), tallies, *own)
        given += self._cells(tables, rows, cells), int64(cells)
        unfinished, rounds = self.arrays.empty(rows, int32), 0
        while not stopped() and (not rounds or int(unfinished.max())):
            self._by_thread(player_source(tables.narrow is None), name, rows, (*given, int32(rounds), unfinished))
            rounds = _stretch(rows, STEPS_A_VISIT * tables.cranes)

    def _cells(self, tables: Tables, rows: int, cells: int) -> Any:
        return self.arrays.empty((rows // WARP + 2) * WARP * cells, tables.narrowest.dtype)

    def _tables(self, tables: Tables) -> tuple[Any, ...]:
        return tuple(map(self._resident, (tables.terms, tables.narrowest, tables.links)))

    def _resident(self, array: Array) -> Any:
        """A copy on the device of an array that does not change."""
        if id(array) not in self._sent:
            self._sent[id(array)] = array, self.arrays.asarray(array.view(int64) if array.dtype.names else array)
        return self._sent[id(array)][1]

    def _waves(self, rows: int, row_bytes: int) -> Iterator[slice]:
        """As many rows at a time as the device has use for, and half of its free memory holds."""
        size = min(MOST_BLOCKS * THREADS, max(1, self.free_memory() // 2 // max(row_bytes, 1) // WARP) * WARP)
        return (slice(first, min(first + size, rows)) for first in range(0, rows, size))

    def _spans(self, rows: int, row_steps: int, stopped: Stopped) -> Iterator[tuple[int, int]]:
        """For the kernels that only write rows."""
        for first in range(0, rows, size := max(MOST_BLOCKS, MOST_STEPS // row_steps)):
            if stopped():
                return
            yield first, min(first + size, rows)

    def _by_warp(self, name: str, warps: int, arguments: tuple[Any, ...], shared_bytes: int = 0) -> None:
        self._launch(breeder_source(), name, min(warps, MOST_BLOCKS), WARP, arguments, shared_bytes)

    def _by_thread(self, source: str, name: str, rows: int, arguments: tuple[Any, ...], shared_bytes: int = 0) -> None:
        self._launch(source, name, -(-rows // THREADS), THREADS, arguments, shared_bytes)

    def _launch(self, source: str, name: str, blocks: int, threads: int, arguments: Any, shared_bytes: int) -> None:
        compiled(self.arrays, self.device, source, name)((blocks,), (threads,), arguments, shared_mem=shared_bytes)
        # A launch returns at once, so without this a stop would come only after all had been queued.
        self.arrays.cuda.get_current_stream().synchronize()


def _scalars(draws: Draws) -> tuple[Any, ...]:
    return uint64(draws.seed), uint64(draws.generation), int64(draws.crossover_rate), int64(draws.mutation_rate)


def _stretch(rows: int, steps: int) -> int:
    """How many times a launch may take so many steps in each row."""
    return max(1, min(MOST_STEPS_A_THREAD, MOST_STEPS // rows) // steps)
