"""The dispatcher beside nearest first, a loop around `evolve`, and hindsight; and how quick and calm it is."""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import ycs_fast as ycs
from ycs_fast.backends.reference.days import PlayedDay
from ycs_fast.live.foresight import Foresight, Order
from ycs_fast.live.present import present_of
from ycs_fast.live.rail import Reach
from ycs_fast.native.batch import Real, Record
from ycs_fast.simulation.live_days import play_day
from ycs_fast.simulation.stage import stage_for

SPREAD = 0.25
FIRST_SEED = 100  # tuning used the seeds below


class EvolveLoop(Foresight):
    """One generation of `evolve` on the trucks that wait, and the next 3·K at their expected times."""

    def answer(self, *, has_news: bool) -> list[Order]:
        ledger, block, now = self.ledger, self.ledger.block, self.ledger.now
        view, present = self.view(Reach(ledger)), present_of(ledger, self.futures)
        queue = view.queue
        first = np.argsort(queue.comes, kind="stable")[: queue.waits.sum() + 3 * block.cranes]
        jobs = [ledger.jobs[i] for i in queue.index[first]]
        if not jobs:
            return []
        last = {stood.crane: stood for stood in present.stops}
        room = block.spacing * np.arange(block.cranes)
        rest = ycs.Instance(
            [job.duration for job in jobs],
            block.cranes,
            slots=[job.slot for job in jobs],
            to_slots=[job.to_slot for job in jobs],
            allowed_cranes=[job.allowed_cranes for job in jobs],
            release=queue.comes[first].round(),
            crane_start=np.maximum.accumulate([round(last[k].slot) for k in range(block.cranes)] - room) + room,
            crane_ready=[round(last[k].end[0] - now) for k in range(block.cranes)],
            travel_time=block.travel_time,
            spacing=block.spacing,
        )
        plan = ycs.evolve(rest, objective="waiting", generations=1, threads=1).schedule
        self.orders = [(jobs[task], int(plan.crane[task])) for task in plan.order]
        return self.bettered(view._replace(jobs=jobs), [job.able for job in jobs], effort=0, calm=0)


class Watched:
    """A dispatcher whose answers are timed. With `twice`, each is asked for again a second later."""

    def __init__(self, live: ycs.Dispatcher, twice: bool) -> None:
        self.live, self.twice, self.seconds, self.changes = live, twice, list[float](), list[bool]()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.live, name)

    def orders(self, now: float) -> list[Order]:
        began = time.thread_time()
        orders = self.live.orders(now)
        self.seconds.append(time.thread_time() - began)
        if self.twice:
            first, again = (
                {one.crane: one.task for one in reversed(each)} for each in (orders, self.live.orders(now + 1))
            )
            self.changes += [again.get(k) != task for k, task in first.items()]
        return orders


def played(block: ycs.Instance, days: ycs.Days, error: float, how: str) -> tuple[float, Watched]:
    """The mean wait on one day."""
    stage, live = stage_for(block, days), ycs.Dispatcher(block, arrival_error=error, duration_spread=SPREAD)
    if how == "loop":
        shift = live._shift
        shift.foresight = shift.history.foresight = EvolveLoop(shift.ledger, shift.foresight.futures, "waiting", 0)
    record, watched = stage.blank_record(1), Watched(live, how == "twice")
    real, out = Real(*(times[0].tolist() for times in stage.real)), Record(*(each[0] for each in record))
    play_day(PlayedDay(stage.announced, real, out), watched, lambda *_: None)
    return float((out.start - real.arrival).mean()) / stage.problem.ticks.scale, watched


def one_day(kind: Any, tasks: int, cranes: int, error: float, seed: int, with_loop: bool) -> list[Any]:
    block = ycs.generate(tasks, cranes, kind=kind, seed=seed).replace(names=None)
    days = ycs.Days.sample(block, 1, arrival_error=error, duration_spread=SPREAD, seed=seed)
    wait, watched = played(block, days, error, "once")
    known = block.replace(release=days.release[0], durations=days.durations[0])
    hindsight = ycs.evolve(known, objective="waiting", generations=5, threads=1).value / tasks
    loop = played(block, days, error, "loop")[0] if with_loop else np.nan
    return [wait, ycs.simulate(block, "nearest", days).values[0] / tasks, loop, hindsight, watched.seconds]


def large_list(events: int) -> list[float]:
    """The first answers of a day of 10,000 tasks on 32 cranes."""
    block = ycs.generate(10_000, 32, kind="trucks", seed=FIRST_SEED)
    watched = Watched(ycs.Dispatcher(block, arrival_error=300, duration_spread=SPREAD), False)
    for task, now in enumerate(block.release[:events].tolist()):
        watched.arrived(task, now)
        for order in watched.orders(now):
            if order.start <= now and int(order.task) <= task:
                watched.started(order.task, order.crane, now)
        for crane in watched.live._shift.ledger.cranes:
            if (job := crane.busy) and (job.start or 0) + job.duration <= now:
                watched.finished(job.index, now)
    return watched.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--parts", nargs="*", default=["trucks", "twin", "large", "answers"])
    options = parser.parse_args()
    blocks = {
        "trucks": ("trucks", 200, 4, options.days),
        "twin": ("twin", 200, 2, max(1, options.days // 4)),
        "large": ("trucks", 2000, 16, 1),
    }
    print("| block | off by | days | mean wait | over nearest | over the loop | over hindsight | 99% of answers |")
    print("|---" * 8 + "|")
    with ProcessPoolExecutor() as pool:
        for kind, tasks, cranes, count in (blocks[part] for part in options.parts if part in blocks):
            for error in (60, 300):
                jobs = [
                    pool.submit(one_day, kind, tasks, cranes, error, FIRST_SEED + day, tasks < 1000)
                    for day in range(count)
                ]
                *waits, seconds = zip(*(job.result() for job in jobs), strict=True)
                live, *others = np.mean(waits, axis=1)
                ratios = " | ".join(f"{live / other:.3f}" if other == other else "not run" for other in others)
                slow = 1000 * np.quantile(np.concatenate(seconds), 0.99)
                print(
                    f"| {kind} {tasks:,}×{cranes} | {error} s | {count} | {live:.0f} s | {ratios} | {slow:.1f} ms |",
                    flush=True,
                )
    if "answers" in options.parts:
        print(f"10,000 tasks on 32 cranes: 99% of answers within {1000 * np.quantile(large_list(400), 0.99):.0f} ms")
        block = ycs.generate(200, 4, kind="trucks", seed=FIRST_SEED)
        changes = played(block, ycs.Days.sample(block, 1, arrival_error=300, duration_spread=SPREAD), 300, "twice")[
            1
        ].changes
        print(f"asked again a second later, {np.mean(changes):.2%} of cranes get another next task")


if __name__ == "__main__":
    main()
