import io
import json
import subprocess
import sys

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

BLOCK = ycs.generate(30, 3, kind="trucks")
EVENTS = [{"event": "arrived", "task": task, "time": 40 * task} for task in range(8)]
EVENTS[3:3] = [{"event": "started", "task": 0, "crane": 0, "time": 90}, {"event": "broken", "crane": 2, "time": 95}]


@pytest.fixture
def command(tmp_path):
    ycs.write(BLOCK, tmp_path / "list.json")
    return ["dispatch", str(tmp_path / "list.json"), "--arrival-error", "60", "--journal", str(tmp_path / "journal")]


def answers(command, lines, monkeypatch, capsys):
    text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode(errors="surrogateescape"))))
    assert main(command) == 0
    return list(map(json.loads, capsys.readouterr().out.splitlines()))


def test_a_bad_line_gets_an_error_and_changes_nothing(command, monkeypatch, capsys):
    bad = [
        "",
        "{",
        "[1]",
        "\udcff",
        "[" * 10**5,
        "x" * (3 << 20),
        {"event": "fly", "time": 1},
        {"event": "arrived", "time": 9},
    ]
    bad += [{"event": "orders", "time": float("nan")}, {"event": "started", "task": [], "crane": {}, "time": 1}]
    found = answers(command, [*bad, *EVENTS], monkeypatch, capsys)
    assert [list(answer) for answer in found[: len(bad)]] == [["error"]] * len(bad)
    assert found[len(bad) :] == answers(command[:-2], EVENTS, monkeypatch, capsys)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-8-sig"])
@pytest.mark.parametrize("end", ["\r\n", "\n"])
def test_lines_in_utf_16_are_read(command, encoding, end, monkeypatch, capsys):
    events = [*EVENTS[:3], {"event": "add", "task": "上海\u0a0a\u0a00", "time": 99, "slot": 3, "duration": 9}]
    lines = [json.dumps(event, ensure_ascii=False) for event in events]
    lines[1:1] = ["", "nonsense"]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((end.join(lines) + end).encode(encoding))))
    assert main(command[:-2]) == 0
    found = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert events[-1]["task"] in [order["task"] for order in found[-1]["orders"]]
    assert found == answers(command[:-2], [line + end[:-1] for line in lines], monkeypatch, capsys)


def test_a_line_in_utf_16_is_answered_before_the_next_is_sent(command):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "ycs_fast", *command], **pipes) as process:
        for event in EVENTS[:2]:
            process.stdin.write(f"{json.dumps(event)}\r\n".encode("utf-16-le"))
            process.stdin.flush()
            assert "orders" in json.loads(process.stdout.readline())


def test_a_number_that_could_be_two_tasks_gets_a_warning(tmp_path, monkeypatch, capsys):
    ycs.write(ycs.Instance([10] * 4, 1, names=["2", "1", "1001", "x"]), tmp_path / "list.json")
    events = [{"event": "cancel", "task": task, "time": 1} for task in (2, 1, 1001, 1002)]
    events.append({"event": "add", "task": 1002, "time": 1, "slot": 1, "duration": 5})
    both, same, name, *unknown = answers(["dispatch", str(tmp_path / "list.json")], events, monkeypatch, capsys)
    assert 'taken for the task named "2", but it is also the index of the task named "1001"' in both["warning"]
    assert (list(same), list(name), [order["task"] for order in name["orders"]]) == (["orders"], ["orders"], ["x"])
    assert all('quotes, as in "1002"' in answer["error"] for answer in unknown)


def test_undo_why_and_the_gap_on_the_command_line(command, monkeypatch, capsys):
    slip, undo = {"event": "arrived", "task": 9, "time": 36000}, {"event": "undo"}
    before = answers(command, [*EVENTS, slip], monkeypatch, capsys)[-2]
    lines = [undo, slip, {"event": "why", "task": 29}, {"event": "undo", "task": 1}]
    undone, refused, why, wrong = answers([*command, "--max-gap", "7200"], lines, monkeypatch, capsys)
    assert undone == before | {"undone": slip}
    assert ("max_gap" in refused["error"], "not due" in why["why"], list(wrong)) == (True, True, ["error"])


