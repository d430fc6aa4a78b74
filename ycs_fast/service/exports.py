"""A newer export in mid-shift: reading it as the first was read, and what it changes in a block."""

from __future__ import annotations

import email
import io
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..files.read.reading import read_terminal
from ..files.read.source import Source
from ..files.read.task_table import Listing
from ..live.events import key_for
from ..live.jobs import Job, jobs_of
from ..live.journal import Event
from ..live.ledger import Ledger
from ..model.calendar import times_on
from ..model.clock import SECONDS_IN
from ..model.instance import Instance, kind_name
from ..model.precedence import predecessors_first

NEEDED = {"name": "the tasks' names", "slot": "the bays", "block": "the blocks"}


class Reading(NamedTuple):
    """How the first export was read."""

    options: dict[str, Any]
    fields: frozenset[str]  # for which it had a column

    @classmethod
    def of(cls, options: Mapping[str, Any], listing: Listing, block: Instance) -> Reading:
        """With its time 0, and with what was guessed from its cells, which a shorter list may not show."""
        settled: dict[str, Any] = {}
        if listing.cells:
            settled = {"date_order": listing.cells.date_order, "time_unit": listing.unit}
            settled["shift_start"] = block.clock and block.clock.origin
        return cls({**options, **{name: own for name, own in settled.items() if own}}, frozenset(listing.headings))


class Export(NamedTuple):
    blocks: dict[str, Instance]
    lacks: frozenset[str]  # fields of which it says nothing, though the first did
    notes: list[str]


def export_in(body: bytes, content_type: str, reading: Reading) -> Export:
    """In a worker's process."""
    file = io.BytesIO(_only_file_in(body, content_type) if content_type.lower().startswith("multipart/") else body)
    file.name = "the export"
    blocks, listing = read_terminal(source := Source(file), reading.options | {"is_newer": True})
    lacks = reading.fields - listing.headings.keys() if listing.cells else frozenset()
    for field in lacks & NEEDED.keys():
        raise source.error(f"has no column for {NEEDED[field]}, which the first export had")
    if not any(any(block.names or ()) for block in blocks.values()):
        raise source.error("names no task, so its rows cannot be matched with the shift's; add a column of names")
    if unnamed := sum(not name for block in blocks.values() for name in block.names or [""] * block.tasks):
        source.note(f"{unnamed:,} rows have no name, and were left out")
    return Export(blocks, lacks, list(dict.fromkeys(source.notes)))


def _only_file_in(body: bytes, content_type: str) -> bytes:
    form = email.message_from_bytes(f"Content-Type: {content_type}\r\n\r\n".encode("latin-1") + body)
    parts = [part.get_payload(decode=True) for part in form.walk() if not part.is_multipart()]
    if len(parts) != 1 or not isinstance(parts[0], bytes):
        raise ValueError(f"a form must have the export as its only part, and this one has {len(parts)}")
    return parts[0]


