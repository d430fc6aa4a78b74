"""``ycs-fast check``: the rules that the plan of a block or of a terminal breaks."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from .. import plots
from ..files.layout import CRANE_OPTIONS
from ..files.read.plans import PlanFile
from ..files.read.task_table import Listing
from ..model.check import check
from ..model.measures import Measure
from ..model.schedule import Schedule
from ..model.text import number_text, printable
from .arguments import DONE, INFEASIBLE, blocks_of, check_targets, given, instance_of, plan_file, stacks_of
from .past import as_planned
from .solve import window_of

MOST_VIOLATIONS_SHOWN = 100
CHECKED: tuple[Measure, ...] = "makespan", "waiting", "tardiness", "travel", "overrun"  # programs read this line


def run_check(options: Namespace) -> int:
    check_targets(options, [options.file, options.schedule], [])
    try:
        file = plan_file(options, options.schedule or options.file)
    except ValueError as fault:
        if options.schedule or "has no column" not in str(fault):
            raise
        raise ValueError(f"{options.file}: holds no schedule; give the list, and then its schedule") from None
    if not options.schedule and not given(options, *CRANE_OPTIONS, "profile") and not file.cells:
        parts = {name: file.only_block(name) for name in ([options.block] if options.block else file.blocks)}
        schedules, listing = {name: part.schedule(None) for name, part in (parts or {"": file}).items()}, Listing({})
    elif options.all_blocks or (file.is_of_a_terminal and options.block):
        schedules, listing = _of_terminal(options, file)
    else:
        block, listing = instance_of(options)
        stacks = stacks_of(options, {None: block}, listing).get(None)
        schedules = {"": file.only_block(options.block).schedule(block, stacks)}
    file.source.give_notes()
    found = {name: _findings(schedule) for name, schedule in schedules.items()}
    if options.all_blocks or len(found) > 1:
        return _report_on_terminal(options, found, sum(own.instance.cranes for own in schedules.values()))
    [schedule], [findings] = schedules.values(), found.values()
    if options.plot:
        plots.save(schedule, options.plot, chart=options.chart, window=window_of(options, schedule.instance, listing))
    print(json.dumps(findings) if options.json else _text_of(findings))
    return DONE if findings["feasible"] else INFEASIBLE


def _of_terminal(options: Namespace, file: PlanFile) -> tuple[dict[str, Schedule], Listing]:
    """Also for one block, the whole list is read, since the terminal's time 0 may lie before the block's."""
    if options.all_blocks and options.block:
        raise ValueError("--block does not apply to --all-blocks")
    blocks, listing = blocks_of(Namespace(**vars(options) | {"block": None}))
    if options.block:
        blocks = {name: block for name, block in blocks.items() if name.casefold() == options.block.casefold()}
        if not blocks:
            raise ValueError(f"{options.file}: has no tasks in block {options.block!r}")
    parts = {name: file.only_block(name) for name in blocks} if options.block else file.parts_for(blocks)
    for name in (name for name in blocks if name not in parts):
        raise file.source.error(f"has no plan for block {name!r}")
    if options.all_blocks or options.cranes is None:
        blocks = {name: as_planned(name, block, parts[name]) for name, block in blocks.items()}
    stacks = stacks_of(options, blocks, listing)
    return {name: parts[name].schedule(block, stacks.get(name)) for name, block in blocks.items()}, listing


def _findings(schedule: Schedule) -> dict[str, Any]:
    instance = schedule.instance
    violations = check(instance, schedule.crane, schedule.start, stacks=schedule.stacks, lifts=schedule.lifts)
    lacking = {"tardiness": instance.due is None, "overrun": instance.deadlines is None}
    values: dict[str, Any] = {name: schedule.value(name) for name in CHECKED if not lacking.get(name)}
    return {"feasible": not violations, **values, "violations": list(map(asdict, violations))}


def _text_of(findings: dict[str, Any]) -> str:
    if not (violations := findings["violations"]):
        return "feasible: " + ", ".join(f"{name} {number_text(findings[name])}" for name in CHECKED if name in findings)
    lines = [f"not feasible: {len(violations):,} violation{'s' * (len(violations) > 1)}"]
    lines += [f"  {one['rule']}: {printable(one['message'])}" for one in violations[:MOST_VIOLATIONS_SHOWN]]
    return "\n".join(lines + ["  ... (--json lists them all)"] * (len(violations) > MOST_VIOLATIONS_SHOWN))


def _report_on_terminal(options: Namespace, found: dict[str, dict[str, Any]], cranes: int) -> int:
    if options.plot:
        raise ValueError("--plot draws one block; pick it (--block)")
    faulty = sum(not findings["feasible"] for findings in found.values())
    faults = [f"{faulty:,} of {len(found):,} blocks break rules"] * bool(faulty)
    if options.cranes is not None and options.all_blocks and cranes > options.cranes:
        faults.append(f"the plan has {cranes} cranes, and the terminal {options.cranes}")
    if options.json:
        print(json.dumps({"feasible": not faults, "cranes": cranes, "faults": faults, "blocks": found}))
    else:
        print(*(f"Block {printable(name)}: {_text_of(findings)}" for name, findings in found.items()), sep="\n")
        print(f"not feasible: {'; '.join(faults)}" if faults else f"feasible: {len(found):,} blocks on {cranes} cranes")
    return INFEASIBLE if faults else DONE
