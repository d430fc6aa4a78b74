"""The public `plan_terminal`."""

from __future__ import annotations

import time
from collections.abc import Mapping
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from ..files.read.option_times import time_on
from ..many import Run, check_executor, run_all
from ..model.arguments import number, shown, whole_number
from ..model.instance import MOST_CRANES, Instance
from ..model.measures import FORMS
from ..model.objective import Objective, factors_of
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.stacks import Stacks
from ..model.terminal_plan import TerminalPlan
from ..model.views.solved import schedule_in
from ..search.replanning import Settled
from ..search.settings import checked_seed
from ..search.stop import StopSignal
from ..threads import thread_count
from .sharing import best_counts, first_guess, keeps_its_cranes, with_cranes

# Of the time that is left: for the first guess and its neighbours; for each round of further numbers; for the plans.
FIRST_SHARE, FURTHER_SHARE, LAST_SHARE = 0.4, 0.15, 0.92
MOST_ROUNDS = 6
LEAST_SECONDS, SECONDS_A_BLOCK = 10, 0.5  # without a limit


def plan_terminal(
    blocks: Mapping[str, Instance],
    cranes: int | None = None,
    *,
    objective: Objective = "makespan",
    time_limit: float | None = None,
    executor: Executor | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    stacks: Mapping[str, Stacks] | None = None,
    initial: TerminalPlan | Mapping[str, Result | Schedule] | None = None,
    now: Any = None,
) -> TerminalPlan:
    """Share out a terminal's cranes among its blocks, and plan every block.

    Every block gets a first plan at once, so Ctrl-C ends the run with the best plans so far.

    Parameters
    ----------
    blocks
        The instances by name, as `read_blocks` gives them.
    cranes
        How many cranes the terminal has in all. Without it, each block keeps its own number. So does a block whose
        cranes have stands, breaks, factors or tasks of their own.
    objective, seed
        As for `evolve`.
    time_limit
        Seconds for the whole terminal. Default: half a second for each block, and at least 10.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``. Default: threads.
    threads
        How many blocks are solved at a time. Default: the executor's workers, or one for each processor.
    stacks
        The `Stacks` of each block, by its name. A block that is left out has no digs.
    initial
        An earlier plan of the terminal, or of some of its blocks, to start from.
    now
        Plan again from this time on, as `evolve` does. Each block then keeps the cranes that it has in `initial`.

    Returns
    -------
    TerminalPlan
        Each block's result. A block that fails is listed in ``failed``, and the others are still planned.

    Raises
    ------
    TypeError, ValueError
        If an option is wrong, or there are fewer cranes than blocks with work.
    """
    began = time.monotonic()
    if not isinstance(blocks, Mapping) or not blocks:
        raise TypeError(f"blocks must map names to instances, as read_blocks does, not {shown(blocks)}")
    if not isinstance(stacks := {} if stacks is None else stacks, Mapping):
        raise TypeError(f"stacks must map the names of blocks to their Stacks, not {shown(stacks)}")
    for name in stacks.keys() - blocks.keys():
        raise ValueError(f"there are stacks for {shown(name)}, which is none of the blocks")
    check_executor(executor)
    starts = _schedules_in(initial)
    if now is not None and not (starts or isinstance(now, Mapping)):
        raise TypeError("now needs the plan that was being followed: give it as initial")
    seconds = (
        max(LEAST_SECONDS, SECONDS_A_BLOCK * len(blocks)) if time_limit is None else number("time_limit", time_limit)
    )
    workers = thread_count(threads) if threads or executor is None else _workers_of(executor)
    with ThreadPoolExecutor(workers) if executor is None else nullcontext(executor) as pool:
        planner = _Planner(blocks, objective, checked_seed(seed), pool, workers, began + seconds, stacks)
        counts = planner.plan(None if cranes is None else whole_number("cranes", cranes), starts, now)
    results = {name: planner.tried[name][counts[name]] for name in blocks if name in counts}
    for name, result in results.items():
        results[name] = replace(result, stop_reason="interrupted") if planner.is_interrupted else result
    curves = {name: {k: one.value for k, one in sorted(planner.tried[name].items())} for name in results}
    failed = {name: fault for name, fault in planner.failed.items() if name not in results}
    return TerminalPlan(results, objective, curves, time.monotonic() - began, failed)


def _schedules_in(initial: Any) -> dict[str, Schedule]:
    plans = initial.results if isinstance(initial, TerminalPlan) else {} if initial is None else initial
    if not (isinstance(plans, Mapping) and all(isinstance(plan, Result | Schedule) for plan in plans.values())):
        raise TypeError(f"initial must be a TerminalPlan, or map blocks to their plans, not {shown(initial)}")
    return {name: schedule_in(plan) for name, plan in plans.items()}


def _workers_of(executor: Executor) -> int:
    if client := vars(executor).get("_client"):
        return max(1, sum(client.nthreads().values()))
    return vars(executor).get("_max_workers") or thread_count(None)


