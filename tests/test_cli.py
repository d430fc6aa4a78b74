import json
import os
import pty
import shutil
import signal
import subprocess
from contextlib import suppress

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

from .support.processes import command, wait_until

TRUCKS = "trucks.csv --cranes 3 --travel-time 4 --spacing 2 --crane-start 5,20,35"


@pytest.fixture
def run(root, tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with the example files, and returns its status, stdout and stderr."""
    for name in ("paper_20x3.json", "trucks.csv"):
        shutil.copy(root / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_report(run):
    status, out, err = run("solve paper_20x3.json")
    assert (status, err, out.count("Crane"), out.count("busy")) == (0, "", 3, 3)
    assert "makespan 284, lower bound 284, gap 0.00% (optimal)" in out


@pytest.mark.parametrize("method", ["auto", "paper", "cp-sat", "paper-mip"])
def test_json_is_one_object_that_passes_the_check(run, tmp_path, method):
    (tmp_path / "list.txt").write_text("30 50 20 62")
    document = json.loads(run(f"solve list.txt --cranes 3 --method {method} --json")[1])
    timing = ([task[key] for task in document["tasks"]] for key in ("crane", "start"))
    assert document["lower_bound"] <= document["value"] == 70
    assert ycs.check(ycs.Instance([30, 50, 20, 62], 3), *timing) == []


def test_from_a_spreadsheet_to_files_that_pass_the_check(run, tmp_path):
    status, out, _ = run(
        f"solve {TRUCKS} --objective waiting --generations 1 -o a.csv -o a.xlsx -o a.json --plot a.png"
    )
    assert (status, (tmp_path / "a.png").exists()) == (0, True)
    assert "08:00:00" in out
    value = ycs.read_result("a.json").value
    for line in (
        "check a.json",
        *(f"check {TRUCKS.replace('.csv', f'.csv a.{kind}')}" for kind in ("csv", "xlsx", "json")),
    ):
        status, out, err = run(line)
        assert (status, err) == (0, "")
        assert f"waiting {value}," in out
    warm = run(f"solve {TRUCKS} --objective waiting --method paper --generations 0 --initial a.csv --json")[1]
    assert json.loads(warm)["value"] <= value


def test_check_lists_what_an_edit_broke(run, tmp_path):
    (tmp_path / "jobs.csv").write_text("name,duration,owner\nA,10,x\nB,10,y\n")
    (tmp_path / "plan.csv").write_text("name,crane,start\nA,2,0\nB,1,5\n")
    status, out, err = run("check jobs.csv plan.csv --cranes 2")
    assert (status, err) == (1, "ycs-fast: note: jobs.csv: ignored the column 'owner'\n")
    assert "B (slot 2) on crane 1 starts at 5" in out
    assert json.loads(run("check jobs.csv plan.csv --cranes 2 --json")[1])["violations"][0]["tasks"] == [0, 1]


def test_generate(run, tmp_path):
    assert run("generate --tasks 9 --cranes 2 --kind vessel --seed 4 -o a.json")[0] == 0
    assert run("generate --tasks 9 --cranes 2 --kind vessel --seed 4")[1] == (tmp_path / "a.json").read_text()
    assert ycs.read("a.json") == ycs.generate(9, 2, kind="vessel", seed=4)


def test_info(run, stand_in, monkeypatch):
    monkeypatch.setenv("YCS_FAST_SIMD", "scalar")
    out = run("info")[1]
    assert all(text in out for text in (ycs.__version__, "instruction set: scalar", "GPU: stand-in"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("solve missing.csv", "missing.csv: No such file"),
        ("solve .", "Is a directory"),
        ("solve trucks.csv", "--cranes"),
        ("solve trucks.csv --cranes x", "invalid int value: 'x'"),
        ("solve trucks.csv --cranes 0", "cranes must be at least 1"),
        ("solve paper_20x3.json --objective tardiness", "needs due times"),
        ("solve paper_20x3.json --method cp-sat --generations 3", "--generations does not apply"),
        ("solve paper_20x3.json --method cp-sat --time-limit 0", "ran out with no schedule"),
        ("solve paper_20x3.json -o ./paper_20x3.json", "is an input"),
        ("solve paper_20x3.json -o link.json", "is an input"),
        ("solve paper_20x3.json --checkpoint paper_20x3.json", "is an input"),
        ("solve paper_20x3.json --checkpoint a.json -o a.json", "two outputs"),
        ("solve paper_20x3.json -o a.txt", "must end in .json"),
        ("solve paper_20x3.json --plot nowhere/a.png", "there is no folder"),
        ("check paper_20x3.json", "does not hold both"),
        ("check trucks.csv", "give the list, and then its schedule"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, line, message):
    before = (tmp_path / "paper_20x3.json").read_bytes()
    (tmp_path / "link.json").symlink_to("paper_20x3.json")
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert (tmp_path / "paper_20x3.json").read_bytes() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_still_writes_the_best_schedule(run, tmp_path, number):
    line = f"solve {TRUCKS} --objective waiting --method paper --time-limit 200 --checkpoint run -o best.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command(*line.split()), **pipes, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        wait_until((tmp_path / "run").exists)
        process.send_signal(number)
        out, err = process.communicate(timeout=100)
    assert (process.returncode, err, b"Crane 1" in out) == (128 + number, b"", True)
    assert ycs.read_result("best.json").stop_reason == "interrupted"


def test_the_progress_bar_shows_on_a_terminals_stderr_alone(run):
    ours, theirs = pty.openpty()
    line = command("solve", "paper_20x3.json", "--method", "paper", "--generations", 50, "--json")
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while part := os.read(ours, 4096):
                shown += part
        assert json.load(process.stdout)["generations"] == 50
    os.close(ours)
    assert b"best " in shown


def test_standard_input():
    done = subprocess.run(command("solve", "-", "--cranes", 2, "--json"), input=b"30,50,20", capture_output=True)
    assert json.loads(done.stdout)["value"] == 70


@pytest.mark.parametrize("line", ["solve missing.csv --json", "solve trucks.csv --json --cranes x", "check --json x"])
def test_with_json_an_error_is_json_too(run, line):
    status, out, err = run(line)
    assert (status, f"ycs-fast: error: {json.loads(out)['error']}\n") == (2, err)


def test_it_says_what_it_understood_and_leads_with_what_a_planner_asks(run):
    _, out, err = run(f"solve {TRUCKS} --generations 0")
    columns, read, cranes, _, headline, gain = out.splitlines()[:6]
    assert cranes == "Cranes: travel time 4 s a slot, spacing 2" and "ycs-fast simulate" in out
    assert ("slot = 'Bay'" in columns, "arriving from 08:00:00" in read) == (True, True)
    assert ("mean wait" in headline, "first come, first served" in gain) == (True, True)
    assert "--objective waiting" in err
    assert not run(f"solve {TRUCKS} --generations 0 --objective makespan")[2]


def test_json_is_the_results_own_dictionary(run):
    document = json.loads(run(f"solve {TRUCKS} --objective waiting,travel=2 --generations 1 --json -o a.json")[1])
    assert document == ycs.read_result("a.json").to_dict()
    assert document["objective"] == {"waiting": 1, "travel": 2}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_planning_again_with_a_changed_list(run, tmp_path, kind):
    options = "--objective waiting --generations 1 --crane-names Sea,Mid,Land --break Mid,08:40,08:50,20"
    assert run(f"solve {TRUCKS} {options} -o plan.{kind} -o first.json")[0] == 0
    header, *rows, _ = (tmp_path / "trucks.csv").read_text().splitlines()
    (tmp_path / "trucks.csv").write_text("\n".join([header, "NEW,7,100,07:55:00,", *reversed(rows)]))
    status, out, _ = run(f"solve {TRUCKS} {options} --initial plan.{kind} --now 08:10 --json")
    before, after = (
        {task["name"]: (task["start_clock"], task["crane"]) for task in json.loads(text)["tasks"]}
        for text in ((tmp_path / "first.json").read_text(), out)
    )
    past, kept = ({name: when for name, when in plan.items() if when[0] < "08:10"} for plan in (before, after))
    assert (status, kept, len(past) > 3, "NEW" in after) == (0, past, True, True)


def test_the_mean_wait_counts_only_those_that_somebody_waits_for(tmp_path, capsys):
    path = tmp_path / "list.csv"
    path.write_text("Container,Move Kind,Bay,Arrival\nA,Truck,3,08:00\nB,Truck,3,08:40\nC,Tidy,3,\nD,Tidy,3,\n")
    options = [str(path), "--cranes", "1", "--duration", "2min", "--duration", "Tidy=15min", "--weight", "Tidy=0"]
    assert main(["solve", *options, "--objective", "waiting"]) == 0
    assert "mean wait 0 s, longest 0 s" in capsys.readouterr().out
    assert main(["simulate", *options, "--days", "2", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    followed = found["policies"]["plan"]
    assert (found["promised_mean_wait"], followed["mean_wait"], followed["wait_p90"]) == (0, 0, 0)


def test_the_examples_are_copied_and_a_changed_one_is_kept(run, root, tmp_path):
    shipped = {path.name: path.read_bytes() for path in (root / "examples").glob("*.*")}
    assert run("examples") == (0, f"The folder examples has {len(shipped)} example files.\n", "")
    assert {path.name: path.read_bytes() for path in (tmp_path / "examples").iterdir()} == shipped
    (own := tmp_path / "examples/trucks.csv").write_text("my own list")
    (tmp_path / "examples/day.csv").unlink()
    status, out, _ = run("examples")
    assert status == 0 and out.endswith("were left as they are: trucks.csv\n") and own.read_text() == "my own list"
    assert (tmp_path / "examples/day.csv").read_bytes() == shipped["day.csv"]
    assert run("examples new/folder")[0] == 0 and (tmp_path / "new/folder/vessel.txt").exists()
    status, _, err = run("examples trucks.csv")
    assert status == 2 and "trucks.csv is a file" in err
