"""Populations as callers pass them: their shapes, their types, and what is wrong with a row."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from ..model.arguments import Array, shown
from ..model.instance import reach
from ..model.problem import Problem
from . import C

Keys = bool | Literal["levels"]  # whether rows hold keys; ours are the levels that the decoder makes of keys

LEVELS: Keys = "levels"
NEUTRAL_LEVEL = 1 << C.KEY_BITS - 1  # the key 0.5
# The kernels read genes as unsigned, so with more tasks than this a negative one would pass for a task.
_MOST_TASKS_IN = {np.dtype(code): np.iinfo(code).max + 1 for code in np.typecodes["AllInteger"]}


def as_array(name: str, values: Any) -> Array:
    try:
        return np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None


def check_layout(name: str, array: Any, shape: tuple[int | None, ...], *, keys: bool = False) -> None:
    """`array` may be on a device. None in `shape` stands for any number of rows."""
    if array.shape != shape and (shape[0] is not None or array.shape[1:] != shape[1:]):
        wanted = str(shape).replace("None", "rows")
        raise ValueError(f"{name} must have the shape {wanted}, with one column a task, not {array.shape}")
    if keys and array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    if not keys and array.dtype.kind not in "iu" and array.size:
        hint = "; pass keys=True to order the tasks by these numbers" * (name != "assignment")
        raise TypeError(f"{name} must hold integers, not {array.dtype}{hint}")


def playable(rows: Any, keys: Keys, xp: Any = np) -> Any:
    """As the dispatching decoder reads rows: floats or levels for keys, and int32 for permutations."""
    if not keys:
        return as_int32(rows, xp)
    kept = rows.dtype == np.float32 or (rows.dtype == np.uint16 and keys == LEVELS)
    dtype = rows.dtype if kept else np.float64
    return np.require(rows, dtype, ["C", "A"]) if xp is np else xp.ascontiguousarray(rows, dtype)


def levels_of(row: Array, keys: Keys) -> Array:
    """Of one row: each task's key as the dispatching decoder sees it, from 0 to below 2^KEY_BITS."""
    if keys == LEVELS:
        return row
    shares = row.astype(float) if keys else (np.argsort(row) + 0.5) / len(row)
    return (shares.clip(0, 1) * (1 << C.KEY_BITS)).clip(0, (1 << C.KEY_BITS) - 1).astype(np.int64)


def readable(rows: Any, xp: Any = np) -> Any:
    """As the order decoder reads rows: C-ordered integers, with no copy if they are that already."""
    if rows.shape[1] > _MOST_TASKS_IN.get(rows.dtype, 0) or (xp is np and not rows.flags.aligned):
        return as_int32(rows, xp)
    return xp.ascontiguousarray(rows)


def gene_type(tasks: int) -> np.dtype[Any]:
    """The narrowest that holds a permutation."""
    return np.min_scalar_type(tasks - 1)


def as_int32(rows: Any, xp: Any = np) -> Any:
    """C-ordered int32, with no copy if it is that already. A value that does not fit stays out of range."""
    if rows.dtype.kind == "i" and rows.itemsize == 8:
        return xp.ascontiguousarray(xp.clip(rows, -2, 2**31 - 1), np.int32)
    if rows.itemsize < 4 or rows.dtype.kind == "i":
        return np.require(rows, np.int32, ["C", "A"]) if xp is np else xp.ascontiguousarray(rows, np.int32)
    return xp.minimum(rows, rows.dtype.type(2**31 - 1), out=xp.empty(rows.shape, np.int32), casting="unsafe")


def fault_in(problem: Problem, order: Array, assignment: Array | None, *, keys: Keys = False) -> tuple[str, str] | None:
    """Whether the ``"order"`` or the ``"assignment"`` of a row is wrong, and how."""
    if fault := _fault_in_keys(order) if keys else _fault_in_order(problem.tasks, order):
        return "order", fault
    return None if assignment is None else _fault_in_assignment(problem, assignment)


def _fault_in_keys(keys: Array) -> str | None:
    return f"has NaN as the key of task {(keys != keys).argmax()}" if (keys != keys).any() else None


def _fault_in_order(n: int, order: Array) -> str | None:
    if order.min() < 0 or order.max() >= n:
        column = ((order < 0) | (order >= n)).argmax()
        return f"is no permutation of 0 to {n - 1}: it has {shown(order[column])} in column {column}"
    counts = np.bincount(order.astype(np.intp), minlength=n)
    if not counts.all():
        return f"is no permutation of 0 to {n - 1}: it repeats {counts.argmax()} and lacks {counts.argmin()}"
    return None


def _fault_in_assignment(problem: Problem, assignment: Array) -> tuple[str, str] | None:
    """It speaks of indexes alone, as the arrays do."""
    known = (assignment >= 0) & (assignment < problem.cranes)
    for task in np.flatnonzero(~(known & problem.can(assignment * known)) & (assignment != -1))[:1].tolist():
        crane, (first, last) = int(assignment[task]), reach(problem.instance)
        fault = "may not do it" if first[task] <= crane <= last[task] else "does not reach it"
        fault = f"that crane {fault}; see Instance.eligible"
        if not known[task]:
            fault = f"crane indexes run from 0 to {problem.cranes - 1}, and -1 leaves the choice to the decoder"
        return "assignment", f"has {crane} for task {task}, but {fault}"
    return None


def refuse_row(problem: Problem, row: int, order: Array, assignment: Array | None, keys: Keys) -> ValueError:
    part, fault = fault_in(problem, order, assignment, keys=keys) or ("order", "was changed while it was being read")
    return ValueError(f"{'population' if part == 'order' else part} row {row} {fault}")


def checked_row(
    problem: Problem, order: Any, assignment: Any, name: str = "order", *, keys: bool = False
) -> tuple[Array, Array | None]:
    order = as_array(name, order)
    check_layout(name, order, (problem.tasks,), keys=keys)
    if assignment is not None:
        assignment = as_array("assignment", assignment)
        check_layout("assignment", assignment, (problem.tasks,))
    if fault := fault_in(problem, order, assignment, keys=keys):
        raise ValueError(f"{name if fault[0] == 'order' else 'assignment'} {fault[1]}")
    return order, assignment
