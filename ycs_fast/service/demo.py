"""A sampled day, played at speed: trucks come, and drivers follow their orders."""

from __future__ import annotations

import asyncio
import time
from functools import partial

from ..live.events import key_for
from ..live.jobs import Job
from ..live.journal import Event
from ..model.clock import SECONDS_IN
from ..model.days import Days
from ..model.interference import conflict
from .desk import Desk
from .terminal import Terminal

TICK = 0.25  # real seconds
MOST_EVENTS = 20  # of a block in one turn, so that requests get theirs
PATIENCE = 0.5  # in mean durations: how soon the orders are asked for again while nothing happens


async def play(terminal: Terminal, speed: float) -> None:
    """Until every task of the first export is done."""
    yards, began = [_Yard(desk, number) for number, desk in enumerate(terminal.desks.values())], time.monotonic()
    while any(yard.has_work for yard in yards):
        for yard in yards:
            await yard.desk.in_turn(partial(yard.catch_up, speed * (time.monotonic() - began)))
        await asyncio.sleep(TICK)


class _Yard:
    """It goes by the dispatcher's own records, so it follows whatever a supervisor reports or undoes."""

    def __init__(self, desk: Desk, number: int) -> None:
        block, _, _, spread, seed, _ = desk.keeper.setting
        errors = {"arrival_error": spread.arrival_error, "duration_spread": spread.duration_spread}
        day = Days.sample(block, 1, seed=(seed + number) % (1 << 62), **errors)
        self.desk, self.block, self.has_work = desk, block, True
        self.release, self.durations = day.release[0].tolist(), day.durations[0].tolist()

    def catch_up(self, seconds: float) -> None:
        now = seconds / SECONDS_IN[self.block.clock.unit if self.block.clock else "s"]
        for _ in range(MOST_EVENTS):
            event = min(self.desk.keeper.asking(lambda _: self._coming()), key=lambda each: each["time"], default=None)
            self.has_work = event is not None
            if event is None or event["time"] > now:
                return
            self.desk.take(event)

    def _coming(self) -> list[Event]:
        shift, events = self.desk.keeper.shift, list[tuple[float, Job, Event]]()
        ledger, told = shift.ledger, {order.crane: order for order in reversed(self.desk.orders)}
        for job in ledger.open_jobs():
            if job.is_expected:
                comes = self.release[job.index] if job.index < self.block.tasks else job.release
                events.append((comes, job, {"event": "arrived"}))
        for k, crane in enumerate(ledger.cranes):
            if busy := crane.busy:
                lifts = self.durations[busy.index] if busy.index < self.block.tasks else busy.duration
                ends = (busy.start or 0) + lifts * ledger.factor(busy) + ledger.carry(busy)
                events.append((ends, busy, {"event": "finished"}))
            elif k in told and crane.broken is None and self._can_start(k, job := ledger.jobs[told[k]._index]):
                events.append((told[k].start, job, {"event": "started", "crane": k}))
        if not events and not len(ledger.listing.open()):
            return []
        first = sorted(events, key=lambda each: each[0])[:1]
        coming = [event | {"task": key_for(ledger, job), "time": max(at, ledger.now)} for at, job, event in first]
        return [*coming, {"event": "orders", "time": ledger.now + PATIENCE * (self.block.durations.mean().item() or 1)}]

    def _can_start(self, k: int, job: Job) -> bool:
        others = ((v, crane.busy) for v, crane in enumerate(self.desk.keeper.shift.ledger.cranes))
        taken = [(v, slot) for v, busy in others if busy for slot in (busy.slot, busy.to_slot)]
        is_blocked = any(
            conflict(self.block, k, slot, *other)[0] for slot in (job.slot, job.to_slot) for other in taken
        )
        return not (job.is_expected or is_blocked) and all(one.is_over for one in job.before)
