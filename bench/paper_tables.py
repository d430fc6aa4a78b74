"""Tables 3 and 4 of Javanshir and Seyedalizadeh Ganji, beside branch and bound, our GA and the optimum."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import ycs_fast as ycs

from .measure import cases_in, checked_value, print_machine, print_table

PUBLISHED_BY_LINGO = {"3x2": 70, "4x2": 82, "4x3": 62, "5x2": 106, "5x3": 82}
MOST_SLOTS_IN_TABLE_3 = 9


def branch_and_bound(block: ycs.Instance, seconds: float) -> str:
    try:
        result = ycs.solve_exact(block, method="paper", time_limit=seconds)
    except TimeoutError:
        return "none"
    return f"{checked_value(result.schedule)} ({f'{result.runtime:.2f} s' if result.optimal else 'unproven'})"


def row_of(case: dict[str, Any], seconds: float) -> list[object]:
    block = ycs.Instance(**case["instance"])
    genetic, best = ycs.evolve(block, method="paper"), ycs.evolve(block)
    return [
        case["name"].replace("x", "×"),
        PUBLISHED_BY_LINGO.get(case["name"], ""),
        case["published"],
        branch_and_bound(block, seconds),
        checked_value(genetic.schedule),
        f"{checked_value(best.schedule)} ({f'{1e3 * best.runtime:.0f} ms' if best.optimal else 'unproven'})",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10, help="for branch and bound; default: 10")
    seconds = parser.parse_args().time_limit
    print_machine()
    cases = cases_in(Path(__file__).with_name("instances") / "paper.jsonl")
    header = ["slots × cranes", "published LINGO", "published GA", "branch and bound", "our GA", "optimum"]
    for title, large in (("Table 3", False), ("Table 4", True)):
        chosen = [case for case in cases if (len(case["instance"]["durations"]) > MOST_SLOTS_IN_TABLE_3) == large]
        print_table(title, header, [row_of(case, seconds) for case in chosen])


if __name__ == "__main__":
    main()
