"""What the rest of a bay's lifts will cost under a rule of thumb, by which the place for a box is chosen.

Here a box is the turn of the task that takes it, and costs count in time.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

NEVER = 1 << 30  # the turn of a box that stays
HORIZON = 12  # so many of a bay's tasks are looked at
OVERFLOW = 3  # in digs: the price of one into another bay


class Call(NamedTuple):
    """A task as one bay sees it."""

    turn: int
    brings: int | None  # None if it takes its box
    time: float  # when it is wanted
    length: float
    weight: float  # over the mean


class Prices(NamedTuple):
    dig: float  # its time
    hurry: float  # in digs: what one costs more if it must be done at the last moment, and not in idle time
    leisure: float  # the time to spare at which half of that is left


class Bay:
    def __init__(self, piles: list[list[int]], free: list[float], tiers: int, prices: Prices) -> None:
        """`free` tells for each row when its last lift can have ended."""
        self.piles, self.free, self.tiers, self.prices = piles, free, tiers, prices

    def best_row(self, source: int | None, calls: Sequence[Call]) -> int | None:
        """For the top box of a row, which the first call needs away; or else for the box that this one brings."""
        piles, calls = self.piles, calls[:HORIZON]
        box = piles[source][-1] if source is not None else calls[0].brings or NEVER
        rows = sorted(self._ranked(box, source))
        if len(rows) < 2:
            return rows[0][-1] if rows else None
        # Piles that no task will touch are alike, but for their room and their last lift.
        alike = {
            (min(pile, default=NEVER), len(pile), self.free[row]): row
            for *_, row in rows[::-1]
            for pile in [piles[row]]
        }

        def cost(row: int) -> float:
            trial = Bay([pile.copy() for pile in piles], self.free.copy(), self.tiers, self.prices)
            if source is None:
                return trial._bring(box, row, calls[0]) + trial._cost_of(calls[1:])
            return trial._dig(source, row, calls[0]) + trial._cost_of(calls)

        return min((row for *_, row in rows if row in alike.values()), key=cost)

    def _ranked(self, box: int, source: int | None) -> list[tuple[int, float, int]]:
        """The min-max rule. Of equal piles, a dig likes one that has lain still, and a truck one that has not."""
        sign, rows = -1 if source is None else 1, []
        for row, pile in enumerate(self.piles):
            if row != source and len(pile) < self.tiers:
                first = min(pile) if pile else NEVER
                rows.append((first if first >= box else 3 * NEVER - first, sign * self.free[row], row))
        return rows

    def _dig(self, source: int, row: int, call: Call) -> float:
        (dig, hurry, leisure), free = self.prices, self.free
        free[source] = free[row] = end = max(free[source], free[row]) + dig
        self.piles[row].append(self.piles[source].pop())
        return dig * (1 + hurry * leisure / (leisure + max(call.time - end, 0)))

    def _bring(self, box: int, row: int, call: Call) -> float:
        self.piles[row].append(box)
        return self._serve(row, call)

    def _serve(self, row: int, call: Call) -> float:
        start = max(call.time, self.free[row])
        self.free[row] = start + call.length
        return call.weight * (start - call.time)

    def _cost_of(self, calls: Sequence[Call]) -> float:
        piles, total, overflow = self.piles, 0.0, OVERFLOW * self.prices.dig
        for call in calls:
            if call.brings is not None:
                rows = self._ranked(call.brings, None)
                total += self._bring(call.brings, min(rows)[-1], call) if rows else overflow
                continue
            for source, pile in enumerate(piles):
                if call.turn in pile:
                    while pile[-1] != call.turn:
                        if rows := self._ranked(pile[-1], source):
                            total += self._dig(source, min(rows)[-1], call)
                        else:
                            pile.pop()
                            total += overflow
                    pile.pop()
                    total += self._serve(source, call)
                    break
        if len(calls) >= HORIZON - 1:
            total += self.prices.dig * sum(box > min(pile[:i]) for pile in piles for i, box in enumerate(pile) if i)
        return total
