"""What spreadsheets and exports do to times and rows: each is read rightly, or stops with its cause, or gets a note."""

import io
from datetime import datetime, time

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from openpyxl.styles import Font

import ycs_fast as ycs
from ycs_fast.cli import main

from .test_exports import column, read

DAY = "2026-10-30"


@pytest.mark.parametrize(
    ("text", "options", "release", "due"),
    [
        (column("Arrival;AM/PM", "11:30;AM|12:15;PM|1:00;p.m."), {}, [0, 45, 90], None),
        (column("Half;Arrival;Due", "AM;11:30;12:30|PM;12:15;1:15"), {}, [0, 45], [60, 105]),
        (column("Arrival;a;Due;b", "11:30;AM;1:30;PM|9:00;AM;10:00;AM"), {}, [150, 0], [270, 60]),
        (column("Arrival;x", f"{DAY} 11:30;오전|{DAY} 01:00;오후"), {}, [0, 90], None),
        (column("Arrival;Shift", "11:30;PM|14:00;PM"), {}, [0, 150], None),
        (column("Arrival", "2026. 10. 30. 오전 11:30:00|2026. 10. 30. 오후 1:00:00"), {}, [0, 90], None),
        (column("Arrival", "2026年10月30日 上午11:30|2026年10月30日 下午1时05分"), {}, [0, 95], None),
        (column("Arrival", "午前 11:30|午後 0:10|1:00 下午"), {}, [0, 40, 90], None),
        (column("Arrival", r"/Date(1793347200000+0100)/|\/Date(1793347800000)\/"), {}, [0, 10], None),
        (column("Arrival", f"{DAY}T08:00:00.0000000+01:00|{DAY}T07:10:00.0000000Z"), {}, [0, 10], None),
        (column("Arrival", "639289440000000000|639289446000000000"), {}, [0, 10], None),
        (column("UTC arrival;DueLocal", f"{DAY} 07:00;{DAY} 08:30"), {"time_zone": "Europe/Berlin"}, [0], [30]),
        (column("Date;Arrival", "2026-12-10;23:50|13/10/2026;00:10"), {}, [0, 20], None),
        (column("Arrival", "1793347200000000000|1793347800000000000"), {}, [0, 10], None),
        (column("Arrival;Due", "11:20;12:20|12:50;1:50|1:05;2:05"), {"hours": 12}, [0, 90, 105], [60, 150, 165]),
        (column("Arrival", "11:20|12:50|06:05|09:00"), {}, [315, 405, 0, 175], None),
        (column("Arrival", "2026-12-10 23:50|13/10/2026 00:10"), {}, [0, 20], None),
        (column("Arrival;Due", "2026-12-10 23:50;13/10/2026 00:10"), {}, [0], [20]),
        (column("Arrival;Due", "2026-03-04 08:00;2026-04-04 08:00"), {}, [0], [31 * 1440]),
        (column("arrival_utc;due_cet", f"{DAY} 07:00;{DAY} 08:30"), {}, [0], [30]),
        (column("Arrival (UTC-5);Due [Asia/Tokyo]", f"{DAY} 07:00;{DAY} 21:30"), {}, [0], [30]),
        (column("Arrival (UTC);Due (UTC)", "07:00;08:30"), {}, [0], [90]),
        (column("Arrival (UTC)", f"{DAY} 07:00"), {"time_zone": "Europe/Berlin", "shift_start": "07:30"}, [30], None),
    ],
)
def test_times_are_read_rightly(text, options, release, due):
    block = read(text, **options)[0]
    assert (block.release.tolist(), due and block.due.tolist()) == (release, due)


@pytest.mark.parametrize("encoding", ["gb18030", "cp950", "cp949", "cp932"])
def test_the_half_of_the_day_tells_the_code_page(encoding):
    am, pm = {"cp949": ("오전", "오후"), "cp932": ("午前", "午後")}.get(encoding, ("上午", "下午"))
    text = column("Arrival", f"{DAY} {am} 11:30|{DAY} {pm} 1:00")
    assert read(io.BytesIO(text.encode(encoding)))[0].release.tolist() == [0, 90]


