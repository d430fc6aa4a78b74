"""What the dispatching decoder makes of neutral keys, on blocks that a greedy rule gets wrong."""

import numpy as np
import pytest

import ycs_fast as ycs
from bench.hard_blocks import STRAYS, staggered, stream_and_strays


def neutral(block):
    return ycs.decode(block, np.full(block.tasks, 0.5), keys=True, decoder="dispatch")


@pytest.mark.parametrize("shape", [*STRAYS.values(), {"trucks": 20}])
def test_a_stray_truck_is_not_left_standing(shape):
    block = stream_and_strays(**shape)
    nearest = ycs.simulate(block, "nearest", ycs.Days.sample(block, 1)).values[0]
    bred = ycs.evolve(block, objective="waiting", method="population", generations=10, population_size=64)
    assert bred.value <= 1.05 * nearest and neutral(block).value("waiting") <= 1.15 * nearest


@pytest.mark.parametrize("column", ["due", "deadlines"])
@pytest.mark.parametrize(("tasks", "cranes"), [(30, 1), (30, 2), (150, 1)])
def test_times_that_list_order_meets_are_met(column, tasks, cranes):
    for seed in range(4):
        block, times = staggered(tasks, cranes, seed)
        assert (neutral(block.replace(**{column: times})).end <= times).all()


def test_due_times_that_the_objective_ignores_do_not_steer_the_population_method():
    block, times = staggered(60, 1, 0)
    plain, due = (ycs.evolve(each, method="population", generations=2) for each in (block, block.replace(due=times)))
    assert plain.value == due.value < 0.9 * neutral(block.replace(due=times)).makespan
