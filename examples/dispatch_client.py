"""A small front end for `ycs-fast dispatch`. Any language that can start a process and read its lines will do."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

LIST = Path(__file__).with_name("trucks.csv")
OPTIONS = [
    "--cranes",
    "2",
    "--crane-start",
    "10,30",
    "--travel-time",
    "4s",
    "--spacing",
    "2",
    "--arrival-error",
    "5min",
]

with tempfile.TemporaryDirectory() as folder:
    command = [sys.executable, "-m", "ycs_fast", "dispatch", str(LIST), *OPTIONS, "--journal", f"{folder}/shift.jsonl"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as dispatcher:

        def report(event: str, **details: Any) -> list[dict[str, Any]]:
            assert dispatcher.stdin and dispatcher.stdout
            print(json.dumps({"event": event, **details}), file=dispatcher.stdin, flush=True)
            answer = json.loads(dispatcher.stdout.readline())
            if "error" in answer:
                raise RuntimeError(answer["error"])
            print(event, details, "->", {order["crane"]: order["task"] for order in reversed(answer["orders"])})
            return answer["orders"]

        order = next(one for one in report("arrived", task="C102", time="08:01") if one["task"] == "C102")
        report("started", task="C102", crane=order["crane"], time=order["start"])
        report("add", task="RUSH", slot=12, duration="90s", weight=5, time="08:03")
        report("finished", task="C102", time="08:06")
        report("broken", crane=0, time="08:07", until="08:30")
