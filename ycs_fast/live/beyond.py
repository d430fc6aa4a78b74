"""The price of putting things off: what the tasks beyond the view lose, by when a crane is free for them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.measures import Amount
from ..native import C
from .queue import Queue
from .view import View

NEXT = 2  # of the trucks to come: so many tell where a crane will be wanted
SOME_MORE = 3  # in mean lengths: how far its table goes beyond the work of its own zone
# A task tempts if its detour and a share of its wait come to so many mean lengths; and then so many cranes each side.
TEMPTING, FULLY_TEMPTING, WAIT_SHARE, TEMPTED = 3, 3.5, 0.2, 3


class Beyond(NamedTuple):
    """By crane."""

    low: Array  # the slots between which it is wanted next
    high: Array
    step: Array
    costs: Array  # if it is free there now, a step later, and so on


def beyond(view: View, prices: Mapping[Amount, float]) -> Beyond:
    """Each crane serves the rest of its zone in turn. A delay is passed down that line until idle time has used it up.

    `prices` are of a unit of time; for waiting and lateness, at a weight of 1.
    """
    queue, count, last = view.queue, len(view.queue.places), C.TAIL_POINTS - 1
    step, slopes = _span(view) / last, np.zeros(count * C.TAIL_POINTS)
    low, high = np.full((2, count), [[np.inf], [-np.inf]])
    waiting = queue.weight * np.where(queue.waits, ~view.after_rush, _temptation(queue)[queue.zone])
    lines: list[tuple[Amount, Array, Array]] = [
        ("overrun", queue.deadline, np.ones(len(waiting))),
        ("lateness", queue.due, queue.weight),
        ("wait", np.where(waiting > 0, queue.comes, np.inf), waiting),
    ]
    for amount, turn, weight in lines:
        if not prices.get(amount) or not (among := view.beyond & (turn < np.inf)).any():
            continue
        line = queue.line(among, turn)
        since = line.free if amount == "wait" else np.maximum(line.free, queue.last_chance(line, turn))
        steps = since.clip(0) / step[line.zone]
        counts, point = steps < last, np.minimum(steps + 0.5 * (amount == "wait"), last).astype(int)
        rise = prices[amount] * weight[line.tasks] * counts
        slopes += np.bincount(line.zone * C.TAIL_POINTS + point, rise, len(slopes))
        is_next = queue.waits[line.tasks] | (line.place < NEXT) if amount == "wait" else line.place == 0
        is_next &= ((np.bincount(line.zone, counts, count) > 0) & (low > high))[line.zone]
        np.minimum.at(low, line.zone[is_next], queue.slot[line.tasks[is_next]])
        np.maximum.at(high, line.zone[is_next], queue.slot[line.tasks[is_next]])
    rises = np.cumsum(slopes.reshape(count, -1), axis=1) * step[:, None]
    low, high = np.where(low <= high, [low, high], queue.places)
    return Beyond(low, high, step, np.cumsum(rises, axis=1) - rises)


def _span(view: View) -> Array:
    """By when each crane should be done with what is in view. Its table goes on in a straight line from there."""
    queue, seen, farthest = view.queue, ~view.beyond, np.zeros(len(view.queue.places))
    np.maximum.at(farthest, queue.zone[seen], queue.way[seen])
    work = np.bincount(queue.zone, queue.length * seen, len(farthest)) + SOME_MORE * queue.typical + 2 * farthest
    return np.maximum(queue.frees, queue.comes[seen].max(initial=0)) + work


def _temptation(queue: Queue) -> Array:
    """By crane, from 0 to 1: how much the trucks to come count.

    Without them a far task would go last in every answer, where it seems to delay nobody. But they make the end of
    the view count, which later answers plan anew, and on even blocks that costs 8% more waiting.
    """
    lure, found = queue.detour - WAIT_SHARE * queue.release.clip(None, 0) / queue.typical, np.zeros(len(queue.places))
    np.maximum.at(found, queue.zone[queue.waits], lure[queue.waits])
    crane = np.arange(len(found))
    nearby = (found * (np.abs(crane[:, None] - crane) <= TEMPTED)).max(axis=1)
    return ((nearby - TEMPTING) / (FULLY_TEMPTING - TEMPTING)).clip(0, 1)
