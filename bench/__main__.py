"""Lists the benchmarks; or runs the headline comparisons, at sizes that take about a minute."""

from __future__ import annotations

import argparse
import ast
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.native import instruction_set

from .buried import buried, by_min_max
from .measure import (
    block_of,
    cases_in,
    checked_value,
    print_machine,
    print_table,
    race,
    random_population,
    rule_of_thumb,
)

FOLDER = Path(__file__).parent
Row = tuple[str, str, str, str, float]  # what is measured, ours, the peer, its figure, and ours over that


def benchmarks() -> dict[str, str]:
    """By name, the first line of each one's description. They are not imported, since they need further packages."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("[a-z]*.py"))}
    runnable = {name: text for name, text in texts.items() if 'if __name__ == "__main__"' in text}
    return {name: (ast.get_docstring(ast.parse(text)) or "").splitlines()[0] for name, text in runnable.items()}


def _row(what: str, ours: float, peer: str, theirs: float, unit: str) -> Row:
    return what, f"{ours:,.5g} {unit}".strip(), peer, f"{theirs:,.5g} {unit}".strip(), ours / theirs


def evaluator() -> Iterator[Row]:
    from .evaluator_peers import scalar_c

    block, rows = ycs.generate(200, 4), random_population(10_000, 200)
    rivals = {"ours": partial(ycs.evaluate, block, rows, threads=1), "peer": partial(scalar_c(block, "makespan"), rows)}
    if not np.array_equal(rivals["ours"](), rivals["peer"]()):
        raise RuntimeError("the peer gives other values")
    took = {name: 1e9 * seconds / rows.size for name, seconds in race(rivals, 20).items()}
    yield _row("evaluate, a gene of 200×4", round(took["ours"], 2), "scalar C", round(took["peer"], 2), "ns")


def quality() -> Iterator[Row]:
    blocks = [block_of(case) for case in cases_in(FOLDER / "instances/paper.jsonl")]
    ours, theirs = (
        sum(checked_value(ycs.evolve(block, method=method).schedule) for block in blocks)
        for method in ("auto", "paper")
    )
    yield _row(f"makespan, the paper's {len(blocks)} instances", ours, "the paper's GA", theirs, "")
    block = ycs.generate(5000, 16, kind="trucks")
    plans = ycs.evolve(block, objective="waiting", time_limit=5).schedule, rule_of_thumb(block, "waiting")
    waits = [round(checked_value(plan, "waiting") / block.tasks) for plan in plans]
    yield _row("mean wait, 5,000×16 in 5 s", waits[0], "first come, first served", waits[1], "s")


def real_days() -> Iterator[Row]:
    block = ycs.generate(200, 4, kind="trucks")
    days = ycs.Days.sample(block, 8, arrival_error=300, duration_spread=0.25)
    policies: dict[str, Any] = {"live": "live", "rule": ycs.Rule(), "nearest": "nearest"}
    waits = {name: round(ycs.simulate(block, own, days).values.mean() / block.tasks) for name, own in policies.items()}
    for name in "live", "rule":
        what = f"mean wait, trucks 5 min off, {'live dispatch' if name == 'live' else 'Rule()'}"
        yield _row(what, waits[name], "nearest first", waits["nearest"], "s")


def stacks() -> Iterator[Row]:
    block, piles = buried(200, 2, seed=7)
    ours = ycs.evolve(block, stacks=piles, objective="waiting", time_limit=3)
    theirs = ycs.evolve(by_min_max(block, piles, ahead=False), objective="waiting", time_limit=3)
    waits = [round(checked_value(result.schedule, "waiting") / block.tasks) for result in (ours, theirs)]
    yield _row("mean wait, 200×2 with stacks in 3 s", waits[0], "digs that wait for the truck", waits[1], "s")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("--headlines", action="store_true", help="run the main comparisons, and print one table")
    if not parser.parse_args(arguments).headlines:
        print(*(f"python -m bench.{name:<14}{purpose}" for name, purpose in benchmarks().items()), sep="\n")
        print("\nEach has --help. For the main comparisons in one table: python -m bench --headlines")
        return
    print_machine()
    rows = [[*row[:4], f"{row[4]:.3f}"] for part in (evaluator, quality, real_days, stacks) for row in part()]
    print_table(f"On {instruction_set()}; less is better", ["what", "ours", "peer", "theirs", "ours over theirs"], rows)


if __name__ == "__main__":
    main()
