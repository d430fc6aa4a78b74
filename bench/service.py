"""The service: its cost beside the dispatcher's, a busy terminal, restarts after a long day, and kills."""

from __future__ import annotations

import http.client
import json
import shutil
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import ycs_fast as ycs

from .measure import print_table, run_parts
from .served import Served, events_of, export_of

CRANES, TRUCKS = 4, 200
OPTIONS = ["--cranes", CRANES, "--travel-time", "4s", "--spacing", 2, "--arrival-error", "60s"]


@contextmanager
def terminal(blocks: int) -> Iterator[list[Any]]:
    """The arguments of `serve`, of which the first is the export and the third the journal folder."""
    with TemporaryDirectory() as folder:
        Path(folder, "export.csv").write_text(export_of(blocks, TRUCKS))
        yield [Path(folder, "export.csv"), "--journal", Path(folder, "shift"), *OPTIONS]


def sent(service: Served, block: int, event: dict[str, Any], over: Any = None) -> tuple[float, Any]:
    """The milliseconds until its answer, and the orders."""
    began, reply = time.perf_counter(), service.ask(f"/blocks/B{block}/events", event, over)
    if reply.status != 200:
        raise RuntimeError(reply.body)
    return 1000 * (time.perf_counter() - began), reply.body["orders"]


def overhead() -> None:
    """Each event goes to the service, and then to a dispatcher with no journal in this process."""
    with terminal(1) as arguments, Served(*arguments) as service, closing(service.connection()) as connection:
        block = ycs.read(arguments[0], cranes=CRANES, travel_time="4s", spacing=2)
        live, times = ycs.Dispatcher(block, arrival_error=60), []
        for event in islice(events_of(0, TRUCKS, CRANES), 1000):
            over_http, orders = sent(service, 0, event, connection)
            began = time.perf_counter()
            getattr(live, event["event"])(**{name: own for name, own in event.items() if name not in ("event", "id")})
            own = live.orders(event["time"])
            times.append((over_http, 1000 * (time.perf_counter() - began)))
            if [order["task"] for order in orders] != [order.task for order in own]:
                raise RuntimeError("the service and the dispatcher give different orders")
    columns = np.array([(*pair, pair[0] - pair[1]) for pair in times])
    header = ["over HTTP", "the dispatcher alone", "beyond it"]
    print_table("The median of 1,000 answers", header, [[f"{ms:.1f} ms" for ms in np.median(columns, axis=0)]])


@contextmanager
def boards_elsewhere(service: Served, count: int) -> Iterator[None]:
    """Clients that make a board's requests, and draw nothing."""

    def follow(block: int) -> None:
        with closing(service.connection()) as stream, closing(service.connection()) as other:
            stream.request("GET", f"/stream?every={0.8 + 0.4 * block / count}")
            messages = stream.getresponse()
            while messages.read1(1 << 20) and not is_over.is_set():
                for route in "/blocks", f"/blocks/B{block}/state":
                    service.ask(route, over=other)

    is_over = threading.Event()
    with ThreadPoolExecutor(count) as pool:
        following = pool.map(follow, range(count))
        try:
            yield
        finally:
            is_over.set()
        list(following)


@contextmanager
def boards_here(service: Served, count: int) -> Iterator[None]:
    """Pages in Chromium, which share the service's processors."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver, driver.chromium.launch(executable_path=shutil.which("chromium")) as browser:
        pages = [browser.new_page() for _ in range(count)]
        for block, page in enumerate(pages):
            page.goto(f"{service.url}#B{block}")
            page.wait_for_selector(".crane")
        yield
        if {page.inner_text("#connection") for page in pages} != {"Live"}:
            raise RuntimeError("a board has lost its connection")


def load(blocks: int = 30, rate: int = 20, boards: int = 10, seconds: int = 30) -> None:
    """Events come at random moments, and each one's time counts from then."""
    long_search = {"instance": ycs.generate(3000, 8, kind="trucks").to_dict(), "objective": "waiting"}
    cases = {
        "the boards' requests": (boards_elsewhere, []),
        "those, and a /solve on all cores": (boards_elsewhere, [long_search | {"time_limit": seconds}]),
        "the boards in Chromium on the same cores": (boards_here, []),
    }
    shifts, rng, rows = [events_of(block, TRUCKS, CRANES) for block in range(blocks)], np.random.default_rng(0), []

    def feed(block: int, moments: list[float]) -> list[float]:
        found = []
        for moment in moments:
            time.sleep(max(0, moment - time.perf_counter()))
            sent(service, block, next(shifts[block]))
            found.append(1000 * (time.perf_counter() - moment))
        return found

    with terminal(blocks) as arguments, Served(*arguments) as service:
        for name, (opened, searches) in cases.items():
            with opened(service, boards), ThreadPoolExecutor(blocks + 1) as pool:
                moments = time.perf_counter() + np.sort(rng.uniform(0, seconds, rate * seconds))
                targets, solved = (
                    rng.integers(blocks, size=len(moments)),
                    pool.map(partial(service.ask, "/solve"), searches),
                )
                fed = pool.map(feed, range(blocks), (moments[targets == b].tolist() for b in range(blocks)))
                times = np.concatenate(list(fed))
            if any(reply.status != 200 for reply in solved):
                raise RuntimeError("the search has failed")
            rows.append([name, len(times), *(f"{ms:.0f} ms" for ms in np.percentile(times, [50, 99, 100]))])
    title = f"{blocks} blocks, {rate} events a second, {boards} boards"
    print_table(title, ["meanwhile", "answers", "median", "99% under", "longest"], rows)


