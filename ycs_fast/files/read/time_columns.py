"""The columns of a table that hold times. What a cell means may show only beside the others in its column."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from .cells import Amount, Cells, is_blank
from .grids import WithoutSeconds
from .headers import TASK_FIELDS, WINDOWS, heading_of, key_of, rank_of
from .moments import DAY, LONGEST_MOMENT, Moment, compact_clock, in_zone, moment_in, moment_in_digits, moment_or_hhmm
from .numerals import Unreadable
from .table import Column

HOUR = timedelta(hours=1)
DIGITS = re.compile(r"\d{1,14}(\.\d+)?")
ENOUGH_CLOCKS = 8  # different numbers, which are unlikely all to be valid clock times by chance


class Times(NamedTuple):
    column: Column
    values: list[Any]  # by line: an Amount, a Moment or None


def lengths_in(cells: Cells, column: Column, *, optional: bool = False) -> Times:
    """A spreadsheet takes a typed 2:30 for two and a half hours."""
    typed = [
        (line, cell, length)
        for line, cell in cells.table.cells(column)
        if isinstance(cell, time | timedelta | datetime) and isinstance(length := moment_in(cell, None), timedelta)
    ]
    values = cells.read(column, cells.length, optional=optional)
    if not typed or column.unit in ("h", "h:mm") or any(length % timedelta(minutes=1) for *_, length in typed):
        return Times(column, values)
    if column.unit != "m:ss":
        for line, *_ in typed[:1] if 2 * sum(length >= HOUR for *_, length in typed) >= len(typed) else ():
            raise cells.table.error(
                line,
                column,
                f"is stored as hours and minutes, but may be meant as minutes and seconds; "
                f"{column.settling('duration', 'mm:ss', 'h:mm')}",
            )
    elif any(length >= HOUR or isinstance(cell, WithoutSeconds) for _, cell, length in typed):
        cells.table.source.note(
            f"column {column.heading!r} is stored as hours and minutes, and was read as minutes and seconds"
        )
        numbers = {line.number for line, *_ in typed}
        lines = zip(cells.table.lines, values, strict=True)
        values = [Amount(value.number / 60, "s") if line.number in numbers else value for line, value in lines]
    return Times(column, values)


def durations_in(cells: Cells, given: Mapping[str | None, Amount]) -> Times:
    """`given` has a duration for each kind of move, and under None for any other, to fill the table's gaps."""
    table, column = cells.table, cells.table.column("duration")
    values = lengths_in(cells, column, optional=bool(given)).values if column else [None] * len(table.lines)
    if given and None not in values:
        table.source.note("every task has a duration of its own, so --duration was not used")
    if None not in values:
        return Times(column or Column(0, "", None), values)
    by_kind = {key_of(kind): amount for kind, amount in given.items() if kind is not None}
    kinds = _column_of_kinds(cells, set(by_kind)) if by_kind else None
    for i, line in enumerate(table.lines):
        if values[i] is None:
            values[i] = by_kind.get(key_of(str(kinds.of(line))) if kinds else "", given.get(None))
        if values[i] is None and kinds:
            raise table.error(
                line,
                kinds,
                f"has no duration; give one for it "
                f"(--duration {kinds.of(line) or 'KIND'}=2min) or for all others (--duration 2min)",
            )
    return Times(column or Column(-1, "--duration", None), values)


def _column_of_kinds(cells: Cells, kinds: set[str]) -> Column:
    table = cells.table
    found = {
        column: kinds & {key_of(str(cell)) for cell in {str(cell) for _, cell in table.cells(column)}}
        for column in table.columns()
    }
    column = table.column("kind") or max(found, key=lambda column: len(found[column]))
    if not found[column]:
        raise table.source.error(f"no column has the kinds of move that --duration names: {', '.join(sorted(kinds))}")
    table.used["kind"] = column
    table.kept.add(column)
    if unused := kinds - found[column]:
        table.source.note(f"column {column.heading!r} has no {', '.join(sorted(unused))}, which --duration names")
    return column


