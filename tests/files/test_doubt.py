"""What is in doubt is an error that names the option which settles it; and a profile keeps what was settled."""

import io
import json
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import pytz
import xlsxwriter

import ycs_fast as ycs
from ycs_fast.cli import main

from .test_exports import column, read


@pytest.mark.parametrize(
    ("text", "words", "settled"),
    [
        (column("Einfahrt", "08:10|09:30"), '--ignore "Einfahrt"', {"ignore": "Einfahrt"}),
        (column("Zeit", "0800|0915"), "release=Zeit", {"ignore": "Zeit"}),
        (column("Gate time", "00:10|00:45"), "release=Gate time", {"ignore": "Gate time"}),
        ("from bay,to bay,duration\n3,9,2\n4,T12,2\n", "fits no pattern", {"blank": "T12"}),
        ("from bay,to bay,duration\n3,9,2\n4,380406,2\n", "fits no pattern", {"blank": "380406"}),
        (column("Stamp", "30 Okt 2026 08:10|30 Okt 2026 09:30"), "release=Stamp", {"columns": {"release": ""}}),
        (column("arrival", "7.55|8.05|8.30"), "clock time", {"columns": {"release": "arrival (hhmm)"}}),
        (column("arrival", "2026-10-30 08:00|2099-12-31 00:00"), "--blank 2099-12-31", {"blank": "2099-12-31"}),
        ("from bay,to bay,duration\n3,9,2\n4,Shed 12,2\n", "fits no pattern", {"blank": ["Shed 12"]}),
        ("from,to,duration\n030301,220682,2\n", "fits no pattern", {"blank": "220682"}),
        ("from,to,duration\nB1-23-04-2,380406,2\n", "fits no pattern", {"position_format": "block-bay-row-tier"}),
    ],
)
def test_doubt_stops_the_reading_until_it_is_settled(text, words, settled):
    with pytest.raises(ValueError, match=words):
        read(text)
    assert read(text, **settled)[0].slots[0] in (3, 23)


def test_no_time_hides_in_a_nested_object():
    trucks = [
        {"container": {"id": "A", "visit": {"gate": f"2026-01-01T0{hour}:00"}}, "duration": 60} for hour in (8, 9)
    ]
    with pytest.raises(ValueError, match="release=container visit gate"):
        read(json.dumps(trucks))
    block = read(json.dumps(trucks), columns={"release": "container visit gate"}, time_unit="s")[0]
    assert (block.release.tolist(), list(block.names)) == ([0, 3600], ["A", "A"])


def test_a_row_without_a_block_is_not_dropped():
    with pytest.raises(ValueError, match="row 3.*names no block"):
        read("block,bay,duration\nK,1,2\n,2,2\nL,3,2\n", block="K")


@pytest.mark.parametrize(
    ("text", "options", "release", "due"),
    [
        (column("Last updated", "2026-10-30 08:10|2026-10-30 09:30"), {}, [0, 0], None),
        (column("Appt Start;Appt End", "08:00;09:00|08:30;09:30"), {}, [0, 30], [60, 90]),
        (column("Earliest;Latest", "08:00;09:00|08:30;09:30"), {}, [0, 30], [60, 90]),
        (column("Appointment", "11-12 pm|12:30-1:00 PM|1-2pm"), {}, [0, 90, 120], [60, 120, 180]),
        (
            column("arrival;A;B", "08:00;09:00;|08:00;10:00;09:30|08:00;;11:00"),
            {"columns": {"due": ["A", "B"]}},
            [0] * 3,
            [60, 90, 180],
        ),
        (column("Appointment", "11:00 AM - 12:00|1:00 PM - 2:00"), {}, [0, 120], [60, 180]),
        ("Here it is:\n```\n| duration | release |\n|---|---|\n| 2 | 5 |\n```\nThanks\n", {}, [5], None),
        ("```csv\nbay,duration,release\n1,2,5\n```\n", {}, [5], None),
    ],
)
def test_times_are_read_rightly(text, options, release, due):
    block = read(text, **options)[0]
    assert (block.release.tolist(), None if block.due is None else block.due.tolist()) == (release, due)


@pytest.mark.parametrize("options", [{"travel_time": "4s,6s"}, {"duration": "2min,3min"}, {"duration": "2min 3min"}])
def test_two_lengths_are_not_one(options):
    with pytest.raises(ValueError, match="must be a length of time"):
        read("bay,duration (s)\n1,2\n", **options)


def test_durations_by_kind_hold_when_none_of_those_kinds_is_left():
    assert read("bay,what\n1,truck\n", duration={"load": "3min", None: "2min"})[0].durations.tolist() == [2]


