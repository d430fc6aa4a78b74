"""The kernels that build, time and change one whole schedule. They always run on the CPU."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.precedence import predecessors_first
from ..model.problem import Problem, Timing
from ..model.zones import duty_of
from . import CHARGED, C, Halt, Sheets, kernels
from .batch import DECODERS
from .guide import decoder_guide, played
from .tables import tables_of

TIMETABLES = Knows("the timing of schedules, which every search needs,", WITH_REAL_CRANES, CHARGED)
# kernels/windows/sheet.h and kernels/kernels.h say what their fields mean.
Round: Any = kernels.fields_of("Round")
Aim: Any = kernels.fields_of("Aim")
Apportioning: Any = kernels.fields_of("Apportioning")


def features_of(problem: Problem, *, with_travel: bool) -> int:
    features = C.WITH_MOVES * problem.has_moves | C.WITH_PRECEDENCE * bool(len(problem.pairs))
    features |= C.WITH_REAL_CRANES * bool(tables_of(problem).features & C.REAL_CRANES)
    return features | C.WITH_TRAVEL * bool(with_travel or problem.pricing.travel)


class Timetables:
    """Values and times are in ticks. Setting `halt` ends every search within a moment."""

    def __init__(self, problem: Problem, halt: Halt) -> None:
        problem.require(TIMETABLES)
        self.problem, self.halt, self.tables = problem, halt, tables_of(problem)
        self.typical = max(1, round(problem.typical_length))

    def decode(self, order: Array, assignment: Array | None = None) -> Timing:
        """By the decoder's rule, under which starts never decrease."""
        self.problem.require(DECODERS["order"])
        timing = Timing(*kernels.decode(self.tables, order, assignment))
        if self.problem.has_ties_in_travel:
            return timing._replace(value=self.taken_as_is(timing.crane, timing.start).value)
        return timing

    def by_priority(self, order: Array, assignment: Array) -> Timing:
        """Each task waits only for those before it that it conflicts with."""
        return Timing(*kernels.time(self.tables, order, assignment, np.zeros(self.problem.cranes, np.int32)))

    def spliced(self, order: Array, assignment: Array, strip_of: Array) -> Timing:
        """From an order that means something only within each strip of cranes."""
        _, crane, start, _ = kernels.time(self.tables, order, assignment, strip_of.astype(np.int32))
        if not self.problem.has_moves:
            return self.in_order_of(crane, start)
        # A move may start before one that it comes after, and must stay behind it.
        for strip in range(strip_of[-1] + 1):
            own = order[strip_of[crane[order]] == strip]
            start[own] = np.maximum.accumulate(start[own])
        return self.by_priority(order[np.argsort(start[order], kind="stable")], crane)

    def in_order_of(self, crane: Array, start: Array) -> Timing:
        """From starts that may break a rule."""
        return self.by_priority(np.lexsort((self.problem.tie_rank, start)), crane)

    def taken_as_is(self, crane: Array, start: Array) -> Timing:
        return Timing(*kernels.settle(self.tables, crane, start, np.arange(len(crane)), False, self.typical, None))

    def closed_up(self, crane: Array, start: Array, order: Array, prices: Array | None = None) -> Timing:
        """Each task as early as it can start without passing another. It adds to each task's price those of others."""
        return Timing(*kernels.settle(self.tables, crane, start, order, True, self.typical, prices))

    def dispatched(self, levels: Array) -> Timing:
        """By the dispatching decoder, from a row of levels."""
        self.problem.require(DECODERS["dispatch"])
        return self.taken_as_is(*played(self.problem, decoder_guide(self.problem), levels))

    def queued(self, steering: Array, assignment: Array, way_factor: float, *, by_due: bool) -> Timing:
        """Each crane takes, of its own tasks that wait, the one that is quickest for its price in the steering."""
        return Timing(*kernels.serve_queues(self.tables, steering, assignment, way_factor, by_due))

    def grafted(self, timing: Timing, aim: Aim, sheets: Sheets, chains: Array, proposals: Array) -> Timing:
        return self.closed_up(*kernels.graft(self.tables, timing, aim, sheets, chains, proposals))

    def shuffled(self, seed: int) -> Array:
        """The first row of a random population."""
        kernels.shuffle(self.tables, seed, 0, row := np.empty((1, self.problem.tasks), dtype=np.int32))
        return row[0]

    @cached_property
    def routes(self) -> list[Array]:
        """The tasks by slot, upwards and downwards; within a slot, predecessors first and then the longest."""
        problem = self.problem
        queue = predecessors_first(np.lexsort((-problem.length, problem.release)), problem.pairs)
        return [queue[np.argsort(side * problem.slot[queue], kind="stable")] for side in (1, -1)]

    @cached_property
    def for_sweeps(self) -> Problem:
        """Sweeps know no breaks, so to them a crane is ready later by all the time that it will be off duty."""
        problem = self.problem
        if not problem.fixed:
            return problem
        duty, able = duty_of(problem)
        return replace(problem, ready=np.minimum(problem.ready + duty, problem.ticks.horizon), able=able, fixed=())

    def sweep(
        self, mirrored: bool, target: int, width: int, rear_bias: float, seed: int
    ) -> tuple[Timing | None, bool, int]:
        """A one-way sweep that ends by `target`, if the beam finds one; whether it kept all states; and how many."""
        tables, route = tables_of(self.for_sweeps), self.routes[mirrored]
        found, exhaustive, states = kernels.sweep(tables, route, mirrored, target, width, rear_bias, seed, self.halt)
        return found and self.in_order_of(*found), exhaustive, states

    def apportion(self, aim: Apportioning) -> tuple[Timing | None, bool, int]:
        """Tours out and back that seem to end by the target, if any; whether the beam kept all states; its steps."""
        found, exhaustive, steps = kernels.apportion(
            tables_of(self.for_sweeps), self.routes[aim.mirrored], aim, self.halt
        )
        return found and self.in_order_of(*found), exhaustive, steps

    def swept(self, crane: Array, mirrored: bool, passes: Array | int = 0) -> Timing:
        """All cranes pass over the block one way, and those ahead go first. Each further pass goes the other way."""
        route, passes = self.routes[mirrored], np.broadcast_to(passes, crane.shape)
        side = 1 - 2 * ((passes + mirrored) % 2)
        spot = side * (self.problem.slot - self.problem.spacing * crane.astype(np.int64))
        return self.by_priority(route[np.lexsort(((-side * crane)[route], spot[route], passes[route]))], crane)

    def prove(self, ceiling: int, effort: int) -> tuple[Timing | None, bool]:
        """The best schedule below the ceiling that branch and bound meets, and whether it saw all."""
        beyond_orders = self.problem.has_moves or self.problem.has_ties_in_travel
        found, exhaustive, _ = kernels.prove(self.tables, beyond_orders, ceiling, effort, self.halt)
        return found and self.taken_as_is(*found), exhaustive

    def cover(self, mirrored: bool, target: int, effort: int) -> tuple[Timing | None, bool]:
        """A schedule that ends by `target`, if branch and bound meets one; and whether it shows that none exists."""
        found, refuted, _ = kernels.cover(self.tables, self.routes[mirrored], mirrored, target, effort, self.halt)
        return found and self.taken_as_is(*found), refuted
