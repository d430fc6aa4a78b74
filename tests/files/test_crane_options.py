"""Real cranes as a planner states them."""

import io
import json
import shutil

import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

LIST = "Box,Block,Bay,Duration (min),Size,Row\na,A,1,2,20,1\nb,A,9,2,40HC,4\nc,B,5,2,40hc,2\nd,B,7,2,45,2\n"
pytestmark = pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")


def read(column="Size", **options):
    return ycs.read(io.StringIO(LIST.replace(",B,", ",A,")), cranes=2, columns={"setup_kind": column}, **options)


def test_a_pair_holds_both_ways_unless_the_other_way_is_given():
    block = read(setup=["30s", ("20", "40hc", "1min"), (20, 45, "2min"), (45, 20, "90s")])
    assert (block.setup_names, block.setup_kinds.tolist()) == (("20", "45", "40HC"), [0, 2, 2, 1])
    assert block.setups.tolist() == [[0, 2, 1], [1.5, 0, 0.5], [1, 0.5, 0]]


def test_a_trolley_takes_a_time_for_each_row():
    assert read("Row", setup="6s", setup_per_step="6s").setups[0].tolist() == pytest.approx([0, 0.2, 0.4])


def test_a_matrix_goes_with_names_or_with_kinds_from_0():
    named = read(setups=[[0, "1min", 1], [1, 0, 1], [1, 1, 0]], setup_names=["45", "40hc", "20"])
    assert (named.setup_kinds.tolist(), named.setups[0, 1]) == ([2, 1, 1, 0], 1)
    assert read("Row", setups=[[1] * 5] * 5).setup_kinds.tolist() == [1, 4, 2, 2]


def test_without_a_time_the_column_is_only_kept():
    block = ycs.read(io.StringIO("Duration,Set-up kind\n3,x\n4,\n"), cranes=1)
    assert (block.setups, block.details["Set-up kind"]) == (None, ("x", ""))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": "", "setup": "1s"}, "setup_kind=HEADING"),
        ({"setup": [("20", "1s")]}, "two kinds and a time"),
        ({"setup": "1s", "setup_names": ["20"]}, r"setup_kinds\[1\] is '40HC', an unknown kind"),
        ({"setup_per_step": "1s"}, "one is '40HC'"),
        ({"top_speed": 3}, "needs acceleration and bay_length"),
        ({"top_speed": 200, "acceleration": 1, "bay_length": 6}, "200m/min"),
        ({"top_speed": "3 knots", "acceleration": 1, "bay_length": 6}, "top_speed must be a number in m/s"),
        ({"top_speed": 3, "acceleration": 0, "bay_length": 6}, "acceleration must be above 0"),
    ],
)
def test_what_is_wrong_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        read(**options)


def test_an_empty_kind_names_its_cell():
    with pytest.raises(ValueError, match=r"row 3.*every task needs a set-up kind"):
        ycs.read(io.StringIO("Duration,Set-up kind\n3,x\n4,\n"), cranes=1, setup=1)


def test_a_data_sheet_gives_the_travel_and_says_how_close_it_comes():
    sheet = {"top_speed": "200 m/min", "acceleration": "0.25 m/s²", "bay_length": "20 ft"}
    assert ycs.crane_travel(**sheet) == {"travel_time": 1.83, "travel_overhead": 13.34}
    with pytest.warns(
        ycs.InputWarning, match=r"from 8 bays on; one bay is planned as 15\.2 s, and really takes 9\.9 s"
    ):
        block = read(**sheet)
    assert (60 * block.travel_time, 60 * block.travel_overhead) == pytest.approx((1.83, 13.34))


def test_a_profile_keeps_the_options_and_a_block_may_have_its_own(tmp_path, capsys):
    (listed := tmp_path / "list.csv").write_text(LIST)
    options = "--travel-time 6s --travel-overhead 30s --column setup_kind=Size --setup 20,40HC=1min"
    profile = tmp_path / "yard.toml"
    assert main(["inspect", str(listed), *options.split(), "--save-profile", str(profile)]) == 0
    assert "30 s more a journey, set-ups of up to 60 s" in capsys.readouterr().out
    own = 'crane_factors = [1, 1.35]\nsetup = "2min"\ntop_speed = 2\nacceleration = 0.1\nbay_length = 6\n'
    profile.write_text(profile.read_text() + own)
    first, second = ycs.read_blocks(listed, profile=profile).values()
    assert (first.cranes, first.travel_overhead, first.setups.max()) == (1, 0.5, 1)
    assert (second.crane_factors.tolist(), second.travel_time, second.setups.max()) == ([1, 1.35], 0.05, 2)
    assert "version = 2" in profile.read_text()


def test_the_stored_files_of_real_cranes_open(root, tmp_path):
    """These were written once, and must never be written again."""
    stored = root / "tests/files/version_4"
    block, result = ycs.read(stored / "real_instance.json"), ycs.read_result(stored / "real_result.json")
    assert block == result.schedule.instance == ycs.read(stored / "export.csv", profile=stored / "profile.toml")
    assert (block.travel_overhead, block.crane_factors[2], block.setups.tolist()) == (20, 1.35, [[0, 40], [40, 0]])
    for name in "real_schedule.csv", "real_schedule.xlsx":
        assert ycs.read_schedule(stored / name, block) == result.schedule
    checkpoint = shutil.copy(stored / "real.checkpoint", tmp_path)
    assert ycs.evolve(block, objective="waiting", generations=2, checkpoint=checkpoint).history[0] == result.history[0]
    with ycs.Dispatcher(block, journal=shutil.copy(stored / "real_journal.jsonl", tmp_path)) as live:
        assert live.plan(5, generations=0).schedule.instance.setup_kinds[-1] == 1
    ycs.write(ycs.evolve(block, initial=result, now=200, generations=0), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["version"] == 4
