"""What each command does. Each returns the exit status."""

from __future__ import annotations

import importlib.util
import json
import os
import platform
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from itertools import combinations
from typing import Any, get_args

import numpy as np

from .. import plots
from ..backends.choice import backend_for
from ..backends.cuda_setup import CudaUnavailable, device_name
from ..backends.native import AVAILABLE, instruction_set
from ..backends.population import Work
from ..backends.threads import thread_count
from ..evolve import evolve
from ..exact import solve_exact
from ..extras import require
from ..files.read.numerals import Unreadable
from ..files.read.option_times import length_in, moment_on
from ..files.read.reading import HINTS, read_listing, read_plan, read_schedule
from ..files.read.source import InputWarning, Source
from ..files.read.task_table import Listing, cranes_in
from ..files.write.writing import SUFFIXES, checked_suffix, write
from ..model.check import check
from ..model.generate import generate
from ..model.instance import Instance
from ..model.objective import MEASURES
from ..model.problem import problem_of
from ..model.result import Result
from ..model.text import number_text, printable
from ..model.views.document import json_text
from ..search.stop import Stop
from ..version import __version__
from .options import EXACT_METHODS
from .report import report, understanding

DONE, INFEASIBLE, FAILED, MISSED, SIGNALLED = 0, 1, 2, 3, 128
BLOCK_OPTIONS = ("cranes", "travel_time", "spacing", "crane_start", "crane_ready", "rail", "crane_names", "breaks")
GENETIC_OPTIONS = (
    "generations",
    "population_size",
    "crossover_rate",
    "mutation_rate",
    "initial",
    "now",
    "checkpoint",
    "backend",
)
MOST_VIOLATIONS_SHOWN = 100


class AfterOutput(RuntimeError):
    """Its cause came up when there was a schedule, which has been printed."""


def run_solve(options: Namespace) -> int:
    for path in options.output:
        checked_suffix(path, SUFFIXES)
    _check_targets(options, [options.file, options.initial], [*options.output, options.checkpoint])
    instance, listing = _instance(options)
    window = _window(options, instance, listing)
    if listing.headings:
        print(understanding(instance, listing), file=sys.stderr if options.json else sys.stdout, flush=True)
    if options.objective is None and instance.release.any():
        advice = "the tasks have arrival times, so --objective waiting is probably what is wanted"
        warnings.warn(f"{advice}: the default, makespan, may leave trucks standing", InputWarning, stacklevel=1)
    result, failure = _search(options, instance, listing), None
    # Files come first, and a first Ctrl-C waits for them. If one fails, the schedule is still printed.
    with Stop(None):
        try:
            for path in options.output:
                write(result, path)
            if options.plot:
                plots.save(result, options.plot, chart=options.chart, window=window)
        except (OSError, ValueError) as error:
            failure = error
    print(json_text(result).rstrip() if options.json else "\n" * bool(listing.headings) + report(result))
    if failure:
        raise AfterOutput from failure
    return SIGNALLED + Stop.last_signal if result.stop_reason == "interrupted" else MISSED if result.missed else DONE


def _search(options: Namespace, instance: Instance, listing: Listing) -> Result:
    common, genetic = _given(options, "objective", "seed", "threads"), _given(options, *GENETIC_OPTIONS)
    common["time_limit"] = length_in("--time-limit", options.time_limit, "s")
    if options.method in EXACT_METHODS:
        for name in genetic:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {options.method}")
        return solve_exact(instance, method=EXACT_METHODS[options.method], **common)
    if options.now is not None:
        if not options.initial:
            raise ValueError("--now needs the plan that was being followed (--initial)")
        genetic["now"] = moment_on("--now", options.now, listing.unit, instance.clock)
    if options.initial:
        genetic["initial"] = read_plan(
            options.initial, instance, **_given(options, "encoding", "decimal", "date_order")
        )
    return evolve(instance, method=options.method, progress=True, **common, **genetic)


def _window(options: Namespace, instance: Instance, listing: Listing) -> tuple[float, float] | None:
    if options.window is None:
        return None
    first, last = (moment_on("--window", end, listing.unit, instance.clock) for end in options.window)
    if first >= last:
        raise ValueError(f"--window must end after it begins, and is {' to '.join(options.window)}")
    return first, last


