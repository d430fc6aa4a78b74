"""Choosing the orders, by playing candidates over sampled futures. kernels/live/foresee.c is the other side."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arguments import Array, Number
from ..model.objective import Objective, factors_of
from ..model.precedence import predecessors_first
from ..native import C, kernels
from .futures import Futures
from .jobs import Job
from .ledger import Ledger
from .present import Order, Present, present_of, timed
from .rail import Reach, head_for
from .view import View, is_expected, view_of

# Tuned on trucks 200×4, off by 1 and by 5 minutes. Prices are in what a mean task costs by waiting a mean duration.
EFFORT = 450  # steps for each of up to 20 tasks of a strip
FULL_EFFORT_UP_TO, ONE_STRIP = 180, 5  # tasks in view; with more cranes than this, strips see each three times
HEAT, CALM = 1.5, 0.05  # the most that a step may lose; and the price of giving a crane another next task
STILL = 0.5  # that price when nothing has been reported since the last answer
BACKLOG_PRICE = 0.1  # of a waiting task: the price of a crane's last end, for the tasks beyond the view
TIE_SHARE, OVERRUN_PRICE = 0.02, 1000  # for the waits that the objective does not price; and for a deadline
FAR = 1e30
MOST_PAUSES = 3  # for each crane


class Prospect(NamedTuple):
    """kernels/live/prospect.h says what each means."""

    tasks: Array
    able: Array
    pairs: Array
    cranes: Array
    stops: Array
    stop_cranes: list[int]
    pauses: Array
    effort: int
    spacing: int
    travel: Number
    travel_price: float
    makespan_price: float
    calm: float
    heat: float
    seed: int


class Foresight:
    """Each answer starts from the last one."""

    def __init__(self, ledger: Ledger, futures: Futures, objective: Objective, seed: int) -> None:
        self.ledger, self.futures, self.factors, self.seed = ledger, futures, factors_of(objective), seed
        self.orders: list[tuple[Job, int]] = []
        self.answers = 0

    def answer(self, *, has_news: bool) -> list[Order]:
        ledger, reach, told = (
            self.ledger,
            Reach(self.ledger),
            {k: job for job, k in reversed(self.orders) if job.is_open},
        )
        kept = [*(job for crane in ledger.cranes for job in crane.promised), *told.values()]
        view = view_of(ledger, self.futures, reach, kept, by_due="tardiness" in self.factors)
        present, jobs, starts, self.answers = present_of(ledger, self.futures), view.jobs, [], self.answers + 1
        if jobs:
            arrivals, able = self._arrivals(jobs, present), self._able(jobs, reach)
            prospect = self._prospect(view, present, arrivals, able, told, CALM if has_news else STILL)
            tasks, cranes = kernels.foresee(prospect, self._genes(jobs, able)).T
            crane_of = dict(zip(tasks.tolist(), cranes.tolist(), strict=True))
            self.orders = [(jobs[i], crane_of[i]) for i in predecessors_first(tasks, prospect.pairs).tolist()]
            starts = timed(ledger, present, self.orders, dict(zip(jobs, arrivals[:, 0].tolist(), strict=True)))
        self.orders = self.orders if jobs else []
        head_for(ledger, self.orders)
        orders = [Order(job.key, k, start) for (job, k), start in zip(self.orders, starts, strict=True)]
        return sorted(orders, key=lambda order: order.start)

    def _arrivals(self, jobs: list[Job], present: Present) -> Array:
        """With the ends of their predecessors that are under way."""
        ledger = self.ledger
        index, release, expected = np.array([(job.index, job.release, is_expected(job)) for job in jobs], float).T
        drawn = self.futures.arrivals(index.astype(np.int64), release, ledger.now, trusted=not ledger.hears_arrivals)
        arrivals = np.where(expected[:, None], drawn, ledger.now)
        for i, job in enumerate(jobs):
            for before in job.before:
                arrivals[i] = np.maximum(arrivals[i], present.ends.get(before, 0))
        return arrivals

    def _able(self, jobs: list[Job], reach: Reach) -> list[int]:
        """A promise holds, unless a breakdown has made it impossible."""
        for k, crane in enumerate(self.ledger.cranes):
            crane.promised[:] = [job for job in crane.promised if job in jobs and reach.cranes_for(job) >> k & 1]
        promised = {job: 1 << k for k, crane in enumerate(self.ledger.cranes) for job in crane.promised}
        return [promised.get(job) or reach.cranes_for(job) for job in jobs]

    def _genes(self, jobs: list[Job], able: list[int]) -> Array:
        """What is promised, the last answer, and then the new tasks, each on the nearest crane; predecessors first."""
        cranes, place = self.ledger.cranes, {job: i for i, job in enumerate(jobs)}
        former, genes = dict(self.orders), dict[int, int]()

        def enter(job: Job) -> None:
            pending = [job]
            while pending:
                i = place[job := pending[-1]]
                if awaited := [one for one in job.before if one in place and place[one] not in genes]:
                    pending += awaited
                    continue
                if (k := former.get(pending.pop(), -1)) < 0 or not able[i] >> k & 1:
                    k = min((abs(each.slot - job.slot), k) for k, each in enumerate(cranes) if able[i] >> k & 1)[1]
                genes.setdefault(i, k)

        for job in (*(job for crane in cranes for job in crane.promised), *former, *jobs):
            if job in place and place[job] not in genes:
                enter(job)
        return np.array(list(genes.items()))

    def _prospect(
        self, view: View, present: Present, arrivals: Array, able: list[int], told: dict[int, Job], calm: float
    ) -> Prospect:
        ledger, jobs, factors, block = self.ledger, view.jobs, self.factors, self.ledger.block
        now, place = ledger.now, {job: i for i, job in enumerate(jobs)}
        pairs = [(place[before], place[job]) for job in jobs for before in job.before if before in place]
        ranks = {job: rank for crane in ledger.cranes for rank, job in enumerate(crane.promised)}
        slot, to_slot, share, weight, due, latest, rank, is_bound = np.array(
            [
                (
                    job.slot,
                    job.to_slot,
                    job.pick_share,
                    job.weight,
                    FAR if job.due is None else job.due,
                    job.latest,
                    ranks.get(job, -1),
                    bool(job.before),
                )
                for job in jobs
            ],
            float,
        ).T
        durations, first = self.futures.durations(jobs), slot.min()
        typical, mean_weight = max(float(durations[:, 0].mean()), block.travel_time) or 1, weight.mean() or 1
        delay_price = factors.get("waiting", 0) + factors.get("tardiness", 0)
        unit = (
            delay_price * mean_weight
            + factors.get("makespan", 0) / len(ledger.cranes)
            + factors.get("travel", 0) / typical
            or 1
        )
        wait_price = factors.get("waiting", 0) * weight
        wait_price += TIE_SHARE * (factors.get("tardiness", 0) * weight + 0.1 * unit)
        regions = np.abs(slot[:, None] - [crane.slot for crane in ledger.cranes]).argmin(axis=1)
        deadline = np.where(latest < np.inf, np.minimum(latest, view.limit[regions]), FAR)
        overrun_price = OVERRUN_PRICE * (unit + delay_price * (weight.sum() + view.left_out.max())) * (deadline < FAR)
        prices = wait_price, factors.get("tardiness", 0) * weight, due - now, overrun_price, deadline - now
        tasks = [arrivals[:, 1:] - now, durations[:, 1:], slot - first, to_slot - first, share, *prices, rank, is_bound]
        end_price = BACKLOG_PRICE * unit + (factors.get("waiting", 0) + factors.get("tardiness", 0) / 2) * view.left_out
        cranes = [
            (*[max(crane.ready - now, 0)] * C.FUTURES, end_price[k], place.get(told.get(k), -1))  # type: ignore[arg-type]
            for k, crane in enumerate(ledger.cranes)
        ]
        pauses = [
            (k, max(start - now, -FAR), end - now, np.nan if at is None else at - first)
            for start, end, k, at in present.pauses[: MOST_PAUSES * len(cranes)]
        ]
        stops = np.empty((len(present.stops), C.FUTURES + 1), np.float32)
        for row, stood in zip(stops, present.stops, strict=True):
            row[:-1], row[-1] = stood.end[1:] - now, stood.slot - first
        return Prospect(
            tasks=np.column_stack(tasks).astype(np.float32, order="C"),
            able=np.array(able, np.uint64),
            pairs=np.array(pairs, np.int32).reshape(-1, 2),
            cranes=np.array(cranes, np.float32),
            stops=stops,
            stop_cranes=[stood.crane for stood in present.stops],
            pauses=np.array(pauses, np.float32).reshape(-1, 4),
            effort=min(EFFORT, EFFORT * FULL_EFFORT_UP_TO // (len(jobs) * (1 if len(cranes) <= ONE_STRIP else 3))),
            spacing=block.spacing,
            travel=block.travel_time,
            travel_price=factors.get("travel", 0),
            makespan_price=factors.get("makespan", 0) / 2,
            calm=calm * unit * typical,
            heat=HEAT * unit * typical,
            seed=(self.seed + self.answers) % (1 << 64),
        )
