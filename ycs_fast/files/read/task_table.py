"""A table with one row a task, as the arguments of an instance."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ...model.arguments import number, shown
from ...model.precedence import find_cycle
from .cells import Cells, Hints, is_blank, name_in
from .grids import Grid, Uncalculated
from .headers import TASK_FIELDS, UNITS, heading_of, rank_of
from .kinds import as_mapping, by_kind
from .length_columns import durations_in, lengths_in, reconsider_time_heading
from .numerals import Unreadable, plain
from .option_times import given_amount
from .places import Route, read_places, read_routes, refuse_lookalikes
from .source import Source
from .table import Column, Table, find_table, with_choices
from .time_columns import arrivals_and_deadlines
from .timeline import in_numbers
from .totals import drop_totals
from .unread_times import refuse_unread_times

SEVERAL = -1  # in place of a task, for a label that several have
BOX_HEADINGS, BOX_SIZES = (
    {"length", "lengthft", "size", "feet", "ft", "iso", "isocode", "sizetype"},
    {"20", "22", "40", "42", "45"},
)
KILOGRAMS, TONNES = 500, (1.5, 50)  # the least median of masses in the one, and the range of containers in the other


class Listing(NamedTuple):
    """What a file says: the arguments of an instance, the unit of its times, and a table's headings by field."""

    arguments: dict[str, Any]
    unit: str | None = None
    headings: Mapping[str, str] = {}
    cells: Cells | None = None
    routes: Sequence[Route] = ()  # by task, where all blocks were read


def read_tasks(
    source: Source, grids: list[Grid], hints: Hints, overrides: Mapping[str, Any], *, whole: bool = False
) -> Listing:
    """The tasks of one block; or of the `whole` terminal, with their routes in place of slots."""
    durations = {kind: given_amount("duration", value) for kind, value in as_mapping(hints.duration).items()}
    table = find_table(source, grids, TASK_FIELDS, [] if durations else ["duration"], hints.columns)
    table = with_choices(table, hints.ignore, hints.blank, hints.headings)
    numeric = ("duration", "pick_duration", "release", "due", "deadline", "day", "weight", "slot")
    cells = Cells(table, hints, (column for field in numeric for column in table.candidates.get(field, ())))
    reconsider_time_heading(cells)
    if not (durations or table.column("duration")):
        raise source.error("has times of day, but no durations; give all tasks one (--duration 2min)")
    drop_totals(cells, table.take("duration") or table.column("slot") or table.columns()[0])
    _reconsider_from_and_to(table)
    routes, arguments = (read_routes(cells), {}) if whole else ([], read_places(cells))
    times = {"duration": durations_in(cells, durations)}
    if column := table.take("pick_duration"):
        times["pick_duration"] = lengths_in(cells, column, optional=True)
    times |= arrivals_and_deadlines(cells, timed=bool(hints.time_unit or times["duration"].values[0].unit))
    numbers, unit, arguments["clock"] = in_numbers(cells, times)
    arguments |= {field + "s" * field.endswith(("duration", "deadline")): values for field, values in numbers.items()}
    if _holds_priorities(cells) and (column := table.take("weight")):
        arguments["weights"] = [
            1 if one is None else plain(one) for one in cells.read(column, cells.size, optional=True)
        ]
    if weights := {kind: number("weight", value) for kind, value in as_mapping(hints.weight).items()}:
        own = arguments.get("weights", [1] * len(table.lines))
        arguments["weights"] = [
            one if usual is None else usual
            for one, usual in zip(own, by_kind(cells, weights, "--weight")[0], strict=True)
        ]
    if column := table.take("name"):
        arguments["names"] = cells.read(column, name_in)
    if column := table.take("allowed_cranes"):
        names = overrides.get("crane_names") or ()
        arguments["allowed_cranes"] = cells.read(
            column, lambda cell, _: cranes_in(cell, names, overrides.get("cranes")), optional=True
        )
    if column := table.take("predecessors"):
        arguments["precedence"] = _precedence(cells, column, arguments.get("slots"))
    if not table.used.keys() & {"slot", "to_slot"} and "slots" not in overrides:
        refuse_lookalikes(cells, table.ignored())
    if "release" not in overrides:
        refuse_unread_times(cells, times)
    table.note_ignored()
    table.kept |= {column for field in ("block", "to_block", "weight") if whole and (column := table.used.get(field))}
    arguments["details"] = _details(table)
    return Listing(arguments, unit, {field: column.heading for field, column in table.used.items()}, cells, routes)


def _reconsider_from_and_to(table: Table) -> None:
    """Under these bare headings there may be the ends of a window of time, or the names of ports."""
    for place, moment in (("slot", "release"), ("to_slot", "due")):
        for column in [
            one for one in table.candidates.get(place, ()) if heading_of(one.heading).key in ("from", "to") and one.rank
        ]:
            texts = [str(cell) for _, cell in table.cells(column) if not is_blank(cell)]
            if (is_timed := all(":" in text for text in texts)) or not re.search(r"\d", "".join(texts)):
                table.candidates[place].remove(column)
            if is_timed:
                table.candidates.setdefault(moment, []).append(replace(column, rank=len(TASK_FIELDS[moment])))


def _details(table: Table) -> dict[str, list[str]]:
    details = {}
    for column in sorted({*table.ignored(), *table.kept, *table.set_aside}, key=lambda column: column.index):
        heading = (
            column.heading
            if column.heading and column.heading not in details
            else f"{column.heading or 'column'} {column.index + 1}"
        )
        details[heading] = ["" if isinstance(cell, Uncalculated) else name_in(cell) for _, cell in table.cells(column)]
    return details


