import io
import json

import pytest

import ycs_fast as ycs
from bench.buried import buried
from ycs_fast.cli import main

from ..support.stacked import violations_of

BOXES = {"A": (3, 1, 1), "B": (3, 1, 2), "C": (14, 2, 1)}
SIZE = {"rows": 2, "tiers": 3}
pytestmark = pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("Container,Bay,Row,Tier\nA,3,1,1\nB,3,1,2\nC,14,2,1\nTotal,,,3\n", {}),
        ("Yard inventory\n\nTier;Unit Nbr;Weight;Row;Bay\n1;A;2,5;A;03\n2;B;3;a;03\n1;C;4;B;14\n", {}),
        ("Container,Position\nA,3-1-1\nB,03-01-2\nC,14-02-1\n", {}),
        ("Container,Position\nA,A1-03-01-1\nB,A1-03-01-2\nC,A1-14-02-1\nD,B1-03-01-1\n", {"block": "a1"}),
        ("Container,Position\nA,030101\nB,030102\nC,140201\n", {}),
        ("Box,Where\nA,1.1.3\nB,2.1.3\nC,1.2.14\n", {"columns": {"slot": "Where"}, "position_format": "tier.row.bay"}),
        (
            json.dumps(
                [dict(zip(("box", "bay", "row", "tier"), (box, *at), strict=True)) for box, at in BOXES.items()]
            ),
            {},
        ),
    ],
)
def test_positions_may_be_in_one_column_or_three(text, hints):
    assert ycs.read_stacks(io.StringIO(text), **SIZE, **hints) == ycs.Stacks(BOXES, **SIZE)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,3,1,1\nB,3,1,1", "row 2 and row 3: boxes A and B are both at"),
        ("A,3,1,1\nB,3,1,3", "row 3: box B .* above a hole"),
        ("A,3,1,4", "row 2: box A .* tiers run from 1 to 3"),
        ("A,3,1,1\nA,3,2,1", "row 3, column 'Container': 'A' is in row 2 too"),
        ("A,3,1,1\nB,3,,1", "row 3, column 'Row'"),
        (",3,1,1", "row 2, column 'Container': the empty cell needs the name"),
    ],
)
def test_a_fault_names_the_box_and_its_row(rows, words):
    with pytest.raises(ValueError, match=words):
        ycs.read_stacks(io.StringIO(f"Container,Bay,Row,Tier\n{rows}\n"), **SIZE)


def test_a_size_that_is_guessed_gets_a_note():
    with pytest.warns(ycs.InputWarning, match="highest tier of a box, 2"):
        ycs.read_stacks(io.StringIO("Container,Position\nA,3-1-1\nB,3-1-2\n"), rows=2)


def test_a_result_with_lifts_reads_back_whole(tmp_path, root):
    block, stacks = buried(20, 2, 0)
    result = ycs.evolve(block, stacks=stacks, generations=1)
    for suffix in "json", "csv", "xlsx":
        ycs.write(result, tmp_path / f"plan.{suffix}")
        assert (
            ycs.read_schedule(tmp_path / f"plan.{suffix}", result.schedule.instance).start == result.schedule.start
        ).all()
    assert ycs.read_result(tmp_path / "plan.json") == result
    stored = ycs.read_result(root / "tests/files/version_4/stacks.json")
    assert (
        stored.lifts[1] == ("B", (3, 1, 2), (3, 2, 1)) and violations_of(stored.schedule, stored.schedule.stacks) == []
    )


def test_a_planner_gets_the_digs_and_can_have_them_checked(root, tmp_path, capsys):
    plan, files = tmp_path / "plan.json", [str(root / "examples" / name) for name in ("trucks.csv", "inventory.csv")]
    assert main(["solve", files[0], "--inventory", files[1], "--cranes=3", "--generations=1", "-o", str(plan)]) == 0
    report = capsys.readouterr().out
    assert "for each box fetched" in report and "24 tasks" in report and "taken from" in report
    assert main(["check", str(plan)]) == 0
    document = json.loads(plan.read_text())
    document["tasks"][-1]["target"][2] += 1
    plan.write_text(json.dumps(document))
    assert main(["check", str(plan)]) == 1 and "lift: dig" in capsys.readouterr().out


def test_a_terminal_has_stacks_in_each_block(tmp_path, capsys):
    tasks, boxes, plan = (tmp_path / name for name in ("tasks.csv", "boxes.csv", "plan.json"))
    tasks.write_text("Container,Block,Bay\nA,X,3\nC,Y,3\n")
    boxes.write_text("Container,Block,Bay,Row,Tier\nA,X,3,1,1\nB,X,3,1,2\nC,Y,3,1,1\n")
    command = ["solve", str(tasks), "--inventory", str(boxes), "--duration=2min", "--rows=2", "--time-limit=0.5"]
    assert main([*command, "--all-blocks", "-o", str(plan)]) == 0
    assert {name: len(result.lifts) for name, result in ycs.read_result(plan).results.items()} == {"X": 2, "Y": 1}
    boxes.write_text("Container,Block,Bay,Row,Tier\nB,X,3,1,1\nA,X,4,1,1\n")
    assert main([*command, "--block=X", "--cranes=1"]) == 2
    assert "boxes.csv: row 3: box A is in slot 4, but its task is at slot 3" in capsys.readouterr().err


def test_the_command_line_dispatches_and_simulates_with_an_inventory(root, capsys, monkeypatch):
    options = [str(root / "examples/trucks.csv"), "--inventory", str(root / "examples/inventory.csv"), "--cranes=3"]
    monkeypatch.setattr("sys.stdin", io.StringIO('{"event": "orders", "time": 0}\n'))
    assert main(["dispatch", *options]) == 0
    assert all(
        order["box"] and (order["source"] or order["target"]) for order in json.loads(capsys.readouterr().out)["orders"]
    )
    assert main(["simulate", *options, "--days=1", "--time-limit=0.2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["policies"].keys() == {"plan", "fcfs", "nearest", "live"}


def test_a_saved_plan_with_digs_is_followed_alike_from_every_kind_of_file(root, tmp_path, capsys):
    options = [str(root / "examples/trucks.csv"), "--inventory", str(root / "examples/inventory.csv"), "--cranes=3"]
    paths = [tmp_path / f"plan.{suffix}" for suffix in ("json", "csv", "xlsx")]
    assert main(["solve", *options, "--generations=1", *(f"--output={path}" for path in paths)]) == 0
    capsys.readouterr()
    followed = []
    for path in paths:
        days = ["--days=1", "--live-days=0", "--arrival-error=2min", "--json"]
        assert main(["simulate", *options, f"--initial={path}", *days]) == 0
        followed.append(json.loads(capsys.readouterr().out)["policies"]["plan"])
    assert followed[0] == followed[1] == followed[2]
    assert main(["simulate", *options, f"--initial={paths[0]}", "--tiers=9"]) == 2
    assert "the plan was not made for these stacks" in capsys.readouterr().err
