"""Telling the rows of tasks from totals and footers."""

from __future__ import annotations

import re
from math import isclose
from typing import Any

from .cells import Cells
from .grids import Line, Summed, Uncalculated
from .numerals import Unreadable, is_numeral
from .table import Column, Table

WORDS = (
    r"(grand |sub[ -]?)?(totals?|totaal|totale|totalt|sum|summe|suma|somme|gesamt(summe)?|итого|合计|合計|average|mean)"
)
LABEL = re.compile(rf"\W*({WORDS}|σ)\W*", re.IGNORECASE)
WITHIN_LABEL = re.compile(rf"(?<![\w-]){WORDS}(?![\w-])", re.IGNORECASE)
SUSPECT = re.compile(rf"^[#Σ∑]|{WITHIN_LABEL.pattern}", re.IGNORECASE)
PLAIN_CODE = re.compile(r"[A-Z]*\d[\w-]*")  # such as a container's number, which has no word in it
LEAST_TO_DOUBT = 3  # rows whose sum the next one is unlikely to equal by chance


def without_totals(cells: Cells) -> Cells:
    table, kept = cells.table, list[Line]()
    # The column that every task fills. In a list without durations, that is some other.
    duration = table.column("duration") or table.column("slot") or table.columns()[0]
    summed = duration == table.column("duration")
    lengths = cells.read(duration, lambda cell, _: _length(cells, cell, duration) if summed else None)
    sums = [0.0, 0.0]  # of all tasks so far, and of those since the last total
    last_with_duration = max(
        (line.number for line, cell in table.cells(duration) if cell is not None and (summed or len(line.cells) > 1)),
        default=0,
    )
    previous, left_out, suspects = table.header, list[Line](), _suspects(table, duration)
    for line, length in zip(table.lines, lengths, strict=True):
        adds_up = bool(kept) and length is not None and (isclose(length, sums[0]) or isclose(length, sums[1]))
        apart = line.number > last_with_duration and (line.number > previous.number + 1 or previous in left_out[-1:])
        if (adds_up or line.number in suspects) and (
            _is_total(table, line, duration, adds_up, kept) or _is_remark(table, line, duration, apart)
        ):
            left_out.append(line)
            sums[1] = 0
        else:
            kept.append(line)
            sums = [sums[0] + (length or 0), sums[1] + (length or 0)]
        previous = line
    if left_out:
        rows = ", ".join(str(line.number) for line in left_out[:20]) + ", ..." * (len(left_out) > 20)
        table.source.note(f"left out as a total or a remark: row {rows}")
    if not kept:
        raise table.source.error(f"has no tasks below its header in {table.place(table.header)}")
    return cells.on_lines(kept)


def _suspects(table: Table, duration: Column) -> set[int]:
    """The rows that are worth a close look even if they add up to nothing, which spares a long list most of them."""
    numbers = {line.number for line in table.lines if len(line.cells) == 1 or line.cells[0] is None}
    telling = Column(0, "", None), duration, table.column("slot"), table.column("name")
    for column in {column.index: column for column in telling if column}.values():
        texts = {cell for _, cell in table.cells(column) if isinstance(cell, str) and not cell.isdigit()}
        suspects = {text for text in texts if not PLAIN_CODE.fullmatch(text) and SUSPECT.search(text)}
        numbers.update(
            line.number
            for line, cell in table.cells(column)
            if type(cell) in (Summed, Uncalculated) or (isinstance(cell, str) and cell in suspects)
        )
    return numbers


def _length(cells: Cells, cell: Any, column: Column) -> float | None:
    try:
        return float(cells.length(cell, column).counted_in("s"))
    except Unreadable:
        return None


def is_labelled_total(line: Line) -> bool:
    return any(
        isinstance(cell, Summed) or (isinstance(cell, str) and (LABEL.fullmatch(cell) or Summed.is_sum(cell)))
        for cell in line.cells
    )


def _is_total(table: Table, line: Line, duration: Column, adds_up: bool, above: list[Line]) -> bool:
    cell, slot, name = duration.of(line), table.column("slot"), table.column("name")
    if isinstance(cell, Summed) or (isinstance(cell, Uncalculated) and Summed.is_sum(cell)):
        return True
    first = next(cell for cell in line.cells if cell is not None)
    labels: list[Any] = [first, *(column.of(line) for column in (slot, name) if column)]
    labels = [label for label in labels if isinstance(label, str) and len(label) < 60 and WITHIN_LABEL.search(label)]
    bare_label = any(LABEL.fullmatch(label) for label in labels) or first in ("Σ", "∑")
    if labels or bare_label:
        if adds_up and (bare_label or len(above) > 1):
            return True
        if not re.fullmatch(r"\S*\d\S*", str(slot.of(line))) if slot else bare_label or cell is None:
            return True
        if name and LABEL.fullmatch(str(name.of(line))):
            raise table.error(line, name, "may be a total or a task; delete the row, or rename the task")
    if not adds_up or len(above) < 2:
        return False
    # With no label, a total shows by leaving empty what all tasks fill.
    telling = [
        column for column in (slot, name, table.column("release")) if column and column.of(above[-1]) is not None
    ]
    if telling:
        return all(column.of(line) is None for column in telling)
    if line is table.lines[-1] and len(above) >= LEAST_TO_DOUBT:
        raise table.error(line, duration, "is the sum of the rows above; delete it, or give the tasks names or slots")
    return False


def _is_remark(table: Table, line: Line, duration: Column, apart: bool) -> bool:
    """Text that stands alone: marked with #, set apart below the table, or beside it."""
    filled = [i for i, cell in enumerate(line.cells) if cell is not None]
    if str(line.cells[0]).startswith("#") and not is_numeral(duration.of(line)):
        return len(filled) == 1 or line.cells[0].startswith("# ")
    used = (columns[0].index for columns in table.candidates.values() if columns)
    return len(filled) == 1 and not is_numeral(line.cells[-1]) and (apart or filled[0] not in used)
