"""The public `learn`: CMA-ES on a rule's weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..backends.choice import BackendName, backend_for
from ..backends.population import Backend, Stopped, never
from ..model.arguments import Array, whole_number
from ..model.days import Days
from ..model.formula import FEATURES
from ..model.instance import Instance, ticks_of, with_real_times
from ..model.objective import Objective, recorded
from ..model.problem import Problem, measuring_all, problem_of
from ..model.rule import Report, Rule, checked_weights, with_report
from ..model.text import number_text
from ..native import C
from ..native.survey import Programs, programs_of
from ..search.progress import Bar
from ..search.settings import checked_seed
from ..search.stop import StopSignal
from .rules import values_of_rules
from .stage import Stage, stage_for

GENERATIONS, POPULATION, TEST_SHARE = 100, 32, 0.25
TASKS_A_GENERATION, TASKS_A_CHECK = 3_000, 20_000  # that each rule plays; and that a new mean plays
MOST_LISTS, LISTS_A_GENERATION = 24, 4  # shuffled ones
OWN_SHARE = 0.2  # of the user's own list, in the costs
SHUFFLED = 10  # tasks a crane: how far apart two may come that trade places
STEP, DIGITS = 0.25, 3  # the first is of a mean weight
# How far the first steps go for a feature whose values are large, beside the others.
SPREADS = {
    "waited": 0.5,
    "crowd": 0.5,
    "delays": 0.5,
    "own_delays": 0.5,
    "queue": 0.3,
    "pull": 0.5,
    "slack": 0.5,
    "chain": 0.5,
}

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
    """Learn the weights of a dispatching rule, starting from ``Rule()``. Ctrl-C returns the best rule so far.

    It also trains on copies of the list in which tasks have traded slots, so that the rule carries over to other
    lists. If the block has deadlines, they come before the objective.

    Parameters
    ----------
    instance
        The block as it was announced.
    days
        The `Days` to learn from. The last quarter of them is kept out of the training, to test the rule on.
    objective, threads, backend
        As for `simulate`.
    time_limit, generations
        Seconds, and a number of generations; it ends at whichever comes first. Default: 100 generations.
    population_size
        How many rules a generation has. Default: 32.
    seed
        The same seed and number of generations give the same rule.
    progress
        Show a progress bar, if stderr is a terminal.

    Returns
    -------
    Rule
        The best rule. Its ``report`` has its mean value on the test days.

    Raises
    ------
    TypeError, ValueError
        If an option is wrong, there are fewer than two days, or the days do not fit the block.
    """
    with StopSignal(time_limit) as stop:
        stage, seed = stage_for(instance, days), checked_seed(seed)
        if len(days) < 2:
            raise ValueError("learn needs two days at least, so that one is left to test the rule on")
        size = POPULATION if population_size is None else whole_number("population_size", population_size, least=4)
        if generations is not None or stop.limit is None:
            generations = GENERATIONS if generations is None else whole_number("generations", generations)
        names: list[Objective] = [objective, "overrun"] if instance.deadlines is not None else [objective]
        training = len(days) - math.ceil(TEST_SHARE * len(days))
        rows = size * min(training, _days_for(instance, TASKS_A_GENERATION))
        whole = _Lesson.on(stage, names, backend, threads, rows)
        test, problem = whole.on_days(slice(training, None)), whole.priced[0]
        with stop.kept_in_reserve("test"):
            default = test.mean_of(Rule())
        nearest = problem.value_from(test.backend.problem, test.stage.measures(C.NEAREST_FIRST, test.backend)).mean()
        lessons = [whole.on_days(slice(training))]
        for other in _shuffled_lists(instance, seed, stop):
            lessons.append(_Lesson.on(Stage(other, days[:training]), names, backend, threads, rows))
        rule, done, bar = Rule(), 0, Bar(progress, generations, stop.limit)
        try:
            for done, (rule, value) in enumerate(best_rules(partial(_costs, lessons, stop), rule, size, seed, stop)):  # noqa: B007, B020
                bar.say(done, stop.elapsed(), f"best {number_text(round(value, 2))} in training, generation {done}")
                if done == generations:
                    break
        finally:
            bar.close()
        value, reason = test.mean_of(rule), stop.reason or "generations"
    values = value, float(nearest / problem.pricing.scale), default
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
    strategy = CMA(best / spreads, STEP * np.abs(best / spreads).mean(), population_size=size, seed=seed % (1 << 32))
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


def _days_for(instance: Instance, tasks: float) -> int:
    return math.ceil(tasks / instance.tasks)


class _Lesson(NamedTuple):
    """A list and some days to play it on."""

    stage: Stage
    backend: Backend
    priced: list[Problem]

    @classmethod
    def on(cls, stage: Stage, names: list[Objective], backend: BackendName, threads: int | None, rows: int) -> _Lesson:
        priced = [stage.priced_like(problem_of(stage.instance, name)) for name in names]
        return cls(stage, backend_for(backend, measuring_all(priced), threads, "rules", rows=rows), priced)

    def on_days(self, days: slice) -> _Lesson:
        return self._replace(stage=self.stage.on_days(days))

    def part(self, tasks: float, turn: int = 0) -> _Lesson:
        """On enough days for so many tasks. Each turn has the next ones."""
        days, size = len(self.stage.real.arrival), _days_for(self.stage.instance, tasks)
        first = min(turn * size % days, max(0, days - size))
        return self.on_days(slice(first, first + size))

    def means(self, programs: Programs, stopped: Stopped = never) -> Array:
        """By objective and rule."""
        return values_of_rules(self.stage, self.backend, programs, self.priced, stopped).mean(axis=2)

    def mean_of(self, rule: Rule) -> float:
        return float(self.means(programs_of([rule]))[0, 0])


def _shuffled_lists(instance: Instance, seed: int, stopped: Stopped) -> Iterator[Instance]:
    """Tasks that come at about one time trade places. Without these, a rule learns a short list by heart."""
    random, is_bound = np.random.default_rng(seed), np.isin(np.arange(instance.tasks), instance.precedence)
    is_bound |= ticks_of(instance).given.has_deadline
    free = np.flatnonzero(~is_bound)[np.argsort(instance.release[~is_bound], kind="stable")]
    for _ in range(min(MOST_LISTS, TASKS_A_CHECK // 4 // instance.tasks)):
        if stopped():
            return
        source, reach = np.arange(instance.tasks), SHUFFLED * instance.cranes
        source[free] = free[np.argsort(np.arange(len(free)) + random.uniform(0, reach, len(free)))]
        columns = {name: getattr(instance, name) for name in ("slots", "to_slots", "allowed_cranes")}
        changes: dict[str, Any] = {name: [own[i] for i in source] for name, own in columns.items() if own is not None}
        yield with_real_times(instance, **changes)


def _costs(lessons: list[_Lesson], stopped: Stopped, rows: Array, generation: int | None) -> Array:
    """All rules of a generation play the same few days, of the user's list and of a few others. These take turns."""
    programs, (own, *others) = programs_of(checked_weights(rows, "rules")), lessons
    tasks, turn = (TASKS_A_CHECK, 0) if generation is None else (TASKS_A_GENERATION, generation)
    if generation is not None and len(others) > LISTS_A_GENERATION:
        others = [others[(generation * LISTS_A_GENERATION + i) % len(others)] for i in range(LISTS_A_GENERATION)]
    shares = [(own, OWN_SHARE if others else 1), *((other, (1 - OWN_SHARE) / len(others)) for other in others)]
    return np.sum([share * each.part(share * tasks, turn).means(programs, stopped) for each, share in shares], axis=0)
