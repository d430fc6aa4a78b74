"""Turning the times of a table into numbers of one unit, counted from one origin."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ...model.arguments import Number, shown
from ...model.clock import ANY_DAY, SECONDS_IN, Clock
from .cells import SECONDS, Amount, Cells
from .grids import Line
from .moment_columns import Times
from .moments import DAY, Moment, in_zone, moment_or_hhmm
from .numerals import Unreadable, plain
from .table import Column, Table
from .time_columns import MOMENT_FIELDS

MIDNIGHT, NO_TIME = datetime.combine(ANY_DAY, time()), timedelta(0)
LONG_BREAK = timedelta(hours=8)  # a day's list with a longer one may really be a night's
JUST_BEFORE = timedelta(hours=6)  # the shift's start; any earlier time of day is on the next day
SERIAL_DATES = (40_000, 60_000)  # the years 2009 to 2064
DECADE, PLACEHOLDER_YEARS = 10, {1901, 1969, 1970, 2099, 2999, 9999}
CHANGING_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney")
STEPS = {unit: timedelta(seconds=float(seconds)) for unit, seconds in SECONDS.items()}

Entry = tuple[Line, Column, Any]


def in_numbers(cells: Cells, times: dict[str, Times]) -> tuple[dict[str, list[Any]], str | None, Clock | None]:
    """The numbers by field, their unit, and the clock if the table has clock times."""
    table = cells.table
    entries = {
        field: [(line, column, value) for line, value in zip(table.lines, values, strict=True) if value is not None]
        for field, (column, values) in times.items()
    }
    moments = [entry for listed in entries.values() for entry in listed if not isinstance(entry[2], Amount)]
    for field in entries.keys() & set(MOMENT_FIELDS):
        refuse_serial_dates(table, entries[field])
        _refuse_placeholders(table, field, entries[field], moments)
    unit = _unit(cells, entries, moments)
    origin, first = _origin(cells, entries, moments)
    numbers = {
        field: [number_of(value, origin, unit, first) for value in values] for field, (_, values) in times.items()
    }
    for field, meaning in (("release", "is already waiting"), ("due", "is overdue")):
        if early := [
            line for line, number in zip(table.lines, numbers.get(field, ()), strict=False) if number and number < 0
        ]:
            more = f", and so {'is' if len(early) == 2 else 'are'} {len(early) - 1:,} more" * (len(early) > 1)
            table.source.note(f"the task in {table.place(early[0])} {meaning} when work begins{more}")
    if "release" in numbers:
        numbers["release"] = [max(number or 0, 0) for number in numbers["release"]]
    if origin is None or not unit:
        return numbers, unit, None
    return numbers, unit, Clock(origin if isinstance(origin, datetime) else (MIDNIGHT + origin).time(), unit)


def number_of(value: Any, origin: Any, unit: str | None, first: timedelta | None = None) -> Number | None:
    """Times of day run from `first` on, which is the origin unless some come just before that."""
    if value is None or isinstance(value, Amount):
        return value and plain(value.counted_in(unit))
    if isinstance(value, timedelta):
        first = origin if first is None else first
        passed = value - origin if not NO_TIME <= value < DAY else (value - first) % DAY - (origin - first) % DAY
    else:
        passed = value.astimezone(timezone.utc) - origin if value.tzinfo else value - origin
    whole, rest = divmod(passed, step := STEPS[unit or "s"])
    return passed / step if rest else whole


def origin_of(clock: Clock) -> Any:
    return (
        clock.origin if isinstance(clock.origin, datetime) else datetime.combine(ANY_DAY, clock.origin, None) - MIDNIGHT
    )


def refuse_serial_dates(table: Table, entries: list[Entry]) -> None:
    """A spreadsheet's dates and times, once they lose their format, are days with long fractions."""
    if not entries or not all(isinstance(value, Amount) and not value.unit for *_, value in entries):
        return
    days = [value.number for *_, value in entries]
    as_dates = SERIAL_DATES[0] < min(days) and max(days) < min(SERIAL_DATES[1], min(days) + 31)
    cut_short = max(days) < 1 and _are_rounded_clock_times(days)
    for line, column, value in entries if as_dates or max(days) < 1 else ():
        seconds = value.number * SECONDS["d"]
        is_whole = value.number * 10**4 % 1 and abs(seconds - round(seconds)) < 0.001
        if value.number % 1 if as_dates else cut_short or is_whole:
            fault = "looks like a date or time that lost its format; format it as one, or put a unit in the heading"
            raise table.error(line, column, fault)


