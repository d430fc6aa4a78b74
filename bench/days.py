"""How fast real days are played, and what the policies are worth on them."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import gymnasium
import numpy as np
import simpy

import ycs_fast as ycs
from ycs_fast.model.problem import problem_of
from ycs_fast.native.guide import rule_guide

from .measure import print_table, race, random_population, run_parts

TRUCKS = ycs.generate(200, 4, kind="trucks")
SPREAD: dict[str, Any] = {"arrival_error": 300, "duration_spread": 0.25}


def nearest_in_simpy(block: ycs.Instance, zone: list[int], release: list[int], durations: list[int]) -> int:
    """The total wait. A crane books its stop when it sets out, after all booked ones that are in its way."""
    yard, slots, travel, spacing = simpy.Environment(), block.slots.tolist(), int(block.travel_time), block.spacing
    waiting: list[list[int]] = [[] for _ in range(block.cranes)]
    calls, waits = [yard.event() for _ in waiting], []
    booked = [[(stand, 0)] for stand in np.array(block.crane_start).tolist()]

    def truck(task: int) -> Generator[Any, Any, None]:
        yield yard.timeout(release[task])
        waiting[zone[task]].append(task)
        if not calls[zone[task]].triggered:
            calls[zone[task]].succeed()

    def crane(k: int) -> Generator[Any, Any, None]:
        for _ in range(zone.count(k)):
            if not waiting[k]:
                calls[k] = yard.event()
                yield calls[k]
            yield yard.timeout(
                (k + 1) / 100
            )  # all that comes in this second is there, and the lower crane chooses first
            here, now = booked[k][-1][0], int(yard.now)
            waiting[k].remove(task := min(waiting[k], key=lambda task: (abs(slots[task] - here), task)))
            start = now + travel * abs(slots[task] - here)
            for v, stops in enumerate(booked):
                for slot, end in stops[-2:] if v != k else ():
                    if (overlap := (slot - slots[task]) * (1 if v < k else -1) + spacing * abs(k - v)) > 0:
                        start = max(start, end + travel * overlap)
            booked[k].append((slots[task], start + durations[task]))
            waits.append(start - release[task])
            yield yard.timeout(start + durations[task] + 1e-6 - yard.now)

    for process in (*map(truck, range(block.tasks)), *map(crane, range(block.cranes))):
        yard.process(process)
    yard.run()
    return sum(waits)


def speed() -> None:
    large, orders = ycs.generate(10_000, 32, kind="trucks"), random_population(8192, 200)
    rivals: dict[str, Callable[[], object]] = {
        "gene": partial(ycs.evaluate, TRUCKS, orders, objective="waiting", threads=1)
    }
    sizes = {"gene": orders.size, "SimPy": 20 * 200, "step": 250 * 1000}
    for name, block, count in ("small", TRUCKS, 4096), ("large", large, 96):
        days, plan = (
            ycs.Days.sample(block, count, **SPREAD),
            ycs.decode(block, np.full(block.tasks, 0.5), keys=True, decoder="dispatch"),
        )
        for title, policy in ("plan", plan), ("rule", "nearest"):
            rivals[f"{name} {title}"] = partial(ycs.simulate, block, policy, days, threads=1)  # type: ignore[arg-type]
            sizes[f"{name} {title}"] = days.release.size
    days, zone = ycs.Days.sample(TRUCKS, 20, **SPREAD), rule_guide(problem_of(TRUCKS, "makespan")).zone.tolist()
    rivals["SimPy"] = lambda: [
        nearest_in_simpy(TRUCKS, zone, *day) for day in zip(days.release.tolist(), days.durations.tolist(), strict=True)
    ]
    if rivals["SimPy"]() != ycs.simulate(TRUCKS, "nearest", days).values.tolist():
        raise RuntimeError("the SimPy model gives other waits")
    yards, first = (
        gymnasium.make_vec("ycs_fast.gym:ycs_fast/Yard-v1", 1000, instance=TRUCKS, **SPREAD),
        np.zeros(1000, int),
    )
    yards.reset(seed=0)
    rivals["step"] = lambda: sum(len(yards.step(first)) for _ in range(250))
    each = {name: seconds / sizes[name] for name, seconds in race(rivals, 8).items()}
    rows = [
        ["a task of a followed plan", f"{each['small plan'] / each['gene']:.1f} genes"],
        ["a task under nearest first", f"{each['small rule'] / each['gene']:.1f} genes"],
        ["that rule in SimPy, with the same waits", f"{each['SimPy'] / each['small rule']:.0f} times as long"],
        [
            "a step of 1,000 yards",
            f"{each['step'] / each['gene']:.0f} genes, {1e-6 / each['step']:.1f} million a second",
        ],
        [
            "a task at 10,000×32 over one at 200×4: plan; rule",
            "; ".join(f"{each[f'large {one}'] / each[f'small {one}']:.1f}" for one in ("plan", "rule")),
        ],
    ]
    print_table(
        f"Trucks 200×4 on one thread, on days laid out before; a gene is {1e9 * each['gene']:.1f} ns",
        ["", "cost"],
        rows,
    )


def policies() -> None:
    plan, rows = ycs.evolve(TRUCKS, objective="waiting", time_limit=2), []
    for error in (0, 60, 300):
        days = ycs.Days.sample(TRUCKS, 8 if error else 1, arrival_error=error, duration_spread=0.25 * bool(error))
        waits = (ycs.simulate(TRUCKS, policy, days).values.mean() / 200 for policy in (plan, "fcfs", "nearest", "live"))
        rows.append([f"{error} s" if error else "nothing, nor lifts", *(f"{wait:.0f} s" for wait in waits)])
    print_table(
        "Mean wait on trucks 200×4, over eight days whose lifts vary by 25%",
        ["trucks off by", "plan", "fcfs", "nearest", "live"],
        rows,
    )


if __name__ == "__main__":
    run_parts(__doc__, speed, policies)
