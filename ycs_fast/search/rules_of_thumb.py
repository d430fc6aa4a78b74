"""What a planner would do by hand."""

from __future__ import annotations

import numpy as np

from ..backends.population import Row
from ..backends.single import Workshop
from ..model.arguments import Array
from ..model.instance import reach


def first_come_first_served(workshop: Workshop) -> Row:
    return workshop.decode(workshop.queue)


def equal_zones(workshop: Workshop) -> Row:
    """The best cut of the block into one stretch a crane, each worked from its low end."""
    instance, ticks, route = workshop.instance, workshop.ticks, workshop.routes[0]
    slots, duration = instance.slots[route], ticks.duration[route]
    end = np.cumsum(duration) + ticks.travel * (slots - slots[0])  # if one crane did it all
    start = end - duration

    def cut(makespan: int) -> tuple[list[int], list[int]]:
        """Where each zone ends, and by how much its times differ from that one crane's."""
        lasts, shifts, first = [], [], 0
        for k, ready in enumerate(ticks.ready.tolist()):
            here = min(first, instance.tasks - 1)
            way = 0 if instance.crane_start is None else abs(int(slots[here] - instance.crane_start[k]))
            shifts.append(ready + ticks.travel * way - int(start[here]))
            lasts.append(first := max(first, int(end.searchsorted(makespan - shifts[-1], "right"))))
        return lasts, shifts

    low, high = int(duration.sum()) // instance.cranes, ticks.horizon
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if cut(middle)[0][-1] == instance.tasks else (middle + 1, high)
    lasts, shifts = cut(high)
    zone = np.searchsorted(lasts[:-1], np.arange(instance.tasks), "right")
    crane: Array = np.empty_like(zone)
    crane[route] = zone
    return workshop.decode(
        route[np.argsort(start + np.array(shifts)[zone], kind="stable")], crane.clip(*reach(instance))
    )
