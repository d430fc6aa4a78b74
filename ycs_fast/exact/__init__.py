"""Exact solving with OR-Tools."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from ..bounds.deadlines import proven_of
from ..model.arguments import choice
from ..model.instance import Instance
from ..model.objective import Objective, recorded
from ..model.problem import for_a_search, problem_of
from ..model.result import Result, StopReason, TraceRow, checked, value_and_bound
from ..native.timetables import Timetables
from ..search.rules_of_thumb import first_come_first_served
from ..search.settings import checked_seed
from ..search.stop import StopSignal
from ..threads import spread, thread_count
from .cp_sat import ConstraintProgramme, Found
from .paper_mip import PaperProgramme

__all__ = ["solve_exact"]

MOST_TASKS = 1000  # both programmes grow with the square of it


def solve_exact(
    instance: Instance,
    *,
    objective: Objective = "makespan",
    method: Literal["cp-sat", "paper"] = "cp-sat",
    time_limit: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
) -> Result:
    """Search for a proven optimum with a general solver, and with no help from `evolve`. It needs the extra ``exact``.

    Parameters
    ----------
    instance
        The block, with at most 1,000 tasks.
    objective
        What to minimise, as for `evolve`.
    method
        ``"cp-sat"`` takes any block. ``"paper"`` solves the paper's mixed integer programme by branch and bound, and
        takes only the paper's model.
    time_limit
        Seconds, counted from the call. Without it, the solver runs until it has a proof, or until Ctrl-C.
    seed, threads
        These are passed on to the solver. Branch and bound uses one thread.

    Returns
    -------
    Result
        The best schedule and the solver's bound. Its ``optimal`` says whether the proof was finished.

    Raises
    ------
    TimeoutError
        If the time runs out before any schedule is found.
    TypeError, ValueError
        If the block is too large, or has a feature that the method does not know.
    ImportError
        If OR-Tools is not installed.
    """
    with StopSignal(time_limit) as stop:
        problem = for_a_search(problem_of(instance, objective))
        seed = checked_seed(seed)
        threads = thread_count(threads)
        kind = PaperProgramme if choice("method", method, ("cp-sat", "paper")) == "paper" else ConstraintProgramme
        if instance.tasks > MOST_TASKS:
            raise ValueError(f"solve_exact takes at most {MOST_TASKS:,} tasks, not {instance.tasks:,}; use evolve")
        found, bound = _solved(kind(problem), stop, threads, seed)
        if found and problem.tie_slack:
            relaxed = _solved(ConstraintProgramme(problem, any_tie_order=True), stop, threads, seed)[1]
            bound = max(relaxed, bound - problem.tie_slack)
    if found is None:
        if stop.reason == "interrupted":
            raise KeyboardInterrupt
        raise TimeoutError(
            f"the time limit of {time_limit} s ran out with no schedule found by {method}; "
            "allow more time, or use evolve, which always has one"
        )
    timetables = Timetables(problem, stop.halt)
    timings = timetables.closed_up(*found, np.arange(problem.tasks)), timetables.taken_as_is(*found)
    timing = min(timings, key=lambda timing: timing.value)
    schedule = checked(problem, timing)
    value, lower_bound = value_and_bound(problem, schedule, objective, timing, max(bound, 0))
    unproven: StopReason = "bound" if timing.value - problem.tie_slack <= bound else stop.reason or "time_limit"
    least_overrun, hopeless = proven_of(problem, bound)
    result = Result(
        schedule=schedule,
        objective=recorded(objective),
        value=value,
        lower_bound=lower_bound,
        generations=0,
        evaluations=0,
        runtime=(runtime := stop.elapsed()),
        stop_reason=unproven,
        least_overrun=least_overrun,
        hopeless=hopeless,
        history=(value,),
        method=method,
        backend="ortools",
        seed=seed,
        trace=(TraceRow(runtime, value, lower_bound),),
        baseline=problem.schedule(first_come_first_served(timetables)).value(objective),
    )
    return replace(result, stop_reason="optimal") if result.optimal else result


def _solved(
    programme: ConstraintProgramme | PaperProgramme, stop: StopSignal, threads: int, seed: int
) -> tuple[Found | None, int]:
    """On a thread of its own, so that this one stays free for Ctrl-C."""

    def watch() -> None:
        if stop():
            programme.interrupt()

    return spread(lambda _: programme.solve(stop, threads, seed), [None], 1, watch=watch, cancel=programme.interrupt)[0]
