"""Planning again: what a plan has settled by now, and the problem that is left."""

from __future__ import annotations

import math
import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from ..model.arguments import Array, Number, number, shown
from ..model.breaks import Stop, first_clash, parked
from ..model.calendar import time_in
from ..model.check import check
from ..model.clock import ANY_DAY, SECONDS_IN, Clock
from ..model.instance import Instance, crane_name, label, ticks_of
from ..model.objective import Objective
from ..model.problem import NO_STAND, Fixed, Past, Problem, Timing, whole_problem, with_deadlines_first
from ..model.result import StopReason
from ..model.schedule import Schedule
from ..model.text import time_text
from ..model.ticks import scaled, ticks_for
from .run import Run

UNMATCHED = -1
HALF_A_DAY = timedelta(hours=12)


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


def times_on(clock: Clock | None, other: Clock | None, times: Array) -> Array:
    """Times of the other clock, as this one counts them."""
    if clock is None or other is None or clock == other:
        return times
    origins = [each.at(0) for each in (other, clock)]
    if isinstance(other.origin, datetime) and isinstance(clock.origin, datetime):
        shift = time_in("the plan's time 0", origins[0], Clock(origins[1], "s"))
    else:
        apart = datetime.combine(ANY_DAY, origins[0].time()) - datetime.combine(ANY_DAY, origins[1].time())
        shift = ((apart + HALF_A_DAY) % (2 * HALF_A_DAY) - HALF_A_DAY).total_seconds()
    return np.round(times * SECONDS_IN[other.unit] + shift, 6) / SECONDS_IN[clock.unit]


def moment_of(now: Any, clock: Clock | None) -> Number:
    """`now` in the instance's numbers. A time of day is the first from time 0 on, unless it was only just before."""
    if isinstance(now, str) and clock:
        now = Clock(re.sub(r"^(\d):", r"0\1:", now), clock.unit).origin
    if isinstance(now, time):
        if clock is None:
            raise TypeError(f"now is the time of day {now}, but the instance's times are plain numbers")
        first = clock.at(0)
        now = datetime.combine(first.date(), now, first.tzinfo)
        now += timedelta(days=now < first - HALF_A_DAY / 6)
        now = now if isinstance(clock.origin, datetime) else now - first
    if isinstance(now, datetime) and clock and isinstance(clock.origin, datetime) and not now.tzinfo:
        now = now.replace(tzinfo=clock.origin.tzinfo)
    return number("now", time_in("now", now, clock), least=None)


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
    places = [_place_at(path, then) for path in plan.paths()]
    _check_breaks_in_reach(instance, places, now)
    given = ticks_of(instance).given
    # The plan may have taken a crane beyond all that the list now names.
    beyond = max(abs(place - int(instance.slots[0])) for place in places)
    ticks = ticks_for(given._replace(others=np.append(start, now), width=given.width + math.ceil(beyond)))
    whole = with_deadlines_first(whole_problem(instance, ticks, objective))
    past = Past(np.flatnonzero(~begun), crane, start)
    return _rest_of(whole, past, begun, int(scaled(np.array([now]), ticks.scale)[0]), places)


def _place_at(path: Array, when: float) -> float:
    return float(np.interp(when, *path.T))


def _check_past(instance: Instance, crane: Array, start: Array, begun: Array, now: Number) -> None:
    def refusal(fault: object) -> ValueError:
        return ValueError(f"what began before {time_text(instance, now)} cannot stay as it is in this list: {fault}")

    before, after = instance.precedence.T
    for i, j in instance.precedence[begun[after] & ~begun[before]][:1].tolist():
        raise refusal(f"{label(instance, j)} has begun, but its predecessor {label(instance, i)} has not")
    if not begun.any():
        return
    tasks, arguments = np.flatnonzero(begun), instance.to_dict()
    for name in ("durations", "release", "to_slots", "pick_durations", "allowed_cranes"):
        if name in arguments:
            arguments[name] = [arguments[name][task] for task in tasks.tolist()]
    names = [(instance.names and instance.names[task]) or f"task {task + 1}" for task in tasks.tolist()]
    pairs = (np.cumsum(begun) - 1)[instance.precedence[begun[after]]]
    changes = {
        "slots": instance.slots[tasks],
        "names": names,
        "precedence": pairs,
        "due": None,
        "deadlines": None,
        "weights": None,
    }
    for violation in check(Instance(**arguments | changes), crane[tasks], start[tasks])[:1]:
        raise refusal(violation)


