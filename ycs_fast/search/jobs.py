"""The jobs that put new rows into the population of the default search.

A job's size is a budget in nominal nanoseconds, never a reading of the clock, so a run can be repeated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..backends.population import Row
from ..backends.single import Workshop
from ..backends.stream import Stream
from .prices import flat_prices, prices_after

BUDGET = 6_000_000
TASKS_FOR_FULL_BUDGET = 50  # smaller blocks need less
FIRST_BUDGET_STRETCH = 60  # a first beam of the least width may cost this many budgets
MOST_TASKS_TO_PROVE = 14
MOST_TASKS_TO_REBALANCE = 2000
MOST_SWEEPS = 12
WINDOW = 24


class Brief(NamedTuple):
    """What a job has to go on."""

    workshop: Workshop
    best: Row
    other: Row  # any row of the population
    bound: int
    scale: int  # the budget's multiple for jobs that gain from running longer; 0 for the seeds
    mirrored: bool
    random: Stream


class Find(NamedTuple):
    row: Row | None
    bound: int = 0
    evaluations: int = 1


Job = Callable[[Brief], Find]


def jobs_for(workshop: Workshop, *, seeding: bool) -> list[Job]:
    """Sweeps suit a makespan with all tasks at hand; building in order of time suits everything else."""
    instance, makespan = workshop.instance, workshop.objective == "makespan"
    timed = workshop.ticks.release.any() or np.diff(instance.slots[instance.precedence]).any()
    builders: list[Job] = [sweep, sweep] if makespan else []
    if timed or not makespan:
        builders += [dispatch] * (2 if makespan else 4)
    if seeding:
        return builders
    if instance.tasks <= MOST_TASKS_TO_PROVE:
        builders.insert(0, prove)
    if makespan and instance.tasks <= MOST_TASKS_TO_REBALANCE:
        builders += [rebalance] * (2 if timed else 4)
    return [*builders, polish, polish]


def _budget(brief: Brief) -> int:
    return BUDGET * min(brief.workshop.instance.tasks, TASKS_FOR_FULL_BUDGET) ** 2 // TASKS_FOR_FULL_BUDGET**2


def _width(brief: Brief, cost_of_one: int, least_first: int) -> int:
    if brief.scale:
        return _budget(brief) * brief.scale // cost_of_one
    return max(BUDGET // cost_of_one, min(least_first, BUDGET * FIRST_BUDGET_STRETCH // cost_of_one))


def sweep(brief: Brief) -> Find:
    """Beam searches for a one-way sweep, closing in on the least makespan that they can meet."""
    workshop, random = brief.workshop, brief.random
    instance, ticks = workshop.instance, workshop.ticks
    width = _width(brief, instance.tasks * instance.cranes * (60 + 8 * instance.cranes) * (1 if brief.scale else 2), 4)
    if not width:
        return Find(None, evaluations=0)
    # Without travel or waiting for anything but cranes, some sweep is optimal, and its makespan is a sum of durations.
    proves = not (ticks.travel or ticks.release.any() or ticks.ready.any() or len(instance.precedence))
    grain = (int(np.gcd.reduce(ticks.duration)) or 1) if proves else 1
    lean = random.between(0, 2) if brief.scale else 0.1 if ticks.travel else 0.7
    lots = random.draw() if brief.scale else 0

    low, high, step = -(-brief.bound // grain), -(-brief.best.value // grain), 0
    found, bound, target, sweeps = None, 0, high - 1 if brief.scale else low, 0
    while low < high and sweeps < MOST_SWEEPS and not workshop.halt.is_set():
        row, exhaustive = workshop.sweep(brief.mirrored, target * grain, width, lean, lots)
        sweeps += 1
        if row:
            found, high = row if not found or row.value < found.value else found, min(target, row.value // grain)
        else:
            low, step = target + 1, max(2 * step, (high - low) >> 5, 1)
            bound = low * grain if proves and exhaustive else bound
        target = low + min(step, (high - low) // 2)
    return Find(found, bound, sweeps)


def dispatch(brief: Brief) -> Find:
    """A beam search in order of time, and then annealing, so that its find can stand up to the best."""
    workshop, random = brief.workshop, brief.random
    width = _width(brief, workshop.instance.tasks * 90 * (workshop.instance.cranes + 1) ** 2, 8)
    if not width:
        return Find(None, evaluations=0)
    # A beam that learns from the best gains steadily, and one that ignores it gets out of its ruts.
    learns = brief.scale and workshop.objective != "makespan" and random.below(2)
    prices = prices_after(workshop, brief.best, random) if learns else flat_prices(workshop, random)
    guide = brief.best if brief.scale and not random.below(3) else None
    row = workshop.dispatch(width, prices, random.between(0, 0.15), guide=guide)[0]
    return _anneal(brief, row, _budget(brief) // 2) if row else Find(None, evaluations=0)


def prove(brief: Brief) -> Find:
    """Look at every schedule that could beat the best, if there is room for them all."""
    instance = brief.workshop.instance
    width = 1 + BUDGET * brief.scale // (instance.tasks**2 * 40 * instance.cranes)
    row, exhaustive = brief.workshop.dispatch(width, np.zeros(instance.tasks), ceiling=brief.best.value)
    return Find(row, (row or brief.best).value if exhaustive else 0)


def rebalance(brief: Brief) -> Find:
    """Annealing over the assignments of a one-way sweep."""
    workshop, random = brief.workshop, brief.random
    effort = min(BUDGET // 40, 200 * workshop.instance.tasks**2) * min(brief.scale, 8)
    temperature = workshop.typical_duration * random.between(0.02, 0.25)
    start = brief.other if random.below(2) else brief.best
    row, tried = workshop.rebalance(start, brief.mirrored, brief.best.value - 1, effort, temperature, random.draw())
    return Find(row, evaluations=tried)


def polish(brief: Brief) -> Find:
    """Annealing over order and assignment."""
    return _anneal(brief, brief.best, _budget(brief) // (1 if brief.workshop.objective == "makespan" else 2))


def _anneal(brief: Brief, row: Row, budget: int) -> Find:
    workshop, random = brief.workshop, brief.random
    tasks, typical = workshop.instance.tasks, workshop.typical_duration
    effort = max(budget // 30, 8 * tasks)
    if workshop.objective == "makespan":
        window, temperature = tasks, typical * random.between(0.02, 0.25)
    else:
        window = WINDOW // 2 + random.below(WINDOW)
        temperature = typical * workshop.typical_weight * random.between(0.1, 0.8)
    row, tried = workshop.anneal(row, row.value - 1, effort, window, temperature, random.draw())
    return Find(row, evaluations=tried)
