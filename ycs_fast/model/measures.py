"""What can be minimised. Each line of `FORMS` is all that Python knows of a measure, but for how to search by it."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from .arguments import Array

Measure = Literal["makespan", "waiting", "tardiness", "travel", "overrun", "squared_waiting", "longest_wait"]
# Of one task: its end; its wait from its arrival; how far it ends beyond its due time, and beyond its deadline; and the
# slots that its crane covers empty to get to it. cost.py works them out.
Amount = Literal["end", "wait", "lateness", "overrun", "way"]


class Form(NamedTuple):
    """A measure is the sum, or else the largest, of each task's amount times its factor."""

    amount: Amount
    is_weighted: bool = False  # whether that factor is the task's weight, and not 1
    needs_weight: bool = False  # whether it is 0 for a task of no weight
    is_largest: bool = False
    power: Literal[1, 2] = 1  # of the amount
    version: int = 1  # of our files: the first that can name it

    @property
    def is_delay(self) -> bool:
        """Whether it tells how well the tasks are served, each against its own times."""
        return self.amount in ("wait", "lateness")

    def factors(self, weight: Array) -> Array:
        return weight if self.is_weighted else np.where(weight > 0, 1, int(not self.needs_weight))


FORMS: dict[Measure, Form] = {
    "makespan": Form("end", is_largest=True),
    "waiting": Form("wait", is_weighted=True),
    "tardiness": Form("lateness", is_weighted=True),
    "travel": Form("way", version=2),
    "overrun": Form("overrun", version=3),
    "squared_waiting": Form("wait", is_weighted=True, power=2, version=4),
    "longest_wait": Form("wait", is_largest=True, needs_weight=True, version=4),
}
MEASURES = tuple(FORMS)
