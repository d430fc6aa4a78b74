"""``ycs-fast dispatch``: a line of JSON for each event, and one in answer."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from ..files.read.option_times import length_in
from ..files.read.task_table import Listing
from ..live.events import REPORTED, doubtful_numbers
from ..live.foresight import Order
from ..live.keeper import Keeper
from ..live.reasons import why_in
from ..live.shift import checked_setting
from ..model.arguments import Number, choice, number, shown
from ..model.stacks import Lift
from ..threads import thread_count
from .arguments import DONE, check_targets, given, instance_of, rule_of, stacks_of
from .lines import lines_of, text_of


def run_dispatch(options: Namespace) -> int:
    if options.file == "-":
        raise ValueError("standard input is for the events, so the list must be a file")
    check_targets(options, [options.file, options.rule], [options.journal])
    instance, listing = instance_of(options)
    stacks, max_gap = stacks_of(options, {None: instance}, listing).get(None), max_gap_of(options, listing)
    setting = checked_setting(instance, stacks=stacks, **settings_of(options, listing))
    keeper = Keeper(setting, options.journal, answering=True)
    try:
        keeper.shift.latest_orders()  # so that the first answer is as quick as any
        print("ycs-fast: ready", file=sys.stderr, flush=True)
        for line in _lines():
            print(json.dumps(_answer(keeper, max_gap, *line)), flush=True)
    finally:
        keeper.abandon()
    return DONE


def settings_of(options: Namespace, listing: Listing) -> dict[str, Any]:
    """The arguments of `checked_setting` that all blocks share."""
    thread_count(options.threads)
    settings = given(options, "objective", "seed") | {"duration_spread": options.duration_spread or 0}
    error = length_in("--arrival-error", options.arrival_error or 0, listing.unit)
    return settings | {"arrival_error": error, "rule": rule_of(options)}


def max_gap_of(options: Namespace, listing: Listing) -> Number | None:
    gap = length_in("--max-gap", options.max_gap, listing.unit)
    return None if gap is None else number("--max-gap", gap)


def _lines() -> Iterator[tuple[bytes, str]]:
    if hasattr(sys.stdin, "buffer"):
        return lines_of(sys.stdin.buffer)
    return ((line.encode(errors="replace"), "utf-8") for line in sys.stdin)


def _answer(keeper: Keeper, max_gap: Number | None, line: bytes, encoding: str) -> dict[str, Any]:
    try:
        if not isinstance(event := json.loads(text_of(line, encoding)), dict):
            raise ValueError(f'a line must be an object such as {{"event": "orders", "time": 0}}, not {shown(event)}')
        doubts = keeper.asking(lambda shift: doubtful_numbers(shift.ledger, event))
        return _reply(keeper, max_gap, event) | ({"warning": "; ".join(doubts)} if doubts else {})
    except json.JSONDecodeError as fault:
        return {"error": f"the line is not valid JSON: {fault.msg} at column {fault.colno}"}
    except (ValueError, TypeError, OSError, RecursionError, OverflowError) as fault:
        return {"error": str(fault)}


def _reply(keeper: Keeper, max_gap: Number | None, event: dict[str, Any]) -> dict[str, Any]:
    if (kind := choice("event", event.get("event"), REPORTED)) == "why":
        return {"why": keeper.asking(lambda shift: why_in(event, shift.foresight))}
    is_undo = kind == "undo" and not keeper.has_taken(event)
    undone = {"undone": keeper.asking(lambda shift: shift.history.last())} if is_undo else {}
    orders, stranded = keeper.take(event, answered=True, max_gap=max_gap), keeper.shift.stranded()
    return {"orders": list(map(_plain, orders))} | ({"stranded": stranded} if stranded else {}) | undone


def _plain(order: Order) -> dict[str, Any]:
    return order._asdict() | ({} if order.box is None else {name: getattr(order, name) for name in Lift._fields})
