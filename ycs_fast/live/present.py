"""All that holds up the coming tasks: where the cranes are, what they are doing, and their breaks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.interference import conflict, journey_time
from ..native import C
from .futures import Futures
from .jobs import Job
from .ledger import Ledger, Pause


class Stood(NamedTuple):
    crane: int
    slot: float
    end: Array  # expected, and then in each future
    kind: int | None = None  # from which its crane sets up


class Present(NamedTuple):
    stops: list[Stood]  # each crane's in order of time
    pauses: list[Pause]  # in order of start
    ends: dict[Job, Array]  # of the tasks under way


def present_of(ledger: Ledger, futures: Futures) -> Present:
    now, block, always = ledger.now, ledger.block, np.zeros(C.OUTLOOKS)
    busy = sorted((crane.busy for crane in ledger.cranes if crane.busy), key=lambda job: job.start or 0)
    spent = np.array([(now - (job.start or 0) - ledger.carry(job)) / ledger.factor(job) for job in busy], float)
    stops, ends = list[Stood](), dict[Job, Array]()
    for job, drawn in zip(busy, futures.under_way(busy, spent) if busy else (), strict=True):
        k, carry, duration = job.crane or 0, ledger.carry(job), drawn * ledger.factor(job)
        picked = end = (job.start or 0) + job.pick_share * duration
        if job.slot != job.to_slot:
            # A loaded crane waits at its pick for those that began earlier.
            for other in stops:
                is_in_the_way, way = conflict(block, k, job.to_slot, other.crane, other.slot)
                if is_in_the_way:
                    picked = np.maximum(picked, other.end + max(0, journey_time(block, way) - carry))
            stops.append(Stood(k, job.slot, picked))
            end = picked + carry + (1 - job.pick_share) * duration
        ends[job] = np.maximum(end, now)
        stops.append(Stood(k, job.to_slot, ends[job], job.setup_kind))
    for k, crane in enumerate(ledger.cranes):
        if not crane.busy and crane.place is not None:
            if (last := crane.last_job) and last.crane == k and last.end is not None and last.setup_kind is not None:
                stops.append(Stood(k, crane.stop[0] if crane.stop else crane.place, always + last.end, last.setup_kind))
            stops += (
                [Stood(k, crane.stop[0], always + crane.stop[1])] if crane.stop and crane.stop[0] != crane.place else []
            )
            stops.append(Stood(k, crane.place, always + max(crane.seen, now)))
    # Without travel the kernels count in whole slots, and a crane that broke down between two blocks both.
    pauses = [
        Pause(now - 1, each.until, k, slot)
        for k, each in enumerate(ledger.cranes)
        if each.until is not None
        for slot in ({each.slot} if block.travel_time else {math.floor(each.slot), math.ceil(each.slot)})
    ]
    pauses += [pause for pause in ledger.coming_breaks() if ledger.cranes[pause.crane].broken is None]
    return Present(stops, sorted(pauses, key=lambda pause: pause.start), ends)
