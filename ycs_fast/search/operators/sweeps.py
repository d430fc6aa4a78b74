"""For a makespan: schedules in which all cranes pass over the block one way, or turn back.

A job's size is a budget in steps or nominal nanoseconds, never a reading of the clock, so a run can be repeated.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...backends.stream import Stream
from ...backends.timetables import Apportioning, Timetables
from ...model.problem import Problem, Timing
from ..rules_of_thumb import equal_zones

BUDGET = 6_000_000
TASKS_FOR_FULL_BUDGET = 50  # smaller blocks need less
FIRST_BUDGET_STRETCH = 60  # a first beam of the least width may cost this many budgets
MOST_TASKS_TO_APPORTION, MOST_TASKS_TO_REROUTE = 3000, 150
MOST_SWEEPS = 12
TOUR_STEPS, TOUR_CELLS = 1_000_000, 1_000_000  # the effort of the beams over tours, and the most that one holds
FIRST_WIDTH, WIDENING = 4, 6  # of these
LEEWAY, BLUR = (0, 0.6), (0.005, 0.25)  # in typical lengths
ROUTE_STEPS, ROUTE_WARMTH = 4_000_000, (0.5, 1.5)  # of a walk over routes; and the root of its temperature


class Brief(NamedTuple):
    """What a job has to go on."""

    timetables: Timetables
    best: Timing
    bound: int
    scale: int  # the budget's multiple; 0 for the first population
    mirrored: bool
    random: Stream


class Find(NamedTuple):
    timing: Timing | None
    bound: int = 0
    evaluations: int = 0


def suits(problem: Problem) -> bool:
    return problem.only_makespan and not problem.has_moves


def suffices(problem: Problem) -> bool:
    """Whether a search in order of time has nothing to add, since no task has a time of its own."""
    return suits(problem) and not problem.release.any()


def turns_back(problem: Problem) -> bool:
    """Whether whole routes are annealed. They then get half of the windows' turns."""
    return suffices(problem) and problem.tasks <= MOST_TASKS_TO_REROUTE and not problem.fixed


def jobs_for(problem: Problem) -> list[Callable[[Brief], Find]]:
    """The longest first, so that the threads end together."""
    legs = (0, 0, 1, 1) * (problem.tasks <= MOST_TASKS_TO_APPORTION)  # neighbours get opposite directions
    tours = [partial(apportion, usual_leg=leg) for leg in legs]
    return [*tours, *[reroute] * 2 * turns_back(problem), sweep, sweep] if suits(problem) else []


def _width(brief: Brief) -> int:
    tasks, cranes = brief.timetables.problem.tasks, brief.timetables.problem.cranes
    cost_of_one = tasks * cranes * (60 + 8 * cranes)
    if brief.scale:
        return BUDGET * min(tasks, TASKS_FOR_FULL_BUDGET) ** 2 // TASKS_FOR_FULL_BUDGET**2 * brief.scale // cost_of_one
    return max(BUDGET // (2 * cost_of_one), min(4, BUDGET * FIRST_BUDGET_STRETCH // (2 * cost_of_one)))


def sweep(brief: Brief) -> Find:
    """Beam searches for a one-way sweep, closing in on the least makespan that they can meet."""
    timetables, random, problem = brief.timetables, brief.random, brief.timetables.problem
    if not (width := _width(brief)):
        return Find(None)
    # Without travel or waiting for anything but cranes, some sweep is optimal, and its makespan is a sum of durations.
    waits = problem.release.any() or problem.ready.any() or len(problem.pairs) or problem.fixed
    proves = not (problem.travel or waits)
    grain = (int(np.gcd.reduce(problem.length)) or 1) if proves else 1
    lean = random.between(0, 2) if brief.scale else 0.1 if problem.travel else 0.7
    lots, unit = random.draw() if brief.scale else 0, grain * problem.pricing.makespan

    low, high, step = -(-brief.bound // unit), -(-brief.best.value // unit), 0
    found, bound, target, sweeps = None, 0, high - 1 if brief.scale else low, 0
    while low < high and sweeps < MOST_SWEEPS and not timetables.halt.is_set():
        timing, exhaustive = timetables.sweep(brief.mirrored, target * grain, width, lean, lots)
        sweeps += 1
        if timing:
            found = timing if not found or timing.value < found.value else found
            high = min(target, timing.value // unit)
        else:
            low, step = target + 1, max(2 * step, (high - low) >> 5, 1)
            bound = low * unit if proves and exhaustive else bound
        target = low + min(step, (high - low) // 2)
    return Find(found, bound, sweeps)


def apportion(brief: Brief, usual_leg: int) -> Find:
    """Beam searches for tours out and back. They stay narrow while they gain, and widen when they fail."""
    timetables, random, problem = brief.timetables, brief.random, brief.timetables.problem
    price, typical = problem.pricing.makespan, problem.typical_length
    effort = min(TOUR_STEPS, 500 * problem.tasks**2) * min(brief.scale, 32)
    widest = TOUR_CELLS // (len(np.unique(problem.slot)) * problem.cranes)
    low, high = -(-brief.bound // price), brief.best.value // price
    found, width, step, beams = None, FIRST_WIDTH, (high - low) * random.below(16) // 16, 0
    while effort > 0 and low < high and not timetables.halt.is_set():
        target = max(low, high - 1 - step)
        leeway, blur = round(typical * random.between(*LEEWAY)), typical * random.between(*BLUR)
        turns = random.below(4) > 0
        aim = Apportioning(target, effort, leeway, blur, random.draw(), width, brief.mirrored, usual_leg, turns)
        timing, steps = timetables.apportion(aim)
        effort, beams = effort - steps, beams + 1
        wider = min(WIDENING * width, width * effort // (steps + 1), widest)
        if timing and timing.value < high * price:
            found, high, step = timing, timing.value // price, max(2 * step, 1, (high - low) // 8)
        elif not timing and target < high - 1:
            step //= 4
        elif not timing and wider > width:
            width, step = wider, 0
        else:  # no effort is left; or what the beam ignores has spoilt its tours, and no width mends that
            break
    return Find(found, evaluations=beams)


def reroute(brief: Brief) -> Find:
    """Annealing over routes that may turn back. One job of two starts from the best schedule, and one anew."""
    timetables, random, problem = brief.timetables, brief.random, brief.timetables.problem
    effort = min(ROUTE_STEPS, 2000 * problem.tasks**2) * min(brief.scale, 16)
    temperature = problem.typical_length * random.between(*ROUTE_WARMTH) ** 2
    target = brief.best.value // problem.pricing.makespan - 1
    first = equal_zones(timetables, bool(random.below(2))) if brief.mirrored else brief.best
    timing, tried = timetables.reroute(first, target, effort, temperature, random.draw())
    return Find(timing, evaluations=tried)
