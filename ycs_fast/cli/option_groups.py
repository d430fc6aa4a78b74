"""The options that several commands share."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import Any

from ..backends.choice import BACKENDS
from ..files.read.moments import DATE_ORDERS
from ..model.clock import SECONDS_IN
from ..model.measures import MEASURES
from ..plots import CHARTS
from .values import crane_break, field_and_heading, kind_and_text, kind_and_weight, numbers, setup, texts

Settings = dict[str, Any]

OBJECTIVE = f"what to minimise: {', '.join(MEASURES)}, or a sum such as makespan,waiting=0.1"
REPEATED: Settings = {"action": "append", "default": []}
SEED: Settings = {"type": int, "default": 0, "metavar": "N", "help": "decides every random choice; default: 0"}
THREADS: Settings = {"type": int, "metavar": "N", "help": "how many threads to use; default: one for each processor"}
BACKEND: Settings = {
    "choices": BACKENDS,
    "help": "where to compute: cuda is a GPU, reference plain Python; default: auto",
}
JSON: Settings = {"action": "store_true", "help": "print JSON in place of the report"}
COLUMN: Settings = REPEATED | {"type": field_and_heading, "metavar": "FIELD=HEADING"}
LOG_COLUMN: Settings = COLUMN | {
    "help": "that table's column for name, crane, start or end, such as end=Fertig; may be repeated"
}


def add_block_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("the block (these win over the file)").add_argument

    def add_list(option: str, kind: Any, metavar: str, purpose: str) -> None:
        add(option, type=kind, nargs="+", metavar=metavar, help=purpose)

    add("--cranes", type=int, metavar="K", help="how many cranes share the rail")
    add("--travel-time", metavar="TIME", help="the time that a crane takes to move by one slot, such as 4s")
    add("--spacing", type=int, metavar="SLOTS", help="the least distance between two cranes; 1 is side by side")
    add_list("--crane-start", numbers, "SLOT", "where each crane stands at the start, such as 1,20,40")
    add_list("--crane-ready", texts, "TIME", "from when each crane may move, such as 08:15 or 10min")
    add_list("--crane-names", texts, "NAME", "a name for each crane, from the lowest slots up, such as Sea,Land")
    add(
        "--break",
        dest="breaks",
        type=crane_break,
        action="append",
        metavar="CRANE,START,END[,SLOT]",
        help="a crane's break, such as 2,12:00,12:30; with a slot, it parks there; may be repeated",
    )
    add_list("--rail", numbers, "SLOT", "the first and the last slot of the rail, such as 1,40; default: endless")

    add = command.add_argument_group("real cranes").add_argument
    add("--travel-overhead", metavar="TIME", help="what starting and stopping add to every journey, such as 20s")
    add("--top-speed", metavar="SPEED", help="such as 200m/min; with the next two options, it gives the travel times")
    add("--acceleration", metavar="M/S2", help="the gantry's acceleration in metres a second squared, such as 0.25")
    add("--bay-length", metavar="LENGTH", help="the distance from one slot to the next, such as 6.5m")
    add_list(
        "--crane-factors", numbers, "N", "a factor on each crane's lifts: with 1,1,1.35 the third takes 35%% longer"
    )
    add(
        "--setup",
        type=setup,
        action="append",
        metavar="[KIND,KIND=]TIME",
        help="the time to set up for another kind of task, such as 40s, or 20,40=45s for one pair of kinds; "
        "--column setup_kind=HEADING names the column of kinds; may be repeated",
    )
    add("--setup-per-step", metavar="TIME", help="for kinds such as rows: the time from each to the next, such as 1.2s")
    add_list("--setup-names", texts, "KIND", "all set-up kinds, with any that only later tasks have, such as 20,40,45")


def add_stack_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("stacks").add_argument
    add("--inventory", metavar="FILE", help="a table with the place of each box; with it, the digs are planned too")
    add("--rows", type=int, metavar="N", help="how many rows a bay has; default: the highest row in the inventory")
    add(
        "--tiers", type=int, metavar="N", help="how high boxes may be piled; default: the highest tier in the inventory"
    )
    add("--dig-duration", metavar="TIME", help="the time to put a box on another pile; default: 70s")
    add("--bays", type=numbers, metavar="FIRST,LAST", help="the slots that have stacks; default: where boxes lie or go")
    heading = "the inventory's column for name, block, slot, row or tier, such as row=Lane; may be repeated"
    add("--inventory-column", help=heading, **COLUMN)
    add("--inventory-format", metavar="LAYOUT", help="like --position-format, for the inventory; default: the list's")


def add_output_options(command: ArgumentParser) -> Any:
    add = command.add_argument_group("output").add_argument
    add("--json", **JSON)
    add("--plot", metavar="FILE", help="draw the plan into a .png, .svg or .pdf file, or an .html page to explore")
    add("--chart", choices=CHARTS, default="all", help="which chart to draw; default: all")
    add("--window", nargs=2, metavar=("FROM", "TO"), help="the times to draw, such as 08:00 10:00")
    return add


def add_reading_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("reading the list (for what the file does not say itself)").add_argument

    def add_repeated(option: str, metavar: str, purpose: str, kind: Any = None) -> None:
        add(option, type=kind, metavar=metavar, help=f"{purpose}; may be repeated", **REPEATED)

    add("--time-unit", choices=list(SECONDS_IN), help="the unit of numbers that have none, and of the results")
    add("--shift-start", metavar="TIME", help="when work begins, such as 22:00; default: the earliest arrival")
    add("--time-zone", metavar="NAME", help="the zone of dates that name none, such as Europe/Berlin")
    duration = "the duration of tasks that have none, such as 2min, or load=3min for one kind of move"
    add_repeated("--duration", "[KIND=]TIME", duration, kind_and_text)
    add_repeated("--weight", "[KIND=]N", "how much a kind of move counts, such as housekeeping=0", kind_and_weight)
    deadline = "the column of hard deadlines, or one time; for all tasks, or as load=14:00 for one kind of move"
    add_repeated("--deadline", "[KIND=]HEADING", deadline, kind_and_text)
    add_repeated("--ignore", "HEADING", "do not read this column")
    add_repeated("--blank", "TEXT", "read this text as an empty cell, such as 1970-01-01")
    add_repeated(
        "--skip", "HEADING=VALUE", "leave out rows such as Status=cancelled; struck means those struck through"
    )
    hours = "12 if times lack AM and PM in rows that are in order; 24 takes them as written"
    add("--hours", type=int, choices=(12, 24), help=hours)
    add("--profile", metavar="FILE", help="take the options from this .toml file; those given here win over it")
    add("--save-profile", metavar="FILE", help="save how the file was read, with these options, as a .toml profile")
    add("--block", metavar="NAME", help="the block to take, from a list that has several")
    layout = "where the bay is in a position, such as block-bay-row-tier or BBRRTT"
    add("--position-format", metavar="LAYOUT", help=layout)
    add("--column", help="the column for a field, such as duration=Lift or slot=Bay; may be repeated", **COLUMN)
    add("--sheet", metavar="NAME", help="the sheet to read, from a workbook that has several tables")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1251; default: a guess")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, which is a point or a comma")
    add("--date-order", choices=DATE_ORDERS, help="the order of day, month and year in a date such as 03/04/2026")