def _holds_priorities(cells: Cells) -> bool:
    """A container's mass is not how much its delay counts."""
    table = cells.table
    if "weight" in cells.hints.columns:
        return True
    table.candidates["weight"] = [column for column in table.candidates.get("weight", ()) if column.unit != "mass"]
    if not (column := table.column("weight")):
        return False
    filled = [(line, cell) for line, cell in table.cells(column) if not is_blank(cell)]
    with_unit = any(UNITS.get(re.sub(r"[\d\W]", "", str(cell)).lower()) == "mass" for _, cell in filled[:100])
    grouped = (
        sum(bool(re.fullmatch(r"\d\d?[.,'’\s]\d{3}([.,]\d+)?", str(cell))) for _, cell in filled) > len(filled) / 2
    )
    sizes = [
        float(match[0].replace(",", ".")) for _, cell in filled if (match := re.match(r"\d{1,15}([.,]\d+)?", str(cell)))
    ]
    option = f'--column "weight={column.heading}"'
    if with_unit or (sizes and (median(sizes) >= KILOGRAMS or (grouped and min(sizes) >= TONNES[0]))):
        table.source.note(
            f"column {column.heading!r} holds masses, which are no priorities; if it holds priorities, say {option}"
        )
        return False
    name = table.column("name")
    of_containers = name is not None and rank_of(heading_of(name.heading).key, TASK_FIELDS["name"]) == 1
    of_containers |= any(
        heading_of(other.heading).key in BOX_HEADINGS and {str(cell)[:2] for _, cell in table.cells(other)} & BOX_SIZES
        for other in table.columns()
    )
    if (
        sizes
        and TONNES[0] <= min(sizes)
        and 10 < max(sizes) <= TONNES[1]
        and (of_containers or any(size % 1 for size in sizes))
    ):
        raise table.error(
            filled[0][0],
            column,
            f"may be a mass in tonnes or a priority; say --column weight= for the one, or {option} for the other",
        )
    return True


def cranes_in(cell: Any, names: Iterable[object], cranes: int | None) -> list[int] | None:
    """Indexes from 0, for cranes that are listed by name or from 1."""
    known = {str(name).casefold(): k for k, name in enumerate(names)}
    text = ";".join(map(str, cell)) if isinstance(cell, list) else name_in(cell).casefold()
    text = text if text in known else re.sub(r"^(\d\d?)[.,]0+$", r"\1", text)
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


class Directory:
    """Finds tasks by their labels: as written, or else whatever the letter case and the leading zeros."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.exact: dict[str, int] = {}
        self.loose: dict[str, int] = {}
        for task, label in enumerate(labels):
            for known, key in ((self.exact, label), (self.loose, self._loosened(label))):
                known[key] = SEVERAL if key in known else task

    def find(self, label: str) -> int | None:
        return self.exact.get(label, self.loose.get(self._loosened(label)))

    @staticmethod
    def _loosened(label: str) -> str:
        return label.strip().casefold().lstrip("0")


def _precedence(cells: Cells, column: Column, slots: list[int] | None) -> list[tuple[int, int]]:
    """Predecessors are given by any column of names. Without one, they are given by slot."""
    table, faults = cells.table, []
    named: list[Column | None] = [*table.candidates.get("name", ())]
    for labels in named or [None]:
        texts = cells.read(labels, name_in) if labels else map(str, slots or range(1, len(table.lines) + 1))
        try:
            pairs = _pairs(table, column, Directory(texts), f"that {labels.heading!r}" if labels else "that slot")
        except ValueError as fault:
            faults.append(fault)
            continue
        if pairs and slots and not labels:
            table.source.note(f"the tasks have no names, so column {column.heading!r} was read as slots")
        if cycle := find_cycle(len(table.lines), np.array(pairs, dtype=np.int64).reshape(-1, 2)):
            rows = " -> ".join(str(table.lines[task].number) for task in [*cycle[:20], cycle[0]])
            raise table.error(table.lines[cycle[0]], column, f"makes a cycle of predecessors, through the rows {rows}")
        if labels and labels != table.column("name"):
            table.used["predecessors' names"] = labels
            table.kept.add(labels)
        return pairs
    raise faults[0]


def _pairs(table: Table, column: Column, directory: Directory, key: str) -> list[tuple[int, int]]:
    pairs = []
    for task, (line, cell) in enumerate(table.cells(column)):
        if is_blank(cell):
            continue
        listed = [name_in(each) for each in cell] if isinstance(cell, list) else _split(name_in(cell), directory)
        for label in listed:
            before = directory.find(label)
            if before is None or before == SEVERAL:
                fault = f"names {shown(label)}, but {'no task has' if before is None else 'several tasks have'} {key}"
                raise table.error(line, column, fault)
            pairs.append((before, task))
    return pairs


def _split(text: str, directory: Directory, separators: tuple[str, ...] = (";|\n", ",", "+/& ")) -> list[str]:
    """Into ever smaller parts, as long as they are not labels: a name may have a comma or a space in it."""
    if not text or directory.find(text) is not None or not separators:
        return [text] if text else []
    parts = re.split(f"[{separators[0]}]", text.strip("[]"))
    return [label for part in parts for label in _split(part.strip(), directory, separators[1:])]
