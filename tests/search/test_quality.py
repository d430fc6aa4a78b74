"""How good results are, by generations rather than by the clock."""

import json

import pytest
from hypothesis import given, settings

import ycs_fast as ycs
from ycs_fast.model.instance import ticks_of
from ycs_fast.search.bounds import lower_bound

from ..conftest import ROOT
from ..support.blocks import OBJECTIVES, blocks
from ..support.exhaustive import optimum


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
def test_trucks_come_near_their_references_at_once(case):
    result = ycs.evolve(ycs.Instance(**case["instance"]), objective=case["objective"], generations=2)
    assert result.lower_bound <= case["reference"]
    assert result.value <= 1.15 * case["reference"]


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=4 * settings().max_examples)
@given(blocks(most_tasks=6, most_cranes=3))
def test_bounds_and_proofs_agree_with_exhaustive_search(objective, drawn):
    block, _ = drawn
    least = optimum(block, objective)
    assert ticks_of(block).to_bound(lower_bound(block, objective), objective) <= least
    seeded, finished = (ycs.evolve(block, objective=objective, generations=limit) for limit in (0, None))
    assert seeded.lower_bound <= least <= seeded.value
    assert (finished.value, finished.lower_bound, finished.optimal) == (least, least, True)


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(blocks(most_tasks=30, most_cranes=6))
def test_no_schedule_beats_a_bound(objective, drawn):
    """A result's bound is capped by its own value, so it is held against a better run."""
    block, _ = drawn
    best = ycs.evolve(block, objective=objective, generations=4, seed=1).value
    assert ticks_of(block).to_bound(lower_bound(block, objective), objective) <= best
    assert ycs.evolve(block, objective=objective, generations=1).lower_bound <= best
