"""The times at which a crane handles nothing."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .arguments import Number, number, sequence, shown, whole_number
from .interference import Rail, clashes

Break = tuple[int, Number, Number] | tuple[int, Number, Number, int]  # crane, start, end, and perhaps a slot

MOST_BREAKS = 2000


class Parking(NamedTuple):
    name: str
    crane: int
    start: Number
    end: Number
    slot: Number


def checked_breaks(breaks: Any, cranes: int) -> tuple[Break, ...] | None:
    listed = () if breaks is None else sequence("breaks", breaks)
    if len(listed) > MOST_BREAKS:
        raise ValueError(f"breaks has {len(listed):,} entries, and the limit is {MOST_BREAKS:,}")
    return tuple(_checked(f"breaks[{i}]", entry, cranes) for i, entry in enumerate(listed)) or None


def _checked(name: str, entry: Any, cranes: int) -> Break:
    parts = sequence(name, entry)
    if len(parts) not in (3, 4):
        raise ValueError(f"{name} must be (crane, start, end) or (crane, start, end, slot), not {shown(entry)}")
    crane = whole_number(f"the crane of {name}", parts[0], most=cranes - 1)
    start, end = number(f"the start of {name}", parts[1]), number(f"the end of {name}", parts[2])
    if end < start:
        raise ValueError(f"{name} ends at {end}, before it starts at {start}")
    if len(parts) == 3 or parts[3] is None:
        return crane, start, end
    return crane, start, end, whole_number(f"the slot of {name}", parts[3], least=None)


def parked(breaks: tuple[Break, ...] | None) -> list[tuple[int, int, Number, Number, int]]:
    """The breaks that have a slot: each one's index, crane, start, end and slot."""
    return [(i, entry[0], entry[1], entry[2], entry[3]) for i, entry in enumerate(breaks or ()) if len(entry) == 4]


def first_clash(stops: list[Parking], stands: list[Parking], rail: Rail) -> tuple[Parking, Parking] | None:
    """One of `stops`, and another or a stand that it collides with. A crane may take its break at its stand."""
    if not stops:
        return None
    everything = stops + stands
    crane, start, end, slot = (np.array(column) for column in list(zip(*everything, strict=True))[1:])
    first, second = np.triu_indices(len(stops), 1, len(everything))
    clash = clashes(rail, slot, crane, start, end, first, second)[0]
    clash &= (second < len(stops)) | (crane[first] != crane[second]) | (slot[first] != slot[second])
    return (everything[first[clash][0]], everything[second[clash][0]]) if clash.any() else None
