"""Blocks on which a dispatcher or a rule of thumb can go badly wrong. Each is a family, drawn from a seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.arguments import Array

LIFT, TRAVEL = 100, 4


def stream_and_strays(
    strays: Sequence[tuple[int, int]] = ((40, 200),),
    *,
    trucks: int = 149,
    interval: float = 150,
    bays: int = 2,
    cranes: int = 1,
    stray_lift: int = LIFT,
    seed: int | None = None,
) -> ycs.Instance:
    """Each crane has a stream of trucks at a few bays, 100 bays from the next. A stray is a slot and an arrival.

    With a seed the streams come at random, and otherwise like clockwork.
    """
    turn, random = np.arange(trucks * cranes), np.random.default_rng(seed)
    arrival, bay = turn // cranes * interval, turn // cranes % bays
    if seed is not None:
        arrival, bay = np.sort(random.uniform(0, trucks * interval, len(turn))), random.integers(0, bays, len(turn))
    stray_slots, stray_arrivals = zip(*strays, strict=True)
    return ycs.Instance(
        [stray_lift] * len(strays) + [LIFT] * len(turn),
        cranes,
        slots=[*stray_slots, *(1 + bay + 100 * (turn % cranes))],
        release=[*stray_arrivals, *(1 + arrival.astype(int))],
        crane_start=1 + 100 * np.arange(cranes),
        travel_time=TRAVEL,
    )


STRAYS: dict[str, dict[str, Any]] = {
    "one truck, 39 bays off": {},
    "12 bays off": {"strays": [(13, 200)]},
    "150 bays off": {"strays": [(151, 200)]},
    "a crane that is half busy": {"interval": 200},
    "nine tenths busy": {"interval": 115},
    "never idle": {"interval": 100},
    "ten times as long": {"trucks": 1490},
    "four together": {"strays": [(40, 200), (41, 230), (39, 300), (40, 500)]},
    "one each hour": {"strays": [(40, 200 + 3600 * hour) for hour in range(6)]},
    "on both sides": {"strays": [(40, 200), (-50, 3000)]},
    "a long lift in the stream's bay": {"strays": [(1, 200)], "stray_lift": 900},
    "a random stream in eight bays": {"strays": [(60, 200)], "bays": 8, "interval": 170, "seed": 1},
    "between two cranes": {"strays": [(45, 200)], "cranes": 2},
    "among four cranes": {"strays": [(45, 200), (160, 900), (350, 2000)], "cranes": 4},
}


def staggered(tasks: int, cranes: int, seed: int, spare: int = 600) -> tuple[ycs.Instance, Array]:
    """All boxes are there; and times that the first crane alone meets in list order, with so much to spare."""
    slots = np.random.default_rng(seed).integers(1, 41, tasks)
    ends = np.cumsum(LIFT + TRAVEL * np.abs(np.diff(slots, prepend=1)))
    block = ycs.Instance(
        [LIFT] * tasks, cranes, slots=slots, travel_time=TRAVEL, crane_start=1 + 50 * np.arange(cranes)
    )
    return block, ends + spare


def clusters(bays: Sequence[int], cranes: int, seed: int, interval: int = 100) -> ycs.Instance:
    """400 trucks come at an even pace, each to one of some bays."""
    slots, release = np.random.default_rng(seed).choice(bays, 400), 1 + interval * np.arange(400)
    return ycs.Instance([150] * 400, cranes, slots=slots, release=release, travel_time=TRAVEL, spacing=2)


def random_clusters(seed: int) -> list[int]:
    """Two to four groups of one to six bays side by side."""
    random = np.random.default_rng(seed)
    firsts = np.cumsum(random.integers(15, 60, random.integers(2, 5)))
    return [int(first) + bay for first in firsts for bay in range(random.integers(1, 7))]
