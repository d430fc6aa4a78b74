"""Loading the compiled kernels, and choosing their instruction set."""

from __future__ import annotations

from pathlib import Path

try:
    from ._kernels import (
        Halt,
        InstructionSet,
        Kernels,
        Scripts,
        Sheets,
        Yards,
        forced_instruction_set,
        foresee,
        price_routes,
    )
except ModuleNotFoundError as error:
    raise ImportError(
        "the kernels of ycs_fast are not built for this Python. "
        f"Run `python -m pip install -e .` in {Path(__file__).parents[2]}; it needs a C compiler."
    ) from error

__all__ = [
    "AVAILABLE",
    "LANES",
    "Halt",
    "Kernels",
    "Scripts",
    "Sheets",
    "Yards",
    "foresee",
    "instruction_set",
    "price_routes",
]

LANES = {"avx512": 16, "avx2": 8, "neon": 4, "scalar": 1}
# Those that this build and this processor have, fastest first.
AVAILABLE = {name: kernels for name in LANES if (kernels := InstructionSet(name))}
_FASTEST = next(iter(AVAILABLE))


def instruction_set() -> str:
    forced = forced_instruction_set()
    if forced and forced not in AVAILABLE:
        fault = "this processor lacks it" if forced in LANES else "there is no such instruction set"
        raise ValueError(f"YCS_FAST_SIMD is {forced!r}, but {fault}; choose from {', '.join(AVAILABLE)}")
    return forced or _FASTEST