class Update:
    """The events that bring a block in line with an export, and what they amount to."""

    def __init__(self, ledger: Ledger, block: Instance | None, lacks: frozenset[str], elsewhere: set[str]) -> None:
        """A task that the export lacks stays, unless it is new `elsewhere`: it has then gone to another block."""
        self.events: list[Event] = []
        self.report: dict[str, list[Any]] = {kind: [] for kind in ("added", "changed", "cancelled", "left", "missing")}
        self._ledger, self._lacks = ledger, lacks
        rows = _rows_of(block, ledger.block) if block else []
        jobs = self._matches(rows)
        self._listed = set(jobs.values())
        self._indices = {row: job.index for row, job in jobs.items()}
        # Predecessors come first, so that a new order of two tasks is never a cycle on the way.
        for row in (rows[i] for i in (predecessors_first(np.arange(len(rows)), block.precedence) if block else ())):
            if row in jobs:
                self._change(row, jobs[row])
            elif row.name:
                self._add(row)
        for job in ledger.open_jobs():
            if job not in self._listed and (job.errand or not job.lift):
                self.report["cancelled" if job.name in elsewhere else "missing"].append({"task": str(job.key)})
                self.events += [{"event": "cancel", "task": key_for(self._ledger, job)}] * (job.name in elsewhere)

    def _matches(self, rows: list[Job]) -> dict[Job, Job]:
        """A name may come twice, as for a box that comes and goes. The pairs that differ least are matched first."""
        named, found = defaultdict[str, list[Job]](list), dict[Job, Job]()
        for row in rows:
            named[row.name or ""].append(row)
        for name, own in named.items():
            jobs = self._ledger.jobs.named(name) if name else []
            pairs = [(row, job) for row in own for job in jobs if not _comes_again(row, job)]
            if len(pairs) > 1:
                pairs.sort(key=lambda pair: (len(self._differences(*pair)), not pair[1].is_open))
            taken = set[Job]()
            for row, job in pairs:
                if row not in found and job not in taken:
                    found[row] = job
                    taken.add(job)
        return found

    def _differences(self, row: Job, job: Job) -> Event:
        old, new = job.fields(), row.fields()
        unsaid = self._lacks | {name for name in ("kind", "setup_kind") if new[name] is None}
        return {name: value for name, value in new.items() if value != old[name] and name not in unsaid}

    def _after(self, row: Job) -> set[int]:
        return {self._indices[one] for one in row.before if one in self._indices}

    def _add(self, row: Job) -> None:
        self._indices[row] = len(self._ledger.jobs) + len(self.report["added"])
        fields = {name: value for name, value in row.fields().items() if value is not None}
        fields |= {"after": [{"index": task} for task in sorted(self._after(row))]} if row.before else {}
        self.events.append({"event": "add", "task": row.name, "again": True} | fields)
        self.report["added"].append({"task": row.name})

    def _change(self, row: Job, job: Job) -> None:
        fields, jobs = self._differences(row, job), self._ledger.jobs
        if not job.is_open:
            state = "cancelled" if job.is_cancelled else "under way" if job.end is None else "finished"
            self.report["left"] += [{"task": row.name, "state": state}] * bool(fields or job.is_cancelled)
            return
        # The export cannot speak of a predecessor that it lacks, and the stacks order the tasks of one box.
        after = {
            one.index for one in job.given_before if one not in self._listed or (one.errand and one.name == job.name)
        }
        after = after | self._after(row)
        is_new = (
            task >= len(jobs) or not jobs[task].is_over for task in after ^ {one.index for one in job.given_before}
        )
        if "predecessors" not in self._lacks and any(is_new):
            fields["after"] = [{"index": task} for task in sorted(after)]
        if fields:
            self.events.append({"event": "change", "task": key_for(self._ledger, job)} | fields)
            self.report["changed"].append({"task": row.name, "fields": list(fields)})


def _comes_again(row: Job, job: Job) -> bool:
    """Whether a row is a further move of a box whose task has finished."""
    if job.end is None:
        return False
    return bool(row.kind and job.kind and row.kind != job.kind) or job.release != row.release > job.end


def _rows_of(block: Instance, served: Instance) -> list[Job]:
    """On the clock of the block that is served, and with its set-up kinds."""
    if bool(block.clock) != bool(served.clock):
        raise ValueError("this export and the first must both have clock times, or both plain numbers")
    rows = jobs_of(block)
    if block.clock and served.clock and block.clock != served.clock:
        ratio = SECONDS_IN[block.clock.unit] / SECONDS_IN[served.clock.unit]
        for name in "release", "due", "deadline", "duration", "pick_duration":
            own = [row for row in rows if getattr(row, name) is not None]
            times = np.array([getattr(row, name) for row in own], float)
            times = times * ratio if name.endswith("duration") else times_on(served.clock, block.clock, times)
            for row, time in zip(own, (times.clip(0) if name == "release" else times).tolist(), strict=True):
                setattr(row, name, time)
    for row in rows if block.setup_names and served.setup_names else ():
        if (name := kind_name(block, row.setup_kind or 0)) not in (served.setup_names or ()):
            raise ValueError(f"task {row.name!r} has the set-up kind {name!r}, which is new; list all (--setup-names)")
        row.setup_kind = (served.setup_names or ()).index(name)
    return rows
