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
    """Runs a block live: you report what happens, and it tells each crane what to do next.

    In every method, a `task` is a name or an index, and a `crane` counts from 0. A `time` is a number in the block's
    unit. If the block has a clock, it may also be a `datetime`, or text such as ``"08:15"``.

    The dispatcher believes every report, even one that comes late or twice. A call that makes no sense, such as one
    with an unknown task, raises `ValueError` or `TypeError` and changes nothing. Several threads may share it.

    Parameters
    ----------
    instance
        The block as it is announced. A task whose `release` is above 0 has a truck, whose arrival you report.
    objective
        What to minimise, as for `evolve`.
    arrival_error, duration_spread
        How far times are usually off, as for `Days.sample`: a time in the block's unit, and a share such as 0.25.
    journal
        A file to which each event is written before its call returns. If the file exists, the shift goes on from
        there. A snapshot is kept beside it, under the same name with ``.snapshot`` added.
    seed
        With the same seed, the same calls give the same orders.
    threads
        How many threads `plan` uses. `orders` always uses one.
    max_gap
        An event that lies more than this time after the latest one is refused as a typing error. Default: no limit.
    rule
        A `Rule` that chooses each crane's next task, in place of the search. `plan` still searches.
    stacks
        Where the boxes lie. The dispatcher then keeps track of them, and orders digs with names like ``"dig BOX"``.

    Raises
    ------
    TypeError, ValueError
        If an argument is wrong, or the journal is damaged or belongs to another list.
    OSError
        If the journal cannot be written, or another dispatcher has it open.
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
        """Report that the truck of `task` came at `time`."""
        self._take({"event": "arrived", "task": task, "time": time})

    def started(self, task: Task, crane: int, time: Time) -> None:
        """Report that `crane` began `task` at `time`. The lift counts as under way until it is reported finished."""
        self._take({"event": "started", "task": task, "crane": crane, "time": time})

    def finished(self, task: Task, time: Time, place: Iterable[int] | None = None) -> None:
        """Report that `task` ended at `time`. A time before its start raises `ValueError`.

        With stacks, give `place` as ``(slot, row, tier)`` if the driver did not put the box where the order said.
        """
        self._take({"event": "finished", "task": task, "time": time} | ({} if place is None else {"place": place}))

    def add(self, task: Task, time: Time, **fields: Any) -> None:
        """Add a task in mid-shift.

        Parameters
        ----------
        task
            A name that no task has yet, or the next free index.
        time
            When the task became known.
        **fields
            ``slot`` and ``duration`` are required. As in `Instance`, there may also be ``release``, ``due``,
            ``deadline``, ``weight``, ``to_slot``, ``pick_duration``, ``allowed_cranes`` and ``setup_kind``. ``after``
            lists the tasks that must end first, and ``kind`` is a label such as ``"Load"``. Without ``release`` the
            task can start at once, and without ``setup_kind`` it has the block's first kind.

        Raises
        ------
        TypeError, ValueError
            If the name is taken, or a field is missing, unknown or wrong.
        """
        self._take({**fields, "event": "add", "task": task, "time": time})

    def change(self, task: Task, time: Time, **fields: Any) -> None:
        """Report that `task` changed at `time`. `fields` has the new values, under the names that `add` takes."""
        self._take({**fields, "event": "change", "task": task, "time": time})

    def cancel(self, task: Task, time: Time) -> None:
        """Report that `task` was called off at `time`. It gets no further order."""
        self._take({"event": "cancel", "task": task, "time": time})

    def commit(self, task: Task, crane: int, time: Time) -> None:
        """Report that the driver of `crane` was told at `time` to do `task`, so that this order no longer changes.

        The crane does it next, after any task that it was committed to before. Only a breakdown frees the task again.
        A crane that does not reach the task, or may not do it, raises `ValueError`.
        """
        self._take({"event": "commit", "task": task, "crane": crane, "time": time})

    def broken(self, crane: int, time: Time, until: Time | None = None) -> None:
        """Report that `crane` broke down at `time`. It blocks the rail where it stands, and its task is open again.

        The crane works again from the time `until`, or once you call `repaired`.
        """
        self._take({"event": "broken", "crane": crane, "time": time, "until": until})

    def repaired(self, crane: int, time: Time) -> None:
        """Report that `crane` works again from `time` on."""
        self._take({"event": "repaired", "crane": crane, "time": time})

    def pause(
        self, crane: int, time: Time, start: Time | None = None, until: Time | None = None, slot: int | None = None
    ) -> None:
        """Give a crane a break that was not in the list. The crane first finishes the lift that it is doing.

        Parameters
        ----------
        crane
            The crane, from 0.
        time
            When the break became known.
        start
            When the break begins. Default: at once. It replaces an earlier break of that crane with the same start.
        until
            When the break ends. This is required.
        slot
            Where the crane parks, and blocks the rail. Without a slot it gives way to its neighbours.

        Raises
        ------
        TypeError, ValueError
            If `until` is missing, or lies before `start`.
        """
        self._take({"event": "pause", "crane": crane, "time": time, "start": start, "until": until, "slot": slot})

    def undo(self) -> dict[str, Any]:
        """Take back the last event, and return it as a dictionary. The orders are then as they were before it.

        Up to 500 events in a row can be taken back. If none is left, it raises `ValueError`.
        """
        with self._lock:
            last = self._ask(lambda shift: shift.history.last())
            self._take({"event": "undo"})
            return last

    def orders(self, now: Time, stands: Iterable[float] | None = None) -> list[Order]:
        """What the cranes should do next.

        Parameters
        ----------
        now
            The present time. One that lies before the latest event counts as the time of that event.
        stands
            The slot at which each crane is now; fractions are allowed. Without it, each idle crane is taken to have
            set out for its next task at once.

        Returns
        -------
        list of Order
            The coming tasks, soonest first. A crane's first order in the list is its next task.
        """
        return self._take({"event": "orders", "time": now, "stands": stands})

    @property
    def stranded(self) -> list[Task]:
        """The tasks that no crane can reach until one is repaired, and those that must come after them."""
        with self._lock:
            return self._shift.stranded()

    @property
    def stacks(self) -> Stacks | None:
        """Where the boxes lie once the lifts under way have ended; or None for a block without stacks."""
        with self._lock:
            return self._shift.digs.stock.as_stacks() if self._shift.digs else None

    def why(self, task: Task) -> str:
        """Say why `task` has no order, or how many tasks come before it. The text is for people, and may change."""
        return self._ask(lambda shift: reasons_for(job_for(shift.ledger, task), shift.foresight))

    def plan(self, now: Time, **options: Any) -> Result:
        """Plan the rest of the shift from the time `now`. The `options` are those of `evolve`, such as ``time_limit``.

        The result has the past as it really happened, and leaves out the cancelled and the stranded tasks. If that
        leaves no task, it raises `ValueError`. With stacks, it keeps the digs as they are planned, and proves no bound.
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
        """Close the journal, so that another dispatcher can open it. Leaving a ``with`` block does so too."""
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
