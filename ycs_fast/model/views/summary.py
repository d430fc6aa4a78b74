"""What a planner asks of a schedule first."""

from __future__ import annotations

import numpy as np

from ...backends.native import Halt
from ...backends.timetables import Timetables
from ...search.rules_of_thumb import first_come_first_served
from ..arguments import Array
from ..instance import crane_name, ticks_of
from ..objective import objective_text
from ..problem import problem_of
from ..result import Result
from ..schedule import Schedule, empty_travel, lateness, waits
from ..text import length_text, time_text


def schedule_in(item: Schedule | Result) -> Schedule:
    return item.schedule if isinstance(item, Result) else item


def headlines(item: Schedule | Result) -> list[str]:
    """The tasks' waits, lateness and end; and for a result, its gain."""
    schedule = schedule_in(item)
    instance, parts = schedule.instance, []
    if instance.release.any():
        waited = waits(schedule)
        parts.append(
            f"mean wait {length_text(instance, waited.mean().item())}, "
            f"longest {length_text(instance, waited.max().item())}"
        )
    if instance.due is not None:
        late = lateness(schedule)
        worst = f", by at most {length_text(instance, late.max().item())}" * bool(late.any())
        parts.append(f"{np.count_nonzero(late):,} late{worst}")
    parts.append(f"all done at {time_text(instance, schedule.makespan)}")
    return [
        f"{instance.tasks:,} task{'s' * (instance.tasks > 1)}: {'; '.join(parts)}",
        *([_gain(item)] if isinstance(item, Result) else []),
    ]


def _gain(result: Result) -> str:
    problem = problem_of(result.schedule.instance, result.objective)
    usual = problem.schedule(first_come_first_served(Timetables(problem, Halt()))).value(result.objective)
    rule, name = "first come, first served in fixed zones", objective_text(result.objective)
    if result.value == usual or not usual:
        return f"the same {name} as {rule}" if result.value == usual else f"more {name} than {rule}"
    share = abs(1 - result.value / usual)
    shown = f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.1%}"
    return (
        f"{shown} {'less' if result.value < usual else 'more'} {name} than {rule}" + " (proven best)" * result.optimal
    )


def crane_lines(schedule: Schedule) -> list[str]:
    """Each crane's load and travel. Giving way is not counted."""
    instance = schedule.instance

    def by_crane(amounts: Array | None) -> list[float]:
        return np.bincount(schedule.crane, amounts, instance.cranes).tolist()

    carried, lines = ticks_of(instance).given.carried, []
    columns = map(by_crane, (None, schedule.end - schedule.start, empty_travel(schedule), carried))
    for k, (count, work, empty, loaded) in enumerate(zip(*columns, strict=True)):
        busy = f"busy {work / schedule.makespan if work else 0:.0%} ({length_text(instance, work)})"
        way = f"travels {empty:,.0f} slot{'s' * (empty != 1)}" + f" empty and {loaded:,.0f} loaded" * bool(
            carried.any()
        )
        lines.append(f"Crane {crane_name(instance, k)}: {count:,} task{'s' * (count != 1)}, {busy}, {way}")
    return lines
