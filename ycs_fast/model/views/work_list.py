"""A schedule as a table with a row for each task, for files, screens and data frames alike."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ...extras import require
from ..arguments import Array
from ..instance import crane_name
from ..text import length_text, time_text
from ..timed import Timed, are_digs, lateness, overruns, setup_times, waits

if TYPE_CHECKING:
    import pandas

Columns = dict[str, list[Any]]
MOMENTS, LENGTHS = ("start", "end", "release", "due", "deadline"), ("duration", "setup", "wait", "lateness", "overrun")
# A spreadsheet would take 3-2-1 for a date.
LIFTS, PLACE = ("box", "taken from", "put at"), "bay {} row {} tier {}"
PLANNED_BLOCK, SETUP_KIND = "planned block", "setup index"  # in a terminal's lists; and beside digs, from 0
OWN_HEADINGS = {"number", "name", "slot", "to_slot", "crane", "crane name", "exact start", *MOMENTS, *LIFTS}
OWN_HEADINGS |= {PLANNED_BLOCK, SETUP_KIND}


def is_own_heading(heading: str) -> bool:
    """Whether we may write it. A reader knows our columns by their headings alone."""
    return heading in OWN_HEADINGS or re.sub(r" \((s|min|h)\)$", "", heading) in LENGTHS


def own_columns(schedule: Timed, rows: Array) -> Columns:
    """In the instance's numbers, with cranes from 0. What the instance does not have is left out."""
    instance, has_arrivals = schedule.instance, schedule.instance.release.any()
    arrays = {
        "slot": instance.slots,
        "to_slot": instance.to_slots,
        "crane": schedule.crane,
        "start": schedule.start,
        "end": schedule.end,
        "release": instance.release if has_arrivals else None,
        "due": instance.due,
        "deadline": instance.deadlines,
        "duration": instance.durations,
        "setup": None if instance.setups is None else setup_times(schedule),
        "wait": waits(schedule) if has_arrivals else None,
        "lateness": None if instance.due is None else lateness(schedule),
        "overrun": None if instance.deadlines is None else overruns(schedule),
    }
    names = {"name": _taken(instance.names, rows)} if instance.names else {}
    columns = names | {heading: array[rows].tolist() for heading, array in arrays.items() if array is not None}
    if schedule.lifts:
        boxes, *places = zip(*(schedule.lifts[row] for row in rows.tolist()), strict=True)
        texts = (["" if place is None else PLACE.format(*place) for place in own] for own in places)
        columns |= dict(zip(LIFTS, (list(boxes), *texts), strict=True))
    return columns


def with_details(columns: Columns, schedule: Timed, rows: Array) -> Columns:
    """The user's own other columns come last."""
    columns = dict(columns)
    for heading, texts in (schedule.instance.details or {}).items():
        while heading.casefold() in map(str.casefold, columns) or is_own_heading(heading):
            heading += " (listed)"
        columns[heading] = _taken(texts, rows)
    return columns


def converted(columns: Columns, headings: Sequence[str], convert: Callable[[Any], Any]) -> Columns:
    return columns | {
        heading: [None if value is None else convert(value) for value in columns[heading]]
        for heading in headings
        if heading in columns
    }


def shown_columns(schedule: Timed, rows: Array) -> Columns:
    """As text for a person."""
    instance, columns = schedule.instance, own_columns(schedule, rows)
    del columns["duration"]
    for heading in columns.keys() & {"release", "wait"} if schedule.lifts else ():  # no truck waits for a dig
        columns[heading] = [
            None if dug else cell for dug, cell in zip(are_digs(schedule)[rows], columns[heading], strict=True)
        ]
    columns = converted(columns, MOMENTS, lambda when: time_text(instance, when))
    columns = converted(columns, LENGTHS, lambda length: length_text(instance, length) if length else "")
    columns = converted(columns, ["crane"], lambda k: crane_name(instance, k))
    headings = {"release": "arrival", "to_slot": "to", "lateness": "late", "setup": "set-up"}
    return {
        headings.get(key, key): ["" if cell is None else str(cell) for cell in cells] for key, cells in columns.items()
    }


def frame_of(schedule: Timed) -> pandas.DataFrame:
    pandas, instance = require("pandas", "frames"), schedule.instance
    rows, clock = np.arange(instance.tasks), instance.clock
    columns = own_columns(schedule, rows)
    if instance.crane_names:
        columns["crane_name"] = [instance.crane_names[k] for k in columns["crane"]]
    for heading in MOMENTS if clock else ():
        if clock and heading in columns:
            columns[f"{heading}_clock"] = converted(
                columns, [heading], clock.at if isinstance(clock.origin, datetime) else clock.text
            )[heading]
    return pandas.DataFrame(with_details(columns, schedule, rows))


def _taken(texts: Sequence[str], rows: Array) -> list[str]:
    return [texts[row] for row in rows.tolist()]
