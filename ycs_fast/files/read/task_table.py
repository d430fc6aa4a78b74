"""A table with one row a task, as the arguments of an instance."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .cells import Cells, Hints, name_in
from .grids import Grid, Uncalculated
from .kinds import as_mapping
from .length_columns import durations_in, lengths_in
from .numerals import Unreadable, without_point
from .option_times import given_amount
from .places import Route, one_block, read_routes, refuse_lookalikes
from .predecessors import precedence_in
from .roles import cells_of_tasks
from .setup_options import kinds_in
from .source import Source
from .time_columns import arrivals_and_deadlines
from .timeline import in_numbers
from .unread_times import refuse_unread_times
from .weights import weights_in


class Listing(NamedTuple):
    """What a file says: the arguments of an instance, the unit of its times, and a table's headings by field."""

    arguments: dict[str, Any]
    unit: str | None = None
    headings: Mapping[str, str] = {}
    cells: Cells | None = None
    routes: Sequence[Route] = ()  # by task, where all blocks were read
    block: str | None = None  # the name of the one that was read


def read_tasks(
    source: Source, grids: list[Grid], hints: Hints, overrides: Mapping[str, Any], *, whole: bool = False
) -> Listing:
    """The tasks of one block; or of the `whole` terminal, with their routes in place of slots."""
    durations = {kind: given_amount("duration", value) for kind, value in as_mapping(hints.duration).items()}
    cells = cells_of_tasks(source, grids, hints, needs_durations=not durations)
    routes = read_routes(cells)
    cells, arguments = (cells, {}) if whole else one_block(cells, routes)
    cells.take("duration")
    times = {"duration": durations_in(cells, durations)}
    if column := cells.take("pick_duration"):
        times["pick_duration"] = lengths_in(cells, column, optional=True)
    times |= arrivals_and_deadlines(cells, timed=bool(hints.time_unit or times["duration"].values[0].unit))
    numbers, unit, arguments["clock"] = in_numbers(cells, times)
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
        refuse_lookalikes(cells, cells.ignored())
    if "release" not in overrides:
        refuse_unread_times(cells, times)
    cells.note_ignored()
    cells.kept.update(cells.used[field] for field in ("block", "to_block", "weight") if whole and field in cells.used)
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
