"""All that the dispatching decoder and the rules of thumb know beforehand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.precedence import carried_back, carried_on, predecessors_first
from ..model.problem import Problem, passed_back_deadlines
from ..model.zones import Zones, zones_of
from . import kernels
from .tables import records, tables_of

UNABLE = -1  # in place of a handicap
# The decoder's rule, tuned for a textbook GA on trucks 100×4 and 1,000×8, twin 100×2, paper 200×4 and vessel 60×4.
LENGTH_SHARE, DISTANCE_SHARE = 0.2, 0.4  # of a task's length, and of the time from the middle of the crane's work
STRAYING, NUDGE = 0.08, 2 / 3  # in typical lengths: the handicap outside a crane's zone, and what a whole key is worth
UNBOUND, MARGIN = 0.5, 12  # likewise: the handicap of having no deadline, and how long before one a task comes up
PACE = 1.3  # the time that a task in a queue takes, over its length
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


def _in_turn(problem: Problem, turn: Array) -> tuple[Array, Array]:
    """Tasks that come up at one time go by slot, so that each crane sweeps its zone."""
    apart = problem.to_slot[problem.pairs[:, 0]] != problem.slot[problem.pairs[:, 1]]
    turn = carried_on(turn, problem.pairs, problem.length[problem.pairs[:, 0]] * apart)
    order = predecessors_first(np.lexsort((problem.slot, turn)), problem.pairs)
    return order, np.maximum.accumulate(turn[order])


def _for_decoder(problem: Problem) -> Guide:
    # A task of no weight waits until the others have come, unless one of them needs it.
    turn = np.where(problem.weight > 0, problem.release, problem.release.max())
    turn = np.maximum(problem.release, carried_back(turn, problem.pairs, problem.length[problem.pairs[:, 0]]))
    deadline = passed_back_deadlines(problem)
    is_bound = deadline < problem.ticks.horizon
    order, turn = _in_turn(problem, _in_time(problem, turn, deadline) if is_bound.any() else turn)
    zones, typical = zones_of(problem, order, turn, moving=True), problem.typical_length
    cranes = zones.crane[:, None] + np.arange(-1, 2)
    weight = problem.weight / max(problem.weight.mean(), 1e-9) if problem.weight.any() else np.ones(problem.tasks)
    weight = np.maximum(weight, np.where(is_bound, 1, 1 / LONGEST_BY_WEIGHT))
    handicaps = LENGTH_SHARE * (problem.length / weight)[:, None]
    handicaps = handicaps + DISTANCE_SHARE * problem.travel * _from_middles(problem, zones, cranes)
    handicaps += STRAYING * typical * (cranes != zones.crane[:, None])
    handicaps += UNBOUND * typical * (~is_bound * is_bound.any())[:, None]
    most = (problem.ticks.horizon - int(problem.release.min())) // 2
    handicaps = np.where(_are_able(problem, cranes), handicaps.clip(0, most).astype(np.int64), UNABLE)
    return _guide(problem, order, turn, zones.crane, handicaps, min(int(NUDGE * typical), most), False)


def _in_time(problem: Problem, turn: Array, deadline: Array) -> Array:
    """Where a queue would hold a task beyond its deadline, it comes up as much sooner as it must."""
    work = PACE * problem.length / problem.cranes

    def in_line(times: Array) -> Array:
        order = np.argsort(times, kind="stable")
        before = np.cumsum(work[order]) - work[order]
        return (before + np.maximum.accumulate(times[order] - before))[np.argsort(order)]

    latest = -in_line(-deadline) - problem.length - MARGIN * problem.typical_length
    latest[deadline >= problem.ticks.horizon] = np.inf
    return np.maximum(problem.release, np.minimum(in_line(turn), latest)).astype(np.int64)


def _from_middles(problem: Problem, zones: Zones, cranes: Array) -> Array:
    """The slots from each task to the middle of the work that each of some cranes has in its period."""
    middle, part = (problem.slot - problem.slot.min() + problem.to_slot - problem.slot.min()) / 2, problem.cranes + 2
    own, size = zones.period * part + zones.crane + 1, (int(zones.period.max()) + 1) * part
    parts = zones.period[:, None] * part + cranes + 1
    count = np.bincount(own, minlength=size)[parts]
    return np.abs(np.bincount(own, middle, size)[parts] / np.maximum(count, 1) - middle[:, None]) * (count > 0)


def _for_rules(problem: Problem, sharing: bool) -> Guide:
    order, turn = _in_turn(problem, problem.release)
    zone = zones_of(problem, order, turn, moving=False).crane
    able = _are_able(problem, zone[:, None] + np.arange(-1, 2)) & [sharing, True, sharing]
    return _guide(problem, order, turn, zone, np.where(able, 0, UNABLE), 0, bool(len(problem.pairs) or problem.fixed))


def _are_able(problem: Problem, cranes: Array) -> Array:
    return problem.can(cranes.T.clip(0, problem.cranes - 1)).T & (cranes >= 0) & (cranes < problem.cranes)


def _guide(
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