def arrivals_and_deadlines(cells: Cells, timed: bool) -> dict[str, Times]:
    """`timed` says that the durations have a unit."""
    table, times, ends = cells.table, {}, []
    for field in ("release", "due"):
        read = []
        for column in table.candidates.get(field, ()):
            try:
                own, last = _window_in(cells, column) or (moments_in(cells, column, field, timed), None)
            except ValueError:
                if table.is_likeliest(field, column):
                    raise
                continue
            read.append(last if last and field == "due" else own)
            ends += [last] if last else []
        if read:
            times[field] = _one_of(cells, field, read)
    if ends and "due" not in times:
        table.source.note(f"the end of each window in column {ends[0].column.heading!r} is its due time")
        times["due"] = ends[0]
    days = table.column("day")
    for field, own in times.items() if days else ():
        if days and _kinds(own) == {timedelta} and _kinds(dates := _dates_in(cells, days)) == {date}:
            times[field] = _joined(
                cells, field, dates, own, times["release"] if field == "due" and "release" in times else None
            )
    return {field: _as_instants(cells, field, own) for field, own in times.items()}


def moments_in(cells: Cells, column: Column, field: str, timed: bool) -> Times:
    table = cells.table
    digits = {
        text: line
        for line, cell in table.cells(column)
        if isinstance(cell, str | int | float) and DIGITS.fullmatch(text := str(cell))
    }
    meanings = _meanings(cells, column, field, timed, list(digits)) if digits else {}
    return Times(
        column,
        cells.read(
            column,
            lambda cell, _: meanings[str(cell)] if meanings and str(cell) in meanings else cells.time(cell, column),
            optional=True,
        ),
    )


def _meanings(cells: Cells, column: Column, field: str, timed: bool, digits: list[str]) -> Mapping[str, Any]:
    """What each number stands for, if they are clock times or dates."""
    table, named = cells.table, f"column {column.heading!r}"
    if (
        min(map(len, digits)) >= 8
        and column.unit in (None, "s", "ms")
        and all(stamps := list(map(moment_in_digits, digits)))
    ):
        is_unix = any(getattr(stamp, "tzinfo", None) for stamp in stamps)
        if is_unix and not timed:
            table.source.note(
                f"{named} looks like Unix times, and the durations were taken to count alike; "
                "if not, name their unit (--time-unit)"
            )
            return {}
        table.source.note(f"{named} was read as {'Unix times' if is_unix else 'dates, year first'}")
        return dict(zip(digits, stamps, strict=True))
    width = 6 if max(map(len, digits)) > 4 else 4
    clocks = {text: compact_clock(text, width) for text in digits}
    if column.unit not in (None, "h:mm") or None in clocks.values():
        return {}
    values = sorted(map(int, digits))
    padded = any(len(text) == width and text[0] == "0" for text in digits)
    # Plain numbers begin near 0, and a list of clock times in the morning or before midnight.
    likely = values[0] >= 500 * 10 ** (width - 4) or (
        width == 4 and values[-1] >= 2200 and not any(800 < value < 1800 for value in values) and len(values) > 2
    )
    telling = likely and timed and len(values) >= ENOUGH_CLOCKS and any(value % 50 for value in values)
    if column.unit or padded or telling:
        if not column.unit:
            table.source.note(
                f"{named} was read as clock times, such as {digits[0]}; "
                f"{column.settling(field, 'min', 's')} if it counts from 0"
            )
        return clocks
    doubt = f"may be a clock time or a plain number; {column.settling(field, 'hhmm', 'min', 's')}"
    if likely and timed and not cells.hints.time_unit:
        raise table.error(next(line for line, cell in table.cells(column) if not is_blank(cell)), column, doubt)
    if likely and timed:
        table.source.note(f"{named} was read as plain numbers, but {digits[0]} {doubt}")
    return {}


def _dates_in(cells: Cells, column: Column) -> Times:
    """Nothing, if it holds anything else."""
    try:
        return moments_in(cells, column, "day", timed=False)
    except ValueError:
        return Times(column, [])


def _window_in(cells: Cells, column: Column) -> tuple[Times, Times] | None:
    """The starts and the ends, if the column has windows such as 08:00-09:00."""
    texts = {cell for _, cell in cells.table.cells(column) if isinstance(cell, str) and 8 < len(cell) < LONGEST_MOMENT}
    windows = {
        text: window
        for text in texts
        if re.search(r"(?:[-–—/]|to|bis) ?(?:.*[ T])?\d+:?\d\d", text[4:]) and (window := _window(cells, text))
    }
    if not windows:
        return None
    # After a date, 08:00-09:00 is also a time with its offset.
    doubtful = {
        text: end
        for text, (start, end) in windows.items()
        if isinstance(start, datetime) and re.search(r"\d-(0\d|1[0-2]):?\d\d$", text)
    }
    is_named = rank_of(heading_of(column.heading).key, (WINDOWS,)) is not None
    if len(doubtful) == len(windows) and len({text[-5:] for text in doubtful}) <= 2 and not is_named:
        if any(
            text.count(":") > 2 or "T" in text or end - windows[text][0] > DAY / 2 for text, end in doubtful.items()
        ):
            return None
        line = next(line for line, cell in cells.table.cells(column) if cell in doubtful)
        raise cells.table.error(
            line,
            column,
            "may be a window, or a time with its offset; head the column Appointment, or write the offset as UTC-5",
        )

    def side(i: int) -> Times:
        return Times(
            column,
            cells.read(
                column,
                lambda cell, _: windows[cell][i] if cell in windows else None if i else cells.time(cell, column),
                optional=True,
            ),
        )

    return side(0), side(1)


