import numpy as np
import pytest
from hypothesis import given

import ycs_fast as ycs
from ycs_fast.model.problem import problem_of
from ycs_fast.native.tables import tables_of

from ..support.blocks import ALL_OBJECTIVES, FEATURES, PAPER_DURATIONS, YARD_FEATURES, blocks, random_block, random_rows

BLOCK = ycs.Instance(PAPER_DURATIONS, 3)
ORDERS, CRANES = random_rows(np.random.default_rng(0), BLOCK, 37)


def values_by_decoding(block, orders, cranes=None, objective="makespan"):
    cranes = [None] * len(orders) if cranes is None else cranes
    return [ycs.decode(block, *row).value(objective) for row in zip(orders, cranes, strict=True)]


def test_a_worked_example(backend):
    """In the second row slot 3 waits until 50 for slot 2, and slot 1 may not start before it."""
    block = ycs.Instance([30, 50, 20], 2)
    assert ycs.evaluate(block, [[0, 1, 2], [1, 2, 0]], backend=backend).tolist() == [70, 80]


@given(blocks())
def test_every_path_matches_the_twin(backend, drawn):
    block, rng = drawn
    orders, cranes = random_rows(rng, block, int(rng.integers(1, 20 if block.cranes < 20 else 4)))
    for assignment in (None, cranes):
        objective = ALL_OBJECTIVES[rng.integers(len(ALL_OBJECTIVES))]
        values = ycs.evaluate(block, orders, assignment, objective=objective, backend=backend).tolist()
        if backend == "reference":
            assert values == values_by_decoding(block, orders, assignment, objective)
        else:
            assert values == ycs.evaluate(block, orders, assignment, objective=objective, backend="reference").tolist()


@given(blocks())
def test_every_decoded_schedule_passes_the_check(drawn):
    block, rng = drawn
    for order, cranes in zip(*random_rows(rng, block, 3), strict=True):
        for schedule in (ycs.decode(block, order), ycs.decode(block, order, cranes)):
            assert ycs.check(block, schedule.crane, schedule.start) == []


@pytest.mark.parametrize(
    "features", [set(), {"slots"}, set(FEATURES) - {"precedence"}, set(FEATURES), {*FEATURES, *YARD_FEATURES}], ids=len
)
def test_each_specialised_number_of_cranes(backend, features):
    rng = np.random.default_rng(1)
    for cranes in [*range(1, 19), 33, 64] if backend == "cpu" else [4]:
        block = random_block(rng, 133, cranes, features)
        orders, given_cranes = random_rows(rng, block, 3)
        for assignment in (None, given_cranes):
            expected = values_by_decoding(block, orders, assignment)
            assert ycs.evaluate(block, orders, assignment, backend=backend).tolist() == expected


@pytest.mark.parametrize("duration", [2**24, 2**28, 2**29 - 9, 2**30, 2**31, 2**55])
def test_nothing_overflows_at_the_edge_of_32_bits(backend, duration):
    block = ycs.Instance([duration, duration + 1], 1, weights=[7, 3])
    assert ycs.evaluate(block, [[0, 1]], backend=backend).tolist() == [2 * duration + 1]
    assert ycs.evaluate(block, [[1, 0]], objective="waiting", backend=backend).tolist() == [7 * (duration + 1)]


def test_any_integer_array_will_do(backend):
    expected, locked = values_by_decoding(BLOCK, ORDERS, CRANES), ORDERS.copy()
    locked.flags.writeable = False
    unaligned = np.frombuffer(b"." + ORDERS.tobytes(), np.int32, offset=1).reshape(ORDERS.shape)
    forms = [ORDERS.astype(dtype) for dtype in ("i1", "u1", "i2", "u4", "i8", "u8", ">i4", ">i8")]
    forms += [locked, unaligned, np.asfortranarray(ORDERS), ORDERS.repeat(2, axis=1)[:, ::2], ORDERS.tolist()]
    for orders in [*forms, ORDERS[::-1].copy()[::-1]]:
        assert ycs.evaluate(BLOCK, orders, CRANES.astype("u8"), backend=backend).tolist() == expected


