"""The state of a run, which both methods advance."""

from __future__ import annotations

from ..backends.population import UNBORN, Backend, Population, Row
from ..backends.single import Workshop
from ..model.instance import Instance, ticks_of
from ..model.result import Result
from ..model.schedule import Schedule
from .settings import Settings
from .stop import Stop

RESERVE = 3  # times the last step: the work in hand must wind up too


class Run:
    """Values are in ticks. Between generations, these attributes decide all that follows."""

    def __init__(self, instance: Instance, settings: Settings, backend: Backend, threads: int, stop: Stop) -> None:
        self.instance, self.settings, self.threads, self.stop = instance, settings, threads, stop
        self.workshop = Workshop(instance, settings.objective, stop.halt)
        assigned = settings.method == "auto"
        self.population = Population(backend, settings.population_size, instance.tasks, assigned=assigned)
        self.best = Row(UNBORN, instance.slots, None)
        self.bound = 0
        self.evaluations = 0
        self.history: list[int] = []
        self.whole = False  # whether the state is that between two generations
        self._checked: tuple[Row, Schedule] | None = None

    @property
    def generation(self) -> int:
        return max(0, len(self.history) - 1)

    @property
    def has_schedule(self) -> bool:
        return self.best.value < UNBORN

    def offer(self, row: Row | None) -> None:
        """Keep a row if it is the best so far. The newer of two equals wins, so that plateaus are crossed."""
        if row and row.value <= self.best.value:
            self.best = row

    def close_generation(self) -> None:
        """Count the generation, unless a stop cut it short."""
        self.whole = not self.stop.reason
        if self.whole:
            self.history.append(self.best.value)

    def schedule(self, row: Row) -> Schedule:
        if self._checked is None or self._checked[0] is not row:
            self._checked = row, self.workshop.schedule(row)
        return self._checked[1]

    def reserve_time_to_finish(self) -> None:
        """Rehearse the last step, which is not quick on a large block, so as to stop in time for it."""
        if self.stop.limit is not None:
            began = self.stop.elapsed()
            self.schedule(self.best)
            self.stop.reserve = RESERVE * (self.stop.elapsed() - began)

    def result(self, reason: str) -> Result:
        ticks, objective = ticks_of(self.instance), self.settings.objective
        schedule = self.schedule(self.best)
        value = schedule.value(objective)
        bound = min(ticks.to_bound(self.bound, objective), value)
        # What a cut-off generation found counts towards the last whole one.
        shown = {best: ticks.to_value(best, objective) for best in set(self.history)} | {self.best.value: value}
        return Result(
            schedule=schedule,
            objective=objective,
            value=value,
            lower_bound=bound,
            generations=self.generation,
            evaluations=self.evaluations,
            runtime=self.stop.elapsed(),
            stop_reason="bound" if reason == "optimal" and bound < value else reason,
            history=(*map(shown.__getitem__, self.history[:-1]), value),
            method=self.settings.method,
            backend=self.population.backend.name,
            seed=self.settings.seed,
        )
