"""The tasks of a live shift as columns, so that an answer can look over thousands at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.precedence import carried_back
from .jobs import Job


class Columns(NamedTuple):
    is_open: Array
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
    def __init__(self, jobs: list[Job]) -> None:
        """`jobs` is the ledger's own list. Each change to one of them must be noted."""
        self._jobs, self._linked = jobs, {one for job in jobs if job.before for one in (job, *job.before)}
        self._numbers = np.array([_row_of(job) for job in jobs], float).T.copy()
        self._able = np.array([job.able for job in jobs], np.uint64)
        self._links: Links | None = None

    def note(self, job: Job, *, is_rewritten: bool = False) -> None:
        """A task `is_rewritten` if it is new or gone, or has other fields."""
        if job.index >= len(self._able):
            self._numbers, self._able = np.tile(self._numbers, 2), np.tile(self._able, 2)
        self._numbers[:, job.index], self._able[job.index] = _row_of(job), job.able
        if is_rewritten and (job.before or job in self._linked):
            self._linked.update([job, *job.before])
            self._links = None

    @property
    def columns(self) -> Columns:
        return Columns(*self._numbers[:, : len(self._jobs)])

    def of(self, tasks: Array) -> tuple[Columns, Array]:
        """With a bit for each crane that may do them."""
        return Columns(*self._numbers[:, tasks]), self._able[tasks]

    def deadlines_of(self, tasks: Array) -> Array:
        """By when each must end, for its own deadline and for those after it."""
        (own, places), deadline = self.links.find(tasks), self.columns.deadline[tasks]
        deadline[own] = self.links.deadline[places]
        return deadline

    @property
    def links(self) -> Links:
        if self._links is None:
            self._linked = {job for job in self._linked if job in self._jobs[job.index : job.index + 1]}
            listed = [(one.index, job.index) for job in self._linked if not job.is_cancelled for one in job.before]
            tasks, places = np.unique(np.array(sorted(listed), np.int64), return_inverse=True)
            own, pairs = self.of(tasks)[0], places.reshape(-1, 2)
            ends = own.due, own.deadline, np.zeros(len(tasks))
            due, deadline, chain = (carried_back(each, pairs, own.duration[pairs[:, 1]]) for each in ends)
            self._links = Links(tasks, pairs, due, deadline, -chain)
        return self._links


def _row_of(job: Job) -> tuple[float, ...]:
    due, deadline = (np.inf if time is None else time for time in (job.due, job.deadline))
    work = job.slot, job.to_slot, job.duration, job.weight
    serves = job.serves.index if job.serves else -1
    return job.is_open, job.is_expected, job.release, *work, due, deadline, job.setup_kind or 0, serves
