"""``ycs-fast dispatch``: a line of JSON for each event, and one in answer."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from ..files.read.option_times import length_in
from ..live.dispatcher import Dispatcher
from ..live.events import doubtful_numbers
from ..live.foresight import Order
from ..model.arguments import shown
from ..model.stacks import Lift
from .arguments import DONE, check_targets, given, instance_of, rule_of, stacks_of
from .lines import lines_of, text_of


def run_dispatch(options: Namespace) -> int:
    if options.file == "-":
        raise ValueError("standard input is for the events, so the list must be a file")
    check_targets(options, [options.file, options.rule], [options.journal])
    instance, listing = instance_of(options)
    settings = given(options, "objective", "duration_spread", "seed", "threads")
    settings["arrival_error"] = length_in("--arrival-error", options.arrival_error or 0, listing.unit)
    settings["max_gap"] = length_in("--max-gap", options.max_gap, listing.unit)
    settings["rule"] = rule_of(options)
    settings["stacks"] = stacks_of(options, {None: instance}, listing).get(None)
    Dispatcher(instance, **settings).orders(0)  # so that the first answer is as quick as any
    with Dispatcher(instance, **settings) as live:
        if options.journal:
            live._resume(options.journal, answering=True)
        print("ycs-fast: ready", file=sys.stderr, flush=True)
        for line in _lines():
            print(json.dumps(_answer(live, *line)), flush=True)
    return DONE


def _lines() -> Iterator[tuple[bytes, str]]:
    if hasattr(sys.stdin, "buffer"):
        return lines_of(sys.stdin.buffer)
    return ((line.encode(errors="replace"), "utf-8") for line in sys.stdin)


def _answer(live: Dispatcher, line: bytes, encoding: str) -> dict[str, Any]:
    try:
        if not isinstance(event := json.loads(text_of(line, encoding)), dict):
            raise ValueError(f'a line must be an object such as {{"event": "orders", "time": 0}}, not {shown(event)}')
        doubts = live._ask(lambda shift: doubtful_numbers(shift.ledger, event))
        return _reply(live, event) | ({"warning": "; ".join(doubts)} if doubts else {})
    except json.JSONDecodeError as fault:
        return {"error": f"the line is not valid JSON: {fault.msg} at column {fault.colno}"}
    except (ValueError, TypeError, OSError, RecursionError, OverflowError) as fault:
        return {"error": str(fault)}


def _reply(live: Dispatcher, event: dict[str, Any]) -> dict[str, Any]:
    if event.get("event") == "why":
        if event.keys() - {"time"} != {"event", "task"}:
            raise TypeError("the question 'why' needs a task, and nothing else")
        return {"why": live.why(event["task"])}
    is_undo = event.get("event") == "undo" and not live._keeper.has_taken(event)
    undone = {"undone": live._ask(lambda shift: shift.history.last())} if is_undo else {}
    orders, stranded = live._take(event, answered=True), live.stranded
    return {"orders": list(map(_plain, orders))} | ({"stranded": stranded} if stranded else {}) | undone


def _plain(order: Order) -> dict[str, Any]:
    return order._asdict() | ({} if order.box is None else {name: getattr(order, name) for name in Lift._fields})
