"""The arguments of an instance that need more than a check of their numbers."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Set
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import Any

import numpy as np

from .arguments import Array, frozen, number_array, number_for_each, sequence, shown, whole_number
from .calendar import is_missing
from .clock import Clock

Numbers = Iterable[float]
Times = Iterable[float | timedelta | np.timedelta64]
_Moment = float | datetime | timedelta | np.datetime64 | np.timedelta64
Moments = _Moment | Iterable[_Moment | None]

MOST_PAIRS = 10_000_000
MOST_FACTOR = 1000  # and a thousandth is the least


def _listed(name: str, values: Any, count: int, per: str) -> Any:
    values = sequence(name, values)
    if len(values) != count:
        raise ValueError(f"{name} has length {len(values):,}, but needs one value for each of the {count:,} {per}s")
    return values


def _filled(values: Any, defaults: Array) -> list[Any]:
    return [default if is_missing(value) else value for value, default in zip(values, defaults.tolist(), strict=True)]


def due_in(name: str, due: Any, tasks: int) -> tuple[Array | None, Array, Array]:
    """The attribute, the times with 0 in the gaps, and which tasks have one."""
    if due is None:
        return None, np.zeros(tasks, dtype=np.int64), np.zeros(tasks, dtype=bool)
    due = sequence(name, due) if np.iterable(due) else [due] * tasks
    if isinstance(due, np.ndarray) and due.dtype.kind in "iuf" and due.ndim == 1:
        given = due < math.inf
    else:
        given = np.array([type(one) is int or not (is_missing(one) or _is_infinite(one)) for one in due], dtype=bool)
    due = due if given.all() else [value if known else 0 for value, known in zip(due, given, strict=True)]
    times = number_for_each(name, due, tasks, least=None)
    if given.all():
        return times, times, given
    with_gaps = times.astype(object)
    with_gaps[~given] = None
    with_gaps.flags.writeable = False
    return with_gaps[:], times, given


def _is_infinite(value: Any) -> bool:
    return isinstance(value, numbers.Real) and value == math.inf


def pairs_in(precedence: Any, tasks: int) -> Array:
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


def rail_in(rail: Any) -> tuple[int, int] | None:
    if rail is None:
        return None
    first, last = number_array("rail", rail, 2, per="end", least=None, whole=True).tolist()
    if first > last:
        raise ValueError(f"rail must be (first, last) slot, not ({first}, {last})")
    return first, last


def labels_in(name: str, labels: Any, count: int, per: str) -> tuple[str, ...] | None:
    if labels is None:
        return None
    listed = _listed(name, labels, count, per)
    return tuple(one if type(one) is str else "" if is_missing(one) else str(one) for one in listed)


def details_in(details: Any, tasks: int) -> Mapping[str, tuple[str, ...] | None] | None:
    if details is not None and not isinstance(details, Mapping):
        raise TypeError(f"details must map headings to lists, not {shown(details)}")
    if not details:
        return None
    listed = {str(key): sequence(f"details[{key!r}]", values) for key, values in details.items()}
    return MappingProxyType({key: labels_in(f"details[{key!r}]", one, tasks, "task") for key, one in listed.items()})


def clock_in(clock: Any) -> Clock | None:
    if clock is None or isinstance(clock, Clock):
        return clock
    if not isinstance(clock, Mapping) or set(clock) != {"origin", "unit"}:
        raise TypeError(f"clock must be a Clock, or a mapping with its origin and unit, not {shown(clock)}")
    return Clock(**clock)


def destinations_in(to_slots: Any, slots: Array) -> Array | None:
    if to_slots is None:
        return None
    listed = _filled(_listed("to_slots", to_slots, len(slots), "task"), slots)
    return number_array("to_slots", listed, least=None, whole=True)


def picks_in(picks: Any, durations: Array) -> Array | None:
    if picks is None:
        return None
    if np.iterable(picks):
        picks = _filled(_listed("pick_durations", picks, len(durations), "task"), durations / 2)
    picks = number_for_each("pick_durations", picks, len(durations))
    for task in np.flatnonzero(picks > durations)[:1]:
        raise ValueError(f"pick_durations[{task}] is {picks[task]}, more than the task's duration of {durations[task]}")
    return picks


def factors_in(factors: Any, cranes: int) -> Array:
    factors = number_for_each("crane_factors", 1 if factors is None else factors, cranes, per="crane", least=None)
    for k in np.flatnonzero((factors < 1 / MOST_FACTOR) | (factors > MOST_FACTOR))[:1]:
        wanted = f"from {1 / MOST_FACTOR} to {MOST_FACTOR:,}" if factors[k] > 0 else "above 0"
        raise ValueError(f"crane_factors[{k}], the factor of crane {k + 1}, must be {wanted}, not {factors[k]}")
    return factors


def allowed_in(allowed: Any, tasks: int, cranes: int) -> tuple[tuple[int, ...] | None, ...] | None:
    if allowed is None:
        return None
    known: dict[str, tuple[int, ...] | None] = {}

    def checked(name: str, entry: Any) -> tuple[int, ...] | None:
        if is_missing(entry):
            return None
        listed = sequence(name, sorted(entry) if isinstance(entry, Set) else entry)
        if not len(listed):
            raise ValueError(f"{name} is empty, so no crane may do that task; None allows any")
        return tuple(sorted({whole_number(f"a crane in {name}", crane, most=cranes - 1) for crane in listed}))

    def entry_of(task: int, entry: Any) -> tuple[int, ...] | None:
        if type(entry) not in (list, tuple):
            return checked(f"allowed_cranes[{task}]", entry)
        if (text := repr(entry)) not in known:
            known[text] = checked(f"allowed_cranes[{task}]", entry)
        return known[text]

    # NumPy cannot hold lists of several lengths, so a series must not become an array.
    listed = _listed("allowed_cranes", allowed.to_list() if hasattr(allowed, "to_list") else allowed, tasks, "task")
    return tuple(entry_of(task, entry) for task, entry in enumerate(listed))
