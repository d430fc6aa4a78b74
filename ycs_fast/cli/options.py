"""The commands, and the options that are each one's own. The manual's reference is made from these texts."""

from __future__ import annotations

import argparse
import textwrap
from typing import Any, Literal, NoReturn

from ..model.generate import KINDS
from ..version import __version__
from .option_groups import (
    BACKEND,
    JSON,
    LOG_COLUMN,
    OBJECTIVE,
    REPEATED,
    SEED,
    THREADS,
    add_block_options,
    add_output_options,
    add_reading_options,
    add_stack_options,
)
from .values import number, objective, share, texts

EXACT_METHODS: dict[str, Literal["cp-sat", "paper"]] = {"cp-sat": "cp-sat", "paper-mip": "paper"}
LIST = "the list of tasks, in any format that solve reads"
RULE = "a .json file that learn wrote, a formula, or the word default"
TRUCKS = "examples/trucks.csv --cranes 3 --travel-time 4s --spacing 2"
TIMES = "A TIME is a length such as 90s or 2min, or where a moment is meant, a clock time such as 08:15."

# By command: its line in the list of commands, what more its own help says, and an example.
ABOUT = {
    "solve": (
        "plan the tasks in a file",
        f"It prints how it read the file, each crane's work list, and how good the plan is. {TIMES}",
        f"{TRUCKS} --objective waiting --time-limit 1 --output plan.xlsx",
    ),
    "inspect": (
        "show how a file is read, and solve nothing",
        "Use it on a new kind of export, to see which column is taken for what.",
        "examples/twin_block.csv --crane-names Sea,Land --duration 90s",
    ),
    "simulate": (
        "show what a plan is worth when trucks are late",
        "It plays the plan, two rules of thumb and live dispatch on the same days, and prints their waits.",
        f"{TRUCKS} --arrival-error 5min --live-days 2",
    ),
    "learn": (
        "learn a dispatching rule for a list",
        "It trains on sampled days, and prints the rule with its value on days that it did not train on.",
        f"{TRUCKS} --arrival-error 2min --generations 5 --output rule.json",
    ),
    "dispatch": (
        "run one block live, through standard input and output",
        "Your program writes each event as a line of JSON, and gets back a line with the cranes' next tasks.",
        f"{TRUCKS} --journal shift.jsonl",
    ),
    "serve": (
        "run every block of an export live over HTTP, with a board in the browser",
        "Your system posts each event, and gets back the cranes' next tasks. It needs the extra serve.",
        "--demo",
    ),
    "check": (
        "list the rules that a schedule breaks",
        "The exit status is 0 for a feasible schedule, and 1 if a rule is broken.",
        "examples/trucks.csv plan.xlsx --cranes 3 --travel-time 4s --spacing 2",
    ),
    "generate": (
        "make a random block to try things on",
        "The same options always give the same block.",
        "--tasks 200 --cranes 4 --kind trucks --output block.json",
    ),
    "examples": ("copy the example files of the manual into a folder", "A file that you changed is left as it is.", ""),
    "info": (
        "show the version, the instruction set, the GPU and the extras",
        "Please add it to a report of a fault.",
        "",
    ),
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working once a new option began the same way.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def parser() -> Parser:
    main = Parser(
        prog="ycs-fast",
        description="Fast schedules for yard cranes that share a rail.",
        epilog=f"To begin:\n\n  ycs-fast examples\n  ycs-fast solve {TRUCKS}\n\nEach command has its own --help.",
    )
    main.add_argument("--version", action="version", version=f"ycs-fast {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, *arguments: str) -> Parser:
        purpose, more, example = ABOUT[name]
        said = textwrap.fill(f"{purpose[0].upper()}{purpose[1:]}. {more}", 78)
        return commands.add_parser(
            name,
            prog=f"ycs-fast {name}",
            usage=" ".join(["%(prog)s", *arguments]),
            help=purpose,
            description=f"{said}\n\nFor example:\n\n  ycs-fast {name} {example}".rstrip(),
        )

    _add_solve_options(command("solve", "FILE", "[options]"))
    _add_inspect_options(command("inspect", "FILE", "[options]"))
    _add_simulate_options(command("simulate", "FILE", "[options]"))
    _add_learn_options(command("learn", "FILE", "[options]"))
    add = _add_live_options(command("dispatch", "FILE", "[options]"), "no limit")
    add("--journal", metavar="FILE", help="write each event to this file; after a crash, go on from it")
    _add_serve_options(command("serve", "[FILE]", "[options]"))
    _add_check_options(command("check", "FILE", "[SCHEDULE]", "[options]"))
    _add_generate_options(command("generate", "[options]"))
    add = command("examples", "[FOLDER]").add_argument
    add("folder", metavar="FOLDER", nargs="?", default="examples", help="where to put the files; default: examples")
    command("info")
    return main


def _add_solve_options(command: Parser) -> None:
    formats = "CSV, TSV, xlsx, JSON, bare durations or a bracketed QCSP file"
    command.add_argument("file", metavar="FILE", help=f"the list of tasks as {formats}; - reads standard input")
    add_block_options(command)
    add_stack_options(command)

    add = command.add_argument_group("the search").add_argument
    add("--objective", type=objective, metavar="NAME[=FACTOR],...", help=f"{OBJECTIVE}; default: makespan")
    add(
        "--method",
        choices=("auto", "population", "paper", *EXACT_METHODS),
        default="auto",
        help="auto, the default, is our best search; population and paper are GAs; the last two are exact solvers",
    )
    add("--time-limit", metavar="TIME", help="how long to search, in seconds or as 2min; default: until it stalls")
    add("--seed", **SEED)
    add("--generations", type=int, metavar="N", help="stop after this many generations")
    add("--population-size", type=int, metavar="N", help="how many candidates a generation has")
    add("--crossover-rate", type=number, metavar="P", help="the chance, from 0 to 1, that a child has two parents")
    add("--mutation-rate", type=number, metavar="P", help="the chance, from 0 to 1, that a child mutates")
    add("--all-blocks", action="store_true", help="plan every block of the list, and share out --cranes among them")
    add("--checkpoint", metavar="FILE", help="save the run in this file as it goes; if it exists, go on from it")
    add("--backend", **BACKEND)
    add("--threads", **THREADS)

    add = command.add_argument_group("planning again").add_argument
    add("--initial", metavar="FILE", help="start from this plan, which may be of an earlier version of the list")
    add("--now", metavar="TIME", help="plan again from this time on; tasks that began before it stay as they are")
    add("--done", metavar="FILE", help="with --now: a table of the cranes, starts and ends of what was really done")
    add("--log-column", **LOG_COLUMN)
    add(
        "--broken",
        type=texts,
        action="append",
        metavar="CRANE[,UNTIL]",
        help="with --now: a crane that is out of order, such as 2,11:30, or A1:2 with --all-blocks; may be repeated",
    )

    written = "write the plan as .json, .csv, .tsv or .xlsx, or a terminal's as .html; may be repeated"
    add_output_options(command)("-o", "--output", metavar="FILE", help=written, **REPEATED)
    add_reading_options(command)


def _add_inspect_options(command: Parser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help=LIST)
    add("--all-blocks", action="store_true", help="take --cranes as the number of cranes in the whole terminal")
    add("--json", **JSON)
    add_block_options(command)
    add_reading_options(command)


def _add_check_options(command: Parser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help=f"{LIST}; or a JSON result, which needs no SCHEDULE")
    add("schedule", metavar="SCHEDULE", nargs="?", help="the plan: a table with the columns crane and start, or JSON")
    add("--all-blocks", action="store_true", help="check a whole terminal's plan; --cranes is then its number in all")
    add_block_options(command)
    add_stack_options(command)
    add_output_options(command)
    add_reading_options(command)


def _add_generate_options(command: Parser) -> None:
    add = command.add_argument
    add("--tasks", "--slots", type=int, default=20, metavar="N", help="how many tasks it has; default: 20")
    add("--cranes", type=int, default=3, metavar="K", help="how many cranes it has; default: 3")
    add("--kind", choices=KINDS, default="paper", help="the kind of block; default: paper, which has only durations")
    add("--seed", **SEED)
    add("-o", "--output", metavar="FILE", help="write it to this .json file; default: print it")


def _add_simulate_options(command: Parser) -> None:
    add = _add_sampling_options(command, "200, and fewer with --inventory")
    add_stack_options(command)
    add("--rule", metavar="RULE", help=f"also play this dispatching rule: {RULE}")
    add("--log", metavar="FILE", help="play one real day, from a table of its cranes, arrivals, starts and ends")
    add("--log-column", **LOG_COLUMN)
    slow = "how many of the days live dispatch plays, which is slow; default: about 2,000 tasks' worth"
    add("--live-days", type=int, metavar="N", help=slow)
    add("--initial", metavar="FILE", help="the plan to follow; default: search for one")
    add("--time-limit", metavar="TIME", help="how long to search for that plan; default: until the search stalls")
    add("--plot", metavar="FILE", help="draw how the days differ, into a .png, .svg or .pdf file")
    written = "write each day's figures as .json, .csv, .tsv or .xlsx; may be repeated"
    add("-o", "--output", metavar="FILE", help=written, **REPEATED)


def _add_learn_options(command: Parser) -> None:
    add = _add_sampling_options(command, "400, and fewer above 5,000 tasks")
    add("--time-limit", metavar="TIME", help="how long to learn, in seconds or as 2min")
    add("--generations", type=int, metavar="N", help="stop after this many; default: 100, if there is no time limit")
    add("--population-size", type=int, metavar="N", help="how many rules a generation has; default: 32")
    add("-o", "--output", metavar="FILE", help="write the rule to this .json file")


def _add_serve_options(command: Parser) -> None:
    add = command.add_argument_group("the service").add_argument
    add("--journal", metavar="FOLDER", help="write each block's events to this folder; after a crash, go on from it")
    add("--all-blocks", action="store_true", help="share out --cranes among the blocks, by their work")
    add("--host", default="127.0.0.1", help="the address to listen on; default: 127.0.0.1, for this machine alone")
    add("--port", type=int, default=8000, help="the port to listen on, or 0 for any free one; default: 8000")
    add("--token-file", metavar="FILE", help="a file with the token that every request must have; other hosts need it")
    add("--allow-host", metavar="NAME", help="also answer to this host name; may be repeated", **REPEATED)
    add("--allow-origin", metavar="SITE", help="let this site's pages call the service; may be repeated", **REPEATED)
    add("--solve-limit", default="30s", metavar="TIME", help="the longest that /solve may search; default: 30s")
    add("--demo", action="store_true", help="play a made-up day on FILE, or without one on the example terminal")
    add("--speed", type=number, metavar="N", help="play the demo at this many times the real speed; default: 20")
    _add_live_options(command, "24h", nargs="?")


def _add_sampling_options(command: Parser, days: str) -> Any:
    add = _add_day_options(command)
    add("--no-shows", type=share, metavar="SHARE", help="the share of the trucks that never come, such as 3%%")
    add("--patience", metavar="TIME", help="how long such a truck is still expected; default: six mean durations")
    add("--days", type=int, metavar="N", help=f"how many days to sample; default: {days}")
    add("--backend", **BACKEND)
    add("--json", **JSON)
    return add


def _add_live_options(command: Parser, usual_gap: str, **of_file: Any) -> Any:
    add = _add_day_options(command, **of_file)
    add_stack_options(command)
    add("--rule", metavar="RULE", help=f"follow this dispatching rule in place of the search: {RULE}")
    slip = "refuse, as a typing error, an event that lies more than this after the latest one"
    add("--max-gap", metavar="TIME", help=f"{slip}; default: {usual_gap}")
    return add


def _add_day_options(command: Parser, **of_file: Any) -> Any:
    command.add_argument("file", metavar="FILE", help=LIST, **of_file)
    add = command.add_argument_group("real days").add_argument
    add("--arrival-error", metavar="TIME", help="how far trucks are off, as a standard deviation such as 5min")
    spread = "how much lifts vary, as a standard deviation over the mean, such as 25%%"
    add("--duration-spread", type=share, metavar="SHARE", help=spread)
    minimised = f"{OBJECTIVE}; default: waiting"
    add("--objective", type=objective, default="waiting", metavar="NAME[=FACTOR],...", help=minimised)
    add("--seed", **SEED)
    add("--threads", **THREADS)
    add_block_options(command)
    add_reading_options(command)
    return add
