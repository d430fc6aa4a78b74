"""The roles of the columns in a list of tasks: by their headings, the user's choices, and what their cells hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice

from .cells import Cells, Hints, is_blank, is_flag
from .grids import Grid, Line
from .half_days import with_halves_joined
from .headers import TASK_FIELDS, heading_of, key_of
from .moments import HOUR, moment_in
from .numerals import Unreadable
from .row_states import note_rows_that_are_over, without_skipped
from .sheets import as_one
from .source import Source
from .table import Table, find_tables
from .totals import without_totals
from .unread import with_plain_meaning

NUMERIC = ("duration", "pick_duration", "release", "due", "deadline", "day", "weight", "slot")
VAGUE = "latest", "earliest", "arrived", "ingate"  # headings under which 0 and 1 are flags, and v2 is a word
DIGIT, BEGINS_A_TIME = re.compile(r"\d"), re.compile(r"(?i)[-+'/]?(\d|date\(|pt?\d|[^\W\d]{2,9}\W+\d)")


def cells_of_tasks(source: Source, grids: list[Grid], hints: Hints, *, needs_durations: bool, by_sheet: bool) -> Cells:
    tables = find_tables(source, grids, TASK_FIELDS, ["duration"] * needs_durations, hints.columns, by_sheet=by_sheet)
    read = [_with_roles(table, hints, needs_durations) for table in tables]
    return read[0] if len(read) == 1 else _cells_of(as_one([cells.table for cells in read]), hints)


def _cells_of(table: Table, hints: Hints) -> Cells:
    return Cells.of(table, hints, (column for field in NUMERIC for column in table.candidates.get(field, ())))


def _with_roles(table: Table, hints: Hints, needs_durations: bool) -> Cells:
    table = without_skipped(_with_choices(table, hints.ignore, hints.blank, hints.headings), hints.skip)
    bare = Cells(_without_flags(table, hints), hints, {}, None)
    cells = _cells_of(with_plain_meaning(bare, "release"), hints)
    cells = cells.on(_with_time_settled(cells))
    if needs_durations and not cells.table.column("duration"):
        raise table.source.error("has times of day, but no durations; give all tasks one (--duration 2min)")
    cells = without_totals(cells)
    cells = cells.on(_without_masses(_with_from_and_to_settled(cells.table), hints))
    note_rows_that_are_over(cells)
    return cells.on(with_halves_joined(cells))


def _without_flags(table: Table, hints: Hints) -> Table:
    """Yes and no under Latest or Ready are no times, and nor are other words under a heading that is not the usual."""
    for field in {"release", "due"} - hints.columns.keys():
        for column in table.candidates.get(field, ()):
            filled = list(islice((cell for _, cell in table.cells(column) if not is_blank(cell)), 1000))
            is_vague = heading_of(column.heading).key in VAGUE
            are_words = not any((BEGINS_A_TIME.match if is_vague else DIGIT.search)(str(cell)) for cell in filled)
            if (all(map(is_flag, filled)) and (are_words or is_vague)) or (are_words and (column.rank or is_vague)):
                table = table.recast(column, field)
    return table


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
