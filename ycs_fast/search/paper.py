"""The genetic algorithm of Javanshir and Seyedalizadeh Ganji, with no other help."""

from __future__ import annotations

from collections.abc import Sequence

from ..backends.population import UNBORN, Brood, Row
from .bounds import lower_bound
from .run import Run


def begin(run: Run, initial: Sequence[Row]) -> None:
    population = run.population
    run.offer(run.workshop.decode(run.workshop.shuffled(run.settings.seed)))
    run.reserve_time_to_finish()
    run.bound = lower_bound(run.instance, run.settings.objective, run.stop)
    population.shuffle(run.settings.seed, run.stop)
    for i, row in enumerate(initial[: population.rows]):
        population.put(i, i + 1, run.workshop.decode(row.order), run.stop)
    _note(run, population.parents)


def advance(run: Run) -> None:
    run.population.breed(run.settings.plan(run.generation + 1), run.stop, roulette=True)
    _note(run, run.population.children)
    run.population.replace_all()


def is_over(run: Run, limited: bool) -> str:
    """It runs its generations, even at the bound."""
    return ""


def _note(run: Run, brood: Brood) -> None:
    run.offer(run.population.best(brood, below=run.best.value))
    run.evaluations += int((brood.values != UNBORN).sum()) if run.stop.reason else run.population.rows
