"""A work list as the columns of a file, and as delimited text."""

from __future__ import annotations

import csv
import io
import json

from ...model.clock import SECONDS_IN
from ...model.instance import YARD_ARGUMENTS
from ...model.schedule import Schedule
from ...model.text import time_text, to_the_second
from ...model.timed import by_crane
from ...model.views.document import has_real_cranes, stands_of
from ...model.views.work_list import (
    LENGTHS,
    MOMENTS,
    PLANNED_BLOCK,
    SETUP_KIND,
    Columns,
    converted,
    own_columns,
    with_details,
)
from ..layout import FORMULA_SIGNS, OWN_HEADING, STANDS_HEADING


def work_list(schedule: Schedule, *, as_text: bool, block: str | None = None) -> Columns:
    instance, clock, rows = schedule.instance, schedule.instance.clock, by_crane(schedule)
    columns = {"number": (rows + 1).tolist()} | converted(own_columns(schedule, rows), ["crane"], lambda k: k + 1)
    lengths = {heading: columns.pop(heading) for heading in LENGTHS if heading in columns}
    if instance.crane_names:
        columns["crane name"] = [instance.crane_names[k - 1] for k in columns["crane"]]
    if schedule.lifts and instance.setup_kinds is not None:
        columns[SETUP_KIND] = instance.setup_kinds[rows].tolist()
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
    columns |= {} if block is None else {PLANNED_BLOCK: [block] * instance.tasks}
    if schedule.stands is not None:
        columns[STANDS_HEADING] = [
            json.dumps({"clock": clock and clock.to_dict(), "stands": stands_of(schedule)})
        ] * instance.tasks
    version = 3 if columns.keys() & {"deadline", STANDS_HEADING} else 2 if is_new else 1
    return columns | {OWN_HEADING: [4 if has_real_cranes(instance) or schedule.lifts else version] * instance.tasks}


def delimited(columns: Columns, delimiter: str) -> bytes:
    def guarded(cell: object) -> object:
        return "'" * (cell := cell.strip()).startswith(FORMULA_SIGNS) + cell if isinstance(cell, str) else cell

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        map(guarded, row) for row in (columns, *zip(*columns.values(), strict=True))
    )
    text = buffer.getvalue()
    # Excel takes UTF-8 only with a byte-order mark, and other programs prefer none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
