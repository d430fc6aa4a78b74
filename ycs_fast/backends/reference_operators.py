"""The genetic operators in plain Python: the twins of kernels/operators.h and breed.c."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

from ..model.arguments import Array
from .population import Plan
from .stream import Stream

NEAR_GENES, SHORTEST_SPAN, SPANS = 4, 16, 6


def shuffled(seed: int, row: int, tasks: int) -> list[int]:
    stream, order = Stream(seed, 0, row), list(range(tasks))
    for i in range(tasks):
        j = stream.below(i + 1)
        order[i], order[j] = order[j], order[i]
    return order


def order_crossover(base: Sequence[int], donor: Sequence[int], first: int, last: int) -> list[int]:
    """The paper's crossover: the donor's places from `first` to before `last`, the rest in the order of `base`."""
    kept = set(donor[first:last])
    rest = [task for task in base if task not in kept]
    return [*rest[:first], *donor[first:last], *rest[first:]]


def child(
    plan: Plan, row: int, wheel: Array | None, orders: Array, assignments: Array | None, values: Array, reach: Array
) -> tuple[list[int], list[int]]:
    """The order and the assignment of one child. `reach` holds the first and the last crane of each task."""
    stream, (rows, tasks) = Stream(plan.seed, plan.generation, row), orders.shape

    def select() -> int:
        if wheel is not None:
            return bisect_right(wheel, stream.below(int(wheel[-1])))
        return min(stream.below(rows), stream.below(rows), key=lambda rival: values[rival])

    base = row if wheel is None else select()
    order, cranes = orders[base].tolist(), [] if assignments is None else assignments[base].tolist()
    if stream.event(plan.crossover_rate):
        donor = select()
        a = stream.below(tasks)
        span = tasks if wheel is not None else SHORTEST_SPAN << stream.below(SPANS)
        first, last = sorted((a, stream.below(tasks) if span >= tasks else min(a + stream.below(span), tasks - 1)))
        order = order_crossover(order, orders[donor].tolist(), first, last + 1)
        if assignments is not None:
            for task in order[first : last + 1]:
                cranes[task] = int(assignments[donor, task])
    if stream.event(plan.mutation_rate):
        a = stream.below(tasks)
        if assignments is None:
            b = (a + 1 + stream.below(tasks - 1)) % tasks
        else:
            b, task = a + stream.below(NEAR_GENES), order[a]
            crane = cranes[task] + stream.below(3) - 1
            if reach[0, task] <= crane <= reach[1, task]:
                cranes[task] = crane
        if b < tasks:
            order[a], order[b] = order[b], order[a]
    return order, cranes
