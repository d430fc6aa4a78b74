"""A table with a header, found among the grids of a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.arguments import shown
from ..layout import FORMULA_SIGNS, OWN_HEADING, OWN_VERSIONS
from .grids import MOST_COLUMNS, TOP_ROWS, Grid, Line
from .headers import TASK_FIELDS, UNITS, Vocabulary, heading_of, key_of, rank_of
from .numerals import without_point
from .source import Source

SEVERAL_HEADINGS = "\0"  # parts the headings that are chosen for one field


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str | None = field(compare=False)
    rank: int = field(default=0, compare=False)  # how unusual its heading is for a field

    def of(self, line: Line) -> Any:
        return line.cells[self.index] if 0 <= self.index < len(line.cells) else None

    def settling(self, name: str, *units: str) -> str:
        """How to say what its unit is."""
        others = " or ".join(f"({unit})" for unit in units[1:])
        return f'put ({units[0]}) or {others} in the heading, or say --column "{name}={self.heading} ({units[0]})"'


@dataclass(frozen=True)
class Table:
    """The cells, and the roles that the columns may have."""

    source: Source
    grid: Grid
    header: Line
    candidates: Mapping[str, Sequence[Column]]  # by field, the likeliest first
    lines: Sequence[Line]
    set_aside: frozenset[Column] = frozenset()  # ignored on purpose

    def column(self, field: str) -> Column | None:
        return next(iter(self.candidates.get(field, ())), None)

    def columns(self) -> list[Column]:
        """All that have a heading or a value."""
        headings, width = self.header.cells, max(len(line.cells) for line in (self.header, *self.lines))
        every = (
            Column(i, "" if (text := Column(i, "", None).of(self.header)) is None else str(text), None)
            for i in range(width)
        )
        filled = (one for one in every if one.heading or any(one.of(line) is not None for line in self.lines))
        return [one for one in filled if headings[one.index : one.index + 1] != [OWN_HEADING]]

    def is_likeliest(self, name: str, column: Column) -> bool:
        return column.rank == self.candidates[name][0].rank

    def recast(self, column: Column, field: str, instead: str | None = None) -> Table:
        """With a column that is no candidate for `field`, and the least likely one for the field `instead`."""
        candidates = {**self.candidates, field: [one for one in self.candidates[field] if one != column]}
        if instead:
            candidates[instead] = [*candidates.get(instead, ()), replace(column, rank=len(TASK_FIELDS[instead]))]
        return replace(self, candidates=candidates)

    def cells(self, column: Column) -> Iterator[tuple[Line, Any]]:
        return zip(self.lines, map(column.of, self.lines), strict=True)

    def place(self, line: Line) -> str:
        return f"{f'sheet {self.grid.sheet!r}, ' if self.grid.sheet else ''}row {line.number}"

    def error(self, line: Line, column: Column, fault: str) -> ValueError:
        value = column.of(line)
        what = "the empty cell" if value is None else shown(value if isinstance(value, int | float) else str(value))
        return self.source.error(f"{self.place(line)}, column {column.heading!r}: {what} {fault}")


def find_table(
    source: Source, grids: list[Grid], fields: Vocabulary, needed: Sequence[str], chosen: Mapping[str, str]
) -> Table:
    """The header is the row that names the `needed` fields, and the most others. `chosen` gives fields' headings."""
    found = []
    for grid in grids:
        readings = [(_ranked_columns(line, fields, chosen), line) for line in grid.top]
        readings = [reading for reading in readings if reading[0] and set(needed) <= set(reading[0])]
        if readings:
            found.append((*max(readings, key=lambda reading: len(reading[0])), grid))
    if not found:
        raise _no_header(source, grids, fields, needed or ["slot"], chosen)
    found = [one for one in found if OWN_HEADING in one[1].cells] or found
    if len(found) > 1 and found[0][2].sheet:
        sheets = ", ".join(repr(grid.sheet) for *_, grid in found)
        raise source.error(f"has a table on each of the sheets {sheets}; name one (--sheet)")
    ranked, header, grid = max(found, key=lambda one: _likelihood(*one))
    lines = [line for line in (*grid.top, *grid.rest) if line.number > header.number and line.cells != header.cells]
    units = _units_in(lines[0], header) if lines else {}
    # A task may be called M or S, and names have no unit.
    if units and not any(column.index in units for column in ranked.get("name", ())):
        lines = lines[1:]
        ranked = {
            name: [replace(one, unit=units.get(one.index, one.unit)) for one in columns]
            for name, columns in ranked.items()
        }
    candidates = {
        name: [one for one in columns if any(one.of(line) is not None for line in lines)] or columns[: name in needed]
        for name, columns in ranked.items()
    }
    table = Table(source, grid, header, candidates, lines)
    if not lines:
        raise source.error(f"has no tasks below its header in {table.place(header)}")
    for name, heading in chosen.items():
        for one in heading.split(SEVERAL_HEADINGS) if heading else ():
            if name not in _ranked_columns(header, {name: ()}, {name: one}):
                raise source.error(f"{table.place(header)} has no column {one!r}")
    for note in grid.notes:
        source.note(note)
    _check_widths(table)
    return _without_own_quoting(table) if OWN_HEADING in header.cells else table


