"""The public readers. A file's contents decide its kind, not its name."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ...model.arguments import choice, shown
from ...model.columns import clock_in
from ...model.data_sheet import closeness, crane_travel
from ...model.instance import Instance, ticks_of
from ...model.result import Result
from ...model.rule import Rule
from ...model.schedule import Schedule
from ...model.stacks import Stacks
from ...model.views.document import TERMINAL_KIND
from ..layout import CRANE_OPTIONS, DATA_SHEET, SETUP_OPTIONS
from . import bare_list, documents
from .blocks import split_into_blocks
from .cells import Hints
from .grids import Grid, columns_grid, frame_grid, text_grids
from .headers import DAY_FIELDS, INVENTORY_FIELDS, SCHEDULE_FIELDS, TASK_FIELDS, Vocabulary
from .inventory import Inventory, inventory_in
from .option_times import in_instance_numbers
from .profile import Options, Profile, read_profile
from .schedule_table import Done, earlier_plan_in, log_in, schedule_in
from .setup_options import with_setups
from .source import Readable, Source
from .table import SEVERAL_HEADINGS
from .task_table import Listing, read_tasks
from .time_columns import MOMENT_FIELDS
from .workbook import workbook_grids

HINTS = [field.name for field in fields(Hints)]
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
JSON_START = re.compile(r'\s*(\{\s*["}\']|\[\s*[-\d{\["\]])')


def read(path: Readable, **overrides: object) -> Instance:
    """Read an instance from CSV, TSV, xlsx or JSON, from a bare list of durations, or from a data frame.

    What is left out or guessed is reported as an `InputWarning`.

    Parameters
    ----------
    path
        A path, or ``"-"`` for standard input; an open file or buffer; or a table of pandas or polars. At most 64 MB.
    **overrides
        Any argument of `Instance`, such as ``cranes=3``, which wins over the file. And what the file may not say:

        - ``encoding``: of a text file, such as ``"cp1251"``
        - ``sheet``: the name of a workbook's sheet
        - ``columns``: headings by field, such as ``{"duration": "Lift time (s)"}``; an empty one stands for no column
        - ``decimal``: ``"."`` or ``","``
        - ``date_order``: ``"dmy"``, ``"mdy"`` or ``"ymd"``
        - ``time_unit``: ``"s"``, ``"min"`` or ``"h"``; of the instance, and of numbers that have no unit
        - ``shift_start``: the clock time or date of time 0; by default the earliest arrival
        - ``time_zone``: of dates that name none, such as ``"Europe/Berlin"``
        - ``duration``: of tasks that have none, such as ``"2min"``; or by kind of move, with None for any other
        - ``block``: the one to read, of a list that has several
        - ``position_format``: where the bay is, such as ``"block-bay-row-tier"`` or ``"BBRRTT"``
        - ``weight``: by kind of move, such as ``{"housekeeping": 0}``
        - ``deadline``: the heading of hard deadlines, or a time for all; or either by kind of move
        - ``ignore``: headings of columns that are not to be read
        - ``blank``: texts that stand for an empty cell, such as ``"1970-01-01"``
        - ``profile``: a TOML file with any of these, as ``--save-profile`` writes it; what is given here wins
        - ``top_speed``, ``acceleration`` and ``bay_length``: the cranes' travel, as for `crane_travel`
        - ``setup``: the time for any change of set-up kind; or a list with that and with pairs, such as
          ``["30s", ("20", "40", "45s")]``. The kinds are in the column ``setup_kind``
        - ``setup_per_step``: for kinds such as rows, the time for each step from one to the other

        The cranes' times may be text, such as ``travel_time="4s"`` or ``crane_ready="12:30"``.
    """
    source = Source(path)
    instance = read_listing(source, overrides)[0]
    source.give_notes()
    return instance


def read_blocks(path: Readable, **overrides: object) -> dict[str, Instance]:
    """Read every block of a terminal's list, by name. The options are those of `read`.

    All blocks share one time 0. `cranes` may be a number for each block or a mapping by name, and is 1 by default.
    A move between two blocks is a task in each.
    """
    source = Source(path)
    blocks = read_terminal(source, overrides)[0]
    source.give_notes()
    return blocks


def read_listing(source: Source, overrides: dict[str, Any]) -> tuple[Instance, Listing]:
    own, listing, options = _read(source, overrides, whole=False)
    names = {str(name).casefold(): each for name, each in own.items()}
    wanted = listing.cells.hints.block if listing.cells else None
    return _block(source, listing, listing.arguments, options.of_block(names.get(str(wanted).casefold(), {}))), listing


def read_terminal(source: Source, overrides: dict[str, Any]) -> tuple[dict[str, Instance], Listing]:
    by_name = overrides.pop("cranes") if isinstance(overrides.get("cranes"), Mapping) else {}
    own, listing, options = _read(source, overrides, whole=True)
    own, blocks = {str(name).casefold(): each for name, each in own.items()}, {}
    for name, arguments in split_into_blocks(listing).items():
        given = options.of_block(own.get(name.casefold(), {})) | ({"cranes": by_name[name]} if name in by_name else {})
        if given.get("cranes") is None and "cranes" not in arguments:
            allowed = (k for cranes in arguments.get("allowed_cranes") or () for k in cranes or ())
            given["cranes"] = _listed_cranes(given, "crane_start", "crane_names", "crane_factors") or 1 + max(
                allowed, default=0
            )
        try:
            blocks[name] = _block(source, listing, arguments, given)
        except ValueError as fault:
            raise ValueError(f"{fault} (in block {name!r})") from None
    for name in by_name.keys() - blocks.keys():
        source.note(f"has no tasks in block {name!r}, for which cranes are given")
    return blocks, listing


def _read(source: Source, overrides: dict[str, Any], *, whole: bool) -> tuple[dict[str, Any], Listing, Options]:
    profile = read_profile(path) if (path := overrides.pop("profile", None)) is not None else Profile()
    hints = _hints(profile.hints_with({key: overrides.pop(key) for key in HINTS if key in overrides}), TASK_FIELDS)
    for key in overrides.keys() - {*documents.INSTANCE_KEYS, *CRANE_OPTIONS}:
        raise TypeError(f"read() got an unexpected keyword argument {key!r}")
    options = Options(profile.cranes, overrides)
    # The column of set-up kinds is read for all blocks if any needs it.
    setups = {name: own[name] for own in profile.blocks.values() for name in own.keys() & set(SETUP_OPTIONS)}
    with _without_collecting():
        listing = _listing(source, hints, options.of_block(setups), whole=whole and hints.block is None)
    with _blaming(source):
        clock = clock_in(overrides.get("clock") or listing.arguments.get("clock"))
    return profile.blocks, listing._replace(unit=clock.unit if clock else listing.unit or hints.time_unit), options


def _block(source: Source, listing: Listing, arguments: dict[str, Any], overrides: dict[str, Any]) -> Instance:
    clock = clock_in(overrides.get("clock") or arguments.get("clock"))
    arguments = arguments | in_instance_numbers(_with_data_sheet(source, overrides, listing.unit), listing.unit, clock)
    with _blaming(source):
        arguments = with_setups(arguments, listing.unit, from_a_column="setup_kind" in listing.headings)
    return _instance(source, arguments)


def _with_data_sheet(source: Source, overrides: dict[str, Any], unit: str | None) -> dict[str, Any]:
    """With the travel that it gives, unless that is given too."""
    sheet = {name: overrides[name] for name in DATA_SHEET if overrides.get(name) is not None}
    overrides = {name: value for name, value in overrides.items() if name not in DATA_SHEET}
    if not sheet:
        return overrides
    if missing := [name for name in DATA_SHEET if name not in sheet]:
        raise ValueError(f"a crane's data sheet needs {' and '.join(missing)} beside {' and '.join(sheet)}")
    if not unit:
        raise ValueError("a crane's data sheet gives seconds, but the tasks' times have no unit; name it (--time-unit)")
    travel = crane_travel(**sheet)
    if not overrides.keys() & travel.keys() and (remark := closeness(**travel)):
        source.note(remark)
    return {name: f"{seconds}s" for name, seconds in travel.items()} | overrides


def _listed_cranes(arguments: dict[str, Any], *names: str) -> int | None:
    """By the first of some arguments that has an entry for each."""
    return next((len(own) for own in map(arguments.get, names) if isinstance(own, list | tuple) and own), None)


def read_schedule(path: Readable, instance: Instance | None = None, **hints: object) -> Schedule:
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
        schedule = schedule_in(source, _grids(source, text, given), instance, given)
    source.give_notes()
    return schedule


def read_plan(path: Readable, instance: Instance, **hints: object) -> Schedule:
    """Like `read_schedule`, but it may be the plan of an earlier version of the list."""
    source, given = Source(path), _hints(hints, SCHEDULE_FIELDS)
    text = _text(source, given)
    if text is not None and _is_json(source, text):
        document = documents.parse(source, text)
        return _schedule(source, document, None if isinstance(document, dict) and "instance" in document else instance)
    try:
        schedule = schedule_in(source, _grids(source, text, given), instance, given)
    except ValueError:
        if not instance.names:
            raise
        source.notes.clear()
        schedule = earlier_plan_in(source, _grids(source, text, given), instance, given)
    source.give_notes()
    return schedule


def read_log(path: Readable, instance: Instance, *, with_arrivals: bool = False, **hints: object) -> list[Done]:
    """What really happened: a table with a task's name, its crane and start, and its end unless it is under way."""
    fields = DAY_FIELDS if with_arrivals else SCHEDULE_FIELDS
    source, given = Source(path), _hints(hints, fields)
    log = log_in(source, _grids(source, _text(source, given), given), instance, given, fields)
    source.give_notes()
    return log


