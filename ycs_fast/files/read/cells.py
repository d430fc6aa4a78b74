"""The columns of a table as numbers, lengths of time and moments. An error names the cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, tzinfo
from decimal import Decimal
from operator import le, mul
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ...model.arguments import choice, shown
from ...model.clock import SECONDS_IN, standard_zone
from .grids import Line, Uncalculated
from .headers import UNITS
from .moments import DATE_ORDERS, DateOrder, Moment, date_order_of, moment_in
from .numerals import Unreadable, decimal_mark, number_in, refuse_uncalculated, size_in
from .table import Column, Table

Value = TypeVar("Value")

SECONDS: dict[str, int | Decimal] = {**SECONDS_IN, "d": 86400, "ms": Decimal("0.001")}
WITH_UNIT = re.compile(r"([-+\d.,'’\s]*\d)\s*([a-z]+)\.?", re.IGNORECASE)
WITH_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_SIZE = r"(\d{1,12}(?:[.,]\d{1,9})?)"
ISO_PERIOD = re.compile(rf"P(?=T?\d)(?:{_SIZE}D)?(?:T(?:{_SIZE}H)?(?:{_SIZE}M)?(?:{_SIZE}S)?)?", re.IGNORECASE)
WITH_DAYS = re.compile(r"(\d{1,6}) days?,? (\d\d?):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")  # as pandas and Python print
NOTHING = {"-", "–", "—", "n/a", "na", "none", "null", "nan", "nat"}
FLAGS = {"yes", "no", "y", "n", "true", "false", "x", "0", "1", "ja", "nein", "✓", "✔"}


@dataclass(frozen=True)
class Hints:
    """What a file cannot always say for itself. `read` documents them."""

    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: DateOrder | None = None
    time_unit: str | None = None
    shift_start: Any = None
    time_zone: str | tzinfo | None = None
    duration: Any = None
    block: str | None = None
    position_format: str | None = None
    weight: Any = None
    deadline: Any = None
    ignore: Sequence[str] = ()
    blank: Sequence[str] = ()
    skip: Sequence[str] = ()
    hours: int | None = None
    headings: Sequence[str] = ()  # that the table must have, under a profile
    is_newer: bool = False  # an export in mid-shift, which may have dropped a predecessor that is done
    column_option: str = "--column"  # by which the command line names a column of this file

    def __post_init__(self) -> None:
        known: Mapping[str, Iterable[str]] = {"decimal": ".,", "date_order": DATE_ORDERS, "time_unit": SECONDS_IN}
        for name, options in known.items():
            if getattr(self, name) is not None:
                choice(name, getattr(self, name), list(options))
        if self.hours not in (None, 12, 24):
            raise ValueError(f"hours must be 12 or 24, not {shown(self.hours)}")
        layout = self.position_format
        if layout is not None and not (isinstance(layout, str) and "b" in layout.lower().replace("block", "")):
            raise ValueError(
                f"position_format must name the bay, as block-bay-row-tier or BBRRTT do, and is {shown(layout)}"
            )

    @property
    def zone(self) -> tzinfo | None:
        try:
            return (
                standard_zone(self.time_zone)
                if self.time_zone is None or isinstance(self.time_zone, tzinfo)
                else ZoneInfo(self.time_zone)
            )
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"time_zone must be a name such as Europe/Berlin, not {shown(self.time_zone)}") from None


class Amount(NamedTuple):
    """A length of time, in its own unit if it has one."""

    number: Decimal
    unit: str | None

    def counted_in(self, unit: str | None) -> Decimal:
        return self.number * SECONDS[self.unit] / SECONDS[unit] if self.unit and unit else self.number


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in NOTHING)


def is_flag(cell: Any) -> bool:
    return str(cell).casefold() in FLAGS


def name_in(cell: Any, column: Column | None = None) -> str:
    if type(cell) is str and cell[:1] != "=":
        return cell
    refuse_uncalculated(cell)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    # Exports guard leading zeros as ="007".
    text = "" if cell is None else str(cell)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def amount_in(cell: Any, layout: str | None, marks: dict[str, str]) -> Amount:
    """`layout` is the unit that its column's heading names."""
    if isinstance(cell, str) and not cell.isdigit() and not isinstance(cell, Uncalculated):
        parts = WITH_UNIT.findall(cell) if len(cell) < 80 and not WITH_UNIT.sub("", cell).strip() else []
        if match := ISO_PERIOD.fullmatch(cell) or WITH_DAYS.fullmatch(cell):
            sizes = (Decimal(part.replace(",", ".") or 0) for part in match.groups(""))
            return Amount(sum(map(mul, sizes, (86400, 3600, 60, 1)), Decimal(0)), "s")
        if parts and all(UNITS.get(word.lower()) in SECONDS for _, word in parts):
            units = [SECONDS[UNITS[word.lower()]] for _, word in parts]
            if any(map(le, units, units[1:])) or any(not number.strip()[0].isdigit() for number, _ in parts[1:]):
                raise Unreadable("is several lengths of time, where one is needed")
            amounts = [Amount(size_in(number.strip(), marks), UNITS[word.lower()]) for number, word in parts]
            return Amount(sum((one.counted_in(amounts[-1].unit) for one in amounts), Decimal(0)), amounts[-1].unit)
        if match := WITH_COLONS.fullmatch(cell):
            return _with_colons(match[1], match[2], match[3], layout)
    elif not isinstance(cell, str) and isinstance(length := moment_in(cell, None), timedelta):
        if length < timedelta(0):
            raise Unreadable("is negative")
        return Amount(Decimal(length // timedelta(microseconds=1)).scaleb(-6), "s")
    return Amount(size_in(cell, marks), layout if layout in SECONDS else None)


@dataclass(frozen=True)
class Cells:
    """Reads the values of a table, and records what it made of each column. The table itself never changes."""

    table: Table
    hints: Hints
    marks: dict[str, str]
    date_order: DateOrder | None
    used: dict[str, Column] = field(default_factory=dict)  # by role
    kept: set[Column] = field(default_factory=set)  # used, but with more in them than was read
    layouts: dict[Column, list[str]] = field(default_factory=dict)  # in which positions were read

    @classmethod
    def of(cls, table: Table, hints: Hints, numeric: Iterable[Column | None]) -> Cells:
        """The `numeric` columns together show how numbers and dates are written."""
        texts = {cell for column in numeric if column for _, cell in table.cells(column) if isinstance(cell, str)}
        marks = decimal_mark(texts, table.grid.delimiter, hints.decimal)
        order, guessed = (hints.date_order, False) if hints.date_order else date_order_of(texts)
        if guessed:
            table.source.note(f"dates were read in the order {order}; if that is wrong, name it (--date-order)")
        return cls(table, hints, marks, order)

    def on(self, table: Table) -> Cells:
        """The same reading so far, to go on with other rows or roles."""
        return replace(self, table=table, used=dict(self.used), kept=set(self.kept), layouts=dict(self.layouts))

    def on_lines(self, lines: Sequence[Line]) -> Cells:
        return self.on(replace(self.table, lines=lines))

    def take(self, role: str) -> Column | None:
        if columns := self.table.candidates.get(role):
            self.settle(role, columns)
        return self.table.column(role)

    def settle(self, role: str, columns: Sequence[Column]) -> None:
        """The first is used. If another fits as well, that is an error; if it fits less well, it gets a note."""
        table, (first, *others) = self.table, columns
        self.used[role], option = first, f"({self.hints.column_option} {role}=HEADING)"
        if others and others[0].rank == first.rank:
            both = f"the columns {first.heading!r} and {others[0].heading!r} may both be the {role}"
            raise table.source.error(f"{table.place(table.header)}: {both}; rename one, or choose {option}")
        if others and role != "name":
            table.source.note(f"took column {first.heading!r} as the {role}, and not {others[0].heading!r} {option}")

    def ignored(self) -> list[Column]:
        accounted = {*self.used.values(), *self.table.set_aside}
        return [column for column in self.table.users_columns() if column not in accounted]

    def unclaimed(self) -> list[Column]:
        """Those that are neither read nor have the heading of any field."""
        claimed = {column for columns in self.table.candidates.values() for column in columns}
        return [column for column in self.ignored() if column not in claimed]

    def note_ignored(self) -> None:
        names = [repr(one.heading) if one.heading else f"number {one.index + 1} (no heading)" for one in self.ignored()]
        if names:
            self.table.source.note(f"ignored the column{'s' * (len(names) > 1)} {', '.join(names)}")

    def read(self, column: Column, parse: Callable[[Any, Column], Value], *, optional: bool = False) -> list[Any]:
        """None for a blank cell in an `optional` column. `parse` gets each different text or whole number once."""
        values: list[Value | None] = []
        known: dict[str | int, Value | None] = {}
        for line, cell in self.table.cells(column):
            if (is_plain := type(cell) in (str, int)) and cell in known:
                values.append(known[cell])
                continue
            try:
                values.append(None if optional and is_blank(cell) else parse(cell, column))
            except Unreadable as fault:
                raise self.table.error(line, column, str(fault)) from None
            if is_plain:
                known[cell] = values[-1]
        return values

    def whole(self, cell: Any, column: Column) -> int:
        value = number_in(cell, self.marks)
        if value != int(value):
            raise Unreadable("is not a whole number")
        return int(value)

    def size(self, cell: Any, column: Column) -> Decimal:
        return size_in(cell, self.marks)

    def length(self, cell: Any, column: Column) -> Amount:
        return amount_in(cell, column.unit, self.marks)

    def time(self, cell: Any, column: Column) -> Amount | Moment:
        if column.unit != "m:ss" and not isinstance(cell, Uncalculated):
            if (moment := moment_in(cell, self.date_order)) is not None:
                return moment
            if column.unit == "h:mm":
                raise Unreadable("is no clock time; write it as 08:15")
        return self.length(cell, column)


def _with_colons(first: str, second: str, third: str, layout: str | None) -> Amount:
    pair = Decimal(int(first) * 60 + int(second))
    if third:
        return Amount(pair * 60 + Decimal(third.replace(",", ".")), "s")
    if layout not in ("h:mm", "h", "m:ss"):
        raise Unreadable(
            "may be hours and minutes, or minutes and seconds; put (h:mm) or (mm:ss) in the heading, or in --column"
        )
    return Amount(pair, "s" if layout == "m:ss" else "min")