def run_check(options: Namespace) -> int:
    _check_targets(options, [options.file, options.schedule], [])
    alone = not options.schedule and not _given(options, *BLOCK_OPTIONS)
    hints = _given(options, "encoding", "decimal", "date_order")
    given, listing = (None, Listing({})) if alone else _instance(options)
    schedule = read_schedule(options.schedule or options.file, given, **hints)
    instance = schedule.instance
    violations = check(instance, schedule.crane, schedule.start)
    lacking = {"tardiness": instance.due is None, "overrun": instance.deadlines is None}
    values = {name: schedule.value(name) for name in MEASURES if not lacking.get(name)}
    if options.plot:
        plots.save(schedule, options.plot, chart=options.chart, window=_window(options, instance, listing))
    if options.json:
        print(json.dumps({"feasible": not violations, **values, "violations": list(map(asdict, violations))}))
    elif violations:
        print(f"not feasible: {len(violations):,} violation{'s' * (len(violations) > 1)}")
        for violation in violations[:MOST_VIOLATIONS_SHOWN]:
            print(f"  {violation.rule}: {printable(violation.message)}")
        if len(violations) > MOST_VIOLATIONS_SHOWN:
            print("  ... (--json lists them all)")
    else:
        print("feasible:", ", ".join(f"{name} {number_text(value)}" for name, value in values.items()))
    return INFEASIBLE if violations else DONE


def run_generate(options: Namespace) -> int:
    instance = generate(options.tasks, options.cranes, kind=options.kind, seed=options.seed)
    if options.output:
        write(instance, options.output)
    else:
        print(json_text(instance), end="")
    return DONE


def run_info(options: Namespace) -> int:
    print(f"ycs-fast {__version__}, Python {platform.python_version()}, NumPy {np.__version__}")
    print(f"instruction set: {instruction_set()} (available: {', '.join(AVAILABLE)})")
    print(f"threads: {thread_count(None)}")
    try:
        name = device_name()
        for work in get_args(Work):
            backend_for("cuda", problem_of(generate(20, 3, kind="trucks"), "waiting"), 1, work, rows=1)
        print(f"GPU: {name}; the kernels compile, and agree with the CPU's")
    except CudaUnavailable as error:
        print(f"GPU: none; {error}")
    except RuntimeError as error:
        print(f"GPU: not usable; {error}")
    extras = {"plot": "matplotlib", "exact": "ortools", "dask": "distributed", "frames": "pandas"}
    print("extras:", ", ".join(name for name, module in extras.items() if importlib.util.find_spec(module)) or "none")
    return DONE


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _instance(options: Namespace) -> tuple[Instance, Listing]:
    block = _given(options, *BLOCK_OPTIONS)
    for name in block.keys() & {"crane_start", "crane_ready", "rail", "crane_names"}:
        values = [value for listed in block[name] for value in listed]
        block[name] = values[0] if name == "crane_ready" and len(values) == 1 else values
    if "breaks" in block:
        block["breaks"] = [(k, *rest) for cranes, *rest in block["breaks"] for k in _cranes(cranes, block)]
    hints = _given(options, *HINTS) | {"columns": dict(options.column), "duration": dict(options.duration) or None}
    warnings.simplefilter("always", InputWarning)
    source = Source(options.file)
    read = read_listing(source, block | hints)
    source.give_notes()
    return read


def _cranes(text: str, block: dict[str, Any]) -> list[int]:
    try:
        if cranes := cranes_in(text, block.get("crane_names", ()), block.get("cranes")) or range(
            block.get("cranes", 0)
        ):
            return list(cranes)
        raise Unreadable("needs the number of cranes (--cranes)")
    except Unreadable as fault:
        raise ValueError(f"--break: {text!r} {fault}") from None


def _check_targets(options: Namespace, inputs: list[str | None], outputs: list[str | None]) -> None:
    """Before any work is done."""
    if options.plot:
        require("bokeh" if checked_suffix(options.plot, plots.SUFFIXES) == ".html" else "matplotlib", "plot")
    written = [path for path in (*outputs, options.plot) if path]
    for target in written:
        for source in filter(None, inputs):
            if _same_file(source, target):
                raise ValueError(f"{target} is an input, and is never replaced; choose another name")
    for first, second in combinations(written, 2):
        if _same_file(first, second):
            raise ValueError(f"{second} is named for two outputs")


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samestat(os.fstat(0) if first == "-" else os.stat(first), os.stat(second))
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "solve": run_solve,
    "check": run_check,
    "generate": run_generate,
    "info": run_info,
}
