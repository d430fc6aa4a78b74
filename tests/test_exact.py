import os
import signal
import sys
import threading

import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.model.problem import problem_of

from .support.blocks import ALL_OBJECTIVES, FEATURES, PAPER_DURATIONS, YARD_FEATURES, blocks, random_block
from .support.exhaustive import optimum

METHODS = pytest.mark.parametrize("method", ["cp-sat", "paper"])


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@given(blocks(most_tasks=6, most_cranes=3, yard=["allowed", "breaks"]))
def test_cp_sat_agrees_with_exhaustive_search(objective, drawn):
    block, _ = drawn
    result = ycs.solve_exact(block, objective=objective, threads=1)
    assert (result.value, result.optimal, result.stop_reason) == (optimum(block, objective), True, "optimal")


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@given(blocks(most_tasks=7, most_cranes=3, units=(1,)))
def test_the_default_search_meets_the_proven_optimum_and_no_bound_is_above_it(objective, drawn):
    shape, rng = drawn
    features = {name for name in FEATURES + YARD_FEATURES if rng.random() < 0.6} | {"moves"}
    block = random_block(rng, shape.tasks, shape.cranes, features)
    exact, found = ycs.solve_exact(block, objective=objective, threads=1), ycs.evolve(block, objective=objective)
    assert (exact.optimal or problem_of(block, objective).tie_slack > 0, found.value) == (True, exact.value)


@pytest.mark.parametrize("offsets", [(5, 5, 8, 10, 0, 11), (1, 2, 3, 5, 8, 13), (0, 0, 1, 1, 0, 1)])
def test_a_proof_holds_where_doubles_no_longer_tell_values_apart(offsets):
    block = ycs.Instance([2**52 + k for k in offsets], 2)
    result = ycs.solve_exact(block)
    assert (result.value, result.optimal) == (optimum(block, "makespan"), True)


@given(blocks(most_tasks=4, most_cranes=3))
def test_the_papers_programme_agrees_with_exhaustive_search(drawn):
    shape, rng = drawn
    block = random_block(rng, shape.tasks, shape.cranes, {"slots", "stands", "rail"})
    result = ycs.solve_exact(block, method="paper")
    assert (result.value, result.optimal) == (optimum(block, "makespan"), True)


@METHODS
@pytest.mark.parametrize(("slots", "cranes", "least"), [(3, 2, 70), (4, 2, 82), (4, 3, 70), (5, 2, 106), (5, 3, 82)])
def test_the_instances_that_the_paper_solved_exactly(method, slots, cranes, least):
    result = ycs.solve_exact(ycs.Instance(PAPER_DURATIONS[:slots], cranes), method=method)
    assert (result.value, result.lower_bound, result.backend) == (least, least, "ortools")


@METHODS
def test_time_that_runs_out_with_no_schedule_is_said_so(method):
    with pytest.raises(TimeoutError, match="ran out with no schedule"):
        ycs.solve_exact(ycs.generate(500, 4), method=method, time_limit=0.01)


@METHODS
def test_ctrl_c_ends_a_search_without_limit(method):
    ycs.solve_exact(ycs.Instance([1], 1), method=method)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        reason = ycs.solve_exact(ycs.generate(60, 7), method=method).stop_reason
    except KeyboardInterrupt:
        reason = "interrupted"  # before the first schedule
    assert reason == "interrupted"


def test_the_papers_programme_names_what_it_lacks():
    with pytest.raises(ValueError, match="no place for travel_time, spacing, release"):
        ycs.solve_exact(ycs.generate(5, 2, kind="trucks"), method="paper")


def test_without_or_tools_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    with pytest.raises(ImportError, match=r"\.\[exact\]"):
        ycs.solve_exact(ycs.Instance([1], 1))


def test_times_beyond_32_bits_lose_no_schedule():
    unit = 10**9
    block = ycs.Instance([2 * unit, 0, 7 * unit], 1, crane_start=[1], crane_ready=6 * unit, spacing=1)
    assert ycs.solve_exact(block, threads=1).value == 15 * unit


def test_tasks_of_no_length_keep_their_best_order_under_deadlines():
    block = ycs.Instance([8, 0, 0, 2, 2, 7], 1, deadlines=[35, None, None, 14, 4, 10])
    assert ycs.solve_exact(block, objective="travel", threads=1).value <= 7
