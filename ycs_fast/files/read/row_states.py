"""Rows that may be no work any more: struck through, cancelled or done. They are left out only if the user says so."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from .cells import Cells, is_flag
from .grids import Line
from .headers import key_of, words_of
from .table import Column, Table

STRUCK = "struck"
OVER = re.compile(
    r"((job|task|move|appointment|appt|visit|is) )?"
    r"(cancel+(ed)?( by \w+)?|cancellation|cxl|canx|cnx|void(ed)?|deleted|withdrawn|rejected|aborted|expired|missed"
    r"|no ?show|done|completed?|finished|closed|served|executed|delivered|departed|checked out|gated out"
    r"|storniert|storno|abgesagt|erledigt|annulee?|terminee?|cancelad[oa]|anulad[oa]|completad[oa]|geannuleerd"
    r"|已?取消|已?完成|취소|완료|完了)"
)
NOT_OF_THE_TASK = re.compile(r"customs|inspect|payment|invoice|vgm|doc|hold|clean|repair|weigh|seal")
NO = {"no", "n", "false", "0", "nein"}
MOST_STATES, MOST_NAMED, SAMPLE = 50, 10, 1000


def without_skipped(table: Table, skip: Sequence[str]) -> Table:
    """Each entry is HEADING=VALUE, or the word struck."""
    columns, numbers = {key_of(column.heading): column for column in table.columns()} if skip else {}, set[int]()
    for entry in skip:
        heading, sign, value = entry.partition("=")
        if not sign and entry != STRUCK:
            raise ValueError(f"skip must be HEADING=VALUE or the word {STRUCK}, not {entry!r}")
        if sign and key_of(heading) not in columns:
            raise table.source.error(f"{table.place(table.header)} has no column {heading!r} (--skip)")
        cells = table.cells(columns[key_of(heading)]) if sign else ()
        numbers.update(line.number for line, cell in cells if key_of(str(cell or "")) == key_of(value))
        numbers.update(() if sign else table.grid.struck)
    if not (skipped := [line for line in table.lines if line.number in numbers] if numbers else []):
        return table
    table.source.note(f"left out as asked (--skip): {_rows(table, skipped)}")
    return replace(table, lines=[line for line in table.lines if line.number not in numbers])


def note_rows_that_are_over(cells: Cells) -> None:
    table = cells.table
    if struck := [line for line in table.lines if line.number in table.grid.struck] if table.grid.struck else []:
        table.source.note(
            f"what is struck through is planned like the rest: {_rows(table, struck)}; "
            f"to leave it out, say --skip {STRUCK}"
        )
    for column in cells.unclaimed():
        if states := _states_in(table, column):
            lines = [line for line, cell in table.cells(column) if str(cell) in states]
            options = " ".join(f'--skip "{column.heading}={state}"' for state in sorted(states)[:MOST_NAMED])
            table.source.note(
                f"what column {column.heading!r} calls cancelled or done is planned like the rest: "
                f"{_rows(table, lines)}; to leave it out, say {options}"
            )


def _states_in(table: Table, column: Column) -> set[str]:
    """The texts which say that a task is over."""
    heading = words_of(column.heading)
    if NOT_OF_THE_TASK.search(heading) or len({str(column.of(line)) for line in table.lines[:SAMPLE]}) > MOST_STATES:
        return set()
    texts = {str(cell) for _, cell in table.cells(column) if cell is not None}
    if OVER.fullmatch(heading) and all(map(is_flag, texts)):
        return {text for text in texts if text.casefold() not in NO}
    return {text for text in texts if OVER.fullmatch(words_of(text))}


def _rows(table: Table, lines: list[Line]) -> str:
    more = f" and {len(lines) - MOST_NAMED:,} more" * (len(lines) > MOST_NAMED)
    return ", ".join([table.place(lines[0]), *(f"row {line.number}" for line in lines[1:MOST_NAMED])]) + more
