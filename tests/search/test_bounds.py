"""Each bound by itself, against exact optima."""

import numpy as np
import pytest
from hypothesis import given, settings

import ycs_fast as ycs
from ycs_fast.bounds import lower_bound
from ycs_fast.bounds.routes import RouteBound
from ycs_fast.model.problem import problem_of
from ycs_fast.native import Halt
from ycs_fast.native.timetables import Timetables
from ycs_fast.search.operators import Cover

from ..support.blocks import ALL_OBJECTIVES, MIXED, blocks, random_block
from ..support.exhaustive import optimum

MANY = settings(max_examples=3 * settings().max_examples)


def priced(block, objective, rounds=4):
    """The bound after each of some calls."""
    problem, state = problem_of(block, objective), np.zeros(0, np.int64)
    routes, rest = RouteBound(problem), lower_bound(problem, leaving_out=("waiting", "tardiness"))
    for _ in range(rounds):
        state, bound = routes.raised(state, 10_000, 1, lambda: False, Halt())
        yield problem.pricing.to_bound(rest + bound)


@pytest.mark.parametrize("objective", ["waiting", "tardiness", MIXED], ids=str)
@MANY
@given(blocks(most_tasks=6, most_cranes=3, yard=["allowed", "breaks"]))
def test_priced_routes_stay_below_exhaustive_search(objective, drawn):
    assert max(priced(drawn[0], objective)) <= optimum(drawn[0], objective)


@pytest.mark.parametrize("objective", ALL_OBJECTIVES, ids=str)
@given(blocks(most_tasks=8, most_cranes=3, units=(1, 0.1, 1000)))
def test_every_bound_stays_below_cp_sat(objective, drawn):
    block, problem = drawn[0], problem_of(drawn[0], objective)
    least = ycs.solve_exact(block, objective=objective, threads=1).value
    assert problem.pricing.to_bound(lower_bound(problem)) <= least
    assert not problem.has_delays or max(priced(block, objective)) <= least


@MANY
@given(blocks(most_tasks=7, most_cranes=3))
def test_covering_the_rail_decides_a_makespan_as_exhaustive_search_does(drawn):
    shape, rng = drawn
    others = {name for name in ("release", "precedence", "stands", "ready", "rail", "allowed") if rng.random() < 0.5}
    block = random_block(rng, shape.tasks, shape.cranes, others | {"slots", "travel", "spacing"})
    problem = problem_of(block := block.replace(durations=block.durations + 1), "makespan")
    assert Cover.supports(problem)
    least, timetables = optimum(block, "makespan"), Timetables(problem, Halt())
    for mirrored in False, True:
        assert timetables.cover(mirrored, least - 1, 10**9) == (None, True)
        found, refuted = timetables.cover(mirrored, least, 10**9)
        assert (found.value, refuted, ycs.check(block, found.crane, found.start)) == (least, False, [])


@pytest.mark.parametrize(("objective", "most"), [("waiting", 0.25), ("tardiness", 0.6)])
@pytest.mark.quality
def test_the_gap_on_trucks_says_something(objective, most):
    result = ycs.evolve(ycs.generate(60, 3, kind="trucks", seed=1), objective=objective, generations=40)
    assert 0 < result.gap <= most
