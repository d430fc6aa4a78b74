"""The genetic operators in plain Python: the twins of kernels/breeding."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

from ..model.arguments import Array
from .population import Plan
from .stream import Stream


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


def child(plan: Plan, row: int, wheel: Array, orders: Array) -> list[int]:
    stream, tasks = Stream(plan.seed, plan.generation, row), orders.shape[1]

    def select() -> list[int]:
        return orders[bisect_right(wheel, stream.below(int(wheel[-1])))].tolist()

    order = select()
    if stream.event(plan.crossover_rate):
        donor = select()
        first, last = sorted((stream.below(tasks), stream.below(tasks)))
        order = order_crossover(order, donor, first, last + 1)
    if stream.event(plan.mutation_rate):
        a = stream.below(tasks)
        b = (a + 1 + stream.below(tasks - 1)) % tasks
        order[a], order[b] = order[b], order[a]
    return order
