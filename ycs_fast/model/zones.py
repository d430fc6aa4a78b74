"""Zones: which crane's work each task is, if the cranes on duty share it out along the rail."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arguments import Array
from .problem import NO_STAND, Problem
from .shares import Demand, Team, shares

# A period has at least so many tasks a crane, and so many typical lengths. It shares out the work of those around it.
PERIOD_TASKS, PERIOD_LENGTH, PERIODS_AROUND, MOST_PERIODS = 6, 2, 2, 500
LEAST_ABSENCE, MOST_ABSENCES = 2, 200  # in typical lengths: for a shorter one, a crane's tasks wait
MOST_FINE_SHARES = 200  # periods times cranes, beyond which the work is shared out roughly
STRETCHES = 1.25 ** np.arange(90)  # of a period, to find by when its work can be done


class Zones(NamedTuple):
    crane: Array
    period: Array


class _Absences(NamedTuple):
    crane: Array
    start: Array
    end: Array
    slot: Array  # NaN for a crane that gives way


def zones_of(problem: Problem, order: Array, turn: Array, *, moving: bool) -> Zones:
    """`order` lists the tasks, and `turn` the rising times at which they come up.

    Zones that are not `moving` with the work change only when a crane goes off duty or comes back.
    """
    absences, turn = _absences(problem), turn.astype(float)
    periods = _periods(problem, turn) if moving else [0, problem.tasks]
    changes = turn.searchsorted(np.concatenate([absences.start - problem.typical_length, absences.end]))
    places = np.column_stack([problem.slot, problem.to_slot])[order]
    middles, work = places.mean(axis=1), problem.length[order] + problem.typical_length / 4 + problem.ticks.overhead
    zones = Zones(*np.empty((2, problem.tasks), np.int64))
    usable, known, ends = problem.able.copy(), (0, 0), np.union1d(periods, changes).tolist()
    strengths = problem.speeds * problem.can(np.arange(problem.cranes), np.bitwise_or.reduce(problem.able))
    roughly = moving or (len(ends) - 1) * problem.cranes > MOST_FINE_SHARES
    for number, (first, last) in enumerate(pairwise(ends)):
        period = int(np.searchsorted(periods, first, "right")) - 1
        around = periods[max(0, period - PERIODS_AROUND)], periods[min(len(periods) - 1, period + 1 + PERIODS_AROUND)]
        if around != known:
            known, near = around, slice(*around)
            demand, site_of = Demand.of(middles[near], work[near], turn[near])
        duty, walls, _ = _duty(problem, absences, turn[first], turn[last - 1], float(work[first:last].sum()))
        own = order[first:last]
        team = Team(duty * strengths, problem.stand, problem.spacing, problem.travel)
        crane = shares(demand, team, walls, roughly=roughly)[site_of[first - around[0] : last - around[0]]]
        zones.crane[own], zones.period[own] = crane, number
        if len(absences.crane):
            usable[own] &= _on_duty(problem, places[first:last], duty, walls)
    return zones._replace(crane=problem.nearest_able(zones.crane, np.where(usable, usable, problem.able)))


def duty_of(problem: Problem) -> tuple[Array, Array]:
    """Until all the work can be done: each crane's time in breaks, and the bits of those that can get to each task."""
    begin, work = float(problem.release.min()), float(problem.length.sum(dtype=float)) + problem.tasks * problem.travel
    duty, walls, span = _duty(problem, _absences(problem), begin, float(problem.release.max()), work)
    in_breaks = np.zeros(problem.cranes, np.int64)
    for crane, start, end, _ in problem.fixed:
        in_breaks[crane] += max(0, end - max(start, int(problem.ready[crane]))) * (start < begin + span)
    usable = problem.able & _on_duty(problem, np.column_stack([problem.slot, problem.to_slot]), duty, walls)
    return in_breaks, np.where(usable, usable, problem.able)


def _periods(problem: Problem, turn: Array) -> list[int]:
    ends, least = [0], max(PERIOD_TASKS * problem.cranes, problem.tasks // MOST_PERIODS)
    while (first := ends[-1]) < problem.tasks:
        by_time = int(turn.searchsorted(turn[first] + PERIOD_LENGTH * problem.typical_length, "right"))
        ends.append(min(problem.tasks, max(first + least, by_time)))
    return ends


def _absences(problem: Problem) -> _Absences:
    stands = np.where(problem.stand_until == NO_STAND, np.nan, problem.stand)
    spans = [(k, 0, until, stands[k]) for k, until in enumerate(np.maximum(problem.ready, problem.stand_until))]
    spans += [(k, start, end, np.nan if at is None else at / problem.pace) for k, start, end, at in problem.fixed]
    table = np.array(spans, float)
    lengths = table[:, 2] - np.maximum(table[:, 1], problem.release.min())
    longest = np.argsort(-lengths, kind="stable")[:MOST_ABSENCES]
    crane, start, end, slot = table[longest[lengths[longest] > LEAST_ABSENCE * problem.typical_length]].T
    return _Absences(crane.astype(np.int64), start, end, slot)


def _duty(
    problem: Problem, absences: _Absences, begin: float, last: float, work: float
) -> tuple[Array, dict[int, float], float]:
    """Each crane's share of time on duty until some work is done; the slots of those mostly parked; and that time."""
    if not len(absences.crane):
        return np.ones(problem.cranes), {}, max(last - begin, work / problem.cranes)
    spans = max(last - begin, work / problem.cranes, 1) * STRETCHES[:, None]
    away = (np.minimum(absences.end, begin + spans) - np.maximum(absences.start, begin)).clip(0) / spans
    np.add.at(gone := np.zeros((problem.cranes, len(spans))), absences.crane, away.T)
    duty = (1 - gone.T).clip(0)
    enough = int(((duty * spans).sum(axis=1) >= work * (1 - 1e-9)).argmax())
    parked = (away[enough] > 0.5) & ~np.isnan(absences.slot)
    walls = dict(sorted(zip(absences.crane[parked].tolist(), absences.slot[parked].tolist(), strict=True)))
    return np.where(duty[enough] > 0.02, duty[enough], 0), walls, float(spans[enough, 0])


def _on_duty(problem: Problem, places: Array, duty: Array, walls: dict[int, float]) -> Array:
    """For each task, a bit for each crane that is on duty and that no parked one keeps from it."""
    cranes, free = np.arange(problem.cranes), np.tile(duty > 0, (len(places), 1))
    for wall, slot in walls.items():
        room = np.maximum(problem.spacing * np.abs(cranes - wall), 1)
        below, above = (slot - places.max(axis=1))[:, None] >= room, (places.min(axis=1) - slot)[:, None] >= room
        free &= np.where(cranes < wall, below, above & (cranes > wall))
    return (free << cranes.astype(np.uint64)).sum(axis=1, dtype=np.uint64)
