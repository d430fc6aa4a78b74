"""A file of durations and nothing else."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

from ...model.arguments import Number, shown
from ...model.instance import MOST_TASKS
from .cells import Hints
from .grids import Grid, Line, Summed
from .numerals import Unreadable, decimal_mark, is_numeral, plain, size_in
from .source import Source


def lines_in_text(source: Source, text: str, hints: Hints) -> list[Line] | None:
    """None unless the text is a list of numbers, give or take a wrong one."""
    first = re.split(r"[\s,;]+", text.lstrip()[:100].replace('"', ""))[0]
    if not is_numeral(first) or _may_have_header(text):
        return None
    if any(islice(re.finditer(r"[^\s,;]+", text), 2 * MOST_TASKS, None)):
        raise source.error(f"has more numbers than the limit of {MOST_TASKS:,} tasks")
    rows = [(i, row.strip(" \t,;")) for i, row in enumerate(text.replace('"', "").splitlines(), 1)]
    rows = [(number, row) for number, row in rows if row.strip()]
    if _has_decimal_commas(source, rows, hints):
        return [Line(number, re.split(r"(?:,?[\s;])+", row)) for number, row in rows]
    return [Line(number, re.split(r"[\s;,]+", row)) for number, row in rows]


def _may_have_header(text: str) -> bool:
    """A title may begin with a number, but a table below it has a header."""
    return bool(re.search(r"dur|time|process|handl|minutes", text[:10_000], re.IGNORECASE))


def _has_decimal_commas(source: Source, rows: list[tuple[int, str]], hints: Hints) -> bool:
    text = "\n".join(row for _, row in rows)
    if hints.decimal or "." in text or not re.search(r"\d,\d", text):
        return hints.decimal == ","
    if re.search(r",\d+,\d", text):
        return False
    if len(rows) == 1:
        return bool(re.search(r"[\d;]\s|;", text))
    if all(re.fullmatch(r"\d+,\d+", row) for _, row in rows):
        raise source.error(
            f"row {rows[0][0]}: {rows[0][1]!r} may be one number or two columns; add a header, "
            "or name the decimal mark (--decimal)"
        )
    return True


def lines_in_workbook(grids: list[Grid]) -> list[Line] | None:
    filled = [grid for grid in grids if grid.top]
    if len(filled) != 1 or not all(
        is_numeral(cell) for line in filled[0].top for cell in line.cells if cell is not None
    ):
        return None
    return [
        Line(number, [cell for cell in cells if cell is not None])
        for number, cells in (*filled[0].top, *filled[0].rest)
    ]


def durations_in(source: Source, lines: list[Line], hints: Hints) -> list[Number]:
    cells: list[tuple[int, int, Any]] = []
    for number, row in lines:
        if is_total := isinstance(row[-1], Summed) or str(row[0]).casefold().rstrip(":") in ("total", "sum"):
            source.note(f"left out as a total: row {number}")
        elif len(row) > 1 and len(lines) > 1:
            raise source.error(f"row {number} has several columns, {shown(row)}, but there is no header to name them")
        cells += [] if is_total else [(number, column, cell) for column, cell in enumerate(row, 1)]
    marks = decimal_mark((cell for *_, cell in cells), "", hints.decimal)
    durations = []
    for number, column, cell in cells:
        try:
            durations.append(plain(size_in(cell, marks)))
        except Unreadable as fault:
            raise source.error(f"row {number}, column {column}: {shown(cell)} {fault}") from None
    if len(durations) > 3 and durations[-1] == sum(durations[:-1]) > 0:
        source.note(f"the last duration, {durations[-1]}, is the sum of the others; if it is a total, delete it")
    return durations
