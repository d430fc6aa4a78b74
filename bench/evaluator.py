"""How fast `evaluate` is on what users bring, beside scalar C and an earlier release."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import ycs_fast as ycs
from ycs_fast.model.measures import Measure
from ycs_fast.native import AVAILABLE, instruction_set

from .evaluator_peers import numba_rows, numpy_columns, scalar_c
from .measure import OUTPUT, forced, print_machine, print_table, race, random_population, release_in

GENES, SLOW_PEER_SHARE = 2_000_000, 4  # slow peers get this fraction of the rows
UNIX_TIME, CALLS = 1_793_346_900, 200


class Case(NamedTuple):
    block: ycs.Instance
    objective: Measure = "makespan"
    base: str = ""  # the case that it should cost about as much as
    genes: type = np.int32


def cases() -> dict[str, Case]:
    paper, trucks, noise = (
        ycs.generate(200, 4),
        ycs.generate(200, 4, kind="trucks"),
        np.random.default_rng(0).random(200),
    )
    return {
        "paper 200×4": Case(paper),
        "… rows of int64": Case(paper, base="paper 200×4", genes=np.int64),
        "… float durations": Case(paper.replace(durations=paper.durations + noise), base="paper 200×4"),
        "paper 1000×12": Case(ycs.generate(1000, 12)),
        "paper 1000×13": Case(ycs.generate(1000, 13), base="paper 1000×12"),
        **{f"paper 1000×{cranes}": Case(ycs.generate(1000, cranes)) for cranes in (16, 32, 64)},
        "trucks 200×4": Case(trucks, "waiting"),
        "… float releases": Case(trucks.replace(release=trucks.release + noise), "waiting", "trucks 200×4"),
        "… Unix releases": Case(trucks.replace(release=trucks.release + UNIX_TIME), "waiting", "trucks 200×4"),
        "… one pair": Case(trucks.replace(precedence=[(3, 7)]), "waiting", "trucks 200×4"),
        **{f"trucks 1000×{cranes}": Case(ycs.generate(1000, cranes, kind="trucks"), "waiting") for cranes in (8, 16)},
        "vessel 200×4": Case(ycs.generate(200, 4, kind="vessel")),
        "vessel 1000×10": Case(ycs.generate(1000, 10, kind="vessel")),
        "twin 200×2": Case(ycs.generate(200, 2, kind="twin"), "waiting"),
        "hall 200×4": Case(ycs.generate(200, 4, kind="hall").replace(breaks=None), "waiting"),
    }


def on(name: str, run: Callable[[np.ndarray], np.ndarray], rows: np.ndarray) -> np.ndarray:
    with nullcontext() if name == instruction_set() else forced(name):
        return run(rows)


def rivals_for(case: Case, earlier: Any) -> dict[str, tuple[Callable[[], np.ndarray], int]]:
    """Each with the number of genes that it gets. All must give the same values."""
    block, options = case.block, {"objective": case.objective, "backend": "cpu", "threads": 1}
    rows: np.ndarray = random_population(GENES // block.tasks, block.tasks).astype(case.genes)
    runs = {name: partial(on, name, partial(ycs.evaluate, block, **options)) for name in AVAILABLE}  # type: ignore[arg-type]
    runs["scalar C"] = partial(scalar_c(block, case.objective))
    if earlier and block.to_slots is None:
        runs["earlier"] = partial(earlier.evaluate, earlier.Instance(**block.to_dict()), **options)
    if not case.base and block.crane_start is None and block.cranes == 4:
        runs |= {
            "Numba": partial(numba_rows, durations=block.durations, cranes=4),
            "NumPy": partial(numpy_columns, block),
        }
    expected = runs[instruction_set()](rows)
    rivals: dict[str, tuple[Callable[[], np.ndarray], int]] = {}
    for name, run in runs.items():
        given = (
            rows if name == "earlier" or name in AVAILABLE.keys() - {"scalar"} else rows[: len(rows) // SLOW_PEER_SHARE]
        )
        if not np.array_equal(run(given), expected[: len(given)]):
            raise RuntimeError(f"{name} gives other values than {instruction_set()}")
        rivals[name] = partial(run, given), given.size
    return rivals


def batches(rounds: int, earlier: Any) -> None:
    listed, best = cases(), instruction_set()
    rivals = {
        (label, name): rival for label, case in listed.items() for name, rival in rivals_for(case, earlier).items()
    }
    seconds = race({key: run for key, (run, _) in rivals.items()}, rounds)
    took = {key: 1e9 * seconds[key] / genes for key, (_, genes) in rivals.items()}

    def ratio(slow: tuple[str, str], quick: tuple[str, str]) -> str:
        return f"{took[slow] / took[quick]:.2f}×" if slow in took and quick in took else ""

    rows = [
        [
            label,
            f"{took[label, best]:.1f}",
            ratio((label, best), (case.base, best)),
            ratio((label, "earlier"), (label, best)),
            *(ratio((label, "scalar C"), (label, name)) for name in AVAILABLE),
        ]
        for label, case in listed.items()
    ]
    header = [
        "block",
        "ns a gene",
        "cost over its base",
        "speed over earlier",
        *(f"{name} over scalar C" for name in AVAILABLE),
    ]
    print_table("evaluate on one thread, rows checked", header, rows)
    first = next(iter(listed))
    print(
        *(f"At {first}, {ratio((first, peer), (first, best))} the speed of {peer}." for peer in ("Numba", "NumPy")),
        "\n",
    )
    figure = Figure(figsize=(8, 6), dpi=120, layout="constrained")
    ax = figure.subplots()
    ax.bar_label(ax.barh(list(listed), [took[label, "scalar C"] / took[label, best] for label in listed]), fmt="%.1f")
    ax.set(xlabel=f"speed of {best} over scalar C", ylim=(len(listed), -1))
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "evaluator.png")


def calls(rounds: int, earlier: Any) -> None:
    def often(call: Callable[..., object], *arguments: object) -> Callable[[], object]:
        return lambda: [call(*arguments) for _ in range(CALLS)]

    rows = random_population(10_000, 200)
    rivals: dict[tuple[str, str], Callable[[], object]] = {}
    for name, package in ({"ours": ycs} | ({"earlier": earlier} if earlier else {})).items():
        block = package.generate(200, 4)
        rivals |= {
            ("evaluate", name): often(package.evaluate, block, rows[:1]),
            ("decode", name): often(package.decode, block, rows[0]),
        }
    took = race(rivals, rounds)
    table = [
        [
            call,
            f"{1e6 * took[call, 'ours'] / CALLS:.1f} µs",
            f"{took[call, 'ours'] / took[call, 'earlier']:.2f}×" if earlier else "",
        ]
        for call in ("evaluate", "decode")
    ]
    print_table("One row of 200×4", ["", "a call", "of the earlier release's time"], table)
    for kind in ("paper", "trucks"):
        by_threads = race(
            {count: partial(ycs.evaluate, ycs.generate(200, 4, kind=kind), rows, threads=count) for count in (1, 2)},
            10 * rounds,
        )
        print(f"Two threads over one on 10,000 rows of {kind} 200×4: {by_threads[1] / by_threads[2]:.2f}×")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--earlier", metavar="CHECKOUT", help="a built checkout of an earlier release, to run beside this one"
    )
    parser.add_argument("--rounds", type=int, default=15, help="the least time of this many turns counts")
    options = parser.parse_args()
    print_machine()
    earlier = options.earlier and release_in(options.earlier)
    batches(options.rounds, earlier)
    calls(options.rounds, earlier)


if __name__ == "__main__":
    main()
