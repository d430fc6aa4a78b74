"""The decoding rule in plain Python. Every other path gives the same integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from ..model.instance import Instance, ticks_of


def going_order(instance: Instance, row: Sequence[int]) -> Iterator[int]:
    """The tasks of a row, each put off until its predecessors have gone."""
    place = {task: i for i, task in enumerate(row)}
    awaited, successors = dict.fromkeys(row, 0), {task: list[int]() for task in row}
    for before, after in instance.precedence.tolist():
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


def decode(instance: Instance, row: Sequence[int], assignment: Sequence[int] | None) -> tuple[list[int], list[int]]:
    """The crane of each task, and its start in ticks."""
    ticks, cranes, spacing = ticks_of(instance), instance.cranes, instance.spacing
    slots, durations, ready = instance.slots.tolist(), ticks.duration.tolist(), ticks.ready.tolist()
    predecessors = [list[int]() for _ in row]
    for before, after in instance.precedence.tolist():
        predecessors[after].append(before)

    free: list[int | None]
    if instance.crane_start is None:
        low, high = min(slots), max(slots)
        at = [low + (2 * k + 1) * (high - low) // (2 * cranes) for k in range(cranes)]
        free = [None] * cranes
    else:
        at, free = instance.crane_start.tolist(), list(ready)

    def reaches(c: int, slot: int) -> bool:
        rail = instance.rail
        return rail is None or rail[0] + spacing * c <= slot <= rail[1] - spacing * (cranes - 1 - c)

    def start_on(c: int, slot: int, floor: int) -> int:
        start = max(floor, ready[c])
        for v, end in enumerate(free):
            room, distance = spacing * abs(c - v), slot - at[v] if v < c else at[v] - slot
            if end is not None and (v == c or distance < max(room, 1)):
                start = max(start, end + ticks.travel * abs(room - distance))
        return start

    crane_of, start_of, last = [0] * len(row), [0] * len(row), 0
    for task in going_order(instance, row):
        slot = slots[task]
        floor = max(last, int(ticks.release[task]), *(start_of[i] + durations[i] for i in predecessors[task]))
        options = [c for c in range(cranes) if reaches(c, slot)] if assignment is None else [assignment[task]]
        last, _, crane = min((start_on(c, slot, floor), abs(at[c] - slot), c) for c in options)
        crane_of[task], start_of[task] = crane, last
        at[crane], free[crane] = slot, last + durations[task]
    return crane_of, start_of


def value(instance: Instance, objective: str, row: Sequence[int], assignment: Sequence[int] | None) -> int:
    ticks = ticks_of(instance)
    end = ticks.duration + decode(instance, row, assignment)[1]
    if objective == "makespan":
        return int(end.max())
    return int((ticks.weight * (end - ticks.on_time_end(objective)).clip(0)).sum())
