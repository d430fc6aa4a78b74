"""How days really go, beside what was announced."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments import LARGEST_NUMBER, Array, Number, frozen, number, shown, whole_number
from .calendar import time_in
from .instance import Instance, ticks_of
from .resources import check_memory
from .ticks import grain_of

PATIENCE = 6  # in mean durations
MOST_SIGMAS = 8  # no draw lies further from its mean, so that a bound on a day's times is known beforehand
BYTES_A_TASK = 48  # of a day, while it is sampled and played
SAMPLED_TOGETHER = 1 << 16


@dataclass(frozen=True)
class Uncertainty:
    """How far a block's times are off, in its own unit."""

    arrival_error: Number = 0
    duration_spread: Number = 0
    no_shows: Number = 0

    @classmethod
    def checked(cls, instance: Instance, arrival_error: Any, duration_spread: Any, no_shows: Any = 0) -> Uncertainty:
        ticks_of(instance)
        error = number("arrival_error", time_in("arrival_error", arrival_error, instance.clock))
        if (share := number("no_shows", no_shows)) > 1:
            raise ValueError(f"no_shows is a share from 0 to 1, such as 0.03, not {shown(no_shows)}")
        return cls(error, number("duration_spread", duration_spread), share)

    @property
    def sigma(self) -> float:
        """Of the logarithm of a duration."""
        return math.sqrt(math.log1p(self.duration_spread**2))

    def absences(self, instance: Instance, draws: Array) -> Array:
        """From uniform draws. What is there from the start cannot stay away."""
        return (draws < self.no_shows) & (instance.release > 0)

    def times(self, instance: Instance, errors: Array, spreads: Array) -> tuple[Array, Array]:
        """Arrivals and durations from normal draws, as fine as the block's own."""
        errors, spreads = (draws.clip(-MOST_SIGMAS, MOST_SIGMAS) for draws in (errors, spreads))
        release = np.maximum(instance.release + errors * (self.arrival_error * (instance.release > 0)), 0)
        durations = instance.durations * np.exp(self.sigma * spreads - self.sigma**2 / 2)
        if max(release.max(), durations.max()) >= LARGEST_NUMBER / 2:
            raise ValueError("arrival_error or duration_spread makes times that are too large for 64 bits")
        grain = grain_of([instance.durations, instance.release, np.array([instance.travel_time])])

        def fitted(times: Array, announced: Array, spread: Number) -> Array:
            if not spread:
                return np.broadcast_to(announced, times.shape)
            return np.rint(times).astype(np.int64) if grain == 1 else np.rint(times * grain) / grain

        return fitted(release, instance.release, self.arrival_error), fitted(durations, instance.durations, self.sigma)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Days:
    """What really happens on each of several days: when the trucks come, and how long the lifts take.

    `Days.sample` draws such days. Call `Days` itself with arrays from your own records. It keeps each argument as a
    read-only attribute, and ``len(days)`` is the number of days.

    Parameters
    ----------
    release, durations
        Arrays of days by tasks, in the block's unit of time: when each truck came, and how long its handling took.
    absent
        An array of the same shape, which is true where a truck did not come. The times of such a truck are ignored.
    patience
        How long the cranes go on expecting such a truck, in the block's unit. Default: six mean durations.

    Raises
    ------
    TypeError, ValueError
        If the arrays differ in shape, or a time is negative or not a number.
    """

    release: Array
    durations: Array
    absent: Array
    patience: Number | None

    def __init__(
        self,
        release: ArrayLike,
        durations: ArrayLike,
        absent: ArrayLike | None = None,
        *,
        patience: float | None = None,
    ) -> None:
        arrivals, lengths = _table("release", release), _table("durations", durations)
        missing = np.zeros(arrivals.shape, bool) if absent is None else _table("absent", absent)
        for name, table in (("durations", lengths), ("absent", missing)):
            if table.shape != arrivals.shape:
                raise ValueError(f"{name} has the shape {table.shape}, but release has {arrivals.shape}")
        if missing.dtype != bool and not np.isin(missing, (0, 1)).all():
            raise ValueError("absent must hold True or False for each day and task")
        vars(self).update(
            absent=(missing := frozen(missing.astype(bool))),
            release=_times("release", arrivals, missing),
            durations=_times("durations", lengths, missing),
            patience=None if patience is None else number("patience", patience),
        )

    @classmethod
    def sample(
        cls,
        instance: Instance,
        days: int,
        *,
        arrival_error: Any = 0,
        duration_spread: float = 0,
        no_shows: float = 0,
        seed: int = 0,
        patience: Any = None,
    ) -> Days:
        """Draw days on which the times differ at random from those that a block announces.

        Parameters
        ----------
        instance
            The block as it was announced.
        days
            How many days to draw.
        arrival_error
            The standard deviation of a truck's arrival, in the block's unit; or with a clock, a `timedelta`. The error
            is normal, and applies to the tasks whose `release` is above 0.
        duration_spread
            The standard deviation of a duration over its mean, such as 0.25. Durations are lognormal.
        no_shows
            The chance, from 0 to 1, that the truck of such a task does not come.
        seed
            The same seed gives the same days in every release, and the same first days however many are drawn.
        patience
            How long the cranes go on expecting a missing truck, in the block's unit. Default: six mean durations.

        Raises
        ------
        TypeError, ValueError
            If a spread is negative or not a number, or `no_shows` is above 1.
        """
        spread = Uncertainty.checked(instance, arrival_error, duration_spread, no_shows)
        count, seed = whole_number("days", days, least=1), whole_number("seed", seed)
        check_memory(f"{count:,} days of {instance.tasks:,} tasks", BYTES_A_TASK * count * instance.tasks)
        # NumPy promises that this generator keeps its values.
        streams = [np.random.RandomState([seed % (1 << 32), seed >> 32, kind]) for kind in range(3)]
        parts, step = [], max(1, SAMPLED_TOGETHER // instance.tasks)
        for first in range(0, count, step):
            shape = min(step, count - first), instance.tasks
            absent = spread.absences(instance, streams[2].random_sample(shape))
            parts.append((*spread.times(instance, *(stream.standard_normal(shape) for stream in streams[:2])), absent))
        return cls(
            *map(np.concatenate, zip(*parts, strict=True)), patience=time_in("patience", patience, instance.clock)
        )

    def __len__(self) -> int:
        return len(self.release)

    def __getitem__(self, days: slice) -> Days:
        """Some of the days."""
        return Days(self.release[days], self.durations[days], self.absent[days], patience=self.patience)

    def __reduce__(self) -> tuple[Any, ...]:
        return Days, (self.release, self.durations, self.absent), {"patience": self.patience}

    def __repr__(self) -> str:
        return f"<{len(self):,} days of {self.release.shape[1]:,} tasks>"


def patience_of(instance: Instance, patience: Number | None) -> Number:
    if patience is not None:
        return patience
    grain = grain_of([instance.durations])
    return math.ceil(PATIENCE * instance.durations.mean() * grain) / grain


def _table(name: str, values: Any) -> Array:
    try:
        table = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a table of days by tasks, but its rows differ in length") from None
    if table.dtype.kind not in "iufb":
        raise TypeError(f"{name} must be numbers in the block's unit, not {shown(values)}")
    if table.ndim not in (1, 2) or not table.size:
        raise ValueError(f"{name} must have the shape (days, tasks), not {table.shape}")
    return np.atleast_2d(table)


def _times(name: str, table: Array, absent: Array) -> Array:
    if not (valid := (table >= 0) & (table < LARGEST_NUMBER)).all():
        for day, task in np.argwhere(~valid & ~absent)[:1].tolist():
            number(f"{name}[{day}, {task}]", table[day, task].item())
        table = np.where(valid, table, 0)
    is_whole = table.dtype.kind != "f" or (table == np.floor(table)).all()
    return frozen(table.astype(np.int64 if is_whole else np.float64, copy=False))
