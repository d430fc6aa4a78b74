"""A bound on waiting and lateness that grows with the effort. kernels/bounds/routes.c does the work."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..backends.population import Stopped
from ..model.arguments import Array
from ..model.problem import Problem
from ..native import C, Halt, kernels
from ..threads import spread
from .heads import heads

TASKS_A_CRANE = 200  # in a group; the bounds of groups add up
FAR, LONGEST_DELAY = 1.5, 10  # in typical lengths
ROUNDS_A_CRANE = 1500  # after which the prices hardly move
FINEST = 1 << 16  # a typical price has at least so many steps
VISITS_A_TASK, TIME_BITS = 320, 41  # the most that the kernel has room for


class RouteBound:
    def __init__(self, problem: Problem) -> None:
        """A task that takes no time, costs nothing or has long to spare is counted by itself."""
        self.cranes, self.groups = problem.cranes, list[Array]()
        typical, [head] = round(problem.typical_length), deque(heads(problem), 1)
        slope, weight, last = problem.wait_price, problem.late_price, head + min(LONGEST_DELAY * typical, 1 << 58)
        least = slope * (head - problem.arrival) + weight * np.maximum(head + problem.length - problem.due, 0)
        late_from = np.clip(problem.due - problem.length, head, last)
        tasks = np.flatnonzero((problem.length > 0) & ((slope > 0) | ((weight > 0) & (late_from < last))))
        tasks = tasks[np.argsort(head[tasks], kind="stable")]
        self.alone = int(least.sum())
        if len(tasks) <= problem.cranes:
            return
        prices, lowest = (slope + weight)[tasks].astype(float), min(problem.slot.min(), problem.to_slot.min())
        unit = float(prices.mean()) * typical
        self.scale, self.far = max(1, int(FINEST / unit)), int(FAR * typical) if problem.travel else 0
        self.unit, self.overhead = int(unit * self.scale), min(problem.ticks.overhead, self.far)
        # A route with all its visits, on every crane, must stay within 64 bits.
        most = float(prices.max()) * self.scale * LONGEST_DELAY * typical * VISITS_A_TASK * len(tasks) * self.cranes
        origin = head[tasks[0]]
        if most >= 2**61 or int((last + problem.length)[tasks].max()) - int(origin) + self.far >= 1 << TIME_BITS:
            return
        visits = kernels.structs(
            "RoutedTask",
            problem.tasks,
            head=head - origin,
            last=last - origin,
            late_from=late_from - origin,
            length=problem.length,
            position=(problem.slot - lowest) * problem.travel,
            to_position=(problem.to_slot - lowest) * problem.travel,
            slope=slope * self.scale,
            weight=weight * self.scale,
        )
        count = -(-len(tasks) // (TASKS_A_CRANE * self.cranes))
        self.groups = np.array_split(visits[tasks], count + count % 2 * (count > 1))  # two threads share them

    def raised(self, state: Array, steps: int, threads: int, stopped: Stopped, halt: Halt) -> tuple[Array, int]:
        """The state after about so many more steps for each task, and the bound in ticks. The first state is empty."""
        if not self.groups:
            return state, self.alone
        ends = np.cumsum([C.PRICES + 2 * len(group) for group in self.groups])
        states = np.split(state.copy(), ends[:-1]) if len(state) == ends[-1] else list(map(self._first, self.groups))

        def work(i: int) -> None:
            if states[i][C.ROUNDS] < ROUNDS_A_CRANE * self.cranes and not halt.is_set():
                group, terms = self.groups[i], (self.cranes, self.far, self.unit, self.overhead)
                kernels.price_routes(group, *terms, steps * len(group), halt, states[i])

        spread(work, range(len(states)), threads, watch=stopped, cancel=halt.set)
        return np.concatenate(states), self.alone + sum(-(-int(own[C.BEST_BOUND]) // self.scale) for own in states)

    def _first(self, group: Array) -> Array:
        head, last, late_from, slope, weight = (
            group[name] for name in ("head", "last", "late_from", "slope", "weight")
        )
        price = np.minimum(self.unit, slope * (last - head) + weight * (last - late_from))
        return np.concatenate([np.zeros(C.PRICES, np.int64), price, price])
