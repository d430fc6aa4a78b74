"""Overheads, cranes that differ and set-ups, on blocks whose right values are worked out in the comments."""

from datetime import timedelta

import numpy as np
import pytest

import ycs_fast as ycs
from ycs_fast import plots

from .support.blocks import FEATURES, REAL_FEATURES, YARD_FEATURES, random_block

SIZES = {"setup_kinds": ["20", "40", "20"], "setup_names": ["20", "40"], "setups": [[0, 40], [30, 0]]}


def starts(block, cranes=None):
    return ycs.decode(block, np.arange(block.tasks), cranes).start.tolist()


def test_every_journey_has_the_overhead_and_staying_has_none():
    block = ycs.Instance([10] * 3, 1, slots=[2, 2, 5], crane_start=[0], travel_time=1, travel_overhead=20)
    assert starts(block) == [22, 32, 65]
    # The upper crane must get from 5 to 7 before the lower one can be at 5.
    two = ycs.Instance([10, 10], 2, slots=[5, 5], spacing=2, travel_time=1, travel_overhead=20)
    assert starts(two, [1, 0]) == [0, 32]
    assert [fault.rule for fault in ycs.check(two, [1, 0], [0, 31])] == ["interference"]


def test_a_factor_scales_the_pick_and_the_drop_and_not_the_carry():
    block = ycs.Instance([10], 2, slots=[0], to_slots=[4], travel_time=1, travel_overhead=2, crane_factors=[1, 1.35])
    assert [ycs.decode(block, [0], [k]).end[0] for k in (0, 1)] == [16, 19.5]


def test_a_set_up_runs_during_the_journey_and_holds_up_no_other_crane():
    block = ycs.Instance([10] * 3, 2, slots=[0, 1, 50], travel_time=1, **SIZES)
    assert starts(block, [0, 0, 0]) == [0, 50, 109]
    assert starts(block.replace(slots=[0, 0, 0]), [0, 1, 1]) == [0, 10, 50]
    [fault] = ycs.check(block, [0, 0, 1], [0, 49, 0])
    assert (fault.rule, fault.tasks) == ("setup", (0, 1)) and "from kind 20 to kind 40 takes 40" in fault.message


def test_times_may_be_timedeltas():
    minute = timedelta(minutes=1)
    block = ycs.Instance(
        [minute] * 2, 1, travel_time=minute, travel_overhead=minute, setup_kinds=[0, 0], setups=[[3 * minute]]
    )
    assert (block.travel_overhead, starts(block)) == (60, [0, 240])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"crane_factors": [1, 0]}, r"crane_factors\[1\], the factor of crane 2, must be above 0"),
        ({"crane_factors": [-1, 1]}, r"crane_factors\[0\].* above 0"),
        ({"crane_factors": [1, float("nan")]}, r"crane_factors\[1\]"),
        ({"crane_factors": [1]}, "each of the 2 cranes"),
        ({"travel_overhead": 5}, "needs a travel_time above 0"),
        ({"setups": [[0]]}, "needs setup_kinds"),
        ({"setup_kinds": [0, 0, 0]}, "needs setups"),
        ({"setup_kinds": [0, 1, 0], "setups": [[0, 1], [1]]}, "row of kind 1"),
        ({"setup_kinds": [0, 2, 0], "setups": [[0, 1], [1, 0]]}, r"setup_kinds\[1\] is 2, an unknown kind"),
        (SIZES | {"setup_kinds": ["20", "40", "45"]}, r"setup_kinds\[2\] is '45', an unknown kind"),
        (
            {"setup_kinds": [0, 1, 2], "setups": [[0, 1, 13], [1, 0, 1], [1, 1, 0]]},
            "from kind 0 to kind 2 takes 13, but by way of a task of kind 1 only 1 . 10 . 1",
        ),
    ],
)
def test_errors_name_the_crane_the_task_or_the_kinds(arguments, words):
    with pytest.raises(ValueError, match=words):
        ycs.Instance([10] * 3, 2, **arguments)


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
@pytest.mark.parametrize(("cranes", "kinds"), [(3, 2), (8, 6), (16, 7), (20, 64), (5, 65)])
def test_tables_of_every_size_give_the_values_of_the_twin(backend, decoder, cranes, kinds):
    rng, block = np.random.default_rng(kinds), ycs.generate(70, cranes, kind="trucks")
    block = block.replace(
        travel_overhead=7,
        crane_factors=rng.choice([1, 1.5, 3], cranes),
        setup_kinds=rng.integers(kinds, size=70),
        setups=rng.integers(0, 90, (kinds, kinds)),
    )
    rows, options = rng.permuted(np.tile(np.arange(70), (64, 1)), axis=1), {"objective": "waiting", "decoder": decoder}
    rows = rows if backend == "cpu" else rows[::31]
    twin = ycs.evaluate(block, rows[[0, 1, -1]], backend="reference", **options)
    assert ycs.evaluate(block, rows, backend=backend, **options)[[0, 1, -1]].tolist() == twin.tolist()


