"""Checking an event. Each check returns the event in plain numbers and what to do about it, and changes nothing."""

from __future__ import annotations

import inspect
import numbers
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..files.read.option_times import length_in, time_on
from ..model.arguments import Number, choice, number, number_array, sequence, shown, whole_number
from ..model.breaks import MOST_BREAKS, Parking
from ..model.instance import OF_THE_RAIL, Instance, check_parking
from ..model.interference import journey_time
from ..model.setups import check_kind, kind_named
from ..model.text import length_text, time_text
from .jobs import FIELDS, Job, ancestors, jobs_of
from .journal import Event
from .ledger import Ledger, Pause
from .rail import reckoned

Checked = tuple[Event, Callable[[], object]]
Key = str | int | dict[str, int]  # a name; a name or an index; and, in an update, {"index": 7}


class UnknownTask(ValueError):
    pass


def checked_event(ledger: Ledger, event: Event, max_gap: Number | None) -> Checked:
    given = dict(event)
    name = choice("event", given.pop("event", None), list(CHECKS))
    if "time" not in given:
        raise TypeError(f"the event {name!r} needs a time")
    given["time"] = time_on("time", given["time"], ledger.block.clock, near=ledger.now)
    if max_gap is not None:
        _check_gap(ledger, given["time"], max_gap)
    try:
        SIGNATURES[name].bind(ledger, **given)
    except TypeError as fault:
        raise TypeError(f"the event {name!r}: {fault}") from None
    plain, action = CHECKS[name](ledger, **given)
    return {"event": name, **plain, "time": given["time"]}, action


def _check_gap(ledger: Ledger, time: Number, most: Number) -> None:
    """A shift may begin with its first truck, however late that is."""
    block, latest = ledger.block, ledger.now
    if not latest and block.release.any():
        latest = block.release[block.release > 0].min().item()
    if time - latest > most:
        raise ValueError(
            f"the time {time_text(block, time)} is {length_text(block, time - latest)} after the latest one, "
            f"{time_text(block, latest)}, and max_gap is {length_text(block, most)}; "
            "if it is right, ask for orders at times in between"
        )


def _key(ledger: Ledger, task: Any) -> Key:
    if isinstance(task, str) or (isinstance(task, dict) and task.keys() == {"index"} and type(task["index"]) is int):
        return task
    if isinstance(task, bool) or not isinstance(task, numbers.Integral):
        raise TypeError(f"task must be a name or an index, not {shown(task)}")
    return str(task) if ledger.jobs.named(str(task)) else int(task)


def key_for(ledger: Ledger, job: Job) -> Key:
    """One that stands for this task and no other."""
    return job.key if jobs_for(ledger, _key(ledger, job.key)) == [job] else {"index": job.index}


def jobs_for(ledger: Ledger, key: Key) -> list[Job]:
    if isinstance(key, str):
        return ledger.jobs.named(key)
    index = key if isinstance(key, int) else key["index"]
    return [ledger.jobs[index]] if 0 <= index < len(ledger.jobs) else []


def doubtful_numbers(ledger: Ledger, event: Event) -> list[str]:
    """A warning for each number in an event that is one task's name and another's index."""
    after, found = event.get("after"), []
    for task in [event.get("task", ""), *(after if isinstance(after, list) else ())]:
        is_index = type(task) is int and 0 <= task < len(ledger.jobs)
        if is_index and ledger.jobs.named(str(task)) and (name := ledger.jobs[task].name) != str(task):
            other = f'the task named "{name}"' if name else "another task"
            taken = f'the number {task} is taken for the task named "{task}"'
            found.append(f"{taken}, but it is also the index of {other}; put names in quotes")
    return found


def job_for(ledger: Ledger, task: Any, time: Number | None = None) -> Job:
    """Of several of one name: the one that has had an event at that time, or the first that is not done."""
    if not (jobs := jobs_for(ledger, key := _key(ledger, task))):
        index = f'; a number is an index, up to {len(ledger.jobs) - 1}, and a name needs quotes, as in "{key}"'
        raise UnknownTask(f"there is no task {shown(task)}" + index * isinstance(key, int))
    again = (job for job in jobs if time is not None and time in (job.arrived, job.start, job.end))
    return next(again, None) or next((job for job in jobs if not (job.is_ended or job.is_cancelled)), jobs[-1])


def _crane(ledger: Ledger, crane: Any) -> int:
    names = ledger.block.crane_names or ()
    return names.index(crane) if crane in names else whole_number("crane", crane, most=ledger.block.cranes - 1)


