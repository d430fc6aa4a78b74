"""The paper's mixed integer programme, (1) to (7), for SCIP's branch and bound."""

from __future__ import annotations

import math
from itertools import permutations

import numpy as np

from ..extras import require
from ..model.features import Knows
from ..model.problem import Problem
from ..search.stop import StopSignal
from .cp_sat import Found

# Without travel, spacing, moves or delays, these features change nothing.
PAPER = Knows("the paper's programme", ("due", "weights", "crane_start", "rail", "pick_durations"), ("makespan",))
LARGEST_M = 200_000  # beyond it, the solver's tolerance times M is a whole unit of time
TOLERANCE = 1e-3
LONGEST_RUN = 1e6  # seconds


class PaperProgramme:
    def __init__(self, problem: Problem) -> None:
        instance, ticks = problem.instance, problem.ticks
        PAPER.require(problem.features, problem.felt or problem.prices, "; use method='cp-sat'")
        self.instance = instance
        self.price = problem.pricing.makespan
        self.grain = int(np.gcd.reduce(ticks.length)) or 1
        self.durations = (ticks.length // self.grain).tolist()
        self.big_m = sum(self.durations) + instance.cranes
        if self.big_m > LARGEST_M:
            raise ValueError("the durations are too long or too fine for the paper's big M; use method='cp-sat'")
        self.lp = require("ortools.linear_solver.pywraplp", "exact")
        self.solver = self.lp.Solver.CreateSolver("SCIP")

    def solve(self, stop: StopSignal, threads: int, seed: int) -> tuple[Found | None, int]:
        """The best schedule found, and a lower bound in ticks. The names and numbers are the paper's."""
        model = self.solver
        P, M, slots = self.durations, self.big_m, self.instance.slots
        S, K = range(len(P)), range(self.instance.cranes)
        C = [model.NumVar(P[s], sum(P), "") for s in S]  # (2)
        X = [[model.BoolVar("") for _ in K] for _ in S]  # (7)
        Z = model.IntVar(0, sum(P), "")
        model.Minimize(Z)  # (1)
        for s in S:
            model.Add(Z - C[s] >= 0)
            model.Add(sum(X[s]) == 1)  # (3)
        crane = [sum(k * X[s][k] for k in K) for s in S]
        Y = {}
        for s, t in permutations(S, 2):
            if stop():
                return None, 0
            Y[s, t] = model.BoolVar("")  # (7)
            model.Add(C[s] - (C[t] - P[t]) + Y[s, t] * M >= 1)  # (4): in whole units, > 0 is >= 1
            model.Add(C[s] - (C[t] - P[t]) - (1 - Y[s, t]) * M <= 0)  # (5)
            for a, b in ((s, t), (t, s)) if t < s else ():
                if slots[a] <= slots[b]:
                    model.Add(M * (Y[a, b] + Y[b, a]) >= crane[a] - crane[b] + 1)  # (6)
        model.SetTimeLimit(max(1, round(1000 * min(stop.remaining(), LONGEST_RUN))))
        model.SetSolverSpecificParametersAsString(
            f"misc/catchctrlc = FALSE\nrandomization/randomseedshift = {seed % 2**31}"
        )
        options = self.lp.MPSolverParameters()
        options.SetDoubleParam(options.RELATIVE_MIP_GAP, 0)
        if model.Solve(options) not in (model.OPTIMAL, model.FEASIBLE):
            return None, 0
        start = np.array([round(C[s].solution_value()) - P[s] for s in S])
        cranes = np.array([np.argmax([x.solution_value() for x in row]) for row in X])
        bound = math.ceil(max(model.Objective().BestBound(), 0) - TOLERANCE)
        return (cranes, start * self.grain), self.price * self.grain * bound

    def interrupt(self) -> None:
        self.solver.InterruptSolve()
