"""Taking events back. Before each one, the little that it can change is copied."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from .foresight import Foresight
from .jobs import Job
from .journal import Event
from .ledger import Crane, Ledger

DEPTH = 500  # so many events can be taken back
LEAP = 20  # in mean durations: a question that moves the time on further may be the slip itself
# Of each kind of record: the fields that an event or an answer may give another value.
FIELDS: dict[type, tuple[str, ...]] = {
    Job: Job.__slots__,
    Crane: Crane.__slots__,
    Ledger: ("now", "hears_arrivals", "breaks", "announced"),
    Foresight: ("orders", "answers", "last", "aims"),
}
GETTERS = {kind: attrgetter(*names) for kind, names in FIELDS.items()}


class Before(NamedTuple):
    event: Event
    records: list[tuple[Any, tuple[Any, ...]]]
    jobs: int  # how many there were
    downtimes: int
    reverts: list[Callable[[], object]]


class History:
    """A question for orders is taken back with the event before it, since a front end asks all the time."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.past = ledger, deque[Before](maxlen=DEPTH)
        self.leap = LEAP * (ledger.block.durations.mean() + ledger.block.travel_time)

    def remember(self, event: Event, foresight: Foresight) -> None:
        """Before a checked event takes effect."""
        ledger = self.ledger
        if event["event"] == "orders" and event["time"] <= ledger.now + self.leap:
            return
        key = event.get("task", "")
        named = ledger.named.get(key, []) if isinstance(key, str) else ledger.jobs[key : key + 1]
        records = ledger, foresight, *ledger.cranes, *named, *(crane.job for crane in ledger.cranes if crane.job)
        copies = [(record, GETTERS[_kind_of(record)](record)) for record in records]
        self.past.append(Before(event, copies, len(ledger.jobs), len(ledger.downtimes), []))

    def keep(self, job: Job) -> None:
        """Before the last event changes a further task."""
        if self.past:
            self.past[-1].records.append((job, GETTERS[Job](job)))

    def on_undo(self, revert: Callable[[], object]) -> None:
        if self.past:
            self.past[-1].reverts.append(revert)

    def last(self) -> Event:
        if not self.past:
            raise ValueError(f"there is no event left to take back; undo reaches back {DEPTH:,} events at most")
        return self.past[-1].event

    def undo(self) -> None:
        ledger, before = self.ledger, self.past.pop()
        for revert in reversed(before.reverts):
            revert()
        for record, values in reversed(before.records):
            for name, value in zip(FIELDS[_kind_of(record)], values, strict=True):
                setattr(record, name, value)
            if isinstance(record, Job):
                ledger.listing.note(record, is_rewritten=True)
        del ledger.downtimes[before.downtimes :]
        while len(ledger.jobs) > before.jobs:
            ledger.drop_newest()


def _kind_of(record: object) -> type:
    return Foresight if isinstance(record, Foresight) else type(record)
