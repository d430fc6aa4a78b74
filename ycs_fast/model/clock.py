"""The link between an instance's times and the clock on the wall."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .arguments import Number, choice, shown

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
ANY_DAY = date(2000, 1, 1)


@dataclass(frozen=True)
class Clock:
    """Ties the plain numbers of a block to the wall clock, so that time 900 can be shown as 08:15.

    Parameters
    ----------
    origin
        The moment of time 0: a `datetime`, a `time` if the day is not known, or either as ISO text. In text, a zone
        may follow the offset, as in ``"2026-10-25T01:00+02:00[Europe/Berlin]"``.
    unit
        The unit of the block's times: ``"s"``, ``"min"`` or ``"h"``.

    Raises
    ------
    TypeError, ValueError
        If `origin` is neither a date nor a time of day, or `unit` is none of the three.
    """

    origin: datetime | time
    unit: str

    def __init__(self, origin: datetime | time | str, unit: str) -> None:
        if isinstance(origin, str):
            origin = _parsed(origin)
        if not isinstance(origin, datetime | time):
            raise TypeError(f"a clock's origin must be a datetime or a time, not {shown(origin)}")
        if isinstance(origin, datetime) and origin.tzinfo and standard_zone(origin.tzinfo) is not origin.tzinfo:
            origin = origin.astimezone(standard_zone(origin.tzinfo))
        object.__setattr__(self, "origin", origin)
        object.__setattr__(self, "unit", choice("a clock's unit", unit, list(SECONDS_IN)))

    def at(self, when: Number) -> datetime:
        """The `datetime` of the time `when`, which is in the clock's unit.

        If the day is not known, it counts from 1 January 2000. A time beyond the calendar raises `ValueError`.
        """
        first = self.origin if isinstance(self.origin, datetime) else datetime.combine(ANY_DAY, self.origin)
        try:
            passed = timedelta(seconds=float(when) * SECONDS_IN[self.unit])
            # Through UTC, or a change of daylight saving time would add or drop an hour.
            return (
                (first.astimezone(timezone.utc) + passed).astimezone(first.tzinfo) if first.tzinfo else first + passed
            )
        except OverflowError:
            raise ValueError(f"the time {shown(when)} {self.unit} lies beyond the calendar") from None

    def text(self, when: Number) -> str:
        """The time `when`, in the clock's unit, as text such as ``2026-03-01 08:15:00``.

        If the day is not known, the text is ``08:15:00``, or ``00:15:00 +1d`` after midnight.
        """
        moment = self.at(when)
        if isinstance(self.origin, datetime):
            return moment.isoformat(" ")
        days = (moment.date() - ANY_DAY).days
        return moment.time().isoformat() + (f" {days:+}d" if days else "")

    def to_dict(self) -> dict[str, Any]:
        """The origin as ISO text, and the unit. `Instance` takes this as its `clock`."""
        zone = getattr(self.origin.tzinfo, "key", None) if isinstance(self.origin, datetime) else None
        return {"origin": self.origin.isoformat() + (f"[{zone}]" if zone else ""), "unit": self.unit}


def standard_zone(zone: Any) -> Any:
    """A zone of pytz has one offset for good, and a wrong one where it is simply attached."""
    name = getattr(zone, "zone", None)
    return ZoneInfo(name) if isinstance(name, str) else zone


def _parsed(text: str) -> datetime | time:
    stamp, _, zone = text.removesuffix("]").partition("[")
    try:
        origin = (time if stamp[2:3] == ":" else datetime).fromisoformat(re.sub("[Zz]$", "+00:00", stamp))
    except ValueError:
        raise ValueError(f"a clock's origin must be an ISO date or time, not {shown(text)}") from None
    if zone and isinstance(origin, datetime):
        if not origin.tzinfo:
            raise ValueError(f"a clock's origin needs an offset before its zone, and is {shown(text)}")
        with suppress(ZoneInfoNotFoundError):  # the offset still fixes the instant
            return origin.astimezone(ZoneInfo(zone))
    return origin
