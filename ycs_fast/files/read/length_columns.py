"""The columns of a table that hold lengths of time."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, time, timedelta

from .cells import Amount, Cells
from .grids import WithoutSeconds
from .kinds import by_kind
from .moment_columns import Times
from .moments import (
    HOUR,
    moment_in,
)
from .table import Column


def lengths_in(cells: Cells, column: Column, *, optional: bool = False) -> Times:
    """A spreadsheet takes a typed 2:30 for two and a half hours."""
    typed = [
        (line, cell, length)
        for line, cell in cells.table.cells(column)
        if isinstance(cell, time | timedelta | datetime) and isinstance(length := moment_in(cell, None), timedelta)
    ]
    values = cells.read(column, cells.length, optional=optional)
    if not typed or column.unit in ("h", "h:mm") or any(length % timedelta(minutes=1) for *_, length in typed):
        return Times(column, values)
    if column.unit != "m:ss":
        for line, *_ in typed[:1] if 2 * sum(length >= HOUR for *_, length in typed) >= len(typed) else ():
            raise cells.table.error(
                line,
                column,
                f"is stored as hours and minutes, but may be meant as minutes and seconds; "
                f"{column.settling('duration', 'mm:ss', 'h:mm')}",
            )
    elif any(length >= HOUR or isinstance(cell, WithoutSeconds) for _, cell, length in typed):
        cells.table.source.note(
            f"column {column.heading!r} is stored as hours and minutes, and was read as minutes and seconds"
        )
        numbers = {line.number for line, *_ in typed}
        lines = zip(cells.table.lines, values, strict=True)
        values = [Amount(value.number / 60, "s") if line.number in numbers else value for line, value in lines]
    return Times(column, values)


def durations_in(cells: Cells, given: Mapping[str | None, Amount]) -> Times:
    """`given` has a duration for each kind of move, and under None for any other, to fill the table's gaps."""
    table, column = cells.table, cells.table.column("duration")
    values = lengths_in(cells, column, optional=bool(given)).values if column else [None] * len(table.lines)
    if given and None not in values:
        table.source.note("every task has a duration of its own, so --duration was not used")
    if None not in values:
        return Times(column or Column(0, "", None), values)
    by_line, kinds = by_kind(cells, given, "--duration")
    values = [usual if value is None else value for value, usual in zip(values, by_line, strict=True)]
    if None in values and kinds:
        line = table.lines[values.index(None)]
        options = f"give one for it (--duration {kinds.of(line) or 'KIND'}=2min) or for all others (--duration 2min)"
        raise table.error(line, kinds, f"has no duration; {options}")
    return Times(column or Column(-1, "--duration", None), values)
