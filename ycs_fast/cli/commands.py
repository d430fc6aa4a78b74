"""What each command does. Each returns the exit status."""

from __future__ import annotations

import importlib.util
import json
import platform
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import get_args

import numpy as np

from .. import plots
from ..backends.choice import backend_for
from ..backends.cuda.device import CudaUnavailable, device_name
from ..backends.population import Work
from ..files.layout import CRANE_OPTIONS
from ..files.read.reading import read_schedule
from ..files.read.task_table import Listing
from ..files.write.writing import write
from ..model.check import check
from ..model.generate import generate
from ..model.measures import Measure
from ..model.problem import problem_of
from ..model.text import number_text, printable
from ..model.views.document import json_text
from ..native import AVAILABLE, instruction_set
from ..threads import thread_count
from ..version import __version__
from .arguments import DONE, INFEASIBLE, SCHEDULE_HINTS, check_targets, given, instance_of
from .dispatch import run_dispatch
from .inspect import run_inspect
from .learn import run_learn
from .serve import run_serve
from .simulate import run_simulate
from .solve import run_solve, window_of

MOST_VIOLATIONS_SHOWN = 100
CHECKED: tuple[Measure, ...] = "makespan", "waiting", "tardiness", "travel", "overrun"  # programs read this line


def run_check(options: Namespace) -> int:
    check_targets(options, [options.file, options.schedule], [])
    alone = not options.schedule and not given(options, *CRANE_OPTIONS, "profile")
    hints = given(options, *SCHEDULE_HINTS)
    block, listing = (None, Listing({})) if alone else instance_of(options)
    schedule = read_schedule(options.schedule or options.file, block, **hints)
    instance = schedule.instance
    violations = check(instance, schedule.crane, schedule.start, stacks=schedule.stacks, lifts=schedule.lifts)
    lacking = {"tardiness": instance.due is None, "overrun": instance.deadlines is None}
    values = {name: schedule.value(name) for name in CHECKED if not lacking.get(name)}
    if options.plot:
        plots.save(schedule, options.plot, chart=options.chart, window=window_of(options, instance, listing))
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
    extras = {"plot": "matplotlib", "exact": "ortools", "dask": "distributed", "frames": "pandas", "gym": "gymnasium"}
    extras["serve"] = "fastapi"
    print("extras:", ", ".join(name for name, module in extras.items() if importlib.util.find_spec(module)) or "none")
    return DONE


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "solve": run_solve,
    "inspect": run_inspect,
    "simulate": run_simulate,
    "learn": run_learn,
    "dispatch": run_dispatch,
    "serve": run_serve,
    "check": run_check,
    "generate": run_generate,
    "info": run_info,
}
