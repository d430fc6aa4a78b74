"""An instance's times and weights as whole numbers, which is all that decoders and bounds see."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .arguments import Array, Number, shown

if TYPE_CHECKING:
    from .instance import Instance

OBJECTIVES = ("makespan", "waiting", "tardiness")

MOST_TICKS = 1 << 61  # for any sum of times, or of weighted times
MOST_DECIMAL_TICKS = 1 << 48  # so that a float still tells one tick from the next
MOST_DECIMAL_WEIGHT = 1 << 28
ROUNDED_DIGITS = 7  # of the typical value, where no scale is exact
NOISE = 2 * np.finfo(float).eps  # what makes 0.1 + 0.2 differ from 0.3
# Thirds and ninths keep seconds exact when times count in minutes or hours.
SCALES = sorted(factor * 10**digits for digits in range(18) for factor in (1, 3, 9))


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times are multiplied by `scale` and weights by `weight_scale`.

    Where that leaves a fraction, due times are rounded down and all else up, so schedules stay feasible.
    """

    scale: int
    weight_scale: int
    duration: Array
    release: Array
    due: Array  # the horizon, for a task that has none
    weight: Array
    ready: Array
    travel: int
    width: int  # in slots: the most that one crane ever has to move at a time
    horizon: int  # no decoded schedule ends later
    slack: int  # the most by which rounding delays a task; 0 if times are exact
    weight_share: float  # the least ratio of a weight to its rounded value

    def value_scale(self, objective: str) -> int:
        return self.scale if objective == "makespan" else self.scale * self.weight_scale

    def exact_for(self, objective: str) -> bool:
        return not self.slack and (objective == "makespan" or self.weight_share == 1)

    def to_times(self, ticks: Array) -> Array:
        return ticks if self.scale == 1 else ticks / self.scale

    def to_value(self, ticks: int, objective: str) -> Number:
        scale = self.value_scale(objective)
        return ticks if scale == 1 else ticks / scale

    def to_bound(self, ticks: int, objective: str) -> Number:
        """A bound for the rounded instance, lowered until it holds for the true one."""
        if self.exact_for(objective):
            return self.to_value(ticks, objective)
        if objective == "makespan":
            return max(0, ticks - self.slack) / self.scale
        return self.weight_share * max(0, ticks - self.slack * exact_sum(self.weight)) / self.value_scale(objective)

    def on_time_end(self, objective: str) -> Array:
        """The end from which each task costs its weight a tick."""
        return self.due if objective == "tardiness" else self.release + self.duration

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
    fractions = np.concatenate([np.zeros(0), *(part for part in parts if part.dtype.kind == "f")])
    affordable = [1, *(scale for scale in SCALES[1:] if scale <= most)]
    for scale in affordable:
        if is_whole(fractions[:32], scale) and is_whole(fractions, scale):
            return scale, True
    powers = [scale for scale in affordable if scale % 3]
    return next((scale for scale in powers if scale * typical >= 10**ROUNDED_DIGITS), powers[-1]), False


def _width(instance: Instance) -> int:
    places = instance.slots if instance.crane_start is None else np.append(instance.slots, instance.crane_start)
    width = int(places.max()) - int(places.min()) + instance.spacing * instance.cranes
    if width >= 1 << 48:
        raise ValueError(f"slots and spacing span {width:,} slots, which is too large for 64 bits")
    return width


def ticks_for(instance: Instance, due: Array, has_due: Array) -> Ticks:
    tasks, width, travel = instance.tasks, _width(instance), np.array([instance.travel_time])
    earliest = np.append(instance.release, instance.crane_ready)
    work = float(instance.durations.sum(dtype=float))
    rough_horizon = float(earliest.max()) + work + (tasks + 4) * width * instance.travel_time
    if rough_horizon * instance.cranes >= MOST_TICKS:
        raise ValueError(
            f"times are too large for 64 bits: durations, release, crane_ready and travel_time add up to "
            f"{rough_horizon:.3g}, and the limit with {instance.cranes} cranes is {MOST_TICKS / instance.cranes:.3g}; "
            "use a coarser unit"
        )

    total_weight = float(instance.weights.sum(dtype=float)) or 1.0
    weight_scale, exact = _choose_scale([instance.weights], total_weight / tasks, MOST_DECIMAL_WEIGHT / total_weight)
    weight = scaled(instance.weights, weight_scale)
    share = 1.0 if exact else float((instance.weights * weight_scale / np.maximum(weight, 1))[weight > 0].min())

    has_due = has_due & (due <= 2 * rough_horizon + 1)
    due = np.where(has_due, due, 0)
    most = min(MOST_DECIMAL_TICKS, MOST_TICKS / 2 / max(exact_sum(weight), 1)) / (rough_horizon or 1)
    typical = (work or rough_horizon) / tasks
    scale, exact = _choose_scale([instance.durations, earliest, due, travel], typical, most)
    duration, travel_ticks = scaled(instance.durations, scale), int(scaled(travel, scale)[0])
    horizon = int(scaled(earliest, scale).max()) + exact_sum(duration) + tasks * width * travel_ticks
    slack = 0 if exact else 2 + tasks * (1 if is_whole(travel, scale) else 1 + width)
    if (horizon + 4 * width * travel_ticks) * instance.cranes >= 2 * MOST_TICKS:
        raise ValueError(f"travel_time {shown(instance.travel_time)} over {width:,} slots is too large for 64 bits")
    return Ticks(
        scale=scale,
        weight_scale=weight_scale,
        duration=duration,
        release=scaled(instance.release, scale),
        due=np.where(has_due, np.minimum(scaled(due, scale, down=True), horizon), horizon),
        weight=weight,
        ready=scaled(instance.crane_ready, scale),
        travel=travel_ticks,
        width=width,
        horizon=horizon,
        slack=slack,
        weight_share=share,
    )
