"""A table with one row a task, as the cranes and starts of a schedule."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from ..model.arguments import Number
from ..model.clock import ANY_DAY, SECONDS_IN
from ..model.instance import Instance, label, ticks_of
from ..model.text import printable, time_text
from .cells import Amount, Cells, Hints
from .grids import Grid
from .headers import SCHEDULE_FIELDS
from .numerals import Unreadable
from .source import Source
from .table import OWN_HEADING, Column, find_table
from .task_table import SEVERAL, Directory, name_in
from .timeline import MIDNIGHT, kind_of, number_of

CLOCK_GRAIN = 0.001  # seconds: a spreadsheet keeps no finer clock times
NUMBER_GRAIN = 1e-14  # relative: nor more digits than this


def table_timing(source: Source, grids: list[Grid], instance: Instance, hints: Hints) -> tuple[list[int], list[Number]]:
    """The crane (from 0) and the start of each task."""
    table = find_table(source, grids, SCHEDULE_FIELDS, ["crane", "start"], hints.columns)
    crane, start, end = table.candidates["crane"][0], table.candidates["start"][0], table.column("end")
    cells = Cells(table, hints, (start, end))
    table.lines = [line for line in table.lines if crane.of(line) is not None or start.of(line) is not None]

    def crane_in(cell: Any, column: Column) -> int:
        number = cells.whole(cell.lower().removeprefix("crane").strip() if isinstance(cell, str) else cell, column)
        if not 1 <= number <= instance.cranes:
            raise Unreadable(f"is no crane: in a table they are numbered from 1 to {instance.cranes}")
        return number - 1

    def time_in(cell: Any, column: Column) -> Number:
        return _time(instance, cells.time(cell, column))

    tasks, keys = _tasks(cells, instance)
    cranes, starts = cells.read(crane, crane_in), cells.read(start, time_in)
    ends = cells.read(end, time_in, optional=True) if end else [None] * len(tasks)
    for line, task, begins, stated in zip(table.lines, tasks, starts, ends, strict=True):
        due = begins + instance.durations[task].item()
        if stated is not None and abs(stated - due) > 1e-6 * max(1, due):
            fault = f"{table.place(line)} ends at {time_text(instance, stated)}, but its start and duration give"
            source.note(f"{fault} {time_text(instance, due)}; ends are worked out from the starts")
            break
    if OWN_HEADING not in table.header.cells:
        table.note_ignored([crane, start, end, *keys])
    rows = sorted(range(len(tasks)), key=tasks.__getitem__)
    return [cranes[row] for row in rows], [starts[row] for row in rows]


def _time(instance: Instance, value: Any) -> Number:
    """Moved on to the instance's grid of times, if it is off it by no more than a spreadsheet's rounding."""
    clock, scale = instance.clock, ticks_of(instance).scale
    origin: Any = None
    if not isinstance(value, Amount):
        if clock is None:
            raise Unreadable("is a clock time, but the instance's times are plain numbers")
        origin = clock.origin
        origin = origin if isinstance(origin, datetime) else datetime.combine(ANY_DAY, origin, None) - MIDNIGHT
        if kind_of(value) != kind_of(origin):
            raise Unreadable(f"is {kind_of(value)}, but the instance begins at {kind_of(origin)}")
    time = number_of(value, origin, clock.unit if clock else None) or 0
    if time < 0:
        raise Unreadable("is before the instance's first moment")
    grain = CLOCK_GRAIN / SECONDS_IN[clock.unit] if clock and origin is not None else NUMBER_GRAIN * time
    nearest = round(time * scale) / scale
    return nearest if isinstance(time, float) and abs(nearest - time) <= grain else time


def _tasks(cells: Cells, instance: Instance) -> tuple[Sequence[int], list[Column | None]]:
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
            break
    else:
        if faults:
            raise faults[0]
        if len(table.lines) != instance.tasks:
            raise table.source.error(f"has {len(table.lines):,} rows, but the instance has {instance.tasks:,} tasks")
        table.source.note("no column tells the tasks apart, so the rows were taken in the instance's order")
        column, tasks = None, list(range(instance.tasks))
    if slot := table.column("slot"):
        for line, task, given in zip(table.lines, tasks, cells.read(slot, cells.whole), strict=True):
            if given != instance.slots[task]:
                raise table.error(line, slot, f"is not the slot of {label(instance, task)}")
    if (name := table.column("name")) and instance.names:
        # Spreadsheets garble names, so only one that is clearly another task's counts against a row.
        directory = Directory(printable(own).strip() for own in instance.names)
        for line, task, stated in zip(table.lines, tasks, cells.read(name, name_in), strict=True):
            if stated and directory.find(printable(stated)) not in (None, SEVERAL, task):
                raise table.error(line, name, f"is another task's name, but the row is that of {label(instance, task)}")
    return tasks, [column, slot]


def _matched(cells: Cells, instance: Instance, column: Column, directory: Directory) -> list[int]:
    seen: set[int] = set()

    def task_in(cell: Any, column: Column) -> int:
        task = directory.find(name_in(cell))
        if task is None or task == SEVERAL:
            raise Unreadable("is no task of the instance")
        if task in seen:
            raise Unreadable("has a row further up already")
        seen.add(task)
        return task

    tasks = cells.read(column, task_in)
    for task in sorted(set(range(instance.tasks)) - seen)[:1]:
        raise cells.table.source.error(f"has no row for {label(instance, task)}")
    return tasks
