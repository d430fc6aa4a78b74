"""What a planner asks of a schedule first."""

from __future__ import annotations

import numpy as np

from ..arguments import Array
from ..instance import crane_name, label, ticks_of
from ..objective import objective_text
from ..text import length_text, time_text
from ..timed import Timed, are_digs, empty_travel, lateness, overruns, setup_times, waits
from .awaited import is_awaited
from .solved import Solved, SolvedWith, schedule_in


def headlines(item: Timed | Solved) -> list[str]:
    """The tasks' waits, lateness and end; and for a result, its gain."""
    schedule = schedule_in(item)
    instance, parts = schedule.instance, []
    if len(waited := waits(schedule)[is_awaited(instance)]):
        parts.append(
            f"mean wait {length_text(instance, waited.mean().item())}, "
            f"longest {length_text(instance, waited.max().item())}"
        )
    if instance.due is not None:
        late = lateness(schedule)
        worst = f", by at most {length_text(instance, late.max().item())}" * bool(late.any())
        parts.append(f"{np.count_nonzero(late):,} late{worst}")
    if instance.deadlines is not None:
        missed = int(np.count_nonzero(overruns(schedule)))
        parts.append(f"{missed:,} deadline{'s' * (missed != 1)} MISSED" if missed else "all deadlines met")
    parts.append(f"all done at {time_text(instance, schedule.makespan)}")
    digs = int(are_digs(schedule).sum())
    if schedule.lifts:
        fetched = sum(not lift.target for lift in schedule.lifts)
        parts.append(
            f"{digs:,} dig{'s' * (digs != 1)}" + (f", {digs / fetched:.2f} for each box fetched" if fetched else "")
        )
    return [
        f"{instance.tasks - digs:,} task{'s' * (instance.tasks - digs > 1)}: {'; '.join(parts)}",
        *(_gain(item) if isinstance(item, SolvedWith) else []),
    ]


def _gain(result: Solved) -> list[str]:
    if (usual := result.baseline) is None:
        return []
    rule, name = "first come, first served in zones", objective_text(result.objective)
    if result.value == usual or not usual:
        return [f"the same {name} as {rule}" if result.value == usual else f"more {name} than {rule}"]
    share = abs(1 - result.value / usual)
    shown = f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.1%}"
    gain = f"{shown} {'less' if result.value < usual else 'more'} {name} than {rule}"
    return [gain + " (proven best)" * result.optimal + ", if the times hold"]


def missed_lines(item: Timed | Solved) -> list[str]:
    """Each missed deadline, and what is proven of them."""
    schedule, hopeless, least = schedule_in(item), getattr(item, "hopeless", ()), getattr(item, "least_overrun", 0)
    instance, beyond = schedule.instance, overruns(schedule)
    lines = [
        f"{label(instance, task)} misses its deadline by {length_text(instance, beyond[task].item())}"
        + "; no plan can meet it" * (task in hopeless)
        for task in np.flatnonzero(beyond).tolist()
    ]
    if lines and least:
        lines.append(
            "It is proven that the deadlines cannot all be met: "
            f"any plan misses them by {length_text(instance, least)} or more in all"
        )
    return lines


def crane_lines(schedule: Timed) -> list[str]:
    """Each crane's load and travel. Giving way is not counted."""
    instance = schedule.instance

    def by_crane(amounts: Array | None) -> list[float]:
        return np.bincount(schedule.crane, amounts, instance.cranes).tolist()

    carried, lines = ticks_of(instance).given.carried, []
    columns = map(
        by_crane, (None, schedule.end - schedule.start, empty_travel(schedule), carried, setup_times(schedule))
    )
    for k, (count, work, empty, loaded, setups) in enumerate(zip(*columns, strict=True)):
        busy = f"busy {work / schedule.makespan if work else 0:.0%} ({length_text(instance, work)})"
        way = f"travels {empty:,.0f} slot{'s' * (empty != 1)}" + f" empty and {loaded:,.0f} loaded" * bool(
            carried.any()
        )
        way += f", sets up for {length_text(instance, setups)}" * (instance.setups is not None)
        lines.append(f"Crane {crane_name(instance, k)}: {count:,} task{'s' * (count != 1)}, {busy}, {way}")
    return lines
