"""The decoding rule in plain Python. Every other path gives the same integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from ...model.problem import NO_KIND, NO_STAND, Problem


class Stop(NamedTuple):
    position: int
    begin: int
    end: int


def going_order(problem: Problem, row: Sequence[int]) -> Iterator[int]:
    """The tasks of a row, each put off until its predecessors have gone."""
    place = {task: i for i, task in enumerate(row)}
    awaited, successors = dict.fromkeys(row, 0), {task: list[int]() for task in row}
    for before, after in problem.pairs.tolist():
        awaited[after] += 1
        successors[before].append(after)
    free = [place[task] for task in row if not awaited[task]]
    while free:
        task = row[heappop(free)]
        yield task
        for after in successors[task]:
            awaited[after] -= 1
            if not awaited[after]:
                heappush(free, place[after])


def journey(problem: Problem, positions: int) -> int:
    return positions + problem.ticks.overhead if problem.travel and positions else 0


def stops_of(problem: Problem, task: int, crane: int) -> list[Stop]:
    """With times from the task's start."""
    return [Stop(slot * problem.pace, begin, end) for slot, begin, end in problem.stops_on(task, crane)]


def gap_between(problem: Problem, crane: int, position: int, other_crane: int, other_position: int) -> int | None:
    """None for two stops that do not conflict."""
    room = problem.spacing * problem.pace * abs(crane - other_crane)
    distance = position - other_position if other_crane < crane else other_position - position
    if crane == other_crane or distance < max(room, 1):
        return journey(problem, abs(room - distance))
    return None


def around_breaks(problem: Problem, crane: int, stops: list[Stop], start: int) -> int:
    forbidden = []
    for fixed in problem.fixed:
        if fixed.crane == crane:
            forbidden.append((fixed.start - stops[-1].end, fixed.end))
        for stop in stops if fixed.position is not None else ():
            if (gap := gap_between(problem, crane, stop.position, fixed.crane, fixed.position or 0)) is not None:
                forbidden.append((fixed.start - gap - stop.end, fixed.end + gap - stop.begin))
    for after, until in sorted(forbidden):
        start = until if after < start < until else start
    return start


def decode(problem: Problem, row: Sequence[int], assignment: Sequence[int]) -> tuple[list[int], list[int]]:
    """The crane of each task, and its start in ticks."""
    pace, kinds, last_kind = problem.pace, problem.kind.tolist(), [NO_KIND] * problem.cranes
    predecessors = [list[int]() for _ in row]
    for before, after in problem.pairs.tolist():
        predecessors[after].append(before)
    at, stand_until = (problem.stand * pace).tolist(), problem.stand_until.tolist()
    latest = [[] if until == NO_STAND else [Stop(at[k], 0, until)] for k, until in enumerate(stand_until)]

    def start_on(c: int, task: int, floor: int) -> int:
        stops, start = stops_of(problem, task, c), max(floor, int(problem.ready_by_kind[c, kinds[task]]))
        if last_kind[c] != NO_KIND:
            start = max(start, latest[c][-1].end + int(problem.setups[last_kind[c], kinds[task]]))
        for v, others in enumerate(latest):
            for other in others:
                for stop in stops:
                    if (gap := gap_between(problem, c, stop.position, v, other.position)) is not None:
                        start = max(start, other.end + gap - stop.begin)
        return around_breaks(problem, c, stops, start)

    crane_of, start_of, end_of, last = [0] * len(row), [0] * len(row), [0] * len(row), 0
    for task in going_order(problem, row):
        floor = max(last, int(problem.release[task]), *(end_of[i] for i in predecessors[task]))
        able = [c for c in range(problem.cranes) if int(problem.able[task]) >> c & 1]
        options = able if assignment[task] < 0 else [assignment[task]]
        last, _, crane = min(
            (start_on(c, task, floor), abs(at[c] - int(problem.slot[task]) * pace), c) for c in options
        )
        stops, last_kind[crane] = stops_of(problem, task, crane), kinds[task]
        crane_of[task], start_of[task], end_of[task] = crane, last, last + stops[-1].end
        at[crane], latest[crane] = stops[-1].position, [stop._replace(end=last + stop.end) for stop in stops]
    return crane_of, start_of