def _arrived(ledger: Ledger, task: Any, time: Number) -> Checked:
    return {"task": _key(ledger, task)}, partial(ledger.arrived, job_for(ledger, task, time), time)


def _started(ledger: Ledger, task: Any, crane: Any, time: Number) -> Checked:
    job, k = job_for(ledger, task, time), _crane(ledger, crane)
    if job.is_ended and time > (job.end or 0):
        raise ValueError(f"task {shown(task)} cannot start at {time}: it finished at {job.end}")
    return {"task": _key(ledger, task), "crane": k}, partial(ledger.started, job, k, time)


def _finished(ledger: Ledger, task: Any, time: Number) -> Checked:
    job = job_for(ledger, task, time)
    if job.start is not None and time < job.start:
        raise ValueError(f"task {shown(task)} cannot finish at {time}: it started at {job.start}")
    return {"task": _key(ledger, task)}, partial(ledger.finished, job, time)


def _cancel(ledger: Ledger, task: Any, time: Number) -> Checked:
    return {"task": _key(ledger, task)}, partial(ledger.cancel, job_for(ledger, task), time)


def _commit(ledger: Ledger, task: Any, crane: Any, time: Number) -> Checked:
    job, k = job_for(ledger, task), _crane(ledger, crane)
    if job.is_open and not job.able >> k & 1:
        raise ValueError(f"crane {k} does not reach task {shown(task)}, or may not do it")
    return {"task": _key(ledger, task), "crane": k}, partial(ledger.commit, job, k)


def _broken(ledger: Ledger, crane: Any, time: Number, until: Any = None) -> Checked:
    k = _crane(ledger, crane)
    until = None if until is None else time_on("until", until, ledger.block.clock, near=time)
    if until is not None and until < time:
        raise ValueError(f"a crane that breaks at {time} cannot be back at {until}")
    place = reckoned(ledger, max(time, ledger.cranes[k].seen))[k]
    return {"crane": k, "until": until}, partial(
        ledger.broken, k, time, until, round(ledger.cranes[k].home) if place is None else place
    )


def _repaired(ledger: Ledger, crane: Any, time: Number) -> Checked:
    return {"crane": (k := _crane(ledger, crane))}, partial(ledger.repaired, k, time)


def _pause(ledger: Ledger, crane: Any, time: Number, start: Any = None, until: Any = None, slot: Any = None) -> Checked:
    block, k = ledger.block, _crane(ledger, crane)
    if until is None:
        raise TypeError("a pause needs its end (until); for a crane that is out with no end in sight, use broken")
    start = max(0, time if start is None else time_on("start", start, block.clock, near=time))
    if (until := time_on("until", until, block.clock, near=start)) < start:
        raise ValueError(f"a pause that starts at {start} cannot end at {until}")
    slot = None if slot is None else whole_number("slot", slot, least=None)
    if slot is not None and block.crane_start is not None and (way := abs(slot - block.crane_start[k].item())):
        start = min(max(start, block.crane_ready[k].item() + journey_time(block, way)), until)
    breaks = ledger.breaks_with(pause := Pause(start, until, k, slot))
    if len(breaks) > MOST_BREAKS:
        raise ValueError(f"a shift can have {MOST_BREAKS:,} breaks at most")
    if slot is not None:
        check_parking(block, [_parking(block, each) for each in breaks if each.slot is not None])
    return {"crane": k, "start": start, "until": until, "slot": slot}, partial(ledger.pause, pause, time)


def _parking(block: Instance, pause: Pause) -> Parking:
    start, end, k, slot = pause
    name = f"the break at slot {slot} from {time_text(block, start)} to {time_text(block, end)}"
    return Parking(name, k, start, end, slot or 0)


def _orders(ledger: Ledger, time: Number, stands: Any = None) -> Checked:
    if stands is None:
        return {}, bool
    slots = number_array("stands", stands, ledger.block.cranes, per="crane", least=None).tolist()

    def note() -> None:
        for crane, slot in zip(ledger.cranes, slots, strict=True):
            if not crane.busy:
                crane.stands(slot, max(ledger.now, time, crane.ready * (crane.job is None and crane.place == slot)))

    return {"stands": slots}, note


