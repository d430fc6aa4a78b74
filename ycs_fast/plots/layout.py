"""What the pictures and the page draw alike."""

from __future__ import annotations

import numpy as np

from ..model.arguments import Array
from ..model.schedule import Schedule
from ..model.stops import stops_of
from ..model.timed import setup_times

COLOURS = ("#1f77b4", "#e8720c", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#d65fb3", "#6b6b6b", "#9a9b12", "#109fae")
TASKS_IN_VIEW = 25  # for each crane: so many leave room for their names

Window = tuple[float, float]


def colours_of(cranes: Array) -> list[str]:
    return [COLOURS[k % len(COLOURS)] for k in cranes.tolist()]


def labels_of(schedule: Schedule) -> list[str]:
    instance = schedule.instance
    return [(instance.names and instance.names[task]) or str(slot) for task, slot in enumerate(instance.slots.tolist())]


def task_stops(schedule: Schedule) -> tuple[Array, Array, Array, Array]:
    """The task, slot, start and end of each pick and drop, or of a whole task that is done in one place."""
    stops = stops_of(schedule.instance, schedule.crane, schedule.start)
    stops = stops.taken(stops.owner < schedule.instance.tasks)
    return stops.owner, stops.slot, stops.start, stops.end


def setup_spans(schedule: Schedule) -> tuple[Array, Array, Array]:
    """The crane, start and end of each set-up, as late as it can be."""
    tasks = np.flatnonzero(times := setup_times(schedule))
    return schedule.crane[tasks], (schedule.start - times)[tasks], schedule.start[tasks]


def close_up(schedule: Schedule) -> Window:
    """The whole schedule, or else as much as can be read of its beginning, or from just before it was planned."""
    first, finish = float(schedule.start.min()), float(schedule.makespan) or 1.0
    first = first if first > finish / 2 else 0.0  # Unix times begin long after 0
    busiest = np.sort(schedule.end[schedule.crane == np.bincount(schedule.crane).argmax()])
    if (now := now_of(schedule)) is not None and len(busiest) > 1.6 * TASKS_IN_VIEW:
        past = max(0, int(busiest.searchsorted(now)) - TASKS_IN_VIEW // 4)
        first, busiest = min(float(busiest[past]), now) if past else first, busiest[past:]
    last = float(busiest[TASKS_IN_VIEW]) if len(busiest) > 1.6 * TASKS_IN_VIEW else first + 1.01 * (finish - first)
    return first, last if last > first else first + 1


def now_of(schedule: Schedule) -> float | None:
    """When a plan was made, if that was in mid-shift."""
    times = [] if schedule.stands is None else schedule.stands[:, 0].tolist()
    return min((time for time in times if time == time), default=None)
