"""A GA over one 2-D array of keys, which each generation decodes in one pass of the dispatching decoder.

A row that is good in one part of a large block is seldom good in all. So the pass also says what each part costs in
each row, and every part has an elite of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..backends.population import UNBORN, Backend, Best, Generation
from ..bounds import lower_bound
from ..model.arguments import Array
from ..model.measures import FORMS
from ..model.problem import Timing
from ..model.result import StopReason
from ..native.batch import Batch, Credit
from ..native.guide import decoder_guide
from ..native.rows import LEVELS, NEUTRAL_LEVEL
from ..stream import Stream
from . import tuning
from .run import Run


class PopulationSearch:
    def __init__(self, run: Run) -> None:
        problem, rows, xp = run.problem, run.settings.population_size, run.backend.arrays
        self.run, self.xp, self.guide = run, xp, decoder_guide(problem)
        self.has_peaks = all(FORMS[name].is_largest for name in problem.prices)  # in place of sums
        self.turn = np.argsort(self.guide.order)
        self.population = Generation(xp.empty((rows, problem.tasks), np.uint16), xp.empty(rows, np.int64))
        self.costs: Any = None  # rows by stretches of time by groups of cranes
        self.part_of: Any = None
        self.best: Best | None = None  # once every row has its value

    @staticmethod
    def row_bytes(backend: Backend) -> int:
        """Its keys and its share of the elite's; and the cost of each part, with what ranking those takes."""
        tasks, cranes = backend.problem.tasks, backend.problem.cranes
        groups = 1 if cranes <= tuning.PART_CRANES else cranes // tuning.PART_CRANES + 2
        parts = (tasks // (tuning.PART_TASKS * cranes) + 2) * groups
        return round((2 + 20 * tuning.ELITE_SHARE) * tasks) + (32 + backend.sorting_bytes) * parts + 64

    @property
    def arrays(self) -> Sequence[Any]:
        return self.population

    def begin(self, initial: Sequence[Timing]) -> None:
        run, keys = self.run, self.population.orders
        neutral = np.full(run.problem.tasks, NEUTRAL_LEVEL, np.uint16)
        run.offer(usual := run.timetables.dispatched(neutral))
        run.rehearse_the_end()
        run.raise_bound(lower_bound(run.problem, run.stop))
        founders = np.array([neutral, *(self._keys_like(timing, usual) for timing in initial)])[: len(keys)]
        draws = run.settings.draws(0)._replace(mutation_rate=1 << 32)
        run.backend.mix(draws, self.xp.asarray(founders), keys, run.stop)
        keys[: len(founders)] = self.xp.asarray(founders)
        self._decode(0)

    def take_up(self) -> bool:
        saved, counted = self.population.values.copy(), self.run.evaluations
        self._decode(self.run.generation, stoppable=False)
        self.run.evaluations = counted
        return bool((saved == self.population.values).all())

    def advance(self) -> None:
        run, (keys, values), generation = self.run, self.population, self.run.generation + 1
        if not self.best:  # an interrupt came while the last generation was being bred
            self._decode(generation - 1)
        if not (best := self.best):
            return
        elite, self.best = self._elite(best.value), None
        values.fill(UNBORN)
        run.backend.mix(run.settings.draws(generation), elite, keys, run.stop)
        if len(keys) > 2:
            keys[1] = elite[0]
        if len(keys) > 1:
            keys[0] = self.xp.asarray(best.row)
        self._decode(generation)

    def is_over(self, limited: bool) -> StopReason | None:
        return self.run.reason_to_end(limited, tuning.POPULATION_PATIENCE, tuning.POPULATION_GENERATIONS)

    def _elite(self, least: int) -> Any:
        """Row i has, in each part, the keys of the row that is i-th best there and around it."""
        xp, (keys, values) = self.xp, self.population
        if self.has_peaks:  # squares, so that a part does not gain at the cost of a neighbour that is worse off
            own = self.costs.astype(float) ** 2 / max(least, 1)
            unplaced = (values - self.costs.max(axis=(1, 2))).astype(float)
        else:
            own = (self.costs - self.costs[:1]).astype(float)
            unplaced = (values - values[:1] - (self.costs - self.costs[:1]).sum(axis=(1, 2))).astype(float)
        own[:, :-1] += own[:, 1:] * tuning.NEXT_PART_SHARE
        scores = own + unplaced[:, None, None]
        scores[:, :, 1:] += own[:, :, :-1] * tuning.SIDE_PART_SHARE
        scores[:, :, :-1] += own[:, :, 1:] * tuning.SIDE_PART_SHARE
        size = max(1, min(round(tuning.ELITE_SHARE * len(keys)), tuning.MOST_ELITE_KEYS // keys.shape[1]))
        scores = scores.reshape(len(keys), -1)
        ranked = xp.argsort(scores, axis=0, kind="stable")[:size]
        return xp.ascontiguousarray(keys[ranked[:, self.part_of], xp.arange(keys.shape[1])])

    def _parts(self, generation: int) -> tuple[Array, tuple[int, int]]:
        """Stretches of time by groups of cranes. The cuts fall anew in each generation."""
        problem, random = self.run.problem, Stream(self.run.settings.seed, generation, 1 << 40)
        if self.has_peaks and not problem.has_delays:
            return np.zeros(problem.tasks, np.int32), (1, 1)
        length, width = tuning.PART_TASKS * problem.cranes, tuning.PART_CRANES
        stretch = (self.turn + random.below(length)) // length
        group = (self.guide.zone + random.below(width) * (problem.cranes > width)) // width
        shape = int(stretch.max()) + 1, int(group.max()) + 1
        return (stretch * shape[1] + group).astype(np.int32), shape

    def _decode(self, generation: int, *, stoppable: bool = True) -> None:
        run, xp, (keys, values), (part_of, shape) = self.run, self.xp, self.population, self._parts(generation)
        credit = Credit(xp.asarray(part_of), xp.zeros((len(keys), shape[0] * shape[1]), np.int64))
        values.fill(UNBORN)
        stopped = run.stop if stoppable else bool
        if not stopped():
            run.backend.measure(Batch(keys, None, LEVELS, "dispatch", credit), [run.problem], values[:, None], stopped)
        self.part_of, self.costs = credit.part_of, credit.costs.reshape(len(keys), *shape)
        best = run.backend.best_of(self.population)
        self.best = best if best.born == len(keys) else None
        run.evaluations += best.born
        if best.value < run.best.value:
            run.offer(run.timetables.dispatched(best.row))

    def _keys_like(self, timing: Timing, usual: Timing) -> Array:
        """Keys that nudge each task towards its start in a schedule."""
        lead = (timing.start - usual.start) / max(2 * self.guide.nudge, 1)
        return (NEUTRAL_LEVEL + (NEUTRAL_LEVEL - 1) * lead.clip(-1, 1)).astype(np.uint16)
