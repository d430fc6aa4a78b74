"""What is special to the device. The property tests of all back ends run on it too."""

import gc
import os
import sys
from functools import partial

import numpy as np
import pytest

import ycs_fast as ycs
from ycs_fast.backends import choice
from ycs_fast.backends.cuda import device as cuda_setup, launcher, source as cuda_source
from ycs_fast.search import stop

from ..support import cuda_kernels
from ..support.blocks import FEATURES, random_block, random_rows
from ..support.results import course

BLOCK = ycs.generate(40, 3)
ORDERS, CRANES = random_rows(np.random.default_rng(0), BLOCK, 300)
TRUCKS = ycs.generate(30, 3, kind="trucks")
METHODS_AND_OBJECTIVES = [("paper", "waiting"), ("population", "waiting"), ("population", "longest_wait")]
VALUES = ycs.evaluate(BLOCK, ORDERS, CRANES).tolist()


class Foreign:
    """A CUDA array of some other library."""

    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


@pytest.fixture
def any_work_is_large(monkeypatch):
    monkeypatch.setattr(choice, "LEAST_DEVICE_ROWS", 0)
    monkeypatch.setattr(choice, "LEAST_DEVICE_STEPS", 0)


@pytest.mark.parametrize("backend", ["auto", "cuda", "cpu"])
def test_device_arrays_give_a_device_array(cupy, backend):
    views = cupy.asarray(ORDERS.repeat(2, axis=1).astype(np.int64))[:, ::2], cupy.asarray(CRANES.astype(np.uint8))
    for orders, cranes in (views, map(Foreign, views), (views[0], CRANES)):
        values = ycs.evaluate(BLOCK, orders, cranes, backend=backend)
        assert isinstance(values, cupy.ndarray)
        assert values.get().tolist() == VALUES
    assert ycs.evaluate(BLOCK, views[0][:0], backend=backend).shape == (0,)


def test_a_wrong_row_on_the_device_is_named(cupy):
    orders = ORDERS.astype(np.int64)
    orders[257, 3] += 2**32
    with pytest.raises(ValueError, match="population row 257 is no permutation"):
        ycs.evaluate(BLOCK, cupy.asarray(orders))


@pytest.mark.parametrize(("tasks", "rows"), [(400, 390), (2100, 130), (4000, 3)])
def test_long_rows_in_several_waves(cupy, monkeypatch, tasks, rows):
    monkeypatch.setattr(launcher, "MOST_BLOCKS", 2)
    rng = np.random.default_rng(tasks)
    block = random_block(rng, tasks, 3, set(FEATURES))
    population = random_rows(rng, block, rows)
    assert np.array_equal(ycs.evaluate(block, *population, backend="cuda"), ycs.evaluate(block, *population))


def test_a_population_on_the_device_takes_one_launch_and_stays_there(stand_in):
    orders = stand_in.asarray(ORDERS)
    ycs.evaluate(BLOCK, orders)
    stand_in.launches, stand_in.bytes_moved = [], 0
    ycs.evaluate(BLOCK, orders)
    assert stand_in.launches == ["evaluate"]
    assert stand_in.bytes_moved == 8  # the least value, which tells whether a row was wrong


def test_a_host_array_that_is_too_large_goes_in_chunks(stand_in):
    stand_in.capacity = ORDERS.nbytes
    assert ycs.evaluate(BLOCK, ORDERS, CRANES, backend="cuda").tolist() == VALUES


@pytest.mark.parametrize("method", ["population", "paper"])
def test_a_run_keeps_its_population_on_the_device(stand_in, method):
    block = ycs.generate(16, 3, kind="trucks")
    ycs.evolve(block, objective="waiting", method=method, backend="cuda", population_size=1, generations=0)
    stand_in.bytes_moved = 0
    result = ycs.evolve(block, objective="waiting", method=method, backend="cuda", population_size=1000, generations=2)
    assert (result.backend, result.generations) == ("cuda", 2)
    assert stand_in.bytes_moved < 1000 * 16 * 2 / 4


def test_an_array_on_another_device_is_refused(stand_in):
    orders = stand_in.asarray(ORDERS)
    orders.device.id = 1
    with pytest.raises(ValueError, match="population is on CUDA device 1, but the current device is 0"):
        ycs.evaluate(BLOCK, orders)


