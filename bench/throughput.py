"""How fast the paper's GA breeds, each figure beside its peer."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial

import ycs_fast as ycs

from .ga_peers import deap_run, pymoo_run
from .measure import print_machine, print_table, race, random_population

PEAK_MEMORY = """
import ycs_fast as ycs
from bench.measure import peak_memory
block = ycs.generate(200, 4, kind="trucks")
before = peak_memory()
ycs.evolve(block, objective="waiting", method="paper", population_size=100_000, generations=3, backend="cpu")
print(peak_memory() - before)
"""


def paper_run(tasks: int, rows: int, generations: int, threads: int) -> Callable[[], object]:
    options = {"population_size": rows, "generations": generations, "threads": threads, "backend": "cpu"}
    return partial(ycs.evolve, ycs.generate(tasks, 4), method="paper", **options)  # type: ignore[arg-type]


def genetic_algorithm(rounds: int) -> None:
    block, first = ycs.generate(200, 4), random_population(10_000, 200)
    rivals = {"DEAP": partial(deap_run, block, first, 2), "pymoo": partial(pymoo_run, block, first, 2)}
    runs = {
        "ycs_fast, one thread": paper_run(200, 10_000, 100, 1),
        "ycs_fast, two threads": paper_run(200, 10_000, 100, 2),
    }
    took = race({**rivals, **runs}, max(rounds // 6, 2))
    rate = {name: 10_000 * (2 if name in rivals else 100) / seconds for name, seconds in took.items()}
    rows = [[name, f"{speed:,.0f}", *(f"{speed / rate[peer]:.1f}×" for peer in rivals)] for name, speed in rate.items()]
    print_table(
        "The paper's GA at 200×4, population 10,000", ["", "children a second", "over DEAP", "over pymoo"], rows
    )


def scaling(rounds: int) -> None:
    sizes = {"base": (200, 10_000), "ten times the slots": (2000, 10_000), "ten times the population": (200, 100_000)}
    took = race({name: paper_run(*size, 40, 1) for name, size in sizes.items()}, max(rounds // 6, 2))
    rows = [[f"time with {name}", f"{took[name] / took['base']:.1f}×"] for name in list(sizes)[1:]]
    # Through a shell that forks, because a process inherits the peak of the one that it replaces.
    command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", PEAK_MEMORY]
    peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
    rows.append(["peak memory over one int32 array of 100,000 rows", f"{peak / (100_000 * 800):.2f}×"])
    print_table(
        "Growth from the paper's GA at 200×4, population 10,000, 40 generations, one thread", ["", "ratio"], rows
    )


def main() -> None:
    parts = {part.__name__: part for part in (genetic_algorithm, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    parser.add_argument("--rounds", type=int, default=30, help="the least time of this many turns counts")
    options = parser.parse_args()
    print_machine()
    for name in options.only or parts:
        parts[name](options.rounds)


if __name__ == "__main__":
    main()
