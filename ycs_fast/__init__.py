"""Fast schedules for yard cranes that share a rail.

The names listed here and `ycs_fast.plots` are the public interface. All other modules may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .backends.decoding import decode, evaluate
from .evolve import evolve
from .model.check import Violation, check
from .model.clock import Clock
from .model.generate import generate
from .model.instance import Instance
from .model.result import Result
from .model.schedule import Schedule
from .search.progress import Progress
from .version import __version__

if TYPE_CHECKING:
    from .exact import solve_exact
    from .files.reading import read, read_result, read_schedule
    from .files.source import InputWarning
    from .files.writing import write
    from .many import evolve_many

__all__ = [
    "Clock",
    "InputWarning",
    "Instance",
    "Progress",
    "Result",
    "Schedule",
    "Violation",
    "__version__",
    "check",
    "decode",
    "evaluate",
    "evolve",
    "evolve_many",
    "generate",
    "read",
    "read_result",
    "read_schedule",
    "solve_exact",
    "write",
]

# Loaded on first use, to keep the import quick.
_MODULE_OF = {
    "InputWarning": ".files.source",
    "evolve_many": ".many",
    "read": ".files.reading",
    "read_result": ".files.reading",
    "read_schedule": ".files.reading",
    "solve_exact": ".exact",
    "write": ".files.writing",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module(".plots", __name__)
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
