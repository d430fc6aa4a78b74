"""The open tasks that are there or come soon, each in the zone of one crane. Times count from the present."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.interference import journey_time
from ..model.problem import NO_KIND, problem_of
from ..model.shares import Demand, Team, shares
from .futures import Futures
from .jobs import Job
from .ledger import Ledger
from .rail import Reach

FARTHEST, MOST_TO_COME = 256, 4096  # trucks to come that count: for each crane, and in all
ZONED = 64  # for each crane: so many of those decide on the zones, beside all that wait
LEAST_ABSENCE = 4  # in mean lengths: for a shorter one, a crane keeps its zone
DEEPEST = 3  # how far the open predecessors of a task are counted back
SAFETY, DEVIATIONS = 0.5, 2  # what a line keeps in hand: in mean lengths, and in standard deviations of its work
FAR_OFF = 1e6  # in mean lengths: any later time counts as this one


class Line(NamedTuple):
    """Some tasks, zone by zone, as each crane would serve them in turn."""

    tasks: Array
    zone: Array
    place: Array  # from 0 in each zone
    before: Array  # the time from the start of its zone's first, if none had to be waited for
    free: Array  # the first may start so late without delaying this one


class Queue:
    def __init__(self, ledger: Ledger, futures: Futures, reach: Reach) -> None:
        self.ledger, self.sigma, now = ledger, futures.spread.sigma, ledger.now
        self.breaks = ledger.coming_breaks()
        self.index = index = _soonest(ledger, reach)
        own, able = ledger.listing.of(index)
        if reach.walls:
            able = np.array([reach.cranes_for(ledger.jobs[i]) for i in index.tolist()], np.uint64)
        self.slot, self.to_slot, self.weight, self.release = own.slot, own.to_slot, own.weight, own.release - now
        self.length = own.duration + journey_time(ledger.block, np.abs(own.to_slot - own.slot))
        self.kind, self.is_dig = own.setup_kind.astype(np.int64), own.serves >= 0
        self.served = np.where(self.is_dig, own.serves.astype(np.int64), index)  # itself, unless it is a dig
        self.typical = max(self.length.sum() / max(len(index), 1), ledger.block.travel_time) or 1
        comes = futures.arrivals(index, own.release, now, trusted=not ledger.hears_arrivals, columns=1)[:, 0]
        self.comes = (own.is_expected * (comes - now)).clip(0, FAR_OFF * self.typical)
        self.waits = self.comes <= 0
        self.due, self.deadline, self.chain, self.depth = own.due, own.deadline, *np.zeros((2, len(index)))
        self._pass_back()
        self.places, self.frees = np.array([self._next_free(k) for k in range(len(ledger.cranes))], float).T
        self.is_away = self.frees >= LEAST_ABSENCE * self.typical
        self.zone = self._zones(able, reach) if len(index) else index
        self.distance = np.abs(self.slot - self.places[self.zone])  # from where its zone's crane is next free
        self.length += own.duration * (ledger.block.crane_factors[self.zone] - 1)
        kinds = np.array([each.last_job.setup_kind or 0 if each.last_job else NO_KIND for each in ledger.cranes])
        self.way = self.change(self.distance, kinds[self.zone], self.kind)
        self.detour = (2 * self.way + self.length) / self.typical  # in mean lengths

    def zone_of(self, job: Job) -> int:
        """One that is not in the queue goes with the task nearest to it."""
        place = int(self.index.searchsorted(job.index))
        if job.index in self.index[place : place + 1]:
            return int(self.zone[place])
        return int(self.zone[np.abs(self.slot - job.slot).argmin()]) if len(self.zone) else 0

    def line(self, among: Array, turn: Array) -> Line:
        """Tasks with the same `turn` go by slot."""
        tasks = np.flatnonzero(among)
        tasks = tasks[np.lexsort((self.slot[tasks], turn[tasks], self.zone[tasks]))]
        zone, work = self.zone[tasks], self.length[tasks]
        last, then = tasks[:-1], tasks[1:]
        work[:-1] += self.change(np.abs(self.slot[then] - self.to_slot[last]), self.kind[last], self.kind[then])
        before, first = np.cumsum(work) - work, zone.searchsorted(zone)
        before -= before[first]
        # Each zone's times are lifted above those of the last, so that one pass serves all.
        lift = zone * (FAR_OFF * self.typical + work.sum())
        free = np.maximum.accumulate(self.comes[tasks] - before + lift) - lift
        return Line(tasks, zone, np.arange(len(tasks)) - first, before, free)

    def last_chance(self, line: Line, ends: Array) -> Array:
        """How late the first of its zone may start, for each task of the line to end safely by its time."""
        now, spare = self.ledger.now, self.typical * (SAFETY + DEVIATIONS * self.sigma * np.sqrt(line.place + 1))
        ends = ends[line.tasks]
        for start, end, k, _ in self.breaks[: 4 * len(self.places)]:
            spare += (line.zone == k) * (np.minimum(end, ends) - max(start, now + self.frees[k])).clip(0)
        return ends - now - self.length[line.tasks] - line.before - spare

    def change(self, slots: Array, last_kind: Array, kind: Array) -> Array:
        """The time from one task to the next."""
        way, setups = journey_time(self.ledger.block, slots), self.ledger.block.setups
        return way if setups is None else np.maximum(way, setups[last_kind, kind] * (last_kind != NO_KIND))

    def _pass_back(self) -> None:
        links = self.ledger.listing.links
        if not len(links.tasks):
            return
        own, place = links.find(self.index)
        self.due[own], self.deadline[own], self.chain[own] = links.due[place], links.deadline[place], links.chain[place]
        holds = is_open = self.ledger.listing.column("is_open", links.tasks) > 0
        for _ in range(DEEPEST):
            holds = is_open & (np.bincount(links.pairs[:, 1], holds[links.pairs[:, 0]], len(holds)) > 0)
            self.depth[own] += holds[place]

    def _next_free(self, k: int) -> tuple[float, float]:
        """Where and when."""
        ledger, crane = self.ledger, self.ledger.cranes[k]
        slot, free = crane.slot, max(ledger.now, crane.ready, crane.until or 0)
        if job := crane.busy:
            slot, free = job.to_slot, max(free, (job.start or 0) + ledger.length(job))
        for start, end, resting, parked in self.breaks:
            if start > free + self.typical:
                break
            if resting == k and end > free:
                slot, free = slot if parked is None else parked, end
        return slot, free - ledger.now

    def _zones(self, able: Array, reach: Reach) -> Array:
        """The cranes on duty share out the work. One that is away in a place of its own divides the rail."""
        ledger, block = self.ledger, self.ledger.block
        own = np.argsort(self.comes, kind="stable")[: self.waits.sum() + ZONED * block.cranes]
        middles = (self.slot + self.to_slot) / 2
        demand = Demand.of(middles[own], self.length[own] + self.typical / 4 + block.travel_overhead, self.comes[own])[
            0
        ]
        span = max(demand.span, demand.work.sum() / block.cranes)
        duty = (1 - (self.frees - self.comes.min()) / span).clip(0, 1)
        duty[~self.is_away] = 1
        duty[list(reach.walls)] = 0
        parked = {k for start, end, k, slot in self.breaks if slot is not None and start <= ledger.now < end}
        is_wall = [
            k in parked or each.broken is not None or each.ready > ledger.now for k, each in enumerate(ledger.cranes)
        ]
        walls = {k: self.places[k] for k in np.flatnonzero(is_wall & (duty < 0.5)).tolist()}
        problem = problem_of(block, "makespan")
        team = Team((duty if duty.any() else duty + 1) * problem.speeds, self.places, block.spacing, block.travel_time)
        crane = shares(demand, team, walls, roughly=True)
        zone = crane[((demand.sites[1:] + demand.sites[:-1]) / 2).searchsorted(middles)]
        return problem.nearest_able(zone, able)


def _soonest(ledger: Ledger, reach: Reach) -> Array:
    """The open tasks that a crane can get to: all that are due, and the first of the others."""
    index, count = ledger.listing.open(), min(FARTHEST * len(ledger.cranes), MOST_TO_COME)
    if reach.walls:
        index = np.setdiff1d(index, reach.stranded(), assume_unique=True)
    release = ledger.listing.expected_at(index)
    count += int(np.count_nonzero(release <= ledger.now))
    if len(index) > count:
        index = index[release <= np.partition(release, count)[count]]
    return index
