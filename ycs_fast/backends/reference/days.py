"""One real day in plain Python: the twin of kernels/shift/follow.h and rules.h. Each fills a row of a record."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from ...model.precedence import predecessors_first
from ...model.problem import Problem
from ...native import C
from ...native.batch import ABSENT, Real, Record
from ...native.guide import rule_guide
from .dispatch import LONG_AGO, Precedence, in_the_way, standing_cranes
from .order import Stop, around_breaks, gap_between, journey, stops_of


class PlannedStop(NamedTuple):
    """A stop of a plan, or a break. Steps are the tasks, and then the breaks."""

    begin: int
    end: int
    rank: int
    is_drop: bool
    step: int
    crane: int
    position: int | None


def _visits(problem: Problem, crane: Sequence[int], start: Sequence[int], by_task: bool) -> list[PlannedStop]:
    count, ends = len(problem.fixed), problem.length_on(np.array(crane)) + start
    found = [
        PlannedStop(begin, end, f - count, False, problem.tasks + f, k, at)
        for f, (k, begin, end, at) in enumerate(problem.fixed)
    ]
    for rank, task in enumerate(predecessors_first(np.lexsort((ends, np.array(start))), problem.pairs).tolist()):
        for is_drop, stop in enumerate(stops_of(problem, task, crane[task])):
            span = (start[task], ends[task]) if by_task else (start[task] + stop.begin, start[task] + stop.end)
            found.append(PlannedStop(*span, rank, bool(is_drop), task, crane[task], stop.position))
    return sorted(found)


def _gap(problem: Problem, visit: PlannedStop, earlier: PlannedStop) -> int | None:
    """None if it need not wait for the other."""
    if visit.step == earlier.step or (visit.is_drop and visit.crane == earlier.crane):
        return None
    if visit.position is None or earlier.position is None:
        return 0 if visit.crane == earlier.crane and min(visit.step, earlier.step) < problem.tasks else None
    return gap_between(problem, visit.crane, visit.position, earlier.crane, earlier.position)


def real_times_on(problem: Problem, day: Real, task: int, crane: int) -> tuple[int, int]:
    """From the start to the end of the pick, and to the end. A truck that stays away has only the carry."""
    pick, length, carry, slower_by = day.pick[task], day.length[task], int(problem.carry[task]), problem.ticks.slower_by
    if length == ABSENT:
        return 0, carry
    return int(pick + slower_by(crane, pick)), int(length + slower_by(crane, length - carry))


def follow(problem: Problem, crane: Sequence[int], start: Sequence[int], day: Real, out: Record) -> None:
    """Each stop waits for all that come before it in the plan and conflict with it."""
    for by_task in (False, True):
        visits = _visits(problem, crane, start, by_task)
        links = {
            visit: [(other, gap) for other in visits[:i] if (gap := _gap(problem, visit, other)) is not None]
            for i, visit in enumerate(visits)
        }
        steps: TopologicalSorter[int] = TopologicalSorter()
        for visit, earlier in links.items():
            steps.add(visit.step, *(other.step for other, _ in earlier))
        for before, after in problem.pairs.tolist():
            steps.add(after, before)
        try:
            order = list(steps.static_order())
        except CycleError:  # stops of no length may wait in a ring, and whole tasks never do
            continue
        break
    stands, end, pick_end = standing_cranes(problem), dict[int, int](), dict[int, int]()
    last_tasks: dict[int, int] = {}  # by crane

    def clear_from(visit: PlannedStop) -> int:
        times = [
            gap + (end if other.is_drop or other.position is None or visit.position is None else pick_end)[other.step]
            for other, gap in links[visit]
        ]
        if visit.step < problem.tasks:
            times += [until + gap for until, gap in in_the_way(problem, stands, visit.crane, visit.position or 0)]
        return max(times, default=LONG_AGO)

    for step in order:
        first, *drop = sorted((visit for visit in visits if visit.step == step), key=lambda visit: visit.is_drop)
        if step >= problem.tasks:
            out.breaks[step - problem.tasks] = begin = max(first.begin, clear_from(first))
            end[step] = pick_end[step] = begin + first.end - first.begin
            continue
        awaited = [end[before] for before, after in problem.pairs.tolist() if after == step]
        begin = max(day.arrival[step], int(problem.ready[crane[step]]), clear_from(first), *awaited)
        is_absent, (pick, length) = day.length[step] == ABSENT, real_times_on(problem, day, step, crane[step])
        if not is_absent and (last := last_tasks.get(crane[step])) is not None:
            begin = max(begin, end[last] + int(problem.setups[problem.kind[last], problem.kind[step]]))
        picked, lead = begin + pick, int(problem.drop[step] - problem.pick[step])
        hold = max(0, clear_from(drop[0]) - lead - picked) if drop else 0
        end[step], pick_end[step] = begin + hold + length, picked + hold
        if not is_absent:
            last_tasks[crane[step]] = step
            out.crane[step], out.start[step], out.hold[step] = crane[step], begin, hold


class PlayedDay:
    """A day as far as its tasks and breaks have begun."""

    def __init__(self, problem: Problem, real: Real, out: Record) -> None:
        self.problem, self.real, self.out = problem, real, out
        self.cranes, self.precedence = standing_cranes(problem), Precedence.of(problem)
        self.rests, self.worked, self.taken = problem.ready.tolist(), [0] * problem.cranes, 0

    def clear_from(self, c: int, position: int, *, moving: bool = True) -> int:
        others = in_the_way(self.problem, self.cranes, c, position)
        return max((end + gap * moving for end, gap in others), default=LONG_AGO)

    def earliest(self, c: int, task: int) -> int:
        position = int(self.problem.slot[task]) * self.problem.pace
        set_up = self.worked[c] + self.cranes[c].setup_for(self.problem, task)
        return max(self.rests[c], set_up, self.precedence.earliest[task], self.clear_from(c, position))

    def startable(self, c: int, task: int, there: set[int]) -> int | None:
        """From when; or None while its truck or a predecessor is awaited."""
        return self.earliest(c, task) if task in there and not self.precedence.awaited[task] else None

    def take_break(self) -> None:
        """It begins once all that was begun before it is out of its way, and keeps its length."""
        c, planned, until, position = self.problem.fixed[self.taken]
        start, crane = max(planned, self.worked[c]), self.cranes[c]
        if position is not None:
            # It may be taken at the stand, before the crane is ready.
            own, last = crane.latest, crane.latest[-1]
            at_stand = last.position == position and last.end == self.problem.stand_until[c]
            crane.latest = [last._replace(end=LONG_AGO)] if at_stand else own
            start, crane.latest = max(start, self.clear_from(c, position)), own
            crane.take(self.problem, [Stop(position, 0, max(last.end, start + until - planned))])
        self.out.breaks[self.taken], self.rests[c] = start, max(self.rests[c], start + until - planned)
        self.taken += 1

    def begin(self, c: int, task: int, start: int) -> int:
        """Returns its end."""
        stops, (pick, length) = stops_of(self.problem, task, c), real_times_on(self.problem, self.real, task, c)
        end, hold = self.occupy(c, stops, int(self.problem.kind[task]), start, pick, length)
        self.out.crane[task], self.out.start[task], self.out.hold[task] = c, start, hold
        self.precedence.ended(task, end)
        return end

    def occupy(self, c: int, stops: list[Stop], kind: int, start: int, pick: int, length: int) -> tuple[int, int]:
        """Returns the end and the hold: a loaded crane leaves its pick only when all that is in its way has ended."""
        picked = leaves = start + pick
        self.cranes[c].kind = kind
        for drop in stops[1:]:
            clear = self.clear_from(c, drop.position) - (drop.begin - stops[0].end)
            leaves = max(picked, self.clear_from(c, drop.position, moving=False), clear)
        self.worked[c] = end = start + length + leaves - picked
        ends = (leaves, end)[-len(stops) :]
        self.cranes[c].take(self.problem, [stop._replace(end=until) for stop, until in zip(stops, ends, strict=True)])
        return end, leaves - picked


def play_rule(problem: Problem, policy: int, queue: Sequence[int], real: Real, out: Record) -> None:
    """Again and again, the crane that is first to have a task waiting sets out for one."""
    zone, day, floor = rule_guide(problem).zone, PlayedDay(problem, real, out), list(real.arrival)
    left = [[task for task in queue if zone[task] == c] for c in range(problem.cranes)]

    def waiting_for(c: int) -> dict[int, int]:
        in_view = (task for task in left[c][: C.RULE_VIEW] if not day.precedence.awaited[task])
        return {task: max(floor[task], day.precedence.earliest[task]) for task in in_view}

    while any(left) or day.taken < len(problem.fixed):
        turns = [
            (max(min(known.values()), day.cranes[c].latest[-1].end, day.rests[c]), c)
            for c in range(problem.cranes)
            if (known := waiting_for(c))
        ]
        if day.taken < len(problem.fixed) and (not turns or problem.fixed[day.taken].start <= min(turns)[0]):
            day.take_break()
            continue
        now, c = min(turns)
        last, day.rests[c] = day.cranes[c].latest[-1], now
        _, task = min(
            (since if policy == C.FIRST_COME else abs(problem.slot[task] * problem.pace - last.position), task)
            for task, since in waiting_for(c).items()
            if since <= now
        )
        stops = stops_of(problem, task, c)
        way = journey(problem, abs(last.position - stops[0].position)) * (last.end > LONG_AGO)
        there = now + max(way, day.cranes[c].setup_for(problem, task))
        if real.length[task] == ABSENT:
            day.precedence.ended(task, now)
        elif (clear := around_breaks(problem, c, stops, there)) > there:
            floor[task] = clear
            continue
        else:
            day.begin(c, task, max(there, day.clear_from(c, stops[0].position)))
        left[c].remove(task)
