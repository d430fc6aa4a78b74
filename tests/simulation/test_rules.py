import json
import os
import pickle
import signal
import threading

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import ycs_fast as ycs
from bench.hard_blocks import clusters, stream_and_strays
from ycs_fast.cli import main
from ycs_fast.model.check import impossibilities
from ycs_fast.model.formula import BINARY, UNARY
from ycs_fast.model.problem import problem_of
from ycs_fast.native import AVAILABLE, C
from ycs_fast.native.survey import Programs, scorer_of, survey_of
from ycs_fast.simulation.live_days import play_live
from ycs_fast.simulation.stage import stage_for

from ..support.blocks import ALL_OBJECTIVES, blocks, with_deadlines

FEATURES = ycs.Rule.features
TRUCKS = ycs.generate(40, 3, kind="trucks")
DAYS = ycs.Days.sample(TRUCKS, 12, arrival_error=120, duration_spread=0.25)


def random_formula(rng, depth=4):
    if not depth or rng.random() < 0.15:
        return rng.choice([*FEATURES, *FEATURES, "0", "1e20", "-1e-19", "0.5"])
    name = rng.choice(BINARY + UNARY)
    return f"{name}({', '.join(random_formula(rng, depth - 1) for _ in range(1 + (name in BINARY)))})"


def random_rules(rng):
    """The last is infinite or NaN."""
    return [rng.normal(size=len(FEATURES)), random_formula(rng), "1e20*1e20*start - 1e20*1e20*waited"]


def rough_days(block, rng, count=2):
    error = float(block.durations.mean()) * rng.integers(3)
    return ycs.Days.sample(block, count, arrival_error=error, duration_spread=0.4, no_shows=0.15, seed=rng.integers(99))


@given(blocks(30, 7), st.sampled_from(ALL_OBJECTIVES))
def test_every_back_end_gives_the_values_of_the_twin(backend, drawn, objective):
    block, rng = drawn
    block = with_deadlines(block, rng) if rng.integers(2) else block
    rules, days = random_rules(rng)[:: 1 if backend != "reference" else 3], rough_days(block, rng, 1)
    ours, other = (
        ycs.evaluate_rules(block, rules, days, objective=objective, backend=name)
        for name in (backend, "reference" if backend != "reference" else "cpu")
    )
    assert ours.tolist() == other.tolist()


@given(blocks(), st.sampled_from(ALL_OBJECTIVES))
def test_any_rule_finishes_every_day_feasibly(drawn, objective):
    block, rng = drawn
    rules, days = list(map(ycs.Rule, random_rules(rng))), rough_days(block, rng)
    for rule, values in zip(rules, ycs.evaluate_rules(block, rules, days, objective=objective), strict=True):
        run = ycs.simulate(block, rule, days, objective=objective)
        assert ((run.crane < 0) == days.absent).all() and (run.values == values).all()
        for day in np.flatnonzero(~days.absent.all(axis=1)):
            played = run.schedule(day)
            assert impossibilities(played.instance, played.crane, played.start) == []
            assert played.value(objective) == pytest.approx(values[day])


@given(blocks(12, 5, units=(1,)))
def test_any_rule_finishes_every_day_through_the_dispatcher(drawn):
    block, rng = drawn
    days = rough_days(block, rng, 1)
    record = play_live(stage_for(block, days), "waiting", 1, ycs.Rule(random_rules(rng)[rng.integers(3)]))
    assert ((record.crane < 0) == days.absent).all()


@given(blocks(30, 6, units=(1,)))
def test_no_rule_sees_the_future(drawn):
    """Two days that are alike until some moment have the same starts until then."""
    block, rng = drawn
    rule, day = ycs.Rule(random_rules(rng)[rng.integers(2)]), rough_days(block, rng, 1)
    day = ycs.Days(day.release, day.durations)
    first = ycs.simulate(block, rule, day)
    now = rng.choice(first.start[0])
    later = [np.where(times > now, rng.integers(1, 30, block.tasks), 0) for times in (day.release, first.start)]
    if block.to_slots is None:
        later[1] += 5 * ((first.start <= now) & (first.end > now))
    both = ycs.Days(
        *(np.vstack([times, times + more]) for times, more in zip((day.release, day.durations), later, strict=True))
    )
    run = ycs.simulate(block, rule, both)
    known = np.where(run.start <= now, [run.start, run.crane], -1)
    assert (known[:, 0] == known[:, 1]).all()


