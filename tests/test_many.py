import multiprocessing
import os
import signal
import threading
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

import ycs_fast as ycs

from .support.processes import wait_until

BLOCKS = [ycs.generate(30, 3, kind="trucks", seed=seed) for seed in range(5)]
BLOCKS[2] = ycs.generate(30, 3)  # it has no due times
OPTIONS = {"objective": "tardiness", "generations": 2}
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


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

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **LOCAL) as cluster,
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


@pytest.fixture
def client(tmp_path):
    import dask
    from distributed import Client, LocalCluster

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "10s"}),  # closing waits so long for a lost scheduler
        LocalCluster(n_workers=1, threads_per_worker=1, local_directory=tmp_path, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_terminal_on_a_dask_cluster(client):
    blocks = {name: ycs.generate(tasks, 1, kind="trucks") for name, tasks in (("A", 6), ("B", 8))}
    far, near = (
        ycs.plan_terminal(blocks, 3, objective="waiting", time_limit=10, executor=executor)
        for executor in (client.get_executor(), None)
    )
    assert (far.value, far.cranes, far.failed) == (near.value, near.cranes, {})


def once_it_runs(marker, action):
    """A callback for the workers, and a thread here that acts on its first call."""
    threading.Thread(target=lambda: (wait_until(marker.exists), action()), daemon=True).start()
    return lambda progress: marker.touch()


def test_ctrl_c_ends_the_runs_on_a_dask_cluster(client, tmp_path):
    callback = once_it_runs(tmp_path / "running", lambda: os.kill(os.getpid(), signal.SIGINT))
    options = {"method": "paper", "time_limit": 100, "callback": callback}
    outcomes = ycs.evolve_many(BLOCKS[0], seeds=range(2), executor=client.get_executor(), **options)
    assert {getattr(outcome, "stop_reason", type(outcome)) for outcome in outcomes} == {"interrupted", CancelledError}
    wait_until(lambda: not any(client.processing().values()), patience=30)


def test_a_lost_scheduler_is_no_interruption(client, tmp_path):
    callback = once_it_runs(tmp_path / "running", lambda: client.cluster.sync(client.cluster.scheduler.close))
    options = {"method": "paper", "time_limit": 3, "callback": callback}
    outcomes = ycs.evolve_many(BLOCKS[0], seeds=range(2), executor=client.get_executor(), **options)
    assert all(isinstance(outcome, Exception) and "interrupted" not in str(outcome) for outcome in outcomes)
    assert "scheduler" in str(outcomes[1])
