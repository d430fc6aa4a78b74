"""A problem laid out as the kernels read it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.arguments import Array, frozen
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.instance import MOST_CRANES
from ..model.measures import FORMS, Measure
from ..model.precedence import neighbours, predecessors_first
from ..model.problem import NO_STAND, Problem
from ..model.ticks import Ticks
from . import CHARGED, C, Tables, kernels

SHORT_LIMIT, NARROW_LIMIT = 1 << 14, 1 << 30
PLAYED_LIMIT = 1 << 27  # a dispatcher's scores are sums of a few times
LEAST_SHARE_IN_CHAINS = 0.1  # of the tasks; with fewer, it is quicker to look only at those that have precedence
SHORT_LANES = Knows("lanes of 16 bits", WITH_REAL_CRANES, CHARGED)


def tables_of(problem: Problem, *, played: bool = False, yard: bool = False) -> Tables:
    """Those on which shifts are `played` leave room for scores. Those of a `yard` let a row limit the cranes."""
    return problem.kept(("tables", played, yard), lambda: _lay_out(problem, played, yard))


def by_name(tallies: Any) -> dict[Measure, Any]:
    """The measures in rows that a kernel has written."""
    return {name: tallies[..., column] for column, name in enumerate(kernels.measures)}


def records(dtype: Any, **columns: Any) -> Array:
    """Rows of `C.RECORD` numbers. Each column is given by its name in the C headers."""
    rows = np.zeros((len(next(iter(columns.values()))), C.RECORD), dtype)
    for name, values in columns.items():
        rows[:, getattr(C, name)] = values
    return rows


def _lay_out(problem: Problem, played: bool, yard: bool) -> Tables:
    n, ticks = problem.tasks, problem.ticks
    widest, reach = ticks.width * problem.pace, problem.longest_gap
    if widest * MOST_CRANES >= 1 << 61:
        raise ValueError(f"travel_time over {ticks.width:,} slots is too large for 64 bits; use a coarser unit")
    listing, linked, in_chains = _listing(n, problem.pairs)
    # A shift keeps count of the ways in any block, and the order decoder only in a yard.
    yard = yard or (not played and any(FORMS[name].amount == "way" for name in problem.prices))
    features = _features(problem, in_chains and linked >= LEAST_SHARE_IN_CHAINS * n, yard)
    # Due times may lie long before the first release, and then matter only if lateness has a price.
    since = {"lateness": problem.due, "overrun": problem.deadline}
    origin = int(problem.release.min())
    earliest = min(origin, *(since.get(FORMS[name].amount, problem.arrival).min() for name in problem.prices))
    fits = (
        ticks.horizon - int(earliest) + 4 * reach < (PLAYED_LIMIT if played else NARROW_LIMIT)
        and max(widest * MOST_CRANES, problem.weight.max()) < NARROW_LIMIT
        and not (features & C.YARD and problem.cranes > 32)
    )
    lowest, width = int(problem.slot.min()), ticks.width
    first, last = problem.instance.rail or (lowest - width, lowest + 2 * width)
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
        longest=_longest(problem),
        kinds=problem.setups.shape[1],
        longest_setup=problem.setups.max(),
        overhead=ticks.overhead,
        factor_shift=_twos_in(ticks.least_factor),
        spacing=problem.spacing * problem.pace,
        moving=-1 if problem.travel else 0,
        rail_low=max(first - lowest, -width) * problem.pace,
        rail_high=min(last - problem.spacing * (problem.cranes - 1) - lowest, width) * problem.pace,
        no_stand=-reach - 2,
        origin=origin,
        wanted=sum(1 << kernels.measures.index(name) for name in problem.prices),
        square_share=problem.pricing.square_share,
        prices=[problem.prices.get(name, 0) for name in kernels.measures],
        past=[problem.past_measures.get(name, 0) for name in kernels.measures],
    )
    narrow = _table(problem, terms, origin, np.int32) if fits else None
    return Tables(frozen(terms), _table(problem, terms, 0, np.int64), narrow, _links(problem, terms, listing))


def _links(problem: Problem, terms: Array, listing: Array) -> Array:
    successor_start, successors = after = neighbours(problem.tasks, problem.pairs)
    predecessor_start, predecessors = neighbours(problem.tasks, problem.pairs[:, ::-1]) if len(successors) else after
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


def _features(problem: Problem, in_chains: bool, yard: bool) -> int:
    instance = problem.instance
    yard = yard or problem.has_moves or bool(problem.fixed) or instance.allowed_cranes is not None
    is_real = problem.ticks.cranes_differ or problem.has_setups
    plain = not (yard or is_real or problem.travel or problem.spacing or problem.ready.any())
    distance = np.abs(problem.to_slot[problem.pairs[:, 0]] - problem.slot[problem.pairs[:, 1]])
    timed = (distance >= max(problem.spacing, 1)).any()
    in_a_row = not (timed or problem.release.any()) and (np.diff(problem.slot) == 1).all()
    present = {
        C.PLAIN: plain,
        C.BARE: plain and in_a_row and list(problem.prices) == ["makespan"],
        C.YARD: yard,
        C.HAS_MOVES: problem.has_moves,
        C.HAS_READY: problem.ready_by_kind.max() > problem.release.min(),
        C.HAS_RAIL: instance.rail is not None and problem.spacing,
        C.HAS_WAITED: (problem.arrival != problem.release).any(),
        C.HAS_WEIGHTS: (problem.weight != 1).any(),
        C.HAS_DEADLINES: (problem.deadline < problem.ticks.horizon).any(),
        C.HAS_PRECEDENCE: distance.size,
        C.TIMED_PRECEDENCE: timed,
        C.IN_CHAINS: in_chains and distance.size and not timed,
        C.HAS_OVERHEAD: problem.ticks.overhead,
        C.HAS_FACTORS: problem.ticks.cranes_differ,
        C.HAS_SETUPS: problem.has_setups,
        C.SHORT: not (problem.fixed or timed) and _suits_short_lanes(problem, plain),
    }
    return sum(flag for flag, there in present.items() if there)


def _suits_short_lanes(problem: Problem, plain: bool) -> bool:
    """Whether a crane's time, counted from the latest start, and its distance with its index fit in 16 bits."""
    widest, is_ranked = problem.ticks.width * problem.pace, problem.cranes <= C.MOST_RANKED
    return (
        widest < SHORT_LIMIT
        and problem.is_known_to(SHORT_LANES)
        and max(problem.ready_by_kind.max(), problem.stand_until.max()) <= problem.release.min()
        and 2 * problem.longest_gap + _longest(problem) < SHORT_LIMIT
        and problem.setups.shape[1] <= C.MOST_SHORT_KINDS
        # Beyond so many cranes, the paper's model gains nothing.
        and (widest << (problem.cranes - 1).bit_length() < 1 << 16 if is_ranked else not plain)
    )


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


