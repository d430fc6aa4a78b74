"""The dispatcher's journal: a line that names the format, and then a line of JSON for each event."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from typing import Any

from ..atomic import Location, check_writable, try_to_lock

FORMAT, VERSIONS = "ycs_fast journal", (1, 2)
SINCE_VERSION_2 = ("undo", "pause")
Event = dict[str, Any]


class Journal:
    """It holds a lock on its file until it is closed, or its process dies."""

    def __init__(self, path: Location, head: Event) -> None:
        check_writable(path)
        self.path = path
        self.file = open(path, "r+b", 0, opener=lambda name, flags: os.open(name, flags | os.O_CREAT, 0o666))  # noqa: SIM115
        try:
            if not try_to_lock(self.file):
                raise BlockingIOError(f"the journal {path} is in use by another dispatcher")
            self.head, *self.events = self._read({"format": FORMAT, "version": VERSIONS[-1]} | head)
        except BaseException:
            self.file.close()
            raise

    def _read(self, head: Event) -> list[Event]:
        """A last line without its end was never answered, and is dropped."""
        *lines, torn = self.file.readall().split(b"\n")
        if not lines and not json.dumps(head).encode()[: len(FORMAT) + 12].startswith(torn[: len(FORMAT) + 12]):
            raise ValueError(f"{self.path} is no journal of ycs_fast; choose another file")
        events = [self._parsed(number, line) for number, line in enumerate(lines, 1)]
        if events and events[0].get("version") not in VERSIONS:
            raise ValueError(
                f"{self.path} has format version {events[0].get('version')}, "
                f"and this release reads up to {VERSIONS[-1]}"
            )
        if events and events[0].get("block") != head["block"]:
            raise ValueError(
                f"{self.path} is the journal of another list; start with the same list, or with a new journal"
            )
        if torn:
            self.file.truncate(sum(map(len, lines)) + len(lines))
        if not events:
            self.append(head)
            with suppress(OSError):  # Windows opens no folder
                folder = os.open(os.path.dirname(os.path.realpath(self.path)), os.O_RDONLY)
                os.fsync(folder)
                os.close(folder)
        return events or [head]

    def _parsed(self, number: int, line: bytes) -> Event:
        event = None
        with suppress(ValueError, RecursionError):
            event = json.loads(line)
        if number == 1 and not (isinstance(event, dict) and event.get("format") == FORMAT):
            raise ValueError(f"{self.path} is no journal of ycs_fast; choose another file")
        if not isinstance(event, dict):
            raise ValueError(f"{self.path}: line {number} is damaged; mend or remove it")
        return event

    def append(self, event: Event) -> None:
        """Returns once it is on disk. If that fails, the file is as it was."""
        if event.get("event") in SINCE_VERSION_2 and self.head["version"] == 1:
            self._upgrade()
        line, size = json.dumps(event).encode() + b"\n", self.file.seek(0, os.SEEK_END)
        try:
            while line:
                line = line[self.file.write(line) :]
            os.fsync(self.file.fileno())
        except BaseException:
            self.file.truncate(size)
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
