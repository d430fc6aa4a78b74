"""On a GPU: every kernel held against the CPU, and timed with and without transfers. The table is one to send back."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import ycs_fast as ycs
from ycs_fast.backends.cuda.device import CudaUnavailable, device_name, load_cupy

from .measure import print_machine, print_table, race, random_population


class Work(NamedTuple):
    kernels: str
    run: Callable[..., Any]  # takes `backend`, and the rows if it has any
    rows: np.ndarray | None = None


def all_work(block: ycs.Instance, rows: int) -> Iterator[Work]:
    orders, days = (
        random_population(rows, block.tasks),
        ycs.Days.sample(block, rows // 4, arrival_error=300, duration_spread=0.25),
    )
    plan, evaluate = (
        ycs.decode(block, np.arange(block.tasks), decoder="dispatch"),
        partial(ycs.evaluate, block, objective="waiting"),
    )

    def evolved(method: Any, backend: Any) -> Any:
        options: dict[str, Any] = {"method": method, "population_size": rows, "generations": 2, "backend": backend}
        return np.array(ycs.evolve(block, objective="waiting", **options).history)

    def simulated(policy: Any, backend: Any) -> Any:
        return ycs.simulate(block, policy, days, backend=backend).values

    yield Work("evaluate", evaluate, orders)
    yield Work("evaluate, assigned", partial(evaluate, assignment=plan.crane), orders)
    yield Work("shuffle, breed", partial(evolved, "paper"))
    yield Work("dispatch", partial(evaluate, decoder="dispatch"), orders)
    yield Work("mix", partial(evolved, "population"))
    yield Work("play_rule", partial(simulated, "nearest"))
    yield Work("follow_plans", partial(simulated, plan))


def calls_of(work: Work, cupy: Any) -> dict[str, Callable[[], Any]]:
    """Each waits for the device, since it reads whether any row was wrong."""
    given = () if work.rows is None else (work.rows,)
    calls: dict[str, Callable[[], Any]] = {name: partial(work.run, *given, backend=name) for name in ("cpu", "cuda")}
    return calls | ({"resident": partial(work.run, cupy.asarray(work.rows), backend="cuda")} if given else {})


def agrees(calls: dict[str, Callable[[], Any]]) -> bool:
    found = (call() for call in calls.values())
    return len({(values if isinstance(values, np.ndarray) else values.get()).tobytes() for values in found}) == 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000)
    options, table = parser.parse_args(), []
    print_machine()
    try:
        cupy = load_cupy()
    except CudaUnavailable as error:
        print(f"No GPU: {error}")
        return 2
    for kind in ("trucks", "hall"):
        for work in all_work(ycs.generate(200, 4, kind=kind), options.rows):
            same, took = agrees(calls := calls_of(work, cupy)), race(calls, 3)
            speeds = [f"{took['cpu'] / took[name]:.1f}×" if name in took else "-" for name in ("cuda", "resident")]
            table.append([kind, work.kernels, "yes" if same else "NO", f"{1e3 * took['cpu']:.0f} ms", *speeds])
    header = ["block", "kernels", "same values", "CPU", "GPU, with transfers", "GPU, rows on the device"]
    print_table(f"{options.rows:,} rows at 200×4 on {device_name()}", header, table)
    return any(row[2] == "NO" for row in table)


if __name__ == "__main__":
    raise SystemExit(main())
