import json
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ycs_fast as ycs
from bench.buried import buried

from ..support.stacked import stacked_blocks, violations_of

STACKS = ycs.Stacks({"A": (3, 1, 1), "B": (3, 1, 2), "C": (3, 2, 1)}, rows=3, tiers=3, dig_duration=70)
BLOCK = ycs.Instance([100] * 2, 1, names=["A", "C"], slots=[3, 3], release=[500, 900])


def lifts_in(orders):
    return [(*order, order.box, order.source, order.target) for order in orders]


@given(stacked_blocks(10, units=(1, 0.25)), st.sampled_from(["live", "fcfs", "nearest", ycs.Rule(), None]))
def test_every_policy_plays_possible_lifts(drawn, policy):
    block, stacks, rng = drawn
    days = ycs.Days.sample(block, 1, arrival_error=5, duration_spread=0.3, seed=rng.integers(99))
    run = ycs.simulate(block, policy or ycs.evolve(block, stacks=stacks, generations=0), days, stacks=stacks)
    played = pickle.loads(pickle.dumps(run)).schedule(0)
    assert violations_of(played, stacks) == [] and run.lifts(0) == played.lifts
    assert played.value("waiting") == pytest.approx(run.values[0])
    assert played.start[: block.tasks] == pytest.approx(run.start[0])


def test_a_truck_that_stays_away_leaves_its_box():
    block, stacks = buried(30, 2, 1)
    days = ycs.Days.sample(block, 1, arrival_error=300, no_shows=0.3)
    assert (
        days.absent.any() and violations_of(ycs.simulate(block, "live", days, stacks=stacks).schedule(0), stacks) == []
    )
    with pytest.raises(ValueError, match="if a truck stays away"):
        ycs.simulate(block, ycs.evolve(block, stacks=stacks, generations=0), days, stacks=stacks)


def test_digging_ahead_beats_digging_for_the_truck():
    block, stacks = buried(40, 1, 2)
    days = ycs.Days.sample(block, 1, arrival_error=120)
    live, rule, nearest = (
        ycs.simulate(block, one, days, stacks=stacks).values[0] for one in ("live", ycs.Rule(), "nearest")
    )
    assert max(live, rule) < 0.8 * nearest


def test_an_idle_crane_digs_ahead_and_the_driver_may_report_another_place():
    live = ycs.Dispatcher(BLOCK, stacks=STACKS)
    assert lifts_in(live.orders(0))[0] == ("dig B", 0, 0, "B", (3, 1, 2), (3, 3, 1))
    live.started("dig B", 0, 0)
    with pytest.raises(ValueError, match="box B cannot be at slot 3, row 2, tier 1, where box C is"):
        live.finished("dig B", 70, place=(3, 2, 1))
    live.finished("dig B", 70, place=(3, 2, 2))
    assert live.stacks.boxes["B"] == (3, 2, 2)
    assert {order.task: order.source for order in live.orders(70)}["dig B (2)"] == (3, 2, 2)
    plan = live.plan(70, generations=1)
    assert violations_of(plan.schedule, STACKS) == [] and not plan.lower_bound


def test_the_digs_follow_the_order_in_which_trucks_come():
    live = ycs.Dispatcher(BLOCK.replace(names=["A", "B"]), stacks=STACKS)
    assert "dig B" in [order.task for order in live.orders(0)]
    live.arrived("B", 5)
    assert [order.task for order in live.orders(5)] == ["B", "A"]


def test_a_breakdown_puts_the_box_back():
    live = ycs.Dispatcher(BLOCK, stacks=STACKS)
    live.started("dig B", 0, 0)
    live.broken(0, 10, until=100)
    assert live.stacks.boxes == STACKS.boxes and live.orders(10)[0][:2] == ("dig B", 0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda live: live.add("B", 0, slot=4, duration=1), "box B is in slot 3, but its task is at slot 4"),
        (lambda live: live.change("A", 0, slot=4), "box A is in slot 3"),
        (lambda live: live.add("N", 0, slot=9, duration=1), "box N is brought to slot 9, but the bays"),
        (lambda live: live.cancel("dig B", 0), "is a dig"),
        (lambda live: live.finished("A", 0, place=(3, 3, 1)), "box A leaves the stacks"),
        (lambda live: live.finished("dig B", 0, place=(3, 3, 2)), "above a hole"),
        (lambda live: live.started("dig Z", 0, 0), "there is no task"),
    ],
)
def test_nonsense_about_boxes_changes_nothing(call, words):
    live = ycs.Dispatcher(BLOCK, stacks=STACKS)
    before = lifts_in(live.orders(0))
    with pytest.raises(ValueError, match=words):
        call(live)
    assert lifts_in(live.orders(0)) == before


def random_event(live, block, rng, now):
    """Mostly what was ordered, and otherwise anything."""
    orders, crane, boxes = live.orders(now), int(rng.integers(block.cranes)), live.stacks.boxes
    box = str(rng.choice([*boxes, "new"]))
    task = str(rng.choice([*block.names, f"dig {box}"])) if rng.random() < 0.4 or not orders else orders[0].task
    slot, row = boxes[box][:2] if box in boxes else (int(block.slots[0]), 1)
    place = slot, row, 1 + sum(own[:2] == (slot, row) for own in boxes.values())
    events = [
        lambda: live.arrived(task, now),
        lambda: live.started(task, crane, now),
        lambda: live.started(task, crane, now),
        lambda: live.finished(task, now),
        lambda: live.finished(task, now, place),
        lambda: live.cancel(task, now),
        lambda: live.broken(crane, now, until=now + 3),
        lambda: live.add(box, now, slot=slot, duration=2, after=[str(rng.choice(block.names))]),
        lambda: live.change(task, now, release=now + 9),
    ]
    try:
        events[rng.integers(len(events))]()
    except ValueError:
        return False
    return True


@given(stacked_blocks(8, units=(1,)))
def test_any_events_can_be_undone_and_survive_a_restart(tmp_path_factory, drawn):
    (block, stacks, rng), path = drawn, tmp_path_factory.mktemp("shift") / "journal"
    with ycs.Dispatcher(block, stacks=stacks, journal=path) as live:
        for now in range(14):
            before = lifts_in(live.orders(now)), live.stacks
            if random_event(live, block, rng, now) and rng.random() < 0.3:
                live.orders(now)
                live.undo()
                assert (lifts_in(live.orders(now)), live.stacks) == before
        last = lifts_in(live.orders(14)), live.stacks
    with ycs.Dispatcher(block, stacks=stacks, journal=path) as again:
        assert (lifts_in(again.orders(14)), again.stacks) == last


def test_the_journal_has_each_place_and_belongs_to_its_stacks(tmp_path):
    with ycs.Dispatcher(BLOCK, stacks=STACKS, journal=tmp_path / "journal") as live:
        live.started("dig B", 0, 0)
        live.finished("dig B", 70, np.array([3, 2, 2]))
    events = list(map(json.loads, (tmp_path / "journal").read_text().splitlines()[1:]))
    assert [event["place"] for event in events] == [[3, 3, 1], [3, 2, 2]]
    with pytest.raises(ValueError, match="another list"):
        ycs.Dispatcher(BLOCK, journal=tmp_path / "journal")
