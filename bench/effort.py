"""What the default search gains from vector lanes, threads, a larger population, and each of its parts."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import ycs_fast as ycs
from ycs_fast.native import AVAILABLE
from ycs_fast.search import loop as default
from ycs_fast.search.operators import OPERATORS

from .measure import forced, mean_wait, print_table, race, run_parts
from .scale import arriving, trucks
from .vessels import stacked_vessel

SEEDS = range(3)


def waiting(block: ycs.Instance, threads: int = 2, **options: Any) -> ycs.Result:
    return ycs.evolve(block, objective="waiting", threads=threads, **options)


def short_vessel(tasks: int, cranes: int, bays: int) -> ycs.Instance:
    """Uneven work in few bays, so that the cranes get in each other's way."""
    random = np.random.default_rng(1)
    slots = np.sort(random.integers(1, bays + 1, tasks))
    return stacked_vessel(1 + random.exponential(75, tasks).astype(int), slots, cranes, bays)


def same_result_race(rivals: dict[Any, Callable[[], ycs.Result]]) -> dict[Any, float]:
    if len({run().schedule.start.tobytes() for run in rivals.values()}) > 1:
        raise RuntimeError(f"the schedules of {list(rivals)} differ")
    return race(rivals, 5)


def lanes() -> None:
    def on(name: str) -> ycs.Result:
        with forced(name):
            return waiting(trucks(2000, 8), generations=6)

    took = same_result_race({name: partial(on, name) for name in AVAILABLE})
    rows = [[name, f"{took['scalar'] / seconds:.1f}×"] for name, seconds in took.items()]
    print_table("Six generations on 2,000×8 trucks, with the same result", ["", "speed over scalar"], rows)


def threads() -> None:
    block = trucks(5000, 16)
    took = same_result_race({count: partial(waiting, block, generations=8, threads=count) for count in (1, 2)})
    print(f"Eight generations on two threads over one, with the same result: {took[1] / took[2]:.2f}×\n")


def population() -> None:
    block, rows = trucks(5000, 16), []
    for size in 1, 10, 100:
        result = waiting(block, generations=3, population_size=size)
        rows.append([size, f"{mean_wait(result):.1f} s", f"{result.runtime:.1f} s"])
    print_table("Three generations on 5,000×16 trucks", ["population", "mean wait", "time"], rows)


def bound() -> None:
    rows = []
    for tasks, cranes, limit in (300, 4, 1), (300, 4, 5), (5000, 16, 5), (5000, 16, 20):
        rows.append(
            [f"{tasks:,}×{cranes}", f"{limit} s", f"{waiting(trucks(tasks, cranes), time_limit=limit).gap:.1%}"]
        )
    print_table("The bound on waiting", ["trucks", "limit", "gap"], rows)


def parts() -> None:
    """Each variant gets the same time, so a part counts only if it is worth what it takes from the others."""

    busy, inner = trucks(3000, 12), [[1, 2] if task % 10 == 9 and task < 70 else None for task in range(80)]
    cases: dict[str, tuple[ycs.Instance, dict[str, Any]]] = {
        "trucks 300×4": (trucks(300, 4), {"objective": "waiting", "time_limit": 0.5}),
        "trucks 5,000×16": (trucks(5000, 16), {"objective": "waiting", "time_limit": 1}),
        "overloaded 3,000×12": (arriving(busy, busy.release * 3 // 4), {"objective": "waiting", "time_limit": 1}),
        "hall 1,000×8": (ycs.generate(1000, 8, kind="hall"), {"objective": "waiting", "time_limit": 1}),
        "paper 200×16": (ycs.generate(200, 16), {"time_limit": 0.5}),
        "vessel 200×6": (ycs.generate(200, 6, kind="vessel"), {"time_limit": 0.5}),
        "80×4 with allowed cranes": (short_vessel(80, 4, 20).replace(allowed_cranes=inner), {"time_limit": 0.5}),
        "300×8 in 30 bays": (short_vessel(300, 8, 30), {"time_limit": 0.5}),
    }
    variants: dict[str, tuple[Any, dict[str, Any]]] = {
        "nothing": (nullcontext(), {}),
        "the draft": (patch.object(default, "drafts", lambda _: ()), {}),
        "crossover": (nullcontext(), {"crossover_rate": 0}),
        "mutation": (nullcontext(), {"mutation_rate": 0}),
    }
    for kind in OPERATORS:
        variants[kind.name] = (
            patch.object(default, "OPERATORS", [other for other in OPERATORS if other is not kind]),
            {},
        )
    values = {}
    for name, (change, more) in variants.items():
        with change:
            runs = [partial(ycs.evolve, block, threads=2, **options, **more) for block, options in cases.values()]
            values[name] = np.array([sum(run(seed=seed).value for seed in SEEDS) for run in runs])
    whole = values.pop("nothing")
    rows = [[name, *(f"{share:+.2%}" for share in row / whole - 1)] for name, row in values.items()]
    print_table("Change of the value in the same time, over three seeds", ["without", *cases], rows)


if __name__ == "__main__":
    run_parts(__doc__, lanes, threads, population, bound, parts)
