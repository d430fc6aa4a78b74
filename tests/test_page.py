"""The web page, in headless Chromium."""

from contextlib import contextmanager

import numpy as np
import pytest

import ycs_fast as ycs

HOSTILE = "</script><img src=x onerror=alert(1)>$x$"


@contextmanager
def opened(browser, item, path):
    """Offline. An error, a dialog or a request for anything else fails the test."""
    ycs.plots.save(item, path)
    with browser.new_context(offline=True, viewport={"width": 1300, "height": 1200}) as context:
        page, events = context.new_page(), []
        page.on("request", lambda request: events.append(request.url))
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        yield page
    assert events == [path.as_uri()]


def shown_times(page):
    return page.evaluate("(time => [time.start, time.end])(Bokeh.documents[0].get_model_by_name('time'))")


def point_at(page, schedule, task):
    place = """([time, row]) => {
        const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("gantt"));
        const box = view.el.getBoundingClientRect();
        return [box.x + view.frame.x_scale.compute(time), box.y + view.frame.y_scale.compute(row)];
    }"""
    middle = float(schedule.start[task] + schedule.end[task]) / 2
    page.mouse.move(*page.evaluate(place, [middle, int(schedule.crane[task]) + 1]), steps=3)


def test_the_slider_moves_the_cranes_along_their_paths(browser, tmp_path):
    schedule = ycs.decode(ycs.generate(30, 3, kind="hall"), range(30))
    with opened(browser, schedule, tmp_path / "plan.html") as page:
        for time in np.linspace(0, schedule.makespan, 17)[:-1].astype(int).tolist():
            page.fill("#time", str(time))
            places = list(map(float, page.get_attribute("#rail", "data-places").split()))
            assert places == pytest.approx([np.interp(time, *path.T) for path in schedule.paths()], abs=0.01)


def test_names_stay_text_in_the_search_and_on_hover(browser, tmp_path):
    block = ycs.Instance(
        [60, 60], 2, names=["A", HOSTILE], crane_names=[HOSTILE, "Land"], details={HOSTILE: ["x", HOSTILE]}
    )
    schedule = ycs.Schedule(block.replace(clock=ycs.Clock("08:00", "s")), [0, 1], [0, 30])
    with opened(browser, schedule, tmp_path / "plan.html") as page:
        point_at(page, schedule, 1)
        page.locator(".bk-tooltip-content", has_text=HOSTILE).filter(has_text="08:00:30").wait_for()
        page.fill("#search", "onerror")
        assert page.inner_text("#answer") == f"{HOSTILE}: crane Land, 08:00:30"
        assert page.locator("img").count() == 0


def test_among_10000_tasks_one_is_found_and_zoomed_in_on(browser, tmp_path):
    block = ycs.generate(10_000, 16, kind="trucks").replace(names=[f"BOX{i:05}" for i in range(10_000)])
    schedule = ycs.evolve(block, objective="waiting", generations=0).schedule
    with opened(browser, schedule, tmp_path / "plan.html") as page:
        page.fill("#search", "box09000")
        first, last = shown_times(page)
        assert first < schedule.start[9000] < last < first + schedule.makespan / 10
        point_at(page, schedule, 9000)
        page.mouse.wheel(0, -300)
        page.wait_for_function(f"(t => t.end - t.start < {last - first})(Bokeh.documents[0].get_model_by_name('time'))")
        page.click("#whole")
        assert shown_times(page) == [0, schedule.makespan]


def test_the_piles_of_a_bay_are_drawn_before_and_after(browser, tmp_path):
    stacks = ycs.Stacks({"A": (3, 1, 1), HOSTILE: (3, 1, 2)}, rows=2, tiers=2)
    result = ycs.evolve(ycs.Instance([100], 1, slots=[3], names=["A"]), stacks=stacks)
    with opened(browser, result, tmp_path / "plan.html") as page:
        assert page.locator("#piles td").all_text_contents() == [HOSTILE, "", "A", "", "", "", "", HOSTILE]
