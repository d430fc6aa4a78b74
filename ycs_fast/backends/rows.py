"""Populations as callers pass them: their shapes, their types, and what is wrong with a row."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.arguments import Array, shown
from ..model.instance import Instance, label, reach

WRONG_ROW = -1


def as_array(name: str, values: Any) -> Array:
    try:
        return np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None


def check_layout(name: str, array: Any, shape: tuple[int | None, ...]) -> None:
    """`array` may be on a device. None in `shape` stands for any number of rows."""
    if array.ndim != len(shape) or any(want not in (None, have) for want, have in zip(shape, array.shape, strict=True)):
        wanted = str(shape).replace("None", "rows")
        raise ValueError(f"{name} must have the shape {wanted}, with one column a task, not {array.shape}")
    if array.dtype.kind not in "iu" and array.size:
        raise TypeError(f"{name} must hold integers, not {array.dtype}")


def as_int32(rows: Any, xp: Any = np) -> Any:
    """C-ordered int32, with no copy if it is that already. A value that does not fit stays out of range."""
    if rows.itemsize < 8:
        return np.require(rows, np.int32, ["C", "A"]) if xp is np else xp.ascontiguousarray(rows, np.int32)
    unsigned = rows.view(rows.dtype.str.replace("i", "u"))
    return xp.minimum(unsigned, np.uint64(2**31 - 1), out=xp.empty(rows.shape, np.int32), casting="unsafe")


def fault_in(instance: Instance, order: Array, assignment: Array | None) -> tuple[str, str] | None:
    """Whether the ``"order"`` or the ``"assignment"`` of a row is wrong, and how."""
    n = instance.tasks
    for column in np.flatnonzero((order < 0) | (order >= n))[:1]:
        return "order", f"is no permutation of 0 to {n - 1}: it has {shown(order[column])} in column {column}"
    counts = np.bincount(order.astype(np.intp), minlength=n)
    if not counts.all():
        return "order", f"is no permutation of 0 to {n - 1}: it repeats {counts.argmax()} and lacks {counts.argmin()}"
    if assignment is None:
        return None
    first, last = reach(instance)
    for task in np.flatnonzero((assignment < first) | (assignment > last))[:1]:
        crane = int(assignment[task])
        if not 0 <= crane < instance.cranes:
            return "assignment", f"has {crane} for task {task}, but crane indexes run from 0 to {instance.cranes - 1}"
        return (
            "assignment",
            f"has {crane} for task {task}, but crane {crane + 1} does not reach {label(instance, int(task))}",
        )
    return None


def refuse_row(instance: Instance, row: int, order: Array, assignment: Array | None) -> ValueError:
    part, fault = fault_in(instance, order, assignment) or ("order", "was changed while it was being read")
    return ValueError(f"{'population' if part == 'order' else part} row {row} {fault}")


def checked_row(instance: Instance, order: Any, assignment: Any, name: str = "order") -> tuple[Array, Array | None]:
    order = as_array(name, order)
    check_layout(name, order, (instance.tasks,))
    if assignment is not None:
        assignment = as_array("assignment", assignment)
        check_layout("assignment", assignment, (instance.tasks,))
    if fault := fault_in(instance, order, assignment):
        raise ValueError(f"{name if fault[0] == 'order' else 'assignment'} {fault[1]}")
    return order, assignment
