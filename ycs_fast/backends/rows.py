"""Populations as callers pass them: their shapes, their types, and what is wrong with a row."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.arguments import Array, shown
from ..model.instance import crane_name, label, reach
from ..model.problem import Problem

WRONG_ROW = -1
_READABLE = np.dtype(np.int32), np.dtype(np.int64)


def as_array(name: str, values: Any) -> Array:
    try:
        return np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None


def _check_shape(name: str, array: Any, shape: tuple[int | None, ...]) -> None:
    if array.ndim != len(shape) or array.shape[-1] != shape[-1] or shape[0] not in (None, len(array)):
        wanted = str(shape).replace("None", "rows")
        raise ValueError(f"{name} must have the shape {wanted}, with one column a task, not {array.shape}")


def check_layout(name: str, array: Any, shape: tuple[int | None, ...]) -> None:
    """`array` may be on a device. None in `shape` stands for any number of rows."""
    _check_shape(name, array, shape)
    if array.dtype.kind not in "iu" and array.size:
        hint = "; pass keys=True to order the tasks by these numbers" * (name != "assignment")
        raise TypeError(f"{name} must hold integers, not {array.dtype}{hint}")


def order_of_keys(name: str, keys: Any, shape: tuple[int | None, ...], xp: Any) -> Any:
    _check_shape(name, keys, shape)
    if keys.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold numbers, not {keys.dtype}")
    if keys.size and int((unknown := keys != keys).sum()):
        row, task = divmod(int(unknown.argmax()), keys.shape[-1])
        raise ValueError(f"{name}{f' row {row}' * (keys.ndim > 1)} has NaN as the key of task {task}")
    return np.argsort(keys, axis=-1, kind="stable") if xp is np else xp.argsort(keys, axis=-1)  # CuPy's is stable


def readable(rows: Array) -> Array:
    """As the evaluator reads rows: C-ordered int32 or int64, with no copy if they are that already."""
    flags = rows.flags
    return rows if flags.c_contiguous and flags.aligned and rows.dtype in _READABLE else as_int32(rows)


def as_int32(rows: Any, xp: Any = np) -> Any:
    """C-ordered int32, with no copy if it is that already. A value that does not fit stays out of range."""
    if rows.itemsize < 8:
        return np.require(rows, np.int32, ["C", "A"]) if xp is np else xp.ascontiguousarray(rows, np.int32)
    unsigned = rows.view(rows.dtype.str.replace("i", "u"))
    return xp.minimum(unsigned, np.uint64(2**31 - 1), out=xp.empty(rows.shape, np.int32), casting="unsafe")


def fault_in(problem: Problem, order: Array, assignment: Array | None) -> tuple[str, str] | None:
    """Whether the ``"order"`` or the ``"assignment"`` of a row is wrong, and how."""
    n, instance = problem.tasks, problem.instance
    if order.min() < 0 or order.max() >= n:
        column = ((order < 0) | (order >= n)).argmax()
        return "order", f"is no permutation of 0 to {n - 1}: it has {shown(order[column])} in column {column}"
    counts = np.bincount(order.astype(np.intp), minlength=n)
    if not counts.all():
        return "order", f"is no permutation of 0 to {n - 1}: it repeats {counts.argmax()} and lacks {counts.argmin()}"
    if assignment is None:
        return None
    known = (assignment >= 0) & (assignment < problem.cranes)
    for task in np.flatnonzero(~(known & problem.can(assignment * known)))[:1].tolist():
        crane, (first, last) = int(assignment[task]), reach(instance)
        if not known[task]:
            return "assignment", f"has {crane} for task {task}, but crane indexes run from 0 to {problem.cranes - 1}"
        fault = "may not do" if first[task] <= crane <= last[task] else "does not reach"
        who = f"crane {crane_name(instance, crane)} {fault} {label(instance, task)}"
        return "assignment", f"has {crane} for task {task}, but {who}"
    return None


def refuse_row(problem: Problem, row: int, order: Array, assignment: Array | None) -> ValueError:
    part, fault = fault_in(problem, order, assignment) or ("order", "was changed while it was being read")
    return ValueError(f"{'population' if part == 'order' else part} row {row} {fault}")


def checked_row(problem: Problem, order: Any, assignment: Any, name: str = "order") -> tuple[Array, Array | None]:
    order = as_array(name, order)
    check_layout(name, order, (problem.tasks,))
    if assignment is not None:
        assignment = as_array("assignment", assignment)
        check_layout("assignment", assignment, (problem.tasks,))
    if fault := fault_in(problem, order, assignment):
        raise ValueError(f"{name if fault[0] == 'order' else 'assignment'} {fault[1]}")
    return order, assignment
