"""Fast schedules for yard cranes that share a rail.

The names listed here, `ycs_fast.plots` and `ycs_fast.gym` are the public interface. All other modules may change.
"""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import native as _native  # noqa: F401  (so that an unbuilt checkout says so at once)
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .compare import compare as compare
    from .evaluate import decode as decode, decode_many as decode_many, evaluate as evaluate
    from .evolve import evolve as evolve
    from .exact import solve_exact as solve_exact
    from .files.read.plans import read_schedule as read_schedule
    from .files.read.reading import (
        read as read,
        read_blocks as read_blocks,
        read_qcsp as read_qcsp,
        read_result as read_result,
        read_rule as read_rule,
        read_stacks as read_stacks,
    )
    from .files.read.source import InputWarning as InputWarning
    from .files.write.writing import write as write
    from .live.dispatcher import Dispatcher as Dispatcher
    from .live.foresight import Order as Order
    from .many import evolve_many as evolve_many
    from .model.check import Violation as Violation, check as check
    from .model.clock import Clock as Clock
    from .model.comparison import Comparison as Comparison
    from .model.data_sheet import crane_travel as crane_travel
    from .model.days import Days as Days
    from .model.generate import generate as generate
    from .model.instance import Instance as Instance
    from .model.plans import Plans as Plans
    from .model.result import Result as Result
    from .model.rule import Rule as Rule
    from .model.schedule import Schedule as Schedule
    from .model.stacks import Lift as Lift, Stacks as Stacks
    from .model.terminal_plan import TerminalPlan as TerminalPlan
    from .search.progress import Progress as Progress
    from .search.stepping import Search as Search
    from .simulation.learning import learn as learn
    from .simulation.rules import evaluate_rules as evaluate_rules
    from .simulation.simulate import Simulation as Simulation, simulate as simulate
    from .stacks.relocation import Relocations as Relocations, dig_out as dig_out
    from .terminal.planning import plan_terminal as plan_terminal

# Loaded on first use, to keep the import quick.
_NAMES_IN = {
    ".compare": "compare",
    ".model.comparison": "Comparison",
    ".evaluate": "decode decode_many evaluate",
    ".evolve": "evolve",
    ".exact": "solve_exact",
    ".files.read.reading": "read read_blocks read_qcsp read_result read_rule read_stacks",
    ".files.read.plans": "read_schedule",
    ".files.read.source": "InputWarning",
    ".files.write.writing": "write",
    ".live.dispatcher": "Dispatcher",
    ".live.foresight": "Order",
    ".model.data_sheet": "crane_travel",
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
    ".model.rule": "Rule",
    ".simulation.rules": "evaluate_rules",
    ".simulation.learning": "learn",
    ".model.schedule": "Schedule",
    ".model.stacks": "Lift Stacks",
    ".stacks.relocation": "Relocations dig_out",
    ".search.progress": "Progress",
    ".search.stepping": "Search",
}
_PUBLIC = sorted(["__version__", *" ".join(_NAMES_IN.values()).split()])
if not TYPE_CHECKING:  # a type checker goes by the imports above
    __all__ = _PUBLIC


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module(".plots", __name__)
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return globals().setdefault(name, getattr(importlib.import_module(module, __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return _PUBLIC


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module `evolve` or `evaluate` would otherwise hide the function of that name.
        hides = name in _PUBLIC and isinstance(value, ModuleType)
        super().__setattr__(name, getattr(value, name) if hides else value)


sys.modules[__name__].__class__ = _Package
