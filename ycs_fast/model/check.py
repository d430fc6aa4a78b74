"""The rules of the model, applied directly. No decoder has a part in this."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arguments import LARGEST_NUMBER, Array, Number, number_array
from .columns import Numbers
from .features import WITH_REAL_CRANES, Knows, features_of
from .instance import Instance, crane_name, kind_name, label, last_slots, ticks_of
from .interference import clashes, too_early
from .replay import first_impossible, lifts_in
from .stacks import Stacks
from .stops import Stops, ends_of, setups_before, stops_of
from .text import exact_length_text, exact_time_text

ALL_PAIRS_UP_TO = 300
CHECK = Knows("check", WITH_REAL_CRANES, ())


@dataclass(frozen=True)
class Violation:
    """One way in which a schedule breaks the rules, as `check` lists them.

    Attributes
    ----------
    rule
        ``"crane"``, ``"reach"``, ``"allowed"``, ``"release"``, ``"ready"``, ``"precedence"``, ``"break"``,
        ``"stand"``, ``"interference"``, ``"setup"``, ``"deadline"`` or ``"lift"``.
    tasks
        The indexes of the tasks that are involved.
    message
        The fault in words, for people.
    """

    rule: str
    tasks: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return self.message


def check(
    instance: Instance, crane: Numbers, start: Numbers, *, stacks: Stacks | None = None, lifts: Any = None
) -> list[Violation]:
    """List the rules that a schedule breaks. The list is empty if the schedule is feasible.

    Whole numbers are compared exactly, and floats to within a few units of their last digit. Above 300 tasks, it
    finds a fault in every infeasible schedule, but may not list all of them.

    Parameters
    ----------
    instance
        The block.
    crane, start
        The crane (from 0) of each task, and its start in the block's unit of time.
    stacks, lifts
        The boxes at the start, and each task's `Lift`. The lifts are replayed, and the first impossible one is named.

    Raises
    ------
    TypeError, ValueError
        If `crane`, `start` or `lifts` does not have one entry for each task. A broken rule raises nothing.
    """
    ticks_of(instance)
    CHECK.require(features_of(instance))
    cranes = number_array("crane", crane, instance.tasks, least=None, whole=True)
    starts = number_array("start", start, instance.tasks, least=None)
    unknown = [
        Violation("crane", (i,), f"{label(instance, i)} is on crane {cranes[i] + 1} of {instance.cranes}")
        for i in _where((cranes < 0) | (cranes >= instance.cranes))
    ]
    rules = (_cranes, _times, _breaks, _interference, _setups, _deadlines)
    violations = unknown or [violation for rule in rules for violation in rule(instance, cranes, starts)]
    if stacks is not None or lifts is not None:
        lifts = lifts_in(stacks, lifts, instance.tasks)
        if stacks and not unknown and (fault := first_impossible(instance, cranes, starts, stacks, lifts)):
            violations.append(Violation("lift", fault[:1], fault[1]))
    return violations


def impossibilities(instance: Instance, crane: Numbers, start: Numbers) -> list[Violation]:
    """A schedule that only misses deadlines can still be carried out."""
    return [violation for violation in check(instance, crane, start) if violation.rule != "deadline"]


def _where(condition: Array) -> list[int]:
    return np.flatnonzero(condition).tolist()


def _cranes(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    if instance.rail:
        lowest = instance.rail[0] + instance.spacing * crane
        highest = instance.rail[1] - instance.spacing * (instance.cranes - 1 - crane)
        slots = np.array([instance.slots, last_slots(instance)])
        for i in _where(((slots < lowest) | (slots > highest)).any(axis=0)):
            reaches = f"crane {crane_name(instance, crane[i])} reaches slots {lowest[i]} to {highest[i]}"
            yield Violation("reach", (i,), f"{reaches}, not {label(instance, i)}")
    for i, (allowed, k) in enumerate(zip(instance.allowed_cranes or (), crane.tolist(), strict=False)):
        if allowed is not None and k not in allowed:
            yield Violation("allowed", (i,), f"crane {crane_name(instance, k)} may not do {label(instance, i)}")


def _times(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    def early(task: int, event: str, when: Number) -> str:
        starts = exact_time_text(instance, start[task])
        return f"{label(instance, task)} starts at {starts}, before {event} at {exact_time_text(instance, when)}"

    for i in _where(too_early(start, instance.release)):
        yield Violation("release", (i,), early(i, "its release", instance.release[i]))
    ready = instance.crane_ready[crane]
    for i in _where(too_early(start, ready) & (ready > 0)):
        yield Violation("ready", (i,), early(i, f"crane {crane_name(instance, crane[i])} is ready", ready[i]))
    end = ends_of(instance, crane, start)
    before, after = instance.precedence.T
    for i, j in instance.precedence[too_early(start[after], end[before])].tolist():
        yield Violation("precedence", (i, j), early(j, f"its predecessor {label(instance, i)} ends", end[i]))


def _setups(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    if (kinds := instance.setup_kinds) is None:
        return
    (before, needed), end = setups_before(instance, crane, start), ends_of(instance, crane, start)
    for j in _where((needed > 0) & too_early(start, end[before] + needed)):
        i = int(before[j])
        message = (
            f"{label(instance, j)} starts at {exact_time_text(instance, start[j])}, "
            f"but {label(instance, i)} ends on crane {crane_name(instance, crane[j])} "
            f"at {exact_time_text(instance, end[i])}, "
            f"and the set-up from kind {kind_name(instance, kinds[i])} to kind {kind_name(instance, kinds[j])} "
            f"takes {exact_length_text(instance, needed[j])}"
        )
        yield Violation("setup", (i, j), message)


def _deadlines(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    given, end = ticks_of(instance).given, ends_of(instance, crane, start)
    for i in _where(given.has_deadline & too_early(given.deadline, end)):
        times = (exact_time_text(instance, when) for when in (end[i], given.deadline[i]))
        yield Violation("deadline", (i,), "{} ends at {}, after its deadline at {}".format(label(instance, i), *times))


def _breaks(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    """No part of a task falls into a break of its own crane."""
    end = ends_of(instance, crane, start)
    for k, begins, ends, *_ in instance.breaks or ():
        own = np.flatnonzero(crane == k)
        for i in own[too_early(start[own], np.array(ends)) & too_early(np.array(begins), end[own])].tolist():
            span = f"from {exact_time_text(instance, begins)} to {exact_time_text(instance, ends)}"
            message = f"{label(instance, i)} falls into the break of crane {crane_name(instance, k)} {span}"
            yield Violation("break", (i,), message)


def _interference(instance: Instance, crane: Array, start: Array) -> Iterator[Violation]:
    n, stops = instance.tasks, stops_of(instance, crane, start)
    if instance.crane_start is not None:
        # A stand is a stop that began before all time.
        each = np.arange(instance.cranes)
        stops = stops.joined(instance.crane_start, each, each * 0 - LARGEST_NUMBER, instance.crane_ready, ~each)
    slot, crane, start, end, owner = stops.taken(np.lexsort((stops.end, stops.start)))

    def described(stop: int) -> str:
        who, name = owner[stop], crane_name(instance, crane[stop])
        if 0 <= who < n:
            return f"{label(instance, who)} on crane {name}"
        return f"the {'stand' if who < 0 else 'break'} at slot {slot[stop]} of crane {name}"

    pairs = [np.triu_indices(len(slot), 1)] if n <= ALL_PAIRS_UP_TO else _nearest_pairs(instance, slot, crane)
    reported: set[tuple[int, int]] = set()
    for first, second in pairs:
        clash, gap = clashes(instance, slot, crane, start, end, first, second)
        for a, b, travel in zip(first[clash].tolist(), second[clash].tolist(), gap[clash].tolist(), strict=True):
            i, j = int(owner[a]), int(owner[b])
            tasks = tuple(who for who in (i, j) if 0 <= who < n)
            if not tasks or i == j or (min(i, j), max(i, j)) in reported:
                continue
            reported.add((min(i, j), max(i, j)))
            verb = "starts" if j >= n or slot[b] == instance.slots[j] else "drops"
            message = (
                f"{described(b)} {verb} at {exact_time_text(instance, start[b])}, "
                f"but {described(a)} is in its way until {exact_time_text(instance, end[a])}"
                + (f", and travel takes {exact_length_text(instance, travel)} more" if travel else "")
            )
            yield Violation("interference" if len(tasks) == 2 else "stand" if i < 0 else "break", tasks, message)
    yield from _between_pick_and_drop(instance, stops, reported)


def _between_pick_and_drop(instance: Instance, stops: Stops, reported: set[tuple[int, int]]) -> Iterator[Violation]:
    """A task of no length fits between the stops of a move on its own crane, but that crane is not free."""
    n = instance.tasks
    if not ticks_of(instance).given.carried.any():
        return
    crane, start = stops.crane[:n], stops.start[:n]
    end = ends_of(instance, crane, start)
    order = np.lexsort((end, start, crane))
    first, second = order[:-1], order[1:]
    inside = (
        (crane[first] == crane[second]) & too_early(start[second], end[first]) & too_early(start[first], end[second])
    )
    for i, j in zip(first[inside].tolist(), second[inside].tolist(), strict=True):
        if (min(i, j), max(i, j)) not in reported:
            message = f"{label(instance, j)} starts while its crane is still busy with {label(instance, i)}"
            yield Violation("interference", (i, j), message)


def _nearest_pairs(instance: Instance, slot: Array, crane: Array) -> Iterator[tuple[Array, Array]]:
    """For stops in order of start: each with the latest before it on every crane that comes near it.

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