@pytest.mark.parametrize(
    ("text", "words", "settled", "release"),
    [
        (column("Arrival", "11:20|12:50|1:05|2:00"), "--hours 12", {"hours": 12}, [0, 90, 105, 160]),
        (column("Arrival", "9:00|10:00|2:30"), "--hours 12", {"hours": 12}, [0, 60, 330]),
        (column("Arrival", "2:00|1:05|12:50|11:20"), "--hours 12", {"hours": 12}, [160, 105, 90, 0]),
        (
            column("Arrival stamp", "2,0261E+13|2,0261E+13"),
            "release=Arrival stamp",
            {"ignore": "Arrival stamp"},
            [0, 0],
        ),
        (column("Arrival", f"{DAY} 11:00|{DAY} 02:00"), "--hours 24", {"hours": 24}, [540, 0]),
        (column("Arrival", "1.79335E+09|1.79335E+09"), "rounded away", {"ignore": "Arrival"}, [0, 0]),
        (column("Arrival", "20261000000000|20261000000000"), "rounded away", {"ignore": "Arrival"}, [0, 0]),
        (
            column("Arrival", "46325|46325|46325"),
            "lost its format",
            {"columns": {"release": "Arrival (min)"}},
            [46325] * 3,
        ),
        (
            column("Arrival", f"{DAY} 08:00|2025-10-30 08:10|{DAY} 08:20"),
            "row 3.*1.0 years",
            {"shift_start": f"{DAY} 08:00"},
            [0, 0, 20],
        ),
        (
            column("Arrival", "0|6000000|15000000"),
            "28.5 years",
            {"columns": {"release": "Arrival (ms)"}},
            [0, 100, 250],
        ),
        (column("Arrival", "2026-12-10 23:50|2026-10-13 00:10"), "day and month", {"date_order": "dmy"}, [0, 20]),
        (column("Arrival", "2026-01-10 23:50|2026-02-10 00:10"), "day and month", {"date_order": "ymd"}, [0, 43220]),
        (column("Arrival (UTC);Due", f"{DAY} 07:00;{DAY} 08:30"), "--time-zone", {"time_zone": "UTC"}, [0]),
        (column("Arrival (UTC);Due (local)", "07:00;08:30"), "has no date", {"time_zone": "UTC"}, [0]),
    ],
)
def test_two_readings_stop_it_until_an_option_settles_them(text, words, settled, release):
    with pytest.raises(ValueError, match=words):
        read(text)
    assert read(text, **settled)[0].release.tolist() == release


def test_cells_of_a_workbook_that_were_swapped_or_lack_their_half():
    swapped = [["Duration (min)", "Arrival"], [2, datetime(2026, 12, 10, 23, 50)], [2, "13.10.2026 00:10"]]
    block, notes = read(swapped)
    assert block.clock.origin == datetime(2026, 10, 12, 23, 50) and "2026-12-10 in sheet 'Sheet', row 2" in notes
    halves = [["Duration (min)", "Arrival", "AM/PM"], [2, time(11, 30), "AM"], [2, time(1), "PM"]]
    assert read(halves)[0].release.tolist() == [0, 90]


@pytest.mark.parametrize(
    ("heading", "cells", "skip"),
    [
        ("Status", "open|Canceled|open", "Status=canceled"),
        ("Stand", "offen|STORNIERT|offen", "Stand=storniert"),
        ("State", "planned|Completed|in progress", "State=Completed"),
        ("Cancelled", "no|yes|", "Cancelled=yes"),
    ],
)
def test_rows_that_are_over_get_a_note_and_can_be_left_out(heading, cells, skip):
    block, notes = read(column(heading, cells))
    assert block.tasks == 3 and f': row 3; to leave it out, say --skip "{skip}"'.casefold() in notes.casefold()
    block, notes = read(column(heading, cells), skip=skip)
    assert block.tasks == 2 and "cancelled or done" not in notes
    assert "cancelled or done" not in read(column("Customs status", "done|held"))[1]


