"""The public `Dispatcher`."""

from __future__ import annotations

import hashlib
import json
import threading
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any

from ..atomic import Location
from ..evolve import evolve
from ..files.read.option_times import length_in, time_on
from ..model.arguments import number, shown
from ..model.days import Uncertainty
from ..model.instance import Instance
from ..model.objective import Objective, factors_of
from ..model.result import Result
from ..model.rule import Rule
from ..model.stacks import Stacks, stacks_for
from ..search.settings import checked_seed
from ..threads import thread_count
from .digs import Digs
from .events import checked_event, job_for
from .foresight import Answer, Foresight, Order
from .futures import Futures
from .history import History
from .journal import Event, Journal
from .ledger import Ledger
from .lift_events import checked_with_stacks
from .rail import Reach, reckoned
from .reasons import reasons_for
from .stock import Stock
from .whole_shift import whole_shift, with_lifts

Task = str | int
Time = float | str | datetime | time | timedelta


class Dispatcher:
    """From what really happened to each crane's next task. It may be called from several threads.

    A task is given by its name or its index, and cranes count from 0. Times are the block's numbers, or moments on
    its clock. What is reported is true, also late or twice. Only nonsense is an error, and that changes nothing.

    Parameters
    ----------
    instance
        The block as it is announced. A task whose release is above 0 has a truck, whose arrival is to be reported.
    arrival_error, duration_spread
        How far times are usually off, as for `Days.sample`.
    journal
        A file in which each event is kept before its call returns. If it exists, the shift goes on from there.
    seed
        The same calls give the same orders.
    max_gap
        An event that lies further than this beyond the latest time is refused as a slip. By default none is.
    rule
        A `Rule` that chooses each crane's next task, in place of the search. `plan` still searches.
    stacks
        Where the boxes lie. The dispatcher then keeps them up to date, and orders digs, named as in ``"dig BOX"``.
    threads
        For `plan`. An answer of `orders` takes one.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        objective: Objective = "waiting",
        arrival_error: Any = 0,
        duration_spread: float = 0,
        journal: Location | None = None,
        seed: int | None = 0,
        threads: int | None = None,
        max_gap: Any = None,
        rule: Rule | str | Iterable[float] | None = None,
        stacks: Stacks | None = None,
    ) -> None:
        spread = Uncertainty.checked(instance, arrival_error, duration_spread)
        self._objective, self._seed, self._threads = objective, checked_seed(seed), thread_count(threads)
        factors_of(objective)
        self._ledger, self._lock = Ledger(instance), threading.RLock()
        self._foresight = Foresight(
            self._ledger, Futures(spread, self._seed), objective, self._seed, None if rule is None else Rule(rule)
        )
        self._history = history = History(self._ledger)
        stock = None if stacks is None else Stock(stacks_for(instance, stacks), history.on_undo)
        self._digs = Digs(self._ledger, stock, history) if stock else None
        gap = length_in("max_gap", max_gap, instance.clock.unit if instance.clock else None)
        self._max_gap = None if gap is None else number("max_gap", gap)
        self._journal: Journal | None = None
        if journal is not None:
            self._resume(journal, answering=False)

    def arrived(self, task: Task, time: Time) -> None:
        """The truck is there."""
        self._take({"event": "arrived", "task": task, "time": time})

    def started(self, task: Task, crane: int, time: Time) -> None:
        self._take({"event": "started", "task": task, "crane": crane, "time": time})

    def finished(self, task: Task, time: Time, place: Iterable[int] | None = None) -> None:
        """With stacks, `place` is the ``(slot, row, tier)`` of a box that was not put where its order said."""
        self._take({"event": "finished", "task": task, "time": time} | ({} if place is None else {"place": place}))

    def add(self, task: Task, time: Time, **fields: Any) -> None:
        """A new task, by a new name or the next index. It needs `slot` and `duration`.

        It may have `release` (without which it is there), `due`, `deadline`, `weight`, `to_slot`, `pick_duration`,
        `allowed_cranes`, `setup_kind` (without which it has the first), and `after`, the tasks that must end before
        it starts.
        """
        self._take({**fields, "event": "add", "task": task, "time": time})

    def change(self, task: Task, time: Time, **fields: Any) -> None:
        """Change any of what `add` takes."""
        self._take({**fields, "event": "change", "task": task, "time": time})

    def cancel(self, task: Task, time: Time) -> None:
        self._take({"event": "cancel", "task": task, "time": time})

    def commit(self, task: Task, crane: int, time: Time) -> None:
        """The driver has been told: that crane does it next, after any that it was told before."""
        self._take({"event": "commit", "task": task, "crane": crane, "time": time})

    def broken(self, crane: int, time: Time, until: Time | None = None) -> None:
        """The crane stays where it is and blocks the rail, and its task is open again. At `until` it works again."""
        self._take({"event": "broken", "crane": crane, "time": time, "until": until})

    def repaired(self, crane: int, time: Time) -> None:
        self._take({"event": "repaired", "crane": crane, "time": time})

    def pause(
        self, crane: int, time: Time, start: Time | None = None, until: Time | None = None, slot: int | None = None
    ) -> None:
        """A break from `start`, or at once, up to `until`. A lift under way is finished first.

        With a `slot` the crane parks there, and otherwise it gives way. It replaces a break with the same start.
        """
        self._take({"event": "pause", "crane": crane, "time": time, "start": start, "until": until, "slot": slot})

    def undo(self) -> dict[str, Any]:
        """Take back the last event, with the questions for orders since, and return it as the journal has it."""
        with self._lock:
            last = self._history.last()
            self._take({"event": "undo"})
            return last

    def orders(self, now: Time, stands: Iterable[float] | None = None) -> list[Order]:
        """The coming tasks, soonest first. A time before the latest that is known counts as that one.

        `stands` are the cranes' slots. Without them, each idle crane is taken to head for its next task at once.
        """
        return self._take({"event": "orders", "time": now, "stands": stands})

    @property
    def stranded(self) -> list[Task]:
        """The tasks that no crane can reach until one is repaired, and those that must come after them."""
        with self._lock:
            return [self._ledger.jobs[task].key for task in Reach(self._ledger).stranded().tolist()]

    @property
    def stacks(self) -> Stacks | None:
        """As they are once the lifts under way have ended; or None for a block without."""
        with self._lock:
            return self._digs.stock.as_stacks() if self._digs else None

    def why(self, task: Task) -> str:
        """Why it has no order, or how many tasks come before its order. The words are for people, and may change."""
        with self._lock:
            return reasons_for(job_for(self._ledger, task), self._foresight)

    def plan(self, now: Time, **options: Any) -> Result:
        """The whole shift: the real past, and the best plan for all that is left. The options are those of `evolve`.

        Its instance has the real times, and neither the cancelled tasks nor the stranded ones.
        With stacks it has the digs as they are planned now, and so proves no bound.
        """
        with self._lock:
            ledger = self._ledger
            moment = max(time_on("now", now, ledger.block.clock, near=ledger.now), ledger.now)
            instance, present, lifts = whole_shift(ledger, self._foresight.futures, moment)
        given = {"objective": self._objective, "seed": self._seed, "threads": self._threads} | options
        result = evolve(instance, now=present, **given)  # type: ignore[arg-type]
        return with_lifts(result, self._digs.stock.stacks, lifts) if self._digs else result

    def close(self) -> None:
        """Let go of the journal. Leaving a ``with`` block does so too."""
        if self._journal:
            self._journal.close()

    def __enter__(self) -> Dispatcher:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if "_journal" in vars(self):
            self.close()

    def _resume(self, path: Location, *, answering: bool) -> None:
        """Answers bear on later ones, so the journal says whether each event is followed by one."""
        listed = self._ledger.block.to_dict() | ({"stacks": self._digs.stock.stacks.to_dict()} if self._digs else {})
        block = hashlib.sha256(json.dumps(listed, sort_keys=True).encode()).hexdigest()
        journal = Journal(path, {"block": block, "answered": answering})
        for line, event in enumerate(journal.events, 2):
            try:
                answered = event.pop("answered", journal.head.get("answered", False))
                self._take(event, answered=answered, is_replayed=True)
            except (ValueError, TypeError) as fault:
                journal.close()
                raise ValueError(f"{path}: line {line} is damaged: {fault}") from None
        self._journal, journal.events = journal, []

    def _take(self, event: Event, *, answered: bool = False, is_replayed: bool = False) -> list[Order]:
        with self._lock:
            if event.get("event") == "undo":
                return self._undo(event, answered)
            gap = None if is_replayed else self._max_gap
            if self._digs:
                plain, action = checked_with_stacks(self._digs, event, gap, is_replayed=is_replayed)
            else:
                plain, action = checked_event(self._ledger, event, gap)
            is_question = plain["event"] == "orders"
            self._keep(plain, None if is_question else answered)
            self._history.remember(plain, self._foresight)
            action()
            self._ledger.pass_to(plain["time"])
            if not is_question:
                self._foresight.last = None
            return self._orders(plain.get("stands")) if is_question or answered else []

    def _undo(self, event: Event, answered: bool) -> list[Order]:
        """Its time is not looked at, since the clock may be what went wrong."""
        for name in event.keys() - {"event", "time"}:
            raise TypeError(f"the event 'undo' takes back the last event, and has no {shown(name)}")
        self._history.last()
        self._keep({"event": "undo"}, answered)
        self._history.undo()
        last = self._foresight.last
        return self._orders(last.stands if last else None) if answered else []

    def _keep(self, plain: Event, answered: bool | None) -> None:
        if self._journal:
            as_usual = answered in (None, self._journal.head.get("answered", False))
            self._journal.append(plain if as_usual else plain | {"answered": answered})

    def _orders(self, stands: list[float] | None) -> list[Order]:
        ledger, foresight, last = self._ledger, self._foresight, self._foresight.last
        if last is None or (last.now, last.stands) != (ledger.now, stands):
            for crane, place in zip(ledger.cranes, reckoned(ledger, ledger.now), strict=True):
                if crane.broken is None:
                    ledger.moved(crane, place)
            last = foresight.last = Answer(ledger.now, stands, foresight.answer(has_news=last is None))
        return list(last.orders)
