"""A table with one row a task, as the arguments of an instance."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from .cells import Cells, Hints, name_in
from .grids import Grid, Uncalculated
from .kinds import as_mapping
from .length_columns import durations_in, lengths_in
from .numerals import Unreadable, without_point
from .option_times import given_amount
from .own_tables import own_fields
from .places import Route, one_block, read_routes
from .plausible import check_arrivals
from .predecessors import precedence_in
from .roles import cells_of_tasks
from .setup_options import kinds_in
from .source import Source
from .table import Column
from .time_columns import arrivals_and_deadlines
from .timeline import in_numbers
from .unread import refuse_unread_arrivals, refuse_unread_places, refuse_unread_slots
from .weights import weights_in


class Listing(NamedTuple):
    """What a file says: the arguments of an instance, the unit of its times, and a table's headings by field."""

    arguments: dict[str, Any]
    unit: str | None = None
    headings: Mapping[str, str] = {}
    cells: Cells | None = None
    routes: Sequence[Route] = ()  # by task, where all blocks were read
    block: str | None = None  # the name of the one that was read
    blocks: Mapping[str, dict[str, Any]] = {}  # of a terminal's JSON, the arguments of each


def read_tasks(
    source: Source, grids: list[Grid], hints: Hints, overrides: Mapping[str, Any], *, whole: bool = False
) -> Listing:
    """The tasks of one block; or of the `whole` terminal, with their routes in place of slots."""
    durations = {kind: given_amount("duration", value) for kind, value in as_mapping(hints.duration).items()}
    cells = cells_of_tasks(source, grids, hints, needs_durations=not durations, by_sheet=whole or bool(hints.block))
    cells = _from_a_work_list(cells) if cells.table.is_own else cells
    routes = read_routes(cells)
    refuse_unread_places(cells, routes)
    cells, arguments = (cells, {}) if whole else one_block(cells, routes)
    cells.take("duration")
    times = {"duration": durations_in(cells, durations)}
    if column := cells.take("pick_duration"):
        times["pick_duration"] = lengths_in(cells, column, optional=True)
    times |= arrivals_and_deadlines(cells, timed=bool(hints.time_unit or times["duration"].values[0].unit))
    numbers, unit, arguments["clock"] = in_numbers(cells, times)
    if "release" in times:
        check_arrivals(cells, times["release"], numbers["release"], unit)
    arguments |= {field + "s" * field.endswith(("duration", "deadline")): values for field, values in numbers.items()}
    if weights := weights_in(cells):
        arguments["weights"] = weights
    if column := cells.take("name"):
        arguments["names"] = cells.read(column, name_in)
    if column := cells.take("allowed_cranes"):
        names = overrides.get("crane_names") or ()
        arguments["allowed_cranes"] = cells.read(
            column, lambda cell, _: cranes_in(cell, names, overrides.get("cranes")), optional=True
        )
    if kinds := kinds_in(cells, overrides):
        arguments["setup_kinds"] = kinds
    if column := cells.take("predecessors"):
        arguments["precedence"] = precedence_in(cells, column, arguments.get("slots"))
    if not cells.used.keys() & {"slot", "to_slot"} and "slots" not in overrides:
        refuse_unread_slots(cells)
    if "release" not in overrides:
        refuse_unread_arrivals(cells, times)
    cells.note_ignored()
    kept = ("block", "to_block", "weight") if whole and not cells.table.is_own else ()
    cells.kept.update(cells.used[field] for field in kept if field in cells.used)
    arguments["details"] = _details(cells)
    headings = {field: column.heading for field, column in cells.used.items()}
    return Listing(
        arguments,
        unit,
        headings,
        cells,
        routes if whole else (),
        None if whole else hints.block or (routes[0].first.block if routes else "") or None,
    )


def _from_a_work_list(cells: Cells) -> Cells:
    """Its time 0 is its first arrival, or else its first start."""
    table, own = cells.table, own_fields(cells.table.header.cells)
    table.source.note("is a work list, which has the tasks' places and times, but no weights, predecessors or cranes")
    name = "release" if "release" in own else "start"
    if cells.hints.shift_start is not None or name not in own:
        return cells
    times = cells.read(Column(own[name], name, None), cells.time, optional=True)
    moments = [time for time in times if isinstance(time, datetime | timedelta)]
    is_alike = len({(type(one) is datetime, bool(getattr(one, "tzinfo", None))) for one in moments}) == 1
    return replace(cells, hints=replace(cells.hints, shift_start=min(moments))) if is_alike else cells


def _details(cells: Cells) -> dict[str, list[str]]:
    table, details = cells.table, {}
    for column in sorted({*cells.ignored(), *cells.kept, *table.set_aside}, key=lambda column: column.index):
        heading = (
            column.heading
            if column.heading and column.heading not in details
            else f"{column.heading or 'column'} {column.index + 1}"
        )
        details[heading] = ["" if isinstance(cell, Uncalculated) else name_in(cell) for _, cell in table.cells(column)]
    return details


def cranes_in(cell: Any, names: Iterable[object], cranes: int | None) -> list[int] | None:
    """Indexes from 0, for cranes that are listed by name or from 1."""
    known = {str(name).casefold(): k for k, name in enumerate(names)}
    text = ";".join(map(str, cell)) if isinstance(cell, list) else name_in(cell).casefold()
    text = text if text in known else without_point(text)
    if text in ("any", "all", "both", "*"):
        return None
    found: list[int] = []
    for part in [text] if text in known else re.split(r"\s*(?:[;,|/+&]| or | and )\s*", text.strip("[]")):
        span = re.fullmatch(r"(?:crane ?)?(\d\d?)(?: ?[-–] ?(\d\d?))?", part)
        if part not in known and not span and not re.fullmatch(r"\d\d?([ .]+\d\d?)+", part):
            raise Unreadable("names no crane: number them from 1, or give their names (--crane-names)")
        numbers = range(int(span[1]), int(span[2] or span[1]) + 1) if span else map(int, re.findall(r"\d+", part))
        found += [known[part]] if part in known else [number - 1 for number in numbers]
    if not found or min(found) < 0 or (isinstance(cranes, int) and max(found) >= cranes):
        raise Unreadable(f"is no crane: in a table they are numbered from 1{f' to {cranes}' if cranes else ''}")
    return found
