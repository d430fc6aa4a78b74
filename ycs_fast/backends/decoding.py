"""The public `evaluate` and `decode`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.instance import Instance, ticks_of
from ..model.schedule import Schedule
from .choice import backend_for, on_device
from .cuda_setup import load_cupy, on_current_device
from .native import Kernels
from .rows import WRONG_ROW, as_array, check_layout, checked_row, refuse_row
from .tables import tables_of


def evaluate(
    instance: Instance,
    population: Any,
    assignment: Any = None,
    *,
    objective: str = "makespan",
    backend: str = "auto",
    threads: int | None = None,
) -> Any:
    """Decode every row of a population and return its value.

    Parameters
    ----------
    instance
        The block.
    population
        Integers of the shape (rows, tasks); each row a permutation of the task indexes.
        A C-ordered int32 array is read in place. A CUDA array stays on its device.
    assignment
        The crane of each task, indexed by task: a row for each row, or one row for all.
        Without it, each task takes the crane that can start it first.
    objective
        ``"makespan"``, ``"waiting"`` or ``"tardiness"``.
    backend
        ``"auto"``, ``"cpu"``, ``"cuda"`` or ``"reference"``. All give the same values.
    threads
        Default: one for each processor that this process may use.

    Returns
    -------
    array
        One value a row: int64 if the times and weights are whole numbers, otherwise float64.
        A CuPy array if `population` is on a device.

    Raises
    ------
    ValueError
        If a row is no permutation, or gives a task to a crane that cannot take it. It names the first such row.
    """
    ticks = ticks_of(instance)
    resident = on_device(population)
    if on_device(assignment) and not resident:
        raise TypeError("assignment is on a CUDA device and population is not; put both in one place")
    xp = load_cupy() if resident else np
    population = _array("population", population)
    check_layout("population", population, (None, instance.tasks))
    if assignment is not None:
        assignment = _array("assignment", assignment)
        check_layout("assignment", assignment, population.shape[-1 if assignment.ndim == 1 else 0 :])
        assignment = xp.broadcast_to(xp.asarray(assignment), population.shape)

    chosen = backend_for(backend, instance, objective, threads, rows=None if resident else len(population))
    if resident and chosen.arrays is np:
        values = xp.asarray(chosen.evaluate(_on_host(population), _on_host(assignment)))
    else:
        values = chosen.evaluate(population, assignment)
    if len(values) and int(values.min()) == WRONG_ROW:
        row = int(values.argmin())
        cranes = None if assignment is None else _on_host(assignment[row])
        raise refuse_row(instance, row, _on_host(population[row]), cranes)
    scale = ticks.value_scale(objective)
    return values if scale == 1 else values / float(scale)


def _array(name: str, values: Any) -> Any:
    return on_current_device(name, values) if on_device(values) else as_array(name, values)


def _on_host(array: Any) -> Any:
    return array.get() if on_device(array) else array


def decode(instance: Instance, order: Any, assignment: Any = None) -> Schedule:
    """The schedule that one permutation stands for.

    Parameters
    ----------
    instance
        The block.
    order
        A permutation of the task indexes.
    assignment
        The crane of each task, indexed by task. Without it, each task takes the crane that can start it first.
    """
    kernels = Kernels(tables_of(instance, "makespan"))
    _, _, crane, start = kernels.decode(*checked_row(instance, order, assignment))
    return Schedule(instance, crane, ticks_of(instance).to_times(start))