class _Planner:
    def __init__(
        self,
        blocks: Mapping[str, Any],
        objective: Objective,
        seed: int,
        pool: Executor,
        workers: int,
        until: float,
        stacks: Mapping[str, Stacks],
    ) -> None:
        self.objective, self.seed, self.pool, self.workers, self.until = objective, seed, pool, workers, until
        self.failed: dict[str, Exception] = {
            name: block
            if isinstance(block, Exception)
            else TypeError(f"a block must be an Instance, not {shown(block)}")
            for name, block in blocks.items()
            if not isinstance(block, Instance)
        }
        needs_due = any(FORMS[name].amount == "lateness" for name in factors_of(objective))
        self.blocks = {
            name: block.replace(due=[None] * block.tasks) if needs_due and block.due is None else block
            for name, block in blocks.items()
            if name not in self.failed
        }
        self.tried: dict[str, dict[int, Result]] = {}
        self.asked: set[tuple[str, int]] = set()
        self.stacks, self.is_interrupted = stacks, False
        self.starts: dict[tuple[str, int], Schedule] = {}
        self.now: dict[str, Any] = {}

    def plan(self, cranes: int | None, starts: Mapping[str, Schedule], now: Any) -> dict[str, int]:
        """Each block's number of cranes, for which `tried` has its plan."""
        self.starts = {(name, plan.instance.cranes): plan for name, plan in starts.items() if name in self.blocks}
        if now is not None:
            self._go_to(now)
        kept = {name for name, _ in self.starts} if now is not None else set()
        counts = {name: block.cranes for name, block in self.blocks.items()}
        counts = counts if cranes is None else first_guess(self.blocks, cranes, settled=kept)
        self._first_plans(list(dict.fromkeys([*counts.items(), *self.starts])))
        try:
            if now is None:
                counts = self._share_out(counts, cranes)
            self.solve([(name, k) for name, k in counts.items() if self._is_open(name, k)], LAST_SHARE)
        except KeyboardInterrupt:
            self.is_interrupted = True
        return {name: k for name, k in counts.items() if k in self.tried.get(name, ())}

    def _go_to(self, now: Any) -> None:
        """A mapping has each block's own present. The cranes of a block that is new start at that time."""
        planned = {name: k for name, k in self.starts}
        for name, block in self.blocks.items():
            own = now[name] if isinstance(now, Mapping) else now
            if name in planned or isinstance(own, Settled):
                self.blocks[name], self.now[name] = with_cranes(block, planned.get(name, block.cranes)) or block, own
            else:
                ready = np.maximum(block.crane_ready, time_on("now", own, block.clock))
                self.blocks[name] = block.replace(crane_ready=ready)

    def _first_plans(self, wanted: list[tuple[str, int]]) -> None:
        """A first Ctrl-C waits for them."""
        with StopSignal(None) as stop:
            self.solve(wanted, 0)
        self.is_interrupted |= bool(stop.reason)

    def _is_open(self, name: str, k: int) -> bool:
        return k in self.tried.get(name, ()) and not self.tried[name][k].optimal

    def _share_out(self, counts: dict[str, int], cranes: int | None) -> dict[str, int]:
        free = {name: block for name, block in self.blocks.items() if not keeps_its_cranes(block)}
        own = [(name, k) for name, k in dict.fromkeys([*counts.items(), *self.starts]) if self._is_open(name, k)]
        self.solve([*own, *self._beside(counts, free)], FIRST_SHARE)
        for _ in range(MOST_ROUNDS):
            counts = {name: count for name, count in counts.items() if name in self.tried}
            counts = (cranes is not None and best_counts(self.tried, cranes, self.objective)) or counts
            if not (further := self._beside(counts, free)) or time.monotonic() > self.until or self.is_interrupted:
                break
            self.solve(further, min(FURTHER_SHARE, FIRST_SHARE * len(further) / len(self.asked)))
        return counts

    def _beside(self, counts: Mapping[str, int], free: Mapping[str, Instance]) -> list[tuple[str, int]]:
        near = ((name, k) for name, count in counts.items() if name in free for k in (count - 1, count + 1))
        return [(name, k) for name, k in near if 0 < k <= MOST_CRANES and (name, k) not in self.asked]

    def solve(self, wanted: list[tuple[str, int]], share: float) -> None:
        """Each for a time in proportion to its tasks, and from its best plan so far."""
        self.asked.update(wanted)
        blocks = {(name, k): own for name, k in wanted if (own := with_cranes(self.blocks[name], k))}
        blocks = dict(sorted(blocks.items(), key=lambda entry: -entry[1].tasks))
        seconds, tasks = share * (self.until - time.monotonic()), sum(block.tasks for block in blocks.values())
        if self.is_interrupted or (seconds <= 0 and self.tried):
            return
        # The last to begin must still end in time.
        rounds = -(-len(blocks) // self.workers)
        busy = max(seconds, 0) * (self.workers * rounds / (rounds + 0.5) if rounds > 1 else len(blocks))
        runs: list[Run] = []
        for (name, k), block in blocks.items():
            best = self.tried.get(name, {}).get(k) or self.starts.get((name, k))
            options = {"objective": self.objective, "seed": self.seed, "initial": best, "now": self.now.get(name)}
            limit = max(min(seconds, busy * block.tasks / tasks), 1e-3)
            runs.append(Run(block, options | {"threads": 1, "time_limit": limit, "stacks": self.stacks.get(name)}))
        for (name, k), outcome in zip(blocks, run_all(runs, self.pool), strict=True):
            if isinstance(outcome, Result):
                self.tried.setdefault(name, {})[k] = outcome
            else:
                self.failed.setdefault(name, outcome)
            self.is_interrupted |= (
                isinstance(outcome, CancelledError) or getattr(outcome, "stop_reason", "") == "interrupted"
            )
