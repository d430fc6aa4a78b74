"""The exact starts of some orders, if all goes as expected."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Array, Number
from ..native import C
from .futures import Futures
from .jobs import Job
from .ledger import Ledger
from .rail import overlap


class Order(NamedTuple):
    """A task by its name or index, the crane (from 0) that should do it, and its expected start."""

    task: str | int
    crane: int
    start: Number


class Stood(NamedTuple):
    crane: int
    slot: float
    end: Array  # expected, and then in each future


class Pause(NamedTuple):
    start: float
    end: Number
    crane: int
    slot: float | None


class Present(NamedTuple):
    """All that holds up the coming tasks."""

    stops: list[Stood]  # each crane's in order of time
    pauses: list[Pause]  # in order of start
    ends: dict[Job, Array]  # of the tasks under way


def present_of(ledger: Ledger, futures: Futures) -> Present:
    now, travel, spacing, always = ledger.now, ledger.block.travel_time, ledger.block.spacing, np.zeros(C.FUTURES + 1)
    busy = sorted((crane.busy for crane in ledger.cranes if crane.busy), key=lambda job: job.start or 0)
    spent = np.array([now - (job.start or 0) - ledger.length(job) + job.duration for job in busy], float)
    stops, ends = list[Stood](), dict[Job, Array]()
    for job, duration in zip(busy, futures.under_way(busy, spent) if busy else (), strict=True):
        k, carry = job.crane or 0, abs(job.to_slot - job.slot) * travel
        picked = end = (job.start or 0) + job.pick_share * duration
        if job.slot != job.to_slot:
            # A loaded crane waits at its pick for those that began earlier.
            for other in stops:
                if (way := overlap(spacing, k, job.to_slot, other.crane, other.slot)) is not None:
                    picked = np.maximum(picked, other.end + max(0, way * travel - carry))
            stops.append(Stood(k, job.slot, picked))
            end = picked + carry + (1 - job.pick_share) * duration
        ends[job] = np.maximum(end, now)
        stops.append(Stood(k, job.to_slot, ends[job]))
    for k, crane in enumerate(ledger.cranes):
        if not crane.busy and crane.place is not None:
            stops += (
                [Stood(k, crane.stop[0], always + crane.stop[1])] if crane.stop and crane.stop[0] != crane.place else []
            )
            stops.append(Stood(k, crane.place, always + max(crane.seen, now)))
    while ledger.breaks and ledger.breaks[0][1] + _longest_way(ledger) < now:
        del ledger.breaks[0]
    pauses = [
        Pause(-math.inf, each.until, k, each.slot) for k, each in enumerate(ledger.cranes) if each.until is not None
    ]
    return Present(
        stops, pauses + [Pause(*entry) for entry in ledger.breaks if ledger.cranes[entry[2]].broken is None], ends
    )


def _longest_way(ledger: Ledger) -> Number:
    return 1000 * ledger.block.travel_time


def timed(
    ledger: Ledger, present: Present, orders: Sequence[tuple[Job, int]], arrivals: dict[Job, float]
) -> list[Number]:
    """Each waits for all before it in the list that it conflicts with."""
    travel, spacing, starts = ledger.block.travel_time, ledger.block.spacing, []
    ends = {job: float(end[0]) for job, end in present.ends.items()}
    stops: list[list[tuple[float, float]]] = [[] for _ in ledger.cranes]
    lowest, highest = [math.inf] * len(stops), [-math.inf] * len(stops)

    def visit(k: int, slot: float, end: float) -> None:
        stops[k].append((slot, end))
        lowest[k], highest[k] = min(lowest[k], slot - spacing * k), max(highest[k], slot - spacing * k)

    for stood in present.stops:
        visit(stood.crane, stood.slot, float(stood.end[0]))
    for job, k in orders:
        length, pick = ledger.length(job), job.pick_share * job.duration
        own = [(job.slot, 0.0, pick), (job.to_slot, length - job.duration + pick, length)][
            : 1 + (job.slot != job.to_slot)
        ]
        start = max(arrivals[job], ledger.now, ledger.cranes[k].ready, *(ends.get(one, 0) for one in job.before))
        for slot, begin, _ in own:
            key = slot - spacing * k
            for v, others in enumerate(stops):
                if v == k or (highest[v] >= key if v < k else lowest[v] <= key):
                    ways = ((overlap(spacing, k, slot, v, at), end) for at, end in others)
                    start = max(start, *(end + way * travel - begin for way, end in ways if way is not None), 0)
        starts.append(start := _tidy(_past_pauses(ledger, present.pauses, k, own, start)))
        for slot, _, end in own:
            visit(k, slot, start + end)
        ends[job] = start + length
    return starts


def _past_pauses(ledger: Ledger, pauses: list[Pause], k: int, own: list[Any], start: float) -> float:
    travel, before = ledger.block.travel_time, None
    while pauses and start != before:
        before = start
        for pause in pauses:
            if pause.start > start + own[-1][2] + _longest_way(ledger):
                break
            if pause.crane == k and pause.start - own[-1][2] < start < pause.end:
                start = pause.end
            for slot, begin, end in own if pause.slot is not None else ():
                way = overlap(ledger.block.spacing, k, slot, pause.crane, pause.slot or 0)
                if way is not None and pause.start - way * travel - end < start < pause.end + way * travel - begin:
                    start = pause.end + way * travel - begin
    return start


def _tidy(time: float) -> Number:
    """Without the noise of reckoning in fractions of a slot."""
    whole = round(time)
    return whole if abs(time - whole) <= 4e-16 * abs(time) or 0 <= whole - time < 1e-9 else time
