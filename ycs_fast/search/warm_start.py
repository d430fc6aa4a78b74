"""Turning what a caller passes as `initial` into rows."""

from __future__ import annotations

import numbers
from typing import Any

from ..backends.population import Row
from ..backends.rows import checked_row
from ..backends.single import Workshop
from ..model.arguments import sequence
from ..model.instance import reach
from ..model.result import Result
from ..model.schedule import Schedule


def initial_rows(workshop: Workshop, initial: Any) -> list[Row]:
    """Best first. `initial` is a schedule, a result or a permutation, or a list of any of them."""
    if initial is None:
        return []
    items = [initial] if isinstance(initial, Schedule | Result) else sequence("initial", initial)
    if len(items) and isinstance(items[0], numbers.Number):
        items = [items]
    rows = [_row(workshop, item, f"initial[{i}]") for i, item in enumerate(items)]
    return sorted(rows, key=lambda row: row.value)


def _row(workshop: Workshop, item: Any, name: str) -> Row:
    instance = workshop.instance
    if isinstance(item, Result):
        item = item.schedule
    if not isinstance(item, Schedule):
        return workshop.decode(*checked_row(instance, item, None, name))
    if item.instance.tasks != instance.tasks:
        raise ValueError(
            f"{name} is a schedule of {item.instance.tasks:,} tasks, but the instance has {instance.tasks:,}"
        )
    # It may come from a block that has since lost a crane or a piece of rail.
    return workshop.decode(item.order, item.crane.clip(*reach(instance)))
