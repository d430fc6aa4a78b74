"""The genetic operators in plain Python: the twins of kernels/breeding."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

from ...model.arguments import Array
from ...stream import Stream
from ..population import Draws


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


def child(draws: Draws, row: int, wheel: Array, orders: Array) -> list[int]:
    stream, tasks = Stream(draws.seed, draws.generation, row), orders.shape[1]

    def select() -> list[int]:
        return orders[bisect_right(wheel, stream.below(int(wheel[-1])))].tolist()

    order = select()
    if stream.event(draws.crossover_rate):
        donor = select()
        first, last = sorted((stream.below(tasks), stream.below(tasks)))
        order = order_crossover(order, donor, first, last + 1)
    if stream.event(draws.mutation_rate):
        a = stream.below(tasks)
        b = (a + 1 + stream.below(tasks - 1)) % tasks
        order[a], order[b] = order[b], order[a]
    return order


def mixed(draws: Draws, row: int, elite: Array) -> list[int]:
    """A child of rows of keys."""
    stream = Stream(draws.seed, draws.generation, row)
    parents = [stream.below(len(elite))] * 2
    if stream.event(draws.crossover_rate):
        parents[1] = stream.below(len(elite))
    rate = 1 << 13 - stream.below(5) if stream.event(draws.mutation_rate) else 0
    keys = []
    for both in elite[parents].T.tolist():
        dice = stream.draw()
        keys.append(min(max(both[dice & 1] + ((dice >> 48) - 0x8000) * (dice >> 16 & 0xFFFF < rate), 0), 0xFFFF))
    return keys
