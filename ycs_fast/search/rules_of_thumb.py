"""What a planner would do by hand."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from ..backends.population import Stopped
from ..backends.timetables import Timetables
from ..model.arguments import Array
from ..model.problem import NO_STAND, Problem, Timing

HASTE = 3.0


def first_schedules(timetables: Timetables, stopped: Stopped) -> Iterator[Timing]:
    """The likeliest first. A stop cuts the list short, but not before first come, first served has had its turn."""
    problem = timetables.problem
    if not (problem.has_delays or problem.has_moves):
        yield equal_zones(timetables, mirrored=False)
        if not (problem.release.any() and problem.pricing.makespan):
            yield from () if stopped() else [equal_zones(timetables, mirrored=True)]
            if stopped() and problem.only_makespan:
                return
    yield first_come_first_served(timetables)
    zones = zones_of_equal_work(problem)
    yield timetables.queued(zones, HASTE)
    if problem.late_price.any() and not stopped():
        yield timetables.queued(zones, HASTE, by_due=True)
    if problem.has_moves and not (problem.has_delays or stopped()):
        yield nearest_first(timetables, zones)


def first_come_first_served(timetables: Timetables) -> Timing:
    """Each crane serves a zone of the same length, in order of arrival."""
    problem = timetables.problem
    return timetables.by_priority(np.argsort(problem.release, kind="stable"), _zones_of_equal_length(problem))


def nearest_first(timetables: Timetables, crane: Array) -> Timing:
    """In its zone, each crane takes the pick that is nearest to its last drop, however long it must wait for it."""
    problem = timetables.problem
    done_by, to_slot = np.empty(problem.tasks), problem.to_slot.tolist()
    for k, here in enumerate(problem.stand.tolist()):
        own = np.flatnonzero(crane == k)
        own = own[np.argsort(problem.slot[own], kind="stable")]
        tasks, picks, route = own.tolist(), problem.slot[own].tolist(), []
        while tasks:
            above = min(bisect_left(picks, here), len(picks) - 1)
            nearest = above - (above > 0 and here - picks[above - 1] < picks[above] - here)
            picks.pop(nearest)
            route.append(tasks.pop(nearest))
            here = to_slot[route[-1]]
        done_by[route] = np.cumsum(problem.length[route])
    return timetables.by_priority(np.argsort(done_by, kind="stable"), crane)


def _zones_of_equal_length(problem: Problem) -> Array:
    middle = problem.slot + problem.to_slot
    lowest = middle.min()
    return problem.nearest_able((middle - lowest) * problem.cranes // (middle.max() - lowest + 2))


def zones_of_equal_work(problem: Problem) -> Array:
    return problem.nearest_able(shares_of_work(problem, np.arange(problem.tasks)))


def shares_of_work(problem: Problem, tasks: Array) -> Array:
    """The crane of each, if the cranes share them evenly by position."""
    middles, place = np.unique(problem.slot[tasks] + problem.to_slot[tasks], return_inverse=True)
    work = np.bincount(place, problem.length[tasks] + problem.typical_length / 4, len(middles))
    total = np.cumsum(work)
    return ((total - work / 2) * problem.cranes // total[-1]).astype(np.int64)[place]


def equal_zones(timetables: Timetables, mirrored: bool) -> Timing:
    """The best cut of the block into one stretch a crane, all worked the same way."""
    problem, side = timetables.problem, -1 if mirrored else 1
    # Where two cranes share a slot, the one ahead is there first, so it must have the predecessors.
    backwards = timetables.routes[not mirrored][::-1]
    slots, length = side * problem.slot[backwards], problem.length[backwards]
    end = np.cumsum(length) + problem.travel * (slots - slots[0])  # if one crane did it all
    start, cranes = end - length, list(range(problem.cranes))[::side]

    def cut(makespan: int) -> list[int]:
        """Where each zone ends."""
        lasts, first = [], 0
        for k in cranes:
            here = min(first, problem.tasks - 1)
            way = 0 if problem.stand_until[k] == NO_STAND else abs(int(slots[here] - side * problem.stand[k]))
            shift = int(problem.ready[k]) + problem.travel * way - int(start[here])
            lasts.append(first := max(first, int(end.searchsorted(makespan - shift, "right"))))
        return lasts

    low, high = int(length.sum()) // problem.cranes, problem.ticks.horizon
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if cut(middle)[-1] == problem.tasks else (middle + 1, high)
    crane = np.empty(problem.tasks, np.int64)
    crane[backwards] = np.array(cranes)[np.searchsorted(cut(high)[:-1], np.arange(problem.tasks), "right")]
    return timetables.swept(problem.nearest_able(crane), mirrored)