def test_a_crane_sets_out_towards_a_truck_that_is_announced():
    block = ycs.Instance([10], 1, slots=[20], release=[100], crane_start=[0], travel_time=2)
    days = ycs.Days([[100], [10]], [[10], [10]])
    assert ycs.simulate(block, ycs.Rule("start"), days).start.tolist() == [[100], [40]]
    assert ycs.simulate(block, "nearest", days).start.tolist() == [[140], [50]]


@pytest.mark.parametrize(
    ("formula", "order"),
    [
        ("duration", [2, 0, 1]),
        ("-duration", [1, 0, 2]),
        ("travel", [0, 2, 1]),
        ("slack", [1, 2, 0]),
        ("neg(weight)", [2, 1, 0]),
        ("duration * (1 - 2 * (5 / 0))", [1, 0, 2]),
        ("abs(duration - max(0, 1, -3)) + min(weight, 0)", [0, 2, 1]),
    ],
)
def test_the_least_score_goes_first(formula, order):
    block = ycs.Instance(
        [20, 35, 10], 1, slots=[1, 9, 5], due=[150, 40, 90], weights=[1, 2, 3], crane_start=[0], travel_time=1
    )
    assert ycs.simulate(block, ycs.Rule(formula), ycs.Days.sample(block, 1)).start[0].argsort().tolist() == order
    assert ycs.Dispatcher(block, rule=formula).orders(0)[0].task == order[0]


def test_a_crane_on_a_long_way_to_a_truck_does_not_turn_back():
    block = ycs.Instance([10, 10], 1, slots=[30, 0], release=[1, 5], crane_start=[0], travel_time=1)
    rule, day = ycs.Rule("start + 9*coming"), ycs.Days.sample(block, 1)
    assert ycs.simulate(block, rule, day).start.argsort().tolist() == [[0, 1]]
    assert play_live(stage_for(block, day), "waiting", 1, rule).start.argsort().tolist() == [[0, 1]]


def test_the_dispatcher_keeps_a_promise_against_its_rule():
    live = ycs.Dispatcher(ycs.Instance([20, 35, 10], 1), rule="duration")
    live.commit(1, 0, 0)
    assert (live.orders(0), live.why(2)[:1]) == ([(1, 0, 0)], "2")


def test_a_rule_reads_back_from_its_text_its_file_and_its_pickle(tmp_path):
    rows = np.random.default_rng(0).normal(size=(3, len(FEATURES))) * (np.arange(len(FEATURES)) % 3 > 0)
    rules = [*map(ycs.Rule, rows), ycs.Rule("add(start, mul(-0.5, min(crowd, 2)))"), ycs.Rule(0 * rows[0]), ycs.Rule()]
    for rule in rules:
        ycs.write(rule, tmp_path / "rule.json")
        assert rule == ycs.Rule(str(rule)) == ycs.read_rule(tmp_path / "rule.json") == pickle.loads(pickle.dumps(rule))
    assert (rules[0].weights == rows[0].astype(np.float32)).all() and rules[3].weights is None
    assert (
        ycs.evaluate_rules(TRUCKS, rows, DAYS) == ycs.evaluate_rules(TRUCKS, map(str, rules[:3]), DAYS, threads=1)
    ).all()
    assert ycs.evaluate_rules(TRUCKS, [], DAYS).shape == (0, 12)


