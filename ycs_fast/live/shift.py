"""A live shift: what has happened, and the orders that follow. An event is taken whole, or changes nothing."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from ..model.arguments import Number, number, sequence, shown
from ..model.days import Uncertainty
from ..model.instance import Instance
from ..model.objective import Objective, factors_of
from ..model.rule import Rule
from ..model.stacks import Stacks, stacks_for
from ..search.settings import checked_seed
from .digs import Digs
from .events import Checked, checked_event, jobs_for
from .foresight import Answer, Foresight, Order
from .futures import Futures
from .history import History
from .journal import Event
from .ledger import Ledger
from .lift_events import checked_with_stacks
from .rail import Reach, reckoned
from .stock import Stock

LEAP = 20  # in mean durations: a question that moves the time on further may be a slip, and is undone by itself
IN_AN_UPDATE = "add", "change", "cancel"


class Setting(NamedTuple):
    """All that decides on the orders, beside the events."""

    block: Instance
    stacks: Stacks | None
    objective: Objective
    spread: Uncertainty
    seed: int
    rule: Rule | None


def checked_setting(
    block: Instance,
    *,
    objective: Objective,
    arrival_error: Any,
    duration_spread: float,
    seed: int | None,
    rule: Any,
    stacks: Stacks | None,
) -> Setting:
    """From the arguments of `Dispatcher`."""
    spread, own_rule = Uncertainty.checked(block, arrival_error, duration_spread), None if rule is None else Rule(rule)
    factors_of(objective)
    own_stacks = None if stacks is None else stacks_for(block, stacks)
    return Setting(block, own_stacks, objective, spread, checked_seed(seed), own_rule)


class _Tried(Exception):
    pass


class Shift:
    def __init__(self, setting: Setting) -> None:
        block, stacks, objective, spread, seed, rule = setting
        self.setting, self.ledger = setting, Ledger(block)
        self.foresight = Foresight(self.ledger, Futures(spread, seed), objective, seed, rule)
        self.history = History(self.ledger, self.foresight)
        self.digs = None if stacks is None else Digs(self.ledger, Stock(stacks, self.history), self.history)
        self.ids: set[str] = set()  # of the events since the last snapshot
        self._leap = LEAP * (block.durations.mean() + block.travel_time)

    def take(
        self, event: Event, keep: Callable[[Event], object], *, answered: bool, max_gap: Number | None, is_new: bool
    ) -> list[Order]:
        """`keep` gets the event in plain numbers once it has worked. If that raises, the event is taken back."""
        if event.get("event") == "undo":
            return self._undo(event, keep, answered)
        is_update = event.get("event") == "update"
        plain, action = self._update(event, is_new) if is_update else self._checked(event, max_gap, is_new)
        is_question = plain["event"] == "orders"
        is_a_step = not is_question or plain["time"] > self.ledger.now + self._leap
        with self.history.trial(plain):
            stale = self._apply(plain, action)
            if self.digs and isinstance(stale, set):
                self.digs.update(stale)
            if not is_question:
                self.foresight.last = None
            orders = self._orders(plain.get("stands")) if is_question or answered else []
            keep(plain)
            self.history.confirm(is_a_step=is_a_step)
        return orders

    def stranded(self) -> list[str | int]:
        return [self.ledger.jobs[task].key for task in Reach(self.ledger).stranded().tolist()]

    def try_out(self, event: Event) -> None:
        """Raises what taking it would raise, and changes nothing."""

        def take_back(_: Event) -> None:
            raise _Tried

        with suppress(_Tried):
            self.take(event, take_back, answered=True, max_gap=None, is_new=True)

    def latest_orders(self) -> list[Order]:
        """The last answer; or, if there has been news since, the next one, which is then not counted as given."""
        if self.foresight.last:
            return self.foresight.last.orders
        with self.history.trial({"event": "orders"}):
            return self._orders(None)

    def _checked(self, event: Event, max_gap: Number | None, is_new: bool) -> Checked:
        if self.digs:
            return checked_with_stacks(self.digs, event, max_gap, is_replayed=not is_new)
        return checked_event(self.ledger, event, max_gap)

    def _apply(self, plain: Event, action: Callable[[], object]) -> object:
        for job in jobs_for(self.ledger, plain["task"]) if "task" in plain else ():
            self.history.keep(job)
        stale = action()
        self.ledger.pass_to(plain["time"])
        return stale

    def _update(self, event: Event, is_new: bool) -> Checked:
        """Many changes to the list as one event. Each can be checked only once those before it have been made."""
        if event.keys() != {"event", "time", "events"}:
            raise TypeError("the event 'update' needs a time and its events, and nothing else")
        plain: Event = {"event": "update", "events": [], "time": number("time", event["time"], least=None)}

        def update() -> set[int]:
            bays = set[int]()
            for part in sequence("events", event["events"]):
                if not isinstance(part, dict) or part.get("event") not in IN_AN_UPDATE:
                    raise ValueError(f"an update can only add, change and cancel, and has {shown(part)}")
                try:
                    checked, action = self._checked(part | {"time": plain["time"]}, None, is_new)
                except (ValueError, TypeError) as fault:
                    raise ValueError(f"task {self._name_in(part)}: {fault}") from None
                bays |= stale if isinstance(stale := self._apply(checked, action), set) else set()
                plain["events"].append({name: value for name, value in checked.items() if name != "time"})
            return bays

        return plain, update

    def _name_in(self, event: Event) -> str:
        task: Any = event.get("task")
        return shown(self.ledger.jobs[task["index"]].key if isinstance(task, dict) else task)

    def _undo(self, event: Event, keep: Callable[[Event], object], answered: bool) -> list[Order]:
        """Its time is not looked at, since the clock may be what went wrong."""
        for name in event.keys() - {"event", "time"}:
            raise TypeError(f"the event 'undo' takes back the last event, and has no {shown(name)}")
        self.history.last()
        keep({"event": "undo"})
        self.history.undo()
        last = self.foresight.last
        return self._orders(last.stands if last else None) if answered else []

    def _orders(self, stands: list[float] | None) -> list[Order]:
        ledger, foresight, last = self.ledger, self.foresight, self.foresight.last
        if last is None or (last.now, last.stands) != (ledger.now, stands):
            for crane, place in zip(ledger.cranes, reckoned(ledger, ledger.now), strict=True):
                if crane.broken is None:
                    ledger.moved(crane, place)
            last = foresight.last = Answer(ledger.now, stands, foresight.answer(has_news=last is None))
        return list(last.orders)
