"""pymoo's biased random-key GA, with the dispatching decoder as its objective function."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import ycs_fast as ycs

block = ycs.generate(100, 4, kind="trucks", seed=1)


class Cranes(Problem):
    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = ycs.evaluate(block, keys, keys=True, decoder="dispatch", objective="waiting")


algorithm = BRKGA(n_elites=40, n_offsprings=150, n_mutants=10, bias=0.7)
found = minimize(Cranes(n_var=block.tasks, xl=0, xu=1), algorithm, ("n_gen", 40), seed=0)
print("pymoo reports:", int(found.F[0]))
print("its schedule has:", ycs.decode(block, found.X, keys=True, decoder="dispatch").value("waiting"))
