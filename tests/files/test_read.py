import io
import json
import warnings
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import ycs_fast as ycs
from ycs_fast.files.read import grids, source, workbook

CLEAN = (
    "name,slot,duration,release,due,weight,predecessors\n007,4,30.5,0,90,1,\nMüller,2,50,5,,2,007\nC 3,4,20,10,70,1,\n"
)
BLOCK = ycs.Instance(
    [30.5, 50, 20],
    2,
    slots=[4, 2, 4],
    release=[0, 5, 10],
    due=[90, None, 70],
    weights=[1, 2, 1],
    precedence=[(0, 1)],
    names=["007", "Müller", "C 3"],
)
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def read(tmp_path):
    """Reads bytes, text, or the rows of a workbook's sheets. Its `notes` are the warnings, as one text."""

    def read(content, **options):
        path = tmp_path / "jobs.csv"
        if isinstance(content, list | dict):
            book, path = openpyxl.Workbook(), tmp_path / "jobs.xlsx"
            for title, rows in content.items() if isinstance(content, dict) else [("jobs", content)]:
                page = book.create_sheet(title)
                for row in rows:
                    page.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ycs.InputWarning)
            block = ycs.read(path, **{"cranes": 2} | options)
        read.notes = "\n".join(str(warning.message) for warning in caught)
        return block

    return read


SAVED = {
    "clean": (CLEAN, ""),
    "mark": (CLEAN.encode("utf-8-sig"), ""),
    "utf-16": (CLEAN.replace(",", "\t").encode("utf-16"), ""),
    "utf-16 unmarked": (CLEAN.encode("utf-16-be"), ""),
    "code page": (CLEAN.encode("cp1252"), "read as cp1252"),
    "semicolons": (CLEAN.replace(",", ";").replace(".", ","), ""),
    "declared": ("sep=|\n" + CLEAN.replace(",", "|"), ""),
    "old line ends": (CLEAN.replace("\n", "\r"), ""),
    "spaces": (CLEAN.replace(",", "\u00a0 , ").replace("\n", " \r\n\r\n,,,\r\n"), ""),
    "title": ("Block 7, duration in minutes\n\n" + CLEAN, ""),
    "usual names": ("CONTAINER,Bay,Processing Time [min],arrival_min,Deadline (min),Weight,After\n" + BODY, ""),
    "row of units": (f"{HEADER}\n,,min,min,min,-,\n{BODY}", ""),
    "extra column": ("Line," + "\nTotal,".join(CLEAN.splitlines()), "ignored the column 'Line'"),
    "totals": (CLEAN + "Total,,100.5,,,4,\n", "left out as a total or a remark: row 5"),
    "totals of all columns": (CLEAN + "Grand total:,10,100.5,15,160,4,\n", "row 5"),
    "totals with no label": (CLEAN + ",,100.5,,,4,\n", "row 5"),
    "subtotal": (CLEAN.replace("C 3", "Bay subtotal,,80.5\nC 3"), "row 4"),
    "footer": (CLEAN + "\nPrinted by the night shift\n", "row 6"),
    "second page": (CLEAN.replace("C 3", f"{HEADER}\nC 3"), ""),
    "records": (
        json.dumps([dict(zip(HEADER.split(","), row.split(","), strict=True)) for row in BODY.splitlines()]),
        "",
    ),
    "json": (json.dumps(BLOCK.to_dict()).encode("utf-16"), ""),
    "workbook": (
        [
            ["Block 7"],
            [],
            [None, "Job", "Bay", "Duration", "Arrival", "Due", "Weight", "Predecessors"],
            [None, "007", 4, 30.5, 0, 90, 1],
            [None, "Müller", 2.0, "50", 5, None, 2, 7],
            [None, " C 3 ", 4, 20, 10, 70],
            [None, None, None, "=SUM(D4:D6)"],
        ],
        "row 7",
    ),
}


