import json
import os
import shutil
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given

import ycs_fast as ycs

from ..support.blocks import blocks, random_rows

NAMES = ["=1+1", "007", "'quoted", "Müller, Jr.", "-5"]
NAMED = ycs.Instance([1.5, 2, 3, 1 / 3, 4], 2, names=NAMES, release=[0, 1, 2, 3, 4], clock=ycs.Clock("23:58", "min"))
YARD = ycs.Instance(
    [60, 45.5, 80, 30],
    2,
    slots=[0, 30, 12, 18],
    to_slots=[20, 10, None, 0],
    pick_durations=[20, 20, 80, 10],
    release=[0, 5, 10, 15],
    due=[-30, None, 400, 200],
    allowed_cranes=[[0], [1], None, [0]],
    breaks=[(1, 200, 500, 30), (0, 600, 700)],
    crane_start=[0, 30],
    travel_time=2,
    spacing=2,
    names=list("abcd"),
    crane_names=["Sea", "Land"],
    details={"Line": ["north", "", "007", "south"]},
    clock=ycs.Clock(datetime(2026, 3, 29, 1, 58, tzinfo=ZoneInfo("Europe/Berlin")), "s"),
)
MIXED = {"waiting": 1, "travel": 0.5}
CLOCKS = [None, ycs.Clock("23:58", "min"), ycs.Clock("2026-03-04T08:00", "h"), ycs.Clock("2026-03-04T08:00+02:00", "s")]


@given(blocks(most_tasks=20, units=(1, 10**9, 0.1, 1 / 7)))
def test_json_reads_back_whole(tmp_path, drawn):
    block, path = drawn[0], tmp_path / "file.json"
    result = ycs.evolve(block, objective="tardiness", method="paper", generations=2, population_size=4)
    for item, reader in ((block, ycs.read), (result.schedule, ycs.read_schedule), (result, ycs.read_result)):
        ycs.write(item, path)
        assert (reader(path), ycs.read(path)) == (item, block)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@given(blocks(most_tasks=12, units=(1, 0.1, 1 / 3)))
def test_a_work_list_reads_back_as_the_same_schedule(tmp_path, suffix, drawn):
    block, rng = drawn
    block = block.replace(clock=CLOCKS[rng.integers(4)])
    schedule = ycs.decode(block, random_rows(rng, block, 1)[0][0])
    ycs.write(schedule, tmp_path / f"list{suffix}")
    assert ycs.read_schedule(tmp_path / f"list{suffix}", block) == schedule


@pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_stay_text_and_come_back(tmp_path, suffix):
    ycs.write(ycs.evolve(NAMED), path := tmp_path / f"list{suffix}")
    if suffix == ".csv":
        assert ",'=1+1," in path.read_text(encoding="utf-8-sig")
    else:
        names = openpyxl.load_workbook(path)["schedule"]["B"][1:]
        assert {(cell.value, cell.data_type) for cell in names} == {(name, "s") for name in NAMES}
    assert sorted(ycs.read(path, cranes=2, shift_start="23:58").names) == sorted(NAMES)


@pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")
@pytest.mark.parametrize(
    "text",
    [
        "Job;Crane;Start\nB;Crane 2;0,5\nA;1;0\n",
        "slot,crane,start\n9,2,0.5\n4,1,0\n",
        "crane,start\n1,0\n2,0.5\n",
        '{"crane": [0, 1], "start": [0, 0.5]}',
        '[{"crane": 0, "start": 0}, {"crane": 1, "start": 0.5}]',
    ],
)
def test_other_programs_schedules(tmp_path, text):
    (path := tmp_path / "theirs").write_text(text)
    block = ycs.Instance([1, 1], 2, slots=[4, 9], names=["A", "B"])
    assert ycs.read_schedule(path, block) == ycs.Schedule(block, [0, 1], [0, 0.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,crane,start\nA,0,0\nB,1,0\n", "row 2, column 'crane': '0' is no crane"),
        ("name,crane,start\nA,1,0\n", r"no row for B \(slot 2\)"),
        ("name,crane,start\nA,1,0\nA,1,0\n", "row 3, column 'name': 'A' has a row further up"),
        ("name,crane,start\nA,1,0\nC,1,0\n", "'C' is no task"),
        ("name,slot,crane,start\nA,1,1,0\nB,7,1,0\n", "'7' is not the slot of B"),
        ("number,name,crane,start\n1,B,1,0\n2,A,1,1\n", "row 2, column 'name': 'B' is another task's name"),
        ("name,crane,start\nA,1,08:00\nB,1,0\n", "is a clock time"),
        ("crane,start,ycs_fast_format\n1,0,5\n", "format version"),
        ('[{"name": "B", "crane": 0, "start": 0}, {"crane": 1, "start": 0}]', r"tasks\[0\] has the name 'B'"),
    ],
)
def test_schedules_that_do_not_fit(tmp_path, text, message):
    (path := tmp_path / "theirs").write_text(text)
    with pytest.raises(ValueError, match=message):
        ycs.read_schedule(path, ycs.Instance([1, 1], 2, names=["A", "B"]))


