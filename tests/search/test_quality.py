"""How good results are, by generations rather than by the clock."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

import ycs_fast as ycs
from ycs_fast.bounds import lower_bound
from ycs_fast.model.problem import problem_of

from ..conftest import ROOT
from ..support.blocks import ALL_OBJECTIVES, blocks
from ..support.exhaustive import optimum


def quick_bound(block, objective):
    problem = problem_of(block, objective)
    return problem.pricing.to_bound(lower_bound(problem))


def cases(name):
    listed = [json.loads(line) for line in (ROOT / "bench/instances" / f"{name}.jsonl").read_text().splitlines()]
    return pytest.mark.parametrize("case", listed, ids=lambda case: case["name"])


@cases("paper")
def test_the_papers_instances_are_solved_and_proven(case):
    result = ycs.evolve(ycs.Instance(**case["instance"]))
    assert (result.value, result.optimal, result.stop_reason) == (case["reference"], True, "optimal")


@cases("paper")
def test_the_papers_method_meets_the_published_values(case):
    result = ycs.evolve(ycs.Instance(**case["instance"]), method="paper")
    assert result.value <= max(case["published"], case["reference"])


@cases("large_blocks")
def test_large_blocks_meet_their_references(case):
    assert ycs.evolve(ycs.Instance(**case["instance"]), generations=8).value <= case["reference"]


@cases("trucks")
def test_trucks_come_near_their_references_at_once_and_do_not_stall(case):
    result = ycs.evolve(ycs.Instance(**case["instance"]), objective=case["objective"], generations=8)
    assert result.lower_bound <= case["reference"]
    assert result.history[2] <= 1.15 * case["reference"]
    assert result.value <= 1.005 * case["reference"]


def test_deadlines_are_met_whatever_the_order_of_the_list():
    trucks = ycs.generate(1500, 10, kind="trucks", seed=5)
    block = trucks.replace(release=0, due=np.random.default_rng(0).permutation(trucks.due))
    assert ycs.evolve(block, objective="tardiness", generations=1).value < 5 * block.tasks


def test_cranes_follow_work_that_moves_along_the_block():
    trucks = ycs.generate(3000, 16, kind="trucks")
    block = trucks.replace(slots=trucks.slots // 2 + trucks.release // 200)
    assert ycs.evolve(block, objective="waiting", generations=0).value < 200 * block.tasks


def test_a_long_list_of_stacks_gets_a_good_draft():
    trucks = ycs.generate(2000, 8, kind="trucks")
    by_slot = np.argsort(trucks.slots, kind="stable")
    pairs = np.column_stack([by_slot[:-1], by_slot[1:]])[np.diff(trucks.slots[by_slot]) == 0]
    assert ycs.evolve(trucks.replace(precedence=pairs), objective="waiting", generations=0).value < 170 * trucks.tasks


@pytest.mark.parametrize("kind", ["trucks", "hall", "twin"])
def test_where_only_travel_counts_cranes_wait_rather_than_roam(kind):
    block = ycs.generate(1000, 2, kind=kind)
    assert ycs.evolve(block, objective="travel", generations=0).value < 1.5 * block.tasks


def test_the_bound_on_the_makespan_counts_breaks():
    block = ycs.Instance([10] * 200, 2, breaks=[(0, 100, 400), (1, 900, 1000), (1, 5000, 6000)])
    assert quick_bound(block, "makespan") == (2000 + 300 + 100) // 2


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@settings(max_examples=4 * settings().max_examples)
@given(blocks(most_tasks=6, most_cranes=3, yard=["allowed", "breaks"]))
def test_bounds_and_proofs_agree_with_exhaustive_search(objective, drawn):
    block, _ = drawn
    least = optimum(block, objective)
    assert quick_bound(block, objective) <= least
    seeded, finished = (ycs.evolve(block, objective=objective, generations=limit) for limit in (0, None))
    assert seeded.lower_bound <= least <= seeded.value
    assert (finished.value, finished.lower_bound, finished.optimal) == (least, least, True)


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@given(blocks(most_tasks=30, most_cranes=6))
def test_no_schedule_beats_a_bound(objective, drawn):
    """A run drops a bound that is above its own value, so each is held against a better run too."""
    block, _ = drawn
    best = ycs.evolve(block, objective=objective, generations=4, seed=1).value
    assert quick_bound(block, objective) <= best
    assert ycs.evolve(block, objective=objective, generations=1).lower_bound <= best
