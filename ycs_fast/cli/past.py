"""Planning again in mid-shift: --initial, --done, --now and --broken, for one block or for a terminal."""

from __future__ import annotations

import re
import warnings
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from ..files.read.option_times import moment_on
from ..files.read.plans import PlanFile
from ..files.read.source import InputWarning
from ..files.read.task_table import Listing
from ..live.dispatcher import Dispatcher
from ..live.whole_shift import whole_shift
from ..model.calendar import times_on
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..model.stacks import Stacks
from ..search.replanning import UNMATCHED, matched_tasks
from ..terminal.sharing import first_guess, keeps_its_cranes, with_cranes
from .arguments import cranes_named, given, log_file, plan_file

Broken = list[list[str]]  # each a crane, and perhaps until when

MOST_NAMED = 30


def of_block(options: Namespace, block: Instance, listing: Listing, stacks: Stacks | None) -> tuple[Instance, Any, Any]:
    """What to plan, and the arguments `initial` and `now` for it."""
    now = _now(options, block, listing, has_stacks=bool(stacks))
    for text, *rest in options.broken or ():
        if len(rest) > 1:
            raise ValueError(f"--broken {','.join([text, *rest])!r} must be CRANE or CRANE,UNTIL")
    plans = options.initial and plan_file(options, options.initial).only_block(options.block)
    logs = options.done and log_file(options, options.done).only_block(options.block)
    plan = plans.plan(block, stacks) if plans else None
    if options.done or options.broken:
        block, now = _as_it_went(block, listing, now, _log(block, now, plan, logs), options.broken or [], "")
    for file in filter(None, (plans, logs)):
        file.source.give_notes()
    return block, plan, now


def of_terminal(
    options: Namespace, blocks: dict[str, Instance], listing: Listing, stacks: Mapping[str, Stacks]
) -> dict[str, Any]:
    """The arguments of `plan_terminal` that depend on the past. In mid-shift, every crane stays in its block."""
    now = _now(options, next(iter(blocks.values())), listing, has_stacks=bool(stacks))
    files = [options.initial and plan_file(options, options.initial), options.done and log_file(options, options.done)]
    plans, logs = (file.parts_for(blocks) if file else {} for file in files)
    broken = _by_block(options.broken or [], blocks)
    known = {name: as_planned(name, block, plans.get(name), logs.get(name)) for name, block in blocks.items()}
    if now is not None and options.cranes is not None:
        known = _with_the_other_cranes(known, options.cranes, {name for name, part in plans.items() if not part.cells})
    initial = {name: part.plan(known[name], stacks.get(name)) for name, part in plans.items()}
    arguments: dict[str, Any] = {"blocks": blocks, "initial": initial, "cranes": options.cranes}
    if now is not None:
        arguments |= {"blocks": dict(known), "cranes": None, "now": dict.fromkeys(known, now)}
    for name, block in known.items():
        if options.done or name in broken:
            log = _log(block, now, None if options.done else initial.get(name), logs.get(name))
            try:
                found = _as_it_went(block, listing, now, log, broken.get(name, []), f"block {name}: ")
                arguments["blocks"][name], arguments["now"][name] = found
            except _NothingToPlan as fault:
                arguments["blocks"][name] = fault
    for file in filter(None, files):
        file.source.give_notes()
    return arguments


class _NothingToPlan(ValueError):
    pass


def as_planned(name: str, block: Instance, *parts: PlanFile | None) -> Instance:
    """With as many cranes as its plan or its log has."""
    counts = [part.cranes() for part in parts if part]
    count = counts[0] if parts[0] and not parts[0].cells else max([block.cranes, *counts])
    if keeps_its_cranes(block) or block.crane_names:
        return block
    if not (fitted := with_cranes(block, count)):
        raise ValueError(f"the plan gives block {name} {count} cranes, which do not fit on its rail")
    return fitted


def _with_the_other_cranes(blocks: dict[str, Instance], cranes: int, settled: set[str]) -> dict[str, Instance]:
    """A table does not show a crane that has no task."""
    if cranes < (seen := sum(block.cranes for block in blocks.values())):
        raise ValueError(
            f"--cranes is {cranes}, but the blocks have {seen}, and cranes cannot change blocks in mid-shift"
        )
    counts = first_guess(blocks, cranes, at_least=True, settled=settled)
    if more := [name for name, block in blocks.items() if counts[name] > block.cranes]:
        _note(f"the past shows only {seen} of the {cranes} cranes; the others were put in block {', '.join(more)}")
    elif seen < cranes:
        _note(f"the plan has {seen} of the {cranes} cranes, and in mid-shift no block gets more")
    return {name: with_cranes(block, counts[name]) or block for name, block in blocks.items()}


