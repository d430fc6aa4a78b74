"""The public `learn`: CMA-ES on a rule's weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ..backends.choice import BackendName, backend_for
from ..backends.population import Backend, Stopped, never
from ..model.arguments import Array, whole_number
from ..model.days import Days
from ..model.formula import FEATURES
from ..model.instance import Instance
from ..model.objective import Objective, recorded
from ..model.problem import Problem, measuring_all, problem_of
from ..model.rule import Report, Rule, checked_weights, with_report
from ..model.text import number_text
from ..native import C
from ..native.survey import programs_of
from ..search.progress import Bar
from ..search.settings import checked_seed
from ..search.stop import StopSignal
from .rules import values_of_rules
from .stage import Stage, stage_for

GENERATIONS, POPULATION, TEST_SHARE = 100, 32, 0.25
TASKS_A_GENERATION, TASKS_A_CHECK = 3_000, 20_000  # that each rule plays; and that a new mean plays
STEP, DIGITS = 0.15, 3
# How far the first steps go for a feature whose values are large, beside the others.
SPREADS = {"waited": 0.5, "crowd": 0.5, "delays": 0.5, "queue": 0.3, "slack": 0.5, "chain": 0.5}

Costs = Callable[[Array, int | None], Array]


def learn(
    instance: Instance,
    days: Days,
    *,
    objective: Objective = "waiting",
    time_limit: float | None = None,
    generations: int | None = None,
    population_size: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    backend: BackendName = "auto",
    progress: bool = True,
) -> Rule:
    """Learn the weights of a rule on some days, starting from ``Rule()``. Ctrl-C returns the best so far.

    The last quarter of the days is kept from it, and the rule's `report` gives the value on those.
    Where the block has deadlines, they come before the objective.

    Parameters
    ----------
    time_limit, generations
        It ends at whichever comes first. Without either, it takes 100 generations.
    population_size
        The rules of a generation, by default 32.
    seed
        The same seed and number of generations give the same rule.
    progress
        Whether to show a bar, if stderr is a terminal.
    """
    with StopSignal(time_limit) as stop:
        stage, seed = stage_for(instance, days), checked_seed(seed)
        if len(days) < 2:
            raise ValueError("learn needs two days at least, so that one is left to test the rule on")
        size = POPULATION if population_size is None else whole_number("population_size", population_size, least=4)
        if generations is not None or stop.limit is None:
            generations = GENERATIONS if generations is None else whole_number("generations", generations)
        names: list[Objective] = [objective, "overrun"] if instance.deadlines is not None else [objective]
        priced = [stage.priced_like(problem_of(instance, name)) for name in names]
        training = len(days) - math.ceil(TEST_SHARE * len(days))
        rows = size * min(training, _days_for(instance, TASKS_A_GENERATION))
        worker = backend_for(backend, measuring_all(priced), threads, "rules", rows=rows)
        test = stage.on_days(slice(training, None))
        with stop.kept_in_reserve("test"):
            default = _mean_on(test, worker, Rule(), priced[0])
        nearest = priced[0].value_from(worker.problem, test.measures(C.NEAREST_FIRST, worker)).mean()
        costs = _costs_on(stage.on_days(slice(training)), worker, priced, stop)
        rule, done, bar = Rule(), 0, Bar(progress, generations, stop.limit)
        try:
            for done, (rule, value) in enumerate(best_rules(costs, rule, size, seed, stop)):  # noqa: B007, B020
                bar.say(done, stop.elapsed(), f"best {number_text(round(value, 2))} in training, generation {done}")
                if done == generations:
                    break
        finally:
            bar.close()
        value, reason = _mean_on(test, worker, rule, priced[0]), stop.reason or "generations"
    values = value, float(nearest / priced[0].pricing.scale), default
    return with_report(
        rule, Report(recorded(objective), *values, len(days) - training, training, done, stop.elapsed(), reason)
    )


def best_rules(
    costs: Costs, first: Rule, size: int, seed: int, stopped: Stopped = never
) -> Iterator[tuple[Rule, float]]:
    """The best so far and its value, at the start and after each generation.

    `costs` gets rows of weights, and a generation or None for the days on which means are compared. It returns rows
    of costs, of which a later one comes first.
    """
    from cmaes import CMA

    spreads = np.array([SPREADS.get(name, 1.0) for name in FEATURES])
    best = np.array(first.weights, float)
    least = costs(best[None], None)[:, 0]
    strategy = CMA(best / spreads, STEP, population_size=size, seed=seed % (1 << 32))
    for generation in count():
        if stopped():
            return
        yield Rule(best), float(least[0])
        rows = np.array([strategy.ask() for _ in range(size)])
        ranks = np.argsort(np.lexsort(costs(_rounded(rows * spreads), generation)))
        strategy.tell(list(zip(rows, ranks.tolist(), strict=True)))
        found = costs((mean := _rounded(strategy.mean[None] * spreads)), None)[:, 0]
        if tuple(found[::-1]) < tuple(least[::-1]):
            best, least = mean[0], found


def _rounded(rows: Array) -> Array:
    """Only the ratios of a rule's weights count, so they can be short."""
    return (rows / np.abs(rows).max(axis=1, keepdims=True)).round(DIGITS)


def _days_for(instance: Instance, tasks: int) -> int:
    return max(2, tasks // instance.tasks)


def _costs_on(stage: Stage, backend: Backend, priced: list[Problem], stopped: Stopped) -> Costs:
    """All rules of a generation play the same few days, and generations take the days in turn."""
    days, size = len(stage.real.arrival), _days_for(stage.instance, TASKS_A_GENERATION)

    def costs(rows: Array, generation: int | None) -> Array:
        first = 0 if generation is None else min(generation * size % days, max(0, days - size))
        own = slice(first, first + (_days_for(stage.instance, TASKS_A_CHECK) if generation is None else size))
        programs = programs_of(checked_weights(rows, "rules"))
        return values_of_rules(stage.on_days(own), backend, programs, priced, stopped).mean(axis=2)

    return costs


def _mean_on(stage: Stage, backend: Backend, rule: Rule, problem: Problem) -> float:
    return float(values_of_rules(stage, backend, programs_of([rule]), [problem]).mean())
