"""Whatever we write we read back, also after a spreadsheet has saved it again or reordered its columns."""

import csv
import json
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st

import ycs_fast as ycs
from ycs_fast.cli import main
from ycs_fast.model.clock import SECONDS_IN

from ..support.blocks import blocks, random_rows, with_deadlines
from ..support.stacked import stacked_blocks

pytestmark = pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")

CLOCKS = [
    None,
    ycs.Clock("23:58", "min"),
    ycs.Clock("2026-03-14T08:00", "min"),
    ycs.Clock("2026-03-04T08:00+02:00", "s"),
]
# The user's own columns, under headings that would mean something in any other table.
DETAILS = {"Bay": "99", "due": "soon", "Weight": "7", "Start time": "09:30", "Block": "Z", "Status": "done", "box": "x"}
NAMES = ["A1", "Nord 2", "007", "A very long name of a block, east", "A very long name of a block, west"]
TABLES = st.sampled_from([".csv", ".tsv", ".xlsx"])


def saved_again(path, rng):
    """With its columns and rows in another order, and in the other kind of file or with other habits."""
    if path.suffix == ".xlsx":
        sheets = {sheet.title: list(map(list, sheet.values)) for sheet in openpyxl.load_workbook(path)}
    else:
        with path.open(encoding="utf-8-sig", newline="") as file:
            sheets = {"Sheet1": list(csv.reader(file, delimiter="\t" if path.suffix == ".tsv" else ","))}
    for title, (header, *rows) in sheets.items():
        order, case = rng.permutation(len(header)), str.upper if rng.random() < 0.2 else str
        rows = [[heading and case(heading) for heading in header], *(rows[i] for i in rng.permutation(len(rows)))]
        sheets[title] = [[row[i] for i in order] for row in rows]
    if path.suffix != ".xlsx" and rng.random() < 0.5:
        with (other := path.with_name("again.csv")).open("w", encoding="utf-16", newline="") as file:
            rows = ([cell.replace(".", ",") if is_number(cell) else cell for cell in row] for row in sheets["Sheet1"])
            csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL).writerows(rows)
        return other
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row if path.suffix == ".xlsx" else list(map(typed, row)))
    book.save(other := path.with_name("again.xlsx"))
    return other


def is_number(text):
    return text.removeprefix("-").replace(".", "", 1).isdigit()


def typed(text):
    """As a spreadsheet takes the text of a cell."""
    for kind in (datetime, time) if ":" in text and "+" not in text and "." not in text else ():
        try:
            return kind.fromisoformat(text)
        except ValueError:
            continue
    return float(text) if is_number(text) else text or None


def a_result(block, rng, clock):
    names = [f"T{task}" for task in range(block.tasks)] if rng.random() < 0.7 else None
    details = {heading: [text] * block.tasks for heading, text in DETAILS.items() if rng.random() < 0.5}
    block = (with_deadlines(block, rng) if rng.random() < 0.5 else block).replace(clock=clock, names=names)
    block = block.replace(details=details or None)
    return ycs.evolve(block, generations=0, initial=random_rows(rng, block, 1)[0][0], threads=1)


def tasks_in(block):
    """Each one's place and times, in seconds from the first arrival, in any order."""
    unit, first = SECONDS_IN[block.clock.unit] if block.clock else 1, block.release.min()
    ends = [[None] * block.tasks if own is None else own.tolist() for own in (block.due, block.deadlines)]
    moments = [
        [time if time is None else round((time - first) * unit) for time in own] for own in (block.release, *ends)
    ]
    lasts = block.slots if block.to_slots is None else block.to_slots
    columns = block.slots.tolist(), lasts.tolist(), np.round(block.durations * unit, 6).tolist()
    moments = (
        moments if np.ptp(block.release) or not block.clock else [[time is None for time in own] for own in moments]
    )
    return sorted(map(str, zip(block.names or [""] * block.tasks, *columns, *moments, strict=True)))


@given(blocks(12, 4, units=(1, 0.25)), TABLES)
def test_a_work_list_is_a_schedule_and_a_list_of_tasks(tmp_path, drawn, suffix):
    block, rng = drawn
    schedule = a_result(block, rng, CLOCKS[rng.integers(3)]).schedule
    ycs.write(schedule, path := tmp_path / f"plan{suffix}")
    for file in path, saved_again(path, rng):
        assert ycs.read_schedule(file, schedule.instance) == schedule
        assert tasks_in(ycs.read(file, cranes=1)) == tasks_in(schedule.instance)


@given(st.lists(blocks(6, 3, units=(1,)), min_size=2, max_size=3), TABLES | st.just(".json"))
def test_a_terminals_plan_is_each_blocks_schedule_and_a_list_of_blocks(tmp_path, drawn, suffix):
    rng = drawn[0][1]
    clock, names = CLOCKS[rng.integers(4)], rng.permutation(NAMES).tolist()
    results = {name: a_result(block, rng, clock) for name, (block, _) in zip(names, drawn, strict=False)}
    ycs.write(
        plan := ycs.TerminalPlan(results, "makespan", {name: {} for name in results}, 1),
        path := tmp_path / f"shift{suffix}",
    )
    assert suffix != ".json" or ycs.read_result(path) == plan
    for file in [path] if suffix == ".json" else [path, saved_again(path, rng)]:
        for name, result in results.items():
            assert ycs.read_schedule(file, result.schedule.instance, block=name) == result.schedule
        counts = {name.lstrip("0"): block.tasks for name, block in ycs.read_blocks(file).items()}
        assert counts == {name.lstrip("0"): result.schedule.instance.tasks for name, result in results.items()}


@given(stacked_blocks(8, units=(1,)), TABLES | st.just(".json"))
def test_a_plan_with_digs_comes_back_with_its_lifts(tmp_path, drawn, suffix):
    block, stacks, rng = drawn
    # A table cannot show the order of lifts that take no time.
    block = block.replace(durations=block.durations + 1)
    stacks = ycs.Stacks(**stacks.to_dict() | {"dig_duration": 3})
    plan = ycs.evolve(block, stacks=stacks, generations=0).schedule
    ycs.write(plan, path := tmp_path / f"plan{suffix}")
    for file in [path] if suffix == ".json" else [path, saved_again(path, rng)]:
        back = ycs.read_schedule(file, block, stacks=stacks)
        assert (back.lifts, back.crane.tolist()) == (plan.lifts, plan.crane.tolist())
        assert back.end == pytest.approx(plan.end)
        assert ycs.check(back.instance, back.crane, back.start, stacks=stacks, lifts=back.lifts) == []


def test_the_stored_workbook_of_a_terminal_has_its_blocks_in_its_titles_alone(root, capsys):
    folder = root / "tests/files/version_3"
    options = ["--profile", str(folder / "profile.toml"), "--all-blocks", "--json"]
    for name in "terminal.xlsx", "terminal.csv":
        assert main(["check", str(folder / "export.csv"), str(folder / name), *options]) == 0
        assert list(json.loads(capsys.readouterr().out)["blocks"]) == ["K"]
