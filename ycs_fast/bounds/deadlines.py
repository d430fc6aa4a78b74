"""What can be proven of deadlines."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..model.arguments import Array, Number
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.problem import Problem, passed_back_deadlines
from ..model.ticks import exact_sum
from .heads import heads

OVERRUNS = Knows("overruns", WITH_REAL_CRANES, ["overrun"])


def least_overruns(problem: Problem) -> tuple[Array, int]:
    """That of each task by itself, and that of all together."""
    [head], deadline = deque(heads(problem), 1), passed_back_deadlines(problem)
    alone = np.maximum(head + problem.length - problem.deadline, 0)
    # The tasks that must end by some time cannot begin before the first of them does.
    order = np.argsort(deadline, kind="stable")
    done = np.minimum.accumulate(head[order]) - (-np.cumsum(problem.length[order]) // problem.cranes)
    together = (done - deadline[order])[deadline[order] < problem.ticks.horizon].max(initial=0)
    return alone, max(exact_sum(alone), int(together))


def proven_of(problem: Problem, bound: int) -> tuple[Number, tuple[int, ...]]:
    """The least overrun in the caller's units, and the tasks that cannot be in time. `bound` is a search's."""
    if problem.instance.deadlines is None or OVERRUNS.lacks(problem.features, ()):
        return 0, ()
    ticks, tasks = problem.ticks, problem.past.open if problem.past else np.arange(problem.tasks)
    alone, least = (tasks, 0) if problem.is_over else least_overruns(problem)
    least += problem.past_measures.get("overrun", 0)
    if problem.penalty > problem.pricing.most:
        least = max(least, bound // problem.penalty)
    least = max(0, least - ticks.slack * problem.instance.tasks)
    return ticks.to_times(np.array(least)).item(), tuple(tasks[alone > ticks.slack].tolist())
