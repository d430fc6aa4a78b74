"""The genetic algorithm of Javanshir and Seyedalizadeh Ganji, with no other help."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..backends.population import Backend, Population, values_of
from ..bounds import lower_bound
from ..model.problem import Timing
from ..native.rows import gene_type
from .run import Run


class PaperSearch:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.population = Population(run.backend, run.settings.population_size, run.problem.tasks)

    @staticmethod
    def row_bytes(backend: Backend) -> int:
        """Of a parent and a child, with their values and the wheel."""
        tasks = backend.problem.tasks
        return 2 * tasks * gene_type(tasks).itemsize + 32

    @property
    def arrays(self) -> Sequence[Any]:
        return self.population.parents

    def take_up(self) -> bool:
        orders, values = self.population.parents
        return int(values.min()) >= 0 and bool((values_of(self.run.backend, orders) == values).all())

    def begin(self, initial: Sequence[Timing]) -> None:
        run = self.run
        run.offer(run.timetables.decode(run.timetables.shuffled(run.settings.seed)))
        run.rehearse_the_end()
        run.raise_bound(lower_bound(run.problem, run.stop))
        self.population.shuffle(run.settings.seed, run.stop)
        for i, timing in enumerate(initial[: self.population.rows]):
            unassigned = run.timetables.decode(timing.order)
            self.population.put(i, unassigned.order, unassigned.value)
        self._note_the_best()

    def advance(self) -> None:
        self.population.breed(self.run.settings.draws(self.run.generation + 1), self.run.stop)
        self._note_the_best()

    def is_over(self, limited: bool) -> None:
        """It runs its generations, even at the bound."""

    def _note_the_best(self) -> None:
        run, best = self.run, self.population.best()
        if best.value < run.best.value:
            run.offer(run.timetables.decode(best.row))
        run.evaluations += best.born
