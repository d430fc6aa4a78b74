"""A table with a header, found among the grids of a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from ...model.arguments import shown
from ..layout import FORMULA_SIGNS, OWN_HEADING, OWN_VERSIONS, STANDS_HEADING
from .grids import MOST_COLUMNS, TOP_ROWS, Grid, Line
from .headers import TASK_FIELDS, UNITS, Vocabulary, heading_of, key_of, rank_of
from .numerals import without_point
from .own_tables import as_written, own_fields
from .source import Source
from .two_rows import joined_header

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
    has_halves: bool = False  # whether a column of AM and PM has gone into the times beside it

    @property
    def is_own(self) -> bool:
        """Whether it is a work list that we wrote."""
        return OWN_HEADING in self.header.cells

    def column(self, field: str) -> Column | None:
        return next(iter(self.candidates.get(field, ())), None)

    def columns(self) -> list[Column]:
        """All that have a heading or a value."""
        return list(self._columns)

    @cached_property
    def _columns(self) -> list[Column]:
        headings, width = self.header.cells, max(len(line.cells) for line in (self.header, *self.lines))
        every = (
            Column(i, "" if (text := Column(i, "", None).of(self.header)) is None else str(text), None)
            for i in range(width)
        )
        filled = (one for one in every if one.heading or any(one.of(line) is not None for line in self.lines))
        return [one for one in filled if headings[one.index : one.index + 1] != [OWN_HEADING]]

    def users_columns(self) -> list[Column]:
        """Without those that we wrote into a work list."""
        own = own_fields(self.header.cells).values() if self.is_own else ()
        return [one for one in self._columns if one.index not in own and one.heading != STANDS_HEADING]

    def with_column(self, field: str, column: Column) -> Table:
        return replace(
            self, candidates={**self.candidates, field: [replace(column, unit=heading_of(column.heading).unit)]}
        )

    def is_likeliest(self, name: str, column: Column) -> bool:
        return column.rank == self.candidates[name][0].rank

    def recast(self, column: Column, field: str, instead: str | None = None) -> Table:
        """With a column that is no candidate for `field`, and the least likely one for the field `instead`."""
        candidates = {**self.candidates, field: [one for one in self.candidates[field] if one != column]}
        if instead:
            candidates[instead] = [*candidates.get(instead, ()), replace(column, rank=len(TASK_FIELDS[instead]))]
        return replace(self, candidates=candidates)

    def cells(self, column: Column) -> Iterator[tuple[Line, Any]]:
        i = column.index
        return ((line, line.cells[i] if 0 <= i < len(line.cells) else None) for line in self.lines)

    def place(self, line: Line) -> str:
        return f"{f'sheet {self.grid.sheet!r}, ' if self.grid.sheet else ''}row {line.number}"

    def error(self, line: Line, column: Column, fault: str) -> ValueError:
        value = column.of(line)
        what = "the empty cell" if value is None else shown(value if isinstance(value, int | float) else str(value))
        return self.source.error(f"{self.place(line)}, column {column.heading!r}: {what} {fault}")


Reading = tuple[dict[str, list[Column]], Line, Grid]  # the columns by field, the header, and its grid


def find_tables(
    source: Source,
    grids: list[Grid],
    fields: Vocabulary,
    needed: Sequence[str],
    chosen: Mapping[str, str],
    *,
    by_sheet: bool,
) -> list[Table]:
    """The one table of a file; or `by_sheet`, that of each sheet. `chosen` gives fields' headings."""
    found = [reading for grid in grids if (reading := _header_of(grid, fields, needed, chosen))]
    if not found:
        raise _no_header(source, grids, fields, needed or ["slot"], chosen)
    own = [one for one in found if OWN_HEADING in one[1].cells]
    if len(found := own or found) == 1 or not found[0][2].sheet:
        return [_table(source, *max(found, key=lambda one: _likelihood(*one)), needed, chosen)]
    if not (by_sheet or own):
        sheets = ", ".join(repr(grid.sheet) for *_, grid in found)
        blocks = ", or if each is a block, plan them all (--all-blocks)" * ("duration" in fields)
        raise source.error(f"has a table on each of the sheets {sheets}; name one (--sheet){blocks}")
    filled = [one for one in found if one[2].top[-1].number > one[1].number] or found
    kept = [one for one in filled if one[0].keys() & {"slot", "to_slot"}] or filled
    if others := [repr(grid.sheet) for grid in grids if grid.top and not (own or any(grid is one[2] for one in kept))]:
        source.note(f"left out the sheet{'s' * (len(others) > 1)} {', '.join(others)}, with no rows like the others'")
    return [_table(source, *reading, needed, chosen) for reading in kept]


