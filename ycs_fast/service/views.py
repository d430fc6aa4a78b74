"""A block as the routes and the board show it. Tasks go by name, and one that has none by its index as text."""

from __future__ import annotations

import heapq
import json
import zlib
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from ..live.foresight import Order
from ..live.jobs import Job
from ..live.ledger import Ledger
from ..live.queue import Queue
from ..live.rail import Reach, reckoned
from ..live.shift import Shift
from ..model.arguments import Number
from ..model.instance import crane_name
from ..model.text import length_text, time_text

Plain = dict[str, Any]

MOST_LISTED = 8  # of the longest waits, and of the tasks that will be late


def answer_of(shift: Shift, orders: list[Order]) -> Plain:
    ledger, stranded = shift.ledger, list(map(str, shift.stranded()))
    return {"orders": [_order(ledger, order) for order in orders]} | ({"stranded": stranded} if stranded else {})


def _order(ledger: Ledger, order: Order) -> Plain:
    block, job = ledger.block, ledger.jobs[order._index]
    known: Plain = {"to_slot": None if job.to_slot == job.slot else job.to_slot, "kind": _kind(job)}
    known |= {"box": order.box, "source": order.source, "target": order.target}
    with suppress(ValueError):  # a slip may lie beyond the calendar
        known["start_clock"] = block.clock and time_text(block, order.start)
    plain = {"task": str(order.task), "crane": order.crane, "start": order.start, "slot": job.slot}
    return plain | {"crane_name": crane_name(block, order.crane)} | _without_gaps(known)


def state_of(shift: Shift, orders: list[Order]) -> Plain:
    """As of the block's latest event."""
    ledger, reach = shift.ledger, Reach(shift.ledger)
    waiting, late = _waiting(shift), _late(shift, orders, reach)
    waits = [max(0, ledger.now - job.waits_from) for job in waiting]
    longest = heapq.nlargest(MOST_LISTED, zip(waits, waiting, strict=True), key=lambda pair: pair[0])
    cranes = [_crane(ledger, k, place) for k, place in enumerate(reckoned(ledger, ledger.now))]
    own = ledger.listing.of(tasks := ledger.listing.open())[0]
    slots = np.concatenate([ledger.block.slots, own.slot, own.to_slot, [crane["slot"] for crane in cranes]])
    return {
        "now": ledger.now,
        "now_text": _time(ledger, ledger.now),
        "unit": ledger.block.clock and ledger.block.clock.unit,
        "cranes": cranes,
        "open": len(tasks),
        "queue": len(waiting),
        "mean_wait": sum(waits) / max(len(waits), 1),
        "longest_wait": max(waits, default=0),
        "served": ledger.served,
        "served_mean_wait": ledger.waited / max(ledger.served, 1),
        "stranded": len(reach.stranded()),
        "late": len(late),
        "rail": ledger.block.rail or (slots.min().item(), slots.max().item()),
        "queue_by_slot": sorted(Counter(job.slot for job in waiting).items()),
        "longest_waits": [_task(job) | {"wait": wait} for wait, job in longest],
        "late_tasks": [
            _task(job) | {"deadline": job.deadline, "deadline_text": _time(ledger, job.deadline or 0), "late_by": by}
            for job, by in late[:MOST_LISTED]
        ],
        "orders": [_order(ledger, order) for order in orders],
        "last_event": last_event_of(shift),
    }


def last_event_of(shift: Shift) -> Plain | None:
    """The one that an undo would take back. Its mark tells it from any that comes later."""
    if shift.history.count == shift.history.oldest:
        return None
    ledger, event = shift.ledger, shift.history.last()
    task = event.get("task")
    words = [
        event["event"],
        str(ledger.jobs[task["index"]].key if isinstance(task, dict) else "" if task is None else task),
    ]
    if event["event"] == "update":
        words = ["a newer export"]
    elif "crane" in event:
        crane = f"crane {crane_name(ledger.block, event['crane'])}"
        words = [crane, event["event"], words[1]]
    mark = f"{shift.history.count}-{zlib.crc32(json.dumps(event).encode()):08x}"
    return {"text": " ".join(filter(None, [*words, "at", _time(ledger, event["time"])])), "mark": mark}


def _crane(ledger: Ledger, k: int, place: float | None) -> Plain:
    crane = ledger.cranes[k]
    rests = [pause.end for pause in ledger.breaks if pause.crane == k and pause.start <= ledger.now < pause.end]
    state = "broken" if crane.broken is not None else "working" if crane.busy else "resting" if rests else "idle"
    until = crane.until if state == "broken" else rests[0] if state == "resting" else None
    return {"name": crane_name(ledger.block, k), "state": state, "slot": crane.slot if place is None else place} | {
        "task": crane.busy and _task(crane.busy),
        "until_text": None if until is None else _time(ledger, until),
    }


def _waiting(shift: Shift) -> list[Job]:
    """The open tasks with a weight that are there, as the dispatcher takes it."""
    ledger = shift.ledger
    tasks, is_trusted = ledger.listing.open(), not (ledger.hears_arrivals or shift.setting.spread.arrival_error)
    is_there = ledger.listing.expected_at(tasks) <= ledger.now * is_trusted
    return [ledger.jobs[task] for task in tasks[is_there & (ledger.listing.column("weight", tasks) > 0)].tolist()]


def _late(shift: Shift, orders: list[Order], reach: Reach) -> list[tuple[Job, Number | None]]:
    """The tasks that will miss a deadline, by that; and by how much, unless no crane reaches them.

    One without an order counts only if it would be late even with its crane doing nothing but deadlines.
    """
    ledger, now, ends = shift.ledger, shift.ledger.now, dict[int, Any]()
    if (ledger.listing.column("deadline", ledger.listing.open()) < np.inf).any():
        queue = Queue(ledger, shift.foresight.futures, reach)
        line = queue.line(queue.deadline < np.inf, queue.deadline)
        end = now + np.maximum(queue.frees[line.zone] + line.before, queue.comes[line.tasks]) + queue.length[line.tasks]
        is_late = end > ledger.listing.column("deadline", tasks := queue.index[line.tasks])
        ends = dict(zip(tasks[is_late].tolist(), end[is_late].tolist(), strict=True))
        ends |= dict.fromkeys(reach.stranded().tolist())
    for order in orders:
        job = ledger.jobs[order._index]
        ends[job.index] = (
            order.start + job.duration * ledger.block.crane_factors[order.crane].item() + ledger.carry(job)
        )
    for job in filter(None, (crane.busy for crane in ledger.cranes)):
        ends[job.index] = max(now, (job.start or 0) + ledger.length(job))
    pending = (
        (job, job.deadline, end) for task, end in ends.items() if (job := ledger.jobs[task]).deadline is not None
    )
    late = [(job, None if end is None else end - due) for job, due, end in pending if end is None or end > due]
    return sorted(late, key=lambda pair: (pair[0].deadline, pair[0].index))


def _task(job: Job) -> Plain:
    return _without_gaps({"task": str(job.key), "slot": job.slot, "kind": _kind(job)})


def _kind(job: Job) -> str | None:
    return "dig" if job.lift and not job.errand else job.kind or None


def _time(ledger: Ledger, time: Number) -> str:
    try:
        return time_text(ledger.block, time)
    except ValueError:
        return length_text(ledger.block, time)


def _without_gaps(plain: Plain) -> Plain:
    return {name: value for name, value in plain.items() if value is not None}
