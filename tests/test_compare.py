import csv
import io
import pickle
import statistics
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import ycs_fast as ycs
from bench import __main__ as headlines

BLOCKS = {"a_1": ycs.generate(30, 3), "b & c": ycs.generate(25, 2, kind="trucks")}
METHODS = {"ours": {}, "paper": {"method": "paper", "population_size": 10}}


def in_turn(block):
    return range(block.tasks)


@pytest.fixture(scope="module")
def found():
    return ycs.compare(BLOCKS, METHODS, seeds=range(3), generations=2)


def test_each_run_is_that_of_evolve(found):
    assert len(found.runs) == len({run[:3] for run in found.runs}) == 12
    for run in pickle.loads(pickle.dumps(found)).runs:
        assert run.value == ycs.evolve(BLOCKS[run.block], seed=run.seed, generations=2, **METHODS[run.method]).value


def test_the_table_in_each_form(found, tmp_path):
    best, values = min(run.value for run in found.runs[:6]), [run.value for run in found.runs[3:6]]
    row, mean = found.table()[1], statistics.fmean(values)
    assert (row["best"], row["mean"], row["spread"]) == (min(values), mean, statistics.stdev(values))
    assert row["gap"] == pytest.approx(mean / best - 1) and row["gap"] > 0
    assert f"{row['gap']:.2%}" in str(found) and found.to_frame()["mean"][1] == mean
    assert found.to_csv(tmp_path / "table.csv") == (tmp_path / "table.csv").read_text()
    assert float(list(csv.DictReader(io.StringIO(found.to_csv())))[1]["gap"]) == row["gap"]
    assert all(part in found.to_latex() for part in (r"a\_1 & paper", r"b \& c", r"\%", r"\end{tabular}"))
    assert [len(ax.lines) for ax in found.plot(tmp_path / "plot.png").axes] == [6, 6] and (
        tmp_path / "plot.png"
    ).exists()


def test_functions_are_checked_and_a_failure_loses_no_other_run():
    block = ycs.Instance([4, 6], 2, slots=[1, 1], release=[0, 1])
    methods = {
        "order": in_turn,
        "pair": lambda block, seed: ([0, 1], [0, 4 + seed]),
        "result": lambda block, **options: ycs.evolve(block, **options),
        "clash": lambda block: ([0, 1], [0, 1]),
        "another block": lambda _: ycs.decode(ycs.Instance([1, 1], 2), [0, 1]),
        "raises": lambda block: 1 / 0,
        "nothing": lambda block: None,
        "wrong": {"generations": -1},
    }
    found = ycs.compare(block, methods, seeds=[2], objective="waiting", references={"1": 2})
    assert [run.value for run in found.runs] == [3, 5, 3, *[None] * 5] and found.table()[0]["gap"] == 0.5
    assert all(words in str(found) for words in ("not feasible", "ZeroDivisionError", "must return", "generations"))
    assert len(found.plot().axes[0].lines) == 3


def test_any_executor_will_do(found):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        again = ycs.compare(BLOCKS, METHODS | {"own": in_turn}, seeds=range(3), generations=2, executor=pool)
    assert [run[:4] for run in again.runs if run.method != "own"] == [run[:4] for run in found.runs]
    assert not any(run.error for run in again.runs)


@pytest.mark.parametrize(
    ("blocks", "methods", "options", "words"),
    [
        ({"a": "k13.txt"}, METHODS, {}, "must be an Instance"),
        (BLOCKS, {}, {}, "methods by name"),
        (BLOCKS, {"a": "paper"}, {}, "options of evolve or a function"),
        (BLOCKS, METHODS, {"time": 1}, "no option 'time'"),
        (BLOCKS, METHODS, {"seed": 1}, "give seeds"),
        (BLOCKS, {"a": {}, "b": {"objective": "waiting"}}, {}, "different objectives"),
        (BLOCKS, METHODS, {"references": {"z": 1}}, "none of the blocks"),
    ],
)
def test_a_wrong_experiment_is_refused_before_it_runs(blocks, methods, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ycs.compare(blocks, methods, **options)


def test_the_benchmarks_are_listed(capsys):
    headlines.main([])
    listed = capsys.readouterr().out
    assert "python -m bench.service" in listed and "bench.measure" not in listed
