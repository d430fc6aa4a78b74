"""A round of the search: cut the best schedule into windows, breed candidates for each, and graft what gains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..backends.native import AVAILABLE, LANES, Sheets, instruction_set
from ..backends.stream import Stream
from ..backends.threads import spread
from ..backends.timetables import NAME_SHIFT, Aim, Round, features_of
from ..model.arguments import Array
from ..model.problem import Timing
from .run import Run

STRIP_CRANES = 3, 5
FEW_TASKS_A_CRANE, WIDE_CRANES = 20, (8, 12)  # in so short a plan, every other round of beams takes wider strips
ANNEALED_TASKS, BEAM_TASKS = (100, 128), (150, 450)  # in a window
MOST_CRANES = 12  # of a block that is annealed as a whole
HEAT, MAKESPAN_HEAT, COLD = (0.7, 1.7), (0.02, 0.8), (0.02, 0.02)  # in typical lengths
FULL_HEAT_FROM, LEAST_HEAT = 0.5, 0.25  # typical lengths of cost a task; and the share of the heat at no cost
IDLE_PRICE = 1.0, 10.0  # of a tick of unused crane time, in typical weights
MOST_WIDENINGS = 3
CAUTION = 0.01, 0.1
THRIFTY_ROUNDS = 16  # one in so many also puts a price on empty travel
LONG_QUEUE = 1.3  # typical lengths of mean wait, from which on it pays to leave a window early
FULL_LANES = 16  # chains come in multiples of this, so that no lane stays empty
TASKS_A_CUT = 400, 5000  # enough to pay for a thread, and few enough to stop soon


class Layout(NamedTuple):
    cranes: int
    lows: Array  # each window's lowest crane
    members: Array  # its tasks by start, and -1 to fill it up


def look_ahead(run: Run, rows: int, width: int, random: Stream) -> None:
    """Each window gets `rows` beam searches, or in some rounds fewer and wider ones."""
    merged = min(rows, 1 << random.within(0, MOST_WIDENINGS))
    rows, width = rows // merged, width * merged
    is_short = run.problem.tasks <= FEW_TASKS_A_CRANE * run.problem.cranes
    cranes = WIDE_CRANES if is_short and random.below(2) else STRIP_CRANES
    layout, aim = _lay_out(run, random.within(*cranes), random.within(*BEAM_TASKS), random), aim_for(run, random)
    if cut := cut_out(run, run.best, layout, aim, width, random):
        chains = _chains(run, len(layout.lows), max(2, len(layout.lows) * rows), IDLE_PRICE, random)
        _graft(run, aim, *cut, chains, bred(run, True, *cut, chains))


def anneal(run: Run, rows: int, passes: int, random: Stream, *, tidying: bool = False) -> None:
    """Each window gets `rows` chains of annealing. One that tidies is nearly cold, and minds empty travel."""
    problem, shape = run.problem, (random.within(*STRIP_CRANES), random.within(*ANNEALED_TASKS))
    if problem.tasks <= ANNEALED_TASKS[1] and problem.cranes <= MOST_CRANES:
        shape = problem.cranes, problem.tasks
    layout, aim = _lay_out(run, *shape, random), aim_for(run, random, tidying=tidying)
    if cut := cut_out(run, run.best, layout, aim, passes, random):
        count = -(-len(layout.lows) * rows // FULL_LANES) * FULL_LANES
        chains = _chains(run, len(layout.lows), count, COLD if tidying else _heat_for(run, aim), random)
        _graft(run, aim, *cut, chains, bred(run, False, *cut, chains))


def _heat_for(run: Run, aim: Aim) -> tuple[float, float]:
    """Where tasks cost little, so does a change, and the same heat would melt more."""
    if run.problem.only_makespan:
        return MAKESPAN_HEAT
    cost = (run.best.value - run.problem.constant) / (run.problem.tasks * aim.weight * aim.typical)
    share = min(1, max(LEAST_HEAT, cost / FULL_HEAT_FROM))
    return share * HEAT[0], share * HEAT[1]


def cross(run: Run, donor: Timing, random: Stream) -> None:
    """Each window's candidate is what another schedule does with its tasks."""
    layout, aim = _lay_out(run, MOST_CRANES, BEAM_TASKS[1], random), aim_for(run, random)
    if cut := cut_out(run, run.best, layout, aim, 0, random):
        members, windows = cut[1].copy_of_members()[:, : cut[0].genes], np.arange(len(layout.lows))
        turn = np.append(np.argsort(donor.order), run.problem.tasks)
        names = np.argsort(turn[members], axis=1, kind="stable")
        cranes = (donor.crane[np.take_along_axis(members, names, 1)] - layout.lows[:, None]).clip(0, layout.cranes - 1)
        tails = (cut[0].genes + np.arange(layout.cranes)) << NAME_SHIFT | np.arange(layout.cranes)
        proposals = np.hstack([names << NAME_SHIFT | cranes, np.tile(tails, (len(windows), 1))]).astype(np.int32)
        _graft(run, aim, *cut, np.column_stack([windows, 0 * windows, 0 * windows]), proposals)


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


