"""Overheads, cranes that differ and set-ups, each beside its twin: the plain block with its durations padded."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import ycs_fast as ycs

from .measure import checked_value, print_table, race, random_population, run_parts

SEEDS = range(100, 103)  # tuning used the seeds below
SECONDS, GENES, ROUNDS = 2, 1_000_000, 15
OVERHEAD, FACTOR, SETUP, ROWS = 20, 1.5, 40, 6
Pair = tuple[ycs.Instance, ycs.Instance]


def overhead(block: ycs.Instance) -> Pair:
    return block.replace(travel_overhead=OVERHEAD), block.replace(durations=block.durations + OVERHEAD)


def factors(block: ycs.Instance) -> Pair:
    """Every fourth crane is slow."""
    each = np.where(np.arange(block.cranes) % 4 == 1, FACTOR, 1)
    return block.replace(crane_factors=each), block.replace(durations=block.durations * each.mean())


def setups(block: ycs.Instance) -> Pair:
    kinds = np.random.default_rng(0).integers(2, size=block.tasks)
    real = block.replace(setup_kinds=kinds, setups=[[0, SETUP], [SETUP, 0]])
    return real, block.replace(durations=block.durations + SETUP)


def all_three(block: ycs.Instance) -> Pair:
    """A set-up runs during the journey, so the twin is padded by the longer of the two."""
    return factors(setups(block)[0])[0].replace(travel_overhead=OVERHEAD), setups(factors(block)[1])[1]


FEATURES: dict[str, Callable[[ycs.Instance], Pair]] = {
    f"overhead {OVERHEAD}": overhead,
    f"every fourth crane {FACTOR}": factors,
    f"two kinds, set-up {SETUP}": setups,
    "all three": all_three,
}


def beside_twins(title: str, cases: Mapping[str, tuple[dict[str, Any], Callable[[ycs.Instance], float]]]) -> None:
    """Each case is the arguments of `generate`, and how to get a value."""
    rows = []
    for name, (size, value) in cases.items():
        blocks = [ycs.generate(**size, seed=seed) for seed in SEEDS]
        blocks = [block.replace(travel_time=block.travel_time or 1) for block in blocks]
        pairs = ([list(map(value, feature(block))) for block in blocks] for feature in FEATURES.values())
        ratios = [np.divide(*np.transpose(own)) for own in pairs]
        rows.append([name, *(f"{own.mean():.3f} ({own.max():.3f})" for own in ratios)])
    print_table(f"{title}: our value over the twin's, as the mean and the worst", ["", *FEATURES], rows)


def solved(block: ycs.Instance, objective: Any = "waiting", seconds: float = SECONDS, **options: Any) -> float:
    return checked_value(ycs.evolve(block, objective=objective, time_limit=seconds, **options).schedule, objective)


def played(block: ycs.Instance, policy: Any) -> float:
    days = ycs.Days.sample(block, 1, arrival_error=60, duration_spread=0.25)
    return checked_value(ycs.simulate(block, policy, days, objective="waiting").schedule(0), "waiting")


def trucks(tasks: int, cranes: int) -> dict[str, Any]:
    return {"tasks": tasks, "cranes": cranes, "kind": "trucks"}


def waiting() -> None:
    beside_twins("Waiting on trucks 1,000×8", {"default search": (trucks(1000, 8), solved)})


def engines() -> None:
    cases = {
        "population method, 1,000×8": (trucks(1000, 8), partial(solved, method="population")),
        "default search, 10,000×32 in 5 s": (trucks(10_000, 32), partial(solved, seconds=5)),
        "live dispatch, 200×4": (trucks(200, 4), partial(played, policy="live")),
        "nearest first, 200×4": (trucks(200, 4), partial(played, policy="nearest")),
    }
    beside_twins("Waiting", cases)


def makespan() -> None:
    sizes: list[tuple[Any, int, int]] = [("paper", 200, 4), ("vessel", 60, 4), ("vessel", 1000, 8)]
    value = partial(solved, objective="makespan", seconds=1)
    cases = {f"{kind} {n:,}×{k}": ({"tasks": n, "cranes": k, "kind": kind}, value) for kind, n, k in sizes}
    beside_twins("The makespan after 1 s", cases)


def genes() -> None:
    rows = []
    for tasks, cranes in (200, 4), (1000, 8), (1000, 16), (1000, 32):
        plain = ycs.generate(**trucks(tasks, cranes))
        blocks = {"plain": plain} | {name: feature(plain)[0] for name, feature in FEATURES.items()}
        rows_apart = abs(np.arange(ROWS) - np.arange(ROWS)[:, None])
        blocks["one crane 1.35"] = plain.replace(crane_factors=[1.35] + [1] * (cranes - 1))
        blocks[f"{ROWS} kinds"] = plain.replace(setup_kinds=plain.durations % ROWS, setups=2 * rows_apart)
        orders = random_population(GENES // tasks, tasks)
        keys = np.random.default_rng(0).random((GENES // 4 // tasks, tasks))
        for decoder, given in ("order", orders), ("dispatch", keys):
            options: dict[str, Any] = {"objective": "waiting", "decoder": decoder, "keys": given is keys, "threads": 1}
            times = race({name: partial(ycs.evaluate, one, given, **options) for name, one in blocks.items()}, ROUNDS)
            ratios = (f"{times[name] / times['plain']:.2f}×" for name in list(blocks)[1:])
            rows.append([f"{decoder}, {tasks:,}×{cranes}", f"{times['plain'] / given.size * 1e9:.1f}", *ratios])
    print_table("The cost of a gene on trucks, over a plain one", ["", "plain, ns", *list(blocks)[1:]], rows)


if __name__ == "__main__":
    run_parts(__doc__, waiting, engines, makespan, genes)
