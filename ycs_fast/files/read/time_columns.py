"""The columns of a table that hold times. What a cell means may show only beside the others in its column."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import reduce
from itertools import islice
from typing import Any, NamedTuple

from ..layout import OWN_HEADING
from .cells import Amount, Cells, is_blank
from .grids import WithoutSeconds
from .headers import OTHER_TIMES, SCHEDULE_FIELDS, TASK_FIELDS, WINDOWS, heading_of, key_of, rank_of
from .kinds import as_mapping, by_kind
from .moments import DAY, LONGEST_MOMENT, Moment, compact_clock, in_zone, moment_in, moment_in_digits, moment_or_hhmm
from .numerals import Unreadable
from .table import SEVERAL_HEADINGS, Column

HOUR = timedelta(hours=1)
DIGITS = re.compile(r"\d{1,14}(\.\d+)?")
MOMENT_FIELDS = ("release", "due", "deadline")
HALF_OF_DAY = re.compile(r"\d ?[ap]\.?m\.?$", re.IGNORECASE)
CLOCK_IN_TEXT = re.compile(r"(?<![\d:.-])(?!00?:)[012]?\d[:h][0-5]\d(?!\d)|\d[ T](?!00:00)00:[0-5]\d|\d ?[AaPp][Mm]$")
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
    by_line, kinds = by_kind(cells, given, "--duration")
    values = [usual if value is None else value for value, usual in zip(values, by_line, strict=True)]
    if None in values and kinds:
        line = table.lines[values.index(None)]
        options = f"give one for it (--duration {kinds.of(line) or 'KIND'}=2min) or for all others (--duration 2min)"
        raise table.error(line, kinds, f"has no duration; {options}")
    return Times(column or Column(-1, "--duration", None), values)


def hard_deadlines(cells: Cells, timed: bool) -> Times | None:
    """From the option, which has by kind of move a heading, or a time for all."""
    table, given = cells.table, as_mapping(cells.hints.deadline)
    if not given:
        return None
    columns, read = {key_of(column.heading): column for column in table.columns()}, dict[Any, list[Any]]()
    for wanted in given.values():
        if column := columns.get(key_of(str(wanted))):
            column = replace(column, unit=heading_of(column.heading).unit)
            window = _window_in(cells, column)
            read[wanted] = _as_instants(
                cells, "due", window[1] if window else moments_in(cells, column, "due", timed)
            ).values
            table.used[f"deadline {column.heading}"] = column
            continue
        try:
            moment = cells.time(wanted, Column(-1, "", None))
        except Unreadable:
            raise table.source.error(f"has no column {wanted!r}, and that is no time either (--deadline)") from None
        read[wanted] = _as_instants(
            cells, "due", Times(Column(-1, "--deadline", None), [moment] * len(table.lines))
        ).values
    values = [
        None if wanted is None else read[wanted][i] for i, wanted in enumerate(by_kind(cells, given, "--deadline")[0])
    ]
    named = (column for role, column in table.used.items() if role.startswith("deadline "))
    return Times(next(named, Column(-1, "--deadline", None)), values)


def refuse_unread_times(cells: Cells, times: Mapping[str, Times]) -> None:
    """A list has no arrivals, or only their days, unless no other column could hold them."""
    table, arrivals = cells.table, times["release"].values if "release" in times else []
    has_hours = any(
        value is not None and not (isinstance(value, datetime) and value.time() == time()) for value in arrivals
    )
    if has_hours or "release" in cells.hints.columns or OWN_HEADING in table.header.cells:
        return
    ignored = table.ignored()
    is_plan = any(rank_of(heading_of(column.heading).key, SCHEDULE_FIELDS["crane"]) is not None for column in ignored)
    for column in ignored:
        key, unit = heading_of(column.heading)
        filled = list(islice(((line, cell) for line, cell in table.cells(column) if not is_blank(cell)), 200))
        if OTHER_TIMES.search(key) or (is_plan and key.startswith(("start", "begin"))) or unit == "m:ss":
            continue
        if 2 * sum(_is_time_of_day(cell) for _, cell in filled) > len(filled):
            fault = "is a time that was not understood, and the list has no arrivals"
            options = (
                f'if they are these, say --column "release={column.heading}", and if not, --ignore "{column.heading}"'
            )
            raise table.error(filled[0][0], column, f"{fault}; {options}")


def _is_time_of_day(cell: Any) -> bool:
    if isinstance(cell, datetime | time | timedelta):
        moment = moment_in(cell, None)
        return (
            moment.time() != time()
            if isinstance(moment, datetime)
            else isinstance(moment, timedelta) and moment >= HOUR
        )
    text = str(cell)[:LONGEST_MOMENT]
    if text.isdigit():
        return (
            len(text) in (10, 12, 13, 14)
            and isinstance(stamp := moment_in_digits(text), datetime)
            and 2020 <= stamp.year < 2040
        )
    return bool(CLOCK_IN_TEXT.search(text)) and len(re.findall(r"[^\W\d_]{3,}", text)) <= 3


def arrivals_and_deadlines(cells: Cells, timed: bool) -> dict[str, Times]:
    """`timed` says that the durations have a unit."""
    table, times, ends = cells.table, {}, []
    for field in MOMENT_FIELDS:
        read = []
        for column in table.candidates.get(field, ()):
            try:
                own, last = _window_in(cells, column) or (moments_in(cells, column, field, timed), None)
            except ValueError:
                if table.is_likeliest(field, column):
                    raise
                continue
            read.append(last if last and field != "release" else own)
            ends += [last] if last else []
        if read:
            times[field] = _one_of(cells, field, read)
    if ends and "due" not in times:
        table.source.note(f"the end of each window in column {ends[0].column.heading!r} is its due time")
        times["due"] = ends[0]
    if hard := hard_deadlines(cells, timed):
        times["deadline"] = _earliest(cells, [times["deadline"], hard]) if "deadline" in times else hard
    days = table.column("day") or table.used.get("release date")
    for field, own in times.items() if days else ():
        if days and _kinds(own) == {timedelta} and _kinds(dates := _as_dates(_dates_in(cells, days))) == {date}:
            times[field] = _joined(cells, field, dates, own, times.get("release") if field != "release" else None)
    arrivals = [
        value for value in times.get("release", Times(Column(-1, "", None), [])).values if isinstance(value, datetime)
    ]
    if arrivals and "deadline" in times and timedelta in _kinds(times["deadline"]):
        times["deadline"] = _on_days_from(
            times["deadline"], min(arrivals, key=lambda value: value.replace(tzinfo=None))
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


def _dates_in(cells: Cells, column: Column) -> Times:
    """Nothing, if it holds anything else."""
    try:
        return moments_in(cells, column, "day", timed=False)
    except ValueError:
        return Times(column, [])


def _window_in(cells: Cells, column: Column) -> tuple[Times, Times] | None:
    """The starts and the ends, if the column has windows such as 08:00-09:00."""
    texts = {cell for _, cell in cells.table.cells(column) if isinstance(cell, str) and 4 < len(cell) < LONGEST_MOMENT}
    windows = {
        text: window
        for text in texts
        if (re.search(r"(?:[-–—/]|to|bis) ?(?:.*[ T])?\d+:?\d\d", text[4:]) or HALF_OF_DAY.search(text))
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
            since = (
                start if isinstance(start, timedelta) else start - datetime.combine(start.date(), time(), start.tzinfo)
            )
            start += DAY / 2 * ((end - since) % DAY > DAY / 2)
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
    dates = [own for own in map(_as_dates, read) if _kinds(own) == {date}]
    clocks = [own for own in read if _kinds(own) == {timedelta}]
    if dates and clocks and read[0].column in (dates[0].column, clocks[0].column):
        cells.table.settle(field, [own.column for own in clocks])
        return _joined(cells, field, dates[0], clocks[0], None)
    if SEVERAL_HEADINGS in cells.hints.columns.get(field, ""):
        cells.table.used |= {f"{field} {own.column.heading}" if i else field: own.column for i, own in enumerate(read)}
        return _earliest(cells, [_as_instants(cells, field, own) for own in read])
    cells.table.settle(field, [own.column for own in read])
    return read[0]


def _earliest(cells: Cells, read: list[Times]) -> Times:
    """For each row the one that is filled, or the earlier. Times of day may span midnight."""

    def earlier(first: Any, second: Any) -> Any:
        if isinstance(first, Amount) and isinstance(second, Amount):
            return min(first, second, key=lambda amount: amount.counted_in("s"))
        if isinstance(first, timedelta):
            return second if (first - second) % DAY < DAY / 2 else first
        return min(first, second)

    values = []
    for line, row in zip(cells.table.lines, zip(*(own.values for own in read), strict=True), strict=True):
        try:
            values.append(reduce(earlier, filled) if (filled := [one for one in row if one is not None]) else None)
        except TypeError:
            raise cells.table.error(
                line, read[0].column, f"cannot be compared with column {read[1].column.heading!r}"
            ) from None
    return Times(read[0].column, values)


def _as_dates(times: Times) -> Times:
    """A database writes a date with 00:00:00."""
    if all(
        value is None or (isinstance(value, datetime) and value.time() == time() and not value.tzinfo)
        for value in times.values
    ):
        return times._replace(values=[value and value.date() for value in times.values])
    return times


def _on_days_from(times: Times, first: datetime) -> Times:
    """Each time of day becomes the first such moment from `first` on."""
    midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
    moments = [
        midnight + one + DAY * (midnight + one < first) if isinstance(one, timedelta) else one for one in times.values
    ]
    return times._replace(values=moments)


def _joined(cells: Cells, field: str, dates: Times, clocks: Times, earlier: Times | None) -> Times:
    """A time that would fall long before its row's `earlier` one is on the next day."""
    cells.table.used[f"{field} date"] = dates.column
    is_shared = earlier is not None or dates.column == cells.table.column(
        "day"
    )  # then a date alone says nothing of this field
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
    if field != "release" and date in _kinds(times):
        table.source.note(f"a date with no time in column {times.column.heading!r} means the end of that day")
    for i, value in enumerate(values):
        if type(value) is date:
            values[i] = value = datetime.combine(value, time()) + DAY * (field != "release" and value < date.max)
        if zone and isinstance(value, datetime):
            try:
                values[i] = in_zone(value, zone)
            except Unreadable as fault:
                raise table.error(table.lines[i], times.column, str(fault)) from None
    return times._replace(values=values)


def reconsider_time_heading(cells: Cells) -> None:
    """A column headed just Time holds durations, unless it holds the time of day."""
    table, candidates = cells.table, cells.table.candidates.get("duration", [])
    column = next((one for one in candidates if heading_of(one.heading) == ("time", None)), None)
    if not column or "duration" in cells.hints.columns:
        return
    try:
        moments = [moment_in(cell, cells.date_order or "dmy") for _, cell in table.cells(column)]
    except Unreadable:
        return
    if 2 * sum(isinstance(moment, date) or (moment or timedelta(0)) >= HOUR for moment in moments) > len(moments):
        candidates.remove(column)
        table.candidates.setdefault("release", []).append(replace(column, rank=len(TASK_FIELDS["release"])))
