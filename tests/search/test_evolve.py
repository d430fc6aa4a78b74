import os
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs

from ..support.blocks import ALL_OBJECTIVES, blocks, random_rows
from ..support.results import course

TRUCKS = ycs.generate(24, 3, kind="trucks")
METHODS = pytest.mark.parametrize("method", ["auto", "paper", "population"])


@METHODS
@given(blocks(most_tasks=40))
def test_any_block_gets_a_feasible_schedule_and_a_true_account(method, drawn):
    block, rng = drawn
    objective, rows = ALL_OBJECTIVES[rng.integers(len(ALL_OBJECTIVES))], int(rng.integers(1, 40))
    result = ycs.evolve(block, objective=objective, method=method, generations=2, population_size=rows)
    assert ycs.check(block, result.schedule.crane, result.schedule.start) == []
    assert result.value == result.schedule.value(objective) == result.history[-1]
    assert list(result.history) == sorted(result.history, reverse=True)
    assert len(result.history) == result.generations + 1


@METHODS
def test_a_seed_gives_the_same_run_on_every_path(backend, method):
    options = {"objective": "waiting", "method": method, "seed": 7, "generations": 3, "population_size": 21}
    here, there = ycs.evolve(TRUCKS, backend=backend, threads=3, **options), ycs.evolve(TRUCKS, threads=1, **options)
    assert here.backend == ("cpu" if method == "auto" else backend)
    assert course(here) == course(there)


@pytest.mark.parametrize("kind", ["paper", "trucks", "vessel"])
@METHODS
@pytest.mark.quality
def test_threads_do_not_change_a_large_run(method, kind):
    block = ycs.generate(90, 7, kind=kind)
    rows = 5000 if method == "paper" else 40
    runs = [ycs.evolve(block, method=method, generations=2, population_size=rows, threads=count) for count in (1, 4)]
    assert course(runs[0]) == course(runs[1])


def test_a_drawn_seed_is_recorded():
    first = ycs.evolve(TRUCKS, method="paper", generations=2, seed=None)
    assert course(ycs.evolve(TRUCKS, method="paper", generations=2, seed=first.seed)) == course(first)
    assert ycs.evolve(TRUCKS, method="paper", generations=2, seed=first.seed + 1).schedule != first.schedule


def test_the_papers_method_runs_its_generations_even_at_the_bound():
    result = ycs.evolve(ycs.Instance([1, 1], 2), method="paper", generations=9, population_size=10)
    assert (result.generations, result.evaluations, result.stop_reason, result.optimal) == (9, 100, "generations", True)


def test_with_both_rates_zero_nothing_new_is_bred():
    result = ycs.evolve(ycs.generate(50, 3), method="paper", generations=9, crossover_rate=0, mutation_rate=0)
    assert len(set(result.history)) == 1


def test_a_run_without_limits_ends_by_itself():
    assert ycs.evolve(ycs.generate(18, 2, kind="trucks", seed=3), objective="waiting").stop_reason in (
        "stalled",
        "optimal",
    )


@METHODS
@pytest.mark.parametrize("limit", [0, 0.05])
def test_a_time_limit_always_leaves_a_schedule(method, limit):
    block = ycs.generate(3000, 8, kind="trucks")
    result = ycs.evolve(block, objective="waiting", method=method, time_limit=limit)
    assert result.stop_reason == "time_limit"
    assert ycs.check(block, result.schedule.crane, result.schedule.start) == []


@METHODS
def test_ctrl_c_returns_the_best_so_far(method):
    seen = []

    def press_soon(progress):
        seen.append(progress.value)
        if progress.generation == 1:
            threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start()

    block = ycs.generate(200, 3, kind="trucks")
    result = ycs.evolve(block, objective="waiting", method=method, time_limit=120, callback=press_soon)
    assert result.stop_reason == "interrupted"
    assert result.value <= seen[-1]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@METHODS
def test_a_callback_sees_each_generation_and_can_stop_the_run(method):
    seen = []
    block = ycs.generate(60, 3, kind="trucks")
    result = ycs.evolve(
        block, objective="waiting", method=method, callback=lambda now: seen.append(now) or len(seen) > 2
    )
    assert (result.stop_reason, [now.generation for now in seen]) == ("callback", [1, 2, 3])
    assert [now.schedule.value("waiting") for now in seen] == [now.value for now in seen] == list(result.history[1:])


def test_no_progress_bar_reaches_a_pipe(capfd):
    ycs.evolve(TRUCKS, method="paper", generations=3, progress=True)
    assert capfd.readouterr() == ("", "")


@METHODS
@given(blocks(most_tasks=40, most_cranes=5))
def test_a_warm_start_is_never_lost(method, drawn):
    block, rng = drawn
    good = ycs.evolve(block, objective="waiting", generations=1)
    order = random_rows(rng, block, 1)[0][0]
    for initial, value in [
        ([order, good], good.value),
        (good.schedule, good.value),
        (order, ycs.decode(block, order).value("waiting")),
    ]:
        assert ycs.evolve(block, objective="waiting", method=method, initial=initial, time_limit=0).value <= value


def test_memory_is_within_three_populations_and_does_not_grow():
    block, peaks = ycs.generate(200, 4), []
    for generations in (2, 40):
        tracemalloc.start()
        ycs.evolve(block, method="paper", population_size=4000, generations=generations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < min(peaks[0] + 100_000, 3 * 4000 * 200 * 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method must be one of"),
        ({"time_limit": -1}, "time_limit must not be negative"),
        ({"time_limit": float("nan")}, "time_limit must be finite"),
        ({"generations": 1.5}, "generations must be a whole number"),
        ({"population_size": 0}, "population_size must be at least 1"),
        ({"population_size": 2**31}, "needs .* GB of memory"),
        ({"population_size": 10**12}, "cannot fit in memory"),
        ({"seed": -1}, "seed must be from 0"),
        ({"mutation_rate": 9}, "mutation_rate must be from 0 to 1"),
        ({"callback": 3}, "callback must be callable"),
        ({"initial": [np.zeros(24, int)]}, r"initial\[0\] is no permutation"),
        ({"initial": ycs.decode(ycs.Instance([1], 1), [0])}, "is a schedule of 1 tasks"),
        ({"timelimit": 1}, "unexpected keyword"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ycs.evolve(TRUCKS, **options)
