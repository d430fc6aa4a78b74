"""The dispatching decoder, and all that `evaluate` and `decode_many` offer with either decoder."""

import tracemalloc
import warnings
from itertools import islice

import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from bench.textbook import textbook_ga

from ..support.blocks import ALL_OBJECTIVES, blocks, random_rows

TRUCKS = ycs.generate(60, 4, kind="trucks")
KEYS = np.random.default_rng(0).random((37, 60))
pytestmark = pytest.mark.filterwarnings("ignore:keys outside 0 to 1")
DECODERS = pytest.mark.parametrize("decoder", ["order", "dispatch"])


def some_rows(rng, block, count):
    """Keys or permutations, with no assignment, a whole one, or one with gaps."""
    orders, cranes = random_rows(rng, block, count)
    keys = bool(rng.integers(2))
    rows = rng.uniform(-0.1, 1.1, orders.shape).round(rng.integers(1, 9)).astype(rng.choice(["f4", "f8"]))
    assignment = [None, cranes, np.where(rng.random(cranes.shape) < 0.6, -1, cranes)][rng.integers(3)]
    return (rows if keys else orders, assignment), keys


@DECODERS
@given(blocks(most_tasks=50))
def test_every_path_matches_the_twin_on_all_objectives_at_once(backend, decoder, drawn):
    block, rng = drawn
    rows, keys = some_rows(rng, block, int(rng.integers(1, 20 if block.cranes < 8 else 5)))
    options = {"keys": keys, "decoder": decoder}
    plans = ycs.decode_many(block, *rows, **options)
    values = ycs.evaluate(block, *rows, objective=ALL_OBJECTIVES, backend=backend, **options)
    assert values.tolist() == [[plan.value(objective) for objective in ALL_OBJECTIVES] for plan in plans]
    column = rng.integers(len(ALL_OBJECTIVES))
    alone = ycs.evaluate(block, *rows, objective=ALL_OBJECTIVES[column], backend=backend, **options)
    assert alone.tolist() == values[:, column].tolist()


@DECODERS
@given(blocks())
def test_every_row_is_feasible_and_keeps_its_named_cranes(decoder, drawn):
    block, rng = drawn
    (rows, named), keys = some_rows(rng, block, 5)
    plans = ycs.decode_many(block, rows, named, keys=keys, decoder=decoder)
    assert named is None or ((plans.crane == named) | (named < 0)).all()
    for i, plan in enumerate(plans):
        assert ycs.check(block, plan.crane, plan.start) == []
        assert plan == ycs.decode(block, rows[i], None if named is None else named[i], keys=keys, decoder=decoder)
        assert (plan.start.tolist(), plan.end.tolist()) == (plans.start[i].tolist(), plans.end[i].tolist())


@DECODERS
def test_an_assignment_of_only_gaps_is_none(backend, decoder):
    options = {"keys": True, "decoder": decoder, "objective": "waiting", "backend": backend}
    assert np.array_equal(ycs.evaluate(TRUCKS, KEYS, [-1] * 60, **options), ycs.evaluate(TRUCKS, KEYS, **options))


def test_a_permutation_stands_for_its_places(backend):
    orders, options = KEYS.argsort(), {"decoder": "dispatch", "objective": "waiting", "backend": backend}
    as_keys = ycs.evaluate(TRUCKS, (orders.argsort() + 0.5) / 60, keys=True, **options)
    assert np.array_equal(ycs.evaluate(TRUCKS, orders, **options), as_keys)


def test_a_low_key_brings_its_task_forward():
    block = ycs.Instance([100, 100], 1, slots=[1, 1])
    assert ycs.decode_many(block, [[0.2, 0.8], [0.8, 0.2]], keys=True, decoder="dispatch").start.tolist() == [
        [0, 100],
        [100, 0],
    ]


@pytest.mark.parametrize(
    "keys",
    [
        np.random.default_rng(1).normal(size=(20, 300)) ** 9,
        1e9 + np.random.default_rng(1).random((20, 300)),
        np.random.default_rng(1).choice([-np.inf, -0.0, 0.0, 1e-320, 1e308, np.inf], (20, 300)),
        np.random.default_rng(1).integers(0, 2**63, (20, 300)),
    ],
    ids=["skewed", "close", "extreme", "integers"],
)
def test_any_keys_are_sorted_as_numpy_sorts_them(backend, keys):
    block = ycs.generate(300, 2, kind="trucks")
    values = ycs.evaluate(block, keys, keys=True, objective="waiting", backend=backend)
    assert np.array_equal(values, ycs.evaluate(block, keys.argsort(kind="stable"), objective="waiting"))


