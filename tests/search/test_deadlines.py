import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from bench.terminals import shift
from ycs_fast.cli import main
from ycs_fast.model.problem import problem_of

from ..support.blocks import ALL_OBJECTIVES, blocks, random_rows, with_deadlines

HOPELESS = ycs.Instance(
    [10] * 3, 1, slots=[1] * 3, deadlines=[5, None, 15], weights=[1, 10**6, 1], names=["a", "b", "c"]
)


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
@given(blocks(most_tasks=30))
def test_every_path_measures_the_overrun(backend, decoder, drawn):
    block, rng = with_deadlines(*drawn), drawn[1]
    orders, objectives = random_rows(rng, block, 3)[0], ["overrun", {"overrun": 3, "tardiness": 2, "makespan": 1}]
    expected = [[plan.value(each) for each in objectives] for plan in ycs.decode_many(block, orders, decoder=decoder)]
    assert ycs.evaluate(block, orders, objective=objectives, decoder=decoder, backend=backend).tolist() == expected
    alone = ycs.evaluate(block, orders, objective=objectives[1], decoder=decoder, backend=backend)
    assert alone.tolist() == [row[1] for row in expected]


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@given(blocks(most_tasks=7, most_cranes=3, units=(1, 0.1)))
def test_the_overrun_and_then_the_value_equal_cp_sats(objective, drawn):
    block = with_deadlines(*drawn)
    least = ycs.solve_exact(block, objective="overrun", threads=1).value
    exact, found = ycs.solve_exact(block, objective=objective, threads=1), ycs.evolve(block, objective=objective)
    assert found.least_overrun <= exact.schedule.value("overrun") == found.schedule.value("overrun") == least
    assert found.value == exact.value == found.history[-1]
    assert found.optimal == (not least) or problem_of(block, objective).has_ties_in_travel
    reported = [fault.tasks[0] for fault in ycs.check(block, found.schedule.crane, found.schedule.start)]
    assert set(found.hopeless) <= set(found.missed) == set(reported)


@pytest.mark.parametrize("method", ["auto", "paper", "population"])
def test_deadlines_come_first_whatever_the_weights(method, tmp_path):
    options = {"objective": "waiting", "method": method, "checkpoint": tmp_path / "run"}
    for generations in (1, 3):
        result = ycs.evolve(HOPELESS, generations=generations, **options)
    assert (result.schedule.value("overrun"), result.schedule.start[1], result.hopeless) == (10, 20, (0,))
    assert (result.optimal, result.least_overrun > 0, result.history[-1]) == (
        False,
        True,
        result.schedule.value("waiting"),
    )


@pytest.mark.parametrize("objective", ["waiting", "tardiness", "makespan"])
@pytest.mark.parametrize(("tasks", "cranes"), [(260, 1), (700, 3)])
def test_a_vessels_cut_off_is_met(objective, tasks, cranes):
    assert ycs.evolve(shift(tasks, cranes), objective=objective, generations=1).missed == ()


def test_a_box_on_top_is_dug_out_in_time():
    trucks = ycs.generate(300, 2, kind="trucks")
    block = trucks.replace(
        release=np.append(trucks.release[:-2] // 2, [0, 5000]),
        weights=[1] * 298 + [0, 0],
        precedence=[(298, 299)],
        deadlines=[None] * 299 + [5300],
    )
    assert ycs.evolve(block, objective="waiting", generations=1).missed == ()


def test_the_command_line_names_what_is_missed_and_still_writes_the_plan(tmp_path, capsys):
    ycs.write(HOPELESS, tmp_path / "block.json")
    outputs = [part for name in ("json", "csv", "xlsx") for part in ("-o", str(tmp_path / f"plan.{name}"))]
    assert main(["solve", str(tmp_path / "block.json"), *outputs, "--plot", str(tmp_path / "plan.png")]) == 3
    report, result = capsys.readouterr().out, ycs.read_result(tmp_path / "plan.json")
    assert "a (slot 1) misses its deadline by 5; no plan can meet it\nc (slot 1) misses its deadline by 5\n" in report
    assert (result.missed, result.hopeless, result.least_overrun, result.to_dict()["version"]) == ((0, 2), (0,), 10, 3)
    assert all(ycs.read_schedule(tmp_path / name, HOPELESS) == result.schedule for name in ("plan.csv", "plan.xlsx"))
    assert main(["check", str(tmp_path / "plan.json")]) == 1
