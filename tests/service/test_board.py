"""The board in headless Chromium, and the demo."""

import csv
import io
import json
import time
from contextlib import contextmanager
from urllib.parse import quote

import pytest

from bench.served import Served

from .conftest import EXPORT, report

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=20_000)

HOSTILE = "<img src=x onerror=alert(1)>\"'</script>"
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True}


@contextmanager
def board_of(browser, service, **settings):
    """An error, a dialog or a request to any other host fails the test."""
    with browser.new_context(**settings) as context:
        page, faults = context.new_page(), []
        page.on("request", lambda request: request.url.startswith(service.url) or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(service.url)
        page.wait_for_selector(".crane")
        yield page
    assert faults == []


def test_it_follows_events_and_a_supervisor_can_act_on_a_tablet(browser, service):
    with board_of(browser, service, **TABLET) as page:
        report(service, "A1", "started", task="7", crane=0, time=30)
        report(service, "A1", "arrived", task="C2", time=40)
        orders = report(service, "A1", "orders", time=125, stands=[3, 28])["orders"]
        expect(page.locator("#blocks tr").first.locator("td")).to_have_text(["A1", "", "1", *["1 min 25 s"] * 2, "–"])
        expect(page.locator("#waiting td")).to_have_text(["C2", "Truck, bay 9", "1 min 25 s"])
        expect(page.locator(".crane").first).to_contain_text("Working on 7 (Truck, bay 3)")
        coming = [order["task"] for order in orders if order["crane"] == 1]
        expect(page.locator(".crane").last.locator("li")).to_contain_text(coming[:3])
        left, right = (crane.bounding_box()["x"] for crane in page.locator(".gantry").all())
        assert 0 < left < 768 / 4 < 768 / 2 < right < 768 and page.evaluate("document.body.scrollWidth") <= 768
        page.locator(".crane button").last.tap()
        expect(page.locator("#late td")).to_have_text(["C3", "by 08:30:00", "out of reach"])
        page.get_by_role("button", name="Mark repaired").tap()
        expect(page.locator("#last")).to_contain_text("crane 2 repaired")
        page.get_by_role("button", name="Undo").tap()
        expect(page.locator(".crane").last).to_contain_text("Broken at bay 28")
        assert service.ask("/blocks").body["blocks"][0]["cranes"][1]["state"] == "broken"
        page.get_by_role("link", name="B1").tap()
        expect(page.locator("#name")).to_have_text("Block B1")
        expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_it_says_when_the_connection_is_lost_and_comes_back_by_itself(browser, arguments, tmp_path):
    (tmp_path / "token").write_text("a-made-up-token")
    arguments += ["--token-file", tmp_path / "token"]
    known = {"http_credentials": {"username": "", "password": "a-made-up-token"}}
    with Served(*arguments) as first, board_of(browser, first, **known) as page:
        expect(page.locator("#connection")).to_have_text("Live")
        first.kill()
        expect(page.locator("#connection")).to_contain_text("Connection lost")
        expect(page.locator(".crane button").first).to_be_disabled()
        with Served(*arguments, port=first.port):
            expect(page.locator("#connection")).to_have_text("Live")
            page.locator(".crane button").first.click()
            expect(page.locator("#totals")).to_contain_text("1 crane out of order")


def test_names_stay_text(browser, arguments):
    rows, file = list(csv.reader(EXPORT.splitlines())), io.StringIO()
    csv.writer(file).writerows([rows[0], [HOSTILE, HOSTILE, f"{HOSTILE}#%", *rows[1][3:7], rows[1][6], ""], *rows[2:]])
    arguments[0].write_text(file.getvalue())
    with Served(*arguments, "--crane-names", "<b>x</b>,y") as service, board_of(browser, service) as page:
        report(service, quote(f"{HOSTILE}#%", safe=""), "arrived", task=HOSTILE, time=0)
        for part in "#blocks", "#name", "#waiting", "#late", "#cranes", "#last":
            expect(page.locator(part)).to_contain_text(HOSTILE)
        assert page.locator("img, b").count() == 0


def test_the_demo_comes_alive_with_one_command(browser):
    with Served("--demo", "--speed", 300) as service, board_of(browser, service) as page:
        expect(page.locator("#blocks tr")).to_have_count(6)
        expect(page.locator("#summary")).to_contain_text("served after a mean wait")
        expect(page.locator("#summary")).not_to_have_text(page.inner_text("#summary"))


def test_the_demo_does_every_task_of_any_export_and_spoils_no_real_journal(arguments):
    with Served(*arguments, "--demo", "--speed", 5000, "--arrival-error", "2min") as service:
        for _ in range(600):
            if "day is over" in service.log:
                break
            time.sleep(0.1)
        assert [(block["open"], block["served"]) for block in service.ask("/blocks").body["blocks"]] == [(0, 4), (0, 2)]
    events = list(map(json.loads, (arguments[2] / "A1.jsonl").read_text().splitlines()[1:]))
    times = {(event["event"], event["task"]): event["time"] for event in events if "task" in event}
    assert times["arrived", "C3"] <= times["started", "C3"] < times["finished", "C3"] <= times["started", "C4"]
    with pytest.raises(RuntimeError, match="holds a shift"):
        Served(*arguments, "--demo")
