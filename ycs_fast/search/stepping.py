"""A run that its caller advances, a generation at a time."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from typing import Any

from ..atomic import Location
from ..backends.choice import BACKENDS, BackendName, backend_for
from ..backends.cpu import CpuBackend
from ..backends.cuda.device import load_cupy
from ..backends.population import Backend, check_fits
from ..model.arguments import Number, choice, whole_number
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.problem import Problem
from ..model.result import Result, StopReason
from ..native.timetables import TIMETABLES
from ..threads import thread_count
from .checkpoint import Checkpoint
from .loop import DefaultSearch
from .paper import PaperSearch
from .population import PopulationSearch
from .progress import Progress, progress_of
from .replanning import Finished
from .rules_of_thumb import first_come_first_served
from .run import Run, SearchMethod
from .settings import PAPER_GENERATIONS, Method, Settings, settings_for
from .stop import StopSignal
from .warm_start import Initial, problem_and_initial

SEARCHES: dict[Method, Callable[[Run], SearchMethod]] = {
    "auto": DefaultSearch,
    "population": PopulationSearch,
    "paper": PaperSearch,
}


class Search:
    """Runs `evolve` one generation at a time, for a program that has an event loop of its own.

    Making one does no searching. Call `step`, or iterate over it until the run ends as `evolve` would end it.

    Parameters
    ----------
    instance
        The block.
    time_limit
        Seconds, counted from when the search is made. The pauses between steps count too.
    objective, method, seed, generations, population_size, crossover_rate, mutation_rate
        As for `evolve`.
    initial, now, backend, threads, checkpoint
        As for `evolve`.

    Raises
    ------
    TypeError, ValueError
        If an option is wrong, as for `evolve`.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        objective: Objective = "makespan",
        method: Method = "auto",
        seed: int | None = 0,
        time_limit: float | None = None,
        generations: int | None = None,
        population_size: int | None = None,
        crossover_rate: float | None = None,
        mutation_rate: float | None = None,
        initial: Initial | None = None,
        now: float | datetime | time | timedelta | str | None = None,
        backend: BackendName = "auto",
        threads: int | None = None,
        checkpoint: Location | None = None,
    ) -> None:
        self._stop = stop = StopSignal(time_limit)
        problem, self._initial = problem_and_initial(instance, objective, initial, now)
        problem.require(TIMETABLES)
        self._store = None if checkpoint is None else Checkpoint(checkpoint, problem)
        given = {"population_size": population_size, "crossover_rate": crossover_rate, "mutation_rate": mutation_rate}
        saved = self._store.defaults() if self._store else {}
        settings = settings_for(problem, objective, method, seed, saved, **given)
        self._generations = None if generations is None else whole_number("generations", generations)
        self._limited = generations is not None or stop.limit is not None
        if method == "paper" and not self._limited:
            self._generations = PAPER_GENERATIONS
        chosen = _backend(backend, problem, threads, settings, _expected_generations(self._generations, stop.limit))
        if chosen.name == "cuda" and method == "population" and population_size is None and not saved:
            settings = settings._replace(population_size=max(settings.population_size, _rows_to_fill(chosen)))
        check_fits(chosen, settings.population_size, _row_bytes(method, chosen))
        self._run = run = Run(problem, settings, chosen, thread_count(threads), stop)
        self._method = (Finished if problem.is_over else SEARCHES[method])(run)
        self._resumed = self._store is not None and self._store.restore(run, self._method)
        self._begun = False
        self._baseline: Number | None = None

    def step(self) -> Progress | None:
        """Make the first schedules, or breed one more generation. Returns None once the run is over."""
        run = self._run
        if not self._stop.reason:
            self._stop.halt.clear()  # an exception may have ended the last step
        if self._begun and self._reason_to_stop():
            return None
        if self._begun:
            if self._store:
                self._store.save(run, self._method, if_due=True)
            run.whole = False
            self._on_any_backend(lambda: self._method.advance())
            run.close_generation()
        else:
            self._begin()
        return progress_of(run)

    def result(self) -> Result:
        """The best result so far; the run can go on afterwards. Until it is over, the stop reason is "callback"."""
        if not self._begun:
            self._begin()
        if self._store:
            self._store.save(self._run, self._method)
        return self._run.result(self._reason_to_stop() or "callback", self._baseline)

    def __iter__(self) -> Iterator[Progress]:
        return iter(self.step, None)

    def _begin(self) -> None:
        run, objective = self._run, self._run.settings.objective
        if not run.problem.is_over:
            self._baseline = run.problem.schedule(first_come_first_served(run.timetables)).value(objective)
        if self._initial and self._initial[0].value < run.best.value:
            run.offer(self._initial[0])
        if self._resumed:
            run.rehearse_the_end()
        else:
            self._on_any_backend(lambda: self._method.begin(self._initial))
            run.close_generation()
        self._begun = True

    def _on_any_backend(self, work: Callable[[], None]) -> None:
        """If a device runs out of memory even for the smallest batch, the population moves to the CPU."""
        run = self._run
        try:
            return work()
        except MemoryError:
            if run.backend.name != "cuda":
                raise
        warnings.warn("the GPU ran out of memory; the run goes on with the CPU", RuntimeWarning, stacklevel=2)
        device, there = run.backend, self._method.arrays
        run.backend = CpuBackend(run.problem, run.threads)
        self._method = SEARCHES[run.settings.method](run)
        if run.history:
            for own, array in zip(self._method.arrays, there, strict=True):
                own[...] = device.to_host(array)
            self._method.take_up()
        return work()

    def _reason_to_stop(self) -> StopReason | None:
        run, stop = self._run, self._stop
        if stop.reason == "interrupted":
            return stop.reason
        if reason := self._method.is_over(self._limited):
            return reason
        if run.whole and self._generations is not None and run.generation >= self._generations:
            return "generations"
        return stop.reason if stop() else None


def _backend(name: BackendName, problem: Problem, threads: int | None, settings: Settings, generations: int) -> Backend:
    if settings.method != "auto":
        rows = settings.population_size
        chosen = backend_for(name, problem, threads, settings.method, rows=rows, generations=generations)
        is_optional = name == "auto" and chosen.name == "cuda"
        too_large = is_optional and rows * _row_bytes(settings.method, chosen) > chosen.free_memory()
        return CpuBackend(problem, threads) if too_large else chosen
    # The default search has too few chains to fill a device, and no twin in Python.
    if choice("backend", name, BACKENDS) == "cuda":
        load_cupy()
    return CpuBackend(problem, threads)


def _row_bytes(method: Method, backend: Backend) -> int:
    """The default search holds no array of rows, but a population beyond reason is refused all the same."""
    return (PopulationSearch if method == "population" else PaperSearch).row_bytes(backend)


def _rows_to_fill(device: Any) -> int:
    """As far as half of its memory holds them."""
    return min(device.launcher.threads_at_a_time, device.free_memory() // 2 // PopulationSearch.row_bytes(device))


def _expected_generations(generations: int | None, time_limit: float | None) -> int:
    """For the choice of a back end. A short limit leaves no time to start a device."""
    if time_limit is not None and time_limit < 10:
        return 1
    return 100 if generations is None else max(generations, 1)
