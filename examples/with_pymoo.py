"""pymoo's genetic algorithm, with `evaluate` as its objective function."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

import ycs_fast as ycs

block = ycs.generate(20, 3, seed=1)


class Cranes(Problem):
    def _evaluate(self, population: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = ycs.evaluate(block, population.astype(np.int32))


algorithm = GA(100, sampling=PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation())
found = minimize(Cranes(n_var=block.tasks, xl=0, xu=block.tasks - 1, vtype=int), algorithm, ("n_gen", 40), seed=0)
print("pymoo reports:", int(found.F[0]))
print("its schedule takes:", ycs.decode(block, found.X.astype(np.int32)).makespan)
