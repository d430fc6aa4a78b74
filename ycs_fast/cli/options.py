"""The command line's options."""

from __future__ import annotations

import argparse
from typing import Any, Literal, NoReturn

from ..backends.choice import BACKENDS
from ..files.read.moments import DATE_ORDERS
from ..model.clock import SECONDS_IN
from ..model.generate import KINDS
from ..model.measures import MEASURES
from ..plots import CHARTS
from ..version import __version__
from .values import (
    crane_break,
    field_and_heading,
    kind_and_text,
    kind_and_weight,
    number,
    numbers,
    objective,
    setup,
    share,
    texts,
)

EXACT_METHODS: dict[str, Literal["cp-sat", "paper"]] = {"cp-sat": "cp-sat", "paper-mip": "paper"}
RULE = "this rule: a .json file of `learn`, a formula, or default"
REPEATED: dict[str, Any] = {"action": "append", "default": []}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working once a new option began the same way.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


LOG_COLUMN: dict[str, Any] = REPEATED | {"type": field_and_heading, "metavar": "FIELD=HEADING"}
LOG_COLUMN["help"] = "of that table, for name, crane, start or end; may be repeated"


def parser() -> Parser:
    main = Parser(prog="ycs-fast", description="Fast schedules for yard cranes that share a rail.")
    main.add_argument("--version", action="version", version=f"ycs-fast {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")

    solve = command("solve", "schedule the tasks in a file")
    solve.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, xlsx, JSON, a list of durations or a bracketed QCSP file; - for standard input",
    )
    _add_block_options(solve)
    _add_stack_options(solve)
    _add_search_options(solve)
    _add_output_options(solve).add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=".json, .csv, .tsv or .xlsx, and for a terminal .html; may be repeated",
        **REPEATED,
    )
    _add_reading_options(solve)

    inspect = command("inspect", "show how a file is read, and solve nothing")
    inspect.add_argument("file", metavar="FILE", help="the tasks, as for solve")
    inspect.add_argument("--all-blocks", action="store_true", help="--cranes is the number of the whole terminal")
    inspect.add_argument("--json", action="store_true", help="print JSON in place of the report")
    _add_block_options(inspect)
    _add_reading_options(inspect)

    simulate = command("simulate", "set a plan and other policies side by side, on days whose times are off")
    add = _add_sampling_options(simulate, "200")
    _add_stack_options(simulate)
    add("--rule", metavar="RULE", help=f"also play {RULE}")
    add("--log", metavar="FILE", help="play the day that this table of real cranes, starts, ends and arrivals tells")
    add("--log-column", **LOG_COLUMN)
    add("--live-days", type=int, metavar="N", help="that live dispatch plays; default: 2,000 tasks' worth")
    add("--initial", metavar="FILE", help="the plan to follow; default: search for one")
    add("--time-limit", metavar="TIME", help="of that search")
    add("--plot", metavar="FILE", help="draw the spread into a .png, .svg or .pdf file")
    add("-o", "--output", metavar="FILE", help="each day's figures: .json, .csv, .tsv or .xlsx", **REPEATED)

    add = _add_sampling_options(command("learn", "learn a dispatching rule on days whose times are off"), "400")
    add("--time-limit", metavar="TIME", help="seconds, or such as 2min")
    add("--generations", type=int, metavar="N", help="default: 100, unless there is a time limit")
    add("--population-size", type=int, metavar="N", help="default: 32")
    add("-o", "--output", metavar="FILE", help="a .json file for the rule")

    dispatch = command("dispatch", "answer each line of JSON on standard input with the cranes' next tasks")
    _add_dispatch_options(dispatch)("--journal", metavar="FILE", help="keep each event here, and go on from here")

    serve = command("serve", "dispatch every block of an export over HTTP, and show a live board")
    _add_service_options(serve)
    _add_dispatch_options(serve, nargs="?")

    check = command("check", "list the rules that a schedule breaks")
    check.add_argument("file", metavar="FILE", help="the tasks, as for solve; or a JSON result alone")
    check.add_argument(
        "schedule", metavar="SCHEDULE", nargs="?", help="a table with the columns crane and start, or JSON"
    )
    check.add_argument("--all-blocks", action="store_true", help="check a terminal's plan; --cranes is then its number")
    _add_block_options(check)
    _add_stack_options(check)
    _add_output_options(check)
    _add_reading_options(check)

    generate = command("generate", "make a seeded random instance")
    generate.add_argument("--tasks", "--slots", type=int, default=20, metavar="N", help="default: 20")
    generate.add_argument("--cranes", type=int, default=3, metavar="K", help="default: 3")
    generate.add_argument("--kind", choices=KINDS, default="paper", help="default: paper")
    generate.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    generate.add_argument("-o", "--output", metavar="FILE", help="a .json file; default: standard output")

    examples = command("examples", "copy the example files of the manual into a folder")
    examples.add_argument("folder", metavar="FOLDER", nargs="?", default="examples", help="default: examples")

    command("info", "show the version, the instruction set and the GPU")
    return main