@pytest.mark.parametrize(
    ("status", "driver", "message"),
    [(35, 0, "driver is missing"), (35, 11000, "driver is too old"), (100, 12090, "no CUDA device"), (803, 1, "803")],
)
def test_what_is_missing_is_named(stand_in, any_work_is_large, status, driver, message):
    stand_in.status, stand_in.driver = status, driver
    with pytest.raises(RuntimeError, match=message):
        ycs.evaluate(BLOCK, ORDERS, backend="cuda")
    assert ycs.evolve(BLOCK, method="paper", generations=1).backend == "cpu"


def test_without_cupy_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(RuntimeError, match=r"needs CuPy, which is not installed.*\.\[cuda12\]"):
        ycs.evolve(BLOCK, backend="cuda")


@pytest.mark.filterwarnings("error")  # a look would fail, and `auto` turns a failure into a warning
def test_auto_does_not_look_for_a_device_for_small_work(stand_in):
    stand_in.cuda = None
    assert ycs.evaluate(BLOCK, ORDERS, CRANES).tolist() == VALUES
    assert ycs.evolve(BLOCK).backend == "cpu"


def test_auto_takes_the_device_for_large_work_that_fits(stand_in):
    def chosen():
        return ycs.Search(ycs.generate(200, 3), method="paper", population_size=300_000, threads=1)._run.backend.name

    assert chosen() == "cuda"
    stand_in.pool_limit = 10**8  # as CUPY_GPU_MEMORY_LIMIT sets it
    assert chosen() == "cpu"
    stand_in.pool_limit, stand_in.capacity = 0, 10**8
    assert chosen() == "cpu"


@pytest.mark.parametrize("method", ["population", "paper"])
def test_work_is_cut_into_short_launches_that_change_nothing(cupy, monkeypatch, method):
    for name, value in {"MOST_STEPS": 1, "MOST_BLOCKS": 1}.items():
        monkeypatch.setattr(launcher, name, value)
    block = ycs.generate(20, 3, kind="hall")
    options = {"objective": "waiting", "method": method, "generations": 1, "population_size": 150}
    assert course(ycs.evolve(block, backend="cuda", **options)) == course(ycs.evolve(block, backend="cpu", **options))


@pytest.mark.parametrize(
    ("log", "said"),
    [
        ("nvrtc: error: invalid value for --gpu-architecture (-arch)\n", "does not know its architecture.*cuda12"),
        (
            "kern.cu(3): warning: idle\n\nkern.cu(9): error: no such name\n  int a;\n",
            r"stand-in: kern.cu\(9\): error: no such name",
        ),
    ],
)
def test_a_compile_error_is_one_line_and_auto_goes_on(stand_in, any_work_is_large, log, said):
    stand_in.refusal = log
    with pytest.raises(RuntimeError, match=said) as raised:
        ycs.evaluate(BLOCK, ORDERS, backend="cuda")
    assert "\n" not in str(raised.value)
    with pytest.warns(RuntimeWarning, match=f"{said}.*using the CPU"):
        assert ycs.evolve(BLOCK, method="paper", generations=1).backend == "cpu"


def test_the_child_of_a_fork_is_told_that_cuda_is_lost(stand_in, any_work_is_large, monkeypatch):
    monkeypatch.setattr(cuda_setup, "_started_in", [os.getpid() + 1])
    with pytest.raises(RuntimeError, match="does not survive a fork"):
        ycs.evaluate(BLOCK, ORDERS, backend="cuda")
    with pytest.warns(RuntimeWarning, match="fork.*using the CPU"):
        assert ycs.evaluate(BLOCK, ORDERS, CRANES).tolist() == VALUES


@pytest.mark.parametrize(
    ("right", "wrong", "what", "method"),
    [
        ("if (!threadIdx.x)", "if (0)", "children", "paper"),
        ("dice & 1 ?", "dice & 2 ?", "children", "population"),
        ("start + place->handicap", "start - place->handicap", "dispatched values", "population"),
    ],
)
def test_the_trial_covers_the_tables_of_the_search(stand_in, right, wrong, what, method):
    stand_in.edit_source = lambda source: source.replace(right, wrong)
    with pytest.raises(RuntimeError, match=f"{what} differ from the CPU's"):
        ycs.evolve(BLOCK, backend="cuda", method=method)


