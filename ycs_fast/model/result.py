"""What a solver returns."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .arguments import Number
from .check import impossibilities
from .objective import Objective, objective_text
from .problem import Problem, Timing
from .schedule import Schedule
from .stacks import Lift
from .text import number_text
from .timed import overruns

StopReason = Literal["optimal", "bound", "generations", "time_limit", "stalled", "callback", "interrupted"]
Worker = Literal["cpu", "cuda", "reference", "ortools"]


class TraceRow(NamedTuple):
    seconds: float
    value: Number
    bound: Number


@dataclass(frozen=True)
class Result:
    """What a search returns: a checked schedule, how good it is, and how it was found.

    Values are in the block's unit of time, except that ``travel`` counts slots and ``squared_waiting`` squares it.

    Attributes
    ----------
    schedule
        The best `Schedule` that was found.
    objective
        What was minimised.
    value
        The schedule's value under that objective.
    lower_bound
        No schedule has a lower value, unless it overruns the deadlines by more than this one.
    generations
        How many whole generations were bred.
    evaluations
        How many candidates were timed exactly: rows of a population, or in the default search whole schedules and
        proposals for a part of one.
    runtime
        The seconds from the call to its return.
    stop_reason
        ``"optimal"``, ``"generations"``, ``"time_limit"``, ``"stalled"``, ``"callback"`` or ``"interrupted"``. It is
        ``"bound"`` if the value met the bound, but times had to be rounded or a deadline is missed.
    history
        The best value at the start and after each generation. An exact method has only its last value.
    method, seed
        Those of the run. If the seed was given as None, this is the one that was drawn.
    backend
        What did the work: ``"cpu"``, ``"cuda"``, ``"reference"`` or ``"ortools"``.
    trace
        For each entry of `history`: the seconds until then, the value and the bound. It is empty in an old file.
    baseline
        The value of first come, first served with a zone for each crane, or None if that is not known. After planning
        again, it starts from the same past.
    least_overrun
        It is proven that every schedule overruns the deadlines by at least this time in all.
    hopeless
        The indexes of the tasks whose deadline no schedule can meet.
    """

    schedule: Schedule
    objective: Objective = field(hash=False)
    value: Number
    lower_bound: Number
    generations: int
    evaluations: int
    runtime: float
    stop_reason: StopReason
    history: tuple[Number, ...] = field(repr=False)
    method: Literal["auto", "paper", "population", "cp-sat"]
    backend: Worker
    seed: int
    trace: tuple[TraceRow, ...] = field(default=(), repr=False, compare=False)
    baseline: Number | None = field(default=None, repr=False, compare=False)
    least_overrun: Number = field(default=0, repr=False)
    hopeless: tuple[int, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float:
        """``(value - lower_bound) / value``: at most this share of the value could still be saved."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Whether the value is proven to be the least possible, and every deadline is met."""
        return self.value == self.lower_bound and not self.missed

    @property
    def missed(self) -> tuple[int, ...]:
        """The indexes of the tasks that end after their deadlines."""
        if self.schedule.instance.deadlines is None:
            return ()
        return tuple(overruns(self.schedule).nonzero()[0].tolist())

    @property
    def lifts(self) -> tuple[Lift, ...] | None:
        """With stacks, a `Lift` for each task of the schedule, digs included. Otherwise None."""
        return self.schedule.lifts

    def to_dict(self) -> dict[str, Any]:
        """What ``ycs-fast solve --json`` prints, and `write` puts into a JSON file."""
        from .views.document import document_of

        return document_of(self)

    def _repr_html_(self) -> str:
        from .views.notebook import html_of

        return html_of(self)

    def __str__(self) -> str:
        bred = f"{self.generations:,} generation" + "s" * (self.generations != 1)
        work = self.method if self.backend == "ortools" else bred
        return (
            f"{objective_text(self.objective)} {number_text(self.value)}, lower bound {number_text(self.lower_bound)}, "
            f"gap {self.gap:.2%}{' (optimal)' if self.optimal else ''}\n"
            f"{work} in {self.runtime:.3f} s on {self.backend}; stop reason: {self.stop_reason}"
        )


def relative_gap(value: Number, bound: Number) -> float:
    return (value - bound) / value if value > bound else 0.0


def true_bound(bound: Number, value: Number) -> Number:
    """A bound above a schedule's value is a fault of ours, and must never pass for a proof."""
    if bound <= value:
        return bound
    warnings.warn(
        f"a fault in ycs_fast gave the bound {bound} above the value {value}; it was dropped", RuntimeWarning, 2
    )
    return 0


def value_and_bound(
    problem: Problem, schedule: Schedule, objective: Objective, timing: Timing, bound: int
) -> tuple[Number, Number]:
    """From ticks to the caller's units, and without the penalty."""
    pricing, value = problem.pricing, schedule.value(objective)
    if pricing.exact and bound == timing.value:
        return value, value
    return value, true_bound(pricing.to_bound(max(0, bound - problem.penalty_of(timing))), value)


def checked(problem: Problem, timing: Timing) -> Schedule:
    """The last gate before a solver hands a schedule out."""
    schedule = problem.schedule(timing)
    violations = impossibilities(schedule.instance, schedule.crane, schedule.start)
    if problem.past and problem.past.is_real:
        planned = set(problem.past.open.tolist())
        violations = [each for each in violations if planned.issuperset(each.tasks) and each.rule != "stand"]
    if violations:
        raise RuntimeError(f"a fault in ycs_fast made an infeasible schedule: {violations[0]}")
    return schedule