@pytest.mark.parametrize(("content", "note"), SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(read, content, note):
    assert read(content) == BLOCK
    assert note in read.notes if note else not read.notes


@pytest.mark.parametrize(
    "content",
    [
        "30.5\n50\n20\n",
        "30.5, 50, 20",
        "30.5 50\t20",
        "30,5; 50; 20",
        "30,5\r\n50\r\n20",
        "[30.5, 50, 20]",
        "Duration\n30,5\n50\n20\n",
        "slot duration\n1 30.5\n2 50\n3 20\n",
        "30.5\n50\n20\nTotal 100.5\n",
        "duration (s),\n30.5,\n50,\n20,\n",
        "duration (s)\n0:00:30.5\n50 s\n0:00:20\n",
        [[30.5], [50], [20]],
        [[30.5, 50, 20]],
        [["duration (s)"], [time(0, 0, 30, 500_000)], [timedelta(seconds=50)], [20]],
    ],
    ids=str,
)
def test_durations_alone(read, content):
    assert read(content) == ycs.Instance([30.5, 50, 20], 2)


@pytest.mark.parametrize(
    ("cells", "origin"),
    [
        (["08:00", "8:05:30", "8:20 AM"], time(8)),
        (["23:50", "23:55:30", "00:10"], time(23, 50)),
        ([time(8), time(8, 5, 30), time(8, 20)], time(8)),
        (["2026-03-04 23:50", "2026-03-04T23:55:30", "2026-03-05 00:10"], datetime(2026, 3, 4, 23, 50)),
        (["04.03.2026 08:00", "4.3.26 08:05:30", "4 Mar 2026 08:20"], datetime(2026, 3, 4, 8)),
        (["3/14/2026 8:00 PM", "3/14/2026 20:05:30", "03/14/26 20:20"], datetime(2026, 3, 14, 20)),
        ([datetime(2026, 3, 4, 8) + timedelta(minutes=m) for m in (0, 5.5, 20)], datetime(2026, 3, 4, 8)),
    ],
)
def test_clock_times(read, cells, origin):
    block = read([["Duration (min)", "Arrival"], *([4, cell] for cell in cells)])
    assert (block.release.tolist(), block.clock) == ([0, 5.5, 20], ycs.Clock(origin, "min"))


def test_time_zones_are_honoured(read):
    block = read("duration (min),arrival\n1,2026-03-29T01:50:00+01:00\n1,2026-03-29T03:10:00+02:00\n")
    assert block.release.tolist() == [0, 20]


@pytest.mark.parametrize(
    ("content", "options", "field", "expected"),
    [
        ("duration (min),arrival (s)\n2,90\n3,20\n", {}, "release", [1.5, 1 / 3]),
        ("duration (mm:ss)\n2:30\n", {}, "durations", [150]),
        ("duration (min)\n2.5\n", {"time_unit": "s"}, "durations", [150]),
        ("duration,arrival\n2,08:00\n2,08:01\n", {"time_unit": "s"}, "release", [0, 60]),
        ("duration (h),arrival\n2,06:00\n2,22:00\n", {"shift_start": "21:00"}, "release", [9, 1]),
        ("duration (h),due\n2,10:00\n", {"shift_start": time(8)}, "due", [2]),
        ("duration (h),arrival\n2,1/2/2026\n2,2/2/2026\n", {"date_order": "dmy"}, "release", [0, 24]),
        ("duration;slot\n1.234;1\n2,5;2\n", {}, "durations", [1234, 2.5]),
        ("duration;slot\n1.234;1\n", {"decimal": "."}, "durations", [1.234]),
        ('duration,slot\n"1,234.5",1\n1 000,2\n', {}, "durations", [1234.5, 1000]),
        ("Lift,duration\n1,2\n", {"columns": {"duration": "lift"}}, "durations", [1]),
        ("duration,weight (t)\n1,24\n", {}, "weights", [1]),
        ("name,duration\nTotal Oil 1,5\nb,6\nc,11\n", {}, "durations", [5, 6, 11]),
        ("job,container,duration,after\n1,X,5,\n2,Y,6,1\n3,Z,7,1; 2\n", {}, "precedence", [[0, 1], [0, 2], [1, 2]]),
        ("slot,duration,after\n9,5,4\n4,6,\n", {}, "precedence", [[1, 0]]),
        ("duration\n1\n", {"cranes": None, "crane_start": [1, 5, 9]}, "crane_ready", [0, 0, 0]),
        ({"a": [["duration"], [1]], "b": [["duration"], [2]]}, {"sheet": "B"}, "durations", [2]),
        ({"notes": [["hello"]], "b": [["duration"], [2]]}, {}, "durations", [2]),
    ],
)
def test_meanings(read, content, options, field, expected):
    assert getattr(read(content, **options), field).tolist() == expected


def test_other_code_pages(read):
    content = "name,duration\nКонтейнер первый,1\nВторой причал,2\n".encode("cp1251")
    assert read(content).names == read(content, encoding="cp1251").names == ("Контейнер первый", "Второй причал")


def test_a_number_shown_with_leading_zeros_keeps_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "duration"])
    book.active.append([7, 1])
    book.active["A2"].number_format = "0000"
    book.save(tmp_path / "jobs.xlsx")
    assert ycs.read(tmp_path / "jobs.xlsx", cranes=1).names == ("0007",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x00\x01\x02\x00\x89PNG\x00", "is not text"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04junk", "is damaged"),
        ("name,duration\nëîöç,1\n".encode() + b"\xff,2\n", "line 3 is not utf-8"),
        ("slot,length\n1,2\n", r"has no column 'duration'.*\['slot', 'length'\]"),
        ("slot,duration\n", "has no tasks"),
        ("slot,duration\n1,2\n\n2,abc\n", "row 4, column 'duration': 'abc' is not a number"),
        ("slot,duration\n1,-2\n", "row 2, column 'duration': '-2' is negative"),
        ("slot,duration\n1,1e99\n", "too large"),
        ("name,duration\na,1\nb,\n", "row 3, column 'duration': the empty cell needs a value"),
        ("name,duration\nM,\nb,1\n", "row 2, column 'duration': the empty cell needs a value"),
        ("Bay,duration\n1.5,2\n", "row 2, column 'Bay': '1.5' is not a whole number"),
        ("slot,duration\n1,2,5\n", "row 2, column 3: '5' lies beyond"),
        ('duration,name\n1,"a\n2,b\n', "row 2 has a quotation mark"),
        ("duration,processing time\n1,2\n", "'duration' and 'processing time' may both be"),
        ("slot;duration\n1;1.234\n", "'1.234' may have a decimal mark or a mark of thousands"),
        ("duration\n2:30\n", "'2:30' may be hours and minutes"),
        ("duration\n10\n20\n40\n70\n", "row 5, .* is the sum of the rows above"),
        ("name,slot,duration\na,1,5\nTotal,2,7\n", "may be a total or a task"),
        ("duration,arrival\n2,08:00\n", "column 'duration': '2' has no unit"),
        ("duration (s),arrival\n2,08:00\n2,15\n", "row 3, column 'arrival': '15' is a plain number"),
        ("duration (s),arrival\n2,08:61\n", "'08:61' is no clock time"),
        ("duration (s),arrival\n2,06:00\n2,22:00\n", "'22:00' may begin a night shift"),
        ("duration (s),arrival\n2,03/04/2026 08:00\n", "may have the day or the month first"),
        ("duration (s),arrival\n2,46095.3333333\n", "lost its format"),
        ("duration (s),due\n2,08:00\n", "nothing says when work begins"),
        ("name,duration,after\na,1,x\n", "row 2, column 'after': 'x' names 'x', but no task has that 'name'"),
        ("name,duration,after\na,1,\na,1,\nb,1,a\n", "several tasks have"),
        ("name,duration,after\na,1,b\nb,1,a\n", "cycle of predecessors, through the rows 2 -> 3 -> 2"),
        ("1,30\n2,50\n", "may be one number or two columns"),
        ("1 30\n2 50\n", "no header"),
        ("30\n50\nx\n", "row 3, column 1: 'x' is not a number"),
        ('{"durations": [1], "crane": 2}', "unknown key 'crane'"),
        ('{"durations": [1], "durations": [2]}', "'durations' comes twice"),
        ('{"durations": [1,\n', "line 2, column 1 is not valid JSON"),
        ('{"format": "ycs_fast instance", "version": 9}', "format version 9"),
        ("[1, -1]", r"durations\[1\] must not be negative"),
        ("[" * 100_000, "not valid JSON"),
        ([["duration"], ["=1+1"]], "sheet 'jobs', row 2, column 'duration': '=1\\+1' is a formula"),
        ([["duration"], [True]], "is not a number"),
        ({"a": [["duration"], [1]], "b": [["duration"], [2]]}, "on each of the sheets 'a', 'b'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_wrong_or_unclear_is_named(read, content, message):
    with pytest.raises(ValueError, match=rf"jobs\.\w+: .*{message}"):
        read(content)


def test_size_limits(read, monkeypatch):
    with pytest.raises(ValueError, match="limit of 100,000 tasks"):
        read("duration\n" + "1\n" * 102_000)
    monkeypatch.setattr(grids, "MOST_ROWS", 5)
    with pytest.raises(ValueError, match="more rows than the limit"):
        read([["duration"], *[[1]] * 9])
    monkeypatch.setattr(source, "MOST_BYTES", 1 << 20)
    with pytest.raises(ValueError, match="larger than the limit of 1 MB"):
        read(" " * (2 << 20))
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 1 << 20)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * (2 << 20))
    with pytest.raises(ValueError, match="unpacks to more than the limit of 1 MB"):
        read(packed.getvalue())


def test_options_are_checked(read):
    with pytest.raises(TypeError, match="'crane'"):
        read(CLEAN, crane=2)
    with pytest.raises(ValueError, match="how many cranes"):
        read(CLEAN, cranes=None)
