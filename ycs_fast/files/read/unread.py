"""Stopping where a column of times was not understood, and may be the arrivals."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from ..layout import OWN_HEADING
from .cells import Cells, is_blank
from .headers import HARMLESS, OTHER_TIMES, SCHEDULE_FIELDS, heading_of, rank_of
from .moment_columns import Times
from .moments import (
    HOUR,
    LONGEST_MOMENT,
    compact_clock,
    moment_in,
    moment_in_digits,
)

ARRIVAL_WORDS = re.compile("gate|arriv|appt|appoint|book|eta$")
CLOCK_IN_TEXT = re.compile(r"(?<![\d:.-])(?!00?:)[012]?\d[:h][0-5]\d(?!\d)|\d[ T](?!00:00)00:[0-5]\d|\d ?[AaPp][Mm]$")


def refuse_unread_times(cells: Cells, times: Mapping[str, Times]) -> None:
    """A list has no arrivals, or only their days, unless no other column could hold them."""
    table, arrivals = cells.table, times["release"].values if "release" in times else []
    has_hours = any(
        value is not None and not (isinstance(value, datetime) and value.time() == time()) for value in arrivals
    )
    if has_hours or "release" in cells.hints.columns or OWN_HEADING in table.header.cells:
        return
    ignored = cells.ignored()
    is_plan = any(rank_of(heading_of(column.heading).key, SCHEDULE_FIELDS["crane"]) is not None for column in ignored)
    for column in ignored:
        key, unit = heading_of(column.heading)
        filled = list(islice(((line, cell) for line, cell in table.cells(column) if not is_blank(cell)), 200))
        if OTHER_TIMES.search(key) or (is_plan and key.startswith(("start", "begin"))) or unit == "m:ss":
            continue
        texts = [str(cell) for _, cell in filled]
        is_compact = all(len(text) == 4 and compact_clock(text, 4) is not None for text in texts) and any(
            text[0] == "0" and (text >= "0500" or ARRIVAL_WORDS.search(key)) for text in texts
        )
        is_named = ARRIVAL_WORDS.search(key) and any(
            re.search(r"\d:\d\d", text) and re.search("[1-9]", text[-8:]) for text in texts
        )
        is_telling = is_named or (is_compact and rank_of(key, (HARMLESS,)) is None)
        if is_telling or 2 * sum(_is_time_of_day(cell) for _, cell in filled) > len(filled):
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
