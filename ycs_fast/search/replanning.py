"""Planning again: what a plan has settled by now, and the problem that is left."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Array, Number, shown
from ..model.breaks import Parking, first_clash, parked
from ..model.calendar import times_on
from ..model.check import impossibilities
from ..model.instance import Instance, crane_name, label, some_tasks, ticks_of
from ..model.objective import Objective
from ..model.paths import crane_halts
from ..model.precedence import find_cycle
from ..model.problem import BY_TASK, NO_STAND, Fixed, Past, Problem, Timing, for_a_search, whole_problem
from ..model.result import StopReason
from ..model.schedule import Schedule
from ..model.text import time_text
from ..model.ticks import scaled, ticks_for
from .run import Run

UNMATCHED = -1


class Journey(NamedTuple):
    """That a crane is on. With an overhead it cannot stop on the spot, so it goes on to where it was to halt."""

    origin: float
    left: Number
    arrives: Number


class Settled(NamedTuple):
    """What no plan can change any more, whether it comes from an earlier plan or from reports."""

    now: Number
    begun: Array  # by task
    crane: Array
    start: Array
    places: list[float | None]  # by crane
    down: Mapping[int, Number] = {}  # until when each broken crane stays in its place
    promised: Sequence[Sequence[int]] = ()  # by crane: the tasks that it does next
    is_real: bool = False  # a past that really happened need not keep the model's rules
    journeys: Mapping[int, Journey] = {}  # by crane; its place is then where it arrives


def matched_tasks(instance: Instance, plan: Schedule) -> Array:
    """For each task its index in the plan, or UNMATCHED. Without names on both sides, tasks are matched by index."""
    earlier = plan.instance
    if not (instance.names and earlier.names):
        index = np.arange(instance.tasks)
        return np.where(index < earlier.tasks, index, UNMATCHED)
    if instance.names == earlier.names:
        return np.arange(instance.tasks)
    # A container may be handled twice, so tasks of one name pair up by slot as far as they can, and then in order.
    matches, left = np.full(instance.tasks, UNMATCHED), set(range(earlier.tasks))
    for by_slot in (True, False):
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for task in sorted(left):
            waiting[earlier.names[task], by_slot and int(earlier.slots[task])].append(task)
        for task in np.flatnonzero(matches == UNMATCHED).tolist():
            name = instance.names[task]
            if (name or by_slot) and (same := waiting.get((name, by_slot and int(instance.slots[task])))):
                matches[task] = same.popleft()
                left.remove(matches[task])
    return matches


def problem_from(instance: Instance, objective: Objective, plan: Schedule, now: Number) -> Problem:
    if plan.instance.cranes != instance.cranes:
        raise ValueError(
            f"with now, the plan must have the instance's {instance.cranes} cranes, not {plan.instance.cranes}"
        )
    matches = matched_tasks(instance, plan)
    if not (instance.names and plan.instance.names) and plan.instance.tasks > instance.tasks:
        raise ValueError(
            "tasks were dropped since the plan was made, and only names can tell which; give the tasks names"
        )
    crane, start = plan.crane[matches], times_on(instance.clock, plan.instance.clock, plan.start)[matches]
    begun = (matches != UNMATCHED) & (start < now)
    _check_past(instance, crane, start, begun, now)
    now, start = max(now, 0), np.where(begun, start, 0)
    then = times_on(plan.instance.clock, instance.clock, np.array([now]))[0]
    places, journeys = _whereabouts(instance, plan, then)
    _check_breaks_in_reach(instance, places, journeys, now)
    return problem_after(instance, objective, Settled(now, begun, crane, start, list(places), journeys=journeys))


def problem_after(instance: Instance, objective: Objective, settled: Settled) -> Problem:
    given, start = ticks_of(instance).given, np.where(settled.begun, settled.start, 0)
    # A crane may have gone beyond all that the list now names.
    places = [*settled.places, *(journey.origin for journey in settled.journeys.values())]
    beyond = max((abs(place - int(instance.slots[0])) for place in places if place is not None), default=0)
    on_the_way = (time for journey in settled.journeys.values() for time in (journey.left, journey.arrives))
    others = np.append(start, [settled.now, *settled.down.values(), *on_the_way])
    ticks = ticks_for(given._replace(others=others, width=given.width + math.ceil(beyond)))
    return _rest_of(for_a_search(whole_problem(instance, ticks, objective)), settled._replace(start=start))


def _whereabouts(instance: Instance, plan: Schedule, then: float) -> tuple[list[float], dict[int, Journey]]:
    """Of each crane, at a time on the plan's clock."""
    if not plan.instance.travel_overhead:
        return [float(np.interp(then, *path.T)) for path in plan.paths()], {}
    places, journeys = [], {}
    for k, halts in enumerate(crane_halts(plan.instance, plan.crane, plan.start, plan.stands)):
        coming = int(halts[:, 2].searchsorted(then))
        (origin, _, left), (place, arrives, _) = halts[[max(coming - 1, 0), coming]].tolist()
        places.append(place)
        if coming and arrives > then:
            journeys[k] = Journey(origin, *times_on(instance.clock, plan.instance.clock, np.array([left, arrives])))
    return places, journeys