def read_result(path: Readable) -> Any:
    """Read a `Result`, or a `TerminalPlan`, from the JSON that `write` or ``ycs-fast solve`` made."""
    source = Source(path)
    text = _text(source, Hints())
    document = documents.parse(source, text) if text and _is_json(source, text) else None
    if isinstance(document, dict) and document.get("format") == TERMINAL_KIND:
        with _blaming(source):
            return documents.terminal_of(document, lambda own: _result(source, own))
    return _result(source, document)


def read_stacks(
    path: Readable,
    *,
    rows: int | None = None,
    tiers: int | None = None,
    dig_duration: Any = 70,
    bays: Any = None,
    **hints: object,
) -> Stacks:
    """Read a yard inventory: a table with each box's name and position, in one column or as bay, row and tier.

    Parameters
    ----------
    rows, tiers, dig_duration, bays
        As for `Stacks`. By default a bay has as many rows and tiers as the boxes show, with an `InputWarning`.
    **hints
        ``block``, ``position_format``, ``columns``, ``sheet`` and ``encoding``, as for `read`.
    """
    inventory = read_inventory(source := Source(path), **hints)
    block = inventory.cells.hints.block
    stacks = inventory.stacks_of(
        None if block is None else str(block), rows=rows, tiers=tiers, dig_duration=dig_duration, bays=bays
    )
    source.give_notes()
    return stacks


