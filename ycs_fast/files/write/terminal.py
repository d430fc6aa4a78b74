"""A terminal's plan as JSON, as one table, as one workbook or as one page."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from itertools import takewhile
from typing import Any, BinaryIO

from ...model.measures import FORMS
from ...model.objective import factors_of
from ...model.terminal_plan import TerminalPlan
from ...model.views.document import TERMINAL_KIND, document_of
from ...model.views.summary import missed_lines
from ...model.views.terminal import by_block, by_kind, terminal_lines
from ...model.views.work_list import PLANNED_BLOCK
from .lists import delimited, work_list
from .spreadsheet import Book, as_cells, title_of

TERMINAL_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".html")
LONGEST_LABEL = 17  # of a block, in a sheet's title


def write_terminal(plan: TerminalPlan, suffix: str, file: BinaryIO) -> None:
    if suffix == ".xlsx":
        return _write_workbook(plan, file)
    if suffix in (".json", ".html"):
        file.write((terminal_json(plan) if suffix == ".json" else _page(plan)).encode(errors="replace"))
        return
    lists = {name: work_list(result.schedule, as_text=True) for name, result in plan.results.items()}
    columns: dict[str, list[Any]] = {PLANNED_BLOCK: [name for name, own in lists.items() for _ in own["crane"]]}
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
    for name, label in _labels(list(plan.results)).items():
        schedule = plan.results[name].schedule
        columns = as_cells(schedule, work_list(schedule, as_text=False, block=name))
        book.sheet(f"Block {label}", columns, f"Block {name}")
        book.crane_sheets(schedule, columns, f"{label} ", f"Block {name}, ")
    book.save(file)


def _labels(names: list[str]) -> dict[str, str]:
    """Short, and different from each other. Of long names that begin alike, the part that differs is kept."""
    labels, starts = dict[str, str](), defaultdict[str, list[str]](list)
    for name in names:
        starts[name[:LONGEST_LABEL].casefold()].append(name)
    for alike in starts.values():
        shared = takewhile(lambda letters: len(letters) > len(set(letters)) == 1, zip(*alike, strict=False))
        common = "".join(letters[0] for letters in shared)
        cut = max(len(re.sub(r"[^\W_]*$", "", common)), len(common) - LONGEST_LABEL // 2)
        labels |= {name: name if len(name) <= LONGEST_LABEL else ("…" * bool(cut) + name[cut:]) for name in alike}
    short = {name: title_of(labels[name], LONGEST_LABEL) for name in names}
    counts = Counter(label.casefold() for label in short.values())
    return {
        name: label if counts[label.casefold()] == 1 else title_of(f"#{number} {label}", LONGEST_LABEL)
        for number, (name, label) in enumerate(short.items(), 1)
    }


def _page(plan: TerminalPlan) -> str:
    from ...plots.terminal_page import terminal_page  # the plots import this package

    return terminal_page(plan)
