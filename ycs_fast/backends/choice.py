"""Which back end does a piece of work."""

from __future__ import annotations

import warnings
from typing import Any, Literal, get_args

import numpy as np

from ..model.arguments import choice
from ..model.problem import Problem
from ..threads import thread_count
from .cpu import CpuBackend, ReferenceBackend
from .cuda.device import CudaUnavailable
from .population import Backend, Work

BackendName = Literal["auto", "cpu", "cuda", "reference"]
BACKENDS: tuple[BackendName, ...] = get_args(BackendName)
DLPACK_CUDA_DEVICES = (2, 13)  # ordinary and managed memory

# A device pays only with enough rows to fill it, and enough work to repay loading CuPy and compiling.
LEAST_DEVICE_ROWS = 20_000
LEAST_DEVICE_STEPS = 4_000_000_000  # genes times cranes, for each thread that the CPU would use
PLAYED_STEPS = 64  # that a task of a played shift counts as


def on_device(array: Any) -> bool:
    if array is None or type(array) is np.ndarray:
        return False
    return hasattr(array, "__dlpack_device__") and array.__dlpack_device__()[0] in DLPACK_CUDA_DEVICES


def backend_for(
    name: BackendName, problem: Problem, threads: int | None, work: Work, *, rows: int | None, generations: int = 1
) -> Backend:
    """`rows` is None for a population that is on a device already."""
    if choice("backend", name, BACKENDS) == "reference":
        thread_count(threads)
        return ReferenceBackend(problem)
    cpu = CpuBackend(problem, threads)
    if name == "cpu" or (name == "auto" and rows is not None and not _worth_a_device(cpu, work, rows, generations)):
        return cpu

    from .cuda.trial import tried

    if name == "cuda":
        return tried(cpu, work)
    try:
        return tried(cpu, work)
    except CudaUnavailable:
        return cpu
    except Exception as error:
        warnings.warn(f"{error}; using the CPU", RuntimeWarning, stacklevel=3)
        return cpu


def _worth_a_device(cpu: CpuBackend, work: Work, rows: int, generations: int) -> bool:
    if rows < LEAST_DEVICE_ROWS:
        return False
    steps = cpu.tables.cranes if work in ("order", "paper") else PLAYED_STEPS
    return rows * cpu.tables.tasks * steps * generations >= LEAST_DEVICE_STEPS * cpu.threads
