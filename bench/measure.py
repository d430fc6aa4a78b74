"""Timing rivals side by side, and showing the outcome."""

from __future__ import annotations

import json
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import ycs_fast as ycs

OUTPUT = Path(__file__).parent / "output"


def race(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least time of each rival. They take turns, so that noise falls on all alike."""
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, run in rivals.items():
            began = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - began)
    return best


def peak_memory() -> int:
    """Of this process so far, in bytes."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def cases_in(path: str | Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in Path(path).read_text(encoding="utf-8-sig").splitlines() if line.strip()]


def checked_value(schedule: ycs.Schedule, objective: str = "makespan") -> float:
    for violation in ycs.check(schedule.instance, schedule.crane, schedule.start):
        raise RuntimeError(f"a schedule is not feasible: {violation}")
    return schedule.value(objective)


def random_population(rows: int, tasks: int) -> np.ndarray:
    population = np.tile(np.arange(tasks, dtype=np.int32), (rows, 1))
    return np.random.default_rng(0).permuted(population, axis=1, out=population)


@contextmanager
def forced(instruction_set: str) -> Iterator[None]:
    with patch.dict(os.environ, YCS_FAST_SIMD=instruction_set):
        yield


def print_machine() -> None:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip("\t :")
    print(f"ycs_fast {ycs.__version__}, Python {platform.python_version()}, {processor}, {os.cpu_count()} cores\n")


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * (width - 1) + ":" for width in widths])
    print(f"{title}\n")
    for row in cells:
        print("|", " | ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)), "|")
    print(flush=True)
