"""The public `simulate`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from ..backends.choice import BackendName, backend_for
from ..model.arguments import Array, choice, frozen, shown, whole_number
from ..model.check import impossibilities
from ..model.days import Days
from ..model.instance import Instance
from ..model.objective import Objective
from ..model.problem import problem_of
from ..model.resources import check_memory
from ..model.result import Result
from ..model.rule import Rule
from ..model.schedule import Schedule
from ..model.stacks import Lift, Stacks, stacks_for
from ..model.views.solved import schedule_in
from ..native import C
from ..native.batch import Record
from ..native.survey import programs_of
from ..stacks.errands import errands_of, steps_in, with_digs
from ..threads import thread_count
from .live_days import play_live
from .stacked_days import played_with_stacks
from .stage import Followed, Policy, Stage, stage_for

PolicyName = Literal["fcfs", "nearest", "live"]
RULES = {"fcfs": C.FIRST_COME, "nearest": C.NEAREST_FIRST}


class _Followed(NamedTuple):
    plan: Schedule
    tasks: int  # so many of its tasks are the block's own


class Simulation:
    """How a policy did on each of several days, as `simulate` returns it.

    Attributes
    ----------
    values
        The value of the objective on each day, in the block's unit of time.
    """

    def __init__(
        self, stage: Stage, days: Days, values: Array, play: Callable[[], Record], with_digs: Any = None
    ) -> None:
        self.values, self._stage, self._days, self._play = values, stage, days, play
        self._with_digs = with_digs  # with stacks: each day's schedule, or the plan that was followed

    @cached_property
    def _record(self) -> Record:
        """Played once more when it is asked for, so that values alone cost little."""
        check_memory(f"the schedules of {len(self._days):,} days", 48 * self._days.release.size)
        return self._play()

    @property
    def _own(self) -> slice:
        return slice(self._with_digs.tasks if isinstance(self._with_digs, _Followed) else None)

    def _times(self, ticks: Array) -> Array:
        return frozen(np.where(self._record.crane < 0, -1, self._stage.problem.ticks.to_times(ticks))[:, self._own])

    @cached_property
    def crane(self) -> Array:
        """The crane (from 0) of each task, as days by tasks. A truck that did not come has -1. Digs are left out."""
        return frozen(self._record.crane[:, self._own].astype(np.int64))

    @cached_property
    def start(self) -> Array:
        """The start of each task in the block's unit of time, laid out like `crane`."""
        return self._times(self._record.start)

    @cached_property
    def end(self) -> Array:
        """The end of each task in the block's unit of time, laid out like `crane`."""
        return self._times(self._stage.ends_in(self._record))

    def schedule(self, day: int) -> Schedule:
        """What the cranes did on `day`, which counts from 0.

        The schedule's instance has that day's arrivals, durations, breaks and digs, and only the trucks that came.
        If no truck came, or there is no such day, it raises `ValueError`.
        """
        day = whole_number("day", day, least=-len(self._days), most=len(self._days) - 1)
        if isinstance(self._with_digs, list) and self._with_digs[day]:
            return self._with_digs[day]
        times = self._days.release[day], self._days.durations[day], self._stage.real.pick[day]
        own, plan = self._stage.schedule(*times, Record(*(each[day] for each in self._record))), self._with_digs
        return (
            Schedule(own.instance, own.crane, own.start, stacks=plan.plan.stacks, lifts=plan.plan.lifts)
            if plan
            else own
        )

    def lifts(self, day: int) -> tuple[Lift, ...] | None:
        """With stacks, a `Lift` for each task of the schedule of that `day`. Otherwise None."""
        return self.schedule(day).lifts

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._stage.instance, self._days, self.values, self._record, self._with_digs)

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.values):,} days, mean value {self.values.mean():.6g}>"


def _restored(instance: Instance, days: Days, values: Array, record: Record, with_digs: Any = None) -> Simulation:
    return Simulation(stage_for(instance, days), days, values, lambda: record, with_digs)


