"""What goes into the kernels that decode or play many rows, and what comes out."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from ..model.features import WITH_REAL_CRANES, Knows
from ..model.problem import Problem
from . import CHARGED, C, Tables
from .rows import Keys
from .tables import tables_of

Decoder = Literal["order", "dispatch"]
DECODERS: dict[Decoder, Knows] = {
    "order": Knows("the order decoder", WITH_REAL_CRANES, CHARGED),
    "dispatch": Knows("the dispatching decoder", WITH_REAL_CRANES, CHARGED),
}

MOST_PLAYED_TICKS = 1 << 59
ABSENT = -1


class Credit(NamedTuple):
    """What each part of the block adds to the objective's sums, in each row; or with none, its largest delay."""

    part_of: Any  # by task
    costs: Any  # rows by parts; it is added to


class Batch(NamedTuple):
    """Rows to decode, on the host or on a device."""

    rows: Any
    assignments: Any = None
    keys: Keys = False
    decoder: Decoder = "order"
    credit: Credit | None = None
    clipped: list[float] | None = None  # gets a key that lies outside 0 to 1, if there is one

    def part(self, rows: slice) -> Batch:
        assignments = None if self.assignments is None else self.assignments[rows]
        credit = self.credit and self.credit._replace(costs=self.credit.costs[rows])
        return Batch(self.rows[rows], assignments, self.keys, self.decoder, credit, self.clipped)

    def note_clipped_keys(self) -> None:
        if self.clipped == [] and self.rows.size:
            self.clipped.extend(key for key in (float(self.rows.min()), float(self.rows.max())) if key < 0 or key > 1)

    @property
    def is_partial(self) -> bool:
        """Whether an assignment leaves a choice to the decoder."""
        return self.assignments is not None and self.assignments.size > 0 and int(self.assignments.min()) < 0

    @property
    def cost(self) -> float:
        """Of a row, roughly, over that of a permutation under the order decoder."""
        return 8 if self.decoder == "dispatch" else 3 if self.keys else 1


class Record(NamedTuple):
    """Arrays for a kernel to fill, with a row for each of its rows."""

    tallies: Any
    crane: Any = None
    start: Any = None
    hold: Any = None  # for how long the crane of each task is held up with its load
    breaks: Any = None  # their real starts


class Real(NamedTuple):
    """Real times in ticks, by day and task; or those of one day."""

    arrival: Any  # of a truck that stays away: when it is given up
    length: Any  # of such a truck: ABSENT
    pick: Any


class Tiles(NamedTuple):
    """The same by tile, task and day."""

    arrival: Any
    length: Any
    pick: Any

    def part(self, days: slice) -> Tiles:
        return Tiles(*(times[days.start // C.DAY_TILE : -(-days.stop // C.DAY_TILE)] for times in self))


def is_playable(problem: Problem) -> bool:
    return problem.ticks.horizon + 4 * problem.longest_gap < MOST_PLAYED_TICKS


def played_tables(problem: Problem) -> Tables:
    if not is_playable(problem):
        raise ValueError("the times of this instance are too large to dispatch in 64 bits; use a coarser unit")
    return tables_of(problem, played=True)
