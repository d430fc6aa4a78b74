"""The back end that works in a CUDA device's memory, on the caller's current device and stream.

Raw kernels check nothing, so every scalar has the NumPy type of its parameter, and every array is C-ordered.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy import int32, int64, uint64

from ..model.arguments import Array
from .cpu import CpuBackend
from .cuda_setup import load_cupy
from .cuda_source import OPTIONS, THREADS, WARP, breeder_source, evaluator_source, layout_for, variant_for
from .population import Brood, Plan, Stopped
from .rows import as_int32

MOST_BLOCKS = 4096  # enough to fill any device; each takes more rows until all are done
MOST_CHUNK_BYTES = 1 << 30
TRIAL_ROWS = 5

_trusted: set[tuple[object, ...]] = set()


@lru_cache(maxsize=256)
def _kernel(cupy: Any, source: str, name: str) -> Any:
    return cupy.RawKernel(source, name, options=OPTIONS)


class CudaBackend:
    name = "cuda"

    def __init__(self, cpu: CpuBackend) -> None:
        self.arrays = cupy = load_cupy()
        self.tables = tables = cpu.tables
        self.table = cupy.asarray(tables.narrowest)
        self.links = cupy.asarray(tables.links)
        use = (cupy, cupy.cuda.runtime.getDevice(), variant_for(tables, False), tables.features, tables.objective)
        if use not in _trusted:
            self._compare_with(cpu)
            _trusted.add(use)

    def free_memory(self) -> int:
        return self.arrays.cuda.runtime.memGetInfo()[0] + self.arrays.get_default_memory_pool().free_bytes()

    def to_host(self, array: Any) -> Array:
        return array.get()

    def evaluate(self, orders: Any, assignments: Any) -> Any:
        """The value of each of a caller's rows, or WRONG_ROW, in the kind of array that `orders` is."""
        cupy = self.arrays
        if not isinstance(orders, np.ndarray):
            values = cupy.empty(len(orders), int64)
            if len(orders):
                cranes = None if assignments is None else as_int32(assignments, cupy)
                self._evaluate(Brood(as_int32(orders, cupy), cranes, values), checked=True)
            return values
        values = np.empty(len(orders), int64)
        row_bytes = 8 + 4 * self.tables.tasks * (1 if assignments is None else 2)
        step = max(1, min(self.free_memory() // 3, MOST_CHUNK_BYTES) // row_bytes)
        for first in range(0, len(orders), step):
            chunk = Brood(orders, assignments, values).part(slice(first, first + step))
            sent = (None if part is None else cupy.asarray(as_int32(part)) for part in chunk[:2])
            chunk.values[:] = self.evaluate(*sent).get()
        return values

    def shuffle(self, seed: int, brood: Brood, stopped: Stopped) -> None:
        if not stopped():
            rows = len(brood.values)
            self._by_warp(
                "shuffle", -(-rows // WARP), uint64(seed), int64(rows), int32(self.tables.tasks), brood.orders
            )
            self._evaluate(brood, checked=False)

    def breed(self, plan: Plan, wheel: Any, parents: Brood, children: Brood, stopped: Stopped) -> None:
        if not stopped():
            rows, tasks = parents.orders.shape
            draws = uint64(plan.seed), uint64(plan.generation), int64(plan.crossover_rate), int64(plan.mutation_rate)
            arguments = (*draws, int64(rows), int32(tasks), self.links, wheel, *parents, *children[:2])
            self._by_warp("breed", rows, *arguments, shared_bytes=4 * -(-tasks // 32))
            self._evaluate(children, checked=False)

    def keep_better(self, parents: Brood, children: Brood, stopped: Stopped) -> None:
        rows, tasks = parents.orders.shape
        self._by_warp("keep_better", rows, int64(rows), int32(tasks), *parents, *children)

    def _by_warp(self, name: str, warps: int, *arguments: Any, shared_bytes: int = 0) -> None:
        kernel = _kernel(self.arrays, breeder_source(), name)
        kernel((min(warps, MOST_BLOCKS),), (WARP,), arguments, shared_mem=shared_bytes)

    def _evaluate(self, brood: Brood, *, checked: bool) -> None:
        cupy, tables, rows = self.arrays, self.tables, len(brood.values)
        assigned = brood.assignments is not None
        layout = layout_for(tables, assigned, checked)
        lanes, blocks = min(rows, THREADS), min(-(-rows // THREADS), MOST_BLOCKS)
        if layout.scratch_bytes:
            blocks = max(1, min(blocks, self.free_memory() // 2 // (lanes * layout.scratch_bytes)))
        needs = (layout.met, np.uint32), (layout.cranes, np.uint8), (layout.queues, int32)
        scratch = [
            cupy.empty(blocks * lanes * count, dtype) if count else None
            for count, dtype in (*needs, (layout.earliest, self.table.dtype))
        ]
        arguments = (
            *map(int32, (tables.tasks, tables.pairs, tables.features, tables.objective)),
            *(self.table, self.links, brood.orders, brood.assignments, int64(rows), int32(checked), brood.values),
            *map(int32, (layout.table_at, layout.met_at, layout.cranes_at, layout.cranes_pitch, lanes)),
            *scratch,
        )
        kernel = _kernel(cupy, evaluator_source(variant_for(tables, assigned)), "evaluate")
        kernel((blocks,), (THREADS,), arguments, shared_mem=layout.shared_bytes)

    def _compare_with(self, cpu: CpuBackend) -> None:
        orders = np.empty((TRIAL_ROWS, self.tables.tasks), int32)
        cpu.kernels.shuffle(0, 0, orders)
        chosen = np.array([cpu.kernels.decode(order, None)[2] for order in orders[::-1]])
        for assignments in (None, chosen):
            here, there = cpu.evaluate(orders, assignments), self.evaluate(orders, assignments)
            if not np.array_equal(here, there):
                raise RuntimeError(
                    f"the GPU's values differ from the CPU's on trial rows ({there.tolist()} against {here.tolist()})"
                )
