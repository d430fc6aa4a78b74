"""The one parser of clock times and dates. It takes only the forms that are listed here."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any, Literal, get_args

from .headers import ZONES
from .numerals import Unreadable

# A date, with or without its time; or the time since the first midnight, where the day is not known.
Moment = date | timedelta
DateOrder = Literal["dmy", "mdy", "ymd"]

DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
DAY, HOUR = timedelta(days=1), timedelta(hours=1)
MONTHS = "january february march april may june july august september october november december"
# The halves of the day in Chinese, Japanese and Korean, which stand before the time.
HALVES = dict.fromkeys(("上午", "早上", "凌晨", "午前", "오전"), "am") | dict.fromkeys(
    ("下午", "晚上", "午後", "오후"), "pm"
)
LONGEST_MOMENT = 80
EXCEL_FIRST_YEAR = 1900  # where a spreadsheet puts times of more than 24 hours

_TIME = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]))\s*(?:([ap])\.?m\.?|h|hrs|uhr)?"
_PART = r"(\d{1,4}(?:st|nd|rd|th)?|[a-z]{3,9})"
TIME_OF_DAY = re.compile(rf"{_TIME}(?: ([+-]\d{{1,6}})d)?")
DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?{_PART}([./-]|[.,]? ){_PART}(?:[./-]|[.,]? ){_PART}(?![\d:])"
)
TIME_AFTER_DATE = re.compile(
    rf"(?:,? at |,? - |,? |[t_])(?:{_TIME}|(\d\d)\.?(\d\d)\.?(\d\d)?)"
    rf" ?\(?({'|'.join(ZONES)})? ?(?:([+-])(\d{{1,2}}):?(\d\d)?)?\)?"
)
STAMP = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d{4}(?:\d\d)?)(z|[+-][\d:]+)?)?")
GLUED_MONTH = re.compile(rf"^(\d\d?)({'|'.join(name[:3] for name in MONTHS.split())})(\d{{4}}|\d\d)(?!\d)(:)?")
DOT_NET = re.compile(r"\\?/Date\((-?\d{1,15})([+-]\d{4})?\)\\?/")
PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")


def moment_in(cell: Any, order: DateOrder | None) -> Moment | None:
    """None for a cell that does not look like a clock time or a date. Digits alone are left to `moment_in_digits`."""
    if isinstance(cell, datetime):
        return cell - datetime(1899, 12, 31) if cell.year <= EXCEL_FIRST_YEAR and not cell.tzinfo else cell
    if isinstance(cell, time):
        return datetime.combine(date.min, cell, None) - datetime.min
    if not isinstance(cell, str) or len(cell) > LONGEST_MOMENT or cell.isdigit():
        return cell if isinstance(cell, date | timedelta) else None
    if PLAIN_ISO.fullmatch(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    if match := DOT_NET.fullmatch(cell):
        return _since_1970(int(match[1]), match[2])
    text = _tidied(cell)
    if match := TIME_OF_DAY.fullmatch(text):
        return _time_of_day(*match.groups(""))
    if stamp := STAMP.fullmatch(text):
        text = "{}-{}-{} {}{}".format(*stamp.groups("")).strip()
    if not (match := DATE.match(text)):
        return None
    day = _date(match[1], match[3], match[4], order)
    return day if match.end() == len(text) else _on_day(day, text[match.end() :])


def moment_in_digits(digits: str) -> Moment | None:
    """A stamp such as 20261030075500 or 2610300755, or Unix time in seconds or down to nanoseconds."""
    for text in (digits, "20" + digits)[: 1 + (len(digits) in (10, 12) and "20" <= digits[:2] < "60")]:
        if stamp := STAMP.fullmatch(text):
            with suppress(Unreadable):
                return moment_in("{}-{}-{} {}".format(*stamp.groups("")), None)
    whole, _, fraction = digits.partition(".")
    if len(whole) == 18 and "63" <= whole < "65":  # .NET counts tenths of microseconds from the year 1
        return datetime.min + timedelta(microseconds=int(whole) // 10)
    if len(whole) in (10, 13, 16, 19) and "1" <= whole < "3":
        seconds = timedelta(seconds=int(whole[:10]), microseconds=int((whole[10:] + fraction + "0" * 6)[:6]))
        return datetime(1970, 1, 1, tzinfo=timezone.utc) + seconds
    return None


def _since_1970(milliseconds: int, offset: str | None) -> datetime:
    """The count is in UTC, and an offset only says in which zone to show it."""
    try:
        zone = datetime.strptime(offset or "+0000", "%z").tzinfo
        return (datetime(1970, 1, 1, tzinfo=timezone.utc) + timedelta(milliseconds=milliseconds)).astimezone(zone)
    except (ValueError, OverflowError):
        raise Unreadable("lies beyond the calendar; if it stands for an empty cell, name it with --blank") from None


def compact_clock(digits: str, width: int) -> timedelta | None:
    """From hhmm, or with a width of 6 from hhmmss."""
    digits = digits.zfill(width).ljust(6, "0")
    if len(digits) > 6 or not digits.isdigit() or digits[:4] > "2400" or max(digits[2:4], digits[4:]) > "59":
        return None
    return _time_of_day(digits[:2], digits[2:4], digits[4:], "", "")


def moment_or_hhmm(cell: Any, order: DateOrder | None) -> Moment | None:
    """Where a moment is expected, so that four digits can only be a clock time."""
    is_compact = isinstance(cell, str) and len(cell) == 4 and cell.isdigit()
    return compact_clock(cell, 4) if is_compact else moment_in(cell, order)


def date_order_of(cells: Iterable[Any]) -> tuple[DateOrder | None, bool]:
    """What the dates say of their order, if anything; and whether that is a guess, since the year may come first."""
    texts = (
        cell[:LONGEST_MOMENT] for cell in cells if isinstance(cell, str) and len(cell) > 5 and not cell[:4].isdigit()
    )
    found = {match.groups() for text in set(texts) if (match := DATE.match(_tidied(text)))}
    days: dict[DateOrder, list[date]] = {}
    for order in DATE_ORDERS:
        with suppress(Unreadable):
            days[order] = [_date(first, second, third, order) for first, _, second, third in found]
    if not found or not days:
        return None, False
    spans = {order: (max(listed) - min(listed)).days for order, listed in days.items()}
    usual = [order for order in days if order != "ymd"]
    if "ymd" in days and all(spans[order] > 300 + spans["ymd"] for order in usual):
        return "ymd", True
    if len(usual) > 1 and days["dmy"] != days["mdy"]:
        return "dmy" if any(mark == "." for _, mark, _, _ in found) else None, False
    return usual[0], "ymd" in days and days["ymd"] != days[usual[0]] and days["ymd"][0].year >= 2020


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    if moment.tzinfo:
        return moment.astimezone(zone)
    early, late = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta(0) for fold in (0, 1))
    if early != late:
        fault = "comes twice" if early > late else "is left out"
        raise Unreadable(f"{fault} in {zone}, where the clocks change then; write it with its offset, such as +01:00")
    return moment.replace(tzinfo=zone)


def _tidied(text: str) -> str:
    text = " ".join(text.lower().replace("\u2212", "-").split())
    text = text if text.isascii() else _from_east_asian(text)
    return GLUED_MONTH.sub(lambda match: "{}-{}-{}".format(*match.groups()) + " " * bool(match[4]), text)


def _from_east_asian(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(\d+) ?[年년.] ?(\d+) ?[月월.] ?(\d+) ?[日일.]( ?\(.\)| ?星期.| ?.요일)?", r"\1-\2-\3 ", text)
    text = re.sub(r"(\d+) ?[时時点點시] ?(?:(\d+) ?[分분]? ?(?:(\d+) ?[秒초])?)?", _with_colons, text)
    for word, half in HALVES.items():
        text = f"{text.replace(word, ' ')} {half}" if word in text else text
    return " ".join(text.split())


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(part.zfill(2) for part in match.groups("0"))


def _time_of_day(hours: str, minutes: str, seconds: str, half: str, days: str) -> timedelta:
    hour, minute, second = int(hours), int(minutes or 0), float(seconds.replace(",", ".") or 0)
    if minute > 59 or second >= 60 or hour > (12 if half else 47):
        raise Unreadable("is no clock time")
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return timedelta(days=int(days or 0), hours=hour, minutes=minute, seconds=second)


@lru_cache(maxsize=1024)
def _date(first: str, second: str, third: str, order: DateOrder | None) -> date:
    parts = [part if part.isalpha() else part.rstrip("stndrh") for part in (first, second, third)]
    if parts[0].isalpha() or len(parts[0]) == 4:
        order = "mdy" if parts[0].isalpha() else "ymd"
    elif parts[1].isalpha():
        order = "ymd" if order == "ymd" and len(parts[2]) < 4 else "dmy"
    elif order is None and int(parts[0]) != int(parts[1]):
        raise Unreadable("may have the day or the month first; say which (--date-order)")
    year, month, day = (parts[(order or "dmy").index(letter)] for letter in "ymd")
    named = [number for number, name in enumerate(MONTHS.split(), 1) if name.startswith(month)]
    with suppress(ValueError):
        if len(year) in (2, 4):
            return date(int(year) + 2000 * (len(year) == 2), named[0] if named else int(month), int(day))
    raise Unreadable(
        f"is no date in the order {order or 'dmy'}; write it as 2026-03-01, or name the order (--date-order)"
    )


def _on_day(day: date, rest: str) -> datetime:
    if not (match := TIME_AFTER_DATE.fullmatch(rest)):
        raise Unreadable("is no date and time; write it as 2026-03-01 08:15, perhaps with an offset such as +01:00")
    *clock, name, sign, hours, minutes = match.groups("")
    since = _time_of_day(*clock[:4], "") if clock[0] else _time_of_day(clock[4], clock[5], clock[6], "", "")  # type: ignore[call-arg]
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (-1 if sign == "-" else 1)
    if since > DAY or abs(offset) > timedelta(hours=14) or (sign and ZONES.get(name)) or day == date.max:
        raise Unreadable("has an hour, a minute or an offset that does not exist")
    zone = timezone(offset + timedelta(hours=ZONES.get(name, 0))) if name or sign else None
    return datetime.combine(day, time(), zone) + since
