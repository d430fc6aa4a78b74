"""What all readers begin with: the user's hints, and a file's text, JSON or cells."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ...model.arguments import choice, shown
from ...model.instance import Instance
from ...model.schedule import Schedule
from . import documents
from .cells import Hints
from .grids import Grid, columns_grid, frame_grid, text_grids
from .headers import Vocabulary
from .source import Source
from .table import SEVERAL_HEADINGS
from .time_columns import MOMENT_FIELDS
from .workbook import workbook_grids

HINTS = [field.name for field in fields(Hints)]
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
JSON_START = re.compile(r'\s*(\{\s*["}\']|\[\s*[-\d{\["\]])')


def checked_hints(given: dict[str, Any], vocabulary: Vocabulary) -> Hints:
    for key in given.keys() - HINTS:
        raise TypeError(f"unexpected keyword argument {key!r}")
    columns = given.get("columns") or {}
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must map fields to headings, not {shown(columns)}")
    given["columns"] = {}
    for field, heading in columns.items():
        headings = _texts(heading)
        if len(headings) > 1 and field not in MOMENT_FIELDS:
            raise ValueError(f"only times can come from several columns, and {field} is given {shown(headings)}")
        given["columns"][choice("a field in columns", field, list(vocabulary))] = SEVERAL_HEADINGS.join(headings)
    given |= {name: _texts(given.get(name)) for name in ("ignore", "blank", "skip", "headings")}
    return Hints(**given)


def _texts(given: Any) -> list[str]:
    return list(map(str, given)) if isinstance(given, list | tuple | set) else [str(given)] if given else []


@contextmanager
def without_collecting() -> Iterator[None]:
    """A long table is millions of objects and no garbage, and looking for some takes a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def blaming(source: Source) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise source.error(str(error)) from None


def text_of(source: Source, hints: Hints) -> str | None:
    """None for a workbook or a data frame."""
    if source.data.startswith(OLD_OFFICE):
        raise source.error("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    return None if source.frame is not None or source.data.startswith(ZIP) else source.text(hints.encoding)


def is_json(source: Source, text: str) -> bool:
    return bool(JSON_START.match(text)) or (source.name.lower().endswith(".json") and bool(re.search(r"[{\[]", text)))


def grids_of(source: Source, text: str | None, hints: Hints) -> list[Grid]:
    if source.frame is not None:
        return [frame_grid(source, source.frame)]
    return workbook_grids(source, hints.sheet) if text is None else text_grids(source, text)


def table_in(source: Source, document: Any) -> Grid | None:
    """From a list of records, also as the one list in an object; or from any layout of pandas' `to_json`."""
    if isinstance(document, dict) and not document.keys() & {"format", "instance", "durations"}:
        parts, rows = list(document.values()), document.get("data")
        if isinstance(document.get("columns"), list) and _are(list, rows):
            document = [dict(zip(map(str, document["columns"]), row, strict=False)) for row in rows or ()]
        elif len(lists := [part for part in parts if _are(dict, part)]) == 1:
            document = lists[0]
        elif _are(dict, parts) and all(key.isdigit() for key in document):
            document = parts
        elif _are(dict, parts) and all(part.keys() == parts[0].keys() for part in parts):
            document = [{heading: cells[row] for heading, cells in document.items()} for row in parts[0]]
        elif (
            _are(list, parts) and len(set(map(len, parts))) == 1 and not document.keys() <= set(documents.INSTANCE_KEYS)
        ):
            document = [dict(zip(document, row, strict=True)) for row in zip(*parts, strict=True)]
    if not _are(dict, document):
        return None
    keys = list(dict.fromkeys(key for record in document for key in record))
    return columns_grid(source, [(key, [record.get(key) for record in document]) for key in keys], first=0)


def _are(kind: type, values: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)


def listed_cranes(arguments: dict[str, Any], *names: str) -> int | None:
    """By the first of some arguments that has an entry for each."""
    return next((len(own) for own in map(arguments.get, names) if isinstance(own, list | tuple) and own), None)


def instance_from(source: Source, arguments: dict[str, Any]) -> Instance:
    if arguments.get("cranes") is None:
        arguments["cranes"] = listed_cranes(arguments, "crane_start", "crane_factors")
    if "durations" not in arguments:
        raise source.error("has no `durations`, the list with each task's handling time")
    if arguments.get("cranes") is None:
        raise source.error("does not say how many cranes there are; give `cranes` (--cranes)")
    with blaming(source):
        return Instance(**arguments)


def schedule_from(source: Source, document: Any, instance: Instance | None) -> Schedule:
    if instance is None:
        if not isinstance(document, dict) or "instance" not in document:
            raise source.error("does not hold both a block and its schedule; give the other too")
        instance = instance_from(source, documents.instance_arguments(source, document))
    with blaming(source):
        return documents.schedule_of(document, instance)
