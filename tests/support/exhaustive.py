"""The true optimum of a tiny block."""

from itertools import permutations, product

import numpy as np

import ycs_fast as ycs
from ycs_fast.model.instance import reach


def optimum(block, objective):
    """Every order with every assignment: some pair of them decodes to an optimal schedule."""
    orders = np.array(list(permutations(range(block.tasks))), dtype=np.int32)
    choices = [range(first, last + 1) for first, last in zip(*reach(block), strict=True)]
    assignments = np.array(list(product(*choices)), dtype=np.int32)
    rows = np.tile(orders, (len(assignments), 1)), np.repeat(assignments, len(orders), axis=0)
    return ycs.evaluate(block, *rows, objective=objective, backend="cpu").min().item()
