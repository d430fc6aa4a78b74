"""Times on a 12-hour clock, whose AM or PM is in a column of its own or is missing."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from .cells import Cells, is_blank
from .grids import Line
from .moment_columns import Times
from .moments import DAY, HALVES, HOUR
from .table import Column, Table

HALF = DAY / 2
LEAST_JUMP, MOST_DISORDER = 8 * HOUR, HOUR  # backwards, from one row to the next
SMALL_HOURS = 5 * HOUR
ON_A_DIAL = re.compile(r"(^|[ T])(0?[1-9]|1[0-2])[:.]\d\d(:[\d.]+)?$")
MARKED = re.compile(rf"(?i)\d ?[ap]\.?m|{'|'.join(HALVES)}")


def with_halves_joined(cells: Cells) -> Table:
    """A column of AM and PM goes into the times beside it, the left ones first."""
    table = cells.table
    for column in cells.unclaimed():
        if not all(is_blank(cell) or _half_in(cell) for _, cell in table.cells(column)):
            continue
        halves = [_half_in(cell) for _, cell in table.cells(column)]
        others = [other for other in table.columns() if other != column] if any(halves) else []
        for other in sorted(others, key=lambda other: abs(other.index - column.index + 0.1)):
            if times := _on_a_dial(table, other, halves):
                table.source.note(f"column {column.heading!r} gives the half of the day for column {other.heading!r}")
                lines = [_with_cell(line, other, text) for line, text in zip(table.lines, times, strict=True)]
                table = replace(table, lines=lines, set_aside=table.set_aside | {column}, has_halves=True)
                break
    return table


def _half_in(cell: Any) -> str | None:
    text = str(cell).casefold().replace(".", "").replace(" ", "")
    return text if text in ("am", "pm") else HALVES.get(text)


def _on_a_dial(table: Table, column: Column, halves: list[str | None]) -> list[Any] | None:
    """Its cells with their halves, if all are times from 1:00 to 12:59."""
    texts, moments, lengths = [], _columns_of(table, "release", "due", "start", "end"), _columns_of(table, "duration")
    for (line, cell), half in zip(table.cells(column), halves, strict=True):
        text = f"{cell:.2f}" if type(cell) in (int, float) else str(cell)
        is_a_time = ":" in text or column.index in moments  # 9.30 may be any number
        if is_blank(cell):
            texts.append(cell)
        elif not (is_a_time and ON_A_DIAL.search(text)) or column.index in lengths:
            return None
        elif not half:
            raise table.error(line, column, "has no AM or PM beside it, as the other rows have")
        else:
            texts.append(re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", text) + f" {half}")
    return texts if any(texts) else None


def _columns_of(table: Table, *fields: str) -> set[int]:
    return {column.index for field in fields for column in table.candidates.get(field, ())}


def _with_cell(line: Line, column: Column, cell: Any) -> Line:
    return (
        line
        if cell is None
        else Line(line.number, [*line.cells[: column.index], cell, *line.cells[column.index + 1 :]])
    )


def on_24_hours(cells: Cells, first: Times, later: dict[str, Times]) -> tuple[Times, dict[str, Times]]:
    """`first` has the times by which the rows may be in order, and `later` those that follow them within a row."""
    table, hours = cells.table, cells.hints.hours
    if hours == 24 or table.is_own:
        return first, later
    if _has_no_halves(table, first):
        if hours == 12:
            first = first._replace(values=_in_order(first))
        elif line := _first_jump(table, first):
            fault = "goes back by nearly twelve hours, as on a 12-hour clock without AM and PM"
            raise table.error(
                line,
                first.column,
                f"{fault}; say --hours 12 if the times lack AM and PM, or --hours 24 if they are right",
            )
    if hours == 12 or table.has_halves:
        later = {
            field: own._replace(values=list(map(_after, first.values, own.values)))
            if _has_no_halves(table, own)
            else own
            for field, own in later.items()
        }
    return first, later


def _since_midnight(value: Any) -> timedelta | None:
    if isinstance(value, datetime):
        return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    return value if isinstance(value, timedelta) else None


def _has_no_halves(table: Table, times: Times) -> bool:
    clocks = (_since_midnight(value) for value in times.values if value is not None)
    texts = (str(cell) for _, cell in islice(table.cells(times.column), 100))
    is_on_a_dial = all(clock is not None and HOUR <= clock < 13 * HOUR for clock in clocks)
    return is_on_a_dial and len(set(map(type, filter(None, times.values)))) == 1 and not any(map(MARKED.search, texts))


def _rows_in_order(times: Times) -> list[int]:
    """Those that have a time, from the last on if the list has its latest first."""
    rows = [row for row, value in enumerate(times.values) if value is not None]
    steps = [(_naive(times.values[after]) - _naive(times.values[before])) % HALF for before, after in pairwise(rows)]
    return rows[::-1] if len(steps) > 1 and all(step > HALF / 2 or not step for step in steps) else rows


def _first_jump(table: Table, times: Times) -> Line | None:
    """Only if the rows are in order but for such jumps. A shorter one must land in the small hours."""
    filled = [(row, _naive(times.values[row])) for row in _rows_in_order(times)]
    steps = [(row, before - value) for (_, before), (row, value) in pairwise(filled) if before - value > MOST_DISORDER]
    are_small = [(_since_midnight(times.values[row]) or DAY) < SMALL_HOURS for row, _ in steps]
    are_jumps = (
        HALF > back >= (HALF / 2 if small else LEAST_JUMP) for (_, back), small in zip(steps, are_small, strict=True)
    )
    return table.lines[steps[0][0]] if steps and all(are_jumps) else None


def _naive(value: Any) -> Any:
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def _both_halves(value: Any) -> tuple[Any, Any]:
    morning = value - HALF * ((_since_midnight(value) or HALF) >= HALF)
    return morning, morning + HALF


def _in_order(times: Times) -> list[Any]:
    """The first is as it is written, and each later one in the half that follows on the one before."""
    values = list(times.values)
    for before, row in pairwise(_rows_in_order(times)):
        values[row] = _after(values[before] - 3 * HOUR, values[row])
    return values


def _after(earlier: Any, value: Any) -> Any:
    if value is None or type(earlier) is not type(value):
        return value
    passed = [(_naive(one) - _naive(earlier), one) for one in _both_halves(value)]
    return min(
        passed,
        key=lambda pair: pair[0] % DAY if isinstance(value, timedelta) else (pair[0] < timedelta(0), abs(pair[0])),
    )[1]
