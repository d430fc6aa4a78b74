"""A block: its tasks, its cranes and its rail."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .arguments import (
    Array,
    Number,
    choice,
    frozen,
    number,
    number_array,
    number_for_each,
    sequence,
    shown,
    whole_number,
)
from .clock import Clock
from .precedence import find_cycle
from .ticks import MOST_TICKS, OBJECTIVES, Ticks, exact_sum, ticks_for

MOST_TASKS = 100_000
MOST_CRANES = 64
MOST_PAIRS = 10_000_000


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Instance:
    """Tasks to be done by cranes that share a rail. Immutable, checked and picklable.

    Times come in any one unit. Where there is one number a task or crane, a single number stands for all.

    Parameters
    ----------
    durations
        Handling time of each task; zero is allowed.
    cranes
        Number of cranes.
    slots
        Whole-number position of each task. Default: 1 to n.
    release
        Earliest start of each task.
    due
        Time by which each task should end; None for a task that has no such time.
    weights
        Weight of each task in ``waiting`` and ``tardiness``.
    precedence
        Pairs ``(i, j)`` of task indexes: task i ends before j starts.
    crane_start
        Slot where each crane stands. Default: wherever its first task is.
    crane_ready
        Time from which each crane may move.
    travel_time
        Time to move by one slot.
    spacing
        Least distance between neighbouring cranes, in slots.
    rail
        First and last slot of the rail. Default: endless.
    names
        A label for each task.
    clock
        What the times mean on the wall clock. It only changes how they are shown.
    """

    durations: Array
    cranes: int
    slots: Array
    release: Array
    due: Array | None
    weights: Array
    precedence: Array
    crane_start: Array | None
    crane_ready: Array
    travel_time: Number
    spacing: int
    rail: tuple[int, int] | None
    names: tuple[str, ...] | None
    clock: Clock | None

    def __init__(
        self,
        durations: Any,
        cranes: int,
        *,
        slots: Any = None,
        release: Any = None,
        due: Any = None,
        weights: Any = None,
        precedence: Any = None,
        crane_start: Any = None,
        crane_ready: Any = None,
        travel_time: Number = 0,
        spacing: int = 0,
        rail: Any = None,
        names: Any = None,
        clock: Clock | Mapping[str, Any] | None = None,
    ) -> None:
        durations = sequence("durations", durations)
        n = len(durations)
        if not 0 < n <= MOST_TASKS:
            raise ValueError(f"durations must list from 1 to {MOST_TASKS:,} tasks, not {n:,}")
        cranes = whole_number("cranes", cranes, least=1, most=MOST_CRANES)
        due, due_times, has_due = _due(due, n)
        if crane_start is not None:
            crane_start = number_array("crane_start", crane_start, cranes, per="crane", least=None, whole=True)
        vars(self).update(
            durations=number_array("durations", durations),
            cranes=cranes,
            slots=number_array("slots", np.arange(1, n + 1) if slots is None else slots, n, least=None, whole=True),
            release=number_for_each("release", 0 if release is None else release, n),
            due=due,
            weights=number_for_each("weights", 1 if weights is None else weights, n),
            precedence=_pairs(precedence, n),
            crane_start=crane_start,
            crane_ready=number_for_each("crane_ready", 0 if crane_ready is None else crane_ready, cranes, per="crane"),
            travel_time=number("travel_time", travel_time),
            spacing=whole_number("spacing", spacing),
            rail=_rail(rail),
            names=_names(names, n),
            clock=_clock(clock),
        )
        vars(self)["_ticks"] = ticks_for(self, due_times, has_due)
        _check_stands(self)
        _check_reach(self)
        _check_cycles(self)

    @property
    def tasks(self) -> int:
        """The number of tasks."""
        return len(self.durations)

    def replace(self, **changes: Any) -> Instance:
        """A new instance with some arguments changed. Defaults adapt to a new number of tasks or cranes."""
        return Instance(**self.to_dict() | changes)

    def to_dict(self) -> dict[str, Any]:
        """The arguments that differ from their defaults, as JSON can hold them."""
        defaults = {"slots": np.arange(1, self.tasks + 1), "weights": 1}
        plain: dict[str, Any] = {}
        for name, value in _arguments(self).items():
            if value is None:
                continue
            if name in ("names", "rail"):
                plain[name] = list(value)
            elif name == "clock":
                plain[name] = value.to_dict()
            elif name in ("durations", "due", "crane_start") or np.any(value != defaults.get(name, 0)):
                plain[name] = np.asarray(value).tolist()
        return plain

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (_arguments(self),)

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.durations.tobytes(), self.slots.tobytes(), self.cranes))

    def __repr__(self) -> str:
        return f"Instance({', '.join(f'{name}={shown(value)}' for name, value in self.to_dict().items())})"


def _arguments(instance: Instance) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _rebuild(arguments: dict[str, Any]) -> Instance:
    return Instance(**arguments)


def ticks_of(instance: Instance) -> Ticks:
    if not isinstance(instance, Instance):
        raise TypeError(f"instance must be a ycs_fast.Instance, not {shown(instance)}")
    return vars(instance)["_ticks"]


def check_objective(instance: Instance, objective: str) -> None:
    ticks = ticks_of(instance)
    if choice("objective", objective, OBJECTIVES) == "makespan":
        return
    if objective == "tardiness" and instance.due is None:
        raise ValueError("the objective 'tardiness' needs due times, and this instance has no `due`")
    longest = ticks.horizon - int(ticks.on_time_end(objective).min())
    if longest * exact_sum(ticks.weight) >= MOST_TICKS:
        raise ValueError(f"weights times delays are too large for 64 bits in {objective!r}; use coarser units")


def reach(instance: Instance) -> tuple[Array, Array]:
    """The first and the last crane that reaches each task. Where none does, the first is the higher."""
    slots, top, spacing = instance.slots, instance.cranes - 1, instance.spacing
    if instance.rail is None:
        return np.zeros_like(slots), np.full_like(slots, top)
    behind, ahead = slots - instance.rail[0], instance.rail[1] - slots
    if not spacing:
        return np.zeros_like(slots), np.where((behind >= 0) & (ahead >= 0), top, -1)
    return top - np.clip(ahead // spacing, -1, top), np.clip(behind // spacing, -1, top)


def label(instance: Instance, task: int) -> str:
    """A task as a person knows it."""
    slot = instance.slots[task]
    if instance.names and instance.names[task]:
        return f"{instance.names[task]} (slot {slot})"
    return f"slot {slot}" if slot == task + 1 else f"task {task + 1} (slot {slot})"


def _due(due: Any, tasks: int) -> tuple[Array | None, Array, Array]:
    """The attribute, the times with 0 in the gaps, and which tasks have one."""
    if due is None:
        return None, np.zeros(tasks, dtype=np.int64), np.zeros(tasks, dtype=bool)
    given = np.ones(tasks, dtype=bool)
    if np.iterable(due):
        due = sequence("due", due)
        given = np.array([value is not None for value in due], dtype=bool)
        due = due if given.all() else [0 if value is None else value for value in due]
    times = number_for_each("due", due, tasks)
    if given.all():
        return times, times, given
    with_gaps = times.astype(object)
    with_gaps[~given] = None
    with_gaps.flags.writeable = False
    return with_gaps[:], times, given


def _pairs(precedence: Any, tasks: int) -> Array:
    if isinstance(precedence, set | frozenset):
        precedence = sorted(precedence)
    listed = sequence("precedence", () if precedence is None else precedence)
    if len(listed) > MOST_PAIRS:
        raise ValueError(f"precedence has {len(listed):,} pairs, and the limit is {MOST_PAIRS:,}")
    try:
        pairs = np.asarray(listed)
    except ValueError:
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu":
        rows = [number_array(f"precedence[{i}]", pair, 2, per="side", whole=True) for i, pair in enumerate(listed)]
        pairs = np.array(rows, dtype=np.int64).reshape(-1, 2)
    for i in np.flatnonzero(((pairs < 0) | (pairs >= tasks)).any(axis=1))[:1]:
        raise ValueError(f"precedence[{i}] is {tuple(pairs[i].tolist())}, but task indexes run from 0 to {tasks - 1}")
    return frozen(pairs.astype(np.int64))


def _rail(rail: Any) -> tuple[int, int] | None:
    if rail is None:
        return None
    first, last = number_array("rail", rail, 2, per="end", least=None, whole=True).tolist()
    if first > last:
        raise ValueError(f"rail must be (first, last) slot, not ({first}, {last})")
    return first, last


def _names(names: Any, tasks: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    names = sequence("names", names)
    if len(names) != tasks:
        raise ValueError(f"names has length {len(names):,}, but needs one value for each of the {tasks:,} tasks")
    return tuple("" if name is None else str(name) for name in names)


def _clock(clock: Any) -> Clock | None:
    if clock is None or isinstance(clock, Clock):
        return clock
    if not isinstance(clock, Mapping) or set(clock) != {"origin", "unit"}:
        raise TypeError(f"clock must be a Clock, or a mapping with its origin and unit, not {shown(clock)}")
    return Clock(**clock)


def _check_stands(instance: Instance) -> None:
    if instance.crane_start is None:
        return
    stands, spacing = instance.crane_start.tolist(), instance.spacing
    for k in range(1, instance.cranes):
        if stands[k] - stands[k - 1] < spacing:
            fault = "out of order" if stands[k] < stands[k - 1] else f"closer than spacing {spacing}"
            raise ValueError(
                f"crane_start: cranes {k} and {k + 1} stand at slots {stands[k - 1]} and {stands[k]}, {fault}"
            )
    if instance.rail and not instance.rail[0] <= stands[0] <= stands[-1] <= instance.rail[1]:
        k = 0 if stands[0] < instance.rail[0] else len(stands) - 1
        raise ValueError(f"crane_start: crane {k + 1} stands at slot {stands[k]}, off the rail {instance.rail}")


def _check_reach(instance: Instance) -> None:
    first, last = reach(instance)
    for task in np.flatnonzero(first > last)[:1]:
        raise ValueError(
            f"slots[{task}]: no crane reaches {label(instance, int(task))} on the rail {instance.rail} "
            f"with {instance.cranes} cranes and spacing {instance.spacing}"
        )


def _check_cycles(instance: Instance) -> None:
    cycle = find_cycle(instance.tasks, instance.precedence)
    if not cycle:
        return
    shortened = [*cycle, cycle[0]] if len(cycle) <= 12 else [*cycle[:10], None, cycle[-1], cycle[0]]
    labels = " -> ".join("..." if task is None else label(instance, task) for task in shortened)
    indexes = " -> ".join("..." if task is None else str(task) for task in shortened)
    raise ValueError(f"precedence has a cycle: {labels} (task indexes {indexes})")
