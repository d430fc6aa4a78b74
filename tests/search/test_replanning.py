import datetime

import numpy as np
import pytest
from hypothesis import given, settings

import ycs_fast as ycs

from ..support.blocks import ALL_OBJECTIVES, blocks, random_rows
from ..support.results import course

TWO = ycs.Instance([10, 10], 1, slots=[0, 20], crane_start=[0], travel_time=1, names=["A", "B"])
PLAN = ycs.Schedule(TWO, [0, 0], [0, 30])


@pytest.mark.parametrize("method", ["auto", "paper"])
@settings(max_examples=4 * settings().max_examples)
@given(blocks(most_tasks=14, most_cranes=4))
def test_the_past_stays_the_rest_comes_later_and_cranes_set_out_from_where_they_are(method, drawn):
    block, rng = drawn
    plan = ycs.decode(block, *(part[0] for part in random_rows(rng, block, 1)))
    now, objective = plan.makespan * int(rng.integers(12)) / 10, ALL_OBJECTIVES[rng.integers(len(ALL_OBJECTIVES))]
    options = {"objective": objective, "method": method, "generations": 2, "population_size": 4}
    result = ycs.evolve(block, initial=plan, now=now, **options)
    new, begun, slack = result.schedule, plan.start < now, 1e-5 * plan.makespan
    assert ycs.check(block, new.crane, new.start) == []
    assert (new.crane[begun] == plan.crane[begun]).all()
    assert (new.start[begun] == plan.start[begun]).all()
    assert result.lower_bound <= result.value == new.value(objective)
    assert result.value <= plan.value(objective) + slack * block.tasks * 20
    places = np.array([np.interp(now, *path.T) for path in plan.paths()])
    earliest = now + block.travel_time * abs(places[new.crane] - block.slots)
    assert (new.start >= earliest - slack)[~begun].all()


def test_a_crane_on_its_way_turns_back_from_where_it_is():
    changed = TWO.replace(durations=[10, 10, 10], slots=[20, 2, 0], names=["B", "C", "A"], release=0, weights=[1, 9, 1])
    new = ycs.evolve(changed, objective="waiting", initial=PLAN, now=18).schedule
    assert new.start.tolist() == [52, 24, 0]


def test_tasks_may_be_dropped_and_all_may_have_begun():
    only_b = ycs.Instance([10], 1, slots=[20], crane_start=[0], travel_time=1, names=["B"])
    assert ycs.evolve(only_b, initial=PLAN, now=5).schedule.start.tolist() == [25]
    over = ycs.evolve(TWO, initial=PLAN, now=99)
    assert (over.schedule, over.optimal) == (PLAN, True)


def test_without_now_the_plan_of_an_earlier_list_is_only_a_start():
    changed = TWO.replace(durations=[10, 10, 10], slots=[20, 2, 0], names=["B", "C", "A"], release=0, weights=1)
    assert ycs.evolve(changed, initial=PLAN).value == 50


@pytest.mark.parametrize("now", ["8:18", datetime.time(8, 18), datetime.timedelta(minutes=18), np.int64(18)], ids=repr)
def test_now_on_the_clock(now):
    block = TWO.replace(clock=ycs.Clock("08:00", "min"))
    plan = ycs.Schedule(block, [0, 0], [0, 99])
    assert ycs.evolve(block, initial=plan, now=now).schedule.start.tolist() == [0, 38]


@pytest.mark.parametrize(
    ("changes", "now", "message"),
    [
        ({"release": [3, 0]}, 5, "cannot stay.*A"),
        ({"precedence": [(1, 0)]}, 5, "A.* has begun, but its predecessor B"),
        ({"durations": [25, 10]}, 35, "cannot stay.*B.*A"),
        ({"breaks": [(0, 26, 28, 0)]}, 25, r"breaks\[0\].*cannot be reached"),
        ({"cranes": 2, "crane_start": None, "crane_ready": 0}, 5, "2 cranes"),
    ],
)
def test_a_past_that_breaks_the_new_rules_is_named(changes, now, message):
    with pytest.raises(ValueError, match=message):
        ycs.evolve(TWO.replace(**changes), initial=PLAN, now=now)


def test_now_needs_a_plan():
    with pytest.raises((TypeError, ValueError), match="initial"):
        ycs.evolve(TWO, now=5)


def test_a_checkpoint_belongs_to_one_now(tmp_path):
    block = ycs.generate(30, 3, kind="hall")
    options = {"objective": "waiting", "initial": ycs.decode(block, range(30)), "now": 500}
    for generations in (1, 2):
        staged = ycs.evolve(block, generations=generations, checkpoint=tmp_path / "run", **options)
    assert course(staged) == course(ycs.evolve(block, generations=2, **options))
    with pytest.raises(ValueError, match="another instance"):
        ycs.evolve(block, checkpoint=tmp_path / "run", **options | {"now": 900})


def test_during_a_carry_the_plan_is_no_worse_than_it_was():
    block = ycs.Instance(
        [60, 20],
        2,
        slots=[0, 30],
        to_slots=[35, None],
        release=[0, 40],
        allowed_cranes=[[0], [1]],
        crane_start=[0, 30],
        travel_time=2,
        spacing=2,
    )
    plan = ycs.evolve(block, objective="waiting")
    assert (plan.value, ycs.evolve(block, objective="waiting", initial=plan, now=10).value) == (0, 0)


@pytest.mark.parametrize("objective", ["waiting", {"waiting": 1, "travel": 2}])
def test_planning_a_twin_shift_again_never_loses(objective):
    block = ycs.generate(40, 2, kind="twin")
    plan = ycs.evolve(block, objective=objective, generations=2)
    for now in range(10, int(plan.schedule.makespan), 97):
        again = ycs.evolve(block, objective=objective, initial=plan, now=now, generations=0)
        assert again.value <= plan.value
        plan = again


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_cranes_do_not_jump_once_finished_tasks_leave_the_list(suffix, tmp_path):
    common = {"cranes": 1, "crane_start": [0], "travel_time": 10}
    plan = ycs.evolve(ycs.Instance([10, 10], slots=[100, 1], release=[0, 9000], names=["far", "late"], **common))
    rest = ycs.Instance([10], slots=[1], release=[9000], names=["late"], **common)
    ycs.write(ycs.evolve(rest, initial=plan, now=1100), tmp_path / f"plan.{suffix}")
    more = ycs.Instance([10, 10], slots=[1, 0], release=[9000, 1200], names=["late", "new"], **common)
    again = ycs.evolve(
        more, objective="waiting", initial=ycs.read_schedule(tmp_path / f"plan.{suffix}", rest), now=1200
    )
    assert again.schedule.start[1] == 2200
