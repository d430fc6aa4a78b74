"""Random blocks with every mix of the model's features."""

import numpy as np
from hypothesis import strategies as st

import ycs_fast as ycs
from ycs_fast.model.instance import reach

PAPER_DURATIONS = [30, 50, 20, 62, 44, 50, 38, 26, 28, 70, 36, 22, 46, 60, 30, 40, 28, 72, 64, 32]
OBJECTIVES = ["makespan", "waiting", "tardiness"]
FEATURES = ["slots", "release", "weights", "precedence", "stands", "ready", "travel", "spacing", "rail"]


def random_block(rng, tasks, cranes, features=None, unit=1):
    """Small numbers, so that ties, zero durations and shared slots are common."""
    if features is None:
        features = {name for name in FEATURES if rng.random() < 0.5}
    spacing = int(rng.integers(1, 4)) if "spacing" in features else 0
    slots = np.arange(1, tasks + 1)
    if "slots" in features:
        slots = rng.integers(-3, rng.integers(-2, 2 * tasks + 2 * cranes), tasks)
    low, high = int(slots.min()), int(slots.max())
    # Long enough for the cranes' reaches to leave no hole.
    rail = (low - int(rng.integers(2)), max(high, low + spacing * cranes) + int(rng.integers(2)))
    options = {"slots": slots, "spacing": spacing, "due": unit * rng.integers(0, 6 * tasks, tasks)}
    if "release" in features:
        options["release"] = unit * rng.integers(0, 4 * tasks, tasks)
    if "weights" in features:
        options["weights"] = rng.integers(0, 5, tasks)
    if "precedence" in features:
        rank, pairs = rng.permutation(tasks), rng.integers(0, tasks, (rng.integers(1, 2 * tasks + 1), 2))
        pairs = pairs[rank[pairs[:, 0]] < rank[pairs[:, 1]]]
        options["precedence"] = pairs if rng.random() < 0.6 else pairs[slots[pairs[:, 0]] == slots[pairs[:, 1]]]
    if "stands" in features:
        keys = np.sort(rng.integers(rail[0], rail[1] - spacing * (cranes - 1) + 1, cranes))
        options["crane_start"] = keys + spacing * np.arange(cranes)
    if "ready" in features:
        options["crane_ready"] = unit * rng.integers(0, 12, cranes)
    if "travel" in features:
        options["travel_time"] = unit * int(rng.integers(1, 4))
    if "rail" in features:
        options["rail"] = rail
    return ycs.Instance(unit * rng.integers(0, 10, tasks), cranes, **options)


def random_rows(rng, block, rows):
    orders = rng.permuted(np.tile(np.arange(block.tasks, dtype=np.int32), (rows, 1)), axis=1)
    first, last = reach(block)
    return orders, rng.integers(first, last + 1, orders.shape).astype(np.int32)


@st.composite
def blocks(draw, most_tasks=70, most_cranes=64, units=(1, 1, 1, 10**9, 0.25, 0.1)):
    """A block, and a generator for whatever else a test needs."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    tasks = draw(st.integers(1, min(most_tasks, 12)) | st.integers(1, most_tasks))
    cranes = draw(
        st.integers(1, min(most_cranes, 5)) | st.integers(1, min(most_cranes, 18)) | st.integers(1, most_cranes)
    )
    features = draw(st.sets(st.sampled_from(FEATURES), max_size=2) | st.none())
    return random_block(rng, tasks, cranes, features, draw(st.sampled_from(units))), rng
