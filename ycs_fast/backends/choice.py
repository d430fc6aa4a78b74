"""Which back end does a piece of work."""

from __future__ import annotations

import warnings
from typing import Any

from ..model.arguments import choice
from ..model.instance import Instance
from .cpu import CpuBackend, ReferenceBackend
from .population import Backend, population_bytes
from .threads import thread_count

BACKENDS = ("auto", "cpu", "cuda", "reference")
DLPACK_CUDA_DEVICES = (2, 13)  # ordinary and managed memory

# A device pays only with enough rows to fill it, and enough work to repay loading CuPy and compiling.
LEAST_DEVICE_ROWS = 20_000
LEAST_DEVICE_STEPS = 4_000_000_000  # genes times cranes, for each thread that the CPU would use


def on_device(array: Any) -> bool:
    return hasattr(array, "__dlpack_device__") and array.__dlpack_device__()[0] in DLPACK_CUDA_DEVICES


def backend_for(
    name: str, instance: Instance, objective: str, threads: int | None, *, rows: int | None, generations: int = 0
) -> Backend:
    """`rows` is None for a population that is on a device already, and `generations` 0 for a single evaluation."""
    name, threads = choice("backend", name, BACKENDS), thread_count(threads)
    if rows is None and name in ("cpu", "reference"):
        raise TypeError(f"population is on a CUDA device, which backend={name!r} cannot read; copy it to the host")
    if name == "reference":
        return ReferenceBackend(instance, objective)
    cpu = CpuBackend(instance, objective, threads)
    optional = name == "auto" and rows is not None
    if name == "cpu" or (optional and not _worth_a_device(instance, rows or 0, generations, threads)):
        return cpu

    from .cuda import CudaBackend
    from .cuda_setup import CudaUnavailable

    try:
        cuda = CudaBackend(cpu)
    except Exception as error:
        if not optional:
            raise
        if not isinstance(error, CudaUnavailable):
            warnings.warn(f"{error}; using the CPU", RuntimeWarning, stacklevel=3)
        return cpu
    too_large = generations and population_bytes(rows or 0, instance.tasks, True) > cuda.free_memory()
    return cpu if optional and too_large else cuda


def _worth_a_device(instance: Instance, rows: int, generations: int, threads: int) -> bool:
    steps = rows * instance.tasks * instance.cranes * max(generations, 1)
    return rows >= LEAST_DEVICE_ROWS and steps >= LEAST_DEVICE_STEPS * threads