def simulate(
    instance: Instance,
    policy: Schedule | Result | Rule | PolicyName,
    days: Days,
    *,
    objective: Objective = "waiting",
    threads: int | None = None,
    backend: BackendName = "auto",
    stacks: Stacks | None = None,
) -> Simulation:
    """Play a policy on days whose times differ from the announced ones. No policy sees the future.

    Parameters
    ----------
    instance
        The block as it was announced.
    policy
        How the cranes are run. A `Schedule` or `Result` is a plan to follow, and a `Rule` chooses by its scores. Under
        ``"fcfs"`` each crane takes the truck of its zone that came first, and under ``"nearest"`` the nearest one.
        ``"live"`` asks a `Dispatcher` at every event.
    days
        The `Days` to play.
    objective, threads, backend
        As for `evaluate`. Waiting counts from the real arrival. ``"live"`` always runs on the CPU.
    stacks
        Where the boxes lie. Digs take as long as announced. Under ``"fcfs"`` and ``"nearest"`` they wait for the truck,
        and otherwise they are done ahead. A plan brings its own digs, and needs days on which every truck comes.

    Returns
    -------
    Simulation
        Each day's value and schedule, in the block's unit of time. They are the same on every back end.

    Raises
    ------
    TypeError, ValueError
        If the policy is unknown, the days or the plan belong to another block, or the plan is not feasible.
    """
    stage, plan = stage_for(instance, days), schedule_in(policy) if isinstance(policy, Schedule | Result) else None
    if plan and (plan.lifts or stacks is not None):
        return _plan_with_digs(instance, plan, days, stacks, objective=objective, threads=threads, backend=backend)
    priced, chosen = stage.priced_like(problem_of(instance, objective)), _policy(stage, policy)
    worker = backend_for(backend, priced, threads, "rules" if isinstance(policy, Rule) else "days", rows=len(days))
    if stacks is not None and not isinstance(policy, Schedule | Result):
        play_day = partial(played_with_stacks, stage, days, stacks_for(instance, stacks), policy, objective)
        records, schedules = zip(*map(play_day, range(len(days))), strict=True)
        record, values = (
            Record(*map(np.stack, zip(*records, strict=True))),
            [own.value(objective) if own else 0 for own in schedules],
        )
        return Simulation(stage, days, np.array(values), lambda: record, list(schedules))
    if chosen is None:
        record = play_live(stage, objective, thread_count(threads))
        measures, play = stage.measures_in(priced, record), lambda: record
    else:
        measures = stage.measures(chosen, worker)
        play = partial(stage.record, chosen, in_python=worker.name == "reference")
    values = priced.value_of(measures)
    return Simulation(stage, days, values if priced.pricing.scale == 1 else values / priced.pricing.scale, play)


def _plan_with_digs(
    instance: Instance, plan: Schedule, days: Days, stacks: Stacks | None, **options: Any
) -> Simulation:
    """`instance` is the plan's own, or that without its digs."""
    whole, count = plan.instance, instance.tasks
    # A plan that was read from a work list has its stacks as they were given, without the bays that the tasks show.
    given = [stacks_for(instance, one) for one in (plan.stacks, stacks) if one is not None]
    if not plan.lifts or (own := given[0]) != given[-1]:
        raise ValueError("the plan was not made for these stacks; make it with evolve(block, stacks=stacks)")
    if days.absent.any():
        raise ValueError("a plan's lifts cannot be followed if a truck stays away; use days without no-shows")
    if count < whole.tasks:
        steps = steps_in(plan, own, errands_of(instance, own))
        whole = with_digs(instance, own, steps)[0]
        order = np.append(np.arange(count), plan.order[plan.order >= count])
        plan = Schedule(
            whole, plan.crane[order], plan.start[order], stacks=own, lifts=[plan.lifts[task] for task in order]
        )
        more = (np.tile(column[count:], (len(days), 1)) for column in (whole.release, whole.durations))
        days = Days(*map(np.hstack, zip((days.release, days.durations), more, strict=True)), patience=days.patience)
    run = simulate(whole if count < whole.tasks else instance, Schedule(whole, plan.crane, plan.start), days, **options)
    run._with_digs = _Followed(plan, count)
    return run


def _policy(stage: Stage, policy: object) -> Policy | None:
    """None for the dispatcher."""
    if isinstance(policy, str):
        return RULES.get(choice("policy", policy, [*RULES, "live"]))
    if isinstance(policy, Rule):
        return programs_of([policy])
    if not isinstance(policy, Schedule | Result):
        raise TypeError(
            f"policy must be a Schedule, a Result, a Rule, 'fcfs', 'nearest' or 'live', not {shown(policy)}"
        )
    plan, instance = schedule_in(policy), stage.instance
    if plan.instance.tasks != instance.tasks:
        raise ValueError(f"the plan has {plan.instance.tasks:,} tasks, but the instance has {instance.tasks:,}")
    if vars(plan).get("_fits") is not instance:
        for violation in impossibilities(instance, plan.crane, plan.start)[:1]:
            raise ValueError(f"the plan cannot be followed in this block: {violation}")
        vars(plan)["_fits"] = instance
    return Followed(plan.crane[None], stage.in_ticks(plan.start)[None])
