"""Turning the time columns of a table into numbers of one unit, counted from one origin."""

from __future__ import annotations

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ..model.arguments import Number, shown
from ..model.clock import ANY_DAY, SECONDS_IN, Clock
from .cells import SECONDS, Amount, Cells, Hints, seconds_of
from .grids import Line
from .moments import DAY, Moment, moment_in
from .numerals import Unreadable, plain
from .table import Column, Table

MIDNIGHT = datetime.combine(ANY_DAY, datetime.min.time())
LONG_BREAK = timedelta(hours=8)  # a day's list with a longer one may really be a night's
SERIAL_DATES = (40_000, 60_000)  # the years 2009 to 2064

Entry = tuple[Line, Column, Any]


def read_times(cells: Cells, hints: Hints) -> dict[str, Any]:
    """The arguments `durations`, `release`, `due` and `clock`, as far as the table has them."""
    table = cells.table
    columns = {field: column for field in ("duration", "release", "due") if (column := table.column(field))}
    values = {
        field: cells.read(column, cells.length)
        if field == "duration"
        else cells.read(column, cells.time, optional=True)
        for field, column in columns.items()
    }
    entries = {
        field: [
            (line, column, value) for line, value in zip(table.lines, values[field], strict=True) if value is not None
        ]
        for field, column in columns.items()
    }
    moments = [entry for listed in entries.values() for entry in listed if not isinstance(entry[2], Amount)]
    for field in entries.keys() - {"duration"}:
        _refuse_serial_dates(table, entries[field])
    unit = _unit(table, hints, entries, moments)
    origin = _origin(cells, hints, entries, moments)
    times = {field: [number_of(value, origin, unit) for value in listed] for field, listed in values.items()}
    arguments: dict[str, Any] = {"durations": times["duration"], "due": times.get("due")}
    if "release" in times:
        arguments["release"] = [value or 0 for value in times["release"]]
    if origin is not None and unit:
        arguments["clock"] = Clock(origin if isinstance(origin, datetime) else (MIDNIGHT + origin).time(), unit)
    return arguments


def number_of(value: Any, origin: Any, unit: str | None) -> Number | None:
    """A time of day before the origin falls on the next day."""
    if value is None:
        return None
    if not isinstance(value, Amount):
        value = seconds_of(value - origin + (DAY if isinstance(value, timedelta) and value < origin else timedelta(0)))
    return plain(value.counted_in(unit))


def _refuse_serial_dates(table: Table, entries: list[Entry]) -> None:
    """A spreadsheet's dates and times, once they lose their format, are days with long fractions."""
    if not entries or not all(isinstance(value, Amount) and not value.unit for *_, value in entries):
        return
    days = [value.number for *_, value in entries]
    as_dates = SERIAL_DATES[0] < min(days) and max(days) < min(SERIAL_DATES[1], min(days) + 31)
    for line, column, value in entries if as_dates or max(days) < 1 else ():
        seconds = value.number * SECONDS["d"]
        if value.number % 1 if as_dates else value.number * 10**4 % 1 and abs(seconds - round(seconds)) < 0.001:
            fault = "looks like a date or time that lost its format; format it as one, or put a unit in the heading"
            raise table.error(line, column, fault)


def _unit(table: Table, hints: Hints, entries: dict[str, list[Entry]], moments: list[Entry]) -> str | None:
    """That of the durations, unless the caller names one."""
    amounts = [entry for listed in entries.values() for entry in listed if isinstance(entry[2], Amount)]
    units = list(dict.fromkeys(entry[2].unit for entry in amounts))
    _, column, first = entries["duration"][0]
    stated = column.unit if column.unit in SECONDS_IN else None
    clocked = moments or hints.shift_start is not None
    bare = next((entry for entry in amounts if entry[2].unit is None), None)
    if bare and not hints.time_unit and (len(units) > 2 or (clocked and first.unit is None) or _mixes_units(amounts)):
        fault = "has no unit, and other times here have; add (s), (min) or (h) to the heading, or name it (--time-unit)"
        raise table.error(*bare[:2], fault)
    unit = hints.time_unit or stated or next(filter(None, units), None)
    if clocked and unit not in SECONDS_IN:
        unit = "h" if unit == "d" else "s"
    if set(units) - {None, unit} or (bare and len(units) > 1):
        table.source.note(f"all times are now counted in {unit}")
    return unit


