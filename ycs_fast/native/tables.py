"""A problem laid out as the kernels read it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Array, frozen
from ..model.instance import MOST_CRANES
from ..model.precedence import neighbours, predecessors_first
from ..model.problem import NO_STAND, Problem
from ..model.ticks import exact_sum
from . import C, Tables, kernels

NARROW_LIMIT = 1 << 30
PLAYED_LIMIT = 1 << 27  # a dispatcher's scores are sums of a few times
LEAST_SHARE_IN_CHAINS = 0.1  # of the tasks; with fewer, it is quicker to look only at those that have precedence


class _Costs(NamedTuple):
    """Each task costs its slope times its end, and its weight times how far that lies beyond `due`."""

    due: Array
    weight: Array
    slope: Array
    deadline: Array


def tables_of(problem: Problem, *, apart: bool = False, yard: bool = False) -> Tables:
    """Tables that keep the measures `apart` put the price 1 on each. Those of a `yard` let a row limit the cranes."""
    return problem.kept(("tables", apart, yard), lambda: _lay_out(problem, apart, yard))


def origin_of(tables: Tables) -> int:
    """The time that the narrowest table counts as 0."""
    return int(tables.offsets[0])


def records(dtype: Any, **columns: Any) -> Array:
    """Rows of `C.RECORD` numbers. Each column is given by its name in the C headers."""
    rows = np.zeros((len(next(iter(columns.values()))), C.RECORD), dtype)
    for name, values in columns.items():
        rows[:, getattr(C, name)] = values
    return rows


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
        and not (features & C.YARD and problem.cranes > 32)
    )
    narrow_costs = costs._replace(due=np.maximum(costs.due, origin), deadline=np.maximum(costs.deadline, origin))
    offsets = [origin * fits, origin * fits * exact_sum(costs.slope) - unwaited, overdue * fits, 0, overrun * fits]
    lowest, width = int(problem.slot.min()), ticks.width
    first, last = problem.instance.rail or (lowest - width, lowest + 2 * width)
    constant, narrow_constant = _wrapped(
        [problem.constant - unwaited, problem.constant + sum(offsets[1:3]) + problem.overrun_price * overrun]
    )
    terms = kernels.structs(
        "Terms",
        1,
        tasks=n,
        cranes=problem.cranes,
        pairs=len(problem.pairs),
        linked=linked,
        fixed=len(problem.fixed),
        features=features,
        pace=problem.pace,
        reach=reach,
        longest=problem.length.max(),
        spacing=problem.spacing * problem.pace,
        moving=-1 if problem.travel else 0,
        rail_low=max(first - lowest, -width) * problem.pace,
        rail_high=min(last - problem.spacing * (problem.cranes - 1) - lowest, width) * problem.pace,
        no_stand=-reach - 2,
        origin=origin,
        makespan_price=pricing.makespan,
        travel_price=yard if apart else pricing.travel,
        overrun_price=problem.overrun_price,
        least_makespan=problem.least_makespan,
        constant=constant,
        narrow_constant=narrow_constant,
    )
    narrow = _table(problem, terms, narrow_costs, origin, np.int32) if fits else None
    wide = _table(problem, terms, costs, 0, np.int64)
    return Tables(frozen(terms), wide, narrow, _links(problem, terms, listing), _wrapped(offsets))


def _links(problem: Problem, terms: Array, listing: Array) -> Array:
    successor_start, successors = neighbours(problem.tasks, problem.pairs)
    predecessor_start, predecessors = neighbours(problem.tasks, problem.pairs[:, ::-1])
    return kernels.packed(
        "links",
        terms,
        np.int32,
        able_low=problem.able,
        able_high=problem.able >> np.uint64(32),
        listing=listing,
        rank=np.argsort(listing, kind="stable"),
        successor_start=successor_start,
        predecessor_start=predecessor_start,
        successors=successors,
        predecessors=predecessors,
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


def _features(problem: Problem, costs: _Costs, in_chains: bool, apart: bool, yard: bool) -> int:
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
        C.PLAIN: plain,
        C.BARE: bare,
        C.YARD: yard,
        C.HAS_MOVES: problem.has_moves,
        C.HAS_READY: problem.ready.any(),
        C.HAS_RAIL: instance.rail is not None and problem.spacing,
        C.HAS_DELAYS: has_delays,
        C.HAS_WEIGHTS: has_delays and (costs.weight != 1).any(),
        C.HAS_SLOPES: costs.slope.any(),
        C.HAS_PRECEDENCE: distance.size,
        C.TIMED_PRECEDENCE: timed,
        C.ONLY_MAKESPAN: problem.only_makespan and not has_deadlines,
        C.HAS_DEADLINES: has_deadlines,
        C.IN_CHAINS: in_chains and distance.size and not timed,
    }
    return sum(flag for flag, there in present.items() if there)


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


def _table(problem: Problem, terms: Array, costs: _Costs, origin: int, dtype: type[np.signedinteger]) -> Array:
    pace, no_stand = problem.pace, int(terms["no_stand"][0])
    lowest, spacing = int(problem.slot.min()), problem.spacing * pace

    def shifted(times: Array) -> Array:
        return np.maximum(times - origin, no_stand + 1)  # no gap from so long ago counts

    fixed = [
        (~k, start, end, 0) if at is None else (k, start, end, at - lowest * pace - spacing * k)
        for k, start, end, at in problem.fixed
    ]
    crane, start, end, spot = np.array(fixed, np.int64).reshape(-1, 4).T
    position, to_position = (problem.slot - lowest) * pace, (problem.to_slot - lowest) * pace
    release, due = problem.release - origin, costs.due - origin
    return kernels.packed(
        "table",
        terms,
        dtype,
        first_spot=(problem.stand - lowest) * pace - spacing * np.arange(problem.cranes),
        first_free=np.where(problem.stand_until == NO_STAND, no_stand, shifted(problem.stand_until)),
        ready=np.maximum(problem.ready - origin, 0),
        records=records(dtype, LENGTH=problem.length, POSITION=position, RELEASE=release, DUE=due),
        extras=records(dtype, TO_POSITION=to_position, PICK=problem.pick, DROP=problem.drop, ABLE=problem.able),
        length=problem.length,
        weight=costs.weight,
        slope=costs.slope,
        deadline=costs.deadline - origin,
        fixed=records(dtype, FIXED_CRANE=crane, FIXED_START=shifted(start), FIXED_END=shifted(end), FIXED_SPOT=spot),
    )