def aim_for(run: Run, random: Stream, *, tidying: bool = False) -> Aim:
    problem, best, pricing, prices = run.problem, run.best, run.problem.pricing, None
    by_task = (int(problem.wait_price.sum()) + int(problem.late_price.sum())) / problem.tasks
    weight = by_task + pricing.makespan / problem.cranes + pricing.travel / problem.pace
    if (best.start - problem.release).mean() > LONG_QUEUE * problem.typical_length and not tidying and random.below(4):
        run.timetables.closed_up(best.crane, best.start, best.order, prices := np.empty(problem.tasks))
    caution = random.between(*CAUTION) * (0.1 if problem.has_delays or problem.only_makespan else 1)
    return Aim(
        typical=run.timetables.typical,
        target=int((best.start + problem.length).max()) - (not tidying),
        caution=caution,
        thrift=4 * caution if tidying or not random.below(THRIFTY_ROUNDS) else 0,
        weight=(pricing.makespan if problem.only_makespan else weight) or 1,
        prices=prices,
    )


def cut_out(
    run: Run, timing: Timing, layout: Layout, aim: Aim, effort: int, random: Stream
) -> tuple[Round, Sheets] | None:
    """None after a stop."""
    problem, (cranes, lows, members) = run.problem, layout
    holes = 3 if problem.fixed else int(cranes < problem.cranes and not aim.drafting)
    features = features_of(problem, with_travel=aim.thrift > 0)
    plan = Round(members.shape[1], cranes, holes, features, effort, 2 + 5 * cranes // 2, random.draw())
    sheets = Sheets(plan, len(lows))
    pieces = max(min(run.threads, members.size // TASKS_A_CUT[0]), 1 + members.size // TASKS_A_CUT[1])

    def cut(part: Array) -> None:
        if not run.stop():
            run.timetables.kernels.cut(timing, aim, sheets, part[0], lows[part], members[part])

    spread(cut, np.array_split(np.arange(len(lows)), min(pieces, len(lows))), run.threads)
    return None if run.stop() else (plan, sheets)


def _chains(run: Run, windows: int, count: int, between: tuple[float, float], random: Stream) -> Array:
    """A row for each: its window, whether it is taken only whole, and the bits of its temperature or price."""
    dice = np.random.RandomState(random.below(1 << 32)).randint(0, 1 << 16, (3, count)) / (1 << 16)
    heat = (between[0] + (between[1] - between[0]) * dice[0] * dice[0]) * (dice[1] < run.settings.mutation_rate)
    window = (np.arange(count) + random.below(windows)) % windows
    return np.column_stack([window, dice[2] >= run.settings.crossover_rate, heat.astype(np.float32).view(np.int32)])


def bred(run: Run, by_beam: bool, plan: Round, sheets: Sheets, chains: Array) -> Array:
    """A proposal for each chain. That of a chain which a stop left out is all zeros."""
    proposals, name = np.zeros((len(chains), plan.genes + plan.cranes), np.int32), instruction_set()
    together, halt = 1 if by_beam else LANES[name], run.stop.halt
    size = together * (1 + len(chains) // (together * run.threads * 32))

    def work(first: int) -> None:
        sheets.search(AVAILABLE[name], by_beam, chains, first, min(first + size, len(chains)), halt, proposals)

    spread(work, range(0, len(chains), size), run.threads, watch=run.stop, cancel=halt.set)
    return proposals


def _graft(run: Run, aim: Aim, plan: Round, sheets: Sheets, chains: Array, proposals: Array) -> None:
    with run.stop.kept_in_reserve("graft"):
        run.offer(run.timetables.grafted(run.best, aim, sheets, chains, proposals))
    run.evaluations += max(1, plan.passes * plan.genes) * int(np.count_nonzero(proposals.any(axis=1)))
