"""What has really happened. Reports may come late or twice, and are true even where the model forbids them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..model.arguments import Number
from ..model.instance import Instance, ticks_of
from ..model.interference import journey_time
from .jobs import Job, ancestors, jobs_of
from .listing import Listing
from .register import Register


class Pause(NamedTuple):
    """A crane's break."""

    start: Number
    end: Number
    crane: int
    slot: float | None


@dataclass(slots=True)
class Crane:
    home: float  # stands in for the place of one that has none yet
    ready: Number
    place: float | None  # at the time `seen`, reported or reckoned
    seen: Number
    stop: tuple[float, Number] | None  # the last place where it is known to have stood, and until when
    heading: float | None = None
    job: Job | None = None  # its latest
    former_job: Job | None = None  # the one before that
    promised: tuple[Job, ...] = ()
    broken: Number | None = None  # since when
    until: Number | None = None
    repaired: float = -math.inf

    @property
    def busy(self) -> Job | None:
        return self.job if self.job and self.job.end is None else None

    @property
    def last_job(self) -> Job | None:
        """After which it must set up."""
        return self.job or self.former_job

    @property
    def slot(self) -> float:
        return self.home if self.place is None else self.place

    def stands(self, slot: float, until: Number) -> None:
        self.place, self.seen, self.stop, self.heading = slot, until, (slot, until), None


