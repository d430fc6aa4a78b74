"""The public `compare`: several methods on several blocks, with several seeds each."""

from __future__ import annotations

import inspect
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from .evaluate import decode
from .evolve import evolve
from .many import Run, check_executor, run_all
from .model.arguments import number, sequence, shown
from .model.check import check
from .model.comparison import Comparison, Trial
from .model.instance import Instance
from .model.objective import Objective, factors_of
from .model.result import Result
from .model.schedule import Schedule
from .search.settings import checked_seed
from .threads import thread_count

Method = Mapping[str, Any] | Callable[..., Any]


def compare(
    blocks: Mapping[str, Instance] | Iterable[Instance] | Instance,
    methods: Mapping[str, Method],
    *,
    seeds: Iterable[int] = (0,),
    references: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> Comparison:
    """Run every method on every block with every seed. If a run fails, or you press Ctrl-C, the others are kept.

    Parameters
    ----------
    blocks
        The instances, by name. Those of a list are named 1, 2 and so on.
    methods
        The methods, by name. Each is a mapping with options of `evolve`, or a function of your own. The function gets
        the block, and also ``seed`` and any of the `options` for which it has an argument. It returns a `Schedule`, a
        `Result`, a pair of the cranes and the starts, or a permutation of the tasks. If that schedule breaks a rule,
        the run counts as failed.
    seeds
        Each method runs once with each seed.
    references
        For each block's name, the value from which gaps are counted, such as a published one. Default: the best value
        of all runs on that block.
    executor
        Any ``concurrent.futures.Executor``. Default: a thread for each processor. Each run takes one thread, unless
        ``threads`` is given.
    progress
        Show a progress bar, if stderr is a terminal.
    **options
        Options of `evolve` that all methods share, such as ``time_limit`` in seconds, and the ``objective``.

    Returns
    -------
    Comparison
        All runs, with their table and their plot.

    Raises
    ------
    TypeError, ValueError
        Before any run, if `evolve` has no such option, or if there is no block, method or seed.
    """
    named, seeds = _named(blocks), list(map(checked_seed, sequence("seeds", seeds)))
    if not isinstance(methods, Mapping) or not methods or not seeds:
        raise ValueError('compare needs some seeds, and methods by name, such as {"paper": {"method": "paper"}}')
    check_executor(executor)
    for name in (references or {}).keys() - named.keys():
        raise ValueError(f"there is a reference for {shown(name)}, which is none of the blocks")
    known = {name: number(f"the reference of {name}", value) for name, value in (references or {}).items()}
    objective = _shared_objective(methods, options)
    solvers = {
        name: _solver(name, own, {"threads": 1, **options, "objective": objective}) for name, own in methods.items()
    }
    grid = list(product(named, solvers, seeds))
    runs = [Run(named[block], solvers[method][1] | {"seed": seed}, solvers[method][0]) for block, method, seed in grid]
    workers = max(1, thread_count(None) // max(thread_count(own["threads"]) for _, own in solvers.values()))
    from tqdm.auto import tqdm

    with (
        ThreadPoolExecutor(workers) if executor is None else nullcontext(executor) as pool,
        tqdm(total=len(runs), unit="run", leave=False, disable=None if progress else True) as bar,
    ):
        outcomes = run_all(runs, pool, bar.update)
    return Comparison([_trial(key, own, objective) for key, own in zip(grid, outcomes, strict=True)], objective, known)


def _named(blocks: Any) -> dict[str, Instance]:
    if not isinstance(blocks, Mapping):
        listed = [blocks] if isinstance(blocks, Instance) else sequence("blocks", blocks)
        blocks = {str(place): block for place, block in enumerate(listed, 1)}
    for name, block in blocks.items():
        if not isinstance(block, Instance):
            raise TypeError(f"block {shown(name)} must be an Instance, as read and read_qcsp give, not {shown(block)}")
    if not blocks:
        raise ValueError("compare needs at least one block")
    return dict(blocks)


def _shared_objective(methods: Mapping[str, Method], options: Mapping[str, Any]) -> Objective:
    """A method may search for another one, but values under different objectives cannot be compared."""
    own = [method.get("objective", "makespan") for method in methods.values() if isinstance(method, Mapping)]
    if "objective" not in options and any(factors_of(each) != factors_of(own[0]) for each in own):
        raise ValueError("the methods have different objectives; give compare the one by which all are to be valued")
    factors_of(objective := options.get("objective", own[0] if own else "makespan"))
    return objective


def _solver(name: str, method: Method, shared: dict[str, Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    if not (callable(method) or isinstance(method, Mapping)):
        raise TypeError(f"method {shown(name)} must be the options of evolve or a function, not {shown(method)}")
    options = shared | (dict(method) if isinstance(method, Mapping) else {})
    for option in options.keys() - inspect.signature(evolve).parameters.keys():
        raise TypeError(f"method {shown(name)}: evolve has no option {shown(option)}")
    for option in options.keys() & {"seed", "checkpoint", "instance"}:
        raise TypeError(
            f"method {shown(name)}: the runs cannot share one {option}" + "; give seeds" * (option == "seed")
        )
    return _Checked(method) if callable(method) else evolve, options


@dataclass(frozen=True)
class _Checked:
    """A user's function. It is a class so that another process can be sent it."""

    function: Callable[..., Any]

    def __call__(self, block: Instance, **options: Any) -> tuple[Schedule, float, Result | None]:
        _, *parameters = inspect.signature(self.function).parameters.values()
        takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters)
        wanted = options.keys() - {"callback"} if takes_all else {each.name for each in parameters}
        began = time.perf_counter()
        found = self.function(block, **{name: value for name, value in options.items() if name in wanted})
        seconds, result = time.perf_counter() - began, found if isinstance(found, Result) else None
        plan = result.schedule if result else found
        if isinstance(plan, Schedule):
            plan = Schedule(block, plan.crane, plan.start)
        elif np.ndim(plan) not in (1, 2):
            raise TypeError(
                f"the function must return a schedule, its cranes and starts or an order, not {shown(plan)}"
            )
        else:
            plan = Schedule(block, *plan) if np.ndim(plan) == 2 else decode(block, plan)
        for violation in (each for each in check(block, plan.crane, plan.start) if each.rule != "deadline"):
            raise ValueError(f"its schedule is not feasible: {violation.message}")
        return plan, seconds, result


def _trial(key: tuple[str, str, int], outcome: Any, objective: Objective) -> Trial:
    if not isinstance(outcome, Exception):
        plan, seconds, result = (outcome.schedule, outcome.runtime, outcome) if isinstance(outcome, Result) else outcome
        try:
            return Trial(*key, plan.value(objective), seconds, plan, result, None)
        except ValueError as fault:
            outcome = fault
    return Trial(*key, None, None, None, None, outcome)
