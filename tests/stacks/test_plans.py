import pickle
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ycs_fast as ycs
from bench.buried import buried, by_min_max

from ..support.blocks import ALL_OBJECTIVES, with_deadlines
from ..support.stacked import stacked_blocks, violations_of

PILE = ycs.Stacks({"A": (3, 1, 1), "B": (3, 1, 2), "C": (4, 1, 1)}, rows=2, tiers=2, dig_duration=70)


def fetching(*names, **options):
    return ycs.Instance([100] * len(names), 1, **{"names": names, "slots": [3] * len(names)} | options)


@given(stacked_blocks(), st.sampled_from([*ALL_OBJECTIVES, "longest_wait"]))
def test_any_block_gets_possible_lifts_and_a_true_bound(drawn, objective):
    block, stacks, rng = drawn
    block = with_deadlines(block, rng) if rng.integers(2) else block
    result = ycs.evolve(block, stacks=stacks, objective=objective, generations=3, population_size=2)
    whole, count = result.schedule.instance, block.tasks
    assert violations_of(result.schedule, stacks) == []
    assert result.lower_bound <= result.value == result.schedule.value(objective) == result.history[-1]
    for name in "durations", "slots", "release", "weights", "names", "due":
        assert list(getattr(whole, name)[:count]) == list(getattr(block, name))
    assert not whole.weights[count:].any() and [lift.box for lift in result.lifts[:count]] == list(block.names)


def test_a_dig_is_done_before_its_truck_comes():
    result = ycs.evolve(fetching("A", release=[500]), stacks=PILE, objective="waiting")
    assert (result.value, result.optimal, result.schedule.instance.names) == (0, True, ("A", "dig B"))
    assert result.lifts == (("A", (3, 1, 1), None), ("B", (3, 1, 2), (3, 2, 1)))


def test_what_is_best_for_one_choice_of_digs_is_not_called_optimal():
    result = ycs.evolve(fetching("A"), stacks=PILE)
    assert (result.value, result.lower_bound, result.optimal, result.stop_reason) == (170, 100, False, "stalled")


def test_the_upper_box_goes_first_if_both_trucks_are_there():
    result = ycs.evolve(fetching("A", "B"), stacks=PILE)
    assert (result.schedule.order.tolist(), result.optimal) == ([1, 0], True)


def test_a_deadline_is_worth_a_dig():
    result = ycs.evolve(fetching("A", "B", release=[0, 60], deadlines=[170, None]), stacks=PILE, objective="waiting")
    assert not result.missed and len(result.lifts) == 3


def test_a_box_may_come_be_moved_and_leave():
    block = fetching("N", "N", "N", slots=[3, 3, 4], to_slots=[None, 4, 9], release=[1, 2, 3])
    brought, moved, fetched = ycs.evolve(block, stacks=PILE).lifts
    assert (brought.source, brought.target, moved.target, fetched.target) == (None, moved.source, fetched.source, None)


def test_a_box_that_a_full_bay_has_lost_is_brought_back_for_its_truck():
    stacks = ycs.Stacks({"A": (3, 1, 1), "B": (3, 1, 2)}, rows=1, tiers=2, bays=(3, 4))
    result = ycs.evolve(fetching("A", "B", precedence=[(0, 1)]), stacks=stacks)
    assert [lift[1:] for lift in result.lifts[2:]] == [((3, 1, 2), (4, 1, 1)), ((4, 1, 1), (3, 1, 1))]


def test_a_box_for_a_full_block_waits_until_one_has_left():
    stacks = ycs.Stacks({"A": (3, 1, 1)}, rows=1, tiers=1)
    assert ycs.evolve(fetching("N", "A", release=[1, 500]), stacks=stacks).schedule.start.tolist() == [600, 500]


def test_it_waits_less_than_min_max_digs_with_no_more_of_them():
    block, stacks = buried(120, 1, 7)
    ours, peer = (
        ycs.evolve(block, stacks=stacks, objective="waiting", generations=14),
        by_min_max(block, stacks, ahead=True),
    )
    assert ours.value < ycs.evolve(peer, objective="waiting", generations=14).value and len(ours.lifts) <= peer.tasks


