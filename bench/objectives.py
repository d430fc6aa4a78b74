"""What it gains to ask for an objective: its value then, over its value when `waiting` is asked for."""

from __future__ import annotations

import argparse
from collections.abc import Callable

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.measures import FORMS, Measure

from .measure import checked_value, print_machine, print_table

FIRST_SEED = 100  # tuning used the seeds below
SECONDS, ARRIVAL_ERROR, SPREAD = 2, 60, 0.25


def live(block: ycs.Instance, objective: Measure, seed: int) -> ycs.Schedule:
    day = ycs.Days.sample(block, 1, arrival_error=ARRIVAL_ERROR, duration_spread=SPREAD, seed=seed)
    return ycs.simulate(block, "live", day, objective=objective).schedule(0)


ENGINES: dict[str, Callable[[ycs.Instance, Measure, int], ycs.Schedule]] = {
    "default": lambda block, objective, _: ycs.evolve(block, objective=objective, time_limit=SECONDS).schedule,
    "population": lambda block, objective, _: (
        ycs.evolve(block, objective=objective, method="population", time_limit=SECONDS).schedule
    ),
    "live": live,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, nargs=2, default=(200, 4), metavar=("TRUCKS", "CRANES"))
    parser.add_argument("--seeds", type=int, nargs="+", default=range(FIRST_SEED, FIRST_SEED + 8))
    parser.add_argument("--only", choices=ENGINES, action="append", help="run just this engine; may be repeated")
    options, rows = parser.parse_args(), []
    names = [name for name, form in FORMS.items() if form.amount == "wait" and name != "waiting"]
    blocks = {seed: ycs.generate(*options.size, kind="trucks", seed=seed) for seed in options.seeds}
    print_machine()
    for engine in options.only or ENGINES:
        usual = [ENGINES[engine](block, "waiting", seed) for seed, block in blocks.items()]
        for name in names:
            asked = [ENGINES[engine](block, name, seed) for seed, block in blocks.items()]
            measures: list[Measure] = [name, "waiting"]
            own, waiting = (
                np.array(
                    [checked_value(a, measure) / checked_value(b, measure) for a, b in zip(asked, usual, strict=True)]
                )
                for measure in measures
            )
            mean = np.mean([checked_value(one, name) for one in asked])
            rows.append(
                [engine, name, f"{mean:,.0f}", *(f"{each:.3f}" for each in (own.mean(), own.max(), waiting.mean()))]
            )
    header = ["engine", "objective", "mean value", "ratio", "on the worst block", "ratio of waiting"]
    print_table("Asked for the objective, over asked for waiting", header, rows)


if __name__ == "__main__":
    main()
