"""Turning what a caller passes as `initial` and `now` into a problem and its first schedules."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..files.read.option_times import time_on
from ..model.arguments import Array, sequence
from ..model.calendar import times_on
from ..model.check import impossibilities
from ..model.instance import Instance, last_slots
from ..model.objective import Objective
from ..model.problem import Problem, Timing, for_a_search, problem_of
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.ticks import scaled
from ..native import Halt
from ..native.rows import checked_row
from ..native.timetables import Timetables
from .replanning import UNMATCHED, Settled, matched_tasks, problem_after, problem_from

_One = Schedule | Result | Iterable[int]
Initial = _One | Iterable[_One]


def problem_and_initial(
    instance: Instance, objective: Objective, initial: Any, now: Any
) -> tuple[Problem, list[Timing]]:
    """The schedules come best first. `initial` is a schedule, a result or a permutation, or a list of any of them."""
    problem = for_a_search(problem_of(instance, objective))
    items = (
        [] if initial is None else [initial] if isinstance(initial, Schedule | Result) else sequence("initial", initial)
    )
    if len(items) and isinstance(items[0], numbers.Number):
        items = [items]
    items = [item.schedule if isinstance(item, Result) else item for item in items]
    if isinstance(now, Settled):
        problem = problem_after(instance, objective, now)
    elif now is not None:
        if len(items) != 1 or not isinstance(items[0], Schedule):
            raise TypeError("now needs the plan that was being followed: give one schedule or result as initial")
        problem = problem_from(instance, objective, items[0], time_on("now", now, instance.clock))
    if not items or problem.is_over:
        return problem, []
    timetables = Timetables(problem, Halt())
    timings = [
        _from_plan(timetables, item, f"initial[{i}]")
        if isinstance(item, Schedule)
        else timetables.decode(*checked_row(problem, item, None, f"initial[{i}]"))
        for i, item in enumerate(items)
    ]
    return problem, sorted(timings, key=lambda timing: timing.value)


def _from_plan(timetables: Timetables, plan: Schedule, name: str) -> Timing:
    """It may come from an earlier list, or from a block that has since lost a crane or a piece of rail."""
    problem, instance = timetables.problem, timetables.problem.instance
    if plan.instance.tasks != instance.tasks and not (problem.past or (instance.names and plan.instance.names)):
        raise ValueError(
            f"{name} is a schedule of {plan.instance.tasks:,} tasks, but the instance has {instance.tasks:,}, "
            "and they have no names to match them by"
        )
    matches = matched_tasks(instance, plan)
    if problem.past is None and plan.instance.tasks == instance.tasks and (matches == UNMATCHED).all():
        matches = np.arange(instance.tasks)  # the same list under other names
    matches = matches if problem.past is None else matches[problem.past.open]
    times = times_on(instance.clock, plan.instance.clock, plan.start)[matches]
    if problem.past is None and np.array_equal(matches, np.arange(plan.instance.tasks)):
        timing = timetables.decode(plan.order, problem.nearest_able(plan.crane))
        exact = problem.ticks.from_times(times)
        if (
            exact is not None
            and exact.max() <= problem.ticks.horizon
            and not impossibilities(instance, plan.crane, times)
        ):
            as_it_is = timetables.taken_as_is(plan.crane, exact)
            timing = as_it_is if as_it_is.value < timing.value else timing
        return timing
    known = matches != UNMATCHED
    start = np.where(known, scaled(times.clip(0, problem.ticks.horizon / problem.ticks.scale), problem.ticks.scale), 0)
    start = np.maximum(start, problem.release)
    crane = problem.nearest_able(_cranes_for(problem, plan, matches, start))
    timing = timetables.in_order_of(crane, start)
    # With moves, timing the same order again can be worse than the plan itself.
    if problem.past and known.all() and start.max() <= problem.ticks.horizon:
        as_it_is = timetables.taken_as_is(crane, start)
        if as_it_is.value < timing.value and _is_possible(problem, plan, as_it_is):
            return as_it_is
    return timing


def _is_possible(problem: Problem, plan: Schedule, timing: Timing) -> bool:
    """Where the tasks are as they were, the plan's own paths show that the cranes get there from where they are now."""
    schedule, matches = problem.schedule(timing), matched_tasks(problem.instance, plan)
    places = [(block.slots, last_slots(block)) for block in (problem.instance, plan.instance)]
    stayed = all((own == then[matches]).all() for own, then in zip(*places, strict=True))
    is_same = (
        stayed
        and (schedule.crane == plan.crane[matches]).all()
        and problem.instance.travel_time <= plan.instance.travel_time
        and problem.instance.travel_overhead <= plan.instance.travel_overhead
    )
    return bool(is_same) and not impossibilities(schedule.instance, schedule.crane, schedule.start)


def _cranes_for(problem: Problem, plan: Schedule, matches: Array, start: Array) -> Array:
    """A task keeps its crane. One that is new or has moved gets that of the task nearest in place and time."""
    crane = plan.crane[matches]
    stayed = (matches != UNMATCHED) & (plan.instance.slots[matches] == problem.slot)
    if not stayed.any():
        return np.abs(problem.slot[:, None] - problem.stand).argmin(axis=1)
    by_start = np.flatnonzero(stayed)[np.argsort(start[stayed], kind="stable")]
    others = np.flatnonzero(~stayed)
    places = np.searchsorted(start[by_start], start[others])[:, None] + np.arange(-problem.cranes, problem.cranes)
    near = by_start[places.clip(0, len(by_start) - 1)]
    crane[others] = crane[
        near[np.arange(len(near)), np.abs(problem.slot[near] - problem.slot[others, None]).argmin(axis=1)]
    ]
    return crane
