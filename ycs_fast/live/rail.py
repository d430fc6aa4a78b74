"""Where the cranes are between reports, and what the broken ones cut off."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..model.arguments import Array, Number
from ..model.interference import conflict
from .jobs import Job
from .ledger import Ledger


def reckoned(ledger: Ledger, now: Number) -> list[float | None]:
    """An idle crane heads for its next task at full speed, as far as the busy ones let it; these push it."""
    travel, held, places = ledger.block.travel_time, {}, list[float | None]()
    for k, crane in enumerate(ledger.cranes):
        place = ledger.place_in(crane.busy, now) if crane.busy else crane.place
        if place is not None and (crane.busy or crane.broken is not None or now <= crane.seen):
            held[k] = place
        elif place is not None and crane.heading is not None:
            step = (now - crane.seen) / travel if travel else 0
            place = min(max(crane.heading, place - step), place + step)
        places.append(place)
    for k, (crane, place) in enumerate(zip(ledger.cranes, places, strict=True)):
        if place is not None and k not in held:
            step = (now - crane.seen) / travel if travel else math.inf
            place = _between(ledger, k, place, ((v, at, at) for v, at in held.items()))
            places[k] = min(max(place, crane.slot - step), crane.slot + step)
    return places


def head_for(ledger: Ledger, orders: Sequence[tuple[Job, int]]) -> None:
    """Each crane's break or first order claims its stretch of rail, and later ones stop short of that."""
    claims: dict[int, tuple[int, float, float]] = {}
    for k, crane in enumerate(ledger.cranes):
        ends = crane.slot, crane.busy.to_slot if crane.busy else crane.slot
        if crane.busy or crane.broken is not None:
            claims[k] = k, min(ends), max(ends)
    parked = [(k, slot) for start, end, k, slot in ledger.breaks if start <= ledger.now < end]
    for k, slot in [*parked, *((k, job.slot) for job, k in orders), *enumerate(crane.place for crane in ledger.cranes)]:
        if k not in claims and slot is not None:
            ledger.cranes[k].heading = heading = _between(ledger, k, slot, claims.values())
            claims[k] = k, heading, heading


def _between(ledger: Ledger, k: int, slot: float, claims: Iterable[tuple[int, float, float]]) -> float:
    for other, low, high in claims:
        room = ledger.block.spacing * (k - other)
        slot = max(slot, high + room) if other < k else min(slot, low + room)
    return slot


class Reach:
    """Which cranes can get to a task, past those that are broken with no end in sight."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.known = ledger, dict[int, int]()
        self.walls = {
            k: each.slot for k, each in enumerate(ledger.cranes) if each.broken is not None and each.until is None
        }

    def cranes_for(self, job: Job) -> int:
        return job.able & self._at(job.slot) & self._at(job.to_slot) if self.walls else job.able

    def _at(self, slot: int) -> int:
        if slot not in self.known:
            block, walls = self.ledger.block, self.walls.items()
            cranes = range(self.ledger.block.cranes)
            self.known[slot] = sum(
                1 << k for k in cranes if not any(conflict(block, k, slot, *wall)[0] for wall in walls)
            )
        return self.known[slot]

    def stranded(self) -> Array:
        """Their indices, with all that must come after them."""
        if not self.walls:
            return np.empty(0, np.int64)
        listing = self.ledger.listing
        index = listing.open()
        own, able = listing.of(index)
        slots, place = np.unique([own.slot, own.to_slot], return_inverse=True)
        first, last = np.array([self._at(slot) for slot in slots.tolist()], np.uint64)[place.reshape(2, -1)]
        found, after = index[able & first & last == 0].tolist(), dict[int, list[int]]()
        pairs = listing.links.tasks[listing.links.pairs]
        for before, then in pairs[listing.column("is_open", pairs[:, 1]) > 0].tolist() if found else ():
            after.setdefault(before, []).append(then)
        for task in found:
            found += after.pop(task, ())
        return np.unique(np.array(found, np.int64))
