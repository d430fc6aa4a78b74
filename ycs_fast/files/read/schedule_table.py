"""A table with one row a task, as the cranes and starts of a schedule."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ...model.arguments import Number
from ...model.calendar import times_on
from ...model.clock import SECONDS_IN, Clock
from ...model.columns import clock_in
from ...model.instance import OF_THE_RAIL, Instance, label, last_slots, ticks_of, with_digs_added
from ...model.interference import journey_time
from ...model.schedule import Schedule
from ...model.stacks import Stacks
from ...model.stops import ends_of
from ...model.text import printable, time_text
from ...model.views.work_list import PLACE
from ..layout import STANDS_HEADING
from .cells import Amount, Cells, Hints, is_blank, name_in
from .grids import Grid, Line
from .half_days import on_24_hours, with_halves_joined
from .headers import Vocabulary, heading_of
from .heading_zones import in_their_zones
from .moment_columns import Times, moments_in
from .numerals import Unreadable, plain
from .option_times import JUST_BEFORE, on_clock
from .own_tables import own_fields
from .places import one_block, read_routes
from .plausible import with_dates_unswapped
from .predecessors import SEVERAL, Directory
from .sheets import as_one
from .source import Source
from .table import Column, find_tables
from .task_table import cranes_in
from .timeline import refuse_serial_dates
from .totals import is_labelled_total
from .unread import refuse_unread_ends, with_plain_meaning

CLOCK_GRAIN = 0.001  # seconds: a spreadsheet keeps no finer clock times
NUMBER_GRAIN = 1e-14  # relative: nor more digits than this


class Done(NamedTuple):
    task: int
    crane: int
    start: Number
    end: Number | None
    arrival: Number | None = None


def schedule_in(cells: Cells, instance: Instance, stacks: Stacks | None) -> Schedule:
    source, own = cells.table.source, own_fields(cells.table.header.cells) if cells.table.is_own else {}
    has_lifts = {"number", "name", "duration", "box", "taken_from", "put_at"} <= own.keys()
    instance = _with_listed_digs(cells, instance, own) if has_lifts else instance
    tasks = _tasks(cells, instance)
    cranes, starts, ends, _ = _timing(cells, instance, timedelta(0))
    rows, second = np.argsort(tasks).tolist(), _second(instance)
    lengths = ends_of(instance, np.array(cranes)[rows], np.zeros(instance.tasks, np.int64)).tolist()
    for line, task, begins, stated in zip(cells.table.lines, tasks, starts, ends, strict=True):
        if begins < 0:
            raise cells.table.error(line, cells.table.candidates["start"][0], "is before the instance's first moment")
        if stated is not None and abs(stated - (due := begins + lengths[task])) > 1e-6 * max(1, due) + second / 2:
            fault = f"{cells.table.place(line)} ends at {time_text(instance, stated)}, but its start and duration give"
            source.note(f"{fault} {time_text(instance, due)}; ends are worked out from the starts")
            break
    if not cells.table.is_own:
        cells.note_ignored()
    more: dict[str, Any] = {"stands": _stands(cells, instance.clock)}
    if has_lifts and stacks:
        lifts = _lifts(cells, own)
        more |= {"stacks": stacks, "lifts": [lifts[row] for row in rows]}
    elif has_lifts:
        source.note("has digs, but without the places of the boxes (--inventory) only their cranes and times are read")
    return Schedule(instance, [cranes[row] for row in rows], [starts[row] for row in rows], **more)


def _own_column(cells: Cells, index: int) -> Column:
    heading = cells.table.header.cells[index]
    return Column(index, heading, heading_of(heading).unit)


def _with_listed_digs(cells: Cells, instance: Instance, own: dict[str, int]) -> Instance:
    """They are numbered after the list's own tasks."""
    numbers = cells.read(_own_column(cells, own["number"]), cells.whole)
    rows = sorted(zip(numbers, cells.table.lines, strict=True), key=lambda row: row[0])
    digs = cells.on_lines([line for number, line in rows if number > instance.tasks])

    def read(field: str, parse: Any) -> list[Any]:
        return digs.read(_own_column(cells, own[field]), parse, optional=field == "to_slot") if field in own else []

    names, slots = read("name", name_in), read("slot", cells.whole)
    if not names or not all(name.startswith("dig ") for name in names):
        return instance
    durations = [
        plain(one.counted_in(instance.clock and instance.clock.unit)) for one in read("duration", cells.length)
    ]
    return with_digs_added(
        instance, names, durations, slots, read("to_slot", cells.whole) or slots, read("setup_index", cells.whole)
    )


