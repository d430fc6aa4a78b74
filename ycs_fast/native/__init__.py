"""Loading the compiled kernels, and choosing their instruction set."""

from __future__ import annotations

from pathlib import Path
from types import SimpleNamespace

try:
    from ._kernels import Halt, Scripts, Sheets, Tables
except ModuleNotFoundError as error:
    raise ImportError(
        "the kernels of ycs_fast are not built for this Python. "
        f"Run `python -m pip install -e .` in {Path(__file__).parents[2]}; it needs a C compiler."
    ) from error

from . import _kernels as kernels

__all__ = ["AVAILABLE", "CHARGED", "LANES", "C", "Halt", "Scripts", "Sheets", "Tables", "instruction_set", "kernels"]

C: SimpleNamespace = SimpleNamespace(**kernels.constants)  # by their names in the C headers
CHARGED: tuple[str, ...] = kernels.measures  # what a kernel knows if it has its costs from `charge` alone
LANES = {"avx512": 16, "avx2": 8, "neon": 4, "scalar": 1}
# Those that this build and this processor have, fastest first.
AVAILABLE = {name: lanes for name in LANES if (lanes := kernels.InstructionSet(name))}
_FASTEST = next(iter(AVAILABLE))


def instruction_set() -> str:
    forced = kernels.forced_instruction_set()
    if forced and forced not in AVAILABLE:
        fault = "this processor lacks it" if forced in LANES else "there is no such instruction set"
        raise ValueError(f"YCS_FAST_SIMD is {forced!r}, but {fault}; choose from {', '.join(AVAILABLE)}")
    return forced or _FASTEST
