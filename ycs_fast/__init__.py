"""Fast schedules for yard cranes that share a rail.

The names listed here, `ycs_fast.plots` and `ycs_fast.gym` are the public interface. All other modules may change.
"""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import native as _native  # noqa: F401  (so that an unbuilt checkout says so at once)
from .version import __version__

if TYPE_CHECKING:
    from .evaluate import decode, decode_many, evaluate
    from .evolve import evolve
    from .exact import solve_exact
    from .files.read.reading import read, read_blocks, read_result, read_schedule
    from .files.read.source import InputWarning
    from .files.write.writing import write
    from .live.dispatcher import Dispatcher
    from .live.foresight import Order
    from .many import evolve_many
    from .model.check import Violation, check
    from .model.clock import Clock
    from .model.days import Days
    from .model.generate import generate
    from .model.instance import Instance
    from .model.plans import Plans
    from .model.result import Result
    from .model.schedule import Schedule
    from .model.terminal_plan import TerminalPlan
    from .search.progress import Progress
    from .search.stepping import Search
    from .simulation.simulate import Simulation, simulate
    from .terminal.planning import plan_terminal

__all__ = [
    "Clock",
    "Days",
    "Dispatcher",
    "InputWarning",
    "Instance",
    "Order",
    "Plans",
    "Progress",
    "Result",
    "Schedule",
    "Search",
    "Simulation",
    "TerminalPlan",
    "Violation",
    "__version__",
    "check",
    "decode",
    "decode_many",
    "evaluate",
    "evolve",
    "evolve_many",
    "generate",
    "plan_terminal",
    "read",
    "read_blocks",
    "read_result",
    "read_schedule",
    "simulate",
    "solve_exact",
    "write",
]

# Loaded on first use, to keep the import quick.
_NAMES_IN = {
    ".evaluate": "decode decode_many evaluate",
    ".evolve": "evolve",
    ".exact": "solve_exact",
    ".files.read.reading": "read read_blocks read_result read_schedule",
    ".files.read.source": "InputWarning",
    ".files.write.writing": "write",
    ".live.dispatcher": "Dispatcher",
    ".live.foresight": "Order",
    ".model.days": "Days",
    ".simulation.simulate": "Simulation simulate",
    ".model.terminal_plan": "TerminalPlan",
    ".terminal.planning": "plan_terminal",
    ".many": "evolve_many",
    ".model.check": "Violation check",
    ".model.clock": "Clock",
    ".model.generate": "generate",
    ".model.instance": "Instance",
    ".model.plans": "Plans",
    ".model.result": "Result",
    ".model.schedule": "Schedule",
    ".search.progress": "Progress",
    ".search.stepping": "Search",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module(".plots", __name__)
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return globals().setdefault(name, getattr(importlib.import_module(module, __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module `evolve` or `evaluate` would otherwise hide the function of that name.
        hides = name in __all__ and isinstance(value, ModuleType)
        super().__setattr__(name, getattr(value, name) if hides else value)


sys.modules[__name__].__class__ = _Package
