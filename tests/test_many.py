import multiprocessing
import os
import signal
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

import ycs_fast as ycs

BLOCKS = [ycs.generate(30, 3, kind="trucks", seed=seed) for seed in range(5)]
BLOCKS[2] = ycs.generate(30, 3)  # it has no due times
OPTIONS = {"objective": "tardiness", "generations": 2}


def assert_as_serial(outcomes):
    assert isinstance(outcomes[2], ValueError)
    assert "needs due times" in str(outcomes[2])
    for i in (0, 1, 3, 4):
        assert replace(outcomes[i], runtime=0) == replace(ycs.evolve(BLOCKS[i], **OPTIONS), runtime=0)


def test_without_an_executor():
    assert_as_serial(ycs.evolve_many(BLOCKS, **OPTIONS))


@pytest.mark.parametrize(
    "make", [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))]
)
def test_the_standard_executors(make):
    with make(2) as executor:
        assert_as_serial(ycs.evolve_many(BLOCKS, executor=executor, **OPTIONS))


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    marker = str(tmp_path / "killed")

    def kill_the_first_worker_to_get_here(progress):
        try:
            os.mkdir(marker)
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)

    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **places) as cluster,
        Client(cluster) as client,
    ):
        executor = client.get_executor()
        outcomes = ycs.evolve_many(BLOCKS, executor=executor, callback=kill_the_first_worker_to_get_here, **OPTIONS)
    assert os.path.exists(marker)
    assert_as_serial(outcomes)


def test_many_seeds_of_one_block():
    outcomes = ycs.evolve_many(BLOCKS[0], seeds=[4, 9], method="paper", generations=1)
    assert [outcome.seed for outcome in outcomes] == [4, 9]
    assert outcomes[1].schedule == ycs.evolve(BLOCKS[0], seed=9, method="paper", generations=1).schedule


def test_ctrl_c_keeps_what_is_done():
    calls = []

    def press_in_the_second_run(progress):
        calls.append(progress)
        if len(calls) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    first, second, third = ycs.evolve_many(
        BLOCKS[0], seeds=range(3), method="paper", generations=2, callback=press_in_the_second_run
    )
    assert (first.stop_reason, second.stop_reason, type(third)) == ("generations", "interrupted", CancelledError)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timelimit": 1}, "timelimit"),
        ({"checkpoint": "x"}, "one run"),
        ({"seeds": [1]}, "length 1"),
        ({"executor": 2}, "Exec"),
    ],
)
def test_bad_options_fail_before_any_run(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ycs.evolve_many(BLOCKS, **options)
