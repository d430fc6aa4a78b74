"""Where the boxes are in a live shift. A lift counts from its start, and is taken back if that is."""

from __future__ import annotations

from ..model.stacks import BoxError, Lift, Place, Stacks, piles_of, place_text
from ..stacks.lifts import Pile
from .history import History
from .jobs import Job


class Stock:
    def __init__(self, stacks: Stacks, history: History) -> None:
        self.stacks, self.history, self.piles = stacks, history, piles_of(stacks)
        self.where: dict[str, Pile] = {box: place[:2] for box, place in stacks.boxes.items()}
        history.tables |= {"piles": self.piles, "where": self.where}

    def place_of(self, box: str) -> Place | None:
        pile = self.where.get(box)
        return pile and (*pile, self.piles[pile].index(box) + 1)

    def as_stacks(self) -> Stacks:
        boxes = {box: (*pile, tier) for pile, own in sorted(self.piles.items()) for tier, box in enumerate(own, 1)}
        tiers = max(self.stacks.tiers, *map(len, self.piles.values()), 0)  # a report is true even if a bay had no room
        return Stacks(boxes, self.stacks.rows, tiers, self.stacks.dig_duration, self.stacks.bays)

    def on_top_of(self, pile: Pile, box: str) -> Place:
        """Where a box would come to lie."""
        return *pile, 1 + sum(other != box for other in self.piles.get(pile, ()))

    def checked_place(self, box: str, place: Place) -> Place:
        slot, row, tier = place
        first, last = self.stacks.bays or (slot, slot)
        if not (first <= slot <= last and 1 <= row <= self.stacks.rows and 1 <= tier <= self.stacks.tiers):
            raise BoxError(f"box {box} cannot be at {place_text(place)}, which is outside the stacks", box)
        if (free := self.on_top_of((slot, row), box)[2]) != tier:
            others = [other for other in self.piles.get((slot, row), ()) if other != box]
            fault = "above a hole" if tier > free else f"where box {others[tier - 1]} is"
            raise BoxError(f"box {box} cannot be at {place_text(place)}, {fault}", box)
        return place

    def target_for(self, job: Job) -> Place | None:
        """The pile that it was told; or else the lowest of the bay."""
        lift = job.lift or Lift("", None, None)
        slot = job.errand.target if job.errand else job.to_slot
        if slot is None:
            return None
        if lift.target and (told := self.on_top_of(lift.target[:2], lift.box))[2] <= self.stacks.tiers:
            return told
        places = (self.on_top_of((slot, row), lift.box) for row in range(1, self.stacks.rows + 1))
        return min(places, key=lambda place: (place[:2] == self.where.get(lift.box), place[2]))

    def move(self, box: str, target: Place | None) -> Lift:
        """If it lay under others, they were dug without a report and put back."""
        if source := self.place_of(box):
            self.history.set("piles", source[:2], tuple(other for other in self.piles[source[:2]] if other != box))
        self.history.set("where", box, target and target[:2])
        if target:
            self.history.set("piles", target[:2], (*self.piles.get(target[:2], ()), box))
        return Lift(box, source, self.place_of(box))
