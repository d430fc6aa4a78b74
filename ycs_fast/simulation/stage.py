"""A block and its real days in common ticks, on which plans are followed and rules are played."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..backends.population import Backend, Stopped, never
from ..backends.reference.days import follow, play_rule
from ..backends.reference.scored import ScoredDay
from ..model.arguments import Array, shown
from ..model.cost import Times, measures_of
from ..model.days import Days, patience_of
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.instance import Instance, ticks_of, with_real_times
from ..model.measures import Measure
from ..model.problem import Problem, whole_problem
from ..model.schedule import Schedule, checked_pricing
from ..model.ticks import scaled, ticks_for
from ..native import AVAILABLE, CHARGED, C, instruction_set, kernels
from ..native.batch import ABSENT, Real, Record, Tiles, played_tables
from ..native.guide import rule_guide
from ..native.survey import Programs, Trial, scorer_of, survey_of
from ..native.tables import by_name
from ..native.tiles import queues_for, tiles_of


class Followed(NamedTuple):
    """Plans, a row for each. Their starts only tell the order."""

    crane: Array
    start: Array


REAL_DAYS = Knows("the playing of real days", WITH_REAL_CRANES, CHARGED)
Policy = int | Followed | Programs  # a rule of thumb, plans, or scoring rules


def stage_for(instance: Instance, days: Days) -> Stage:
    ticks_of(instance)
    if not isinstance(days, Days):
        raise TypeError(f"days must be ycs_fast.Days, such as Days.sample(block, 100), not {shown(days)}")
    if days.release.shape[1] != instance.tasks:
        raise ValueError(f"the days have {days.release.shape[1]:,} tasks, but the instance has {instance.tasks:,}")
    stage = vars(days).get("_stage")
    if stage is None or stage.instance is not instance:
        stage = vars(days)["_stage"] = Stage(instance, days)
    return stage


class Stage:
    """Its ticks hold any day that is no later, no longer and no finer than `days`."""

    def __init__(self, instance: Instance, days: Days) -> None:
        given, self.patience = ticks_of(instance).given, patience_of(instance, days.patience)
        latest = max(days.release.max().item(), given.release.max() + self.patience, given.ready.max())
        more = float(days.durations.sum(axis=1, dtype=float).max() * given.factors.max() + np.diff(given.breaks).sum())
        gap = given.width * given.travel + given.overhead + given.setups.max(initial=0)
        more += (instance.tasks + len(given.breaks)) * float(gap)
        fine = [times.ravel() for times in (days.release, days.durations) if times.dtype.kind == "f"]
        last = math.ceil(max(latest, given.breaks.max(initial=0)) + more)
        ticks = ticks_for(given._replace(others=np.concatenate([np.array([self.patience, last]), *fine])))
        self.instance, self.announced = instance, whole_problem(instance, ticks, "makespan")
        # Tables count from the first release, and no real time may lie before that.
        zeros = np.zeros(instance.tasks, np.int64)
        self.problem = replace(self.announced, arrival=zeros, release=zeros)
        self.real = self.real_times(days.release, days.durations, days.absent)

    def in_ticks(self, times: Array) -> Array:
        return scaled(times, self.problem.ticks.scale)

    def real_times(self, release: Array, durations: Array, absent: Array) -> Real:
        """On the quickest crane. A pick keeps its share of the duration."""
        problem, ticks, arrival = self.announced, self.announced.ticks, self.in_ticks(release)
        pick = length = ticks.handling(durations)
        if problem.has_moves:
            whole = problem.length - problem.carry
            part = np.floor(length * np.where(whole > 0, problem.pick / np.maximum(whole, 1), 0.5) * (1 + 1e-15))
            part = np.minimum(part.astype(np.int64), ticks.handling(durations, down=True))
            part -= part % ticks.least_factor
            pick, length = np.where(problem.slot == problem.to_slot, length, part), length + problem.carry
        if absent.any():
            arrival = np.where(absent, problem.release + self.in_ticks(np.array(self.patience)), arrival)
            length = np.where(absent, ABSENT, length)
        return Real(arrival, length, pick)

    def priced_like(self, problem: Problem) -> Problem:
        """With the objective of a problem of the same block."""
        problem.require(REAL_DAYS)

        def priced() -> Problem:
            ticks = self.problem.ticks  # in which an early truck may wait longer than the announced times allow
            ticks = replace(ticks, release=np.minimum(ticks.release, self.real.arrival.min(axis=0)))
            return replace(self.problem, pricing=checked_pricing(self.instance, ticks, problem.pricing.factors))

        return self.problem.kept(tuple(problem.pricing.factors.items()), priced)

    @cached_property
    def tiles(self) -> Tiles:
        return tiles_of(self.problem, *self.real)

    @cached_property
    def queues(self) -> Array:
        return queues_for(self.announced, rule_guide(self.announced), self.real.arrival)

    @cached_property
    def arrivals(self) -> Array:
        """For each day, the tasks as they come."""
        return np.argsort(self.real.arrival, axis=1, kind="stable").astype(np.int32)

    def on_days(self, days: slice) -> Stage:
        """With the same ticks, and all that was worked out from the block."""
        own = copy(self)
        own.real, own.arrivals = Real(*(times[days] for times in self.real)), self.arrivals[days]
        for name in "tiles", "queues":
            vars(own).pop(name, None)
        return own

    def needs_schedules(self, backend: Backend) -> bool:
        """Where tasks take no time, only whole schedules tell in which order they count."""
        has_ties = backend.problem.pricing.travel and not backend.problem.travel and (self.real.length == 0).any()
        return bool(backend.name == "reference" or has_ties)

    def measures(self, policy: Policy, backend: Backend, stopped: Stopped = never) -> dict[Measure, Array]:
        """Those that count in the back end's problem: on each day, or for each plan or rule and day."""
        problem, count = backend.problem, len(self.real.arrival)
        if self.needs_schedules(backend):
            return self.measures_in(problem, self.record(policy, in_python=backend.name == "reference"))
        tallies = np.empty((self._rows(policy), C.MEASURES), np.int64)
        if isinstance(policy, Followed):
            backend.follow(kernels.script(played_tables(problem), *policy), self.tiles, count, tallies)
        elif isinstance(policy, Programs):
            backend.play_scored(Trial(survey_of(self.announced), policy, self.real, self.arrivals), tallies, stopped)
        else:
            backend.play_rule(rule_guide(self.announced).numbers, policy, self.tiles, self.queues, tallies)
        return by_name(tallies)

    def measures_in(self, problem: Problem, record: Record) -> dict[Measure, Array]:
        arrival, times = np.resize(self.real.arrival, record.start.shape), Times(*record[1:3], self.ends_in(record))
        return measures_of(problem.prices, problem.tariff._replace(arrival=arrival), times)

    def ends_in(self, record: Record) -> Array:
        length = np.resize(self.real.length, record.start.shape)
        return (
            record.start
            + record.hold
            + length
            + self.problem.ticks.slower_by(record.crane, length - self.problem.carry)
        )

    def _rows(self, policy: Policy) -> int:
        return len(self.real.arrival) * (1 if isinstance(policy, int) else len(policy[1]))

    def blank_record(self, rows: int) -> Record:
        shape = rows, self.problem.tasks
        tallies, breaks = (np.zeros((rows, count), np.int64) for count in (C.MEASURES, len(self.problem.fixed)))
        return Record(
            tallies, np.full(shape, -1, np.int32), np.zeros(shape, np.int64), np.zeros(shape, np.int64), breaks
        )

    def record(self, policy: Policy, *, in_python: bool) -> Record:
        """All that happens on each day."""
        record, count = self.blank_record(self._rows(policy)), len(self.real.arrival)
        tables, lanes = played_tables(self.problem), AVAILABLE[instruction_set()]
        for row in range(len(record.crane) if in_python else 0):
            day = Real(*(times[row % count].tolist() for times in self.real))
            own = Record(*(each[row] for each in record))
            if isinstance(policy, Followed):
                crane, start = (each[row // count].tolist() for each in policy)
                follow(self.announced, crane, start, day, own)
            elif isinstance(policy, Programs):
                rule = policy.part(slice(row // count, row // count + 1)).words
                ScoredDay(self.announced, rule, day, own).play()
            else:
                play_rule(self.announced, policy, self.queues[row].tolist(), day, own)
        if isinstance(policy, Followed) and not in_python:
            kernels.follow(tables, lanes, kernels.script(tables, *policy), self.tiles, count, record)
        elif isinstance(policy, Programs) and not in_python:
            scorer_of(self.problem, survey_of(self.announced)).play(lanes, policy, self.real, self.arrivals, 0, record)
        elif isinstance(policy, int) and not in_python:
            kernels.play_rule(
                tables, lanes, rule_guide(self.announced).numbers, policy, self.tiles, self.queues, record
            )
        return record

    def schedule(self, release: Array, durations: Array, pick: Array, played: Record) -> Schedule:
        """Of one day, on an instance of its own: with its real times and breaks, and without the absent trucks."""
        instance, ticks, tasks = self.instance, self.problem.ticks, np.flatnonzero(played.crane >= 0)
        if not len(tasks):
            raise ValueError("no truck came on that day, so it has no schedule")
        hold = ticks.to_times(played.hold)
        if (instance.crane_factors != 1).any():  # a duration is that of a crane whose factor is 1
            hold, pick = hold / instance.crane_factors[played.crane], pick // ticks.least_factor * ticks.factor_scale
        changes: dict[str, Any] = {"release": release, "durations": durations + hold}
        if self.problem.has_moves:
            changes["pick_durations"] = np.minimum(ticks.to_times(pick) + hold, changes["durations"])
        else:
            changes["pick_durations"] = None
        breaks = [list(entry) for entry in instance.breaks or ()]
        for index, start in zip(np.argsort(ticks.breaks[:, 0], kind="stable"), played.breaks, strict=True):
            if delay := start - ticks.breaks[index, 0]:
                breaks[index][1:3] = ticks.to_times(ticks.breaks[index] + delay).tolist()
        own = with_real_times(instance, tasks, **changes, breaks=breaks)
        return Schedule(own, played.crane[tasks], ticks.to_times(played.start[tasks]))
