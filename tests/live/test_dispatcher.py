import threading

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ycs_fast as ycs
from ycs_fast.model.check import impossibilities
from ycs_fast.model.instance import some_tasks
from ycs_fast.model.measures import MEASURES
from ycs_fast.native import AVAILABLE

from ..support.blocks import ALL_OBJECTIVES, blocks

TWO = ycs.Instance(
    [100] * 4, 2, slots=[2, 6, 24, 28], names=list("abcd"), crane_start=[1, 30], travel_time=2, spacing=2, rail=(1, 30)
)


def next_tasks(orders):
    return {order.crane: order.task for order in reversed(orders)}


@given(blocks(25, 8), st.sampled_from(ALL_OBJECTIVES))
def test_the_first_orders_are_a_feasible_schedule(drawn, objective):
    block = drawn[0]
    tasks, crane, start = np.array(sorted(ycs.Dispatcher(block, objective=objective).orders(0)), object).T
    assert impossibilities(some_tasks(block, tasks.astype(int)), crane.tolist(), start.tolist()) == []


@pytest.mark.parametrize(("far", "first"), [(3000, 6500), (2940, 100), (2941, 6441)])
def test_a_crane_needs_time_to_get_to_its_break_however_far_that_is(far, first):
    block = ycs.Instance(
        [10], 1, slots=[0], crane_start=[0], travel_time=1, release=[100], breaks=[(0, 3050, 3500, far)]
    )
    assert ycs.Dispatcher(block).orders(0) == [(0, 0, first)]
    assert ycs.Dispatcher(block).orders(4600)[0].start == 3500 + far


@pytest.mark.parametrize("measure", [name for name in MEASURES if name != "overrun"])  # deadlines always come first
def test_the_orders_serve_the_objective_that_was_given(measure):
    other, totals = "makespan" if measure == "waiting" else "waiting", np.zeros(3)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        block = ycs.Instance(
            rng.integers(5, 90, 6), 2, slots=rng.integers(0, 30, 6), release=rng.integers(1, 120, 6),
            due=rng.integers(60, 260, 6), weights=rng.integers(1, 6, 6), crane_start=[5, 25], travel_time=2, spacing=2,
        )  # fmt: skip
        for column, objective in enumerate((measure, other)):
            _, crane, start = zip(*sorted(ycs.Dispatcher(block, objective=objective).orders(0)), strict=True)
            totals[column] += ycs.Schedule(block, crane, start).value(measure)
        totals[2] += ycs.evolve(block, objective=measure).value
    asked, not_asked, least = totals
    assert least <= asked < least + (not_asked - least) / 2


@pytest.mark.parametrize("now", [0.1, 40.123456789, 1_793_346_900.654321, 10**15, 2**61])
def test_a_task_that_can_start_now_is_told_so(now):
    live = ycs.Dispatcher(ycs.Instance([np.pi, np.e], 1, slots=[1, 1]))
    first, second = live.orders(now)
    assert first.start == now and second.start == pytest.approx(now + np.e, abs=1e-4, rel=1e-14)


@pytest.mark.parametrize("name", AVAILABLE)
def test_the_orders_are_the_same_on_every_instruction_set(name, monkeypatch):
    def orders():
        return ycs.Dispatcher(ycs.generate(80, 7, kind="hall"), arrival_error=60, duration_spread=0.3).orders(500)

    usual = orders()
    monkeypatch.setenv("YCS_FAST_SIMD", name)
    assert orders() == usual


