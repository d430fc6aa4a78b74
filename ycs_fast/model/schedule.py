"""Which crane does each task, and when."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .arguments import Array, Number, frozen, number_array, shown
from .columns import Numbers
from .cost import Times, measures_of
from .instance import Instance, crane_name, last_slots, ticks_of
from .measures import FORMS
from .objective import Objective, factors_of
from .paths import crane_paths
from .precedence import predecessors_first
from .pricing import Pricing, pricing_for
from .replay import lifts_in
from .stacks import Lift, Stacks
from .stops import ends_of, in_sequence
from .text import number_text, table_text, time_text
from .ticks import Ticks
from .timed import tariff_of, times_of

if TYPE_CHECKING:
    import pandas

MOST_TASKS_IN_Y = 30_000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Schedule:
    """Which crane does each task, and when. Making one does not check that it is feasible; `check` does that.

    Each argument is also an attribute, and the arrays are read-only and indexed by task.

    Parameters
    ----------
    instance
        The block.
    crane
        The crane of each task, from 0.
    start
        The start of each task, in the block's unit of time.
    stands
        For a plan that was made in mid-shift: for each crane, that time and the slot at which it was, or NaN.
    stacks, lifts
        For a plan with digs: the `Stacks` at its start, and a `Lift` for each task.

    Attributes
    ----------
    end
        The end of each task, which follows from its start and its crane.

    Raises
    ------
    TypeError, ValueError
        If `crane` or `start` does not have one number for each task, or names a crane that the block does not have.
    """

    instance: Instance
    crane: Array
    start: Array
    end: Array
    stands: Array | None = None
    stacks: Stacks | None = None
    lifts: tuple[Lift, ...] | None = None

    def __init__(
        self,
        instance: Instance,
        crane: Numbers,
        start: Numbers,
        *,
        stands: Any = None,
        stacks: Stacks | None = None,
        lifts: Any = None,
    ) -> None:
        ticks = ticks_of(instance)
        cranes = number_array("crane", crane, instance.tasks, whole=True)
        if cranes.max() >= instance.cranes:
            task = cranes.argmax()
            raise ValueError(f"crane[{task}] is {cranes[task]}, but crane indexes run from 0 to {instance.cranes - 1}")
        starts = number_array("start", start, instance.tasks)
        if (exact := ticks.from_times(starts)) is None:
            starts = starts.astype(float)
            end = ends_of(instance, cranes, starts)
        else:
            starts, end = ticks.to_times(exact), ticks.to_times(exact + ticks.length_on(cranes))
        vars(self).update(instance=instance, crane=cranes, start=frozen(starts), end=frozen(end))
        if stands is not None:
            vars(self)["stands"] = _checked_stands(stands, instance.cranes)
        if stacks is not None or lifts is not None:
            vars(self).update(stacks=stacks, lifts=lifts_in(stacks, lifts, instance.tasks))

    @cached_property
    def order(self) -> Array:
        """The task indexes in order of start.

        If no task carries its box, ``decode(instance, order, crane)`` gives a schedule that is no worse.
        """
        return frozen(predecessors_first(in_sequence(self.instance, self.start, self.end), self.instance.precedence))

    @property
    def makespan(self) -> Number:
        """The time at which the last task ends."""
        return self.end.max().item()

    def value(self, objective: Objective = "makespan") -> Number:
        """The value under `objective`: a name such as ``"waiting"``, or a mapping of such names to factors.

        It raises `ValueError` for an unknown name, or one that needs due times or deadlines that the block lacks.
        """
        ticks = ticks_of(self.instance)
        pricing, tariff = checked_pricing(self.instance, ticks, objective), tariff_of(self.instance)
        if pricing.factors == {"makespan": 1}:
            return self.makespan
        start, end = ticks.from_times(self.start), ticks.from_times(self.end)
        if start is None or end is None or not pricing.exact or end.max() > ticks.horizon:
            is_whole = self.end.dtype.kind == tariff.weight.dtype.kind == "i"
            weight = tariff.weight.astype(object if is_whole else float)  # Python's own integers never overflow
            found = measures_of(pricing.factors, tariff._replace(weight=weight), times_of(self))
            return sum(factor * np.array(found[name]).item() for name, factor in pricing.factors.items())
        tariff = tariff._replace(arrival=ticks.release, due=ticks.due, deadline=ticks.deadline, weight=ticks.weight)
        found = measures_of(pricing.prices, tariff, Times(self.crane, start, end))
        return pricing.to_value(sum(price * int(found[name]) for name, price in pricing.prices.items()))

    def to_frame(self) -> pandas.DataFrame:
        """The work list as a pandas table, with a row for each task in the instance's order. Cranes count from 0."""
        from .views.work_list import frame_of

        return frame_of(self)

    def _repr_html_(self) -> str:
        from .views.notebook import html_of

        return html_of(self)

    @property
    def x(self) -> Array:
        """The paper's X: ``x[s, k]`` is 1 if crane k does task s."""
        return np.eye(self.instance.cranes, dtype=np.int8)[self.crane]

    @property
    def y(self) -> Array:
        """The paper's Y: ``y[s, t]`` is 1 if task s ends no later than another task t starts."""
        if self.instance.tasks > MOST_TASKS_IN_Y:
            raise ValueError(
                f"the matrix Y can be made for at most {MOST_TASKS_IN_Y:,} tasks, not {self.instance.tasks:,}"
            )
        matrix = (self.end[:, None] <= self.start).view(np.int8)
        np.fill_diagonal(matrix, 0)
        return matrix

    def paths(self) -> list[Array]:
        """For each crane, rows of (time, slot): it moves in a straight line from each to the next.

        The paths of a feasible schedule keep `spacing` apart. Without travel time, a move is two rows at one time.
        With `travel_overhead`, a crane gathers speed and loses it again in a few steps.
        """
        return crane_paths(self.instance, self.crane, self.start, self.stands)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            Schedule,
            (self.instance, self.crane, self.start),
            {name: value for name in ("stands", "stacks", "lifts") if (value := getattr(self, name)) is not None}
            or None,
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        same = np.array_equal(self.crane, other.crane) and np.array_equal(self.start, other.start)
        return same and (self.instance, self.stacks, self.lifts) == (other.instance, other.stacks, other.lifts)

    def __hash__(self) -> int:
        return hash((self.instance, self.crane.tobytes()))

    def __repr__(self) -> str:
        block = self.instance
        return f"<Schedule of {block.tasks} tasks on {block.cranes} cranes, makespan {number_text(self.makespan)}>"

    def __str__(self) -> str:
        """A table like the paper's Table 7: a row a task, with a star under its crane."""
        block = self.instance
        cranes = range(block.cranes)
        rows = [["Name", "Slot", *(f"Crane {crane_name(block, k)}" for k in cranes), "Start", "Completion time"]]
        for task in np.lexsort((self.start, block.slots)).tolist():
            stars = ["*   " if k == self.crane[task] else "" for k in cranes]
            times = [time_text(block, self.start[task]), time_text(block, self.end[task])]
            slots = dict.fromkeys(map(str, (block.slots[task], last_slots(block)[task])))
            rows.append([block.names[task] if block.names else "", " to ".join(slots), *stars, *times])
        return table_text(rows if block.names else [row[1:] for row in rows])


