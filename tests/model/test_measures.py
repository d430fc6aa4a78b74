"""Each measure beside its formula, and at the edge of what 64 bits hold."""

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.cli import main

from ..support.blocks import blocks, random_rows
from ..support.exhaustive import optimum

# From the weights and the waits, as lists of Python's own numbers.
FORMULAS = {
    "waiting": lambda weights, waits: sum(weight * wait for weight, wait in zip(weights, waits, strict=True)),
    "squared_waiting": lambda weights, waits: sum(
        weight * wait**2 for weight, wait in zip(weights, waits, strict=True)
    ),
    "longest_wait": lambda weights, waits: max(
        wait * (weight > 0) for weight, wait in zip(weights, waits, strict=True)
    ),
}
each_measure = pytest.mark.parametrize("name", FORMULAS)


def by_formula(name, schedule):
    return FORMULAS[name](schedule.instance.weights.tolist(), (schedule.start - schedule.instance.release).tolist())


def with_random_fractions(block, *columns):
    rng = np.random.default_rng(0)
    return block.replace(**{name: getattr(block, name) + rng.random(block.tasks) for name in columns})


@each_measure
@given(blocks(units=(1, 1000, 0.1)))
def test_a_schedule_has_the_value_of_the_formula(name, drawn):
    schedule = ycs.decode(drawn[0], random_rows(drawn[1], drawn[0], 1)[0][0])
    assert schedule.value(name) == pytest.approx(by_formula(name, schedule), rel=1e-12)


@each_measure
@given(blocks(5, 3, units=(1, 0.1), yard=["allowed", "breaks"]))
def test_the_default_search_finds_and_proves_the_optimum_of_five_tasks(name, drawn):
    result = ycs.evolve(drawn[0], objective=name)
    assert (result.value, result.optimal) == (optimum(drawn[0], name), True)


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
def test_squares_beyond_what_a_float_holds_are_exact(decoder, backend):
    block, row = ycs.Instance([10**8 + 1] * 4, 1, slots=[1] * 4), np.arange(4)
    value = ycs.evaluate(block, row, objective="squared_waiting", decoder=decoder, backend=backend)
    assert value == 14 * (10**8 + 1) ** 2 != int(float(value))
    late = ycs.Schedule(block, [0] * 4, row * 10**12)
    assert late.value("squared_waiting") == 14 * 10**24


def test_squares_that_may_not_fit_are_refused_with_the_limit():
    block = ycs.Instance([10**9] * 4, 1)
    days, goal = ycs.Days(block.release, block.durations), {"objective": "squared_waiting"}
    for call in (
        lambda: ycs.evaluate(block, np.arange(4), **goal),
        lambda: ycs.evolve(block, **goal),
        lambda: ycs.solve_exact(block, **goal),
        lambda: ycs.simulate(block, "fcfs", days, **goal),
    ):
        with pytest.raises(
            ValueError, match=r"'squared_waiting': its value could reach 3.6e\+19, and the limit is 2\^61"
        ):
            call()


def test_a_truck_that_comes_long_before_its_time_does_not_overflow_a_day():
    block = ycs.Instance([1, 1], 1, release=[4 * 10**9] * 2, crane_ready=4 * 10**9)
    with pytest.raises(ValueError, match="the limit is 2"):
        ycs.simulate(block, "fcfs", ycs.Days([0, 0], [1, 1]), objective="squared_waiting")


@each_measure
@pytest.mark.parametrize("columns", [["release"], ["weights"], ["release", "durations", "weights"]], ids=str)
def test_any_fractions_keep_about_seven_digits_on_every_path(name, columns, backend):
    block = with_random_fractions(ycs.generate(100, 4, kind="trucks"), *columns)
    row, goals = np.argsort(block.release), [name, "makespan"]
    for decoder in "order", "dispatch":
        value = ycs.evaluate(block, row, objective=goals, decoder=decoder, backend=backend)[0]
        assert value == ycs.evaluate(block, row, objective=name, decoder=decoder, backend="cpu")
        assert value == pytest.approx(by_formula(name, ycs.decode(block, row, decoder=decoder)), rel=1e-5)


@each_measure
@pytest.mark.parametrize("factor", [0.001, 1 / 3, 20])
def test_a_mix_of_fractions_has_a_true_value_and_bound(name, factor):
    block = with_random_fractions(ycs.generate(9, 2, kind="trucks"), "release", "durations")
    objective = {name: factor, "makespan": 1}
    found, exact = ycs.evolve(block, objective=objective), ycs.solve_exact(block, objective=objective)
    assert found.value == pytest.approx(factor * by_formula(name, found.schedule) + found.schedule.makespan)
    assert found.value == pytest.approx(exact.value, rel=1e-6)
    assert 0.99 * found.value < min(found.lower_bound, exact.lower_bound)
    assert max(found.lower_bound, exact.lower_bound) <= min(found.value, exact.value)


@each_measure
def test_the_command_line_plans_by_it_and_the_result_reads_back(name, root, tmp_path, capsys):
    given = f"--cranes 3 --travel-time 4s --objective {name} --generations 2 --output".split()
    assert main(["solve", str(root / "examples/trucks.csv"), *given, str(tmp_path / "plan.json")]) == 0
    result = ycs.read_result(tmp_path / "plan.json")
    assert (result.objective, result.value) == (name, by_formula(name, result.schedule))
    assert f"less {name} than first come" in capsys.readouterr().out


@pytest.mark.parametrize("objective", ["longest_wait", {"longest_wait": 2, "makespan": 1}])
def test_the_population_method_credits_the_longest_waits_as_its_twin_does(objective):
    block = ycs.generate(60, 2, kind="trucks", seed=3)
    options = {"objective": objective, "method": "population", "generations": 4, "population_size": 12}
    own, twin = (ycs.evolve(block, backend=backend, **options) for backend in ("cpu", "reference"))
    assert own.history == twin.history and own.history[-1] < own.history[0]
    assert (own.schedule.start == twin.schedule.start).all()


def test_the_population_method_shortens_the_longest_wait_all_over_a_large_block():
    block = ycs.generate(2000, 16, kind="trucks", seed=1)
    asked, usual = (
        ycs.evolve(block, objective=objective, method="population", generations=60).schedule.value("longest_wait")
        for objective in ("longest_wait", "waiting")
    )
    assert asked < 0.55 * usual
