"""The public `evaluate` and `decode`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.arguments import Array
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.problem import problem_of
from ..model.schedule import Schedule, decoded_schedule
from .choice import BackendName, backend_for, on_device
from .cuda_setup import load_cupy, on_current_device
from .rows import as_array, check_layout, checked_row, order_of_keys, refuse_row
from .timetables import kernels_of


def evaluate(
    instance: Instance,
    population: ArrayLike,
    assignment: ArrayLike | None = None,
    *,
    objective: Objective = "makespan",
    backend: BackendName = "auto",
    threads: int | None = None,
    keys: bool = False,
) -> Array:
    """Decode every row of a population and return its value.

    Parameters
    ----------
    instance
        The block.
    population
        Integers of the shape (rows, tasks), or a single row; each row a permutation of the task indexes.
        A C-ordered int32 or int64 array is read in place. A CUDA array stays on its device.
    assignment
        The crane of each task, indexed by task: a row for each row, or one row for all.
        Without it, each task takes the crane that can start it first.
    objective
        ``"makespan"``, ``"waiting"``, ``"tardiness"``, ``"travel"``, or a mapping of these to factors.
    backend
        ``"auto"``, ``"cpu"``, ``"cuda"`` or ``"reference"``. All give the same values.
    threads
        Default: one for each processor that this process may use.
    keys
        Read each row as a number for each task: the tasks go in the order of their numbers, and on a tie by index.

    Returns
    -------
    array
        One value a row: int64 if the times and weights are whole numbers, otherwise float64.
        A CuPy array if `population` is on a device, and a scalar for a single row.

    Raises
    ------
    ValueError
        If a row is no permutation, or gives a task to a crane that cannot take it. It names the first such row.
    """
    problem, resident = problem_of(instance, objective), on_device(population)
    if on_device(assignment) and not resident:
        raise TypeError("assignment is on a CUDA device and population is not; put both in one place")
    xp = load_cupy() if resident else np
    rows, cranes = _array("population", population), None
    if single := rows.shape == (problem.tasks,):
        rows = rows[None]
    if keys:
        rows = order_of_keys("population", rows, (None, problem.tasks), xp)
    check_layout("population", rows, (None, problem.tasks))
    if assignment is not None:
        cranes = _array("assignment", assignment)
        check_layout("assignment", cranes, rows.shape[-1 if cranes.ndim == 1 else 0 :])
        cranes = xp.broadcast_to(xp.asarray(cranes), rows.shape)

    chosen = backend_for(backend, problem, threads, rows=None if resident else len(rows))
    if resident and chosen.arrays is np:
        values, any_wrong = chosen.evaluate(_on_host(rows), _on_host(cranes))
        values = xp.asarray(values)
    else:
        values, any_wrong = chosen.evaluate(rows, cranes)
    if any_wrong:
        row = int(values.argmin())
        raise refuse_row(problem, row, _on_host(rows[row]), None if cranes is None else _on_host(cranes[row]))
    if problem.pricing.scale != 1:
        values = values / float(problem.pricing.scale)
    return values[0] if single else values


def _array(name: str, values: Any) -> Any:
    return on_current_device(name, values) if on_device(values) else as_array(name, values)


def _on_host(array: Any) -> Any:
    return array.get() if on_device(array) else array


def decode(
    instance: Instance, order: ArrayLike, assignment: ArrayLike | None = None, *, keys: bool = False
) -> Schedule:
    """The schedule that one permutation stands for.

    Parameters
    ----------
    instance
        The block.
    order
        A permutation of the task indexes.
    assignment
        The crane of each task, indexed by task. Without it, each task takes the crane that can start it first.
    keys
        Read `order` as a number for each task, as `evaluate` does.
    """
    problem = problem_of(instance, "makespan")
    if keys:
        order = order_of_keys("order", as_array("order", order), (problem.tasks,), np)
    _, crane, start, _ = kernels_of(problem).decode(*checked_row(problem, order, assignment))
    return decoded_schedule(instance, crane, start)
