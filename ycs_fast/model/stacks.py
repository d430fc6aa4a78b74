"""Where the boxes lie, and what each task does to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .arguments import Number, number, sequence, shown, whole_number
from .calendar import time_in
from .instance import Instance, last_slots, ticks_of
from .precedence import predecessors_first

MOST_ROWS = MOST_TIERS = 128  # as in kernels/stacks/dig_out.h
Place = tuple[int, int, int]  # slot, row and tier
Piles = dict[tuple[int, int], tuple[str, ...]]  # by slot and row, bottom first


class Lift(NamedTuple):
    """What one task does to the stacks.

    Attributes
    ----------
    box
        The name of the box that it lifts.
    source, target
        The places ``(slot, row, tier)`` from which and to which the box goes. None stands for outside the stacks.
    """

    box: str
    source: Place | None
    target: Place | None


class BoxError(ValueError):
    """It names its boxes, so that a reader can add their rows."""

    def __init__(self, message: str, *boxes: str) -> None:
        super().__init__(message)
        self.boxes = boxes


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Stacks:
    """Where each box of a block lies. It cannot be changed, and can be pickled. Each argument is also an attribute.

    A task that has the name of a box takes that box away, or moves it if the task's `to_slot` is another bay. Any
    other task brings a new box to its last slot.

    Parameters
    ----------
    boxes
        Each box's place ``(slot, row, tier)``, by its name. Rows count from 1, and tier 1 is on the ground.
    rows, tiers
        How many piles stand side by side in a bay, and how many boxes high each may be.
    dig_duration
        The time to put a box on another pile of its bay: a number in the block's unit, or a `timedelta`.
    bays
        The first and the last slot that have stacks. Default: all slots between those at which boxes lie or are put.

    Raises
    ------
    TypeError, ValueError
        If two boxes have the same place, or a box lies above a hole or outside its bay. The message names the box.
    """

    boxes: Mapping[str, Place]
    rows: int
    tiers: int
    dig_duration: Number | timedelta
    bays: tuple[int, int] | None

    def __init__(
        self,
        boxes: Mapping[Any, Iterable[int]],
        rows: int = 6,
        tiers: int = 5,
        dig_duration: float | timedelta = 70,
        bays: Iterable[int] | None = None,
    ) -> None:
        if not isinstance(boxes, Mapping):
            raise TypeError(f"boxes must map each name to (slot, row, tier), not be {shown(boxes)}")
        places = {str(name): place_in(f"box {name}", place) for name, place in boxes.items()}
        if len(places) < len(boxes) or "" in places:
            raise ValueError("each box needs a name of its own, and names such as 7 and '7' count as one")
        checked = number("dig_duration", time_in("dig_duration", dig_duration, None))
        vars(self).update(
            boxes=MappingProxyType(places),
            rows=whole_number("rows", rows, least=1, most=MOST_ROWS),
            tiers=whole_number("tiers", tiers, least=1, most=MOST_TIERS),
            dig_duration=dig_duration if isinstance(dig_duration, timedelta) else checked,
            bays=None if bays is None else _span_in(bays),
        )
        vars(self)["_piles"] = _piled(self)

    @property
    def dig_length(self) -> Number:
        """`dig_duration` as a number. A `timedelta` gives its seconds."""
        return self.dig_duration.total_seconds() if isinstance(self.dig_duration, timedelta) else self.dig_duration

    def to_dict(self) -> dict[str, Any]:
        """The arguments as a dictionary. JSON can hold it if `dig_duration` is a number."""
        plain = {"rows": self.rows, "tiers": self.tiers, "dig_duration": self.dig_duration}
        bays = {"bays": list(self.bays)} if self.bays else {}
        return plain | bays | {"boxes": {name: list(place) for name, place in self.boxes.items()}}

    def __reduce__(self) -> tuple[Any, ...]:
        return Stacks, (dict(self.boxes), self.rows, self.tiers, self.dig_duration, self.bays)

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Stacks) else NotImplemented

    def __hash__(self) -> int:
        return hash((len(self.boxes), self.rows, self.tiers))

    def __repr__(self) -> str:
        return f"<Stacks of {len(self.boxes):,} boxes in {self.rows} rows and {self.tiers} tiers>"


def place_in(name: str, given: Any) -> Place:
    if type(given) is tuple and [*map(type, given)] == [int] * 3:
        return given
    if len(parts := sequence(f"the place of {name}", given)) != 3:
        raise ValueError(f"the place of {name} must be (slot, row, tier), not {shown(given)}")
    words = ("slot", "row", "tier")
    slot, row, tier = (
        whole_number(f"the {word} of {name}", n, least=None) for word, n in zip(words, parts, strict=True)
    )
    return slot, row, tier


def place_text(place: Place) -> str:
    return "slot {}, row {}, tier {}".format(*place)


def _span_in(bays: Any) -> tuple[int, int]:
    ends = [whole_number("bays", end, least=None) for end in sequence("bays", bays)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"bays must be the first and the last slot with stacks, not {shown(bays)}")
    return ends[0], ends[1]


def _piled(stacks: Stacks) -> Piles:
    piles: Piles = {}
    for name, place in sorted(stacks.boxes.items(), key=lambda entry: entry[1]):
        slot, row, tier = place
        pile = piles.get((slot, row), ())
        if not 1 <= row <= stacks.rows:
            fault = f"but rows run from 1 to {stacks.rows}"
        elif not 1 <= tier <= stacks.tiers:
            fault = f"but tiers run from 1 to {stacks.tiers}"
        elif stacks.bays and not stacks.bays[0] <= slot <= stacks.bays[1]:
            fault = "but the bays run from {} to {}".format(*stacks.bays)
        elif tier <= len(pile):
            raise BoxError(f"boxes {pile[-1]} and {name} are both at {place_text(place)}", pile[-1], name)
        elif tier > len(pile) + 1:
            fault = f"above a hole: nothing is at tier {tier - 1}"
        else:
            piles[slot, row] = (*pile, name)
            continue
        raise BoxError(f"box {name} is at {place_text(place)}, {fault}", name)
    return piles


def piles_of(stacks: Stacks) -> Piles:
    """A copy."""
    return dict(vars(stacks)["_piles"])


def in_order_of_release(instance: Instance) -> list[int]:
    """In which the tasks of one box follow each other."""
    return list(predecessors_first(np.argsort(instance.release, kind="stable"), instance.precedence).tolist())


def stacks_for(instance: Instance, stacks: Stacks) -> Stacks:
    """With the bays that its tasks show, and the time of a dig in its numbers."""
    ticks_of(instance)
    if not isinstance(stacks, Stacks):
        raise TypeError(f"stacks must be ycs_fast.Stacks, not {shown(stacks)}")
    if instance.names is None:
        raise ValueError("with stacks, the tasks need `names`, which tell the box of each")
    names, lasts = instance.names, last_slots(instance).tolist()
    firsts = {names[task] or task: lasts[task] for task in in_order_of_release(instance)[::-1]}
    brought = [slot for box, slot in firsts.items() if box not in stacks.boxes]
    duration = time_in("dig_duration", stacks.dig_duration, instance.clock)
    own = object.__new__(Stacks)
    slots = [slot for slot, _ in vars(stacks)["_piles"]] + brought
    vars(own).update(vars(stacks), dig_duration=duration, bays=stacks.bays or (min(slots), max(slots)))
    return own
