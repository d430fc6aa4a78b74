import numpy as np
import pytest
from matplotlib.figure import Figure

import ycs_fast as ycs
from ycs_fast import plots

RESULT = ycs.evolve(ycs.generate(12, 3, kind="trucks"), objective="waiting", method="paper", generations=5)


def test_the_gantt_chart_has_a_bar_for_each_task_in_its_cranes_row():
    [bars] = plots.gantt(RESULT, ax=Figure().subplots()).collections
    boxes = [path.get_extents() for path in bars.get_paths()]
    assert [(box.x0, box.x1) for box in boxes] == list(zip(RESULT.schedule.start, RESULT.schedule.end, strict=True))
    assert np.allclose([(box.y0 + box.y1) / 2 for box in boxes], RESULT.schedule.crane + 1)


def test_the_time_space_diagram_draws_the_paths():
    lines = plots.time_space(RESULT.schedule, ax=Figure().subplots()).lines
    assert [line.get_xydata().tolist() for line in lines] == [path.tolist() for path in RESULT.schedule.paths()]


def test_convergence_is_drawn_against_the_bound():
    best, bound = plots.convergence(RESULT, ax=Figure().subplots()).lines
    assert (tuple(best.get_ydata()), bound.get_ydata()[0]) == (RESULT.history, RESULT.lower_bound)


def test_names_stay_text_and_times_are_on_the_clock():
    block = ycs.Instance([30, 30], 1, names=["$x$", r"$\bad$"], clock=ycs.Clock("23:28", "min"))
    ax = plots.gantt(ycs.decode(block, [0, 1]), ax=Figure().subplots())
    assert {(text.get_text(), text.get_parse_math()) for text in ax.texts} == {(name, False) for name in block.names}
    assert [label.get_text() for label in ax.get_xticklabels()][5:8] == ["23:55", "00:00\n+1d", "00:05"]


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
@pytest.mark.parametrize("block", [ycs.Instance([0], 3), ycs.generate(1000, 30)], ids=["empty", "large"])
def test_files(tmp_path, block, suffix, start):
    plots.save(
        ycs.evolve(block, method="paper", generations=1, population_size=2), path := tmp_path / f"chart.{suffix}"
    )
    assert path.read_bytes().startswith(start)


def test_several_runs_are_drawn_against_time():
    block = ycs.generate(40, 3, kind="trucks")
    runs = {name: ycs.evolve(block, objective="waiting", method=name, generations=2) for name in ("auto", "population")}
    ax = ycs.plots.convergence(runs)
    assert [line.get_label().split(":")[0] for line in ax.lines] == ["auto", "population", "lower bound"]
    assert list(ax.lines[1].get_xdata()) == [row.seconds for row in runs["population"].trace]


def test_a_name_of_two_words_takes_two_lines_before_it_is_cut():
    block = ycs.Instance([10, 90], 1, names=["dig S305", "C101"])
    ax = plots.gantt(ycs.Schedule(block, [0, 0], [0, 10]), ax=Figure((6, 0.9)).subplots())
    assert {text.get_text() for text in ax.texts} == {"dig\nS305", "C101"}
