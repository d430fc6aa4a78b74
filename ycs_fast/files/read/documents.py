"""Instances, schedules and results from JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from ...model.arguments import number, shown, whole_number
from ...model.instance import Instance
from ...model.result import Result, TraceRow
from ...model.rule import Report, Rule, with_report
from ...model.schedule import Schedule
from ...model.stacks import Lift, Stacks
from ...model.terminal_plan import TerminalPlan
from ...model.views.document import KINDS, TERMINAL_KIND, VERSIONS
from ...model.views.solved import RESULT_KEYS
from ..layout import RULE_FORMAT, RULE_VERSIONS
from .source import Source

INSTANCE_KEYS = [field.name for field in fields(Instance)]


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
        versions = RULE_VERSIONS if document["format"] == RULE_FORMAT else VERSIONS
        if document["format"] not in (*KINDS, TERMINAL_KIND, RULE_FORMAT):
            raise source.error(f"has the format {shown(document['format'])}, which is none of {', '.join(KINDS)}")
        if document.get("version") not in versions:
            raise source.error(
                f"has format version {shown(document.get('version'))}, and this release reads up to {versions[-1]}"
            )
    return document


def instance_arguments(source: Source, document: Any) -> dict[str, Any]:
    """From an instance, or from anything that has one under the key `instance`."""
    if isinstance(document, dict) and document.get("format") == TERMINAL_KIND:
        raise source.error("is the plan of a whole terminal, but the plan of one block is needed here")
    if isinstance(document, dict) and document.get("format") == RULE_FORMAT:
        raise source.error("holds a dispatching rule, not a list of tasks; read it with read_rule (--rule)")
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
    more = {"stands": document.get("stands")} if isinstance(document, dict) else {}
    if more and (stacks := document.get("stacks")) is not None:
        if not isinstance(stacks, dict) or not all("box" in task for task in tasks):
            raise ValueError("the key 'stacks' must hold an object, and each task then needs the key 'box'")
        more |= {"stacks": Stacks(**stacks), "lifts": [list(map(task.get, Lift._fields)) for task in tasks]}
    return Schedule(instance, [task["crane"] for task in tasks], [task["start"] for task in tasks], **more)


def result_of(document: dict[str, Any], schedule: Schedule) -> Result:
    for key in set(RESULT_KEYS) - document.keys():
        raise ValueError(f"the key {key!r} is missing")
    values = {key: document[key] for key in RESULT_KEYS}
    value = schedule.value(values["objective"])
    if value != values["value"]:
        raise ValueError(
            f"value is {shown(values['value'])}, but its tasks give {value}; if you edited it, use read_schedule"
        )
    if number("lower_bound", values["lower_bound"]) > value:
        raise ValueError(f"lower_bound {values['lower_bound']} is above the value {value}")
    number("runtime", values["runtime"])
    for key in ("generations", "evaluations"):
        whole_number(key, values[key])
    values["history"] = tuple(values["history"])
    trace = tuple(TraceRow(*(number("trace", entry) for entry in row)) for row in document.get("trace", ()))
    baseline = None if document.get("baseline") is None else number("baseline", document["baseline"])
    values["least_overrun"] = number("least_overrun", document.get("least_overrun", 0))
    last = schedule.instance.tasks - 1
    values["hopeless"] = tuple(whole_number("hopeless", task, most=last) for task in document.get("hopeless", ()))
    return Result(schedule=schedule, trace=trace, baseline=baseline, **values)


def rule_of(document: Any) -> Rule:
    if not isinstance(document, dict) or document.get("format") != RULE_FORMAT:
        raise ValueError("is not a rule that ycs_fast saved; write one with `write` or `ycs-fast learn`")
    if not isinstance(formula := document.get("formula"), str):
        raise ValueError("needs the key 'formula', with the rule as text")
    if (report := document.get("report")) is not None and (
        not isinstance(report, dict) or report.keys() != set(Report._fields)
    ):
        raise ValueError(f"its report must have the keys {', '.join(Report._fields)}")
    return with_report(Rule(formula), Report(**report) if report else None)


def terminal_of(document: dict[str, Any], result_in: Callable[[Any], Result]) -> TerminalPlan:
    try:
        curves = {
            name: {int(k): number("curves", value) for k, value in own.items()}
            for name, own in document["curves"].items()
        }
        results = {name: result_in(own) for name, own in document["blocks"].items()}
        failed = {name: RuntimeError(message) for name, message in document["failed"].items()}
        return TerminalPlan(
            results, document["objective"], curves, number("runtime", document["runtime"]), dict(failed)
        )
    except (KeyError, AttributeError) as fault:
        raise ValueError(f"is damaged: it lacks {fault}") from None