@pytest.mark.parametrize("seed", range(40))
def test_the_search_meets_the_optimum_of_small_blocks_with_a_true_bound(seed):
    rng, objective = np.random.default_rng(seed), ("makespan", "waiting", "tardiness", "longest_wait")[seed % 4]
    features = {name for name in FEATURES + YARD_FEATURES + REAL_FEATURES if rng.random() < 0.5}
    block = random_block(rng, 8, 2 + seed % 2, features | {REAL_FEATURES[seed % 3]})
    exact, found = ycs.solve_exact(block, objective=objective, threads=1), ycs.evolve(block, objective=objective)
    assert exact.optimal and found.lower_bound <= found.value == exact.value


def test_the_search_groups_kinds_and_spares_a_slow_crane():
    block = ycs.generate(120, 3).replace(travel_time=1)
    plain = ycs.evolve(block, generations=1).value
    kinds = block.replace(setup_kinds=np.arange(120) % 2, setups=[[0, 40], [40, 0]])
    # Each crane passes over its 40 slots twice, and sets up once. One pass would need 39 set-ups.
    assert ycs.evolve(kinds, generations=1).value <= plain + 40 + 40 + block.durations.max()
    for changes in {"crane_factors": [1, 2, 1]}, {"travel_overhead": 20}:
        assert ycs.evolve(block.replace(**changes), generations=1).gap < 0.02


def test_a_crane_under_way_halts_where_it_was_to_and_loses_nothing_by_a_new_plan():
    block = ycs.Instance(
        [10, 10], 1, slots=[0, 20], crane_start=[0], travel_time=1, travel_overhead=8, names=["A", "B"]
    )
    plan = ycs.Schedule(block, [0, 0], [0, 38])
    assert ycs.evolve(block, initial=plan, now=25).schedule == plan
    # From slot 20 at 38, it is back at slot 2 at 64.
    changed = block.replace(slots=[0, 2], names=["A", "C"])
    again = ycs.evolve(changed, initial=plan, now=25).schedule
    assert (again.start.tolist(), np.interp(38, *again.paths()[0].T)) == ([0, 64], 20)


def test_a_new_plan_sets_up_after_the_past_task():
    block = ycs.Instance([10] * 3, 1, **SIZES)
    plan = ycs.decode(block, [1, 0, 2])
    assert sorted(ycs.evolve(block, initial=plan, now=15).schedule.start.tolist()) == [0, 40, 50]


def test_the_dispatcher_knows_each_cranes_kind_and_speed():
    live = ycs.Dispatcher(ycs.Instance([10] * 3, 1, crane_factors=[2], names=["A", "B", "C"], **SIZES))
    live.started("B", 0, 0)
    assert live.orders(5)[0].start == 20 + 30
    live.finished("B", 24)
    assert [order.start for order in live.orders(30)] == [54, 74]
    live.add("D", 31, slot=1, duration=1, setup_kind="40")
    assert live.orders(31)[0] == ("D", 0, 31)
    plan = live.plan(31).schedule
    assert (plan.end[1], ycs.check(plan.instance, plan.crane, plan.start)) == (24, [])
    with pytest.raises(ValueError, match="'45', an unknown kind"):
        live.add("E", 32, slot=1, duration=1, setup_kind="45")


def test_asking_again_does_not_change_when_a_crane_arrives():
    block = ycs.Instance([10], 1, slots=[20], crane_start=[0], travel_time=1, travel_overhead=8)
    live = ycs.Dispatcher(block)
    assert {live.orders(now)[0].start for now in range(5, 33, 3)} == {33}


def test_a_quick_lift_may_open_a_shortcut_on_a_real_day():
    block = ycs.Instance([10] * 3, 1, setup_kinds=[0, 1, 2], setups=[[0, 1, 12], [1, 0, 1], [12, 1, 0]])
    day = ycs.simulate(block, ycs.decode(block, [0, 1, 2]), ycs.Days([[0, 0, 0]], [[10, 2, 10]])).schedule(0)
    assert (day.start.tolist(), ycs.check(day.instance, day.crane, day.start)) == ([0, 11, 14], [])


def test_in_a_terminal_cranes_that_differ_stay_in_their_block():
    blocks = {"A": ycs.generate(9, 2).replace(crane_factors=[1, 2]), "B": ycs.generate(9, 1).replace(crane_factors=3)}
    plan = ycs.plan_terminal(blocks, cranes=5, time_limit=0.5)
    factors = {name: result.schedule.instance.crane_factors.tolist() for name, result in plan.results.items()}
    assert factors == {"A": [1, 2], "B": [3, 3, 3]}


def test_the_chart_has_a_bar_for_each_set_up():
    ax = plots.gantt(ycs.decode(ycs.Instance([10] * 3, 1, **SIZES), [0, 1, 2]))
    [bars] = (each for each in ax.collections if each.get_label() == "set-up")
    assert [tuple(path.get_extents().intervalx) for path in bars.get_paths()] == [(10, 50), (60, 90)]
