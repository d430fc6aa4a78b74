"""The rules of the model, applied directly. No decoder has a part in this."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arguments import LARGEST_NUMBER, Array, number_array
from .instance import Instance, label, ticks_of
from .text import number_text, time_text

ALL_PAIRS_UP_TO = 300
FLOAT_TOLERANCE = 8 * np.finfo(float).eps  # relative to the time in question


@dataclass(frozen=True)
class Violation:
    """A broken rule. `tasks` are indexes, and `message` is for people.

    `rule` is ``"crane"``, ``"reach"``, ``"release"``, ``"ready"``, ``"precedence"``, ``"stand"`` or ``"interference"``.
    """

    rule: str
    tasks: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def check(instance: Instance, crane: Any, start: Any) -> list[Violation]:
    """The rules that a schedule breaks: an empty list if it is feasible.

    Whole numbers are compared exactly, and floats to within a few units of their last digit.
    Above 300 tasks, a task is compared with the latest task of each crane before it. That finds
    every infeasible schedule, though perhaps not each of its faults.

    Parameters
    ----------
    instance
        The block.
    crane, start
        The crane (from 0) and the start of each task.
    """
    ticks_of(instance)
    crane = number_array("crane", crane, instance.tasks, least=None, whole=True)
    start = number_array("start", start, instance.tasks, least=None)
    unknown = [
        Violation("crane", (i,), f"{label(instance, i)} is on crane {crane[i] + 1} of {instance.cranes}")
        for i in _where((crane < 0) | (crane >= instance.cranes))
    ]
    return unknown or [*_single_rules(instance, crane, start), *_interference(instance, crane, start)]


def _where(condition: Array) -> list[int]:
    return np.flatnonzero(condition).tolist()


def _too_early(start: Array, earliest: Array) -> Array:
    if start.dtype.kind == earliest.dtype.kind == "i":
        return start < earliest
    return start < earliest - FLOAT_TOLERANCE * np.abs(earliest)


def _single_rules(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    def early(task: int, event: str, when: Any) -> str:
        starts = time_text(instance, start[task])
        return f"{label(instance, task)} starts at {starts}, before {event} at {time_text(instance, when)}"

    if instance.rail:
        lowest = instance.rail[0] + instance.spacing * crane
        highest = instance.rail[1] - instance.spacing * (instance.cranes - 1 - crane)
        for i in _where((instance.slots < lowest) | (instance.slots > highest)):
            message = f"crane {crane[i] + 1} reaches slots {lowest[i]} to {highest[i]}, not {label(instance, i)}"
            yield Violation("reach", (i,), message)
    for i in _where(_too_early(start, instance.release)):
        yield Violation("release", (i,), early(i, "its release", instance.release[i]))
    ready = instance.crane_ready[crane]
    for i in _where(_too_early(start, ready) & (ready > 0)):
        yield Violation("ready", (i,), early(i, f"crane {crane[i] + 1} is ready", ready[i]))
    end = start + instance.durations
    before, after = instance.precedence.T
    for i, j in instance.precedence[_too_early(start[after], end[before])].tolist():
        yield Violation("precedence", (i, j), early(j, f"its predecessor {label(instance, i)} ends", end[i]))


def _interference(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    n, slot, end = instance.tasks, instance.slots, start + instance.durations
    if instance.crane_start is not None:
        # A stand is a task that began before all time.
        slot, crane = np.append(slot, instance.crane_start), np.append(crane, np.arange(instance.cranes))
        start, end = np.append(start, [-LARGEST_NUMBER] * instance.cranes), np.append(end, instance.crane_ready)
    order = np.lexsort((end, start))
    slot, crane, start, end = slot[order], crane[order], start[order], end[order]
    pairs = [np.triu_indices(len(order), 1)] if n <= ALL_PAIRS_UP_TO else _nearest_pairs(instance, slot, crane)
    for first, second in pairs:
        v, w = crane[first], crane[second]
        distance = np.where(v <= w, slot[second] - slot[first], slot[first] - slot[second])
        room = instance.spacing * np.abs(w - v)
        conflict = np.flatnonzero((v == w) | (distance < np.maximum(room, 1)))
        first, second = first[conflict], second[conflict]
        gap = instance.travel_time * np.abs(room[conflict] - distance[conflict])
        clash = _too_early(start[second], end[first] + gap) & _too_early(start[first], end[second] + gap)
        for k in _where(clash & (order[second] < n)):
            i, j = int(order[first[k]]), int(order[second[k]])
            holder = f"{label(instance, i)} on" if i < n else f"the stand at slot {slot[first[k]]} of"
            starts, until = time_text(instance, start[second[k]]), time_text(instance, end[first[k]])
            message = (
                f"{label(instance, j)} on crane {crane[second[k]] + 1} starts at {starts}, "
                f"but {holder} crane {crane[first[k]] + 1} is in its way until {until}"
                + (f", and travel takes {number_text(gap[k])} more" if gap[k] else "")
            )
            yield Violation("interference", (i, j), message) if i < n else Violation("stand", (j,), message)


def _nearest_pairs(instance: Instance, slot: Array, crane: Array) -> Iterator[tuple[Array, Array]]:
    """For tasks in order of start: each with the latest before it on every crane that comes near it.

    If these pairs keep the rule, then by the triangle inequality all pairs do.
    """
    by_crane = np.argsort(crane.astype(np.uint8), kind="stable")
    used, firsts = np.unique(crane[by_crane], return_index=True)
    lasts = np.append(firsts[1:], len(crane))
    key = (slot - instance.spacing * crane)[by_crane]
    lowest, highest = np.minimum.reduceat(key, firsts), np.maximum.reduceat(key, firsts)
    for v in range(len(used)):
        near = np.flatnonzero(np.where(used < used[v], highest >= lowest[v], lowest <= highest[v]))
        own, others = by_crane[firsts[v] : lasts[v]], by_crane[firsts[near[0]] : lasts[near[-1]]]
        others = others[others > own[0]]
        yield own[np.searchsorted(own, others) - 1], others
