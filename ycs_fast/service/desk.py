"""One block of the service: its shift, and the turns that requests take at it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from ..live.events import REPORTED, job_for
from ..live.journal import Event
from ..live.keeper import Keeper
from ..live.ledger import Ledger
from ..live.reasons import why_in
from ..live.shift import Shift
from ..model.arguments import Number, choice, shown
from .refusal import Refusal
from .stream import Stream
from .views import Plain, answer_of, last_event_of, state_of

Found = TypeVar("Found")

MOMENT = 0.001  # in the block's unit


class Desk:
    """Its coroutines run in the server's loop, and do their work on another thread, one at a time."""

    def __init__(self, name: str, keeper: Keeper, stream: Stream, max_gap: Number | None) -> None:
        self.name, self.keeper, self._stream, self._max_gap = name, keeper, stream, max_gap
        self._turn, self._state = asyncio.Lock(), dict[str, Any]()
        self.orders = keeper.shift.latest_orders()
        self.answer = answer_of(keeper.shift, self.orders)

    async def in_turn(self, work: Callable[[], Found]) -> Found:
        """If the work leads to a new answer, the stream gets that."""
        async with self._turn:
            before = self.answer
            try:
                return await asyncio.to_thread(work)
            finally:
                if self.answer is not before:
                    self._stream.send(self.name, {"block": self.name} | self.answer)

    async def state(self) -> Plain:
        return self._state or await self.in_turn(self._work_out_state)

    def _work_out_state(self) -> Plain:
        if not self._state:
            about = {"name": self.name, "revision": self.keeper.journal and self.keeper.journal.mark.events}
            self._state = about | self.keeper.asking(lambda shift: state_of(shift, self.orders))
        return self._state

    def take(self, event: Event) -> None:
        """In its turn. The event is on disk when this returns."""
        self.orders = self.keeper.take(event, answered=True, max_gap=self._max_gap)
        self._state, self.answer = {}, answer_of(self.keeper.shift, self.orders)

    def reply_to(self, event: Event, last_mark: str | None) -> tuple[Plain, bool]:
        """In its turn, to an event from outside. And whether that had come before."""
        kind = choice("event", event.get("event"), REPORTED)
        if self.keeper.has_taken(event):
            return self.answer, True
        if last_mark is not None and last_mark != (self.keeper.asking(last_event_of) or {}).get("mark"):
            raise Refusal(409, "another event has come in the meantime, so nothing was changed")
        event = self.keeper.asking(lambda shift: _in_time(shift.ledger, _by_names(shift.ledger, event)))
        if kind == "why":
            return {"why": self.keeper.asking(lambda shift: why_in(event, shift.foresight))}, False
        undone = {"undone": self.keeper.asking(_last_event)} if kind == "undo" else {}
        self.take(event)
        return self.answer | undone, False


def _last_event(shift: Shift) -> Event:
    event = shift.history.last()
    is_unnamed = not isinstance(event.get("task", ""), str)
    return event | ({"task": str(job_for(shift.ledger, event["task"]).key)} if is_unnamed else {})


def _in_time(ledger: Ledger, event: Event) -> Event:
    """A breakdown at the very time of a repair would be taken for an old report, so "latest" is then just after it."""
    if event.get("time") != "latest":
        return event
    is_doubtful = event["event"] == "broken" and any(crane.repaired >= ledger.now for crane in ledger.cranes)
    return event | {"time": ledger.now + MOMENT * is_doubtful}


def _by_names(ledger: Ledger, event: Event) -> Event:
    """With the keys by which the ledger knows its tasks."""

    def key_of(task: Any) -> str | int:
        if type(task) not in (str, int):
            raise TypeError(f"a task goes by its name, which cannot be {shown(task)}")
        name = str(task)
        is_index = name.isascii() and name.isdigit() and len(name) < 12 and str(int(name)) == name
        is_unnamed = is_index and int(name) < len(ledger.jobs) and not ledger.jobs[int(name)].name
        return int(name) if is_unnamed and not ledger.jobs.named(name) else name

    if "again" in event:
        raise TypeError("an event has no 'again'")
    keys: Event = {"task": key_of(event["task"])} if "task" in event else {}
    return event | keys | ({"after": list(map(key_of, event["after"]))} if isinstance(event.get("after"), list) else {})
