"""Packages that only some features need."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"this needs {module.split('.')[0]}, which comes with the extra `{extra}`: "
            f'run `python -m pip install ".[{extra}]"` in a checkout of ycs_fast, '
            f"or install its wheel as WHEEL[{extra}]"
        ) from error
