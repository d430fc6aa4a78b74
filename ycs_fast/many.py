"""Many runs at once, over any executor."""

from __future__ import annotations

import inspect
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

from .evolve import evolve
from .model.arguments import sequence, shown
from .model.instance import Instance
from .model.result import Result
from .search.progress import Progress
from .search.settings import checked_seed

__all__ = ["evolve_many"]

Outcome = Result | Exception

POLL_SECONDS = 0.2  # between a run's looks at the flag that Ctrl-C sets
WINDING_UP_SECONDS = 5  # for which Ctrl-C waits for the best schedules so far
INTERRUPTED = "interrupted before this run had a result"


class Run(NamedTuple):
    instance: Instance
    options: dict[str, Any]
    solver: Callable[..., Any] = evolve  # which takes the same options


def evolve_many(
    instances: Instance | Iterable[Instance],
    *,
    seeds: Iterable[int] | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> list[Outcome]:
    """Run `evolve` on many blocks, or on one block with many seeds.

    Parameters
    ----------
    instances
        The blocks; or one block, which is then run with every seed.
    seeds
        A seed for each run. Default: all runs have the option ``seed``.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``. Default: one run after another,
        in this process. With an executor, each run takes one thread unless ``threads`` is given.
    **options
        Those of `evolve`, except ``checkpoint``. A ``time_limit`` is in seconds, and holds for each run.

    Returns
    -------
    list
        For each run in the order given, its `Result` or else the exception that ended it. After Ctrl-C, a run has its
        best result so far, or a ``CancelledError`` if it has none.

    Raises
    ------
    TypeError, ValueError
        Before any run, if there are not as many seeds as blocks, or `executor` is not an executor.
    """
    inspect.signature(evolve).bind(None, **options)
    if options.get("checkpoint") is not None:
        raise TypeError("a checkpoint holds one run, so evolve_many takes none; submit `evolve` with a file for each")
    check_executor(executor)
    if executor is not None and options.get("threads") is None:
        options["threads"] = 1
    return run_all(_runs(instances, seeds, options), executor)


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be an Executor, such as Dask's client.get_executor(), not {shown(executor)}")


def run_all(runs: list[Run], executor: Executor | None, on_done: Callable[[], object] = bool) -> list[Outcome]:
    """With an executor, `on_done` is called after each run."""
    outcomes: list[Outcome] = [CancelledError(INTERRUPTED) for _ in runs]
    with suppress(KeyboardInterrupt):
        if executor is None:
            _in_turn(runs, outcomes)
        else:
            _over(executor, runs, outcomes, on_done)
    return outcomes


def _runs(instances: Any, seeds: Any, options: dict[str, Any]) -> list[Run]:
    if seeds is not None and "seed" in options:
        raise TypeError("give either seeds or seed, not both")
    seeds = None if seeds is None else sequence("seeds", seeds)
    if isinstance(instances, Instance):
        instances = [instances] * (1 if seeds is None else len(seeds))
    instances = sequence("instances", instances)
    if seeds is None:
        seeds = [options.get("seed", 0)] * len(instances)
    if len(seeds) != len(instances):
        raise ValueError(f"seeds has length {len(seeds)}, but needs one for each of the {len(instances)} instances")
    # Drawn here, so that a run which a cluster repeats after losing a worker is the same run.
    return [Run(block, options | {"seed": checked_seed(seed)}) for block, seed in zip(instances, seeds, strict=True)]


def _attempt(run: Run, flag: Any = None) -> Outcome:
    """A run that is out of reach of Ctrl-C looks at `flag` between its generations."""
    instance, options, solver = run
    looked = time.monotonic()

    def watch(progress: Progress) -> object:
        nonlocal looked
        if time.monotonic() > looked + POLL_SECONDS:
            looked = time.monotonic()
            if flag.is_set():
                raise KeyboardInterrupt
        return options.get("callback") is not None and options["callback"](progress)

    try:
        if flag is None:
            return solver(instance, **options)
        watched: dict[str, Any] = options | {"callback": watch}
        return CancelledError(INTERRUPTED) if flag.is_set() else solver(instance, **watched)
    except Exception as error:
        return error


def _in_turn(runs: list[Run], outcomes: list[Outcome]) -> None:
    for i, run in enumerate(runs):
        outcomes[i] = outcome = _attempt(run)
        if isinstance(outcome, Result) and outcome.stop_reason == "interrupted":
            return


def _flag_for(executor: Executor) -> Any:
    """None for processes on this machine, which get Ctrl-C themselves."""
    if type(executor).__module__.startswith("distributed."):
        from distributed import Event

        return Event(client=vars(executor)["_client"])
    return threading.Event() if isinstance(executor, ThreadPoolExecutor) else None


def _over(executor: Executor, runs: list[Run], outcomes: list[Outcome], on_done: Callable[[], object]) -> None:
    futures: dict[int, Future[Outcome]] = {}
    flag, interrupted = _flag_for(executor), True
    try:
        for i, run in enumerate(runs):
            try:
                futures[i] = executor.submit(_attempt, run, flag)
                futures[i].add_done_callback(lambda _: on_done())
            except Exception as error:
                outcomes[i] = error
        for future in futures.values():
            with suppress(CancelledError):
                future.exception()
        interrupted = False
    finally:
        if interrupted and flag is not None:
            with suppress(Exception, KeyboardInterrupt):  # the scheduler may be gone, or the user in a hurry
                flag.set()
                wait(futures.values(), WINDING_UP_SECONDS)
        for i, future in futures.items():
            if not future.cancel() and future.done():
                failure = future.exception()
                if failure is None or isinstance(failure, Exception):
                    outcomes[i] = failure or future.result()
            elif not interrupted:
                outcomes[i] = ConnectionError("the executor dropped this run: it was shut down, or lost its scheduler")
