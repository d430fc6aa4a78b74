"""The whole model as a constraint programme, for OR-Tools' CP-SAT."""

from __future__ import annotations

import math
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from ..extras import require
from ..model.arguments import Array
from ..model.features import WITH_REAL_CRANES, Knows
from ..model.problem import NO_STAND, Problem, Timing
from ..model.ticks import MOST_TICKS
from ..native.timetables import Timetables
from ..search.passes import equal_zones
from ..search.rules_of_thumb import first_come_first_served
from ..search.stop import StopSignal

CP_SAT = Knows(
    "the constraint programme",
    WITH_REAL_CRANES,
    ("makespan", "waiting", "tardiness", "travel", "overrun", "squared_waiting", "longest_wait"),
)
MOST_PRESOLVED = 1 << 31  # ticks: with more, two of its shortcuts may drop schedules that are feasible
Found = tuple[Array, Array]  # the crane and the start of each task


class StopVariables(NamedTuple):
    """A stop of a crane. All but its slot may be variables."""

    slot: int
    crane: Any
    start: Any
    end: Any


class ConstraintProgramme:
    def __init__(self, problem: Problem, *, any_tie_order: bool = False) -> None:
        """With `any_tie_order`, tasks of no length at one instant count in the best order, which gives only a bound."""
        problem.require(CP_SAT)
        self.any_tie_order = any_tie_order
        self.cp = require("ortools.sat.python.cp_model", "exact")
        self.problem, self.model, self.solver = problem, self.cp.CpModel(), self.cp.CpSolver()
        self.lengths = problem.length.tolist()
        # Ties may need a tick each; but under a penalty, any end beyond the horizon counts as an overrun.
        self.horizon = problem.ticks.horizon + problem.tasks * (problem.has_ties_in_travel and not problem.penalty)

    def solve(self, stop: StopSignal, threads: int, seed: int) -> tuple[Found | None, int]:
        """The best schedule found, and a lower bound in ticks."""
        self._add_tasks()
        visits = self.visits
        parked = [
            StopVariables(fixed.position // self.problem.pace, *fixed[:3])
            for fixed in self.problem.fixed
            if fixed.position is not None
        ]
        for own, others in (*combinations(visits, 2), *((own, parked) for own in visits)):
            if stop():
                return None, 0
            for pair in product(own, others):
                self._add_interference(*sorted(pair, key=lambda visit: visit.slot))
        for task in range(self.problem.tasks if self.problem.has_setups else 0):
            if stop():
                return None, 0
            self._add_setups(task)
        hint = self._hint(Timetables(self.problem, stop.halt))
        self._add_objective(stop, hint.value)
        self._add_implied_rules()
        for variable, value in zip(self.crane + self.start, hint.crane.tolist() + hint.start.tolist(), strict=True):
            self.model.add_hint(variable, value)
        options = self.solver.parameters
        options.num_workers, options.random_seed, options.catch_sigint_signal = threads, seed % 2**31, False
        options.max_time_in_seconds = stop.remaining()
        # Any gap is measured in doubles, in which values above 2^53 look alike. With none, a proof is in integers.
        options.absolute_gap_limit = options.relative_gap_limit = 0
        # With a constraint for each pair of tasks, these steps use up the time and gain little.
        options.cp_model_probing_level = options.symmetry_level = options.linearization_level = 0
        options.max_presolve_iterations = 1
        options.cp_model_presolve = options.auto_detect_greater_than_at_least_one_of = self.horizon < MOST_PRESOLVED
        status = self.cp.UNKNOWN if stop() else self.solver.solve(self.model)
        if status in (self.cp.MODEL_INVALID, self.cp.INFEASIBLE):
            raise ValueError("the times of this instance are too large for CP-SAT; use a coarser unit")
        if status == self.cp.UNKNOWN:
            return None, 0
        crane, start = (np.array([self.solver.value(each) for each in part]) for part in (self.crane, self.start))
        if status == self.cp.OPTIMAL:
            return (crane, start), self.solver.value(self.cost)
        # The solver gives its bound as a float, which may have been rounded up.
        return (crane, start), math.ceil(self.solver.best_objective_bound * (1 - 2**-50))

    def interrupt(self) -> None:
        self.solver.stop_search()

    def _hint(self, timetables: Timetables) -> Timing:
        """Without one, the solver may find no schedule at all for a hundred tasks."""
        timings = first_come_first_served(timetables), equal_zones(timetables, mirrored=False)
        return min(timings, key=lambda timing: timing.value)

    def _add_tasks(self) -> None:
        model, problem = self.model, self.problem
        self.start, self.crane, self.visits = [], [], list[list[StopVariables]]()
        self.takes: list[dict[int, Any]] = []
        for task, bits in enumerate(problem.able.tolist()):
            takes = {k: model.new_bool_var("") for k in range(problem.cranes) if bits >> k & 1}
            start = model.new_int_var(int(problem.release[task]), self.horizon - self.lengths[task], "")
            crane = model.new_int_var(min(takes), max(takes), "")
            model.add_exactly_one(takes.values())
            model.add(crane == sum(k * taken for k, taken in takes.items()))
            model.add(start >= sum(self._earliest(task, k) * taken for k, taken in takes.items()))
            self.visits.append(self._visits(task, start, crane, takes))
            for k, begins, ends, _ in problem.fixed:
                if k in takes:
                    before = model.new_bool_var("")
                    model.add(self._end(task) <= begins).only_enforce_if(takes[k], before)
                    model.add(start >= ends).only_enforce_if(takes[k], ~before)
            self.start.append(start)
            self.crane.append(crane)
            self.takes.append(takes)
        for before, after in problem.pairs.tolist():
            model.add(self.start[after] >= self._end(before))

    def _end(self, task: int) -> Any:
        return self.visits[task][-1].end

    def _visits(self, task: int, start: Any, crane: Any, takes: dict[int, Any]) -> list[StopVariables]:
        def after(offsets: tuple[int, ...]) -> Any:
            """The start, and so much more on each crane."""
            if len(set(offsets)) == 1:
                return start + offsets[0]
            time = self.model.new_int_var(0, self.horizon, "")
            self.model.add(time == start + self.cp.LinearExpr.weighted_sum(list(takes.values()), offsets))
            return time

        stops = (
            zip(*by_crane, strict=True)
            for by_crane in zip(*(self.problem.stops_on(task, k) for k in takes), strict=True)
        )
        return [StopVariables(slots[0], crane, after(begins), after(ends)) for slots, begins, ends in stops]

    def _add_setups(self, task: int) -> None:
        """There is no shortcut, so a set-up holds between any two tasks on a crane."""
        model, setups, kinds = self.model, self.problem.setups, self.problem.kind
        for other in range(task):
            if setups[kinds[task], kinds[other]] or setups[kinds[other], kinds[task]]:
                ways = [model.new_bool_var("") for _ in range(3)]
                for way, (first, second) in zip(ways, ((task, other), (other, task)), strict=False):
                    setup = int(setups[kinds[first], kinds[second]])
                    model.add(self.start[second] >= self._end(first) + setup).only_enforce_if(way)
                model.add(self.crane[task] != self.crane[other]).only_enforce_if(ways[2])
                model.add_bool_or(ways)

    def _earliest(self, task: int, crane: int) -> int:
        """When the crane is ready, and the stands are out of its way."""
        problem = self.problem
        earliest = int(problem.ready[crane])
        stands = zip(problem.stand.tolist(), problem.stand_until.tolist(), strict=True)
        for (v, (stand, until)), (slot, begin, _) in product(enumerate(stands), problem.stops_on(task, crane)):
            room, distance = problem.spacing * abs(crane - v), slot - stand if v < crane else stand - slot
            if until != NO_STAND and (v == crane or distance < max(room, 1)):
                earliest = max(earliest, until + problem.journey(abs(room - distance)) - begin)
        return earliest

    def _add_interference(self, low: StopVariables, high: StopVariables) -> None:
        """For two stops in order of slot, all depends on how many cranes lie from the one to the other."""
        model, spacing, travel, cranes = self.model, self.problem.spacing, self.problem.travel, self.problem.cranes
        distance, steps = high.slot - low.slot, high.crane - low.crane
        overhead, ways = self.problem.ticks.overhead * bool(distance or spacing), []
        for first, second in ((low, high), (high, low)):
            ways.append(in_turn := model.new_bool_var(""))
            for sign in (1, -1) if travel and spacing else (1,):
                gap = overhead + sign * travel * (distance - spacing * steps)
                model.add(second.start >= first.end + gap).only_enforce_if(in_turn)
            if overhead and not distance:
                ways.append(stays := model.new_bool_var(""))
                model.add(steps == 0).only_enforce_if(stays)
                model.add(second.start >= first.end).only_enforce_if(stays)
        if most_steps := min(distance // spacing if spacing else distance * cranes, cranes - 1):
            ways.append(apart := model.new_bool_var(""))
            model.add_linear_constraint(steps, 1, most_steps).only_enforce_if(apart)
        model.add_bool_or(ways)

    def _add_objective(self, stop: StopSignal, ceiling: int) -> None:
        model, problem, tasks = self.model, self.problem, range(self.problem.tasks)
        self.makespan = model.new_int_var(0, self.horizon, "")
        model.add_max_equality(self.makespan, [self._end(task) for task in tasks])
        terms = [(self.makespan, problem.pricing.makespan)]
        for task in np.flatnonzero(problem.wait_price).tolist():
            wait = model.new_int_var(0, self.horizon, "")
            model.add(wait >= self.start[task] - int(problem.arrival[task]))
            terms.append((wait, int(problem.wait_price[task])))
        for price, on_time in (
            (problem.late_price, problem.due),
            (problem.overrun_price * (problem.deadline < problem.ticks.horizon), problem.deadline),
        ):
            for task in np.flatnonzero(price).tolist():
                late = model.new_int_var(0, max(0, self.horizon - int(on_time[task])), "")
                model.add(late >= self._end(task) - int(on_time[task]))
                terms.append((late, int(price[task])))
        if squared := problem.pricing.of("squared_waiting"):
            terms += [
                (self._square(task, ceiling // squared), squared) for task in np.flatnonzero(problem.weight).tolist()
            ]
        if problem.pricing.of("longest_wait"):
            terms.append((longest := model.new_int_var(0, self.horizon, ""), problem.pricing.of("longest_wait")))
            for task in np.flatnonzero(problem.weight).tolist():
                model.add(longest >= self.start[task] - int(problem.arrival[task]))
        for k in range(problem.cranes if problem.pricing.travel else 0):
            terms += [(taken, problem.pricing.travel * slots) for taken, slots in self._add_route(k, stop)]
        self.cost = self.cp.LinearExpr.weighted_sum(*map(list, zip(*terms, strict=True)))
        model.minimize(self.cost)

    def _square(self, task: int, ceiling: int) -> Any:
        """A task's weighted square of its wait, as the kernels round it. No optimum has one above the ceiling."""
        model, weight, arrival = self.model, int(self.problem.weight[task]), int(self.problem.arrival[task])
        divisor = self.problem.pricing.square_divisor
        longest = min(self.horizon - arrival, math.isqrt((ceiling + 1) * divisor // weight) + 1)
        if weight * longest**2 >= MOST_TICKS:
            raise ValueError(
                "the squares of this instance's waits are too large for CP-SAT, whose limit is 2^61; use a coarser unit"
            )
        wait, square = model.new_int_var(0, longest, ""), model.new_int_var(0, longest**2, "")
        rounded = model.new_int_var(0, weight * longest**2 // divisor, "")
        model.add(wait == self.start[task] - arrival)
        model.add_multiplication_equality(square, [wait, wait])
        model.add(divisor * rounded > weight * square - divisor)
        return rounded

    def _add_route(self, crane: int, stop: StopSignal) -> list[tuple[Any, int]]:
        """The order of a crane's tasks. Returns each step that it may take, with the slots that it covers empty."""
        model, problem, depot = self.model, self.problem, self.problem.tasks
        own = [task for task, takes in enumerate(self.takes) if crane in takes]
        slots, ends = problem.slot.tolist(), [*problem.to_slot.tolist(), int(problem.stand[crane])]
        arcs, steps = [(depot, depot, model.new_bool_var(""))], []
        for task in own:
            arcs += [(task, task, ~self.takes[task][crane]), (task, depot, model.new_bool_var(""))]
            for before in () if stop() else (depot, *(other for other in own if other != task)):
                arcs.append((before, task, taken := model.new_bool_var("")))
                way = abs(slots[task] - ends[before])
                if before != depot:
                    # Tasks of no length at one instant count in the order of their indexes.
                    tie = before > task and not (self.any_tie_order or self.lengths[before] or self.lengths[task])
                    gap = max(problem.journey(way), int(tie))
                    model.add(self.start[task] >= self._end(before) + gap).only_enforce_if(taken)
                if before != depot or problem.stand_until[crane] != NO_STAND:
                    steps.append((taken, way))
        model.add_circuit(arcs)
        return steps

    def _add_implied_rules(self) -> None:
        """Most follow from the others, and let the solver prove much more. Some count with the quickest crane."""
        model, problem, lengths = self.model, self.problem, self.lengths
        spans = [model.new_fixed_size_interval_var(*task, "") for task in zip(self.start, lengths, strict=True)]
        model.add_cumulative(spans, [1] * problem.tasks, problem.cranes)
        stays = [
            (task, slot, model.new_fixed_size_interval_var(visit.start, end - begin, ""))
            for task, own in enumerate(self.visits)
            for visit, (slot, begin, end) in zip(own, problem.stops_on(task, int(problem.speeds.argmax())), strict=True)
        ]
        for low in {slot for _, slot, _ in stays}:
            near = {task: stay for task, slot, stay in stays if low <= slot < low + max(problem.spacing, 1)}
            model.add_no_overlap(near.values())
        for k in range(problem.cranes):
            lengths = problem.length_on(k).tolist()
            own = [(self.start[i], lengths[i], takes[k]) for i, takes in enumerate(self.takes) if k in takes]
            model.add_no_overlap([model.new_optional_fixed_size_interval_var(*task, "") for task in own])
            if problem.pricing.makespan:
                model.add(self.makespan >= sum(length * taken for _, length, taken in own))
