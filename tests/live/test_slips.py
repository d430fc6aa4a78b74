"""Undo, and the gap beyond which an event is refused."""

import json
import shutil
from datetime import timedelta

import pytest
from hypothesis import given, settings

import ycs_fast as ycs

from ..support.blocks import blocks
from .test_dispatcher import TWO


def random_event(block, names, rng, now):
    """A call's name, arguments and options. It may be nonsense."""
    task, k = names[rng.integers(len(names))], int(rng.integers(block.cranes))
    slot, until = int(rng.choice(block.slots)), now + int(rng.integers(1, 60))
    events = [
        ("arrived", (task, now), {}),
        ("started", (task, k, now), {}),
        ("finished", (task, now), {}),
        ("cancel", (task, now), {}),
        ("commit", (task, k, now), {}),
        ("broken", (k, now), {"until": until if rng.random() < 0.5 else None}),
        ("repaired", (k, now), {}),
        ("pause", (k, now), {"until": until, "slot": slot if rng.random() < 0.5 else None}),
        ("pause", (k, now), {"start": until, "until": until + 20}),
        ("add", (f"new {rng.integers(6)}", now), {"slot": slot, "duration": 9, "after": [task], "deadline": until}),
        ("change", (task, now), {"slot": slot, "due": until, "after": names[: rng.integers(2)]}),
    ]
    return events[rng.integers(len(events))]


def takes(live, name, arguments, options):
    try:
        getattr(live, name)(*arguments, **options)
    except ValueError:
        return False
    return True


@settings(max_examples=40)
@given(blocks(10, 4, units=(1,)))
def test_events_that_are_taken_back_leave_no_trace(drawn):
    """One dispatcher also hears slips, and undoes them. The other does not."""
    (block, rng), now = drawn, 0
    live, plain, names = ycs.Dispatcher(block), ycs.Dispatcher(block), list(range(block.tasks))
    for _ in range(12):
        before, slips = live.orders(now), 0
        assert before == plain.orders(now)
        for _ in range(rng.integers(3)):
            if takes(live, *random_event(block, names, rng, now + int(rng.choice([0, 5, 36000])))):
                slips += 1
                live.orders(now, stands=None if rng.random() < 0.7 else range(block.cranes))
        for _ in range(slips):
            live.undo()
        assert (live.orders(now), live.stranded) == (before, plain.stranded)
        assert [live.why(name) for name in names[-2:]] == [plain.why(name) for name in names[-2:]]
        now += int(rng.integers(8))
        event = random_event(block, names, rng, now - int(rng.integers(3)))
        is_taken = takes(live, *event)
        assert is_taken == takes(plain, *event)
        names += [event[1][0]] * (is_taken and event[0] == "add")


def test_a_slip_is_taken_back_after_a_restart(tmp_path):
    with ycs.Dispatcher(TWO, journal=tmp_path / "journal") as live:
        before = live.orders(30)
        live.arrived("a", 36000)
        assert live.orders(40)[0].start >= 36000
    with ycs.Dispatcher(TWO, journal=tmp_path / "journal", max_gap=100) as live:
        assert live.undo() == {"event": "arrived", "task": "a", "time": 36000}
    with ycs.Dispatcher(TWO, journal=tmp_path / "journal") as live:
        assert live.orders(30) == before
        with pytest.raises(ValueError, match="no event left"):
            live.undo()


def test_a_question_can_be_the_slip():
    live = ycs.Dispatcher(TWO)
    live.cancel("a", 40)
    live.orders(36000)
    assert live.undo()["event"] == "orders"
    orders = live.orders(50)
    assert (len(orders), orders[0].start < 60) == (3, True)


@pytest.mark.parametrize("gap", [3600, "1h", timedelta(hours=1)])
def test_an_event_beyond_the_gap_is_refused(gap):
    live = ycs.Dispatcher(TWO.replace(clock=ycs.Clock("08:00", "s"), release=[0, 7000, 7100, 9000]), max_gap=gap)
    live.arrived("b", 7010)
    before = live.orders(7010)
    for slip in (lambda: live.arrived("c", 10611), lambda: live.orders(36000)):
        with pytest.raises(ValueError, match="after the latest one, 09:56:50, and max_gap is 1 h"):
            slip()
    assert live.orders(7010) == before
    live.arrived("c", 10610)


def test_a_journal_of_version_1_is_raised_by_its_first_undo(root, tmp_path):
    stored = root / "tests/files/version_3"
    block, path = ycs.read(stored / "instance.json"), tmp_path / "journal.jsonl"
    old = shutil.copy(stored / "journal.jsonl", path).read_text()
    with ycs.Dispatcher(block, journal=path) as live:
        live.cancel("rush", 70)
        assert path.read_text().startswith(old)
        live.undo()
    assert path.read_text().startswith(old.replace('"version": 1', '"version": 2'))
    assert json.loads(path.read_text().splitlines()[-1]) == {"event": "undo"}
    with ycs.Dispatcher(block, journal=path) as live:
        assert "rush" in [order.task for order in live.orders(70)]


def test_lifts_out_of_turn_that_are_broken_off_close_no_cycle():
    live = ycs.Dispatcher(ycs.Instance([10] * 3, 2, slots=[1, 5, 9], due=[50, 40, 30], precedence=[(0, 1), (1, 2)]))
    live.started(1, 0, 0)
    live.started(2, 1, 0)
    live.change(0, 1, after=[2])
    live.broken(0, 2, until=5)
    live.broken(1, 2, until=5)
    assert [order.task for order in live.orders(5)] == [2, 0, 1]
