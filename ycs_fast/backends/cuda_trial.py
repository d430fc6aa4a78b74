"""Before a device is trusted, each of its kernels does a little work beside the CPU's."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..model.arguments import Array
from .cpu import CpuBackend
from .native import Halt, Sheets
from .population import Backend, Plan, Population, never
from .timetables import WITH_MOVES, WITH_PRECEDENCE, WITH_TRAVEL, Aim, Round, Timetables

ROWS, GENES, PASSES = 5, 12, 12


def _compare(what: str, work: Callable[[Backend], Array], cpu: Backend, device: Backend) -> None:
    if not np.array_equal(work(cpu), work(device)):
        raise RuntimeError(f"the GPU's {what} differ from the CPU's on a trial")


def compare_evaluation(cpu: CpuBackend, device: Backend) -> None:
    cpu.kernels.shuffle(0, 0, orders := np.empty((ROWS, cpu.tables.tasks), np.int32))
    cranes = np.array([cpu.kernels.decode(order, None)[1] for order in orders[::-1]])
    _compare("values", lambda one: np.array([one.evaluate(orders, each)[0] for each in (None, cranes)]), cpu, device)


def compare_search(cpu: CpuBackend, device: Backend) -> None:
    def children(backend: Backend) -> Array:
        population = Population(backend, ROWS, cpu.tables.tasks)
        population.shuffle(0, never)
        population.breed(Plan(0, 1, 3 << 30, 3 << 30), never)
        return backend.to_host(population.parents.orders)

    _compare("children", children, cpu, device)

    timetables = Timetables(cpu.problem, Halt())
    timing, cranes = timetables.decode(timetables.shuffled(0)), min(cpu.tables.cranes, 3)
    low = min(int(timing.crane[0]), cpu.tables.cranes - cranes)
    members = timing.order[np.isin(timing.crane[timing.order], low + np.arange(cranes))][None, :GENES]
    plan = Round(members.size, cranes, 3, WITH_MOVES | WITH_PRECEDENCE | WITH_TRAVEL, PASSES, GENES, 0)
    cpu.kernels.cut(timing, Aim(timetables.typical, 0, 0.1, 0.1, 1, None), sheets := Sheets(plan, 1), 0, [low], members)
    chains = np.array([(0, 0, np.float32(1).view(np.int32))] * ROWS, np.int32)
    _compare("proposals", lambda one: one.anneal(plan, sheets, chains, never, Halt()), cpu, device)