def _lifts(cells: Cells, own: dict[str, int]) -> list[tuple[Any, ...]]:
    def place_in(cell: Any, _: Column) -> tuple[int, ...]:
        if not (found := re.fullmatch(PLACE.format(*[r"(-?\d{1,18})"] * 3), str(cell).lower())):
            raise Unreadable(f"is not a place in the stacks; write it as {PLACE.format(12, 3, 1)}")
        return tuple(map(int, found.groups()))

    places = (cells.read(_own_column(cells, own[field]), place_in, optional=True) for field in ("taken_from", "put_at"))
    return list(zip(cells.read(_own_column(cells, own["box"]), name_in), *places, strict=True))


def earlier_plan_in(cells: Cells, instance: Instance) -> Schedule:
    """The plan for another version of the list. Its tasks are what the table says of them, and else the instance."""
    source = cells.table.source
    if not (column := cells.take("name")) or not instance.names:
        raise source.error("is the plan of another list; to match their tasks, both need a column of names")
    cells, places = one_block(cells, read_routes(cells))
    names = cells.read(column, name_in)
    cranes, starts, ends, _ = _timing(cells, instance, JUST_BEFORE)
    known = {name: task for task, name in enumerate(instance.names)}
    rows = [row for row, name in enumerate(names) if name in known or (places and ends[row] is not None)]
    if not any(name in known for name in names):
        raise source.error("names none of the list's tasks")
    slots = [places["slots"][row] if places else instance.slots[known[names[row]]] for row in rows]
    moved = [
        last_slots(instance)[known[names[row]]] if names[row] in known and not places else slot
        for row, slot in zip(rows, slots, strict=True)
    ]
    lasts = [places["to_slots"][row] for row in rows] if "to_slots" in places else moved
    durations = [
        instance.durations[known[names[row]]]
        if names[row] in known
        else max(0, ends[row] - starts[row] - journey_time(instance, abs(last - slot)))
        / instance.crane_factors[cranes[row]]
        for row, slot, last in zip(rows, slots, lasts, strict=True)
    ]
    # The earlier list may have begun sooner.
    lead = max(0, -min(starts))
    clock = instance.clock
    if clock and lead:
        clock = Clock(clock.at(-lead) if hasattr(clock.origin, "date") else clock.at(-lead).time(), clock.unit)
    breaks = [(entry[0], entry[1] + lead, entry[2] + lead, *entry[3:]) for entry in instance.breaks or ()]
    of_cranes = {name: getattr(instance, name) for name in ("crane_start", *OF_THE_RAIL)}
    earlier = Instance(
        durations,
        slots=slots,
        to_slots=lasts,
        names=[names[row] for row in rows],
        clock=clock,
        breaks=breaks,
        crane_ready=instance.crane_ready,
        **of_cranes,
    )
    stands = _stands(cells, clock)
    return Schedule(earlier, [cranes[row] for row in rows], [starts[row] + lead for row in rows], stands=stands)


def log_in(cells: Cells, instance: Instance) -> list[Done]:
    """Rows without a start have not begun. A name that comes twice stands for its tasks in turn."""
    source, start = cells.table.source, cells.table.candidates["start"][0]
    cells = cells.on_lines([line for line, cell in cells.table.cells(start) if not is_blank(cell)])
    table = cells.table
    refuse_unread_ends(cells)
    column = (
        (table.column("number") if table.is_own and not instance.names else None)
        or table.column("name")
        or table.column("number")
    )
    if not column:
        raise source.error("has no column that names the tasks (--column name=HEADING)")
    labels = instance.names or [str(task + 1) for task in range(instance.tasks)]
    left: dict[str, list[int]] = {}
    for task in np.argsort(instance.release, kind="stable").tolist():
        left.setdefault(labels[task], []).append(task)
    names, log, unknown = list(left), [], []
    directory = Directory(names)
    times = _timing(cells, instance, JUST_BEFORE)
    rows = zip(table.lines, cells.read(column, name_in), *times, strict=True)
    for line, name, crane, begins, ends, arrival in sorted(rows, key=lambda row: row[3]):
        if ends is not None and ends < begins:
            raise table.error(line, table.candidates["end"][0], "is before the start")
        if (found := directory.find(name)) is None or found == SEVERAL:
            unknown.append(str(line.number))
        else:
            tasks = left[names[found]]
            log.append(Done(tasks.pop(0) if len(tasks) > 1 else tasks[0], crane, begins, ends, arrival))
    if unknown and not log:
        raise source.error("names none of the list's tasks")
    if unknown:
        source.note(f"left out, since the list has no such task: row {', '.join(unknown[:20])}")
    if not table.is_own:
        cells.used["name"] = column
        cells.note_ignored()
    return log


