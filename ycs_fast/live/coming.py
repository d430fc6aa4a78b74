"""The tasks in view as a problem of their own, in ticks, with their times in each future."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..model.arguments import Array, Number
from ..model.instance import ticks_of
from ..model.interference import journey_time
from ..model.measures import Form, Measure
from ..model.problem import NO_KIND, NO_STAND, Fixed, Problem, problem_of
from ..model.ticks import MOST_DECIMAL_TICKS, Ticks, scaled, ticks_for
from ..native import C, kernels
from .futures import Futures
from .jobs import Job
from .ledger import Ledger, Pause
from .present import Present

# Weights times waits, summed over all futures, then stay within 64 bits.
MOST_SPAN, MOST_WEIGHTED_SPAN, MOST_WEIGHT = 1 << 40, 1 << 57, 1 << 17
FARTHEST = 1 << 57  # a position; only a task beyond the view can be further off
LONGEST_PAST = 100  # times the work in view: a task that has waited longer counts as if it had waited so long
EPOCH = 1 << 32  # times count from a multiple of this, which keeps them small and rounds none


class Coming:
    """Its ticks are so fine that rounding shows only in times that are no simple fractions."""

    def __init__(self, ledger: Ledger, futures: Futures, present: Present, jobs: list[Job], deadline: Array) -> None:
        block, self.ledger, self.jobs, self.epoch = ledger.block, ledger, jobs, int(ledger.now // EPOCH) * EPOCH
        slot, to_slot = np.array([(job.slot, job.to_slot) for job in jobs]).T
        columns = [(job.pick_share, job.weight, math.inf if job.due is None else job.due) for job in jobs]
        share, weight, due = np.array(columns, float).T
        durations, (arrival, earliest) = futures.durations(jobs), _arrivals(ledger, futures, present, jobs)
        ready = np.array([max(crane.ready, ledger.now) for crane in ledger.cranes])
        ends = np.array([stood.end for stood in present.stops]).reshape(-1, C.OUTLOOKS)
        places = [slot.min(), slot.max(), to_slot.min(), to_slot.max(), *(stood.slot for stood in present.stops)]
        places += [pause.slot for pause in present.pauses if pause.slot is not None]
        width = math.ceil(max(places) - min(places)) + block.spacing * block.cranes
        own = ticks_of(block)
        gap = max(journey_time(block, width), own.given.setups.max(initial=0))
        work = float(durations.max(axis=1).sum() * block.crane_factors.max() + (2 * len(jobs) + 2) * gap)
        pauses, last = _in_reach(present.pauses, max(earliest.max(), ends.max(initial=0), ready.max()) + work, work)
        span = last - (first := max(min(arrival.min(), due.min()), ledger.now - LONGEST_PAST * (last - ledger.now)))
        most = min(MOST_SPAN / (span or 1), MOST_DECIMAL_TICKS / (last - self.epoch or 1))
        self.scale, factor_scale = _finest_scales(own, most)
        self.weight_scale = min(MOST_WEIGHT, MOST_WEIGHTED_SPAN / (span * self.scale or 1)) / (weight.sum() or 1)
        self.square_divisor = max(2, math.ceil(span * self.scale))
        given = own.given._replace(
            duration=durations[:, 0],
            pick=durations[:, 0] * share,
            carried=np.abs(to_slot - slot),
            release=np.full(len(jobs), ledger.now - self.epoch),
            due=np.maximum(due, first) - self.epoch,
            has_due=due < last,
            deadline=np.maximum(deadline, first) - self.epoch,
            has_deadline=deadline < last,
            weight=np.ceil(weight * self.weight_scale).astype(np.int64),
            ready=ready - self.epoch,
            breaks=np.array([pause[:2] for pause in pauses], float).reshape(-1, 2).clip(first - work - 1) - self.epoch,
            width=width,
            others=np.array([last - self.epoch]),
        )
        self.ticks, self.slots, self.pauses = ticks_for(given, self.scale, factor_scale), (slot, to_slot), pauses
        longer, step = (durations - durations[:, :1]) * (self.scale // factor_scale), self.ticks.least_factor
        self.times = {"arrival": self.in_ticks(arrival.clip(first)), "earliest": self.in_ticks(earliest)}
        self.times |= {"longer": np.trunc(longer) * step, "longer_pick": np.trunc(longer * share[:, None]) * step}
        self.stops = kernels.structs(
            "Stood",
            len(ends),
            crane=[stood.crane for stood in present.stops],
            position=[self.position_of(stood.slot) for stood in present.stops],
            kind=[NO_KIND if stood.kind is None else stood.kind for stood in present.stops],
            end=self.in_ticks(ends.clip(first - work)),
        )

    def position_of(self, slot: float) -> int:
        """As the tables count, from the lowest slot of a task."""
        position = round((slot - int(self.slots[0].min())) * (self.ticks.travel or 1))
        return min(max(position, -FARTHEST), FARTHEST)

    def scale_of(self, form: Form) -> float:
        """What a tally counts for one of the caller's units."""
        own = (
            (self.ticks.travel or 1)
            if form.amount == "way"
            else self.scale**form.power / self.square_divisor ** (form.power - 1)
        )
        return own * self.weight_scale**form.is_weighted

    def in_ticks(self, times: Array) -> Array:
        return scaled(times - self.epoch, self.scale)

    def time_at(self, ticks: int) -> Number:
        """A start at the present is that very time, however it was rounded."""
        whole, rest = divmod(ticks, self.scale)
        if ticks == self.ticks.release[0] and rest:
            return self.ledger.now
        return self.epoch + (ticks / self.scale if rest else whole)

    def problem(self, able: list[int], measures: Iterable[Measure]) -> Problem:
        """In which these measures count. Where its cranes stand is told by `stops`."""
        whole = problem_of(self.ledger.block, "makespan")
        ticks = self.ticks
        place = {job: i for i, job in enumerate(self.jobs)}
        pairs = [(place[before], i) for i, job in enumerate(self.jobs) for before in job.before if before in place]
        lowest = int(self.slots[0].min()) * (ticks.travel or 1)
        fixed = [
            Fixed(pause.crane, start, end, None if pause.slot is None else lowest + self.position_of(pause.slot))
            for pause, (start, end) in zip(self.pauses, ticks.breaks.tolist(), strict=True)
        ]
        return replace(
            whole,
            **{
                name: getattr(ticks, name)
                for name in ("length", "pick", "drop", "release", "due", "deadline", "weight", "ready")
            },
            ticks=ticks,
            pricing=replace(whole.pricing, prices=dict.fromkeys(measures, 1), square_divisor=self.square_divisor),
            slot=self.slots[0],
            to_slot=self.slots[1],
            arrival=ticks.release,
            able=np.array(able, np.uint64),
            kind=np.array([job.setup_kind or 0 for job in self.jobs]),
            stand=np.full(whole.cranes, self.slots[0][0]),
            stand_until=np.full(whole.cranes, NO_STAND),
            pairs=np.array(pairs, np.int64).reshape(-1, 2),
            fixed=tuple(fixed),
        )


