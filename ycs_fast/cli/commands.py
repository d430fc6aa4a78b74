"""What each command does. Each returns the exit status."""

from __future__ import annotations

import importlib.util
import json
import os
import platform
import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from itertools import combinations
from typing import Any

import numpy as np

from .. import plots
from ..backends.cuda_setup import CudaUnavailable, device_name
from ..backends.native import available_instruction_sets, instruction_set
from ..backends.threads import thread_count
from ..evolve import evolve
from ..exact import solve_exact
from ..extras import require
from ..files.documents import json_text
from ..files.reading import HINTS, read, read_schedule
from ..files.source import InputWarning
from ..files.writing import SUFFIXES, checked_suffix, write
from ..model.check import check
from ..model.generate import generate
from ..model.instance import Instance
from ..model.result import Result
from ..model.text import number_text, printable
from ..model.ticks import OBJECTIVES
from ..search.stop import Stop
from ..version import __version__
from .options import EXACT_METHODS
from .report import work_lists

DONE, INFEASIBLE, FAILED, INTERRUPTED = 0, 1, 2, 130
BLOCK_OPTIONS = ("cranes", "travel_time", "spacing", "crane_start", "crane_ready", "rail")
GENETIC_OPTIONS = (
    "generations",
    "population_size",
    "crossover_rate",
    "mutation_rate",
    "initial",
    "checkpoint",
    "backend",
)
MOST_VIOLATIONS_SHOWN = 100


def run_solve(options: Namespace) -> int:
    for path in options.output:
        checked_suffix(path, SUFFIXES)
    _check_targets(options, [options.file, options.initial], [*options.output, options.checkpoint])
    result = _search(options, _instance(options))
    status, failure = INTERRUPTED if result.stop_reason == "interrupted" else DONE, None
    # Files come first, and a first Ctrl-C waits for them. If one fails, the schedule is still printed.
    with Stop(None):
        try:
            for path in options.output:
                write(result, path)
            if options.plot:
                plots.save(result, options.plot, chart=options.chart)
        except (OSError, ValueError) as error:
            failure = error
    print(json_text(result).rstrip() if options.json else f"{work_lists(result.schedule)}\n\n{result}")
    if failure:
        raise failure
    return status


def _search(options: Namespace, instance: Instance) -> Result:
    common, genetic = _given(options, "objective", "time_limit", "seed", "threads"), _given(options, *GENETIC_OPTIONS)
    if options.method in EXACT_METHODS:
        for name in genetic:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {options.method}")
        return solve_exact(instance, method=EXACT_METHODS[options.method], **common)
    if options.initial:
        genetic["initial"] = read_schedule(options.initial, instance)
    return evolve(instance, method=options.method, progress=True, **common, **genetic)


def run_check(options: Namespace) -> int:
    _check_targets(options, [options.file, options.schedule], [])
    alone = not options.schedule and not _given(options, *BLOCK_OPTIONS)
    hints = _given(options, "encoding", "decimal", "date_order")
    schedule = read_schedule(options.schedule or options.file, None if alone else _instance(options), **hints)
    instance = schedule.instance
    violations = check(instance, schedule.crane, schedule.start)
    values = {name: schedule.value(name) for name in OBJECTIVES if name != "tardiness" or instance.due is not None}
    if options.plot:
        plots.save(schedule, options.plot, chart=options.chart)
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
    print(f"instruction set: {instruction_set()} (available: {', '.join(available_instruction_sets())})")
    print(f"threads: {thread_count(None)}")
    try:
        print(f"GPU: {device_name()}")
    except CudaUnavailable as error:
        print(f"GPU: none; {error}")
    extras = {"plot": "matplotlib", "exact": "ortools", "dask": "distributed"}
    print("extras:", ", ".join(name for name, module in extras.items() if importlib.util.find_spec(module)) or "none")
    return DONE


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _instance(options: Namespace) -> Instance:
    block = _given(options, *BLOCK_OPTIONS)
    for name in block.keys() & {"crane_start", "crane_ready", "rail"}:
        values = [value for listed in block[name] for value in listed]
        block[name] = values[0] if name == "crane_ready" and len(values) == 1 else values
    warnings.simplefilter("always", InputWarning)
    return read(options.file, columns=dict(options.column), **block, **_given(options, *HINTS))


def _check_targets(options: Namespace, inputs: list[str | None], outputs: list[str | None]) -> None:
    """Before any work is done."""
    if options.plot:
        checked_suffix(options.plot, plots.SUFFIXES)
        require("matplotlib", "plot")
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