def _checked_stands(stands: Any, cranes: int) -> Array:
    with suppress(TypeError, ValueError):
        table = np.array([[None, None] if stand is None else stand for stand in stands], float)
        if table.shape == (cranes, 2) and not np.isinf(table).any():
            return frozen(table)
    raise ValueError(f"stands must have a time and a slot for each of the {cranes} cranes, not {shown(stands)}")


def checked_pricing(instance: Instance, ticks: Ticks, objective: Objective) -> Pricing:
    for name in factors_of(objective):
        if FORMS[name].amount == "lateness" and instance.due is None:
            raise ValueError(f"the objective {name!r} needs due times, and this instance has no `due`")
        if FORMS[name].amount == "overrun" and instance.deadlines is None:
            raise ValueError(f"the objective {name!r} needs deadlines, and this instance has no `deadlines`")
    return pricing_for(ticks, objective)


def decoded_schedule(instance: Instance, crane: Array, start: Array) -> Schedule:
    """From a decoder's cranes and ticks, which need no checking."""
    ticks, schedule = ticks_of(instance), object.__new__(Schedule)
    starts = ticks.to_times(start)
    if ticks.slack:
        return Schedule(instance, crane, starts)
    end = frozen(ticks.to_times(start + ticks.length_on(crane)))
    vars(schedule).update(instance=instance, crane=frozen(crane.astype(np.int64)), start=frozen(starts), end=end)
    return schedule
