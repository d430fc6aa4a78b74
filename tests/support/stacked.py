"""Random blocks with stacks, from nearly empty to nearly full."""

import numpy as np
from hypothesis import assume, strategies as st

import ycs_fast as ycs

from .blocks import blocks


@st.composite
def stacked_blocks(draw, most_tasks=14, **options):
    block, rng = draw(blocks(most_tasks, 4, **options))
    rows, tiers, fill, boxes = int(rng.integers(1, 4)), int(rng.integers(1, 5)), rng.choice([0.3, 0.7, 0.95]), {}
    ends = np.append(block.slots, block.slots if block.to_slots is None else block.to_slots)
    bays = int(ends.min()), int(ends.max())
    for slot in range(bays[0], bays[1] + 1):
        for row in range(1, rows + 1):
            boxes |= {f"{slot}/{row}/{tier}": (slot, row, tier) for tier in range(1, 1 + rng.binomial(tiers, fill))}
    left, names = {box: place[0] for box, place in boxes.items()}, [""] * block.tasks
    for task in ycs.decode(block, np.argsort(block.release, kind="stable")).order if block.tasks else ():
        there = [box for box, slot in left.items() if slot == block.slots[task]]
        names[task] = str(rng.choice(there)) if there and rng.random() < 0.7 else f"new {task}"
        left.pop(names[task], None)
    block = block.replace(names=names)
    stacks = ycs.Stacks(boxes, rows, tiers, dig_duration=rng.choice(block.durations).item(), bays=bays)
    try:
        ycs.Dispatcher(block, stacks=stacks)
    except ValueError as fault:
        assume("no room left" not in str(fault))
        raise
    return block, stacks, rng


def violations_of(schedule, stacks):
    found = ycs.check(schedule.instance, schedule.crane, schedule.start, stacks=stacks, lifts=schedule.lifts)
    return [violation for violation in found if violation.rule != "deadline"]
