"""The generator and the genetic operators in plain Python: twins of kernels/random.h and operators.h."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from ..model.arguments import Array

WORD = (1 << 64) - 1
GOLDEN_STEP = 0x9E3779B97F4A7C15
NEAR_GENES = 4


@dataclass(frozen=True)
class Plan:
    """What decides a generation, besides its parents. Rates are probabilities times 2^32."""

    seed: int
    generation: int
    crossover_rate: int
    mutation_rate: int


def _scramble(x: int) -> int:
    x &= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB & WORD
    return x ^ x >> 31


class Stream:
    """SplitMix64, keyed by (seed, generation, individual)."""

    def __init__(self, seed: int, generation: int, individual: int) -> None:
        self.counter = _scramble(_scramble(_scramble(seed + GOLDEN_STEP) + generation) + individual)

    def draw(self) -> int:
        self.counter += GOLDEN_STEP
        return _scramble(self.counter)

    def below(self, bound: int) -> int:
        return self.draw() * bound >> 64

    def event(self, rate: int) -> bool:
        return self.draw() >> 32 < rate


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
        first, last = sorted((stream.below(tasks), stream.below(tasks)))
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