def _longest(problem: Problem) -> int:
    return int(problem.length_on(int(problem.ticks.factors.argmax())).max())


def _twos_in(number: int) -> int:
    return (number & -number).bit_length() - 1


def _slowness(ticks: Ticks) -> Array:
    """As kernels/rule/task.h reads it."""
    inverse = pow(ticks.least_factor >> _twos_in(ticks.least_factor), -1, 1 << 64)
    return (ticks.factors - ticks.least_factor).astype(np.uint64) * np.uint64(inverse)


def _table(problem: Problem, terms: Array, origin: int, dtype: type[np.signedinteger]) -> Array:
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
    release, due = problem.release - origin, problem.due - origin
    return kernels.packed(
        "table",
        terms,
        dtype,
        setups=problem.setups,
        ready_by_kind=np.maximum(problem.ready_by_kind - origin, 0),
        slowness=_slowness(problem.ticks) if problem.ticks.cranes_differ else 0,
        kind=problem.kind,
        first_spot=(problem.stand - lowest) * pace - spacing * np.arange(problem.cranes),
        first_free=np.where(problem.stand_until == NO_STAND, no_stand, shifted(problem.stand_until)),
        ready=np.maximum(problem.ready - origin, 0),
        records=records(dtype, LENGTH=problem.length, POSITION=position, RELEASE=release, DUE=due),
        extras=records(dtype, TO_POSITION=to_position, PICK=problem.pick, DROP=problem.drop, ABLE=problem.able),
        length=problem.length,
        weight=problem.weight,
        deadline=problem.deadline - origin,
        waited=problem.release - problem.arrival,
        fixed=records(dtype, FIXED_CRANE=crane, FIXED_START=shifted(start), FIXED_END=shifted(end), FIXED_SPOT=spot),
    )
