"""A block: its tasks, its cranes and its rail."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import timedelta
from typing import Any

import numpy as np

from . import columns
from .arguments import Array, Number, frozen, number, number_array, number_for_each, sequence, shown, whole_number
from .breaks import Break, Parking, checked_breaks, first_clash, parked
from .calendar import in_numbers
from .clock import Clock
from .columns import Moments, Numbers, Times
from .interference import journey_time
from .precedence import find_cycle
from .setups import Setups, checked_setups, first_shortcut, without_shortcuts
from .ticks import Quantities, Ticks, ticks_for

MOST_TASKS = 100_000
MOST_CRANES = 64
BY_TASK = (
    "durations",
    "slots",
    "release",
    "due",
    "deadlines",
    "weights",
    "names",
    "to_slots",
    "pick_durations",
    "allowed_cranes",
    "setup_kinds",
)
OF_THE_RAIL = ("cranes", "spacing", "rail", "travel_time", "travel_overhead", "crane_factors")
YARD_ARGUMENTS = ("to_slots", "pick_durations", "allowed_cranes", "breaks")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Instance:
    """A block: the tasks to be done, and the cranes that share its rail. It cannot be changed, and can be pickled.

    Give all times in one unit of your choice, and results come back in that unit. Times may also be `timedelta` and
    `datetime`, or their NumPy and pandas kinds. They then count in the unit of `clock`, or else in seconds from the
    earliest date. Where an argument has a number for each task or crane, a single number stands for all of them.
    Each argument is also an attribute.

    Parameters
    ----------
    durations
        The handling time of each task; zero is allowed. There may be up to 100,000 tasks.
    cranes
        The number of cranes, up to 64. They are numbered from 0, starting at the lowest slots.
    slots
        The position of each task along the rail, as a whole number such as its bay. Default: 1 to n.
    release
        The earliest start of each task, such as its truck's arrival. Default: 0.
    due
        The time by which each task should end. None, NaN, NaT or infinity stands for a task that has none.
    weights
        How much each task's wait or lateness counts in the objective. Default: 1.
    precedence
        Pairs ``(i, j)`` of task indexes: task i must end before task j starts.
    crane_start
        The slot at which each crane stands at the start. Default: wherever its first task is.
    crane_ready
        The time from which each crane may move. Default: 0.
    travel_time
        The time that a crane takes to move by one slot.
    spacing
        The least distance between neighbouring cranes, in slots: 1 is side by side, and 2 leaves one slot empty.
    rail
        The first and the last slot of the rail. Default: the rail is endless.
    names
        A label for each task, such as its container number.
    clock
        A `Clock` that says what the times mean on the wall clock. It only changes how they are shown.
    to_slots
        The slot to which each task carries its box. None, or its own slot, stands for a task done in one place.
    pick_durations
        For a task that carries its box: the part of its duration that is spent at its first slot. Default: half.
    allowed_cranes
        For each task, the cranes (from 0) that may do it, or None for any crane.
    breaks
        Entries ``(crane, start, end)``; or ``(crane, start, end, slot)`` for a crane that parks at that slot.
    crane_names
        A label for each crane.
    deadlines
        The time by which each task must end, or None. Every search puts these before the objective.
    details
        Further columns, by heading, that work lists repeat. They play no part in solving or in equality.
    travel_overhead
        The time that every journey takes more, for starting and stopping. It needs a `travel_time` above 0.
    crane_factors
        For each crane, the factor on its handling times: with 1.35, its lifts take 35% longer. Its travel does not.
    setup_kinds
        The kind of each task, such as its box's size: a row of `setups`, or one of `setup_names`.
    setups
        ``setups[a][b]`` is the time that a crane needs between a task of kind a and its next task of kind b.
    setup_names
        A label for each kind.

    Raises
    ------
    TypeError, ValueError
        If an argument has the wrong type or length, a time is negative, or the block contradicts itself, as with a
        cycle of precedence or a task that no crane reaches. The message names the argument and the value.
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
    to_slots: Array | None
    pick_durations: Array | None
    allowed_cranes: tuple[tuple[int, ...] | None, ...] | None
    breaks: tuple[Break, ...] | None
    crane_names: tuple[str, ...] | None
    details: Mapping[str, tuple[str, ...]] | None
    deadlines: Array | None
    travel_overhead: Number
    crane_factors: Array
    setup_kinds: Array | None
    setups: Array | None
    setup_names: tuple[str, ...] | None

    def __init__(
        self,
        durations: Times,
        cranes: int,
        *,
        slots: Numbers | None = None,
        release: Moments | None = None,
        due: Moments | None = None,
        weights: Numbers | float | None = None,
        precedence: Iterable[Iterable[int]] | None = None,
        crane_start: Numbers | None = None,
        crane_ready: Moments | None = None,
        travel_time: float | timedelta | np.timedelta64 = 0,
        spacing: int = 0,
        rail: Numbers | None = None,
        names: Iterable[object] | None = None,
        clock: Clock | Mapping[str, str] | None = None,
        to_slots: Iterable[int | None] | None = None,
        pick_durations: Times | float | timedelta | None = None,
        allowed_cranes: Iterable[Iterable[int] | None] | None = None,
        breaks: Iterable[Moments] | None = None,
        crane_names: Iterable[object] | None = None,
        details: Mapping[str, Iterable[object]] | None = None,
        deadlines: Moments | None = None,
        travel_overhead: float | timedelta | np.timedelta64 = 0,
        crane_factors: Numbers | float | None = None,
        setup_kinds: Iterable[int | str] | None = None,
        setups: Iterable[Times] | None = None,
        setup_names: Iterable[object] | None = None,
    ) -> None:
        given: dict[str, Any] = {"durations": durations, "pick_durations": pick_durations, "travel_time": travel_time}
        given |= {"release": release, "crane_ready": crane_ready, "due": due, "deadlines": deadlines, "breaks": breaks}
        given |= {"travel_overhead": travel_overhead, "setups": setups}
        times, clock = in_numbers(given, columns.clock_in(clock))
        listed = sequence("durations", times["durations"])
        n = len(listed)
        if not 0 < n <= MOST_TASKS:
            raise ValueError(f"durations must list from 1 to {MOST_TASKS:,} tasks, not {n:,}")
        cranes = whole_number("cranes", cranes, least=1, most=MOST_CRANES)
        if crane_start is not None:
            crane_start = number_array("crane_start", crane_start, cranes, per="crane", least=None, whole=True)
        lengths = number_array("durations", listed)
        places = number_array("slots", np.arange(1, n + 1) if slots is None else slots, n, least=None, whole=True)
        wished, demanded = (columns.due_in(name, times[name], n) for name in ("due", "deadlines"))
        arrivals, ready = (0 if times[name] is None else times[name] for name in ("release", "crane_ready"))
        vars(self).update(
            durations=lengths,
            cranes=cranes,
            slots=places,
            release=number_for_each("release", arrivals, n),
            due=wished[0],
            deadlines=demanded[0],
            weights=number_for_each("weights", 1 if weights is None else weights, n),
            precedence=columns.pairs_in(precedence, n),
            crane_start=crane_start,
            crane_ready=number_for_each("crane_ready", ready, cranes, per="crane"),
            travel_time=number("travel_time", times["travel_time"]),
            spacing=whole_number("spacing", spacing),
            rail=columns.rail_in(rail),
            names=columns.labels_in("names", names, n, "task"),
            clock=clock,
            to_slots=columns.destinations_in(to_slots, places),
            pick_durations=columns.picks_in(times["pick_durations"], lengths),
            allowed_cranes=columns.allowed_in(allowed_cranes, n, cranes),
            breaks=checked_breaks(times["breaks"], cranes),
            crane_names=columns.labels_in("crane_names", crane_names, cranes, "crane"),
            details=columns.details_in(details, n),
            travel_overhead=number("travel_overhead", times["travel_overhead"]),
            crane_factors=columns.factors_in(crane_factors, cranes),
            **checked_setups(setup_kinds, times["setups"], setup_names, n)._asdict(),
        )
        if self.travel_overhead and not self.travel_time:
            raise ValueError("travel_overhead is added to each journey, so it needs a travel_time above 0")
        vars(self)["_ticks"] = ticks_for(_quantities(self, *wished[1:], *demanded[1:]))
        _check_stands(self)
        _check_reach(self)
        _check_cycles(self)
        _check_breaks(self)
        _check_shortcuts(self)

    @property
    def tasks(self) -> int:
        """The number of tasks."""
        return len(self.durations)

    @property
    def eligible(self) -> Array:
        """A boolean array of tasks by cranes, which is true where the crane reaches the task and may do it."""
        return frozen((able_cranes(self)[:, None] >> np.arange(self.cranes, dtype=np.uint64) & np.uint64(1)) > 0)

    def replace(self, **changes: object) -> Instance:
        """A new instance in which `changes`, such as ``cranes=4``, replace those arguments.

        Arguments that were left at their defaults adapt to a new number of tasks or cranes. Errors are as for a new
        `Instance`.
        """
        arguments: dict[str, Any] = self.to_dict() | changes
        same_tasks = not changes.keys() & {"names", "slots"} and np.size(arguments["durations"]) == self.tasks
        arguments.setdefault("details", self.details if same_tasks else None)
        return Instance(**arguments)

    def to_dict(self) -> dict[str, Any]:
        """The arguments that differ from their defaults, as JSON can hold them; `details` is left out."""
        defaults = {"slots": np.arange(1, self.tasks + 1), "weights": 1, "crane_factors": 1}
        always = ("durations", "due", "deadlines", "crane_start", "to_slots", "pick_durations", "setup_kinds", "setups")
        plain: dict[str, Any] = {}
        for name, value in _arguments(self).items():
            if value is None or name == "details":
                continue
            if isinstance(value, tuple):
                plain[name] = [list(each) if isinstance(each, tuple) else each for each in value]
            elif name == "clock":
                plain[name] = value.to_dict()
            elif name in always or np.any(value != defaults.get(name, 0)):
                plain[name] = np.asarray(value).tolist()
        return plain

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (_arguments(self) | {"details": self.details and dict(self.details)},)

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


