"""Which back end does a piece of work."""

from __future__ import annotations

import warnings
from typing import Any

from ..model.arguments import choice
from ..model.instance import Instance
from .cpu import CpuBackend, ReferenceBackend
from .cuda_setup import CudaUnavailable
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
    if name == "reference":
        return ReferenceBackend(instance, objective)
    cpu = CpuBackend(instance, objective, threads)
    if name == "cpu" or (name == "auto" and rows is not None and not _worth_a_device(cpu, rows, generations)):
        return cpu

    from .cuda import CudaBackend

    if name == "cuda":
        return CudaBackend(cpu)
    try:
        cuda = CudaBackend(cpu)
    except CudaUnavailable:
        return cpu
    except Exception as error:
        warnings.warn(f"{error}; using the CPU", RuntimeWarning, stacklevel=3)
        return cpu
    too_large = generations and population_bytes(rows or 0, instance.tasks, True) > cuda.free_memory()
    return cpu if too_large else cuda


def _worth_a_device(cpu: CpuBackend, rows: int, generations: int) -> bool:
    steps = rows * cpu.tables.tasks * cpu.tables.cranes * max(generations, 1)
    return rows >= LEAST_DEVICE_ROWS and steps >= LEAST_DEVICE_STEPS * cpu.threads
