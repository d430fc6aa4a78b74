"""What an event means for the stacks: the checks that they add, and the lifts and digs that follow from it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from ..model.arguments import Number, shown
from ..model.stacks import BoxError, Lift, Place, place_in
from ..stacks.errands import ends_of
from ..stacks.lifts import Errand
from .digs import Digs
from .events import Checked, checked_event, job_for
from .jobs import Job
from .journal import Event

REPORTS = "started", "finished"
DIG_NAME = re.compile(r"dig (.+?)(?: \(\d+\))?", re.DOTALL)


def checked_with_stacks(digs: Digs, event: Event, max_gap: Number | None, *, is_replayed: bool) -> Checked:
    """The journal gets the place of each box, so that it does not depend on how digs are planned.

    The action returns the bays whose digs are to be planned again, or None if no digs can have gone stale.
    """
    ledger, kind, given = digs.ledger, event.get("event"), dict(event)
    reported = given.pop("place", None) if kind in REPORTS else None
    unplanned = _unplanned_dig(digs, event.get("task")) if kind in (*REPORTS, "commit") else None
    if unplanned:
        ledger.add(unplanned)
    try:
        plain, action = checked_event(ledger, given, max_gap)
        time = plain["time"] if kind in (*REPORTS, "arrived") else None
        job = job_for(ledger, plain["task"], time) if "task" in plain and kind != "add" else None
    finally:
        if unplanned:
            ledger.drop_newest()
    if kind == "orders" or action is bool:
        return plain, action
    if job and not job.errand and kind in ("arrived", "change", "cancel"):
        raise ValueError(f"task {shown(job.key)} is a dig, which the dispatcher plans by itself")
    for task in plain.get("after") or ():
        if not job_for(ledger, task).errand:
            raise ValueError(f"task {shown(task)} is a dig, which may be dropped, so no task can be put after it")
    errand = _errand_for(digs, job, plain) if kind in ("add", "change") else None
    place = _place_for(digs, job, reported, is_replayed) if job and kind in REPORTS else None
    plain |= ({"place": list(place)} if place else {}) | ({"task": job.key} if job and not job.errand else {})
    return plain, lambda: _take(digs, action, kind, job, unplanned, errand, place, plain["time"])


def _unplanned_dig(digs: Digs, task: Any) -> Job | None:
    """A driver may dig any box that is in the stacks."""
    if not isinstance(task, str) or not (found := DIG_NAME.fullmatch(task)) or digs.ledger.jobs.named(task):
        return None
    pile, kind = digs.stock.where.get(found[1]), None if digs.ledger.block.setups is None else 0
    return pile and digs.dig_for(task, found[1], pile[0], pile[0], kind)


def _errand_for(digs: Digs, job: Job | None, plain: Event) -> Errand:
    if not job and not isinstance(plain["task"], str):
        raise ValueError("with stacks, a new task needs the name of its box")
    fields, former = (job.fields() if job else {}) | plain, job and job.errand
    box, slot = former.box if former else plain["task"], fields["slot"]
    lies = next(iter(digs.stock.where.get(box, ())), None)
    if former:
        lies = lies if former.source is not None and lies == slot else former.source
    to_slot = slot if fields.get("to_slot") is None else fields["to_slot"]
    return Errand(-1, box, *ends_of(digs.stock.stacks, box, lies, slot, to_slot), ())


def _place_for(digs: Digs, job: Job, reported: Any, is_replayed: bool) -> Place | None:
    """Where its box is to be put now, if anywhere."""
    stock, (box, _, told) = digs.stock, job.lift or ("", None, None)
    if reported is None:
        return None if job.is_lifted else stock.target_for(job)
    if job.errand and job.errand.target is None:
        raise BoxError(f"box {box} leaves the stacks, so it has no place to report", box)
    reported = place_in(f"box {box}", reported)
    if job.is_lifted and told and (told == reported or stock.where.get(box) != told[:2]):
        return None  # it was said before, or the box has moved on
    return reported if is_replayed else stock.checked_place(box, reported)


def _take(
    digs: Digs,
    action: Callable[[], object],
    kind: Any,
    job: Job | None,
    unplanned: Job | None,
    errand: Errand | None,
    place: Place | None,
    time: Number,
) -> set[int] | None:
    ledger, changed = digs.ledger, set[int]()
    watched = [crane.job for crane in ledger.cranes if crane.job and crane.job is not job]
    if unplanned:
        ledger.add(unplanned)
    action()
    ledger.pass_to(time)
    job = job or (ledger.jobs[len(ledger.jobs) - 1] if kind == "add" else None)
    if job and errand and job.is_open:
        changed.update(job.errand[2:4] if job.errand else ())  # type: ignore[arg-type]
        job.errand, job.lift = errand, Lift(errand.box, None, None)
    if job and (kind in ("add", "change", "cancel") or unplanned or (kind == "arrived" and not digs.ahead)):
        changed.update((job.slot, job.to_slot))
    for one in [*watched, *([job] if job else [])]:
        changed |= _settle(digs, one, place if one is job else None)
    return changed - {None} if changed or kind == "arrived" else None


def _settle(digs: Digs, job: Job, place: Place | None) -> set[int]:
    """Makes the stock agree with a task's state. Returns the bays that then differ from their plan."""
    stock, told, is_begun = digs.stock, job.lift, job.start is not None or job.end is not None
    if not told or (is_begun == job.is_lifted and not place):
        return set()
    box = told.box
    was_in_turn = is_begun and not job.is_lifted and not any(one.is_open for one in job.piled)
    if not is_begun:
        lift = stock.move(box, told.source)
    elif job.is_lifted:
        lift = job.lift = stock.move(box, place)._replace(source=told.source)
    else:
        lift = job.lift = stock.move(box, place or stock.target_for(job))
    job.is_lifted = is_begun
    if was_in_turn and lift == told:
        return set()
    return {end[0] for one in (lift, told) for end in one[1:] if end} | {job.slot}
