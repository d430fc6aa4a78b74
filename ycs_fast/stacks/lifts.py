"""From tasks in turn to all their lifts: the digs, and a place for each box."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..model.stacks import Lift, Piles, Place, Stacks
from .bay_costs import HORIZON, NEVER, Bay, Call, Prices

Pile = tuple[int, int]  # slot and row


class Errand(NamedTuple):
    """What a task does to the stacks."""

    task: int
    box: str
    source: int | None  # the slot from which it takes the box
    target: int | None  # and the one where it puts it
    after: tuple[int, ...]  # the tasks that must go before it
    time: float = 0  # when it is wanted
    length: float = 0
    weight: float = 1  # over the mean


class Step(NamedTuple):
    task: int  # whose lift it is, or for which it is dug
    is_dig: bool
    lift: Lift


class _NoRoom(Exception):
    pass


class Planner:
    """`can_carry` says whether a crane gets from one slot to another."""

    def __init__(
        self,
        stacks: Stacks,
        piles: Piles,
        errands: Sequence[Errand],
        prices: Prices,
        can_carry: Callable[[int, int], bool],
    ) -> None:
        self.stacks, self.piles, self.errands, self.prices, self.can_carry = stacks, piles, errands, prices, can_carry
        self.steps, self.free, self.has_put_off = list[Step](), defaultdict[Pile, float](float), False
        self.turns, self.calls = defaultdict[str, list[int]](list), defaultdict[int, list[Call]](list)  # last first
        for turn in range(len(errands), 0, -1):
            errand = errands[turn - 1]
            if errand.target is not None:
                self.calls[errand.target].append(Call(turn, self._turn_of(errand.box), *errand[-3:]))
            if errand.source is not None:
                self.calls[errand.source].append(Call(turn, None, *errand[-3:]))
                self.turns[errand.box].append(turn)
        self.where = {box: pile for pile, boxes in piles.items() for box in boxes if box in self.turns}

    def plan(self) -> list[Errand]:
        """Fills `steps`. A task that finds no room waits until a box has left. Returns those that wait for ever."""
        waiting, awaited = list[int](), set[int]()
        for turn, errand in enumerate(self.errands, 1):
            if awaited.intersection(errand.after) or not self._tried(turn):
                self.has_put_off = True
                waiting.append(turn)
                awaited.add(errand.task)
            elif errand.target is None:
                for own in waiting.copy():
                    if not awaited.intersection(self.errands[own - 1].after) and self._tried(own):
                        waiting.remove(own)
                        awaited.remove(self.errands[own - 1].task)
        return [self.errands[turn - 1] for turn in waiting]

    def _turn_of(self, box: str) -> int:
        return turns[-1] if (turns := self.turns.get(box)) else NEVER

    def _tried(self, turn: int) -> bool:
        try:
            self._run(turn, self.errands[turn - 1])
        except _NoRoom:
            return False
        return True

    def _run(self, turn: int, errand: Errand) -> None:
        source = target = None
        if errand.source is not None:
            source = self.where[errand.box]
            while self.piles[source][-1] != errand.box:
                self._lift(
                    errand, source, self._place_in(source[0], source[1], turn) or self._elsewhere(source[0], turn)
                )
            if source[0] != errand.source:  # a dig has carried it off
                self._lift(errand, source, source := self._room_in(errand.source, source, turn))
        if errand.target is not None:
            target = self._room_in(errand.target, source, turn)
        if source:
            self.turns[errand.box].pop()
        for slot in {errand.source, errand.target} - {None}:
            calls = self.calls[slot or 0]
            del calls[next(i for i in range(len(calls) - 1, -1, -1) if calls[i].turn == turn)]
        self._lift(errand, source, target, is_dig=False)

    def _lift(self, errand: Errand, source: Pile | None, target: Pile | None, is_dig: bool = True) -> None:
        piles, box, places = self.piles, errand.box, list[Place | None]([None, None])
        if source:
            places[0], box, piles[source] = (*source, len(piles[source])), piles[source][-1], piles[source][:-1]
        if target:
            piles[target], self.where[box] = (*piles.get(target, ()), box), target
            places[1] = (*target, len(piles[target]))
        touched = [pile for pile in (source, target) if pile]
        start = max(self.free[pile] for pile in touched)
        for pile in touched:
            self.free[pile] = start + self.prices.dig if is_dig else max(start, errand.time) + errand.length
        self.steps.append(Step(errand.task, is_dig, Lift(box, *places)))

    def _rows(self, slot: int) -> list[Pile]:
        return [(slot, row) for row in range(1, self.stacks.rows + 1)]

    def _place_in(self, slot: int, dug: int | None, turn: int) -> Pile | None:
        """For the top box of the row `dug`, or for a box from outside the bay."""
        rows, errand = self._rows(slot), self.errands[turn - 1]
        piles = [[self._turn_of(box) for box in self.piles.get(pile, ())] for pile in rows]
        bay = Bay(piles, [self.free[pile] for pile in rows], self.stacks.tiers, self.prices)
        later = [call for call in self.calls[slot][: -HORIZON - 1 : -1] if call.turn != turn]
        own = next((call.brings for call in self.calls[slot][::-1] if call.turn == turn), None)
        first = Call(turn, None if dug else own or turn, *errand[-3:])
        row = bay.best_row(dug and dug - 1, [first, *later])
        return None if row is None else rows[row]

    def _room_in(self, slot: int, source: Pile | None, turn: int) -> Pile:
        """For a box from outside the bay. In a full one, the top box that is wanted last gives way."""
        if place := self._place_in(slot, None, turn):
            return place
        place = max(self._rows(slot), key=lambda pile: self._turn_of(self.piles[pile][-1]))
        self._lift(self.errands[turn - 1], place, self._elsewhere(slot, turn, spared=source))
        return place

    def _elsewhere(self, slot: int, turn: int, spared: Pile | None = None) -> Pile:
        """In the nearest other bay with room: the pile whose first box leaves last."""
        for other in self._bays_around(slot):
            rows = [
                pile
                for pile in self._rows(other)
                if len(self.piles.get(pile, ())) < self.stacks.tiers and pile != spared
            ]
            if rows and self.can_carry(slot, other):
                return max(rows, key=lambda pile: min(map(self._turn_of, self.piles.get(pile, ())), default=NEVER))
        raise _NoRoom

    def _bays_around(self, slot: int) -> Iterator[int]:
        first, last = self.stacks.bays or (slot, slot)
        ways = range(1, min(max(slot - first, last - slot), len(self.piles) + 1) + 1)
        return (
            other for other in chain.from_iterable((slot - way, slot + way) for way in ways) if first <= other <= last
        )


def chained(lifts: Sequence[Lift]) -> Iterator[tuple[int, int]]:
    """Pairs of lifts: those of each pile keep their order, and so do those of each box."""
    last: dict[Pile | str, int] = {}
    for i, lift in enumerate(lifts):
        piles: list[Pile | str] = [lift.box, *(place[:2] for place in lift[1:] if place)]
        yield from ((before, i) for before in sorted({last[pile] for pile in piles if pile in last}))
        last |= dict.fromkeys(piles, i)
