"""What a block's tasks do to its stacks, and the block with its digs as further tasks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from ..model.arguments import Array
from ..model.instance import OF_THE_RAIL, Instance, last_slots, least_lengths, with_digs_added
from ..model.precedence import predecessors_first
from ..model.replay import first_impossible
from ..model.schedule import Schedule
from ..model.stacks import BoxError, Lift, Place, Stacks, in_order_of_release, piles_of
from .bay_costs import Prices
from .lifts import Errand, Planner, Step, chained

HURRY, LEISURE = 0.3, 10  # in digs


def errands_of(block: Instance, stacks: Stacks) -> list[Errand]:
    """By task."""
    names, slots, lasts = block.names or (), block.slots.tolist(), last_slots(block).tolist()
    lengths, weights = least_lengths(block).tolist(), (block.weights / (block.weights.mean() or 1)).tolist()
    after, errands, latest = [list[int]() for _ in names], dict[int, Errand](), dict[str, Errand]()
    for before, task in block.precedence.tolist():
        after[task].append(before)
    for task in in_order_of_release(block):
        box = names[task] or f"task {task + 1}"
        lies = latest[box].target if box in latest else stacks.boxes[box][0] if box in stacks.boxes else None
        ends = ends_of(stacks, box, lies, slots[task], lasts[task])
        after[task] += [latest[box].task] if box in latest else []
        errands[task] = latest[box] = Errand(task, box, *ends, tuple(after[task]), 0, lengths[task], weights[task])
    return [errands[task] for task in range(block.tasks)]


def ends_of(stacks: Stacks, box: str, lies: int | None, slot: int, to_slot: int) -> tuple[int | None, int | None]:
    """The slot from which a task takes its box, and the one where it puts it. `lies` is the box's slot before."""
    first, last = stacks.bays or (to_slot, to_slot)
    if lies is None and not first <= to_slot <= last:
        raise BoxError(f"box {box} is brought to slot {to_slot}, but the bays run from {first} to {last}", box)
    if lies not in (None, slot):
        raise BoxError(f"box {box} is in slot {lies}, but its task is at slot {slot}", box)
    return lies, to_slot if lies is None or (to_slot != slot and first <= to_slot <= last) else None


def in_turn(errands: Sequence[Errand], stacks: Stacks, times: Array, release: Array, patience: float) -> list[Errand]:
    """By their times. But a box that lies on a wanted one goes first, if its truck is no more than `patience` later."""
    times, first = times.astype(float), {errand.box: errand.task for errand in errands if not errand.after}
    rank = np.zeros(len(errands))
    for pile in {stacks.boxes[box][:2] for box in first if box in stacks.boxes}:
        below: list[int] = []
        for task in (first[box] for box in vars(stacks)["_piles"][pile] if box in first):
            if passed := [other for other in below if times[task] >= times[other] >= release[task] - patience]:
                times[task], rank[task] = times[passed].min(), -len(below)
            below.append(task)
    pairs = np.array([(before, errand.task) for errand in errands for before in errand.after], np.int64).reshape(-1, 2)
    order = predecessors_first(np.lexsort((rank, times)), pairs).tolist()
    return [errands[task]._replace(time=time) for task, time in zip(order, times[order].tolist(), strict=True)]


def prices_for(stacks: Stacks, hurry: float = HURRY) -> Prices:
    """A dig that takes no time still counts."""
    dig = stacks.dig_length or 1e-3
    return Prices(dig, hurry, LEISURE * dig)


def carrier_of(block: Instance) -> Callable[[int, int], bool]:
    def can_carry(slot: int, other: int) -> bool:
        try:
            Instance([0], slots=[slot], to_slots=[other], **{name: getattr(block, name) for name in OF_THE_RAIL})
        except ValueError:
            return False
        return True

    return can_carry if block.rail else lambda *_: True


def steps_for(block: Instance, stacks: Stacks, errands: Sequence[Errand], hurry: float = HURRY) -> list[Step]:
    planner = Planner(stacks, piles_of(stacks), errands, prices_for(stacks, hurry), carrier_of(block))
    for errand in planner.plan()[:1]:
        raise no_room_for(errand)
    return planner.steps


def steps_in(plan: Schedule, stacks: Stacks, errands: Sequence[Errand]) -> list[Step]:
    """Those of an earlier plan. It is a `ValueError` if they do not fit these stacks and errands."""
    lifts, count = plan.lifts or (), len(errands)
    listed = [(box, source and source[0], target and target[0]) for box, source, target in lifts[:count]]
    if listed != [errand[1:4] for errand in errands] or first_impossible(
        plan.instance, plan.crane, plan.start, stacks, lifts
    ):
        raise ValueError("the plan has other lifts")
    steps, needs = [], dict[int, int]()
    for task in plan.order.tolist()[::-1]:
        slot = int(plan.instance.slots[task])
        needs[slot] = task if task < count else needs.get(slot, 0)
        steps.append(Step(needs[slot], task >= count, lifts[task]))
    return steps[::-1]


def no_room_for(errand: Errand) -> BoxError:
    what = f"box {errand.box}" if errand.source is None else f"the boxes that must be moved for box {errand.box}"
    return BoxError(f"the block has no room left for {what}", errand.box)


def dig_name(box: str, is_in_use: Callable[[str], bool]) -> str:
    name, count = f"dig {box}", 1
    while is_in_use(name):
        name, count = f"dig {box} ({count + 1})", count + 1
    return name


def with_digs(
    block: Instance, stacks: Stacks, steps: Sequence[Step], *, kinds: Sequence[int] = (), keep_setups: bool = True
) -> tuple[Instance, list[Lift]]:
    """The block's own tasks, and then one of weight 0 for each dig.

    Without `kinds`, a dig has the set-up kind of the task that needs it.
    """
    digs, names = [step for step in steps if step.is_dig], set(block.names or ())
    numbers = iter(range(block.tasks, block.tasks + len(digs)))
    task_of = [next(numbers) if step.is_dig else step.task for step in steps]
    listed = []
    pairs = [(task_of[a], task_of[b]) for a, b in chained([step.lift for step in steps])]
    for step in digs:
        listed.append(name := dig_name(step.lift.box, names.__contains__))
        names.add(name)
    sources, targets = ([cast(Place, step.lift[end])[0] for step in digs] for end in (1, 2))
    if block.setup_kinds is not None:
        kinds = list(kinds) or block.setup_kinds[[step.task for step in digs]].tolist()
    lifts = [lift for _, lift in sorted(zip(task_of, (step.lift for step in steps), strict=True))]
    lengths = [stacks.dig_length] * len(digs)
    return with_digs_added(block, listed, lengths, sources, targets, kinds, pairs, keep_setups=keep_setups), lifts
