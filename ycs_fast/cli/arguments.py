"""From the options of a command to the arguments of the readers."""

from __future__ import annotations

import os
import warnings
from argparse import Namespace
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from .. import plots
from ..extras import require
from ..files.layout import BY_KIND, CRANE_OPTIONS
from ..files.read.headers import LOG_FIELDS, SCHEDULE_FIELDS, TASK_FIELDS, Vocabulary
from ..files.read.numerals import Unreadable
from ..files.read.option_times import length_in
from ..files.read.plans import PlanFile
from ..files.read.profile import Options, Profile, read_profile
from ..files.read.reading import HINTS, read_inventory, read_listing, read_rule, read_terminal
from ..files.read.source import InputWarning, Source
from ..files.read.task_table import Listing, cranes_in
from ..files.write.profile import write_profile
from ..files.write.writing import checked_suffix
from ..model.instance import Instance
from ..model.rule import Rule
from ..model.stacks import Stacks, stacks_for
from ..stacks.errands import errands_of

DONE, INFEASIBLE, FAILED, MISSED, SIGNALLED = 0, 1, 2, 3, 128


class AfterOutput(RuntimeError):
    """Its cause came up when there was a result, which has been printed."""


def given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def instance_of(options: Namespace) -> tuple[Instance, Listing]:
    source = source_of(options)
    instance, listing = read_listing(source, overrides_of(options))
    source.give_notes()
    _save_profile(options, listing, {})
    return instance, listing


def blocks_of(options: Namespace, source: Source | None = None) -> tuple[dict[str, Instance], Listing]:
    source = source or source_of(options)
    blocks, listing = read_terminal(source, overrides_of(options))
    if options.command != "inspect":
        source.give_notes()
    _save_profile(options, listing, blocks if len(blocks) > 1 else {})
    return blocks, listing


def stacks_of(options: Namespace, blocks: Mapping[Any, Instance], listing: Listing) -> dict[Any, Stacks]:
    """By block, and none without --inventory. A single block may go by None."""
    sizes = given(options, "rows", "tiers", "bays")
    if not options.inventory:
        for name in sizes | given(options, "dig_duration", "inventory_format"):
            raise ValueError(f"--{name.replace('_', '-')} needs the places of the boxes (--inventory)")
        return {}
    if not (options.dig_duration or listing.unit):
        raise ValueError("the tasks' times have no unit, so give the time of a dig as a plain number (--dig-duration)")
    sizes["dig_duration"] = length_in("--dig-duration", options.dig_duration or "70s", listing.unit)
    hints = given(options, "encoding") | {"columns": dict(options.inventory_column)}
    hints["column_option"] = "--inventory-column"
    stated = options.inventory_format or (listing.cells and listing.cells.hints.position_format)
    inventory = read_inventory(
        source := Source(options.inventory), **hints, position_format=None if stated == "bay" else stated
    )
    if len(blocks) > 1 and "" in inventory.blocks:
        raise source.error("names no blocks, and the list has several; give it a column for the block")
    found = {name: inventory.stacks_of(name or listing.block, **sizes) for name in blocks}
    for name, block in blocks.items():
        with inventory.blamed():
            errands = errands_of(block, stacks_for(block, found[name]))
        if all(errand.source is None for errand in errands):
            source.note(
                f"has none of the boxes of {f'block {name}' if name else 'the list'}, so each task brings its box"
            )
    source.give_notes()
    return found


def plan_file(options: Namespace, path: str, fields: Vocabulary = SCHEDULE_FIELDS, **hints: Any) -> PlanFile:
    """It is read like the list, and with --all-blocks it may have a sheet for each block."""
    block = "" if getattr(options, "all_blocks", False) else options.block
    return PlanFile(path, fields, block=block, **given(options, "encoding", "decimal", "date_order", "hours"), **hints)


def log_file(options: Namespace, path: str, fields: Vocabulary = LOG_FIELDS) -> PlanFile:
    return plan_file(options, path, fields, columns=dict(options.log_column), column_option="--log-column")


def spread_of(options: Namespace, listing: Listing) -> dict[str, Any]:
    """The arguments of `Days.sample`."""
    lengths = given(options, "arrival_error", "patience")
    spread = {name: length_in(f"--{name.replace('_', '-')}", value, listing.unit) for name, value in lengths.items()}
    return spread | given(options, "duration_spread", "no_shows", "seed")


def rule_of(options: Namespace) -> Rule | None:
    """From a file, a formula, or the word default."""
    if (text := options.rule) is None:
        return None
    return (
        read_rule(text)
        if text.lower().endswith(".json") or os.path.isfile(text)
        else Rule(None if text == "default" else text)
    )


