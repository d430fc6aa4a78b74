"""The decoding rule in scalar C, Numba and NumPy."""

from __future__ import annotations

import ctypes
import functools
import os
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

import ycs_fast as ycs
from ycs_fast.model.measures import Measure
from ycs_fast.model.precedence import neighbours
from ycs_fast.model.problem import problem_of

from .measure import OUTPUT


@functools.cache
def _library(time_bits: int, gene_bits: int) -> ctypes.CDLL:
    OUTPUT.mkdir(exist_ok=True)
    source, target = Path(__file__).with_name("scalar_peer.c"), OUTPUT / f"scalar_peer_{time_bits}_{gene_bits}.so"
    compiler, types = shlex.split(os.environ.get("CC", "cc")), [f"-DTIME=int{time_bits}_t", f"-DGENE=int{gene_bits}_t"]
    subprocess.run([*compiler, "-O3", "-shared", "-fPIC", *types, source, "-o", target], check=True)
    return ctypes.CDLL(str(target))


def scalar_c(block: ycs.Instance, objective: Measure) -> Callable[[np.ndarray], np.ndarray]:
    """For the blocks of `generate`, without breaks. It gets the same whole numbers as our kernels."""
    problem = problem_of(block, objective)
    model, time_type = (
        2 if problem.has_moves else int(block.crane_start is not None),
        np.int32 if problem.ticks.horizon < 1 << 29 else np.int64,
    )
    times = problem.length - problem.travel * np.abs(problem.to_slot - problem.slot), problem.pick, problem.release
    places = (
        problem.slot,
        problem.to_slot,
        problem.able,
        problem.stand - (not model),
        *neighbours(block.tasks, problem.pairs),
    )
    arrays = [
        *(one.astype(time_type) for one in times),
        *(one.astype(np.int32) for one in (*places, np.bincount(problem.pairs[:, 1], minlength=block.tasks))),
    ]
    sizes = model, block.tasks, block.cranes, problem.travel, block.spacing, len(problem.pairs), objective == "waiting"

    def run(population: np.ndarray) -> np.ndarray:
        head, values = (
            np.array([*sizes, *(one.ctypes.data for one in arrays)], np.int64),
            np.empty(len(population), np.int64),
        )
        library = _library(8 * arrays[0].itemsize, 8 * population.itemsize)
        if (
            wrong := library.evaluate(head.ctypes, population.ctypes, ctypes.c_int64(len(population)), values.ctypes)
        ) >= 0:
            raise ValueError(f"row {wrong} is no permutation")
        return values if problem.pricing.scale == 1 else values / problem.pricing.scale

    return run


@numba.njit
def numba_rows(population: np.ndarray, durations: np.ndarray, cranes: int) -> np.ndarray:
    """The paper's model, rows checked."""
    rows, n = population.shape
    values, seen = np.zeros(rows, np.int64), np.zeros(n, np.int64)
    at, free, below = np.empty(cranes, np.int64), np.empty(cranes, np.int64), np.empty(cranes, np.int64)
    for row in range(rows):
        last = 0
        for k in range(cranes):
            at[k], free[k] = (2 * k + 1) * (n - 1) // (2 * cranes), 0
        for task in population[row]:
            if not 0 <= task < n or seen[task] > row:
                raise ValueError("a row is no permutation")
            seen[task] = row + 1
            held = last
            for k in range(cranes):
                below[k] = max(held, free[k])
                held = max(held, free[k] * (at[k] >= task))
            best, held = 1 << 62, 0
            for k in range(cranes - 1, -1, -1):
                best = min(best, max(below[k], held) << 32 | abs(at[k] - task) << 6 | k)
                held = max(held, free[k] * (at[k] <= task))
            last = best >> 32
            at[best & 63], free[best & 63] = task, last + durations[task]
        values[row] = free.max()
    return values


def numpy_columns(block: ycs.Instance, population: np.ndarray) -> np.ndarray:
    """The paper's model, a gene of all rows at a time, rows checked."""
    (rows, n), cranes = population.shape, np.arange(block.cranes, dtype=np.int32)[:, None]
    if (np.sort(population, axis=1) != np.arange(n)).any():
        raise ValueError("a row is no permutation")
    at = np.repeat((2 * cranes + 1) * (n - 1) // (2 * block.cranes), rows, axis=1)
    free, last, durations = np.zeros_like(at), np.zeros(rows, np.int32), block.durations.astype(np.int32)
    for task in np.ascontiguousarray(population.T):
        below, above = free * (at >= task), free * (at <= task)
        for k in range(1, block.cranes):
            np.maximum(below[k], below[k - 1], out=below[k])
            np.maximum(above[-k - 1], above[-k], out=above[-k - 1])
        start = np.maximum(np.maximum(below, above), last)
        last = start.min(axis=0)
        chosen = cranes == (np.abs(at - task) << 6 | cranes | (start > last) * np.int32(1 << 30)).min(axis=0) & 63
        at += chosen * (task - at)
        free += chosen * (last + durations[task] - free)
    return free.max(axis=0)
