"""How fast rows are evaluated and bred, each figure beside its peer. Prints tables and draws a plot."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import ycs_fast as ycs
from ycs_fast.backends.cuda_setup import CudaUnavailable, device_name, load_cupy
from ycs_fast.backends.native import available_instruction_sets

from .evaluator_peers import numba_rows, numpy_columns, scalar_c
from .ga_peers import deap_run, pymoo_run
from .measure import OUTPUT, forced, print_machine, print_table, race, random_population

SIZES = [(20, 3), (200, 4), (1000, 10)]
GENES = 8_000_000
SLOW_PEER_SHARE = 8  # slow peers get this fraction of the rows
PEAK_MEMORY = """
import sys, ycs_fast as ycs
from bench.measure import peak_memory
block = ycs.generate(200, 4, kind="trucks")
before = peak_memory()
ycs.evolve(block, objective="waiting", method=sys.argv[1], population_size=100_000, generations=3, backend="cpu")
print(peak_memory() - before)
"""


def ours(block: ycs.Instance, objective: str, instruction_set: str, threads: int, rows: np.ndarray) -> np.ndarray:
    with forced(instruction_set):
        return ycs.evaluate(block, rows, objective=objective, backend="cpu", threads=threads)


def nanoseconds_a_gene(block: ycs.Instance, objective: str, rounds: int) -> dict[str, float]:
    population, sets = random_population(GENES // block.tasks, block.tasks), available_instruction_sets()
    peers: dict[str, Callable[[np.ndarray], np.ndarray]] = {"scalar C": partial(scalar_c, block)}
    if objective == "makespan":
        peers["Numba"] = lambda rows: numba_rows(rows, block.durations, block.cranes)
        peers["NumPy"] = partial(numpy_columns, block)
    paths = {name: partial(ours, block, objective, name, 1) for name in reversed(sets)}
    paths["two threads"] = partial(ours, block, objective, sets[0], 2)
    given = dict.fromkeys([*peers, "scalar"], population[: len(population) // SLOW_PEER_SHARE])
    rivals = {name: partial(run, given.setdefault(name, population)) for name, run in (peers | paths).items()}
    expected = rivals[sets[0]]()
    for name, run in rivals.items():
        if not np.array_equal(run(), expected[: len(given[name])]):
            raise RuntimeError(f"{name} gives other values than {sets[0]}")
    return {name: 1e9 * seconds / given[name].size for name, seconds in race(rivals, rounds).items()}


def evaluator(rounds: int) -> None:
    times = {
        f"{kind} {tasks}×{cranes}": nanoseconds_a_gene(ycs.generate(tasks, cranes, kind=kind), objective, rounds)
        for kind, objective in (("paper", "makespan"), ("trucks", "waiting"))
        for tasks, cranes in SIZES
    }
    names, fastest = list(next(iter(times.values()))), available_instruction_sets()[0]
    rows = [
        [
            case,
            f"{took['scalar C']:.1f} ns",
            *(f"{took['scalar C'] / took[name]:.1f}×" if name in took else "" for name in names[1:-1]),
            f"{took[fastest] / took['two threads']:.2f}×",
        ]
        for case, took in times.items()
    ]
    title = "evaluate, rows checked: scalar C's time a gene, the others' speed over it, and two threads' over one"
    print_table(title, ["block", *names], rows)

    figure = Figure(figsize=(10, 4), dpi=120, layout="constrained")
    ax, width = figure.subplots(), 0.85 / len(names)
    for i, name in enumerate(names):
        speeds = [took["scalar C"] / took.get(name, np.nan) for took in times.values()]
        ax.bar_label(ax.bar(np.arange(len(times)) + i * width, speeds, width, label=name), fmt="%.1f", size=6)
    ax.set_xticks(np.arange(len(times)) + (len(names) - 1) * width / 2, list(times))
    ax.set_ylabel("speed over scalar C")
    figure.legend(loc="outside upper center", ncols=len(names), frameon=False)
    figure.savefig(OUTPUT / "throughput.png")
    print(f"The plot is {OUTPUT / 'throughput.png'}\n")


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
    for method, arrays in (("paper", 1), ("auto", 2)):
        # Through a shell that forks, because a process inherits the peak of the one that it replaces.
        command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", PEAK_MEMORY, method]
        peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
        rows.append([f"peak memory over its arrays, {method}, 100,000 rows", f"{peak / (arrays * 100_000 * 800):.2f}×"])
    print_table(
        "Growth from the paper's GA at 200×4, population 10,000, 40 generations, one thread", ["", "ratio"], rows
    )


def gpu(rounds: int) -> None:
    try:
        cupy = load_cupy()
    except CudaUnavailable as error:
        print(f"No GPU rows: {error}")
        return
    block, population = ycs.generate(200, 4), random_population(1_000_000, 200)
    resident = cupy.asarray(population)
    # Each call waits for the device, since it reads whether any row was wrong.
    rivals = {
        "CPU, two threads": partial(ycs.evaluate, block, population, backend="cpu", threads=2),
        "GPU, with transfers": partial(ycs.evaluate, block, population, backend="cuda"),
        "GPU, rows on the device": partial(ycs.evaluate, block, resident, backend="cuda"),
    }
    if len({run().tobytes() for run in rivals.values()}) > 1:
        raise RuntimeError("the GPU gives other values than the CPU")
    took = race(rivals, rounds)
    rows = [
        [name, f"{1e3 * seconds:.1f} ms", f"{took['CPU, two threads'] / seconds:.1f}×"]
        for name, seconds in took.items()
    ]
    print_table(f"A million rows at 200×4 on {device_name()}", ["", "time", "speed"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (evaluator, genetic_algorithm, scaling, gpu)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    parser.add_argument("--rounds", type=int, default=30, help="the least time of this many turns counts")
    options = parser.parse_args()
    print_machine()
    OUTPUT.mkdir(exist_ok=True)
    for name in options.only or parts:
        parts[name](options.rounds)


if __name__ == "__main__":
    main()
