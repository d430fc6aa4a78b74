"""The public `evaluate_rules`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..backends.choice import BackendName, backend_for
from ..backends.population import Backend, Stopped, never
from ..model.arguments import Array, shown
from ..model.days import Days
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.problem import Problem, problem_of
from ..model.resources import check_memory
from ..model.rule import Rule, checked_weights
from ..native.survey import Programs, programs_of
from .stage import Stage, stage_for

ROWS_AT_A_TIME = 1 << 17  # rules times days, whose measures are held before they are priced


def evaluate_rules(
    instance: Instance,
    rules: Array | Iterable[Rule | str | Iterable[float]],
    days: Days,
    *,
    objective: Objective = "waiting",
    threads: int | None = None,
    backend: BackendName = "auto",
) -> Array:
    """Play every rule on every day, and return the values. This is the fitness function for breeding rules.

    Parameters
    ----------
    instance
        The block as it was announced.
    rules
        A list of `Rule` objects or formulas; or a 2-D array with a row of weights for each rule.
    days
        The `Days` to play.
    objective, threads, backend
        As for `simulate`, which gives the same values for one rule.

    Returns
    -------
    array
        The value of the objective in the block's unit of time, as rules by days.

    Raises
    ------
    TypeError, ValueError
        If a rule cannot be read, or the days have another number of tasks than the block.
    """
    stage, programs = stage_for(instance, days), programs_of(_checked(rules))
    problem, count = stage.priced_like(problem_of(instance, objective)), len(programs.firsts)
    check_memory(f"the values of {count:,} rules on {len(days):,} days", 8 * count * len(days))
    worker = backend_for(backend, problem, threads, "rules", rows=count * len(days))
    return values_of_rules(stage, worker, programs, [problem])[0]


def values_of_rules(
    stage: Stage, backend: Backend, programs: Programs, priced: list[Problem], stopped: Stopped = never
) -> Array:
    """By objective, rule and day. After a stop they mean nothing."""
    rules, days = len(programs.firsts), len(stage.real.arrival)
    are_whole, step = all(each.pricing.scale == 1 for each in priced), max(1, ROWS_AT_A_TIME // days)
    step = 1 if stage.needs_schedules(backend) else step
    values = np.empty((len(priced), rules, days), np.int64 if are_whole else float)
    for some in (slice(first, first + step) for first in range(0, rules, step)):
        measures = stage.measures(programs.part(some), backend, stopped)
        for own, each in zip(values, priced, strict=True):
            ticks = each.value_from(backend.problem, measures).reshape(-1, days)
            own[some] = ticks if are_whole else ticks / each.pricing.scale
    return values


def _checked(rules: Any) -> Array | list[Rule]:
    if isinstance(rules, str | Rule) or not np.iterable(rules):
        raise TypeError(f"rules must be a list of rules or formulas, or a 2-D array of weights, not {shown(rules)}")
    if hasattr(rules, "__array__") and np.asarray(rules).dtype.kind not in "OU":
        return checked_weights(rules, "rules")
    found = []
    for i, rule in enumerate(rules):
        try:
            found.append(rule if isinstance(rule, Rule) else Rule([] if rule is None else rule))
        except (TypeError, ValueError) as fault:
            raise type(fault)(f"rules[{i}]: {fault}") from None
    return found
