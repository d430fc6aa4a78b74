"""The public writer: JSON, CSV, TSV and xlsx."""

from __future__ import annotations

import json
import os

from ...atomic import Location, check_writable, replacing
from ...model.arguments import shown
from ...model.instance import Instance
from ...model.result import Result
from ...model.rule import Rule
from ...model.schedule import Schedule
from ...model.terminal_plan import TerminalPlan
from ...model.views.document import json_text
from ...model.views.solved import schedule_in
from ..layout import RULE_FORMAT, RULE_VERSIONS
from .lists import delimited, work_list
from .spreadsheet import write_workbook
from .terminal import TERMINAL_SUFFIXES, write_terminal

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")


def write(item: Instance | Schedule | Result | TerminalPlan | Rule, path: Location) -> None:
    """Write a file in the format that its suffix names. The file is either written whole or left as it was.

    Parameters
    ----------
    item
        An `Instance`, `Schedule`, `Result`, `TerminalPlan` or `Rule`. Times keep the block's unit, and work lists also
        show them as clock times if the block has a clock.
    path
        ``.json`` holds everything, and reads back whole. ``.csv``, ``.tsv`` and ``.xlsx`` hold the work list of a plan,
        crane by crane. A terminal's plan can also be written as ``.html``.

    Raises
    ------
    TypeError, ValueError
        If the item cannot be written, or not with that suffix.
    OSError
        If the folder does not exist, or the file cannot be written.
    """
    if isinstance(item, Rule):
        checked_suffix(path, SUFFIXES[:1])
        with replacing(path) as file:
            file.write(rule_text(item).encode())
        return None
    if isinstance(item, TerminalPlan):
        suffix = checked_suffix(path, TERMINAL_SUFFIXES)
        with replacing(path) as file:
            return write_terminal(item, suffix, file)
    if not isinstance(item, Instance | Schedule | Result):
        raise TypeError(f"write takes an Instance, a Schedule, a Result or a Rule and then a path, not {shown(item)}")
    suffix = checked_suffix(path, SUFFIXES[:1] if isinstance(item, Instance) else SUFFIXES)
    with replacing(path) as file:
        if suffix == ".json" or isinstance(item, Instance):
            file.write(json_text(item).encode())
        elif suffix == ".xlsx":
            write_workbook(item, work_list(schedule_in(item), as_text=False), file)
        else:
            file.write(delimited(work_list(schedule_in(item), as_text=True), "\t" if suffix == ".tsv" else ","))


def rule_text(rule: Rule) -> str:
    document = {"format": RULE_FORMAT, "version": RULE_VERSIONS[-1], "formula": str(rule)}
    return json.dumps(document | ({"report": rule.report._asdict()} if rule.report else {}), indent=1) + "\n"


def checked_suffix(path: Location, suffixes: tuple[str, ...]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, not {shown(path)}")
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in suffixes:
        raise ValueError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    check_writable(path)
    return suffix