class Ledger:
    """Its methods take checked arguments, and never fail."""

    def __init__(self, block: Instance) -> None:
        self.block, self.jobs = block, Register(jobs_of(block), block.tasks)
        low, high = block.slots.min().item(), block.slots.max().item()
        stands = [None] * block.cranes if block.crane_start is None else block.crane_start.tolist()
        self.cranes = [
            Crane(low + (k + 0.5) * (high - low) / block.cranes, ready, at, ready * (at is not None), None)
            for k, (at, ready) in enumerate(zip(stands, block.crane_ready.tolist(), strict=True))
        ]
        for crane in self.cranes:
            crane.stop = None if crane.place is None else (crane.place, crane.ready)
        self.listing = Listing(self.jobs.at_hand.values())
        listed = (Pause(start, end, k, slot[0] if slot else None) for k, start, end, *slot in block.breaks or ())
        self.breaks = sorted(listed, key=lambda pause: pause[:3])
        self.announced: dict[tuple[int, Number], Number] = {}  # by crane and start: when a break was
        self.downtimes: list[tuple[int, Number, Number]] = []  # that are over
        self.now: Number = 0
        self.hears_arrivals = False
        self.served, self.waited = 0, 0.0  # the tasks with a weight that have begun, and the sum of their waits

    def add(self, job: Job) -> None:
        self.jobs.append(job)
        self.relist(job, is_rewritten=True)

    def drop_newest(self) -> None:
        self.listing.drop(self.jobs.pop())

    def open_jobs(self) -> list[Job]:
        return list(map(self.jobs.at_hand.__getitem__, self.listing.open().tolist()))

    def relist(self, job: Job, *, is_rewritten: bool = False) -> None:
        """After any change to a task."""
        self.listing.note(job, is_rewritten=is_rewritten)
        if not job.is_open:
            self._release_promise(job)
        wait = max(0, job.start - job.waits_from) if job.weight and job.start is not None else None
        self.served += (wait is not None) - (job.counted_wait is not None)
        self.waited += (wait or 0) - (job.counted_wait or 0)
        job.counted_wait = wait

    def pass_to(self, time: Number) -> None:
        self.now = max(self.now, time)
        for k, crane in enumerate(self.cranes):
            if crane.until is not None and crane.until <= self.now:
                self.repaired(k, crane.until)

    def arrived(self, job: Job, time: Number) -> None:
        job.arrived, self.hears_arrivals = time if job.arrived is None else min(job.arrived, time), True
        self.relist(job)

    def started(self, job: Job, k: int, time: Number) -> None:
        crane = self.cranes[k]
        if (job.crane, job.start) == (k, time) or (job.attempt and time < job.attempt[2] and k == job.attempt[0]):
            return
        if job.crane is not None and self.cranes[job.crane].job is job:
            self.cranes[job.crane].job = None
        job.crane, job.start = k, time
        self._uncancel(job)
        if crane.broken is not None and time > crane.broken:
            self.repaired(k, time)
        # A crane does one task at a time, so of two the earlier is over.
        if (other := crane.job) and other.start is not None:
            first, then = (other, time) if other.start <= time else (job, other.start)
            if first.end is None:
                first.end = min(then, (first.start or 0) + self.length(first))
                self.relist(first)
        if not other or other.start is None or other.start <= time:
            crane.former_job, crane.job = other or crane.former_job, job
            if job.end is None or job.end >= crane.seen or crane.stop is None or job.end >= crane.stop[1]:
                self._stood(k, *((job.slot, time) if job.end is None else (job.to_slot, job.end)))
            if crane.broken is not None:
                self._interrupt(k, crane.broken)
        self.relist(job)

    def finished(self, job: Job, time: Number) -> None:
        if job.is_ended:
            return
        if job.attempt and job.start is None and time <= job.attempt[2]:
            job.crane, job.start = job.attempt[:2]
        job.end, job.is_ended = time, True
        self._uncancel(job)
        if job.crane is not None and self.cranes[job.crane].job is job:
            self._stood(job.crane, job.to_slot, time)
        self.relist(job)

    def cancel(self, job: Job, time: Number) -> None:
        if job.end is not None:
            return
        if job.crane is not None and (crane := self.cranes[job.crane]).job is job:
            crane.stands(self.place_in(job, time), time)
            crane.job = None
        job.crane, job.start, job.is_cancelled = None, None, True
        self.relist(job, is_rewritten=True)

    def commit(self, job: Job, k: int) -> None:
        if job.is_open and job not in self.cranes[k].promised:
            self._release_promise(job)
            self.cranes[k].promised += (job,)

    def broken(self, k: int, time: Number, until: Number | None, place: float) -> None:
        crane = self.cranes[k]
        if time <= crane.repaired or (crane.job and crane.job.start is not None and crane.job.start > time):
            return
        if crane.broken is None:
            crane.broken = time
            crane.stands(place, time)
            self._interrupt(k, time)
        crane.until = until
        crane.promised = ()

    def repaired(self, k: int, time: Number) -> None:
        crane = self.cranes[k]
        if crane.broken is not None and time >= crane.broken:
            self.downtimes.append((k, crane.broken, time))
            crane.broken = crane.until = None
            crane.stands(crane.slot, time)
        crane.repaired = max(crane.repaired, time)

    def pause(self, pause: Pause, time: Number) -> None:
        if time >= self.announced.get(key := (pause.crane, pause.start), time):
            self.announced, self.breaks = self.announced | {key: time}, self.breaks_with(pause)

    def breaks_with(self, pause: Pause) -> list[Pause]:
        """It takes the place of one of that crane with the same start. One of no length only does that."""
        others = [other for other in self.breaks if (other.crane, other.start) != (pause.crane, pause.start)]
        return sorted(others + [pause] * (pause.end > pause.start), key=lambda each: each[:3])

    def coming_breaks(self) -> list[Pause]:
        """With those from which a crane may still be on its way back."""
        since = self.now - journey_time(self.block, ticks_of(self.block).width)
        return [pause for pause in self.breaks if pause.end >= since]

    def factor(self, job: Job) -> Number:
        """Of its crane."""
        return 1 if job.crane is None else self.block.crane_factors[job.crane].item()

    def carry(self, job: Job) -> Number:
        return journey_time(self.block, abs(job.to_slot - job.slot))

    def length(self, job: Job) -> Number:
        return job.duration * self.factor(job) + self.carry(job)

    def moved(self, crane: Crane, place: float | None) -> None:
        """By reckoning, which has it go at full speed. So it loses the overhead where it comes to a halt."""
        halts = self.block.travel_overhead and not crane.busy and place == crane.heading != crane.place
        if halts and place is not None and crane.place is not None:
            crane.seen += journey_time(self.block, abs(place - crane.place))
        crane.place, crane.seen = place, max(crane.seen, self.now)

    def place_in(self, job: Job, time: Number) -> float:
        """Where the crane of a task under way is expected to be."""
        carried = (
            time - (job.start or 0) - job.pick_share * job.duration * self.factor(job) - self.block.travel_overhead / 2
        )
        slots = carried / self.block.travel_time if self.block.travel_time else math.inf * (1 if carried > 0 else -1)
        return job.slot + math.copysign(min(max(slots, 0), abs(job.to_slot - job.slot)), job.to_slot - job.slot)

    def _stood(self, k: int, slot: int, time: Number) -> None:
        """Idle cranes that were last seen in its way must have given way."""
        self.cranes[k].stands(slot, time)
        for v, other in enumerate(self.cranes):
            side, clear = (v > k) - (v < k), slot + self.block.spacing * (v - k)
            is_idle = not other.busy and other.broken is None and other.seen <= time
            if is_idle and all(side * (at - clear) < 0 for at in (other.slot, other.heading) if at is not None):
                other.home = clear
                other.place, other.seen = (None, other.seen) if other.place is None else (clear, time)

    def _interrupt(self, k: int, time: Number) -> None:
        if job := self.cranes[k].busy:
            job.attempt, job.crane, job.start, self.cranes[k].job = (k, job.start or 0, time), None, None, None
            job.arrived = job.attempt[1] if job.arrived is None else job.arrived
            # While it was under way, a task that it waits for may have been put after it.
            cycling = [one for one in job.given_before if one.is_open and job in ancestors(one, given=True)]
            job.before = [one for one in job.before if one not in cycling]
            self.relist(job, is_rewritten=True)

    def _uncancel(self, job: Job) -> None:
        if job.is_cancelled:
            job.is_cancelled = False
            self.relist(job, is_rewritten=True)

    def _release_promise(self, job: Job) -> None:
        for crane in self.cranes:
            if job in crane.promised:
                crane.promised = tuple(other for other in crane.promised if other is not job)
