"""Choosing the orders by a scoring rule, in place of a search."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..backends.reference.scores import LONG_AGO, OVERRUN_SHARE, F, Seen, Stance, features_of, ranked
from ..model.arguments import Array
from ..model.interference import conflict, journey_time
from ..model.problem import NO_KIND, problem_of
from ..model.rule import Rule
from ..native import C
from ..native.survey import HOME_TASKS, Known, mean_length, programs_of, scales_of, surveyed
from .jobs import Job
from .queue import Queue
from .rail import Reach

Aims = dict[int, Job]  # by crane: the task for which it has set out on a long way
LONG_WAY = 2 / 3  # in mean lengths
HALVED = 4 * C.PLACES  # the first tasks of a zone, among which the first of each half are looked for


def chosen_by(rule: Rule, queue: Queue, reach: Reach, aims: Aims) -> tuple[list[tuple[Job, int]], Aims]:
    """Each crane's next task, soonest first; and the new aims.

    A crane keeps its aim if that truck is there. Then idle cranes choose before busy ones, the least score first.
    """
    ledger, scorer = queue.ledger, _Scorer(rule, queue, reach)
    on_duty = [k for k, crane in enumerate(ledger.cranes) if k not in reach.walls and not crane.promised]
    kept = {(k, job.index) for k, job in aims.items() if not job.is_expected}
    pairs = sorted(
        ((k, queue.index[task]) not in kept, queue.frees[k] > 0, level, k, turn, task, start)
        for k in on_duty
        for turn, (level, task, start) in enumerate(scorer.pairs_of(k))
    )
    starts, tasks = dict[int, tuple[float, int]](), set[int]()
    for *_, k, _, task, start in pairs:
        if k not in starts and task not in tasks:
            starts[k] = start, task
            tasks.add(task)
    in_turn = sorted((not queue.waits[task], start, task, k) for k, (start, task) in starts.items())
    orders, long_way = [(ledger.jobs[queue.index[task]], k) for *_, task, k in in_turn], LONG_WAY * scorer.length
    return orders, {
        k: job
        for job, k in orders
        if (k, job.index) in kept
        or (queue.frees[k] <= 0 and journey_time(ledger.block, abs(job.slot - queue.places[k])) > long_way)
    }


class _Scorer:
    """It sees what kernels/shift/scored.h would, with the dispatcher's zones. Times count from the present."""

    def __init__(self, rule: Rule, queue: Queue, reach: Reach) -> None:
        ledger, block = queue.ledger, queue.ledger.block
        problem, count = problem_of(block, "makespan"), len(ledger.cranes)
        self.queue, self.words, self.lowest = queue, programs_of([rule]).words, block.slots.min()
        self.scales, ticks = problem.kept("scales", lambda: (scales_of(problem), mean_length(problem)))
        self.length = length = ticks / problem.ticks.scale
        own, promised = ledger.listing.of(queue.index)[0], {job.index for one in ledger.cranes for job in one.promised}
        is_there, chain = queue.waits, queue.chain
        if queue.is_dig.any():  # a dig stands for the truck that needs it
            trucks, chain = ledger.listing.of(queue.served)[0], chain * ~queue.is_dig
            own = own._replace(release=trucks.release, weight=trucks.weight, is_expected=trucks.is_expected)
            is_there = is_there & ((own.is_expected == 0) | (own.release <= ledger.now))
        # In turn; but a task that must end soon comes before those that have time.
        ends = np.minimum(queue.due, queue.deadline)
        turn = np.lexsort(
            (own.slot, ends, own.release * (own.weight > 0) + np.where(own.weight > 0, 0, own.release.max()))
        )
        is_free = (queue.depth == 0) & ~np.isin(queue.index, list(promised))
        is_there = is_there & ((own.is_expected == 0) | (not ledger.hears_arrivals))
        self.waiting = np.bincount(1 + queue.zone[is_free & is_there], minlength=count + 2)
        first = turn[is_free[turn]]
        first = first[np.argsort(~is_there[first], kind="stable")]
        first = np.concatenate([first[queue.zone[first] == k][:HALVED] for k in range(count)])
        known = turn[np.isin(turn, np.concatenate([turn[: 2 * HOME_TASKS * count], first]))]
        jobs = [ledger.jobs[i] for i in queue.index[known].tolist()]
        cranes = (queue.zone[known, None] + np.arange(-1, 2)).clip(0, count - 1).astype(np.uint64)
        self.tasks = surveyed(
            Known(
                announced=np.array([(job.serves or job).waits_from - ledger.now for job in jobs]) / length,
                slot=own.slot[known] - self.lowest,
                to_slot=own.to_slot[known] - self.lowest,
                handling=own.duration[known] / length,
                carry=np.array([ledger.carry(job) for job in jobs]) / length,
                weight=own.weight[known] / (block.weights.mean() or 1),
                due=(queue.due[known] - ledger.now) / length,
                deadline=(queue.deadline[known] - ledger.now) / length,
                chain=chain[known] / length,
                kind=queue.kind[known],
                zone=queue.zone[known],
                able=(
                    np.array([reach.cranes_for(job) for job in jobs], np.uint64)[:, None] >> cranes & np.uint64(1)
                ).astype(int),
            ),
            known,
            count,
            self.scales,
        )
        places = np.argsort(known)[np.sort(known).searchsorted(first)]
        self.views = [places[self.tasks["half"][places] == half][: C.PLACES] for half in range(2 * count)]
        self.coming = ~is_there
        self.stances = [Stance(), *(self._stance_of(k, reach) for k in range(count)), Stance()]

    def _stance_of(self, k: int, reach: Reach) -> Stance:
        crane, slot = self.queue.ledger.cranes[k], F(self.queue.places[k] - self.lowest)
        free = max(F(self.queue.frees[k] / self.length), OVERRUN_SHARE if crane.busy else F(0))
        if k in reach.walls:
            return Stance(slot, mobile=F(1))
        return Stance(slot, free, LONG_AGO if crane.place is None else free, F(crane.place is not None))

    def pairs_of(self, k: int) -> list[tuple[int, int, float]]:
        """Best first: the level of a score, the task's place in the queue, and its start."""
        queue, ledger = self.queue, self.queue.ledger
        tasks = self.tasks[np.concatenate(self.views[max(2 * k - 1, 0) : 2 * k + 3])]
        own, last = tasks["task"], ledger.cranes[k].last_job
        setups = queue.change(
            np.zeros(len(own)), np.array(NO_KIND if last is None else last.setup_kind or 0), queue.kind[own]
        )
        columns = self.coming[own], self.waiting[k : k + 3], setups / self.length
        coming, waiting, setup = (column.astype(F) for column in columns)
        seen = Seen(tasks, tasks["announced"], coming, waiting, setup, 1 + k - tasks["half"] // 2)

        def after_breaks(start: Array) -> Array:
            """Roughly, without the way to a parked break and back. The orders are timed exactly."""
            duration = tasks["handling"] * self.scales[0]["factors"][k] + tasks["carry"]
            for *times, crane, slot in queue.breaks:
                begin, end = (F((time - ledger.now) / self.length) for time in times)
                is_hit = crane == k or (slot is not None and conflict(ledger.block, k, queue.slot[own], crane, slot)[0])
                start = np.where(is_hit & (start + duration > begin) & (start < end), end, start)
            return start

        features: Any = features_of(self.scales[0], k, self.stances[k : k + 3], seen, F(0), after_breaks)
        return [
            (level, own[i], features["start"][i]) for level, i in ranked(self.words, features, seen, range(len(own)))
        ]
