"""A schedule as a planner reads it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..files.read.kinds import as_mapping
from ..files.read.option_times import length_in
from ..files.read.task_table import Listing
from ..model.clock import SECONDS_IN
from ..model.instance import Instance, last_slots
from ..model.result import Result
from ..model.terminal_plan import TerminalPlan
from ..model.text import length_text, printable, table_text, time_text
from ..model.timed import by_crane
from ..model.views.summary import crane_lines, headlines, missed_lines
from ..model.views.terminal import as_text, by_block, by_kind, terminal_lines
from ..model.views.work_list import shown_columns

A_SCREENFUL = 30  # tasks
MEANINGS = {"release": "arrival", "release date": "arrival date", "to_slot": "second slot", "setup_kind": "set-up kind"}


def understanding(blocks: list[Instance], listing: Listing) -> str:
    """Which column is what, where and when the tasks are, and how the cranes move."""
    instance = blocks[0]
    columns = ", ".join(
        f"{MEANINGS.get(field, field).removesuffix(f' {heading}').replace('_', ' ')} = {heading!r}"
        for field, heading in listing.headings.items()
    )
    slots, durations, release = (
        np.concatenate(arrays)
        for arrays in zip(
            *((np.append(one.slots, last_slots(one)), one.durations, one.release) for one in blocks), strict=True
        )
    )
    unit = f" {listing.unit}" if listing.unit and not instance.clock else ""
    lengths = " to ".join(
        dict.fromkeys(length_text(instance, end.item()) for end in (durations.min(), durations.max()))
    )
    by_row = " (numbered by row)" * (not listing.headings.keys() & {"slot", "to_slot"})
    times = [release.min().item(), release.max().item()]
    span = (
        f"arriving from {' to '.join(time_text(instance, when) for when in times)}{unit}"
        if times[1]
        else "all there from the start"
    )
    tasks = f"{len(durations):,} tasks of {lengths}{unit} in slots {slots.min()} to {slots.max()}{by_row}"
    travel = " or ".join(dict.fromkeys(_in_seconds(one, listing) for one in blocks))
    spacing = " or ".join(dict.fromkeys(str(one.spacing) for one in blocks))
    given = as_mapping(listing.cells and listing.cells.hints.duration)
    stated = ", ".join(
        f"{kind or 'any'} {_in_seconds(instance, listing, length_in('duration', text, listing.unit))}"
        for kind, text in given.items()
    )
    real = " or".join(dict.fromkeys(_real_cranes(one, listing) or " nothing more" for one in blocks))
    cranes = f"Cranes: travel time {travel} a slot, spacing {spacing}" + f";{real}" * (real != " nothing more")
    cranes += f"; durations given: {stated}" * bool(given)
    return f"{printable(f'Columns: {columns}')}\nRead {tasks}, {span}\n{printable(cranes)}"


def _real_cranes(block: Instance, listing: Listing) -> str:
    parts = [f" {_in_seconds(block, listing, block.travel_overhead)} more a journey"] * bool(block.travel_overhead)
    if (block.crane_factors != 1).any():
        parts.append(" factors " + " ".join(f"{factor:g}" for factor in block.crane_factors))
    if block.setups is not None:
        kinds = f"{len(block.setups):,} kind{'s' * (len(block.setups) > 1)}"
        parts.append(f" set-ups of up to {_in_seconds(block, listing, block.setups.max())} among {kinds}")
    return ",".join(parts)


def _in_seconds(instance: Instance, listing: Listing, length: Any = None) -> str:
    length = instance.travel_time if length is None else length
    return f"{length * SECONDS_IN[listing.unit]:.6g} s" if listing.unit in SECONDS_IN else f"{length:.6g}"


def terminal_report(plan: TerminalPlan) -> str:
    tables = [table_text(as_text(columns)) for columns in (by_block(plan), by_kind(plan)) if columns]
    missed = [f"Block {name}: {line}" for name, result in plan.results.items() for line in missed_lines(result)]
    changes = "One crane fewer or more: the change of the value, by a shorter search. All holds if the times hold."
    parts = ["\n".join(map(printable, lines)) for lines in (missed, terminal_lines(plan)) if lines]
    return "\n\n".join([*tables, changes, *parts])


def report(result: Result) -> str:
    schedule, summary = result.schedule, "\n".join([*headlines(result), *map(printable, missed_lines(result))])
    parts, rows = [summary], by_crane(schedule)
    for crane, line in enumerate(crane_lines(schedule)):
        columns = shown_columns(schedule, own := rows[schedule.crane[rows] == crane])
        del columns["crane"]
        table = table_text([list(columns), *zip(*columns.values(), strict=True)], "  ")
        parts.append(printable(line) + f"\n{table}" * bool(len(own)))
    # A long list has pushed the summary off the screen.
    if schedule.instance.release.any():
        parts.append("Trucks are seldom on time: `ycs-fast simulate` shows what this plan is worth on real days.")
    return "\n\n".join([*parts, f"{summary}\n" * (schedule.instance.tasks > A_SCREENFUL) + str(result)])
