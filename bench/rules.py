"""Scoring rules: what a learnt one is worth beside the dispatcher, and what it costs to play one."""

from __future__ import annotations

import argparse
import tracemalloc
from functools import partial
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.objective import Objective
from ycs_fast.model.problem import problem_of
from ycs_fast.simulation.live_days import play_live
from ycs_fast.simulation.stage import stage_for

from .hard_blocks import STRAYS, clusters, stream_and_strays
from .measure import print_machine, print_table, race, release_in

SECONDS, TRAINING_DAYS, SPREAD = 20, 400, 0.25
TRAINING_SEED, TEST_SEEDS = 99, range(500, 530)  # the default rule was learnt on neither
FORMULA = "start + 0.5*min(stray, 2) * max(queue, 1) + 0.6*coming - 0.1*waited + 0.2*delays / (1 + crowd) + abs(near)"


def days_of(block: Any, count: int, error: int, seed: int, package: Any = ycs) -> Any:
    return package.Days.sample(block, count, arrival_error=error, duration_spread=SPREAD, seed=seed)


def trials(error: int, package: Any = ycs) -> list[tuple[Any, Any]]:
    """A block and its day for each seed."""
    blocks = {seed: package.generate(200, 4, kind="trucks", seed=seed) for seed in TEST_SEEDS}
    return [(block, days_of(block, 2, error, seed, package)) for seed, block in blocks.items()]


def learnt(error: int, seconds: float, objective: Objective = "waiting") -> ycs.Rule:
    block = ycs.generate(200, 4, kind="trucks", seed=TRAINING_SEED)
    return ycs.learn(
        block, days_of(block, TRAINING_DAYS, error, TRAINING_SEED), objective=objective, time_limit=seconds
    )


def mean_of(policy: Any, cases: list[tuple[Any, Any]], objective: Objective = "waiting", package: Any = ycs) -> float:
    return float(np.mean([package.simulate(block, policy, days, objective=objective).values for block, days in cases]))


def through_the_dispatcher(rule: ycs.Rule, block: ycs.Instance, days: ycs.Days) -> float:
    stage = stage_for(block, days)
    record = play_live(stage, "waiting", 1, rule)
    return float(stage.measures_in(stage.priced_like(problem_of(block, "waiting")), record)["waiting"].mean())


def quality(earlier: Any) -> None:
    rows = []
    for error in 60, 300:
        rule, cases, live = (
            learnt(error, SECONDS),
            trials(error),
            mean_of("live", trials(error, earlier), package=earlier),
        )
        values = [mean_of(policy, cases) for policy in ("nearest", ycs.Rule(), rule)]
        values.append(float(np.mean([through_the_dispatcher(rule, *case) for case in cases])))
        rows.append([f"{error // 60} min", f"{live / 200:.0f} s", *(f"{value / live:.3f}" for value in values)])
    header = ["trucks off by", "the dispatcher", "nearest first", "Rule()", "learnt", "… through Dispatcher(rule=)"]
    print_table("The mean wait on trucks 200×4, and others' over it", header, rows)


def objectives(_: Any) -> None:
    names: list[Any] = ["tardiness", "longest_wait"]
    usual, cases = learnt(60, SECONDS / 2), trials(60)
    rows = [
        [name, f"{mean_of(learnt(60, SECONDS / 2, name), cases, name) / mean_of(usual, cases, name):.2f}"]
        for name in names
    ]
    print_table("A rule learnt for an objective, over one learnt for waiting", ["objective", "ratio"], rows)


def hard_blocks(_: Any) -> None:
    blocks = {name: stream_and_strays(**options) for name, options in STRAYS.items()}
    blocks |= {f"two clusters, {k} cranes": clusters((10, 11, 12, 50, 51), k, 1) for k in (2, 3, 4, 5)}
    cases = {name: [(block, ycs.Days.sample(block, 1))] for name, block in blocks.items()}
    rows = [
        [name, f"{mean_of(ycs.Rule(), own):,.0f}", f"{mean_of('nearest', own):,.0f}"] for name, own in cases.items()
    ]
    print_table("The waiting, if all times hold", ["block", "Rule()", "nearest first"], rows)


def speed(_: Any) -> None:
    weights, rows = np.tile(np.array(ycs.Rule().weights), (8, 1)), []
    nearsighted = weights * ~np.isin(ycs.Rule.features, ["delays", "own_delays", "crowd"])
    for tasks, cranes, count in (200, 4, 128), (2000, 16, 32):
        days = days_of(block := ycs.generate(tasks, cranes, kind="trucks"), count, 60, 0)
        many, play = days_of(block, 8 * count, 60, 0), partial(ycs.evaluate_rules, block, days=days, threads=1)
        times = race(
            {
                "nearest": partial(ycs.simulate, block, "nearest", many, threads=1),
                "weights": partial(play, weights),
                "without looking ahead": partial(play, nearsighted),
                "a formula of 30 nodes": partial(play, [ycs.Rule(FORMULA)] * 8),
                "two threads": partial(play, weights, threads=2),
            },
            15,
        )
        python = race({0: partial(play, [FORMULA], days=days[:1], backend="reference")}, 2)[0] * 8 * count
        nearest, both = times.pop("nearest"), times.pop("two threads")
        ratios = [
            *(f"{time / nearest:.1f}×" for time in times.values()),
            f"{python / times['a formula of 30 nodes']:.0f}×",
        ]
        each = f"{times['weights'] / (8 * count * tasks) * 1e9:.0f} ns"
        rows.append([f"{tasks:,}×{cranes}", each, *ratios, f"{times['weights'] / both:.2f}×"])
    header = ["trucks", "a task", *times, "that in Python, over ours", "two threads over one"]
    print_table("The time for a rule and a day, over that of nearest first", header, rows)


def memory(_: Any) -> None:
    days, rows = days_of(block := ycs.generate(10, 2, kind="trucks"), 500, 60, 0), []
    for count in 500, 5000:
        weights = np.tile(np.array(ycs.Rule().weights), (count, 1))
        tracemalloc.start()
        size = ycs.evaluate_rules(block, weights, days).nbytes
        rows.append(
            [f"{count:,}×500", f"{size / 1e6:.0f} MB", f"{(tracemalloc.get_traced_memory()[1] - size) / 1e6:.0f} MB"]
        )
        tracemalloc.stop()
    print_table("Memory", ["rules × days", "the result", "at the most beside it"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (quality, objectives, hard_blocks, speed, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", metavar="CHECKOUT", help="a built release, whose dispatcher is the peer")
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    options = parser.parse_args()
    print_machine()
    for name in options.only or parts:
        parts[name](release_in(options.earlier) if options.earlier else ycs)


if __name__ == "__main__":
    main()
