"""Branch and bound for small blocks. What it does not finish still raises the bound, or betters the schedule."""

from __future__ import annotations

from collections.abc import Callable

from ...bounds.makespan import is_coverable
from ...model.problem import Problem
from .sweeps import Brief, Find

MOST_TO_PROVE, PROOF_EFFORT = 14, 3_000_000
MOST_TO_COVER, COVER_EFFORT = 128, 2_000_000


def jobs_for(problem: Problem, generation: int) -> list[Callable[[Brief], Find]]:
    """A try starts from nothing, so there is one only when it can have twice the effort of the last."""
    if generation & (generation - 1):
        return []
    provers: list[Callable[[Brief], Find]] = [_prove]
    return provers * (problem.tasks <= MOST_TO_PROVE) + [_cover] * 2 * can_be_covered(problem)


def can_be_covered(problem: Problem) -> bool:
    suits = problem.only_makespan and problem.tasks <= MOST_TO_COVER and bool(problem.length.all())
    return suits and bool(is_coverable(problem)) and not _is_blurred(problem)


def _is_blurred(problem: Problem) -> bool:
    """A task whose length was rounded up may miss a gap that the true one fits."""
    return bool(problem.ticks.slack and (problem.fixed or problem.has_moves))


def _prove(brief: Brief) -> Find:
    """Look at every schedule that could beat the best, if there is time for them all."""
    timing, exhaustive = brief.timetables.prove(brief.best.value, PROOF_EFFORT * brief.scale)
    proven = exhaustive and not _is_blurred(brief.timetables.problem)
    return Find(timing, (timing or brief.best).value if proven else 0, 1)


def _cover(brief: Brief) -> Find:
    """Narrow the makespan down. One job of two works from the bound upwards, and the other from the best downwards."""
    price, found, step, tries = brief.timetables.problem.pricing.makespan, None, 0, 0
    low, high = -(-brief.bound // price), brief.best.value // price
    # One end of the rail may be a thousand times as quick to begin from as the other, and nothing tells which.
    mirrored, failures = brief.mirrored, 0
    while low < high and failures < 2:
        target = max(low, high - 1 - step) if brief.mirrored else min(high - 1, low + step)
        timing, refuted = brief.timetables.cover(mirrored, target, COVER_EFFORT * brief.scale)
        if not (timing or refuted):
            mirrored, failures = not mirrored, failures + 1
            continue
        found, tries = timing or found, tries + 1
        low, high = (low, timing.value // price) if timing else (target + 1, high)
        step = (high - low) // 8
    return Find(found, low * price, tries)
