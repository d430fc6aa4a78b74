"""The paper's genetic algorithm in DEAP and in pymoo, both with our compiled evaluator."""

from __future__ import annotations

import array
import random
from typing import Any

import numpy as np
from deap import algorithms, base, creator, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.optimize import minimize

import ycs_fast as ycs

CROSSOVER_RATE, MUTATION_RATE = 0.6, 0.09

creator.create("Shortest", base.Fitness, weights=(-1.0,))
creator.create("Row", array.array, typecode="i", fitness=creator.Shortest)


def deap_run(block: ycs.Instance, first: np.ndarray, generations: int) -> None:
    """With `random.choices` as the wheel: DEAP's own takes quadratic time."""
    toolbox = base.Toolbox()
    toolbox.register("clone", lambda row: creator.Row(row))
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=1 / block.tasks)
    population = [creator.Row(row.tobytes()) for row in first]
    values = ycs.evaluate(block, first, threads=1)
    for _ in range(generations):
        parents = random.choices(population, (1 / values).tolist(), k=len(population))
        population = algorithms.varAnd(parents, toolbox, CROSSOVER_RATE, MUTATION_RATE)
        values = ycs.evaluate(block, np.frombuffer(b"".join(population), np.int32).reshape(first.shape), threads=1)


def pymoo_run(block: ycs.Instance, first: np.ndarray, generations: int) -> None:
    class Cranes(Problem):
        def _evaluate(self, population: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = ycs.evaluate(block, population.astype(np.int32), threads=1)

    operators = {"crossover": OrderCrossover(prob=CROSSOVER_RATE), "mutation": InversionMutation(prob=MUTATION_RATE)}
    algorithm = GA(len(first), sampling=first, eliminate_duplicates=False, **operators)
    minimize(Cranes(n_var=block.tasks, xl=0, xu=block.tasks - 1, vtype=int), algorithm, ("n_gen", generations + 1))