def test_a_run_is_seeded_can_be_stopped_and_goes_on_from_a_result():
    (block, stacks), seen = buried(40, 2, 1), []
    options = {"stacks": stacks, "objective": "waiting", "generations": 12}
    first = ycs.evolve(block, threads=1, **options)
    assert first.schedule == ycs.evolve(block, **options).schedule == pickle.loads(pickle.dumps(first)).schedule
    assert (first.generations, first.stop_reason) == (12, "generations")
    assert ycs.evolve(block, initial=first, **options | {"generations": 0}).value <= first.value
    stopped = ycs.evolve(block, callback=lambda now: seen.append(now) or True, **options)
    assert (stopped.stop_reason, len(seen), violations_of(stopped.schedule, stacks)) == ("callback", 1, [])


def test_the_time_of_a_dig_may_be_a_timedelta():
    stacks = ycs.Stacks(PILE.boxes, 2, 2, timedelta(seconds=90))
    block = fetching("A", clock={"origin": "08:00", "unit": "min"})
    assert ycs.evolve(block, stacks=stacks).value == 101.5


@pytest.mark.parametrize(
    ("boxes", "words"),
    [
        ({"A": (1, 1, 1), "B": (1, 1, 1)}, "boxes A and B are both at slot 1, row 1, tier 1"),
        ({"A": (1, 1, 2)}, "box A is at slot 1, row 1, tier 2, above a hole"),
        ({"A": (1, 1, 1), "B": (1, 1, 2), "C": (1, 1, 3)}, "box C .* tiers run from 1 to 2"),
        ({"A": (1, 0, 1)}, "box A .* rows run from 1 to 2"),
        ({"A": (1, 1)}, "place of box A must be"),
        ({"A": (1, 1.5, 1)}, "row of box A must be a whole number"),
        ({"A": (4, 1, 1)}, "box A is in slot 4, but its task is at slot 3"),
        ({"A": (3, 1, 1), "B": (3, 1, 2), "C": (3, 2, 1), "D": (3, 2, 2)}, "no room left .* box A"),
        ({"E": (3, 1, 1), "B": (3, 1, 2), "C": (3, 2, 1), "D": (3, 2, 2)}, "no room left for box A"),
    ],
)
def test_impossible_stacks_are_refused_with_the_box(boxes, words):
    for use in ycs.evolve, ycs.Dispatcher:
        with pytest.raises(ValueError, match=words):
            use(fetching("A"), stacks=ycs.Stacks(boxes, rows=2, tiers=2))


def test_stacks_need_names():
    with pytest.raises(ValueError, match="need `names`"):
        ycs.evolve(ycs.Instance([1], 1), stacks=PILE)


DUG, FETCHED = ("B", (3, 1, 2), (3, 2, 1)), ("A", (3, 1, 1), None)


@pytest.mark.parametrize(
    ("start", "lifts", "words"),
    [
        ([100, 0], [FETCHED, DUG], None),
        ([0, 100], [FETCHED, DUG], r"A \(slot 3\) takes box A from slot 3, row 1, tier 1, but box B lies on it"),
        ([100, 0], [FETCHED, ("B", (3, 1, 2), (3, 2, 2))], "above a hole"),
        ([100, 0], [FETCHED, ("B", (3, 1, 2), (3, 1, 1))], "where box A is"),
        ([100, 0], [FETCHED, ("B", (3, 1, 2), (3, 3, 1))], "outside the stacks"),
        ([100, 0], [FETCHED, ("B", (3, 1, 2), (4, 2, 1))], "puts box B at slot 4, which is not its own"),
        ([100, 0], [FETCHED, ("B", (3, 2, 1), (3, 2, 1))], "but it is at slot 3, row 1, tier 2"),
        ([100, 0], [("B", (3, 2, 1), None), DUG], "lifts box B, which is not its own"),
        ([100, 0], [("A", None, None), DUG], "neither takes"),
    ],
)
def test_check_names_the_first_lift_that_is_impossible(start, lifts, words):
    found = ycs.check(fetching("A", "dig B"), [0, 0], np.array(start), stacks=PILE, lifts=lifts)
    assert [violation.rule for violation in found] == ["lift"] * bool(words)
    if words:
        with pytest.raises(ValueError, match=words):
            raise ValueError(found[0].message)


def test_a_delivery_waits_if_it_would_bury_a_box_for_good():
    stacks = ycs.Stacks({"A": (3, 1, 1)}, rows=1, tiers=2, dig_duration=5)
    block = ycs.Instance([9, 3], 1, slots=[3, 3], release=[2, 8], names=["new", "A"])
    plan = ycs.evolve(block, stacks=stacks, objective="waiting", generations=1).schedule
    assert plan.start.tolist() == [11, 8] and violations_of(plan, stacks) == []
