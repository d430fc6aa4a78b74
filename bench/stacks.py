"""Stacks: single bays against their optima, whole blocks against a rule of thumb, live dispatch, and large blocks."""

from __future__ import annotations

import argparse
import time
from typing import Any
from unittest.mock import patch

import numpy as np

import ycs_fast as ycs

from .buried import buried, by_min_max
from .measure import cases_in, checked_value, peak_memory, print_machine, print_table

SECONDS, SIZES = 3, ((120, 1), (200, 2), (600, 4))
Case = tuple[ycs.Instance, ycs.Stacks]


def checked(schedule: ycs.Schedule, stacks: ycs.Stacks) -> float:
    for violation in ycs.check(schedule.instance, schedule.crane, schedule.start, stacks=stacks, lifts=schedule.lifts):
        raise RuntimeError(f"a schedule is not feasible: {violation}")
    return schedule.value("waiting")


def bays(path: str) -> None:
    cases, rows = cases_in(path), []
    for key in "restricted", "unrestricted":
        found = [(ycs.dig_out(case["bay"], case["tiers"], key == "restricted", 0.1), case[key]) for case in cases]
        counts = [(len(own.moves) == least, own.optimal, own.lower_bound > least) for own, least in found]
        rows.append([key, *(f"{share:.1%}" for share in np.mean(counts, axis=0))])
    print_table(f"{len(cases)} bays, in 0.1 s each", ["moves", "at the optimum", "proven", "bound above it"], rows)


def plans(cases: list[Case]) -> None:
    rows = []
    for block, stacks in cases:
        ours = ycs.evolve(block, stacks=stacks, objective="waiting", time_limit=SECONDS).schedule
        peers = [block, *(by_min_max(block, stacks, ahead=ahead) for ahead in (False, True))]
        values = [
            checked_value(ycs.evolve(peer, objective="waiting", time_limit=SECONDS).schedule, "waiting")
            for peer in peers
        ]
        values.append(checked(ours, stacks))
        digs = " / ".join(str(own.tasks - block.tasks) for own in (ours.instance, peers[2]))
        waits = (f"{value / block.tasks:.1f} s" for value in values)
        rows.append([f"{block.tasks}×{block.cranes}", *waits, f"{values[3] / values[2]:.2f}", digs])
    header = ["block", "no stacks", "digs wait for the truck", "min-max digs ahead", "ours", "ours over that", "digs"]
    print_table(f"The mean wait, planned in {SECONDS} s", header, rows)


def live(cases: list[Case]) -> None:
    rows, times, take = [], list[float](), ycs.Dispatcher._take

    def timed(*arguments: Any, **options: Any) -> Any:
        """An answer counts with the events since the last one."""
        began = time.thread_time()
        orders = take(*arguments, **options)
        times[-1] += time.thread_time() - began
        times.extend([0.0] * (arguments[1]["event"] == "orders"))
        return orders

    for block, stacks in cases:
        day, times[:] = ycs.Days.sample(block, 1, arrival_error=300), [0.0]
        with patch.object(ycs.Dispatcher, "_take", timed):
            played = ycs.simulate(block, "live", day, stacks=stacks).schedule(0)
        real = by_min_max(block.replace(release=day.release[0]), stacks, ahead=False)
        ours, hindsight = checked(played, stacks), ycs.evolve(real, objective="waiting", time_limit=SECONDS).value
        figures = (
            f"{ours / block.tasks:.0f} s",
            f"{ours / hindsight:.2f}",
            f"{played.instance.tasks - block.tasks} / {real.tasks - block.tasks}",
        )
        rows.append([f"{block.tasks}×{block.cranes}", *figures, f"{np.percentile(times, 99) * 1e3:.0f} ms"])
    header = ["block", "mean wait", "over hindsight whose digs wait", "digs", "99% of answers"]
    print_table("Live, with trucks off by 5 minutes", header, rows)


def large(_: list[Case]) -> None:
    rows = []
    for tasks, cranes, bay_count, limit in (500, 6, 191, 1), (5000, 64, 1905, 10):
        block, stacks = buried(tasks, cranes, 0, bay_count)
        result = ycs.evolve(block, stacks=stacks, objective="waiting", time_limit=limit)
        figures = (
            f"{result.runtime:.1f} s",
            f"{checked(result.schedule, stacks) / tasks:.0f} s",
            f"{peak_memory() / 1e6:.0f} MB",
        )
        rows.append([f"{tasks:,}×{cranes}", f"{len(stacks.boxes):,}", f"{limit} s", *figures])
    print_table("Large blocks", ["trucks", "boxes", "limit", "took", "mean wait", "peak memory"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (large, plans, live)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--bays", metavar="FILE", help="only these: JSON lines with bay, tiers, restricted, unrestricted"
    )
    parser.add_argument(
        "--blocks", metavar="FILE", help="JSON lines with the arguments of an instance, and of its stacks"
    )
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    options = parser.parse_args()
    print_machine()
    if options.bays:
        return bays(options.bays)
    given = (
        [(ycs.Instance(**case["instance"]), ycs.Stacks(**case["stacks"])) for case in cases_in(options.blocks)]
        if options.blocks
        else []
    )
    for name in options.only or parts:
        parts[name](given or [buried(*size, seed=7) for size in SIZES])


if __name__ == "__main__":
    main()
