import numpy as np
import pytest
from hypothesis import given, settings

import ycs_fast as ycs
from ycs_fast.model.check import impossibilities
from ycs_fast.model.instance import some_tasks

from ..support.blocks import blocks
from .test_dispatcher import TWO

ONE = ycs.Instance([100] * 3, 1, slots=[1, 1, 5], crane_start=[1], travel_time=2, names=list("abc"))


def test_a_crane_finishes_its_lift_before_its_pause():
    live = ycs.Dispatcher(ONE)
    live.started("a", 0, 0)
    live.pause(0, 40, until=500, slot=9)
    assert [(order.task, order.start) for order in live.orders(40)] == [("c", 508), ("b", 616)]
    plan = live.plan(40).schedule
    assert (plan.start.tolist(), plan.instance.breaks) == ([0, 616, 508], ((0, 116, 500, 9),))
    assert ycs.check(plan.instance, plan.crane, plan.start) == []


def test_a_pause_can_be_moved_or_called_off():
    live = ycs.Dispatcher(ONE.replace(slots=[1] * 3))
    for time, until, starts in [(0, 500, [0, 500]), (2, 300, [2, 300]), (1, 900, [2, 300]), (3, 150, [3, 103])]:
        live.pause(0, time, start=150, until=until)
        assert [order.start for order in live.orders(time)[:2]] == starts


def test_the_neighbour_takes_over_unless_the_crane_is_parked_in_its_way():
    for slot, waiting in (None, []), (26, ["d"]):
        live = ycs.Dispatcher(TWO.replace(rail=None))
        live.pause(1, 0, until=5000, slot=slot)
        assert [order.task for order in live.orders(0) if order.start >= 5000] == waiting


def test_a_pause_that_cannot_be_is_refused():
    live = ycs.Dispatcher(TWO)
    live.pause(0, 0, start=600, until=900, slot=20)
    before = live.orders(0)
    for options, message in [
        ({}, "needs its end"),
        ({"start": 50, "until": 20}, "cannot end at 20"),
        ({"until": 90, "slot": 31}, "out of that crane's reach"),
        ({"start": 700, "until": 800, "slot": 10}, "collides with the break at slot 10"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            live.pause(1, 5, **options)
    assert live.orders(0) == before


@settings(max_examples=40)
@given(blocks(10, 4, units=(1,)))
def test_orders_and_plans_keep_to_the_pauses(drawn):
    block, rng = drawn
    live, breaks = ycs.Dispatcher(block), list(block.breaks or ())
    for start in rng.choice(100, 3, replace=False).tolist():
        entry = (
            int(rng.integers(block.cranes)),
            start + (start + 1) / 128,
            start + 30,
            rng.choice([None, *block.slots.tolist()]),
        )
        if entry[3] is not None and block.crane_start is not None:  # it must have time to get there
            there = block.crane_ready[entry[0]] + block.travel_time * abs(entry[3] - block.crane_start[entry[0]])
            entry = entry[0], entry[1] + there, entry[2] + there, entry[3]
        try:
            live.pause(entry[0], 0, *entry[1:])
        except ValueError:
            with pytest.raises(ValueError):
                block.replace(breaks=[*breaks, entry])
        else:
            breaks.append(entry)
    paused, plan = block.replace(breaks=breaks), live.plan(0, generations=0).schedule
    tasks, crane, starts = np.array(sorted(live.orders(0)), object).T
    assert impossibilities(some_tasks(paused, tasks.astype(int)), crane.tolist(), starts.tolist()) == []
    assert impossibilities(paused, plan.crane, plan.start) == []
