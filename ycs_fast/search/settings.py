"""The options that decide the course of a run."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, get_args

from ..backends.population import Draws
from ..model.arguments import choice, number, shown, whole_number
from ..model.objective import Objective, recorded
from ..model.problem import Problem
from . import tuning

Method = Literal["auto", "paper", "population"]
METHODS: tuple[Method, ...] = get_args(Method)
PAPER_GENERATIONS = 500
MOST_ROWS = 1 << 31


class Settings(NamedTuple):
    objective: Objective
    method: Method
    seed: int
    population_size: int
    crossover_rate: float
    mutation_rate: float

    def draws(self, generation: int) -> Draws:
        return Draws(self.seed, generation, round(self.crossover_rate * 2**32), round(self.mutation_rate * 2**32))


def default_rows(tasks: int) -> int:
    return min(16, max(1, tuning.TASKS_A_GENERATION // tasks))


def settings_for(
    problem: Problem, objective: Objective, method: Method, seed: Any, saved: Mapping[str, Any], **given: Any
) -> Settings:
    """Checked. What is given as None comes from the checkpoint that is taken up, or else from the method."""
    defaults: dict[str, Any] = {"population_size": default_rows(problem.tasks), "crossover_rate": 1, "mutation_rate": 1}
    if choice("method", method, METHODS) == "paper":
        rows = max(16, min(1000, (1 << 22) // problem.tasks))
        defaults = {"population_size": rows, "crossover_rate": 0.60, "mutation_rate": 0.09}
    if method == "population":
        least, most = tuning.POPULATION_ROWS
        defaults["population_size"] = max(least, min(most, tuning.POPULATION_KEYS // problem.tasks))
    chosen = {name: saved.get(name, defaults[name]) if value is None else value for name, value in given.items()}
    rows = whole_number("population_size", chosen.pop("population_size"), least=1)
    if rows > MOST_ROWS:
        raise ValueError(f"population_size {rows:,} cannot fit in memory; the limit is {MOST_ROWS:,}")
    rates = {name: _rate(name, rate) for name, rate in chosen.items()}
    return Settings(
        recorded(objective), method, checked_seed(saved.get("seed") if seed is None else seed), rows, **rates
    )


def checked_seed(seed: Any) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(4), "little")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(f"seed must be an integer, not {shown(seed)}")
    if not 0 <= int(seed) < 1 << 64:
        raise ValueError(f"seed must be from 0 to 2**64 - 1, not {shown(seed)}")
    return int(seed)


def _rate(name: str, rate: Any) -> float:
    if number(name, rate) > 1:
        raise ValueError(f"{name} must be from 0 to 1, not {shown(rate)}")
    return float(rate)
