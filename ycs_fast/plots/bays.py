"""For the page: the piles of a bay before and after the plan."""

from __future__ import annotations

import json
from pathlib import Path

from ..model.schedule import Schedule
from ..model.timed import are_digs


def bays_part(schedule: Schedule) -> str:
    """As HTML. Only the bays with lifts are in it."""
    if not (schedule.stacks and schedule.lifts):
        return ""
    stacks, lifts = schedule.stacks, [schedule.lifts[task] for task in schedule.order.tolist()]
    after, fates, digs = dict(stacks.boxes), dict[str, str](), dict[int, int]()
    for (box, source, target), is_dig in zip(lifts, are_digs(schedule)[schedule.order].tolist(), strict=True):
        after.pop(box, None)
        after |= {box: target} if target else {}
        fate = "dug" if is_dig else "brought" if not source else "moved" if target else "fetched"
        fates[box] = fates.get(box, fate) if is_dig else fate
        for slot in {place[0] for place in (source, target) if place}:
            digs[slot] = digs.get(slot, 0) + is_dig
    bays = {slot: {"slot": slot, "digs": count, "before": [], "after": []} for slot, count in sorted(digs.items())}
    for moment, places in ("before", stacks.boxes), ("after", after):
        for box, (slot, row, tier) in places.items():
            if slot in bays:
                bays[slot][moment].append([box, row, tier, fates.get(box, "")])  # type: ignore[attr-defined]
    facts = {"rows": stacks.rows, "tiers": stacks.tiers, "bays": list(bays.values())}
    return (
        Path(__file__)
        .with_name("bays.html")
        .read_text(encoding="utf-8")
        .replace("FACTS", json.dumps(facts).replace("<", "\\u003c"))
    )
