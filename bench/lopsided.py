"""Whether a harder twin, a mirrored rail, shuffled rows or shifted times do better, on random lopsided blocks.

Every schedule of a twin is one of its block, and the other three are the same problem. So none should gain.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.measures import Measure

from .measure import checked_value, print_machine, print_table

BAYS, SHIFT = 20, 100_000  # a crane's bays; and by how much times are shifted
TOLERANCE = 0.03


class Case(NamedTuple):
    block: ycs.Instance
    twin: dict[str, Any]
    objective: Measure


def _even(random: np.random.Generator, tasks: int, cranes: int, **changes: Any) -> ycs.Instance:
    stands, slots = BAYS // 2 + BAYS * np.arange(cranes), random.integers(1, BAYS * cranes + 1, tasks)
    arguments: dict[str, Any] = {"slots": slots, "crane_start": stands, "travel_time": 4, "spacing": 2} | changes
    return ycs.Instance(random.integers(90, 211, tasks), cranes, **arguments)


def _arrivals(random: np.random.Generator, tasks: int, interval: float) -> np.ndarray:
    return np.sort(random.integers(0, int(tasks * interval), tasks))


def crowded_bays(random: np.random.Generator, tasks: int, cranes: int) -> Case:
    """Trucks come to a few bays close together. The twin gives each bay a crane."""
    count, first = int(random.integers(2, min(cranes, 7))), int(random.integers(1, BAYS * cranes - 15))
    bay, lowest = random.integers(0, count, tasks), min(max(first // BAYS - count // 2, 0), cranes - count)
    block = _even(random, tasks, cranes, slots=first + 2 * bay, release=_arrivals(random, tasks, 185 / count))
    return Case(block, {"allowed_cranes": (lowest + bay)[:, None].tolist()}, "waiting")


def parked_cranes(random: np.random.Generator, tasks: int, cranes: int) -> Case:
    """Some cranes stand broken down all day. The twin says which cranes are on each task's side of them."""
    out = np.sort(
        random.choice(np.arange(1, cranes - 1, 2), random.integers(1, 1 + max(1, cranes // 5)), replace=False)
    )
    walls, bays = BAYS // 2 + BAYS * out, np.arange(1, BAYS * cranes + 1)
    slots = random.choice(bays[np.abs(bays[:, None] - walls).min(axis=1) > 2], tasks)
    teams = [[k for k in range(cranes) if k not in out and out.searchsorted(k) == i] for i in range(len(out) + 1)]
    breaks = [(k, 0, 10**6, slot) for k, slot in zip(out, walls, strict=True)]
    block = _even(random, tasks, cranes, slots=slots, breaks=breaks, release=_arrivals(random, tasks, 330 / cranes))
    return Case(block, {"allowed_cranes": [teams[side] for side in walls.searchsorted(slots)]}, "waiting")


def absent_crane(random: np.random.Generator, tasks: int, cranes: int) -> Case:
    """One crane is away for longer than the work takes. The twin bars it."""
    out = int(random.integers(cranes))
    others = [k for k in range(cranes) if k != out]
    return Case(
        _even(random, tasks, cranes, breaks=[(out, 0, 400 * tasks)]), {"allowed_cranes": [others] * tasks}, "makespan"
    )


def load_sequences(random: np.random.Generator, tasks: int, cranes: int) -> Case:
    """Chains of precedence run across the bays. In the twin the last task is released a second later."""
    chains = int(random.integers(cranes, 4 * cranes))
    block = _even(random, tasks, cranes, precedence=[(task, task + chains) for task in range(tasks - chains)])
    return Case(block, {"release": [0] * (tasks - 1) + [1]}, "makespan")


def buried_loads(random: np.random.Generator, tasks: int, cranes: int) -> Case:
    """Each fifth task is due, and waits for the box on top of it. In the twin that box is due as well."""
    block, loads = _even(random, tasks, cranes), np.arange(1, tasks, 5)
    slots, due = block.slots.copy(), np.full(tasks, np.inf)
    slots[loads - 1], due[loads] = slots[loads], random.integers(400, 200 * tasks // cranes, len(loads))
    block = block.replace(slots=slots, due=due, precedence=np.column_stack([loads - 1, loads]))
    return Case(block, {"due": np.minimum(due, np.roll(due, -1))}, "tardiness")


SHAPES = crowded_bays, parked_cranes, absent_crane, load_sequences, buried_loads


def mirrored(block: ycs.Instance) -> ycs.Instance:
    breaks = [
        (block.cranes - 1 - k, start, end, *(-slot for slot in rest)) for k, start, end, *rest in block.breaks or ()
    ]
    return block.replace(slots=-block.slots, crane_start=-np.asarray(block.crane_start)[::-1], breaks=breaks)


def shuffled(block: ycs.Instance) -> ycs.Instance:
    order = np.random.default_rng(0).permutation(block.tasks)
    columns = {name: getattr(block, name) for name in ("durations", "slots", "release", "due")}
    changes = {name: column[order] for name, column in columns.items() if column is not None}
    return block.replace(**changes, precedence=np.argsort(order)[block.precedence])


def shifted(block: ycs.Instance) -> ycs.Instance:
    breaks = [(k, start + SHIFT, end + SHIFT, *rest) for k, start, end, *rest in block.breaks or ()]
    due = None if block.due is None else [None if time is None else time + SHIFT for time in block.due]
    return block.replace(release=block.release + SHIFT, crane_ready=SHIFT, due=due, breaks=breaks)


def excesses(case: Case, **options: Any) -> dict[str, float]:
    """By how much the block's value lies above that of each relative; over at least a second a task."""

    def value_of(block: ycs.Instance) -> float:
        return checked_value(ycs.evolve(block, objective=case.objective, **options).schedule, case.objective)

    relatives: dict[str, Callable[[ycs.Instance], ycs.Instance]] = {
        "harder twin": lambda block: block.replace(**case.twin),
        "mirrored": mirrored,
        "shuffled": shuffled,
        "shifted": shifted,
    }
    own, values = value_of(case.block), {name: value_of(make(case.block)) for name, make in relatives.items()}
    values["shifted"] -= SHIFT * (case.objective == "makespan")
    return {name: (own - value) / max(value, case.block.tasks) for name, value in values.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=3, help="of each shape; default: 3")
    parser.add_argument("--seed", type=int, default=0)
    options, rows, worst = parser.parse_args(), [], 0.0
    print_machine()
    random = np.random.default_rng(options.seed)
    for shape in SHAPES * options.blocks:
        cranes = int(random.choice([4, 6, 8, 12, 16, 32, 64]))
        tasks = int(random.integers(max(300, 25 * cranes), 2000))
        found = excesses(shape(random, tasks, cranes), time_limit=max(1, tasks / 1000))
        rows.append([shape.__name__, f"{tasks:,}×{cranes}", *(f"{excess:+.1%}" for excess in found.values())])
        worst = max(worst, *found.values())
    print_table("The block's value over that of each relative", ["shape", "size", *found], rows)
    if worst > TOLERANCE:
        raise SystemExit(f"a relative did {worst:.1%} better than its block")


if __name__ == "__main__":
    main()
