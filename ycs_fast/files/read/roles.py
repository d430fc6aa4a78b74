"""The roles of the columns in a list of tasks: by their headings, the user's choices, and what their cells hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from .cells import Cells, Hints, is_blank
from .grids import Grid, Line
from .headers import TASK_FIELDS, heading_of, key_of
from .moments import HOUR, moment_in
from .numerals import Unreadable
from .source import Source
from .table import Table, find_table
from .totals import without_totals

NUMERIC = ("duration", "pick_duration", "release", "due", "deadline", "day", "weight", "slot")


def cells_of_tasks(source: Source, grids: list[Grid], hints: Hints, *, needs_durations: bool) -> Cells:
    table = find_table(source, grids, TASK_FIELDS, ["duration"] * needs_durations, hints.columns)
    table = _with_choices(table, hints.ignore, hints.blank, hints.headings)
    cells = Cells.of(table, hints, (column for field in NUMERIC for column in table.candidates.get(field, ())))
    cells = cells.on(_with_time_settled(cells))
    if needs_durations and not cells.table.column("duration"):
        raise source.error("has times of day, but no durations; give all tasks one (--duration 2min)")
    cells = without_totals(cells)
    return cells.on(_without_masses(_with_from_and_to_settled(cells.table), hints))


def _with_choices(table: Table, ignore: Sequence[str], blank: Sequence[str], headings: Sequence[str]) -> Table:
    """Without the columns to `ignore`, and the cells that stand for a `blank`. It must have a profile's `headings`."""
    known = {key_of(column.heading): column for column in table.columns() if column.heading}
    lost = [one for one in headings if key_of(one) not in known]
    new = known.keys() - set(map(key_of, (*headings, *ignore)))
    if headings and (lost or new):
        changes = [*(f"{one!r} is missing" for one in lost), *(f"{known[key].heading!r} is new" for key in sorted(new))]
        raise table.source.error(
            f"has other columns than its profile: {', '.join(changes)}; save the profile anew (--save-profile)"
        )
    for heading in ignore:
        if key_of(heading) not in known:
            raise table.source.error(f"{table.place(table.header)} has no column {heading!r} (--ignore)")
    aside, lines = frozenset(known[key_of(heading)] for heading in ignore), table.lines
    if blank:
        is_blank = re.compile(rf"({'|'.join(map(re.escape, blank))})([ T][\d:.+Z]+)?").fullmatch
        lines = [Line(number, [None if is_blank(str(cell)) else cell for cell in cells]) for number, cells in lines]
    candidates = {name: [one for one in columns if one not in aside] for name, columns in table.candidates.items()}
    return replace(table, candidates=candidates, lines=lines, set_aside=aside)


def _with_time_settled(cells: Cells) -> Table:
    """A column headed just Time holds durations, unless it holds the time of day."""
    table = cells.table
    bare = [one for one in table.candidates.get("duration", ()) if heading_of(one.heading) == ("time", None)]
    if not bare or "duration" in cells.hints.columns:
        return table
    try:
        moments = [moment_in(cell, cells.date_order or "dmy") for _, cell in table.cells(bare[0])]
    except Unreadable:
        return table
    of_day = sum(isinstance(moment, date) or (moment or timedelta(0)) >= HOUR for moment in moments)
    return table.recast(bare[0], "duration", "release") if 2 * of_day > len(moments) else table


def _with_from_and_to_settled(table: Table) -> Table:
    """Under these bare headings there may be the ends of a window of time, or the names of ports."""
    for place, moment in (("slot", "release"), ("to_slot", "due")):
        for column in table.candidates.get(place, ()):
            if column.rank and heading_of(column.heading).key in ("from", "to"):
                texts = [str(cell) for _, cell in table.cells(column) if not is_blank(cell)]
                if all(":" in text for text in texts):
                    table = table.recast(column, place, moment)
                elif not re.search(r"\d", "".join(texts)):
                    table = table.recast(column, place)
    return table


def _without_masses(table: Table, hints: Hints) -> Table:
    """A weight whose heading names kilograms or tonnes is no priority."""
    for column in () if "weight" in hints.columns else table.candidates.get("weight", ()):
        table = table.recast(column, "weight") if column.unit == "mass" else table
    return table