def test_a_row_that_is_struck_through_gets_a_note_and_a_profile_can_leave_it_out(tmp_path):
    book, path, profile = openpyxl.Workbook(), tmp_path / "list.xlsx", tmp_path / "yard.toml"
    for row in ["Container", "Bay", "Duration"], ["A", 1, 2], ["B", 2, 2], ["C", 3, 2]:
        book.active.append(row)
    book.active["A3"].font, book.active["D4"].font = Font(strike=True), Font(strike=True)
    book.active["A2"].font = Font(strike=False, bold=True)
    book.save(path)
    assert "struck through is planned like the rest: sheet 'Sheet', row 3;" in read(path)[1]
    assert main(["inspect", str(path), "--skip", "struck", "--save-profile", str(profile)]) == 0
    assert read(path, profile=profile)[0].names == ("A", "C") and "version = 2" in profile.read_text()


def test_a_part_of_a_cell_that_is_struck_through_gets_the_note_too():
    for options in {}, {"constant_memory": True}:
        with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
            sheet = book.add_worksheet()
            for row, cells in enumerate([["Container", "Duration"], ["A", 2], ["", 2]]):
                sheet.write_row(row, 0, cells)
            sheet.write_rich_string(2, 0, book.add_format({"font_strikeout": True}), "B", " gone")
        assert "struck through is planned like the rest: sheet 'Sheet1', row 3;" in read(io.BytesIO(file.getvalue()))[1]


@pytest.mark.parametrize(
    "header",
    [
        "Container,From,,To,,Arrival,\n,Bay,Row,Bay,Row,Date,Time",
        ",From,From,To,To,Arrival,Arrival\nContainer,Bay,Row,Bay,Row,Date,Time",
        "Container,Pick-up,,Drop-off,,Arrival,\n,Bay,Row,Bay,Row,Date,Time",
        "Job list\n,Origin,,Destination,,Truck,\nContainer,Bay,Tier,Bay,Tier,Date,Arrival",
    ],
)
def test_a_header_of_two_rows(header):
    block = read(f"{header}\nA,4,1,17,2,{DAY},08:00\nB,22,3,9,1,{DAY},08:10\n", duration="2min")[0]
    assert (block.names, block.slots.tolist(), block.to_slots.tolist(), block.release.tolist()) == (
        ("A", "B"),
        [4, 22],
        [17, 9],
        [0, 10],
    )


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_every_layout_of_a_frames_json(orient):
    frame = pd.DataFrame({"container": ["A", "B"], "bay": [12, 30], "duration": [2, 3]})
    assert read(frame.to_json(orient=orient))[0] == read(frame)[0]


@pytest.mark.parametrize("aboard", ["V-SHIP-380486", "V-ESSEX-140204", "MSC ANNA 380486", "V380486", "T-HH1234"])
def test_a_position_on_a_vehicle_beside_yard_positions(aboard):
    block = read(f"From,To,Duration\nV-14-03-3,{aboard},2\n{aboard},V-22-05-4,2\n")[0]
    assert block.slots.tolist() == block.to_slots.tolist() == [14, 22]


def test_a_log_on_a_12_hour_clock_is_noticed(tmp_path):
    block = ycs.Instance([60] * 2, 1, names=["A", "B"], clock=ycs.Clock("12:00", "s"))
    text = "name,crane,start\nA,1,12:50\nB,1,01:05\n"
    with pytest.raises(ValueError, match="12-hour"):
        ycs.read_schedule(io.StringIO(text), block)
    assert ycs.read_schedule(io.StringIO(text), block, hours=12).start.tolist() == [3000, 3900]


def test_starts_that_lost_their_format_are_not_taken_for_counts():
    block = ycs.Instance([60] * 2, 1, names=["A", "B"], clock=ycs.Clock("2026-10-30 08:00", "min"))
    with pytest.raises(ValueError, match="lost its format"):
        ycs.read_schedule(io.StringIO("name,crane,start\nA,1,46325.3333333333\nB,1,46325.375\n"), block)


def test_a_total_under_an_inventory_is_no_box():
    with pytest.warns(ycs.InputWarning, match="as a total: row 4"):
        stacks = ycs.read_stacks(
            io.StringIO("Container,Bay,Row,Tier\nA,1,1,1\nB,2,1,1\nTotal,3,2,2\n"), rows=2, tiers=2
        )
    assert list(stacks.boxes) == ["A", "B"]
