"""Timing rivals side by side, and showing the outcome."""

from __future__ import annotations

import argparse
import importlib.util
import json
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from unittest.mock import patch

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.objective import Objective
from ycs_fast.model.problem import problem_of
from ycs_fast.native import Halt
from ycs_fast.native.timetables import Timetables
from ycs_fast.search.passes import equal_zones
from ycs_fast.search.rules_of_thumb import first_come_first_served

Key = TypeVar("Key")

OUTPUT = Path(__file__).parent / "output"


def race(rivals: Mapping[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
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


def release_in(checkout: str) -> Any:
    """Another build of the package, under another name."""
    spec: Any = importlib.util.spec_from_file_location("earlier_release", Path(checkout, "ycs_fast/__init__.py"))
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def cases_in(path: str | Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in Path(path).read_text(encoding="utf-8-sig").splitlines() if line.strip()]


def block_of(case: dict[str, Any]) -> ycs.Instance:
    return ycs.generate(**case["generate"]) if "generate" in case else ycs.Instance(**case["instance"])


def checked_value(schedule: ycs.Schedule, objective: Objective = "makespan") -> float:
    for violation in ycs.check(schedule.instance, schedule.crane, schedule.start):
        raise RuntimeError(f"a schedule is not feasible: {violation}")
    return schedule.value(objective)


def rule_of_thumb(block: ycs.Instance, objective: Objective) -> ycs.Schedule:
    """Equal zones for a makespan without arrivals, and otherwise first come, first served within zones."""
    problem = problem_of(block, objective)
    timetables = Timetables(problem, Halt())
    if problem.only_makespan and not (problem.has_moves or block.release.any()):
        return problem.schedule(equal_zones(timetables, mirrored=False))
    return problem.schedule(first_come_first_served(timetables))


def mean_wait(result: ycs.Result) -> float:
    return checked_value(result.schedule, "waiting") / result.schedule.instance.tasks


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """The command line of a benchmark whose parts take no options."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=named, action="append", help="run just this part; may be repeated")
    options = parser.parse_args()
    print_machine()
    for name in options.only or named:
        named[name]()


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
