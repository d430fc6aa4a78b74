"""Tasks that a table refers to by name or slot, as in its column of predecessors."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ...model.arguments import shown
from ...model.precedence import find_cycle
from .cells import Cells, is_blank, name_in
from .numerals import without_point
from .table import Column

SEVERAL = -1  # in place of a task, for a label that several have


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
        return without_point(label.strip()).casefold().lstrip("0")


def precedence_in(cells: Cells, column: Column, slots: list[int] | None) -> list[tuple[int, int]]:
    """Predecessors are given by any column of names. Without one, they are given by slot."""
    table, faults = cells.table, []
    named: list[Column | None] = [*table.candidates.get("name", ())]
    for labels in named or [None]:
        texts = cells.read(labels, name_in) if labels else map(str, slots or range(1, len(table.lines) + 1))
        try:
            pairs = _pairs(cells, column, Directory(texts), f"that {labels.heading!r}" if labels else "that slot")
        except ValueError as fault:
            faults.append(fault)
            continue
        if pairs and slots and not labels:
            table.source.note(f"the tasks have no names, so column {column.heading!r} was read as slots")
        if cycle := find_cycle(len(table.lines), np.array(pairs, dtype=np.int64).reshape(-1, 2)):
            rows = " -> ".join(str(table.lines[task].number) for task in [*cycle[:20], cycle[0]])
            raise table.error(table.lines[cycle[0]], column, f"makes a cycle of predecessors, through the rows {rows}")
        if labels and labels != table.column("name"):
            cells.used["predecessors' names"] = labels
            cells.kept.add(labels)
        return pairs
    raise faults[0]


def _pairs(cells: Cells, column: Column, directory: Directory, key: str) -> list[tuple[int, int]]:
    table, pairs, gone = cells.table, [], []
    for task, (line, cell) in enumerate(table.cells(column)):
        if is_blank(cell):
            continue
        listed = [name_in(each) for each in cell] if isinstance(cell, list) else _split(name_in(cell), directory)
        for label in listed:
            before = directory.find(label)
            if before is None and cells.hints.is_newer:
                gone.append(label)
                continue
            if before is None or before == SEVERAL:
                fault = f"names {shown(label)}, but {'no task has' if before is None else 'several tasks have'} {key}"
                raise table.error(line, column, fault)
            pairs.append((before, task))
    if gone:
        table.source.note(f"has no row for the predecessors {shown(gone)}, so no new task waits for them")
    return pairs


def _split(text: str, directory: Directory, separators: tuple[str, ...] = (";|\n", ",", "+/& ")) -> list[str]:
    """Into ever smaller parts, as long as they are not labels: a name may have a comma or a space in it."""
    if not text or directory.find(text) is not None or not separators:
        return [text] if text else []
    parts = re.split(f"[{separators[0]}]", text.strip("[]"))
    return [label for part in parts for label in _split(part.strip(), directory, separators[1:])]