def _check_past(instance: Instance, crane: Array, start: Array, begun: Array, now: Number) -> None:
    def refusal(fault: object) -> ValueError:
        advice = "report what really happened to a Dispatcher (--done)"
        return ValueError(
            f"what began before {time_text(instance, now)} cannot stay as it is in this list: {fault}; {advice}"
        )

    before, after = instance.precedence.T
    for i, j in instance.precedence[begun[after] & ~begun[before]][:1].tolist():
        raise refusal(f"{label(instance, j)} has begun, but its predecessor {label(instance, i)} has not")
    if begun.any():
        names = [(instance.names and instance.names[task]) or f"task {task + 1}" for task in range(instance.tasks)]
        past = some_tasks(instance, np.flatnonzero(begun), names=names)
        for violation in impossibilities(past, crane[begun], start[begun])[:1]:
            raise refusal(violation)


def _check_breaks_in_reach(
    instance: Instance, places: list[float], journeys: Mapping[int, Journey], now: Number
) -> None:
    coming = [
        Parking(
            f"breaks[{i}] of crane {crane_name(instance, k)}, at slot {slot} from {time_text(instance, start)},",
            k,
            start,
            end,
            slot,
        )
        for i, k, start, end, slot in parked(instance.breaks)
        if start >= now
    ]
    here = [
        Parking(f"crane {crane_name(instance, k)} is at slot {place:.4g}", k, -np.inf, now - 1e-9 * now, place)
        for k, place in enumerate(places)
    ]
    for k, (_, _, arrives) in journeys.items():
        here[k] = Parking(
            f"crane {crane_name(instance, k)} is on its way to slot {places[k]:.4g}", k, arrives, arrives, places[k]
        )
    if instance.travel_time and (clash := first_clash(coming, here, instance)):
        raise ValueError(f"{clash[0].name} cannot be reached in time: at {time_text(instance, now)}, {clash[1].name}")


