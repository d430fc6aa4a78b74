"""Each public path under the real CuPy, with nothing but what our extras install. It needs a process of its own:

YCS_IDLE_DRIVER=1 pytest tests/backends/test_real_cupy.py
"""

import os
from importlib import metadata
from types import SimpleNamespace

import numpy as np
import pytest

import ycs_fast as ycs
from bench.gpu import agrees, all_work, calls_of
from ycs_fast.backends.cuda import device
from ycs_fast.cli import main

from ..support import cupy_stand_in, idle_driver
from ..support.blocks import random_rows
from ..support.results import course

pytestmark = pytest.mark.skipif(not os.environ.get("YCS_IDLE_DRIVER"), reason="YCS_IDLE_DRIVER is not set")

BLOCK = ycs.generate(40, 3, kind="trucks")
ORDERS, CRANES = random_rows(np.random.default_rng(0), BLOCK, 50)
KEYS = np.random.default_rng(0).random(ORDERS.shape)


@pytest.fixture(scope="module", autouse=True)
def cupy():
    """The stand-in has the values, and repeats each step with the real one."""
    both = cupy_stand_in.CuPy(idle_driver.real_cupy())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(device, "importlib", SimpleNamespace(import_module=lambda name: both))
        yield both


def test_what_needs_cublas_would_fail_here(cupy):
    assert not [each.name for each in metadata.distributions() if "cublas" in each.name]
    with pytest.raises(ImportError):
        cupy.real.ones((2, 2)) @ cupy.real.ones((2, 2))


def test_every_kernel(cupy):
    for work in all_work(BLOCK, 64):
        before = idle_driver.calls["launchKernel"]
        assert agrees(calls_of(work, cupy)), work.kernels
        assert idle_driver.calls["launchKernel"] > before


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
@pytest.mark.parametrize(
    ("rows", "assignment", "objective"),
    [
        (ORDERS.astype("u1"), CRANES.astype("u8"), "waiting"),
        (ORDERS.astype("i8"), CRANES[0], ["makespan", {"waiting": 0.5, "squared_waiting": 2}]),
        (ORDERS[0].astype("u4"), None, {"waiting": 0.5}),
        (KEYS, np.where(KEYS < 0.5, -1, CRANES), "longest_wait"),
        (KEYS.astype("f4"), None, "waiting"),
    ],
)
def test_evaluate(cupy, decoder, rows, assignment, objective):
    options = {"keys": rows.dtype.kind == "f", "decoder": decoder, "objective": objective}
    expected = ycs.evaluate(BLOCK, rows, assignment, backend="cpu", **options)
    assert np.array_equal(ycs.evaluate(BLOCK, rows, assignment, backend="cuda", **options), expected)
    strided = cupy.asarray(rows.repeat(2, axis=-1))[..., ::2]
    assert np.array_equal(ycs.evaluate(BLOCK, strided, assignment, **options).get(), expected)


def test_rows_on_days_and_whole_plans(cupy):
    days, rows = ycs.Days.sample(BLOCK, 5, arrival_error=60), cupy.asarray(ORDERS)
    expected = ycs.evaluate(BLOCK, ORDERS, days=days, backend="cpu")
    assert np.array_equal(ycs.evaluate(BLOCK, rows, days=days, backend="cuda").get(), expected)
    assert list(ycs.decode_many(BLOCK, rows)) == list(ycs.decode_many(BLOCK, ORDERS))


def test_a_wrong_row_is_named(cupy):
    orders = ORDERS.copy()
    orders[7, 0] = orders[7, 1]
    with pytest.raises(ValueError, match="row 7 is no permutation"):
        ycs.evaluate(BLOCK, cupy.asarray(orders))


@pytest.mark.parametrize("objective", ["waiting", "longest_wait"])
@pytest.mark.parametrize("method", ["paper", "population"])
def test_a_run_with_a_start_and_a_checkpoint(tmp_path, method, objective):
    options = {"objective": objective, "method": method, "population_size": 40, "initial": ORDERS[0]}
    for generations in (1, 3):
        result = ycs.evolve(BLOCK, backend="cuda", generations=generations, checkpoint=tmp_path / "run", **options)
    assert course(result) == course(ycs.evolve(BLOCK, backend="cpu", generations=3, **options))


@pytest.mark.parametrize("method", ["paper", "population"])
def test_a_generation_waits_at_most_twice(method):
    search = ycs.Search(BLOCK, objective="waiting", method=method, backend="cuda", generations=9)
    search.step()
    for _ in range(2):
        idle_driver.calls.clear()
        search.step()
        waits = ("memcpy", "streamSynchronize", "eventSynchronize", "deviceSynchronize")
        assert 0 < sum(idle_driver.calls[name] for name in waits) <= 2


@pytest.mark.parametrize("method", ["paper", "population"])
def test_a_run_gets_by_on_its_budget_though_more_seems_free(cupy, method):
    options = {"objective": "waiting", "method": method, "population_size": 4000, "generations": 2}
    search, pool = ycs.Search(BLOCK, backend="cuda", **options), cupy.real.get_default_memory_pool()
    pool.free_all_blocks()
    held = sum(each.memory.nbytes for each in search._method.arrays)
    pool.set_limit(size=pool.total_bytes() - held + 4000 * search._method.row_bytes(search._run.backend) + 100_000)
    try:
        list(search)
    finally:
        pool.set_limit(size=0)
    assert search.result().backend == "cuda"
    assert course(search.result()) == course(ycs.evolve(BLOCK, backend="cpu", **options))


def test_info_tries_the_kernels(capsys):
    assert main(["info"]) == 0
    assert "stand-in" in capsys.readouterr().out