def _stands(cells: Cells, clock: Clock | None) -> Any:
    table = cells.table
    if STANDS_HEADING not in table.header.cells or not table.lines:
        return None
    column = Column(table.header.cells.index(STANDS_HEADING), STANDS_HEADING, None)
    try:
        kept = json.loads(str(column.of(table.lines[0])))
        then = clock_in(kept["clock"])
        return [stand and [times_on(clock, then, np.array(stand[0])), stand[1]] for stand in kept["stands"]]
    except (ValueError, TypeError, LookupError):
        raise table.error(table.lines[0], column, "is damaged; remove the column") from None


def cells_of_schedule(source: Source, grids: list[Grid], hints: Hints, fields: Vocabulary) -> Cells:
    """With the block left out of its hints, since its rows are parted by block before they are read."""
    tables = find_tables(source, grids, fields, ["crane", "start"], hints.columns, by_sheet=hints.block is not None)
    table, hints = as_one(tables), replace(hints, block=None)
    for field in fields.keys() & {"end", "release"}:
        table = with_plain_meaning(Cells(table, hints, {}, None), field)
    crane, start = table.candidates["crane"][0], table.candidates["start"][0]

    def is_task(line: Line) -> bool:
        filled = [column.of(line) is not None for column in (crane, start)]
        return any(filled) and not (
            is_labelled_total(line)
            and (
                not all(filled)
                or is_labelled_total(Line(0, line.cells[:1] * table.is_own))
                or is_labelled_total(Line(0, [crane.of(line), start.of(line)]))
            )
        )

    if totals := [line for line in table.lines if not is_task(line) and is_labelled_total(line)]:
        source.note(f"left out as a total: row {', '.join(str(line.number) for line in totals[:20])}")
    cells = Cells.of(replace(table, lines=list(filter(is_task, table.lines))), hints, (start, table.column("end")))
    return cells.on(with_halves_joined(cells))


def _second(instance: Instance) -> float:
    return 1 / SECONDS_IN[instance.clock.unit] if instance.clock else 0


def _timing(cells: Cells, instance: Instance, lead: timedelta) -> tuple[list[Any], ...]:
    """By row: the crane from 0, the start, and any end and arrival. Times of day begin `lead` before time 0."""
    table = cells.table
    is_own = table.is_own

    def crane_in(cell: Any, column: Column) -> int:
        listed = cranes_in(
            cell, () if is_own and name_in(cell).isdigit() else instance.crane_names or (), instance.cranes
        )
        if not listed or len(listed) > 1:
            raise Unreadable("is not one crane; give a single number from 1, or a crane's name")
        return listed[0]

    cranes = cells.read(cells.take("crane") or table.candidates["crane"][0], crane_in)
    # A start that was edited no longer agrees with the exact one beside it.
    times = _times(cells, instance, lead)
    pairs = zip(times["start"], times["exact_start"], strict=True)
    starts = [
        exact if exact is not None and abs(exact - start) <= 0.51 * _second(instance) else start
        for start, exact in pairs
    ]
    return cranes, starts, times["end"], times["release"]


