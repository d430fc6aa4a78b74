"""Tasks that one crane serves in a given order, with nothing else in its way."""

from __future__ import annotations

import numpy as np

from .arguments import Array


def starts_in_line(earliest: Array, work: Array) -> Array:
    """`work` is the time from each task's start until the next one can start."""
    before = np.cumsum(work) - work
    return before + np.maximum.accumulate(earliest - before)


def latest_in_line(latest: Array, work: Array) -> Array:
    """The last start of each task with which it and all after it start by their `latest`."""
    before = np.cumsum(work) - work
    return before + np.minimum.accumulate((latest - before)[::-1])[::-1]


def lines_of(order: Array, zone: Array) -> list[Array]:
    """The tasks of each zone that has any, in that order."""
    order = order[np.argsort(zone[order].astype(np.uint8), kind="stable")]
    return np.split(order, 1 + np.flatnonzero(np.diff(zone[order])))
