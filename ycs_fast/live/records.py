"""The parts of a live shift as JSON can hold them, and back. A task that another part refers to is its index."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from ..model.stacks import Lift
from ..stacks.lifts import Errand
from .foresight import Answer, Order
from .history import FIELDS, Before, Copy
from .jobs import Job
from .ledger import Pause

Find = Callable[[int], Job]
LINKS = "before", "serves", "piled"  # the fields of a task that refer to others


def text_of(record: Any) -> str:
    return json.dumps(record, separators=(",", ":"), default=lambda own: own.index if type(own) is Job else own.item())


def plain_copy(copy: Copy) -> list[Any]:
    """Its fields go by name, so that a later release can add some."""
    fields = dict(zip(FIELDS[copy.part], copy.values, strict=True))
    for name in fields.keys() & {"announced", "aims"}:
        fields[name] = list(fields[name].items())
    if last := fields.get("last"):
        orders = [(*order, order._index, order.box, order.source, order.target) for order in last.orders]
        fields["last"] = last._replace(orders=orders)
    return [copy.part, copy.number, fields]


def plain_step(before: Before) -> dict[str, Any]:
    return before._asdict() | {"copies": list(map(plain_copy, before.copies))}


def copy_from(plain: list[Any], find: Find) -> Copy:
    part, number, fields = plain
    return Copy(part, number, tuple(value_from(name, fields[name], find) for name in FIELDS[part]))


def step_from(plain: dict[str, Any], find: Find) -> Before:
    copies = [copy_from(each, find) for each in plain["copies"]]
    entries = [entry_from(each, find) for each in plain["entries"]]
    return Before(plain["event"], copies, entries, plain["jobs"], plain["downtimes"])


def entry_from(plain: list[Any], find: Find) -> tuple[str, Any, Any]:
    table, key, value = plain
    return table, _frozen(key), value_from(table, value, find)


def value_from(name: str, value: Any, find: Find) -> Any:
    """Of a field, or of an entry in the table of that name."""
    if value is None:
        return None
    return READERS[name](value, find) if name in READERS else _frozen(value)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value


def _order_from(plain: list[Any]) -> Order:
    order = Order(*plain[:3])
    vars(order).update(zip(("_index", *Lift._fields), _frozen(plain[3:]), strict=True))
    return order


READERS: dict[str, Callable[[Any, Find], Any]] = {
    **dict.fromkeys(("serves", "job", "former_job"), lambda index, find: find(index)),
    **dict.fromkeys(("before", "turns"), lambda indices, find: list(map(find, indices))),
    **dict.fromkeys(("piled", "promised"), lambda indices, find: tuple(map(find, indices))),
    "errand": lambda plain, _: Errand(*_frozen(plain)),
    "lift": lambda plain, _: Lift(*_frozen(plain)),
    "breaks": lambda plain, _: [Pause(*each) for each in plain],
    "announced": lambda plain, _: dict(_frozen(plain)),
    "orders": lambda plain, find: [(find(index), crane) for index, crane in plain],
    "aims": lambda plain, find: {crane: find(index) for crane, index in plain},
    "last": lambda plain, _: Answer(plain[0], plain[1], list(map(_order_from, plain[2]))),
}
