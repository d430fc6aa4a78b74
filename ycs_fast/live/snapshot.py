"""A shift as it stood at some line of its journal, in an SQLite file beside that.

Only what has changed is written. The tasks that are over, the steps to undo and the events' ids then leave memory, and
are looked up when they are wanted. All of it can be made again from the journal.
"""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakValueDictionary

from .history import Before
from .jobs import Job
from .journal import Mark
from .listing import Listing
from .records import LINKS, copy_from, entry_from, plain_copy, plain_step, step_from, text_of, value_from
from .register import Register
from .shift import Shift

FORMAT, VERSIONS = "ycs_fast snapshot", (1,)
# The journal's lock stands for this file too. A power cut may cost the last saves, but does not mix two of them.
SETTINGS = """
    PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
    PRAGMA wal_autocheckpoint = 250; PRAGMA journal_size_limit = 2000000; PRAGMA cache_size = 40;
"""
# A record is JSON under zlib, which has a checksum. Each key that is searched for is in a table and in an index, which
# SQLite's own check compares. Texts are JSON too, since a name need not be valid Unicode.
TABLES = f"""
    BEGIN;
    CREATE TABLE shift (format TEXT, version INTEGER, record BLOB);
    CREATE TABLE tasks (number INTEGER PRIMARY KEY, name TEXT, is_over INTEGER, record BLOB);
    CREATE INDEX tasks_by_name ON tasks (name);
    CREATE INDEX tasks_by_state ON tasks (is_over);
    CREATE TABLE steps (number INTEGER PRIMARY KEY, record BLOB);
    CREATE TABLE stacks (key TEXT PRIMARY KEY, record BLOB);
    CREATE TABLE ids (id TEXT PRIMARY KEY);
    INSERT INTO shift VALUES ('{FORMAT}', {VERSIONS[-1]}, NULL);
    COMMIT;
"""
OF_THE_DIGS = "turns", "state"  # tables whose first entries another release might plan otherwise


class Unusable(Exception):
    """Its text says why, as in "is damaged"."""


