"""The dispatching decoder in plain Python: the twin of kernels/shift/dispatch.h. Places are positions, as there."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.arguments import Array
from ...model.cost import charges
from ...model.measures import FORMS
from ...model.problem import NO_KIND, NO_STAND, Problem
from ...native import C
from ...native.batch import Credit
from ...native.guide import UNABLE, decoder_guide
from .order import Stop, around_breaks, gap_between, stops_of

LONG_AGO = -(1 << 62)


@dataclass
class Crane:
    """Its latest stops, with times from 0; and for all earlier ones, one stop on either side that stands for them."""

    latest: list[Stop]
    highest: Stop
    lowest: Stop
    kind: int = NO_KIND  # of its last task

    def setup_for(self, problem: Problem, task: int) -> int:
        return int(problem.setups[self.kind, problem.kind[task]])

    def take(self, problem: Problem, stops: list[Stop]) -> None:
        """It moves at no more than full speed, so it left its farthest stops no later than its last one allows."""
        last, places = self.latest[-1], [stop.position for stop in self.latest]
        far = max(self.highest.position, *places), min(self.lowest.position, *places)
        self.highest, self.lowest = (
            Stop(at, 0, last.end - abs(at - last.position) * bool(problem.travel)) for at in far
        )
        self.latest = stops


def standing_cranes(problem: Problem) -> list[Crane]:
    stands = zip((problem.stand * problem.pace).tolist(), problem.stand_until.tolist(), strict=True)
    stops = [Stop(position, 0, LONG_AGO if until == NO_STAND else until) for position, until in stands]
    return [Crane([stop], stop, stop) for stop in stops]


def in_the_way(problem: Problem, cranes: list[Crane], c: int, position: int) -> list[tuple[int, int]]:
    """The end of each stop that one at `position` has to come after, and the gap."""
    return [
        (other.end, gap)
        for v, crane in enumerate(cranes)
        for other in (*crane.latest, *[crane.highest] * (v < c), *[crane.lowest] * (v > c))
        if (gap := gap_between(problem, c, position, v, other.position)) is not None
    ]


@dataclass
class Precedence:
    """Which tasks are free to go, and from when."""

    awaited: list[int]
    successors: list[list[int]] = field(default_factory=list)
    earliest: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> Precedence:
        awaited = np.bincount(problem.pairs[:, 1], minlength=problem.tasks).tolist()
        made = cls(awaited, [[] for _ in awaited], [0] * len(awaited))
        for before, after in problem.pairs.tolist():
            made.successors[before].append(after)
        return made

    def ended(self, task: int, end: int) -> None:
        for after in self.successors[task]:
            self.awaited[after] -= 1
            self.earliest[after] = max(self.earliest[after], end)


class Choice(NamedTuple):
    score: float
    task: int = -1
    start: int = 0


def decode(problem: Problem, levels: Sequence[int], named: Sequence[int]) -> tuple[list[int], list[int]]:
    """The crane of each task, and its start in ticks."""
    guide, cranes, precedence = decoder_guide(problem), standing_cranes(problem), Precedence.of(problem)
    zone = [own if crane < 0 else crane for own, crane in zip(guide.zone.tolist(), named, strict=True)]
    queues = [deque(task for task in guide.order.tolist() if zone[task] == c) for c in range(problem.cranes)]
    views = [[queue.popleft() if queue else -1 for _ in range(C.DECODER_VIEW)] for queue in queues]
    learnt: dict[tuple[int, int], int] = {}  # by task and crane: an exact start that was later than reckoned
    crane_of, start_of = [-1] * problem.tasks, [0] * problem.tasks

    def choose(c: int) -> Choice:
        best = Choice(float("inf"))
        for task in (task for own in (c + 1, c, c - 1) if 0 <= own < len(views) for task in views[own] if task >= 0):
            handicap = int(guide.handicaps[task, 1 + c - zone[task]])
            if handicap == UNABLE or precedence.awaited[task] or named[task] not in (-1, c):
                continue
            start = max(int(problem.release[task]), precedence.earliest[task], learnt.get((task, c), 0))
            start = max(start, cranes[c].latest[-1].end + cranes[c].setup_for(problem, task))
            position = int(problem.slot[task]) * problem.pace
            for v in range(max(c - 1, 0), min(c + 2, len(cranes))):
                if (gap := gap_between(problem, c, position, v, cranes[v].latest[-1].position)) is not None:
                    start = max(start, cranes[v].latest[-1].end + gap)
            score = start + handicap + (levels[task] * guide.nudge >> C.KEY_BITS)
            best = Choice(score, task, start) if score < best.score else best
        return best

    def try_to_start(c: int, task: int, reckoned: int) -> None:
        stops, start = stops_of(problem, task, c), max(reckoned, int(problem.ready_by_kind[c, problem.kind[task]]))
        for stop in stops:
            start = max(
                [start, *(end + gap - stop.begin for end, gap in in_the_way(problem, cranes, c, stop.position))]
            )
        learnt[task, c] = start = around_breaks(problem, c, stops, start)
        if start == reckoned:
            crane_of[task], start_of[task], view, queue = c, start, views[zone[task]], queues[zone[task]]
            cranes[c].take(problem, [stop._replace(end=start + stop.end) for stop in stops])
            cranes[c].kind = int(problem.kind[task])
            precedence.ended(task, start + stops[-1].end)
            view[view.index(task)] = queue.popleft() if queue else -1

    while -1 in crane_of:
        choices = [Choice(float("inf")), *map(choose, range(problem.cranes)), Choice(float("inf"))]
        for c, (below, own, above) in enumerate(zip(choices, choices[1:], choices[2:], strict=False)):
            if below.score > own.score <= above.score and crane_of[own.task] < 0:
                try_to_start(c, own.task, own.start)
    return crane_of, start_of


def credit(problem: Problem, crane: Sequence[int], start: Sequence[int], wanted: Credit) -> Array:
    times, costs = problem.times(np.array(crane), np.array(start)), np.zeros(problem.tasks, np.int64)
    sums = [name for name in problem.prices if not FORMS[name].is_largest]
    for name in sums or [name for name in problem.prices if FORMS[name].is_delay]:
        costs += problem.prices[name] * charges(name, problem.tariff, times)
    (np.add if sums else np.maximum).at(parts := np.zeros(wanted.costs.shape[1], np.int64), wanted.part_of, costs)
    return parts
