"""A real `ycs-fast serve` on a free loopback port, and a made-up shift to send it."""

from __future__ import annotations

import http.client
import itertools
import json
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

PATIENCE = 60  # seconds


class Reply(NamedTuple):
    status: int
    body: Any  # read, if it is JSON
    headers: http.client.HTTPMessage


class Served:
    def __init__(self, *arguments: object, port: int = 0) -> None:
        command = [sys.executable, "-m", "ycs_fast", "serve", *map(str, arguments), "--port", str(port)]
        began, self.log = time.perf_counter(), ""
        pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        self.process = cast(Any, subprocess.Popen(command, **pipes))
        while not (found := re.search(r"ready: .* at http://.*:(\d+)/", self.log)):
            if not (line := self.process.stdout.readline()):
                self.process.communicate()
                raise RuntimeError(self.log)
            self.log += line
        self.seconds_to_start, self.port = time.perf_counter() - began, int(found[1])
        self.url = f"http://127.0.0.1:{self.port}/"
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()

    def _listen(self) -> None:
        with self.process.stdout as lines:
            for line in lines:
                self.log += line

    def connection(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def ask(self, path: str, body: Any = None, over: Any = None, **headers: str) -> Reply:
        """With a body it is a POST. It goes `over` a connection that stays open, or else over a new one."""
        if over is None:
            with closing(self.connection()) as own:
                return self.ask(path, body, own, **headers)
        sent = json.dumps(body) if isinstance(body, dict | list) else body
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        over.request("GET" if body is None else "POST", path, sent, named)
        response = over.getresponse()
        is_json, content = response.headers["content-type"] == "application/json", response.read()
        return Reply(response.status, json.loads(content) if is_json else content, response.headers)

    def memory(self) -> int:
        """What it holds now, in bytes. Linux only."""
        return 1024 * int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmRSS:")[1].split()[0])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self._listener.join()

    def __enter__(self) -> Served:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


def export_of(blocks: int, trucks: int) -> str:
    """In which each block's trucks come 50 s apart."""
    bays = np.random.default_rng(0).integers(1, 41, (blocks, trucks))
    rows = (f"B{b}-{i},B{b},{bays[b, i]},120,{50 * (i + 1)}\n" for b in range(blocks) for i in range(trucks))
    return "Container,Block,Bay,Duration (s),Arrival (s)\n" + "".join(rows)


def events_of(block: int, trucks: int, cranes: int) -> Iterator[dict[str, Any]]:
    """Endless, with as many tasks open at any time. Each has an id, and none depends on an answer."""
    rng, ids = np.random.default_rng(block), itertools.count()
    for i in itertools.count():
        now, new = 50 * (i + 1), {"slot": int(rng.integers(1, 41)), "duration": 120, "release": 50 * (i + trucks + 1)}
        events = [("add", i + trucks, new), ("arrived", i, {}), ("finished", i - 4, {})]
        for kind, truck, fields in [*events, ("started", i - 2, {"crane": i % cranes})]:
            if truck >= 0:
                yield {"event": kind, "task": f"B{block}-{truck}", "time": now, "id": next(ids)} | fields
