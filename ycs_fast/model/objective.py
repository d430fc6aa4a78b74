"""What is to be made small: one measure of a schedule, or a weighted sum of several."""

from __future__ import annotations

from collections.abc import Mapping

from .arguments import Number, choice, number, shown
from .measures import MEASURES, Measure

# The second mapping lets a type checker accept a plain `dict[str, float]`.
Objective = Measure | Mapping[Measure, float] | Mapping[str, float]


def factors_of(objective: Objective) -> dict[Measure, Number]:
    """The factor of each measure that counts, in the order of `MEASURES`."""
    if not isinstance(objective, Mapping):
        return {choice("objective", objective, MEASURES): 1}
    given = {
        choice("a name in objective", name, MEASURES): number(f"objective[{name!r}]", factor)
        for name, factor in objective.items()
    }
    if not any(given.values()):
        raise ValueError(f"objective needs a factor above 0 for at least one measure, and is {shown(objective)}")
    return {name: given[name] for name in MEASURES if given.get(name)}


def recorded(objective: Objective) -> Objective:
    """As a result or a file keeps it: a name as it is, and a mapping as a plain copy."""
    factors_of(objective)
    if isinstance(objective, Mapping):
        return {str(name): number(name, factor) for name, factor in objective.items()}
    return objective


def objective_text(objective: Objective) -> str:
    return " + ".join(name if factor == 1 else f"{factor:g}·{name}" for name, factor in factors_of(objective).items())
