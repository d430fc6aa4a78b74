"""Results that were once untrue, or lost."""

import errno
import os
from dataclasses import replace

import numpy as np
import pytest

import ycs_fast as ycs
from bench.lopsided import SHAPES, excesses
from ycs_fast.search import loop
from ycs_fast.search.operators import Beams

from ..support.results import course

TRUCKS = ycs.generate(150, 3, kind="trucks")


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
@pytest.mark.quality
def test_no_relative_of_a_lopsided_block_does_much_better(shape):
    assert max(excesses(shape(np.random.default_rng(1), 400, 8), generations=3).values()) < 0.08


def test_a_task_of_no_length_may_start_with_the_next():
    block = ycs.Instance(
        [0, 8, 2, 0], 3, slots=[0, 1, 0, 1], to_slots=[None, 2, 0, None], travel_time=2, spacing=3,
        due=[47, 41, 46, 47], weights=[5, 100, 100, 5], precedence=[[1, 2], [3, 1]], crane_start=[-1, 3, 7],
    )  # fmt: skip
    objective = {"tardiness": 7, "waiting": 2, "travel": 1, "makespan": 2}
    result = ycs.evolve(block, objective=objective)
    assert result.lower_bound == result.value == ycs.solve_exact(block, objective=objective).value <= 4239


@pytest.mark.parametrize("slots", [[1, 5, 3], [1, 3, 5], [5, 1, 3]])
@pytest.mark.parametrize("cranes", [1, 2])
def test_the_least_travel_does_not_depend_on_the_order_of_the_list(slots, cranes):
    block = ycs.Instance([0, 0, 0], cranes, slots=slots)
    for result in (ycs.evolve(block, objective="travel"), ycs.solve_exact(block, objective="travel")):
        assert (result.value, result.optimal) == (4 // cranes, True)


def test_no_proof_rests_on_waiting_a_whole_tick():
    block, objective = ycs.Instance([0, 0, 0], 1, slots=[1, 5, 3]), {"travel": 10, "waiting": 1}
    quicker = ycs.Schedule(block, [0, 0, 0], [0, 0.001, 0]).value(objective)
    assert ycs.evolve(block, objective=objective).lower_bound <= quicker
    assert ycs.solve_exact(block, objective=objective).lower_bound <= quicker


def test_a_bound_above_the_value_is_no_proof(monkeypatch):
    monkeypatch.setattr(loop, "lower_bound", lambda *_: 10**9)
    with pytest.warns(RuntimeWarning, match="a fault in ycs_fast gave the bound"):
        result = ycs.evolve(TRUCKS, objective="waiting", generations=1)
    assert (result.optimal, result.stop_reason, result.lower_bound < result.value) == (False, "generations", True)
    assert not replace(result, lower_bound=result.value + 1).optimal


@pytest.mark.parametrize("method", ["auto", "paper", "population"])
def test_the_trace_has_a_row_for_each_entry_of_the_history(method, tmp_path):
    for generations in (2, 5):
        result = ycs.evolve(
            TRUCKS, objective="waiting", method=method, generations=generations, checkpoint=tmp_path / "run"
        )
    seconds, values, bounds = np.array(result.trace).T
    assert (values.tolist(), bounds[-1]) == (list(result.history), result.lower_bound)
    assert (np.diff(seconds) > 0).all() and (np.diff(bounds) >= 0).all()
    ycs.write(result, tmp_path / "result.json")
    assert ycs.read_result(tmp_path / "result.json").trace == result.trace


def test_evaluations_count_what_was_timed():
    assert 10 < ycs.evolve(TRUCKS, objective="waiting", generations=2).evaluations < 200


def test_the_baseline_gives_no_zone_to_an_absent_crane_and_keeps_the_past():
    two = ycs.generate(60, 2, kind="trucks").replace(crane_start=None)
    three = two.replace(cranes=3, crane_ready=[0, 0, 10**6])
    first, second = (ycs.evolve(block, objective="waiting", generations=0) for block in (two, three))
    assert first.baseline == second.baseline
    late = ycs.evolve(two, objective="waiting", initial=first, now=np.sort(first.schedule.start)[-1], generations=0)
    assert late.value <= late.baseline < 1.1 * late.value < first.baseline


def test_a_search_goes_on_after_an_interrupted_step(monkeypatch):
    def interrupted(self, turn):
        self.run.stop.halt.set()
        raise KeyboardInterrupt

    search = ycs.Search(TRUCKS, objective="waiting", generations=2)
    search.step()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Beams, "apply", interrupted)
        search.step()
    list(search)
    assert course(search.result()) == course(ycs.evolve(TRUCKS, objective="waiting", generations=2))


def test_a_run_is_taken_up_with_a_better_schedule_or_a_drawn_seed(tmp_path):
    block = ycs.generate(60, 3, kind="hall")
    options = {"objective": "waiting", "checkpoint": tmp_path / "run", "seed": None}
    first, good = ycs.evolve(block, generations=0, **options), ycs.evolve(block, objective="waiting", generations=3)
    again = ycs.evolve(block, initial=good, **options)
    assert (again.seed, again.history[0], again.value <= good.value < first.value) == (first.seed, first.value, True)


def test_a_full_disk_loses_no_run_and_raises_the_usual_error(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(RuntimeWarning, match="not saved .*No space left") as notes:
        result = ycs.evolve(TRUCKS, objective="waiting", generations=2, checkpoint=tmp_path / "run")
    with pytest.raises(OSError, match="No space left"):
        ycs.write(result, tmp_path / "plan.xlsx")
    assert (result.generations, len(notes), os.listdir(tmp_path)) == (2, 1, [])


def test_the_drafts_of_killed_writers_are_removed(tmp_path):
    for name in (".block.json.0123abcd.part", ".other.json.0123abcd.part"):
        (tmp_path / name).write_text("{")
    ycs.write(TRUCKS, tmp_path / "block.json")
    assert sorted(os.listdir(tmp_path)) == [".other.json.0123abcd.part", "block.json"]


@pytest.mark.parametrize(("count", "parts"), [(1, 7), (7, 7), (3, 13)])
def test_fractions_that_just_fit_go_before_a_break(count, parts):
    block = ycs.Instance([100 / parts] * count, 1, breaks=[(0, count * 100 / parts, 1000)])
    assert ycs.evolve(block).value == pytest.approx(count * 100 / parts)


@pytest.mark.parametrize("stands", [[10, 30, 50, 70], None])
def test_the_least_travel_of_tasks_that_stay_in_place_is_proven_at_once(stands):
    block = ycs.generate(500, 4, kind="trucks").replace(crane_start=stands)
    assert ycs.evolve(block, objective="travel", generations=0).optimal


def test_the_baseline_serves_tasks_that_are_there_together_by_their_due_times():
    block = ycs.Instance([10] * 4, 1, slots=[1, 2, 3, 4], due=[40, 30, 20, 10])
    assert ycs.evolve(block, objective="tardiness").baseline == 0
