"""The public `Dispatcher`."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from datetime import datetime, time, timedelta
from typing import Any, TypeVar

from ..atomic import Location
from ..evolve import evolve
from ..files.read.option_times import length_in, time_on
from ..model.arguments import number
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.result import Result
from ..model.rule import Rule
from ..model.stacks import Stacks
from ..threads import thread_count
from .events import job_for
from .foresight import Order
from .journal import Event
from .keeper import Keeper
from .reasons import reasons_for
from .shift import Shift, checked_setting
from .whole_shift import whole_shift, with_lifts

Found = TypeVar("Found")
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
        A snapshot is kept beside it, under its name with ``.snapshot`` added.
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
        errors = {"arrival_error": arrival_error, "duration_spread": duration_spread}
        setting = checked_setting(instance, objective=objective, seed=seed, rule=rule, stacks=stacks, **errors)
        gap = length_in("max_gap", max_gap, instance.clock.unit if instance.clock else None)
        self._max_gap = None if gap is None else number("max_gap", gap)
        self._threads, self._lock = thread_count(threads), threading.RLock()
        self._keeper = Keeper(setting, journal)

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
        `allowed_cranes`, `setup_kind` (without which it has the first), `kind`, a label such as "Load", and `after`,
        the tasks that must end before it starts.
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
            last = self._ask(lambda shift: shift.history.last())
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
            return self._shift.stranded()

    @property
    def stacks(self) -> Stacks | None:
        """As they are once the lifts under way have ended; or None for a block without."""
        with self._lock:
            return self._shift.digs.stock.as_stacks() if self._shift.digs else None

    def why(self, task: Task) -> str:
        """Why it has no order, or how many tasks come before its order. The words are for people, and may change."""
        return self._ask(lambda shift: reasons_for(job_for(shift.ledger, task), shift.foresight))

    def plan(self, now: Time, **options: Any) -> Result:
        """The whole shift: the real past, and the best plan for all that is left. The options are those of `evolve`.

        Its instance has the real times, and neither the cancelled tasks nor the stranded ones.
        With stacks it has the digs as they are planned now, and so proves no bound.
        """
        with self._lock:
            ledger, (_, stacks, objective, _, seed, _) = self._shift.ledger, self._keeper.setting
            moment = max(time_on("now", now, ledger.block.clock, near=ledger.now), ledger.now)
            instance, present, lifts = self._ask(
                lambda shift: whole_shift(shift.ledger, shift.foresight.futures, moment)
            )
        given = {"objective": objective, "seed": seed, "threads": self._threads} | options
        result = evolve(instance, now=present, **given)  # type: ignore[arg-type]
        return with_lifts(result, stacks, lifts) if stacks else result

    def close(self) -> None:
        """Let go of the journal. Leaving a ``with`` block does so too."""
        with self._lock:
            self._keeper.close()

    def __enter__(self) -> Dispatcher:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if "_keeper" in vars(self):
            self._keeper.abandon()

    @property
    def _shift(self) -> Shift:
        return self._keeper.shift

    def _ask(self, question: Callable[[Shift], Found]) -> Found:
        with self._lock:
            return self._keeper.asking(question)

    def _take(self, event: Event) -> list[Order]:
        with self._lock:
            return self._keeper.take(event, max_gap=self._max_gap)