def test_a_device_that_computes_wrongly_is_caught(stand_in, any_work_is_large):
    stand_in.edit_source = lambda source: source.replace("0 : value_of", "0 : 1 + value_of")
    with pytest.raises(RuntimeError, match="values differ from the CPU's"):
        ycs.evaluate(BLOCK, ORDERS, backend="cuda")
    with pytest.warns(RuntimeWarning, match="values differ .* using the CPU"):
        assert ycs.evaluate(BLOCK, stand_in.asarray(ORDERS), CRANES).get().tolist() == VALUES
    with pytest.warns(RuntimeWarning, match="using the CPU"):
        assert ycs.evolve(BLOCK, method="paper", generations=1).backend == "cpu"


def test_the_stand_in_refuses_what_a_real_launch_would_misread(stand_in):
    kernel = stand_in.RawKernel(cuda_source.breeder_source(), "shuffle", cuda_source.OPTIONS)
    good = (np.uint64(0), np.int32(4), np.int32(4), stand_in.empty((2, 4), np.int32), np.int64(0), np.int64(2))
    wrong_arrays = None, stand_in.empty((2, 8), np.int32)[:, ::2], np.empty((2, 4), np.int32)
    for arguments in (good[:5], (0, *good[1:]), *((*good[:3], array, *good[4:]) for array in wrong_arrays)):
        with pytest.raises(TypeError):
            kernel((1,), (32,), arguments)
    with pytest.raises(ValueError, match="0 blocks"):
        kernel((0,), (32,), good)
    assert set(cuda_kernels.signatures(cuda_source.breeder_source())) == {"shuffle", "breed", "mix"}


def test_the_default_search_says_that_it_ran_on_the_cpu(stand_in):
    assert (ycs.evolve(BLOCK, backend="cuda", generations=1).backend, stand_in.launches) == ("cpu", [])


@pytest.mark.parametrize("method", ["population", "paper"])
def test_a_limit_is_overrun_by_one_launch_at_most(stand_in, monkeypatch, method):
    """Here time passes only while the host waits for the device, a second for each launch."""
    block = ycs.generate(200, 3, kind="trucks")
    options = {"objective": "waiting", "method": method, "backend": "cuda", "population_size": 4}
    ycs.evolve(block, generations=0, **options)
    monkeypatch.setattr(launcher, "MOST_STEPS", 3 * 16 if method == "paper" else 3 * 32 * 4)
    monkeypatch.setattr(stop, "perf_counter", lambda: stand_in.awaited)
    for limit in (3, 20, 21):
        stand_in.launches, stand_in.awaited = [], 0
        assert ycs.evolve(block, time_limit=limit, **options).stop_reason == "time_limit"
        assert limit <= len(stand_in.launches) <= limit + 1


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
def test_a_large_block_fills_the_device_and_takes_many_launches(stand_in, monkeypatch, decoder):
    block, blocks = ycs.generate(300, 4, kind="trucks"), 3
    orders = stand_in.asarray(random_rows(np.random.default_rng(0), block, blocks * cuda_source.THREADS)[0])
    ycs.evaluate(block, orders[:1], decoder=decoder)
    monkeypatch.setattr(launcher, "MOST_STEPS", block.tasks)
    stand_in.grids = []
    values = ycs.evaluate(block, orders, decoder=decoder).get()
    assert len(stand_in.grids) > 3
    assert set(stand_in.grids) == {blocks}
    assert np.array_equal(values, ycs.evaluate(block, orders.get(), decoder=decoder, backend="cpu"))


@pytest.mark.parametrize("decoder", ["order", "dispatch"])
def test_tables_are_uploaded_once_and_go_with_their_instance(stand_in, decoder):
    block, orders = ycs.generate(40, 3, kind="trucks"), stand_in.asarray(ORDERS)
    ycs.evaluate(block, orders, decoder=decoder)
    stand_in.bytes_moved = 0
    ycs.evaluate(block, orders, decoder=decoder)
    assert stand_in.bytes_moved <= 12
    del block
    gc.collect()
    assert stand_in.used_bytes() == ORDERS.nbytes


