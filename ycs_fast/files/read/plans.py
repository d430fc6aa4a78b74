"""Reading schedules, earlier plans and logs, of one block or of a terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from typing import Any

from ...model.calendar import times_on
from ...model.instance import Instance, last_slots, ticks_of, with_digs_added
from ...model.schedule import Schedule
from ...model.stacks import Stacks
from ...model.views.document import TERMINAL_KIND
from . import documents
from .cells import Cells, name_in
from .grids import Line
from .headers import SCHEDULE_FIELDS, TASK_FIELDS, Vocabulary, heading_of, rank_of
from .numerals import without_point
from .opening import blaming, checked_hints, grids_of, is_json, schedule_from, text_of
from .own_tables import own_fields
from .predecessors import Directory
from .schedule_table import Done, cells_of_schedule, earlier_plan_in, log_in, schedule_in
from .sheets import block_on
from .source import Readable, Source
from .table import Column

MOST_NAMED = 20


def read_schedule(
    path: Readable, instance: Instance | None = None, *, stacks: Stacks | None = None, **hints: object
) -> Schedule:
    """Read a `Schedule` that `write`, a person or another program made. It need not be feasible.

    Parameters
    ----------
    path
        A table with the columns crane (from 1) and start, and each task's name or slot; or JSON with cranes from 0.
        Starts are clock times, or numbers in the block's unit.
    instance
        The block. Our own JSON has it inside, so it may be left out there. The digs of our own plans are added to it.
    stacks
        Where the boxes lay, so that a work list with digs comes back with its lifts. Our own JSON has them inside.
    **hints
        ``encoding``, ``sheet``, ``columns``, ``decimal``, ``date_order`` and ``hours``, as for `read`; and ``block``,
        which picks one block of a terminal's plan.

    Raises
    ------
    TypeError, ValueError
        If the file cannot be read, or does not have exactly one row for each task.
    OSError
        If the file cannot be opened.
    """
    if instance is not None:
        ticks_of(instance)
    file = PlanFile(path, SCHEDULE_FIELDS, **hints)
    schedule = file.only_block(hints.get("block")).schedule(instance, stacks)
    file.source.give_notes()
    return schedule


class PlanFile:
    """It is opened once, and each block's part is then read for that block's instance."""

    def __init__(self, path: Readable, fields: Vocabulary = SCHEDULE_FIELDS, **hints: object) -> None:
        self.source, given = Source(path), checked_hints(hints, fields)
        self.document: Any = None
        self.cells: Cells | None = None
        text = text_of(self.source, given)
        if text is not None and is_json(self.source, text):
            self.document = documents.parse(self.source, text)
        else:
            self.cells = cells_of_schedule(self.source, grids_of(self.source, text, given), given, fields)
        self.blocks = self._by_block()

    @property
    def is_of_a_terminal(self) -> bool:
        """Whether we wrote it for one, or it has a sheet for each block."""
        table = self.cells and self.cells.table
        return bool(self.blocks) and (not table or table.is_own or bool(block_on(table.lines[0])))

    def _by_block(self) -> dict[str, Any]:
        """The document or the rows of each block that it names."""
        if not self.cells:
            is_terminal = isinstance(self.document, dict) and self.document.get("format") == TERMINAL_KIND
            if is_terminal and not isinstance(self.document.get("blocks"), dict):
                raise self.source.error("is damaged: it lacks 'blocks'")
            return dict(self.document["blocks"]) if is_terminal else {}
        table, rows = self.cells.table, defaultdict[str, list[Line]](list)
        if table.is_own:
            column = Column(own_fields(table.header.cells).get("block", -1), "", None)
        else:
            named = (one for one in table.columns() if rank_of(heading_of(one.heading).key, TASK_FIELDS["block"]) == 0)
            column = next(named, Column(-1, "", None))
        for line, cell in table.cells(column):
            rows[name_in(cell) or block_on(line)].append(line)
        return {} if "" in rows else dict(rows)

    def _part(self, content: Any) -> PlanFile:
        part = copy(self)
        part.blocks, part.document, part.cells = {}, content, self.cells and self.cells.on_lines(content)
        return part

    def only_block(self, name: object) -> PlanFile:
        """All of it, unless it has rows for this block among others."""
        parts = [content for own, content in self.blocks.items() if name is not None and _is_same(own, str(name))]
        if not parts and self.is_of_a_terminal:
            if name is not None or len(self.blocks) > 1:
                listed = ", ".join(map(repr, list(self.blocks)[:MOST_NAMED])) + ", ..." * (
                    len(self.blocks) > MOST_NAMED
                )
                wish = "pick one (--block), or take them all (--all-blocks)" if name is None else f"not of {name!r}"
                raise self.source.error(f"is the plan of the blocks {listed}; {wish}")
            parts = list(self.blocks.values())
        return self._part([line for part in parts for line in part] if self.cells else parts[0]) if parts else self

    def parts_for(self, blocks: Mapping[str, Instance]) -> dict[str, PlanFile]:
        """Of each block that it has rows for. If it names no blocks, the tasks' names tell."""
        if not self.blocks:
            return self._by_names(blocks) if len(blocks) > 1 else dict.fromkeys(blocks, self)
        found = {name: self.only_block(name) for name in blocks if any(_is_same(own, name) for own in self.blocks)}
        others = ", ".join(repr(own) for own in self.blocks if not any(_is_same(own, name) for name in blocks))
        if not found:
            raise self.source.error(f"has only the blocks {others}, and the list has none of them")
        if others:
            self.source.note(f"left out the blocks {others}, in which the list has no tasks")
        return found

    def _by_names(self, blocks: Mapping[str, Instance]) -> dict[str, PlanFile]:
        if not self.cells or not (column := self.cells.table.column("name")):
            raise self.source.error("names neither blocks nor tasks, so it cannot be the plan of several blocks")
        homes, rows, unknown = defaultdict[str, list[str]](list), defaultdict[str, list[Line]](list), list[Line]()
        for name, block in blocks.items():
            for task in set(block.names or ()):
                homes[task].append(name)
        table, directory, listed = self.cells.table, Directory(homes), list(homes.values())
        for line, cell in table.cells(column):
            if (found := directory.find(name_in(cell))) is None or found < 0:
                unknown.append(line)
            elif len(listed[found]) > 1:
                fault = f"is a task in the blocks {' and '.join(listed[found])}; give the table a column Block"
                raise table.error(line, column, fault)
            else:
                rows[listed[found][0]].append(line)
        if not rows:
            raise self.source.error("names none of the list's tasks")
        if unknown:
            numbers = ", ".join(str(line.number) for line in unknown[:MOST_NAMED])
            self.source.note(f"left out, since the list has no such task: row {numbers}")
        return {name: self._part(lines) for name, lines in rows.items()}

    def cranes(self) -> int:
        """Of one block: how many it has, or in a table the highest number."""
        if not self.cells:
            return schedule_from(self.source, self.document, None).instance.cranes
        texts = {
            without_point(name_in(cell)) for _, cell in self.cells.table.cells(self.cells.table.candidates["crane"][0])
        }
        return max((int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 3), default=1)

    def schedule(self, instance: Instance | None, stacks: Stacks | None = None) -> Schedule:
        if self.cells:
            if instance is None:
                raise self.source.error("is a table, which does not describe the block; give the instance too")
            return schedule_in(self.cells.on(self.cells.table), instance, stacks)
        if instance is None or not self._has_its_instance():
            return schedule_from(self.source, self.document, instance)
        own = schedule_from(self.source, self.document, None)
        with blaming(self.source):
            if own.lifts and own.instance.tasks > instance.tasks:
                instance = _with_digs_of(own.instance, instance)
            read = documents.schedule_of(self.document, instance)
            if instance.clock == own.instance.clock:
                return read
            start = times_on(instance.clock, own.instance.clock, read.start)
            stands = read.stands if read.stands is None else read.stands + [start[0] - read.start[0], 0]  # noqa: RUF005
            return Schedule(instance, read.crane, start, stands=stands, stacks=read.stacks, lifts=read.lifts)

    def plan(self, instance: Instance, stacks: Stacks | None = None) -> Schedule:
        """Like `schedule`, but it may be the plan of an earlier version of the list."""
        if not self.cells:
            return self.schedule(None if self._has_its_instance() else instance)
        notes = len(self.source.notes)
        try:
            return self.schedule(instance, stacks)
        except ValueError:
            if not instance.names:
                raise
        del self.source.notes[notes:]
        return earlier_plan_in(self.cells.on(self.cells.table), instance)

    def log(self, instance: Instance) -> list[Done]:
        """What really happened: a task's name, its crane and start, and its end unless it is under way."""
        if not self.cells:
            raise self.source.error("is JSON, and a log must be a table with a name, a crane and a start in each row")
        return log_in(self.cells, instance)

    def _has_its_instance(self) -> bool:
        return isinstance(self.document, dict) and "instance" in self.document


def _is_same(listed: str, name: str) -> bool:
    """A spreadsheet drops leading zeros."""
    return Directory([listed]).find(name) is not None


def _with_digs_of(whole: Instance, block: Instance) -> Instance:
    digs = slice(block.tasks, None)
    durations, slots, to_slots = (own[digs].tolist() for own in (whole.durations, whole.slots, last_slots(whole)))
    kinds = [] if whole.setup_kinds is None else whole.setup_kinds[digs].tolist()
    return with_digs_added(block, (whole.names or ())[digs], durations, slots, to_slots, kinds)
