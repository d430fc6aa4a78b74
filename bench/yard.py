"""Moves at scale, planning again, and small blocks with every feature beside their proven optimum."""

from __future__ import annotations

from typing import cast

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.objective import Objective

from .measure import mean_wait, print_table, run_parts
from .scale import trucks

SEEDS = range(3)


def moves() -> None:
    rows = []
    for tasks, cranes, seeds in (300, 4, range(6)), (5000, 16, SEEDS):
        blocks = [ycs.generate(tasks, cranes, kind="hall", seed=seed) for seed in seeds]
        waits = [mean_wait(ycs.evolve(block, objective="waiting", time_limit=5, threads=2)) for block in blocks]
        rows.append([f"{tasks:,}×{cranes}", len(blocks), f"{np.mean(waits):.1f} s"])
    print_table("Halls of the same density, in 5 s", ["block", "seeds", "mean wait"], rows)


def ten_changed(block: ycs.Instance, now: int, seed: int) -> ycs.Instance:
    """Of the trucks that are yet to come, five are late and five go to another bay."""
    random, slots, release = np.random.default_rng(seed), block.slots.copy(), block.release.copy()
    late, moved = random.choice(np.flatnonzero(release > now), (2, 5), replace=False)
    release[late] += random.integers(300, 1800, 5)
    slots[moved] = random.choice(slots, 5)
    return block.replace(slots=slots, release=release)


def planning_again() -> None:
    rows = []
    for seed in SEEDS:
        block = trucks(2000, 8, seed)
        plan, now = ycs.evolve(block, objective="waiting", time_limit=5, threads=2).schedule, int(block.release[500])
        changed, begun = ten_changed(block, now, seed), plan.start < now
        quick, slow = (
            ycs.evolve(changed, objective="waiting", initial=plan, now=now, time_limit=limit, threads=2)
            for limit in (0.5, 5)
        )
        kept = all((getattr(quick.schedule, name) == getattr(plan, name))[begun].all() for name in ("crane", "start"))
        rows.append([seed, f"{quick.runtime:.2f} s", kept, f"{mean_wait(quick) / mean_wait(slow) - 1:+.2%}"])
    print_table("Ten of 2,000 trucks changed", ["seed", "time", "past kept", "waiting over that of 5 s"], rows)


def small_blocks() -> None:
    from tests.support.blocks import ALL_OBJECTIVES, FEATURES, REAL_FEATURES, YARD_FEATURES, random_block

    matched = bounded = count = 0
    for seed in range(1200):
        random, objective = np.random.default_rng(seed), cast(Objective, ALL_OBJECTIVES[seed % len(ALL_OBJECTIVES)])
        features = {name for name in FEATURES + YARD_FEATURES if random.random() < 0.7}
        features |= {name for name in REAL_FEATURES if seed >= 600 and random.random() < 0.7}
        block = random_block(random, int(random.integers(4, 10)), int(random.integers(2, 4)), features)
        if (exact := ycs.solve_exact(block, objective=objective, time_limit=10)).optimal:
            ours = ycs.evolve(block, objective=objective, threads=2)
            count += 1
            matched += ours.value <= exact.value + 1e-9
            bounded += ours.lower_bound <= exact.value + 1e-9
    print(f"Of {count} small blocks with a proven optimum, the search meets {matched}, and {bounded} bounds hold.")


if __name__ == "__main__":
    run_parts(__doc__, moves, planning_again, small_blocks)
