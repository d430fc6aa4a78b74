"""Real days under a dispatcher, which is told each event when it happens and is then asked again."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..backends.reference.days import PlayedDay
from ..live.dispatcher import Dispatcher
from ..model.days import Uncertainty
from ..model.objective import Objective
from ..model.rule import Rule
from ..native.batch import ABSENT, Real, Record
from ..threads import spread
from .stage import Stage

PATIENCE = 0.25  # in typical lengths: how soon it is asked again while a truck that it expected stays away
ARRIVED, GIVEN_UP, FINISHED = range(3)


def play_live(stage: Stage, objective: Objective, threads: int, rule: Rule | None = None) -> Record:
    record = stage.blank_record(len(stage.real.arrival))
    nameless = stage.instance.replace(names=None, details=None)

    def play(day: int) -> None:
        real, out = Real(*(times[day].tolist() for times in stage.real)), Record(*(each[day] for each in record))
        live = Dispatcher(nameless, objective=objective, threads=1, rule=rule)
        play_day(PlayedDay(stage.announced, real, out), live, Learner(stage, live).learn)

    spread(play, range(len(record.crane)), threads)
    return record


class Learner:
    """Nobody tells the dispatcher how far times are off: it goes by the day so far."""

    def __init__(self, stage: Stage, live: Dispatcher) -> None:
        self.problem = stage.announced
        self.futures = live._shift.foresight.futures
        self.squares = [0.0, 0.0]
        self.counts = [0, 0]

    def learn(self, kind: int, task: int, ticks: int) -> None:
        """From an arrival, or from the length of a lift."""
        problem, which = self.problem, int(kind == FINISHED)
        off = (
            ticks / max(problem.length[task], 1) - 1 if which else (ticks - problem.release[task]) / problem.ticks.scale
        )
        self.squares[which] += float(off) ** 2
        self.counts[which] += 1
        # What is far off is seen last, so the first few count for more.
        counts = np.maximum(self.counts, 1)
        self.futures.spread = Uncertainty(*(np.sqrt(self.squares / counts) * (1 + 2 / counts)).tolist())


def play_day(day: PlayedDay, live: Any, learn: Callable[[int, int, int], None]) -> None:
    """`live` has a dispatcher's methods. A crane starts its next order as soon as that is really possible."""
    problem, real, scale = day.problem, day.real, day.problem.ticks.scale
    there = {
        task
        for task in range(problem.tasks)
        if not problem.release[task] and not real.arrival[task] and real.length[task] != ABSENT
    }
    events = [
        (real.arrival[task], GIVEN_UP if real.length[task] == ABSENT else ARRIVED, task)
        for task in range(problem.tasks)
        if task not in there
    ]
    heapq.heapify(events)
    for _, _, task in events:
        if not problem.release[task]:  # it was to be there from the start
            live.change(task, 0, release=1 / scale)
    left, now, heads, asks = problem.tasks, 0, dict[int, tuple[int, int]](), 0

    def report(kind: int, task: int) -> None:
        (live.arrived, live.cancel, live.finished)[kind](task, now / scale)
        if kind == ARRIVED:
            there.add(task)
        elif kind == GIVEN_UP:
            day.precedence.ended(task, now)
        if kind != GIVEN_UP and task < problem.tasks:
            learn(kind, task, now if kind == ARRIVED else real.length[task])

    while left:
        while day.taken < len(problem.fixed) and problem.fixed[day.taken].start <= now:
            day.take_break()
        while events and events[0][0] <= now:
            left, asks = left - (events[0][1] != ARRIVED and events[0][2] < problem.tasks), now
            report(*heapq.heappop(events)[1:])
        if asks <= now:
            orders, asks = reversed(live.orders(now / scale)), 1 << 62
            heads = {order.crane: (math.ceil(order.start * scale - 1e-6), order._index) for order in orders}
        wakes = [events[0][0] if events else asks, *(fixed.start for fixed in problem.fixed[day.taken : day.taken + 1])]
        for c, (planned, task) in sorted(heads.items(), key=lambda head: head[1][0]):
            possible = day.startable(c, task, there)
            if possible is not None and max(planned, possible) <= now:
                heapq.heappush(events, (day.begin(c, task, now), FINISHED, task))
                live.started(task, c, now / scale)
                wakes.append(events[0][0])
                del heads[c]
            elif planned > now:
                wakes.append(planned)
            else:
                asks = min(asks, now + math.ceil(PATIENCE * problem.typical_length))
                wakes += [] if possible is None else [possible]
        now = min(*wakes, asks)
        if left and now >= 1 << 62:
            raise RuntimeError("a fault in ycs_fast left tasks without orders")
    while day.taken < len(problem.fixed):
        day.take_break()
