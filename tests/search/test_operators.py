"""Cutting, breeding and grafting by themselves; and how operators earn their turns."""

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.model.result import checked
from ycs_fast.native import C
from ycs_fast.search import tuning
from ycs_fast.search.accounts import Account
from ycs_fast.search.operators import Annealing, Beams, Groups
from ycs_fast.search.operators.operator import Turn
from ycs_fast.search.rules_of_thumb import first_come_first_served
from ycs_fast.search.windows import Windows, cross
from ycs_fast.stream import Stream

from ..support.blocks import ALL_OBJECTIVES, blocks

TRUCKS = ycs.generate(400, 6, kind="trucks", seed=2)


def run_from_a_rule(block, objective="waiting", **options):
    run = ycs.Search(block, objective=objective, **options)._run
    run.offer(first_come_first_served(run.timetables))
    return run


@given(blocks(most_cranes=9))
def test_cutting_leaves_no_task_out_and_keeps_each_in_its_strip(drawn):
    block, rng = drawn
    run = run_from_a_rule(block)
    windows = Windows.of_best(
        run, int(rng.integers(1, 5)), int(rng.integers(1, 30)), 1, Stream(int(rng.integers(99)), 0, 0)
    )
    members = windows.sheets.copy_of_members()
    assert set(members[:, : windows.plan.genes].ravel().tolist()) - {-1} == set(range(block.tasks))
    for low, row in zip(windows.layout.lows, members, strict=True):
        assert len(set(tasks := row[row >= 0].tolist())) == len(tasks)
        assert set(run.best.crane[tasks].tolist()) <= set(range(low, low + windows.plan.cranes))


@given(blocks(most_cranes=9))
def test_grafting_any_proposals_keeps_the_schedule_feasible_and_no_worse(drawn):
    block, rng = drawn
    objective, random = ALL_OBJECTIVES[rng.integers(len(ALL_OBJECTIVES))], Stream(0, 0, 0)
    run = run_from_a_rule(block, objective)
    windows = Windows.of_best(run, 3, 8, 1, random)
    chains, listed = windows.chains(40, (0, 1), random), windows.plan.genes + windows.plan.cranes
    names = np.argsort(np.arange(listed) + rng.normal(0, 1.5, (40, listed)))
    proposals = (names << C.NAME_SHIFT | rng.integers(0, windows.plan.cranes, names.shape)).astype(np.int32)
    proposals[::7] = rng.integers(-(2**31), 2**31, proposals[::7].shape)
    grafted = run.timetables.grafted(run.best, windows.aim._replace(prices=None), windows.sheets, chains, proposals)
    assert run.problem.has_ties_in_travel or grafted.value <= run.best.value
    assert checked(run.problem, grafted).value(objective) == run.problem.pricing.to_value(grafted.value)


def test_grafting_takes_a_donors_good_half_and_leaves_its_bad_one():
    block = ycs.Instance([90, 10, 10, 90], 1, slots=[1] * 4, release=[0, 0, 500, 500])
    run = run_from_a_rule(block)
    cross(run, run.timetables.decode(np.array([1, 0, 3, 2])), Stream(0, 0, 0))
    assert run.best.start.tolist() == [10, 0, 500, 510]


@pytest.mark.parametrize(("operator", "most"), [(Beams, 0.6), (Annealing, 0.6)])
def test_one_turn_by_itself_gains_much(operator, most):
    run = run_from_a_rule(TRUCKS)
    before = run.best.value
    assert operator(run).apply(Turn(1, Stream(0, 0, 0))) > 0
    assert checked(run.problem, run.best).value("waiting") == run.best.value < most * before


def test_the_mutation_rate_is_no_concern_of_the_beams():
    runs = [run_from_a_rule(TRUCKS, mutation_rate=rate) for rate in (0, 1)]
    for run in runs:
        Beams(run).apply(Turn(1, Stream(0, 0, 0)))
    assert np.array_equal(runs[0].best.start, runs[1].best.start)


@pytest.mark.parametrize("seed", range(3))
def test_groups_stay_below_the_optimum_and_say_something(seed):
    block = ycs.generate(16, 2, kind="twin", seed=seed)
    run = run_from_a_rule(block)
    Groups(run).apply(Turn(1, Stream(0, 0, 0)))
    assert 0 < run.bound <= ycs.evolve(block, objective="waiting", generations=3).value


def test_an_operator_that_gains_nothing_keeps_only_the_least_share():
    busy, idle = accounts = Account(), Account()
    for _ in range(80):
        for account in [each for each in accounts if each.earns_a_turn(accounts)]:
            account.book(5 * (account is busy), 1000)
    assert (busy.turns, idle.turns) == (80, 80 * tuning.LEAST_SHARE)


def test_chains_go_to_the_windows_in_which_tasks_are_late():
    block = ycs.generate(2000, 4, kind="trucks")
    run = run_from_a_rule(block.replace(due=[0] * 10 + [None] * 1990), "tardiness")
    windows = Windows.of_best(run, 4, 100, 1, random := Stream(0, 0, 0))
    windows.aim = windows.aim._replace(way_price=0)
    late = np.isin(windows.layout.members, range(10)).any(axis=1)
    assert late.mean() < 0.2 and late[windows.chains(100, (0, 1), random)["window"]].mean() > 0.6
