"""The features that a block may have beyond the paper's durations, cranes and slots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields

import numpy as np

from .instance import Instance, ticks_of

_IN_THE_PAPER = {"durations", "cranes", "slots"}
LABELS = {"names", "clock", "crane_names", "details"}  # they have no bearing on a schedule
# Every other argument of `Instance` is a feature, so none can be forgotten.
FEATURES = tuple(field.name for field in fields(Instance) if field.name not in _IN_THE_PAPER | LABELS)

# Any other feature is in use unless it is None or all zeros.
_IS_USED: dict[str, Callable[[Instance], object]] = {
    "weights": lambda block: (block.weights != 1).any(),
    "due": lambda block: block.due is not None,
    "crane_start": lambda block: block.crane_start is not None,
    "rail": lambda block: block.rail is not None,
    "to_slots": lambda block: ticks_of(block).given.carried.any(),
    "allowed_cranes": lambda block: any(block.allowed_cranes or ()),
    "breaks": lambda block: block.breaks,
    "deadlines": lambda block: (ticks_of(block).deadline < ticks_of(block).horizon).any(),
}


def features_of(instance: Instance) -> tuple[str, ...]:
    return tuple(
        name for name in FEATURES if (_IS_USED[name](instance) if name in _IS_USED else np.any(getattr(instance, name)))
    )
