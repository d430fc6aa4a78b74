from types import SimpleNamespace

import pytest

from ycs_fast.native import Halt
from ycs_fast.search.operators.closing import Answer, close_in

PRICE = 3


def closed(least_by_width, widths, *, exhaustive_from=None, effort=1000, excess=0, **options):
    """Between a bound of 100 and a best of 900, with a search that meets what its width allows."""
    run = SimpleNamespace(
        bound=100 * PRICE,
        best=SimpleNamespace(value=900 * PRICE),
        problem=SimpleNamespace(pricing=SimpleNamespace(makespan=PRICE)),
        stop=SimpleNamespace(halt=Halt()),
    )
    asked = []

    def ask(target, width, left):
        asked.append((target, width))
        timing = SimpleNamespace(value=(target + excess) * PRICE) if target >= least_by_width[width] else None
        return Answer(timing, exhaustive_from is not None and width >= exhaustive_from, 1)

    return close_in(run, ask, effort, widths, **options), asked


@pytest.mark.parametrize("upwards", [False, True])
@pytest.mark.parametrize("least", [100, 101, 437, 899])
def test_it_finds_the_least_target_in_few_questions(least, upwards):
    find, asked = closed({1: least}, [1], upwards=upwards)
    assert (find.timing.value, find.bound, find.steps) == (least * PRICE, 0, len(asked))
    assert len(asked) <= 20 and len(set(asked)) == len(asked)


def test_a_wider_search_takes_over_and_only_an_exhaustive_one_proves():
    least = {1: 500, 2: 300, 4: 250}
    find, asked = closed(least, [1, 2, 4, 8], exhaustive_from=4, proves=True)
    assert (find.timing.value, find.bound) == (250 * PRICE, 250 * PRICE)
    assert {width for _, width in asked} == {1, 2, 4}
    assert closed(least, [1, 2], exhaustive_from=4, proves=True)[0].bound <= 100 * PRICE
    assert closed(least, [1, 2, 4, 8], exhaustive_from=4)[0].bound <= 100 * PRICE


def test_it_keeps_to_its_grain_and_its_effort():
    find, asked = closed({1: 437}, [1], grain=10)
    assert find.timing.value == 440 * PRICE and all(target % 10 == 0 for target, _ in asked)
    assert len(closed({1: 437}, [1], effort=3)[1]) == 3


def test_it_gives_up_on_a_search_whose_schedules_are_far_worse_than_the_best():
    """As sweeps are, where chains of precedence run across the bays."""
    assert closed({1: 437}, [1], upwards=True, excess=5000)[0].timed == 1
    assert closed({1: 437}, [1], upwards=True, excess=600)[0].timing.value == (437 + 600) * PRICE