def _add_sampling_options(command: argparse.ArgumentParser, days: str) -> Any:
    add = _add_day_options(command)
    add("--no-shows", type=share, metavar="SHARE", help="of trucks that do not come, such as 3%%")
    add("--patience", metavar="TIME", help="until such a truck is given up; default: six mean durations")
    add("--days", type=int, metavar="N", help=f"default: {days}")
    add("--backend", choices=BACKENDS, help="default: auto")
    add("--json", action="store_true", help="print JSON in place of the report")
    return add


def _add_dispatch_options(command: argparse.ArgumentParser, **of_file: Any) -> Any:
    add = _add_day_options(command, **of_file)
    _add_stack_options(command)
    add("--rule", metavar="RULE", help=f"in place of a search, follow {RULE}")
    add(
        "--max-gap",
        metavar="TIME",
        help="refuse an event further than this beyond the latest time; serve's default is 24h",
    )
    return add


def _add_service_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the service").add_argument
    add("--journal", metavar="FOLDER", help="keep each block's events here, and go on from here")
    add("--all-blocks", action="store_true", help="share out --cranes among the blocks, by their work")
    add("--host", default="127.0.0.1", help="to listen on; default: 127.0.0.1, which no other machine reaches")
    add("--port", type=int, default=8000, help="default: 8000; with 0, any free one")
    add("--token-file", metavar="FILE", help="holds the token that every request must have; needed for any other host")
    add("--allow-host", metavar="NAME", help="a name by which the service is asked for; may be repeated", **REPEATED)
    add("--allow-origin", metavar="SITE", help="a site whose pages may call it; may be repeated", **REPEATED)
    add("--solve-limit", default="30s", metavar="TIME", help="the longest that /solve may search; default: 30s")
    add("--demo", action="store_true", help="play a sampled day on FILE, or on the example terminal")
    add("--speed", type=number, metavar="N", help="of the demo, in seconds of its day a second; default: 20")


def _add_day_options(command: argparse.ArgumentParser, **of_file: Any) -> Any:
    command.add_argument("file", metavar="FILE", help="the tasks as they are announced, as for solve", **of_file)
    add = command.add_argument_group("real days").add_argument
    add("--arrival-error", metavar="TIME", help="the standard deviation of a truck's arrival, such as 5min")
    add("--duration-spread", type=share, metavar="SHARE", help="that of a duration over its mean, such as 25%%")
    add("--objective", type=objective, default="waiting", metavar="NAME[=FACTOR],...", help="default: waiting")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="default: all processors")
    _add_block_options(command)
    _add_reading_options(command)
    return add


def _add_block_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the block (these win over the file)").add_argument
    add("--cranes", type=int, metavar="K", help="number of cranes")
    add("--travel-time", metavar="TIME", help="to move by one slot, such as 4s")
    add("--spacing", type=int, metavar="SLOTS", help="least distance between cranes; 1 is side by side")
    add("--crane-start", type=numbers, nargs="+", metavar="SLOT", help="where each crane stands, such as 1,20,40")
    add(
        "--crane-ready",
        type=texts,
        nargs="+",
        metavar="TIME",
        help="from when each crane may move, such as 08:15 or 10min",
    )
    add("--crane-names", type=texts, nargs="+", metavar="NAME", help="such as Sea,Land")
    add(
        "--break",
        dest="breaks",
        type=crane_break,
        action="append",
        metavar="CRANE,START,END[,SLOT]",
        help="such as 2,12:00,12:30; may be repeated",
    )
    add("--rail", type=numbers, nargs="+", metavar="SLOT", help="first and last slot of the rail, such as 1,40")
    add = command.add_argument_group("real cranes").add_argument
    add("--travel-overhead", metavar="TIME", help="added to every journey, for starting and stopping, such as 20s")
    add("--top-speed", metavar="SPEED", help="with the next two, in place of the travel times; such as 200m/min")
    add("--acceleration", metavar="M/S2", help="such as 0.25")
    add("--bay-length", metavar="LENGTH", help="from one slot to the next, such as 6.5m")
    add("--crane-factors", type=numbers, nargs="+", metavar="N", help="each crane's time for a lift, such as 1,1,1.35")
    add(
        "--setup",
        type=setup,
        action="append",
        metavar="[KIND,KIND=]TIME",
        help="for a change of the kind in --column setup_kind=HEADING, such as 40s or 20,40=45s; may be repeated",
    )
    add("--setup-per-step", metavar="TIME", help="for kinds such as rows: from each to the next, such as 1.2s")
    add("--setup-names", type=texts, nargs="+", metavar="KIND", help="all kinds; default: those that are named")


