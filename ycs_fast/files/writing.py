"""The public writer: JSON, CSV, TSV and xlsx."""

from __future__ import annotations

import csv
import io
import os
from datetime import datetime
from typing import Any, BinaryIO

import numpy as np

from ..atomic import Location, check_writable, replacing
from ..model.arguments import Number, shown
from ..model.instance import Instance
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.text import printable
from .documents import RESULT_KEYS, json_text
from .table import FORMULA_SIGNS, OWN_HEADING, OWN_VERSION

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")
Columns = dict[str, list[Any]]


def write(item: Instance | Schedule | Result, path: Location) -> None:
    """Write a file in the format of its suffix. It is either written whole or left as it was.

    ``.json`` holds everything, and reads back whole. ``.csv``, ``.tsv`` and ``.xlsx`` hold the work list of a
    schedule or result, crane by crane.
    """
    if not isinstance(item, Instance | Schedule | Result):
        raise TypeError(f"write takes an Instance, a Schedule or a Result and then a path, not {shown(item)}")
    suffix = checked_suffix(path, SUFFIXES[:1] if isinstance(item, Instance) else SUFFIXES)
    with replacing(path) as file:
        if suffix == ".json" or isinstance(item, Instance):
            file.write(json_text(item).encode())
        elif suffix == ".xlsx":
            _write_workbook(item, file)
        else:
            file.write(_delimited(_work_list(item), "\t" if suffix == ".tsv" else ","))


def checked_suffix(path: Location, suffixes: tuple[str, ...]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, not {shown(path)}")
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in suffixes:
        raise ValueError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    check_writable(path)
    return suffix


def _work_list(item: Schedule | Result, *, dates: bool = False) -> Columns:
    schedule = item.schedule if isinstance(item, Result) else item
    instance, clock = schedule.instance, schedule.instance.clock
    rows = schedule.order[np.argsort(schedule.crane[schedule.order], kind="stable")]

    def moment(time: Number | None) -> Any:
        if time is None or clock is None:
            return time
        return (
            clock.at(time)
            if dates and isinstance(clock.origin, datetime) and not clock.origin.tzinfo
            else clock.text(time)
        )

    columns: Columns = {"number": (rows + 1).tolist()}
    if instance.names:
        columns["name"] = [instance.names[task] for task in rows]
    columns |= {"slot": instance.slots[rows].tolist(), "crane": (schedule.crane[rows] + 1).tolist()}
    times = {"start": schedule.start, "end": schedule.end, "release": instance.release, "due": instance.due}
    for heading, values in times.items():
        if values is not None and (heading != "release" or values.any()):
            columns[heading] = list(map(moment, values[rows].tolist()))
    columns[f"duration ({clock.unit})" if clock else "duration"] = instance.durations[rows].tolist()
    return columns | {OWN_HEADING: [OWN_VERSION] * instance.tasks}


def _delimited(columns: Columns, delimiter: str) -> bytes:
    if "name" in columns:
        names = [name.strip() for name in columns["name"]]
        columns["name"] = ["'" + name if name.startswith(FORMULA_SIGNS) else name for name in names]
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows([columns, *zip(*columns.values(), strict=True)])
    text = buffer.getvalue()
    # Excel takes UTF-8 only with a byte-order mark, and other programs prefer none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _write_workbook(item: Schedule | Result, file: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, columns = Workbook(write_only=True), _work_list(item, dates=True)
    pages: dict[str, list[Any]] = {"schedule": [list(columns), *zip(*columns.values(), strict=True)]}
    if isinstance(item, Result):
        pages["summary"] = [(key, getattr(item, key)) for key in (*RESULT_KEYS, "gap", "optimal") if key != "history"]
    for title, rows in pages.items():
        page = book.create_sheet(title)
        page.freeze_panes = "A2" if title == "schedule" else None
        for i, column in enumerate(zip(*rows[:1000], strict=True), 1):
            page.column_dimensions[get_column_letter(i)].width = min(40, 3 + max(len(str(cell)) for cell in column))
        for row in rows:
            cells = [WriteOnlyCell(page, printable(value)) if isinstance(value, str) else value for value in row]
            for cell, value in zip(cells, row, strict=True):
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", value.startswith(FORMULA_SIGNS)
            page.append(cells)
    book.save(file)
