"""All that the dispatching decoder and the rules of thumb know beforehand."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.lines import lines_of
from ..model.problem import Problem, passed_back_deadlines
from ..model.turns import in_turn, queues_of
from ..model.zones import Zones, zones_of
from . import AVAILABLE, C, kernels
from .batch import Record, played_tables
from .rows import NEUTRAL_LEVEL
from .tables import records, tables_of

UNABLE = -1  # in place of a handicap
# The decoder's rule, tuned for a textbook GA on trucks 100×4 and 1,000×8, twin 100×2, paper 200×4 and vessel 60×4.
LENGTH_SHARE, DISTANCE_SHARE = 0.2, 0.4  # of a task's length, and of the time from the middle of the crane's work
STRAYING, NUDGE = 0.08, 2 / 3  # in typical lengths: the handicap outside a crane's zone, and what a whole key is worth
UNBOUND = 0.5  # likewise: the handicap of having no deadline
OUTLYING, AROUND = 0.1, 36  # likewise: how far a task may score above so many around it
HASTES = 0, 0.1, 0.3, 1  # of the time by which its turn is later: a task's handicap, where time presses
LONGEST_BY_WEIGHT = 8  # times its own: how long a task of little weight may count as


class Guide(NamedTuple):
    order: Array  # the tasks in turn, predecessors first
    zone: Array
    handicaps: Array  # by task: on the crane below its zone's, on that one, and on the one above
    nudge: int  # what a whole key is worth in ticks
    turn: Array  # by place in `order`
    numbers: Array  # all of it, as the kernels read it


def decoder_guide(problem: Problem) -> Guide:
    return problem.kept("decoder's guide", lambda: _for_decoder(problem))


def rule_guide(problem: Problem, *, sharing: bool = False) -> Guide:
    """Each crane keeps to its zone; or with `sharing`, may also serve its neighbours'."""
    return problem.kept(f"rule's guide {sharing}", lambda: _for_rules(problem, sharing))


def _for_decoder(problem: Problem) -> Guide:
    order, turn, zones, presses = queues_of(problem)
    typical, cranes = problem.typical_length, zones.crane[:, None] + np.arange(-1, 2)
    is_bound = passed_back_deadlines(problem) < problem.ticks.horizon
    weight = problem.weight / max(problem.weight.mean(), 1e-9) if problem.weight.any() else np.ones(problem.tasks)
    weight = np.maximum(weight, np.where(is_bound, 1, 1 / LONGEST_BY_WEIGHT))
    lengths = np.column_stack([problem.length_on(crane) for crane in cranes.T.clip(0, problem.cranes - 1)])
    handicaps = LENGTH_SHARE * (lengths / weight[:, None])
    handicaps += DISTANCE_SHARE * problem.travel * _from_middles(problem, zones, cranes)
    handicaps += STRAYING * typical * (cranes != zones.crane[:, None])
    handicaps[:, 1] -= _forgiven(
        problem, order, zones.crane, handicaps[:, 1], OUTLYING * typical / np.minimum(weight, 1)
    )
    handicaps += UNBOUND * typical * (~is_bound * is_bound.any())[:, None]
    most, able = (problem.ticks.horizon - int(problem.release.min())) // 2, are_able(problem, cranes)
    age = np.empty(problem.tasks)
    age[order] = np.cumsum(presses * np.diff(turn, prepend=turn[0]))

    def with_haste(haste: float) -> Guide:
        own = handicaps + haste * age[:, None]
        own = np.where(able, (own - min(own.min(), 0)).clip(0, most).astype(np.int64), UNABLE)
        return guide_for(problem, order, turn, zones.crane, own, min(int(NUDGE * typical), most), False)

    return min(map(with_haste, HASTES), key=partial(_lateness, problem)) if age.any() else with_haste(0)


def _lateness(problem: Problem, guide: Guide) -> tuple[float, float]:
    """Beyond deadlines and beyond due times, if all keys are neutral."""
    end = problem.times(*played(problem, guide, np.full(problem.tasks, NEUTRAL_LEVEL, np.uint16))).end
    late = (end - problem.due).clip(0).astype(float)
    return (end - problem.deadline).clip(0).sum(dtype=float), (problem.weight * late).sum()