def _now(options: Namespace, block: Instance, listing: Listing, *, has_stacks: bool) -> Any:
    for name in given(options, "now", "done", "broken", "checkpoint") if has_stacks else ():
        raise ValueError(
            f"--{name} does not go with --inventory; in mid-shift, give the tasks that are left and the boxes as they "
            "lie now, and to go on from a plan, give it as --initial"
        )
    now = moment_on("--now", options.now, listing.unit, block.clock)
    if now is None and (options.done or options.broken):
        raise ValueError("--done and --broken need the time from which to plan (--now)")
    if now is not None and not (options.initial or options.done or options.broken):
        raise ValueError("--now needs the plan that was being followed (--initial), or what was done (--done)")
    return now


def _by_block(broken: Broken, blocks: Mapping[str, Instance]) -> dict[str, Broken]:
    """A crane is BLOCK:CRANE or BLOCK,CRANE; or it has a name that no other has."""
    found, known = dict[str, Broken](), {name.casefold(): name for name in blocks}
    for text, *rest in broken:
        parts = re.fullmatch(r"(.+?) ?[:/=] ?([^:/=]+)", text)
        owners = [name for name, block in blocks.items() if text in (block.crane_names or ()) or len(blocks) == 1]
        if parts and parts[1].casefold() in known:
            owners, text = [known[parts[1].casefold()]], parts[2]
        elif text.casefold() in known and rest and ":" not in rest[0]:
            owners, (text, *rest) = [known[text.casefold()]], rest
        if len(owners) != 1 or len(rest) > 1:
            example = f"{next(iter(blocks))}:1"
            raise ValueError(f"--broken {text!r} must name a block and its crane, such as {example} or {example},11:30")
        found.setdefault(owners[0], []).append([text, *rest])
    return found


def _log(block: Instance, now: Any, plan: Schedule | None, file: PlanFile | None) -> list[Any]:
    """Without a file, the plan is taken to have been followed."""
    if file:
        log = file.log(block)
        if later := sum(row.start > now for row in log):
            file.source.note(f"left out {later:,} rows that start after --now")
        return log
    if not plan:
        return []
    starts, ends = (times_on(block.clock, plan.instance.clock, times).tolist() for times in (plan.start, plan.end))
    return [
        (task, int(plan.crane[own]), starts[own], ends[own])
        for task, own in enumerate(matched_tasks(block, plan).tolist())
        if own != UNMATCHED and starts[own] < now
    ]


def _as_it_went(
    block: Instance, listing: Listing, now: Any, log: list[Any], broken: Broken, where: str
) -> tuple[Instance, Any]:
    """With the real times, and what is settled in it."""
    live = Dispatcher(block)
    ledger = live._shift.ledger  # by index, since a name may come twice or be a number
    for task, crane, start, end, *_ in sorted((row for row in log if row[2] <= now), key=lambda row: row[2]):
        ledger.started(job := ledger.jobs[task], crane, start)
        if end is not None and end <= now:
            ledger.finished(job, end)
    for text, *until in broken:
        for crane in cranes_named(f"{where}--broken", text, block.crane_names, block.cranes):
            live.broken(crane, now, *(moment_on("--broken", one, listing.unit, block.clock) for one in until))
    if stranded := [str(task + 1) if isinstance(task, int) else task for task in live.stranded]:
        if len(stranded) == block.tasks:
            raise _NothingToPlan("there is nothing to plan, since no working crane reaches any task")
        listed = ", ".join(stranded[:MOST_NAMED]) + ", ..." * (len(stranded) > MOST_NAMED)
        _note(f"{where}{len(stranded):,} tasks are left out, since no working crane reaches them: {listed}")
    return whole_shift(ledger, live._shift.foresight.futures, max(now, ledger.now))[:2]


def _note(remark: str) -> None:
    warnings.warn(remark, InputWarning, stacklevel=1)
