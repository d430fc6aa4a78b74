"""The public readers. A file's contents decide its kind, not its name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ..atomic import Location
from ..model.arguments import choice, shown
from ..model.instance import Instance, ticks_of
from ..model.result import Result
from ..model.schedule import Schedule
from . import bare_list, documents
from .cells import Hints
from .grids import Grid, grid_of, text_grids, workbook_grids
from .headers import SCHEDULE_FIELDS, TASK_FIELDS, Vocabulary
from .schedule_table import table_timing
from .source import Source
from .task_table import task_arguments

HINTS = [field.name for field in fields(Hints)]
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
JSON_START = re.compile(r'\s*(\{\s*["}\']|\[\s*[-\d{\["\]])')


def read(path: Location, **overrides: Any) -> Instance:
    """Read an instance from CSV, TSV, xlsx or JSON, or from a bare list of durations.

    What is left out or guessed is reported as an `InputWarning`.

    Parameters
    ----------
    path
        The file, of at most 64 MB; ``"-"`` for standard input.
    **overrides
        Any argument of `Instance`, such as ``cranes=3``, which wins over the file. And what the file may not say:

        - ``encoding``: of a text file, such as ``"cp1251"``
        - ``sheet``: the name of a workbook's sheet
        - ``columns``: headings by field, such as ``{"duration": "Lift time"}``
        - ``decimal``: ``"."`` or ``","``
        - ``date_order``: ``"dmy"`` or ``"mdy"``
        - ``time_unit``: ``"s"``, ``"min"`` or ``"h"``; of the instance, and of numbers that have no unit
        - ``shift_start``: the clock time or date of time 0; by default the earliest in the file
    """
    hints = _hints({key: overrides.pop(key) for key in HINTS if key in overrides}, TASK_FIELDS)
    for key in overrides.keys() - documents.INSTANCE_KEYS:
        raise TypeError(f"read() got an unexpected keyword argument {key!r}")
    source = Source(path)
    instance = _instance(source, _arguments(source, hints) | overrides)
    source.give_notes()
    return instance


def read_schedule(path: Location, instance: Instance | None = None, **hints: Any) -> Schedule:
    """Read a schedule, feasible or not, that `write`, a person or another program made.

    Parameters
    ----------
    path
        JSON with cranes from 0; or a table with the columns crane (from 1) and start, and a task's name or slot.
    instance
        The block. Our own JSON has it inside.
    **hints
        ``encoding``, ``sheet``, ``columns``, ``decimal`` and ``date_order``, as for `read`.
    """
    source, given = Source(path), _hints(hints, SCHEDULE_FIELDS)
    if instance is not None:
        ticks_of(instance)
    text = _text(source, given)
    if text is not None and _is_json(source, text):
        schedule = _schedule(source, documents.parse(source, text), instance)
    elif instance is None:
        raise source.error("is a table, which does not describe the block; give the instance too")
    else:
        schedule = Schedule(instance, *table_timing(source, _grids(source, text, given), instance, given))
    source.give_notes()
    return schedule


def read_result(path: Location) -> Result:
    """Read a result from the JSON that `write` or ``ycs-fast solve`` made."""
    source = Source(path)
    text = _text(source, Hints())
    document = documents.parse(source, text) if text and _is_json(source, text) else None
    if not isinstance(document, dict) or document.get("format") != "ycs_fast result":
        raise source.error("is no JSON result of ycs_fast")
    schedule = _schedule(source, document, None)
    with _blaming(source):
        return documents.result_of(document, schedule)


def _hints(given: dict[str, Any], vocabulary: Vocabulary) -> Hints:
    for key in given.keys() - HINTS:
        raise TypeError(f"unexpected keyword argument {key!r}")
    columns = given.get("columns") or {}
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must map fields to headings, not {shown(columns)}")
    columns = {
        choice("a field in columns", field, list(vocabulary)): str(heading) for field, heading in columns.items()
    }
    given["columns"] = columns
    return Hints(**given)


@contextmanager
def _blaming(source: Source) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise source.error(str(error)) from None


def _text(source: Source, hints: Hints) -> str | None:
    """None for a workbook."""
    if source.data.startswith(OLD_OFFICE):
        raise source.error("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    return None if source.data.startswith(ZIP) else source.text(hints.encoding)


def _is_json(source: Source, text: str) -> bool:
    return bool(JSON_START.match(text)) or (source.name.lower().endswith(".json") and bool(re.search(r"[{\[]", text)))


def _grids(source: Source, text: str | None, hints: Hints) -> list[Grid]:
    return workbook_grids(source, hints.sheet) if text is None else text_grids(source, text)


def _arguments(source: Source, hints: Hints) -> dict[str, Any]:
    text = _text(source, hints)
    if text is not None and _is_json(source, text):
        document = documents.parse(source, text)
        if not isinstance(document, list):
            return documents.instance_arguments(source, document)
        if not document or not all(isinstance(record, dict) for record in document):
            return {"durations": document}
        keys = list(dict.fromkeys(key for record in document for key in record))
        rows = [keys, *(map(record.get, keys) for record in document)]
        return task_arguments(source, [grid_of(source, enumerate(rows))], hints)
    lines = None if text is None else bare_list.lines_in_text(source, text, hints)
    if lines is None:
        grids = _grids(source, text, hints)
        if text is not None or (lines := bare_list.lines_in_workbook(grids)) is None:
            return task_arguments(source, grids, hints)
    return {"durations": bare_list.durations_in(source, lines, hints)}


def _instance(source: Source, arguments: dict[str, Any]) -> Instance:
    if arguments.get("cranes") is None and isinstance(arguments.get("crane_start"), list | tuple):
        arguments["cranes"] = len(arguments["crane_start"])
    if "durations" not in arguments:
        raise source.error("has no `durations`")
    if arguments.get("cranes") is None:
        raise source.error("does not say how many cranes there are; give `cranes` (--cranes)")
    with _blaming(source):
        return Instance(**arguments)


def _schedule(source: Source, document: Any, instance: Instance | None) -> Schedule:
    if instance is None:
        if not isinstance(document, dict) or "instance" not in document:
            raise source.error("does not hold both a block and its schedule; give the other too")
        instance = _instance(source, documents.instance_arguments(source, document))
    with _blaming(source):
        return documents.schedule_of(document, instance)
