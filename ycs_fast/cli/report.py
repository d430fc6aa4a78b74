"""A schedule as a planner reads it."""

from __future__ import annotations

import numpy as np

from ..model.schedule import Schedule
from ..model.text import number_text, table_text, time_text


def work_lists(schedule: Schedule) -> str:
    instance, parts = schedule.instance, []
    arrival = instance.release if instance.release.any() else None
    times = {"arrival": arrival, "start": schedule.start, "end": schedule.end, "due": instance.due}
    given = {heading: values for heading, values in times.items() if values is not None}
    for crane in range(instance.cranes):
        tasks = schedule.order[schedule.crane[schedule.order] == crane]
        columns = [["name", *(instance.names[task] for task in tasks)]] if instance.names else []
        columns.append(["slot", *map(str, instance.slots[tasks].tolist())])
        for heading, values in given.items():
            texts = ("" if time is None else time_text(instance, time) for time in values[tasks].tolist())
            columns.append([heading, *texts])
        table = "\n" + table_text(list(zip(*columns, strict=True)), "  ") if len(tasks) else ""
        parts.append(f"Crane {crane + 1}: {_load(schedule, crane)}{table}")
    return "\n\n".join(parts)


def _load(schedule: Schedule, crane: int) -> str:
    own = schedule.crane == crane
    count, work = int(np.count_nonzero(own)), schedule.instance.durations[own].sum().item()
    unit = f" {schedule.instance.clock.unit}" if schedule.instance.clock else ""
    share = work / schedule.makespan if work else 0
    busy = f"{number_text(work)} of {number_text(schedule.makespan)}{unit}"
    return f"{count} task{'s' * (count != 1)}, busy {share:.0%} ({busy})"
