"""A problem laid out as the kernels read it. kernels/rule/model.h is the other side."""

from __future__ import annotations

from enum import IntFlag, auto
from typing import NamedTuple

import numpy as np

from ..model.arguments import Array, frozen
from ..model.instance import MOST_CRANES
from ..model.precedence import neighbours, predecessors_first
from ..model.problem import NO_STAND, Problem
from ..model.ticks import exact_sum
from . import Kernels

NARROW_LIMIT = 1 << 30
PLAYED_LIMIT = 1 << 27  # a dispatcher's scores are sums of a few times
LEAST_SHARE_IN_CHAINS = 0.1  # of the tasks; with fewer, it is quicker to look only at those that have precedence


class Features(IntFlag):
    PLAIN = auto()
    BARE = auto()
    YARD = auto()
    HAS_MOVES = auto()
    HAS_READY = auto()
    HAS_RAIL = auto()
    HAS_DELAYS = auto()
    HAS_WEIGHTS = auto()
    HAS_SLOPES = auto()
    HAS_PRECEDENCE = auto()
    TIMED_PRECEDENCE = auto()
    IN_CHAINS = auto()
    ONLY_MAKESPAN = auto()
    HAS_DEADLINES = auto()


class Tables(NamedTuple):
    tasks: int
    cranes: int
    features: Features
    terms: Array
    wide: Array
    narrow: Array | None  # only where 32 bits are proven to be enough
    links: Array
    offsets: Array  # what turns the tallies of the narrowest table into measures, if it keeps them apart

    @property
    def origin(self) -> int:
        """The time that the narrowest table counts as 0."""
        return int(self.offsets[0])

    @property
    def narrowest(self) -> Array:
        return self.wide if self.narrow is None else self.narrow


class _Costs(NamedTuple):
    """Each task costs its slope times its end, and its weight times how far that lies beyond `due`."""

    due: Array
    weight: Array
    slope: Array
    deadline: Array


def tables_of(problem: Problem, *, apart: bool = False, yard: bool = False) -> Tables:
    """Tables that keep the measures `apart` put the price 1 on each. Those of a `yard` let a row limit the cranes."""
    return problem.kept(("tables", apart, yard), lambda: _lay_out(problem, apart, yard))


def kernels_of(problem: Problem, *, apart: bool = False, yard: bool = False) -> Kernels:
    return problem.kept(("kernels", apart, yard), lambda: Kernels(tables_of(problem, apart=apart, yard=yard)))


def _lay_out(problem: Problem, apart: bool, yard: bool) -> Tables:
    n, ticks, pricing, costs = problem.tasks, problem.ticks, problem.pricing, _costs(problem, apart)
    widest, reach = ticks.width * problem.pace, ticks.width * problem.travel
    if widest * MOST_CRANES >= 1 << 61:
        raise ValueError(f"travel_time over {ticks.width:,} slots is too large for 64 bits; use a coarser unit")
    listing, linked, in_chains = _listing(n, problem.pairs)
    features = _features(problem, costs, in_chains and linked >= LEAST_SHARE_IN_CHAINS * n, apart, yard)

    origin = int(problem.release.min())
    unwaited = _weighted_sum(costs.slope, problem.release + problem.length)
    overdue = _weighted_sum(costs.weight, np.maximum(origin - costs.due, 0))
    overrun = exact_sum(np.maximum(origin - problem.deadline, 0))
    fits = (
        ticks.horizon - origin + 4 * reach < (PLAYED_LIMIT if apart else NARROW_LIMIT)
        and max(widest * MOST_CRANES, costs.weight.max(), costs.slope.max()) < NARROW_LIMIT
        and not (features & Features.YARD and problem.cranes > 32)
    )
    narrow_costs = costs._replace(due=np.maximum(costs.due, origin), deadline=np.maximum(costs.deadline, origin))
    sizes = [n, problem.cranes, len(problem.pairs), linked, len(problem.fixed), features, problem.pace, reach]
    terms = [
        *sizes,
        int(problem.length.max()),
        pricing.makespan,
        yard if apart else pricing.travel,
        problem.overrun_price,
        problem.least_makespan,
    ]
    offsets = [origin * fits, origin * fits * exact_sum(costs.slope) - unwaited, overdue * fits, 0, overrun * fits]
    terms += [
        problem.constant - unwaited,
        origin,
        problem.constant + sum(offsets[1:3]) + problem.overrun_price * overrun,
    ]

    rank = np.empty_like(listing)
    rank[listing] = np.arange(n)
    successor_start, successors = neighbours(n, problem.pairs)
    predecessor_start, predecessors = neighbours(n, problem.pairs[:, ::-1])
    able = problem.able.view(np.int64)
    links = [able, able >> 32, listing, rank, successor_start, predecessor_start, successors, predecessors]
    return Tables(
        tasks=n,
        cranes=problem.cranes,
        features=features,
        terms=_wrapped(terms),
        wide=_table(problem, costs, 0, np.int64),
        narrow=_table(problem, narrow_costs, origin, np.int32) if fits else None,
        links=frozen(np.concatenate(links, dtype=np.int32, casting="unsafe")),
        offsets=_wrapped(offsets),
    )


def _wrapped(numbers: list[int]) -> Array:
    return frozen(np.array([number % (1 << 64) for number in numbers], np.uint64).view(np.int64))


def _weighted_sum(weights: Array, values: Array) -> int:
    """Right in its lowest 64 bits, which is all that the kernels keep."""
    return int((weights * values).sum())


