"""Seeded random instances of the usual kinds."""

from __future__ import annotations

from typing import Any, Literal, get_args

import numpy as np

from .arguments import choice, whole_number
from .instance import MOST_CRANES, MOST_TASKS, Instance

Kind = Literal["paper", "trucks", "vessel", "twin", "hall"]
KINDS: tuple[Kind, ...] = get_args(Kind)


def generate(tasks: int, cranes: int, *, kind: Kind = "paper", seed: int = 0) -> Instance:
    """Make a random `Instance`. The same arguments give the same instance in every release.

    Parameters
    ----------
    tasks, cranes
        How many tasks and cranes it has.
    kind
        One of these:

        - ``"paper"``: one task at each slot, of 20 to 80 minutes, with no arrivals and no travel.
        - ``"trucks"``: trucks that arrive at a busy block, with travel, spacing and due times, in seconds.
        - ``"vessel"``: several tasks at each slot, which must be done in order, with travel and spacing.
        - ``"twin"``: an automatic block, whose first crane serves the sea at one end and whose last serves the land.
        - ``"hall"``: overhead cranes that carry loads a short way, and that each park for a break.
    seed
        Picks the instance.

    Raises
    ------
    TypeError, ValueError
        If the kind is unknown, or there are not 1 to 100,000 tasks and 1 to 64 cranes.
    """
    tasks = whole_number("tasks", tasks, least=1, most=MOST_TASKS)
    cranes = whole_number("cranes", cranes, least=1, most=MOST_CRANES)
    # NumPy promises that the streams of this older generator never change.
    random = np.random.RandomState(whole_number("seed", seed, most=2**32 - 1))
    if choice("kind", kind, KINDS) == "paper":
        return Instance(random.randint(20, 81, tasks), cranes)
    if kind in ("twin", "hall"):
        return (_twin if kind == "twin" else _hall)(random, tasks, cranes)

    length = 20 * cranes if kind == "trucks" else max(tasks, 2 * cranes)
    slots = random.randint(1, length + 1, tasks)
    if kind == "trucks":
        release = np.sort(random.randint(0, 1 + 200 * tasks // cranes, tasks))
        stands = 1 + (2 * np.arange(cranes) + 1) * length // (2 * cranes)
        durations = random.randint(90, 211, tasks)
        due = release + random.randint(240, 601, tasks)
        return Instance(
            durations, cranes, slots=slots, release=release, due=due, crane_start=stands, travel_time=4, spacing=2
        )

    slots.sort()
    shared = np.flatnonzero(slots[1:] == slots[:-1])
    stands = 1 + np.arange(cranes) * length // cranes
    pairs = np.column_stack([shared, shared + 1])
    return Instance(
        random.randint(1, 61, tasks),
        cranes,
        slots=slots,
        precedence=pairs,
        crane_start=stands,
        travel_time=1,
        spacing=2,
    )


def _arrivals(random: np.random.RandomState, tasks: int, interval: float) -> dict[str, Any]:
    release = np.sort(random.randint(0, 1 + int(interval * tasks), tasks))
    return {"release": release, "due": release + random.randint(150, 421, tasks)}


def _twin(random: np.random.RandomState, tasks: int, cranes: int) -> Instance:
    """Boxes go in and out at either end, and a few are shifted within the stack."""
    last = max(41, 8 * cranes)
    stack = random.randint(2 * cranes - 1, last - 2 * cranes + 2, tasks)
    side, inbound = random.choice(3, tasks, p=[0.45, 0.45, 0.1]), random.rand(tasks) < 0.5
    other = np.choose(side, [0, last, stack])
    return Instance(
        2 * random.randint(25, 56, tasks),
        cranes,
        slots=np.where(inbound, other, stack),
        to_slots=np.where(inbound, stack, other),
        allowed_cranes=[([0], [cranes - 1], None)[each] for each in side],
        crane_start=np.arange(cranes) * last // max(cranes - 1, 1),
        travel_time=2,
        spacing=2,
        rail=(0, last),
        **_arrivals(random, tasks, 110 if cranes > 1 else 190),
    )


def _hall(random: np.random.RandomState, tasks: int, cranes: int) -> Instance:
    """Each crane has fifteen slots to itself, and neighbours take their breaks by turns."""
    slots, stands, interval = random.randint(1, 15 * cranes + 1, tasks), 8 + 15 * np.arange(cranes), 190 / cranes
    turns = min(cranes, 4)
    pause = int(interval * tasks) // (turns + 1)
    starts = [pause * (1 + k % turns) for k in range(cranes)]
    return Instance(
        2 * random.randint(20, 51, tasks),
        cranes,
        slots=slots,
        to_slots=(slots + random.randint(-10, 11, tasks)).clip(1, 15 * cranes),
        crane_start=stands,
        breaks=[(k, start, start + min(600, 2 * pause // 3), int(stands[k])) for k, start in enumerate(starts)],
        travel_time=3,
        spacing=2,
        **_arrivals(random, tasks, interval),
    )
