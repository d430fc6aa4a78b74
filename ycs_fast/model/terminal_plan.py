"""The plans of all blocks of a terminal."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from .arguments import Number
from .measures import FORMS
from .objective import Objective, factors_of, objective_text
from .result import Result
from .text import number_text


@dataclass(frozen=True, repr=False)
class TerminalPlan:
    """What `plan_terminal` returns.

    Attributes
    ----------
    results
        By the block's name. Each result's instance has the cranes that the block was given.
    curves
        By block and number of cranes, the best value that was found. Other numbers than the chosen one had less time.
    failed
        The exception of each block that has no result.
    """

    results: dict[str, Result]
    objective: Objective
    curves: dict[str, dict[int, Number]]
    runtime: float
    failed: dict[str, Exception] = field(default_factory=dict, compare=False)

    @property
    def value(self) -> Number:
        """The sum of the blocks' values, but of a measure such as the makespan only the largest counts."""
        return total_of(self.results.values(), self.objective)

    @property
    def cranes(self) -> dict[str, int]:
        return {name: result.schedule.instance.cranes for name, result in self.results.items()}

    def __repr__(self) -> str:
        blocks = f"{len(self.results):,} blocks on {sum(self.cranes.values()):,} cranes"
        return f"<TerminalPlan of {blocks}, {objective_text(self.objective)} {number_text(self.value)}>"


def total_of(results: Iterable[Result], objective: Objective) -> Number:
    results, factors = list(results), factors_of(objective)
    largest = {name: factor for name, factor in factors.items() if FORMS[name].is_largest}
    parts = [{name: factor * one.schedule.value(name) for name, factor in largest.items()} for one in results]
    sums = (one.value - sum(own.values()) for one, own in zip(results, parts, strict=True) if largest != factors)
    return sum(max((own[name] for own in parts), default=0) for name in largest) + sum(sums)