def _described(ledger: Ledger, fields: Event, index: int, time: Number) -> tuple[Job, list[Job]]:
    """A task as a block of its own would check it, and its predecessors."""
    block, given = ledger.block, {name: value for name, value in fields.items() if value is not None}
    after = [job_for(ledger, task) for task in sequence("after", given.pop("after", ()))]
    for name in fields.keys() - {*FIELDS, "kind", "after"}:
        raise TypeError(f"a task has no {shown(name)}; it has {', '.join(FIELDS)}, kind and after")
    if not isinstance(kind := given.pop("kind", None), str | None):
        raise TypeError(f"kind must be text, such as 'Load', not {shown(kind)}")
    for name in {"slot", "duration"} - given.keys():
        raise TypeError(f"a task needs a {name}")
    for name in given.keys() & {"duration", "pick_duration"}:
        given[name] = number(name, length_in(name, given[name], block.clock.unit if block.clock else None))
    for name in given.keys() & {"release", "due", "deadline"}:
        given[name] = time_on(name, given[name], block.clock, near=time)
    given["release"] = max(given.get("release", 0), 0)
    setup_kind = _setup_kind(block, given.pop("setup_kind", None))
    arguments: dict[str, Any] = {FIELDS[name]: [value] for name, value in given.items()}
    arguments |= {name: getattr(block, name) for name in OF_THE_RAIL}
    return replace(jobs_of(Instance(**arguments), index)[0], setup_kind=setup_kind, kind=kind), after


def _setup_kind(block: Instance, kind: Any) -> int | None:
    """A task that gives none has the first."""
    if block.setups is None:
        if kind is not None:
            raise ValueError(f"setup_kind is {shown(kind)}, an unknown kind: the block has no setups")
        return None
    kind = whole_number("setup_kind", kind_named("setup_kind", kind or 0, block.setup_names), least=None)
    check_kind("setup_kind", kind, len(block.setups))
    return kind


def _plain(ledger: Ledger, job: Job, after: list[Job], names: Any) -> Event:
    keys = [key_for(ledger, one) for one in after]
    return {name: (job.fields() | {"after": keys})[name] for name in names}


def _add(ledger: Ledger, task: Any, time: Number, again: bool = False, **fields: Any) -> Checked:
    """With `again`, which an update sets, it is a further task even if one of that name is open."""
    if isinstance(key := _key(ledger, task), dict):
        raise TypeError(f"a new task needs a name, not {shown(task)}")
    job, after = _described(ledger, fields, len(ledger.jobs), time)
    plain = {"task": key} | _plain(ledger, job, after, fields) | ({"again": True} if again else {})
    if isinstance(key, int) and key != len(ledger.jobs) and not 0 <= key < len(ledger.jobs):
        raise ValueError(f'a new task needs a name in quotes, as in "{key}", or the next index, {len(ledger.jobs)}')
    same = [] if again and isinstance(key, str) else jobs_for(ledger, key)
    if any(one.listed == time and (one.changed >= time or one.fields() == job.fields()) for one in same):
        return plain, bool
    if not key and isinstance(key, str):
        raise ValueError("a task's name cannot be empty")
    if same and (isinstance(key, int) or (same[-1].end is None and not same[-1].is_cancelled)):
        if same[-1].fields() == job.fields():
            return plain, bool
        quoted = f', or a name in quotes, as in "{key}"' * isinstance(key, int)
        raise ValueError(f"there is a task {shown(task)} already; to alter it, use change{quoted}")
    return plain, partial(
        ledger.add, replace(job, name=key if isinstance(key, str) else None, before=after, listed=time)
    )


def _change(ledger: Ledger, task: Any, time: Number, **fields: Any) -> Checked:
    job = job_for(ledger, task)
    known = job.fields()
    if "duration" in fields and "pick_duration" not in fields and job.pick_duration is not None:
        known["pick_duration"] = (
            job.pick_share * _described(ledger, {"slot": job.slot, "duration": fields["duration"]}, 0, time)[0].duration
        )
    new, after = _described(ledger, known | fields, job.index, time)
    if any(job in ancestors(before, given=True) for before in after):
        raise ValueError(f"task {shown(task)} would have to come after itself")

    def change() -> None:
        if time >= job.changed and job.end is None:
            for name in (*FIELDS, "kind", "able"):
                setattr(job, name, getattr(new, name))
            job.before, job.piled = (after, ()) if "after" in fields else (job.before, job.piled)
            job.changed = time
            ledger.relist(job, is_rewritten=True)

    return {"task": _key(ledger, task)} | _plain(ledger, new, after, fields), change


CHECKS: dict[str, Callable[..., Checked]] = {
    check.__name__[1:]: check
    for check in (_arrived, _started, _finished, _add, _change, _cancel, _commit, _broken, _repaired, _pause, _orders)
}
REPORTED = [*CHECKS, "undo", "why"]  # all that another program may send
SIGNATURES = {name: inspect.signature(check) for name, check in CHECKS.items()}
