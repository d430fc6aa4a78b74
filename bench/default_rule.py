"""Learns the rule that comes with the package, on many kinds of block at once, and prints it."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.arguments import Array
from ycs_fast.model.objective import Objective
from ycs_fast.simulation.learning import best_rules

from .hard_blocks import clusters, random_clusters, staggered, stream_and_strays
from .real_cranes import all_three, setups

GENERATIONS, POPULATION, ROUNDS, FIRST_SEED = 300, 32, 40, 1000  # the benchmarks use seeds below that
FIRST_GUESS = (
    "start + 0.5*travel - 0.3*duration + 0.6*coming + 0.2*until + 0.3*overdue - 0.3*sooner + 0.2*delays + 0.1*stray "
    "+ 0.2*far + 0.3*near - 0.25*crowd - 0.15*queue + 0.2*detour - 2*danger - 0.2*chain + 2*skips + 0.25*own_delays "
    "- 0.2*pull"
)
FLOOR = 0.05  # of a mean length, so that days without waits count little
ALARM = 10  # the price of losing to nearest first


class Case(NamedTuple):
    block: ycs.Instance
    days: ycs.Days
    objective: Objective
    share: float
    nearest: float

    def costs(self, rows: Array) -> Array:
        values = ycs.evaluate_rules(self.block, rows, self.days, objective=self.objective).mean(axis=1)
        floor = FLOOR * float(self.block.durations.sum())
        ratio = (values + floor) / (self.nearest + floor)
        return self.share * (np.log(ratio) + ALARM * np.maximum(ratio - 1, 0))


def case_of(block: ycs.Instance, error: int, seed: int, share: float = 1, objective: Objective = "waiting") -> Case:
    days = ycs.Days.sample(
        block, 1, arrival_error=error, duration_spread=0.25 * bool(error), no_shows=0.02 * (error > 200), seed=seed
    )
    return Case(block, days, objective, share, ycs.simulate(block, "nearest", days, objective=objective).values.mean())


def round_of(seed: int) -> list[Case]:
    """What one generation plays. Mostly even blocks of trucks, and a little of all that the features are for."""
    random = np.random.default_rng(seed)
    trucks = [
        ycs.generate(200, int(k), kind="trucks", seed=seed + ROUNDS * i)
        for i, k in enumerate([4] * 8 + [2, 8, 4, 4, 4])
    ]
    # Their due times follow their arrivals, so half go without, or `slack` would be learnt in place of `waited`.
    trucks[::2] = [block.replace(due=None) for block in trucks[::2]]
    cases = [case_of(block, (60, 60, 60, 60, 300)[i % 5], seed, 2) for i, block in enumerate(trucks[:10])]
    far, interval = random.integers([15, 105], [70, 200]).tolist()
    stray, first = stream_and_strays([(far, 200)], interval=interval, cranes=1 + seed % 2), int(random.integers(1, 30))
    two_groups = [*range(first, first + 2 + seed % 3), *range(first + 40, first + 42)]
    in_time, ends = staggered(40, 1 + seed % 2, seed)
    weighted = trucks[10].replace(weights=random.choice([0, 1, 1, 4], 200))
    others = [
        (stray, 0),
        (clusters(two_groups, 3 + seed // 3 % 3, seed), 0),
        (clusters(random_clusters(seed), 3 + seed % 3, seed), 60 * (seed % 2)),
        (weighted, 120),
        ((setups, all_three)[seed % 2](trucks[11].replace(release=trucks[11].release * 5 // 4))[0], 120),
        (ycs.generate(100, 2, kind="twin", seed=seed), 120),
    ]
    cases += [case_of(block, error, seed, 0.5) for block, error in others]
    cases.append(case_of(in_time.replace(deadlines=ends), 0, seed, 0.1, "overrun"))
    cases.append(case_of(ycs.generate(60, 4, kind="vessel", seed=seed), 0, seed, 1, {"makespan": 60}))
    return cases


def main() -> None:
    rounds = [round_of(FIRST_SEED + i) for i in range(ROUNDS)]

    def costs(rows: Array, generation: int | None) -> Array:
        own = rounds if generation is None else [rounds[generation % ROUNDS]]
        return np.sum([case.costs(rows) for cases in own for case in cases], axis=0)[None]

    *_, (rule, _) = islice(best_rules(costs, ycs.Rule(FIRST_GUESS), POPULATION, 0), GENERATIONS + 1)
    print(rule)


if __name__ == "__main__":
    main()
