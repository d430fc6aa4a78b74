"""Many days that stop at each choice of a crane."""

from __future__ import annotations

from collections import deque
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.days import MOST_SIGMAS, Days, Uncertainty
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.problem import problem_of
from ..model.resources import check_memory
from ..model.schedule import Schedule
from ..native import C, kernels
from ..native.batch import Real, Record, Tiles, played_tables
from ..native.guide import rule_guide
from ..native.tables import by_name
from ..native.tiles import queues_for
from .stage import stage_for


def _worst_days(instance: Instance, spread: Uncertainty) -> Days:
    """The worst that there can be, and one that is as fine as any."""
    draws = np.array([np.full(instance.tasks, MOST_SIGMAS), np.linspace(-1, 1, instance.tasks)])
    release, durations = (np.array(times, float) for times in spread.times(instance, draws, draws))
    return Days(release, durations)


class SteppedYards:
    """It is pickled as its days and the actions that were taken on them."""

    def __init__(
        self, instance: Instance, objective: Objective, spread: Uncertainty | Days, count: int, accrues: bool = False
    ) -> None:
        """Its days are drawn by a `spread`, or from among some. If cost `accrues`, it counts while a truck waits."""
        self.given, shape = (instance, objective, spread, count, accrues), (count, instance.tasks)
        self.accrued = np.zeros((count, C.MEASURES), np.int64) if accrues else None
        self.instance, self.spread = instance, spread
        self.stage = stage = stage_for(instance, spread if isinstance(spread, Days) else _worst_days(instance, spread))
        self.problem = problem = stage.priced_like(problem_of(instance, objective))
        tables = played_tables(problem)
        check_memory(
            f"{count:,} yards", count * (80 * instance.tasks + 8 * kernels.cells_to_play(tables, False, False))
        )
        self.guide = rule_guide(stage.announced, sharing=True)
        self.kernel = kernels.Yards(tables, self.guide.numbers, count)
        self.scales = problem.ticks.horizon, 1 / problem.typical_length, 1 / (problem.weight.mean() or 1)
        self.release, self.durations, self.absent = np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
        self.real, self.queues = Real(*np.zeros((3, *shape), np.int64)), np.zeros(shape, np.int32)
        self.record = stage.blank_record(count)
        self.observations = np.zeros((count, C.OFFERED + 1, C.OBSERVED), np.float32)
        self.allowed, self.values = np.zeros((count, C.OFFERED + 1), np.int8), np.zeros(count)
        self.steps, self.began, self.actions = 0, np.full(count, -1), deque[Array]()

    def take_days(self, yards: Array, days: Array) -> None:
        given = self.spread
        assert isinstance(given, Days)
        self.release[yards], self.durations[yards], self.absent[yards] = (
            given.release[days],
            given.durations[days],
            given.absent[days],
        )
        self._lay_out(yards)

    def draw_days(self, yards: Array, random: np.random.Generator) -> None:
        assert isinstance(self.spread, Uncertainty)
        shape = len(yards), self.instance.tasks
        self.release[yards], self.durations[yards] = self.spread.times(
            self.instance, *random.standard_normal((2, *shape))
        )
        if self.spread.no_shows:
            self.absent[yards] = self.spread.absences(self.instance, random.random(shape))
        self._lay_out(yards)

    def _lay_out(self, yards: Array) -> None:
        real = self.stage.real_times(self.release[yards], self.durations[yards], self.absent[yards])
        for own, times in zip(self.real, real, strict=True):
            own[yards] = times
        self.queues[yards], self.record.crane[yards] = queues_for(self.stage.announced, self.guide, real.arrival), -1

    def step(self, actions: Array) -> Array:
        """Returns by how much each yard's value has grown."""
        self.kernel.step(
            actions,
            Tiles(*self.real),
            self.queues,
            self.record,
            self.scales,
            self.observations,
            self.allowed,
            self.accrued,
        )
        before, tallies = self.values, self.record.tallies if self.accrued is None else self.accrued
        self.values = self.problem.value_of(by_name(tallies)) / self.problem.pricing.scale
        self.began[begins := actions == C.NEW_DAY], self.steps = self.steps, self.steps + 1
        # What has accrued before a day's first choice is charged with that.
        self.values = np.where(begins, 0, np.where(actions == C.NO_ACTION, before, self.values))
        self.actions.append(actions.astype(np.int8))
        for _ in range(len(self.actions) - (self.steps - int(self.began.min()))):
            self.actions.popleft()
        return np.where(begins, 0, self.values - before)

    @property
    def over(self) -> Array:
        return self.allowed[:, 0] == 0

    def schedule(self, yard: int) -> Schedule:
        """Of the tasks that have been started."""
        played = Record(*(each[yard] for each in self.record))
        if not self.over[yard]:
            planned = np.array([fixed.start for fixed in self.stage.problem.fixed], np.int64)
            played = played._replace(breaks=np.maximum(played.breaks, planned))
        return self.stage.schedule(self.release[yard], self.durations[yard], self.real.pick[yard], played)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            SteppedYards,
            self.given,
            (self.release, self.durations, self.absent, self.steps - self.began, self.actions),
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.release[:], self.durations[:], self.absent[:], age, actions = state
        self._lay_out(np.arange(len(age)))
        for i, taken in enumerate(actions):
            self.step(np.where(age >= len(actions) - i, taken, C.NO_ACTION))
