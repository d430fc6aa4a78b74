"""Telling the caller, and the person at the terminal, how a run is going."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from ..model.arguments import Number
from ..model.result import checked, relative_gap
from ..model.schedule import Schedule
from ..model.text import number_text
from .run import Run


@dataclass(frozen=True)
class Progress:
    """How a run stands after a generation. The `callback` of `evolve` gets one, and `Search.step` returns one.

    Attributes
    ----------
    generation
        How many generations have been bred; 0 stands for the first schedules.
    value, lower_bound
        The best value so far, and the value below which no schedule lies. Both are in the objective's unit.
    evaluations
        How many candidates have been timed so far.
    runtime
        The seconds since the run began.
    """

    generation: int
    value: Number
    lower_bound: Number
    evaluations: int
    runtime: float
    _schedule: Callable[[], Schedule] = field(repr=False, compare=False)

    @property
    def gap(self) -> float:
        """``(value - lower_bound) / value``: at most this share of the value could still be saved."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def schedule(self) -> Schedule:
        """The best schedule so far. It is decoded and checked only when asked for."""
        return self._schedule()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_schedule": partial(_given, self.schedule)}


def _given(schedule: Schedule) -> Schedule:
    return schedule


def progress_of(run: Run) -> Progress:
    problem, best = run.problem, run.best
    penalty = problem.penalty_of(best)
    value, bound = problem.pricing.to_value(best.value - penalty), problem.pricing.to_bound(max(0, run.bound - penalty))
    schedule = cache(lambda: checked(problem, best))
    return Progress(run.generation, value, bound, run.evaluations, run.stop.elapsed(), schedule)


class Bar:
    """A progress bar on stderr, if it is wanted and stderr is a terminal."""

    def __init__(self, wanted: bool, generations: int | None, seconds: float | None) -> None:
        self.generations, self.seconds = generations, seconds
        self.bar: Any = None
        if wanted and sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar}| {elapsed} {desc}" if generations or seconds else "{elapsed} {desc}"
            self.bar = tqdm(total=1, bar_format=layout, leave=False, file=sys.stderr, miniters=0, ncols=79, nrows=24)

    def show(self, now: Progress) -> None:
        if self.bar is not None:
            values = f"best {number_text(now.value)}, lower bound {number_text(now.lower_bound)}"
            self.say(now.generation, now.runtime, f"{values}, generation {now.generation}")

    def say(self, generation: int, runtime: float, text: str) -> None:
        if self.bar is None:
            return
        done = max(generation / (self.generations or float("inf")), runtime / (self.seconds or float("inf")))
        self.bar.set_description_str(text, refresh=not self.bar.desc)
        self.bar.n = min(done, 1)
        self.bar.update(0)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
