"""The hottest paths on each instruction set, beside an earlier release, scalar C and one reading of their array."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import ycs_fast as ycs
from ycs_fast.native import AVAILABLE

from .evaluator_peers import scalar_c
from .measure import forced, print_machine, print_table, race, random_population, release_in

GENES, DISPATCHED_GENES, CALLS = 2_000_000, 400_000, 200
GA_ROWS, RUNS, CALL_SECONDS = 10_000, 10, (0.005, 0.010, 0.015)
OBJECTIVES: dict[Any, Any] = {"paper": "makespan", "trucks": "waiting"}


class Work(NamedTuple):
    prepare: Callable[[Any], Callable[[], Any]]  # takes a package, and gives a call that returns the values
    rows: np.ndarray  # that it goes through
    peer: Callable[[], Any] | None = None  # in plain C; otherwise our scalar build stands for that
    keeps_values: bool = True  # from release to release


def decoding(kind: Any, cranes: int, rows: np.ndarray, calls: int = 1, **options: Any) -> Work:
    def prepare(package: Any) -> Callable[[], Any]:
        block = package.generate(rows.shape[1], cranes, kind=kind)
        # With one array for all, whoever ran first would fetch it into the cache for the others.
        call = partial(package.evaluate, block, rows.copy(), objective=OBJECTIVES[kind], threads=1, **options)
        return lambda: [call() for _ in range(calls)]

    if options or calls > 1:
        return Work(prepare, rows.repeat(calls, axis=0), keeps_values=options.get("decoder") != "dispatch")
    peer = scalar_c(ycs.generate(rows.shape[1], cranes, kind=kind), OBJECTIVES[kind])
    return Work(prepare, rows, partial(peer, rows.astype(np.int32)))


def generation(package: Any) -> Callable[[], Any]:
    block = package.generate(200, 4)
    search = package.Search(block, method="paper", population_size=GA_ROWS, generations=10**9, threads=1, backend="cpu")
    search.step()
    return lambda: search.step().value


def all_work() -> dict[str, Work]:
    short, long = random_population(GENES // 200, 200), random_population(GENES // 1000, 1000)
    keys = np.random.default_rng(0).random(DISPATCHED_GENES)
    return {
        "order, paper 200×4": decoding("paper", 4, short),
        "… rows of uint16": decoding("paper", 4, short.astype(np.uint16)),
        "order, paper 1,000×16": decoding("paper", 16, long),
        "order, trucks 1,000×16": decoding("trucks", 16, long),
        "order, trucks 200×4": decoding("trucks", 4, short),
        "… a call with one row": decoding("trucks", 4, short[:1], CALLS),
        "dispatch, trucks 200×4": decoding("trucks", 4, keys.reshape(-1, 200), keys=True, decoder="dispatch"),
        "dispatch, trucks 1,000×16": decoding("trucks", 16, keys.reshape(-1, 1000), keys=True, decoder="dispatch"),
        "a generation of the paper's GA": Work(generation, random_population(GA_ROWS, 200)),
    }


def on(name: str, call: Callable[[], Any]) -> Any:
    with forced(name):
        return call()


def one_thread(earlier: Any, rounds: int) -> None:
    listed = all_work()
    rivals: dict[tuple[str, str, Any], Callable[[], Any]] = {}
    for label, work in listed.items():
        own = {
            (label, name, package): partial(on, name, on(name, partial(work.prepare, package)))
            for name in AVAILABLE
            for package in (ycs, earlier)
        }
        alike = [call for (*_, package), call in own.items() if work.keeps_values or package is ycs]
        if len({np.asarray(call()).tobytes() for call in alike}) > 1:
            raise RuntimeError(f"the values of {label} differ")
        rivals |= own
        rivals[label, "reading", np] = work.rows.max
        if work.peer:
            rivals[label, "C", None] = work.peer
    took = race(rivals, rounds)
    for name in AVAILABLE:
        table = []
        for label, work in listed.items():
            ours, scalar = took[label, name, ycs], took.get((label, "C", None), took[label, "scalar", ycs])
            ratios = took[label, name, earlier] / ours, scalar / ours, ours / took[label, "reading", np]
            table.append([label, f"{1e9 * ours / work.rows.size:.2f}", *(f"{ratio:.2f}×" for ratio in ratios)])
        header = ["work", "ns a gene", "speed over earlier", "speed over scalar C", "time over reading"]
        print_table(f"One thread, {name}", header, table)


def two_threads(earlier: Any, rounds: int) -> None:
    """A core may be shared with other machines. The ceiling is what the two get done with a whole call each."""

    def timed(call: Callable[[], Any]) -> float:
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    table, rows = [], random_population(40_000, 200)
    calls = [partial(one.evaluate, one.generate(200, 4, kind="trucks"), objective="waiting") for one in (ycs, earlier)]
    with ThreadPoolExecutor(1) as pool:

        def ceiling(call: Callable[[], Any]) -> float:
            other = pool.submit(timed, call)
            return 1 / (1 / timed(call) + 1 / other.result())

        for seconds in CALL_SECONDS:
            whole = race({call: partial(call, rows, threads=1) for call in calls}, 5)
            ours, theirs = (partial(call, rows[: int(len(rows) * seconds / whole[call])]) for call in calls)
            rivals = [partial(timed, partial(call, threads=count)) for call in (ours, theirs) for count in (1, 2)]
            rivals.append(partial(ceiling, partial(ours, threads=1)))
            took = np.array([[[rival() for rival in rivals] for _ in range(rounds)] for _ in range(RUNS)]).min(axis=1)
            gains = took[:, [0, 2, 0]] / took[:, [1, 3, 4]]
            shown = (f"{np.median(gain):.2f}×, {(gain >= 1.8).sum()} of {RUNS}" for gain in gains.T)
            table.append([f"{1e3 * seconds:.0f} ms", *shown])
    title = "Two threads over one at trucks 200×4: the median of the runs, and how many reach 1.8"
    print_table(title, ["a call", "ours", "earlier", "the machine's ceiling"], table)


def main() -> None:
    parts = {part.__name__: part for part in (one_thread, two_threads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", metavar="CHECKOUT", help="a built checkout of an earlier release, from fc506d1 on")
    parser.add_argument("--only", choices=parts, help="run just this part")
    parser.add_argument("--rounds", type=int, default=30, help="the least time of this many turns counts")
    options = parser.parse_args()
    earlier = release_in(options.earlier)
    print_machine()
    for name in [options.only] if options.only else parts:
        parts[name](earlier, options.rounds)


if __name__ == "__main__":
    main()
