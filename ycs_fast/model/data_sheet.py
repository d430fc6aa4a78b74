"""A crane's travel, from the figures on its data sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from .arguments import number, shown

SPEEDS = {"": 1, "m/s": 1, "m/min": 1 / 60, "km/h": 1 / 3.6, "ft/min": 0.3048 / 60, "fpm": 0.3048 / 60, "ft/s": 0.3048}
ACCELERATIONS = {"": 1, "m/s2": 1, "ft/s2": 0.3048}
DISTANCES = {"": 1, "m": 1, "mm": 0.001, "ft": 0.3048}
FASTEST = 15  # metres a second: any more is a figure in metres a minute that has lost its unit
STEPS_A_SECOND = 100


def crane_travel(top_speed: float | str, acceleration: float | str, bay_length: float | str) -> dict[str, float]:
    """Work out a crane's travel times from its data sheet, as in ``Instance(..., **crane_travel(...))``.

    The crane is taken to brake as hard as it accelerates. The times are true for a journey on which it reaches its
    top speed. A shorter journey is really quicker, so a plan stays feasible.

    Parameters
    ----------
    top_speed
        The gantry's top speed: a number in metres a second, or text with a unit, such as ``"200 m/min"``.
    acceleration
        In metres a second squared.
    bay_length
        The distance from one slot to the next: a number in metres, or text such as ``"21 ft"``.

    Returns
    -------
    dict
        ``travel_time`` and ``travel_overhead`` in seconds, rounded up to hundredths.

    Raises
    ------
    TypeError, ValueError
        If a figure is not above 0 or has an unknown unit, or if no crane could be that fast.
    """
    speed = _measured("top_speed", top_speed, SPEEDS)
    if speed > FASTEST and not re.search("[a-z]", str(top_speed).lower()):
        raise ValueError(f"top_speed is {speed:g} metres a second, which no crane reaches; write it as {speed:g}m/min")
    times = {
        "travel_time": _measured("bay_length", bay_length, DISTANCES) / speed,
        "travel_overhead": speed / _measured("acceleration", acceleration, ACCELERATIONS),
    }
    return {
        name: math.ceil(number(name, time) * STEPS_A_SECOND * (1 - 1e-12)) / STEPS_A_SECOND
        for name, time in times.items()
    }


def closeness(travel_time: float, travel_overhead: float) -> str | None:
    """What those times say of a journey too short for the top speed, if there is one."""
    if travel_overhead <= travel_time:
        return None
    return (
        f"by the data sheet a journey takes {travel_overhead:g} s and {travel_time:g} s a bay, which is true from "
        f"{math.ceil(travel_overhead / travel_time)} bays on; one bay is planned as "
        f"{travel_overhead + travel_time:.1f} s, and really takes {2 * math.sqrt(travel_overhead * travel_time):.1f} s"
    )


def _measured(name: str, value: Any, units: Mapping[str, float]) -> float:
    size, unit = value, ""
    if isinstance(value, str):
        found = re.fullmatch(r"(\d+(?:[.,]\d+)?)(.*)", re.sub(r"[\s^]", "", value.lower()).replace("²", "2"))
        if not found or found[2] not in units:
            raise ValueError(f"{name} must be a number in {', '.join(filter(None, units))}, not {shown(value)}")
        size, unit = float(found[1].replace(",", ".")), found[2]
    if not (size := number(name, size)):
        raise ValueError(f"{name} must be above 0")
    return size * units[unit]