@settings(max_examples=80)
@given(blocks(12, 5, units=(1,)))
def test_any_stream_of_events_gets_possible_orders_and_all_is_served(drawn):
    """A yard that obeys, while its reports come late and twice, tasks are cancelled and cranes break."""
    block, rng = drawn
    live, now, busy, done, cancelled, down, sent = ycs.Dispatcher(block), 0, {}, set(), set(), {}, []
    length = block.durations + block.travel_time * abs(
        block.slots - (block.slots if block.to_slots is None else block.to_slots)
    )

    def report(name, *arguments):
        getattr(live, name)(*arguments)
        sent.append((name, arguments))
        name, arguments = sent[rng.integers(len(sent))]
        getattr(live, name)(*arguments)

    for task in range(block.tasks):
        report("arrived", task, 0)
    for _ in range(4000):
        for k, (task, end) in list(busy.items()):
            if end <= now:
                report("finished", busy.pop(k)[0], end)
                done.add(task)
        task, k, luck = int(rng.integers(block.tasks)), int(rng.integers(block.cranes)), rng.random() + (now > 150)
        if luck < 0.03 and task not in done and task not in dict(busy.values()):
            report("cancel", task, now)
            cancelled.add(task)
        elif luck < 0.06 and k not in down:
            report("broken", k, now)
            down[k] = now + 30
            busy.pop(k, None)
        for k in [k for k, until in down.items() if until <= now]:
            report("repaired", k, down.pop(k))
        orders, stranded = live.orders(now + 0.5), live.stranded
        left = set(range(block.tasks)) - done - cancelled - {task for task, _ in busy.values()}
        assert {order.task for order in orders} <= left - set(stranded) and bool(orders) == bool(left - set(stranded))
        assert all(
            order.start >= now and order.crane not in down and block.eligible[order.task, order.crane]
            for order in orders
        )
        for k, task in next_tasks(orders).items():
            awaited = set(block.precedence[block.precedence[:, 1] == task, 0].tolist()) - done - cancelled
            if k not in busy and not awaited and next(order.start for order in orders if order.task == task) <= now + 2:
                report("started", task, k, now + 0.5)
                busy[k] = task, now + 0.5 + int(length[task] * rng.uniform(0.5, 1.5))
        if len(done | cancelled) == block.tasks:
            break
        if rng.random() < 0.02 and len(stranded) < block.tasks - len(cancelled):
            assert live.plan(now + 1, generations=0).schedule.instance.tasks == block.tasks - len(cancelled) - len(
                stranded
            )
        now += 2
    assert (len(done | cancelled), live.orders(now)) == (block.tasks, [])


def test_what_is_reported_is_true():
    live = ycs.Dispatcher(TWO)
    live.finished("a", 7)
    live.started("a", 0, 1)
    live.started("c", 1, 5)
    orders = live.orders(500, stands=[23.5, 24])
    assert [order.task for order in orders] == ["d", "b"] and orders[1].start == 535 and orders[0].start > 508
    assert live.plan(500).schedule.end[0] == 7


