"""Choosing the orders, by playing candidates over sampled futures in kernels/live/foresee.c."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Number
from ..model.features import IN_A_YARD, Knows, features_of
from ..model.measures import FORMS, Measure
from ..model.objective import Objective, factors_of
from ..native import AVAILABLE, instruction_set, kernels
from ..native.tables import tables_of
from .coming import Coming
from .futures import Futures
from .jobs import Job
from .ledger import Ledger
from .present import present_of
from .rail import Reach, head_for
from .view import View, view_of

# Tuned on trucks 200×4, off by 1 and by 5 minutes. Prices are in what a mean task costs by waiting a mean duration.
EFFORT = 450  # steps for each of up to 20 tasks of a strip
FULL_EFFORT_UP_TO, ONE_STRIP = 180, 5  # tasks in view; with more cranes than this, strips see each three times
HEAT, CALM = 1.5, 0.05  # the most that a step may lose; and the price of giving a crane another next task
STILL = 0.5  # that price when nothing has been reported since the last answer
BACKLOG_PRICE = 0.1  # of a waiting task: the price of a crane's last end, for the tasks beyond the view
TIE_SHARE, OVERRUN_PRICE = 0.02, 1000  # for the waits that the objective does not price; and for a deadline

SMOOTHING = 0.5  # what squared waiting weighs beside the longest wait
DISPATCHER = Knows(
    "the dispatcher",
    IN_A_YARD,
    ("makespan", "waiting", "tardiness", "travel", "overrun", "squared_waiting", "longest_wait"),
)
Prospect: Any = kernels.fields_of("Prospect")


class Order(NamedTuple):
    """A task by its name or index, the crane (from 0) that should do it, and its expected start."""

    task: str | int
    crane: int
    start: Number


class Foresight:
    """Each answer starts from the last one."""

    def __init__(self, ledger: Ledger, futures: Futures, objective: Objective, seed: int) -> None:
        self.ledger, self.futures, self.factors, self.seed = ledger, futures, factors_of(objective), seed
        DISPATCHER.require(features_of(ledger.block), self.factors)
        self.orders: list[tuple[Job, int]] = []
        self.answers = 0

    def answer(self, *, has_news: bool) -> list[Order]:
        ledger, reach, self.answers = self.ledger, Reach(self.ledger), self.answers + 1
        kept = [*(job for crane in ledger.cranes for job in crane.promised), *self._told().values()]
        by_due = any(FORMS[name].amount == "lateness" for name in self.factors)
        view = view_of(ledger, self.futures, reach, kept, by_due=by_due)
        strips = 1 if len(ledger.cranes) <= ONE_STRIP else 3
        effort = min(EFFORT, EFFORT * FULL_EFFORT_UP_TO // max(1, len(view.jobs) * strips))
        return self.bettered(view, self._able(view.jobs, reach), effort, CALM if has_news else STILL)

    def bettered(self, view: View, able: list[int], effort: int, calm: float) -> list[Order]:
        """The last orders, with the new tasks in view, after so much of a search."""
        ledger, jobs, orders = self.ledger, view.jobs, []
        if jobs:
            regions = np.abs(np.array([[job.slot] for job in jobs]) - [crane.slot for crane in ledger.cranes]).argmin(
                axis=1
            )
            latest = np.array([job.latest for job in jobs])
            deadline = np.where(latest < np.inf, np.minimum(latest, view.limit[regions]), np.inf)
            coming = Coming(ledger, self.futures, present_of(ledger, self.futures), jobs, deadline)
            prospect, measures = self._prospect(view, coming, effort, calm)
            genes, tables = self._genes(jobs, able), tables_of(coming.problem(able, measures))
            assignment = [genes[i] for i in range(len(jobs))]
            order, crane, start = kernels.foresee(
                tables, AVAILABLE[instruction_set()], prospect, list(genes), assignment
            )
            orders = [(jobs[i], int(crane[i]), coming.time_at(int(start[i]))) for i in order.tolist()]
        self.orders = [(job, k) for job, k, _ in orders]
        head_for(ledger, self.orders)
        return sorted((Order(job.key, k, start) for job, k, start in orders), key=lambda order: order.start)

    def _told(self) -> dict[int, Job]:
        """Each crane's next task in the last answer."""
        return {k: job for job, k in reversed(self.orders) if job.is_open}

    def _able(self, jobs: list[Job], reach: Reach) -> list[int]:
        """A promise holds, unless a breakdown has made it impossible."""
        for k, crane in enumerate(self.ledger.cranes):
            crane.promised[:] = [job for job in crane.promised if job in jobs and reach.cranes_for(job) >> k & 1]
        promised = {job: 1 << k for k, crane in enumerate(self.ledger.cranes) for job in crane.promised}
        return [promised.get(job) or reach.cranes_for(job) for job in jobs]

    def _genes(self, jobs: list[Job], able: list[int]) -> dict[int, int]:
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
        return genes

    def _prospect(self, view: View, coming: Coming, effort: int, calm: float) -> tuple[Any, list[Measure]]:
        """And the measures that it prices."""
        ledger, jobs, scale, told = self.ledger, view.jobs, coming.scale, self._told()
        weight = np.array([job.weight for job in jobs], float)
        typical = max(float(coming.ticks.given.duration.mean()), ledger.block.travel_time) or 1
        wait = typical + float(np.mean([max(0, ledger.now - job.waits_from) for job in jobs]))
        factors, unit, backlog = dict[Measure, float](self.factors), 0.0, 0.0
        if longest := factors.get("longest_wait"):
            # It sees one task in each future. Squares keep the others from becoming the next longest.
            smoothed = SMOOTHING * longest / (2 * wait * (weight.mean() or 1) * len(ledger.cranes))
            factors["squared_waiting"] = factors.get("squared_waiting", 0) + smoothed
        for name, factor in list(factors.items()):
            form = FORMS[name]
            slope = factor * form.power * wait ** (form.power - 1)
            # What it costs if a mean task is put off by a unit of time; and if one of weight 1 beyond the view is.
            if form.is_largest or form.amount == "way":
                unit += factor / (len(ledger.cranes) if form.is_largest else typical)
            elif form.is_delay:
                unit += slope * (weight.mean() or 1)
                backlog += slope / (2 if form.amount == "lateness" else 1)
            if form.amount == "lateness":
                factors["waiting"] = factors.get("waiting", 0) + TIE_SHARE * factor
            if form.amount == "end":
                factors[name] = factor / 2  # the tasks beyond the view share in it
        unit = unit or 1
        if coming.ticks.given.has_deadline.any():
            factors["overrun"] = OVERRUN_PRICE * (unit + backlog * (weight.sum() + view.left_out.max()))
        prices = {name: factor / coming.scale_of(FORMS[name]) for name, factor in factors.items()}
        place = {job: i for i, job in enumerate(jobs)}
        promised = {job: rank for crane in ledger.cranes for rank, job in enumerate(crane.promised)}
        # The kernel's prices count in what a mean task costs by waiting a mean duration.
        cost = unit * typical
        prospect = Prospect(
            tasks=kernels.structs(
                "Coming", len(jobs), **coming.times, promised=[promised.get(job, -1) for job in jobs]
            ),
            cranes=kernels.structs(
                "Working",
                len(ledger.cranes),
                end_price=(BACKLOG_PRICE * unit + backlog * view.left_out) / scale / cost,
                told=[place.get(told[k], -1) if k in told else -1 for k in range(len(ledger.cranes))],
            ),
            stops=coming.stops,
            stop_count=len(coming.stops),
            effort=effort,
            prices=[prices.get(name, 0) / cost for name in kernels.measures],
            start_price=0.1 * TIE_SHARE / scale / typical,
            calm=calm,
            heat=HEAT,
            seed=(self.seed + self.answers) % (1 << 64),
        )
        return prospect, list(prices)
