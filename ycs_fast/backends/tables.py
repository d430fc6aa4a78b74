"""An instance laid out as the kernels read it. kernels/block.h is the other side."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..model.arguments import Array, frozen
from ..model.instance import MOST_CRANES, Instance, check_objective, reach, ticks_of
from ..model.precedence import neighbours
from ..model.ticks import OBJECTIVES, Ticks

PLAIN, IN_LINE, HAS_RELEASE, HAS_WEIGHTS, HAS_READY, HAS_RAIL, HAS_PRECEDENCE, TIMED_PRECEDENCE = (
    1 << bit for bit in range(8)
)
NARROW_LIMIT = 1 << 30


class Tables(NamedTuple):
    tasks: int
    cranes: int
    pairs: int
    features: int
    objective: int
    wide: Array
    narrow: Array | None  # only where 32 bits are proven to be enough
    links: Array

    @property
    def narrowest(self) -> Array:
        return self.wide if self.narrow is None else self.narrow


_cache: WeakKeyDictionary[Ticks, dict[str, Tables]] = WeakKeyDictionary()


def tables_of(instance: Instance, objective: str) -> Tables:
    known = _cache.setdefault(ticks_of(instance), {})
    if not isinstance(objective, str) or objective not in known:
        check_objective(instance, objective)
        known[objective] = _lay_out(instance, objective)
    return known[objective]


def _features(instance: Instance, objective: str) -> int:
    ticks = ticks_of(instance)
    plain = not (ticks.travel or instance.spacing or ticks.ready.any())
    apart = np.abs(np.diff(instance.slots[instance.precedence], axis=1))
    present = {
        PLAIN: plain,
        IN_LINE: plain and (np.diff(instance.slots) == 1).all(),
        HAS_RELEASE: ticks.release.any(),
        HAS_WEIGHTS: objective != "makespan" and (ticks.weight != 1).any(),
        HAS_READY: ticks.ready.any(),
        HAS_RAIL: instance.rail is not None and instance.spacing,
        HAS_PRECEDENCE: apart.size,
        TIMED_PRECEDENCE: (apart >= max(instance.spacing, 1)).any(),
    }
    return sum(flag for flag, there in present.items() if there)


def _lay_out(instance: Instance, objective: str) -> Tables:
    ticks, features = ticks_of(instance), _features(instance, objective)
    n, cranes, spacing = instance.tasks, instance.cranes, instance.spacing
    lowest, highest = int(instance.slots.min()), int(instance.slots.max())
    unit = MOST_CRANES if features & PLAIN else ticks.travel or 1
    widest = ticks.width * unit
    if widest * (1 if features & PLAIN else MOST_CRANES) >= 1 << 61:
        raise ValueError(f"travel_time over {ticks.width:,} slots is too large for 64 bits; use a coarser unit")

    if instance.crane_start is None:
        stands = np.array([(2 * k + 1) * (highest - lowest) // (2 * cranes) for k in range(cranes)])
        # So long ago that no gap from it counts.
        free = np.full(cranes, -ticks.width * ticks.travel - 1)
    else:
        stands, free = instance.crane_start - lowest, ticks.ready
    first, last = instance.rail or (lowest - ticks.width, highest + ticks.width)
    rail = [max(first - lowest, -ticks.width), min(last - spacing * (cranes - 1) - lowest, ticks.width)]
    room = np.maximum(spacing * unit * np.arange(cranes + 1), 1) - 1

    by_crane = np.zeros((4, MOST_CRANES), dtype=np.int64)
    for row, values in zip(by_crane, (stands * unit, free, ticks.ready, room[:MOST_CRANES]), strict=True):
        row[: len(values)] = values
    weight = np.ones_like(ticks.weight) if objective == "makespan" else ticks.weight
    head = [spacing * unit, -1 if ticks.travel else 0, rail[0] * unit, rail[1] * unit]
    by_task = [(instance.slots - lowest) * unit, ticks.duration, ticks.release, ticks.on_time_end(objective), weight]
    wide = np.concatenate([head, by_crane.ravel(), *by_task])

    fits = (
        ticks.horizon + 4 * ticks.width * ticks.travel < NARROW_LIMIT
        and widest * (1 if features & PLAIN else MOST_CRANES) < NARROW_LIMIT
        and weight.max() < NARROW_LIMIT
    )
    successor_start, successors = neighbours(n, instance.precedence)
    predecessor_start, predecessors = neighbours(n, instance.precedence[:, ::-1])
    links = np.concatenate([*reach(instance), successor_start, predecessor_start, successors, predecessors])
    return Tables(
        tasks=n,
        cranes=cranes,
        pairs=len(successors),
        features=features,
        objective=OBJECTIVES.index(objective),
        wide=frozen(wide),
        narrow=frozen(wide.astype(np.int32)) if fits else None,
        links=frozen(links.astype(np.int32)),
    )
