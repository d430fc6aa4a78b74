"""Time zones that headings name, as in Arrival (UTC) beside Due (local)."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .cells import Amount, Cells
from .headers import ZONE_IN_HEADING, ZONES
from .moment_columns import Times
from .moments import in_zone
from .numerals import Unreadable


def in_their_zones(cells: Cells, times: dict[Any, Times]) -> dict[Any, Times]:
    """A zone that all of them name changes nothing, unless the user names another."""
    table, usual = cells.table, cells.hints.zone
    zones = {field: _zone_in(own.column.heading) for field, own in times.items() if own.column.index >= 0}
    if not any(zones.values()):
        return times
    zones = {field: zone for field, zone in zones.items() if any(map(_lacks_a_zone, times[field].values))}
    is_mixed = len(set(zones.values())) > 1 or len(zones) < sum(map(_has_moments, times.values()))
    if not any(zones.values()) or not (is_mixed or usual):
        return times
    named = next(times[field].column.heading for field, zone in zones.items() if zone)
    meant = [zone or usual for zone in zones.values()]
    differ = len({zone and (zone if zone.utcoffset(None) is None else zone.utcoffset(None)) for zone in meant}) > 1
    for field, zone in zones.items():
        column, values = times[field].column, list(times[field].values)
        for i, value in enumerate(values):
            try:
                if isinstance(value, datetime) and not value.tzinfo:
                    if not (own := zone or usual):
                        raise Unreadable(f"has no zone, and column {named!r} has one; name its zone (--time-zone)")
                    values[i] = in_zone(value, own)
                elif isinstance(value, timedelta) and differ:
                    fault = f"has no date, so the zone of column {named!r} cannot be turned into that of the others"
                    raise Unreadable(f"{fault}; add the dates, or name the zone that all have (--time-zone)")
            except Unreadable as fault:
                raise table.error(table.lines[i], column, str(fault)) from None
        times = times | {field: Times(column, values)}
    return times


def _has_moments(times: Times) -> bool:
    return times.column.index >= 0 and any(not isinstance(value, Amount | None) for value in times.values)


def _lacks_a_zone(value: object) -> bool:
    return isinstance(value, timedelta) or (isinstance(value, datetime) and not value.tzinfo)


def _zone_in(heading: str) -> tzinfo | None:
    if area := re.search(r"[A-Z][a-z]+(/[A-Z][A-Za-z_]+)+", heading):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return timezone.utc if area[0] == "Etc/UTC" else ZoneInfo(area[0])
    found = ZONE_IN_HEADING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    if not found or found[1] not in ZONES:
        return None
    offset = timedelta(hours=int(found[3] or 0), minutes=int(found[4] or 0)) * (-1 if found[2] in ("-", "−") else 1)
    return timezone(timedelta(hours=ZONES[found[1]]) + offset) if abs(offset) <= timedelta(hours=14) else None
