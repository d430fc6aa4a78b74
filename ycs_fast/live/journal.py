"""The dispatcher's journal: a line that names the format, and then a line of JSON for each event."""

from __future__ import annotations

import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..atomic import Location, check_writable, sync_folder_of, try_to_lock

FORMAT, VERSIONS = "ycs_fast journal", (1, 2)
EVENTS_OF_VERSION_2, KEYS_OF_VERSION_2 = ("undo", "pause", "update"), {"id", "kind"}
CHUNK = 1 << 18  # bytes that are read at a time
Event = dict[str, Any]


class Mark(NamedTuple):
    """Some first events of a journal."""

    events: int = 0
    size: int = 0  # in bytes
    checksum: int = 0

    def after(self, line: bytes) -> Mark:
        return Mark(self.events + 1, self.size + len(line), zlib.crc32(line, self.checksum))


class OtherList(ValueError):
    pass


class Journal:
    """It holds a lock on its file until it is closed, or its process dies. Read it to its end before appending."""

    def __init__(self, path: Location, head: Event) -> None:
        check_writable(path)
        self.path, self.mark = path, Mark()  # how far it has been read or written
        self.file = open(path, "r+b", 0, opener=lambda name, flags: os.open(name, flags | os.O_CREAT, 0o666))  # noqa: SIM115
        try:
            if not try_to_lock(self.file):
                raise BlockingIOError(f"the journal {path} is in use by another dispatcher")
            self.head = self._read_head({"format": FORMAT, "version": VERSIONS[-1]} | head)
        except BaseException:
            self.file.close()
            raise

    def _read_head(self, head: Event) -> Event:
        line, whole = next(self._lines_from(0), b""), json.dumps(head).encode() + b"\n"
        if b"\r" in line.rstrip() and FORMAT.encode() in line:
            raise ValueError(f"{self.path} has lines that end in CR alone; save it with LF or CRLF")
        if not line.endswith(b"\n") and _parsed(line) is not None and FORMAT.encode() in line:
            self._write_at(len(line), b"\n")
            line += b"\n"
        elif not line.endswith(b"\n"):
            if not whole.startswith(line[: len(FORMAT) + 12]):
                raise ValueError(f"{self.path} is no journal of ycs_fast; choose another file")
            self._write_at(0, line := whole)
            sync_folder_of(self.path)
        found, self._start = _parsed(line), len(line)
        if found is None or found.get("format") != FORMAT:
            raise ValueError(f"{self.path} is no journal of ycs_fast; choose another file")
        if found.get("version") not in VERSIONS:
            raise ValueError(
                f"{self.path} has format version {found.get('version')!r}, and this release reads up to {VERSIONS[-1]}"
            )
        if found.get("block") != head["block"]:
            raise OtherList(
                f"{self.path} is the journal of another list; start with the same list, or with a new journal"
            )
        return found

    def has_events(self) -> bool:
        return self.file.seek(0, os.SEEK_END) > self._start

    def begins_with(self, mark: Mark) -> bool:
        """Whether its first events are still those of an earlier mark."""
        left, checksum = mark.size, 0
        self.file.seek(self._start)
        while left > 0 and (chunk := self.file.read(min(left, CHUNK))):
            left, checksum = left - len(chunk), zlib.crc32(chunk, checksum)
        return (left, checksum) == (0, mark.checksum)

    def events_after(self, mark: Mark) -> Iterator[Event]:
        """A last line that was cut off was never answered, and is dropped. One that lacks only its end is whole."""
        self.mark = mark
        for line in self._lines_from(self._start + mark.size):
            event, offset = _parsed(line), self._start + self.mark.size
            if not line.endswith(b"\n"):
                self._write_at(offset + len(line) * (event is not None), b"\n" * (event is not None))
                if event is not None:
                    self.mark = self.mark.after(line + b"\n")
                    yield event
                return
            self.mark = self.mark.after(line)
            if event is not None:
                yield event
            elif line.strip():
                raise ValueError(f"{self.path}: line {self.mark.events + 1} is damaged; mend or remove it")

    def _lines_from(self, offset: int) -> Iterator[bytes]:
        with open(self.file.fileno(), "rb", closefd=False) as buffered:
            buffered.seek(offset)
            yield from buffered

    def append(self, event: Event) -> None:
        """Returns once it is on disk. If that fails, the file is as it was."""
        if self.head["version"] == 1 and (event["event"] in EVENTS_OF_VERSION_2 or event.keys() & KEYS_OF_VERSION_2):
            self._upgrade()
        self._write_at(self._start + self.mark.size, line := json.dumps(event).encode() + b"\n")
        self.mark = self.mark.after(line)

    def _write_at(self, offset: int, line: bytes) -> None:
        """In place of anything that a failed write has left there."""
        try:
            if self.file.seek(0, os.SEEK_END) != offset:
                self.file.truncate(self.file.seek(offset))
            while line:
                line = line[self.file.write(line) :]
            os.fsync(self.file.fileno())
        except BaseException:
            with suppress(OSError, ValueError):
                self.file.truncate(offset)
            raise

    def _upgrade(self) -> None:
        """One byte changes, so a crash leaves a journal of either version."""
        self.file.seek(0)
        if found := re.search(rb'"version"\s*:\s*1', self.file.readline()):
            self.file.seek(found.end() - 1)
            self.file.write(b"2")
        self.head["version"] = 2

    def close(self) -> None:
        self.file.close()


def _parsed(line: bytes) -> Event | None:
    with suppress(ValueError, RecursionError):
        if isinstance(event := json.loads(line), dict):
            return event
    return None
