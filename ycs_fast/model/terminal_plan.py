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
    """The plans of all blocks of a terminal, as `plan_terminal` returns them.

    Attributes
    ----------
    results
        Each block's `Result`, by the block's name. Its instance has the cranes that the block was given.
    objective
        What was minimised.
    curves
        ``curves[block][cranes]`` is the best value that was found for the block with that many cranes. The values
        for one crane more or fewer than it was given come from short runs, so take them as estimates.
    runtime
        The seconds from the call to its return.
    failed
        The exception of each block that has no result, by the block's name.
    """

    results: dict[str, Result]
    objective: Objective
    curves: dict[str, dict[int, Number]]
    runtime: float
    failed: dict[str, Exception] = field(default_factory=dict, compare=False)

    @property
    def value(self) -> Number:
        """The sum of the blocks' values. For the makespan and the longest wait, only the largest counts."""
        return total_of(self.results.values(), self.objective)

    @property
    def cranes(self) -> dict[str, int]:
        """How many cranes each block was given, by the block's name."""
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
