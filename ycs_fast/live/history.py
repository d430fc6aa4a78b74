"""Taking events back. Before each one, the little that it can change is copied."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, NamedTuple

from .foresight import Foresight
from .jobs import Job
from .journal import Event
from .ledger import Crane, Ledger

DEPTH = 500  # so many events can be taken back
# The fields that an event or an answer may give another value, by the part of a shift that has them.
FIELDS: dict[str, tuple[str, ...]] = {
    "task": Job.__slots__,
    "crane": Crane.__slots__,
    "ledger": ("now", "hears_arrivals", "served", "waited"),
    "breaks": ("breaks", "announced"),
    "foresight": ("orders", "answers", "last", "aims"),
}
GETTERS = {part: attrgetter(*names) for part, names in FIELDS.items()}


class Copy(NamedTuple):
    part: str
    number: int  # of a task or a crane
    values: tuple[Any, ...]


class Before(NamedTuple):
    event: Event
    copies: list[Copy]
    entries: list[tuple[str, Any, Any]]  # a table's name, a key, and its value
    jobs: int  # how many there were
    downtimes: int


class History:
    """Its steps are numbered from 0. The latest are in `past`, and a snapshot may hold those before them."""

    def __init__(self, ledger: Ledger, foresight: Foresight) -> None:
        self.ledger, self.foresight, self.past = ledger, foresight, deque[Before](maxlen=DEPTH)
        self.oldest, self.count = 0, 0  # the first step that can still be taken back, and the next one
        self.recall: Callable[[int], Before] | None = None
        self.tables: dict[str, dict[Any, Any]] = {}  # of the stacks; they change through `set`
        self.changed: set[tuple[str, Any]] = set()  # their entries, since the last snapshot
        self._open: Before | None = None

    @contextmanager
    def trial(self, event: Event) -> Iterator[None]:
        """What is changed within is taken back at its end, unless that is an end after `confirm`."""
        ledger = self.ledger
        self._open = Before(event, self.present(), [], len(ledger.jobs), len(ledger.downtimes))
        try:
            self._open.copies.extend([self.copy("breaks")] if event["event"] == "pause" else [])
            for job in filter(None, (crane.job for crane in ledger.cranes)):
                self.keep(job)
            yield
        finally:
            before, self._open = self._open, None
            if before:
                self.restore(before)

    def confirm(self, *, is_a_step: bool) -> None:
        """What is no step of its own is taken back with the step before it."""
        if is_a_step and self._open:
            self.past.append(self._open)
            self.count += 1
            self.oldest = max(self.oldest, self.count - DEPTH)
        self._open = None

    def keep(self, job: Job) -> None:
        """Before an event changes a task."""
        if self._open:
            self._open.copies.append(self.copy("task", job.index))
            self.ledger.jobs.changed.add(job)

    def set(self, table: str, key: Any, value: Any) -> None:
        """None removes the key."""
        if self._open:
            self._open.entries.append((table, key, self.tables[table].get(key)))
        if value is None:
            self.tables[table].pop(key, None)
        else:
            self.tables[table][key] = value
        self.changed.add((table, key))

    def last(self) -> Event:
        if self.count == self.oldest:
            raise ValueError(f"there is no event left to take back; undo reaches back {DEPTH:,} events at most")
        if not self.past and self.recall:
            self.past.append(self.recall(self.count - 1))
        return self.past[-1].event

    def undo(self) -> None:
        """After `last`."""
        self.count -= 1
        self.restore(self.past.pop())

    def present(self) -> list[Copy]:
        """Of all that any event or answer may change."""
        cranes = (self.copy("crane", k) for k in range(len(self.ledger.cranes)))
        return [self.copy("ledger"), self.copy("foresight"), *cranes]

    def copy(self, part: str, number: int = 0) -> Copy:
        return Copy(part, number, GETTERS[part](self._owner(part, number)))

    def restore(self, before: Before) -> None:
        ledger, jobs = self.ledger, list[Job]()
        for entry in reversed(before.entries):
            self.set(*entry)
        for part, number, values in reversed(before.copies):
            owner = self._owner(part, number)
            for name, value in zip(FIELDS[part], values, strict=True):
                setattr(owner, name, value)
            jobs += [owner] * (part == "task" and number < before.jobs)
        del ledger.downtimes[before.downtimes :]
        while len(ledger.jobs) > before.jobs:
            ledger.drop_newest()
        for job in jobs:
            ledger.listing.note(job, is_rewritten=True)
            ledger.jobs.changed.add(job)

    def _owner(self, part: str, number: int) -> Any:
        if part == "task":
            return self.ledger.jobs[number]
        return self.ledger.cranes[number] if part == "crane" else self.foresight if part == "foresight" else self.ledger
