"""Blocks whose boxes lie in no order, and the digs that a rule of thumb gives them."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.stacks import piles_of
from ycs_fast.stacks.errands import with_digs
from ycs_fast.stacks.lifts import Step


def buried(tasks: int, cranes: int, seed: int, bays: int | None = None) -> tuple[ycs.Instance, ycs.Stacks]:
    """Bays of 6 rows and 5 tiers are 70% full. Two trucks of three fetch a box, and the others bring one."""
    random, bays, boxes = np.random.default_rng(seed), bays or 15 * cranes, dict[str, tuple[int, int, int]]()
    for slot in range(1, bays + 1):
        for row, height in enumerate(random.multivariate_hypergeometric([5] * 6, 21).tolist(), 1):
            boxes |= {f"B{slot}.{row}.{tier}": (slot, row, tier) for tier in range(1, height + 1)}
    brought = random.permutation(np.repeat(np.arange(1, bays + 1), 4))[: tasks // 3].tolist()
    jobs = [(f"N{i}", slot) for i, slot in enumerate(brought)]
    jobs += [(box, boxes[box][0]) for box in random.choice(list(boxes), tasks - len(jobs), replace=False).tolist()]
    names, slots = zip(*(jobs[i] for i in random.permutation(tasks)), strict=True)
    block = ycs.Instance(
        random.integers(80, 121, tasks),
        cranes,
        names=names,
        slots=slots,
        release=1 + np.sort(random.integers(0, tasks * 210 // cranes, tasks)),
        travel_time=4,
        spacing=2,
        crane_start=(np.arange(cranes) * 2 + 1) * bays // (2 * cranes),
    )
    return block, ycs.Stacks(boxes, rows=6, tiers=5, dig_duration=70)


def by_min_max(block: ycs.Instance, stacks: ycs.Stacks, *, ahead: bool) -> ycs.Instance:
    """With digs for the order of arrival: onto the pile whose first box leaves soonest after it, or else last."""
    names, order = block.names or (), np.argsort(block.release, kind="stable").tolist()
    turn = defaultdict[str, float](
        lambda: math.inf, {names[task]: i for i, task in enumerate(order) if names[task] in stacks.boxes}
    )
    piles, steps = defaultdict(list, {pile: list(boxes) for pile, boxes in piles_of(stacks).items()}), []

    def put(box: str, slot: int, dug: int) -> tuple[int, int, int]:
        rows = [row for row in range(1, stacks.rows + 1) if row != dug and len(piles[slot, row]) < stacks.tiers]
        firsts = {row: min((turn[other] for other in piles[slot, row]), default=math.inf) for row in rows}
        row = min(rows, key=lambda row: (0, firsts[row]) if firsts[row] >= turn[box] else (1, -firsts[row]))
        piles[slot, row].append(box)
        return slot, row, len(piles[slot, row])

    for task in order:
        box, slot = names[task], int(block.slots[task])
        if box not in stacks.boxes:
            steps.append(Step(task, False, ycs.Lift(box, None, put(box, slot, 0))))
            continue
        row = next(row for row in range(1, stacks.rows + 1) if box in piles[slot, row])
        while box in (pile := piles[slot, row]):
            source, top = (slot, row, len(pile)), pile.pop()
            steps.append(Step(task, top != box, ycs.Lift(top, source, put(top, slot, row) if top != box else None)))
    whole = with_digs(block, stacks, steps)[0]
    trucks = [step.task for step in steps if step.is_dig]
    return whole if ahead else whole.replace(release=np.append(block.release, block.release[trucks]))