def test_nonsense_changes_nothing():
    live = ycs.Dispatcher(TWO)
    live.started("a", 0, 50)
    before = live.orders(60)
    for call, message in [
        (lambda: live.arrived("z", 900), "no task 'z'"),
        (lambda: live.started("b", 2, 900), "crane must be at most 1"),
        (lambda: live.finished("a", 10), "it started at 50"),
        (lambda: live.add("e", 900, slot=99, duration=5), "no crane reaches"),
        (lambda: live.add("b", 900, slot=9, duration=5), "already"),
        (lambda: live.change("b", 900, colour=1), "a task has no 'colour'"),
        (lambda: live.change("b", 900, after=["b"]), "after itself"),
        (lambda: live.orders(900, stands=[1]), "stands has length 1"),
        (lambda: live.broken(0, 900, until=5), "cannot be back"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            call()
    assert live.orders(60) == before


def test_a_broken_crane_blocks_the_rail_and_its_task_is_open_again():
    live = ycs.Dispatcher(TWO)
    live.started("c", 1, 12)
    live.broken(1, 40)
    assert ({order[:2] for order in live.orders(40)}, live.stranded) == ({("a", 0), ("b", 0)}, ["c", "d"])
    assert live.plan(40).schedule.instance.names == ("a", "b")
    live.broken(1, 40, until=1000)
    assert 1000 <= min(order.start for order in live.orders(41) if order.task in "cd") < 1010 and not live.stranded
    assert 1000 <= live.plan(41).schedule.start[2:].min() < 1010


def test_a_committed_task_stays_next():
    live = ycs.Dispatcher(TWO)
    live.commit("b", 1, 0)
    live.add("rush", 1, slot=29, duration=10, weight=1000)
    assert next_tasks(live.orders(1))[1] == "b"
    plan = live.plan(1).schedule
    assert plan.crane[1] == 1 and plan.start[1] == plan.start[plan.crane == 1].min()


def test_a_late_truck_is_expected_later_and_a_deadline_comes_first():
    live = ycs.Dispatcher(ycs.Instance([100] * 3, 1, slots=[1] * 3, release=[10, 20, 30], weights=[1, 9, 1]))
    live.arrived(1, 20)
    live.arrived(2, 30)
    assert live.orders(400)[0] == (1, 0, 400)
    live.change(2, 400, deadline=520)
    assert live.orders(400)[0] == (2, 0, 400)


@pytest.mark.quality
def test_orders_are_calm():
    block, changes = ycs.generate(120, 4, kind="trucks"), []
    live = ycs.Dispatcher(block, arrival_error=60, duration_spread=0.25)
    for task, now in enumerate(block.release.tolist()):
        live.arrived(task, now)
        if task >= 8:
            live.cancel(task - 8, now)
        first, again = next_tasks(live.orders(now)), next_tasks(live.orders(now + 1))
        changes += [again.get(k) != task for k, task in first.items()]
    assert np.mean(changes) <= 0.02


@pytest.mark.quality
def test_it_beats_nearest_first_by_far():
    block = ycs.generate(100, 4, kind="trucks", seed=5)
    days = ycs.Days.sample(block, 2, arrival_error=120, duration_spread=0.25)
    assert ycs.simulate(block, "live", days).values.sum() < 0.7 * ycs.simulate(block, "nearest", days).values.sum()


def test_an_answer_looks_at_a_few_tasks_however_many_are_listed():
    live = ycs.Dispatcher(ycs.generate(20_000, 4, kind="trucks"))
    assert 4 <= len(live.orders(0)) < 20


def test_threads_may_share_it():
    live = ycs.Dispatcher(TWO)

    def work(name):
        for i in range(20):
            live.add(f"{name}{i}", i, slot=5, duration=10)
            live.orders(i)
            live.cancel(f"{name}{i}", i)

    threads = [threading.Thread(target=work, args=name) for name in "wxyz"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (sorted(order.task for order in live.orders(20)), len(live._shift.ledger.jobs)) == (list("abcd"), 84)


def test_a_time_of_day_follows_one_rule():
    block = TWO.replace(clock=ycs.Clock("08:00", "s"))
    plan = ycs.evolve(block, generations=0)
    for text, seconds in [("0820", 1200), ("8:20", 1200), ("05:30", 0), ("01:00", 61200)]:
        assert ycs.evolve(block, initial=plan, now=text, generations=0).schedule.stands[0, 0] == seconds
        assert ycs.Dispatcher(block).plan(text, generations=0).schedule.stands[0, 0] == seconds


def test_a_past_that_was_too_fast_does_not_hold_up_the_plan():
    live = ycs.Dispatcher(ycs.Instance([10] * 3, 1, slots=[0, 40, 41], travel_time=2))
    for task in (0, 1):
        live.started(task, 0, 10 * task)
        live.finished(task, 10 * task + 9)
    assert live.plan(20).schedule.start.tolist() == [0, 10, 22]


def test_a_time_of_day_goes_on_through_a_shift_of_days():
    live = ycs.Dispatcher(TWO.replace(clock=ycs.Clock("08:00", "s")))
    starts = [live.orders(text)[0].start // 3600 for text in ("20:00", "08:00", "14:00", "01:00")]
    assert starts == [12, 24, 30, 41]


@pytest.mark.parametrize("stands", [None, [1, 10]])
def test_a_crane_breaks_down_where_its_neighbour_has_pushed_it(stands):
    live = ycs.Dispatcher(ycs.Instance([10] * 3, 2, slots=[38, 30, 1], crane_start=stands, travel_time=1, spacing=2))
    live.started(0, 0, 50)
    live.finished(0, 60)
    live.broken(1, 70)
    assert (live.stranded, live.orders(70)[0]) == ([], (1, 0, 78))