def _add_stack_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("stacks").add_argument
    add("--inventory", metavar="FILE", help="a table with the place of each box; the digs are then planned too")
    add("--rows", type=int, metavar="N", help="of a bay; default: the highest in the inventory")
    add("--tiers", type=int, metavar="N", help="how high boxes may be piled; default: the highest in the inventory")
    add("--dig-duration", metavar="TIME", help="to put a box on another pile; default: 70s")
    add("--bays", type=numbers, metavar="FIRST,LAST", help="the slots with stacks; default: where boxes are or go")
    add(
        "--inventory-column",
        type=field_and_heading,
        metavar="FIELD=HEADING",
        help="for name, block, slot, row or tier; may be repeated",
        **REPEATED,
    )
    add("--inventory-format", metavar="LAYOUT", help="of its positions, as for --position-format; default: the same")


def _add_search_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the search").add_argument
    add(
        "--objective",
        type=objective,
        metavar="NAME[=FACTOR],...",
        help=f"{', '.join(MEASURES)}, or a sum such as makespan,waiting=0.1; default: makespan",
    )
    add(
        "--method",
        choices=("auto", "population", "paper", *EXACT_METHODS),
        default="auto",
        help="the last two are exact solvers",
    )
    add("--time-limit", metavar="TIME", help="seconds, or such as 2min; default: until the search stalls")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--generations", type=int, metavar="N", help="the most generations to breed")
    add("--population-size", type=int, metavar="N")
    add("--crossover-rate", type=number, metavar="P")
    add("--mutation-rate", type=number, metavar="P")
    add("--initial", metavar="FILE", help="a schedule to start from, perhaps of an earlier version of the list")
    add("--now", metavar="TIME", help="plan again from this time on, and keep what --initial has begun")
    add("--done", metavar="FILE", help="with --now: a table of the real cranes, starts and ends so far")
    add("--log-column", **LOG_COLUMN)
    add(
        "--broken",
        type=texts,
        action="append",
        metavar="CRANE[,UNTIL]",
        help="with --now, such as 2,11:30; with --all-blocks, such as A1:2; may be repeated",
    )
    add("--all-blocks", action="store_true", help="plan every block, and share out --cranes among them")
    add("--checkpoint", metavar="FILE", help="save the run here, and resume it from here")
    add("--backend", choices=BACKENDS, help="default: auto")
    add("--threads", type=int, metavar="N", help="default: all processors")


def _add_output_options(command: argparse.ArgumentParser) -> Any:
    group = command.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON in place of the report")
    group.add_argument("--plot", metavar="FILE", help="draw into an .html, .png, .svg or .pdf file")
    group.add_argument("--chart", choices=CHARTS, default="all", help="what to draw; default: all")
    group.add_argument("--window", nargs=2, metavar=("FROM", "TO"), help="the times to draw, such as 08:00 10:00")
    return group


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("for a file that does not say it").add_argument
    add("--time-unit", choices=list(SECONDS_IN), help="the unit of numbers that have none, and of the results")
    add("--shift-start", metavar="TIME", help="when work begins, such as 22:00; default: the earliest arrival")
    add("--time-zone", metavar="NAME", help="of the dates, such as Europe/Berlin")
    add(
        "--duration",
        type=kind_and_text,
        metavar="[KIND=]TIME",
        help="of tasks that have none, such as 2min or load=3min; may be repeated",
        **REPEATED,
    )
    add("--weight", type=kind_and_weight, metavar="[KIND=]N", help="such as housekeeping=0", **REPEATED)
    add(
        "--deadline",
        type=kind_and_text,
        metavar="[KIND=]HEADING",
        help="hard deadlines: a column, or a time",
        **REPEATED,
    )
    add("--ignore", metavar="HEADING", help="a column that is not to be read", **REPEATED)
    add("--blank", metavar="TEXT", help="what stands for an empty cell, such as 1970-01-01", **REPEATED)
    add("--skip", metavar="HEADING=VALUE", help="leave out such rows; or with struck, those struck through", **REPEATED)
    add("--hours", type=int, choices=(12, 24), help="whether times without AM and PM are on a 12-hour clock")
    add("--profile", metavar="FILE", help="read as this .toml file says")
    add("--save-profile", metavar="FILE", help="write the reading and these options into a .toml file")
    add("--block", metavar="NAME", help="the one to plan, of a list that has several")
    add("--position-format", metavar="LAYOUT", help="where the bay is, such as block-bay-row-tier or BBRRTT")
    add("--column", type=field_and_heading, metavar="FIELD=HEADING", help="may be repeated", **REPEATED)
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--date-order", choices=DATE_ORDERS)
