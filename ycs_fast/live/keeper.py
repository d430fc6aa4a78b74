"""A shift that outlives its process: each event goes into the journal, and every few into the snapshot."""

from __future__ import annotations

import hashlib
import json
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..atomic import Location
from ..files.read.source import InputWarning
from ..model.arguments import Number, shown
from ..model.objective import factors_of
from .foresight import Order
from .journal import Event, Journal, Mark
from .shift import Setting, Shift
from .snapshot import Snapshot, Unusable

Found = TypeVar("Found")

SAVED_EVERY, SAVED_EVERY_REPLAYED = 4, 200  # events; a restart answers the unsaved ones again
LONGEST_ID = 200
SUFFIX = ".snapshot"


class Keeper:
    """Without a path, the shift is in memory alone. One thread at a time may use it."""

    def __init__(self, setting: Setting, path: Location | None = None, *, answering: bool = False) -> None:
        """Answers bear on later ones, so the journal says whether each event is followed by one."""
        self.setting, self.shift = setting, Shift(setting)
        self.journal: Journal | None = None
        self._snapshot: Snapshot | None = None
        if path is None:
            return
        block, stacks, objective, spread, seed, rule = setting
        listed = block.to_dict() | ({"stacks": stacks.to_dict()} if stacks else {})
        options = factors_of(objective), spread.arrival_error, spread.sigma, seed, str(rule)
        self._about = {"block": _digest(listed), "options": _digest(options)}
        self._path, self._saved = os.path.realpath(path) + SUFFIX, Mark()
        self.journal = Journal(path, {"block": self._about["block"], "answered": answering})
        try:
            try:
                self._resume()
            except Unusable as fault:
                self._start_afresh(fault)
        except BaseException:
            self.abandon()
            raise

    def asking(self, question: Callable[[Shift], Found]) -> Found:
        """If the snapshot fails it, the shift is played again from the journal, and it is asked once more."""
        try:
            return question(self.shift)
        except Unusable as fault:
            self._start_afresh(fault)
            return question(self.shift)

    def has_taken(self, event: Event) -> bool:
        """Whether an event with the same id has come before."""
        if (own := _id_of(event)) is None:
            return False
        return self.asking(lambda shift: own in shift.ids or bool(self._snapshot and self._snapshot.has_id(own)))

    def take(self, event: Event, *, answered: bool = False, max_gap: Number | None = None) -> list[Order]:
        if self.has_taken(event):
            return self.shift.latest_orders()
        own, event = _id_of(event), {name: value for name, value in event.items() if name != "id"}

        def keep(plain: Event) -> None:
            if self.journal:
                as_usual = plain["event"] == "orders" or answered == self.journal.head.get("answered", False)
                more = ({} if own is None else {"id": own}) | ({} if as_usual else {"answered": answered})
                self.journal.append(plain | more)
            self.shift.ids.update([] if own is None else [own])

        orders = self.asking(lambda shift: shift.take(event, keep, answered=answered, max_gap=max_gap, is_new=True))
        self.asking(lambda _: self._save(1 if event["event"] == "update" else SAVED_EVERY))
        return orders

    def close(self) -> None:
        """The shift can still be asked about."""
        if self.journal and self._snapshot and not self.journal.file.closed:
            try:
                self.asking(lambda _: self._save(1))
                self._snapshot.let_go_of_the_file()
            finally:
                self.journal.close()

    def abandon(self) -> None:
        """Lets go of both files."""
        if self._snapshot:
            self._snapshot.close()
        if self.journal:
            self.journal.close()

    def _resume(self, *, is_afresh: bool = False) -> None:
        assert self.journal
        try:
            self._snapshot = snapshot = Snapshot(self._path, self.shift)
        except Unusable as fault:
            if not is_afresh:
                raise
            _note(f"{self._path} {fault}, so the next start will play the whole journal again")
            self._snapshot = snapshot = Snapshot(":memory:", self.shift)
        self._saved = Mark(*snapshot.state.get("mark", ()))
        if snapshot.state and not (
            snapshot.state.get("block") == self._about["block"] and self.journal.begins_with(self._saved)
        ):
            raise Unusable("does not fit the journal")
        snapshot.restore()
        if snapshot.state.get("options") != self._about["options"]:
            self.shift.foresight.last = None
        for event in self.journal.events_after(self._saved):
            self._replay(event)
            self._save(SAVED_EVERY_REPLAYED)
        self._save(1)

    def _replay(self, event: Event) -> None:
        assert self.journal
        try:
            answered, own = event.pop("answered", self.journal.head.get("answered", False)), _id_of(event)
            event.pop("id", None)
            self.shift.take(event, bool, answered=answered, max_gap=None, is_new=False)
        except (ValueError, TypeError) as fault:
            raise ValueError(f"{self.journal.path}: line {self.journal.mark.events + 1} is damaged: {fault}") from None
        self.shift.ids.update([] if own is None else [own])

    def _start_afresh(self, fault: Unusable) -> None:
        assert self.journal
        if self.journal.file.closed:
            raise OSError(f"{self._path} {fault}; open the journal again to have it made anew")
        if self.journal.has_events():
            _note(f"{self._path} {fault}, so the whole journal is played again")
        if self._snapshot:
            self._snapshot.close()
        with suppress(OSError):
            os.replace(self._path, self._path + ".old")
        with suppress(OSError):
            os.unlink(self._path + "-wal")
        self.shift = Shift(self.setting)
        self._resume(is_afresh=True)

    def _save(self, least_events: int) -> None:
        if self.journal and self._snapshot and self.journal.mark.events - self._saved.events >= least_events:
            self._snapshot.save(self.journal.mark, self._about)
            self._saved = self.journal.mark


def _id_of(event: Event) -> str | None:
    """7 is the id "7"."""
    if (own := event.get("id")) is None:
        return None
    if type(own) not in (str, int) or not 0 < len(str(own)) <= LONGEST_ID:
        raise ValueError(f"id must be a whole number, or text of 1 to {LONGEST_ID} letters, not {shown(own)}")
    return str(own)


def _digest(plain: object) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _note(remark: str) -> None:
    warnings.warn(remark, InputWarning, stacklevel=2)
