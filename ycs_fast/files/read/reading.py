"""The public readers. A file's contents decide its kind, not its name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...model.arguments import whole_number
from ...model.columns import clock_in
from ...model.data_sheet import closeness, crane_travel
from ...model.instance import Instance
from ...model.result import Result
from ...model.rule import Rule
from ...model.stacks import Stacks
from ...model.views.document import TERMINAL_KIND
from ..layout import CRANE_OPTIONS, DATA_SHEET, SETUP_OPTIONS
from . import bare_list, documents
from .blocks import split_into_blocks
from .cells import Hints
from .headers import INVENTORY_FIELDS, TASK_FIELDS
from .inventory import Inventory, inventory_in
from .opening import (
    HINTS,
    blaming,
    checked_hints,
    grids_of,
    instance_from,
    is_json,
    listed_cranes,
    schedule_from,
    table_in,
    text_of,
    without_collecting,
)
from .option_times import in_instance_numbers
from .profile import Options, Profile, read_profile
from .qcsp import is_bracketed, qcsp_arguments
from .setup_options import with_setups
from .source import Readable, Source
from .task_table import Listing, read_tasks


def read(path: Readable, **overrides: object) -> Instance:
    """Read a block from a list of tasks, and return it as an `Instance`.

    The list may be CSV, TSV, xlsx, JSON, bare durations, a file that `read_qcsp` reads, or a data frame. The instance
    counts in the unit of the list's durations, and time 0 is the earliest arrival.

    Parameters
    ----------
    path
        A path, or ``"-"`` for standard input; an open file or buffer; or a table of pandas or polars. At most 64 MB.
    **overrides
        Any argument of `Instance`, such as ``cranes=3``, which then wins over the file. The cranes' times may be text,
        such as ``travel_time="4s"`` or ``crane_ready="12:30"``. These options say what a file may leave open:

        - ``encoding``: the encoding of a text file, such as ``"cp1251"``.
        - ``sheet``: the name of the workbook's sheet to read.
        - ``columns``: the heading of each field, such as ``{"duration": "Lift time (s)"}``; ``""`` stands for none.
        - ``decimal``: the decimal mark, ``"."`` or ``","``.
        - ``date_order``: ``"dmy"``, ``"mdy"`` or ``"ymd"``.
        - ``time_unit``: ``"s"``, ``"min"`` or ``"h"``, for numbers that have no unit and for the instance.
        - ``shift_start``: the clock time or date of time 0.
        - ``time_zone``: the zone of dates that name none, such as ``"Europe/Berlin"``.
        - ``duration``: for tasks that have none, such as ``"2min"``; or by kind of move, with None for the rest.
        - ``block``: the block to read, from a list that has several.
        - ``position_format``: where the bay is in a position, such as ``"block-bay-row-tier"`` or ``"BBRRTT"``.
        - ``weight``: the weight by kind of move, such as ``{"housekeeping": 0}``.
        - ``deadline``: the heading of hard deadlines, or one time for all tasks; or either of them by kind of move.
        - ``ignore``: the headings of columns that are not to be read.
        - ``blank``: texts that stand for an empty cell, such as ``"1970-01-01"``.
        - ``skip``: rows to leave out, such as ``["Status=cancelled"]``; ``"struck"`` means those struck through.
        - ``hours``: 12 if times lack AM and PM in rows that are in order, or 24 to take them as written.
        - ``profile``: a TOML file with any of these, as ``--save-profile`` writes it. Options given here win over it.
        - ``top_speed``, ``acceleration`` and ``bay_length``: the cranes' travel, as for `crane_travel`.
        - ``setup``: the time for any change of the kind in the column ``setup_kind``; or a list with that time and with
          pairs of kinds, such as ``["30s", ("20", "40", "45s")]``.
        - ``setup_per_step``: for kinds such as rows, the time for each step from one to the other.

    Raises
    ------
    TypeError, ValueError
        If an option is unknown, or the file cannot be read or could mean two different things. The message names the
        row, the column and the option that settles it.
    OSError
        If the file cannot be opened.

    Warns
    -----
    InputWarning
        For each thing that was left out or guessed.
    """
    source = Source(path)
    instance = read_listing(source, overrides)[0]
    source.give_notes()
    return instance


def read_blocks(path: Readable, **overrides: object) -> dict[str, Instance]:
    """Read every block of a terminal's list, and return the instances by the block's name.

    All blocks share one unit of time and one time 0. A move between two blocks becomes a task in each.

    Parameters
    ----------
    path
        As for `read`.
    **overrides
        As for `read`. ``cranes`` is the number of cranes in each block, or a mapping by the block's name. Default: 1.

    Raises
    ------
    TypeError, ValueError, OSError
        As for `read`.
    """
    source = Source(path)
    blocks = read_terminal(source, overrides)[0]
    source.give_notes()
    return blocks


def read_qcsp(path: Readable, bays: int | None = None) -> Instance:
    """Read an instance of Kim & Park or of Meisel & Bierwirth, from the bracketed file in which it is passed round.

    A safety margin of one bay becomes a `spacing` of 2. Times keep the file's unit; papers print three times the
    values of Kim & Park. The reader sees from the pairs of precedence whether the file counts its tasks from 0 or 1.

    Parameters
    ----------
    path
        A path, or an open file.
    bays
        The cranes stay within the bays from 1 to this one. Default: the file's own number of bays. The files of Kim &
        Park have no such number, so their rail is endless.

    Raises
    ------
    ValueError
        If the file is damaged. The message names the list that is too short or too long.
    OSError
        If the file cannot be opened.
    """
    source, last = Source(path), None if bays is None else whole_number("bays", bays, least=1)
    instance = instance_from(source, qcsp_arguments(source, source.text(None), last))
    source.give_notes()
    return instance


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
            given["cranes"] = listed_cranes(given, "crane_start", "crane_names", "crane_factors") or 1 + max(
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
    hints = checked_hints(
        profile.hints_with({key: overrides.pop(key) for key in HINTS if key in overrides}), TASK_FIELDS
    )
    for key in overrides.keys() - {*documents.INSTANCE_KEYS, *CRANE_OPTIONS}:
        raise TypeError(f"read() got an unexpected keyword argument {key!r}")
    options = Options(profile.cranes, overrides)
    # The column of set-up kinds is read for all blocks if any needs it.
    setups = {name: own[name] for own in profile.blocks.values() for name in own.keys() & set(SETUP_OPTIONS)}
    with without_collecting():
        listing = _listing(source, hints, options.of_block(setups), whole=whole and hints.block is None)
    with blaming(source):
        clock = clock_in(overrides.get("clock") or listing.arguments.get("clock"))
    return profile.blocks, listing._replace(unit=clock.unit if clock else listing.unit or hints.time_unit), options


def _block(source: Source, listing: Listing, arguments: dict[str, Any], overrides: dict[str, Any]) -> Instance:
    clock = clock_in(overrides.get("clock") or arguments.get("clock"))
    arguments = arguments | in_instance_numbers(_with_data_sheet(source, overrides, listing.unit), listing.unit, clock)
    with blaming(source):
        arguments = with_setups(arguments, listing.unit, from_a_column="setup_kind" in listing.headings)
    return instance_from(source, arguments)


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


def read_result(path: Readable) -> Any:
    """Read a `Result` or a `TerminalPlan` from the JSON that `write` or ``ycs-fast solve`` made.

    Parameters
    ----------
    path
        A path or an open file, written by this release or an earlier one. Times keep the unit that they were saved in.

    Raises
    ------
    ValueError
        If the file is damaged, holds no result, or was written in the format of a later release.
    OSError
        If the file cannot be opened.
    """
    source = Source(path)
    text = text_of(source, Hints())
    document = documents.parse(source, text) if text and is_json(source, text) else None
    if isinstance(document, dict) and document.get("format") == TERMINAL_KIND:
        with blaming(source):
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
    """Read a yard inventory, and return it as `Stacks`.

    Parameters
    ----------
    path
        A table as for `read`, with each box's name and its position, in one column or as bay, row and tier.
    rows, tiers
        The size of a bay. Default: the highest row and tier that a box has, with an `InputWarning`.
    dig_duration, bays
        As for `Stacks`: the time of a dig in the block's unit, and the first and the last slot with stacks.
    **hints
        ``block``, ``position_format``, ``columns``, ``sheet`` and ``encoding``, as for `read`.

    Raises
    ------
    TypeError, ValueError
        If a row cannot be read, two boxes have the same place, or a box lies above a hole. The message names the row.
    OSError
        If the file cannot be opened.
    """
    inventory = read_inventory(source := Source(path), **hints)
    block = inventory.cells.hints.block
    stacks = inventory.stacks_of(
        None if block is None else str(block), rows=rows, tiers=tiers, dig_duration=dig_duration, bays=bays
    )
    source.give_notes()
    return stacks


def read_inventory(source: Source, **hints: object) -> Inventory:
    given = checked_hints(hints, INVENTORY_FIELDS)
    with without_collecting():
        text = text_of(source, given)
        if text is None or not is_json(source, text):
            return inventory_in(source, grids_of(source, text, given), given)
        if not (grid := table_in(source, documents.parse(source, text))):
            raise source.error("must be a list with an object for each box")
        return inventory_in(source, [grid], given)


def read_rule(path: Readable) -> Rule:
    """Read a `Rule` from the JSON that `write` or ``ycs-fast learn`` made.

    Parameters
    ----------
    path
        A path, or an open file.

    Raises
    ------
    ValueError
        If the file is damaged, holds no rule, or was written in the format of a later release.
    OSError
        If the file cannot be opened.
    """
    source = Source(path)
    text = text_of(source, Hints())
    document = documents.parse(source, text) if text and is_json(source, text) else None
    with blaming(source):
        return documents.rule_of(document)


def _result(source: Source, document: Any) -> Result:
    if not isinstance(document, dict) or document.get("format") != "ycs_fast result":
        raise source.error("is no JSON result of ycs_fast; for a work list or another plan, use read_schedule")
    schedule = schedule_from(source, document, None)
    with blaming(source):
        return documents.result_of(document, schedule)


def _listing_of_terminal(source: Source, document: dict[str, Any], wanted: str | None, *, whole: bool) -> Listing:
    if not isinstance(plans := document.get("blocks"), dict) or not plans:
        raise source.error("is the plan of a terminal with no blocks")
    names = [name for name in plans if wanted is None or name.casefold() == str(wanted).casefold()]
    if not names or (len(names) > 1 and not whole):
        listed = ", ".join(map(repr, list(plans)[:20]))
        raise source.error(f"is the plan of the blocks {listed}; pick one (--block), or take them all (--all-blocks)")
    blocks = {name: documents.instance_arguments(source, plans[name]) for name in names}
    return Listing(blocks[names[0]], block=names[0], blocks=blocks)


def _listing(source: Source, hints: Hints, overrides: dict[str, Any], *, whole: bool) -> Listing:
    text = text_of(source, hints)
    if text is not None and is_bracketed(text):
        return Listing(qcsp_arguments(source, text))
    if text is not None and is_json(source, text):
        document = documents.parse(source, text)
        if grid := table_in(source, document):
            return read_tasks(source, [grid], hints, overrides, whole=whole)
        if isinstance(document, dict) and document.get("format") == TERMINAL_KIND:
            return _listing_of_terminal(source, document, hints.block, whole=whole)
        is_list = isinstance(document, list)
        return Listing({"durations": document} if is_list else documents.instance_arguments(source, document))
    lines = None if text is None else bare_list.lines_in_text(source, text, hints)
    if lines is None:
        grids = grids_of(source, text, hints)
        if text is not None or source.frame is not None or (lines := bare_list.lines_in_workbook(grids)) is None:
            return read_tasks(source, grids, hints, overrides, whole=whole)
    return Listing({"durations": bare_list.durations_in(source, lines, hints)})