def _arrivals(ledger: Ledger, futures: Futures, present: Present, jobs: list[Job]) -> tuple[Array, Array]:
    """From when each task waits; and its earliest start, after its predecessors that are under way."""
    rows = [(job.index, job.release, job.is_expected, job.waits_from) for job in jobs]
    now, (index, release, expected, since) = ledger.now, np.array(rows, float).T[:, :, None]
    drawn = futures.arrivals(index[:, 0].astype(np.int64), release[:, 0], now, trusted=not ledger.hears_arrivals)
    earliest = np.where(expected, drawn.clip(now, np.maximum(release, now + MOST_DECIMAL_TICKS)), now)
    arrival = np.where(earliest > now, earliest, np.minimum(since, now))
    for i, job in enumerate(jobs):
        for before in job.before:
            earliest[i] = np.maximum(earliest[i], present.ends.get(before, 0))
    return arrival, earliest


def _in_reach(pauses: list[Pause], last: float, work: float) -> tuple[list[Pause], float]:
    """Those that may hold up some work which would otherwise be over by `last`, and by when it is over with them."""
    for count, pause in enumerate(pauses):
        if pause.start > last:
            return pauses[:count], last
        last = max(last, pause.end + work)
    return pauses, last


def _finest_scales(own: Ticks, most: float) -> tuple[int, int]:
    """One at which the block's own times are whole, and decimals, thirds and ninths too, as far as there is room.

    It is a multiple of the second, that of the cranes' factors.
    """
    scale, factor_scale = own.scale, own.factor_scale
    if scale > most or own.slack:
        scale = factor_scale = factor_scale if factor_scale**2 <= most else 10 ** int(math.log10(max(most, 1)) / 2)
    for finer in (10, 10, 10, 3, 3, *[10] * 15):
        scale *= finer if scale * finer <= most else 1
    return scale, factor_scale
