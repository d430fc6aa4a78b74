"""An instance and an objective, prepared once in ticks for every decoder, search and bound."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .arguments import Array
from .cost import Tariff, Times, measures_of
from .features import Knows, features_of
from .instance import Instance, able_cranes, last_slots, ticks_of
from .measures import FORMS, Measure
from .objective import Objective, factors_of
from .precedence import carried_back
from .pricing import Pricing, price_of_a_tick
from .schedule import Schedule, checked_pricing, decoded_schedule
from .setups import tie_ranks
from .ticks import MOST_TICKS, Ticks, exact_sum

Derived = TypeVar("Derived")

MOST_REMEMBERED = 8  # objectives for each instance
BY_TASK = "slot", "to_slot", "length", "pick", "drop", "arrival", "release", "due", "deadline", "weight", "able", "kind"
NO_KIND = -1  # of a crane's last task, before it has had one
NO_STAND = -1  # in place of the time until which a crane stands


class Timing(NamedTuple):
    """A feasible schedule of a problem, and its value."""

    value: int
    crane: Array
    start: Array
    order: Array  # by start, predecessors first


class Fixed(NamedTuple):
    """A time at which a crane handles nothing. With a position, the crane also stands there."""

    crane: int
    start: int
    end: int
    position: int | None  # the slot times `Problem.pace`


class Past(NamedTuple):
    """When planning again: which of the instance's tasks are still to do, and the crane and start of the others."""

    open: Array
    crane: Array
    start: Array
    stands: Array  # as a schedule has them
    mark: tuple[list[int], tuple[Fixed, ...]]  # the last stops and what is fixed, by which a checkpoint knows it
    is_real: bool  # whether it really happened, and so need not keep the model's rules