def _likelihood(ranked: Mapping[str, object], header: Line, grid: Grid) -> tuple[bool, int, int]:
    """Of a delimiter. Spaces part columns only where nothing else does."""
    unparted = sum(str(cell).endswith((",", ";", "|")) for cell in header.cells)
    return grid.delimiter != " ", len(ranked), -unparted


def _ranked_columns(line: Line, fields: Vocabulary, chosen: Mapping[str, str]) -> dict[str, list[Column]]:
    """A chosen heading may bring a unit that the table leaves out."""
    ranked: dict[str, list[Column]] = {}
    texts = [text if isinstance(text, str) else "" for text in line.cells[:MOST_COLUMNS]]
    if OWN_HEADING in texts:
        # What follows the duration in a work list of ours is the user's own.
        texts = texts[: 1 + next((i for i, text in enumerate(texts) if text.startswith("duration")), len(texts))]
    for name, wanted in ((name, one) for name, listed in chosen.items() for one in listed.split(SEVERAL_HEADINGS)):
        key, unit = heading_of(wanted)
        exact = [i for i, text in enumerate(texts) if wanted and key_of(text) == key_of(wanted)]
        for i in exact or [i for i, text in enumerate(texts) if key and heading_of(text).key == key]:
            ranked.setdefault(name, []).append(Column(i, texts[i], unit or heading_of(texts[i]).unit))
    taken = {column.index for columns in ranked.values() for column in columns}
    for index, text in enumerate(texts):
        key, unit = heading_of(text)
        for name in fields.keys() - chosen.keys() if key and index not in taken else ():
            if (rank := rank_of(key, fields[name])) is not None:
                ranked.setdefault(name, []).append(Column(index, text, unit, rank))
    return {name: sorted(ranked[name], key=lambda column: column.rank) for name in fields if name in ranked}


def _units_in(line: Line, header: Line) -> dict[int, str | None]:
    """By column, if this is a row of units below the header. Headings may be merged down into it."""
    cells = ((i, cell) for i, cell in enumerate(line.cells) if cell is not None and header.cells[i : i + 1] != [cell])
    keys = {i: key for i, cell in cells if (key := key_of(str(cell)))}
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
        + ", or give all tasks one (--duration 2min)"
        * (field == "duration")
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


def _without_own_quoting(table: Table) -> Table:
    column = Column(table.header.cells.index(OWN_HEADING), OWN_HEADING, None)
    for line, version in table.cells(column):
        if version is not None and without_point(str(version)) not in map(str, OWN_VERSIONS):
            raise table.error(
                line, column, f"is a format version that this release cannot read; it reads up to {OWN_VERSIONS[-1]}"
            )
    if not table.grid.delimiter:
        return table

    def unquoted(cell: str | None) -> str | None:
        return cell[1:] if cell and cell.startswith("'") and cell[1:].startswith(FORMULA_SIGNS) else cell

    return replace(table, lines=[Line(number, list(map(unquoted, cells))) for number, cells in table.lines])
