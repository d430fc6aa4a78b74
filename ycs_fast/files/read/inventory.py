"""A yard inventory: a table with a row for each box, as the stacks of each block."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...model.stacks import BoxError, Place, Stacks
from .cells import Cells, Hints, is_blank, name_in
from .grids import Grid, Line
from .headers import INVENTORY_FIELDS
from .numerals import Unreadable, without_point
from .places import block_names, parts_in, read_routes
from .sheets import as_one
from .source import Source
from .table import Column, find_tables
from .totals import LABEL, is_labelled_total


class Inventory(NamedTuple):
    cells: Cells
    blocks: dict[str, dict[str, Place]]  # by the folded name, which may be empty
    lines: dict[str, Line]  # by box

    def stacks_of(self, block: str | None, **options: Any) -> Stacks:
        """Without `rows` and `tiers`, each bay is as large as the block's boxes show."""
        source, named = self.cells.table.source, [name for name in self.blocks if name]
        if block is None and len(named) > 1:
            raise source.error(f"has boxes in the blocks {', '.join(named[:20]).upper()}; pick one (--block)")
        boxes = self.blocks.get(block.casefold(), {}) if block and named else next(iter(self.blocks.values()))
        for i, name in enumerate(("rows", "tiers"), 1):
            if options.get(name) is None:
                if not boxes:
                    raise source.error(
                        f"has no boxes in block {block!r}; if it is empty, give its size (--rows, --tiers)"
                    )
                options[name] = max(1, *(place[i] for place in boxes.values()))
                source.note(
                    f"took the highest {name[:-1]} of a box, {options[name]}, as the number of {name} (--{name})"
                )
        with self.blamed():
            return Stacks(boxes, **options)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An error about boxes gets their rows."""
        try:
            yield
        except BoxError as fault:
            table = self.cells.table
            if rows := [table.place(self.lines[box]) for box in fault.boxes if box in self.lines]:
                raise table.source.error(f"{' and '.join(rows)}: {fault}") from None
            raise


def inventory_in(source: Source, grids: list[Grid], hints: Hints) -> Inventory:
    table = as_one(find_tables(source, grids, INVENTORY_FIELDS, ["name", "slot"], hints.columns, by_sheet=True))
    cells = Cells.of(table, hints, ())
    name, slot = (table.candidates[field][0] for field in ("name", "slot"))
    if totals := [
        line
        for line in table.lines
        if is_labelled_total(line)
        and (is_blank(slot.of(line)) or not _has_a_tier(cells, line) or LABEL.fullmatch(str(name.of(line))))
    ]:
        source.note(f"left out as a total: row {', '.join(str(line.number) for line in totals[:20])}")
    lines = [line for line in table.lines if line not in totals and (name.of(line), slot.of(line)) != (None, None)]
    cells = cells.on_lines(lines)
    names, routes = cells.read(cells.take("name") or name, _box_in), read_routes(cells)
    block_names(cells, routes, needed=True)
    found = Inventory(cells, defaultdict(dict), {})
    for line, box, route, row, tier in zip(
        lines, names, routes, *map(_numbers, [cells] * 2, ("row", "tier")), strict=True
    ):
        if (earlier := found.lines.setdefault(box, line)) is not line:
            raise cells.table.error(line, name, f"is in {cells.table.place(earlier)} too, and a box has one place")
        found.blocks[route.first.block.casefold()][box] = route.first.bay, row, tier
    if not lines:
        raise source.error("lists no boxes")
    return found


def _has_a_tier(cells: Cells, line: Line) -> bool:
    column = cells.table.column("tier")
    return not column or not is_blank(column.of(line))


def _box_in(cell: Any, column: Column) -> str:
    if is_blank(cell):
        raise Unreadable("needs the name of the box")
    return name_in(cell)


def _numbers(cells: Cells, field: str) -> list[int]:
    """From the column of that name, or else from within the positions. Letters count from A."""

    def number_in(text: str) -> int:
        if len(text) == 1 and text.isascii() and text.isalpha():
            return ord(text.upper()) - ord("A") + 1
        if not (text.isascii() and text.isdigit() and len(text) < 9):
            raise Unreadable(f"has no {field}: give it a column, or say where it is, as in --position-format BBRRTT")
        return int(text)

    if column := cells.take(field):
        return cells.read(column, lambda cell, _: number_in(without_point(name_in(cell))))
    return cells.read(cells.used["slot"], lambda cell, own: number_in(parts_in(cells, own, cell).get(field, "")))
