"""A schedule as a planner reads it."""

from __future__ import annotations

from ..files.read.task_table import Listing
from ..model.instance import Instance, last_slots
from ..model.result import Result
from ..model.text import length_text, printable, table_text, time_text
from ..model.timed import by_crane
from ..model.views.summary import crane_lines, headlines, missed_lines
from ..model.views.work_list import shown_columns

A_SCREENFUL = 30  # tasks
MEANINGS = {"release": "arrival", "release date": "arrival date", "to_slot": "second slot"}


def understanding(instance: Instance, listing: Listing) -> str:
    """Which column is what, and where and when the tasks are."""
    columns = ", ".join(
        f"{MEANINGS.get(field, field).replace('_', ' ')} = {heading!r}" for field, heading in listing.headings.items()
    )
    slots = [*instance.slots.tolist(), *last_slots(instance).tolist()]
    unit = f" {listing.unit}" if listing.unit and not instance.clock else ""
    lengths = " to ".join(
        dict.fromkeys(length_text(instance, end.item()) for end in (instance.durations.min(), instance.durations.max()))
    )
    by_row = " (numbered by row)" * (not listing.headings.keys() & {"slot", "to_slot"})
    times = [instance.release.min().item(), instance.release.max().item()]
    span = (
        f"arriving from {' to '.join(time_text(instance, when) for when in times)}{unit}"
        if times[1]
        else "all there from the start"
    )
    tasks = f"{instance.tasks:,} tasks of {lengths}{unit} in slots {min(slots)} to {max(slots)}{by_row}"
    return f"{printable(f'Columns: {columns}')}\nRead {tasks}, {span}"


def report(result: Result) -> str:
    schedule, summary = result.schedule, "\n".join([*headlines(result), *map(printable, missed_lines(result))])
    parts, rows = [summary], by_crane(schedule)
    for crane, line in enumerate(crane_lines(schedule)):
        columns = shown_columns(schedule, own := rows[schedule.crane[rows] == crane])
        del columns["crane"]
        table = table_text([list(columns), *zip(*columns.values(), strict=True)], "  ")
        parts.append(printable(line) + f"\n{table}" * bool(len(own)))
    # A long list has pushed the summary off the screen.
    return "\n\n".join([*parts, f"{summary}\n" * (schedule.instance.tasks > A_SCREENFUL) + str(result)])
