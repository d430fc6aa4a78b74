"""The options that decide the course of a run."""

from __future__ import annotations

import numbers
import os
from typing import Any, NamedTuple

from ..backends.population import Plan
from ..model.arguments import choice, number, shown, whole_number
from ..model.instance import Instance, check_objective

METHODS = ("auto", "paper")
PAPER_GENERATIONS = 500
MOST_ROWS = 1 << 31


class Settings(NamedTuple):
    objective: str
    method: str
    seed: int
    population_size: int
    crossover_rate: float
    mutation_rate: float

    def plan(self, generation: int) -> Plan:
        return Plan(self.seed, generation, round(self.crossover_rate * 2**32), round(self.mutation_rate * 2**32))


def settings_for(
    instance: Instance, objective: str, method: str, seed: Any, rows: Any, crossover_rate: Any, mutation_rate: Any
) -> Settings:
    """Checked, and with the method's defaults in place of None."""
    check_objective(instance, objective)
    paper = choice("method", method, METHODS) == "paper"
    if rows is None:
        most_rows, most_genes = (1000, 1 << 22) if paper else (64, 1 << 17)
        rows = max(16, min(most_rows, most_genes // instance.tasks))
    rows = whole_number("population_size", rows, least=1)
    if rows > MOST_ROWS:
        raise ValueError(f"population_size {rows:,} cannot fit in memory; the limit is {MOST_ROWS:,}")
    return Settings(
        objective=objective,
        method=method,
        seed=checked_seed(seed),
        population_size=rows,
        crossover_rate=_rate("crossover_rate", crossover_rate, 0.60 if paper else 0.9),
        mutation_rate=_rate("mutation_rate", mutation_rate, 0.09 if paper else 0.2),
    )


def checked_seed(seed: Any) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(4), "little")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(f"seed must be an integer, not {shown(seed)}")
    if not 0 <= int(seed) < 1 << 64:
        raise ValueError(f"seed must be from 0 to 2**64 - 1, not {shown(seed)}")
    return int(seed)


def _rate(name: str, rate: Any, default: float) -> float:
    if rate is not None and number(name, rate) > 1:
        raise ValueError(f"{name} must be from 0 to 1, not {shown(rate)}")
    return default if rate is None else float(rate)
