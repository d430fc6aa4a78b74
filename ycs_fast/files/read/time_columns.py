"""Arrivals, due times and deadlines, from the one or several columns that hold each."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import reduce
from typing import Any

from .cells import Amount, Cells
from .half_days import on_24_hours
from .headers import heading_of, key_of
from .heading_zones import in_their_zones
from .kinds import as_mapping, by_kind
from .moment_columns import Times, moments_in, window_in
from .moments import DAY, Moment, in_zone
from .numerals import Unreadable
from .plausible import refuse_rounded_stamps, with_dates_unswapped
from .table import SEVERAL_HEADINGS, Column

MOMENT_FIELDS = ("release", "due", "deadline")


def hard_deadlines(cells: Cells, timed: bool) -> Times | None:
    """From the option, which has by kind of move a heading, or a time for all."""
    table, given = cells.table, as_mapping(cells.hints.deadline)
    if not given:
        return None
    columns, read = {key_of(column.heading): column for column in table.columns()}, dict[Any, list[Any]]()
    for wanted in given.values():
        if column := columns.get(key_of(str(wanted))):
            column = replace(column, unit=heading_of(column.heading).unit)
            window = window_in(cells, column)
            own = window[1] if window else moments_in(cells, column, "due", timed)
            read[wanted] = _as_instants(cells, "due", own, in_the_zone=False).values
            cells.used[f"deadline {column.heading}"] = column
            continue
        try:
            moment = cells.time(wanted, Column(-1, "", None))
        except Unreadable:
            raise table.source.error(f"has no column {wanted!r}, and that is not a time either (--deadline)") from None
        read[wanted] = _as_instants(
            cells, "due", Times(Column(-1, "--deadline", None), [moment] * len(table.lines))
        ).values
    values = [
        None if wanted is None else read[wanted][i] for i, wanted in enumerate(by_kind(cells, given, "--deadline")[0])
    ]
    named = (column for role, column in cells.used.items() if role.startswith("deadline "))
    return Times(next(named, Column(-1, "--deadline", None)), values)


def arrivals_and_deadlines(cells: Cells, timed: bool) -> dict[str, Times]:
    """`timed` says that the durations have a unit."""
    table, times, ends = cells.table, {}, []
    for field in MOMENT_FIELDS:
        read = []
        for column in table.candidates.get(field, ()):
            try:
                refuse_rounded_stamps(cells, column)
                own, last = window_in(cells, column) or (moments_in(cells, column, field, timed), None)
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
    days = table.column("day") or cells.used.get("release date")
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
    if "release" in times:
        first, later = on_24_hours(cells, times.pop("release"), times)
        times = {"release": first} | later
    times = in_their_zones(cells, with_dates_unswapped(cells, times))
    return {field: _as_instants(cells, field, own) for field, own in times.items()}


def _dates_in(cells: Cells, column: Column) -> Times:
    """Nothing, if it holds anything else."""
    try:
        return moments_in(cells, column, "day", timed=False)
    except ValueError:
        return Times(column, [])


def _kinds(times: Times) -> set[type]:
    return {timedelta if issubclass(kind, timedelta) else kind for kind in set(map(type, times.values)) - {type(None)}}


def _one_of(cells: Cells, field: str, read: list[Times]) -> Times:
    """A column of dates and one of times belong together."""
    dates = [own for own in map(_as_dates, read) if _kinds(own) == {date}]
    clocks = [own for own in read if _kinds(own) == {timedelta}]
    if dates and clocks and read[0].column in (dates[0].column, clocks[0].column):
        cells.settle(field, [own.column for own in clocks])
        return _joined(cells, field, dates[0], clocks[0], None)
    if SEVERAL_HEADINGS in cells.hints.columns.get(field, ""):
        cells.used.update((f"{field} {own.column.heading}" if i else field, own.column) for i, own in enumerate(read))
        return _earliest(
            cells, [_as_instants(cells, field, own) for own in in_their_zones(cells, dict(enumerate(read))).values()]
        )
    cells.settle(field, [own.column for own in read])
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
    cells.used[f"{field} date"] = dates.column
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


def _as_instants(cells: Cells, field: str, times: Times, *, in_the_zone: bool = True) -> Times:
    table, values, zone = cells.table, list(times.values), cells.hints.zone if in_the_zone else None
    if not zone and date not in _kinds(times):
        return times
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