def _check_breaks_in_reach(instance: Instance, places: list[float], now: Number) -> None:
    coming = [
        Stop(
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
        Stop(f"crane {crane_name(instance, k)} is at slot {place:.4g}", k, -np.inf, now - 1e-9 * now, place)
        for k, place in enumerate(places)
    ]
    if instance.travel_time and (clash := first_clash(coming, here, instance.spacing, instance.travel_time)):
        raise ValueError(f"{clash[0].name} cannot be reached in time: at {time_text(instance, now)}, {clash[1].name}")


def _rest_of(whole: Problem, past: Past, begun: Array, now: int, places: list[float]) -> Problem:
    """The tasks that have not begun. Each crane stands at its last stop, and all that it still holds up is fixed."""
    start = scaled(past.start, whole.ticks.scale)
    end, pace = start + whole.length, whole.pace
    stand, stand_until, fixed, travelled = whole.stand.copy(), whole.stand_until.copy(), list(whole.fixed), 0
    order = np.lexsort((end, start))
    for task in order[begun[order]].tolist():
        k = int(past.crane[task])
        travelled += 0 if stand_until[k] == NO_STAND else abs(int(whole.slot[task] - stand[k]))
        stand[k], stand_until[k] = whole.to_slot[task], end[task]
        if end[task] > now and whole.slot[task] != whole.to_slot[task]:
            fixed.append(Fixed(k, -1, int(start[task] + whole.pick[task]), int(whole.slot[task]) * pace))
    for k, place in enumerate(places if whole.travel else ()):
        position = round(place * pace)
        fixed.append(Fixed(k, -1, now + (abs(position - place * pace) > 1e-6), position))

    release = np.maximum(whole.release, now)
    before, after = whole.pairs.T
    np.maximum.at(release, after[begun[before]], end[before[begun[before]]])
    waited = np.where(begun, start, release) - whole.release
    late = np.maximum(end - whole.due, 0) * begun
    constant = int((whole.wait_price * waited + whole.late_price * late).sum()) + whole.pricing.travel * travelled
    overrun = int((np.maximum(end - whole.deadline, 0) * begun).sum())
    by_task = ("slot", "to_slot", "length", "pick", "drop", "due", "deadline", "weight", "able")
    columns: dict[str, Any] = {name: getattr(whole, name)[past.open] for name in by_task} | {
        "release": release[past.open]
    }
    if not len(past.open):
        # The kernels need a task, so give them one that costs nothing.
        columns = {name: getattr(whole, name)[:1] * (name in ("slot", "able")) for name in (*by_task, "release")}
    return replace(
        whole,
        **columns,
        stand=stand,
        stand_until=stand_until,
        pairs=(np.cumsum(~begun) - 1)[whole.pairs[~begun[before]]],
        fixed=tuple(
            sorted(
                (each for each in fixed if each.end + whole.ticks.width * whole.travel >= now),
                key=lambda each: each.start,
            )
        ),
        least_makespan=int(end[begun].max(initial=0)),
        constant=constant + whole.overrun_price * overrun,
        past_overrun=overrun,
        past=past,
    )


class Finished:
    """The method for a list whose every task has begun."""

    arrays = ()

    def __init__(self, run: Run) -> None:
        self.run = run

    def begin(self, initial: Sequence[Timing]) -> None:
        problem, zero = self.run.problem, np.zeros(1, np.int64)
        self.run.bound = problem.constant + problem.pricing.makespan * problem.least_makespan
        self.run.best = Timing(self.run.bound, zero, zero, zero)

    def take_up(self) -> bool:
        return True

    def advance(self) -> None:
        raise RuntimeError(f"there is nothing left to plan in {shown(self.run.problem.instance)}")

    def is_over(self, limited: bool) -> StopReason:
        return "optimal"
