import pickle
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import ycs_fast as ycs

from ..support.blocks import blocks


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"durations": []}, "from 1 to 100,000 tasks, not 0"),
        ({"durations": np.ones(100_001)}, "not 100,001"),
        ({"durations": [1, -2, 3]}, r"durations\[1\] must not be negative, not -2"),
        ({"durations": [1, 2, float("nan")]}, r"durations\[2\] must be finite, not nan"),
        ({"durations": [1, "2", 3]}, r"durations\[1\] must be a number, not '2'"),
        ({"durations": [1, 2, 2**70]}, "too large for 64 bits"),
        ({"durations": [2**60] * 3}, "too large for 64 bits"),
        ({"durations": "123"}, "durations must be a list"),
        ({"cranes": 0}, "cranes must be at least 1, not 0"),
        ({"cranes": 65}, "cranes must be at most 64, not 65"),
        ({"cranes": 1.5}, "cranes must be a whole number"),
        ({"cranes": True}, "cranes must be a number"),
        ({"release": [0, 0, float("inf")]}, r"release\[2\] must be finite"),
        ({"release": [0, 0]}, "release has length 2, but needs one value for each of the 3 tasks"),
        ({"slots": [1, 2.5, 3]}, r"slots\[1\] must be a whole number, not 2.5"),
        ({"weights": [1, -1, 1]}, r"weights\[1\]"),
        ({"precedence": [(0, 3)]}, r"precedence\[0\] is \(0, 3\)"),
        ({"precedence": [(0, 1), (1, 2), (2, 1)], "names": list("abc")}, r"cycle: b \(slot 2\) -> c \(slot 3\) -> b"),
        ({"precedence": [(1, 1)]}, "cycle: slot 2 -> slot 2"),
        ({"crane_start": [1, 2], "spacing": 2}, "cranes 1 and 2 stand at slots 1 and 2, closer than spacing 2"),
        ({"crane_start": [2, 1]}, "out of order"),
        ({"crane_start": [0, 2], "rail": (1, 3)}, "crane 1 stands at slot 0, off the rail"),
        ({"rail": (1, 3), "spacing": 2}, "no crane reaches slot 2"),
        ({"travel_time": -1}, "travel_time must not be negative"),
        ({"names": ["a"]}, "names has length 1"),
        ({"travel": 1}, "unexpected keyword argument 'travel'"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ycs.Instance(**{"durations": [1, 2, 3], "cranes": 2} | changes)


def test_it_cannot_be_changed():
    durations = np.array([1, 2, 3])
    block = ycs.Instance(durations, 2)
    durations[0] = 9
    assert block.durations.tolist() == [1, 2, 3]
    with pytest.raises(AttributeError):
        block.cranes = 3
    with pytest.raises(ValueError, match="WRITEABLE"):
        block.durations.flags.writeable = True


@given(blocks())
def test_copies_are_equal(drawn):
    block, _ = drawn
    assert pickle.loads(pickle.dumps(block)) == ycs.Instance(**block.to_dict()) == block.replace() == block
    assert block.replace(release=block.release + 1) != block


def test_tardiness_needs_due_times():
    with pytest.raises(ValueError, match="needs due times"):
        ycs.evolve(ycs.Instance([1], 1), objective="tardiness")


def test_a_task_may_lack_a_due_time():
    result = ycs.evolve(ycs.Instance([5, 5], 1, due=[None, 3]), objective="tardiness")
    assert (result.value, result.schedule.order.tolist()) == (2, [1, 0])


def test_decimals_are_exact():
    assert ycs.decode(ycs.Instance([0.1, Decimal("0.2"), Fraction(2, 5)], 1), [0, 1, 2]).end.tolist() == [0.1, 0.3, 0.7]


def test_times_that_cannot_be_exact_keep_schedules_feasible_and_bounds_true():
    block = ycs.Instance([1 / 7] * 7 + [np.pi], 1, travel_time=1 / 13)
    result, least = ycs.evolve(block), 1 + np.pi + 7 / 13
    assert ycs.check(block, result.schedule.crane, result.schedule.start) == []
    assert result.lower_bound <= least <= result.value < least + 1e-5
    assert not result.optimal


@pytest.mark.parametrize("kind", ["paper", "trucks", "vessel"])
def test_a_seed_picks_a_generated_instance(kind):
    first, again, other = (ycs.generate(30, 3, kind=kind, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert (first.tasks, first.cranes) == (30, 3)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series], ids=lambda kind: kind.__name__)
def test_dates_and_lengths_of_time_count_in_seconds_from_the_earliest(kind):
    eight, minute = datetime(2026, 3, 4, 8), timedelta(minutes=1)
    as_numpy = (lambda values, unit: np.array(values, f"{unit}64[ns]")) if kind is np.array else lambda v, _: kind(v)
    block = ycs.Instance(
        as_numpy([2 * minute, minute], "timedelta"),
        1,
        release=as_numpy([eight + minute, eight], "datetime"),
        due=as_numpy([None, eight + 5 * minute], "datetime"),
        travel_time=minute / 15,
    )
    clock = ycs.Clock(eight, "s")
    assert block == ycs.Instance([120, 60], 1, release=[60, 0], due=[None, 300], travel_time=4, clock=clock)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NaT, pd.NA], ids=repr)
def test_what_is_missing_is_no_due_time_and_no_name(missing):
    block = ycs.Instance([1, 1, 1], 1, due=[missing, 5, np.inf], names=["A", missing, "C"])
    assert (block.to_dict()["due"], block.names) == ([None, 5, None], ("A", "", "C"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"to_slots": [9, None], "rail": (1, 9), "spacing": 2, "slots": [1, 5]}, "A"),
        ({"slots": [1, 5], "rail": (1, 9), "spacing": 2, "allowed_cranes": [[1], None]}, "A"),
        ({"allowed_cranes": [None, [2]]}, r"allowed_cranes\[1\]"),
        ({"to_slots": [2, 3], "pick_durations": [1, 6]}, r"pick_durations\[1\]"),
        ({"breaks": [(0, 0, 9, 5), (1, 3, 9, 4)]}, r"breaks\[[01]\].*breaks\[[01]\]"),
        ({"breaks": [(0, 1, 9, 5)], "crane_start": [1, 9], "travel_time": 1}, r"breaks\[0\]"),
    ],
)
def test_a_yard_that_contradicts_itself_is_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        ycs.Instance([5, 5], 2, names=["A", "B"], **arguments)
