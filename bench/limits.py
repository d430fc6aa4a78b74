"""The largest blocks, how well time limits hold, and how long the import takes."""

from __future__ import annotations

import subprocess
import sys
import time

import ycs_fast as ycs

from .measure import peak_memory, print_machine, print_table

KINDS = {"paper": "makespan", "vessel": "makespan", "trucks": "waiting"}
SIZES = [(300, 4), (5000, 16), (100_000, 64)]
LIMITS = [0.05, 0.5, 2, 10]
IMPORT = "import numpy, time; began = time.perf_counter(); {}; print(time.perf_counter() - began)"


def row_of(kind: str, tasks: int, cranes: int) -> list[str]:
    overruns = []
    for limit in LIMITS:
        block, began = ycs.generate(tasks, cranes, kind=kind), time.perf_counter()
        result = ycs.evolve(block, objective=KINDS[kind], time_limit=limit, threads=2)
        overruns.append(f"{1e3 * max(0, time.perf_counter() - began - limit):.0f} ms")
    return [f"{kind} {tasks:,}×{cranes}", *overruns, f"{result.gap:.3%}"]


def main() -> None:
    print_machine()
    rows = [row_of(kind, *size) for size in SIZES for kind in KINDS]
    print_table("By how much a time limit is overrun", ["block", *(f"{limit} s" for limit in LIMITS), "last gap"], rows)
    print(f"Peak memory of all these runs: {peak_memory() / 1e6:.0f} MB")
    for statement in ("import ycs_fast", "from ycs_fast import Instance, evolve"):
        took = min(float(subprocess.check_output([sys.executable, "-c", IMPORT.format(statement)])) for _ in range(9))
        print(f"`{statement}`, after NumPy: {1e3 * took:.0f} ms")


if __name__ == "__main__":
    main()
