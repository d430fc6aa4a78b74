import time
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ycs_fast as ycs
from ycs_fast.native import kernels


def settled(piles):
    piles = [list(pile) for pile in piles]
    while tops := [pile for pile in piles if pile and pile[-1] == min(map(min, filter(None, piles)))]:
        tops[0].pop()
    return tuple(map(tuple, piles))


def moved(piles, source, target, tiers, restricted):
    """None for a move that is not allowed."""
    if source == target or not piles[source] or len(piles[target]) == tiers:
        return None
    if restricted and min(piles[source]) > min(map(min, filter(None, piles))):
        return None
    piles = [list(pile) for pile in piles]
    piles[target].append(piles[source].pop())
    return settled(piles)


def fewest_moves(bay, tiers, restricted):
    """By trying all. None if the bay cannot be emptied."""
    level, seen, count = {settled(bay)}, set(), 0
    while level and all(map(any, level)):
        seen |= level
        after = (moved(one, *move, tiers, restricted) for one in level for move in permutations(range(len(bay)), 2))
        level, count = {tuple(sorted(one)) for one in after if one is not None} - seen, count + 1
    return count if level else None


def is_emptied_by(moves, bay, tiers, restricted):
    piles = settled(bay)
    for move in moves:
        piles = piles and moved(piles, *move, tiers, restricted)
    return piles is not None and not any(piles)


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.booleans())
def test_small_bays_get_their_optimum_and_its_proof(seed, restricted):
    rng = np.random.default_rng(seed)
    rows, tiers = rng.integers(1, 5), int(rng.integers(1, 5))
    heights = rng.binomial(tiers, 0.75 if rows < 4 else 0.5, rows)
    numbers = iter(1 + rng.permutation(heights.sum()) // rng.choice([1, 1, 2, 3]))
    bay = [[int(next(numbers)) for _ in range(height)] for height in heights]
    if (least := fewest_moves(bay, tiers, restricted)) is None:
        with pytest.raises(ValueError, match=r"box \d+ in bay\[\d\] cannot be dug out"):
            ycs.dig_out(bay, tiers, restricted)
        return
    found = ycs.dig_out(bay, tiers, restricted)
    assert (len(found.moves), found.optimal) == (least, True) and is_emptied_by(found.moves, bay, tiers, restricted)


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("limit", [0, 0.05])
def test_a_large_bay_is_answered_when_the_time_is_up(restricted, limit):
    bay, began = (1 + np.random.default_rng(0).permutation(200)).reshape(20, 10).tolist(), time.monotonic()
    found = ycs.dig_out(bay, 12, restricted, limit)
    assert time.monotonic() - began < 5 and 0 < found.lower_bound < len(found.moves)
    assert is_emptied_by(found.moves, bay, 12, restricted)


def test_numbers_only_give_an_order_and_tiers_may_be_plenty():
    assert ycs.dig_out([[-2.5, 10**15], []], 10**9).moves == [(0, 1)]
    assert ycs.dig_out([], 3).optimal and not ycs.dig_out([[], []], 3).moves


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, 2, 3]], 2), r"bay\[0\] has 3 boxes, but there are only 2 tiers"),
        (([[1], ["x"]], 2), r"bay\[1\]\[0\] must be a number"),
        (([1, 2], 2), r"bay\[0\] must be a list"),
        (([[1]], 0), "tiers must be at least 1"),
        (([[1]] * 129, 2), "128 rows"),
        (([[1]], 2, "yes"), "restricted must be True or False"),
        (([[1]], 2, False, -1), "time_limit"),
    ],
)
def test_what_is_no_bay_is_refused(arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        ycs.dig_out(*arguments)


@pytest.mark.parametrize("boxes", [[[5]], [[-1]], np.ones((129, 1)), np.ones((1, 0))])
def test_the_kernel_takes_no_turns_out_of_range(boxes):
    with pytest.raises(ValueError, match="a kernel was given"):
        kernels.Digger(boxes, False, 1)
