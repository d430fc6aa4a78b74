"""Options that depend on the kind of move."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .cells import Cells
from .headers import key_of
from .table import Column


def as_mapping(given: Any) -> Mapping[str | None, Any]:
    """By kind, with None for any other."""
    return given if isinstance(given, Mapping) else {} if given is None else {None: given}


def by_kind(cells: Cells, given: Mapping[str | None, Any], option: str) -> tuple[list[Any], Column | None]:
    """For each line its value, or None; and the column of kinds. A list may have none of the kinds left."""
    table, values = cells.table, {key_of(kind): value for kind, value in given.items() if kind is not None}
    found = {
        column: values.keys() & {key_of(text) for text in {str(cell) for _, cell in table.cells(column)}}
        for column in (table.columns() if values else ())
    }
    column = table.column("kind") or max(found, key=lambda column: len(found[column]), default=None)
    if not values or not column or not (found[column] or table.column("kind")):
        fault = f"no column has the kinds of move that {option} names: {', '.join(sorted(values))}"
        if values and None not in given and option == "--duration":
            raise table.source.error(fault)
        if values:
            table.source.note(fault)
        return [given.get(None)] * len(table.lines), None
    cells.used["kind"] = column
    cells.kept.add(column)
    if unused := values.keys() - found[column]:
        table.source.note(f"column {column.heading!r} has no {', '.join(sorted(unused))}, which {option} names")
    return cells.read(column, lambda cell, _: values.get(key_of(str(cell)), given.get(None))), column
