"""Loading the compiled kernels, and choosing their instruction set."""

from __future__ import annotations

import os
from pathlib import Path

try:
    from ._native import Halt, Kernels, supports
except ModuleNotFoundError as error:
    raise ImportError(
        "the kernels of ycs_fast are not built for this Python. "
        f"Run `python -m pip install -e .` in {Path(__file__).parents[2]}; it needs a C compiler."
    ) from error

__all__ = ["LANES", "Halt", "Kernels", "available_instruction_sets", "instruction_set"]

LANES = {"avx512": 16, "avx2": 8, "neon": 4, "scalar": 1}


def available_instruction_sets() -> list[str]:
    """Those that this build and this processor have, fastest first."""
    return [name for name in LANES if supports(name)]


def instruction_set() -> str:
    available = available_instruction_sets()
    forced = os.environ.get("YCS_FAST_SIMD", "").strip().lower()
    if forced and forced not in available:
        fault = "this processor lacks it" if forced in LANES else "there is no such instruction set"
        raise ValueError(f"YCS_FAST_SIMD is {forced!r}, but {fault}; choose from {', '.join(available)}")
    return forced or available[0]
