"""The back end that works in a CUDA device's memory, on the caller's current device and stream.

Raw kernels check nothing, so every scalar has the NumPy type of its parameter, and every array is C-ordered.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import int32, int64, uint64

from ..model.arguments import Array
from ..model.result import Worker
from . import cuda_source
from .cpu import CpuBackend
from .cuda_setup import compiled, load_cupy
from .cuda_source import KEPT_WORDS, THREADS, WARP, layout_for, variant_for
from .cuda_trial import compare_evaluation, compare_search
from .native import Halt, Sheets
from .population import Brood, Plan, Stopped, never
from .rows import as_int32
from .timetables import Round

MOST_BLOCKS = 4096  # enough to fill any device; each takes more rows until all are done
MOST_CHUNK_BYTES = 1 << 30
# A display's watchdog ends a kernel after about two seconds, so work is cut into launches of at most:
MOST_STEPS = 1 << 30  # genes times cranes
MOST_CHAINS, MOST_PASSES = 1 << 14, 8
NULL = uint64(0)  # CuPy 13 does not turn None into a null pointer

_trusted: set[tuple[object, ...]] = set()


class CudaBackend:
    name: Worker = "cuda"

    def __init__(self, cpu: CpuBackend, *, searching: bool = False) -> None:
        """It compiles every kernel that the work needs and holds it against the CPU's, once for each kind of block."""
        self.arrays = cupy = load_cupy()
        self.cpu, self.device = cpu, cupy.cuda.runtime.getDevice()
        self.tables = tables = cpu.tables
        self.terms, self.table, self.links = map(cupy.asarray, (tables.terms, tables.narrowest, tables.links))
        for compare in (compare_evaluation, compare_search)[: 1 + searching]:
            if (use := (cupy, self.device, compare, variant_for(tables, False), tables.features)) not in _trusted:
                compare(cpu, self)
                _trusted.add(use)

    def free_memory(self) -> int:
        pool = self.arrays.get_default_memory_pool()
        free = self.arrays.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
        return max(0, min(free, pool.get_limit() - pool.used_bytes())) if pool.get_limit() else free

    def to_host(self, array: Any) -> Array:
        return array.get()

    def evaluate(self, orders: Any, assignments: Any) -> tuple[Any, bool]:
        """The value of each of a caller's rows, or WRONG_ROW, in the kind of array that `orders` is."""
        cupy = self.arrays
        if not isinstance(orders, np.ndarray):
            values = cupy.empty(len(orders), int64)
            cranes = None if assignments is None else as_int32(assignments, cupy)
            self._evaluate(as_int32(orders, cupy), cranes, values, never, checked=True)
            return values, len(orders) > 0 and int(values.min()) < 0
        values = np.empty(len(orders), int64)
        row_bytes = 8 + 4 * self.tables.tasks * (1 if assignments is None else 2)
        step = max(1, min(self.free_memory() // 3, MOST_CHUNK_BYTES) // row_bytes)
        for rows in (slice(first, first + step) for first in range(0, len(orders), step)):
            sent = (None if part is None else cupy.asarray(as_int32(part[rows])) for part in (orders, assignments))
            values[rows] = self.evaluate(*sent)[0].get()
        return values, bool(values.min(initial=0) < 0)

    def shuffle(self, seed: int, brood: Brood, stopped: Stopped) -> None:
        for first, last in self._launches(len(brood.values), stopped):
            arguments = uint64(seed), int64(first), int64(last), int32(self.tables.tasks), brood.orders
            self._by_warp(cuda_source.breeder_source(), "shuffle", -((first - last) // WARP), arguments)
            self._evaluate(brood.orders[first:last], None, brood.values[first:last], never, checked=False)

    def breed(self, plan: Plan, wheel: Any, parents: Brood, children: Brood, stopped: Stopped) -> None:
        rows, tasks = parents.orders.shape
        draws = uint64(plan.seed), uint64(plan.generation), int64(plan.crossover_rate), int64(plan.mutation_rate)
        for first, last in self._launches(rows, stopped):
            given = (*draws, int64(rows), int32(tasks), wheel, parents.orders, int64(first), int64(last))
            bits = 4 * -(-tasks // 32)
            self._by_warp(cuda_source.breeder_source(), "breed", last - first, (*given, children.orders), bits)
            self._evaluate(children.orders[first:last], None, children.values[first:last], never, checked=False)

    def anneal(self, plan: Round, sheets: Sheets, chains: Array, stopped: Stopped, halt: Halt) -> Array:
        cupy, proposals = self.arrays, np.zeros((len(chains), plan.genes + plan.cranes), int32)
        given = (*map(int32, plan[:-1]), uint64(plan.stream))
        given += cupy.asarray(sheets.copy_of_numbers()), cupy.asarray(as_int32(chains))
        size = max(1, min(len(chains), MOST_CHAINS, self.free_memory() // 2 // (8 * KEPT_WORDS)))
        kept, found = cupy.empty(size * KEPT_WORDS, int64), cupy.empty((size, proposals.shape[1]), int32)
        for first in range(0, len(chains), size):
            count = min(size, len(chains) - first)
            for begin in range(0, plan.passes, MOST_PASSES):
                if stopped():
                    return proposals
                part = map(int32, (first, count, begin, min(begin + MOST_PASSES, plan.passes)))
                self._by_warp(cuda_source.annealer_source(), "anneal", -(-count // WARP), (*given, *part, kept, found))
                proposals[first : first + count] = found[:count].get()
        return proposals

    def look_ahead(self, plan: Round, sheets: Sheets, chains: Array, stopped: Stopped, halt: Halt) -> Array:
        """On the CPU, since a beam's choice of states is all branches."""
        return self.cpu.look_ahead(plan, sheets, chains, stopped, halt)

    def _launches(self, rows: int, stopped: Stopped) -> Iterator[tuple[int, int]]:
        size = THREADS * max(1, MOST_STEPS // (THREADS * self.tables.tasks * self.tables.cranes))
        for first in range(0, rows, size):
            if stopped():
                return
            yield first, min(first + size, rows)

    def _by_warp(self, source: str, name: str, warps: int, arguments: tuple[Any, ...], shared_bytes: int = 0) -> None:
        kernel = compiled(self.arrays, self.device, source, name)
        kernel((min(warps, MOST_BLOCKS),), (WARP,), arguments, shared_mem=shared_bytes)

    def _evaluate(self, orders: Any, assignments: Any, values: Any, stopped: Stopped, *, checked: bool) -> None:
        cupy, tables, assigned = self.arrays, self.tables, assignments is not None
        if self.cpu.problem.has_ties_in_travel:
            # Only a whole schedule tells in which order such tasks count, and only the CPU makes one.
            values[...] = cupy.asarray(self.cpu.evaluate(orders.get(), assignments.get() if assigned else None)[0])
            return
        layout = layout_for(tables, assigned, checked)
        kernel = compiled(cupy, self.device, cuda_source.evaluator_source(variant_for(tables, assigned)), "evaluate")
        needs = (layout.met, np.uint32), (layout.cranes, np.uint8), (layout.queues, int32)
        for first, last in self._launches(len(values), stopped):
            lanes, blocks = min(last - first, THREADS), min(-((first - last) // THREADS), MOST_BLOCKS)
            if layout.scratch_bytes:
                blocks = max(1, min(blocks, self.free_memory() // 2 // (lanes * layout.scratch_bytes)))
            arguments = (
                *(self.terms, self.table, self.links, orders[first:last]),
                *(
                    assignments[first:last] if assigned else NULL,
                    int64(last - first),
                    int32(checked),
                    values[first:last],
                ),
                *map(int32, (layout.table_at, layout.met_at, layout.cranes_at, layout.cranes_pitch, lanes)),
                *(
                    cupy.empty(blocks * lanes * count, dtype) if count else NULL
                    for count, dtype in (*needs, (layout.earliest, self.table.dtype))
                ),
            )
            kernel((blocks,), (THREADS,), arguments, shared_mem=layout.shared_bytes)
