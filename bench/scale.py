"""The default search on large blocks, on two threads."""

from __future__ import annotations

import subprocess
import sys
import time

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.generate import Kind
from ycs_fast.model.measures import Measure

from .measure import checked_value, mean_wait, peak_memory, print_table, rule_of_thumb, run_parts

OBJECTIVES: dict[Kind, Measure] = {"paper": "makespan", "vessel": "makespan", "trucks": "waiting", "hall": "waiting"}
IMPORT = "import numpy, time; began = time.perf_counter(); {}; print(time.perf_counter() - began)"


def trucks(tasks: int, cranes: int, seed: int = 1) -> ycs.Instance:
    return ycs.generate(tasks, cranes, kind="trucks", seed=seed)


def arriving(block: ycs.Instance, release: np.ndarray) -> ycs.Instance:
    return block.replace(release=release, due=block.due - block.release + release)


def crowded(block: ycs.Instance) -> ycs.Instance:
    """Half of the trucks go to one bay in every twenty or its neighbours, and these are unevenly spread."""
    random, slots = np.random.default_rng(0), block.slots.copy()
    busy = 20 * np.arange(block.cranes) + random.integers(2, 20, block.cranes)
    slots[::2] = random.choice(busy, len(slots[::2])) + random.integers(-1, 2, len(slots[::2]))
    return block.replace(slots=slots)


def shapes() -> None:
    block = trucks(4000, 12, seed=7)
    cases: dict[str, tuple[ycs.Instance, Measure]] = {
        "4,000×12": (block, "waiting"),
        "7,000×21, another seed": (trucks(7000, 21, seed=8), "waiting"),
        "4,000×12, tardiness": (block, "tardiness"),
        "… deadlines only": (
            block.replace(release=0, due=np.random.default_rng(0).permutation(block.release + 400)),
            "tardiness",
        ),
        "4,000×12, a third more trucks an hour": (arriving(block, block.release * 3 // 4), "waiting"),
        "… crowded bays": (crowded(block), "waiting"),
        "… a rush that moves along": (block.replace(slots=block.slots // 3 + block.release // 400), "waiting"),
        "… each hour's trucks in 30 minutes": (arriving(block, block.release - block.release % 3600 // 2), "waiting"),
    }
    rows = []
    for name, (case, objective) in cases.items():
        limits = (case.tasks * share / 1000 for share in (0.1, 1, 5))
        results = [ycs.evolve(case, objective=objective, time_limit=limit, threads=2) for limit in limits]
        schedules = [rule_of_thumb(case, objective), *(result.schedule for result in results)]
        rows.append([name, *(f"{checked_value(one, objective) / case.tasks:,.1f}" for one in schedules)])
    header = ["block", "first come, first served", "0.1 s", "1 s", "5 s"]
    print_table("Seconds of waiting or lateness a truck, by the time for each 1,000", header, rows)


def growth() -> None:
    rows = []
    for tasks, cranes, limit in (5000, 16, 5), (10_000, 32, 10), (100_000, 64, 60):
        block = trucks(tasks, cranes)
        result = ycs.evolve(block, objective="waiting", time_limit=limit, threads=2)
        by_hand = checked_value(rule_of_thumb(block, "waiting"), "waiting") / tasks
        waits = (f"{wait:.1f} s" for wait in (mean_wait(result), by_hand))
        rows.append([f"{tasks:,}×{cranes}", f"{limit} s", *waits, f"{result.gap:.1%}", f"{peak_memory() / 1e6:.0f} MB"])
    print_table("Trucks", ["block", "limit", "mean wait", "first come, first served", "gap", "peak memory"], rows)


def vessels() -> None:
    rows = []
    for tasks, cranes in (10_000, 32), (30_000, 64), (100_000, 64):
        block = ycs.generate(tasks, cranes, kind="vessel")
        result = ycs.evolve(block, time_limit=5, threads=2)
        values = (checked_value(one) for one in (result.schedule, rule_of_thumb(block, "makespan")))
        rows.append([f"{tasks:,}×{cranes}", *(f"{1 - result.lower_bound / value:.2%}" for value in values)])
    print_table("Vessels in 5 s", ["block", "gap", "gap of equal zones"], rows)


def limits() -> None:
    def overrun(kind: Kind, tasks: int, cranes: int, limit: float) -> str:
        block, began = ycs.generate(tasks, cranes, kind=kind), time.perf_counter()
        ycs.evolve(block, objective=OBJECTIVES[kind], time_limit=limit, threads=2)
        return f"{1e3 * max(0, time.perf_counter() - began - limit):.0f} ms"

    seconds, sizes = (0.05, 1, 3), ((300, 4), (5000, 16), (100_000, 64))
    rows = [
        [f"{kind} {tasks:,}×{cranes}", *(overrun(kind, tasks, cranes, limit) for limit in seconds)]
        for tasks, cranes in sizes
        for kind in OBJECTIVES
    ]
    print_table("By how much a time limit is overrun", ["block", *(f"{limit} s" for limit in seconds)], rows)
    for statement in ("import ycs_fast", "from ycs_fast import Instance, evolve"):
        took = min(float(subprocess.check_output([sys.executable, "-c", IMPORT.format(statement)])) for _ in range(9))
        print(f"`{statement}`, after NumPy: {1e3 * took:.0f} ms")


if __name__ == "__main__":
    run_parts(__doc__, shapes, growth, vessels, limits)
