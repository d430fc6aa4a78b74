"""Vessels in the style of the published sets, for the benchmarks and the tests."""

from __future__ import annotations

import numpy as np

import ycs_fast as ycs


def stacked_vessel(durations: np.ndarray, slots: np.ndarray, cranes: int, bays: int) -> ycs.Instance:
    """The slots are sorted. A bay's tasks have a fixed order, and the cranes start side by side at one end."""
    return ycs.Instance(
        durations=durations,
        cranes=cranes,
        slots=slots,
        precedence=[(task, task + 1) for task in range(len(slots) - 1) if slots[task] == slots[task + 1]],
        crane_start=1 + 2 * np.arange(cranes),
        travel_time=1,
        spacing=2,
        rail=(1, bays),
    )
