"""Times that are given beside a file, with a unit or as a clock time, in the numbers of its instance."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from ...model.arguments import Number, number, shown
from ...model.calendar import time_in
from ...model.clock import SECONDS_IN, Clock
from .cells import Amount, amount_in
from .moments import DAY, compact_clock, in_zone, moment_in
from .numerals import Unreadable, plain
from .timeline import JUST_BEFORE, kind_of, number_of, origin_of

WRITTEN = (str, timedelta, time, datetime)


def length_in(name: str, value: Any, unit: str | None) -> Any:
    """What is no text or length of time comes back as it is."""
    if not isinstance(value, str | timedelta):
        return value
    amount = given_amount(name, value)
    if amount.unit and not unit:
        raise ValueError(f"{name} is {shown(str(value))}, but the tasks' times have no unit; name it (--time-unit)")
    return plain(amount.counted_in(unit))


def given_amount(name: str, value: Any) -> Amount:
    try:
        return amount_in(value, None, {".": ".", ",": ","})
    except Unreadable:
        raise ValueError(f"{name} must be a length of time, such as 90s or 2min, not {shown(value)}") from None


def moment_on(name: str, value: Any, unit: str | None, clock: Clock | None) -> Any:
    """A length counts from time 0. A time of day is the first from then on, unless it was only just before."""
    if not isinstance(value, WRITTEN) or isinstance(value, timedelta):
        return length_in(name, value, unit)
    try:
        is_compact = isinstance(value, str) and len(value) == 4 and value[0] == "0" and value.isdigit()
        moment: Any = compact_clock(str(value), 4) if is_compact else moment_in(value, None)
        if moment is None:
            return length_in(name, value, unit)
        if clock is None:
            raise Unreadable(
                "is a clock time, but the tasks' times are plain numbers; say when they begin (--shift-start)"
            )
        return on_clock(moment, clock)
    except Unreadable as fault:
        raise ValueError(f"{name} {shown(str(value))} {fault}") from None


def time_on(name: str, value: Any, clock: Clock | None, *, near: Number = 0) -> Number:
    """The one rule for a moment of a shift. In a shift of days, a time of day is the first from just before `near`."""
    if clock is None and isinstance(value, time):
        raise TypeError(f"{name} is the time of day {value}, but the instance's times are plain numbers")
    if isinstance(value, str) and value.endswith("]") and clock:
        value = Clock(value, clock.unit).origin
    if isinstance(value, str | time) and clock:
        given, value = value, moment_on(name, value, clock.unit, clock)
        if near > 0 and (isinstance(given, time) or ":" in given or re.fullmatch(r"0\d{3}", given)):
            then = clock.at(near) if isinstance(clock.origin, datetime) else clock.at(near).time()
            later = near + moment_on(name, given, clock.unit, Clock(then, clock.unit))
            # Where both are the same moment, the first has less rounding.
            value = later if abs(later - value) * SECONDS_IN[clock.unit] > 1 else value
    if isinstance(value, datetime) and clock and isinstance(clock.origin, datetime) and not value.tzinfo:
        value = value.replace(tzinfo=clock.origin.tzinfo)
    return number(name, time_in(name, value, clock), least=None)


def on_clock(moment: Any, clock: Clock, lead: timedelta = JUST_BEFORE) -> Number:
    origin = origin_of(clock)
    moment = datetime.combine(moment, time()) if type(moment) is date else moment
    if isinstance(origin, datetime):
        if isinstance(moment, timedelta):
            wall = origin.replace(tzinfo=None)
            moment += datetime.combine(wall.date(), time())
            moment += DAY * (moment < wall - lead)
        moment = in_zone(moment, origin.tzinfo) if origin.tzinfo else moment
    if kind_of(moment) != kind_of(origin):
        raise Unreadable(f"is {kind_of(moment)}, but the tasks begin at {kind_of(origin)}")
    return number_of(moment, origin, clock.unit, (origin - lead) % DAY if isinstance(origin, timedelta) else None) or 0


def in_instance_numbers(overrides: dict[str, Any], unit: str | None, clock: Clock | None) -> dict[str, Any]:
    """The arguments of `Instance` that say something of the cranes."""

    def since_start(name: str, value: Any) -> Any:
        return max(0, moment_on(name, value, unit, clock)) if isinstance(value, WRITTEN) else value

    changed = {name: length_in(name, overrides.get(name), unit) for name in ("travel_time", "travel_overhead")}
    ready, breaks = overrides.get("crane_ready"), overrides.get("breaks")
    listed = isinstance(ready, list | tuple)
    changed["crane_ready"] = (
        [since_start("crane_ready", each) for each in ready or ()] if listed else since_start("crane_ready", ready)
    )
    if isinstance(breaks, list | tuple) and all(isinstance(entry, list | tuple) for entry in breaks):
        changed["breaks"] = [
            [since_start("a break's time", part) if i in (1, 2) else part for i, part in enumerate(entry)]
            for entry in breaks
        ]
    return overrides | {name: value for name, value in changed.items() if name in overrides}