def _header_of(grid: Grid, fields: Vocabulary, needed: Sequence[str], chosen: Mapping[str, str]) -> Reading | None:
    """The row that names the `needed` fields and the most others; or two rows, if together they name more."""

    def best_of(headers: Iterable[Line]) -> list[Reading]:
        readings = ((_ranked_columns(line, fields, chosen), line, grid) for line in headers)
        return sorted((one for one in readings if one[0] and set(needed) <= set(one[0])), key=_clarity)[:1]

    def is_known(text: str) -> bool:
        return bool(_ranked_columns(Line(0, [text]), fields, chosen))

    single = best_of(map(as_written, grid.top))
    near = [
        pair for pair in pairwise(grid.top) if not single or single[0][1].number in (pair[0].number, pair[1].number)
    ]
    double = best_of(filter(None, (joined_header(*pair, is_known) for pair in near)))
    return double[0] if double and (not single or _is_better(double[0], single[0])) else next(iter(single), None)


def _clarity(reading: Reading) -> tuple[int, int]:
    """The least is the best."""
    return -len(reading[0]), reading[1].number


def _is_better(double: Reading, single: Reading) -> bool:
    """With as many fields, it must fill the gaps of an upper row, or tell apart the twins of a lower one."""
    if len(double[0]) != len(single[0]) or single[1].number != double[1].number:
        return len(double[0]) >= len(single[0])
    twins = (len({one.heading for one in columns}) < len(columns) for columns in single[0].values())
    return len(set(double[1].cells)) > len(set(single[1].cells)) and any(twins)


def _table(
    source: Source,
    ranked: dict[str, list[Column]],
    header: Line,
    grid: Grid,
    needed: Sequence[str],
    chosen: Mapping[str, str],
) -> Table:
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
    return _without_own_quoting(table) if table.is_own else table


def _likelihood(ranked: Mapping[str, object], header: Line, grid: Grid) -> tuple[bool, int, int]:
    """Of a delimiter. Spaces part columns only where nothing else does."""
    unparted = sum(str(cell).endswith((",", ";", "|")) for cell in header.cells)
    return grid.delimiter != " ", len(ranked), -unparted


def _ranked_columns(line: Line, fields: Vocabulary, chosen: Mapping[str, str]) -> dict[str, list[Column]]:
    """A chosen heading may bring a unit that the table leaves out."""
    ranked: dict[str, list[Column]] = {}
    texts = [text if isinstance(text, str) else "" for text in line.cells[:MOST_COLUMNS]]
    for name, wanted in ((name, one) for name, listed in chosen.items() for one in listed.split(SEVERAL_HEADINGS)):
        key, unit = heading_of(wanted)
        exact = [i for i, text in enumerate(texts) if wanted and key_of(text) == key_of(wanted)]
        for i in exact or [i for i, text in enumerate(texts) if key and heading_of(text).key == key]:
            ranked.setdefault(name, []).append(Column(i, texts[i], unit or heading_of(texts[i]).unit))
    taken = {column.index for columns in ranked.values() for column in columns}
    open_fields, own = fields.keys() - chosen.keys(), own_fields(texts) if OWN_HEADING in texts else {}
    for name in open_fields & own.keys():
        key, unit = heading_of(text := texts[own[name]])
        ranked[name] = [Column(own[name], text, unit, rank_of(key, fields[name]) or 0)]
    # In a work list of ours, the user's columns count only where they tell what really happened.
    open_fields &= ({"crane", "start", "end", "release"} if "crane" in fields else set()) if own else open_fields
    for index, text in enumerate(texts):
        key, unit = heading_of(text)
        for name in open_fields if key and index not in taken and index not in own.values() else ():
            if (rank := rank_of(key, fields[name])) is not None and (name not in own or rank < ranked[name][0].rank):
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
    for line, version in islice(table.cells(column), max(1, len(table.lines) - 1)):  # the last may be a total
        if version is not None and without_point(str(version)) not in map(str, OWN_VERSIONS):
            raise table.error(
                line, column, f"is a format version that this release cannot read; it reads up to {OWN_VERSIONS[-1]}"
            )
    # A workbook of ours has no such quoting, but one that was made from our CSV has.
    if not table.grid.delimiter and table.grid.sheet.startswith(("schedule", "Block ")):
        return table

    def unquoted(cell: Any) -> Any:
        return (
            cell[1:] if isinstance(cell, str) and cell.startswith("'") and cell[1:].startswith(FORMULA_SIGNS) else cell
        )

    return replace(table, lines=[Line(number, list(map(unquoted, cells))) for number, cells in table.lines])
