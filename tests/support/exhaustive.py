"""The true optimum of a tiny block."""

from itertools import permutations, product

import numpy as np
from hypothesis import reject

import ycs_fast as ycs
from ycs_fast.model.instance import able_cranes
from ycs_fast.model.problem import problem_of


def optimum(block, objective):
    """Every order with every assignment. Without moves, some pair of them decodes to an optimal schedule."""
    # No row stands for a task of no length that waits a tick, so as to count after another.
    if problem_of(block, objective).has_ties_in_travel:
        reject()
    orders = np.array(list(permutations(range(block.tasks))), dtype=np.int32)
    choices = [[k for k in range(block.cranes) if bits >> k & 1] for bits in able_cranes(block).tolist()]
    assignments = np.array(list(product(*choices)), dtype=np.int32)
    rows = np.tile(orders, (len(assignments), 1)), np.repeat(assignments, len(orders), axis=0)
    return ycs.evaluate(block, *rows, objective=objective, backend="cpu").min().item()
