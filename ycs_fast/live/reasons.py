"""Why a task has no order, in words."""

from __future__ import annotations

import numpy as np

from ..model.text import time_text
from .events import job_for
from .foresight import Foresight
from .jobs import Job, ancestors
from .journal import Event
from .ledger import Ledger
from .rail import Reach

MOST_NAMED = 3


def why_in(question: Event, foresight: Foresight) -> str:
    """For a line or a request that asks it."""
    if question.keys() - {"time", "id"} != {"event", "task"}:
        raise TypeError("the question 'why' needs a task, and nothing else")
    return reasons_for(job_for(foresight.ledger, question["task"]), foresight)


def reasons_for(job: Job, foresight: Foresight) -> str:
    """All that hold, as of the last answer. Nothing is changed."""
    ledger = foresight.ledger
    if not job.is_open:
        return _what_became_of(job, ledger)
    reach, found = Reach(ledger), []
    is_stranded = job.index in reach.stranded()
    crane = None if is_stranded else dict(foresight.orders).get(job)
    if crane is not None:
        found.append(f"it has an order, for crane {crane}")
    if is_stranded:
        found.append(_cut_off(job, reach))
    if job.is_expected:
        due = time_text(ledger.block, job.release)
        if job.release > ledger.now:
            found.append(f"its truck is not due until {due}")
        elif ledger.hears_arrivals or foresight.futures.spread.arrival_error:
            found.append(f"its truck was due at {due}, and has not arrived")
    if awaited := [one for one in job.before if not one.is_over]:
        found.append(f"it waits for its predecessor{'s' * (len(awaited) > 1)} {_named(awaited)}")
    if not is_stranded:
        found.append(_turn(job, crane, foresight, reach))
    return "; ".join(found)


def _what_became_of(job: Job, ledger: Ledger) -> str:
    if job.is_cancelled:
        return "it is cancelled"
    if job.end is not None:
        return f"it finished at {time_text(ledger.block, job.end)}"
    return f"it is under way on crane {job.crane}, since {time_text(ledger.block, job.start or 0)}"


def _cut_off(job: Job, reach: Reach) -> str:
    beyond = [one for one in ancestors(job) if not reach.cranes_for(one)]
    cranes = " or ".join(map(str, reach.walls))
    return f"no crane reaches {'it' if job in beyond else _named(beyond)} until crane {cranes} is repaired"


def _turn(job: Job, crane: int | None, foresight: Foresight, reach: Reach) -> str:
    """Without an order, it is in line behind the tasks of its zone that have one, or that came sooner."""
    if crane is not None:
        return _before([one for one, k in foresight.orders if k == crane and one.is_open].index(job), "on that crane")
    queue, ledger = foresight.view(reach).queue, foresight.ledger
    if job.index not in queue.index:
        is_sooner = ledger.listing.expected_at(ledger.listing.open()) < job.release
        return _before(int(is_sooner.sum()), "in the block")
    zone, own = queue.zone_of(job), queue.index.searchsorted(job.index)
    turns = np.lexsort((queue.index, queue.release, queue.comes, queue.deadline))
    sooner = turns[: turns.tolist().index(own)]
    ahead = set(queue.index[sooner[queue.zone[sooner] == zone]].tolist()) - {one.index for one, _ in foresight.orders}
    count = len(ahead) + sum(k == zone and one.is_open for one, k in foresight.orders)
    return _before(count, f"in the zone of crane {zone}")


def _before(count: int, where: str) -> str:
    return f"{count:,} tasks come before it {where}" if count > 1 else f"{count or 'no'} task comes before it {where}"


def _named(jobs: list[Job]) -> str:
    more = len(jobs) - MOST_NAMED
    return ", ".join(repr(job.key) for job in jobs[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)
