"""The tasks of a live shift, one record each."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from ..model.arguments import Number
from ..model.instance import Instance, able_cranes, last_slots
from ..model.stacks import Lift
from ..model.views.awaited import kinds_of
from ..stacks.lifts import Errand

# What `add` and `change` take, and the argument of `Instance` that checks each.
FIELDS = {
    "slot": "slots",
    "duration": "durations",
    "release": "release",
    "due": "due",
    "deadline": "deadlines",
    "weight": "weights",
    "to_slot": "to_slots",
    "pick_duration": "pick_durations",
    "allowed_cranes": "allowed_cranes",
    "setup_kind": "setup_kinds",
}


class _WeaklyReferable:
    __slots__ = ("__weakref__",)  # a dataclass can add this slot itself only from Python 3.11 on


@dataclass(eq=False, slots=True)
class Job(_WeaklyReferable):
    index: int
    name: str | None
    slot: int
    to_slot: int
    duration: Number
    pick_duration: Number | None
    release: Number  # as announced; 0 for a task that needs no truck
    due: Number | None
    deadline: Number | None
    weight: Number
    allowed_cranes: tuple[int, ...] | None
    setup_kind: int | None  # None in a block without set-ups
    able: int  # a bit for each crane
    kind: str | None = None  # of move, as the list calls it
    before: list[Job] = field(default_factory=list, repr=False)
    listed: Number = 0  # when it was added
    changed: float = -math.inf
    arrived: Number | None = None
    crane: int | None = None
    start: Number | None = None
    end: Number | None = None
    is_ended: bool = False  # whether that was reported, and not concluded from its crane's next start
    is_cancelled: bool = False
    attempt: tuple[int, Number, Number] | None = None  # that a breakdown ended: crane, start, and when
    counted_wait: Number | None = None  # in the ledger's sum
    # With stacks. A dig has a lift and no errand.
    errand: Errand | None = None
    lift: Lift | None = None  # as it is planned, or as it went once it `is_lifted`
    is_lifted: bool = False
    serves: Job | None = field(default=None, repr=False)  # of a dig: the task that needs it first
    piled: tuple[Job, ...] = field(default=(), repr=False)  # those of `before` that are there for its piles' sake

    @property
    def given_before(self) -> list[Job]:
        return [one for one in self.before if one not in self.piled] if self.piled else self.before

    @property
    def key(self) -> str | int:
        return self.name or self.index

    @property
    def is_open(self) -> bool:
        return self.start is None and self.end is None and not self.is_cancelled

    @property
    def is_over(self) -> bool:
        return self.end is not None or self.is_cancelled

    @property
    def is_expected(self) -> bool:
        """Whether it has a truck that has not come."""
        return self.arrived is None and self.release > 0

    @property
    def waits_from(self) -> Number:
        return max(0, self.arrived if self.arrived is not None else self.release or self.listed)

    @property
    def pick_share(self) -> float:
        if self.slot == self.to_slot:
            return 1
        return 0.5 if self.pick_duration is None or not self.duration else self.pick_duration / self.duration

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*FIELDS, "kind")} | {
            "to_slot": None if self.to_slot == self.slot else self.to_slot
        }


def jobs_of(instance: Instance, first: int = 0) -> list[Job]:
    def listed(values: Any) -> Any:
        return [None] * instance.tasks if values is None else values if isinstance(values, tuple) else values.tolist()

    columns = (
        instance.names,
        instance.slots,
        last_slots(instance),
        instance.durations,
        instance.pick_durations,
        instance.release,
        instance.due,
        instance.deadlines,
        instance.weights,
        instance.allowed_cranes,
        instance.setup_kinds,
        able_cranes(instance),
        kinds_of(instance),
    )
    jobs = [Job(index, *row) for index, row in enumerate(zip(*map(listed, columns), strict=True), first)]
    for before, after in instance.precedence.tolist():
        jobs[after].before.append(jobs[before])
    return jobs


def ancestors(job: Job, known: Any = (), *, given: bool = False) -> list[Job]:
    """The open tasks that must go before it and are not `known`, each after its own; and last the task itself.

    With `given`, the order of lifts in a pile does not count.
    """
    found, seen, pending = [], {job}, [(job, iter(job.given_before if given else job.before))]
    while pending:
        before = next((one for one in pending[-1][1] if one.is_open and one not in seen and one not in known), None)
        if before is None:
            found.append(pending.pop()[0])
        else:
            seen.add(before)
            pending.append((before, iter(before.given_before if given else before.before)))
    return found
