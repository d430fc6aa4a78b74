"""The main entry: evolve a schedule for a block."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from typing import Any

from .atomic import Location
from .backends.choice import backend_for
from .backends.threads import thread_count
from .model.arguments import shown, whole_number
from .model.instance import Instance
from .model.result import Result
from .search import memetic, paper
from .search.progress import Bar, Progress, progress_of
from .search.run import Run
from .search.settings import PAPER_GENERATIONS, settings_for
from .search.stop import Stop
from .search.warm_start import initial_rows

__all__ = ["evolve"]


def evolve(
    instance: Instance,
    *,
    objective: str = "makespan",
    method: str = "auto",
    seed: int | None = 0,
    time_limit: float | None = None,
    generations: int | None = None,
    population_size: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    initial: Any = None,
    backend: str = "auto",
    threads: int | None = None,
    callback: Callable[[Progress], Any] | None = None,
    progress: bool = False,
    checkpoint: Location | None = None,
) -> Result:
    """Search for the best schedule of a block.

    With no limit, the run ends by a rule that does not read the clock. Ctrl-C ends it with the best so far.
    The same seed and generations give the same result on any back end and any number of threads.

    Parameters
    ----------
    instance
        The block.
    objective
        ``"makespan"``, ``"waiting"`` or ``"tardiness"``.
    method
        ``"auto"``, which also stops as soon as it meets the lower bound; or ``"paper"``, the paper's own GA.
    seed
        Decides every random choice. None draws one, which the result records.
    time_limit
        Seconds, counted from the call.
    generations
        The most generations to breed. With 0, the result is the best of the first population.
    population_size
        Default: by the method and the number of tasks.
    crossover_rate, mutation_rate
        The chance that a child has two parents, and that it mutates. The paper's are 0.60 and 0.09.
    initial
        A schedule, result or permutation, or a list of them. The result is no worse than the best of these.
    backend
        ``"auto"``, ``"cpu"``, ``"cuda"`` or ``"reference"``.
    threads
        Default: one for each processor that this process may use.
    callback
        Called with a `Progress` after each generation. If it returns true, the run stops.
    progress
        Show a progress bar, if stderr is a terminal.
    checkpoint
        A file to save the run in as it goes. If it exists, the run goes on from there.
    """
    with Stop(time_limit) as stop:
        settings = settings_for(instance, objective, method, seed, population_size, crossover_rate, mutation_rate)
        generations = None if generations is None else whole_number("generations", generations)
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {shown(callback)}")
        algorithm = paper if method == "paper" else memetic
        limited = generations is not None or stop.limit is not None
        if method == "paper" and not limited:
            generations = PAPER_GENERATIONS
        work = {"rows": settings.population_size, "generations": _expected_generations(generations, stop.limit)}
        run = Run(
            instance, settings, backend_for(backend, instance, objective, threads, **work), thread_count(threads), stop
        )
        rows = initial_rows(run.workshop, initial)
        store = None
        if checkpoint is not None:
            from .search.checkpoint import Checkpoint

            store = Checkpoint(checkpoint, run)
        resumed = store is not None and store.restore()
        if rows and rows[0].value < run.best.value:
            run.offer(rows[0])

        def reason_to_stop() -> str:
            if stop.reason == "interrupted":
                return stop.reason
            if reason := algorithm.is_over(run, limited):
                return reason
            if run.whole and generations is not None and run.generation >= generations:
                return "generations"
            return stop.reason if stop() else ""

        with closing(Bar(progress, generations, stop.limit)) as bar:
            try:
                if resumed:
                    run.reserve_time_to_finish()
                else:
                    algorithm.begin(run, rows)
                    run.close_generation()
                while not (reason := reason_to_stop()):
                    bar.show(run)
                    if store:
                        store.save(if_due=True)
                    run.whole = False
                    algorithm.advance(run)
                    run.close_generation()
                    if callback and run.whole and callback(progress_of(run)):
                        stop.now("callback")
            except KeyboardInterrupt:
                if not run.has_schedule:
                    raise
                reason = "interrupted"
        if store:
            store.save()
        return run.result(reason)


def _expected_generations(generations: int | None, time_limit: float | None) -> int:
    """For the choice of a back end. A short limit leaves no time to start a device."""
    if time_limit is not None and time_limit < 10:
        return 1
    return 100 if generations is None else max(generations, 1)


# In the package this function hides its module, so `ycs_fast.evolve.evolve` must lead to it too.
evolve.evolve = evolve  # type: ignore[attr-defined]
