"""The columns of a table as numbers, lengths of time and moments. An error names the cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar

from ..model.arguments import choice
from ..model.clock import SECONDS_IN
from .grids import Uncalculated
from .headers import UNITS
from .moments import Moment, day_comes_first, moment_in
from .numerals import Unreadable, decimal_mark, number_in, size_in
from .table import Column, Table

Value = TypeVar("Value")

SECONDS: dict[str, int | Decimal] = {**SECONDS_IN, "d": 86400, "ms": Decimal("0.001")}
WITH_UNIT = re.compile(r"(.{0,60}\d)\s*([a-z]+)\.?", re.IGNORECASE)
WITH_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
NOTHING = {"-", "–", "—", "n/a", "na", "none", "null"}


@dataclass(frozen=True)
class Hints:
    """What a file cannot always say for itself. `read` documents them."""

    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    shift_start: Any = None

    def __post_init__(self) -> None:
        for name, options in {"decimal": ".,", "date_order": ("dmy", "mdy"), "time_unit": SECONDS_IN}.items():
            if getattr(self, name) is not None:
                choice(name, getattr(self, name), list(options))


@dataclass(frozen=True)
class Amount:
    """A length of time, in its own unit if it has one."""

    number: Decimal
    unit: str | None

    def counted_in(self, unit: str | None) -> Decimal:
        return self.number * SECONDS[self.unit] / SECONDS[unit] if self.unit and unit else self.number


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in NOTHING)


def seconds_of(length: timedelta) -> Amount:
    return Amount(Decimal(length // timedelta(microseconds=1)).scaleb(-6), "s")


class Cells:
    def __init__(self, table: Table, hints: Hints, numeric: Iterable[Column | None]) -> None:
        self.table = table
        cells = [cell for column in numeric if column for _, cell in table.cells(column)]
        self.marks = decimal_mark(cells, table.grid.delimiter, hints.decimal)
        self.day_first = hints.date_order == "dmy" if hints.date_order else day_comes_first(cells)

    def read(self, column: Column, parse: Callable[[Any, Column], Value], *, optional: bool = False) -> list[Any]:
        """None for a blank cell in an `optional` column."""
        values: list[Value | None] = []
        for line, cell in self.table.cells(column):
            try:
                values.append(None if optional and is_blank(cell) else parse(cell, column))
            except Unreadable as fault:
                raise self.table.error(line, column, str(fault)) from None
        return values

    def whole(self, cell: Any, column: Column) -> int:
        value = number_in(cell, self.marks)
        if value != int(value):
            raise Unreadable("is not a whole number")
        return int(value)

    def size(self, cell: Any, column: Column) -> Decimal:
        return size_in(cell, self.marks)

    def length(self, cell: Any, column: Column) -> Amount:
        unit = column.unit if column.unit in SECONDS else None
        if isinstance(cell, str) and not cell.isdigit():
            if (match := WITH_UNIT.fullmatch(cell)) and UNITS.get(match[2].lower()) in SECONDS:
                return Amount(self.size(match[1], column), UNITS[match[2].lower()])
            if match := WITH_COLONS.fullmatch(cell):
                return _with_colons(match[1], match[2], match[3], column.unit)
        elif not isinstance(cell, str) and isinstance(length := moment_in(cell, None), timedelta):
            if length < timedelta(0):
                raise Unreadable("is negative")
            return seconds_of(length)
        return Amount(self.size(cell, column), unit)

    def time(self, cell: Any, column: Column) -> Amount | Moment:
        if column.unit != "m:ss" and not isinstance(cell, Uncalculated):
            if (moment := moment_in(cell, self.day_first)) is not None:
                return moment
            if column.unit == "h:mm":
                raise Unreadable("is no clock time; write it as 08:15")
        return self.length(cell, column)


def _with_colons(first: str, second: str, third: str, layout: str | None) -> Amount:
    pair = Decimal(int(first) * 60 + int(second))
    if third:
        return Amount(pair * 60 + Decimal(third.replace(",", ".")), "s")
    if layout not in ("h:mm", "h", "m:ss"):
        raise Unreadable("may be hours and minutes, or minutes and seconds; put (h:mm) or (mm:ss) in the heading")
    return Amount(pair, "s" if layout == "m:ss" else "min")