def played(problem: Problem, guide: Guide, levels: Array) -> tuple[Array, Array]:
    """The cranes and starts that the decoder makes of one row."""
    shape = 1, problem.tasks
    record = Record(np.empty((1, C.MEASURES), np.int64), np.empty(shape, np.int32), np.empty(shape, np.int64))
    kernels.play_keys(played_tables(problem), AVAILABLE["scalar"], guide.numbers, levels[None], None, record)
    return record.crane[0], record.start[0]


def _forgiven(problem: Problem, order: Array, zone: Array, handicap: Array, allowed: Array) -> Array:
    """What a task scores beyond all but a few of those around it in its zone, and beyond what is `allowed`.

    Those few never fill the view, so they would be passed over all day, and be no cheaper in the end.
    """
    excess = np.zeros(problem.tasks)
    for line in lines_of(order, zone):
        size = min(AROUND, len(line))
        if few := (C.DECODER_VIEW - 1) * size // AROUND:
            group = np.arange(len(line)) // (size // 3)
            firsts = ((np.arange(group[-1] + 1) - 1) * (size // 3)).clip(0, len(line) - size)
            around = line[firsts[:, None] + np.arange(size)]
            low, high = np.sort(problem.slot[around], axis=1)[:, [few, -1 - few]][group].T
            way = problem.journey(np.abs(problem.slot[line] - problem.slot[line].clip(low, high)))
            excess[line] = way + handicap[line] - np.sort(handicap[around], axis=1)[group, -1 - few]
    return (excess - allowed).clip(0)


def _from_middles(problem: Problem, zones: Zones, cranes: Array) -> Array:
    """The slots from each task to the middle of the work that each of some cranes has in its period."""
    middle, part = (problem.slot - problem.slot.min() + problem.to_slot - problem.slot.min()) / 2, problem.cranes + 2
    own, size = zones.period * part + zones.crane + 1, (int(zones.period.max()) + 1) * part
    parts = zones.period[:, None] * part + cranes + 1
    count = np.bincount(own, minlength=size)[parts]
    return np.abs(np.bincount(own, middle, size)[parts] / np.maximum(count, 1) - middle[:, None]) * (count > 0)


def _for_rules(problem: Problem, sharing: bool) -> Guide:
    order, turn = in_turn(problem, problem.release)
    zone = zones_of(problem, order, turn, moving=False).crane
    able = are_able(problem, zone[:, None] + np.arange(-1, 2)) & [sharing, True, sharing]
    return guide_for(
        problem, order, turn, zone, np.where(able, 0, UNABLE), 0, bool(len(problem.pairs) or problem.fixed)
    )


def are_able(problem: Problem, cranes: Array) -> Array:
    return problem.can(cranes.T.clip(0, problem.cranes - 1)).T & (cranes >= 0) & (cranes < problem.cranes)


def guide_for(
    problem: Problem, order: Array, turn: Array, zone: Array, handicaps: Array, nudge: int, in_step: bool
) -> Guide:
    """Cranes that are `in_step` all count as if they may meet, so that all choices are made in order of time."""
    meets = _may_meet(problem, zone, handicaps) | in_step
    numbers = kernels.packed(
        "guide",
        tables_of(problem).terms,
        np.int64,
        nudge=nudge,
        firsts=np.append(0, np.cumsum(np.bincount(zone, minlength=problem.cranes))),
        lows=meets.argmax(axis=1),
        highs=problem.cranes - 1 - meets[:, ::-1].argmax(axis=1),
        queued=order[np.argsort(zone[order].astype(np.uint8), kind="stable")],
        in_turn=order,
        guidance=records(np.int64, BELOW=handicaps[:, 0], OWN=handicaps[:, 1], ABOVE=handicaps[:, 2], ZONE=zone),
    )
    return Guide(order, zone, handicaps, nudge, turn, numbers)


def _may_meet(problem: Problem, zone: Array, handicaps: Array) -> Array:
    """Cranes by cranes, from the stretch of rail that each may ever be on."""
    low, high = problem.stand.copy(), problem.stand.copy()
    tasks, sides = np.nonzero(handicaps != UNABLE)
    for slots in (problem.slot, problem.to_slot)[: 1 + problem.has_moves]:
        np.minimum.at(low, zone[tasks] + sides - 1, slots[tasks])
        np.maximum.at(high, zone[tasks] + sides - 1, slots[tasks])
    offset = problem.spacing * np.arange(problem.cranes)
    meets = np.triu((high - offset)[:, None] >= low - offset)
    return meets | meets.T