def _window(cells: Cells, text: str) -> tuple[Any, Any] | None:
    for mark in re.finditer(r" ?[-–—/] ?| to | bis ", text):
        try:
            start, end = (moment_or_hhmm(part, cells.date_order) for part in (text[: mark.start()], text[mark.end() :]))
        except Unreadable:
            continue
        if isinstance(start, datetime) and isinstance(end, timedelta):
            end = datetime.combine(start.date(), time(), start.tzinfo) + end
            return start, end + DAY * (end <= start)
        if type(start) is type(end) and isinstance(start, datetime | timedelta):
            return start, end % DAY if isinstance(end, timedelta) and end == DAY else end
    return None


def _kinds(times: Times) -> set[type]:
    return {timedelta if isinstance(value, timedelta) else type(value) for value in times.values if value is not None}


def _one_of(cells: Cells, field: str, read: list[Times]) -> Times:
    """A column of dates and one of times belong together."""
    dates, clocks = ([own for own in read if _kinds(own) == {kind}] for kind in (date, timedelta))
    if dates and clocks and read[0] in (dates[0], clocks[0]):
        cells.table.settle(field, [own.column for own in clocks])
        return _joined(cells, field, dates[0], clocks[0], None)
    cells.table.settle(field, [own.column for own in read])
    return read[0]


def _joined(cells: Cells, field: str, dates: Times, clocks: Times, earlier: Times | None) -> Times:
    """A time that would fall long before its row's `earlier` one is on the next day."""
    cells.table.used[f"{field} date"] = dates.column
    is_shared = dates.column == cells.table.column("day")  # then a date alone says nothing of this field
    values: list[Moment | None] = []
    for i, (line, day, clock) in enumerate(zip(cells.table.lines, dates.values, clocks.values, strict=True)):
        if day is None and clock is not None:
            raise cells.table.error(
                line, dates.column, f"needs a date for the time in column {clocks.column.heading!r}"
            )
        moment = (None if is_shared else day) if clock is None else datetime.combine(day, time()) + clock
        first = earlier and earlier.values[i]
        values.append(
            moment + DAY
            if isinstance(moment, datetime)
            and isinstance(first, datetime)
            and not first.tzinfo
            and moment < first - DAY / 2
            else moment
        )
    return Times(clocks.column, values)


def _as_instants(cells: Cells, field: str, times: Times) -> Times:
    table, values, zone = cells.table, list(times.values), cells.hints.zone
    if field == "due" and date in _kinds(times):
        table.source.note(f"a date with no time in column {times.column.heading!r} means the end of that day")
    for i, value in enumerate(values):
        if type(value) is date:
            values[i] = value = datetime.combine(value, time()) + DAY * (field == "due" and value < date.max)
        if zone and isinstance(value, datetime):
            try:
                values[i] = in_zone(value, zone)
            except Unreadable as fault:
                raise table.error(table.lines[i], times.column, str(fault)) from None
    return times._replace(values=values)


def reconsider_time_heading(cells: Cells) -> None:
    """A column headed just Time holds durations, unless it holds the time of day."""
    table, column = cells.table, cells.table.column("duration")
    if not column or heading_of(column.heading) != ("time", None) or "duration" in cells.hints.columns:
        return
    try:
        moments = [moment_in(cell, cells.date_order or "dmy") for _, cell in table.cells(column)]
    except Unreadable:
        return
    if 2 * sum(isinstance(moment, date) or (moment or timedelta(0)) >= HOUR for moment in moments) > len(moments):
        del table.candidates["duration"]
        table.candidates.setdefault("release", []).append(replace(column, rank=len(TASK_FIELDS["release"])))
