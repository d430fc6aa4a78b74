"""The default search: a genetic algorithm whose population is fed by beam searches and annealing.

In each round of a generation, every row breeds a child and keeps the better of the two. Then a few jobs each build or
improve a schedule, and copies of what they find take over stripes of the population, for crossover to combine.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..backends.population import Row
from ..backends.stream import Stream
from ..backends.threads import spread
from .bounds import lower_bound
from .jobs import Brief, jobs_for
from .rules_of_thumb import equal_zones, first_come_first_served
from .run import Run

STRIPES = 16
MOST_ROUNDS, GENES_A_GENERATION = 32, 1 << 20  # a small population breeds several times between jobs
LARGEST_SCALE = 128
LEAST_PATIENCE = 32  # generations without a gain, before a run with no limit ends
MOST_GENERATIONS = 255  # of a run with no limit
JOB_STREAMS = 1 << 40  # beyond those of any population's rows


def begin(run: Run, initial: Sequence[Row]) -> None:
    rules = [equal_zones, first_come_first_served]
    if run.settings.objective != "makespan" or run.workshop.ticks.release.any():
        rules.reverse()
    seeds = [rules[0](run.workshop), *initial]
    run.offer(seeds[0])
    run.reserve_time_to_finish()
    run.bound = lower_bound(run.instance, run.settings.objective, run.stop)
    if not run.stop():
        seeds.append(rules[1](run.workshop))
        run.offer(seeds[-1])
    run.evaluations += len(seeds)
    seeds += _do_jobs(run, generation=0)
    seeds.sort(key=lambda row: row.value)
    for stripe in range(STRIPES):
        _put(run, stripe, seeds[stripe % len(seeds)])


def advance(run: Run) -> None:
    population, generation = run.population, run.generation + 1
    rounds = min(
        1 + GENES_A_GENERATION // (population.rows * run.instance.tasks), MOST_ROUNDS, run.instance.tasks // 4 + 1
    )
    for turn in range(rounds):
        population.breed(run.settings.plan(generation * MOST_ROUNDS + turn), run.stop, roulette=False)
        run.offer(population.best(population.children, below=run.best.value))
        if run.stop():
            return
        population.keep_better(run.stop)
        population.replace_all()
        run.evaluations += population.rows
    for i, row in enumerate(_do_jobs(run, generation)):
        _put(run, (generation * STRIPES // 2 + i) % STRIPES, row)


def is_over(run: Run, limited: bool) -> str:
    if run.best.value <= run.bound:
        return "optimal"
    if limited:
        return ""
    last_gain = run.history.index(run.history[-1])
    if run.generation - last_gain >= max(LEAST_PATIENCE, last_gain):
        return "stalled"
    return "generations" if run.generation >= MOST_GENERATIONS else ""


def _do_jobs(run: Run, generation: int) -> list[Row]:
    if run.stop() or run.best.value <= run.bound:
        return []
    population, jobs = run.population, jobs_for(run.workshop, seeding=not generation)
    streams = [Stream(run.settings.seed, generation, JOB_STREAMS + i) for i in range(len(jobs))]
    other = population.row(population.parents, streams[0].below(population.rows)) if generation else run.best
    # 1, 2, 1, 4, 1, 2, 1, 8, ...: each size of job gets the same share of the time.
    scale = min(generation & -generation, LARGEST_SCALE)
    briefs = [Brief(run.workshop, run.best, other, run.bound, scale, i % 2 == 1, streams[i]) for i in range(len(jobs))]
    finds = spread(
        lambda i: None if run.stop() else jobs[i](briefs[i]),
        range(len(jobs)),
        run.threads,
        watch=run.stop,
        cancel=run.stop.halt.set,
    )
    for find in filter(None, finds):
        run.offer(find.row)
        run.bound = max(run.bound, find.bound)
        run.evaluations += find.evaluations
    return [find.row for find in finds if find and find.row]


def _put(run: Run, stripe: int, row: Row) -> None:
    rows = run.population.rows
    run.population.put(-(-stripe * rows // STRIPES), -(-(stripe + 1) * rows // STRIPES), row, run.stop)
