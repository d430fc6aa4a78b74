"""Which of the open tasks an answer plans: a few for each crane, however many there are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.measures import FORMS, Amount, Measure
from .jobs import Job, ancestors
from .queue import Queue
from .rail import Reach

# For each crane: trucks to come; and of the tasks that wait, the handiest, the oldest, and the most pressing.
AHEAD, HANDIEST, OLDEST, PRESSING = 3, 5, 2, 7
CHAIN_SHARE = 0.1  # of the work that must follow a task: by so much it counts as handier
IDLE_DIGS, NEED_SHARE = 2, 0.02  # for each crane, beside those of trucks in view; of the time until one is needed
MOST_ANCESTORS = 6
LONG_DETOUR, LEAST_RUSH = 3, 16  # in mean lengths; and in trucks that follow each other without a gap
MARGIN = 10  # in mean lengths: a task presses if it must start within that time


class View(NamedTuple):
    jobs: list[Job]  # predecessors first
    queue: Queue
    beyond: Array  # by task of the queue: whether it is left out
    after_rush: Array  # and whether it is to wait until its zone has time


def view_of(queue: Queue, reach: Reach, kept: Iterable[Job], factors: Mapping[Measure, float]) -> View:
    """The tasks of `kept` are in it, if they can be reached. `factors` are the objective's."""
    by_amount = {FORMS[name].amount: factor for name, factor in factors.items()}
    is_linear = all(FORMS[name].power == 1 and not FORMS[name].is_largest for name in factors)
    after_rush = _after_rush(queue) if is_linear and "wait" in by_amount else np.zeros(len(queue.index), bool)
    ledger, jobs, chosen = queue.ledger, dict[Job, None](), _chosen(queue, by_amount, after_rush)
    by_turn = queue.index[chosen][np.argsort(queue.comes[chosen], kind="stable")].tolist()
    for job in (*(job for job in kept if job.is_open), *(ledger.jobs[i] for i in by_turn)):
        line = [] if job in jobs else ancestors(job, jobs) if job.before else [job]
        if all(map(reach.cranes_for, line)):
            is_promised = len(line) > MOST_ANCESTORS and any(job in each.promised for each in ledger.cranes)
            jobs |= dict.fromkeys(line if is_promised else line[:MOST_ANCESTORS])
    seen = np.array([*sorted(job.index for job in jobs), -1])
    return View(list(jobs), queue, seen[seen[:-1].searchsorted(queue.index)] != queue.index, after_rush)


def _after_rush(queue: Queue) -> Array:
    """A long detour holds up all of a rush, which costs more than to let one truck wait until that is over."""
    is_far = queue.waits & (queue.detour * queue.weight.sum() > LONG_DETOUR * queue.weight * len(queue.weight))
    if not is_far.any():
        return is_far
    line = queue.line(~is_far & (queue.weight > 0), queue.comes)
    rush = np.bincount(line.zone, line.free <= queue.frees[line.zone], len(queue.frees))
    return is_far & (rush > LEAST_RUSH)[queue.zone]


def _chosen(queue: Queue, factors: Mapping[Amount, float], after_rush: Array) -> Array:
    count, waits, zone = len(queue.places), queue.waits & ~queue.is_dig, queue.zone
    is_near = queue.waits.copy()
    is_near[np.argsort(queue.comes, kind="stable")[: queue.waits.sum() + AHEAD * count]] = True
    chosen, work = is_near & ~queue.is_dig, queue.length + queue.way
    handling = queue.way + 1e-3 * queue.distance + queue.length / 4 + queue.typical * queue.depth**2
    handling += CHAIN_SHARE * (queue.chain.max(initial=0) - queue.chain)
    if waits.sum() > (HANDIEST + OLDEST) * count or (queue.weight[chosen] == 0).sum() > count:
        weight = queue.weight if factors.keys() & {"wait", "lateness"} else 1
        chosen &= ~waits | _first(zone, waits, handling / (weight + 1e-9), HANDIEST)
        chosen |= _first(zone, waits, queue.release - queue.chain, OLDEST)
        # All in view go before all that is left out, so a crane with a queue must not plan on a truck that is far off.
        busy = queue.frees + np.bincount(zone, queue.length * chosen, count)
        chosen &= (queue.comes <= busy[zone]) | (np.bincount(zone, waits & ~chosen, count) == 0)[zone]
    if queue.is_dig.any():
        needed = queue.ledger.listing.column("release", queue.served)
        chosen |= _first(zone, queue.is_dig & (queue.depth == 0), queue.way + NEED_SHARE * needed, IDLE_DIGS)
    chosen &= ~after_rush
    if "lateness" in factors:
        is_strict = factors["lateness"] > factors.get("wait", 0)
        chosen = _in_time(queue, queue.due, is_near, chosen, work, is_strict)
    return _in_time(queue, queue.deadline, is_near, chosen, work, True)


def _in_time(queue: Queue, ends: Array, is_near: Array, chosen: Array, work: Array, is_strict: bool) -> Array:
    """With the tasks that must end soonest. If it `is_strict`, only as many others stay as the rest have time for."""
    if not (has_end := ends < np.inf).any():
        return chosen
    line, count = queue.line(has_end, ends), len(queue.places)
    first = line.tasks[np.arange(len(line.tasks)) - line.place]
    spare = queue.last_chance(line, ends) - queue.frees[line.zone] - queue.way[first]
    least = np.full(count, np.inf)
    np.minimum.at(least, line.zone, spare)
    pressing, is_late = np.zeros((2, len(ends)), bool)
    is_first = (line.place < PRESSING) & (least[line.zone] < MARGIN * queue.typical)
    pressing[line.tasks], is_late[line.tasks] = is_first & is_near[line.tasks], spare < 0
    # A task out of turn puts off all that are left out and come before it in the line.
    others, place = chosen & ~pressing & ~is_late, np.full(len(ends), len(ends))
    place[line.tasks] = line.place
    is_left_out = ~(pressing | chosen)[line.tasks] & (spare < 2 * MARGIN * queue.typical)
    for k in np.unique(line.zone[is_left_out]).tolist() if is_strict else ():
        own, left = np.flatnonzero(others & (queue.zone == k)), is_left_out & (line.zone == k)
        if pressing[queue.zone == k].any():
            own = own[np.argsort(work[own] + queue.comes[own], kind="stable")]
            allowed = np.append(np.inf, np.minimum.accumulate(spare[left]))[line.place[left].searchsorted(place[own])]
            chosen[own] = np.cumsum(work[own]) <= allowed
    return chosen | pressing


def _first(zone: Array, among: Array, rank: Array, count: int) -> Array:
    """So many of each zone."""
    order = np.flatnonzero(among)[np.lexsort((rank[among], zone[among]))]
    found = np.zeros(len(zone), bool)
    found[order] = np.arange(len(order)) - zone[order].searchsorted(zone[order]) < count
    return found
