"""The public `evaluate`, `decode` and `decode_many`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .backends.choice import BackendName, backend_for, on_device
from .backends.cpu import CpuBackend, ReferenceBackend, values_at_once
from .backends.cuda.device import load_cupy, on_current_device
from .model.arguments import Array, choice
from .model.days import Days
from .model.instance import Instance
from .model.objective import Objective
from .model.plans import Plans
from .model.problem import Problem, measuring_all, problem_of
from .model.resources import check_memory
from .model.schedule import Schedule, decoded_schedule
from .native import kernels
from .native.batch import DECODERS, Batch, Decoder
from .native.rows import as_array, check_layout, checked_row, refuse_row
from .native.tables import tables_of
from .simulation.stage import Followed, stage_for
from .threads import spread, thread_count

PLAYED_TOGETHER = 1 << 13, 1 << 17  # rows times days, on the host and on a device
MOST_SCRIPTED = 1 << 17  # tasks of all the plans that are followed together
DECODER_NAMES = tuple(DECODERS)
ON_THE_CPU = ("order", "auto"), ("order", "cpu")  # the decoders and back ends that leave a few rows there
WARNED = "_warned_of_clipping"
LISTS = list, tuple  # of objectives


def evaluate(
    instance: Instance,
    population: ArrayLike,
    assignment: ArrayLike | None = None,
    *,
    objective: Objective | Sequence[Objective] = "makespan",
    backend: BackendName = "auto",
    threads: int | None = None,
    keys: bool = False,
    decoder: Decoder = "order",
    days: Days | None = None,
) -> Array:
    """Turn every row of a population into a feasible schedule, and return the schedules' values.

    Parameters
    ----------
    instance
        The block.
    population
        An array of the shape (rows, tasks), or a single row. Each row is a permutation of the task indexes, unless
        `keys` is true. A C-ordered array of integers is read without a copy, and a CUDA array stays on its device.
    assignment
        The crane (from 0) of each task, indexed by task: a row for each row, or one row for all. Without it, and where
        it has -1, the decoder chooses.
    objective
        A name such as ``"makespan"``, ``"waiting"`` or ``"tardiness"``, or a mapping of such names to factors. A list
        of objectives gives a column for each.
    backend
        ``"auto"``, ``"cpu"``, ``"cuda"``, or ``"reference"`` for plain Python. All give the same values.
    threads
        How many threads to use. Default: one for each processor that this process may use.
    keys
        If true, each row has a number for each task, in place of a permutation.
    decoder
        ``"order"`` starts the tasks in the row's order, or in the order of their keys with ties going by index.
        ``"dispatch"`` plays the shift in order of time, and a key from 0 to 1 nudges its task earlier or later. It
        gives far better schedules where tasks have arrivals. It clips keys outside that range, and warns once.
    days
        Follow each row's plan on each of these `Days`, as `simulate` does. The values are then rows by days.

    Returns
    -------
    array
        One value for each row, in the block's unit of time: int64 if all times and weights are whole numbers, and
        otherwise float64. A single row gives a scalar, and a CUDA array gives a CuPy array.

    Raises
    ------
    TypeError, ValueError
        If the array has the wrong shape or type; or for the first row that is not a permutation, has a NaN, or gives
        a task to a crane that cannot take it.
    RuntimeError
        If ``backend="cuda"`` finds no usable GPU.
    """
    listed = isinstance(objective, LISTS)
    priced = _priced(instance, objective) if listed else [problem_of(instance, cast("Objective", objective))]
    problem = measuring_all(priced) if listed else priced[0]
    is_usual = assignment is None and days is None and not (listed or keys) and (decoder, backend) in ON_THE_CPU
    if is_usual and type(population) is np.ndarray and (threads is None or thread_count(threads)):
        single = population.ndim == 1
        if (values := values_at_once(problem, population[None] if single else population)) is not None:
            return _scaled(values, priced)[0 if single else slice(None), 0]
    batch, single = _batch(problem, population, assignment, keys, decoder)
    resident = on_device(batch.rows)
    if days is not None:
        values = _on_days(priced, _on_host(batch), days, backend, threads)
        _warn_of_clipping(instance, batch)
        values = values if listed else values[..., 0]
        return (load_cupy().asarray if resident else np.asarray)(values[0] if single else values)
    chosen = backend_for(backend, problem, threads, batch.decoder, rows=None if resident else len(batch.rows))
    moved = resident and chosen.arrays is np
    values = (chosen.arrays if resident else np).empty((len(batch.rows), len(priced)), np.int64)
    if not chosen.measure(_on_host(batch) if moved else batch, priced, values):
        raise _refusal(problem, batch, int(values[:, 0].argmin()))
    _warn_of_clipping(instance, batch)
    values = _scaled(load_cupy().asarray(values) if moved else values, priced)
    return (values[0] if listed else values[0, 0]) if single else values if listed else values[:, 0]


def _on_days(priced: list[Problem], batch: Batch, days: Days, backend: BackendName, threads: int | None) -> Array:
    """Rows by days by objectives. Only a few rows' plans exist at any time."""
    problem, stage = problem_of(priced[0].instance, "makespan"), stage_for(priced[0].instance, days)
    shape, priced = (len(batch.rows), len(days), len(priced)), [stage.priced_like(each) for each in priced]
    check_memory(f"the values of {shape[0]:,} rows on {shape[1]:,} days", 8 * math.prod(shape))
    measured = measuring_all(priced)
    chosen = backend_for(backend, measured, threads, "days", rows=shape[0] * shape[1])
    values = np.empty(shape, np.int64 if all(each.pricing.scale == 1 for each in priced) else float)
    decoder = ReferenceBackend(problem) if backend == "reference" else CpuBackend(problem, 1)
    workers = thread_count(threads) if chosen.name == "cpu" else 1
    step = max(1, min(PLAYED_TOGETHER[chosen.name == "cuda"] // len(days), MOST_SCRIPTED // problem.tasks))

    def work(first: int) -> None:
        crane, start, wrong = decoder.decode(batch.part(slice(first, first + step)))
        if wrong.any():
            raise _refusal(problem, batch, first + int(wrong.argmax()))
        measures = stage.measures(Followed(crane, stage.in_ticks(problem.ticks.to_times(start))), chosen)
        values[first : first + step] = _scaled(
            np.column_stack([each.value_from(measured, measures) for each in priced]), priced
        ).reshape(-1, *shape[1:])

    spread(work, range(0, shape[0], step), workers)
    return values


def _priced(instance: Instance, objectives: Any) -> list[Problem]:
    if not objectives:
        raise ValueError("objective is an empty list; it needs a name or a mapping for each column")
    return [problem_of(instance, objective) for objective in objectives]


def _scaled(values: Any, priced: list[Problem]) -> Any:
    """From ticks to the caller's units. Several objectives lie along the last axis."""
    if len(priced) == 1:
        return values if priced[0].pricing.scale == 1 else values / float(priced[0].pricing.scale)
    scales = np.array([each.pricing.scale for each in priced], float)
    return values if (scales == 1).all() else values / (load_cupy().asarray(scales) if on_device(values) else scales)


def _batch(problem: Problem, population: Any, assignment: Any, keys: bool, decoder: Any) -> tuple[Batch, bool]:
    """And whether it was given as a single row."""
    if assignment is not None and on_device(assignment) and not on_device(population):
        raise TypeError("assignment is on a CUDA device and population is not; put both in one place")
    rows, cranes = population if type(population) is np.ndarray else _array("population", population), None
    if single := rows.shape == (problem.tasks,):
        rows = rows[None]
    check_layout("population", rows, (None, problem.tasks), keys=keys)
    if assignment is not None:
        xp, cranes = load_cupy() if on_device(rows) else np, _array("assignment", assignment)
        check_layout("assignment", cranes, rows.shape[-1 if cranes.ndim == 1 else 0 :])
        cranes = xp.broadcast_to(xp.asarray(cranes), rows.shape)
    problem.require(DECODERS[choice("decoder", decoder, DECODER_NAMES)])
    is_watched = keys and decoder == "dispatch" and WARNED not in vars(problem.instance)
    return Batch(rows, cranes, bool(keys), decoder, None, [] if is_watched else None), single


def _warn_of_clipping(instance: Instance, batch: Batch, depth: int = 1) -> None:
    """Once for each instance. `depth` counts our own functions between this and the caller."""
    if batch.clipped:
        vars(instance)[WARNED] = True
        warnings.warn(
            f"keys outside 0 to 1, such as {batch.clipped[0]:g}, are clipped by the dispatching decoder, so rows that "
            "differ only out there have the same value; give your optimizer the bounds 0 and 1",
            RuntimeWarning,
            stacklevel=2 + depth,
        )


def _array(name: str, values: Any) -> Any:
    return on_current_device(name, values) if on_device(values) else as_array(name, values)


def _on_host(batch: Batch) -> Batch:
    rows, assignments = (array.get() if on_device(array) else array for array in batch[:2])
    return batch._replace(rows=rows, assignments=assignments)


def _refusal(problem: Problem, batch: Batch, row: int) -> ValueError:
    rows, cranes = _on_host(batch.part(slice(row, row + 1)))[:2]
    return refuse_row(problem, row, rows[0], None if cranes is None else cranes[0], batch.keys)


def decode(
    instance: Instance,
    order: ArrayLike,
    assignment: ArrayLike | None = None,
    *,
    keys: bool = False,
    decoder: Decoder = "order",
) -> Schedule:
    """Turn one row of a population into its `Schedule`, whose times are in the block's unit.

    Parameters
    ----------
    instance
        The block.
    order
        A permutation of the task indexes; or with `keys`, a number for each task.
    assignment
        The crane (from 0) of each task, indexed by task. Without it, and where it has -1, the decoder chooses.
    keys, decoder
        As for `evaluate`.

    Raises
    ------
    TypeError, ValueError
        If the row is not a permutation, has a NaN, or gives a task to a crane that cannot take it.
    """
    problem = problem_of(instance, "makespan")
    row, cranes = checked_row(problem, order, assignment, keys=keys)
    if choice("decoder", decoder, DECODER_NAMES) == "dispatch":
        return _plans(problem, _batch(problem, row, cranes, keys, decoder)[0], 1)[0]
    problem.require(DECODERS[decoder])
    _, crane, start, _ = kernels.decode(tables_of(problem), np.argsort(row, kind="stable") if keys else row, cranes)
    return decoded_schedule(instance, crane, start)


def decode_many(
    instance: Instance,
    population: ArrayLike,
    assignment: ArrayLike | None = None,
    *,
    keys: bool = False,
    decoder: Decoder = "order",
    threads: int | None = None,
) -> Plans:
    """Turn every row of a population into a schedule, so that you can work out a cost of your own with NumPy.

    Parameters
    ----------
    instance, population, assignment, keys, decoder, threads
        As for `evaluate`.

    Returns
    -------
    Plans
        The cranes, starts and ends as NumPy arrays of rows by tasks. Times are in the block's unit.

    Raises
    ------
    TypeError, ValueError
        For a wrong row, as for `evaluate`.
    """
    problem = problem_of(instance, "makespan")
    return _plans(problem, _on_host(_batch(problem, population, assignment, keys, decoder)[0]), threads)


def _plans(problem: Problem, batch: Batch, threads: int | None) -> Plans:
    crane, start, wrong = CpuBackend(problem, threads).decode(batch)
    if wrong.any():
        raise _refusal(problem, batch, int(wrong.argmax()))
    _warn_of_clipping(problem.instance, batch, depth=2)
    return Plans(problem.instance, crane, start)
