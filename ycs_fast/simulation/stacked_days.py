"""Real days in a block with stacks, on which the digs are tasks too."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..backends.reference.days import PlayedDay
from ..backends.reference.order import Stop, journey
from ..live.dispatcher import Dispatcher
from ..live.jobs import Job
from ..model.arguments import Array
from ..model.days import Days
from ..model.objective import Objective
from ..model.rule import Rule
from ..model.schedule import Schedule
from ..model.stacks import Lift, Stacks
from ..native.batch import Real, Record
from ..stacks.errands import with_digs
from ..stacks.lifts import Step
from .live_days import Learner, play_day
from .stage import Stage

# The rules of thumb, for the dispatcher to follow: its own zone first, and no truck that is still to come.
AS_RULES = {"fcfs": "1000*coming + 100*far - waited", "nearest": "1000*coming + 100*far + travel"}
MARK = "#"  # before each name, so that none is taken for an index


class _Dug(NamedTuple):
    job: Job
    crane: int
    start: int


class _DayWithDigs(PlayedDay):
    """Tasks beyond the block's own are the dispatcher's digs, which take as long as announced."""

    def __init__(self, stage: Stage, real: Real, out: Record, live: Dispatcher) -> None:
        super().__init__(stage.announced, real, out)
        self.jobs, self.digs, self.lifted = live._shift.ledger.jobs, list[_Dug](), list[Job]()

    def startable(self, c: int, task: int, there: set[int]) -> int | None:
        job, problem = self.jobs[task], self.problem
        if not all(one.is_over for one in job.before):
            return None
        if task < problem.tasks:
            return super().startable(c, task, there)
        set_up = self.worked[c] + int(problem.setups[self.cranes[c].kind, job.setup_kind or 0])
        return max(self.rests[c], set_up, self.clear_from(c, job.slot * problem.pace))

    def begin(self, c: int, task: int, start: int) -> int:
        job, problem, ticks = self.jobs[task], self.problem, self.problem.ticks
        self.lifted.append(job)
        if task < problem.tasks:
            return super().begin(c, task, start)
        # Each half is rounded up by itself, so that the dig as it was announced fits into its stops.
        is_move, carry = job.slot != job.to_slot, journey(problem, abs(job.to_slot - job.slot) * problem.pace)
        pick = int(ticks.handling(np.array([job.duration / (1 + is_move)]))[0])
        pick += int(ticks.slower_by(c, pick))
        stops = [
            Stop(job.slot * problem.pace, 0, pick),
            Stop(job.to_slot * problem.pace, pick + carry, 2 * pick + carry),
        ]
        stops = stops[: 1 + is_move]
        end, hold = self.occupy(c, stops, job.setup_kind or 0, start, pick, stops[-1].end)
        self.digs.append(_Dug(job, c, start + hold))
        return end


def played_with_stacks(
    stage: Stage, days: Days, stacks: Stacks, policy: Rule | str, objective: Objective, day: int
) -> tuple[Record, Schedule | None]:
    """The block's own tasks; and the whole day with its digs and lifts, unless no truck came."""
    block, record = stage.instance, Record(*(each[0] for each in stage.blank_record(1)))
    names = [MARK + (name or f"task {task + 1}") for task, name in enumerate(block.names or ())]
    boxes = {MARK + box: place for box, place in stacks.boxes.items()}
    marked = Stacks(boxes, stacks.rows, stacks.tiers, stacks.dig_duration, stacks.bays)
    rule = policy if isinstance(policy, Rule) else AS_RULES.get(policy)
    live = Dispatcher(
        block.replace(names=names, details=None), objective=objective, threads=1, rule=rule, stacks=marked
    )
    if live._shift.digs and isinstance(policy, str) and rule:
        live._shift.digs.ahead = False
        live._shift.digs.update(live._shift.digs.turns)
    played = _DayWithDigs(stage, Real(*(times[day].tolist() for times in stage.real)), record, live)
    play_day(played, live, Learner(stage, live).learn)
    if not len(came := np.flatnonzero(record.crane >= 0)):
        return record, None
    own = stage.schedule(days.release[day], days.durations[day], stage.real.pick[day], record)
    steps = [_step_of(job, came) for job in played.lifted]
    kinds = [dug.job.setup_kind or 0 for dug in played.digs]
    instance, lifts = with_digs(own.instance, stacks, steps, kinds=kinds, keep_setups=False)
    crane = np.append(own.crane, [dug.crane for dug in played.digs])
    start = np.append(own.start, stage.problem.ticks.to_times(np.array([dug.start for dug in played.digs], np.int64)))
    return record, Schedule(instance, crane, start, stacks=stacks, lifts=lifts)


def _step_of(job: Job, came: Array) -> Step:
    box, source, target = job.lift or ("", None, None)
    return Step(int(came.searchsorted(job.index)), not job.errand, Lift(box.removeprefix(MARK), source, target))
