"""A day that really happened, from a yard's log, as one on which the policies can be played."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from ..files.read.schedule_table import Done
from ..model.arguments import Array, Number
from ..model.check import impossibilities
from ..model.clock import Clock
from ..model.days import Days
from ..model.instance import Instance, label, some_tasks, with_real_times
from ..model.schedule import Schedule
from ..model.stops import carrying_times

MOST_NAMED = 5
MOSTLY = 0.9  # if more of the trucks came on the second, the list was hardly made beforehand


class LoggedDay(NamedTuple):
    announced: Instance  # the list, without what the log says nothing of
    kept: Array  # the list's tasks that are in it
    lead: Number  # by so much its time 0 is earlier than the list's
    days: Days
    done: Schedule  # what the yard did, with the real times of the tasks that came
    is_foreseen: bool  # whether the trucks came just as they were announced
    notes: list[str]


def logged_day(listed: Instance, log: Sequence[Done], patience: Number | None) -> LoggedDay:
    """A truck that the log lacks stayed away, if it was due before the log's last start. Others are left out."""
    rows, notes = {row.task: row for row in log}, list[str]()

    def note(tasks: Any, text: str) -> None:
        if len(tasks):
            named = ", ".join(label(listed, task) for task in tasks[:MOST_NAMED]) + ", ..." * (len(tasks) > MOST_NAMED)
            notes.append(f"{text} ({len(tasks):,}): {named}")

    came = np.array(sorted(rows))
    _, crane, start, end, arrival = np.array([rows[task] for task in came.tolist()], float).T
    is_logged = np.isin(np.arange(listed.tasks), came)
    is_absent = ~is_logged & (listed.release > 0) & (listed.release <= start.max())
    note(sorted({row.task for row in log if rows[row.task] is not row}), "logged twice, so the last lift counts")
    note(np.flatnonzero(is_absent), "not in the log, so taken to have stayed away")
    note(np.flatnonzero(~is_logged & ~is_absent), "not in the log, so left out")
    note(came[np.isnan(end)], "without an end, so taken to have lasted as announced")

    has_truck = (listed.release[came] > 0) | ~np.isnan(arrival)
    arrival = np.where(np.isnan(arrival), listed.release[came], arrival)
    note(came[has_truck & (start < arrival)], "lifted before they arrived, so taken to have come just then")
    is_foreseen = bool((has_truck & (arrival == listed.release[came])).sum() > MOSTLY * has_truck.sum())
    lead = _plain(max(0, -min(start.min(), arrival.min())))
    announced_trucks = listed.release > 0
    announced_trucks[came] |= has_truck
    release, durations = listed.release + lead * announced_trucks, listed.durations.astype(float)
    announced = _begun_earlier(listed, lead).replace(release=release)
    release = release.astype(float)
    release[came] = np.round((np.minimum(arrival, start) + lead) * has_truck, 9)
    handling = np.round(end - start - carrying_times(listed)[came], 9).clip(0) / listed.crane_factors[crane.astype(int)]
    durations[came] = np.where(np.isnan(end), durations[came], handling)

    share = None if listed.pick_durations is None else listed.pick_durations / np.maximum(listed.durations, 1e-300)
    picks = None if share is None else np.minimum(np.round(share * durations, 6), durations)
    real = with_real_times(announced, came, release=release, durations=durations, pick_durations=picks)
    done = Schedule(real, crane.astype(np.int64), np.round(start + lead, 9))
    if faults := impossibilities(real, done.crane, done.start):
        notes.append(
            f"the yard did {len(faults):,} things that the policies may not, so check the block's options; "
            f"the first: {faults[0]}"
        )
    kept = np.flatnonzero(is_logged | is_absent)
    days = Days(release[kept], durations[kept], is_absent[kept], patience=patience)
    return LoggedDay(some_tasks(announced, kept), kept, lead, days, done, is_foreseen, notes)


def _plain(time: Any) -> Number:
    return int(time) if float(time).is_integer() else float(time)


def _begun_earlier(block: Instance, lead: Number) -> Instance:
    """All but its releases. Cranes that were ready from the start still are."""
    if not lead:
        return block
    changes: dict[str, Any] = {
        name: [None if time is None else time + lead for time in times]
        for name in ("due", "deadlines")
        if (times := getattr(block, name)) is not None
    }
    if clock := block.clock:
        origin = clock.at(-lead)
        changes["clock"] = Clock(origin if isinstance(clock.origin, datetime) else origin.time(), clock.unit)
    breaks = [(k, start + lead, end + lead, *slot) for k, start, end, *slot in block.breaks or ()]
    return block.replace(**changes, breaks=breaks, crane_ready=block.crane_ready + lead * (block.crane_ready > 0))
