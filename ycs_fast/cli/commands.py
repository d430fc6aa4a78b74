"""What each command does. Each returns the exit status."""

from __future__ import annotations

import importlib.util
import platform
from argparse import Namespace
from collections.abc import Callable
from typing import get_args

import numpy as np

from ..backends.choice import backend_for
from ..backends.cuda.device import CudaUnavailable, device_name
from ..backends.population import Work
from ..examples import copy_examples
from ..files.write.writing import write
from ..model.generate import generate
from ..model.problem import problem_of
from ..model.views.document import json_text
from ..native import AVAILABLE, instruction_set
from ..threads import thread_count
from ..version import __version__
from .arguments import DONE
from .check import run_check
from .dispatch import run_dispatch
from .inspect import run_inspect
from .learn import run_learn
from .serve import run_serve
from .simulate import run_simulate
from .solve import run_solve


def run_generate(options: Namespace) -> int:
    instance = generate(options.tasks, options.cranes, kind=options.kind, seed=options.seed)
    if options.output:
        write(instance, options.output)
    else:
        print(json_text(instance), end="")
    return DONE


def run_examples(options: Namespace) -> int:
    ours, changed = copy_examples(options.folder)
    print(f"The folder {options.folder} has {len(ours) + len(changed)} example files.")
    if changed:
        print(f"These differ from ours, and were left as they are: {', '.join(changed)}")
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
    "examples": run_examples,
    "info": run_info,
}
