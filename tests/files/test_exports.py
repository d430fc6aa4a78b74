"""Lists in the shapes that terminal systems export. exports/cases.json has the right reading of each."""

import io
import json
import warnings
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import ycs_fast as ycs
from ycs_fast.cli import main
from ycs_fast.model.clock import SECONDS_IN

FOLDER = Path(__file__).with_name("exports")
# Of those that may be:
REFUSED = {
    "unknown_position.csv",
    "stale_formulas.xlsx",
    "day_fractions.csv",
    "placeholder_arrival.csv",
    "whole_tonnes.csv",
    "web_export.xls",
    "twelve_hours.csv",
    "unread_destination.csv",
}


@pytest.mark.parametrize("case", json.loads((FOLDER / "cases.json").read_text()), ids=lambda case: case["file"])
def test_each_export(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    status = main(["solve", str(FOLDER / case["file"]), "--cranes", "2", "--json", *case["options"]])
    (out, err), right = capsys.readouterr(), case["right"]
    document = json.loads(out)
    if "error" in right or case["file"] in REFUSED:
        assert status == 2
        assert (all if "error" in right else any)(
            word in document["error"] for word in right.get("error") or right["or_error"]
        )
        return
    block = ycs.Instance(**document["instance"])
    unit, first = (
        SECONDS_IN[block.clock.unit] if block.clock else 1 if "s" in case["options"] else 60,
        block.release.min(),
    )
    found = {
        "slots": block.slots,
        "to_slots": block.slots if block.to_slots is None else block.to_slots,
        "weights": block.weights,
        "durations": unit * block.durations,
        "travel_time": unit * block.travel_time,
        "value_seconds": unit * document["value"],
        "arrive": unit * (block.release - first),
        "due": None if block.due is None else unit * (block.due - first),
    }
    for key in right.keys() & found.keys():
        assert np.allclose(found[key], right[key]) if found[key] is not None else not any(right[key]), key
    assert unit * max(task["end"] for task in document["tasks"]) <= right.get("all_done_within", np.inf)
    assert right.get("note", "") in err


def read(content, **options):
    """The instance, and its notes as one text."""
    if isinstance(content, list):
        book, content_rows, content = openpyxl.Workbook(), content, io.BytesIO()
        for row in content_rows:
            book.active.append(row)
        book.save(content)
        content.seek(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ycs.InputWarning)
        block = ycs.read(io.StringIO(content) if isinstance(content, str) else content, **{"cranes": 2} | options)
    return block, "\n".join(str(warning.message) for warning in caught)


def column(heading, cells, others="bay;duration (min)"):
    return f"{others};{heading}\n" + "".join(f"{'3;2' if 'bay' in others else 2};{cell}\n" for cell in cells.split("|"))


@pytest.mark.parametrize(
    ("cells", "minutes", "options"),
    [
        ("2355|0005", [0, 10], {}),
        ("075500|080030", [0, 5.5], {}),
        ("755|800|807|812|831|845|902|915", [0, 5, 12, 17, 36, 50, 67, 80], {}),
        ("755|810", [0, 15], {"columns": {"release": "arrival (hhmm)"}}),
        ("755|810", [755, 810], {"time_unit": "min"}),
        ("0|130|245", [0, 130, 245], {}),
        ("202610302355|202610310005", [0, 10], {}),
        ("2610302355|2610310005", [0, 10], {}),
        ("20261030T235500Z|20261031T000500Z", [0, 10], {}),
        ("1793346900000|1793346930000", [0, 0.5], {}),
        ("30-Oct-26 23:58|31-Oct-26 00:04", [0, 6], {}),
        ("26/10/30 23:58|26/10/31 00:04", [0, 6], {}),
        ("26/10/11 23:58|26/10/12 00:04", [0, 6], {"date_order": "ymd"}),
        ("Fri, 30 Oct 2026 23:58:00 GMT|October 31st, 2026 1:04 AM +0100", [0, 6], {}),
        ("2026-10-30 08:00 GMT-5|2026-10-30 14:10 CET", [0, 10], {}),
        ("2026-10-30T08:00-09:00|2026-10-30T08:10-09:00", [0, 10], {}),
        ("2026-10-30 23:50|2026-10-30 24:00", [0, 10], {}),
        ("2026-03-29 01:50|2026-03-29 03:10", [0, 20], {"time_zone": "Europe/Berlin"}),
        ("2026-10-25 01:50|2026-10-25 03:10", [0, 140], {"time_zone": "Europe/Berlin"}),
        ("23:55|00:10", [0, 10], {"shift_start": "00:00"}),
        ("2026-10-30 07:55|2026-10-30 08:10", [0, 10], {"shift_start": "0800"}),
        ("2026-10-31 01:00|2026-10-31 01:10", [180, 190], {"shift_start": "22:00"}),
    ],
)
def test_arrivals(cells, minutes, options):
    assert read(column("arrival", cells), **options)[0].release.tolist() == minutes


@pytest.mark.parametrize(
    "cells",
    [
        "23:00 – 00:00|23:30 to 01:00",
        "2300-2400|2330-0100",
        "2026-10-30 23:00-00:00|2026-10-30 23:30 - 2026-10-31 01:00",
    ],
)
def test_windows(cells):
    block = read(column("Appointment", cells))[0]
    assert (block.release.tolist(), block.due.tolist()) == ([0, 30], [60, 120])


@pytest.mark.parametrize(
    ("cells", "slots", "options"),
    [
        ("230402|070101", [23, 7], {}),
        ("250102|70102", [25, 7], {}),
        ("23.04.2|7.01.1", [23, 7], {}),
        ("A1 23 C 2|a1 07 B 1", [23, 7], {}),
        ("Bay 23|Bay 7", [23, 7], {}),
        ("A1-230402|A1-070101", [23, 7], {}),
        ("A1-23-04-2|B2-09-01-1|A1-07-01-3", [23, 7], {"block": "a1"}),
        ("04-23|01-07", [23, 7], {"position_format": "row-bay"}),
        ("1A23C2|1A07B1", [23, 7], {"position_format": "AABBRT"}),
        ("125000|87500", [125000, 87500], {"position_format": "bay"}),
    ],
)
def test_positions(cells, slots, options):
    assert read(column("Position", cells, "duration"), **options)[0].slots.tolist() == slots


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (column("arrival", "755|810"), "'755' may be a clock time or a plain number.*--column"),
        (column("arrival", "2026-10-30 08:00 EST"), "is no date and time"),
        (column("arrival", "Oct 30 08:00"), "is not a number"),
        (column("arrival", "2026-10-30 08:00-09:00"), "may be a window"),
        (column("arrival", "2026-10-30 08:00|2026-10-30 08:00Z"), "--time-zone"),
        (column("Position", "04-23|01-07", "duration"), "--position-format"),
        (column("Position", "125000|87500", "duration"), "--position-format"),
        (column("Position", "A1-23-04-2|B2-09-01-1", "duration"), "'A1', 'B2'.*--block"),
        (column("Travée", "23|23|7", "duration"), '--column "slot=Travée"'),
        (column("Ref", "A1-23-04-2|A1-07-01-3", "duration"), '--column "slot=Ref"'),
        (column("Weight", "24.5|3.9"), "mass in tonnes or a priority"),
        ("bay,arrival\n3,08:00\n", "--duration"),
        ("bay,Time\n3,08:00:00\n4,08:10:00\n", "--duration"),
        ([["bay", "duration"], [3, time(2, 30)]], "minutes and seconds.*mm:ss"),
        ([["bay", "duration (min)", "arrival"], [3, 2, "#N/A"]], "'#N/A' is not a number"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


@pytest.mark.parametrize("cells", ["24.5 t|3.9 t", "24,500|3,900", "24.500|3.900", "24\xa0500|3\xa0900", "54000|8600"])
def test_masses_are_no_priorities(cells):
    block, notes = read(column("Weight", cells))
    assert (block.weights.tolist(), "masses" in notes, block.details["Weight"]) == (
        [1, 1],
        True,
        tuple(cells.split("|")),
    )


def test_an_hour_that_the_clocks_skip_or_repeat():
    with pytest.raises(ValueError, match="comes twice in Europe/Berlin"):
        read(column("arrival", "2026-10-25 02:30"), time_zone="Europe/Berlin")
    assert "--time-zone" in read(column("arrival", "2026-10-25 01:50|2026-10-25 03:10"))[1]
    clock = read(column("arrival", "2026-10-25 01:50"), time_zone="Europe/Berlin")[0].clock
    assert clock.text(80) == "2026-10-25 02:10:00+01:00"


def test_durations_by_kind_of_move():
    content = "Unit Nbr,Bay,Move\nA,3,LOAD\nB,4,Discharge\nC,5,shift\n\nTotal: 3 moves\n"
    block = read(
        content, duration={"load": "3min", "discharge": timedelta(seconds=90), None: "1min 15s"}, time_unit="s"
    )[0]
    assert block.durations.tolist() == [180, 90, 75]
    with pytest.raises(ValueError, match="'shift' has no duration"):
        read(content, duration={"load": "3min", "discharge": "2min"})


def test_a_date_column_serves_both_times_and_a_choice_gets_a_note():
    block, notes = read(
        "bay,duration (min),Date,Gate In,ETA,Deadline\n3,2,30.10.2026,23:50,23:00,00:20\n4,2,31.10.2026,00:05,00:00,\n"
    )
    assert (block.release.tolist(), block.due.tolist()) == ([0, 15], [30, None])
    assert "took column 'Gate In' as the release, and not 'ETA'" in notes


def test_a_move_without_its_first_position_gets_a_note():
    block, notes = read("From Bay,To Bay,duration\n3,9,2\n,5,2\n")
    assert (block.slots.tolist(), "row 3: with no position in column 'From Bay'" in notes) == ([3, 5], True)


def test_moves_allowed_cranes_and_times_of_the_cranes():
    content = "From,To,duration (min),Allowed cranes,arrival\n"
    content += "3,9,2,1,08:00\nTRUCK,5,2,Land,08:05\n7,,2,1-2,08:06\n8,2,2,any,08:07\n"
    cranes = {
        "crane_names": ["Sea", "Land"],
        "travel_time": "3s",
        "crane_ready": ["07:50", "5min"],
        "breaks": [(1, "12:00", "12:30", 4)],
    }
    block = read(content, **cranes)[0]
    assert (block.slots.tolist(), block.to_slots.tolist()) == ([3, 5, 7, 8], [9, 5, 7, 2])
    assert (block.allowed_cranes, block.breaks) == (((0,), (1,), (0, 1), None), ((1, 240, 270, 4),))
    assert (block.travel_time, block.crane_ready.tolist()) == (0.05, [0, 5])


def test_a_workbook_tells_a_due_date_from_a_due_time_at_midnight():
    rows = [
        ["bay", "duration (h)", "arrival", "due"],
        *([3, 1, datetime(2026, 10, 30, 8), due] for due in (date(2026, 10, 31), datetime(2026, 10, 31))),
    ]
    assert read(rows)[0].due.tolist() == [40, 16]


def test_formulas_count_once_they_have_values():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["duration", "arrival"])
        for row, values in enumerate([(3, 0), (6, 5)], 1):
            for i, value in enumerate(values):
                page.write_formula(row, i, "=Z1", None, value)
    block = read(io.BytesIO(content.getvalue()))[0]
    assert (block.durations.tolist(), block.release.tolist()) == ([3, 6], [0, 5])


def test_a_value_in_the_far_corner_of_a_sheet_is_refused_before_it_fills_the_memory():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        page = book.add_worksheet()
        page.write("A1", "duration")
        page.write("XFD1048576", 1)
    with pytest.raises(ValueError, match="very far to the right"):
        read(io.BytesIO(content.getvalue()))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, lambda data: pd.DataFrame(data).set_index("Container")])
def test_a_data_frame_reads_as_its_file_would(make):
    first = datetime(2026, 10, 30, 8)
    data = {
        "Container": ["A", None],
        "Bay": [3, 9],
        "Duration": [timedelta(seconds=90), timedelta(seconds=45)],
        "Gate In": [first, first + timedelta(minutes=5)],
        "Due": [None, datetime(2026, 10, 30)],
        "Line": ["x", "y"],
    }
    block, notes = read(make(data))
    assert (
        block
        == read(
            "Container,Bay,Duration (s),Gate In,Due\nA,3,90,2026-10-30 08:00,\n,9,45,2026-10-30 08:05,2026-10-30\n"
        )[0]
    )
    assert "ignored the column 'Line'" in notes
