"""A round of windows: cut a schedule into them, breed candidates for each, and graft what gains."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.cost import charges
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.measures import FORMS
from ..model.problem import Timing
from ..native import AVAILABLE, LANES, C, Sheets, instruction_set, kernels
from ..native.timetables import Aim, Round, features_of
from ..stream import Stream
from ..threads import spread
from . import tuning
from .run import Run
from .settings import default_rows
from .steering import STEERED, Steering, by_objective, prices_at, steering_for, to_target, typical_price

WINDOWS = Knows("the search in windows", WITH_REAL_CRANES, STEERED)


class Layout(NamedTuple):
    cranes: int
    lows: Array  # each window's lowest crane
    members: Array  # its tasks by start, and -1 to fill it up


class Windows:
    """Windows that have been cut out as sheets. After a stop, its methods do nothing."""

    def __init__(self, run: Run, timing: Timing, layout: Layout, aim: Aim, effort: int, random: Stream) -> None:
        """`effort` is the passes of a chain, or the width of a beam."""
        problem, (cranes, lows, members) = run.problem, layout
        holes = 3 if problem.fixed else int(cranes < problem.cranes and not aim.drafting)
        features = features_of(problem, with_travel=aim.way_price > 0)
        self.run, self.layout, self.aim, self.count = run, layout, aim, len(lows)
        setups, kinds = problem.setups / aim.typical if problem.has_setups else None, problem.setups.shape[1]
        stride = 2 + 5 * cranes // 2
        self.plan = Round(members.shape[1], cranes, holes, features, effort, stride, random.draw(), setups, kinds)
        self.sheets, tables = Sheets(self.plan, len(lows)), run.timetables.tables
        least, most = tuning.TASKS_A_CUT
        pieces = max(min(run.threads, members.size // least), 1 + members.size // most)

        def cut(part: Array) -> None:
            if not run.stop():
                kernels.cut(tables, timing, aim, self.sheets, part[0], lows[part], members[part])

        spread(cut, np.array_split(np.arange(len(lows)), min(pieces, len(lows))), run.threads)

    @classmethod
    def of_best(
        cls, run: Run, cranes: int, genes: int, effort: int, random: Stream, *, tidying: bool = False
    ) -> Windows:
        layout = _lay_out(run, cranes, genes, random)
        return cls(run, run.best, layout, aim_for(run, random, tidying=tidying), effort, random)

    def chains(self, count: int, between: tuple[float, float], random: Stream, rate: float = 1) -> Array:
        """A row for each: its window, whether it is taken only whole, and its temperature or its price.

        That is drawn from `between`; or against the chance `rate`, it is 0.
        """
        dice = np.random.RandomState(random.below(1 << 32)).randint(0, 1 << 16, (3, count)) / (1 << 16)
        drawn = (between[0] + (between[1] - between[0]) * dice[0] * dice[0]) * (dice[1] < rate)
        window, whole = self._by_need(count, random), dice[2] >= self.run.settings.crossover_rate
        return kernels.structs("Chain", count, window=window, whole=whole, dial=drawn)

    def _by_need(self, count: int, random: Stream) -> Array:
        """So many windows, with few of those that cost nothing: a day's delays may all be in one rush."""
        problem, best, need = self.run.problem, self.run.best, np.ones(self.count)
        if not (problem.pricing.makespan or problem.pricing.travel or self.aim.way_price):
            times = problem.times(best.crane, best.start)
            costs = np.any(
                [charges(name, problem.tariff._replace(arrival=problem.release), times) for name in problem.prices],
                axis=0,
            )
            need[~np.append(costs, False)[self.layout.members].any(axis=1)] = tuning.LEAST_NEED
        shares = np.cumsum(need)
        chosen = shares[:-1].searchsorted((np.arange(count) + random.between(0, 1)) * shares[-1] / count)
        return np.roll(chosen, random.below(count))

    def bred(self, chains: Array, *, by_beam: bool) -> Array:
        """A proposal for each chain. That of a chain which a stop left out is all zeros."""
        run, name = self.run, instruction_set()
        proposals = np.zeros((len(chains), self.plan.genes + self.plan.cranes), np.int32)
        together, halt = 1 if by_beam else LANES[name], run.stop.halt
        size = together * (1 + len(chains) // (together * run.threads * 32))

        def work(first: int) -> None:
            self.sheets.search(AVAILABLE[name], by_beam, chains, first, min(first + size, len(chains)), halt, proposals)

        spread(work, () if run.stop() else range(0, len(chains), size), run.threads, watch=run.stop, cancel=halt.set)
        return proposals

    def graft(self, chains: Array, proposals: Array, onto: Timing | None = None) -> None:
        """Onto the best schedule, unless the windows were cut from another."""
        run, made = self.run, int(np.count_nonzero(proposals.any(axis=1)))
        if made:
            with run.stop.kept_in_reserve("graft"):
                run.offer(run.timetables.grafted(onto or run.best, self.aim, self.sheets, chains, proposals))
            run.evaluations += made


def rounds_of(run: Run) -> Iterator[int]:
    """The rows of each. Those of a round all start from one schedule, so a large population takes several."""
    size = run.settings.population_size
    rounds = math.isqrt((size - 1) // default_rows(run.problem.tasks)) + 1
    return ((size + turn) // rounds for turn in range(rounds) if run.goes_on())


def cross(run: Run, donor: Timing, random: Stream) -> None:
    """Each window's candidate is what another schedule does with its tasks."""
    windows = Windows.of_best(run, tuning.MOST_STRIP_CRANES, tuning.BEAM_TASKS[1], 0, random)
    if run.stop():
        return
    (cranes, lows, _), genes, each = windows.layout, windows.plan.genes, np.arange(windows.count)
    members, turn = windows.sheets.copy_of_members()[:, :genes], np.append(np.argsort(donor.order), run.problem.tasks)
    names = np.argsort(turn[members], axis=1, kind="stable")
    chosen = (donor.crane[np.take_along_axis(members, names, 1)] - lows[:, None]).clip(0, cranes - 1)
    tails = (genes + np.arange(cranes)) << C.NAME_SHIFT | np.arange(cranes)
    proposals = np.hstack([names << C.NAME_SHIFT | chosen, np.tile(tails, (windows.count, 1))]).astype(np.int32)
    windows.graft(kernels.structs("Chain", windows.count, window=each, whole=False, dial=0), proposals)


def _lay_out(run: Run, cranes: int, genes: int, random: Stream) -> Layout:
    """Strips of cranes, each cut into stretches of time. The cuts fall anew in each round."""

    def firsts(count: int, size: int) -> Array:
        return np.unique(np.arange(-random.below(size), count, size).clip(0, max(0, count - size)))

    order, cranes = run.best.order, min(cranes, run.problem.cranes)
    lows, members, crane = [], [], run.best.crane[order]
    for low in firsts(run.problem.cranes, cranes).tolist():
        if len(tasks := order[(crane >= low) & (crane < low + cranes)]):
            places = firsts(len(tasks), genes)[:, None] + np.arange(genes)
            members.append(np.append(tasks, -1)[np.minimum(places, len(tasks))])
            lows.append(np.full(len(places), low))
    table = np.concatenate(members)
    return Layout(cranes, np.concatenate(lows), table[:, (table >= 0).any(axis=0)])


def aim_for(run: Run, random: Stream, steering: Steering | None = None, *, tidying: bool = False) -> Aim:
    problem, best, prices = run.problem, run.best, None
    is_queued = (best.start - problem.release).mean() > tuning.LONG_QUEUE * problem.typical_length
    if is_queued and not tidying and random.below(4):
        own = prices_at(problem, best)
        run.timetables.closed_up(best.crane, best.start, best.order, prices := own.copy())
        prices -= own
    start_price = random.between(*tuning.START_PRICE) * (0.1 if problem.has_delays or problem.only_makespan else 1)
    steering = steering or steering_for(problem, best)
    has_delays, has_target = steering.has_delays, problem.only_makespan and not problem.overrun_price
    if has_target:
        steering = to_target(problem, int(problem.times(best.crane, best.start).end.max()) - (not tidying))
    return Aim(
        steering=steering.by_task,
        prices=prices,
        makespan_price=steering.makespan_price,
        travel_price=steering.travel_price / problem.pace,
        weight=problem.pricing.makespan
        if problem.only_makespan
        else typical_price(problem, by_objective(problem), best),
        start_price=start_price,
        way_price=4 * start_price if tidying or not random.below(tuning.WAY_PRICE_ROUNDS) else 0,
        typical=run.timetables.typical,
        has_delays=has_delays,
        breaks_ties=has_target or any(FORMS[name].is_largest and FORMS[name].is_delay for name in problem.felt),
        drafting=False,
    )
