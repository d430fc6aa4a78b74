"""Before a device is trusted, the kernels that a piece of work needs do a little of it beside the CPU's."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...model.arguments import Array
from ...model.rule import Rule
from ...native import C, kernels, survey
from ...native.batch import Batch, Real, played_tables
from ...native.guide import rule_guide
from ...native.survey import programs_of
from ...native.tiles import announced_tiles, queues_for
from ..cpu import CpuBackend
from ..population import Backend, Draws, Population, Work, never, values_of
from .backend import CudaBackend
from .source import variant_for

Trial = Callable[[CpuBackend, Backend], Array]

ROWS = 5
DRAWS = Draws(0, 1, 3 << 30, 3 << 30)

_trusted: set[tuple[object, ...]] = set()


def _orders(cpu: CpuBackend) -> Array:
    kernels.shuffle(cpu.tables, 0, 0, orders := np.empty((ROWS, cpu.tables.tasks), np.int32))
    return orders


def _values(cpu: CpuBackend, backend: Backend) -> Array:
    cranes = cpu.decode(Batch(_orders(cpu)[::-1]))[0]
    return np.array([values_of(backend, _orders(cpu), each) for each in (None, cranes)])


def _dispatched(cpu: CpuBackend, backend: Backend) -> Array:
    backend.measure(Batch(_orders(cpu), decoder="dispatch"), [cpu.problem], values := np.empty((ROWS, 1), np.int64))
    return values


def _children(cpu: CpuBackend, backend: Backend) -> Array:
    population = Population(backend, ROWS, cpu.tables.tasks)
    population.shuffle(0, never)
    population.breed(DRAWS, never)
    return backend.to_host(population.parents.orders)


def _keys(cpu: CpuBackend, backend: Backend) -> Array:
    elite = backend.arrays.asarray(_orders(cpu).astype(np.uint16))
    backend.mix(DRAWS, elite, children := backend.arrays.empty(elite.shape, np.uint16), never)
    return backend.to_host(children)


def _days(cpu: CpuBackend, backend: Backend) -> Array:
    problem, tallies = cpu.problem, np.empty((2, 1, C.MEASURES), np.int64)
    guide, tiles = rule_guide(problem), announced_tiles(problem)
    backend.play_rule(guide.numbers, C.FIRST_COME, tiles, queues_for(problem, guide, problem.release[None]), tallies[0])
    backend.follow(
        kernels.script(played_tables(problem), *cpu.decode(Batch(_orders(cpu)[:1]))[:2]), tiles, 1, tallies[1]
    )
    return tallies


def _rules(cpu: CpuBackend, backend: Backend) -> Array:
    problem, tallies = cpu.problem, np.empty((2, C.MEASURES), np.int64)
    programs, day = (
        programs_of([Rule(), Rule("start / delays")]),
        Real(problem.release[None], problem.length[None], problem.pick[None]),
    )
    arrivals = np.argsort(day.arrival, kind="stable").astype(np.int32)
    backend.play_scored(survey.Trial(survey.survey_of(problem), programs, day, arrivals), tallies, never)
    return tallies


TRIALS: dict[Work, dict[str, Trial]] = {
    "order": {"values": _values},
    "dispatch": {"dispatched values": _dispatched},
    "paper": {"values": _values, "children": _children},
    "population": {"dispatched values": _dispatched, "children": _keys},
    "days": {"days": _days},
    "rules": {"days under rules": _rules},
}


def tried(cpu: CpuBackend, work: Work) -> CudaBackend:
    """It compiles what the work needs and holds it against the CPU, once for each kind of block."""
    device = CudaBackend(cpu)
    block = variant_for(cpu.tables, False), cpu.tables.features, *cpu.problem.prices
    for what, trial in TRIALS[work].items():
        if (use := (trial, device.arrays, device.launcher.device, *block)) in _trusted:
            continue
        if not np.array_equal(trial(cpu, cpu), trial(cpu, device)):
            raise RuntimeError(f"the GPU's {what} differ from the CPU's on a trial")
        _trusted.add(use)
    return device
