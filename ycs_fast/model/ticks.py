"""Times and weights as whole numbers, which is all that decoders and bounds see."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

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
    width: int
    others: Array  # further times that must be exact


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times are multiplied by `scale` and weights by `weight_scale`.

    Where that leaves a fraction, what begins is rounded down and what ends is rounded up, so schedules stay feasible.
    """

    given: Quantities
    scale: int
    rounded_scale: int  # that of checkpoints before version 3, which had no scales for sevenths and the like
    weight_scale: int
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
    width: int  # in slots: the most that one crane ever has to move at a time
    horizon: int  # no decoded schedule ends later
    slack: int  # the most by which rounding delays a task; 0 if times are exact
    weight_share: float  # the least ratio of a weight to its rounded value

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


def ticks_for(given: Quantities, at_scale: int | None = None) -> Ticks:
    """At the least scale that is exact, unless one is given."""
    tasks, cranes, width, travel = len(given.duration), len(given.ready), given.width, np.array([given.travel])
    if width >= 1 << 48:
        raise ValueError(f"slots and spacing span {width:,} slots, which is too large for 64 bits")
    moments = [given.release, given.ready, given.breaks, given.others]
    work, moves = float(given.duration.sum(dtype=float)), int(np.count_nonzero(given.carried))
    latest = max(float(part.max(initial=0)) for part in moments)
    rough_horizon = latest + work + (tasks + moves + 4) * width * given.travel
    overdue = -float(min(given.due.min(initial=0), given.deadline.min(initial=0)))
    if (rough_horizon + overdue) * cranes >= MOST_TICKS:
        raise ValueError(
            f"times are too large for 64 bits: durations, release, crane_ready and travel_time add up to "
            f"{rough_horizon + overdue:.3g}, and the limit with {cranes} cranes is {MOST_TICKS / cranes:.3g}; "
            "use a coarser unit"
        )

    weight, weight_scale, share = whole_weights(given.weight)
    has_due = given.has_due & (given.due <= 2 * rough_horizon + 1)
    has_deadline = given.has_deadline & (given.deadline <= 2 * rough_horizon + 1)
    due, deadline = np.where(has_due, given.due, 0), np.where(has_deadline, given.deadline, 0)
    most = min(MOST_DECIMAL_TICKS, MOST_TICKS / 2 / max(exact_sum(weight), 1)) / (rough_horizon + overdue or 1)
    typical = (work or rough_horizon) / tasks
    times = [given.duration, *moments, due, deadline, travel, given.pick]
    scale, exact = (at_scale, False) if at_scale else _choose_scale(times, typical, most)
    # A task that just fits before a break or a deadline would miss it by any rounding at all.
    rounded_scale = scale
    must_fit = not (exact or at_scale) and (len(given.breaks) or has_deadline.any())
    if must_fit and (common := _common_denominator(times, most)):
        scale, exact = common, True
    pace, least_pace = int(scaled(travel, scale)[0]), int(scaled(travel, scale, down=True)[0])
    length, is_move = scaled(given.duration, scale) + pace * given.carried, given.carried > 0
    horizon = max(int(scaled(part, scale).max(initial=0)) for part in moments)
    horizon += exact_sum(length) + tasks * width * pace
    if (horizon + 4 * width * pace) * cranes >= 2 * MOST_TICKS:
        raise ValueError(f"travel_time {shown(given.travel)} over {width:,} slots is too large for 64 bits")
    return Ticks(
        given=given,
        scale=scale,
        rounded_scale=rounded_scale,
        weight_scale=weight_scale,
        length=length,
        pick=np.where(is_move, scaled(given.pick, scale), length),
        drop=np.where(is_move, scaled(given.pick, scale, down=True) + least_pace * given.carried, 0),
        release=scaled(given.release, scale),
        due=np.where(has_due, np.minimum(scaled(due, scale, down=True), horizon), horizon),
        deadline=np.where(has_deadline, np.minimum(scaled(deadline, scale, down=True), horizon), horizon),
        weight=weight,
        ready=scaled(given.ready, scale),
        breaks=np.column_stack([scaled(given.breaks[:, 0], scale, down=True), scaled(given.breaks[:, 1], scale)]),
        travel=pace,
        width=width,
        horizon=horizon,
        slack=0 if exact else 2 + (tasks + 2 * moves) * (1 if pace == least_pace else 1 + width),
        weight_share=share,
    )
