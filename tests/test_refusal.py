"""A feature or a measure that no engine has learnt yet is refused or left out, and never ignored."""

import numpy as np
import pytest

import ycs_fast as ycs
from ycs_fast.bounds import lower_bound
from ycs_fast.gym import YardEnv
from ycs_fast.model import features, measures, objective
from ycs_fast.model.problem import problem_of
from ycs_fast.native import CHARGED
from ycs_fast.search import steering, windows
from ycs_fast.search.operators import OPERATORS

ROW = np.arange(12)
ENGINES = {
    "the order decoder": lambda block, **goal: ycs.evaluate(block, ROW, **goal),
    "the order decoder has": lambda block, objective: ycs.evaluate(block, ROW, objective=["makespan", objective]),
    "the dispatching decoder": lambda block, **goal: ycs.evaluate(block, ROW, decoder="dispatch", **goal),
    "every search": ycs.evolve,
    "the constraint programme": ycs.solve_exact,
    "the paper's programme": lambda block, **goal: ycs.solve_exact(block, method="paper", **goal),
    "real days": lambda block, **goal: ycs.simulate(block, "fcfs", ycs.Days.sample(block, 1), **goal),
    "the playing": YardEnv,
    "the dispatcher": ycs.Dispatcher,
}


def trucks():
    return ycs.generate(12, 2, kind="trucks")


@pytest.fixture
def windy(monkeypatch):
    monkeypatch.setattr(features, "FEATURES", (*features.FEATURES, "wind"))
    monkeypatch.setattr(ycs.Instance, "wind", 5, raising=False)
    return trucks()


@pytest.mark.parametrize("engine", ENGINES)
def test_an_unknown_feature_is_refused(engine, windy):
    with pytest.raises(ValueError, match=f"{engine}.* no place for .*wind"):
        ENGINES[engine](windy, objective="makespan")


@pytest.mark.parametrize("engine", ENGINES)
def test_an_unknown_measure_is_refused(engine, monkeypatch):
    monkeypatch.setitem(measures.FORMS, "plain_waiting", measures.Form("wait"))
    monkeypatch.setattr(objective, "MEASURES", tuple(measures.FORMS))
    with pytest.raises(ValueError, match=f"{engine}.* no place for the objective 'plain_waiting'"):
        ENGINES[engine](trucks(), objective={"makespan": 1, "plain_waiting": 1})


def test_no_schedule_is_decoded_or_passed_with_an_unknown_feature(windy):
    for call in ycs.decode, ycs.decode_many, lambda block, row: ycs.check(block, row % 2, row):
        with pytest.raises(ValueError, match="no place for wind"):
            call(windy, ROW)


@pytest.mark.parametrize("name", ["makespan", "waiting", "travel"])
def test_bounds_and_operators_are_switched_off(name, request):
    def at_work(problem):
        return lower_bound(problem) > 0, any(kind.supports(problem) for kind in OPERATORS)

    assert at_work(problem_of(trucks().replace(release=0), name)) == (True, True)
    assert at_work(problem_of(request.getfixturevalue("windy").replace(release=0), name)) == (False, False)


def test_without_a_stand_in_to_steer_by_the_search_is_slow_but_right(monkeypatch):
    best = ycs.evolve(trucks(), objective="tardiness")
    monkeypatch.setitem(vars(windows.WINDOWS), "measures", set(steering.STEERED) - {"tardiness"})
    monkeypatch.setattr(windows.Windows, "__init__", None)
    found = ycs.evolve(trucks(), objective="tardiness", initial=[ROW, ROW[::-1]])
    assert (found.value, found.optimal) == (best.value, True)


def test_the_kernels_and_python_declare_the_same_measures():
    assert sorted(CHARGED) == sorted(measures.MEASURES)
