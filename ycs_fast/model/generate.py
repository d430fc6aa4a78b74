"""Seeded random instances of the usual kinds."""

from __future__ import annotations

import numpy as np

from .arguments import choice, whole_number
from .instance import MOST_CRANES, MOST_TASKS, Instance

KINDS = ("paper", "trucks", "vessel")


def generate(tasks: int, cranes: int, *, kind: str = "paper", seed: int = 0) -> Instance:
    """A random instance. The same arguments always give the same one.

    Parameters
    ----------
    tasks, cranes
        Its size.
    kind
        ``"paper"``: one task a slot, of 20 to 80 minutes, and nothing else.
        ``"trucks"``: trucks that arrive at a busy block with travel, spacing, stands and due times, in seconds.
        ``"vessel"``: tasks that share slots and are ordered within them, with travel, spacing and stands.
    seed
        Picks the instance.
    """
    tasks = whole_number("tasks", tasks, least=1, most=MOST_TASKS)
    cranes = whole_number("cranes", cranes, least=1, most=MOST_CRANES)
    # NumPy promises that the streams of this older generator never change.
    random = np.random.RandomState(whole_number("seed", seed, most=2**32 - 1))
    if choice("kind", kind, KINDS) == "paper":
        return Instance(random.randint(20, 81, tasks), cranes)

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