def _costs(problem: Problem, apart: bool) -> _Costs:
    if apart:
        return _Costs(problem.due, problem.weight, problem.weight, problem.deadline)
    if problem.late_price.any():
        return _Costs(problem.due, problem.late_price, problem.wait_price, problem.deadline)
    return _Costs(problem.release + problem.length, problem.wait_price, problem.late_price, problem.deadline)


def _features(problem: Problem, costs: _Costs, in_chains: bool, apart: bool, yard: bool) -> Features:
    instance = problem.instance
    travels = bool(problem.pricing.travel) and not apart
    yard = yard or problem.has_moves or bool(problem.fixed) or travels or instance.allowed_cranes is not None
    has_delays = apart or problem.has_delays
    has_deadlines = bool(apart or problem.overrun_price) and (problem.deadline < problem.ticks.horizon).any()
    plain = not (yard or problem.travel or problem.spacing or problem.ready.any())
    distance = np.abs(problem.to_slot[problem.pairs[:, 0]] - problem.slot[problem.pairs[:, 1]])
    timed = (distance >= max(problem.spacing, 1)).any()
    bare = (
        plain
        and not (timed or has_delays or has_deadlines or problem.release.any())
        and (np.diff(problem.slot) == 1).all()
    )
    present = {
        Features.PLAIN: plain,
        Features.BARE: bare,
        Features.YARD: yard,
        Features.HAS_MOVES: problem.has_moves,
        Features.HAS_READY: problem.ready.any(),
        Features.HAS_RAIL: instance.rail is not None and problem.spacing,
        Features.HAS_DELAYS: has_delays,
        Features.HAS_WEIGHTS: has_delays and (costs.weight != 1).any(),
        Features.HAS_SLOPES: costs.slope.any(),
        Features.HAS_PRECEDENCE: distance.size,
        Features.TIMED_PRECEDENCE: timed,
        Features.ONLY_MAKESPAN: problem.only_makespan and not has_deadlines,
        Features.HAS_DEADLINES: has_deadlines,
        Features.IN_CHAINS: in_chains and distance.size and not timed,
    }
    return Features(sum(flag for flag, there in present.items() if there))


def _listing(tasks: int, pairs: Array) -> tuple[Array, int, bool]:
    """The tasks that have precedence, chain by chain, and then the others; how many; and whether chains are all."""
    if not len(pairs):
        return np.arange(tasks), 0, False
    order, place, is_linked = predecessors_first(np.arange(tasks), pairs), np.arange(tasks), np.zeros(tasks, bool)
    place[order] = np.arange(tasks)
    is_linked[pairs] = True
    latest = np.full(tasks, -1)
    np.maximum.at(latest, pairs[:, 1], place[pairs[:, 0]])
    head = np.where(latest < 0, np.arange(tasks), order[latest])
    forks = np.bincount(head[latest >= 0]).max() > 1
    while (head[head] != head).any():
        head = head[head]
    in_chains = not forks and bool((head[pairs[:, 0]] == head[pairs[:, 1]]).all())
    return order[np.argsort((head + tasks * ~is_linked)[order], kind="stable")], int(is_linked.sum()), in_chains


def _table(problem: Problem, costs: _Costs, origin: int, dtype: type[np.signedinteger]) -> Array:
    n, cranes, pace, width = problem.tasks, problem.cranes, problem.pace, problem.ticks.width
    lowest, spacing = int(problem.slot.min()), problem.spacing * pace
    long_ago = -width * problem.travel - 1  # no gap from then on counts

    def shifted(times: Array) -> Array:
        return np.maximum(times - origin, long_ago)

    first, last = problem.instance.rail or (lowest - width, lowest + 2 * width)
    rail = max(first - lowest, -width), min(last - problem.spacing * (cranes - 1) - lowest, width)
    head = [spacing, -1 if problem.travel else 0, rail[0] * pace, rail[1] * pace, long_ago - 1, 0, 0, 0]
    by_crane = np.zeros((3, MOST_CRANES), dtype=np.int64)
    by_crane[:, :cranes] = (
        (problem.stand - lowest) * pace - spacing * np.arange(cranes),
        np.where(problem.stand_until == NO_STAND, long_ago - 1, shifted(problem.stand_until)),
        np.maximum(problem.ready - origin, 0),
    )
    records = problem.length, (problem.slot - lowest) * pace, problem.release - origin, costs.due - origin
    extras = (problem.to_slot - lowest) * pace, problem.pick, problem.drop, problem.able.view(np.int64)
    fixed = [
        (
            ~crane if at is None else crane,
            *shifted(np.array([start, end])),
            0 if at is None else at - lowest * pace - spacing * crane,
        )
        for crane, start, end, at in problem.fixed
    ]
    table = np.empty(len(head) + by_crane.size + 12 * n + 4 * len(fixed), dtype)
    parts = np.split(table, np.cumsum([len(head), by_crane.size, 4 * n, 4 * n, n, n, n, n]))
    for part, columns in zip(parts[2:4], (records, extras), strict=True):
        for k, column in enumerate(columns):
            part[k::4] = column
    rest = head, by_crane.ravel(), problem.length, costs.weight, costs.slope, costs.deadline - origin, np.ravel(fixed)
    for part, values in zip(parts[:2] + parts[4:], rest, strict=True):
        part[:] = values
    table.flags.writeable = False
    return table
