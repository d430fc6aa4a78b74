"""A table with one row a task, as the arguments of an instance."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..model.arguments import shown
from ..model.precedence import find_cycle
from .cells import Cells, Hints, is_blank
from .grids import Grid
from .headers import TASK_FIELDS
from .numerals import plain, refuse_uncalculated
from .source import Source
from .table import Column, Table, find_table
from .timeline import read_times
from .totals import drop_totals

SEVERAL = -1  # in place of a task, for a label that several have


def task_arguments(source: Source, grids: list[Grid], hints: Hints) -> dict[str, Any]:
    table = find_table(source, grids, TASK_FIELDS, ["duration"], hints.columns)
    if "weight" not in hints.columns:
        # A container's mass is not how much its delay counts.
        table.candidates["weight"] = [column for column in table.candidates.get("weight", ()) if column.unit != "mass"]
    cells = Cells(table, hints, map(table.column, ("duration", "release", "due", "weight", "slot")))
    drop_totals(cells, table.candidates["duration"][0])
    arguments, used = read_times(cells, hints), [table.column(field) for field in TASK_FIELDS]
    if column := table.column("slot"):
        arguments["slots"] = cells.read(column, cells.whole)
    if column := table.column("weight"):
        weights = cells.read(column, cells.size, optional=True)
        arguments["weights"] = [1 if weight is None else plain(weight) for weight in weights]
    if column := table.column("name"):
        arguments["names"] = cells.read(column, name_in)
    if column := table.column("predecessors"):
        arguments["precedence"], labels = _precedence(cells, column, arguments.get("slots"))
        used.append(labels)
    table.note_ignored(used)
    return arguments


def name_in(cell: Any, column: Column | None = None) -> str:
    refuse_uncalculated(cell)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    # Exports guard leading zeros as ="007".
    return "" if cell is None else re.sub(r'^="(.*)"$', r"\1", str(cell))


class Directory:
    """Finds tasks by their labels: as written, or else whatever the letter case and the leading zeros."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.exact: dict[str, int] = {}
        self.loose: dict[str, int] = {}
        for task, label in enumerate(labels):
            for known, key in ((self.exact, label), (self.loose, self._loosened(label))):
                known[key] = SEVERAL if key in known else task

    def find(self, label: str) -> int | None:
        return self.exact.get(label, self.loose.get(self._loosened(label)))

    @staticmethod
    def _loosened(label: str) -> str:
        return label.strip().casefold().lstrip("0")


def _precedence(cells: Cells, column: Column, slots: list[int] | None) -> tuple[list[tuple[int, int]], Column | None]:
    """Predecessors are given by any column of names. Without one, they are given by slot."""
    table, faults = cells.table, []
    named: list[Column | None] = [*table.candidates.get("name", ())]
    for labels in named or [None]:
        texts = cells.read(labels, name_in) if labels else map(str, slots or range(1, len(table.lines) + 1))
        try:
            pairs = _pairs(table, column, Directory(texts), f"that {labels.heading!r}" if labels else "that slot")
        except ValueError as fault:
            faults.append(fault)
            continue
        if pairs and slots and not labels:
            table.source.note(f"the tasks have no names, so column {column.heading!r} was read as slots")
        if cycle := find_cycle(len(table.lines), np.array(pairs, dtype=np.int64).reshape(-1, 2)):
            rows = " -> ".join(str(table.lines[task].number) for task in [*cycle[:20], cycle[0]])
            raise table.error(table.lines[cycle[0]], column, f"makes a cycle of predecessors, through the rows {rows}")
        return pairs, labels
    raise faults[0]


def _pairs(table: Table, column: Column, directory: Directory, key: str) -> list[tuple[int, int]]:
    pairs = []
    for task, (line, cell) in enumerate(table.cells(column)):
        if is_blank(cell):
            continue
        listed = [name_in(each) for each in cell] if isinstance(cell, list) else _split(name_in(cell), directory)
        for label in listed:
            before = directory.find(label)
            if before is None or before == SEVERAL:
                fault = f"names {shown(label)}, but {'no task has' if before is None else 'several tasks have'} {key}"
                raise table.error(line, column, fault)
            pairs.append((before, task))
    return pairs


def _split(text: str, directory: Directory, separators: tuple[str, ...] = (";|\n", ",", "+/& ")) -> list[str]:
    """Into ever smaller parts, as long as they are not labels: a name may have a comma or a space in it."""
    if not text or directory.find(text) is not None or not separators:
        return [text] if text else []
    parts = re.split(f"[{separators[0]}]", text.strip("[]"))
    return [label for part in parts for label in _split(part.strip(), directory, separators[1:])]
