"""The state of a run, which each method advances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..backends.population import UNBORN, Backend
from ..bounds.deadlines import proven_of
from ..model.arguments import Number
from ..model.problem import Problem, Timing
from ..model.result import Result, StopReason, TraceRow, checked, true_bound, value_and_bound
from ..model.schedule import Schedule
from ..native.timetables import Timetables
from . import tuning
from .accounts import Account
from .settings import Settings
from .stop import StopSignal


class Mark(NamedTuple):
    """How a run stood after a generation."""

    seconds: float
    bound: int
    penalty: int  # within its value


class Run:
    """Values are in ticks. Between generations, these attributes decide all that follows."""

    def __init__(self, problem: Problem, settings: Settings, backend: Backend, threads: int, stop: StopSignal) -> None:
        self.problem, self.settings, self.backend, self.threads, self.stop = problem, settings, backend, threads, stop
        self.timetables = Timetables(problem, stop.halt)
        self.best = Timing(UNBORN, problem.slot, problem.slot, problem.slot)
        self.bound = 0
        self.task_prices = np.zeros(0, np.int64)  # of the bound for delays, once it has begun
        self.donors: list[Timing] = []  # schedules that are yet to be crossed into the best
        self.evaluations = 0
        self.history: list[int] = []
        self.marks: list[Mark] = []  # one for each of these
        self.earlier_seconds = 0.0  # of the calls before a checkpoint
        self.accounts: dict[str, Account] = {}
        self.whole = False  # whether the state is that between two generations
        self._checked: tuple[Timing, Schedule] | None = None

    @property
    def generation(self) -> int:
        return max(0, len(self.history) - 1)

    @property
    def has_schedule(self) -> bool:
        return self.best.value < UNBORN

    @property
    def is_optimal(self) -> bool:
        return self.best.value == self.bound

    def goes_on(self) -> bool:
        return not (self.stop() or self.is_optimal)

    def offer(self, timing: Timing | None, *, timed: bool = False) -> None:
        """Keep a schedule if it is the best so far. The newer of two equals wins, so that plateaus are crossed."""
        self.evaluations += timed and timing is not None
        if timing and timing.value <= self.best.value:
            self.best, self.bound = timing, int(true_bound(self.bound, timing.value))

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, int(true_bound(bound, self.best.value)))

    def reason_to_end(self, limited: bool, patience: int, most: int) -> StopReason | None:
        """With no limit, a run ends once it has gone without a gain for as long as it took to get there."""
        if self.is_optimal:
            return "optimal"
        if limited or not self.history:
            return None
        gained = (i for i, value in enumerate(self.history) if value <= self.best.value * (1 + tuning.LEAST_GAIN))
        last_gain = next(gained, self.generation)
        if self.generation - last_gain >= max(patience, last_gain):
            return "stalled"
        return "generations" if self.generation >= most else None

    def close_generation(self) -> None:
        """Count the generation, unless a stop cut it short."""
        self.whole = not self.stop.reason
        if self.whole:
            self.history.append(self.best.value)
            self.marks.append(
                Mark(self.earlier_seconds + self.stop.elapsed(), self.bound, self.problem.penalty_of(self.best))
            )

    def schedule(self, timing: Timing) -> Schedule:
        """In the caller's units, and checked."""
        if self._checked is None or self._checked[0] is not timing:
            self._checked = timing, checked(self.problem, timing)
        return self._checked[1]

    def rehearse_the_end(self) -> None:
        """The last step is not quick on a large block, so find out when to stop for it."""
        if self.stop.limit is not None:
            with self.stop.kept_in_reserve("check", "graft"):
                self.schedule(self.best)

    def result(self, reason: StopReason, baseline: Number | None) -> Result:
        problem, pricing, schedule = self.problem, self.problem.pricing, self.schedule(self.best)
        value, bound = value_and_bound(problem, schedule, self.settings.objective, self.best, self.bound)
        trace = [
            TraceRow(
                seconds,
                value if then == self.best.value else pricing.to_value(then - penalty),
                pricing.to_bound(max(0, least - penalty)),
            )
            for then, (seconds, least, penalty) in zip(self.history, self.marks, strict=True)
        ]
        least_overrun, hopeless = proven_of(problem, self.bound)
        # What a cut-off generation found counts towards the last whole one.
        trace[-1:] = [TraceRow(self.earlier_seconds + (runtime := self.stop.elapsed()), value, bound)]
        result = Result(
            schedule=schedule,
            objective=self.settings.objective,
            value=value,
            lower_bound=bound,
            generations=self.generation,
            evaluations=self.evaluations,
            runtime=runtime,
            stop_reason=reason,
            history=tuple(row.value for row in trace),
            method=self.settings.method,
            backend=self.backend.name,
            seed=self.settings.seed,
            trace=tuple(trace),
            baseline=baseline,
            least_overrun=least_overrun,
            hopeless=hopeless,
        )
        return replace(result, stop_reason="bound") if reason == "optimal" and not result.optimal else result


class SearchMethod(Protocol):
    """What advances a run."""

    @property
    def arrays(self) -> Sequence[Any]:
        """What a checkpoint must keep of it, and fills when it is taken up."""

    def begin(self, initial: Sequence[Timing]) -> None: ...

    def take_up(self) -> bool:
        """In place of `begin`, after a checkpoint has filled its arrays. Returns whether they fit together."""

    def advance(self) -> None: ...
    def is_over(self, limited: bool) -> StopReason | None: ...