@dataclass(frozen=True, eq=False)
class Problem:
    """A value is the sum of the priced measures, each taken together with that of the past."""

    instance: Instance
    ticks: Ticks
    pricing: Pricing
    # By task:
    slot: Array
    to_slot: Array
    length: Array  # like the next two, on the quickest crane
    pick: Array
    drop: Array
    arrival: Array  # from which its wait counts
    release: Array  # its earliest start, which is later only when planning again
    due: Array
    deadline: Array
    weight: Array
    able: Array  # a bit for each crane
    kind: Array  # for set-ups
    # By crane:
    stand: Array  # without a stand, the slot that settles ties
    stand_until: Array
    ready: Array
    pairs: Array
    fixed: tuple[Fixed, ...]
    last_tasks: Mapping[int, tuple[int, int]] = field(
        default_factory=dict
    )  # by crane: the kind and end of its past one
    past_measures: Mapping[Measure, int] = field(default_factory=dict)  # of the tasks that have begun
    penalty: int = 0  # of a tick of overrun, where deadlines come first: more than the objective can ever be
    past: Past | None = None
    _kept: dict[object, Any] = field(default_factory=dict, init=False)

    def kept(self, name: object, make: Callable[[], Derived]) -> Derived:
        """For the layers above, to work out only once what they derive from it."""
        found = self._kept.get(name, self)
        # Of two threads that both made it, both get the first one's.
        return self._kept.setdefault(name, make()) if found is self else found

    @cached_property
    def tasks(self) -> int:
        return len(self.length)

    @property
    def cranes(self) -> int:
        return self.instance.cranes

    @property
    def spacing(self) -> int:
        return self.instance.spacing

    @property
    def travel(self) -> int:
        return self.ticks.travel

    @property
    def pace(self) -> int:
        """Positions are slots times this, so that with travel a distance is also a time."""
        return self.ticks.travel or 1

    def journey(self, slots: Any) -> Any:
        """How long a crane takes over so many slots."""
        return self.ticks.journey(slots)

    @property
    def longest_journey(self) -> int:
        return self.journey(self.ticks.width)

    @cached_property
    def setups(self) -> Array:
        """From the kind of a crane's last task, or from NO_KIND, to that of its next."""
        given = self.ticks.setups
        return np.vstack([given, np.zeros_like(given[0])]) if given.size else np.zeros((2, 1), np.int64)

    @cached_property
    def has_setups(self) -> bool:
        return bool(self.ticks.setups.size and self.setups.any())

    @cached_property
    def longest_gap(self) -> int:
        """That any task must keep from any other."""
        return max(self.longest_journey, int(self.setups.max()) if self.has_setups else 0)

    @cached_property
    def ready_by_kind(self) -> Array:
        """Cranes by kinds: when the crane is ready, and set up for that kind after its past task."""
        ready = self.ready[:, None].repeat(self.setups.shape[1], axis=1)
        for k, (kind, end) in self.last_tasks.items():
            ready[k] = np.maximum(ready[k], (end + self.setups[kind]) * (self.setups[kind] > 0))
        return ready

    @cached_property
    def tie_rank(self) -> Array:
        """Of tasks that start together, those of no length go first, and so that they need no set-up."""
        return np.where(self.length > 0, 1, tie_ranks(self.setups[:-1], self.kind, self.length))

    @cached_property
    def carry(self) -> Array:
        return self.journey(np.abs(self.to_slot - self.slot))

    def length_on(self, crane: Array | int) -> Array:
        """Of each task on that crane, or on its own among an array of cranes."""
        if not self.ticks.cranes_differ:
            return self.length
        return self.length + self.ticks.slower_by(crane, self.length - self.carry)

    def stops_on(self, task: int, crane: int) -> list[tuple[int, int, int]]:
        """The slot of each of a task's stops, and its start and end counted from the task's start."""
        pick, length = int(self.pick[task]), int(self.length[task])
        longer_pick, longer = (
            int(self.ticks.slower_by(crane, part)) for part in (pick, length - int(self.carry[task]))
        )
        first = int(self.slot[task]), 0, pick + longer_pick
        last = int(self.to_slot[task]), int(self.drop[task]) + longer_pick, length + longer
        return [first] if first[0] == last[0] else [first, last]

    @cached_property
    def speeds(self) -> Array:
        """Of each crane's handling, over that of the quickest."""
        return self.ticks.least_factor / self.ticks.factors

    def times(self, crane: Array, start: Array) -> Times:
        """With the end of each task on its crane."""
        return Times(crane, start, start + self.length_on(crane))

    @property
    def is_over(self) -> bool:
        """Whether every task has begun, so that the only one here is a stand-in."""
        return self.past is not None and not len(self.past.open)

    @cached_property
    def wait_price(self) -> Array:
        return self.pricing.of("waiting") * self.weight

    @cached_property
    def late_price(self) -> Array:
        return self.pricing.of("tardiness") * self.weight

    @cached_property
    def tariff(self) -> Tariff:
        has_stand = self.stand_until != NO_STAND
        return Tariff(
            self.slot,
            self.to_slot,
            self.arrival,
            self.due,
            self.deadline,
            self.weight,
            self.stand,
            has_stand,
            self.pricing.square_share,
        )

    @cached_property
    def prices(self) -> dict[Measure, int]:
        """Of the measures that count, with the penalty."""
        prices = self.pricing.prices
        return prices | {"overrun": self.pricing.of("overrun") + self.penalty} if self.penalty else prices

    @property
    def overrun_price(self) -> int:
        return self.prices.get("overrun", 0)

    def penalty_of(self, timing: Timing) -> int:
        """The part of a value that is not the objective's."""
        if not self.penalty:
            return 0
        overrun = exact_sum(np.maximum(self.times(timing.crane, timing.start).end - self.deadline, 0))
        return self.penalty * (overrun * (not self.is_over) + self.past_measures.get("overrun", 0))

    def measures(self, crane: Array, start: Array) -> dict[Measure, Any]:
        """Those that count, of one schedule or of a row for each of many."""
        return measures_of(self.prices, self.tariff, self.times(crane, start))

    def value_of(self, measures: Mapping[Measure, Any], xp: Any = np) -> Any:
        """From numbers, or from arrays on the host or on a device."""

        def priced(name: Measure) -> Any:
            own, past = measures[name], self.past_measures.get(name, 0)
            whole = own if not past else xp.maximum(own, past) if FORMS[name].is_largest else own + past
            return whole * self.prices[name]

        return reduce(operator.add, map(priced, self.prices))

    def value_from(self, source: Problem, measures: Mapping[Measure, Any], xp: Any = np) -> Any:
        """From the measures of `measuring_all`, whose squares may be coarser."""
        if (finer := source.pricing.square_divisor // self.pricing.square_divisor) > 1:
            measures = {name: measures[name] * finer ** (FORMS[name].power - 1) for name in self.prices}
        return self.value_of(measures, xp)

    @property
    def past_value(self) -> int:
        return sum(price * self.past_measures.get(name, 0) for name, price in self.prices.items())

    @cached_property
    def features(self) -> list[str]:
        return [name for name in features_of(self.instance) if name != "to_slots" or self.has_moves]

    def is_known_to(self, engine: Knows) -> bool:
        return not engine.lacks(self.features, self.felt)

    def require(self, engine: Knows) -> None:
        if engine not in self._kept:
            engine.require(self.features, self.pricing.prices)
            self._kept[engine] = True

    @cached_property
    def has_moves(self) -> bool:
        return bool((self.slot != self.to_slot).any())

    @cached_property
    def felt(self) -> list[Measure]:
        """The objective's measures, but for those in which no task has any weight."""
        return [name for name in self.pricing.prices if FORMS[name].factors(self.weight).any()]

    @property
    def has_delays(self) -> bool:
        return any(FORMS[name].is_delay for name in self.felt)

    @property
    def only_makespan(self) -> bool:
        """Whether that is all of the objective. Deadlines may still come first."""
        return self.felt == ["makespan"]

    @cached_property
    def has_ties_in_travel(self) -> bool:
        """Whether a crane can do tasks in several places at one instant, so that starts do not tell their order."""
        return bool(self.pricing.travel) and not self.travel and int(np.count_nonzero(self.length == 0)) > 1

    @cached_property
    def tie_slack(self) -> int:
        """Such tasks change places by waiting a tick, where any moment would do. This is the most that that costs."""
        return (
            self.tasks * price_of_a_tick(self.ticks, self.prices, self.pricing.square_divisor)
            if self.has_ties_in_travel
            else 0
        )

    @property
    def is_blurred(self) -> bool:
        """Whether a task whose length was rounded up may miss a gap that the true one fits."""
        return bool(self.ticks.slack and (self.fixed or self.has_moves or self.penalty))

    def of_tasks(self, tasks: Array) -> Problem:
        """With only some of its tasks, in rising order, and the pairs among them."""
        index = np.full(self.tasks, -1)
        index[tasks] = np.arange(len(tasks))
        pairs, columns = index[self.pairs], {name: getattr(self, name)[tasks] for name in BY_TASK}
        return replace(self, **columns, pairs=pairs[(pairs >= 0).all(axis=1)])

    @cached_property
    def typical_length(self) -> float:
        """On a crane of mean speed, with what it takes to change from one task to another."""
        shares = np.bincount(self.kind, minlength=self.setups.shape[1]) / self.tasks
        change = max(self.ticks.overhead, float((self.setups[:-1] * shares * shares[:, None]).sum()))
        return max(int(self.length.sum()) / self.tasks / float(self.speeds.mean()) + change, self.travel, 1)

    def can(self, crane: Array | int, able: Array | None = None) -> Array:
        """For each task, whether that crane, or its own among an array of cranes, can do it."""
        bits = self.able if able is None else able
        return (bits >> np.asarray(crane).astype(np.uint64) & np.uint64(1)).astype(bool)

    def nearest_able(self, crane: Array, able: Array | None = None) -> Array:
        """For each task the given crane, or else the nearest that can do it."""
        chosen = crane = crane.clip(0, self.cranes - 1)
        for step in range(2, 2 * self.cranes):
            if (can := self.can(chosen, able)).all():
                break
            chosen = np.where(can, chosen, (crane + step // 2 * (-1) ** step).clip(0, self.cranes - 1))
        return chosen

    def schedule(self, timing: Timing) -> Schedule:
        """Of the whole instance, in the caller's units."""
        if self.past is None:
            return decoded_schedule(self.instance, timing.crane, timing.start)
        times = self.ticks.to_times(timing.start)
        crane, start = self.past.crane.copy(), self.past.start.astype(np.result_type(self.past.start, times))
        crane[self.past.open], start[self.past.open] = timing.crane, times
        return Schedule(self.instance, crane, start, stands=self.past.stands)


def problem_of(instance: Instance, objective: Objective) -> Problem:
    ticks = ticks_of(instance)
    known: dict[object, Problem] = vars(instance).setdefault("_problems", {})
    key = objective if isinstance(objective, str) else tuple(factors_of(objective).items())
    if (problem := known.get(key)) is None:
        if len(known) >= MOST_REMEMBERED:
            known.clear()
        problem = known[key] = whole_problem(instance, ticks, objective)
    return problem


def measuring_all(problems: Sequence[Problem]) -> Problem:
    """Of one block under several objectives: a problem in which every measure of any of them counts."""
    if len(problems) == 1:
        return problems[0]
    names = tuple(sorted({name for each in problems for name in each.prices}))
    base = max(problems, key=lambda each: each.pricing.square_divisor)
    return base.kept(names, lambda: replace(base, pricing=replace(base.pricing, prices=dict.fromkeys(names, 1))))


def passed_back_deadlines(problem: Problem) -> Array:
    """By when each task must end for all deadlines after it to be met; or the horizon."""
    if not len(problem.pairs) or (has_none := problem.deadline >= problem.ticks.horizon).all():
        return problem.deadline
    never = 2 * problem.ticks.horizon + 1
    passed = carried_back(
        np.where(has_none, never, problem.deadline), problem.pairs, problem.length[problem.pairs[:, 1]]
    )
    return np.minimum(passed, problem.ticks.horizon)


def for_a_search(problem: Problem) -> Problem:
    """Deadlines come first; and due times that the objective does not price are dropped, so that they steer nothing."""
    if problem.instance.due is not None and all(FORMS[name].amount != "lateness" for name in problem.prices):
        whole, never = problem, np.full(problem.tasks, problem.ticks.horizon)
        problem = whole.kept("without due times", lambda: replace(whole, due=never))
    return _with_deadlines_first(problem)


def _with_deadlines_first(problem: Problem) -> Problem:
    """Where 64 bits cannot hold so high a penalty, it is the highest that they can."""
    most_overrun, pricing = exact_sum(problem.ticks.horizon - problem.deadline), problem.pricing
    if not most_overrun or list(pricing.prices) == ["overrun"]:
        return problem
    if (penalty := min(pricing.most + 1, (MOST_TICKS - pricing.most) // most_overrun)) < 1:
        raise ValueError("deadlines and the objective together are too large for 64 bits; use coarser units")
    return problem.kept("deadlines first", lambda: replace(problem, penalty=penalty))


def whole_problem(instance: Instance, ticks: Ticks, objective: Objective) -> Problem:
    pricing, cranes = checked_pricing(instance, ticks, objective), instance.cranes
    stand, stand_until = instance.crane_start, ticks.ready
    if stand is None:
        low, high = int(instance.slots.min()), int(instance.slots.max())
        stand = np.array([low + (2 * k + 1) * (high - low) // (2 * cranes) for k in range(cranes)])
        stand_until = np.full(cranes, NO_STAND)
    fixed = [
        Fixed(entry[0], start, end, entry[3] * (ticks.travel or 1) if len(entry) == 4 else None)
        for entry, (start, end) in zip(instance.breaks or (), ticks.breaks.tolist(), strict=True)
    ]
    return Problem(
        instance=instance,
        ticks=ticks,
        pricing=pricing,
        slot=instance.slots,
        to_slot=last_slots(instance),
        length=ticks.length,
        pick=ticks.pick,
        drop=ticks.drop,
        arrival=ticks.release,
        release=ticks.release,
        due=ticks.due,
        deadline=ticks.deadline,
        weight=ticks.weight,
        able=able_cranes(instance),
        kind=np.zeros(instance.tasks, np.int64) if instance.setup_kinds is None else instance.setup_kinds,
        stand=stand,
        stand_until=stand_until,
        ready=ticks.ready,
        pairs=instance.precedence,
        fixed=tuple(sorted(fixed, key=lambda entry: entry.start)),
    )
