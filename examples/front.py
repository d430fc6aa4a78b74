"""NSGA-II on waiting against empty travel, both from one pass. It draws the front into front.png."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import ycs_fast as ycs

block = ycs.generate(100, 4, kind="trucks", seed=1)


class Cranes(Problem):
    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = ycs.evaluate(block, keys, keys=True, decoder="dispatch", objective=["waiting", "travel"])


found = minimize(Cranes(n_var=block.tasks, n_obj=2, xl=0, xu=1), NSGA2(200), ("n_gen", 50), seed=0)
waiting, travel = np.unique(found.F, axis=0).T
ax = (figure := Figure(layout="constrained")).subplots()
ax.step(waiting / block.tasks, travel, "o-", where="post")
ax.set(xlabel="mean wait (s)", ylabel="empty travel (slots)")
figure.savefig("front.png")
print("plans on the front:", len(waiting))
