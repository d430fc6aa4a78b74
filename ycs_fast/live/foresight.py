"""Choosing the orders, by playing candidates over sampled futures in kernels/live/foresee.c."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Number
from ..model.features import WITH_REAL_CRANES, Knows, features_of
from ..model.measures import FORMS, Amount, Measure
from ..model.objective import Objective, factors_of
from ..model.rule import Rule
from ..model.stacks import Place
from ..native import AVAILABLE, instruction_set, kernels
from ..native.tables import tables_of
from .beyond import beyond
from .by_rule import Aims, chosen_by
from .coming import Coming
from .futures import Futures
from .jobs import Job, ancestors
from .ledger import Ledger
from .present import present_of
from .queue import Queue
from .rail import Reach, head_for
from .view import View, view_of

# Tuned on trucks 200×4, off by 1 and by 5 minutes. Prices are in what a mean task costs by waiting a mean duration.
EFFORT = 340  # steps for each of up to 20 tasks of a strip
FULL_EFFORT_UP_TO, ONE_STRIP = 180, 5  # tasks in view; with more cranes than this, strips see each three times
HEAT, CALM = 1.5, 0.05  # the most that a step may lose; and the price of giving a crane another next task
STILL = 0.5  # that price when nothing has been reported since the last answer
BACKLOG_PRICE = 0.1  # of a waiting task: the price of a crane's last end, for what is not foreseen
START_PRICE = 0.002  # of a waiting task: the price of any later start
TIE_SHARE, OVERRUN_PRICE = 0.005, 1000  # for the waits that the objective does not price; and for a deadline
GUESSED = 0.02  # of its price: for a due time or deadline beyond the view, which only seems to be at risk

SMOOTHING = 0.5  # what squared waiting weighs beside the longest wait
DISPATCHER = Knows(
    "the dispatcher",
    WITH_REAL_CRANES,
    ("makespan", "waiting", "tardiness", "travel", "overrun", "squared_waiting", "longest_wait"),
)
Prospect: Any = kernels.fields_of("Prospect")


class _Order(NamedTuple):
    task: str | int
    crane: int
    start: Number


class Order(_Order):
    """One entry of a dispatcher's answer. It unpacks as ``task, crane, start``.

    Attributes
    ----------
    task
        The task's name, or its index if it has none.
    crane
        The crane that should do it, from 0.
    start
        When it is expected to start, in the block's unit of time.
    box, source, target
        With stacks: the box, and the places from which and to which it goes, as in a `Lift`. Otherwise None.
    """

    box: str | None = None
    source: Place | None = None
    target: Place | None = None
    _index = -1  # of the task, whose name may come twice


def order_for(job: Job, crane: int, start: Number) -> Order:
    order = Order(job.key, crane, start)
    vars(order).update(job.lift._asdict() if job.lift else {}, _index=job.index)
    return order


class Answer(NamedTuple):
    now: Number
    stands: list[float] | None  # as they were reported
    orders: list[Order]


class Foresight:
    """Each answer starts from the last one."""

    def __init__(
        self, ledger: Ledger, futures: Futures, objective: Objective, seed: int, rule: Rule | None = None
    ) -> None:
        self.ledger, self.futures, self.factors, self.seed = ledger, futures, factors_of(objective), seed
        DISPATCHER.require(features_of(ledger.block), self.factors)
        self.orders: list[tuple[Job, int]] = []
        self.answers, self.rule = 0, rule
        self.aims: Aims = {}
        self.last: Answer | None = None  # while there is no news

    def answer(self, *, has_news: bool) -> list[Order]:
        ledger, reach, self.answers = self.ledger, Reach(self.ledger), self.answers + 1
        if self.rule:
            return self._by_rule(self.rule, reach)
        view = self.view(reach)
        self._drop_impossible_promises(view.jobs, reach)
        strips = 1 if len(ledger.cranes) <= ONE_STRIP else 3
        effort = min(EFFORT, EFFORT * FULL_EFFORT_UP_TO // max(1, len(view.jobs) * strips))
        if digs := sum(bool(job.serves) for job in view.jobs):  # they come on top, and must not slow the answer
            effort = max(effort // 4, effort * (len(view.jobs) - digs) // len(view.jobs))
        return self.bettered(view, self._able(view.jobs, reach), effort, CALM if has_news else STILL)

    def _by_rule(self, rule: Rule, reach: Reach) -> list[Order]:
        """The rule chooses, after what is promised; and the kernel only times that."""
        ledger, queue = self.ledger, Queue(self.ledger, self.futures, reach)
        promised = [job for crane in ledger.cranes for job in crane.promised]
        lines = [line for job in promised if all(map(reach.cranes_for, line := ancestors(job)))]
        jobs = list(dict.fromkeys(job for line in lines for job in line))
        self._drop_impossible_promises(jobs, reach)
        chosen, self.aims = chosen_by(rule, queue, reach, self.aims) if len(queue.index) else ([], {})
        self.orders = [(job, k) for job, k in chosen if job not in jobs]
        jobs += [job for job, _ in self.orders]
        beyond = ~np.isin(queue.index, [job.index for job in jobs])
        return self.bettered(View(jobs, queue, beyond, np.zeros_like(beyond)), self._able(jobs, reach), 0, CALM)

    def view(self, reach: Reach) -> View:
        kept = [*(job for crane in self.ledger.cranes for job in crane.promised), *self._told().values()]
        return view_of(Queue(self.ledger, self.futures, reach), reach, kept, self.factors)

    def bettered(self, view: View, able: list[int], effort: int, calm: float) -> list[Order]:
        """The last orders, with the new tasks in view, after so much of a search."""
        ledger, jobs, orders = self.ledger, view.jobs, []
        if jobs:
            deadline = ledger.listing.deadlines_of(np.array([job.index for job in jobs]))
            coming = Coming(ledger, self.futures, present_of(ledger, self.futures), jobs, deadline)
            prospect, measures = self._prospect(view, coming, effort, calm)
            genes, tables = self._genes(view, able), tables_of(coming.problem(able, measures))
            assignment = [genes[i] for i in range(len(jobs))]
            order, crane, start = kernels.foresee(
                tables, AVAILABLE[instruction_set()], prospect, list(genes), assignment
            )
            orders = [(jobs[i], int(crane[i]), coming.time_at(int(start[i]))) for i in order.tolist()]
        self.orders = [(job, k) for job, k, _ in orders]
        head_for(ledger, self.orders)
        return sorted((order_for(*order) for order in orders), key=lambda order: order.start)

    def _told(self) -> dict[int, Job]:
        """Each crane's next task in the last answer."""
        return {k: job for job, k in reversed(self.orders) if job.is_open}

    def _drop_impossible_promises(self, jobs: list[Job], reach: Reach) -> None:
        for k, crane in enumerate(self.ledger.cranes):
            crane.promised = tuple(job for job in crane.promised if job in jobs and reach.cranes_for(job) >> k & 1)

    def _able(self, jobs: list[Job], reach: Reach) -> list[int]:
        """A promised task is for its crane alone."""
        promised = {job: 1 << k for k, crane in enumerate(self.ledger.cranes) for job in crane.promised}
        return [promised.get(job) or reach.cranes_for(job) for job in jobs]

    def _genes(self, view: View, able: list[int]) -> dict[int, int]:
        """What is promised, the last answer, and then the new tasks, each in its zone; predecessors first."""
        cranes, jobs, place = self.ledger.cranes, view.jobs, {job: i for i, job in enumerate(view.jobs)}
        former, genes = dict(self.orders), dict[int, int]()

        def enter(job: Job) -> None:
            pending = [job]
            while pending:
                i = place[job := pending[-1]]
                if awaited := [one for one in job.before if one in place and place[one] not in genes]:
                    pending += awaited
                    continue
                if (k := former.get(pending.pop(), -1)) < 0 or not able[i] >> k & 1:
                    zone = view.queue.zone_of(job)
                    k = min((abs(k - zone), k) for k in range(len(cranes)) if able[i] >> k & 1)[1]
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
        factors, unit, later = dict[Measure, float](self.factors), 0.0, defaultdict[Amount, float](float)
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
                later[form.amount] += slope * (1 if form.amount == "wait" else GUESSED)
            if form.amount == "lateness":
                factors["waiting"] = factors.get("waiting", 0) + TIE_SHARE * factor
                later["wait"] += GUESSED * TIE_SHARE * factor
            if form.amount == "end":
                factors[name] = factor / 2  # the tasks beyond the view share in it
        unit = unit or 1
        waiting = weight.sum() + view.queue.weight[view.queue.waits].sum()
        overrun = OVERRUN_PRICE * (unit + (later["wait"] + later["lateness"] / GUESSED) * waiting)
        if coming.ticks.given.has_deadline.any():
            factors["overrun"] = overrun
        later["overrun"] = GUESSED * overrun
        tail = beyond(view, later)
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
                end_price=BACKLOG_PRICE * unit / scale / cost,
                tail=tail.costs / cost,
                steps_a_tick=1 / (tail.step * scale),
                low=[coming.position_of(slot) for slot in tail.low.tolist()],
                high=[coming.position_of(slot) for slot in tail.high.tolist()],
                is_away=view.queue.is_away,
                told=[place.get(told[k], -1) if k in told else -1 for k in range(len(ledger.cranes))],
            ),
            stops=coming.stops,
            stop_count=len(coming.stops),
            effort=effort,
            prices=[prices.get(name, 0) / cost for name in kernels.measures],
            start_price=START_PRICE / scale / typical,
            calm=calm,
            heat=HEAT,
            seed=(self.seed + self.answers) % (1 << 64),
        )
        return prospect, list(prices)
