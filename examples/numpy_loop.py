"""A search of your own in plain NumPy: many hill climbers at once, over `evaluate`."""

import numpy as np

import ycs_fast as ycs

block = ycs.generate(40, 3, seed=1)
random, rows = np.random.default_rng(0), np.arange(2000)
population = random.permuted(np.tile(np.arange(block.tasks, dtype=np.int32), (len(rows), 1)), axis=1)
values = ycs.evaluate(block, population)
print("best random row:", values.min())

for _ in range(300):
    trial, (a, b) = population.copy(), random.integers(block.tasks, size=(2, len(rows)))
    trial[rows, a], trial[rows, b] = population[rows, b], population[rows, a]
    trial_values = ycs.evaluate(block, trial)
    kept = trial_values <= values
    population[kept], values[kept] = trial[kept], trial_values[kept]

print("after climbing:", ycs.decode(block, population[values.argmin()]).makespan)
