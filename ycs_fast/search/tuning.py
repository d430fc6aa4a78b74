"""The constants of the searches, each with what it was tuned on. Lengths of time are in typical lengths of a task."""

# method="population": trucks 100×4, 1,000×8 and 4,000×32, at 30,000 to a million rows.
PART_TASKS, PART_CRANES = 8, 4  # a part has so many tasks for each of so many cranes
NEXT_PART_SHARE, SIDE_PART_SHARE = 0.75, 0.5  # what counts of the cost of the part after it, and of those beside it
ELITE_SHARE, MOST_ELITE_KEYS = 0.15, 1 << 22
POPULATION_KEYS, POPULATION_ROWS = 1 << 18, (96, 2048)  # the default has so many keys, within so many rows
POPULATION_PATIENCE, POPULATION_GENERATIONS = 100, 500  # of a run with no limit

LEAST_GAIN = 0.0005  # the share of the value that counts as a gain, for a run with no limit