def _times(cells: Cells, instance: Instance, lead: timedelta) -> dict[str, list[Any]]:
    table, fields = cells.table, ("start", "exact_start", "end", "release")
    columns = {field: column for field in fields if (column := cells.take(field))}
    if table.is_own or not instance.clock:
        times = {
            field: Times(column, cells.read(column, cells.time, optional=True)) for field, column in columns.items()
        }
    else:
        times = {field: moments_in(cells, column, field, timed=False) for field, column in columns.items()}
        first, later = on_24_hours(cells, times["start"], {field: times[field] for field in times.keys() & {"end"}})
        zone = getattr(instance.clock.origin, "tzinfo", None)
        zoned = replace(cells, hints=replace(cells.hints, time_zone=zone))
        times = in_their_zones(zoned, with_dates_unswapped(cells, times | {"start": first} | later))
    for field, (column, values) in times.items():
        if instance.clock:
            refuse_serial_dates(
                table, [(line, column, own) for line, own in zip(table.lines, values, strict=True) if own is not None]
            )
        for i, (line, value) in enumerate(zip(table.lines, values, strict=True)):
            try:
                if value is None and field == "start":
                    raise Unreadable("needs a value")
                values[i] = None if value is None else _time(instance, value, lead)
            except Unreadable as fault:
                raise table.error(line, column, str(fault)) from None
    return {field: times[field].values if field in times else [None] * len(table.lines) for field in fields}


def _time(instance: Instance, value: Any, lead: timedelta) -> Number:
    """Moved on to the instance's grid of times, if it is off it by no more than a spreadsheet's rounding."""
    clock, scale = instance.clock, ticks_of(instance).scale
    if isinstance(value, Amount):
        time = plain(value.counted_in(clock.unit if clock else None))
    elif clock is None:
        raise Unreadable("is a clock time, but the instance's times are plain numbers")
    else:
        time = on_clock(value, clock, max(lead, timedelta(seconds=1)))
    grain = NUMBER_GRAIN * time if isinstance(value, Amount) else CLOCK_GRAIN * _second(instance)
    nearest = round(time * scale) / scale
    return nearest if isinstance(time, float) and abs(nearest - time) <= grain else time


def _tasks(cells: Cells, instance: Instance) -> Sequence[int]:
    """The task of each row: by its number, else its name, else its slot, else the order of the rows."""
    table, numbers = cells.table, [str(task + 1) for task in range(instance.tasks)]
    slots = [str(slot) for slot in instance.slots.tolist()]
    ways = [(table.column("number"), numbers)]
    ways += [(column, list(instance.names or numbers)) for column in table.candidates.get("name", ())]
    ways.append((table.column("slot"), slots))
    faults = []
    for column, labels in ways:
        if column and len(set(labels)) == len(labels):
            try:
                tasks = _matched(cells, instance, column, Directory(labels))
            except ValueError as fault:
                faults.append(fault)
                continue
            cells.used["task"] = column
            break
    else:
        if faults:
            raise faults[0]
        if len(table.lines) != instance.tasks:
            raise table.source.error(f"has {len(table.lines):,} rows, but the instance has {instance.tasks:,} tasks")
        table.source.note("no column tells the tasks apart, so the rows were taken in the instance's order")
        tasks = list(range(instance.tasks))
    if (slot := table.column("slot")) and (places := one_block(cells, read_routes(cells))[1]):
        for line, task, given in zip(table.lines, tasks, places["slots"], strict=True):
            if given != instance.slots[task]:
                raise table.error(line, slot, f"is not the slot of {label(instance, task)}")
    if (name := table.column("name")) and instance.names:
        # Spreadsheets garble names, so only one that is clearly another task's counts against a row.
        directory = Directory(printable(own).strip() for own in instance.names)
        for line, task, stated in zip(table.lines, tasks, cells.read(name, name_in), strict=True):
            if stated and directory.find(printable(stated)) not in (None, SEVERAL, task):
                raise table.error(line, name, f"is another task's name, but the row is that of {label(instance, task)}")
    return tasks


def _matched(cells: Cells, instance: Instance, column: Column, directory: Directory) -> list[int]:
    tasks, seen = [], set[int]()
    for line, name in zip(cells.table.lines, cells.read(column, name_in), strict=True):
        task = directory.find(name)
        if task is None or task == SEVERAL or task in seen:
            raise cells.table.error(
                line,
                column,
                "has a row further up already, and a task needs just one"
                if task in seen
                else "is no task of the instance",
            )
        tasks.append(task)
        seen.add(task)
    for task in sorted(set(range(instance.tasks)) - seen)[:1]:
        raise cells.table.source.error(f"has no row for {label(instance, task)}")
    return tasks
