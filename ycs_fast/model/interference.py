"""The interference rule for pairs of stops, as the manual states it. No decoder has a part in this."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from .arguments import Array, Number

FLOAT_TOLERANCE = 8 * np.finfo(float).eps  # relative to the time in question
SLOT_TOLERANCE = 1e-9  # for a crane whose place between two slots was reckoned


def too_early(start: Array, earliest: Array) -> Array:
    if start.dtype.kind == earliest.dtype.kind == "i":
        return start < earliest
    return start < earliest - FLOAT_TOLERANCE * np.abs(earliest)


class Rail(Protocol):
    """An `Instance`, to the modules that it stands on."""

    @property
    def spacing(self) -> int: ...
    @property
    def travel_time(self) -> Number: ...
    @property
    def travel_overhead(self) -> Number: ...


def journey_time(rail: Rail, slots: Any) -> Any:
    """How long a crane takes over so many slots, in the caller's units."""
    cruise = rail.travel_time * slots
    return cruise + rail.travel_overhead * (slots > SLOT_TOLERANCE) if rail.travel_overhead else cruise


def conflict(rail: Rail, crane: Any, slot: Any, other: Any, other_slot: Any) -> tuple[Any, Any]:
    """Whether two stops conflict, and the slots that must then be covered between them. It takes numbers or arrays."""
    way = rail.spacing * abs(other - crane) - (2 * (other > crane) - 1) * (other_slot - slot)
    return (crane == other) | (way > SLOT_TOLERANCE if rail.spacing else way >= 0), abs(way)


def clashes(
    rail: Rail, slot: Array, crane: Array, start: Array, end: Array, first: Array, second: Array
) -> tuple[Array, Array]:
    """For each pair of stops: whether it breaks the rule, and the gap that it must keep if it conflicts."""
    clash, way = conflict(rail, crane[first], slot[first], crane[second], slot[second])
    near, gap = np.flatnonzero(clash), journey_time(rail, way)
    first, second = first[near], second[near]
    clash[near] = too_early(start[second], end[first] + gap[near]) & too_early(start[first], end[second] + gap[near])
    return clash, gap
