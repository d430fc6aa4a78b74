"""The paper's mixed integer programme, (1) to (7), for SCIP's branch and bound."""

from __future__ import annotations

import math
from datetime import timedelta
from itertools import permutations

import numpy as np

from ..extras import require
from ..model.instance import Instance, ticks_of
from .cp_sat import Timing
from .stop import Stop

LARGEST_M = 200_000  # beyond it, the solver's tolerance times M is a whole unit of time
TOLERANCE = 1e-3
LONGEST_RUN = 1e9  # seconds


class PaperProgramme:
    def __init__(self, instance: Instance, objective: str) -> None:
        ticks = ticks_of(instance)
        beyond_the_paper = {
            f"the objective {objective!r}": objective != "makespan",
            "travel_time": ticks.travel,
            "spacing": instance.spacing,
            "release": ticks.release.any(),
            "crane_ready": ticks.ready.any(),
            "precedence": len(instance.precedence),
        }
        if unknown := [name for name, used in beyond_the_paper.items() if used]:
            raise ValueError(f"the paper's programme has no place for {', '.join(unknown)}; use method='cp-sat'")
        self.instance, self.grain = instance, int(np.gcd.reduce(ticks.duration)) or 1
        self.durations = (ticks.duration // self.grain).tolist()
        self.big_m = sum(self.durations) + instance.cranes
        if self.big_m > LARGEST_M:
            raise ValueError("the durations are too long or too fine for the paper's big M; use method='cp-sat'")
        self.mathopt = require("ortools.math_opt.python.mathopt", "exact")
        self.interrupter = require("ortools.util.python.solve_interrupter", "exact").SolveInterrupter()

    def solve(self, stop: Stop, threads: int, seed: int) -> tuple[Timing | None, int]:
        """The best schedule found, and a lower bound in ticks. The names and numbers are the paper's."""
        mathopt, model = self.mathopt, self.mathopt.Model()
        P, M, slots = self.durations, self.big_m, self.instance.slots
        S, K = range(len(P)), range(self.instance.cranes)
        C = [model.add_variable(lb=P[s], ub=sum(P)) for s in S]  # (2)
        X = [[model.add_binary_variable() for _ in K] for _ in S]  # (7)
        Z = model.add_integer_variable(lb=0)
        model.minimize(Z)  # (1)
        for s in S:
            model.add_linear_constraint(Z - C[s] >= 0)
            model.add_linear_constraint(sum(X[s]) == 1)  # (3)
        crane = [sum(k * X[s][k] for k in K) for s in S]
        Y = {}
        for s, t in permutations(S, 2):
            if stop():
                return None, 0
            Y[s, t] = model.add_binary_variable()  # (7)
            model.add_linear_constraint(C[s] - (C[t] - P[t]) + Y[s, t] * M >= 1)  # (4): in whole units, > 0 is >= 1
            model.add_linear_constraint(C[s] - (C[t] - P[t]) - (1 - Y[s, t]) * M <= 0)  # (5)
            for a, b in ((s, t), (t, s)) if t < s else ():
                if slots[a] <= slots[b]:
                    model.add_linear_constraint(M * (Y[a, b] + Y[b, a]) >= crane[a] - crane[b] + 1)  # (6)
        options = mathopt.SolveParameters(
            time_limit=timedelta(seconds=min(stop.remaining(), LONGEST_RUN)),
            random_seed=seed % 2**31,
            relative_gap_tolerance=0,
        )
        options.gscip.bool_params["misc/catchctrlc"] = False
        answer = mathopt.solve(model, mathopt.SolverType.GSCIP, params=options, interrupter=self.interrupter)
        if not answer.has_primal_feasible_solution():
            return None, 0
        start = np.rint(answer.variable_values(C)).astype(np.int64) - P
        cranes = np.array([np.argmax(answer.variable_values(row)) for row in X])
        return (start, cranes), self.grain * math.ceil(max(answer.best_objective_bound(), 0) - TOLERANCE)

    def interrupt(self) -> None:
        self.interrupter.interrupt()
