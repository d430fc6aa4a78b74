"""A work list as an xlsx workbook: the whole of it, a sheet to print for each crane, and a summary."""

from __future__ import annotations

import io
import re
from datetime import datetime, time, timedelta
from typing import Any, BinaryIO

from ...model.arguments import Number
from ...model.clock import ANY_DAY, Clock
from ...model.instance import crane_name
from ...model.objective import objective_text
from ...model.result import Result
from ...model.schedule import Schedule
from ...model.text import printable
from ...model.views.solved import RESULT_KEYS, schedule_in
from ...model.views.summary import crane_lines, headlines, missed_lines
from ...model.views.work_list import MOMENTS, SETUP_KIND, Columns, converted
from ..layout import FORMULA_SIGNS, OWN_HEADING, STANDS_HEADING

A4, LONGEST_TITLE = 9, 31
PLAIN_NUMBER = re.compile(r"(-?(0|[1-9]\d{0,10})(\.\d{1,4})?)?")  # leading zeros would be lost
MOST_DIGITS = 10**15  # a spreadsheet rounds any longer number
NOT_PRINTED = ("number", "crane", "crane name", "exact start", SETUP_KIND, OWN_HEADING, STANDS_HEADING)


class Book:
    """A workbook that is packed in memory and written by us, so that a full disk raises the usual error."""

    def __init__(self, clock: Clock | None) -> None:
        import xlsxwriter

        self.packed, self.clock, self.titles = io.BytesIO(), clock, {"summary", "history"}
        self.book = book = xlsxwriter.Workbook(self.packed, {"in_memory": True})
        dated = clock is not None and isinstance(clock.origin, datetime)
        self.styles = {
            "heading": book.add_format({"bold": True, "bottom": 1, "align": "left"}),
            "moment": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss" if dated else "hh:mm:ss", "align": "left"}),
            "length": book.add_format({"num_format": "0" if clock and clock.unit == "s" else "0.0#", "align": "left"}),
            "quoted": book.add_format({"quote_prefix": True}),
            "number": book.add_format({"align": "left"}),
        }

    def sheet(self, title: str, columns: Columns, header: str = "", number: int = 2) -> Any:
        """No other sheet may have its title; `number` is the first that is tried to tell it apart."""
        title, stem = title_of(title, LONGEST_TITLE), title_of(title, LONGEST_TITLE - 6)
        while title.casefold() in self.titles:
            title, number = f"{stem} ({number})", number + 1
        self.titles.add(title.casefold())
        _fill(page := self.book.add_worksheet(title), columns, self.styles, self.clock)
        if header:
            page.set_header(
                "&L"
                + printable(header)
                .encode("utf-16-le", "replace")[:240]
                .decode("utf-16-le", "ignore")
                .replace("&", "&&")
                + "&R&P / &N"
            )
        return page

    def crane_sheets(self, schedule: Schedule, columns: Columns, prefix: str = "", block: str = "") -> None:
        """`prefix` goes before each title, and `block` before each printed header."""
        printed = [heading for heading in columns if heading not in NOT_PRINTED]
        for k, line in enumerate(crane_lines(schedule)):
            rows = [i for i, crane in enumerate(columns["crane"]) if crane == k + 1]
            own = {heading: [columns[heading][i] for i in rows] for heading in printed}
            page = self.sheet(f"{prefix}Crane {crane_name(schedule.instance, k)}", own, block + line, k + 1)
            if block and not rows:
                page.write_string(2, 0, printable(block + line))

    def save(self, file: BinaryIO) -> None:
        self.book.close()
        file.write(self.packed.getbuffer())


def title_of(text: str, most: int) -> str:
    """Without the signs that a sheet's title may not have, and in at most so many units of UTF-16."""
    plain = re.sub(r"[][:*?/\\']", " ", printable(text)).encode("utf-16-le", "replace")[: 2 * most]
    return plain.decode("utf-16-le", "ignore").strip() or "sheet"


def as_cells(schedule: Schedule, columns: Columns) -> Columns:
    """Times as a spreadsheet keeps them; and the user's columns of plain numbers as numbers."""
    clock, own = schedule.instance.clock, {heading.casefold() for heading in schedule.instance.details or ()}
    for heading, cells in columns.items():
        if heading.casefold().removesuffix(" (listed)") in own and all(
            isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell) for cell in cells
        ):
            columns = columns | {
                heading: [float(cell) if "." in cell else int(cell) if cell else None for cell in cells]
            }
    return converted(columns, MOMENTS, lambda when: _cell_for(clock, when)) if clock else columns


def write_workbook(item: Schedule | Result, columns: Columns, file: BinaryIO) -> None:
    schedule = schedule_in(item)
    book, columns = Book(schedule.instance.clock), as_cells(schedule, columns)
    book.sheet("schedule", columns)
    book.crane_sheets(schedule, columns)
    page, styles = book.book.add_worksheet("summary"), book.styles
    facts = (
        {key: getattr(item, key) for key in (*RESULT_KEYS, "gap", "optimal") if key != "history"}
        if isinstance(item, Result)
        else {}
    )
    facts |= {"objective": objective_text(facts["objective"])} if facts else {}
    lines = [*headlines(item), *missed_lines(item), *crane_lines(schedule)]
    page.set_column(0, 1, 22)
    for row, cells in enumerate([*((line,) for line in lines), (), *facts.items()]):
        for i, cell in enumerate(cells):
            _write(page, row, i, cell, styles, styles["number"])
    book.save(file)


def _cell_for(clock: Clock, when: Number) -> datetime | float | str:
    """Text where a cell's date would not tell the moment: in the hour that a change of the clocks repeats."""
    moment = clock.at(when)
    if not isinstance(clock.origin, datetime):
        days = (moment.replace(tzinfo=None) - datetime.combine(ANY_DAY, time())) / timedelta(days=1)
        return days if 0 <= days < 59 else clock.text(when)
    is_clear = moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset() and moment.year > 1900
    return moment.replace(tzinfo=None) if is_clear else clock.text(when)


def _fill(page: Any, columns: Columns, styles: dict[str, Any], clock: Clock | None) -> None:
    for i, (heading, cells) in enumerate(columns.items()):
        is_moment = clock is not None and heading in MOMENTS
        style = styles[
            "moment" if is_moment else "length" if heading.startswith(("wait", "lateness", "overrun")) else "number"
        ]
        widest = max(
            (
                8 if is_moment and isinstance(cell, float) else min(len(str(cell)), 19 if is_moment else 40)
                for cell in cells[:1000]
                if not isinstance(cell, float) or is_moment
            ),
            default=8,
        )
        page.set_column(i, i, 2 + max(len(heading), widest))
        page.write_string(0, i, printable(heading), styles["heading"])
        for row, cell in enumerate(cells, 1):
            _write(page, row, i, cell, styles, style)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.set_landscape()
    page.set_paper(A4)
    page.fit_to_pages(1, 0)
    page.hide_gridlines(0)


def _write(page: Any, row: int, column: int, cell: Any, styles: dict[str, Any], style: Any) -> None:
    if isinstance(cell, str) or (type(cell) is int and abs(cell) >= MOST_DIGITS):
        if text := printable(str(cell)):
            page.write_string(row, column, text, styles["quoted"] if text.startswith(FORMULA_SIGNS) else None)
    elif cell is not None:
        page.write(row, column, cell, style)
