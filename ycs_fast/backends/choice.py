"""Which back end does a piece of work."""

from __future__ import annotations

import warnings
from typing import Any, Literal, get_args

import numpy as np

from ..model.arguments import choice
from ..model.problem import Problem
from .cpu import CpuBackend, ReferenceBackend
from .cuda_setup import CudaUnavailable
from .population import Backend, population_bytes
from .threads import thread_count

BackendName = Literal["auto", "cpu", "cuda", "reference"]
BACKENDS: tuple[BackendName, ...] = get_args(BackendName)
DLPACK_CUDA_DEVICES = (2, 13)  # ordinary and managed memory

# A device pays only with enough rows to fill it, and enough work to repay loading CuPy and compiling.
LEAST_DEVICE_ROWS = 20_000
LEAST_DEVICE_STEPS = 4_000_000_000  # genes times cranes, for each thread that the CPU would use


def on_device(array: Any) -> bool:
    if array is None or type(array) is np.ndarray:
        return False
    return hasattr(array, "__dlpack_device__") and array.__dlpack_device__()[0] in DLPACK_CUDA_DEVICES


def backend_for(
    name: BackendName, problem: Problem, threads: int | None, *, rows: int | None, generations: int = 0
) -> Backend:
    """`rows` is None for a population that is on a device already, and `generations` 0 for a single evaluation."""
    if choice("backend", name, BACKENDS) == "reference":
        thread_count(threads)
        return ReferenceBackend(problem)
    cpu = CpuBackend(problem, threads)
    if name == "cpu" or (name == "auto" and rows is not None and not _worth_a_device(cpu, rows, generations)):
        return cpu

    from .cuda import CudaBackend

    if name == "cuda":
        return CudaBackend(cpu, searching=generations > 0)
    try:
        cuda = CudaBackend(cpu, searching=generations > 0)
    except CudaUnavailable:
        return cpu
    except Exception as error:
        warnings.warn(f"{error}; using the CPU", RuntimeWarning, stacklevel=3)
        return cpu
    too_large = generations and population_bytes(rows or 0, problem.tasks) > cuda.free_memory()
    return cpu if too_large else cuda


def _worth_a_device(cpu: CpuBackend, rows: int, generations: int) -> bool:
    if rows < LEAST_DEVICE_ROWS:
        return False
    return rows * cpu.tables.tasks * cpu.tables.cranes * max(generations, 1) >= LEAST_DEVICE_STEPS * cpu.threads
