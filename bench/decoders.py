"""What an outside GA and method="population" make of the decoders, and what a gene costs."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import ycs_fast as ycs
from ycs_fast.native import AVAILABLE

from .measure import OUTPUT, forced, print_table, race, random_population, run_parts
from .textbook import textbook_ga

SEED = 11  # tuning used lower ones


def textbook() -> None:
    rows = []
    cases: list[tuple[Any, int, int, Any]] = [
        ("trucks", 100, 4, "waiting"),
        ("trucks", 1000, 8, "waiting"),
        ("twin", 100, 2, "waiting"),
    ]
    cases += [("paper", 200, 4, "makespan"), ("vessel", 60, 4, "makespan")]
    for kind, tasks, cranes, objective in cases:
        blocks = [ycs.generate(tasks, cranes, kind=kind, seed=SEED + i) for i in range(3)]
        best = sum(ycs.evolve(block, objective=objective, time_limit=1).value for block in blocks)
        runs = (
            (textbook_ga(block, objective=objective, decoder=name) for block in blocks)
            for name in ("order", "dispatch")
        )
        values = (sum(next(islice(run, 200, None)) for run in own) for own in runs)
        rows.append([f"{kind} {tasks:,}×{cranes}", objective, *(f"{value / best:.3f}" for value in values)])
    print_table(
        "200 rows × 200 generations on three blocks, over 1 s of the default search",
        ["block", "objective", "order", "dispatch"],
        rows,
    )


def population() -> None:
    rows = []
    # One rush can make a small block a tenth worse, so those take several.
    for tasks, cranes, seconds, count in (100, 4, 2, 10), (1000, 8, 10, 1), (10_000, 32, 30, 1):
        run = partial(ycs.evolve, objective="waiting", time_limit=seconds)
        blocks = (ycs.generate(tasks, cranes, kind="trucks", seed=SEED + i) for i in range(count))
        ratios = [run(block, method="population").value / run(block).value for block in blocks]
        rows.append([f"{tasks:,}×{cranes}", f"{seconds} s", count, f"{np.mean(ratios):.3f}", f"{max(ratios):.3f}"])
    title = 'method="population" over the default search, at equal time'
    print_table(title, ["trucks", "limit", "blocks", "mean", "worst"], rows)


def speed() -> None:
    small, large = ycs.generate(200, 4, kind="trucks"), ycs.generate(10_000, 32, kind="trucks")
    orders, random = random_population(8192, 200), np.random.default_rng(0)
    keys, many = random.random(orders.shape), random.random((160, large.tasks))
    evaluate = partial(ycs.evaluate, objective="waiting", threads=1)
    dispatch = partial(evaluate, keys=True, decoder="dispatch")

    def on(name: str) -> None:
        with forced(name):
            dispatch(small, keys)

    rivals: dict[str, Callable[[], object]] = {
        "order": partial(evaluate, small, orders),
        "keys": partial(evaluate, small, keys, keys=True),
        "many": partial(ycs.decode_many, small, orders, threads=1),
        "dispatch": partial(dispatch, small, keys),
        "two": partial(dispatch, small, keys, threads=2),
        "large": partial(dispatch, large, many),
    }
    took = race(rivals | {name: partial(on, name) for name in AVAILABLE}, 12)
    ratios = {
        "dispatch, over the order decoder on permutations": took["dispatch"] / took["order"],
        "dispatch at 10,000×32, over itself at 200×4": took["large"] / many.size / took["dispatch"] * keys.size,
        **{f"dispatch as scalar C, over {name}": took["scalar"] / took[name] for name in AVAILABLE if name != "scalar"},
        "dispatch on one thread, over two": took["dispatch"] / took["two"],
        "the order decoder on keys, over permutations": took["keys"] / took["order"],
        "decode_many, over evaluate": took["many"] / took["order"],
    }
    title = f"Time a gene at trucks 200×4; the order decoder takes {1e9 * took['order'] / orders.size:.1f} ns"
    print_table(title, ["", "ratio"], [[name, f"{ratio:.1f}"] for name, ratio in ratios.items()])


def chart() -> None:
    block, seconds = ycs.generate(1000, 8, kind="trucks", seed=SEED), 4
    ax = (figure := Figure(figsize=(8, 4), dpi=100, layout="constrained")).subplots()
    for decoder in ("order", "dispatch"):
        began, points = time.perf_counter(), [(0.0, 0.0)]
        for value in textbook_ga(block, objective="waiting", decoder=decoder):
            points.append((time.perf_counter() - began, value / block.tasks))
            if points[-1][0] > seconds:
                break
        ax.step(*np.array(points[1:]).T, where="post", label=f'textbook GA, decoder="{decoder}"')
    for method in ("population", "auto"):
        trace = np.array(ycs.evolve(block, objective="waiting", method=method, time_limit=seconds).trace)
        ax.step(trace[:, 0], trace[:, 1] / block.tasks, where="post", label=f'evolve, method="{method}"')
    ax.set(xscale="log", yscale="log", xlabel="seconds", ylabel="mean wait (s)", title="1,000 trucks on 8 cranes")
    ax.legend(frameon=False)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "decoders.png")
    print(f"wrote {OUTPUT.name}/decoders.png")


if __name__ == "__main__":
    run_parts(__doc__, speed, textbook, population, chart)
