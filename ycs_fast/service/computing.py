"""`evaluate` and `evolve` on the body of a request, in a worker's process."""

from __future__ import annotations

import _thread
import io
import json
import threading
from dataclasses import replace
from typing import Any

from ..evaluate import evaluate
from ..evolve import evolve
from ..files.read.plans import read_schedule
from ..files.read.reading import read
from ..model.arguments import number, shown
from ..model.days import Days
from ..model.instance import Instance
from ..model.stacks import Stacks
from ..model.views.document import json_text
from .refusal import object_in
from .schemas import Evaluation, Solving

INSTANCE = '"instance": {"durations": [30, 50, 20], "cranes": 2}'


def values_for(body: bytes) -> bytes:
    instance, options = _asked(body, Evaluation, f'{{{INSTANCE}, "rows": [[0, 1, 2]]}}')
    if "rows" not in options:
        raise TypeError("the body needs rows, such as [[0, 1, 2]]")
    options |= {"days": Days(**_object("days", options["days"]))} if "days" in options else {}
    return json.dumps({"values": evaluate(instance, options.pop("rows"), **options).tolist()}).encode()


def result_for(body: bytes, most_seconds: float) -> bytes:
    """Without a time limit it ends as `evolve` does, or else with the best so far after the most seconds."""
    instance, options = _asked(body, Solving, f'{{{INSTANCE}, "time_limit": 1}}')
    if number("time_limit", options.get("time_limit", 0)) > most_seconds:
        raise ValueError(f"time_limit may be {most_seconds:g} s at most in this service (--solve-limit)")
    if "rows" in options and options.setdefault("initial", rows := options.pop("rows")) is not rows:
        raise ValueError("rows and initial both say where the search starts; give one of them")
    if isinstance(initial := options.get("initial"), dict):
        options["initial"] = read_schedule(_file("initial", initial), None if "instance" in initial else instance)
    options |= {"stacks": Stacks(**_object("stacks", options["stacks"]))} if "stacks" in options else {}
    alarm = threading.Timer(most_seconds, _thread.interrupt_main)
    try:
        if "time_limit" not in options:
            alarm.start()
        result = evolve(instance, **options)
    except KeyboardInterrupt:
        raise ValueError(f"no schedule was found in {most_seconds:g} s (--solve-limit)") from None
    finally:
        alarm.cancel()
    return json_text(
        replace(result, stop_reason="time_limit") if result.stop_reason == "interrupted" else result
    ).encode()


def _asked(body: bytes, schema: Any, example: str) -> tuple[Instance, dict[str, Any]]:
    """The schema lists the options, so that none that names a file gets through. The functions check the values."""
    options = {name: value for name, value in object_in(body, example).items() if value is not None}
    for name in options.keys() - schema.model_fields:
        raise TypeError(f"the body has the unknown key {shown(name)}; it may have {', '.join(schema.model_fields)}")
    if "instance" not in options:
        raise TypeError(f"the body needs an instance, as in {example}")
    return read(_file("instance", _object("instance", options.pop("instance")))), options


def _object(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise TypeError(f"{name} must be a JSON object, not {shown(value)}")
    return value


def _file(name: str, document: dict[str, Any]) -> io.BytesIO:
    file = io.BytesIO(json.dumps(document).encode())
    file.name = name
    return file