def test_the_stored_rule_opens(root):
    rule = ycs.read_rule(root / "tests/files/version_4/rule.json")
    assert (rule.report.test_days, rule.report.objective, len(rule.weights)) == (3, "waiting", len(FEATURES))
    with pytest.raises(ValueError, match="is not a rule"):
        ycs.read_rule(root / "tests/files/version_4/result.json")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("start + speed", r"unknown name 'speed'.* at character 9: start \+ >>>speed"),
        ("start +", "ends too soon, at character 8"),
        ("min(start)", "needs ',', at character 10"),
        ("start travel", "where an operator or the end should be, at character 7"),
        ("start ** 2", "where a feature or a number should be, at character 8"),
        ("__import__('os')", "unknown name '__import__'"),
        ("1e99", "number above"),
        ("", "ends too soon"),
        pytest.param("(" * 10**6, "nested more than 100 deep, at character 102", id="deep"),
        pytest.param("-" * 10**6 + "start", "nested more than 100 deep", id="signs"),
        pytest.param("start+" * 10**6, "more than 2,000 nodes", id="long"),
        ([1, 2], "one weight for each of the 25 features"),
        ([0, np.nan, *[0] * 23], "nan as the weight of travel"),
    ],
)
def test_what_is_no_rule_is_refused_with_its_place(given, words):
    with pytest.raises(ValueError, match=words):
        ycs.Rule(given)
    with pytest.raises(ValueError, match=rf"rules\[1\].*{words}"):
        ycs.evaluate_rules(TRUCKS, ["start", given], DAYS)


def test_the_deepest_formula_is_played():
    formula = "start+1*min(1," * 100 + "travel" + ")" * 100
    values = [ycs.evaluate_rules(TRUCKS, [formula], DAYS[:1], backend=name) for name in ("cpu", "reference")]
    assert values[0] == values[1]


@pytest.mark.parametrize("words", [[0, 1], [1, 63], [1, C.NUMBER], [2, 0, 0], [2, 0, C.NUMBER + 1], [9, 0], [-1]])
def test_the_kernel_takes_no_words_that_are_no_rule(words):
    stage = stage_for(TRUCKS, DAYS)
    scorer, programs = (
        scorer_of(stage.priced_like(problem_of(TRUCKS, "waiting")), survey_of(stage.announced)),
        Programs(words, [0], 2),
    )
    with pytest.raises(ValueError, match="no rule"):
        scorer.play(AVAILABLE["scalar"], programs, stage.real, stage.arrivals, 0, stage.blank_record(1))


@pytest.mark.parametrize("block", [clusters((10, 11, 12, 50, 51), 4, 1), stream_and_strays(), TRUCKS])
def test_the_default_rule_is_no_worse_than_nearest_first(block):
    day = ycs.Days.sample(block, 1)
    assert ycs.simulate(block, ycs.Rule(), day).values <= ycs.simulate(block, "nearest", day).values


@pytest.mark.quality
def test_learning_gains_on_days_that_it_has_not_seen_and_is_seeded():
    days, options = ycs.Days.sample(TRUCKS, 80, arrival_error=60), {"objective": "longest_wait", "generations": 15}
    rule = ycs.learn(TRUCKS, days, **options)
    on_test = ycs.simulate(TRUCKS, rule, days[60:], objective="longest_wait").values.mean()
    assert on_test == rule.report.value < 0.95 * rule.report.default
    other_test = ycs.Days(np.vstack([days.release[:60], days.release[:20]]), days.durations)
    assert ycs.learn(TRUCKS, other_test, threads=1, **options) == rule
    with pytest.raises(ValueError, match="two days"):
        ycs.learn(TRUCKS, days[:1])


@settings(max_examples=10)
@given(blocks(30, 6))
def test_any_block_can_be_learnt_on(drawn):
    block, rng = drawn
    block = with_deadlines(block, rng) if rng.integers(2) else block
    days = rough_days(block, rng)
    rule = ycs.learn(block, days, generations=1, population_size=4)
    assert rule.report.value == ycs.evaluate_rules(block, [rule], days)[0, 1]


def test_ctrl_c_keeps_the_best_so_far():
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    rule = ycs.learn(TRUCKS, DAYS, time_limit=60)
    assert rule.report.stop_reason == "interrupted"
    assert rule.report.value == ycs.evaluate_rules(TRUCKS, [rule], DAYS[9:]).mean()


def test_a_planner_learns_a_rule_and_plays_it(root, tmp_path, capsys):
    block, path = (
        [str(root / "examples/trucks.csv"), "--cranes=3", "--arrival-error=2min", "--days=8"],
        str(tmp_path / "r.json"),
    )
    assert main(["learn", *block, "--generations=2", "-o", path]) == 0
    assert "The mean of 2 other days" in capsys.readouterr().out
    assert main(["simulate", *block, "--rule", path, "--live-days=0", "--time-limit=0.1", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["rule"], document["policies"]["rule"]["days"]) == (str(ycs.read_rule(path)), 8)
