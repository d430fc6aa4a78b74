from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs

from ..support.blocks import PAPER_DURATIONS, blocks, random_rows


@pytest.mark.parametrize(
    ("options", "crane", "start", "rules"),
    [
        ({}, [0, 1], [0, 0], []),
        ({}, [1, 0], [0, 9], ["interference"]),
        ({}, [1, 0], [0, 10], []),
        ({}, [0, 0], [0, 9], ["interference"]),
        ({}, [0, 2], [0, 0], ["crane"]),
        ({}, [0, 1], [-1, 0], ["release"]),
        ({"slots": [4, 4]}, [0, 1], [0, 9], ["interference"]),
        ({"spacing": 1}, [0, 1], [0, 0], []),
        ({"spacing": 2, "travel_time": 3}, [0, 1], [0, 12], ["interference"]),
        ({"spacing": 2, "travel_time": 3}, [0, 1], [0, 13], []),
        ({"spacing": 2, "travel_time": 3}, [1, 0], [0, 18], ["interference"]),
        ({"spacing": 2, "travel_time": 3}, [1, 0], [0, 19], []),
        ({"release": [0, 4]}, [0, 1], [0, 3], ["release"]),
        ({"crane_ready": [0, 4]}, [0, 1], [0, 3], ["ready"]),
        ({"precedence": [(1, 0)]}, [0, 1], [9, 0], ["precedence"]),
        ({"crane_start": [1, 5], "travel_time": 1}, [0, 1], [0, 2], ["stand"]),
        ({"crane_start": [1, 5], "travel_time": 1}, [0, 1], [0, 3], []),
        ({"rail": (1, 3), "spacing": 1}, [1, 1], [0, 10], ["reach"]),
    ],
)
def test_each_rule(options, crane, start, rules):
    assert [violation.rule for violation in ycs.check(ycs.Instance([10, 10], 2, **options), crane, start)] == rules


def test_messages_number_cranes_from_one_and_call_tasks_by_name():
    [violation] = ycs.check(ycs.Instance([10, 10], 2, names=["A", "B"]), [1, 0], [0, 9])
    assert violation.tasks == (0, 1)
    assert str(violation) == "B (slot 2) on crane 1 starts at 9, but A (slot 1) on crane 2 is in its way until 10"


def test_the_papers_table_7_holds_with_its_cranes_numbered_from_the_other_end():
    end = np.array([50, 166, 20, 272, 210, 216, 88, 50, 116, 286, 64, 22, 212, 312, 94, 252, 28, 166, 128, 160])
    crane = np.array([2, 2, 2, 2, 2, 1, 2, 1, 2, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0])
    block = ycs.Instance(PAPER_DURATIONS, 3)
    assert ycs.check(block, crane, end - block.durations)
    assert not ycs.check(block, 2 - crane, end - block.durations)


@given(blocks(most_tasks=25, most_cranes=6, units=(1,)))
def test_the_check_for_large_blocks_agrees_with_that_of_all_pairs(drawn):
    block, rng = drawn
    for order, crane in zip(*random_rows(rng, block, 10), strict=True):
        start = ycs.decode(block, order, crane).start.copy()
        start[rng.integers(block.tasks)] += rng.integers(-3, 4)
        by_all_pairs = ycs.check(block, crane, start)
        with patch("ycs_fast.model.check.ALL_PAIRS_UP_TO", 0):
            assert bool(ycs.check(block, crane, start)) == bool(by_all_pairs)
