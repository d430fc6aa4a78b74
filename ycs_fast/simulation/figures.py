"""What a planner asks of simulated days."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..model.arguments import Array
from ..model.cost import Times, ways
from ..model.days import Days
from ..model.instance import Instance
from ..model.timed import tariff_of
from ..model.views.awaited import is_awaited

FIGURES = ("value", "mean_wait", "wait_p90", "share_late", "deadlines_missed", "empty_travel")
# Student's t for 95%, by degrees of freedom; beyond these a series in the normal one is right to 0.5%.
FIRST_T, NORMAL = (12.706, 4.303, 3.182, 2.776), 1.96


def figures_by_day(instance: Instance, days: Days, values: Array, times: Times) -> dict[str, Array]:
    """`times` are days by tasks, with the crane -1 for a truck that stayed away. If nobody waits, the waits are 0."""
    tariff, came = tariff_of(instance), times.crane >= 0
    counts = came & is_awaited(instance)
    count, waited = np.maximum(counts.sum(axis=1), 1), np.where(counts, times.start - days.release, 0).clip(0)
    ranks = instance.tasks - 1 - (count - np.ceil(0.9 * count)).astype(np.int64)
    figures = (
        values,
        waited.sum(axis=1) / count,
        np.take_along_axis(np.sort(waited, axis=1), ranks[:, None], 1)[:, 0],
        (came & (times.end > tariff.due)).sum(axis=1) / np.maximum(came.sum(axis=1), 1),
        (came & (times.end > tariff.deadline)).sum(axis=1),
        ways(tariff, times).sum(axis=1),
    )
    return dict(zip(FIGURES, figures, strict=True))


def summary_of(by_day: dict[str, Array]) -> dict[str, Any]:
    """The mean of each figure, and half the width of the 95% confidence interval of the mean wait."""
    waits, error = by_day["mean_wait"], None
    if freedom := len(waits) - 1:
        t = FIRST_T[freedom - 1] if freedom <= len(FIRST_T) else NORMAL + 2.372 / freedom + 2.823 / freedom**2
        error = float(t * waits.std(ddof=1) / math.sqrt(len(waits)))
    return {"days": len(waits), **{key: float(own.mean()) for key, own in by_day.items()}, "mean_wait_error": error}
