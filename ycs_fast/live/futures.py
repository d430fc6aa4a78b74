"""When trucks will come and lifts will end, given that they have not yet. Column 0 is what is expected."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ..model.arguments import Array, Number
from ..model.days import Uncertainty
from ..native import C
from .jobs import Job

DECKS = 251
LOGISTIC = 0.588  # the scale of the logistic curve that is nearest to the normal one; its tail suits late trucks
# A candidate keeps its order in every future, where the dispatcher would choose again.
DURATION_SHARE = 0.7  # so the spread of durations counts for less
OVERDUE_SHARE = 0.5  # of the time by which a truck is later than its spread explains: how much longer it will take
OVERRUN_SHARE = 0.1  # of its duration: how much longer a lift takes that should have ended


class Futures:
    """A task has the same draws in every answer, so that answers differ only by what has happened."""

    def __init__(self, spread: Uncertainty, seed: int) -> None:
        random = np.random.RandomState([seed % (1 << 32), seed >> 32])
        ranks = np.array([random.permutation(C.FUTURES) for _ in range(2 * DECKS)])
        self.spread, levels = spread, (np.arange(C.FUTURES) + 0.5) / C.FUTURES
        self.logs = np.log(np.column_stack([np.full(2 * DECKS, 0.5), levels[ranks]]))
        self.normals = np.array([NormalDist().inv_cdf(level) for level in levels])[ranks]

    def arrivals(self, index: Array, release: Array, now: Number, *, trusted: bool, columns: int = C.OUTLOOKS) -> Array:
        """Of trucks that have not come. Announcements are `trusted` where arrivals are neither off nor reported."""
        error, late = self.spread.arrival_error, (now - release)[:, None]
        if error:
            drawn = release[:, None] + _beyond(late, LOGISTIC * error, self.logs[index % DECKS, :columns])
        else:
            drawn = np.maximum(release, now)[:, None] + np.zeros(columns)
        return drawn + OVERDUE_SHARE * np.maximum(late - 3 * error, 0) * (bool(error) or not trusted)

    def durations(self, jobs: Sequence[Job]) -> Array:
        sigma, index = DURATION_SHARE * self.spread.sigma, np.array([job.index for job in jobs], np.int64)
        factors = np.exp(sigma * self.normals[DECKS + index % DECKS] - sigma**2 / 2)
        return np.array([job.duration for job in jobs], float)[:, None] * np.column_stack([np.ones(len(jobs)), factors])

    def under_way(self, jobs: Sequence[Job], spent: Array) -> Array:
        """Their whole durations, given what has been spent on handling."""
        announced, sigma = np.array([job.duration for job in jobs], float), self.spread.sigma
        least = np.where(spent > announced, spent + OVERRUN_SHARE * announced, announced)[:, None]
        if not sigma:
            return least + np.zeros(C.OUTLOOKS)
        logs = self.logs[[DECKS + job.index % DECKS for job in jobs]]
        so_far = np.log(np.maximum(spent, 1e-9) / np.maximum(announced, 1e-9))[:, None]
        drawn = announced[:, None] * np.exp(_beyond(so_far, LOGISTIC * sigma, logs))
        return np.maximum(drawn, spent[:, None])


def _beyond(least: Array, scale: float, logs: Array) -> Array:
    """Quantiles of a logistic distribution around 0, given that it is above `least`."""
    odds = np.logaddexp(0, least / scale) - logs
    return scale * (odds + np.log1p(-np.exp(-odds)))
