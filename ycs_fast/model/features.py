"""The features that a block may have beyond the paper's durations, cranes and slots; and who knows which."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields

import numpy as np

from .instance import Instance, ticks_of

_IN_THE_PAPER = {"durations", "cranes", "slots"}
LABELS = {"names", "clock", "crane_names", "details", "setup_names"}  # they have no bearing on a schedule
# Every other argument of `Instance` is a feature, so none can be forgotten.
FEATURES = tuple(field.name for field in fields(Instance) if field.name not in _IN_THE_PAPER | LABELS)

# What engines declare that they know. These lists are closed: a new feature is added to each engine that has learnt it.
ON_A_QUAY = ("travel_time", "spacing", "release", "crane_ready", "precedence", "due", "weights", "crane_start", "rail")
WITHOUT_MOVES = (*ON_A_QUAY, "pick_durations", "allowed_cranes", "breaks", "deadlines")
IN_A_YARD = (*WITHOUT_MOVES, "to_slots")
OF_REAL_CRANES = ("travel_overhead", "crane_factors", "setup_kinds", "setups")
WITH_REAL_CRANES = (*IN_A_YARD, *OF_REAL_CRANES)

# Any other feature is in use unless it is None or all zeros.
_IS_USED: dict[str, Callable[[Instance], object]] = {
    "weights": lambda block: (block.weights != 1).any(),
    "due": lambda block: block.due is not None,
    "crane_start": lambda block: block.crane_start is not None,
    "rail": lambda block: block.rail is not None,
    "to_slots": lambda block: ticks_of(block).given.carried.any(),
    "allowed_cranes": lambda block: any(block.allowed_cranes or ()),
    "crane_factors": lambda block: (block.crane_factors != 1).any(),
    "setup_kinds": lambda block: np.any(block.setups),
    "breaks": lambda block: block.breaks,
    "deadlines": lambda block: (ticks_of(block).deadline < ticks_of(block).horizon).any(),
}


def features_of(instance: Instance) -> tuple[str, ...]:
    def is_used(name: str) -> object:
        return _IS_USED[name](instance) if name in _IS_USED else np.any(getattr(instance, name))

    return tuple(filter(is_used, dict.fromkeys(IN_A_YARD + FEATURES)))


@dataclass(frozen=True, eq=False)
class Knows:
    """What a decoder, operator, bound or solver has been written for. It is never given anything else."""

    who: str
    features: Collection[str]
    measures: Collection[str]

    def lacks(self, features: Iterable[str], measures: Iterable[str]) -> list[str]:
        unknown = [f"the objective {name!r}" for name in measures if name not in self.measures]
        return unknown + [name for name in features if name not in self.features]

    def require(self, features: Iterable[str], measures: Iterable[str] = (), advice: str = "") -> None:
        if unknown := self.lacks(features, measures):
            raise ValueError(f"{self.who} has no place for {', '.join(unknown)}{advice}")
