"""What all operators have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...model.features import Knows
from ...model.problem import Problem, Timing
from ...stream import Stream
from ...threads import spread
from .. import tuning
from ..run import Run


class Turn(NamedTuple):
    number: int  # of the operator's own turns, from 1; 0 for the first schedules
    random: Stream

    @property
    def scale(self) -> int:
        """1, 2, 1, 4, 1, 2, 1, 8, ...: each size of effort gets the same share of the time."""
        return min(self.number & -self.number, tuning.LARGEST_SCALE)

    @property
    def depth(self) -> int:
        """For work that covers all of a large block: only every eighth turn goes deeper."""
        return max(1, min(self.scale, tuning.LARGEST_SCALE // 2) // 4)

    @property
    def doubles(self) -> bool:
        """Whether work that starts from nothing can have twice the effort of its last try."""
        return not self.number & (self.number - 1)


class Operator(ABC):
    """It keeps nothing from turn to turn but what it derives from the problem, so a checkpoint need not know it."""

    name: str
    knows: Knows  # on a problem with anything else it is switched off
    begins = False  # whether it has a turn 0, among the first schedules
    competes = True  # for effort, by its gains. One that raises the bound has a turn in every generation

    def __init__(self, run: Run) -> None:
        self.run = run

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return problem.is_known_to(cls.knows) and cls.suits(problem)

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Whether it can work on a problem of this size and shape. If it is any good there is for its gains to tell."""
        return True

    @abstractmethod
    def apply(self, turn: Turn) -> int:
        """Offer the run what it finds. Returns the steps that it took."""


class Find(NamedTuple):
    timing: Timing | None
    bound: int = 0
    steps: int = 0
    timed: int = 0  # schedules


def in_parallel(run: Run, turn: Turn, jobs: Sequence[Callable[[Stream], Find]]) -> int:
    """Do jobs that only read the run, offer what they find, and return their steps."""
    seed = turn.random.draw()

    def work(i: int) -> Find:
        return Find(None) if run.stop() else jobs[i](Stream(seed, 0, i))

    finds = spread(work, range(len(jobs)), run.threads, watch=run.stop, cancel=run.stop.halt.set)
    for find in finds:
        run.offer(find.timing)
        run.raise_bound(find.bound)
        run.evaluations += find.timed
    return sum(find.steps for find in finds)
