"""Times and weights as whole numbers, which is all that decoders and bounds see."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arguments import Array, Number, shown

MOST_TICKS = 1 << 61  # for any sum of times, or of weighted times
MOST_DECIMAL_TICKS = 1 << 48  # so that a float still tells one tick from the next
MOST_DECIMAL_WEIGHT = 1 << 28
ROUNDED_DIGITS = 7  # of the typical value, where no scale is exact
MOST_DENOMINATOR = 10_000
NOISE = 2 * np.finfo(float).eps  # what makes 0.1 + 0.2 differ from 0.3
# Thirds and ninths keep seconds exact when times count in minutes or hours.
SCALES = sorted(factor * 10**digits for digits in range(18) for factor in (1, 3, 9))


class Quantities(NamedTuple):
    """All that has to be scaled, in the caller's units."""

    duration: Array
    pick: Array  # 0 for a task done in one place
    carried: Array  # slots
    release: Array
    due: Array
    has_due: Array
    deadline: Array
    has_deadline: Array
    weight: Array
    ready: Array
    breaks: Array  # rows of start and end
    travel: Number
    overhead: Number
    factors: Array  # by crane
    setups: Array  # kinds by kinds
    width: int
    others: Array  # further times that must be exact


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times are multiplied by `scale` and weights by `weight_scale`.

    Where that leaves a fraction, what begins is rounded down and what ends is rounded up, so schedules stay feasible.

    Lengths are those on the quickest crane. A duration counts in steps of `factor_scale` ticks, each of which takes
    a crane as many ticks as `factors` says, so that its length is whole on every crane.
    """

    given: Quantities
    scale: int
    rounded_scale: int  # that of checkpoints before version 3, which had no scales for sevenths and the like
    weight_scale: int
    factor_scale: int
    factors: Array  # by crane
    length: Array  # from a task's start to its end, carrying included
    pick: Array  # from its start to the end of its first stop
    drop: Array  # from its start to the start of its last stop
    release: Array
    due: Array  # the horizon, for a task that has none
    deadline: Array  # likewise
    weight: Array
    ready: Array
    breaks: Array
    travel: int
    overhead: int
    setups: Array
    width: int  # in slots: the most that one crane ever has to move at a time
    horizon: int  # no decoded schedule ends later
    slack: int  # the most by which rounding delays a task; 0 if times are exact
    weight_share: float  # the least ratio of a weight to its rounded value

    def journey(self, slots: Any) -> Any:
        """How long a crane takes over so many slots."""
        return self.travel * slots + self.overhead * (slots > 0) if self.overhead else self.travel * slots

    def handling(self, durations: Array, *, down: bool = False) -> Array:
        """What durations in the caller's units take the quickest crane."""
        return scaled(durations, self.scale // self.factor_scale, down=down) * self.least_factor

    def slower_by(self, crane: Any, handling: Any) -> Any:
        """How much longer than the quickest a crane takes, over handling that takes that one so long."""
        if not self.cranes_differ:
            return 0
        return handling // self.least_factor * (self.factors[crane] - self.least_factor)

    def length_on(self, crane: Array) -> Array:
        """Of each task on its crane."""
        if not self.cranes_differ:
            return self.length
        return self.length + self.slower_by(crane, self.length - self.journey(self.given.carried))

    @cached_property
    def least_factor(self) -> int:
        return int(self.factors.min())

    @cached_property
    def cranes_differ(self) -> bool:
        return bool(self.factors.max() > self.least_factor)

    def to_times(self, ticks: Array) -> Array:
        return ticks if self.scale == 1 else ticks / self.scale

    def from_times(self, times: Array) -> Array | None:
        """Times as ticks, or None unless they and the instance are exact."""
        if self.slack or int(np.abs(times).max()) * self.scale >= MOST_TICKS or not is_whole(times, self.scale):
            return None
        return scaled(times, self.scale)


def exact_sum(values: Array) -> int:
    """The sum of int64 values, however large it is."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def is_whole(values: Array, scale: int) -> bool:
    if values.dtype.kind != "f":
        return True
    product = values * scale
    return bool((np.abs(product - np.rint(product)) <= NOISE * np.abs(product)).all())


def scaled(values: Array, scale: int, *, down: bool = False) -> Array:
    if values.dtype.kind != "f":
        return values * scale
    if not np.count_nonzero(values):  # as most of a dispatcher's are, which asks some twenty times an answer
        return np.zeros(values.shape, np.int64)
    product = values * scale
    nearest = np.rint(product)
    rounded = np.floor(product) if down else np.ceil(product)
    return np.where(np.abs(product - nearest) <= NOISE * np.abs(product), nearest, rounded).astype(np.int64)


def _choose_scale(parts: list[Array], typical: float, most: float) -> tuple[int, bool]:
    """The least scale that is exact, or else a power of ten that is fine enough; and which of the two."""
    fractions = np.concatenate([np.zeros(0), *(part.ravel() for part in parts if part.dtype.kind == "f")])
    affordable = [1, *(scale for scale in SCALES[1:] if scale <= most)]
    for scale in affordable:
        if is_whole(fractions[:32], scale) and is_whole(fractions, scale):
            return scale, True
    powers = [scale for scale in affordable if scale % 3]
    return next((scale for scale in powers if scale * typical >= 10**ROUNDED_DIGITS), powers[-1]), False


def grain_of(parts: list[Array]) -> int:
    """Into how many steps a unit is cut by the finest of some times."""
    return _choose_scale(parts, float(parts[0].mean()) or 1.0, MOST_DECIMAL_WEIGHT)[0]


def _common_denominator(parts: list[Array], most: float) -> int | None:
    """The least scale that is exact for fractions such as sevenths, if one is affordable."""
    fractions, scale = np.concatenate([np.zeros(0), *(part.ravel() for part in parts if part.dtype.kind == "f")]), 1
    while len(
        left := fractions[np.abs(fractions * scale - np.rint(fractions * scale)) > NOISE * np.abs(fractions * scale)]
    ):
        finer = math.lcm(scale, Fraction(left[0].item()).limit_denominator(MOST_DENOMINATOR).denominator)
        if finer == scale or finer > most:
            return None
        scale = finer
    return scale


def whole_weights(weights: Array, most: float = MOST_DECIMAL_WEIGHT) -> tuple[Array, int, float]:
    """Weights as whole numbers, their scale, and the least ratio of a weight to its rounded value."""
    total = float(weights.sum(dtype=float)) or 1.0
    scale, exact = _choose_scale([weights], total / len(weights), most / total)
    whole = scaled(weights, scale)
    return whole, scale, 1.0 if exact else float((weights * scale / np.maximum(whole, 1))[whole > 0].min())


def _factor_scale(factors: Array, most: float) -> int:
    """The least at which all are whole; or else a power of ten that is as fine as there is room for."""
    if factors.dtype.kind != "f":
        return 1
    common = _common_denominator([factors], min(most, 10**ROUNDED_DIGITS))
    return common or _choose_scale([factors], float(factors.min()), most)[0]


def _rough_horizon(given: Quantities, moments: list[Array]) -> tuple[float, float]:
    """In the caller's units: no decoded schedule ends later; and how long before time 0 a task may be due."""
    tasks, cranes, width = len(given.duration), len(given.ready), given.width
    if width >= 1 << 48:
        raise ValueError(f"slots and spacing span {width:,} slots, which is too large for 64 bits")
    work = float(given.duration.sum(dtype=float)) * max(float(given.factors.max()), 1)
    gap = width * given.travel + given.overhead + float(given.setups.max(initial=0))
    latest = max(float(part.max(initial=0)) for part in moments)
    horizon = latest + work + (tasks + int(np.count_nonzero(given.carried)) + 4) * gap
    overdue = -float(min(given.due.min(initial=0), given.deadline.min(initial=0)))
    if (horizon + overdue) * cranes >= MOST_TICKS:
        raise ValueError(
            f"times are too large for 64 bits: durations, release, crane_ready and travel_time add up to "
            f"{horizon + overdue:.3g}, and the limit with {cranes} cranes is {MOST_TICKS / cranes:.3g}; "
            "use a coarser unit"
        )
    return horizon, overdue


def ticks_for(given: Quantities, at_scale: int | None = None, factor_scale: int = 1) -> Ticks:
    """At the least scale that is exact, unless one is given; that is then a multiple of `factor_scale`."""
    tasks, cranes, width = len(given.duration), len(given.ready), given.width
    moments, travel = [given.release, given.ready, given.breaks, given.others], np.array([given.travel, given.overhead])
    rough_horizon, overdue = _rough_horizon(given, moments)
    weight, weight_scale, share = whole_weights(given.weight)
    has_due = given.has_due & (given.due <= 2 * rough_horizon + 1)
    has_deadline = given.has_deadline & (given.deadline <= 2 * rough_horizon + 1)
    due, deadline = np.where(has_due, given.due, 0), np.where(has_deadline, given.deadline, 0)
    most = min(MOST_DECIMAL_TICKS, MOST_TICKS / 2 / max(exact_sum(weight), 1)) / (rough_horizon + overdue or 1)
    typical = (float(given.duration.sum(dtype=float)) or rough_horizon) / tasks
    times = [given.duration, *moments, due, deadline, travel, given.pick, given.setups]
    if not at_scale:
        factor_scale = _factor_scale(given.factors, most if all(is_whole(part, 1) for part in times) else most**0.5)
    most /= factor_scale
    steps, exact = (at_scale // factor_scale, False) if at_scale else _choose_scale(times, typical, most)
    # A task that just fits before a break or a deadline would miss it by any rounding at all.
    rounded_scale = steps * factor_scale
    must_fit = not (exact or at_scale) and (len(given.breaks) or has_deadline.any())
    if must_fit and (common := _common_denominator(times, most)):
        steps, exact = common, True
    scale, factors, is_move = steps * factor_scale, scaled(given.factors, factor_scale), given.carried > 0
    (pace, overhead), (least_pace, least_overhead) = (
        scaled(travel, scale, down=down).tolist() for down in (False, True)
    )
    duration, pick, setups = scaled(given.duration, steps), scaled(given.pick, steps), scaled(given.setups, scale)
    quickest, slowest, rounds_factors = (
        int(factors.min()),
        int(factors.max()),
        not is_whole(given.factors, factor_scale),
    )
    carry = pace * given.carried + overhead * is_move
    length, gap = duration * quickest + carry, max(width * pace + overhead, int(setups.max(initial=0)))
    # A drop must not seem to begin later than it does, on whichever crane.
    rounding = (pick - scaled(given.pick, steps, down=True)) * slowest + pick * rounds_factors
    horizon = max(int(scaled(part, scale).max(initial=0)) for part in moments)
    horizon += exact_sum(duration * slowest + carry) + tasks * gap
    if (horizon + 4 * gap) * cranes >= 2 * MOST_TICKS:
        raise ValueError(f"travel_time {shown(given.travel)} over {width:,} slots is too large for 64 bits")
    error = (
        slowest + rounds_factors * int(duration.max()) + width * (pace != least_pace) + bool(overhead or setups.size)
    )
    return Ticks(
        given=given,
        scale=scale,
        rounded_scale=rounded_scale,
        weight_scale=weight_scale,
        factor_scale=factor_scale,
        factors=factors,
        length=length,
        pick=np.where(is_move, pick * quickest, length),
        drop=np.where(is_move, pick * quickest - rounding + least_pace * given.carried + least_overhead, 0),
        release=scaled(given.release, scale),
        due=np.where(has_due, np.minimum(scaled(due, scale, down=True), horizon), horizon),
        deadline=np.where(has_deadline, np.minimum(scaled(deadline, scale, down=True), horizon), horizon),
        weight=weight,
        ready=scaled(given.ready, scale),
        breaks=np.column_stack([scaled(given.breaks[:, 0], scale, down=True), scaled(given.breaks[:, 1], scale)]),
        travel=pace,
        overhead=overhead,
        setups=setups,
        width=width,
        horizon=horizon,
        slack=0 if exact and not rounds_factors else 2 + (tasks + 2 * int(is_move.sum())) * error,
        weight_share=share,
    )
