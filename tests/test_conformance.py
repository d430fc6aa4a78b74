"""Every engine, on seeded blocks with every feature, under every objective.

The cases are made from `FEATURES` and `MEASURES`, so whatever is declared there is tested here. Each engine must give
a schedule that `check` accepts, at the value that the schedule has, with a bound that is true.
"""

import zlib
from functools import cache

import numpy as np
import pytest

import ycs_fast as ycs
from ycs_fast.bounds import lower_bound
from ycs_fast.model.check import impossibilities
from ycs_fast.model.features import FEATURES, IN_A_YARD, features_of
from ycs_fast.model.instance import some_tasks
from ycs_fast.model.measures import FORMS, MEASURES
from ycs_fast.model.objective import factors_of
from ycs_fast.model.problem import problem_of
from ycs_fast.search.settings import METHODS

from .support.blocks import block_with

CRANES, SMALL, LARGE = 3, 5, 40  # a small block has a known optimum, and a large one is beyond the search's proofs
EVERY_MEASURE = {name: (2, 0.5, 1, 3)[i % 4] for i, name in enumerate(MEASURES)}
OBJECTIVES = [*MEASURES, EVERY_MEASURE]
LARGE_UNIT, HUGE_UNIT = 3 * 10**4, 10**7  # of time: squares just fit; and lanes must have 64 bits
# By name: the features, and the unit of time.
KINDS = {"plain": ((), 1)} | {name: ((name,), 1) for name in FEATURES}
KINDS |= {"all": (FEATURES, 1), "all in tenths": (FEATURES, 0.1), "all in huge units": (FEATURES, HUGE_UNIT)}
KINDS |= {"a yard in large units": (IN_A_YARD, LARGE_UNIT)}
KINDS |= {f"mix {i}": (tuple(np.random.default_rng(i).choice(FEATURES, 7, False).tolist()), 1) for i in range(3)}

each_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def block_of(kind, tasks):
    features, unit = KINDS[kind]
    return block_with(np.random.default_rng(zlib.crc32(kind.encode())), tasks, CRANES, features, unit)


def cases(kind, tasks):
    """Each objective, and the block with what that objective needs."""
    block = block_of(kind, tasks)
    for objective in OBJECTIVES:
        needed = {"tardiness": "due", "overrun": "deadlines"}
        lacking = [needed[name] for name in factors_of(objective) if name in needed]
        lacking = [name for name in lacking if getattr(block, name) is None]
        if KINDS[kind][1] >= LARGE_UNIT and not isinstance(objective, str):
            objective = {name: factor for name, factor in objective.items() if FORMS[name].power == 1}
        elif KINDS[kind][1] == HUGE_UNIT and FORMS[objective].power > 1:
            continue
        yield block.replace(**dict.fromkeys(lacking, block.release + 2 * block.durations)), objective


def assert_true(schedule, objective, value):
    assert impossibilities(schedule.instance, schedule.crane, schedule.start) == [], objective
    assert value == pytest.approx(schedule.value(objective), rel=1e-12), objective


def overrun(result):
    return 0 if result.schedule.instance.deadlines is None else result.schedule.value("overrun")


@each_kind
def test_the_blocks_have_their_features(kind):
    for tasks in SMALL, LARGE:
        assert set(features_of(block_of(kind, tasks))) >= set(KINDS[kind][0])


@each_kind
@pytest.mark.parametrize("decoder", ["order", "dispatch"])
def test_decoders(kind, decoder, backend):
    rows = np.random.default_rng(0).permuted(np.tile(np.arange(LARGE), (3, 1)), axis=1)
    for block, objective in cases(kind, LARGE):
        values = ycs.evaluate(block, rows, objective=objective, decoder=decoder, backend=backend)
        for row, value in zip(rows, values, strict=True):
            assert_true(ycs.decode(block, row, decoder=decoder), objective, value)
    objectives = [objective for _, objective in cases(kind, LARGE)]
    columns = ycs.evaluate(block, rows, objective=objectives, decoder=decoder, backend=backend)
    for objective, value in zip(objectives, columns[0], strict=True):
        assert_true(ycs.decode(block, rows[0], decoder=decoder), objective, value)


@each_kind
def test_solvers_and_bounds_beside_the_optimum(kind):
    for block, objective in cases(kind, SMALL):
        exact, problem = ycs.solve_exact(block, objective=objective, threads=1), problem_of(block, objective)
        assert_true(exact.schedule, objective, exact.value)
        assert exact.lower_bound == exact.value or problem.tie_slack, objective
        assert problem.pricing.to_bound(lower_bound(problem)) <= exact.value, objective
        for method in METHODS:
            found = ycs.evolve(block, objective=objective, method=method, generations=None if method == "auto" else 3)
            assert_true(found.schedule, objective, found.value)
            assert (overrun(found), found.value) >= (overrun(exact), exact.value), (objective, method)
            assert found.lower_bound <= exact.value, (objective, method)
            assert method != "auto" or found.value == exact.value, objective


@each_kind
@pytest.mark.parametrize("method", METHODS)
def test_searches_from_the_start_and_from_mid_shift(kind, method):
    for block, objective in cases(kind, LARGE):
        options = {"objective": objective, "method": method, "generations": 1, "population_size": 4}
        first = ycs.Search(block, **options)
        list(first)
        plan = first.result().schedule
        again = ycs.Search(block, initial=plan, now=np.sort(plan.start)[LARGE // 2], **options)
        list(again)
        for search in first, again:
            run, result = search._run, search.result()
            # A result's value is worked out anew, which would hide that the search believed in another.
            believed = run.problem.pricing.to_value(run.best.value - run.problem.penalty_of(run.best))
            assert_true(result.schedule, objective, believed)
            assert result.lower_bound <= result.value == result.schedule.value(objective)


@each_kind
@pytest.mark.parametrize("policy", ["plan", "fcfs", "nearest", ycs.Rule()], ids=["plan", "fcfs", "nearest", "rule"])
def test_policies(kind, policy, backend):
    assert_true_on_days(kind, 12, policy, backend)


@each_kind
def test_the_live_policy(kind):
    assert_true_on_days(kind, 8, "live", "cpu")


def assert_true_on_days(kind, tasks, policy, backend):
    for block, objective in cases(kind, tasks):
        days = ycs.Days.sample(block, 2, arrival_error=block.durations.mean(), duration_spread=0.3, no_shows=0.1)
        played = ycs.decode(block, np.arange(tasks)) if policy == "plan" else policy
        run = ycs.simulate(block, played, days, objective=objective, backend=backend, threads=1)
        for day, value in enumerate(run.values):
            assert_true(run.schedule(day), objective, value)


@each_kind
@pytest.mark.parametrize("rule", [None, ycs.Rule()], ids=["search", "rule"])
def test_the_dispatcher(kind, rule):
    for block, objective in cases(kind, 12):
        live = ycs.Dispatcher(block, objective=objective, rule=rule)
        tasks, crane, start = zip(*sorted(live.orders(0)), strict=True)
        assert impossibilities(some_tasks(block, np.array(tasks)), crane, start) == [], objective
        result = live.plan(0, generations=0)
        assert_true(result.schedule, objective, result.value)
