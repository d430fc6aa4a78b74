"""A terminal's plan as JSON, as one table, as one workbook or as one page."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from typing import Any, BinaryIO

from ...model.measures import FORMS
from ...model.objective import factors_of
from ...model.result import Result
from ...model.terminal_plan import TerminalPlan
from ...model.timed import by_crane
from ...model.views.document import TERMINAL_KIND, document_of
from ...model.views.summary import crane_lines, missed_lines
from ...model.views.terminal import as_text, by_block, by_kind, terminal_lines
from ...model.views.work_list import shown_columns, with_details
from .lists import delimited, work_list
from .spreadsheet import Book, as_cells

TERMINAL_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".html")
STYLE = (
    "body{font:14px system-ui,sans-serif;margin:2em}table{border-collapse:collapse;margin:1em 0}"
    "td,th{padding:2px 10px;text-align:right;border-bottom:1px solid #ddd}summary{cursor:pointer}.missed{color:#b00}"
)


def write_terminal(plan: TerminalPlan, suffix: str, file: BinaryIO) -> None:
    if suffix == ".xlsx":
        return _write_workbook(plan, file)
    if suffix in (".json", ".html"):
        file.write((terminal_json(plan) if suffix == ".json" else _page(plan)).encode(errors="replace"))
        return
    lists = {name: work_list(result.schedule, as_text=True) for name, result in plan.results.items()}
    columns: dict[str, list[Any]] = {"planned block": [name for name, own in lists.items() for _ in own["crane"]]}
    for heading in dict.fromkeys(heading for own in lists.values() for heading in own):
        columns[heading] = [cell for own in lists.values() for cell in own.get(heading, [None] * len(own["crane"]))]
    file.write(delimited(columns, "\t" if suffix == ".tsv" else ","))


def terminal_json(plan: TerminalPlan) -> str:
    version = max(3, *(FORMS[name].version for name in factors_of(plan.objective)))
    documents = {name: document_of(own) for name, own in plan.results.items()}
    version = max(version, *(own["version"] for own in documents.values()), 0)
    document = {"format": TERMINAL_KIND, "version": version, "objective": plan.objective, "value": plan.value}
    document |= {"runtime": plan.runtime, "cranes": plan.cranes, "curves": plan.curves}
    document["failed"] = {name: str(fault) for name, fault in plan.failed.items()}
    blocks = ",\n".join(f"  {json.dumps(name)}: {json.dumps(own)}" for name, own in documents.items())
    lines = [*(f' "{key}": {json.dumps(value)}' for key, value in document.items()), f' "blocks": {{\n{blocks}\n }}']
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _write_workbook(plan: TerminalPlan, file: BinaryIO) -> None:
    book = Book(next((result.schedule.instance.clock for result in plan.results.values()), None))
    overview = book.sheet("overview", by_block(plan))
    missed = (f"Block {name}: {line}" for name, result in plan.results.items() for line in missed_lines(result))
    for row, line in enumerate([*terminal_lines(plan), *missed], len(plan.results) + 2):
        overview.write_string(row, 0, line)
    if kinds := by_kind(plan):
        book.sheet("kinds of move", kinds)
    for name, result in plan.results.items():
        book.sheet(f"Block {name}", columns := as_cells(result.schedule, work_list(result.schedule, as_text=False)))
        book.crane_sheets(result.schedule, columns, f"{name[:14]} ")
    book.save(file)


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    )
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _block(name: str, result: Result) -> str:
    schedule, parts = result.schedule, [f'<p class="missed">{escape(line)}</p>' for line in missed_lines(result)]
    rows = by_crane(schedule)
    for k, line in enumerate(crane_lines(schedule)):
        columns = with_details(shown_columns(schedule, own := rows[schedule.crane[rows] == k]), schedule, own)
        parts.append(f"<details><summary>{escape(line)}</summary>{_table(as_text(columns))}</details>")
    return f"<h2>Block {escape(name)}</h2>" + "\n".join(parts)


def _page(plan: TerminalPlan) -> str:
    title, *failures = map(escape, terminal_lines(plan))
    parts = [f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>']
    parts += [f"<h1>{title}</h1>", *(f'<p class="missed">{line}</p>' for line in failures)]
    parts += [_table(as_text(columns)) for columns in (by_block(plan), by_kind(plan)) if columns]
    return "\n".join([*parts, *(_block(name, result) for name, result in plan.results.items()), "</html>\n"])