def read_inventory(source: Source, **hints: object) -> Inventory:
    given = _hints(hints, INVENTORY_FIELDS)
    with _without_collecting():
        text = _text(source, given)
        records = documents.parse(source, text) if text and _is_json(source, text) else None
        if records is not None and not (isinstance(records, list) and all(isinstance(one, dict) for one in records)):
            raise source.error("must be a list with an object for each box")
        return inventory_in(
            source, _grids(source, text, given) if records is None else [_records_grid(source, records)], given
        )


def read_rule(path: Readable) -> Rule:
    """Read a `Rule` from the JSON that `write` or ``ycs-fast learn`` made."""
    source = Source(path)
    text = _text(source, Hints())
    document = documents.parse(source, text) if text and _is_json(source, text) else None
    with _blaming(source):
        return documents.rule_of(document)


def _result(source: Source, document: Any) -> Result:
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
    given["columns"] = {}
    for field, heading in columns.items():
        headings = _texts(heading)
        if len(headings) > 1 and field not in MOMENT_FIELDS:
            raise ValueError(f"only times can come from several columns, and {field} is given {shown(headings)}")
        given["columns"][choice("a field in columns", field, list(vocabulary))] = SEVERAL_HEADINGS.join(headings)
    given |= {name: _texts(given.get(name)) for name in ("ignore", "blank", "headings")}
    return Hints(**given)


def _texts(given: Any) -> list[str]:
    return list(map(str, given)) if isinstance(given, list | tuple | set) else [str(given)] if given else []


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A long table is millions of objects and no garbage, and looking for some takes a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _blaming(source: Source) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise source.error(str(error)) from None


def _text(source: Source, hints: Hints) -> str | None:
    """None for a workbook or a data frame."""
    if source.data.startswith(OLD_OFFICE):
        raise source.error("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    return None if source.frame is not None or source.data.startswith(ZIP) else source.text(hints.encoding)


def _is_json(source: Source, text: str) -> bool:
    return bool(JSON_START.match(text)) or (source.name.lower().endswith(".json") and bool(re.search(r"[{\[]", text)))


def _grids(source: Source, text: str | None, hints: Hints) -> list[Grid]:
    if source.frame is not None:
        return [frame_grid(source, source.frame)]
    return workbook_grids(source, hints.sheet) if text is None else text_grids(source, text)


def _records_grid(source: Source, records: list[dict[str, Any]]) -> Grid:
    keys = list(dict.fromkeys(key for record in records for key in record))
    return columns_grid(source, [(key, [record.get(key) for record in records]) for key in keys], first=0)


def _listing(source: Source, hints: Hints, overrides: dict[str, Any], *, whole: bool) -> Listing:
    text = _text(source, hints)
    if text is not None and _is_json(source, text):
        document = documents.parse(source, text)
        if not isinstance(document, list):
            return Listing(documents.instance_arguments(source, document))
        if not document or not all(isinstance(record, dict) for record in document):
            return Listing({"durations": document})
        return read_tasks(source, [_records_grid(source, document)], hints, overrides, whole=whole)
    lines = None if text is None else bare_list.lines_in_text(source, text, hints)
    if lines is None:
        grids = _grids(source, text, hints)
        if text is not None or source.frame is not None or (lines := bare_list.lines_in_workbook(grids)) is None:
            return read_tasks(source, grids, hints, overrides, whole=whole)
    return Listing({"durations": bare_list.durations_in(source, lines, hints)})


def _instance(source: Source, arguments: dict[str, Any]) -> Instance:
    if arguments.get("cranes") is None:
        arguments["cranes"] = _listed_cranes(arguments, "crane_start", "crane_factors")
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