@pytest.mark.parametrize("tasks", [3, 15, 16, 70, 127, 255, 600])
@pytest.mark.parametrize("kind", ["paper", "vessel"])
def test_genes_of_every_size_are_read_and_checked(backend, tasks, kind):
    block, rows = ycs.generate(tasks, 3, kind=kind), 2 if backend == "reference" else 51
    good = random_rows(np.random.default_rng(0), block, rows)[0]
    expected = values_by_decoding(block, good)
    for dtype in ["i1"] * (tasks < 128) + ["u1"] * (tasks < 256) + ["i2", "u2", "u4", "i8", "u8"]:
        assert ycs.evaluate(block, good.astype(dtype), backend=backend).tolist() == expected
        for row in (0, rows // 4, rows // 2, rows - 1):
            for gene in (good[row, 1], tasks, np.iinfo(dtype).max, np.iinfo(dtype).min + int(good[row, -1]) or tasks):
                orders = good.astype(dtype)
                orders[row, -1] = tasks if gene == good[row, -1] else gene
                with pytest.raises(ValueError, match=f"population row {row} is no permutation"):
                    ycs.evaluate(block, orders, backend=backend)


def test_genes_that_wrapped_round_are_refused(backend):
    with pytest.raises(ValueError, match="row 0 is no permutation of 0 to 199: it has -128 in column 128"):
        ycs.evaluate(ycs.generate(200, 4), np.arange(200).astype(np.int8), backend=backend)


def test_one_assignment_may_serve_all_rows(backend):
    expected = values_by_decoding(BLOCK, ORDERS, [CRANES[0]] * len(ORDERS))
    assert ycs.evaluate(BLOCK, ORDERS, CRANES[0], backend=backend).tolist() == expected


def test_a_single_row_gives_a_single_value(backend):
    value = ycs.evaluate(BLOCK, ORDERS[3], CRANES[3], backend=backend)
    assert (value.shape, value) == ((), ycs.decode(BLOCK, ORDERS[3], CRANES[3]).makespan)


def test_keys_are_decoded_by_their_order_and_ties_by_index(backend):
    keys = np.random.default_rng(0).normal(size=ORDERS.shape).round(1)
    expected = values_by_decoding(BLOCK, keys.argsort(kind="stable"))
    assert ycs.evaluate(BLOCK, keys, keys=True, backend=backend).tolist() == expected
    assert ycs.decode(BLOCK, keys[5], keys=True).makespan == expected[5]
    keys[4, 7] = np.nan
    with pytest.raises(ValueError, match="row 4 has NaN as the key of task 7"):
        ycs.evaluate(BLOCK, keys, keys=True, backend=backend)


def test_unix_times_shift_the_makespan_and_nothing_else(backend):
    block, stamp = ycs.generate(30, 3, kind="trucks").replace(crane_start=None), 1_793_346_900
    later = block.replace(release=block.release + stamp, due=block.due + stamp)
    orders = random_rows(np.random.default_rng(0), block, 9)[0]
    for objective in ("makespan", "waiting", "tardiness"):
        values = ycs.evaluate(later, orders, objective=objective, backend=backend) - stamp * (objective == "makespan")
        assert values.tolist() == values_by_decoding(block, orders, objective=objective)


def test_due_times_long_past_need_wide_lanes_only_where_they_count(backend):
    block = ycs.generate(30, 3, kind="trucks")
    block = block.replace(release=block.release + 1_793_346_900)
    orders = random_rows(np.random.default_rng(0), block, 35)[0]
    for objective in ("waiting", "tardiness"):
        assert (tables_of(problem_of(block, objective)).narrow is None) == (objective == "tardiness")
        values = ycs.evaluate(block, orders, objective=objective, backend=backend)
        assert values.tolist() == values_by_decoding(block, orders, objective=objective)


def test_zero_rows(backend):
    values = ycs.evaluate(BLOCK, ORDERS[:0], backend=backend)
    assert (values.shape, values.dtype) == ((0,), np.int64)


@pytest.mark.parametrize("tasks", [40, 600])
@pytest.mark.parametrize("pairs", [1, 2, 4, 5])
def test_a_few_pairs_of_precedence(backend, tasks, pairs):
    rng = np.random.default_rng(pairs)
    block = random_block(rng, tasks, 3, {"slots", "travel"}).replace(precedence=np.arange(2 * pairs).reshape(-1, 2))
    good = random_rows(rng, block, 17)[0]
    assert ycs.evaluate(block, good, backend=backend).tolist() == values_by_decoding(block, good)
    for lost, put in [(0, 1), (1, 20), (20, 0), (20, 1), (20, 21), (20, -1), (0, tasks)]:
        orders = good.copy()
        orders[3, good[3] == lost] = put
        with pytest.raises(ValueError, match="population row 3 is no permutation"):
            ycs.evaluate(block, orders, backend=backend)


@pytest.mark.parametrize("tasks", [5, 31, 200])
@pytest.mark.parametrize("features", [set(), {"precedence"}], ids=len)
def test_a_row_that_is_no_permutation_is_named(backend, tasks, features):
    rng = np.random.default_rng(tasks)
    block = random_block(rng, tasks, 3, features)
    good = random_rows(rng, block, 19)[0].astype(np.int64)
    for row, shift in enumerate([None, -tasks, tasks, 2**16, -(2**31), 2**32, 2**62]):
        orders, row = good.copy(), 3 * row
        orders[row, -1] = orders[row, 0] if shift is None else orders[row, -1] + shift
        with pytest.raises(ValueError, match=f"population row {row} is no permutation"):
            ycs.evaluate(block, orders, backend=backend)


@pytest.mark.parametrize(
    ("crane", "fault"), [(-2, "run from 0 to 2"), (256, "run from"), (2, "that crane does not reach")]
)
def test_a_wrong_crane_is_named(backend, crane, fault):
    block = BLOCK.replace(spacing=1, rail=(1, 20))
    orders, cranes = random_rows(np.random.default_rng(0), block, 40)
    cranes[33, 0] = crane
    with pytest.raises(ValueError, match=f"assignment row 33 .*{fault}"):
        ycs.evaluate(block, orders, cranes, backend=backend)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((ORDERS[0, :5],), {}, r"population must have the shape \(rows, 20\)"),
        ((ORDERS.astype(float),), {}, "must hold integers, not float64"),
        (([[0], [0, 1]],), {}, "rows of different lengths"),
        ((ORDERS, CRANES[:3]), {}, r"assignment must have the shape \(37, 20\)"),
        ((ORDERS,), {"objective": "speed"}, "objective must be one of"),
        ((ORDERS,), {"backend": "tpu"}, "backend must be one of"),
        ((ORDERS,), {"threads": 0}, "threads must be at least 1"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ycs.evaluate(BLOCK, *arguments, **options)


def test_an_unknown_instruction_set_is_no_silent_fallback(monkeypatch):
    monkeypatch.setenv("YCS_FAST_SIMD", "mmx")
    with pytest.raises(ValueError, match="YCS_FAST_SIMD is 'mmx'"):
        ycs.evaluate(BLOCK, ORDERS)


@pytest.mark.parametrize("tasks", [31, 32, 33, 63, 64, 65, 128, 129, 256, 257, 512, 513])
@pytest.mark.parametrize("longest", [9, 2**10, 2**16 - 1, 2**16, 2**30, 2**50])
def test_the_sizes_at_which_the_vector_paths_change_their_ways(backend, tasks, longest):
    rng = np.random.default_rng(tasks)
    stands = [-700, 5, 900] if tasks % 2 else None
    block = ycs.Instance([longest, *rng.integers(0, longest, tasks - 1)], 3, crane_start=stands)
    orders = random_rows(rng, block, 2)[0]
    assert ycs.evaluate(block, orders, backend=backend).tolist() == values_by_decoding(block, orders)
    orders[1, orders[1].argmax()] = tasks - 2
    with pytest.raises(ValueError, match="row 1 is no permutation"):
        ycs.evaluate(block, orders, backend=backend)
