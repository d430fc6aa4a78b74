"""A first schedule: strips of cranes, each planned from end to end by a beam as if it were alone, and then spliced."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..model.arguments import Array
from ..model.problem import Problem, Timing
from ..model.zones import zones_of
from ..native import C, kernels
from ..stream import Stream
from . import tuning
from .run import Run
from .steering import Steering, by_urgency, deadlines_alone, steering_for
from .windows import Layout, Windows, aim_for


def drafts(run: Run) -> Iterator[Timing | None]:
    """Each is to be offered to the run before the next is asked for."""
    yield from _drafts_for(run, steering_for(run.problem))
    if run.problem.penalty_of(run.best):
        yield from _drafts_for(run, deadlines_alone(run.problem))


def _drafts_for(run: Run, steering: Steering) -> Iterator[Timing | None]:
    """A strip does not see a predecessor in another, so where there are such, wider strips get a try too."""
    problem, (order, urgency) = run.problem, by_urgency(run.problem, steering)
    zones = zones_of(problem, order, urgency, moving=True).crane
    alone = Timing(0, zones, problem.release, order)
    for most in tuning.DRAFT_CRANES, tuning.MOST_STRIP_CRANES:
        strip_of = _strips(problem, zones, most)
        yield _draft(run, steering, alone, strip_of)
        if not np.diff(strip_of[zones[problem.pairs]]).any():
            break


def _strips(problem: Problem, zones: Array, most: int) -> Array:
    """The strip of each crane. A crane with no zone divides the rail, and is in no other's strip."""
    busy = np.bincount(zones, minlength=problem.cranes) > 0
    runs = np.split(np.arange(problem.cranes), 1 + np.flatnonzero(np.diff(busy)))
    strips = [strip for run in runs for strip in np.array_split(run, -(-len(run) // most))]
    return np.repeat(np.arange(len(strips)), list(map(len, strips)))


def _draft(run: Run, steering: Steering, alone: Timing, strip_of: Array) -> Timing | None:
    """None after a stop."""
    random = Stream(0, 0, 0)
    aim = aim_for(run, random, steering)._replace(prices=None, way_price=0, drafting=True)
    crane, turn = alone.crane.copy(), np.argsort(alone.order)
    for layout in _layouts(alone, strip_of):
        windows = Windows(run, alone, layout, aim, tuning.DRAFT_WIDTH, random)
        each = np.arange(windows.count)
        chains = kernels.structs("Chain", windows.count, window=each, whole=False, dial=tuning.DRAFT_IDLE_PRICE)
        proposals = windows.bred(chains, by_beam=True)[:, : windows.plan.genes]
        planned = (layout.members >= 0) & proposals.any(axis=1, keepdims=True)
        names, cranes = np.divmod(proposals, 1 << C.NAME_SHIFT)
        tasks = np.take_along_axis(layout.members, names, axis=1)[planned]
        crane[tasks], turn[tasks] = (layout.lows[:, None] + cranes)[planned], turn[layout.members[planned]]
    return None if run.stop() else run.timetables.spliced(np.argsort(turn), crane, strip_of)


def _layouts(alone: Timing, strip_of: Array) -> list[Layout]:
    """One for each size of strip."""
    sizes, strip, layouts = np.bincount(strip_of), strip_of[alone.crane[alone.order]], []
    for size in sorted(set(sizes.tolist())):
        stretches = [
            (sizes[:each].sum(), part)
            for each in np.flatnonzero(sizes == size)
            if len(tasks := alone.order[strip == each])
            for part in np.array_split(tasks, -(-len(tasks) // tuning.DRAFT_TASKS))
        ]
        if stretches:
            longest = max(len(part) for _, part in stretches)
            members = [np.pad(part, (0, longest - len(part)), constant_values=-1) for _, part in stretches]
            layouts.append(Layout(size, np.array([low for low, _ in stretches]), np.array(members)))
    return layouts
