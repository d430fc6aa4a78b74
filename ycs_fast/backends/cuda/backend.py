"""The back end that works in a CUDA device's memory.

Raw kernels check nothing, so every scalar has the NumPy type of its parameter, and every array is C-ordered.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import int32, int64, uint64

from ...model.arguments import Array
from ...model.problem import Problem
from ...model.result import Worker
from ...native import C, Scripts, kernels
from ...native.batch import Batch, Tiles, played_tables
from ...native.guide import decoder_guide
from ...native.rows import LEVELS, as_int32, playable, readable
from ...native.survey import Trial
from ...native.tables import Tables, by_name, tables_of
from ..cpu import CpuBackend
from ..population import UNBORN, Best, Draws, Generation, Stopped, never
from .launcher import Launcher
from .source import TILE, TILE_BYTES, WARP, evaluator_source, kept_words, player_for, scorer_source, variant_for

STEPS_A_VISIT = 32  # of a crane, in a round of a shift
STEPS_A_MOMENT = 200  # of a day under a scoring rule, beside one for each word of the rule
NULL = uint64(0)  # CuPy 13 does not turn None into a null pointer


class CudaBackend:
    name: Worker = "cuda"
    # A copy of the number, its index and its row's, and all three again within Thrust.
    sorting_bytes = 48

    def __init__(self, cpu: CpuBackend) -> None:
        self.launcher = launcher = Launcher()
        self.cpu, self.problem, self.arrays = cpu, cpu.problem, launcher.cupy

    def free_memory(self) -> int:
        return self.launcher.free_memory()

    def to_host(self, array: Any) -> Array:
        return self.launcher.read(array)

    def best_of(self, generation: Generation) -> Best:
        """In one transfer, since the host waits for each."""
        orders, values = generation
        index = values.argmin().reshape(1)
        parts = values[index], (values != UNBORN).sum().reshape(1), orders[index][0].astype(int64)
        numbers = self.to_host(self.arrays.concatenate(parts))
        return Best(int(numbers[0]), int(numbers[1]), numbers[2:].astype(orders.dtype))

    def measure(self, batch: Batch, priced: Sequence[Problem], values: Any, stopped: Stopped = never) -> bool:
        if self.problem.has_ties_in_travel:
            return self._measure_on_host(batch, priced, values, stopped)
        on_host = isinstance(values, np.ndarray)

        def work(rows: slice) -> None:
            found = self._measure(self._sent_over(batch.part(rows)) if on_host else batch.part(rows), priced, stopped)
            if not stopped():
                values[rows] = self.to_host(found) if on_host else found

        self.launcher.in_waves(len(values), self._bytes_a_row(batch, len(priced)), work, stopped)
        return batch.keys == LEVELS or stopped() or not len(values) or int(values.min()) >= 0

    def _bytes_a_row(self, batch: Batch, columns: int) -> int:
        """For sending it, bringing it into shape and pricing it. The kernels' own memory has waves of its own."""
        gene = 0 if batch.keys == LEVELS else 2 * batch.rows.itemsize + 8
        gene += self.sorting_bytes * (bool(batch.keys) and batch.decoder == "order")
        gene += 0 if batch.assignments is None else batch.assignments.itemsize + 8
        return gene * self.problem.tasks + 8 * (2 * C.MEASURES + columns)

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
        rows, tasks = (orders := generation.orders).shape
        given = uint64(seed), int32(tasks), int32(orders.itemsize), orders
        self.launcher.by_warp("shuffle", rows, 4 * tasks, given, stopped)
        self._value(generation, stopped)

    def breed(self, draws: Draws, wheel: Any, parents: Generation, children: Generation, stopped: Stopped) -> None:
        rows, tasks = (orders := parents.orders).shape
        given = (*_scalars(draws), int64(rows), int32(tasks), int32(orders.itemsize), wheel, orders, children.orders)
        self.launcher.by_warp("breed", rows, 4 * tasks, given, stopped, 4 * -(-tasks // 32))
        self._value(children, stopped)

    def mix(self, draws: Draws, elite: Any, children: Any, stopped: Stopped) -> None:
        rows, tasks = children.shape
        given = (*_scalars(draws), int64(len(elite)), int32(tasks), elite, children)
        self.launcher.by_warp("mix", rows, 4 * tasks, given, stopped)

    def play_rule(self, guide: Array, policy: int, days: Tiles, queues: Array, tallies: Array) -> None:
        cupy, tables = self.arrays, played_tables(self.problem)
        cells = kernels.cells_to_play(tables, False, False)

        def work(rows: slice) -> None:
            tiles = map(cupy.asarray, days.part(rows))
            found, own = cupy.empty(tallies[rows].shape, int64), (int32(policy), *tiles, cupy.asarray(queues[rows]))
            self._play("play_rule", tables, guide, found, own, cells, never)
            tallies[rows] = self.to_host(found)

        self.launcher.in_waves(len(queues), _played_bytes(tables, cells + 4 * tables.tasks), work)

    def play_scored(self, trial: Trial, tallies: Array, stopped: Stopped) -> None:
        cupy, launcher, tables, survey = self.arrays, self.launcher, played_tables(self.problem), trial.survey
        (words, firsts, stacked), cells = trial.programs, kernels.cells_to_play(tables, False, False)
        source, size = scorer_source(bool(tables.features & C.REAL_CRANES)), kernels.bytes_to_score(tables, stacked)
        first_ones = tuple(map(launcher.resident, (tables.terms, tables.wide, tables.links, survey.guide)))
        shared = (*map(cupy.asarray, (*trial.days, trial.arrivals)), *map(launcher.resident, survey[1:]))
        shared += cupy.asarray(words), cupy.asarray(firsts)

        def work(rows: slice) -> None:
            found, count = cupy.empty(tallies[rows].shape, int64), rows.stop - rows.start
            given = (*first_ones, int64(count), found, *shared, int64(rows.start), int64(len(trial.arrivals)))
            given += int64(stacked), cupy.empty(count * size // 8, int64), int64(size)
            given += self._cells(int64, count, cells), int64(cells)
            self._in_rounds(source, "play_scored", given, count, STEPS_A_MOMENT + len(words) // len(firsts), stopped)
            tallies[rows] = self.to_host(found)

        launcher.in_waves(len(tallies), size + 8 * (cells + C.MEASURES + 1), work, stopped)

    def follow(self, scripts: Scripts, days: Tiles, count: int, tallies: Array) -> None:
        """Row r is plan r // count on day r % count."""
        cupy, launcher, tables = self.arrays, self.launcher, played_tables(self.problem)
        cells, steps = kernels.cells_to_follow(tables), tables.tasks + len(self.problem.fixed)
        given = (*self._tables(tables), *map(cupy.asarray, scripts.copies()))
        source, by_plan = player_for(tables), tallies.reshape(-1, count, C.MEASURES)

        def follow_on(some_days: slice) -> None:
            tiles = tuple(map(cupy.asarray, days.part(some_days)))
            part: Array = np.empty(by_plan[:, some_days].shape, int64)

            def work(rows: slice) -> None:
                found = cupy.empty((size := rows.stop - rows.start, C.MEASURES), int64)
                own = (*tiles, int64(part.shape[1]), int64(rows.start), int64(size), found)
                own += self._cells(tables.narrowest.dtype, size, cells), int64(cells)
                for first in range(0, steps, stretch := launcher.stretch(size, STEPS_A_VISIT)):
                    launcher.may_go_on(never)  # for Ctrl-C
                    last = min(first + stretch, steps)
                    arguments = (*given, *own, int32(first), int32(last))
                    launcher.by_thread(source, "follow_plans", size, (last - first) * STEPS_A_VISIT, arguments)
                part.reshape(-1, C.MEASURES)[rows] = self.to_host(found)

            launcher.in_waves(part.size // C.MEASURES, _played_bytes(tables, cells), work)
            by_plan[:, some_days] = part

        launcher.in_waves(count, _played_bytes(tables, len(days) * tables.tasks), follow_on)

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
        else:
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
        cupy, launcher, n = self.arrays, self.launcher, tables.tasks
        assigned = batch.assignments is not None and not (tallies is not None and batch.is_partial)
        source = evaluator_source(variant_for(tables, assigned))
        linked = n * bool(tables.features & C.HAS_PRECEDENCE)
        needs: list[tuple[int, Any]] = [(kept_words(tables.cranes), int64), (checked * -(-n // 32), np.uint32)]
        needs += (C.DEFERRAL_COLUMNS * linked, int32), (linked, tables.narrowest.dtype)

        def work(rows: slice) -> None:
            part, count = batch.part(rows), rows.stop - rows.start
            cranes = NULL if part.assignments is None else part.assignments
            given = (*self._tables(tables), part.rows, int32(part.rows.itemsize), cranes, int64(count))
            found = values[rows], NULL if tallies is None else tallies[rows]
            scratch = [cupy.empty(count * each, kind) if each else NULL for each, kind in needs]
            for first in range(0, n, stretch := TILE * launcher.stretch(count, TILE * tables.cranes)):
                if not launcher.may_go_on(stopped):
                    return
                last = min(first + stretch, n)
                arguments = (*given, int32(first), int32(last), *found, *scratch)
                launcher.by_thread(source, "evaluate", count, (last - first) * tables.cranes, arguments, TILE_BYTES)

        launcher.in_waves(len(values), sum(count * np.dtype(kind).itemsize for count, kind in needs), work, stopped)

    def _dispatch(self, batch: Batch, tables: Tables, tallies: Any, stopped: Stopped) -> Any:
        """Returns which rows are wrong."""
        cupy, cells = self.arrays, kernels.cells_to_play(tables, True, batch.assignments is not None)

        def work(rows: slice) -> None:
            part = batch.part(rows)
            part.note_clipped_keys()
            keys = playable(part.rows, part.keys, cupy)
            own: tuple[Any, ...] = int32(kernels.key_kind(keys.dtype)), keys
            own += (NULL if part.assignments is None else as_int32(part.assignments, cupy),)
            own += (*part.credit, int64(part.credit.costs.shape[1])) if part.credit else (NULL, NULL, int64(0))
            if part.credit:
                part.credit.costs.fill(0)  # of a wave that ran out of memory
            self._play("dispatch", tables, decoder_guide(self.problem).numbers, tallies[rows], own, cells, stopped)

        self.launcher.in_waves(len(tallies), _played_bytes(tables, cells), work, stopped)
        return tallies[:, 0] >= C.WRONG_TALLY

    def _play(
        self, name: str, tables: Tables, guide: Array, tallies: Any, own: tuple[Any, ...], cells: int, stopped: Stopped
    ) -> None:
        given = (*self._tables(tables), self.launcher.resident(guide), int64(rows := len(tallies)), tallies, *own)
        given += self._cells(tables.narrowest.dtype, rows, cells), int64(cells)
        self._in_rounds(player_for(tables), name, given, rows, STEPS_A_VISIT * tables.cranes, stopped)

    def _in_rounds(self, source: str, name: str, given: Any, rows: int, steps: int, stopped: Stopped) -> None:
        """The first launch, which has no rounds, begins the shifts."""
        launcher, unfinished, rounds = self.launcher, self.arrays.empty(rows, int32), 0
        while launcher.may_go_on(stopped):
            launcher.by_thread(
                source, name, rows, rounds * steps or self.problem.tasks, (*given, int32(rounds), unfinished)
            )
            if rounds and not self.to_host(unfinished.max()):
                return
            rounds = launcher.stretch(rows, steps)

    def _cells(self, unit: Any, rows: int, cells: int) -> Any:
        return self.arrays.empty((-(-rows // WARP) * cells + 1) * WARP, unit)

    def _tables(self, tables: Tables) -> tuple[Any, ...]:
        return tuple(map(self.launcher.resident, (tables.terms, tables.narrowest, tables.links)))


def _scalars(draws: Draws) -> tuple[Any, ...]:
    return uint64(draws.seed), uint64(draws.generation), int64(draws.crossover_rate), int64(draws.mutation_rate)


def _played_bytes(tables: Tables, numbers: int) -> int:
    """Of a row with so many numbers of working memory, and its tally."""
    return tables.narrowest.itemsize * numbers + 8 * (C.MEASURES + 1)