class Snapshot:
    """The archive of one shift, which must be as it was before its first event."""

    def __init__(self, path: str, shift: Shift) -> None:
        self.shift, self.state = shift, dict[str, Any]()
        self._referred = WeakValueDictionary[int, Job]()  # archived tasks that others refer to, without their links
        self._recalled: set[Job] = set()
        with _reading():
            self._db = sqlite3.connect(path, timeout=0, check_same_thread=False)
        try:
            with _reading():
                self._open()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        self._db.executescript(SETTINGS)
        if not self._rows("SELECT 1 FROM sqlite_master"):
            self._db.executescript(TABLES)
        [(kind, version, record)] = self._rows("SELECT format, version, record FROM shift")
        if kind == FORMAT and version not in VERSIONS:
            raise Unusable(f"has format version {version}, and this release reads up to {VERSIONS[-1]}")
        if kind != FORMAT or self._rows("PRAGMA integrity_check(1)") != [("ok",)]:
            raise Unusable("is damaged")
        self.state = _unpacked(record) if record else {}

    def restore(self) -> None:
        """Makes the shift what it was at the last save."""
        ledger, history = self.shift.ledger, self.shift.history
        if self.state:
            with _reading():
                self._restore_tasks()
                self._restore_rest()
            ledger.jobs.changed.clear()
            history.changed.clear()
        elif self.shift.digs:
            ledger.jobs.changed.update(ledger.jobs.at_hand.values())
        ledger.jobs.archive, history.recall = self, self._step

    def _restore_tasks(self) -> None:
        """One without a row is as the list has it."""
        ledger, count = self.shift.ledger, self.shift.ledger.block.tasks
        jobs = {index: job for index, job in ledger.jobs.at_hand.items() if index < count}
        for (index,) in self._rows("SELECT number FROM tasks WHERE is_over = 1 AND number < ?", count):
            del jobs[index]
        rows = self._rows("SELECT number, record FROM tasks WHERE is_over = 0")
        records = {index: _unpacked(record) for index, record in rows}
        jobs |= {index: _filled(Job.__new__(Job), fields) for index, fields in records.items()}
        ledger.jobs = Register(jobs.values(), self.state["tasks"])
        for index, job in jobs.items():
            if index in records:
                self._link(job, records[index])
            else:
                job.before = [self._find(one.index) for one in job.before]
        ledger.listing = Listing(jobs.values())

    def _restore_rest(self) -> None:
        ledger, history, state = self.shift.ledger, self.shift.history, self.state
        for table in history.tables.keys() & set(OF_THE_DIGS):
            history.tables[table].clear()
        entries = [entry_from(_unpacked(record), self._find) for (record,) in self._rows("SELECT record FROM stacks")]
        ledger.downtimes = list(map(tuple, state["downtimes"]))
        copies = [copy_from(each, self._find) for each in state["copies"]]
        history.restore(Before({}, copies, entries, len(ledger.jobs), len(ledger.downtimes)))
        history.oldest, history.count = state["steps"]
        if self.shift.digs:
            stock = self.shift.digs.stock
            stock.where.clear()
            stock.where.update((box, pile) for pile, boxes in stock.piles.items() for box in boxes)

    def save(self, mark: Mark, about: dict[str, Any]) -> None:
        """If the disk has no room, all stays in memory for the next time."""
        ledger, history = self.shift.ledger, self.shift.history
        state = about | {
            "mark": mark,
            "tasks": len(ledger.jobs),
            "steps": (history.oldest, history.count),
            "downtimes": ledger.downtimes,
            "copies": list(map(plain_copy, [*history.present(), history.copy("breaks")])),
        }
        try:
            with self._db:
                self._write(state)
        except sqlite3.OperationalError:
            return
        except sqlite3.Error as fault:
            raise Unusable("is damaged") from fault
        for job in ledger.jobs.changed | self._recalled:
            if ledger.jobs.at_hand.get(job.index) is job and job.is_over:
                ledger.jobs.forget(job)
                self._referred[job.index] = _filled(job, {})
        for pending in ledger.jobs.changed, self._recalled, history.past, history.changed, self.shift.ids:
            pending.clear()

    def _write(self, state: dict[str, Any]) -> None:
        ledger, history, db = self.shift.ledger, self.shift.history, self._db
        db.execute("UPDATE shift SET record = ?", [_packed(state)])
        db.execute("DELETE FROM tasks WHERE number >= ?", [len(ledger.jobs)])
        tasks = (
            (job.index, text_of(job.name), job.is_over, _packed(plain_copy(history.copy("task", job.index))[2]))
            for job in ledger.jobs.changed
        )
        db.executemany("REPLACE INTO tasks VALUES (?, ?, ?, ?)", tasks)
        first = history.count - len(history.past)
        db.execute("DELETE FROM steps WHERE number < ?", [history.oldest])
        db.execute("DELETE FROM steps WHERE number >= ?", [first])
        db.executemany("INSERT INTO steps VALUES (?, ?)", enumerate(map(_packed, map(plain_step, history.past)), first))
        entries = [(table, key, history.tables[table].get(key)) for table, key in history.changed if table != "where"]
        db.executemany("REPLACE INTO stacks VALUES (?, ?)", ((text_of(each[:2]), _packed(each)) for each in entries))
        db.executemany("REPLACE INTO ids VALUES (?)", ([text_of(each)] for each in self.shift.ids))

    def has_id(self, text: str) -> bool:
        return bool(self._rows("SELECT 1 FROM ids WHERE id = ?", text_of(text)))

    def recall(self, index: int) -> None:
        self._recall("number = ?", index)
        if index not in self.shift.ledger.jobs.at_hand:
            raise Unusable("is damaged")

    def recall_named(self, name: str) -> None:
        self._recall("name = ?", text_of(name))

    def recall_all(self) -> None:
        self._recall("is_over = 1")

    def _recall(self, condition: str, *values: object) -> None:
        """Rows from the register's length on are of tasks whose adding has been undone since the last save."""
        jobs = self.shift.ledger.jobs
        with _reading():
            for index, record in self._rows(f"SELECT number, record FROM tasks WHERE {condition}", *values):
                if index < len(jobs) and index not in jobs.at_hand:
                    job, fields = self._referred.pop(index, None) or Job.__new__(Job), _unpacked(record)
                    jobs.keep(_filled(job, fields))
                    self._link(job, fields)
                    self._recalled.add(job)

    def _find(self, index: int) -> Job:
        """A task that another part refers to."""
        if not (job := self.shift.ledger.jobs.at_hand.get(index) or self._referred.get(index)):
            [(record,)] = self._rows("SELECT record FROM tasks WHERE number = ?", index)
            job = self._referred[index] = _filled(Job.__new__(Job), _unpacked(record))
        return job

    def _link(self, job: Job, fields: dict[str, Any]) -> None:
        for name in LINKS:
            setattr(job, name, value_from(name, fields[name], self._find))

    def _step(self, number: int) -> Before:
        """With all its tasks at hand, so that taking it back cannot fail."""
        jobs = self.shift.ledger.jobs
        with _reading():
            [(record,)] = self._rows("SELECT record FROM steps WHERE number = ?", number)
            before = step_from(_unpacked(record), self._find)
        for index in *(copy.number for copy in before.copies if copy.part == "task"), *range(before.jobs, len(jobs)):
            self.recall(index)
        return before

    def _rows(self, query: str, *values: object) -> list[Any]:
        with _reading():
            return self._db.execute(query, values).fetchall()

    def let_go_of_the_file(self) -> None:
        """It goes on with a private copy, so that the past can still be asked for."""
        copy = sqlite3.connect(":memory:", check_same_thread=False)
        try:
            self._db.backup(copy)
        finally:
            self.close()
            self._db = copy

    def close(self) -> None:
        self._db.close()


def _filled(job: Job, fields: dict[str, Any]) -> Job:
    """And without its links, which would hold the whole past in memory."""
    for name, value in fields.items():
        setattr(job, name, None if name in LINKS else value_from(name, value, NotImplemented))
    job.before, job.serves, job.piled = [], None, ()
    return job


def _packed(record: Any) -> bytes:
    return zlib.compress(text_of(record).encode(), 1)


def _unpacked(record: bytes) -> Any:
    return json.loads(zlib.decompress(record))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, zlib.error, ValueError, TypeError, KeyError) as fault:
        raise Unusable(f"cannot be used ({fault})") from fault
