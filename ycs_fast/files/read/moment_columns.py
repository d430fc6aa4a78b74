"""One column of moments or windows. What a cell means may show only beside the others in its column."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from .cells import Cells, is_blank
from .headers import WINDOWS, heading_of, rank_of
from .moments import DAY, HOUR, LONGEST_MOMENT, compact_clock, moment_in_digits, moment_or_hhmm
from .numerals import Unreadable
from .table import Column

DIGITS = re.compile(r"\d{1,19}(\.\d+)?")
HALF_OF_DAY = re.compile(r"\d ?[ap]\.?m\.?$", re.IGNORECASE)
ONE_MOMENT = re.compile(r"\d+[./-]\d+[./-]\d+[ T]\d\d?:\d\d(:\d\d)?( [AP]M)?")  # no window, as most cells
ENOUGH_CLOCKS = 8  # different numbers, which are unlikely all to be valid clock times by chance


class Times(NamedTuple):
    column: Column
    values: list[Any]  # by line: an Amount, a Moment or None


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
    if dotted := _dotted_clocks(cells, column, field, timed, digits):
        return dotted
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


def _dotted_clocks(cells: Cells, column: Column, field: str, timed: bool, digits: list[str]) -> Mapping[str, Any]:
    """Such as 07.55. A workbook keeps 8.30 as 8.3."""
    parts = {text: text.partition(".")[::2] for text in digits}
    if column.unit not in (None, "h:mm") or max(len(minutes) for _, minutes in parts.values()) != 2:
        return {}
    clocks = {
        text: compact_clock(hours.zfill(2) + minutes.ljust(2, "0"), 4) if len(hours) < 3 else None
        for text, (hours, minutes) in parts.items()
    }
    if None in clocks.values():
        return {}
    if column.unit or any(len(hours) == 2 and hours[0] == "0" for hours, _ in parts.values()):
        cells.table.source.note(f"column {column.heading!r} was read as clock times, such as {digits[0]}")
        return clocks
    if timed and len(digits) > 2 and min(map(float, digits)) >= 5 and not cells.hints.time_unit:
        line = next(line for line, cell in cells.table.cells(column) if not is_blank(cell))
        raise cells.table.error(
            line, column, f"may be a clock time or a plain number; {column.settling(field, 'hhmm', 'min', 's')}"
        )
    return {}


def window_in(cells: Cells, column: Column) -> tuple[Times, Times] | None:
    """The starts and the ends, if the column has windows such as 08:00-09:00."""
    texts = {cell for _, cell in cells.table.cells(column) if isinstance(cell, str) and 4 < len(cell) < LONGEST_MOMENT}
    windows = {
        text: window
        for text in texts
        if not ONE_MOMENT.fullmatch(text)
        and (re.search(r"(?:[-–—/]|to|bis) ?(?:.*[ T])?\d+:?\d\d", text[4:]) or HALF_OF_DAY.search(text))
        and (window := _window(cells, text))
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


def _since_midnight(moment: Any) -> timedelta:
    return moment if isinstance(moment, timedelta) else moment - datetime.combine(moment.date(), time(), moment.tzinfo)


def _window(cells: Cells, text: str) -> tuple[Any, Any] | None:
    for mark in re.finditer(r" ?[-–—/] ?| to | bis ", text):
        try:
            first, last = text[: mark.start()], text[mark.end() :]
            shares_half = HALF_OF_DAY.search(last) and re.search(r"(^|\s)(0?[1-9]|1[0-2])(:\d\d){0,2}$", first)
            start, end = (moment_or_hhmm(part, cells.date_order) for part in (first + " am" * bool(shares_half), last))
        except Unreadable:
            continue
        if shares_half and isinstance(start, datetime | timedelta) and isinstance(end, timedelta):
            # Of the start in the morning and that in the afternoon, the one that comes shortly before the end.
            start += DAY / 2 * ((end - _since_midnight(start)) % DAY > DAY / 2)
        if (
            HALF_OF_DAY.search(first)
            and not HALF_OF_DAY.search(last)
            and isinstance(end, timedelta)
            and end < 13 * HOUR
        ):
            end = end % (DAY / 2) + DAY / 2 * ((end % (DAY / 2) - _since_midnight(start)) % DAY > DAY / 2)
        if isinstance(start, datetime) and isinstance(end, timedelta):
            end = datetime.combine(start.date(), time(), start.tzinfo) + end
            return start, end + DAY * (end <= start)
        if type(start) is type(end) and isinstance(start, datetime | timedelta):
            return start, end % DAY if isinstance(end, timedelta) and end == DAY else end
    return None
