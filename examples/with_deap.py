"""DEAP's genetic programming breeds formulas, and `evaluate_rules` plays each generation in one call."""

import operator
import random
from functools import partial
from typing import Any

from deap import algorithms, base, creator, gp, tools

import ycs_fast as ycs

POPULATION, GENERATIONS, MOST_HEIGHT = 200, 12, 8

random.seed(0)
block = ycs.generate(100, 4, kind="trucks")
training, test = (ycs.Days.sample(block, 16, arrival_error=60, duration_spread=0.25, seed=seed) for seed in (0, 1))

# DEAP never calls the functions: a tree is printed, and ycs_fast parses the text.
parts = gp.PrimitiveSet("rule", len(ycs.Rule.features))
parts.renameArguments(**{f"ARG{i}": name for i, name in enumerate(ycs.Rule.features)})
for name, arity in {"add": 2, "sub": 2, "mul": 2, "div": 2, "min": 2, "max": 2, "neg": 1}.items():
    parts.addPrimitive(None, arity, name)
parts.addEphemeralConstant("number", partial(random.uniform, -1, 1))

creator.create("Waiting", base.Fitness, weights=(-1,))
creator.create("Tree", gp.PrimitiveTree, fitness=creator.Waiting)
toolbox, limit = base.Toolbox(), gp.staticLimit(operator.attrgetter("height"), MOST_HEIGHT)
toolbox.register("select", tools.selTournament, tournsize=5)
toolbox.register("mate", limit(gp.cxOnePoint))
toolbox.register("mutate", limit(partial(gp.mutUniform, expr=partial(gp.genGrow, min_=0, max_=2), pset=parts)))
toolbox.register("evaluate", str)
toolbox.register(
    "map",
    lambda text_of, trees: ycs.evaluate_rules(block, map(text_of, trees), training).mean(axis=1)[:, None].tolist(),
)

trees, best = [creator.Tree(gp.genHalfAndHalf(parts, 1, 3)) for _ in range(POPULATION)], tools.HallOfFame(1)
algorithms.eaSimple(trees, toolbox, cxpb=0.8, mutpb=0.2, ngen=GENERATIONS, halloffame=best, verbose=False)

print(rule := ycs.Rule(str(best[0])))
policies: dict[str, Any] = {"that rule": rule, "nearest first": "nearest"}
for name, policy in policies.items():
    print(
        f"mean wait in seconds on other days, under {name}: {ycs.simulate(block, policy, test).values.mean() / 100:.0f}"
    )
