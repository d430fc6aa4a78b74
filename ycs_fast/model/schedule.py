"""Which crane does each task, and when."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arguments import Array, Number, frozen, number_array
from .instance import Instance, check_objective, ticks_of
from .paths import crane_paths
from .precedence import predecessors_first
from .text import number_text, table_text, time_text

MOST_TASKS_IN_Y = 30_000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Schedule:
    """The crane (from 0), start and end of each task, in read-only arrays indexed by task.

    Making one does not check that it is feasible: `check` does.

    Attributes
    ----------
    order
        The tasks in order of start. With `crane`, it decodes to a schedule that is no worse.
    """

    instance: Instance
    crane: Array
    start: Array
    end: Array
    order: Array

    def __init__(self, instance: Instance, crane: Any, start: Any) -> None:
        ticks = ticks_of(instance)
        crane = number_array("crane", crane, instance.tasks, whole=True)
        if crane.max() >= instance.cranes:
            task = crane.argmax()
            raise ValueError(f"crane[{task}] is {crane[task]}, but crane indexes run from 0 to {instance.cranes - 1}")
        start = number_array("start", start, instance.tasks)
        exact = ticks.from_times(start)
        if exact is None:
            start = start.astype(float)
            end = start + instance.durations
        else:
            start, end = ticks.to_times(exact), ticks.to_times(exact + ticks.duration)
        order = predecessors_first(np.lexsort((end, start)), instance.precedence)
        vars(self).update(instance=instance, crane=crane, start=frozen(start), end=frozen(end), order=frozen(order))

    @property
    def makespan(self) -> Number:
        return self.end.max().item()

    def value(self, objective: str = "makespan") -> Number:
        """The value of ``"makespan"``, ``"waiting"`` or ``"tardiness"``."""
        instance, ticks = self.instance, ticks_of(self.instance)
        check_objective(instance, objective)
        if objective == "makespan":
            return self.makespan
        end = ticks.from_times(self.end)
        if end is not None and ticks.exact_for(objective) and end.max() <= ticks.horizon:
            late = np.maximum(end - ticks.on_time_end(objective), 0)
            return ticks.to_value(int((late * ticks.weight).sum()), objective)
        if objective == "waiting":
            late = self.start - instance.release
        else:
            late = np.nan_to_num(self.end - np.array(instance.due, dtype=float))
        return float((np.maximum(late, 0.0) * instance.weights).sum())

    @property
    def x(self) -> Array:
        """The paper's X: ``x[s, k]`` is 1 if crane k does task s."""
        return np.eye(self.instance.cranes, dtype=np.int8)[self.crane]

    @property
    def y(self) -> Array:
        """The paper's Y: ``y[s, t]`` is 1 if task s ends no later than another task t starts."""
        if self.instance.tasks > MOST_TASKS_IN_Y:
            raise ValueError(f"Y is made for at most {MOST_TASKS_IN_Y:,} tasks, not {self.instance.tasks:,}")
        matrix = (self.end[:, None] <= self.start).view(np.int8)
        np.fill_diagonal(matrix, 0)
        return matrix

    def paths(self) -> list[Array]:
        """For each crane, rows of (time, slot): it moves in a straight line from each to the next.

        The paths of a feasible schedule keep `spacing` apart. Without travel time, a move is two rows at one time.
        """
        return crane_paths(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Schedule, (self.instance, self.crane, self.start)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        same = np.array_equal(self.crane, other.crane) and np.array_equal(self.start, other.start)
        return same and self.instance == other.instance

    def __hash__(self) -> int:
        return hash((self.instance, self.crane.tobytes()))

    def __repr__(self) -> str:
        block = self.instance
        return f"<Schedule of {block.tasks} tasks on {block.cranes} cranes, makespan {number_text(self.makespan)}>"

    def __str__(self) -> str:
        """A table like the paper's Table 7: a row a task, with a star under its crane."""
        block = self.instance
        cranes = range(block.cranes)
        rows = [["Name", "Slot", *(f"Crane {k + 1}" for k in cranes), "Start", "Completion time"]]
        for task in np.lexsort((self.start, block.slots)).tolist():
            stars = ["*   " if k == self.crane[task] else "" for k in cranes]
            times = [time_text(block, self.start[task]), time_text(block, self.end[task])]
            rows.append([block.names[task] if block.names else "", str(block.slots[task]), *stars, *times])
        return table_text(rows if block.names else [row[1:] for row in rows])