def test_after_a_kill_it_gives_the_same_orders_and_no_second_one_gets_in(command, tmp_path, monkeypatch, capsys):
    with subprocess.Popen(
        [sys.executable, "-m", "ycs_fast", *command], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as first:
        for event in EVENTS[:6]:
            first.stdin.write(json.dumps(event).encode() + b"\n")
            first.stdin.flush()
            first.stdout.readline()
        assert main(command) == 2 and "in use" in capsys.readouterr().err
        first.kill()
    with open(tmp_path / "journal", "ab") as journal:
        journal.write(b'{"event": "cancel", "ta')
    assert answers(command, EVENTS[6:], monkeypatch, capsys) == answers(command[:-2], EVENTS, monkeypatch, capsys)[6:]
    kept = list(map(json.loads, (tmp_path / "journal").read_text().splitlines()))
    assert kept[0]["format"] == "ycs_fast journal" and all(
        event.items() <= line.items() for event, line in zip(EVENTS, kept[1:], strict=True)
    )


def test_a_journal_is_never_used_for_what_it_is_not(tmp_path):
    (tmp_path / "notes").write_text("keep this")
    with pytest.raises(ValueError, match="is no journal"):
        ycs.Dispatcher(BLOCK, journal=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "keep this"
    with ycs.Dispatcher(BLOCK, journal=tmp_path / "journal") as live:
        live.add("x", 5, slot=3, duration=10, after=[1])
        live.orders(6)
        orders = live.orders(30, stands=[1, 20.5, 39])
    with ycs.Dispatcher(BLOCK, journal=tmp_path / "journal") as live:
        assert live.orders(30, stands=[1, 20.5, 39]) == orders
    with pytest.raises(ValueError, match="another list"):
        ycs.Dispatcher(BLOCK.replace(spacing=1), journal=tmp_path / "journal")


def test_a_planner_goes_on_from_a_log_of_real_times(root, tmp_path, capsys):
    (tmp_path / "log.csv").write_text("Container,Crane,Start,End\nC101,2.0,08:00:00,08:02:14\nC102,2,08:02:20,\n")
    options = ["--cranes", "2", "--travel-time", "4s", "--spacing", "2", "--objective", "waiting", "--generations", "1"]
    past = [
        "--done",
        str(tmp_path / "log.csv"),
        "--now",
        "08:10",
        "--broken",
        "1,08:30",
        "--plot",
        str(tmp_path / "plan.png"),
    ]
    assert main(["solve", str(root / "examples/trucks.csv"), *options, *past, "-o", str(tmp_path / "plan.json")]) == 0
    plan = ycs.read_result(tmp_path / "plan.json").schedule
    assert (plan.start[:2].tolist(), plan.end[0], plan.start[2:].min() >= 600, plan.end[1] > 600) == (
        [0, 140],
        134,
        True,
        True,
    )
    assert plan.start[plan.crane == 0].min() >= 1800


def test_simulate_sets_the_policies_side_by_side(command, tmp_path, capsys):
    days = [
        "--arrival-error",
        "200",
        "--duration-spread",
        "25%",
        "--no-shows",
        "3%",
        "--days",
        "20",
        "--live-days",
        "2",
    ]
    outputs = [
        "--plot",
        str(tmp_path / "days.png"),
        "-o",
        str(tmp_path / "days.json"),
        "-o",
        str(tmp_path / "days.xlsx"),
    ]
    assert main(["simulate", command[1], *days, *outputs, "--time-limit", "0.1"]) == 0
    assert "only the first 2 of the 20 days" in capsys.readouterr().out
    sampled = ycs.Days.sample(BLOCK, 20, arrival_error=200, duration_spread=0.25, no_shows=0.03)
    waits = ycs.simulate(BLOCK, "nearest", sampled).values / (~sampled.absent).sum(axis=1)
    found = json.loads((tmp_path / "days.json").read_text())["policies"]["nearest"]
    assert (found["mean_wait"], found["mean_wait_error"]) == pytest.approx(
        (waits.mean(), 2.093 * waits.std(ddof=1) / 20**0.5), 1e-3
    )
