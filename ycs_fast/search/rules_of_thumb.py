"""What a planner would do by hand."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..backends.population import Stopped
from ..bounds.travel import least_cover
from ..model.arguments import Array
from ..model.precedence import predecessors_first
from ..model.problem import Timing
from ..native.batch import DECODERS, is_playable
from ..native.guide import rule_guide
from ..native.rows import NEUTRAL_LEVEL
from ..native.timetables import Timetables
from . import tuning
from .passes import equal_zones
from .steering import deadlines_alone, steering_for


def first_schedules(timetables: Timetables, stopped: Stopped) -> Iterator[Timing]:
    """A stop cuts the list short, but not before first come, first served has had its turn."""
    yield first_come_first_served(timetables)
    for rule in _rules_for(timetables):
        if stopped():
            return
        yield rule()


def _rules_for(timetables: Timetables) -> Iterator[Callable[[], Timing]]:
    problem = timetables.problem
    zones, steering = rule_guide(problem).zone, steering_for(problem).around(problem.typical_length)
    for mirrored in () if problem.has_delays or problem.has_moves else (False, True):
        yield partial(equal_zones, timetables, mirrored)
        if problem.has_setups:
            yield partial(equal_zones, timetables, mirrored, by_kind=True)
        yield partial(timetables.swept, zones, mirrored)
    for by_due in (False, True)[: 1 + steering.late_price.any()]:
        yield partial(timetables.queued, steering.by_task, zones, tuning.WAY_FACTOR, by_due=by_due)
    if problem.overrun_price:
        yield partial(timetables.queued, deadlines_alone(problem).by_task, zones, tuning.WAY_FACTOR, by_due=True)
    if is_playable(problem) and problem.is_known_to(DECODERS["dispatch"]):
        yield partial(timetables.dispatched, np.full(problem.tasks, NEUTRAL_LEVEL, np.uint16))
    if problem.pricing.travel and not problem.has_moves:
        yield partial(shortest_ways, timetables)
    if problem.has_moves and not problem.has_delays:
        nearest_stand = np.abs(problem.slot[:, None] - problem.stand).argmin(axis=1)
        for crane in (zones, nearest_stand, np.full(problem.tasks, problem.cranes // 2))[
            : 3 if problem.pricing.travel else 1
        ]:
            yield partial(nearest_first, timetables, problem.nearest_able(crane))


def first_come_first_served(timetables: Timetables) -> Timing:
    """In zones that share out the work of the cranes on duty.

    Tasks that are there together go by deadline, by due time where lateness counts, and then by slot.
    """
    problem, guide = timetables.problem, rule_guide(timetables.problem)

    def served() -> Timing:
        due = np.where(problem.late_price > 0, problem.due, problem.ticks.horizon)
        order = guide.order[np.lexsort((np.minimum(due, problem.deadline)[guide.order], guide.turn))]
        # At a border the crane that gets there first goes first, or one long queue would hold up all its neighbours.
        return timetables.spliced(predecessors_first(order, problem.pairs), guide.zone, np.arange(problem.cranes))

    return problem.kept("first come", served)


def shortest_ways(timetables: Timetables) -> Timing:
    """Each crane has one stretch of the rail, goes to its nearer end, and sweeps it."""
    problem = timetables.problem
    crane = problem.nearest_able(least_cover(problem)[1])
    low, high = np.full(problem.cranes, problem.slot.max()), np.full(problem.cranes, problem.slot.min())
    np.minimum.at(low, crane, problem.slot)
    np.maximum.at(high, crane, problem.slot)
    upwards = np.abs(problem.stand - low) <= np.abs(problem.stand - high)
    progress = np.where(upwards[crane], problem.slot - low[crane], high[crane] - problem.slot)
    return timetables.by_priority(np.lexsort((problem.release, progress)), crane)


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
