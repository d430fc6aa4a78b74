"""A dispatcher with a journal keeps its past on disk, and answers as one that keeps all in memory."""

import gc
import json
import shutil
import sqlite3
import warnings
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ycs_fast as ycs
from ycs_fast.live import keeper
from ycs_fast.live.foresight import Foresight
from ycs_fast.live.jobs import Job

from ..stacks.test_live_stacks import lifts_in, random_event as random_lift_event
from ..support.blocks import blocks
from ..support.stacked import stacked_blocks
from .test_slips import random_event, takes

BLOCK = ycs.generate(12, 2, kind="trucks").replace(names=list("abcdefghijkl"))


def crash(live):
    """As a kill would: nothing more is saved."""
    live._keeper.abandon()


def play(live, first, last):
    """A truck is listed, comes and is served, again and again."""
    for i in range(first, last):
        live.add(f"T{i}", 100 * i, slot=1 + i % 20, duration=50, release=100 * i + 5, after=[f"T{i - 1}"] * (i > 0))
        live.arrived(f"T{i}", 100 * i + 10)
        live.started(f"T{i}", i % 2, 100 * i + 20)
        live.finished(f"T{i}", 100 * i + 70)


def whole_plan(live, now):
    try:
        plan = live.plan(now, generations=0).schedule
    except ValueError as fault:
        return str(fault)
    return plan.instance, plan.crane.tolist(), plan.start.tolist(), plan.lifts


@given(blocks(10, 4, units=(1,)), st.sampled_from([None, ycs.Rule()]))
def test_restarts_at_any_moment_change_nothing(tmp_path_factory, drawn, rule):
    (block, rng), now, path = drawn, 0, tmp_path_factory.mktemp("shift") / "journal"
    live, plain = ycs.Dispatcher(block, journal=path, rule=rule), ycs.Dispatcher(block, rule=rule)
    names = list(range(block.tasks))
    for _ in range(40):
        now += int(rng.integers(8))
        events = [("undo", (), {})] * int(rng.integers(1, 6))
        for event in events if rng.random() < 0.1 else [random_event(block, names, rng, now - int(rng.integers(3)))]:
            is_taken = takes(plain, *event)
            assert is_taken == takes(live, *event)
            names += [event[1][0]] if is_taken and event[0] == "add" else []
        if rng.random() < 0.2:
            (crash if rng.random() < 0.5 else ycs.Dispatcher.close)(live)
            live = ycs.Dispatcher(block, journal=path, rule=rule)
        if rng.random() < 0.4:
            assert (live.orders(now), live.stranded) == (plain.orders(now), plain.stranded)
            assert live.why(task := int(rng.integers(block.tasks))) == plain.why(task)
    live.close()
    assert whole_plan(live, now) == whole_plan(plain, now)


@given(stacked_blocks(8, units=(1,)))
def test_restarts_change_nothing_with_stacks(tmp_path_factory, drawn):
    (block, stacks, rng), path = drawn, tmp_path_factory.mktemp("shift") / "journal"
    live, plain = ycs.Dispatcher(block, stacks=stacks, journal=path), ycs.Dispatcher(block, stacks=stacks)
    for now in range(25):
        seed = rng.integers(1 << 30)
        assert len({random_lift_event(one, block, np.random.default_rng(seed), now) for one in (live, plain)}) == 1
        if rng.random() < 0.3:
            crash(live)
            live = ycs.Dispatcher(block, stacks=stacks, journal=path)
        for _ in range(rng.integers(4) * (rng.random() < 0.2)):
            assert takes(live, "undo", (), {}) == takes(plain, "undo", (), {})
        assert (lifts_in(live.orders(now + 1)), live.stacks) == (lifts_in(plain.orders(now + 1)), plain.stacks)
    assert whole_plan(live, 25) == whole_plan(plain, 25)


def test_the_past_leaves_memory_and_a_restart_plays_only_the_last_events(tmp_path, monkeypatch):
    def tasks_in_memory():
        gc.collect()
        return sum(type(one) is Job for one in gc.get_objects())

    before, live = tasks_in_memory(), ycs.Dispatcher(BLOCK, journal=tmp_path / "journal")
    play(live, 0, 300)
    assert tasks_in_memory() - before < 100 and len(live._shift.history.past) < keeper.SAVED_EVERY
    orders = [live.orders(30_000 + i) for i in range(22)][-1]
    crash(live)
    answers, answer = [], Foresight.answer
    monkeypatch.setattr(Foresight, "answer", lambda *given, **more: answers.append(1) or answer(*given, **more))
    with ycs.Dispatcher(BLOCK, journal=tmp_path / "journal") as live:
        assert live.orders(30_021) == orders and 0 < len(answers) < keeper.SAVED_EVERY
        assert live.why("T3") == "it finished at 370"
        assert [live.undo()["task"] for _ in range(500)][-1] == "T175"
        with pytest.raises(ValueError, match="no event left"):
            live.undo()
    assert live.plan(30_021, generations=0).schedule.instance.tasks == BLOCK.tasks + 175


def test_a_breakdown_after_linked_tasks_have_left_memory(tmp_path):
    block = ycs.Instance([10] * 4, 2, slots=[1, 1, 9, 1], spacing=1, travel_time=1, precedence=[(0, 1), (2, 3)])
    with ycs.Dispatcher(block, journal=tmp_path / "journal") as live:
        for task in 0, 1:
            live.orders(20 * task)
            live.started(task, 0, 20 * task)
            live.finished(task, 20 * task + 10)
        assert [order.task for order in [live.orders(30 + i, stands=[1, 5]) for i in range(3)][-1]] == [2, 3]
        live.broken(1, 32)
        assert live.stranded == [2, 3]


