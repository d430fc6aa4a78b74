"""Blocks on which what lies beyond the dispatcher's view decides."""

import numpy as np
import pytest

import ycs_fast as ycs
from bench import hard_blocks, lopsided
from bench.supervisor import as_announced


@pytest.mark.parametrize("name", ["one truck, 39 bays off", "nine tenths busy", "never idle", "between two cranes"])
def test_a_far_truck_costs_no_more_than_under_nearest_first(name):
    block = hard_blocks.stream_and_strays(**hard_blocks.STRAYS[name], trucks=100)
    live, nearest = (as_announced(block, policy).value("waiting") for policy in ("live", "nearest"))
    assert live <= 1.05 * nearest


@pytest.mark.parametrize("cranes", [1, 2])
@pytest.mark.parametrize(("column", "objective"), [("deadlines", "waiting"), ("due", "tardiness")])
def test_times_beyond_the_view_are_met(cranes, column, objective):
    block, times = hard_blocks.staggered(30, cranes, seed=0)
    assert (as_announced(block.replace(**{column: times}), "live", objective).end <= times).all()


@pytest.mark.parametrize(("shape", "seed"), [(lopsided.absent_crane, 5), (lopsided.buried_loads, 0)])
def test_a_lopsided_block_does_as_well_as_under_a_rule_of_thumb(shape, seed):
    block, _, objective = shape(np.random.default_rng(seed), 120, 5)
    live, nearest = (as_announced(block, policy, objective).value(objective) for policy in ("live", "nearest"))
    assert live <= 1.05 * nearest


def test_chains_that_run_across_many_cranes_are_seen_whole():
    block = ycs.generate(120, 8, kind="trucks").replace(release=None, precedence=[(i, i + 10) for i in range(110)])
    live, nearest = (as_announced(block, policy, "makespan").makespan for policy in ("live", "nearest"))
    assert live <= nearest


def test_an_idle_crane_does_not_get_in_the_way_of_a_busy_bay():
    random = np.random.default_rng(0)
    block = ycs.Instance(
        random.integers(90, 211, 70), 5, slots=random.choice([48, 50, 52], 70), release=1 + 35 * np.arange(70),
        crane_start=[10, 30, 50, 70, 90], travel_time=4, spacing=2,
    )  # fmt: skip
    live, nearest = (as_announced(block, policy).value("waiting") for policy in ("live", "nearest"))
    assert live <= 1.05 * nearest


def test_a_task_beyond_the_view_may_be_any_way_off():
    block = ycs.Instance([1] * 30, 1, slots=[0] * 20 + [10**12] * 10, travel_time=1, crane_start=[0])
    assert ycs.Dispatcher(block).orders(2)[0].start == 2