@pytest.mark.parametrize(("method", "objective"), METHODS_AND_OBJECTIVES)
def test_the_host_waits_at_most_twice_a_generation(stand_in, method, objective):
    search = ycs.Search(TRUCKS, objective=objective, method=method, backend="cuda", generations=3)
    search.step()
    for _ in range(3):
        stand_in.waits = 0
        search.step()
        assert stand_in.waits == (1 if method == "paper" else 2)


def test_the_default_population_fills_the_device_and_a_checkpoint_keeps_it(stand_in, tmp_path):
    options = {"objective": "waiting", "method": "population", "backend": "cuda", "checkpoint": tmp_path / "run"}
    stand_in.multiprocessors, rows = 3, 3 * cuda_source.LEAST_BLOCKS * cuda_source.THREADS
    assert ycs.evolve(TRUCKS, generations=0, **options).evaluations == rows
    assert stand_in.grids[-1] == 3 * cuda_source.LEAST_BLOCKS
    stand_in.multiprocessors = 132
    assert ycs.evolve(TRUCKS, generations=1, **options).evaluations == 2 * rows
    stand_in.capacity = 3 << 20
    assert rows < ycs.evolve(TRUCKS, generations=1, **options | {"checkpoint": None}).evaluations / 2 < 10_000
    assert not stand_in.refused


def test_the_papers_default_is_the_same_on_a_device(cupy):
    options = {"objective": "waiting", "method": "paper", "generations": 2}
    assert course(ycs.evolve(TRUCKS, backend="cuda", **options)) == course(ycs.evolve(TRUCKS, **options))


@pytest.mark.parametrize("share", [0, 0.85], ids=["alone", "beside another program"])
def test_batches_fit_their_budget_and_get_smaller_if_memory_runs_out(stand_in, share):
    rng, days = np.random.default_rng(0), ycs.Days.sample(TRUCKS, 3000, arrival_error=60)
    keys, (orders, cranes) = rng.random((3000, TRUCKS.tasks)), random_rows(rng, TRUCKS, 3000)
    calls = [
        partial(ycs.evaluate, TRUCKS, keys, keys=True),
        partial(ycs.evaluate, TRUCKS, keys, cranes, keys=True, decoder="dispatch", objective=["waiting", "travel"]),
        partial(ycs.evaluate, TRUCKS, orders.astype(np.int64).repeat(3, axis=0)),
        lambda backend: ycs.simulate(TRUCKS, "nearest", days, backend=backend).values,
        partial(ycs.evaluate, TRUCKS, orders[:2], days=days),
    ]
    stand_in.capacity, stand_in.taken_unseen = 1 << 20, share * (1 << 20)
    for call in calls:
        stand_in.refused = 0
        assert np.array_equal(call(backend="cuda"), call(backend="cpu"))
        assert bool(stand_in.refused) == bool(share)


@pytest.mark.parametrize("cranes", [1, 3, 9])
@pytest.mark.parametrize(("method", "objective"), METHODS_AND_OBJECTIVES)
def test_a_population_that_is_accepted_fits(stand_in, method, objective, cranes):
    block, rows = ycs.generate(60, cranes, kind="trucks"), 3000
    options = {"objective": objective, "method": method, "population_size": rows, "generations": 2}
    search = ycs.Search(block, backend="cuda", **options)
    stand_in.capacity = rows * search._method.row_bytes(search._run.backend) + 200_000  # and a few warps at work
    list(search)
    assert search.result().backend == "cuda"
    assert course(search.result()) == course(ycs.evolve(block, backend="cpu", **options))


@pytest.mark.parametrize("steps", [0, 2])
@pytest.mark.parametrize("method", ["population", "paper"])
def test_a_run_that_the_device_has_no_more_room_for_goes_on_with_the_cpu(stand_in, method, steps):
    options = {"objective": "waiting", "method": method, "population_size": 100, "generations": 4}
    search = ycs.Search(TRUCKS, backend="cuda", **options)
    for _ in range(steps):
        search.step()
    stand_in.taken_unseen = stand_in.capacity
    with pytest.warns(RuntimeWarning, match="ran out of memory; the run goes on with the CPU"):
        list(search)
    assert search.result().backend == "cpu"
    assert course(search.result()) == course(ycs.evolve(TRUCKS, backend="cpu", **options))
