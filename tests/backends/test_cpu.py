import multiprocessing
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

import ycs_fast as ycs

from ..support.blocks import FEATURES, random_block, random_rows

BLOCK = ycs.generate(200, 4)
ORDERS = random_rows(np.random.default_rng(0), BLOCK, 10_001)[0]


def total(threads):
    return int(ycs.evaluate(BLOCK, ORDERS, threads=threads) @ np.arange(len(ORDERS)))


def test_several_callers_and_thread_counts_agree():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(total, [1, 2, 3, 7] * 2)) == {total(1)}


@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_works_after_a_fork():
    expected = total(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, [2]).get(timeout=120) == expected


@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4", "u4", "i8"])
def test_c_ordered_integers_are_not_copied(dtype):
    orders = ORDERS.astype(dtype)
    tracemalloc.start()
    ycs.evaluate(BLOCK, orders, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ORDERS.size / 5


def test_the_largest_block():
    block = ycs.generate(100_000, 64)
    orders = random_rows(np.random.default_rng(0), block, 2)[0]
    assert ycs.evaluate(block, orders)[1] == ycs.decode(block, orders[1]).makespan
    orders[1, 5] = orders[1, 6]
    with pytest.raises(ValueError, match="row 1 is no permutation"):
        ycs.evaluate(block, orders)


@pytest.mark.parametrize("features", [set(), set(FEATURES)], ids=len)
def test_rows_that_change_while_they_are_read_do_no_harm(features):
    rng, done = np.random.default_rng(0), threading.Event()
    block = random_block(rng, 100, 3, features)
    orders, cranes = random_rows(rng, block, 500)
    good, expected = (orders.copy(), cranes.copy()), ycs.evaluate(block, orders, cranes)

    def scribble():
        while not done.is_set():
            orders[::3], cranes[::3] = 2**30, -(2**30)
            orders[:], cranes[:] = good

    writer = threading.Thread(target=scribble)
    writer.start()
    try:
        for _ in range(40):
            with suppress(ValueError):
                ycs.evaluate(block, orders, cranes)
    finally:
        done.set()
        writer.join()
    assert np.array_equal(ycs.evaluate(block, orders, cranes), expected)
