"""The public writer: JSON, CSV, TSV and xlsx."""

from __future__ import annotations

import csv
import io
import json
import os

from ...atomic import Location, check_writable, replacing
from ...model.arguments import shown
from ...model.clock import SECONDS_IN
from ...model.instance import YARD_ARGUMENTS, Instance
from ...model.result import Result
from ...model.schedule import Schedule
from ...model.text import time_text, to_the_second
from ...model.timed import by_crane
from ...model.views.document import json_text, stands_of
from ...model.views.solved import schedule_in
from ...model.views.work_list import LENGTHS, MOMENTS, Columns, converted, own_columns, with_details
from ..layout import FORMULA_SIGNS, OWN_HEADING, STANDS_HEADING
from .spreadsheet import write_workbook

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")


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
            write_workbook(item, _work_list(schedule_in(item), as_text=False), file)
        else:
            file.write(_delimited(_work_list(schedule_in(item), as_text=True), "\t" if suffix == ".tsv" else ","))


def checked_suffix(path: Location, suffixes: tuple[str, ...]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, not {shown(path)}")
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in suffixes:
        raise ValueError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    check_writable(path)
    return suffix


def _work_list(schedule: Schedule, *, as_text: bool) -> Columns:
    instance, clock, rows = schedule.instance, schedule.instance.clock, by_crane(schedule)
    columns = {"number": (rows + 1).tolist()} | converted(own_columns(schedule, rows), ["crane"], lambda k: k + 1)
    lengths = {heading: columns.pop(heading) for heading in LENGTHS if heading in columns}
    if instance.crane_names:
        columns["crane name"] = [instance.crane_names[k - 1] for k in columns["crane"]]
    if clock and as_text:
        # People read times to the second, but the schedule must read back as it is.
        if any(abs(to_the_second(clock, start) - start) * SECONDS_IN[clock.unit] > 1e-6 for start in columns["start"]):
            columns["exact start"] = list(map(clock.text, columns["start"]))
        columns = converted(columns, MOMENTS, lambda when: time_text(instance, when))
    digits = {"s": 0, "min": 2, "h": 4}[clock.unit] if clock else 9
    lengths = converted(lengths, LENGTHS[1:], lambda length: round(length, digits or None))
    columns |= {f"{heading} ({clock.unit})" if clock else heading: values for heading, values in lengths.items()}
    is_new = (
        instance.details
        or "exact start" in columns
        or any(getattr(instance, name) is not None for name in YARD_ARGUMENTS)
    )
    columns = with_details(columns | {OWN_HEADING: []}, schedule, rows)
    del columns[OWN_HEADING]
    if schedule.stands is not None:
        columns[STANDS_HEADING] = [
            json.dumps({"clock": clock and clock.to_dict(), "stands": stands_of(schedule)})
        ] * instance.tasks
    return columns | {
        OWN_HEADING: [3 if columns.keys() & {"deadline", STANDS_HEADING} else 2 if is_new else 1] * instance.tasks
    }


def _delimited(columns: Columns, delimiter: str) -> bytes:
    def guarded(cell: object) -> object:
        return "'" * (cell := cell.strip()).startswith(FORMULA_SIGNS) + cell if isinstance(cell, str) else cell

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        map(guarded, row) for row in (columns, *zip(*columns.values(), strict=True))
    )
    text = buffer.getvalue()
    # Excel takes UTF-8 only with a byte-order mark, and other programs prefer none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
