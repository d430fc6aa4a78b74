"""Turning arguments into checked numbers and arrays, with errors that name the place and the value."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeVar

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]
Number = int | float
Option = TypeVar("Option", bound=str)

LARGEST_NUMBER = 1 << 62


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if isinstance(value, int) and abs(value) > 10**40:
        return f"about 1e{int(math.log10(abs(value)))}"
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def frozen(array: Array) -> Array:
    """A copy that cannot be made writable again."""
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def number(name: str, value: Any, *, least: Number | None = 0) -> Number:
    """A finite number: an int if it is whole, otherwise a float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | complex | np.timedelta64) or not isinstance(value, numbers.Number):
        raise TypeError(f"{name} must be a number, not {shown(value)}")
    real: Any = value
    if real != real or abs(real) == math.inf:
        raise ValueError(f"{name} must be finite, not {shown(value)}")
    if least is not None and real < least:
        raise ValueError(f"{name} must {f'be at least {least}' if least else 'not be negative'}, not {shown(value)}")
    if abs(int(real)) >= LARGEST_NUMBER:
        raise ValueError(f"{name} is too large for 64 bits: {shown(value)}")
    return int(real) if int(real) == real else float(real)


def whole_number(name: str, value: Any, *, least: int | None = 0, most: int | None = None) -> int:
    checked = number(name, value, least=least)
    if not isinstance(checked, int):
        raise ValueError(f"{name} must be a whole number, not {shown(value)}")
    if most is not None and checked > most:
        raise ValueError(f"{name} must be at most {most:,}, not {checked:,}")
    return checked


def choice(name: str, value: Any, options: Sequence[Option]) -> Option:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {shown(value)}")
    return options[options.index(value)]


def sequence(name: str, values: Any) -> Any:
    """Anything that lists values in a fixed order, as a list or an array."""
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        values = values.tolist() if hasattr(values, "filled") else np.asarray(values)
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise TypeError(f"{name} must be a list, not {shown(values)}")
    return values if isinstance(values, np.ndarray | Sequence) else list(values)


def number_array(
    name: str, values: Any, count: int | None = None, *, per: str = "task", least: int | None = 0, whole: bool = False
) -> Array:
    """A read-only vector: int64 if every value is whole, otherwise float64."""
    values = sequence(name, values)
    if count is not None and len(values) != count:
        raise ValueError(f"{name} has length {len(values):,}, but needs one value for each of the {count:,} {per}s")
    array = _plain_array(values, least)
    if array is None or (whole and array.dtype.kind == "f"):
        convert = whole_number if whole else number
        checked = [convert(f"{name}[{i}]", value, least=least) for i, value in enumerate(values)]
        array = np.array(checked, dtype=np.float64 if float in map(type, checked) else np.int64)
    return frozen(array)


def _plain_array(values: Any, least: int | None) -> Array | None:
    """The quick way, for values that are plainly in order."""
    if not isinstance(values, np.ndarray) and not set(map(type, values)) <= {int, float}:
        return None
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iuf" or not array.size:
        return None
    limit = 1 << 53 if array.dtype.kind == "f" else LARGEST_NUMBER
    if not (array.min().item() >= (1 - limit if least is None else least) and array.max().item() < limit):
        return None
    if array.dtype.kind != "f" or (array == np.floor(array)).all():
        return array.astype(np.int64)
    # A short float stands for the decimal that it prints as.
    return (array.astype(str) if array.itemsize < 8 else array).astype(np.float64)


def number_for_each(name: str, values: Any, count: int, *, per: str = "task", least: int | None = 0) -> Array:
    """Like `number_array`, but a single number stands for all."""
    if isinstance(values, numbers.Number):
        return frozen(np.full(count, number(name, values, least=least)))
    return number_array(name, values, count, per=per, least=least)
