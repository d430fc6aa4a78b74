"""Which of the open tasks an answer plans: a few for each crane, however many there are."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from .futures import Futures
from .jobs import Job, ancestors
from .ledger import Ledger
from .rail import Reach

# For each crane: trucks to come; and of the tasks that wait, the handiest, the oldest, and the most pressing.
AHEAD, HANDIEST, OLDEST, PRESSING = 3, 5, 2, 3
MOST_ANCESTORS = 6
PACE, MARGIN = 1.5, 8  # a task in a queue takes so many times its duration; in mean durations before a deadline


class View(NamedTuple):
    jobs: list[Job]  # predecessors first
    left_out: Array  # by crane: the weight of the tasks that wait near it, but are not in view
    limit: Array  # by crane: when it must turn to the tasks with deadlines that are not in view


def is_expected(job: Job) -> bool:
    return job.arrived is None and job.release > 0


def view_of(ledger: Ledger, futures: Futures, reach: Reach, kept: Iterable[Job], *, by_due: bool) -> View:
    """The tasks of `kept` are in it, if they can be reached."""
    count, now = len(ledger.cranes), ledger.now
    ledger.look_ahead(AHEAD * count)
    near = [job for job in ledger.near if reach.cranes_for(job)] if reach.walls else list(ledger.near)
    rows = [
        (
            job.index,
            is_expected(job),
            job.release,
            job.slot,
            job.duration,
            job.weight,
            job.latest,
            job.due or job.release,
        )
        for job in near
    ]
    index, expected, release, slot, duration, weight, latest, due = np.array(rows, float).reshape(-1, 8).T
    comes = futures.arrivals(index.astype(np.int64), release, now, trusted=not ledger.hears_arrivals, columns=1)[:, 0]
    comes = np.where(expected, comes, now)
    working = [k for k in range(count) if k not in reach.walls] or [0]
    places = np.sort([ledger.cranes[k].slot for k in working])
    nearest = ((places[1:] + places[:-1]) / 2).searchsorted(slot)
    region, waits = np.array(working)[nearest], comes <= now
    chosen = waits.copy()
    chosen[np.flatnonzero(~waits)[np.argsort(comes[~waits], kind="stable")[: AHEAD * count]]] = True
    limit = np.full(count, np.inf)
    if waits.sum() > (HANDIEST + OLDEST) * count or (weight == 0).sum() > count:
        handling = np.abs(slot - places[nearest]) * (ledger.block.travel_time or 1e-3) + duration / 4
        chosen &= ~waits | _first(region, waits, handling / (weight + 1e-9), HANDIEST)
        chosen |= _first(region, waits, due if by_due else release, OLDEST)
    for k in np.unique(region[latest < np.inf]).tolist():
        own = np.flatnonzero((region == k) & (latest < np.inf))
        own = own[np.lexsort((slot[own], latest[own]))]
        work = np.cumsum(PACE * duration[own])
        begin = np.minimum.accumulate((latest[own] - work)[::-1])[::-1] + work - PACE * duration[own]
        chosen[own[:PRESSING]] |= begin[:PRESSING] < now + MARGIN * duration.mean()
        if (outside := ~chosen[own] & waits[own]).any():
            limit[k] = begin[outside][0] - MARGIN / 2 * duration.mean()
    jobs: dict[Job, None] = {}
    by_turn = np.flatnonzero(chosen)[np.argsort(comes[chosen], kind="stable")].tolist()
    for job in (*(job for job in kept if job.is_open), *(near[i] for i in by_turn)):
        line = [] if job in jobs else ancestors(job, jobs) if job.before else [job]
        if all(map(reach.cranes_for, line)):
            jobs |= dict.fromkeys(
                line if any(job in each.promised for each in ledger.cranes) else line[:MOST_ANCESTORS]
            )
    if not jobs and reach.walls:
        # All that is near is cut off, so look further.
        stranded = set(reach.stranded())
        for job in sorted(
            (job for job in ledger.jobs if job.is_open and job not in stranded), key=lambda job: job.release
        )[:count]:
            jobs |= dict.fromkeys(ancestors(job, jobs)[:MOST_ANCESTORS])
    return View(list(jobs), np.bincount(region, weight * (waits & ~chosen), count), limit)


def _first(region: Array, among: Array, rank: Array, count: int) -> Array:
    """So many of each region."""
    order = np.flatnonzero(among)[np.lexsort((rank[among], region[among]))]
    found = np.zeros(len(region), bool)
    found[order] = np.arange(len(order)) - region[order].searchsorted(region[order]) < count
    return found
