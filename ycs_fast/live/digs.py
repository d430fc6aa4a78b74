"""The digs of a live shift, as tasks of the ledger. A bay's are worked out again when its trucks change their order.

All bays follow one order of the tasks, so their chains of lifts never close a cycle.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from ..model.instance import OF_THE_RAIL, Instance
from ..model.precedence import predecessors_first
from ..model.stacks import Lift
from ..stacks.errands import carrier_of, dig_name, errands_of, no_room_for, prices_for
from ..stacks.lifts import Errand, Planner, Step, chained
from .history import History
from .jobs import Job, jobs_of
from .ledger import Ledger
from .stock import Stock

WIDENINGS = 0, 1, 4, 16  # bays to either side that are planned with one that is full


class Digs:
    """Unless they are done `ahead`, the digs for a truck wait until it is there."""

    def __init__(self, ledger: Ledger, stock: Stock, history: History) -> None:
        self.ledger, self.stock, self.history, self.ahead = ledger, stock, history, True
        self.can_carry, self._template = cache(carrier_of(ledger.block)), cache(self._new_template)
        self.turns: dict[int, list[Job]] = {}  # by bay: the tasks in the order for which it was planned
        self.state: dict[str, bool] = {}
        history.tables |= {"turns": self.turns, "state": self.state}
        for job, errand in zip(ledger.jobs, errands_of(ledger.block, stock.stacks), strict=True):
            job.errand, job.before = errand, [ledger.jobs[task] for task in errand.after]
            job.lift = Lift(errand.box, None, None)
            ledger.relist(job, is_rewritten=True)
        for errand in self.update(())[:1]:
            raise no_room_for(errand)

    def update(self, changed: Iterable[int]) -> list[Errand]:
        """Plans these bays again, and all whose order is another. Returns what has no room."""
        in_turn, turns, bays = self._in_turn(), defaultdict[int, list[Job]](list), set(changed)
        for job in in_turn:
            for slot in _bays_of(job):
                turns[slot].append(job)
        for slot in turns.keys() | self.turns.keys():
            if turns[slot] != [job for job in self.turns.get(slot, ()) if job.is_open]:
                self.history.set("turns", slot, turns[slot])
                bays.add(slot)
        if not bays:
            return []
        # A task that waits for room is out of turn, and then only a plan of all bays has no cycle.
        for way in (*(() if self.state.get("is_crowded") else WIDENINGS), None):
            own = None if way is None else self._linked({slot + i for slot in bays for i in range(-way, way + 1)})
            planner = self._planner(in_turn, own)
            left = planner.plan()
            if own is None or not planner.has_put_off:
                break
        self.history.set("state", "is_crowded", planner.has_put_off)
        self._list(planner.steps, own)
        return left

    def dig_for(self, name: str, box: str, slot: int, to_slot: int, kind: int | None) -> Job:
        """One that is not in the ledger yet."""
        ledger, template, lift = self.ledger, self._template(slot, to_slot), Lift(box, None, None)
        return replace(
            template, index=len(ledger.jobs), name=name, before=[], listed=ledger.now, lift=lift, setup_kind=kind
        )

    def _new_template(self, slot: int, to_slot: int) -> Job:
        rail = {name: getattr(self.ledger.block, name) for name in OF_THE_RAIL}
        return jobs_of(Instance([self.stock.stacks.dig_length], slots=[slot], to_slots=[to_slot], weights=0, **rail))[0]

    def _in_turn(self) -> list[Job]:
        """First the trucks that wait, and of those in one pile the upper one. What has no weight comes last."""
        jobs = [job for job in self.ledger.open_jobs() if job.errand]
        keys, piles = {}, defaultdict[object, list[tuple[int, Job]]](list)
        for job in jobs:
            end = min(math.inf if job.deadline is None else job.deadline, math.inf if job.due is None else job.due)
            keys[job] = not job.weight and end == math.inf, job.is_expected, job.waits_from, end, job.index, 0
            if not job.is_expected and job.errand and (place := self.stock.place_of(job.errand.box)):
                piles[place[:2]].append((place[2], job))
        for pile in (sorted(pile, key=lambda entry: entry[0]) for pile in piles.values() if len(pile) > 1):
            for (_, lower), (tier, upper) in pairwise(pile):
                keys[upper] = min(keys[upper], (*keys[lower][:-1], -tier))
        jobs.sort(key=keys.__getitem__)
        turn = {job: i for i, job in enumerate(jobs)}
        pairs = [
            (turn[one], i)
            for i, job in enumerate(jobs)
            if len(job.before) > len(job.piled)
            for one in job.given_before
            if one in turn
        ]
        return [jobs[i] for i in predecessors_first(np.arange(len(jobs)), np.array(pairs, np.int64).reshape(-1, 2))]

    def _linked(self, bays: set[int]) -> set[int]:
        """With all to and from which boxes are carried."""
        where, links = self.stock.where, defaultdict[int, set[int]](set)
        for job in self.ledger.open_jobs():
            if job.lift and (job.slot != job.to_slot or where.get(job.lift.box, (job.slot,))[0] != job.slot):
                ends = {*_bays_of(job), *where.get(job.lift.box, ())[:1]}
                for slot in ends:
                    links[slot] |= ends
        pending = list(bays)
        while pending:
            pending += (more := links.pop(pending.pop(), set()) - bays)
            bays |= more
        return bays

    def _planner(self, in_turn: list[Job], bays: set[int] | None) -> Planner:
        ledger, stock, errands, is_there = self.ledger, self.stock, [], dict[str, bool]()
        mean_weight = ledger.block.weights.mean() or 1
        for job in in_turn:
            if not (errand := job.errand) or (bays is not None and bays.isdisjoint(_bays_of(job))):
                continue
            # After a cancellation, a task may find its box gone, or there already.
            if is_there.get(errand.box, errand.box in stock.where) == (errand.source is not None):
                is_there[errand.box] = errand.target is not None
                times = max(job.release * job.is_expected - ledger.now, 0), ledger.length(job), job.weight / mean_weight
                errands.append(Errand(job.index, *errand[1:4], tuple(one.index for one in job.given_before), *times))
        piles = {pile: boxes for pile, boxes in stock.piles.items() if bays is None or pile[0] in bays}

        def can_carry(slot: int, other: int) -> bool:
            return (bays is None or other in bays) and self.can_carry(slot, other)

        return Planner(stock.stacks, piles, errands, prices_for(stock.stacks), can_carry)

    def _list(self, steps: list[Step], bays: set[int] | None) -> None:
        """In place of the open lifts of these bays."""
        ledger = self.ledger
        while steps and not self.ahead and ledger.jobs[steps[-1].task].is_expected:
            steps.pop()
        stale = {job: None for job in ledger.open_jobs() if bays is None or not bays.isdisjoint(_bays_of(job))}
        spare = defaultdict[str, list[Job]](list)
        for job in reversed(stale):
            if not job.errand and job.lift:
                spare[job.lift.box].append(job)
        busy = [(own, own.lift) for crane in ledger.cranes if (own := crane.busy) and own.lift]
        jobs = [job for job, _ in busy] + [self._job_for(step, spare) for step in steps]
        piled = [list[Job]() for _ in jobs]
        for before, after in chained([*(lift for _, lift in busy), *(step.lift for step in steps)]):
            piled[after].append(jobs[before])
        for job, step, earlier in zip(jobs[len(busy) :], steps, piled[len(busy) :], strict=True):
            stale.pop(job, None)
            self._rewrite(job, step.lift, earlier, ledger.jobs[step.task] if step.is_dig else None)
        for job in stale:
            self._rewrite(job, Lift(job.errand.box, None, None) if job.errand else job.lift, [], None)

    def _job_for(self, step: Step, spare: dict[str, list[Job]]) -> Job:
        """A dig keeps its name for as long as its box is to be dug, so a driver's report of it is understood."""
        ledger, (box, source, target) = self.ledger, step.lift
        if not (step.is_dig and source and target):
            return ledger.jobs[step.task]
        job = spare[box].pop() if spare[box] else None
        name = job.name or "" if job else dig_name(box, self._is_in_use)
        new = self.dig_for(name, box, source[0], target[0], ledger.jobs[step.task].setup_kind)
        if not (job := job or next(iter(ledger.jobs.named(name)), None)):
            ledger.add(new)
            return new
        if job.is_cancelled or job.fields() != new.fields():
            self.history.keep(job)
            job.listed, job.is_cancelled = new.listed if job.is_cancelled else job.listed, False
            job.slot, job.to_slot, job.able, job.setup_kind = new.slot, new.to_slot, new.able, new.setup_kind
            ledger.relist(job, is_rewritten=True)
        return job

    def _is_in_use(self, name: str) -> bool:
        return any(job.errand or not job.is_cancelled for job in self.ledger.jobs.named(name))

    def _rewrite(self, job: Job, lift: Lift | None, piled: list[Job], serves: Job | None) -> None:
        """A dig that serves nobody is dropped."""
        given, is_dropped = job.given_before, not (job.errand or serves)
        own = tuple(one for one in piled if one not in given)
        if (job.lift, job.piled, job.serves, job.is_cancelled) != (lift, own, serves, is_dropped):
            self.history.keep(job)
            job.lift, job.piled, job.before, job.is_cancelled = lift, own, [*given, *own], is_dropped
            job.serves = serves
            self.ledger.relist(job, is_rewritten=True)


def _bays_of(job: Job) -> set[int]:
    ends = job.errand[2:4] if job.errand else (job.slot, job.to_slot)
    return {slot for slot in ends if slot is not None}
