"""Clock times and dates in cells."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

from dateutil import parser

from .numerals import Unreadable

# A date and time, or the time since the first midnight where the day is not known.
Moment = datetime | timedelta

DAY = timedelta(days=1)
TIME_OF_DAY = re.compile(
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]))\s*(?:([ap])\.?m\.?|h|uhr)?(?: \+(\d{1,6})d)?",
    re.IGNORECASE,
)
DAY_AND_MONTH = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(?:\d{4}|\d\d)(?!\d)")
YEAR_FIRST = re.compile(r"\d{4}([./-])\d{1,2}\1\d{1,2}(?!\d)")
MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
LONGEST_MOMENT = 60
EXCEL_FIRST_YEAR = 1900  # where a spreadsheet puts times of more than 24 hours


def day_comes_first(cells: Iterable[Any]) -> bool | None:
    """Whether dates such as 03/04/2026 have the day first; None if none of them tells."""
    for cell in cells:
        if isinstance(cell, str) and (match := DAY_AND_MONTH.search(cell[:LONGEST_MOMENT])):
            if YEAR_FIRST.search(cell[:LONGEST_MOMENT]):
                continue
            if match[2] == "." or int(match[1]) > 12 or int(match[3]) > 12:
                return int(match[3]) <= 12
    return None


def moment_in(cell: Any, day_first: bool | None) -> Moment | None:
    """None for a cell that does not look like a clock time or a date."""
    if isinstance(cell, datetime):
        return cell - datetime(1899, 12, 31) if cell.year <= EXCEL_FIRST_YEAR else cell
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    if isinstance(cell, time):
        return datetime.combine(date.min, cell, None) - datetime.min
    if not isinstance(cell, str) or len(cell) > LONGEST_MOMENT or cell.isdigit():
        return cell if isinstance(cell, timedelta) else None
    text = " ".join(cell.split())
    if match := TIME_OF_DAY.fullmatch(text):
        return _time_of_day(*match.groups(""))
    year_first, numeric = YEAR_FIRST.search(text), DAY_AND_MONTH.search(text)
    if not (year_first or numeric or MONTH_NAME.search(text)):
        return None
    if numeric and not year_first:
        first, second = int(numeric[1]), int(numeric[3])
        if day_first is None and first != second:
            raise Unreadable("may have the day or the month first; say which (--date-order)")
        if (second if day_first else first) > 12:
            raise Unreadable(f"is no date with the {'day' if day_first else 'month'} first, as the others have it")
    return _dated(text, day_first=bool(day_first and not year_first))


def _time_of_day(hours: str, minutes: str, seconds: str, half: str, days: str) -> timedelta:
    hour, minute, second = int(hours), int(minutes or 0), float(seconds.replace(",", ".") or 0)
    if minute > 59 or second >= 60 or hour > (12 if half else 47):
        raise Unreadable("is no clock time")
    hour = hour % 12 + 12 * (half.lower() == "p") if half else hour
    return timedelta(days=int(days or 0), hours=hour, minutes=minute, seconds=second)


def _dated(text: str, day_first: bool) -> datetime:
    def zone(name: str | None, offset: int | None) -> timezone | None:
        if name and offset is None:
            raise ValueError("a zone's name does not fix its offset")
        return None if offset is None else timezone(timedelta(seconds=offset))

    try:
        if text[4:5] == "-" and len(text) in (16, 19) and text[13] == ":":
            return datetime.fromisoformat(text)
        # What the text leaves out comes from the default, so two defaults show whether the date is whole.
        first, second = (
            parser.parse(text, default=default, dayfirst=day_first, tzinfos=zone)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
    except (ValueError, OverflowError):
        raise Unreadable("is no date and time; write it as 2026-03-01 08:15") from None
    if first != second:
        raise Unreadable("is no whole date; write it as 2026-03-01 08:15")
    return first
