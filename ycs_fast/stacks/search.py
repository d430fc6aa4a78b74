"""`evolve` with stacks: back and forth between the order of the trucks, their digs, and the schedule of both."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Array, Number, whole_number
from ..model.instance import Instance
from ..model.measures import FORMS
from ..model.objective import factors_of
from ..model.precedence import carried_back
from ..model.replay import first_impossible
from ..model.result import Result, StopReason, TraceRow
from ..model.schedule import Schedule
from ..model.stacks import BoxError, Lift, Stacks, stacks_for
from ..model.timed import overruns
from ..search.progress import Bar, Progress
from ..search.settings import checked_seed
from ..search.stop import StopSignal
from .errands import errands_of, in_turn, steps_for, steps_in, with_digs
from .lifts import Step

# Tuned on blocks of 120×1 to 600×4 whose bays are 70% full. Rounds take these in turn; the last two count in digs.
HURRIES, PATIENCES, LEADS = (0.3, 1, 0.1, 2), (0, -np.inf, 2), (30, 12, 80, 30, 50)
ROUNDS = 4  # of a run without a time limit
PLAIN, LED, ROUND = (0.05, 2), (0.3, 4), (0.8, 8)  # of each search: its share of the time that is left, and generations
LAST_SHARE = 0.25  # of the time limit: for the best digs alone
DIG_WEIGHT = 1 / 256  # of a truck's, while digs are led to go early
WORTH_MORE_DIGS = 0.95  # the share of the value to which a plan must get, to be kept although it has more digs


class Plan(NamedTuple):
    result: Result
    lifts: list[Lift]

    @property
    def cost(self) -> tuple[Number, Number]:
        return overruns(self.result.schedule).sum(), self.result.value


class StackSearch:
    """`evolve` is that function, and `options` are passed on to it."""

    def __init__(
        self,
        evolve: Callable[..., Result],
        block: Instance,
        stacks: Stacks,
        *,
        time_limit: float | None,
        generations: int | None,
        callback: Callable[[Progress], object] | None,
        progress: bool,
        **options: Any,
    ) -> None:
        self.stop = StopSignal(time_limit)
        self.evolve, self.block, self.stacks = evolve, block, stacks_for(block, stacks)
        self.generations = None if generations is None else whole_number("generations", generations)
        self.options: dict[str, Any] = options | {"seed": checked_seed(options["seed"])}
        self.callback = callback
        self.errands, self.bar = errands_of(block, self.stacks), Bar(progress, self.generations, self.stop.limit)
        self.bred = self.evaluations = self.searches = self.usual_lifts = 0
        self.trace: list[TraceRow] = []
        self.best: Plan | None = None

    def run(self, initial: Any) -> Result:
        with closing(self.bar):
            # Every plan with digs has one without inside it, so a bound on this holds for all.
            self.plain = self._search(self.block, *PLAIN, initial=initial)
            try:
                self._improve(initial)
            except KeyboardInterrupt:
                if not self.best:
                    raise
                self.stop.reason = "interrupted"
        return self._result()

    def _improve(self, initial: Any) -> None:
        for plan in _schedules_in(initial):
            with suppress(ValueError):  # the list or the stacks have changed, so its digs no longer fit
                instance, lifts = with_digs(self.block, self.stacks, steps_in(plan, self.stacks, self.errands))
                self._offer(Plan(self._search(instance, 0, 0, initial=plan, counts=True), lifts))
        took = 0.0
        for number in count():
            is_late = self.stop.remaining() < LAST_SHARE * (self.stop.limit or 0) + took / 2
            if self.best and (self._is_over() or is_late or (self.stop.limit is None and number == ROUNDS)):
                break
            began = self.stop.elapsed()
            with suppress(*[BoxError] * bool(self.best)):  # another order of the trucks may find no room
                self._round(number)
            took = self.stop.elapsed() - began
        if self.best and not self._is_over():
            schedule = self.best.result.schedule
            self._offer(Plan(self._search(schedule.instance, 1, None, initial=schedule, counts=True), self.best.lifts))

    def _round(self, number: int) -> None:
        block, dig = self.block, self.stacks.dig_length
        hurry, patience, lead = (own[number % len(own)] for own in (HURRIES, PATIENCES, LEADS))
        times = (self.best.result if self.best and number % 2 else self.plain).schedule.start[: block.tasks]
        steps = (self._steps if number else self._first_steps)(times, patience * (dig or 1), hurry)
        with self.stop.kept_in_reserve("replay", "schedule"):
            instance, lifts = with_digs(block, self.stacks, steps)
        initial = [self.best.result.schedule] if self.best else []
        has_delays = any(FORMS[name].is_delay for name in factors_of(self.options["objective"]))
        if has_delays and instance.tasks > block.tasks and not self.stop():
            led = self._search(_with_early_digs(instance, times, lead * dig), *LED, objective="waiting").schedule
            initial.append(Schedule(instance, led.crane, led.start))
        self._offer(Plan(self._search(instance, *ROUND, initial=initial, counts=not self._is_dearer(lifts)), lifts))

    def _first_steps(self, times: Array, patience: float, hurry: float) -> list[Step]:
        """In a nearly full block, a delivery may bury a box for good. So the last try fetches all boxes first."""
        block, found = self.block, list[list[Step]]()
        with suppress(BoxError):
            found.append(self._steps(times, patience, hurry))
        if not found or (block.deadlines is None and block.release.any() and not self.stop()):
            with suppress(BoxError):
                found.append(self._steps(block.release, -np.inf, 0))
        brings = np.array([errand.source is None for errand in self.errands])
        found = found or [self._steps(block.release + brings * (1 + block.release.max()), np.inf, 0)]
        self.usual_lifts = len(found[-1])
        return min(found, key=len)

    def _steps(self, times: Array, patience: float, hurry: float) -> list[Step]:
        errands = in_turn(self.errands, self.stacks, times, self.block.release, patience)
        return steps_for(self.block, self.stacks, errands, hurry)

    def _search(self, instance: Instance, share: float, most: int | None, counts: bool = False, **given: Any) -> Result:
        """It `counts` if its best so far can be reported as the run's."""
        seconds = None if self.stop.limit is None else share * max(self.stop.remaining() - self.stop.reserve, 0)
        if self.generations is not None:
            left = self.generations - self.bred
            most = left if most is None else min(most, left if counts else left // 3)
        seed, self.searches = (self.options["seed"] + self.searches) % (1 << 63), self.searches + 1
        options = (
            self.options | {"seed": seed, "time_limit": 0 if self.stop() else seconds, "generations": most} | given
        )
        result = self.evolve(instance, callback=lambda now: self._tell(now if counts else None), **options)
        self.evaluations += result.evaluations
        if result.stop_reason in ("interrupted", "callback"):
            self.stop.now(result.stop_reason)
        return result

    def _tell(self, now: Progress | None) -> bool:
        """After each generation."""
        self.bred += 1
        if now is None:
            return False
        if (best := self.best) and best.result.value <= now.value:
            now = replace(now, value=best.result.value, _schedule=lambda: best.result.schedule)
        now = replace(now, generation=self.bred, lower_bound=min(self._bound(), now.value), runtime=self.stop.elapsed())
        self.trace.append(TraceRow(now.runtime, now.value, now.lower_bound))
        self.bar.show(now)
        return bool(self.callback and self.callback(replace(now, evaluations=self.evaluations + now.evaluations)))

    def _is_dearer(self, lifts: list[Lift]) -> bool:
        return bool(self.best and len(lifts) > max(len(self.best.lifts), self.usual_lifts))

    def _offer(self, plan: Plan) -> None:
        overrun, value = plan.cost
        own = overrun, value / WORTH_MORE_DIGS if self._is_dearer(plan.lifts) else value, len(plan.lifts)
        if not self.best or own <= (*self.best.cost, len(self.best.lifts)):
            self.best = plan

    def _bound(self) -> Number:
        """A dig into another bay may spare a crane empty travel. And the bound is for plans that overrun no more."""
        is_later = self.best and self.best.cost[0] > overruns(self.plain.schedule).sum()
        return 0 if is_later or "travel" in factors_of(self.options["objective"]) else self.plain.lower_bound

    def _is_over(self) -> bool:
        is_least = self.best and self.best.cost <= (self.plain.least_overrun, self._bound())
        return bool(is_least or self.stop() or (self.generations is not None and self.bred >= self.generations))

    def _result(self) -> Result:
        assert self.best
        (result, lifts), runtime = self.best, self.stop.elapsed()
        instance, crane, start = result.schedule.instance, result.schedule.crane, result.schedule.start
        if fault := first_impossible(instance, crane, start, self.stacks, lifts):
            raise RuntimeError(f"a fault in ycs_fast made an impossible lift: {fault[1]}")
        bound = min(self._bound(), result.value)
        trace = (*self.trace, TraceRow(runtime, result.value, bound))
        is_spent = self.generations is not None and self.bred >= self.generations
        reason: StopReason = self.stop.reason or ("generations" if is_spent else "stalled")
        if result.stop_reason == "time_limit" and reason == "stalled":
            reason = "time_limit"
        return replace(
            result,
            schedule=Schedule(instance, crane, start, stacks=self.stacks, lifts=lifts),
            lower_bound=bound,
            generations=self.bred,
            evaluations=self.evaluations,
            runtime=self.stop.elapsed(),
            stop_reason="optimal" if bound == result.value and not result.missed else reason,
            history=tuple(row.value for row in trace),
            seed=self.options["seed"],
            trace=trace,
            least_overrun=self.plain.least_overrun,
            hopeless=self.plain.hopeless,
        )


def _schedules_in(initial: Any) -> list[Schedule]:
    """Those that have lifts."""
    items = initial if isinstance(initial, list | tuple) else [initial]
    plans = (item.schedule if isinstance(item, Result) else item for item in items)
    return [plan for plan in plans if isinstance(plan, Schedule) and plan.lifts]


def _with_early_digs(instance: Instance, times: Array, lead: float) -> Instance:
    """A search puts off what has no weight, and then seldom finds the idle time long before. So here each dig has a
    little weight, from a while before it is needed."""
    own, pairs = len(times), instance.precedence
    needed = carried_back(np.append(times, np.full(instance.tasks - own, times.max())), pairs, 0 * pairs[:, 0])
    release, weights = instance.release.copy(), instance.weights / DIG_WEIGHT
    release[own:], weights[own:] = np.floor(needed[own:] - lead).clip(0), instance.weights.max()
    return instance.replace(release=release, weights=weights)
