"""Giving a CUDA device its work, on the caller's current device and stream.

Rows go in waves that fit in memory, and a wave goes in launches that each take only a stretch of every row.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.arguments import Array
from ..population import Stopped, never
from .device import compiled, load_cupy
from .source import LEAST_BLOCKS, THREADS, WARP, breeder_source

MOST_BLOCKS = 4096  # in a wave: enough to fill any device
# A display's watchdog ends a kernel after about two seconds. A step is a gene on a crane, or a task in view.
MOST_STEPS = 1 << 19  # of a launch, for each thread that the device runs at a time
MULTIPROCESSORS = 16  # CUDA's number for that attribute

_copies: dict[tuple[int, Any, int], Any] = {}  # by host array, CuPy and device


class Launcher:
    def __init__(self) -> None:
        self.cupy = load_cupy()
        runtime = self.cupy.cuda.runtime
        self.device = runtime.getDevice()
        self.threads_at_a_time = runtime.deviceGetAttribute(MULTIPROCESSORS, self.device) * LEAST_BLOCKS * THREADS
        self._queued = 0.0  # since the host last waited, in whole launches

    def free_memory(self) -> int:
        pool = self.cupy.get_default_memory_pool()
        free = self.cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
        return max(0, min(free, pool.get_limit() - pool.used_bytes())) if pool.get_limit() else free

    def resident(self, array: Array) -> Any:
        """A copy on the device of an array that does not change. It lasts as long as the array."""
        if (copy := _copies.get(key := (id(array), self.cupy, self.device))) is None:
            # Blocking, since a later call may be on another stream.
            sent = self.cupy.asarray(
                array.view(np.int32 if array.itemsize % 8 else np.int64) if array.dtype.names else array, blocking=True
            )
            copy = _copies.setdefault(key, sent)
            weakref.finalize(array, _copies.pop, key, None)
        return copy

    def read(self, array: Any) -> Array:
        self._queued = 0
        return array.get()

    def in_waves(self, rows: int, row_bytes: int, work: Callable[[slice], object], stopped: Stopped = never) -> None:
        """As many rows at a time as half of the free memory holds. A wave that runs out even so is halved."""
        first, warps = 0, min(MOST_BLOCKS * THREADS, self.free_memory() // 2 // max(row_bytes, 1)) // WARP
        while first < rows and not stopped():
            last = min(first + max(warps, 1) * WARP, rows)
            try:
                work(slice(first, last))
                first = last
            except MemoryError:
                if last - first <= WARP:
                    raise
                warps = (last - first) // WARP // 2

    def stretch(self, threads: int, steps: int) -> int:
        """How many times a launch may take so many steps in each thread."""
        return max(1, int(1 / self._share(threads, steps)))

    def may_go_on(self, stopped: Stopped) -> bool:
        """Ask it before each launch. Launches return at once, so without a wait now and then a stop would come late."""
        if self._queued >= 0.5:
            self.cupy.cuda.get_current_stream().synchronize()
            self._queued = 0
        return not stopped()

    def by_thread(self, source: str, name: str, rows: int, steps: int, arguments: Any, shared_bytes: int = 0) -> None:
        """A thread for each row, which takes so many steps."""
        kernel = compiled(self.cupy, self.device, source, name)
        kernel((-(-rows // THREADS),), (THREADS,), arguments, shared_mem=shared_bytes)
        self._queued += self._share(rows, steps)

    def by_warp(
        self, name: str, rows: int, steps: int, arguments: Any, stopped: Stopped, shared_bytes: int = 0
    ) -> None:
        """For the kernels that only write rows. Their last two parameters say which."""
        kernel = compiled(self.cupy, self.device, breeder_source(), name)
        size = max(MOST_BLOCKS, self.threads_at_a_time * MOST_STEPS // steps)
        for first in range(0, rows, size):
            if not self.may_go_on(stopped):
                return
            count = min(size, rows - first)
            span = np.int64(first), np.int64(first + count)
            kernel((min(count, MOST_BLOCKS),), (WARP,), (*arguments, *span), shared_mem=shared_bytes)
            self._queued += self._share(count * WARP, -(-steps // WARP))

    def _share(self, threads: int, steps: int) -> float:
        return max(1, threads / self.threads_at_a_time) * steps / MOST_STEPS
