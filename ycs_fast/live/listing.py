"""The tasks of a live shift that are not over, as columns, so that an answer can look over thousands at once."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.precedence import carried_back
from .jobs import Job

LEAST_ROOM = 64


class Columns(NamedTuple):
    is_open: Array
    is_over: Array
    is_expected: Array
    release: Array
    slot: Array
    to_slot: Array
    duration: Array
    weight: Array
    due: Array  # infinite for a task that has none
    deadline: Array
    setup_kind: Array
    serves: Array  # of a dig: the task that needs it; and otherwise -1


ROWS = {name: row for row, name in enumerate(Columns._fields)}


class Links(NamedTuple):
    """What precedence adds to the tasks that have a part in it."""

    tasks: Array
    pairs: Array  # places in `tasks`
    due: Array  # by when each must end for all after it to be in time
    deadline: Array
    chain: Array  # the longest run of work that must follow it

    def find(self, tasks: Array) -> tuple[Array, Array]:
        """Which of some tasks are here, and their places."""
        places = self.tasks.searchsorted(tasks)
        own = np.flatnonzero(np.append(self.tasks, -1)[places] == tasks)
        return own, places[own]


class Listing:
    """Its rows are in the order of the tasks' indices. Those that are over go when it runs out of room."""

    def __init__(self, jobs: Collection[Job]) -> None:
        """Each later change to a task must be noted."""
        rows = sorted({*jobs, *(job.serves for job in jobs if job.serves)}, key=lambda job: job.index)
        self._index, self._count = np.array([job.index for job in rows], np.int64), len(rows)
        self._numbers = np.array([_row_of(job) for job in rows], float).reshape(-1, len(Columns._fields)).T.copy()
        self._able = np.array([job.able for job in rows], np.uint64)
        self._linked = {one for job in jobs if job.before for one in (job, *job.before)}
        self._links: Links | None = None

    def note(self, job: Job, *, is_rewritten: bool = False) -> None:
        """A task `is_rewritten` if it is new, or has other fields."""
        for one in filter(None, (job, job.serves)):
            row = self._row_for(one.index)
            self._numbers[:, row], self._able[row] = _row_of(one), one.able
        is_out_of_turn = not job.is_open and not all(one.is_over for one in job.before)
        if (is_rewritten or is_out_of_turn) and (job.before or job in self._linked):
            self._linked.update([job, *job.before])
            self._links = None

    def drop(self, job: Job) -> None:
        """The task with the highest index."""
        self._count, self._links = int(self._index[: self._count].searchsorted(job.index)), None
        self._linked.discard(job)

    def open(self) -> Array:
        """Their indices, in rising order."""
        return self._index[np.flatnonzero(self._numbers[ROWS["is_open"], : self._count])]

    def of(self, tasks: Array) -> tuple[Columns, Array]:
        """With a bit for each crane that may do them. No task may be over, unless an open dig serves it."""
        rows = self._index[: self._count].searchsorted(tasks)
        return Columns(*self._numbers[:, rows]), self._able[rows]

    def column(self, name: str, tasks: Array) -> Array:
        return self._numbers[ROWS[name]][self._index[: self._count].searchsorted(tasks)]

    def expected_at(self, tasks: Array) -> Array:
        """The announced arrival, and 0 for a task that is there."""
        return self.column("release", tasks) * self.column("is_expected", tasks)

    def deadlines_of(self, tasks: Array) -> Array:
        """By when each must end, for its own deadline and for those after it."""
        (own, places), deadline = self.links.find(tasks), self.column("deadline", tasks)
        deadline[own] = self.links.deadline[places]
        return deadline

    @property
    def links(self) -> Links:
        if self._links is None:
            pending = [job for job in self._linked if job.before and job.is_open]
            listed = [(one.index, job.index) for job in pending for one in job.before if not one.is_over]
            tasks, places = np.unique(np.array(sorted(listed), np.int64), return_inverse=True)
            own, pairs = self.of(tasks)[0], places.reshape(-1, 2)
            ends = own.due, own.deadline, np.zeros(len(tasks))
            due, deadline, chain = (carried_back(each, pairs, own.duration[pairs[:, 1]]) for each in ends)
            self._links = Links(tasks, pairs, due, deadline, -chain)
        return self._links

    def _row_for(self, task: int) -> int:
        """It makes one if there is none."""
        row = int(self._index[: self._count].searchsorted(task))
        if row < self._count and self._index[row] == task:
            return row
        if self._count == len(self._index):
            self._make_room()
            return self._row_for(task)
        for column in self._index, self._numbers, self._able:
            column[..., row + 1 : self._count + 1] = column[..., row : self._count]
        self._index[row], self._count = task, self._count + 1
        return row

    def _make_room(self) -> None:
        columns = Columns(*self._numbers)
        is_served = np.isin(self._index, columns.serves[columns.is_over == 0])
        rows = np.flatnonzero((columns.is_over == 0) | is_served)
        self._index, self._numbers, self._able = (
            np.pad(column[..., rows], [(0, 0)] * (column.ndim - 1) + [(0, len(rows) // 2 + LEAST_ROOM)])
            for column in (self._index, self._numbers, self._able)
        )
        self._linked = {one for job in self._linked if job.before and not job.is_over for one in (job, *job.before)}
        self._count, self._links = len(rows), None


def _row_of(job: Job) -> tuple[float, ...]:
    due, deadline = (np.inf if time is None else time for time in (job.due, job.deadline))
    work = job.slot, job.to_slot, job.duration, job.weight
    serves = job.serves.index if job.serves else -1
    return job.is_open, job.is_over, job.is_expected, job.release, *work, due, deadline, job.setup_kind or 0, serves
