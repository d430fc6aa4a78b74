"""The public `dig_out`: the block relocation problem of one bay."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..model.arguments import LARGEST_NUMBER, Array, number_array, sequence, shown, whole_number
from ..model.stacks import MOST_ROWS, MOST_TIERS
from ..native import kernels
from ..search.stop import StopSignal
from ..threads import spread

EFFORT = 1_000_000_000  # without a time limit: a few seconds
WIDENING, MOST_BYTES = 4, 1 << 28


@dataclass(frozen=True)
class Relocations:
    """The moves that empty a bay, as `dig_out` returns them.

    Attributes
    ----------
    moves
        Pairs of rows, which count from 0. In each move, the top box of the first row goes onto the second.
    lower_bound
        The bay cannot be emptied with fewer moves than this.
    """

    moves: list[tuple[int, int]]
    lower_bound: int

    @property
    def optimal(self) -> bool:
        """Whether the moves are proven to be the fewest."""
        return len(self.moves) == self.lower_bound


def dig_out(
    bay: Iterable[Iterable[float]], tiers: int, restricted: bool = False, time_limit: float | None = None
) -> Relocations:
    """Empty one bay in a given order with the fewest moves, which is known as the block relocation problem.

    A box leaves as soon as it is on top and no box in the bay has a lower number. The search ends with a proof, at
    the time limit, or at Ctrl-C.

    Parameters
    ----------
    bay
        For each row, its boxes from the bottom up, as the numbers in whose order they leave. Numbers may repeat.
    tiers
        The most boxes that a row can hold.
    restricted
        If true, only the boxes above one that is next to leave may be moved.
    time_limit
        Seconds. Without it, the search ends after a fixed amount of work, which takes a few seconds at most.

    Returns
    -------
    Relocations
        The moves, and a lower bound on their number.

    Raises
    ------
    TypeError, ValueError
        If a row is higher than `tiers`, the bay has more than 128 rows or tiers, or a box cannot be dug out because
        the other rows have no room for those above it.
    """
    with StopSignal(time_limit) as stop:
        if not isinstance(restricted, bool | np.bool_):
            raise TypeError(f"restricted must be True or False, not {shown(restricted)}")
        piles = [number_array(f"bay[{i}]", pile, least=None) for i, pile in enumerate(sequence("bay", bay))]
        turns = _turns_in(piles, whole_number("tiers", tiers, least=1))
        if not turns.any():
            return Relocations([], 0)
        digger = kernels.Digger(turns, bool(restricted), EFFORT if stop.limit is None else LARGEST_NUMBER)

        def search(_: object) -> None:
            width = 1
            while digger.search(width, stop.halt) and not stop():
                moves, bound, effort = digger.state()
                width *= WIDENING
                if len(moves) == bound or effort <= 0 or width * (10 * turns.size + 8 * len(moves) + 512) > MOST_BYTES:
                    return

        spread(search, [None], 1, watch=stop, cancel=stop.halt.set)
    moves, bound, _ = digger.state()
    return Relocations([(source, target) for source, target in moves.tolist()], bound)


def _turns_in(piles: list[Array], tiers: int) -> Array:
    """Rows by tiers: each box's turn from 1, and 0 above its pile."""
    numbers = [number for pile in piles for number in pile.tolist()]
    for row in (row for row, pile in enumerate(piles) if len(pile) > tiers):
        raise ValueError(f"bay[{row}] has {len(piles[row]):,} boxes, but there are only {tiers:,} tiers")
    if len(piles) > MOST_ROWS or (tiers := min(tiers, len(numbers))) > MOST_TIERS:
        raise ValueError(
            f"a bay can have {MOST_ROWS} rows and {MOST_TIERS} tiers at most, not {len(piles):,} and {tiers:,}"
        )
    turn_of = {number: turn for turn, number in enumerate(sorted(set(numbers)), 1)}
    turns = np.zeros((len(piles), tiers), np.int32)
    for own, pile in zip(turns, piles, strict=True):
        own[: len(pile)] = [turn_of[number] for number in pile.tolist()]
    # A box that has been moved can always be dug out again, so only the first places can be too deep.
    places = sorted(
        (number, -tier, row) for row, pile in enumerate(piles) for tier, number in enumerate(pile.tolist(), 1)
    )
    for gone, (number, depth, row) in enumerate(places):
        if len(places) - gone + depth > (len(piles) - 1) * tiers:
            raise ValueError(f"box {number} in bay[{row}] cannot be dug out: there is no room for the boxes above it")
    return turns
