"""What a shift supervisor would hold against us: trucks left standing, deadlines missed, and unfair rules of thumb."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.objective import Objective

from . import hard_blocks
from .lopsided import SHAPES
from .measure import checked_value, print_table, rule_of_thumb, run_parts

GENERATIONS = 30  # of the population method
RULES: tuple[Any, ...] = ("fcfs", "nearest")


def as_announced(block: ycs.Instance, policy: Any, objective: Objective = "waiting") -> ycs.Schedule:
    """What a policy makes of a day on which all times hold."""
    return ycs.simulate(block, policy, ycs.Days.sample(block, 1), objective=objective, threads=1).schedule(0)


def live_and_population(block: ycs.Instance, objective: Objective = "waiting") -> list[ycs.Schedule]:
    bred = ycs.evolve(block, objective=objective, method="population", generations=GENERATIONS, threads=1)
    return [as_announced(block, "live", objective), bred.schedule]


def _stray_row(name: str) -> list[str]:
    block = hard_blocks.stream_and_strays(**hard_blocks.STRAYS[name])
    nearest = checked_value(as_announced(block, "nearest"), "waiting")
    return [name, *(f"{checked_value(each, 'waiting') / nearest:.2f}" for each in live_and_population(block))]


def strays() -> None:
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(_stray_row, hard_blocks.STRAYS))
    print_table("Waiting over that of nearest first", ["stray trucks", "live", "population"], rows)


def _late_counts(case: tuple[int, int, int, str, int]) -> list[int]:
    tasks, spare, cranes, column, seed = case
    block, times = hard_blocks.staggered(tasks, cranes, seed, spare)
    given: dict[str, Any] = {column: times}
    found = live_and_population(block.replace(**given), "tardiness" if column == "due" else "waiting")
    return [int((each.end > times).sum()) for each in found]


def deadlines(seeds: int = 5) -> None:
    rows = []
    with ProcessPoolExecutor() as pool:
        for size, cranes, column in product(((30, 600), (30, 120), (150, 600)), (1, 2), ("deadlines", "due")):
            counts = pool.map(_late_counts, [(*size, cranes, column, seed) for seed in range(seeds)])
            rows.append([f"{size[0]}×{cranes}", f"{size[1]} s", column, *np.sum(list(counts), axis=0)])
    print_table(f"Late tasks in {seeds} blocks", ["size", "to spare", "as", "live", "population"], rows)


def rules(seeds: int = 30) -> None:
    def rises(bays: list[int], seed: int) -> Any:
        blocks = [hard_blocks.clusters(bays, cranes, seed) for cranes in range(1, 9)]
        plans = [[rule_of_thumb(each, "waiting"), *(as_announced(each, rule) for rule in RULES)] for each in blocks]
        waiting = np.array([[checked_value(plan, "waiting") for plan in own] for own in plans])
        waiting = np.maximum(waiting, blocks[0].tasks)  # under a second a truck is as good as none
        return (waiting[1:] / waiting[:-1]).max(axis=0)

    families = {
        "bays 10 to 12, 50 and 51": [rises([10, 11, 12, 50, 51], seed) for seed in range(seeds)],
        "two to four random groups of bays": [rises(hard_blocks.random_clusters(seed), seed) for seed in range(seeds)],
    }
    rows = [[name, *(f"{worst:.2f}" for worst in np.max(found, axis=0))] for name, found in families.items()]
    title = f"Waiting with one crane more, over that before: the worst of 1 to 8 cranes on {seeds} blocks"
    print_table(title, ["trucks come to", "baseline", *RULES], rows)


def _lopsided_row(case: tuple[int, int, int]) -> list[str]:
    shape, cranes, seed = SHAPES[case[0]], *case[1:]
    block, _, objective = shape(np.random.default_rng(seed), 50 * cranes, cranes)
    live, *others = (checked_value(as_announced(block, each, objective), objective) for each in ("live", *RULES))
    return [shape.__name__, f"{block.tasks}×{cranes}", objective, f"{live / max(min(others), 1):.2f}"]


def lopsided() -> None:
    with ProcessPoolExecutor() as pool:
        cases = [(shape, cranes, seed) for shape in range(len(SHAPES)) for seed, cranes in enumerate((4, 4, 6, 8))]
        rows = list(pool.map(_lopsided_row, cases))
    print_table("Live dispatch over the better rule of thumb", ["shape", "size", "objective", "ratio"], rows)


if __name__ == "__main__":
    run_parts(__doc__, strays, deadlines, rules, lopsided)
