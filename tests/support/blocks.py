"""Random blocks with every mix of the model's features."""

import numpy as np
from hypothesis import strategies as st

import ycs_fast as ycs
from ycs_fast.model.features import features_of
from ycs_fast.model.instance import able_cranes, least_lengths
from ycs_fast.model.setups import without_shortcuts

PAPER_DURATIONS = [30, 50, 20, 62, 44, 50, 38, 26, 28, 70, 36, 22, 46, 60, 30, 40, 28, 72, 64, 32]
OBJECTIVES = ["makespan", "waiting", "tardiness"]
FEATURES = ["slots", "release", "weights", "precedence", "stands", "ready", "travel", "spacing", "rail"]
YARD_FEATURES = ["moves", "picks", "allowed", "breaks"]
REAL_FEATURES = ["overhead", "factors", "setups"]
FACTORS = [1, 2], [1, 1, 1.5], [0.75, 1.25, 2], [1, 1.35], [3, 6, 7]  # a block draws from one of these
MIXED = {"makespan": 2, "waiting": 0.5, "tardiness": 1, "travel": 3}
ALL_OBJECTIVES = [*OBJECTIVES, "travel", MIXED, {"makespan": 1, "travel": 1}]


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
    block = ycs.Instance(unit * rng.integers(0, 10, tasks), cranes, **options)
    if "overhead" in features:
        block = block.replace(travel_time=block.travel_time or unit, travel_overhead=unit * int(rng.integers(1, 7)))
    if "factors" in features:
        block = block.replace(crane_factors=rng.choice(FACTORS[rng.integers(len(FACTORS))], cranes))
    block = in_a_yard(rng, block, features, unit) if features & set(YARD_FEATURES) else block
    return with_setups(rng, block, unit) if "setups" in features else block


def with_setups(rng, block, unit):
    """Of few kinds, or of more than a vector holds; and some from a kind to itself."""
    count = rng.choice([1, 2, 2, 3, 4, 9])
    kinds, setups = rng.integers(count, size=block.tasks), rng.integers(-4, 14, (count, count)).clip(0)
    setups[np.diag_indices(count)] *= count == 1 or rng.random() < 0.3
    lengths = np.floor(least_lengths(block) / unit + 1e-9).astype(int)
    return block.replace(setup_kinds=kinds, setups=unit * without_shortcuts(setups, kinds, lengths, longer=False))


def in_a_yard(rng, block, features, unit):
    def changed(block, **changes):
        """Random moves and breaks may contradict the rest."""
        try:
            return block.replace(**changes)
        except ValueError:
            return block

    tasks, cranes = block.tasks, block.cranes
    if features & {"moves", "picks"}:
        ends = (block.slots + rng.integers(-4, 5, tasks)).clip(block.slots.min(), block.slots.max())
        block = changed(block, to_slots=[None if rng.random() < 0.3 else end for end in ends])
    if "picks" in features:
        block = block.replace(pick_durations=np.minimum(block.durations, unit * rng.integers(0, 8, tasks)))
    if "allowed" in features:
        able = [[k for k in range(cranes) if bits >> k & 1] for bits in able_cranes(block).tolist()]
        some = [rng.choice(own, rng.integers(1, 3)).tolist() if rng.random() < 0.5 else None for own in able]
        block = block.replace(allowed_cranes=some)
    for _ in range(rng.integers(1, 5) if "breaks" in features else 0):
        start, slot = rng.integers(0, 4 * tasks + 20), rng.choice(block.slots) + rng.integers(-1, 2)
        entry = (rng.integers(cranes), unit * start, unit * (start + rng.integers(0, 12)), slot)[: rng.integers(3, 5)]
        block = changed(block, breaks=[*(block.breaks or ()), entry])
    return block


def with_deadlines(block, rng):
    """Some can be met, and some cannot."""
    times = block.release + block.durations[rng.integers(block.tasks, size=block.tasks)] * rng.integers(
        1, 6, block.tasks
    )
    return block.replace(deadlines=[time if rng.random() < 0.5 else None for time in times.round(6).tolist()])


def random_rows(rng, block, rows):
    orders = rng.permuted(np.tile(np.arange(block.tasks, dtype=np.int32), (rows, 1)), axis=1)
    able = able_cranes(block)[:, None] >> np.arange(block.cranes, dtype=np.uint64) & np.uint64(1)
    return orders, ((1 + rng.random((*orders.shape, block.cranes), np.float32)) * able).argmax(axis=2).astype(np.int32)


@st.composite
def blocks(draw, most_tasks=70, most_cranes=64, units=(1, 1, 1, 10**9, 0.25, 0.1), yard=YARD_FEATURES, real=True):
    """A block, and a generator for whatever else a test needs."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    tasks = draw(st.integers(1, min(most_tasks, 12)) | st.integers(1, most_tasks))
    cranes = draw(
        st.integers(1, min(most_cranes, 5)) | st.integers(1, min(most_cranes, 18)) | st.integers(1, most_cranes)
    )
    features = draw(st.sets(st.sampled_from(FEATURES), max_size=2) | st.none())
    features = {name for name in FEATURES if rng.random() < 0.5} if features is None else features
    if yard and draw(st.booleans()):
        features |= {name for name in yard if rng.random() < 0.5}
    if real and draw(st.booleans()):
        features |= {name for name in REAL_FEATURES if rng.random() < 0.5}
    return random_block(rng, tasks, cranes, features, draw(st.sampled_from(units))), rng


# By argument of `Instance`: what `random_block` must be asked for, so that a block may have that feature.
DRAWN_BY = {
    "release": {"release"},
    "due": set(),
    "weights": {"weights"},
    "precedence": {"precedence"},
    "crane_start": {"stands"},
    "crane_ready": {"ready"},
    "travel_time": {"travel"},
    "spacing": {"spacing"},
    "rail": {"rail"},
    "to_slots": {"moves"},
    "pick_durations": {"picks"},
    "allowed_cranes": {"allowed"},
    "breaks": {"breaks"},
    "deadlines": set(),
    "travel_overhead": {"overhead"},
    "crane_factors": {"factors"},
    "setup_kinds": {"setups"},
    "setups": {"setups"},
}


def block_with(rng, tasks, cranes, features, unit=1):
    """One that really uses each of some features, which are named as the arguments of `Instance`."""
    assert set(features) <= DRAWN_BY.keys(), "a new feature needs a way to draw it, in random_block and DRAWN_BY"
    asked = set().union(*(DRAWN_BY[name] for name in features), ["slots"] * bool(features))
    for _ in range(200):
        block = random_block(rng, tasks, cranes, asked, unit)
        block = with_deadlines(block, rng) if "deadlines" in features else block
        if set(features_of(block)) >= set(features):
            return block if "due" in features else block.replace(due=None)
    raise AssertionError(f"no block with {features} was drawn")