@pytest.fixture
def stored(tmp_path):
    with ycs.Dispatcher(BLOCK, journal=tmp_path / "journal") as live:
        play(live, 0, 20)
        live.orders(2000)
    return tmp_path / "journal", tmp_path / "journal.snapshot"


def all_that_it_knows(path):
    with ycs.Dispatcher(BLOCK, journal=path) as live:
        found = [live.orders(2000), [live.why(f"T{i}") for i in range(20)], whole_plan(live, 2000)]
        return [*found, [live.undo() for _ in range(80)], live.orders(0)]


def test_no_damage_to_a_snapshot_changes_an_answer(stored):
    (journal, snapshot), rng = stored, np.random.default_rng(0)
    events, whole = journal.read_bytes(), snapshot.read_bytes()
    right, used = all_that_it_knows(journal), np.flatnonzero(np.frombuffer(whole, np.uint8))
    flipped = [whole[:i] + bytes([whole[i] ^ 1 << rng.integers(8)]) + whole[i + 1 :] for i in rng.choice(used, 40)]
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        for damaged in [b"", b"nonsense", whole[: len(whole) // 2], whole[:4096] + bytes(len(whole) - 4096), *flipped]:
            journal.write_bytes(events)
            snapshot.write_bytes(damaged)
            assert all_that_it_knows(journal) == right
    assert sum("so the whole journal is played again" in str(note.message) for note in notes) > 20


def test_a_snapshot_of_a_later_release_is_set_aside(stored):
    with closing(sqlite3.connect(stored[1])) as file, file:
        assert file.execute("SELECT format, version FROM shift").fetchall() == [("ycs_fast snapshot", 1)]
        file.execute("UPDATE shift SET version = 99")
    later = stored[1].read_bytes()
    with pytest.warns(ycs.InputWarning, match="format version 99"):
        assert ycs.Dispatcher(BLOCK, journal=stored[0]).why("T19") == "it finished at 1970"
    assert stored[1].with_suffix(".snapshot.old").read_bytes() == later


def test_the_journal_wins_over_its_snapshot(stored):
    journal = stored[0]
    journal.write_text(journal.read_text().replace('"time": 370', '"time": 380'))
    with pytest.warns(ycs.InputWarning, match="does not fit"), ycs.Dispatcher(BLOCK, journal=journal) as live:
        assert live.why("T3") == "it finished at 380"
    journal.unlink()
    with warnings.catch_warnings(), pytest.raises(ValueError, match="no task 'T3'"):
        warnings.simplefilter("error")
        ycs.Dispatcher(BLOCK, journal=journal).why("T3")


def test_an_event_whose_answer_fails_is_not_kept(tmp_path, monkeypatch):
    with ycs.Dispatcher(BLOCK, journal=tmp_path / "journal") as live:
        before = live.orders(5)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr(Foresight, "answer", lambda *_, **__: 1 / 0)
            live._keeper.take({"event": "cancel", "task": before[0].task, "time": 9}, answered=True)
        assert live.orders(5) == before
    assert "cancel" not in (tmp_path / "journal").read_text()


def test_the_stored_snapshot_opens_without_its_events_being_played(root, tmp_path, monkeypatch):
    folder = root / "tests/files/version_4"
    for name in "kept.jsonl", "kept.jsonl.snapshot":
        shutil.copy(folder / name, tmp_path)
    block = ycs.Instance([100] * 2, 1, names=["A", "C"], slots=[3, 3], release=[500, 900])
    stacks = ycs.Stacks({"A": (3, 1, 1), "B": (3, 1, 2), "C": (3, 2, 1)}, rows=3, tiers=3, dig_duration=70)
    monkeypatch.setattr(keeper.Keeper, "_replay", None)
    with ycs.Dispatcher(block, stacks=stacks, journal=tmp_path / "kept.jsonl") as live:
        assert (live.why("A"), dict(live.stacks.boxes)) == ("it finished at 620", {"B": (3, 3, 1), "C": (3, 2, 1)})
        events = list(map(json.loads, (folder / "kept.jsonl").read_text().splitlines()[1:]))
        assert [live.undo() for _ in range(6)] == [event for event in events[::-1] if event["event"] != "orders"]
        assert live.stacks.boxes == stacks.boxes


@pytest.mark.filterwarnings("ignore::ycs_fast.InputWarning")
def test_a_journal_that_an_editor_has_saved_loses_nothing(stored):
    journal = stored[0]
    events, right = journal.read_bytes(), all_that_it_knows(journal)
    for saved in events.rstrip(), events.replace(b"\n", b"\r\n"), events + b"\n \n", b"\xef\xbb\xbf" + events:
        journal.write_bytes(saved)
        assert all_that_it_knows(journal) == right
        assert ycs.Dispatcher(BLOCK, journal=journal).orders(0) == right[-1]
    journal.write_bytes(saved := events.replace(b"\n", b"\r"))
    with pytest.raises(ValueError, match="CR alone"):
        ycs.Dispatcher(BLOCK, journal=journal)
    assert journal.read_bytes() == saved
