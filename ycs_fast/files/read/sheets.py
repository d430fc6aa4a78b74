"""A workbook with a sheet for each block, as one table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from .grids import Grid, Line, SheetRow
from .headers import key_of
from .table import Column, Table

ROWS_OF_A_SHEET = 1 << 21


def as_one(tables: Sequence[Table]) -> Table:
    """Columns are matched by what they mean, or else by their headings. Each row knows its sheet."""
    if len(tables) == 1:
        return tables[0]
    columns, lines, aside = dict[object, Column](), list[Line](), set[Column]()
    candidates: dict[str, list[Column]] = {}
    for count, table in enumerate(tables):
        roles = {own[0].index: (name, own[0]) for name, own in table.candidates.items() if len(own) == 1}
        places: dict[int, Column] = {}
        for index, heading in enumerate(table.header.cells):
            role, column = roles.get(index, (None, Column(index, "" if heading is None else str(heading), None)))
            keys = (role and ("role", role), key_of(column.heading), (count, index))
            known = [columns[key] for key in keys if key in columns and columns[key] not in places.values()]
            places[index] = known[0] if known else replace(column, index=len({*columns.values()}))
            for key in filter(None, keys):
                columns.setdefault(key, places[index])
            if role and places[index].unit not in (column.unit, None if role not in candidates else column.unit):
                where = f"column {column.heading!r} of sheet {table.grid.sheet!r}"
                raise table.source.error(f"{where} has another unit than {places[index].heading!r}; make them alike")
        for name, own in table.candidates.items():
            found = [replace(places[one.index], unit=one.unit, rank=one.rank) for one in own]
            candidates[name] = sorted(dict.fromkeys([*candidates.get(name, ()), *found]), key=lambda one: one.rank)
        aside.update(places[column.index] for column in table.set_aside)
        width = len({*columns.values()})
        for line in table.lines:
            cells = [None] * width
            for column, cell in zip(places.values(), line.cells, strict=False):
                cells[column.index] = cell
            lines.append(Line(SheetRow(count * ROWS_OF_A_SHEET, line.number, table.grid.sheet), cells))
    header = Line(
        tables[0].header.number, [one.heading for one in sorted({*columns.values()}, key=lambda one: one.index)]
    )
    return Table(tables[0].source, Grid([], iter(())), header, candidates, lines, frozenset(aside))


def block_on(line: Line) -> str:
    """By the name of its sheet, if that is one of several."""
    return re.sub(r"(?i)^block[ _-]+(?=.)", "", line.number.sheet) if isinstance(line.number, SheetRow) else ""
