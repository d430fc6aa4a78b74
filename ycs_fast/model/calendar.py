"""Dates and lengths of time among the arguments of an instance, as plain numbers and a clock."""

from __future__ import annotations

import math
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from .arguments import Array, Number, shown
from .clock import ANY_DAY, SECONDS_IN, Clock

LENGTHS = ("durations", "pick_durations", "travel_time", "travel_overhead", "setups")
MOMENTS = ("release", "crane_ready", "due", "deadlines")
HALF_A_DAY = timedelta(hours=12)
TIME_TYPES = (datetime, timedelta, np.datetime64, np.timedelta64)


def is_missing(value: Any) -> bool:
    """None, NaN, NaT, or the NA of pandas."""
    return value is None or type(value).__name__ == "NAType" or (not np.iterable(value) and bool(value != value))


def in_numbers(arguments: dict[str, Any], clock: Clock | None) -> tuple[dict[str, Any], Clock | None]:
    """Without a clock, times count in seconds from the earliest date."""
    timed = {name: _plain(arguments[name]) for name in (*LENGTHS, *MOMENTS, "breaks") if _has_times(arguments[name])}
    if not timed:
        return arguments, clock
    if clock is None and "durations" not in timed:
        raise TypeError(
            f"{next(iter(timed))} has dates or lengths of time, but durations has plain numbers of no known unit; "
            "make them timedeltas, or give a clock"
        )
    for names in (("release", "crane_ready", "breaks"), ("due",), ("deadlines",)):
        dates = [value for name in names for value in _leaves(timed.get(name)) if isinstance(value, datetime)]
        if clock is None and dates:
            if len(names) == 1:
                raise TypeError(f"{names[0]} has dates, but nothing says when work begins; give release or a clock")
            clock = Clock(min(dates, key=lambda date: _instant(date).replace(tzinfo=None)), "s")
    return arguments | {name: _numbers(name, values, clock) for name, values in timed.items()}, clock


def time_in(name: str, value: Any, clock: Clock | None) -> Any:
    """One date or length of time as a number; anything else as it is."""
    return _numbers(name, _plain(value), clock) if isinstance(value, TIME_TYPES) else value


def times_on(clock: Clock | None, other: Clock | None, times: Array) -> Array:
    """Times of the other clock, as this one counts them."""
    if clock is None or other is None or clock == other:
        return times
    origins = [each.at(0) for each in (other, clock)]
    if isinstance(other.origin, datetime) and isinstance(clock.origin, datetime):
        shift = time_in("the plan's time 0", origins[0], Clock(origins[1], "s"))
    else:
        apart = datetime.combine(ANY_DAY, origins[0].time()) - datetime.combine(ANY_DAY, origins[1].time())
        shift = ((apart + HALF_A_DAY) % (2 * HALF_A_DAY) - HALF_A_DAY).total_seconds()
    return np.round(times * SECONDS_IN[other.unit] + shift, 6) / SECONDS_IN[clock.unit]


def _has_times(values: Any) -> bool:
    if isinstance(values, TIME_TYPES):
        return not is_missing(values)
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.dtype != object:
            return values.dtype.kind in "mM" and not np.isnat(values).all()
        values = values.ravel().tolist()
    elif not isinstance(values, list | tuple):
        return False
    return not set(map(type, values)) <= {int, float, type(None)} and any(map(_has_times, values))


def _plain(values: Any) -> Any:
    """Lists of Python's own types, with None for what is missing."""
    if hasattr(values, "to_list"):  # a series, which keeps its time zone only this way
        values = values.to_list()
    if isinstance(values, np.ndarray | np.generic):
        kind = values.dtype.kind
        values = (values.astype(f"{kind}8[us]") if kind in "mM" else values).tolist()
    if isinstance(values, list | tuple):
        return list(map(_plain, values))
    if is_missing(values):
        return None
    return values.to_pydatetime(warn=False) if hasattr(values, "to_pydatetime") else values


def _leaves(values: Any) -> list[Any]:
    return [leaf for value in values for leaf in _leaves(value)] if isinstance(values, list) else [values]


def _instant(date: datetime) -> datetime:
    return date.astimezone(timezone.utc) if date.tzinfo else date


def _numbers(name: str, value: Any, clock: Clock | None) -> Any:
    if isinstance(value, list):
        return [_numbers(name, each, clock) for each in value]
    if isinstance(value, datetime):
        if name in LENGTHS:
            raise TypeError(f"{name} must be lengths of time, not the date {value}")
        if clock is None or not isinstance(clock.origin, datetime):
            raise TypeError(f"{name} is the date {value}, but the instance has no clock with a date")
        if (value.tzinfo is None) != (clock.origin.tzinfo is None):
            raise ValueError(f"{name}: of {value} and {clock.origin}, only one has a time zone")
        value = _instant(value) - _instant(clock.origin)
    return _count(value, clock.unit if clock else "s") if isinstance(value, timedelta) else value


def _count(length: timedelta, unit: str) -> Number:
    count = length / timedelta(seconds=SECONDS_IN[unit])
    if not math.isfinite(count):
        raise ValueError(f"{shown(length)} is not a length of time; give a timedelta, such as timedelta(minutes=2)")
    return int(count) if count.is_integer() else count
