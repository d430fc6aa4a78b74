"""Carrying out lifts one by one. The planner of digs has no part in this."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .arguments import Array, sequence, shown
from .instance import Instance, label, last_slots
from .precedence import predecessors_first
from .stacks import Lift, Place, Stacks, place_in, place_text
from .stops import ends_of


def lifts_in(stacks: Any, given: Any, tasks: int) -> tuple[Lift, ...]:
    if not isinstance(stacks, Stacks) or given is None:
        raise TypeError(
            f"lifts and stacks must be given together, and stacks must be ycs_fast.Stacks, not {shown(stacks)}"
        )
    if len(given := sequence("lifts", given)) != tasks:
        raise ValueError(f"lifts has length {len(given):,}, but needs one lift for each of the {tasks:,} tasks")
    return tuple(_lift_in(f"lifts[{task}]", lift) for task, lift in enumerate(given))


def _lift_in(name: str, given: Any) -> Lift:
    if len(parts := sequence(name, given)) != 3:
        raise ValueError(f"{name} must be (box, source, target), not {shown(given)}")
    return Lift(str(parts[0]), *(None if place is None else place_in(name, place) for place in parts[1:]))


def picks_and_drops(instance: Instance, crane: Array, start: Array) -> Iterator[tuple[int, bool]]:
    """In order of time: a task, and whether it puts its box down. Between two bays, others may come in between."""
    end = ends_of(instance, crane, start)
    rank = np.argsort(predecessors_first(np.lexsort((end, start)), instance.precedence))
    drop = np.where(last_slots(instance) != instance.slots, end, start)
    order = np.lexsort((np.tile(rank, 2), np.concatenate([start, drop])))
    return ((event % instance.tasks, event >= instance.tasks) for event in order.tolist())


def first_impossible(
    instance: Instance, crane: Array, start: Array, stacks: Stacks, lifts: Sequence[Lift]
) -> tuple[int, str] | None:
    """A task and what is wrong with its lift."""
    places, slots = dict(stacks.boxes), (instance.slots.tolist(), last_slots(instance).tolist())
    boxes = {place: box for box, place in places.items()}
    for task, is_drop in picks_and_drops(instance, crane, start):
        box, source, target = lifts[task]
        name, place = instance.names[task] if instance.names else "", target if is_drop else source
        if name and name != box and (name in places or not (source and target)):
            fault = f"lifts box {box}, which is not its own"
        elif not source and not target:
            fault = f"neither takes box {box} from the stacks nor puts it there"
        elif place and place[0] != slots[is_drop][task]:
            fault = f"{'puts' if is_drop else 'takes'} box {box} at slot {place[0]}, which is not its own"
        else:
            fault = _of_drop(stacks, boxes, box, target) if is_drop else _of_pick(places, boxes, box, source)
        if fault:
            return task, f"{label(instance, task)} {fault}"
        if is_drop and target:
            places[box], boxes[target] = target, box
        elif not is_drop and source:
            del places[box], boxes[source]
    return None


def _of_pick(places: dict[str, Place], boxes: dict[Place, str], box: str, source: Place | None) -> str:
    if places.get(box) != source:
        lies = f"is at {place_text(places[box])}" if box in places else "is not in the stacks"
        return f"takes box {box} from {place_text(source) if source else 'outside'}, but it {lies}"
    above = source and boxes.get((source[0], source[1], source[2] + 1))
    return f"takes box {box} from {place_text(source)}, but box {above} lies on it" if source and above else ""


def _of_drop(stacks: Stacks, boxes: dict[Place, str], box: str, target: Place | None) -> str:
    if target is None:
        return ""
    (slot, row, tier), (first, last) = target, stacks.bays or (target[0], target[0])
    puts = f"puts box {box} at {place_text(target)}"
    if not (first <= slot <= last and 1 <= row <= stacks.rows and 1 <= tier <= stacks.tiers):
        return f"{puts}, which is outside the stacks"
    if target in boxes:
        return f"{puts}, where box {boxes[target]} is"
    return f"{puts}, above a hole" if tier > 1 and (slot, row, tier - 1) not in boxes else ""
