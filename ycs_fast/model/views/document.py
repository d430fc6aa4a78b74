"""Instances, schedules and results as JSON."""

from __future__ import annotations

import json
from typing import Any

from ..calendar import time_in
from ..instance import YARD_ARGUMENTS, Instance, last_slots, ticks_of
from ..measures import FORMS
from ..objective import factors_of
from ..stacks import Lift
from ..timed import Timed
from .solved import DEADLINE_KEYS, LATER_KEYS, RESULT_KEYS, Solved, SolvedWith, schedule_in

VERSIONS = (1, 2, 3, 4)
SINCE_VERSION_2 = {*YARD_ARGUMENTS, "crane_names", "details"}
KINDS = ("ycs_fast instance", "ycs_fast schedule", "ycs_fast result")
TERMINAL_KIND = "ycs_fast terminal"


def document_of(item: Instance | Timed | Solved) -> dict[str, Any]:
    instance = item if isinstance(item, Instance) else schedule_in(item).instance
    arguments = instance.to_dict()
    if instance.details:
        arguments["details"] = {heading: list(texts) for heading, texts in instance.details.items()}
    document: dict[str, Any] = {"format": KINDS[0], "version": _version(item, instance, arguments)}
    if isinstance(item, Instance):
        return document | arguments
    document["format"] = KINDS[1]
    if isinstance(item, SolvedWith):
        document |= {
            "format": KINDS[2],
            **{key: getattr(item, key) for key in (*RESULT_KEYS, "gap", "optimal", *LATER_KEYS)},
        }
        document |= {"history": list(document["history"]), "trace": list(map(list, document["trace"]))}
        if instance.deadlines is not None:
            document |= json.loads(json.dumps({key: getattr(item, key) for key in DEADLINE_KEYS}))
    if stands := stands_of(schedule_in(item)):
        document |= {"version": max(document["version"], 3), "stands": stands}
    document |= {"tasks": _tasks(schedule_in(item)), "instance": arguments}
    if stacks := schedule_in(item).stacks:
        duration = time_in("dig_duration", stacks.dig_duration, instance.clock)
        document |= {"version": 4, "stacks": stacks.to_dict() | {"dig_duration": duration}}
    return document


def stands_of(schedule: Timed) -> list[list[float] | None]:
    rows = () if schedule.stands is None else schedule.stands.tolist()
    return [None if slot != slot else [time, slot] for time, slot in rows]


def has_real_cranes(instance: Instance) -> bool:
    """Which files hold from version 4 on."""
    return bool(instance.travel_overhead or (instance.crane_factors != 1).any() or instance.setups is not None)


def _version(item: object, instance: Instance, arguments: dict[str, Any]) -> int:
    """The oldest that can hold it, so that an older release reads what it can and refuses the rest."""
    objective = item.objective if isinstance(item, SolvedWith) else "makespan"
    overdue, zoned = ticks_of(instance).given.due.min() < 0, "[" in arguments.get("clock", {}).get("origin", "")
    is_new = not isinstance(objective, str) or overdue or zoned
    of_block = 3 if "deadlines" in arguments else 2 if is_new or arguments.keys() & SINCE_VERSION_2 else 1
    return max(of_block, 4 * has_real_cranes(instance), *(FORMS[name].version for name in factors_of(objective)))


def _tasks(schedule: Timed) -> list[dict[str, Any]]:
    instance = schedule.instance
    columns: dict[str, Any] = {"name": instance.names} if instance.names else {}
    columns["slot"] = instance.slots.tolist()
    if instance.to_slots is not None:
        columns["to_slot"] = last_slots(instance).tolist()
    columns |= {"crane": schedule.crane.tolist()}
    columns |= {"start": schedule.start.tolist(), "end": schedule.end.tolist()}
    if schedule.lifts:
        columns["box"] = [lift.box for lift in schedule.lifts]
        columns |= {
            key: [(place := getattr(lift, key)) and list(place) for lift in schedule.lifts] for key in Lift._fields[1:]
        }
    if instance.clock:
        columns |= {f"{key}_clock": list(map(instance.clock.text, columns[key])) for key in ("start", "end")}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def json_text(item: Instance | Timed | Solved) -> str:
    """A line for each key and for each task, so that a person can edit it."""
    lines = []
    for key, value in document_of(item).items():
        text = "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]" if key == "tasks" else json.dumps(value)
        lines.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
