"""A live shift as an instance with its real times, and what is settled in it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Number
from ..model.instance import Instance, ticks_of, with_real_times
from ..model.interference import journey_time
from ..model.result import Result
from ..model.schedule import Schedule
from ..model.stacks import Lift, Stacks
from ..search.replanning import Settled
from .futures import Futures
from .jobs import FIELDS, Job
from .ledger import Ledger, Pause
from .rail import Reach, reckoned


class _Worked(NamedTuple):
    crane: int
    start: Number
    end: Number
    to_slot: int


def whole_shift(ledger: Ledger, futures: Futures, now: Number) -> tuple[Instance, Settled, list[Lift | None]]:
    block, reach = ledger.block, Reach(ledger)
    stranded = set(reach.stranded().tolist())
    if not (jobs := [job for job in ledger.jobs if not job.is_cancelled and job.index not in stranded]):
        raise ValueError("there is nothing to plan: every task is cancelled or stranded")
    place = {job: i for i, job in enumerate(jobs)}
    promised = {job: k for k, one in enumerate(ledger.cranes) for job in one.promised}
    rows, cranes, starts = zip(*(_as_it_went(ledger, futures, job, now) for job in jobs), strict=True)
    for job, row in zip(jobs, rows, strict=True):
        if job.is_open and (able := reach.cranes_for(job)) and (job in promised or able != job.able):
            able = able & 1 << promised[job] or able if job in promised else able
            row["allowed_cranes"] = [k for k in range(block.cranes) if able >> k & 1]
    columns: dict[str, Any] = {FIELDS[name]: [row[name] for row in rows] for name in FIELDS}
    if all(job.pick_duration is None for job in jobs):
        columns["pick_durations"] = None
    columns = {
        name: None if values and all(value is None for value in values) else values for name, values in columns.items()
    }
    pairs = [
        (place[one], place[job])
        for job in jobs
        for one in job.before
        if one in place and (job.is_open or not one.is_open)
    ]
    details = {
        heading: [texts[job.index] if job.index < len(texts) else "" for job in jobs]
        for heading, texts in (block.details or {}).items()
    }
    names = [job.name or "" for job in jobs] if any(job.name for job in jobs) else None
    columns |= {"precedence": pairs, "names": names, "details": details or None, "breaks": None}
    instance = with_real_times(block, keep_setups=True, **columns)
    places = reckoned(ledger, now)
    downs = {
        k: each.until
        for k, each in enumerate(ledger.cranes)
        if each.broken is not None and (each.until is None or each.until > now)
    }
    ticks = ticks_of(instance)
    never = math.ceil(max(now, *(until or 0 for until in downs.values()), 0) + ticks.horizon / ticks.scale)
    down = {k: never if until is None else until for k, until in downs.items()}
    breaks: list[Any] = [
        *ledger.downtimes,
        *((k, max(ledger.cranes[k].broken or 0, 0), until) for k, until in down.items()),
    ]
    lifts = [
        _Worked(k, start, start + row["duration"] * ledger.factor(job) + ledger.carry(job), job.to_slot)
        for job, row, k, start in zip(jobs, rows, cranes, starts, strict=True)
        if not job.is_open
    ]
    for pause in ledger.breaks:
        start = _begin_of(block, pause, lifts) if (pause.crane, pause.start) in ledger.announced else pause.start
        # A crane cannot get to a break that a broken one stands in the way of, and takes it where it is.
        slot = None if downs and pause.end > now else pause.slot
        breaks += [(pause.crane, start, pause.end, slot)] * (start <= pause.end)
    instance = instance.replace(breaks=breaks or None)
    begun = np.array([not job.is_open for job in jobs])
    firsts = [[place[job] for job in crane.promised if job in place] for crane in ledger.cranes]
    settled = Settled(now, begun, np.array(cranes), np.array(starts), places, down, firsts, is_real=True)
    return instance, settled, [job.lift for job in jobs]


def with_lifts(result: Result, stacks: Stacks, lifts: list[Lift | None]) -> Result:
    """Other digs might do better, so what was proven for these says nothing of the whole problem."""
    plan = result.schedule
    return replace(
        result,
        schedule=Schedule(plan.instance, plan.crane, plan.start, stands=plan.stands, stacks=stacks, lifts=lifts),
        lower_bound=0,
        stop_reason="stalled" if result.value and result.stop_reason in ("optimal", "bound") else result.stop_reason,
        trace=tuple(row._replace(bound=0) for row in result.trace),
        least_overrun=0,
        hopeless=(),
    )


def _begin_of(block: Instance, pause: Pause, lifts: list[_Worked]) -> Number:
    """Once its crane has finished its lift, and has got to the place."""
    begin = pause.start
    for lift in lifts:
        if lift.crane == pause.crane and lift.start <= pause.start:
            way = 0 if pause.slot is None else abs(pause.slot - lift.to_slot)
            begin = max(begin, lift.end + journey_time(block, way))
    return begin


def _as_it_went(ledger: Ledger, futures: Futures, job: Job, now: Number) -> tuple[dict[str, Any], int, Number]:
    """Its fields, crane and start. What is not over is as expected."""
    fields, carry = job.fields(), ledger.carry(job)
    fields["release"] = job.waits_from
    if job.is_open:
        if job.is_expected and job.release < now:
            comes = futures.arrivals(
                np.array([job.index]), np.array([job.release]), now, trusted=not ledger.hears_arrivals
            )
            fields["release"] = job.release if comes[0, 0] <= now else math.ceil(comes[0, 0])
        fields["pick_duration"] = job.pick_share * job.duration if job.pick_duration is None else job.pick_duration
        return fields, 0, 0
    nearest = min(range(len(ledger.cranes)), key=lambda k: abs(ledger.cranes[k].slot - job.to_slot))
    factor = ledger.block.crane_factors[crane := nearest if job.crane is None else job.crane].item()
    start = max(0, (job.end or 0) - job.duration * factor - carry if job.start is None else job.start)
    if job.end is not None:
        fields["duration"] = round(max(0, job.end - start - carry), 9) / factor
    elif (spent := (now - start - carry) / factor) > job.duration:
        fields["duration"] = math.ceil(futures.under_way([job], np.array([spent]))[0, 0])
    fields["release"] = min(fields["release"], start)
    fields["pick_duration"] = min(round(job.pick_share * fields["duration"], 6), fields["duration"])
    return fields, crane, start
