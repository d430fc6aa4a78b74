"""Chains of annealing over the order and the cranes of each window."""

from __future__ import annotations

from ...model.problem import Problem
from ...stream import Stream
from .. import tuning
from ..run import Run
from ..windows import WINDOWS, Windows, rounds_of
from .operator import Operator, Turn

FULL_LANES = 16  # chains come in multiples of this, so that no lane stays empty


class Annealing(Operator):
    name = "annealing"
    knows = WINDOWS

    def apply(self, turn: Turn) -> int:
        passes = min(turn.number + 1, 5) * tuning.PASSES * turn.depth
        return sum(anneal(self.run, rows, passes, turn.random) for rows in rounds_of(self.run))


def fits_one_window(problem: Problem) -> bool:
    return problem.tasks <= tuning.ANNEALED_TASKS[1] and problem.cranes <= tuning.MOST_STRIP_CRANES


def anneal(run: Run, rows: int, passes: int, random: Stream, *, tidying: bool = False) -> int:
    """Each window gets `rows` chains. One that tidies is nearly cold, and minds empty travel. Returns the steps."""
    problem, shape = run.problem, (random.within(*tuning.STRIP_CRANES), random.within(*tuning.ANNEALED_TASKS))
    if fits_one_window(problem):
        shape = problem.cranes, problem.tasks
    windows = Windows.of_best(run, *shape, passes, random, tidying=tidying)
    count = -(-windows.count * rows // FULL_LANES) * FULL_LANES
    chains = windows.chains(count, tuning.COLD if tidying else _heat(windows), random, run.settings.mutation_rate)
    windows.graft(chains, windows.bred(chains, by_beam=False))
    return count * windows.plan.genes * passes * tuning.CHANGE_STEPS


def _heat(windows: Windows) -> tuple[float, float]:
    """Where tasks cost little, so does a change, and the same heat would melt more."""
    run, aim = windows.run, windows.aim
    if run.problem.only_makespan:
        return tuning.MAKESPAN_HEAT
    cost = (run.best.value - run.problem.penalty_of(run.best) - run.problem.past_value) / (
        run.problem.tasks * aim.weight * aim.typical
    )
    share = min(1, max(tuning.LEAST_HEAT, cost / tuning.FULL_HEAT_FROM))
    return share * tuning.HEAT[0], share * tuning.HEAT[1]
