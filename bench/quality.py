"""How good the schedules are, beside a reference, the paper's GA, a rule of thumb and CP-SAT.

A file has one JSON case a line, with `name`, `objective`, `reference` and `instance`.
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.backends.single import Halt, Workshop
from ycs_fast.exact import MOST_TASKS
from ycs_fast.search.rules_of_thumb import equal_zones, first_come_first_served

from .measure import cases_in, checked_value, print_machine, print_table

QUICK = 1  # seconds: the default's time against CP-SAT


def rule_of_thumb(block: ycs.Instance, objective: str) -> ycs.Schedule:
    rule = equal_zones if objective == "makespan" and not block.release.any() else first_come_first_served
    workshop = Workshop(block, objective, Halt())
    return workshop.schedule(rule(workshop))


def cp_sat(block: ycs.Instance, seconds: float, **options: Any) -> ycs.Schedule | None:
    if not seconds or block.tasks > MOST_TASKS:
        return None
    try:
        return ycs.solve_exact(block, time_limit=seconds, **options).schedule
    except TimeoutError:
        return None


def compare(case: dict[str, Any], options: argparse.Namespace) -> tuple[dict[str, float], ycs.Result]:
    """The value of each rival, infinite where it has no schedule; and the default's result."""
    block, objective = ycs.Instance(**case["instance"]), case["objective"]
    common = {"objective": objective, "seed": options.seed, "threads": options.threads}
    result = ycs.evolve(block, time_limit=options.time_limit, **common)
    quick = result if result.runtime <= QUICK or options.time_limit == QUICK else None
    schedules = {
        "default": result.schedule,
        f"in {QUICK} s": (quick or ycs.evolve(block, time_limit=QUICK, **common)).schedule,
        "seeds alone": ycs.evolve(block, generations=0, **common).schedule,
        "paper's GA": ycs.evolve(block, method="paper", **common).schedule,
        "rule of thumb": rule_of_thumb(block, objective),
        "CP-SAT": cp_sat(block, options.cp_sat, **common),
    }
    return {name: checked_value(one, objective) if one else np.inf for name, one in schedules.items()}, result


def summary(name: str, values: np.ndarray, references: np.ndarray) -> list[object]:
    found = np.isfinite(values)
    if not found.any():
        return [name, 0, 0, "", "", ""]
    values, references = values[found], references[found]
    excess = (values - references) / np.maximum(references, 1)
    total = values.sum() / max(references.sum(), 1) - 1
    return [
        name,
        found.sum(),
        (excess <= 0).sum(),
        *(f"{share:+.2%}" for share in (excess.mean(), excess.max(), total)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--time-limit", type=float, help="for the default search; without it, the search ends itself")
    parser.add_argument("--cp-sat", type=float, default=20, metavar="SECONDS", help="default: 20; 0 leaves it out")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print_machine()
    cases = cases_in(options.file)
    outcomes = [compare(case, options) for case in cases]
    values = {name: np.array([row[name] for row, _ in outcomes]) for name in outcomes[0][0]}
    rows = [
        [
            case["name"],
            case["reference"],
            *("none" if value == np.inf else value for value in row.values()),
            result.lower_bound,
            f"{result.runtime:.3f} s",
        ]
        for case, (row, result) in zip(cases, outcomes, strict=True)
    ]
    print_table("Values, every schedule checked", ["case", "reference", *values, "our bound", "our time"], rows)
    references = np.array([case["reference"] for case in cases])
    header = ["", "schedules", "at or below", "mean", "worst", "sum"]
    print_table(
        "Against the references", header, [summary(name, column, references) for name, column in values.items()]
    )
    print(f"Proven optimal: {sum(result.optimal for _, result in outcomes)} of {len(cases)}.")
    print(f"The generations improved on the seeds in {(values['default'] < values['seeds alone']).sum()}.")
    if options.cp_sat:
        ours, theirs = values[f"in {QUICK} s"], values["CP-SAT"]
        counts = (
            f"better in {(ours < theirs).sum()}, equal in {(ours == theirs).sum()}, worse in {(ours > theirs).sum()}"
        )
        print(f"In {QUICK} s against CP-SAT in {options.cp_sat:g} s: {counts}.")


if __name__ == "__main__":
    main()
