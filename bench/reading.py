"""Reading 100,000 rows with dates: CSV beside an earlier release, and xlsx beside openpyxl."""

from __future__ import annotations

import argparse
import csv
import warnings
from datetime import datetime, timedelta
from functools import partial
from io import BytesIO, StringIO
from typing import Any

import openpyxl
import xlsxwriter

import ycs_fast as ycs

from .measure import print_machine, print_table, race, release_in

HEADER = ["Container", "Bay", "Handling time (s)", "Arrival", "Deadline", "Status", "Line", "Booking"]


def rows_of(count: int) -> list[list[Any]]:
    block, began = ycs.generate(count, 64, kind="trucks"), datetime(2026, 6, 13, 8)
    columns = enumerate(zip(block.slots.tolist(), block.durations.tolist(), block.release.tolist(), strict=True))
    return [
        [f"C{i}", slot, duration, *(began + timedelta(seconds=comes + more) for more in (0, 600)), "open", "ABC", 7 * i]
        for i, (slot, duration, comes) in columns
    ]


def read_by(release: Any, data: bytes) -> dict[str, Any]:
    return release.read(BytesIO(data), cranes=64).to_dict()


def as_csv(rows: list[list[Any]], earlier: Any) -> None:
    table = []
    for layout, width in ("%Y-%m-%d %H:%M:%S", 5), ("%Y-%m-%d %H:%M:%S", 8), ("%d/%m/%Y %H:%M:%S", 8):
        texts = ([f"{cell:{layout}}" if isinstance(cell, datetime) else cell for cell in row] for row in rows)
        csv.writer(file := StringIO()).writerows(row[:width] for row in (HEADER, *texts))
        rivals = {release: partial(read_by, release, file.getvalue().encode()) for release in (ycs, earlier)}
        if rivals[ycs]() != rivals[earlier]():
            raise RuntimeError("the two releases read another instance")
        took = race(rivals, 5)
        table.append([f"{rows[0][3]:{layout}}", width - 5, f"{took[ycs]:.2f} s", f"{took[ycs] / took[earlier]:.2f}"])
    print_table("CSV", ["dates", "unread columns", "time", "over the earlier release"], table)


def as_xlsx(rows: list[list[Any]]) -> None:
    with xlsxwriter.Workbook(file := BytesIO(), {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, *rows]):
            sheet.write_row(number, 0, row[:5])
    rivals: dict[str, Any] = {
        "ours": partial(read_by, ycs, file.getvalue()),
        "openpyxl": lambda: list(openpyxl.load_workbook(file, read_only=True).worksheets[0].values),
    }
    took = race(rivals, 2)
    figures = f"{took['ours']:.1f} s", f"{took['ours'] / took['openpyxl']:.2f}"
    print_table("xlsx", ["time", "over that of openpyxl for the bare cells"], [figures])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", help="of an earlier release, built")
    earlier, rows = release_in(parser.parse_args().checkout), rows_of(100_000)
    warnings.simplefilter("ignore")
    print_machine()
    as_csv(rows, earlier)
    as_xlsx(rows)


if __name__ == "__main__":
    main()
