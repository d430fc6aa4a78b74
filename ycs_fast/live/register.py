"""The tasks of a live shift, by index and by name. Those that are over may lie in a snapshot until they are wanted."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Iterator
from typing import Protocol

from .jobs import Job


class Archive(Protocol):
    """Each method gives the tasks that it finds back to the register."""

    def recall(self, index: int) -> None: ...
    def recall_named(self, name: str) -> None: ...
    def recall_all(self) -> None: ...


class Register:
    def __init__(self, jobs: Iterable[Job], count: int) -> None:
        """`count` includes the tasks in the archive."""
        self.at_hand, self._named, self._count = dict[int, Job](), dict[str, list[Job]](), count
        self.changed = set[Job]()  # since the last snapshot
        self.archive: Archive | None = None
        for job in jobs:
            self.keep(job)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Job:
        if self.archive and index not in self.at_hand:
            self.archive.recall(index)
        return self.at_hand[index]

    def __iter__(self) -> Iterator[Job]:
        if self.archive:
            self.archive.recall_all()
        return map(self.at_hand.__getitem__, range(self._count))

    def named(self, name: str) -> list[Job]:
        """In the order of their indices."""
        if self.archive:
            self.archive.recall_named(name)
        return self._named.get(name, [])

    def append(self, job: Job) -> None:
        self._count += 1
        self.keep(job)
        self.changed.add(job)

    def pop(self) -> Job:
        self.forget(job := self[self._count - 1])
        self._count -= 1
        return job

    def keep(self, job: Job) -> None:
        self.at_hand[job.index] = job
        if job.name:
            insort(self._named.setdefault(job.name, []), job, key=lambda one: one.index)

    def forget(self, job: Job) -> None:
        del self.at_hand[job.index]
        self.changed.discard(job)
        if job.name:
            self._named[job.name].remove(job)
            if not self._named[job.name]:
                del self._named[job.name]
