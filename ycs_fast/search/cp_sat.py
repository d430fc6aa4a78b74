"""The whole model as a constraint programme, for OR-Tools' CP-SAT."""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np

from ..backends.single import Workshop
from ..extras import require
from ..model.arguments import Array
from ..model.instance import Instance, reach, ticks_of
from .rules_of_thumb import equal_zones, first_come_first_served
from .stop import Stop

Timing = tuple[Array, Array]  # the start and the crane of each task


class ConstraintProgramme:
    def __init__(self, instance: Instance, objective: str) -> None:
        self.cp = require("ortools.sat.python.cp_model", "exact")
        self.instance, self.objective, self.ticks = instance, objective, ticks_of(instance)
        self.model, self.solver = self.cp.CpModel(), self.cp.CpSolver()
        self.slots, self.durations = instance.slots.tolist(), self.ticks.duration.tolist()

    def solve(self, stop: Stop, threads: int, seed: int) -> tuple[Timing | None, int]:
        """The best schedule found, and a lower bound in ticks."""
        self._add_tasks()
        self._add_objective()
        for i, j in combinations(np.argsort(self.instance.slots, kind="stable").tolist(), 2):
            if stop():
                return None, 0
            self._add_interference(i, j)
        self._add_implied_rules()
        self._add_hint(Workshop(self.instance, self.objective, stop.halt))
        options = self.solver.parameters
        options.num_workers, options.random_seed, options.catch_sigint_signal = threads, seed % 2**31, False
        options.max_time_in_seconds = stop.remaining()
        # With a constraint for each pair of tasks, these steps use up the time and gain little.
        options.cp_model_probing_level = options.symmetry_level = options.linearization_level = 0
        options.max_presolve_iterations = 1
        status = self.solver.solve(self.model)
        if status in (self.cp.MODEL_INVALID, self.cp.INFEASIBLE):
            raise ValueError("the times of this instance are too large for CP-SAT; use a coarser unit")
        if status == self.cp.UNKNOWN:
            return None, 0
        start, crane = (np.array([self.solver.value(each) for each in part]) for part in (self.start, self.crane))
        if status == self.cp.OPTIMAL:
            return (start, crane), self.solver.value(self.cost)
        # The solver gives its bound as a float, which may have been rounded up.
        return (start, crane), math.ceil(self.solver.best_objective_bound * (1 - 2**-50))

    def interrupt(self) -> None:
        self.solver.stop_search()

    def _add_hint(self, workshop: Workshop) -> None:
        """Without one, the solver may find no schedule at all for a hundred tasks."""
        rows = first_come_first_served(workshop), equal_zones(workshop)
        crane, start = workshop.timing(min(rows, key=lambda row: row.value))
        for variable, value in zip(self.crane + self.start, crane.tolist() + start.tolist(), strict=True):
            self.model.add_hint(variable, value)

    def _add_tasks(self) -> None:
        model, ticks = self.model, self.ticks
        self.start, self.crane = [], []
        self.takes: list[dict[int, Any]] = []
        for task, (first, last) in enumerate(np.column_stack(reach(self.instance)).tolist()):
            start = model.new_int_var(int(ticks.release[task]), ticks.horizon - self.durations[task], "")
            crane = model.new_int_var(first, last, "")
            takes = {k: model.new_bool_var("") for k in range(first, last + 1)}
            model.add_exactly_one(takes.values())
            model.add(crane == sum(k * taken for k, taken in takes.items()))
            model.add(start >= sum(self._earliest(task, k) * taken for k, taken in takes.items()))
            self.start.append(start)
            self.crane.append(crane)
            self.takes.append(takes)
        for before, after in self.instance.precedence.tolist():
            model.add(self.start[after] >= self._end(before))

    def _end(self, task: int) -> Any:
        return self.start[task] + self.durations[task]

    def _earliest(self, task: int, crane: int) -> int:
        """When the crane is ready, and the stands are out of its way."""
        instance, ready = self.instance, self.ticks.ready.tolist()
        earliest = ready[crane]
        for v, stand in enumerate([] if instance.crane_start is None else instance.crane_start.tolist()):
            room = instance.spacing * abs(crane - v)
            distance = self.slots[task] - stand if v < crane else stand - self.slots[task]
            if v == crane or distance < max(room, 1):
                earliest = max(earliest, ready[v] + self.ticks.travel * abs(room - distance))
        return earliest

    def _add_interference(self, low: int, high: int) -> None:
        """For two tasks in order of slot, all depends on how many cranes lie from the one to the other."""
        model, spacing, travel = self.model, self.instance.spacing, self.ticks.travel
        distance, steps = self.slots[high] - self.slots[low], self.crane[high] - self.crane[low]
        ways = []
        for first, second in ((low, high), (high, low)):
            ways.append(in_turn := model.new_bool_var(""))
            for sign in (1, -1) if travel and spacing else (1,):
                gap = sign * travel * (distance - spacing * steps)
                model.add(self.start[second] >= self._end(first) + gap).only_enforce_if(in_turn)
        most_steps = min(distance // spacing if spacing else distance * self.instance.cranes, self.instance.cranes - 1)
        if most_steps:
            ways.append(apart := model.new_bool_var(""))
            model.add_linear_constraint(steps, 1, most_steps).only_enforce_if(apart)
        model.add_bool_or(ways)

    def _add_objective(self) -> None:
        model, ticks, tasks = self.model, self.ticks, range(self.instance.tasks)
        if self.objective == "makespan":
            self.cost = model.new_int_var(0, ticks.horizon, "")
            model.add_max_equality(self.cost, [self._end(task) for task in tasks])
        else:
            on_time = ticks.on_time_end(self.objective).tolist()
            late = [model.new_int_var(0, max(0, ticks.horizon - on_time[task]), "") for task in tasks]
            for task in tasks:
                model.add(late[task] >= self._end(task) - on_time[task])
            self.cost = self.cp.LinearExpr.weighted_sum(late, ticks.weight.tolist())
        model.minimize(self.cost)

    def _add_implied_rules(self) -> None:
        """They follow from the others, and let the solver prove much more."""
        model, instance, durations = self.model, self.instance, self.durations
        spans = [model.new_fixed_size_interval_var(*task, "") for task in zip(self.start, durations, strict=True)]
        model.add_cumulative(spans, [1] * instance.tasks, instance.cranes)
        for slot in set(self.slots):
            near = (instance.slots >= slot) & (instance.slots < slot + max(instance.spacing, 1))
            model.add_no_overlap([spans[task] for task in np.flatnonzero(near)])
        for k in range(instance.cranes):
            own = [(self.start[i], durations[i], takes[k]) for i, takes in enumerate(self.takes) if k in takes]
            model.add_no_overlap([model.new_optional_fixed_size_interval_var(*task, "") for task in own])
            if self.objective == "makespan":
                model.add(self.cost >= sum(duration * taken for _, duration, taken in own))
