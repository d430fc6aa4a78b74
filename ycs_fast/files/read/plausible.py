"""Checks on the times that were read, whatever their headings: what a spreadsheet or an export does to them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from ...model.clock import SECONDS_IN
from .cells import Cells, is_blank
from .moment_columns import Times
from .moments import DAY
from .numerals import Unreadable, number_in
from .table import Column

LEAST_SWAP, LONGEST_LIST, YEAR = 25 * DAY, 7 * DAY, 360 * DAY  # a swap moves a date by about a month or more
LONGEST_COUNT = 3 * DAY  # beyond it, plain numbers may count in a finer unit than the durations
LEAST_STAMP, KEPT_DIGITS = 10**9, 6  # a spreadsheet shows so many digits of a long number
SERIAL_DAYS = range(40_000, 60_000)  # the years 2009 to 2064


def refuse_rounded_stamps(cells: Cells, column: Column) -> None:
    """Such as 2.02610E+13, which was 20261030075500."""
    found = []
    for line, cell in cells.table.cells(column):
        if is_blank(cell):
            continue
        try:
            size = number_in(cell, {".": ".", ",": ","})
        except Unreadable:
            return
        if size < LEAST_STAMP or len(size.normalize().as_tuple().digits) > KEPT_DIGITS:
            return
        found.append((line, cell))
    if len(found) > 1 or (found and re.search("[eE]", str(found[0][1]))):
        fault = "is a time stamp whose last digits were rounded away; export it again, and open the column as text"
        raise cells.table.error(found[0][0], column, f'{fault}, or say --ignore "{column.heading}"')


def with_dates_unswapped(cells: Cells, times: dict[str, Times]) -> dict[str, Times]:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    table = cells.table
    days = {
        field: {value.date() for value in own.values if isinstance(value, datetime)} for field, own in times.items()
    }
    every = set[date]().union(*days.values())
    if table.is_own or not every or max(every) - min(every) < LEAST_SWAP or cells.hints.date_order == "ymd":
        return times
    columns = {cells.used.get(f"{field} date", own.column) for field, own in times.items() if days[field]}
    forms = {_form_of(cell) for column in columns for _, cell in table.cells(column)}
    is_mixed = {"date", "text"} <= forms
    # A due date may well lie a month ahead, so without text beside them only the first column's dates can tell.
    if not (meant := _closest_reading(every if is_mixed else next(filter(None, days.values())))):
        return times
    if cells.hints.date_order and "date" not in forms:
        return times
    meant |= {day: swapped for day in every - meant.keys() if (swapped := _swapped(day)) and _is_near(swapped, meant)}
    line, column, day = next(
        (line, own.column, value.date())
        for own in times.values()
        for line, value in zip(table.lines, own.values, strict=True)
        if isinstance(value, datetime) and meant.get(value.date(), value.date()) != value.date()
    )
    if not is_mixed and not cells.hints.date_order:
        fault = f"lies far from the other dates, and would be {meant[day]} with day and month swapped"
        options = "if they were, name the order of the source (--date-order dmy), and if not, say --date-order ymd"
        raise table.error(line, column, f"{fault}; {options}")
    table.source.note(
        f"day and month were swapped in some dates, so {day} in {table.place(line)} was read as {meant[day]}"
    )

    def mended(value: Any) -> Any:
        own = meant.get(value.date()) if isinstance(value, datetime) else None
        return value.replace(month=own.month, day=own.day) if own else value

    return {field: own._replace(values=list(map(mended, own.values))) for field, own in times.items()}


def _form_of(cell: Any) -> str | None:
    """Whether some program has already taken it for a date."""
    if isinstance(cell, date) or re.match(r"\d{4}[-/.]", text := str(cell)):
        return "date"
    return "text" if re.match(r"\d\d?[-/.]\d\d?[-/.]\d", text) else None


def _swapped(day: date) -> date | None:
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else None


def _is_near(day: date, meant: Mapping[date, date]) -> bool:
    return abs(day - next(iter(meant.values()))) <= LONGEST_LIST


def _closest_reading(days: set[date]) -> dict[date, date]:
    """What each day stands for, if they lie far apart as they are and close together with some swapped."""
    if max(days) - min(days) < LEAST_SWAP:
        return {}
    readings = [
        {day: min(day, _swapped(day) or day, key=lambda one: abs(one - anchor)) for day in days}
        for anchor in filter(None, (min(days), _swapped(min(days))))
    ]
    best = min(readings, key=lambda meant: max(meant.values()) - min(meant.values()))
    return best if max(best.values()) - min(best.values()) <= LONGEST_LIST else {}


def check_arrivals(cells: Cells, times: Times, numbers: list[Any], unit: str | None) -> None:
    """As they count from time 0. Those of one list lie neither years apart nor all at one instant."""
    table, (column, values) = cells.table, times
    filled = {number: i for i, (number, value) in enumerate(zip(numbers, values, strict=True)) if value is not None}
    if table.is_own or not filled or unit not in SECONDS_IN:
        return
    are_dates, line = (
        isinstance(values[next(iter(filled.values()))], datetime),
        table.lines[next(iter(filled.values()))],
    )
    if len(filled) == 1 and len(values) - values.count(None) > 2:
        if not (are_dates or column.unit) and min(filled) in SERIAL_DAYS:
            fault = (
                "looks like a date that lost its format and its time; format it as one, or put a unit in the heading"
            )
            raise table.error(line, column, fault)
        if are_dates or min(filled):
            table.source.note(f"all arrivals in column {column.heading!r} fall on one instant; were they rounded?")
    day = DAY / timedelta(seconds=SECONDS_IN[unit])
    if (
        len(filled) == 1
        or (span := (max(filled) - min(filled)) / day)
        < (LEAST_SWAP if are_dates or column.unit else LONGEST_COUNT).days
    ):
        return
    ordered = sorted(filled)
    place = max(range(len(ordered) - 1), key=[after - before for before, after in pairwise(ordered)].__getitem__)
    line = table.lines[filled[ordered[place + (2 * place >= len(ordered) - 2)]]]
    is_settled = cells.hints.shift_start is not None if are_dates else column.unit or cells.hints.time_unit
    if span < YEAR.days or is_settled:
        table.source.note(f"the arrivals in column {column.heading!r} span {span:,.0f} days; see {table.place(line)}")
        return
    option = "say when work begins (--shift-start)" if are_dates else column.settling("release", "s", "ms", "min")
    raise table.error(line, column, f"makes the arrivals span {span / 365:,.1f} years; mend it, or {option}")
