"""One real day under a scoring rule, in plain Python: the twin of kernels/shift/scored.h. Tasks go by their rank."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...model.arguments import Array
from ...model.problem import NO_STAND, Problem
from ...native import C
from ...native.batch import ABSENT, Real, Record
from ...native.survey import survey_of
from .days import PlayedDay
from .order import around_breaks, journey, stops_of
from .scores import LONG_AGO, OVERRUN_SHARE, F, Seen, Stance, features_of, ranked

NEVER = 1 << 61


@dataclass
class Driver:
    place: int
    heading: int
    wakes: int
    ends: Any
    blocks: Any
    is_placed: bool
    is_busy: bool = True
    seen: int = 0
    target: int | None = None
    task: int | None = None
    aim: int | None = None
    kind: int | None = None
    there: int = 0
    set_up: int = 0

    def get_busy(self, position: int, wakes: int, ends: Any) -> None:
        self.place = self.heading = position
        self.aim = self.target = self.kind = None
        self.is_busy, self.wakes, self.ends = True, wakes, ends


class ScoredDay:
    def __init__(self, problem: Problem, rule: Array, real: Real, out: Record) -> None:
        survey = survey_of(problem)
        self.problem, self.rule, self.real, self.day = problem, rule, real, PlayedDay(problem, real, out)
        self.tasks, self.scales, self.rank = survey.tasks, survey.scales[0], survey.rank.tolist()
        self.task, self.half = self.tasks["task"].tolist(), self.tasks["half"].tolist()
        self.lowest, self.now, self.stirred = int(problem.slot.min()) * problem.pace, 0, set[int]()
        self.there, self.gone, self.awaited = set[int](), set[int](), list(self.day.precedence.awaited)
        self.free = [set[int]() for _ in range(2 * problem.cranes)]  # by half: those whose predecessors have ended
        for task in np.flatnonzero(np.equal(self.awaited, 0)).tolist():
            self.free[self.half[self.rank[task]]].add(self.rank[task])
        self.views: list[list[int | None]] = [[*sorted(own), *[None] * C.PLACES][: C.PLACES] for own in self.free]
        self.drivers = []
        for stand, until, ready in zip(
            *(own.tolist() for own in (problem.stand, problem.stand_until, problem.ready)), strict=True
        ):
            at, ends = stand * problem.pace, self.on_clock(wakes := max(ready, until))
            self.drivers.append(Driver(at, at, wakes, ends, ends, until != NO_STAND))

    def play(self) -> None:
        coming = deque(sorted((time, task) for task, time in enumerate(self.real.arrival)))
        breaks = deque(self.problem.fixed)
        while True:
            wakes = [driver.wakes for driver in self.drivers]
            now = min(coming[0][0] if coming else NEVER, breaks[0].start if breaks else NEVER, *wakes)
            if (alone := now == NEVER) and len(self.gone) == self.problem.tasks:
                return
            self.now, self.stirred = (self.now, set(range(len(wakes)))) if alone else (now, set())
            while breaks and breaks[0].start <= self.now:
                self.begin_break(*breaks.popleft())
            while coming and coming[0][0] <= self.now:
                self.arrive(coming.popleft()[1])
            for c in [c for c, driver in enumerate(self.drivers) if driver.wakes <= self.now]:
                self.wake(c)
            self.choose(alone)

    def on_clock(self, time: int) -> Any:
        return np.int64(time - int(self.scales["epoch"])).astype(F) * self.scales["per_tick"]

    def around(self, c: int) -> list[int]:
        return [each for each in (c, c - 1, c + 1) if 0 <= each < len(self.drivers)]

    def waiting(self, zone: int) -> int:
        return len((self.free[2 * zone] | self.free[2 * zone + 1]) & self.there)

    def beside(self, half: int) -> list[int]:
        """The cranes that see it."""
        return [c for c in ((half - 1) // 2, (half + 1) // 2) if 0 <= c < len(self.drivers)]

    def replace(self, half: int, rank: int | None) -> None:
        """By the first of the half's other trucks that is there, or else that is announced."""
        view, others = self.views[half], self.free[half].difference(self.views[half])
        view[view.index(rank)] = min(others & self.there or others, default=None)
        for c in self.beside(half):
            if rank is not None and self.drivers[c].target == rank:
                self.drivers[c].target = None
                self.stirred.add(c)

    def offer(self, rank: int) -> None:
        view = self.views[half := self.half[rank]]
        self.free[half].add(rank)
        last = max((each for each in view if each is not None and each not in self.there), default=None)
        if rank not in view and None in view:
            self.replace(half, None)
        elif rank not in view and last is not None and (rank in self.there or rank < last):
            self.replace(half, last)
        self.stirred.update(self.beside(half))

    def remove(self, rank: int) -> None:
        self.gone.add(rank)
        self.free[half := self.half[rank]].discard(rank)
        if rank in self.views[half]:
            self.replace(half, rank)

    def free_successors(self, task: int) -> None:
        for after in self.day.precedence.successors[task]:
            self.awaited[after] -= 1
            if not self.awaited[after] and self.rank[after] not in self.gone:
                self.offer(self.rank[after])

    def arrive(self, task: int) -> None:
        rank = self.rank[task]
        if self.real.length[task] == ABSENT:
            self.remove(rank)
            self.free_successors(task)
            return
        self.there.add(rank)
        expecting = [driver for driver in self.drivers if driver.target == rank]
        for driver in expecting:
            driver.wakes = max(self.now, driver.there, driver.set_up)
        if not self.awaited[task] and not expecting:
            self.offer(rank)

    def place_of(self, driver: Driver) -> int:
        step = (self.now - driver.seen) * bool(self.problem.travel)
        return min(max(driver.heading, driver.place - step), driver.place + step)

    def stance_of(self, c: int) -> Stance:
        if not 0 <= c < len(self.drivers):
            return Stance()
        driver, clock = self.drivers[c], self.on_clock(self.now)
        least, place = F(0) if driver.task is None else OVERRUN_SHARE, np.int64(self.place_of(driver) - self.lowest)
        free, blocks = (max(time - clock, least) if driver.is_busy else F(0) for time in (driver.ends, driver.blocks))
        return Stance(
            place.astype(F) * self.scales["per_position"],
            free,
            blocks if driver.is_placed else LONG_AGO,
            F(driver.is_placed),
        )

    def pairs_of(self, c: int) -> list[tuple[int, int]]:
        problem, per_tick = self.problem, self.scales["per_tick"]
        ranks = [rank for view in self.views[max(2 * c - 1, 0) : 2 * c + 3] for rank in view if rank is not None]
        tasks = self.tasks[ranks]

        def after_breaks(start: Array) -> Array:
            froms = [self.now + int(min(time / per_tick, F(NEVER // 4))) for time in start]
            more = [
                around_breaks(problem, c, stops_of(problem, self.task[rank], c), time) - time
                for rank, time in zip(ranks, froms, strict=True)
            ]
            return start + np.array(more, np.int64).astype(F) * per_tick

        seen = Seen(
            tasks,
            since=np.array([self.since(rank) for rank in ranks], F),
            coming=np.array([rank not in self.there for rank in ranks], F),
            queues=np.array([zone in self.around(c) and self.waiting(zone) for zone in (c - 1, c, c + 1)], F),
            setup=problem.setups[self.day.cranes[c].kind, tasks["kind"]].astype(F) * per_tick,
            side=1 + c - tasks["half"] // 2,
        )
        stances = [self.stance_of(each) for each in (c - 1, c, c + 1)]
        features = features_of(
            self.scales, c, stances, seen, self.on_clock(self.now), after_breaks if problem.fixed else np.asarray
        )
        return ranked(self.rule, features, seen, ranks)

    def since(self, rank: int) -> Any:
        return (
            self.on_clock(self.real.arrival[self.task[rank]]) if rank in self.there else self.tasks["announced"][rank]
        )

    def choose(self, alone: bool) -> None:
        idle = [c for c in sorted(self.stirred) if not self.drivers[c].is_busy]
        pairs_of = cache(self.pairs_of)

        def is_claimed(c: int, level: int, rank: int) -> bool:
            for k in set(self.beside(half := self.half[rank])) - {c}:
                if half // 2 == k or not self.drivers[k].is_busy:
                    return any(best == rank and (least, k) < (level, c) for least, best in pairs_of(k)[:1])
            return False

        for c in idle:
            driver = self.drivers[c]
            is_long = 3 * (driver.there - driver.seen) > 2 * int(self.scales["length"])
            if is_long and driver.target in self.there and driver.wakes > self.now:
                continue
            self.head_for(
                c, next((rank for level, rank in pairs_of(c) if alone or not is_claimed(c, level, rank)), None)
            )

    def head_for(self, c: int, rank: int | None) -> None:
        problem, driver, now = self.problem, self.drivers[c], self.now
        driver.heading = driver.place = self.place_of(driver)
        driver.seen, driver.target, driver.wakes = now, rank, NEVER
        if rank is None:
            driver.aim = None
            return
        position, kind = int(problem.slot[task := self.task[rank]]) * problem.pace, int(problem.kind[task])
        if position != driver.aim:
            driver.there = now + journey(problem, abs(position - driver.place)) * driver.is_placed
        if kind != driver.kind:
            driver.set_up = now + self.day.cranes[c].setup_for(problem, task)
        driver.aim, driver.kind, driver.heading = position, kind, position
        for other in self.around(c)[1:]:
            if self.drivers[other].is_busy and self.drivers[other].is_placed:
                limit = self.drivers[other].place + (c - other) * problem.spacing * problem.pace
                driver.heading = (max if other < c else min)(driver.heading, limit)
        if rank in self.there:
            driver.wakes = self.real_start(c, task)
        elif any(map(self.waiting, self.around(c))):
            due = int(problem.release[task])
            driver.wakes = max(now, due) + (max(now - due, int(self.scales["length"])) + 1) // 2

    def real_start(self, c: int, task: int) -> int:
        driver, stops = self.drivers[c], stops_of(self.problem, task, c)
        start = max(self.now, driver.there, driver.set_up, self.day.clear_from(c, stops[0].position))
        return around_breaks(self.problem, c, stops, start)

    def begin_break(self, c: int, _: int, end: int, position: int | None) -> None:
        driver = self.drivers[c]
        self.day.take_break()
        if not driver.is_busy:
            driver.blocks, driver.ends, driver.wakes = LONG_AGO, LONG_AGO, self.now
        driver.get_busy(
            self.place_of(driver) if position is None else position, driver.wakes, max(driver.ends, self.on_clock(end))
        )
        if position is not None:
            driver.blocks, driver.is_placed = driver.ends, True
        self.stirred.update(self.around(c))

    def wake(self, c: int) -> None:
        driver, now = self.drivers[c], self.now
        if driver.is_busy:
            if driver.task is not None:
                self.free_successors(driver.task)
            driver.task, driver.wakes = None, max(self.day.rests[c], self.day.cranes[c].latest[-1].end)
            if driver.wakes <= now:
                driver.is_busy, driver.seen = False, now
                self.stirred.update(self.around(c))
        elif (rank := driver.target) in self.there and self.real_start(c, self.task[rank]) == now:
            last = stops_of(self.problem, task := self.task[rank], c)[-1]
            driver.get_busy(last.position, self.day.begin(c, task, now), self.on_clock(now + last.end))
            driver.task, driver.blocks, driver.is_placed = task, driver.ends, True
            self.remove(rank)
            self.stirred.update(self.around(c))
        else:
            self.stirred.add(c)
