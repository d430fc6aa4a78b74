"""How many cranes each block gets."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping

import numpy as np

from ..model.instance import MOST_CRANES, Instance
from ..model.measures import FORMS, Measure
from ..model.objective import Objective, factors_of
from ..model.result import Result
from ..model.terminal_plan import total_of
from ..model.timed import overruns

Tried = Mapping[str, Mapping[int, Result]]  # by block and number of cranes


def keeps_its_cranes(block: Instance) -> bool:
    has_own_tasks = any(block.allowed_cranes or ())
    differ = np.ptp(block.crane_ready) or np.ptp(block.crane_factors)
    return bool(block.crane_start is not None or block.breaks or has_own_tasks or differ)


def with_cranes(block: Instance, count: int) -> Instance | None:
    """None if so many do not fit on its rail."""
    try:
        changes = {"cranes": count, "crane_names": None, "crane_ready": block.crane_ready[0].item()}
        changes["crane_factors"] = [block.crane_factors[0].item()] * count
        return block if count == block.cranes else block.replace(**changes)
    except ValueError:
        return None


def _work(block: Instance) -> float:
    return float(block.durations.sum() * block.crane_factors.mean() + block.tasks * block.travel_overhead)


def first_guess(
    blocks: Mapping[str, Instance], cranes: int, *, at_least: bool = False, settled: Collection[str] = ()
) -> dict[str, int]:
    """Each block gets one crane, or `at_least` its own; and every further one goes where they have the most to do."""
    free = {name: block for name, block in blocks.items() if not (keeps_its_cranes(block) or name in settled)}
    counts = {name: 1 if name in free and not at_least else block.cranes for name, block in blocks.items()}
    if cranes < (least := sum(counts.values())):
        own = f", which need {least} since some have cranes of their own" * (least > len(counts))
        raise ValueError(f"there are {cranes} cranes for {len(counts)} blocks with work{own}; each needs at least one")
    queue = sorted((-_work(block) / counts[name], name) for name, block in free.items())
    while queue and sum(counts.values()) < cranes:
        load, name = heapq.heappop(queue)
        if counts[name] < MOST_CRANES and with_cranes(blocks[name], counts[name] + 1):
            counts[name] += 1
            heapq.heappush(queue, (load * (counts[name] - 1) / counts[name], name))
    return counts


def best_counts(tried: Tried, cranes: int, objective: Objective) -> dict[str, int]:
    """Of the numbers that were tried. As many cranes as can be are used; then deadlines count, and then the value."""
    overrun = {name: {k: float(overruns(one.schedule).sum()) for k, one in own.items()} for name, own in tried.items()}

    def within(fits: Callable[[Result], bool]) -> tuple[tuple[float, float], dict[str, int]]:
        best: dict[int, tuple[float, float, tuple[int, ...]]] = {0: (0, 0, ())}
        for name, own in tried.items():
            options = [(k, overrun[name][k], one.value) for k, one in own.items() if fits(one)]
            before, best = best, {}
            for used, (missed, value, counts) in before.items():
                for k, more_missed, more in options:
                    if used + k <= cranes:
                        option = missed + more_missed, value + more, (*counts, k)
                        best[used + k] = min(option, best.get(used + k, option))
        if not best:
            return (math.inf, 0), {}
        missed, _, counts = best[max(best)]
        return (-max(best), missed), dict(zip(tried, counts, strict=True))

    def least_in(largest: Measure) -> dict[str, int]:
        """A sum cannot see a measure of which only the largest counts, so try the lowest limit that is as good."""
        measured = {id(one): one.schedule.value(largest) for own in tried.values() for one in own.values()}

        def below(limit: float) -> tuple[tuple[float, float], dict[str, int]]:
            return within(lambda one: measured[id(one)] <= limit)

        limits = sorted(set(measured.values()))
        return below(limits[bisect_left(limits, True, key=lambda limit: below(limit)[0] <= rank)])[1]

    rank, counts = within(lambda _: True)
    options = [*(least_in(name) for name in factors_of(objective) if FORMS[name].is_largest and counts), counts]
    return min(options, key=lambda each: total_of((tried[name][k] for name, k in each.items()), objective))
