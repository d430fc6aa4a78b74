"""The decoders' speed, the default search's values and live dispatch, beside those of an earlier release."""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import ycs_fast as ycs

from .effort import short_vessel
from .measure import print_machine, print_table, race, random_population, release_in
from .scale import arriving, trucks

SEEDS, GENES, ROUNDS = range(3), 400_000, 60
LIVE_SEEDS = range(100, 140)  # tuning used the seeds below


def cases() -> dict[str, tuple[ycs.Instance, Any, float]]:
    busy = trucks(3000, 12)
    return {
        "trucks 300×4": (trucks(300, 4), "waiting", 1),
        "trucks 5,000×16": (trucks(5000, 16), "waiting", 2),
        "trucks 3,000×12, tardiness": (busy, "tardiness", 2),
        "overloaded 3,000×12": (arriving(busy, busy.release * 3 // 4), "waiting", 1),
        "twin 500×2": (ycs.generate(500, 2, kind="twin"), "waiting", 1),
        "hall 1,000×8": (ycs.generate(1000, 8, kind="hall"), "waiting", 1),
        "paper 2,000×32": (ycs.generate(2000, 32), "makespan", 1),
        "vessel 1,000×10": (ycs.generate(1000, 10, kind="vessel"), "makespan", 1),
        "300×8 in 30 bays": (short_vessel(300, 8, 30), "makespan", 1),
    }


def decoded() -> dict[str, tuple[ycs.Instance, Any]]:
    small, weights = trucks(200, 4), np.random.default_rng(0).integers(1, 6, 200)
    return {
        "paper 200×4": (ycs.generate(200, 4), "makespan"),
        "paper 1,000×16": (ycs.generate(1000, 16), "makespan"),
        "vessel 200×4": (ycs.generate(200, 4, kind="vessel"), "makespan"),
        "trucks 200×4": (small, "waiting"),
        "… tardiness": (small, "tardiness"),
        "… weights, mixed": (small.replace(weights=weights), {"makespan": 1, "waiting": 2, "tardiness": 3}),
        "… 64-bit times": (small.replace(release=small.release + weights / 7), "waiting"),
        "trucks 1,000×16": (trucks(1000, 16), "waiting"),
        "twin 200×2": (ycs.generate(200, 2, kind="twin"), "waiting"),
        "hall 200×4": (ycs.generate(200, 4, kind="hall"), "travel"),
    }


def decoders(earlier: Any) -> None:
    table = []
    for name, (block, objective) in decoded().items():
        rows, changes = random_population(GENES // block.tasks, block.tasks), []
        for decoder in "order", "dispatch":
            options = {"objective": objective, "decoder": decoder, "backend": "cpu", "threads": 1}
            ours, theirs = (
                partial(one.evaluate, one.Instance(**block.to_dict()), rows, **options) for one in (ycs, earlier)
            )
            if decoder == "order" and not np.array_equal(ours(), theirs()):
                raise RuntimeError(f"the order decoder's values on {name} have changed")
            took = race({"ours": ours, "theirs": theirs}, ROUNDS)
            changes.append(f"{took['ours'] / took['theirs'] - 1:+.1%}")
        table.append([name, *changes])
    print_table("Our time over the earlier release's, on one thread", ["block", "order", "dispatch"], table)


def search(earlier: Any) -> None:
    rows = []
    for name, (block, objective, limit) in cases().items():
        values = [
            [
                package.evolve(
                    package.Instance(**block.to_dict()), objective=objective, time_limit=limit, seed=seed
                ).value
                for package in (ycs, earlier)
            ]
            for seed in SEEDS
        ]
        ours, theirs = np.sum(values, axis=0)
        rows.append([name, f"{limit} s", f"{ours / theirs - 1:+.2%}"])
    print_table("Our value over the earlier release's, in three runs", ["block", "limit", "change"], rows)


def _live_day(error: int, seed: int, package: Any) -> tuple[float, list[float]]:
    """The mean wait, and the seconds of each answer."""
    block, seconds, answer = package.generate(200, 4, kind="trucks", seed=seed), [], package.Dispatcher.orders

    def timed(dispatcher: Any, now: float) -> Any:
        began, orders = time.thread_time(), answer(dispatcher, now)
        seconds.append(time.thread_time() - began)
        return orders

    days = package.Days.sample(block, 1, arrival_error=error, duration_spread=0.25, seed=seed)
    with patch.object(package.Dispatcher, "orders", timed):
        return package.simulate(block, "live", days, threads=1).values[0] / block.tasks, seconds


def _both_days(checkout: str, error: int, seed: int) -> list[tuple[float, list[float]]]:
    return [_live_day(error, seed, package) for package in (ycs, release_in(checkout))]


def live(earlier: Any) -> None:
    rows, checkout = [], str(Path(earlier.__file__).parents[1])
    with ProcessPoolExecutor() as pool:
        for error in (60, 300):
            days = pool.map(partial(_both_days, checkout, error), LIVE_SEEDS)
            ours, theirs = map(_live_figures, zip(*days, strict=True))
            rows.append([f"{error} s", *(f"{ratio:.3f}" for ratio in ours / theirs)])
    title = f"Live dispatch over the earlier release's, on {len(LIVE_SEEDS)} days of trucks 200×4"
    print_table(title, ["trucks off by", "mean wait", "time of an answer: mean", "99%"], rows)


def _live_figures(days: Any) -> Any:
    waits, seconds = zip(*days, strict=True)
    return np.array([np.mean(waits), np.concatenate(seconds).mean(), np.quantile(np.concatenate(seconds), 0.99)])


def main() -> None:
    parts, parser = {"decoders": decoders, "search": search, "live": live}, argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", metavar="CHECKOUT", help="a built checkout of an earlier release, from fc506d1 on")
    parser.add_argument("--only", choices=parts, help="run just this part")
    options = parser.parse_args()
    earlier = release_in(options.earlier)
    print_machine()
    for name in [options.only] if options.only else parts:
        parts[name](earlier)


if __name__ == "__main__":
    main()