def overrides_of(options: Namespace) -> dict[str, Any]:
    """The options of `read`. With --all-blocks, --cranes is the terminal's number and not a block's."""
    cranes = _cranes(options)
    if getattr(options, "all_blocks", False):
        cranes.pop("cranes", None)
    return cranes | _hints(options) | given(options, "profile")


def source_of(options: Namespace) -> Source:
    warnings.simplefilter("always", InputWarning)
    return Source(options.file)


def _cranes(options: Namespace) -> dict[str, Any]:
    block = given(options, *CRANE_OPTIONS)
    for name in block.keys() & {"crane_start", "crane_ready", "rail", "crane_names", "crane_factors", "setup_names"}:
        values = [value for listed in block[name] for value in listed]
        block[name] = values[0] if name in ("crane_ready", "crane_factors") and len(values) == 1 else values
    if "breaks" in block:
        known = _profile(options).cranes | block
        names, count = known.get("crane_names", ()), known.get("cranes")
        block["breaks"] = [
            (k, *rest) for text, *rest in block["breaks"] for k in cranes_named("--break", text, names, count)
        ]
    return block


def cranes_named(option: str, text: str, names: Any, count: int | None) -> list[int]:
    try:
        if cranes := cranes_in(text, names or (), count) or range(count or 0):
            return list(cranes)
        raise Unreadable("needs the number of cranes (--cranes)")
    except Unreadable as fault:
        raise ValueError(f"{option}: {text!r} {fault}") from None


def _hints(options: Namespace) -> dict[str, Any]:
    hints, columns = given(options, *HINTS), dict[str, list[str]]()
    for field, heading in options.column:
        columns.setdefault(field, []).append(heading)
    for name in BY_KIND:
        if len(by_kind := dict(hints.pop(name))) < len(set(getattr(options, name))):
            raise ValueError(f"--{name} is given twice for one kind of move")
        hints |= {name: by_kind} if by_kind else {}
    return hints | {"columns": columns}


def _profile(options: Namespace) -> Profile:
    return read_profile(options.profile) if options.profile else Profile()


def _save_profile(options: Namespace, listing: Listing, blocks: dict[str, Instance]) -> None:
    """With what was guessed from today's cells, which tomorrow's may not show."""
    if not options.save_profile:
        return
    if listing.cells is None:
        raise ValueError("--save-profile needs a table with headings, and this file has none")
    profile, table, columns = _profile(options), listing.cells.table, dict[str, Any]()
    hints, cranes = profile.hints_with(_hints(options)), Options(profile.cranes, _cranes(options)).of_block({})
    for role, column in listing.cells.used.items():
        if (field := role.split()[0]) in TASK_FIELDS and (
            role == field or (role, field) == ("release date", "release")
        ):
            columns.setdefault(field, []).append(column.heading)
    columns |= {"weight": [""]} if table.column("weight") and "weight" not in listing.cells.used else {}
    chosen = {
        field: own[0] if isinstance(own, list) and len(own) == 1 else own
        for field, own in (columns | hints["columns"]).items()
    }
    layouts, marks = {one for own in listing.cells.layouts.values() for one in own}, set(listing.cells.marks.values())
    guessed = {"date_order": listing.cells.date_order, "decimal": marks.pop() if len(listing.cells.marks) > 1 else None}
    guessed["position_format"] = layouts.pop() if len(layouts) == 1 and layouts != {"bay"} else None
    hints = guessed | hints | {"columns": chosen, "headings": [one.heading for one in table.columns() if one.heading]}
    if getattr(options, "all_blocks", False):
        cranes.pop("cranes", None)
    write_profile(options.save_profile, hints, cranes, {name: {} for name in blocks} | profile.blocks)


def check_targets(options: Namespace, inputs: list[str | None], outputs: list[str | None]) -> None:
    """Before any work is done."""
    if plot := getattr(options, "plot", None):
        require("bokeh" if checked_suffix(plot, plots.SUFFIXES) == ".html" else "matplotlib", "plot")
    if options.save_profile:
        checked_suffix(options.save_profile, (".toml",))
    written = [path for path in (*outputs, plot, options.save_profile) if path]
    for target in written:
        for source in filter(None, [*inputs, getattr(options, "inventory", None)]):
            if _same_file(source, target):
                raise ValueError(f"{target} is an input, and is never replaced; choose another name")
    for first, second in combinations(written, 2):
        if _same_file(first, second):
            raise ValueError(f"{second} is named for two outputs")


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samestat(os.fstat(0) if first == "-" else os.stat(first), os.stat(second))
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
