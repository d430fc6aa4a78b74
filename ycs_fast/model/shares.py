"""Cutting a stretch of rail into zones, so that the trucks in them wait least."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arguments import Array

CUTS_A_CRANE, ROUGH_CUTS_A_CRANE, LEAST_CUTS = 24, 6, 48  # the places at which a zone may end
WIDEST = 4  # times the mean: how many of those places a zone may span
UNEVEN = 1.35  # from so many times the mean load on, equal shares of the lifts are no longer good enough


class Demand(NamedTuple):
    """The tasks of some time, by site. Sites are slots, in rising order."""

    sites: Array
    tasks: Array
    work: Array
    span: float  # from the first arrival to the last
    disorder: float  # the share of tasks that come at a time of their own; a crane sweeps those that come together

    @classmethod
    def of(cls, middles: Array, work: Array, times: Array) -> tuple[Demand, Array]:
        """And the site of each task. `times` are in rising order."""
        sites, site_of = np.unique(middles, return_inverse=True)
        disorder = np.count_nonzero(np.diff(times)) / len(times)
        return cls(sites, np.bincount(site_of), np.bincount(site_of, work), times[-1] - times[0], disorder), site_of

    def at(self, some: Array) -> Demand:
        return self._replace(sites=self.sites[some], tasks=self.tasks[some], work=self.work[some])


class Team(NamedTuple):
    """Cranes side by side."""

    duty: Array  # the share of the time for which each works, times its speed
    stand: Array
    spacing: int
    travel: float


def shares(demand: Demand, team: Team, walls: Mapping[int, float], *, roughly: bool) -> Array:
    """The crane of each site. Cranes parked at `walls` divide the rail, and each keeps what no other can reach."""
    sites, cranes = demand.sites, len(team.duty)
    crane, reach = np.zeros(len(sites), np.int64), max(team.spacing, 1)
    for (low, left), (high, right) in pairwise([(-1, -np.inf), *sorted(walls.items()), (cranes, np.inf)]):
        crane[sites > left - reach] = max(low, 0)
        own = (sites >= left + reach) & (sites <= right - reach)
        free = low + 1 + np.flatnonzero(team.duty[low + 1 : high])
        if own.any() and len(free):
            part = team._replace(duty=team.duty[free], stand=team.stand[free])
            crane[own] = free[_between_walls(demand.at(own), part, roughly)]
        elif high < cranes and low < 0:
            crane[own] = high
    return crane


def _between_walls(demand: Demand, team: Team, roughly: bool) -> Array:
    """A crane that would only be in the way gets no site."""
    loads = _Loads(demand, team)
    if roughly:
        total, strength = loads.work[1:], np.cumsum(team.duty)
        member = (strength[:-1] / strength[-1]).searchsorted((total - demand.work / 2) / total[-1], "right")
        ends = member.searchsorted(np.arange(len(team.duty) + 1))
        if (
            np.diff(ends).all()
            and (load := sum(loads.of(ends[:-1], ends[1:])) / team.duty).max() < UNEVEN * load.mean()
        ):
            return member
    count = (ROUGH_CUTS_A_CRANE if roughly else CUTS_A_CRANE) * len(team.duty)
    return _least_waiting(loads, _cuts(demand, max(count, LEAST_CUTS), len(team.duty)))


class _Loads:
    """What any zone asks of its crane, from running sums over the sites."""

    def __init__(self, demand: Demand, team: Team) -> None:
        def running(amounts: Array) -> Array:
            return np.append(0.0, np.cumsum(amounts))

        self.demand, self.team, sites = demand, team, demand.sites - demand.sites[0]
        self.count, self.work, self.moment = map(running, (demand.tasks, demand.work, demand.tasks * sites))
        self.distances = running(demand.tasks * (sites * self.count[:-1] - self.moment[:-1]))
        # By cut: the sites on either side, and how far the stretch goes in which those are too close for two cranes.
        self.below, self.above = np.append(-np.inf, sites), np.append(sites, np.inf)
        self.close_from = sites.searchsorted(self.above - team.spacing, "right")
        self.close_to = sites.searchsorted(self.below + team.spacing)

    def of(self, first: Array, last: Array) -> tuple[Array, Array]:
        """For the zones between two cuts: the time spent on lifts and on waiting for neighbours; and on travel."""
        count, work, moment, (*_, disorder) = self.count, self.work, self.moment, self.demand
        tasks, own = count[last] - count[first], work[last] - work[first]
        # The slots between each two of its tasks, added up.
        apart = self.distances[last] - self.distances[first] - count[first] * moment[last] + moment[first] * count[last]
        way = disorder * 2 * apart / tasks + self.below[last] - self.above[first]
        # Its tasks near an edge wait for those just beyond it.
        near_first = work[self.close_to[first].clip(first, last)] - work[first]
        near_last = work[last] - work[self.close_from[last].clip(first, last)]
        before = (work[first] - work[self.close_from[first]]).clip(0)
        beyond = (work[self.close_to[last]] - work[last]).clip(0)
        hindered = (near_first * before + near_last * beyond) / own
        # In a zone too narrow for its crane, its two neighbours are also in each other's way.
        is_narrow = self.above[last] - self.below[first] < 2 * self.team.spacing
        return own + hindered + disorder * is_narrow * (before + beyond), self.team.travel * way


def _cuts(demand: Demand, count: int, cranes: int) -> Array:
    """About so many, at equal steps of work; and on both sides of a busy site, and in the widest gaps."""
    if len(demand.sites) <= count:
        return np.arange(len(demand.sites) + 1)
    steps = np.diff(np.cumsum(demand.work) * count // demand.work.sum(), prepend=0)
    gaps = np.argsort(-np.diff(demand.sites), kind="stable")[: 2 * cranes] + 1
    return np.unique(np.concatenate([[0, len(steps)], np.flatnonzero(steps) + 1, np.flatnonzero(steps > 1), gaps]))


def _least_waiting(loads: _Loads, cuts: Array) -> Array:
    """Dynamic programming, crane by crane. A row is a cut at which a zone ends, and a column one where it begins."""
    demand, team, rows = loads.demand, loads.team, np.arange(len(cuts))
    widest = min(len(cuts) - 1, max(LEAST_CUTS, WIDEST * len(cuts) // len(team.duty)))
    begins = (rows[1:, None] - 1 - np.arange(widest)).clip(0)
    first, last = cuts[begins], cuts[1:, None]
    (held, travel), tasks = loads.of(first, last), loads.count[last] - loads.count[first]
    middle = demand.sites[0] + (loads.moment[last] - loads.moment[first]) / tasks
    duties = np.maximum(np.round(team.duty, 1), 0.05).tolist()
    waiting = {duty: travel + _queueing(tasks, (held + travel) / duty, demand.span) for duty in set(duties)}
    least, idle, choices = np.where(rows, np.inf, 0), np.zeros(len(cuts)), []
    gaps = (loads.above - loads.below)[cuts]
    for duty, stand in zip(duties, team.stand.tolist(), strict=True):
        totals = least[begins] + waiting[duty] + max(team.travel, 1e-3) * np.abs(middle - stand)
        best = rows[:-1], totals.argmin(axis=1)
        with_zone = np.append(np.inf, totals[best])
        # A crane without a zone needs room to stand between two.
        without = np.where(gaps >= (idle + 2) * team.spacing, least, np.inf)
        works = with_zone < without
        least, idle = np.minimum(with_zone, without), np.where(works, 0, idle + 1)
        choices.append(np.where(works, np.append(0, begins[best]), rows))
    member, end = np.empty(len(demand.sites), np.int64), len(cuts) - 1
    for k, begin in reversed(list(enumerate(choices))):
        member[cuts[begin[end]] : cuts[end]], end = k, begin[end]
    return member


def _queueing(tasks: Array, load: Array, span: float) -> Array:
    """Their total wait, in a steady queue if the crane has time to spare, and in a growing one if it has not."""
    spare = (span - load) / 2
    return tasks * (np.sqrt(spare**2 + load**2 / tasks) - spare) / 2
