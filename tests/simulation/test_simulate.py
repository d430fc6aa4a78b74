import pickle
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ycs_fast as ycs
from ycs_fast.model.check import impossibilities
from ycs_fast.model.problem import problem_of

from ..support.blocks import ALL_OBJECTIVES, blocks, random_rows, with_deadlines

TRUCKS = ycs.generate(60, 3, kind="trucks")
SPREAD = {"arrival_error": 200, "duration_spread": 0.3, "no_shows": 0.1}


def days_for(block, rng, count=3):
    error = float(block.durations.mean()) * rng.choice([0, 1, 4])
    return ycs.Days.sample(block, count, arrival_error=error, duration_spread=0.5, no_shows=0.2, seed=rng.integers(99))


def plan_for(block, rng):
    return ycs.decode(block, rng.permutation(block.tasks), decoder=rng.choice(["order", "dispatch"]).item())


def assert_each_day_is_feasible(run, days, objective):
    for day in np.flatnonzero(~days.absent.all(axis=1)):
        schedule, came = run.schedule(day), ~days.absent[day]
        assert impossibilities(schedule.instance, schedule.crane, schedule.start) == []
        assert schedule.instance.release.tolist() == days.release[day, came].tolist()
        assert (schedule.instance.durations >= days.durations[day, came] - 1e-9).all()
        assert schedule.value(objective) == pytest.approx(run.values[day])
        assert (run.crane[day] >= 0).tolist() == came.tolist()


@given(blocks(40, 8), st.sampled_from(ALL_OBJECTIVES), st.sampled_from(["plan", "fcfs", "nearest"]))
def test_every_day_is_feasible_and_as_in_plain_python(drawn, objective, policy):
    block, rng = drawn
    block, days = with_deadlines(block, rng) if rng.random() < 0.3 else block, days_for(block, rng)
    policy = plan_for(block, rng) if policy == "plan" else policy
    run, twin = (ycs.simulate(block, policy, days, objective=objective, backend=name) for name in ("cpu", "reference"))
    assert (run.start.tolist(), run.crane.tolist()) == (twin.start.tolist(), twin.crane.tolist())
    assert run.values.tolist() == twin.values.tolist()
    assert_each_day_is_feasible(run, days, objective)


@settings(max_examples=60)
@given(blocks(14, 6), st.sampled_from(ALL_OBJECTIVES))
def test_every_day_under_the_dispatcher_is_feasible(drawn, objective):
    block, rng = drawn
    block, days = with_deadlines(block, rng) if rng.random() < 0.3 else block, days_for(block, rng, 1)
    assert_each_day_is_feasible(ycs.simulate(block, "live", days, objective=objective), days, objective)


@given(blocks(40, 8))
def test_a_plan_costs_no_more_on_its_own_day_than_it_promised(drawn):
    block, rng = drawn
    plan, day = plan_for(block, rng), ycs.Days(block.release[None], block.durations[None])
    assert (ycs.simulate(block, plan, day).start[0] <= plan.start * (1 + 1e-12)).all()


@pytest.mark.parametrize("policy", ["plan", "fcfs", "nearest", "live"])
@pytest.mark.parametrize("kind", ["trucks", "twin", "hall"])
def test_no_policy_sees_the_future(policy, kind):
    block, rng = ycs.generate(24, 2, kind=kind), np.random.default_rng(1)
    policy, day = plan_for(block, rng) if policy == "plan" else policy, ycs.Days.sample(block, 1, **SPREAD)
    run = ycs.simulate(block, policy, day)
    for now in np.quantile(run.start[run.start >= 0], [0.3, 0.6]):
        release = day.release + (day.release > now) * rng.integers(0, 300, block.tasks)
        longer = (run.start > now) | ((run.end > now) & (block.to_slots is None))
        other = ycs.simulate(block, policy, ycs.Days(release, day.durations + 40 * longer, day.absent))
        decided = ((run.start <= now) | (other.start <= now)) & ~day.absent
        assert decided.sum() > 3
        assert (run.start == other.start)[decided].all() and (run.crane == other.crane)[decided].all()


def test_a_crane_sets_out_only_when_the_truck_has_come():
    block = ycs.Instance([10], 1, slots=[30], release=[100], crane_start=[0], travel_time=2)
    day = ycs.Days([[150]], [[10]])
    assert [ycs.simulate(block, policy, day).values[0] for policy in ("fcfs", ycs.decode(block, [0]))] == [60, 0]


def test_a_truck_that_stays_away_is_given_up_after_the_patience():
    block = ycs.Instance([10, 10], 1, slots=[1, 1], release=[5, 6])
    day = ycs.Days([[np.nan, 6]], [[10, 10]], [[True, False]], patience=100)
    assert ycs.simulate(block, ycs.decode(block, [0, 1]), day).start.tolist() == [[-1, 105]]
    assert ycs.simulate(block, "fcfs", day).start.tolist() == [[-1, 6]]


