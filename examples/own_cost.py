"""A cost of one's own, from the schedules of a whole population: the squares of the waits."""

import numpy as np

import ycs_fast as ycs

block, random = ycs.generate(100, 4, kind="trucks", seed=1), np.random.default_rng(0)


def costs(keys: np.ndarray) -> np.ndarray:
    plans = ycs.decode_many(block, keys, keys=True, decoder="dispatch")
    return ((plans.start - block.release) ** 2).sum(axis=1)


best = np.full(block.tasks, 0.5)
print("the rule of thumb:", costs(best[None])[0])
for _ in range(100):
    keys = np.where(random.random((256, block.tasks)) < 0.05, random.random((256, block.tasks)), best)
    keys[0] = best
    best = keys[costs(keys).argmin()]
print("after the search:", costs(best[None])[0])
