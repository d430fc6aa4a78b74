"""The interference rule for pairs of stops, as the manual states it. No decoder has a part in this."""

from __future__ import annotations

import numpy as np

from .arguments import Array, Number

FLOAT_TOLERANCE = 8 * np.finfo(float).eps  # relative to the time in question


def too_early(start: Array, earliest: Array) -> Array:
    if start.dtype.kind == earliest.dtype.kind == "i":
        return start < earliest
    return start < earliest - FLOAT_TOLERANCE * np.abs(earliest)


def clashes(
    spacing: int, travel_time: Number, slot: Array, crane: Array, start: Array, end: Array, first: Array, second: Array
) -> tuple[Array, Array]:
    """For each pair of stops: whether it breaks the rule, and the gap that it must keep if it conflicts."""
    v, w = crane[first], crane[second]
    distance = np.where(v <= w, slot[second] - slot[first], slot[first] - slot[second])
    room = spacing * np.abs(w - v)
    gap = travel_time * np.abs(room - distance)
    clash = (v == w) | (distance < room if spacing else distance <= 0)
    near = np.flatnonzero(clash)
    first, second = first[near], second[near]
    clash[near] = too_early(start[second], end[first] + gap[near]) & too_early(start[first], end[second] + gap[near])
    return clash, gap