def test_a_lift_that_overruns_puts_off_a_break():
    block = ycs.Instance([10, 10], 1, slots=[1, 1], breaks=[(0, 10, 40)])
    schedule = ycs.simulate(block, "fcfs", ycs.Days([[0, 0]], [[17, 10]])).schedule(0)
    assert (schedule.instance.breaks, schedule.start.tolist()) == (((0, 17, 47),), [0, 47])


@given(blocks(20, 5), st.sampled_from(["order", "dispatch"]))
def test_rows_on_days_are_their_plans_followed(drawn, decoder):
    block, rng = drawn
    rows, days, objectives = random_rows(rng, block, 3)[0], days_for(block, rng, 35), ["waiting", "travel"]
    values = ycs.evaluate(block, rows, days=days, objective=objectives, decoder=decoder)
    for row, own in zip(rows, values, strict=True):
        plan = ycs.decode(block, row, decoder=decoder)
        assert own.T.tolist() == [
            ycs.simulate(block, plan, days, objective=name).values.tolist() for name in objectives
        ]


def test_many_rows_on_many_days_take_memory_for_the_values_alone():
    days, rows = ycs.Days.sample(TRUCKS, 500, **SPREAD), random_rows(np.random.default_rng(0), TRUCKS, 2000)[0]
    tracemalloc.start()
    values = ycs.evaluate(TRUCKS, rows, days=days, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert values.shape == (2000, 500) and peak < 1.7 * values.nbytes


def test_sampled_days_keep_their_values_and_have_the_stated_spread():
    block = ycs.Instance([100] * 3, 1, release=[0, 5000, 9000])
    days = ycs.Days.sample(block, 40_000, **SPREAD)
    assert (days.release[0].tolist(), days.durations[0].tolist()) == ([0, 5187, 9011], [94, 102, 191])
    assert days.release.std(axis=0) == pytest.approx([0, 200, 200], rel=0.02)
    assert (days.durations.mean(), days.durations.std()) == pytest.approx((100, 30), rel=0.02)
    assert days.absent.mean(axis=0) == pytest.approx([0, 0.1, 0.1], rel=0.05)
    assert ycs.Days.sample(block, 7, **SPREAD).durations.tolist() == days[:7].durations.tolist()


def test_threads_and_pickling_change_nothing():
    days = ycs.Days.sample(TRUCKS, 3000, **SPREAD)
    run = ycs.simulate(TRUCKS, "nearest", days, threads=3)
    assert (
        run.values.tolist()
        == ycs.simulate(TRUCKS, "nearest", pickle.loads(pickle.dumps(days)), threads=1).values.tolist()
    )
    assert pickle.loads(pickle.dumps(run)).schedule(2999) == run.schedule(-1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ycs.Days.sample(TRUCKS, 5, arrival_error=-1), "arrival_error must not be negative"),
        (lambda: ycs.Days.sample(TRUCKS, 5, no_shows=3), "no_shows is a share"),
        (lambda: ycs.Days.sample(TRUCKS, 10**12), "GB of memory"),
        (lambda: ycs.Days([[1, 2]], [[1]]), "durations has the shape"),
        (lambda: ycs.Days([[1, np.nan]], [[1, 1]]), r"release\[0, 1\] must be finite"),
        (lambda: ycs.simulate(TRUCKS, "fcfs", ycs.Days([[1]], [[1]])), "the days have 1 tasks"),
        (lambda: ycs.simulate(TRUCKS, "best", ycs.Days.sample(TRUCKS, 1)), "policy must be one of"),
        (
            lambda: ycs.simulate(TRUCKS, ycs.Schedule(TRUCKS, [0] * 60, [0] * 60), ycs.Days.sample(TRUCKS, 1)),
            "cannot be followed",
        ),
    ],
)
def test_what_is_wrong_is_named(call, message):
    with pytest.raises((ValueError, MemoryError), match=message):
        call()


@pytest.mark.parametrize("kind", ["trucks", "twin", "hall", "vessel"])
def test_every_path_gives_the_same_values(backend, kind):
    block = ycs.generate(24, 3, kind=kind)
    days, rows = ycs.Days.sample(block, 37, **SPREAD), random_rows(np.random.default_rng(0), block, 2)[0]
    for policy in ("fcfs", "nearest", ycs.decode(block, rows[0])):
        run = ycs.simulate(block, policy, days, backend=backend)
        twin = ycs.simulate(block, policy, days, backend="reference")
        assert run.values.tolist() == [twin.schedule(day).value("waiting") for day in range(37)]
    assert ycs.evaluate(block, rows, days=days, objective="waiting", backend=backend)[0].tolist() == run.values.tolist()


def test_threads_that_derive_one_thing_at_once_get_the_same_one():
    problem, both = problem_of(ycs.generate(5, 2), "makespan"), threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: problem.kept("thing", lambda: [both.wait()]), range(2))
    assert first is second