def test_zones_of_pytz_are_right_in_summer_and_across_a_change():
    berlin = pytz.timezone("Europe/Berlin")
    block = read(column("arrival", "2026-07-01 08:00"), time_zone=berlin)[0]
    assert block.clock.origin.utcoffset() == timedelta(hours=2)
    clock = ycs.Clock(berlin.localize(datetime(2026, 10, 25, 1)), "h")
    assert (clock.origin.tzinfo, clock.at(4).hour) == (ZoneInfo("Europe/Berlin"), 4)
    assert ycs.Clock("2026-01-01T00:00Z", "s").origin.utcoffset() == timedelta(0)


def workbook(rows, formats, **options):
    book = xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True} | options)
    sheet, styles = book.add_worksheet(), [book.add_format({"num_format": code}) for code in formats]
    for (i, j), cell in np.ndenumerate(np.array(rows, object)):
        sheet.write(i, j, cell, styles[j])
    book.close()
    return io.BytesIO(packed.getvalue())


def test_east_asian_formats_and_the_year_1904():
    assert read(workbook([["bay", "duration (min)"], [1, 120 / 86400]], [1, 33]))[0].durations.tolist() == [2]
    rows = [["duration (min)", "arrival"], [2, 23.5 / 24], [2, 24.5 / 24]]
    assert read(workbook(rows, [1, "hh:mm"], date_1904=True))[0].release.tolist() == [0, 60]


def test_frames_with_arrays_and_series():
    frame = pd.DataFrame({"name": ["a", "b"], "duration": [1, 2], "predecessors": [np.array([]), np.array(["a"])]})
    assert (read(frame)[0].precedence.tolist(), read(pd.Series([4, 5]))[0].durations.tolist()) == ([[0, 1]], [4, 5])


@pytest.mark.parametrize("names", [["a (3)", "a/", "a?"], ["🏗" * 200, "🏗" * 201, "'"]])
def test_any_crane_has_a_sheet(names, tmp_path):
    plan = ycs.evolve(ycs.Instance([1] * 3, 3, crane_names=names))
    ycs.write(plan, tmp_path / "plan.xlsx")
    assert ycs.read_schedule(tmp_path / "plan.xlsx", plan.schedule.instance) == plan.schedule


def test_a_profile_reads_tomorrows_export_as_todays(tmp_path, capsys):
    today, profile = tmp_path / "today.csv", tmp_path / "yard.toml"
    today.write_text("Box,Kind,Position,Einfahrt,Closing\na,Load,K-03-01-1,30/10/2026 08:00,30/10/2026 09:00\n")
    options = [
        "--column",
        "release=Einfahrt",
        "--duration",
        "load=3min",
        "--duration",
        "2min",
        "--deadline",
        "load=Closing",
    ]
    options += ["--cranes", "2", "--break", "2,12:00,12:30", "--save-profile", str(profile)]
    assert main(["inspect", str(today), *options, "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["columns"][2] == {"column": "Position", "role": "slot", "unit": "", "layout": "block-bay-row-tier"}
    assert shown["rows"][0]["read"]["Einfahrt"] == "2026-10-30 08:00:00"
    tomorrow = today.read_text().replace("30/10", "01/11")
    block = read(tomorrow, profile=profile, cranes=2)[0]
    assert (block.clock.origin, block.deadlines.tolist(), block.breaks) == (
        datetime(2026, 11, 1, 8),
        [60],
        ((1, 240, 270),),
    )
    with pytest.raises(ValueError, match="'Box' is missing, 'Unit' is new"):
        read(tomorrow.replace("Box", "Unit"), profile=profile)
    for change, words in [
        (("version = 1", "version = 9"), "format version 9"),
        (("[cranes]", "[crane]"), "unknown key 'crane'"),
    ]:
        with pytest.raises(ValueError, match=words):
            read(tomorrow, profile=io.StringIO(profile.read_text().replace(*change)))


def test_a_work_list_of_ours_still_reads_after_saving_with_points():
    folder = Path(__file__).parent / "version_3"
    block, frame = ycs.read(folder / "instance.json"), pd.read_csv(folder / "schedule.csv")
    edited = frame[::-1].astype(dict.fromkeys(["ycs_fast_format", "number", "crane"], float))
    plan = ycs.read_schedule(folder / "schedule.csv", block)
    for layout in ("%.1f", "%.6E"):
        again = ycs.read_schedule(io.StringIO(edited.to_csv(index=False, float_format=layout)), block)
        assert again == plan