def _are_rounded_clock_times(days: list[Any]) -> bool:
    """Whether each is a whole minute, or with six digits a whole second, to as many digits as they have."""
    digits = max(-day.as_tuple().exponent for day in days)
    steps = 86400 if digits >= 6 else 1440
    return digits >= 4 and all(abs(day * steps - round(day * steps)) * 10**digits <= steps for day in days)


def _refuse_placeholders(table: Table, field: str, entries: list[Entry], moments: list[Entry]) -> None:
    """A due time in the far future does no harm."""
    years = sorted(value.year for *_, value in moments[:: 1 + len(moments) // 1000] if isinstance(value, datetime))
    years = [year for year in years if year not in PLACEHOLDER_YEARS] or years
    usual = years[(len(years) - 1) // 2] if years else 0
    for line, column, value in entries if years else ():
        if isinstance(value, datetime) and (
            usual - value.year > DECADE or (field == "release" and value.year - usual > DECADE)
        ):
            blank = str(column.of(line)).split()[0]
            raise table.error(
                line, column, f"lies decades from the other dates; if it stands for an empty cell, say --blank {blank}"
            )


def _unit(cells: Cells, entries: dict[str, list[Entry]], moments: list[Entry]) -> str | None:
    """That of the durations, unless the caller names one."""
    table, hints = cells.table, cells.hints
    amounts = [entry for listed in entries.values() for entry in listed if isinstance(entry[2], Amount)]
    units = list(dict.fromkeys(entry[2].unit for entry in amounts))
    _, column, first = entries["duration"][0]
    stated = column.unit if column.unit in SECONDS_IN else None
    clocked = moments or hints.shift_start is not None
    bare = next((entry for entry in amounts if entry[2].unit is None), None)
    if bare and not hints.time_unit and (len(units) > 2 or (clocked and first.unit is None) or _mixes_units(amounts)):
        if bare[1].index < 0:
            raise table.source.error("has times with units, so --duration needs one too, such as 2min")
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


def _origin(cells: Cells, entries: dict[str, list[Entry]], moments: list[Entry]) -> tuple[Any, timedelta | None]:
    """Time 0; and among times of day, the one that comes first."""
    table, start = cells.table, None if cells.hints.shift_start is None else _shift_start(cells)
    if not moments:
        return start, None
    line, column, first = moments[0]
    kind, arrivals = kind_of(first), [value for _, _, value in entries.get("release", ())]
    for other in (entry for field in MOMENT_FIELDS for entry in entries.get(field, ())):
        if kind_of(other[2]) != kind:
            fault = f"is {kind_of(other[2])}, but column {column.heading!r} has {kind} in row {line.number}"
            zoned = isinstance(first, datetime) and isinstance(other[2], datetime)
            raise table.error(other[0], other[1], fault + "; name the zone of those without one (--time-zone)" * zoned)
    if start is None and not arrivals:
        raise table.error(line, column, "is a clock time, but nothing says when work begins (--shift-start)")
    if isinstance(first, datetime):
        _note_change_of_clocks(table, moments)
        # Times of one zone compare by their dials, which go back in autumn.
        earliest = min(arrivals or [value for *_, value in moments], key=datetime.timestamp if first.tzinfo else None)
        return earliest if start is None else _dated_start(start, earliest, may_be_early=bool(arrivals)), None
    if start is None:
        first = _first_of_shift(table, moments)
        return min(arrivals, key=lambda value: number_of(value, first, "s") or 0) % DAY if min(
            arrivals
        ) < DAY else first, first
    start = start if isinstance(start, timedelta) else start - start.replace(hour=0, minute=0, second=0, microsecond=0)
    if table.is_own:  # which marks each time that is on another day
        return start, NO_TIME
    first = _first_around(start, [value for *_, value in moments if value < DAY])
    for line, *_ in [
        entry for entry in moments if entry[2] < start and (entry[2] - first) % DAY >= (start - first) % DAY
    ][:1]:
        table.source.note(f"times long before the shift's start, as in {table.place(line)}, are on the next day")
    return start, first


def kind_of(value: Amount | Moment) -> str:
    if isinstance(value, date):
        return "a date with a time zone" if getattr(value, "tzinfo", None) else "a date"
    return "a plain number" if isinstance(value, Amount) else "a time of day"


def _shift_start(cells: Cells) -> Any:
    given, zone = cells.hints.shift_start, cells.hints.zone
    try:
        start = moment_or_hhmm(given, cells.date_order)
        start = datetime.combine(start, time()) if type(start) is date else start
        start = in_zone(start, zone) if zone and isinstance(start, datetime) else start
    except Unreadable as fault:
        raise ValueError(f"shift_start {shown(given)} {fault}") from None
    if start is None:
        raise ValueError(f"shift_start must be a clock time or a date, such as 08:00, not {shown(given)}")
    return start % DAY if isinstance(start, timedelta) else start


def _dated_start(start: Any, earliest: datetime, *, may_be_early: bool) -> datetime:
    if isinstance(start, timedelta):
        latest = earliest + JUST_BEFORE
        start += latest.replace(hour=0, minute=0, second=0, microsecond=0)
        start -= DAY * (start > latest and (may_be_early or start.date() > earliest.date()))
    return start.replace(tzinfo=earliest.tzinfo and (start.tzinfo or earliest.tzinfo))


def _first_around(start: timedelta, times: list[timedelta]) -> timedelta:
    """Times just before the start belong before it, if a long break parts them from the rest of the shift."""
    passed = sorted({NO_TIME, DAY, *((value - start) % DAY for value in times)})
    longest, after = max((after - before, after) for before, after in pairwise(passed) if after >= DAY - JUST_BEFORE)
    return (start + after) % DAY if longest >= LONG_BREAK / 2 else start


def _first_of_shift(table: Table, moments: list[Entry]) -> timedelta:
    """Times of day lie on a circle, and the shift begins after its longest break."""
    ordered = sorted(moments, key=lambda entry: entry[2])
    earliest, latest = ordered[0][2], ordered[-1][2]
    if latest >= DAY:
        return earliest if earliest < DAY else NO_TIME
    breaks = [(after[2] - before[2], after) for before, after in pairwise(ordered)]
    longest, (line, column, evening) = max(breaks, key=lambda one: one[0], default=(NO_TIME, ordered[0]))
    if longest <= max(LONG_BREAK, earliest + DAY - latest):
        return earliest
    if longest < DAY / 2 or moments[0][2] < evening:
        raise table.error(line, column, "may begin a night shift or end a day; say when work begins (--shift-start)")
    table.source.note(f"the times run over midnight, and were read as one shift from {(MIDNIGHT + evening).time()}")
    return evening


def _note_change_of_clocks(table: Table, moments: list[Entry]) -> None:
    if moments[0][2].tzinfo:
        return
    values = [value for _, _, value in moments]
    ends = min(values), max(values)
    with suppress(ZoneInfoNotFoundError, OverflowError):
        for zone in map(ZoneInfo, CHANGING_ZONES):
            if zone.utcoffset(ends[0]) != zone.utcoffset(ends[1].replace(fold=1)):
                return table.source.note(
                    f"the clocks change during this list in some places, such as {zone}; "
                    "if they do in yours, name it (--time-zone)"
                )