def test_an_edited_result_no_longer_claims_its_value(tmp_path):
    ycs.write(ycs.evolve(NAMED), path := tmp_path / "result.json")
    document = json.loads(path.read_text())
    document["tasks"][0]["start"] = 99
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="its tasks give 100.5"):
        ycs.read_result(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError("disk full")

    (path := tmp_path / "block.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="disk full"):
        ycs.write(NAMED, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["block.json"])


def test_files_of_format_version_1_open(root, tmp_path):
    """These were written once, and must never be written again."""
    stored = root / "tests/files/version_1"
    block, result = ycs.read(stored / "instance.json"), ycs.read_result(stored / "result.json")
    assert (block, result.schedule.instance, result.generations) == (NAMED, NAMED, 3)
    for name in ("schedule.json", "schedule.csv", "schedule.xlsx"):
        assert ycs.read_schedule(stored / name, block) == result.schedule
    checkpoint = shutil.copy(stored / "run.checkpoint", tmp_path)
    resumed = ycs.evolve(block, method="paper", population_size=4, generations=0, checkpoint=checkpoint)
    assert (resumed.history, resumed.schedule) == (result.history, result.schedule)


def test_a_default_search_of_version_1_goes_on(root, tmp_path):
    checkpoint = shutil.copy(root / "tests/files/version_1/default_search.checkpoint", tmp_path)
    block = ycs.generate(30, 3, kind="trucks", seed=1)
    kept = ycs.evolve(block, objective="waiting", generations=1, checkpoint=checkpoint)
    assert (kept.history, kept.value, int(kept.schedule.start.sum())) == ((1996, 1996), 1996, 33259)
    later = ycs.evolve(block, objective="waiting", generations=4, checkpoint=checkpoint)
    assert (later.history[:2], later.generations) == (kept.history, 4)
    assert later.value <= kept.value


def test_files_of_format_version_2_open(root, tmp_path):
    """These were written once, and must never be written again."""
    stored = root / "tests/files/version_2"
    block, result = ycs.read(stored / "instance.json"), ycs.read_result(stored / "result.json")
    assert (block, block.details, result.schedule.instance, result.objective) == (YARD, YARD.details, YARD, MIXED)
    for name in ("schedule.json", "schedule.csv", "schedule.xlsx"):
        assert ycs.read_schedule(stored / name, block) == result.schedule
    checkpoint = shutil.copy(stored / "run.checkpoint", tmp_path)
    resumed = ycs.evolve(block, objective=MIXED, method="paper", generations=0, checkpoint=checkpoint)
    assert (resumed.history, resumed.schedule) == (result.history, result.schedule)


def test_a_default_search_of_version_2_keeps_its_bound(root, tmp_path):
    checkpoint = shutil.copy(root / "tests/files/version_2/default_search.checkpoint", tmp_path)
    block = ycs.generate(30, 3, kind="hall", seed=1)
    kept = ycs.evolve(block, objective="waiting", generations=0, checkpoint=checkpoint)
    assert (kept.generations, kept.value, kept.lower_bound) == (6, 2694, 237)
    assert ycs.evolve(block, objective="waiting", generations=8, checkpoint=checkpoint).lower_bound >= kept.lower_bound


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_that_a_table_cannot_tell_apart_still_read_back(tmp_path, suffix):
    block = ycs.Instance([1] * 6, 2, names=[" a", "a", "b\nc", "b c", "", "0"])
    ycs.write(schedule := ycs.decode(block, range(6)), path := tmp_path / f"list{suffix}")
    assert ycs.read_schedule(path, block) == schedule


def test_files_of_format_version_3_open(root, tmp_path):
    """These were written once, and must never be written again."""
    stored = root / "tests/files/version_3"
    block, result = ycs.read(stored / "instance.json"), ycs.read_result(stored / "result.json")
    assert (block, block.deadlines[0], result.missed, result.schedule.stands[0, 0]) == (
        result.schedule.instance,
        1,
        (0,),
        200,
    )
    for name in ("schedule.json", "schedule.csv", "schedule.xlsx"):
        schedule = ycs.read_schedule(stored / name, block)
        assert (schedule, schedule.stands.tolist()) == (result.schedule, result.schedule.stands.tolist())
    for method in ("auto", "population", "paper"):
        options = {
            "objective": "waiting",
            "method": method,
            "checkpoint": shutil.copy(stored / f"{method}.checkpoint", tmp_path),
        }
        kept = ycs.evolve(block, generations=0, **options)
        assert (kept.generations, ycs.evolve(block, generations=3, **options).history[:2]) == (2, kept.history[:2])
    assert ycs.read_result(stored / "terminal.json").cranes == {"K": 2, "L": 1}


def test_files_of_format_version_4_open(root, tmp_path):
    stored = root / "tests/files/version_4"
    result, plan = ycs.read_result(stored / "result.json"), ycs.read_result(stored / "terminal.json")
    assert (result.objective, result.value, plan.value) == ("squared_waiting", 157167, 2 * 157167)
    for item, name in (result, "result.json"), (plan, "terminal.json"):
        ycs.write(item, tmp_path / name)
        assert json.loads((tmp_path / name).read_text())["version"] == 4


def test_a_journal_of_version_2_opens(root, tmp_path):
    block = ycs.read(root / "tests/files/version_3/instance.json")
    with ycs.Dispatcher(block, journal=shutil.copy(root / "tests/files/version_4/journal.jsonl", tmp_path)) as live:
        assert live.plan(22, generations=0).schedule.instance.breaks == ((2, 21, 400), (0, 237, 900, 3))
        assert live.orders(22)[0].start < 400


def test_a_journal_and_a_profile_of_version_1_open(root, tmp_path):
    stored = root / "tests/files/version_3"
    with ycs.Dispatcher(
        ycs.read(stored / "instance.json"), journal=shutil.copy(stored / "journal.jsonl", tmp_path)
    ) as live:
        assert ("rush", 2) in [order[:2] for order in live.orders(70)] and live.plan(70).schedule.end[0] == 50
    with pytest.warns(ycs.InputWarning):
        block = ycs.read(stored / "export.csv", profile=stored / "profile.toml")
    assert (block.durations.tolist(), block.deadlines.tolist(), block.breaks) == ([3, 2], [60, None], ((1, 240, 270),))