@DECODERS
def test_a_wrong_row_is_named(backend, decoder):
    keys, orders, cranes = KEYS.copy(), KEYS.argsort(), np.full(KEYS.shape, -1)
    keys[30, 7], orders[31, 0], cranes[32, 5] = np.nan, orders[31, 1], 4
    for rows, message in (
        ((keys,), "population row 30 has NaN as the key of task 7"),
        ((orders,), "population row 31 is no permutation"),
        ((KEYS, cranes), "assignment row 32 has 4 for task 5"),
    ):
        options = {"keys": rows[0] is not orders, "decoder": decoder}
        with pytest.raises(ValueError, match=message):
            ycs.evaluate(TRUCKS, *rows, objective=["waiting", "travel"], backend=backend, **options)
        with pytest.raises(ValueError, match=message):
            ycs.decode_many(TRUCKS, *rows, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"decoder": "best"}, "decoder must be one of"), ({"objective": []}, "objective is an empty list")],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        ycs.evaluate(TRUCKS, KEYS, keys=True, **options)


def test_shapes():
    assert ycs.evaluate(TRUCKS, KEYS[0], keys=True, objective=["waiting", "travel"]).shape == (2,)
    assert ycs.evaluate(TRUCKS, KEYS[:0], keys=True, decoder="dispatch", objective=["waiting"]).shape == (0, 1)
    assert ycs.decode_many(TRUCKS, KEYS[:0], keys=True).end.shape == (0, 60)


def test_eligible_has_reach_and_permission():
    block = ycs.Instance([1, 1, 1], 2, rail=(1, 3), spacing=1, allowed_cranes=[None, [1], None])
    assert block.eligible.tolist() == [[True, False], [False, True], [False, True]]


@DECODERS
def test_memory_does_not_grow_with_the_rows(decoder):
    peaks = []
    for count in (20_000, 80_000):
        keys = np.random.default_rng(0).random((count, 60)).astype(np.float16)
        tracemalloc.start()
        ycs.evaluate(TRUCKS, keys, keys=True, decoder=decoder, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1] - 8 * count)
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 100_000


@pytest.mark.parametrize(("kind", "objective", "most"), [("trucks", "waiting", 1.15), ("vessel", "makespan", 1.06)])
def test_a_textbook_ga_comes_near_the_default_search(kind, objective, most):
    block = ycs.generate(80, 4, kind=kind, seed=11)
    *_, value = islice(textbook_ga(block, objective=objective, decoder="dispatch"), 200)
    assert value <= most * ycs.evolve(block, objective=objective, generations=4).value


def test_the_population_method_gains_on_a_large_block_and_from_more_rows():
    block = ycs.generate(2000, 16, kind="trucks", seed=11)
    few, many = (
        ycs.evolve(block, objective="waiting", method="population", generations=30, population_size=rows)
        for rows in (16, 128)
    )
    assert many.value < 0.97 * few.value < 0.97 * 0.95 * few.history[0]
    assert many.evaluations == 31 * 128


@pytest.mark.parametrize("stray", [-0.25, 1.5, np.inf])
def test_keys_outside_0_to_1_are_clipped_with_one_warning(backend, stray):
    options = {"keys": True, "decoder": "dispatch"}
    calls = [
        lambda block, keys: ycs.evaluate(block, keys, objective="waiting", backend=backend, **options).tolist(),
        lambda block, keys: ycs.evaluate(block, keys, days=ycs.Days.sample(block, 2), **options).tolist(),
        lambda block, keys: ycs.decode_many(block, keys, **options).start.tolist(),
        lambda block, keys: ycs.decode(block, keys[-1], **options).start.tolist(),
    ]
    keys = np.random.default_rng(0).random((20, 30))
    keys[0, :2], keys[-1, 7] = (0, 1), stray
    for call in calls:
        block = ycs.generate(30, 3, kind="trucks")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            expected = call(block, keys.clip(0, 1))
            ycs.evaluate(block, keys, keys=True, backend=backend)  # the order decoder takes any keys
        with pytest.warns(RuntimeWarning, match=f"keys outside 0 to 1, such as {stray}, are clipped") as warned:
            assert call(block, keys) == call(block, keys) == expected
        assert [warning.filename for warning in warned] == [__file__]


@pytest.mark.parametrize("tasks", [3, 49, 1000, 32_768, 99_991])
def test_a_long_permutation_stands_for_exactly_its_keys(tasks):
    block = ycs.generate(tasks, 2).replace(durations=np.full(tasks, 1 << 20))  # so that each level of a key counts
    order = np.random.default_rng(0).permutation(tasks)
    by_keys = ycs.decode(block, (order.argsort() + 0.5) / tasks, keys=True, decoder="dispatch")
    assert ycs.decode(block, order, decoder="dispatch") == by_keys
