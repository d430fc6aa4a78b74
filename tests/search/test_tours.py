"""The beam that apportions the work to tours out and back."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ycs_fast as ycs
from bench.vessels import stacked_vessel
from ycs_fast.model.problem import problem_of
from ycs_fast.model.result import checked
from ycs_fast.native import Halt
from ycs_fast.native.timetables import Apportioning, Timetables

from ..support.blocks import blocks

EITHER = (False, True)


def timetables_of(block):
    return Timetables(problem_of(block, "makespan"), Halt())


def aim(target, **changes):
    return Apportioning(target, 10**7, 20, 1.0, 1, 200, False, 0, True)._replace(**changes)


def vessel(seed, tasks, cranes, bays):
    """No bay is empty, so the beam's own times are exact."""
    rng = np.random.default_rng(seed)
    slots = np.sort(np.r_[1 : bays + 1, rng.integers(1, bays + 1, tasks - bays)])
    return stacked_vessel(1 + rng.exponential(60, tasks).astype(int), slots, cranes, bays)


@given(blocks(yard=["allowed", "breaks"]), st.integers(1, 30), st.booleans(), st.integers(0, 1), st.booleans())
def test_whatever_it_finds_is_feasible(drawn, width, mirrored, leg, turns):
    block, rng = drawn
    timetables = timetables_of(block)
    loose = timetables.decode(timetables.routes[0]).value // timetables.problem.pricing.makespan
    for target in (-(2**63), 0, int(rng.integers(loose + 1)), loose, 2 * loose, 2**63 - 1):
        wish = aim(target, effort=10**5, width=width, mirrored=mirrored, usual_leg=leg, turns=turns)
        timing, _, steps = timetables.apportion(wish)
        assert steps < 2 * wish.effort
        if timing:
            checked(timetables.problem, timing)


@pytest.mark.parametrize("seed", range(6))
def test_its_tours_end_by_the_target(seed):
    block = vessel(seed, 50, 4, 14)
    timetables, near = timetables_of(block), ycs.evolve(block, generations=0).value
    found = 0
    for target, mirrored, leg, turns in product((near, near + 30, 4 * near), EITHER, (0, 1), EITHER):
        timing, *_ = timetables.apportion(aim(target, mirrored=mirrored, usual_leg=leg, turns=turns))
        found += bool(timing)
        assert not timing or checked(timetables.problem, timing).makespan <= target
    assert found >= 16


def test_cranes_turn_back_where_no_sweep_is_as_good():
    block = vessel(66, 16, 3, 8)
    timetables, least = timetables_of(block), ycs.solve_exact(block).value
    assert [timetables.sweep(mirrored, least, 10_000, 0.1, 0)[:2] for mirrored in EITHER] == [(None, True)] * 2
    assert timetables.apportion(aim(least))[0].value == least


def test_a_vessel_with_deep_bays_gets_close_to_its_bound():
    result = ycs.evolve(vessel(0, 300, 8, 30), generations=4)
    assert result.value <= result.lower_bound + 4 < result.history[0]


@pytest.mark.parametrize("changes", [{"width": 0}, {"width": 2**30}, {"usual_leg": 2}], ids=str)
def test_a_wrong_aim_is_refused(changes):
    with pytest.raises(ValueError, match=r"width|legs"):
        timetables_of(vessel(0, 20, 2, 8)).apportion(aim(1000, **changes))
