"""A table with a header, found among the grids of a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..model.arguments import shown
from .grids import MOST_COLUMNS, TOP_ROWS, Grid, Line
from .headers import UNITS, Vocabulary, heading_of, key_of, rank_of
from .source import Source

OWN_HEADING, OWN_VERSION = "ycs_fast_format", 1
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # with which text in our CSV files gets an apostrophe in front


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str | None

    def of(self, line: Line) -> Any:
        return line.cells[self.index] if self.index < len(line.cells) else None


@dataclass
class Table:
    source: Source
    grid: Grid
    header: Line
    candidates: dict[str, list[Column]]  # by field, the likeliest first
    lines: list[Line]

    def column(self, field: str) -> Column | None:
        return next(iter(self.candidates.get(field, ())), None)

    def cells(self, column: Column) -> Iterator[tuple[Line, Any]]:
        return ((line, column.of(line)) for line in self.lines)

    def place(self, line: Line) -> str:
        return f"{f'sheet {self.grid.sheet!r}, ' if self.grid.sheet else ''}row {line.number}"

    def error(self, line: Line, column: Column, fault: str) -> ValueError:
        value = column.of(line)
        what = "the empty cell" if value is None else shown(value if isinstance(value, int | float) else str(value))
        return self.source.error(f"{self.place(line)}, column {column.heading!r}: {what} {fault}")

    def note_ignored(self, used: Sequence[Column | None]) -> None:
        taken = {column.index for column in used if column}
        headings = self.header.cells
        filled = {i for line in self.lines for i, cell in enumerate(line.cells) if cell is not None}
        ignored = [
            repr(str(headings[i])) if i < len(headings) and headings[i] is not None else f"number {i + 1} (no heading)"
            for i in sorted((filled | {i for i, heading in enumerate(headings) if heading is not None}) - taken)
            if headings[i : i + 1] != [OWN_HEADING]
        ]
        if ignored:
            self.source.note(f"ignored the column{'s' * (len(ignored) > 1)} {', '.join(ignored)}")


def find_table(
    source: Source, grids: list[Grid], fields: Vocabulary, needed: Sequence[str], chosen: Mapping[str, str]
) -> Table:
    """The header is the row that names the `needed` fields, and the most others. `chosen` gives fields' headings."""
    found = []
    for grid in grids:
        readings = [(_ranked_columns(line, fields, chosen), line) for line in grid.top]
        readings = [reading for reading in readings if set(needed) <= set(reading[0])]
        if readings:
            found.append((*max(readings, key=lambda reading: len(reading[0])), grid))
    if not found:
        raise _no_header(source, grids, fields, needed, chosen)
    if len(found) > 1 and found[0][2].sheet:
        sheets = ", ".join(repr(grid.sheet) for *_, grid in found)
        raise source.error(f"has a table on each of the sheets {sheets}; name one (--sheet)")
    ranked, header, grid = max(found, key=lambda one: _likelihood(*one))
    lines = [line for line in (*grid.top, *grid.rest) if line.number > header.number and line.cells != header.cells]
    units = _units_in(lines[0]) if lines else {}
    # A task may be called M or S, and names have no unit.
    if units and not any(column.index in units for _, column in ranked.get("name", ())):
        del lines[0]
        for columns in ranked.values():
            columns[:] = [(rank, replace(one, unit=units.get(one.index, one.unit))) for rank, one in columns]
    table = Table(source, grid, header, {}, lines)
    if not lines:
        raise source.error(f"has no tasks below its header in {table.place(header)}")
    for field, heading in chosen.items():
        if field not in ranked:
            raise source.error(f"{table.place(header)} has no column {heading!r}")
    for field, columns in ranked.items():
        filled = [entry for entry in columns if any(entry[1].of(line) is not None for line in lines)]
        if len(filled) > 1 and filled[0][0] == filled[1][0]:
            raise source.error(
                f"{table.place(header)}: the columns {filled[0][1].heading!r} and {filled[1][1].heading!r} may both "
                f"be the {field}; rename one, or choose (--column {field}=HEADING)"
            )
        table.candidates[field] = [column for _, column in filled or (columns if field in needed else [])]
    _check_widths(table)
    _undo_own_quoting(table)
    return table


def _likelihood(ranked: Mapping[str, object], header: Line, grid: Grid) -> tuple[bool, int, int]:
    """Of a delimiter. Spaces part columns only where nothing else does."""
    unparted = sum(str(cell).endswith((",", ";", "|")) for cell in header.cells)
    return grid.delimiter != " ", len(ranked), -unparted


def _ranked_columns(line: Line, fields: Vocabulary, chosen: Mapping[str, str]) -> dict[str, list[tuple[int, Column]]]:
    ranked: dict[str, list[tuple[int, Column]]] = {}
    wanted = {key_of(heading): field for field, heading in chosen.items()}
    for index, text in enumerate(line.cells[:MOST_COLUMNS]):
        if not isinstance(text, str):
            continue
        key, unit = heading_of(text)
        field = wanted and (wanted.get(key_of(text)) or wanted.get(key))
        ranks = {field: 0} if field else {name: rank_of(key, fields[name]) for name in fields if name not in chosen}
        for name, rank in ranks.items():
            if rank is not None:
                ranked.setdefault(name, []).append((rank, Column(index, text, unit)))
    return {field: sorted(columns, key=lambda entry: entry[0]) for field, columns in ranked.items()}


def _units_in(line: Line) -> dict[int, str | None]:
    """By column, if this is a row of units below the header."""
    keys = {i: key for i, cell in enumerate(line.cells) if cell is not None and (key := key_of(str(cell)))}
    return {i: UNITS[key] for i, key in keys.items()} if all(key in UNITS for key in keys.values()) else {}


def _no_header(
    source: Source, grids: list[Grid], fields: Vocabulary, needed: Sequence[str], chosen: Mapping[str, str]
) -> ValueError:
    lines = [line for grid in grids if grid.delimiter != " " for line in grid.top]
    if not lines:
        return source.error("is empty")
    line = max(lines, key=lambda line: (len(_ranked_columns(line, fields, chosen)), len(line.cells)))
    field = next(field for field in needed if field not in _ranked_columns(line, fields, chosen))
    return source.error(
        f"has no column {chosen.get(field, field)!r} in its first {TOP_ROWS} rows; row {line.number} is "
        f"{shown([cell for cell in line.cells if cell is not None])}. "
        f"Give the table a header, or name the column (--column {field}=HEADING)"
    )


def _check_widths(table: Table) -> None:
    """In text, a delimiter too many shifts values into the wrong columns."""
    width = len(table.header.cells)
    for line in table.lines if table.grid.delimiter else ():
        if len(line.cells) > width and not str(line.cells[0]).startswith("#"):
            raise table.source.error(
                f"{table.place(line)}, column {len(line.cells)}: {shown(line.cells[-1])} lies beyond the header's "
                f"{width} columns; add a heading, or quote the value that has a {table.grid.delimiter!r} in it"
            )


def _undo_own_quoting(table: Table) -> None:
    if OWN_HEADING not in table.header.cells:
        return
    column = Column(table.header.cells.index(OWN_HEADING), OWN_HEADING, None)
    for line, version in table.cells(column):
        if version not in (None, OWN_VERSION, str(OWN_VERSION)):
            raise table.error(
                line, column, f"is a format version that this release cannot read; it reads {OWN_VERSION}"
            )
        for i, cell in enumerate(line.cells if table.grid.delimiter else ()):
            if cell and cell.startswith("'") and cell[1:].startswith(FORMULA_SIGNS):
                line.cells[i] = cell[1:]
