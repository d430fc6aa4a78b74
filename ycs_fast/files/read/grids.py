"""The cells of a CSV file or a data frame, before anything is known of their meaning."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from ...model.calendar import is_missing
from ...model.clock import standard_zone
from ...model.instance import MOST_TASKS
from .headers import key_of
from .source import Source

DELIMITERS = (";", "\t", ",", "|", " ")
MOST_ROWS = MOST_TASKS + 1000  # with room for titles and totals
TOO_LONG = f"has more rows than the limit of {MOST_TASKS:,} tasks"
MOST_COLUMNS = 1000
TOP_ROWS = 100  # in which the header must be
_PLACE = "(yard|stack|current)?(position|pos|location|loc|slot)"
DEEPEST, MOST_PARTS = 3, 40  # of objects that are spread into columns
NESTED = {
    _PLACE: "",
    f"(from|origin|source)({_PLACE})?": "from ",
    f"(to|destination|target)({_PLACE})?": "to ",
    "appointment|(time)?window": "window ",
}
PARTS = ("block", "bay", "row", "tier", "start", "end")
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Line(NamedTuple):
    """A row that is not empty. Text is stripped, and an empty cell is None."""

    number: int
    cells: list[Any]


class Grid(NamedTuple):
    top: list[Line]
    rest: Iterator[Line]
    sheet: str = ""
    delimiter: str = ""
    notes: Sequence[str] = ()  # which count only if its table is the one that is read
    struck: frozenset[int] = frozenset()  # the rows with a cell that is struck through


class SheetRow(int):
    """The number of a row among those of several sheets, which is shown as that within its own."""

    row: int
    sheet: str

    def __new__(cls, first: int, row: int, sheet: str) -> SheetRow:
        number = super().__new__(cls, first + row)
        number.row, number.sheet = row, sheet
        return number

    def __str__(self) -> str:
        return f"{self.row} of sheet {self.sheet!r}"


class Padded(int):
    """A number that a workbook shows with leading zeros."""

    width = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.width}}"


class Summed(float):
    """What a formula has added up from other rows."""

    @staticmethod
    def is_sum(formula: str) -> bool:
        return bool(re.match(r"=(SUBTOTAL|AGGREGATE)\(|=SUM\(\$?([A-Z]+)\$?\d*:\$?\2\$?\d*\)$", formula, re.IGNORECASE))


class WithoutSeconds(timedelta):
    """A time that a workbook shows as hours and minutes."""


class Uncalculated(str):
    """A formula that was saved without its value."""


def grid_of(source: Source, rows: Iterable[tuple[int, Iterable[Any]]], sheet: str = "", delimiter: str = "") -> Grid:
    def lines() -> Iterator[Line]:
        count = 0
        for number, row in rows:
            cells = [_stripped(cell) if type(cell) is str else cell for cell in row]
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                if (count := count + 1) > MOST_ROWS:
                    raise source.error(TOO_LONG)
                yield Line(number, cells)

    rest, top = lines(), list[Line]()
    try:
        top.extend(islice(rest, TOP_ROWS))
    except ValueError as fault:
        if not top:
            raise
        rest = _failing(fault)
    return Grid(top, rest, sheet, delimiter)


def _failing(fault: ValueError) -> Iterator[Line]:
    """A fault counts only if its grid turns out to be the one with the table."""
    yield from ()
    raise fault


def _stripped(text: str) -> str | None:
    return (text if text.isascii() else text.translate(INVISIBLE)).strip() or None


def text_grids(source: Source, text: str) -> list[Grid]:
    """One for each delimiter that the text may have."""
    declared = re.match(r'"?sep=(.)"?\r?$', text[:20].splitlines()[0], re.IGNORECASE)
    grids, faults = [], []
    for delimiter in [declared[1]] if declared else DELIMITERS:
        try:
            grids.append(grid_of(source, _text_rows(source, text, delimiter), delimiter=delimiter))
        except ValueError as fault:
            faults.append(fault)
    if not grids:
        raise faults[0]
    return grids


def _text_rows(source: Source, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    end_mark = "end"
    reader = csv.reader(
        chain(io.StringIO(text, newline=""), ["\n", end_mark]), delimiter=delimiter, skipinitialspace=True
    )
    number, row = 0, None
    try:
        for following in reader:
            if row is not None:
                yield number, row
            number, row = number + 1, following
    except csv.Error as error:
        raise source.error(f"row {number + 1} cannot be read ({error}); is a quotation mark left open?") from None
    # An open quotation swallows all later rows, and the mark with them.
    if row != [end_mark]:
        raise source.error(f"row {number} has a quotation mark that is never closed")


def frame_grid(source: Source, frame: Any) -> Grid:
    """A pandas or polars table. Its header is row 1, as in the file that it would be saved as."""
    if not hasattr(frame, "columns"):
        frame = frame.to_frame("duration" if frame.name in (None, "", 0) else frame.name)
    if hasattr(frame, "iloc"):
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        series = [frame.iloc[:, i] for i in range(frame.shape[1])]
    else:
        series = frame.get_columns()
    headings = [" ".join(map(str, one.name)) if isinstance(one.name, tuple) else str(one.name) for one in series]
    return columns_grid(
        source, [(heading, _plain_cells(one.to_list())) for heading, one in zip(headings, series, strict=True)], first=1
    )


def columns_grid(source: Source, columns: list[tuple[str, list[Any]]], first: int) -> Grid:
    spread = [[heading, *cells] for column in columns for heading, cells in _spread(*column)]
    return grid_of(source, enumerate(zip(*spread, strict=True), first))


def _spread(heading: str, cells: list[Any], depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """A column of objects becomes one for each of their parts, so that no time or position hides in it."""
    are_objects = depth < DEEPEST and all(isinstance(cell, dict | None) for cell in cells)
    keys = dict.fromkeys(key for cell in cells for key in cell or ()) if are_objects else {}
    if not 0 < len(keys) <= MOST_PARTS:
        yield heading, cells
        return
    prefix = next((own for pattern, own in NESTED.items() if re.fullmatch(pattern, key_of(heading))), None)
    for key in keys:
        own = f"{prefix}{key}" if prefix is not None and key_of(str(key)) in PARTS else f"{heading} {key}"
        yield from _spread(own, [cell.get(key) if cell else None for cell in cells], depth + 1)


def _plain_cells(values: list[Any]) -> list[Any]:
    cells: list[Any] = [
        None if is_missing(one) or (isinstance(one, float) and one == math.inf) else one for one in values
    ]
    cells = [one.to_pydatetime(warn=False) if hasattr(one, "to_pydatetime") else one for one in cells]
    cells = [
        one.tolist() if isinstance(one, np.ndarray) else list(one) if isinstance(one, tuple) else one for one in cells
    ]
    cells = [
        one.astimezone(standard_zone(one.tzinfo)) if isinstance(one, datetime) and one.tzinfo else one for one in cells
    ]
    cells = [
        int(one) if isinstance(one, float) and one.is_integer() else float(one) if isinstance(one, Decimal) else one
        for one in cells
    ]
    # pandas has no type for dates alone.
    if all(one is None or (isinstance(one, datetime) and one.time() == time() and not one.tzinfo) for one in cells):
        return [one and one.date() for one in cells]
    return cells