def _rest_of(whole: Problem, settled: Settled) -> Problem:
    """The tasks that have not begun. Each crane stands at its last stop, and all that it still holds up is fixed."""
    begun, scale, reach = settled.begun, whole.ticks.scale, whole.longest_gap
    start, now = scaled(settled.start, scale), int(scaled(np.array([settled.now]), scale)[0])
    crane = np.where(begun, settled.crane, 0)
    end, pace, ready, last = start + whole.length_on(crane), whole.pace, whole.ready.copy(), dict[int, int]()
    longer_pick = whole.ticks.slower_by(crane, whole.pick)
    picked, dropping = start + whole.pick + longer_pick, start + whole.drop + longer_pick
    stand, stand_until, fixed = whole.stand.copy(), whole.stand_until.copy(), list(whole.fixed)
    order = np.lexsort((whole.tie_rank, end, start))
    for task in order[begun[order]].tolist():
        k = int(settled.crane[task])
        stand[k], stand_until[k], last[k] = whole.to_slot[task], end[task], task
        if end[task] > now and whole.slot[task] != whole.to_slot[task]:
            fixed.append(Fixed(k, -1, int(picked[task]), int(whole.slot[task]) * pace))
    for k, place in enumerate(settled.places):
        if place is not None and k in settled.down:
            until = int(scaled(np.array([settled.down[k]]), scale)[0])
            fixed += [Fixed(k, -1, until, position) for position in {math.floor(place * pace), math.ceil(place * pace)}]
        elif place is not None and (journey := settled.journeys.get(k)):
            left, arrives = scaled(np.array([journey.left, journey.arrives]), scale).tolist()
            fixed += Fixed(k, -1, left, round(journey.origin * pace)), Fixed(k, arrives, arrives, round(place * pace))
            fixed.append(Fixed(k, -1, arrives, None))
        elif place is not None and whole.travel:
            position = round(place * pace)
            fixed.append(Fixed(k, -1, now + (abs(position - place * pace) > 1e-6), position))
    mark = stand.tolist(), _still_felt(fixed, now - reach)
    for k, task in last.items():
        # Until a loaded crane gets to its drop, others may work there. Only travel counts from that place.
        if (drops := int(dropping[task])) > now and whole.slot[task] != whole.to_slot[task]:
            fixed.append(Fixed(k, drops, int(end[task]), int(whole.to_slot[task]) * pace))
            ready[k], stand_until[k] = max(ready[k], end[task]), NO_STAND - 1 - reach
    places = [[np.nan, np.nan] if place is None else [settled.now, place] for place in settled.places]
    for k, journey in settled.journeys.items():
        places[k][0] = journey.arrives
    past = Past(np.flatnonzero(~begun), settled.crane, settled.start, np.array(places, float), mark, settled.is_real)

    release = np.maximum(whole.release, now)
    before, after = whole.pairs.T
    np.maximum.at(release, after[begun[before]], end[before[begun[before]]])
    so_far = whole.measures(np.where(begun, settled.crane, -1), start)
    columns: dict[str, Any] = {name: getattr(whole, name)[past.open] for name in BY_TASK} | {
        "release": release[past.open]
    }
    if not len(past.open):
        # The kernels need a task, so give them one that costs nothing.
        columns = {name: getattr(whole, name)[:1] * (name in ("slot", "able")) for name in BY_TASK}
    return replace(
        whole,
        **columns,
        stand=stand,
        stand_until=stand_until,
        ready=ready,
        pairs=(np.cumsum(~begun) - 1)[_with_promises(whole, settled, whole.pairs[~begun[before]])],
        fixed=_still_felt(fixed, now - reach),
        last_tasks={k: (int(whole.kind[task]), int(end[task])) for k, task in last.items()},
        past_measures={name: int(measure) for name, measure in so_far.items()},
        past=past,
    )


def _still_felt(fixed: list[Fixed], since: int) -> tuple[Fixed, ...]:
    return tuple(sorted((each for each in fixed if each.end >= since), key=lambda each: each.start))


def _with_promises(whole: Problem, settled: Settled, pairs: Array) -> Array:
    """What a crane was told goes before all else that only it can do. Other tasks are not held back."""
    for k, told in enumerate(settled.promised):
        own = np.flatnonzero(~settled.begun & (whole.able == 1 << k)).tolist() if told else []
        more = [*pairwise(told), *((told[-1], task) for task in own if task not in told)]
        joined = np.concatenate([pairs, np.array(more, np.int64).reshape(-1, 2)])
        pairs = pairs if not more or find_cycle(whole.tasks, joined) else joined
    return pairs


class Finished:
    """The method for a list whose every task has begun."""

    arrays = ()

    def __init__(self, run: Run) -> None:
        self.run = run

    def begin(self, initial: Sequence[Timing]) -> None:
        problem, zero = self.run.problem, np.zeros(1, np.int64)
        self.run.bound = problem.past_value
        self.run.best = Timing(self.run.bound, zero, zero, zero)

    def take_up(self) -> bool:
        return True

    def advance(self) -> None:
        raise RuntimeError(f"there is nothing left to plan in {shown(self.run.problem.instance)}")

    def is_over(self, limited: bool) -> StopReason:
        return "optimal"
