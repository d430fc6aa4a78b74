"""Instances, schedules and results as JSON."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import fields
from typing import Any

from ...model.arguments import number, shown, whole_number
from ...model.instance import YARD_ARGUMENTS, Instance, last_slots, ticks_of
from ...model.result import Result
from ...model.schedule import Schedule
from .source import Source

VERSIONS = (1, 2)
SINCE_VERSION_2 = {*YARD_ARGUMENTS, "crane_names", "details"}
KINDS = ("ycs_fast instance", "ycs_fast schedule", "ycs_fast result")
INSTANCE_KEYS = [field.name for field in fields(Instance)]
RESULT_KEYS = [field.name for field in fields(Result) if field.name != "schedule"]


def document_of(item: Instance | Schedule | Result) -> dict[str, Any]:
    schedule = item.schedule if isinstance(item, Result) else item
    instance = schedule.instance if isinstance(schedule, Schedule) else schedule
    arguments = instance.to_dict()
    if instance.details:
        arguments["details"] = {heading: list(texts) for heading, texts in instance.details.items()}
    document: dict[str, Any] = {"format": KINDS[0], "version": _version(item, instance, arguments)}
    if not isinstance(schedule, Schedule):
        return document | arguments
    document["format"] = KINDS[1]
    if isinstance(item, Result):
        document |= {"format": KINDS[2], **{key: getattr(item, key) for key in RESULT_KEYS}}
        document |= {"history": list(item.history), "gap": item.gap, "optimal": item.optimal}
    return document | {"tasks": _tasks(schedule), "instance": arguments}


def _version(item: object, instance: Instance, arguments: dict[str, Any]) -> int:
    """The oldest that can hold it, so that an older release reads what it can and refuses the rest."""
    objective = item.objective if isinstance(item, Result) else "makespan"
    overdue, zoned = ticks_of(instance).given.due.min() < 0, "[" in arguments.get("clock", {}).get("origin", "")
    is_new = objective == "travel" or not isinstance(objective, str) or overdue or zoned
    return 2 if is_new or arguments.keys() & SINCE_VERSION_2 else 1


def _tasks(schedule: Schedule) -> list[dict[str, Any]]:
    instance = schedule.instance
    columns: dict[str, Any] = {"name": instance.names} if instance.names else {}
    columns["slot"] = instance.slots.tolist()
    if instance.to_slots is not None:
        columns["to_slot"] = last_slots(instance).tolist()
    columns |= {"crane": schedule.crane.tolist()}
    columns |= {"start": schedule.start.tolist(), "end": schedule.end.tolist()}
    if instance.clock:
        columns |= {f"{key}_clock": list(map(instance.clock.text, columns[key])) for key in ("start", "end")}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def json_text(item: Instance | Schedule | Result) -> str:
    """A line for each key and for each task, so that a person can edit it."""
    lines = []
    for key, value in document_of(item).items():
        text = "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]" if key == "tasks" else json.dumps(value)
        lines.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def parse(source: Source, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} comes twice")
        return mapping

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        fault = "a second JSON value begins, and a file holds one" if error.msg == "Extra data" else error.msg
        raise source.error(f"line {error.lineno}, column {error.colno} is not valid JSON: {fault}") from None
    except (ValueError, RecursionError) as error:
        raise source.error(f"is not valid JSON: {error}") from None
    if isinstance(document, dict) and "format" in document:
        if document["format"] not in KINDS:
            raise source.error(f"has the format {shown(document['format'])}, which is none of {', '.join(KINDS)}")
        if document.get("version") not in VERSIONS:
            raise source.error(
                f"has format version {shown(document.get('version'))}, and this release reads up to {VERSIONS[-1]}"
            )
    return document


def instance_arguments(source: Source, document: Any) -> dict[str, Any]:
    """From an instance, or from anything that has one under the key `instance`."""
    if isinstance(document, dict) and "instance" in document:
        if "format" not in document and len(document) > 1:
            source.note(f"ignored the keys {', '.join(repr(key) for key in document if key != 'instance')}")
        document = document["instance"]
    if not isinstance(document, dict):
        raise source.error(f"must hold an object with an instance's arguments, not {shown(document)}")
    arguments = {key: value for key, value in document.items() if key not in ("format", "version")}
    for key in arguments.keys() - INSTANCE_KEYS:
        raise source.error(f"has the unknown key {shown(key)}; an instance has {', '.join(INSTANCE_KEYS)}")
    return arguments


def schedule_of(document: Any, instance: Instance) -> Schedule:
    """From a list of tasks in the instance's order, or from two lists."""
    if isinstance(document, dict) and "crane" in document and "start" in document:
        return Schedule(instance, document["crane"], document["start"])
    tasks = document.get("tasks") if isinstance(document, dict) else document
    if not isinstance(tasks, list):
        raise ValueError("holds no schedule: it needs the list `tasks`, or the lists `crane` and `start`")
    if len(tasks) != instance.tasks:
        raise ValueError(f"has {len(tasks):,} tasks, but the instance has {instance.tasks:,}")
    for i, (task, slot) in enumerate(zip(tasks, instance.slots.tolist(), strict=True)):
        if not isinstance(task, dict) or not {"crane", "start"} <= task.keys():
            raise ValueError(f"tasks[{i}] needs a crane and a start, and is {shown(task)}")
        for key, own in ({"slot": slot} | ({"name": instance.names[i]} if instance.names else {})).items():
            if task.get(key, own) != own:
                raise ValueError(f"tasks[{i}] has the {key} {shown(task[key])}, but that task's is {own!r}")
    return Schedule(instance, [task["crane"] for task in tasks], [task["start"] for task in tasks])


def result_of(document: dict[str, Any], schedule: Schedule) -> Result:
    for key in set(RESULT_KEYS) - document.keys():
        raise ValueError(f"the key {key!r} is missing")
    values = {key: document[key] for key in RESULT_KEYS}
    value = schedule.value(values["objective"])
    if value != values["value"]:
        raise ValueError(f"value is {shown(values['value'])}, but its tasks give {value}; read it as a schedule")
    if number("lower_bound", values["lower_bound"]) > value:
        raise ValueError(f"lower_bound {values['lower_bound']} is above the value {value}")
    number("runtime", values["runtime"])
    for key in ("generations", "evaluations"):
        whole_number(key, values[key])
    values["history"] = tuple(values["history"])
    return Result(schedule=schedule, **values)
