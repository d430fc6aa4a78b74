"""The cells of a CSV file or a workbook, before anything is known of their meaning."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

from ..model.instance import MOST_TASKS
from .source import Source

DELIMITERS = (";", "\t", ",", "|", " ")
MOST_ROWS = MOST_TASKS + 1000  # with room for titles and totals
TOO_LONG = f"has more rows than the limit of {MOST_TASKS:,} tasks"
MOST_COLUMNS = 1000
MOST_UNPACKED_BYTES = 256 << 20
TOP_ROWS = 100  # in which the header must be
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


class Padded(int):
    """A number that a workbook shows with leading zeros."""

    width = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.width}}"


class Summed(float):
    """What a formula has added up from other rows."""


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


def workbook_grids(source: Source, sheet: str | None) -> list[Grid]:
    """One for each visible sheet, or for the sheet named."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            parts = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
            pages = list(map(archive.read, parts)) if size <= MOST_UNPACKED_BYTES else []
        # A look at the raw XML saves parsing what need not be parsed, or will be refused.
        has_formulas = any(re.search(rb"[<:]f[ >]", page) for page in pages)
        too_long = len(pages) == 1 and pages[0].count(b"</c></row>") > MOST_ROWS
        if size <= MOST_UNPACKED_BYTES and not too_long:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions, which do not bear on values
                values, *formulas = (
                    openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=only, keep_links=False)
                    for only in (True, False)[: 1 + has_formulas]
                )
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise source.error(f"is damaged, or is no xlsx workbook ({error}); save it as xlsx or CSV") from None
    if size > MOST_UNPACKED_BYTES:
        raise source.error(f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
    if too_long:
        raise source.error(TOO_LONG)
    titles = [page.title for page in values.worksheets if page.sheet_state == "visible"]
    if sheet is not None:
        titles = [page.title for page in values.worksheets if page.title.casefold() == str(sheet).casefold()]
        if not titles:
            raise source.error(f"has no sheet {sheet!r}, only {', '.join(map(repr, values.sheetnames))}")
    return [
        grid_of(source, _sheet_rows(source, [book[title] for book in (values, *formulas)]), title) for title in titles
    ]


def _sheet_rows(source: Source, pages: list[Any]) -> Iterator[tuple[int, list[Any]]]:
    for page in pages:
        page.reset_dimensions()  # some programs state them wrongly
    try:
        for number, (values, *formulas) in enumerate(zip(*(page.iter_rows() for page in pages), strict=True), 1):
            yield number, list(map(_content, values[:MOST_COLUMNS], formulas[0] if formulas else repeat(None)))
    except Exception as error:
        raise source.error(f"sheet {pages[0].title!r} is damaged ({error})") from None


def _content(cell: Any, formula: Any) -> Any:
    value = cell.value
    if formula is not None and formula.data_type == "f":
        if value is None and cell.data_type == "n":
            return Uncalculated(formula.value)
        if isinstance(value, int | float) and adds_up_rows(str(formula.value)):
            return Summed(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        value = Padded(value)
        value.width = len(cell.number_format)
    return value


def adds_up_rows(formula: str) -> bool:
    if re.match(r"=(SUBTOTAL|AGGREGATE)\(", formula, re.IGNORECASE):
        return True
    return bool(re.fullmatch(r"=SUM\(\$?([A-Z]+)\$?\d*:\$?\1\$?\d*\)", formula, re.IGNORECASE))