def some_tasks(instance: Instance, tasks: Array, **changes: Any) -> Instance:
    """With only these tasks, in rising order. What is changed for each task is given for all of the instance's."""
    arguments, index, rows = _arguments(instance) | changes, np.full(instance.tasks, -1), tasks.tolist()
    index[tasks] = np.arange(len(tasks))
    for name in BY_TASK:
        if (values := arguments[name]) is not None:
            arguments[name] = values[tasks] if isinstance(values, np.ndarray) else [values[task] for task in rows]
    pairs = index[np.array(arguments["precedence"], np.int64).reshape(-1, 2)]
    details = {heading: [texts[task] for task in rows] for heading, texts in (arguments["details"] or {}).items()}
    arguments |= {"precedence": pairs[(pairs >= 0).all(axis=1)], "details": details or None}
    return Instance(**arguments)


def last_slots(instance: Instance) -> Array:
    """Where each task ends."""
    return instance.slots if instance.to_slots is None else instance.to_slots


def reach(instance: Instance) -> tuple[Array, Array]:
    """The first and the last crane that reaches all of each task. Where none does, the first is the higher."""
    slots, top, spacing = instance.slots, instance.cranes - 1, instance.spacing
    if instance.rail is None:
        return np.zeros_like(slots), np.full_like(slots, top)
    behind = np.minimum(slots, last_slots(instance)) - instance.rail[0]
    ahead = instance.rail[1] - np.maximum(slots, last_slots(instance))
    if not spacing:
        return np.zeros_like(slots), np.where((behind >= 0) & (ahead >= 0), top, -1)
    return top - np.clip(ahead // spacing, -1, top), np.clip(behind // spacing, -1, top)


def able_cranes(instance: Instance) -> Array:
    """For each task, a bit for each crane that reaches it and may do it."""
    below = np.array([(1 << count) - 1 for count in range(instance.cranes + 1)], dtype=np.uint64)
    first, last = reach(instance)
    able = below[last + 1] & ~below[first]
    if instance.allowed_cranes is None:
        return able
    bits = {cranes: sum(1 << k for k in cranes or range(instance.cranes)) for cranes in set(instance.allowed_cranes)}
    return able & np.array([bits[cranes] for cranes in instance.allowed_cranes], dtype=np.uint64)


def label(instance: Instance, task: int) -> str:
    """A task as a person knows it."""
    slot, last = instance.slots[task], last_slots(instance)[task]
    place = f"slot {slot}" if slot == last else f"slot {slot} to {last}"
    if instance.names and instance.names[task]:
        return f"{instance.names[task]} ({place})"
    return place if slot == last == task + 1 else f"task {task + 1} ({place})"


def crane_name(instance: Instance, crane: int) -> str:
    return (instance.crane_names and instance.crane_names[crane]) or str(crane + 1)


def kind_name(instance: Instance, kind: int) -> str:
    """Of a set-up kind."""
    return instance.setup_names[kind] if instance.setup_names else str(kind)


def with_real_times(
    instance: Instance, tasks: Array | None = None, *, keep_setups: bool = False, **changes: Any
) -> Instance:
    """As `some_tasks` or `replace`, for lifts that may be so quick that they open a shortcut among the set-ups.

    With `keep_setups`, none gets shorter, so that a plan for it keeps those that were stated.
    """
    kinds, names = changes.get("setup_kinds", instance.setup_kinds), instance.setup_names
    changes |= dict.fromkeys(Setups._fields)
    bare = instance.replace(**changes) if tasks is None else some_tasks(instance, tasks, **changes)
    if instance.setups is None:
        return bare
    kinds = np.asarray(kinds)[slice(None) if tasks is None else tasks]
    setups = without_shortcuts(instance.setups, kinds, least_lengths(bare), longer=keep_setups)
    return bare.replace(setup_kinds=kinds, setups=setups, setup_names=names)


def with_digs_added(
    block: Instance,
    names: Sequence[str],
    durations: Sequence[Number],
    slots: Sequence[int],
    to_slots: Sequence[int],
    kinds: Sequence[int],
    pairs: Iterable[tuple[int, int]] = (),
    *,
    keep_setups: bool = True,
) -> Instance:
    """The block's own tasks, and then these, which have the weight 0."""
    usual = {"release": 0, "weights": 0, "due": None, "deadlines": None, "allowed_cranes": None}
    more: dict[str, Any] = {name: [value] * len(names) for name, value in usual.items()}
    more |= {"names": names, "durations": durations, "slots": slots, "setup_kinds": kinds}
    more["pick_durations"] = [duration / 2 for duration in durations]
    changes: dict[str, Any] = {
        name: [*(given if isinstance(given, tuple) else given.tolist()), *values]
        for name, values in more.items()
        if (given := getattr(block, name)) is not None
    }
    if block.to_slots is not None or list(slots) != list(to_slots):
        changes["to_slots"] = [*last_slots(block).tolist(), *to_slots]
    changes["precedence"] = list(dict.fromkeys([*map(tuple, block.precedence.tolist()), *pairs]))
    details = {heading: [*texts, *[""] * len(names)] for heading, texts in (block.details or {}).items()}
    return with_real_times(block, keep_setups=keep_setups, details=details or None, **changes)


def least_lengths(instance: Instance) -> Array:
    """From each task's start to its end, on the quickest crane."""
    carried = np.abs(last_slots(instance) - instance.slots)
    return instance.durations * instance.crane_factors.min() + journey_time(instance, carried)


def _quantities(instance: Instance, due: Array, has_due: Array, deadline: Array, has_deadline: Array) -> Quantities:
    stands = [] if instance.crane_start is None else [instance.crane_start]
    places = np.concatenate([instance.slots, last_slots(instance), *stands]).tolist()
    places += [slot for *_, slot in parked(instance.breaks)]
    carried = np.abs(last_slots(instance) - instance.slots)
    picks = instance.durations / 2 if instance.pick_durations is None else instance.pick_durations
    return Quantities(
        duration=instance.durations,
        pick=np.where(carried > 0, picks, 0) if carried.any() else carried,
        carried=carried,
        release=instance.release,
        due=due,
        has_due=has_due,
        deadline=deadline,
        has_deadline=has_deadline,
        weight=instance.weights,
        ready=instance.crane_ready,
        breaks=np.array([entry[1:3] for entry in instance.breaks]) if instance.breaks else np.zeros((0, 2), np.int64),
        travel=instance.travel_time,
        overhead=instance.travel_overhead,
        factors=instance.crane_factors,
        setups=np.zeros((0, 0), np.int64) if instance.setups is None else instance.setups,
        width=max(places) - min(places) + instance.spacing * instance.cranes,
        others=np.zeros(0, np.int64),
    )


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
    for task in np.flatnonzero(able_cranes(instance) == 0)[:1].tolist():
        first, last = reach(instance)
        who = f"slots[{task}]: no crane" if first[task] > last[task] else f"allowed_cranes[{task}]: no allowed crane"
        raise ValueError(
            f"{who} reaches {label(instance, task)} on the rail {instance.rail} "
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


def _check_shortcuts(instance: Instance) -> None:
    if instance.setups is None or instance.setup_kinds is None:
        return
    if found := first_shortcut(instance.setups, instance.setup_kinds, least_lengths(instance)):
        first, last = np.argwhere(found.is_quicker)[0].tolist()
        a, b, c = (kind_name(instance, kind) for kind in (first, found.via, last))
        parts = instance.setups[first, found.via], found.length, instance.setups[found.via, last]
        raise ValueError(
            f"setups has a shortcut: from kind {a} to kind {c} takes {instance.setups[first, last]:g}, "
            f"but by way of a task of kind {b} only {' + '.join(f'{part:g}' for part in parts)}; "
            "no set-up may be longer than such a detour"
        )


def _check_breaks(instance: Instance) -> None:
    stops = [
        Parking(
            f"breaks[{i}] (crane {crane_name(instance, k)} at slot {slot} from {start} to {end})", k, start, end, slot
        )
        for i, k, start, end, slot in parked(instance.breaks)
    ]
    check_parking(instance, stops)


def check_parking(instance: Instance, stops: list[Parking]) -> None:
    """Each must be in its crane's reach, and clear of the others and of the cranes' stands."""
    for stop in stops if instance.rail else ():
        first, last = instance.rail or (0, 0)
        if not first <= stop.slot - instance.spacing * stop.crane <= last - instance.spacing * (instance.cranes - 1):
            raise ValueError(f"{stop.name} is out of that crane's reach on the rail {instance.rail}")
    stands = [] if instance.crane_start is None else instance.crane_start.tolist()
    standing = [
        Parking(f"the stand of crane {crane_name(instance, k)} (slot {slot} until {ready})", k, -np.inf, ready, slot)
        for k, (slot, ready) in enumerate(zip(stands, instance.crane_ready.tolist(), strict=False))
    ]
    if clash := first_clash(stops, standing, instance):
        raise ValueError(f"{clash[0].name} collides with {clash[1].name}")