def _mixes_units(amounts: list[Entry]) -> bool:
    """Whether some column has cells with a unit and cells without."""
    kinds = {(column.index, amount.unit is None) for _, column, amount in amounts}
    return len(kinds) > len({index for index, _ in kinds})


def _origin(cells: Cells, hints: Hints, entries: dict[str, list[Entry]], moments: list[Entry]) -> Moment | None:
    table, start = cells.table, None if hints.shift_start is None else _shift_start(hints, cells.day_first)
    if not moments:
        return start
    line, column, first = moments[0]
    for other in (*entries.get("release", ()), *entries.get("due", ())):
        if kind_of(other[2]) != kind_of(first):
            fault = f"is {kind_of(other[2])}, but column {column.heading!r} has {kind_of(first)} in row {line.number}"
            raise table.error(other[0], other[1], fault)
    if start is None:
        if not entries.get("release"):
            raise table.error(line, column, "is a clock time, but nothing says when work begins (--shift-start)")
        return min(entry[2] for entry in moments) if isinstance(first, datetime) else _first_of_shift(table, moments)
    earliest = min(moments, key=lambda entry: entry[2])
    if isinstance(first, timedelta):
        start = start if isinstance(start, timedelta) else start - start.replace(hour=0, minute=0, second=0)
        if earliest[2] < start:
            table.source.note(f"times before the shift's start, as in {table.place(earliest[0])}, are on the next day")
        return start
    if isinstance(start, timedelta):
        start += earliest[2].replace(hour=0, minute=0, second=0, microsecond=0)
    start = start.replace(tzinfo=first.tzinfo and (start.tzinfo or first.tzinfo))
    if earliest[2] < start:
        raise table.error(*earliest[:2], f"is before the shift starts at {start}")
    return start


def kind_of(value: Amount | Moment) -> str:
    if isinstance(value, datetime):
        return "a date with a time zone" if value.tzinfo else "a date"
    return "a plain number" if isinstance(value, Amount) else "a time of day"


def _shift_start(hints: Hints, day_first: bool | None) -> Moment:
    try:
        start = moment_in(hints.shift_start, day_first)
    except Unreadable as fault:
        raise ValueError(f"shift_start {shown(hints.shift_start)} {fault}") from None
    if start is None:
        raise ValueError(f"shift_start must be a clock time or a date, such as 08:00, not {shown(hints.shift_start)}")
    return start % DAY if isinstance(start, timedelta) else start


def _first_of_shift(table: Table, moments: list[Entry]) -> timedelta:
    """Times of day lie on a circle, and the shift begins after its longest break."""
    ordered = sorted(moments, key=lambda entry: entry[2])
    earliest, latest = ordered[0][2], ordered[-1][2]
    if latest >= DAY:
        return earliest if earliest < DAY else timedelta(0)
    breaks = [(after[2] - before[2], after) for before, after in pairwise(ordered)]
    longest, (line, column, evening) = max(breaks, key=lambda one: one[0], default=(timedelta(0), ordered[0]))
    if longest <= max(LONG_BREAK, earliest + DAY - latest):
        return earliest
    if longest < DAY / 2 or moments[0][2] < evening:
        raise table.error(line, column, "may begin a night shift or end a day; say when work begins (--shift-start)")
    table.source.note(f"the times run over midnight, and were read as one shift from {(MIDNIGHT + evening).time()}")
    return evening
