import json

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

LIST = "Container,Bay,Duration (s),Arrival\nA,1,100,08:00\nB,6,100,08:01\nC,1,100,08:02\nD,1,100,09:00\n"


@pytest.fixture
def played(tmp_path, capsys):
    def play(log, *options):
        (tmp_path / "list.csv").write_text(LIST)
        (tmp_path / "log.csv").write_text(log)
        files = [str(tmp_path / "list.csv"), "--log", str(tmp_path / "log.csv")]
        return main(["simulate", *files, "--cranes", "1", "--travel-time", "2s", *options]), *capsys.readouterr()

    return play


def test_a_yard_that_follows_a_rule_gets_that_rules_figures(tmp_path, capsys):
    block = ycs.generate(40, 2, kind="twin")
    days = ycs.Days.sample(block, 1, arrival_error=200, duration_spread=0.2)
    run = ycs.simulate(block, "nearest", days)
    names = block.names or range(1, 41)
    rows = zip(names, run.crane[0] + 1, days.release[0], run.start[0], run.end[0], strict=True)
    (tmp_path / "log.csv").write_text(
        "Name,Crane,Arrival,Start,End\n" + "".join("{},{},{},{},{}\n".format(*row) for row in rows)
    )
    ycs.write(block, tmp_path / "list.json")
    options = ["--log", str(tmp_path / "log.csv"), "--json", "--time-limit", "0.1"]
    assert main(["simulate", str(tmp_path / "list.json"), *options]) == 0
    found = json.loads(capsys.readouterr().out)["policies"]
    assert list(found) == ["yard", "plan", "fcfs", "nearest", "live"]
    assert found["yard"]["value"] == run.values[0]
    assert found["yard"]["mean_wait"] == pytest.approx((run.start - days.release).mean())


def test_a_truck_may_come_before_the_list_begins_and_another_not_at_all(played):
    log = "Container,Crane,Gate in,Start,End\nA,1,07:50,07:55,07:56\nC,1,08:10,08:10:30,08:15\n"
    status, out, err = played(log, "--json")
    found = json.loads(out)["policies"]
    assert (status, found["yard"]["mean_wait"], found["fcfs"]["mean_wait"]) == (0, 165, 0)
    assert "stayed away (1): B" in err and "left out (1): D" in err


def test_it_says_when_the_trial_is_not_fair(played):
    status, out, err = played("Container,Crane,Start,End\nA,1,08:00,08:02\nB,1,08:02,08:04\n")
    assert (status, "what the yard did" in out, "favours the plan" in out) == (0, True, True)
    assert "that the policies may not" in err


def test_a_log_goes_with_no_spread(played):
    status, _, err = played("Container,Crane,Start\nA,1,08:00\n", "--arrival-error", "5min")
    assert (status, "--arrival-error is for sampled days" in err) == (2, True)
