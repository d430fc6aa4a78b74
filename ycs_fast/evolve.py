"""The main entry: evolve a schedule for a block."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any

from .atomic import Location
from .backends.choice import BackendName
from .model.arguments import shown
from .model.instance import Instance
from .model.objective import Objective
from .model.result import Result
from .model.stacks import Stacks
from .search.progress import Bar, Progress
from .search.settings import Method
from .search.stepping import Search
from .search.warm_start import Initial

__all__ = ["evolve"]


def evolve(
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
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    checkpoint: Location | None = None,
    stacks: Stacks | None = None,
) -> Result:
    """Search for the best schedule of a block. Ctrl-C ends the search, and returns the best schedule so far.

    Without a limit, the search ends when it has a proof or has stopped improving. The same seed, population size and
    number of generations give the same result on any back end and any number of threads.

    Parameters
    ----------
    instance
        The block.
    objective
        What to minimise: ``"makespan"``, ``"waiting"``, ``"tardiness"``, ``"travel"``, ``"overrun"``,
        ``"squared_waiting"`` or ``"longest_wait"``; or a mapping of these to factors, which adds them up.
    method
        ``"auto"`` is our own search, and the best of the three. ``"population"`` is a GA over one array of keys for
        the dispatching decoder. ``"paper"`` is the GA of Javanshir and Seyedalizadeh Ganji.
    seed
        Decides every random choice. With None, a seed is drawn, and the result records it.
    time_limit
        Seconds, counted from the call.
    generations
        The most generations to breed. With 0, the result is the best of the first population.
    population_size
        How many candidates a generation has. The default depends on the method and the number of tasks. For
        ``"population"`` under ``backend="cuda"``, it is as many as fill the device.
    crossover_rate, mutation_rate
        The chances, from 0 to 1, that a child has two parents and that it mutates. Default: 0.60 and 0.09 for
        ``"paper"``, and otherwise 1.
    initial
        A schedule, result or permutation to start from, or a list of them. The result is no worse than the best of
        these. A schedule may belong to an earlier version of the list, whose tasks are then matched by name.
    now
        Plan again from this time on: a task that began before it in `initial` keeps its crane and its start. It is a
        number in the block's unit; or with a clock, a `datetime` or text such as ``"14:20"``.
    backend
        ``"auto"``, ``"cpu"``, ``"cuda"``, or ``"reference"`` for plain Python.
    threads
        How many threads to use. Default: one for each processor that this process may use.
    callback
        A function that gets a `Progress` after each generation. If it returns true, the run stops.
    progress
        Show a progress bar, if stderr is a terminal.
    checkpoint
        A file in which the run saves itself as it goes. If the file exists, the run goes on from there.
    stacks
        Where the boxes lie. The schedule then has a further task for each dig, and the result has `lifts`. It cannot
        be combined with `now` or `checkpoint`.

    Returns
    -------
    Result
        The best schedule, which has been checked, with its value and a lower bound.

    Raises
    ------
    TypeError, ValueError
        If an option is wrong, the objective needs due times or deadlines that the block lacks, or the checkpoint is
        damaged or belongs to another run.
    OSError
        If the checkpoint cannot be written.
    RuntimeError
        If ``backend="cuda"`` finds no usable GPU.
    """
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {shown(callback)}")
    options: dict[str, Any] = {
        "objective": objective,
        "method": method,
        "seed": seed,
        "time_limit": time_limit,
        "generations": generations,
        "population_size": population_size,
        "crossover_rate": crossover_rate,
        "mutation_rate": mutation_rate,
        "backend": backend,
        "threads": threads,
    }
    if stacks is not None:
        from .stacks.search import StackSearch

        if now is not None or checkpoint is not None:
            raise ValueError(
                "stacks cannot be combined with now or checkpoint; to go on from an earlier result, give it as initial"
            )
        return StackSearch(evolve, instance, stacks, callback=callback, progress=progress, **options).run(initial)
    search = Search(instance, initial=initial, now=now, checkpoint=checkpoint, **options)
    run, stop = search._run, search._stop
    with stop, closing(Bar(progress, search._generations, stop.limit)) as bar:
        try:
            for bred, state in enumerate(search):
                bar.show(state)
                if callback and bred and run.whole and callback(state):
                    stop.now("callback")
        except KeyboardInterrupt:
            if not run.has_schedule:
                raise
            stop.reason = "interrupted"
        search._begun |= run.has_schedule
        return search.result()


# In the package this function hides its module, so `ycs_fast.evolve.evolve` must lead to it too.
evolve.evolve = evolve  # type: ignore[attr-defined]
