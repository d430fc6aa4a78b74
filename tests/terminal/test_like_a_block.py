"""What can be done with a block's plan can be done with a terminal's."""

import csv
import json
import signal
import subprocess
import sys
import time

import openpyxl
import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")

ROWS = [
    [f"{block}{i}", block, 1 + 7 * i % 30, 120, f"08:{2 * i + late:02}"]
    for block, late in (("K", 0), ("L", 9))
    for i in range(20)
]
ROWS += [["house", "L", 4, 120, ""]]
HEADER = ["Container", "Block", "Bay", "Duration (s)", "Arrival"]
RAIL = ["--travel-time", "2s", "--spacing", "2"]


def written(path, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    written("export.csv", [HEADER, *ROWS])

    def run(command, status=0):
        more = ["--objective", "waiting", "--time-limit", "0.3"] * command.startswith("solve")
        found = main([*command.split(), *RAIL, *more])
        out, err = capsys.readouterr()
        assert found == status, out + err
        return out + err

    return run


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_its_plan_is_checked_solved_again_and_gone_on_from(run, suffix):
    run(f"solve export.csv --all-blocks --cranes 5 -o first.json -o plan.{suffix}")
    first = ycs.read_result("first.json")
    assert "feasible: 2 blocks on 5 cranes" in run(f"check export.csv plan.{suffix} --all-blocks --cranes 5")
    assert "the plan has 5 cranes, and the terminal 4" in run(
        f"check export.csv plan.{suffix} --all-blocks --cranes 4", 1
    )
    assert f"waiting {first.results['L'].value}," in run(f"check export.csv plan.{suffix} --block l")
    assert "41 tasks in 2 blocks" in run(f"solve plan.{suffix} --all-blocks --cranes 3")
    written("export.csv", [HEADER, *ROWS[1:], ["rush", "K", 9, 60, "08:21"], ["new", "M", 9, 60, "08:00"]])
    run(f"solve export.csv --all-blocks --cranes 6 --initial plan.{suffix} --now 08:20 -o next.json")
    again = ycs.read_result("next.json")
    assert again.cranes == first.cranes | {"M": 1} and again.results["M"].schedule.start.tolist() == [1200]
    for name, result in first.results.items():
        old, new = (
            {task: own for task, *own in zip(plan.instance.names, plan.crane, plan.start, strict=True) if own[1] < 1200}
            for plan in (result.schedule, again.results[name].schedule)
        )
        assert new == {task: own for task, own in old.items() if task != "K0"} and len(new) > 3


def test_an_edited_plan_is_found_out(run):
    run("solve export.csv --all-blocks --cranes 2 -o plan.csv")
    with open("plan.csv", newline="") as file:
        header, *rows = csv.reader(file)
    rows[-1][header.index("start")] = rows[-2][header.index("start")]
    written("plan.csv", [header, *rows])
    found = json.loads(run("check export.csv plan.csv --all-blocks --json", 1).splitlines()[0])
    assert [block["feasible"] for block in found["blocks"].values()] == [True, False]
    assert "pick one (--block)" in run("check export.csv plan.csv --cranes 1 --column block=", 2)
    written("plan.csv", [header, *rows[:20]])
    assert "has no plan for block 'L'" in run("check export.csv plan.csv --all-blocks", 2)


def test_it_is_planned_again_from_a_log_with_a_broken_crane(run):
    log = [["Container", "Crane", "Start", "End"], ["K0", 2, "08:00", "08:03"], ["L0", 2, "08:09", ""]]
    written("log.csv", log)
    run("solve export.csv --all-blocks --cranes 4 --done log.csv --now 08:10 --broken K:1,08:30 -o next.json")
    first, second = (result.schedule for result in ycs.read_result("next.json").results.values())
    assert (first.end[0], second.start[0], first.start[1:].min() >= 600, second.start[1:].min() >= 600) == (
        180,
        540,
        1,
        1,
    )
    assert first.start[first.crane == 0].min() >= 1800 > second.start[second.crane == 0].min()
    assert "such as K:1" in run("solve export.csv --all-blocks --cranes 4 --now 08:10 --broken 1", 2)
    assert "the blocks have 4" in run("solve export.csv --all-blocks --cranes 3 --done log.csv --now 08:10", 2)
    assert "Block L has NO PLAN" in run("solve export.csv --all-blocks --cranes 2 --now 08:00 --broken L,1", 2)


def test_a_workbook_with_a_sheet_for_each_block(run):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Name", "Date"])
    book.active.append(["The shift", "today"])
    for title, order, headings in (
        ("Block K", [0, 2, 3, 4], HEADER),
        ("L", [4, 3, 2, 0], ["Job", "", "Slot", *HEADER[3:]]),
    ):
        sheet = book.create_sheet(title)
        for row in [headings, *(row for row in ROWS if row[1] == title[-1])]:
            sheet.append([row[i] or None for i in order])
        sheet.append(["Total"])
    book.save("export.xlsx")
    assert ycs.read_blocks("export.xlsx") == ycs.read_blocks("export.csv")
    assert "--all-blocks" in run("solve export.xlsx --cranes 2", 2) and "21 tasks" in run(
        "solve export.xlsx --cranes 2 --block L"
    )
    book["L"]["C3"] = "x"
    book.save("export.xlsx")
    assert "row 3 of sheet 'L', column 'Bay'" in run("solve export.xlsx --all-blocks", 2)


def test_sheets_that_share_a_block_are_no_blocks(tmp_path):
    book = openpyxl.Workbook()
    for sheet in book.active, book.create_sheet("Tuesday"):
        for row in HEADER, *ROWS:
            sheet.append(row)
    book.save(tmp_path / "week.xlsx")
    with pytest.raises(ValueError, match=r"on the sheets 'Sheet' and 'Tuesday'.*--sheet"):
        ycs.read_blocks(tmp_path / "week.xlsx")


def test_long_names_of_blocks_stay_apart_and_are_on_each_sheet(tmp_path):
    names = [f"North container yard, {side} block" for side in ("east", "west")] + [
        "x" * 40 + "1",
        "x" * 40 + "2",
        "a/b",
        "a:b",
    ]
    ycs.write(ycs.plan_terminal(dict.fromkeys(names, ycs.Instance([5], 2)), time_limit=0.1), tmp_path / "shift.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "shift.xlsx").worksheets[1:]
    assert [sheet.title for sheet in sheets[:4:3]] == ["Block …east block", "Block …west block"]
    for i, sheet in enumerate(sheets):
        assert "(" not in sheet.title and any(names[i // 3] in str(cell) for row in sheet.values for cell in row)


@pytest.mark.parametrize(("kind", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_leaves_every_block_with_a_plan(root, tmp_path, kind, status):
    command = [
        sys.executable,
        "-m",
        "ycs_fast",
        "solve",
        root / "examples/terminal.csv",
        "--all-blocks",
        "--cranes",
        "9",
    ]
    command += ["--profile", root / "examples/terminal.toml", "--objective", "waiting", "--time-limit", "600"]
    with subprocess.Popen([*command, "-o", tmp_path / "shift.json"], stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        time.sleep(1.5)
        process.send_signal(kind)
        assert ("NO PLAN" in process.stdout.read(), process.wait()) == (False, status)
    plan = ycs.read_result(tmp_path / "shift.json")
    assert (len(plan.results), sum(plan.cranes.values())) == (6, 9)


def test_the_page_has_each_blocks_charts(browser, tmp_path):
    blocks = {"<b>K": ycs.generate(12, 2, kind="trucks"), "L": ycs.generate(9, 3, kind="trucks")}
    ycs.write(ycs.plan_terminal(blocks, objective="waiting", time_limit=0.2), tmp_path / "shift.html")
    with browser.new_context(offline=True) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto((tmp_path / "shift.html").as_uri())
        for frame, block in zip(page.locator("iframe").all(), blocks.values(), strict=True):
            frame.scroll_into_view_if_needed()
            frame.content_frame.locator("body[data-ready]").wait_for(timeout=120_000)
            assert len(frame.content_frame.locator("#rail").get_attribute("data-places").split()) == block.cranes
        assert (page.locator("h2").first.inner_text(), faults) == ("Block <b>K", [])
