"""A result, as its views see it."""

from __future__ import annotations

from typing import Protocol, TypeVar, runtime_checkable

from ..arguments import Number
from ..objective import Objective
from ..timed import Timed

Plan = TypeVar("Plan", bound=Timed, covariant=True)

# What files hold of it. A result of an earlier release lacks the later ones.
RESULT_KEYS: tuple[str, ...] = (
    "objective",
    "value",
    "lower_bound",
    "generations",
    "evaluations",
    "runtime",
    "stop_reason",
    "history",
)
RESULT_KEYS += ("method", "backend", "seed")
LATER_KEYS = ("trace", "baseline")
DEADLINE_KEYS = ("missed", "least_overrun", "hopeless")


@runtime_checkable
class SolvedWith(Protocol[Plan]):
    @property
    def schedule(self) -> Plan: ...
    @property
    def objective(self) -> Objective: ...
    @property
    def value(self) -> Number: ...
    @property
    def baseline(self) -> Number | None: ...
    @property
    def optimal(self) -> bool: ...
    @property
    def least_overrun(self) -> Number: ...
    @property
    def hopeless(self) -> tuple[int, ...]: ...


Solved = SolvedWith[Timed]


def schedule_in(item: Plan | SolvedWith[Plan]) -> Plan:
    return item.schedule if isinstance(item, SolvedWith) else item
