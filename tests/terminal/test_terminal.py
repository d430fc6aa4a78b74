import io
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import openpyxl
import pytest

import ycs_fast as ycs
from ycs_fast.cli import main

BLOCKS = {name: ycs.Instance([10] * tasks, 1) for name, tasks in (("big", 12), ("small", 2), ("middle", 6))}
EXPORT = """Container,Move Kind,From Block,From Bay,To Block,To Bay,Arrival,Cut-off,Weight (kg),After
A1,Load,K,3,,,08:00,08:20,20000,
A2,Shift,K,7,L,30,,,3100,
A3,Truck,,,L,5,08:30,,900,A1
A4,Shift,L,9,L,2,,,4000,A2
"""


@pytest.mark.parametrize("objective", ["makespan", "waiting", {"makespan": 1, "waiting": 0.1}])
def test_the_share_out_is_the_best_there_is(objective):
    plan = ycs.plan_terminal(BLOCKS, 7, objective=objective, time_limit=3)
    solved = {
        (name, k): ycs.evolve(block.replace(cranes=k), objective=objective)
        for name, block in BLOCKS.items()
        for k in range(1, 6)
    }
    splits = (dict(zip(BLOCKS, counts, strict=True)) for counts in product(range(1, 6), repeat=3) if sum(counts) == 7)
    best = min(
        ycs.TerminalPlan({name: solved[name, k] for name, k in split.items()}, objective, {}, 0).value
        for split in splits
    )
    assert (plan.value, sum(plan.cranes.values())) == (best, 7)
    assert all(plan.curves[name][k] == plan.results[name].value for name, k in plan.cranes.items())


def test_a_block_with_cranes_of_its_own_keeps_them_and_a_failure_loses_no_other():
    blocks = BLOCKS | {
        "own": ycs.Instance([1], 2, crane_start=[0, 5]),
        "bad": ycs.Instance([2**40] * 9, 1, weights=2**30),
    }
    with ProcessPoolExecutor(2) as pool:
        plan = ycs.plan_terminal(blocks, 6, objective="waiting", time_limit=2, executor=pool)
    assert (plan.cranes["own"], list(plan.results), list(plan.failed)) == (2, [*BLOCKS, "own"], ["bad"])
    with pytest.raises(ValueError, match="2 cranes for 3 blocks"):
        ycs.plan_terminal(BLOCKS, 2)


def test_blocks_share_a_clock_and_a_move_between_two_is_a_task_in_each():
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        blocks = ycs.read_blocks(
            io.StringIO(EXPORT), duration="2min", deadline={"load": "Cut-off"}, weight={"shift": 0}, cranes={"L": 2}
        )
    first, second = blocks["K"], blocks["L"]
    assert (first.slots.tolist(), second.slots.tolist(), second.to_slots.tolist()) == ([3, 7], [30, 5, 9], [30, 5, 2])
    assert (first.deadlines.tolist(), second.release.tolist(), second.weights.tolist()) == (
        [20, None],
        [0, 30, 0],
        [0, 1, 0],
    )
    assert (second.precedence.tolist(), first.cranes, second.cranes) == ([[0, 2]], 1, 2)
    assert all(any(words in str(note.message) for note in notes) for words in ("are not tied", "not waited for"))


def test_one_command_writes_the_whole_shift(tmp_path, capsys):
    (tmp_path / "export.csv").write_text(EXPORT.replace("A4", "<b>4"))
    outputs = [part for suffix in ("xlsx", "html", "json", "csv") for part in ("-o", str(tmp_path / f"shift.{suffix}"))]
    options = ["--all-blocks", "--cranes", "3", "--duration", "2min", "--objective", "tardiness", "--time-limit", "1"]
    assert main(["solve", str(tmp_path / "export.csv"), *options, *outputs]) == 0
    assert "5 tasks in 2 blocks on 3 cranes" in capsys.readouterr().out
    plan, book = ycs.read_result(tmp_path / "shift.json"), openpyxl.load_workbook(tmp_path / "shift.xlsx")
    assert (sum(plan.cranes.values()), len(book.sheetnames), list(plan.curves)) == (3, 7, ["K", "L"])
    columns = {column[0]: column[1:] for column in zip(*book["Block K"].values, strict=True)}
    assert (sorted(columns["Weight (kg)"]), columns["From Block"]) == ([3100, 20000], ("K", "K"))
    assert [row[:3] for row in book["kinds of move"].values][2] == ("Shift", 3, None)
    assert "&lt;b&gt;4" in (tmp_path / "shift.html").read_text()


def test_a_terminals_longest_wait_is_that_of_its_worst_block_and_cranes_go_there():
    few_long, many_short = ycs.Instance([100] * 2, 1), ycs.Instance([10] * 9, 1)
    plan = ycs.plan_terminal({"A": few_long, "B": many_short}, cranes=3, objective="longest_wait", time_limit=1)
    assert (plan.cranes, plan.value) == ({"A": 2, "B": 1}, 80)
    both = {"A": many_short, "B": many_short}
    assert ycs.plan_terminal(both, objective={"longest_wait": 2, "waiting": 1}, time_limit=1).value == 2 * 80 + 2 * 360