def restart(blocks: int = 3) -> None:
    """One service takes all events. At each count, another starts on a copy of its folder, as a kill leaves that."""
    with terminal(blocks) as arguments, Served(*arguments) as service:
        shifts, done, rows = [events_of(block, TRUCKS, CRANES) for block in range(blocks)], 0, []

        def seconds_to_start(folder: Path | None) -> float:
            with TemporaryDirectory() as scratch:
                if folder:
                    shutil.copytree(folder, scratch, dirs_exist_ok=True)
                with Served(*arguments[:2], scratch, *arguments[3:]) as again:
                    routes = [f"/blocks/B{block}/orders" for block in range(blocks) if folder]
                    if any(again.ask(route).body != service.ask(route).body for route in routes):
                        raise RuntimeError("a restart gives other orders")
                    return again.seconds_to_start

        def feed(block: int, count: int) -> None:
            with closing(service.connection()) as connection:
                for event in islice(shifts[block], count):
                    sent(service, block, event, connection)

        for events in 6000, 60_000:
            with ThreadPoolExecutor(blocks) as pool:
                list(pool.map(feed, range(blocks), [(events - done) // blocks] * blocks))
            first, later = np.min([list(map(seconds_to_start, (None, arguments[2]))) for _ in range(3)], axis=0)
            size, done = sum(path.stat().st_size for path in arguments[2].iterdir()), events
            megabytes = (f"{count / 1e6:.1f} MB" for count in (service.memory(), size))
            rows.append([f"{events:,}", f"{first:.2f} s", f"{later:.2f} s", *megabytes])
    print_table(f"{blocks} blocks", ["events", "first start", "restart", "memory", "on disk"], rows)


def killed(times: int, blocks: int = 4) -> tuple[int, int, int]:
    """Clients send without a pause, and again what was not answered. The events answered, lost and kept twice."""
    with terminal(blocks) as arguments:
        shifts, rng = [events_of(block, TRUCKS, CRANES) for block in range(blocks)], np.random.default_rng(0)
        pending, answered = [next(shift) for shift in shifts], [list[str]() for _ in shifts]

        def feed(service: Served, block: int) -> None:
            with suppress(OSError, http.client.HTTPException):
                while sent(service, block, pending[block]):
                    answered[block].append(str(pending[block]["id"]))
                    pending[block] = next(shifts[block])

        for _ in range(times):
            with Served(*arguments) as service, ThreadPoolExecutor(blocks) as pool:
                threading.Timer(rng.uniform(0.05, 0.6), service.process.kill).start()
                list(pool.map(feed, [service] * blocks, range(blocks)))
        with Served(*arguments) as service:
            last = [sent(service, block, event)[1] for block, event in enumerate(pending)]
        for snapshot in arguments[2].glob("*.snapshot*"):
            snapshot.unlink()
        with Served(*arguments) as service:
            if last != [service.ask(f"/blocks/B{block}/orders").body["orders"] for block in range(blocks)]:
                raise RuntimeError("the journals alone give other orders")
        journals = [(arguments[2] / f"B{block}.jsonl").read_text().splitlines()[1:] for block in range(blocks)]
    kept = [[json.loads(line)["id"] for line in lines] for lines in journals]
    lost = sum(len(set(own) - set(ids)) for own, ids in zip(answered, kept, strict=True))
    return sum(map(len, answered)), lost, sum(len(ids) - len(set(ids)) for ids in kept)


def kills() -> None:
    print_table("20 kills at random moments", ["events answered", "lost", "applied twice"], [killed(20)])


if __name__ == "__main__":
    run_parts(__doc__, overhead, load, restart, kills)
