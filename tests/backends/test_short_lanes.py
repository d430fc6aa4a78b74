"""The order decoder in lanes of 16 bits. `decode` works in 64, and test_evaluate.py holds it to the twin."""

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.model.problem import problem_of
from ycs_fast.native import AVAILABLE, C
from ycs_fast.native.tables import SHORT_LIMIT, tables_of

from ..support.blocks import ALL_OBJECTIVES, blocks, random_block, random_rows

ROWS = 2 * 16 + 3  # a pair of groups on any processor, and a few rows beyond


@pytest.fixture(params=[name for name in AVAILABLE if name != "scalar"], autouse=True)
def _vectors(request, monkeypatch):
    monkeypatch.setenv("YCS_FAST_SIMD", request.param)


def is_short(block):
    return bool(tables_of(problem_of(block, "makespan")).features & C.SHORT)


def assert_decoded_rightly(block, objectives=("makespan", "waiting")):
    orders = random_rows(np.random.default_rng(0), block, ROWS)[0]
    orders[0], orders[1] = np.arange(block.tasks), np.argsort(block.slots)[::-1]
    schedules = [ycs.decode(block, order) for order in orders]
    assert list(ycs.decode_many(block, orders)) == schedules
    for objective in objectives:
        assert ycs.evaluate(block, orders, objective=objective).tolist() == [one.value(objective) for one in schedules]


@given(blocks())
def test_any_block(drawn):
    block, rng = drawn
    assert_decoded_rightly(block.replace(crane_ready=None), [ALL_OBJECTIVES[rng.integers(len(ALL_OBJECTIVES))]])


@pytest.mark.parametrize("cranes", [*range(1, 19), 33, 64])
def test_each_number_of_cranes(cranes):
    rng = np.random.default_rng(cranes)
    features = {"slots", "travel", "spacing", "release", "rail"}
    for block in (ycs.generate(70, cranes, kind="trucks"), random_block(rng, 70, cranes, features)):
        assert is_short(block)
        assert_decoded_rightly(block)
    for block in (ycs.generate(70, cranes, kind="vessel"), ycs.generate(70, cranes), ycs.generate(520, cranes)):
        assert_decoded_rightly(block)


@pytest.mark.parametrize("beyond", [0, 1, SHORT_LIMIT, 3 * SHORT_LIMIT])
@pytest.mark.parametrize("cranes", [1, 3, 12, 20])
@pytest.mark.parametrize("travel", [0, 1, 60])
def test_times_that_just_fit_and_those_that_do_not(travel, cranes, beyond):
    rng, width = np.random.default_rng(travel), 20 + 2 * cranes
    longest = SHORT_LIMIT - 1 - 2 * travel * width + beyond
    block = ycs.Instance(
        [longest, *rng.choice([1, longest - 1, longest], 89)],
        cranes,
        slots=[0, 20, *rng.choice([0, 1, 10, 19, 20], 88)],
        release=np.cumsum(rng.choice([0, 1, SHORT_LIMIT - 1, SHORT_LIMIT, 1 << 16, 1 << 17], 90)),
        travel_time=travel,
        spacing=2,
    )
    assert is_short(block) == (not beyond)
    assert_decoded_rightly(block)
    assert_decoded_rightly(block.replace(release=None))
    assert_decoded_rightly(ycs.Instance(block.durations + 2 * travel * width, cranes))


@pytest.mark.parametrize(("cranes", "widest"), [(2, 16383), (4, 16383), (5, 8191), (8, 8191), (9, 4095), (16, 4095)])
@pytest.mark.parametrize("beyond", [0, 1, 4000])
@pytest.mark.parametrize("spacing", [0, 1])
def test_distances_that_just_fit_and_those_that_do_not(cranes, widest, beyond, spacing):
    rng, last = np.random.default_rng(cranes), widest + beyond - spacing * cranes
    slots = [0, last, *rng.choice([0, 1, last // 2, last - 1, last], 88)]
    block = ycs.Instance(rng.integers(1, 4, 90), cranes, slots=slots, spacing=spacing)
    assert is_short(block) == (not beyond)
    assert_decoded_rightly(block)


def test_journeys_that_just_fit_on_many_cranes():
    rng, cranes = np.random.default_rng(0), 20
    last = SHORT_LIMIT // 2 - 2 - 3 * cranes
    slots = [0, last, *rng.choice([0, 1, last - 1, last], 88)]
    block = ycs.Instance(rng.integers(1, 4, 90), cranes, slots=slots, spacing=3, travel_time=1)
    assert is_short(block)
    assert_decoded_rightly(block)


@pytest.mark.parametrize("beyond", [0, 1, SHORT_LIMIT])
@pytest.mark.parametrize("cranes", [2, 3, 4])
def test_moves_that_just_fit_and_those_that_do_not(cranes, beyond):
    block = ycs.generate(90, cranes, kind="twin")
    assert is_short(block)
    assert_decoded_rightly(block, ["makespan", "tardiness", "travel"])
    carried, rng = 2 * abs(block.to_slots - block.slots), np.random.default_rng(cranes)
    longest = SHORT_LIMIT - 1 - 2 * problem_of(block, "makespan").longest_journey + beyond
    durations = np.where(rng.random(90) < 0.7, longest - carried, 1)
    block = block.replace(durations=durations, pick_durations=rng.choice([0, 1], 90) * durations)
    assert is_short(block) == (not beyond)
    assert_decoded_rightly(block)
    assert_decoded_rightly(block.replace(release=block.release * 200, crane_start=None))


@pytest.mark.parametrize("cranes", [2, 3, 4])
@pytest.mark.parametrize("stand", [-60, 20, 90])
def test_drops_and_stands_that_lie_outside_all_picks(cranes, stand):
    rng = np.random.default_rng(cranes)
    block = ycs.Instance(
        rng.integers(20, 60, 40),
        cranes,
        slots=rng.integers(120, 140, 40),
        to_slots=rng.integers(100, 160, 40),
        crane_start=100 + stand + np.arange(cranes),
        due=rng.integers(0, 900, 40),
        travel_time=2,
        spacing=1,
    )
    assert is_short(block)
    assert_decoded_rightly(block, ["makespan", "waiting", "tardiness"])
    assert_decoded_rightly(block.replace(to_slots=None))


@pytest.mark.parametrize("tasks", [64, 65, 256, 257, 512, 513])
def test_short_tables_of_each_size(tasks):
    assert_decoded_rightly(ycs.generate(tasks, 4), ["makespan"])


@pytest.mark.parametrize("kind", ["paper", "trucks", "twin"])
def test_a_repeated_task_is_found_in_each_lane(kind):
    block = ycs.generate(30, 2, kind=kind)
    for row in range(ROWS):
        orders = np.tile(np.arange(30), (ROWS, 1))
        orders[row, row % 30] = (row + 1) % 30
        with pytest.raises(ValueError, match=rf"row {row}\b"):
            ycs.evaluate(block, orders)
