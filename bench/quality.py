"""How good the schedules and bounds are, beside a reference, the paper's GA, a rule of thumb and CP-SAT.

A file has one JSON case a line, with `name`, `objective`, `reference`, and the arguments of `instance` or `generate`.
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.exact import MOST_TASKS

from .measure import block_of, cases_in, checked_value, print_machine, print_table, rule_of_thumb

MOST_TASKS_FOR_THE_PAPER = 5000


def cp_sat(block: ycs.Instance, seconds: float, **options: Any) -> ycs.Result | None:
    if not seconds or block.tasks > MOST_TASKS:
        return None
    try:
        return ycs.solve_exact(block, time_limit=seconds, **options)
    except TimeoutError:
        return None


def compare(case: dict[str, Any], options: argparse.Namespace) -> tuple[dict[str, float], ycs.Result, float]:
    """The value of each rival, infinite where it has no schedule; the default's result; and CP-SAT's bound."""
    block, objective = block_of(case), case["objective"]
    common = {"objective": objective, "seed": options.seed, "threads": options.threads}
    limit = options.per_thousand * block.tasks / 1000 if options.per_thousand else options.time_limit
    result, exact = ycs.evolve(block, time_limit=limit, **common), cp_sat(block, options.cp_sat, **common)
    schedules: dict[str, ycs.Schedule | None] = {"default": result.schedule}
    if not options.alone:
        schedules["generation 0"] = ycs.evolve(block, generations=0, **common).schedule
        if block.tasks <= MOST_TASKS_FOR_THE_PAPER:
            schedules["paper's GA"] = ycs.evolve(block, method="paper", **common).schedule
        schedules["rule of thumb"] = rule_of_thumb(block, objective)
    if options.cp_sat:
        schedules["CP-SAT"] = exact.schedule if exact else None
    values = {name: checked_value(one, objective) if one else np.inf for name, one in schedules.items()}
    return values, result, exact.lower_bound if exact else 0


def summary(name: str, values: np.ndarray, references: np.ndarray) -> list[object]:
    found = np.isfinite(values)
    if not found.any():
        return [name, 0, 0, "", "", ""]
    values, references = values[found], references[found]
    excess = (values - references) / np.maximum(references, 1)
    shares = excess.mean(), excess.max(), values.sum() / max(references.sum(), 1) - 1
    return [name, found.sum(), (excess <= 0).sum(), *(f"{share:+.2%}" for share in shares)]


def print_gaps(results: list[ycs.Result], their_bounds: list[float] | None) -> None:
    rows = []
    for objective in dict.fromkeys(str(result.objective) for result in results):
        chosen = [i for i, result in enumerate(results) if str(result.objective) == objective]
        theirs = [1 - their_bounds[i] / results[i].value if results[i].value else 0 for i in chosen if their_bounds]
        proven, gap = sum(results[i].optimal for i in chosen), np.mean([results[i].gap for i in chosen])
        rows.append([objective, f"{proven} of {len(chosen)}", f"{gap:.2%}", f"{np.mean(theirs):.2%}" if theirs else ""])
    print_table("Bounds", ["objective", "proven optimal", "mean gap", "with CP-SAT's bound"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    limits = parser.add_mutually_exclusive_group()
    limits.add_argument("--time-limit", type=float, help="for the default search; without one, it ends itself")
    limits.add_argument("--per-thousand", type=float, metavar="SECONDS", help="a time limit for each 1,000 tasks")
    parser.add_argument("--cp-sat", type=float, default=20, metavar="SECONDS", help="default: 20; 0 leaves it out")
    parser.add_argument("--alone", action="store_true", help="leave out the paper's GA and the rules of thumb")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print_machine()
    cases = cases_in(options.file)
    found, results, their_bounds = map(list, zip(*(compare(case, options) for case in cases), strict=True))
    names = dict.fromkeys(name for row in found for name in row)
    values = {name: np.array([row.get(name, np.inf) for row in found]) for name in names}
    rows = [
        [
            case["name"],
            case["reference"],
            *("none" if row.get(name, np.inf) == np.inf else row[name] for name in names),
            result.lower_bound,
            f"{result.runtime:.3f} s",
        ]
        for case, row, result in zip(cases, found, results, strict=True)
    ]
    print_table("Values, every schedule checked", ["case", "reference", *names, "our bound", "our time"], rows)
    references = np.array([case["reference"] for case in cases])
    rows = [summary(name, column, references) for name, column in values.items()]
    print_table("Against the references", ["", "schedules", "at or below", "mean", "worst", "sum"], rows)
    print_gaps(results, their_bounds if options.cp_sat else None)
    if options.cp_sat:
        better, equal, worse = np.bincount(np.sign(values["default"] - values["CP-SAT"]).astype(int) + 1, minlength=3)
        print(f"Against CP-SAT in {options.cp_sat:g} s: better in {better}, equal in {equal}, worse in {worse}.")


if __name__ == "__main__":
    main()
