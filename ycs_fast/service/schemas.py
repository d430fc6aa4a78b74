"""What the routes take and give, for OpenAPI. The dispatcher and the library check the values themselves."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, RootModel

from ..backends.choice import BackendName
from ..model.measures import Measure
from ..native.batch import Decoder
from ..search.settings import Method

Task = Annotated[str | int, Field(description='A task\'s name. The number 7 is the name "7".')]
Crane = Annotated[int | str, Field(description="A crane's number, counted from 0, or the name that it was given.")]
Time = Annotated[float | str, Field(description='A number in the block\'s unit, or a moment such as "08:15".')]
Length = Annotated[float | str, Field(description='A number in the block\'s unit, or a length such as "2min".')]
Place = Annotated[tuple[int, int, int], Field(description="Slot, row and tier.")]
Objective = Measure | dict[Measure, float]


class Closed(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Event(Closed):
    id: str | int | None = Field(None, description="An event that comes again with the same id changes nothing.")
    time: Time = Field(description='A number, a moment such as "08:15", or "latest" for that of the last event.')


class Arrived(_Event):
    """A task's truck is there."""

    event: Literal["arrived"]
    task: Task


class Started(_Event):
    """A crane has begun a task."""

    event: Literal["started"]
    task: Task
    crane: Crane
    place: Place | None = None


class Finished(_Event):
    """A task is done. With stacks, `place` says where its box went, if not where its order said."""

    event: Literal["finished"]
    task: Task
    place: Place | None = None


class _Listing(_Event):
    task: Task
    release: Time | None = None
    due: Time | None = None
    deadline: Time | None = None
    weight: float | None = None
    to_slot: int | None = None
    pick_duration: Length | None = None
    allowed_cranes: list[int] | None = None
    setup_kind: int | str | None = None
    kind: str | None = None
    after: list[Task] | None = None


class Add(_Listing):
    """A new task. Without a release, it is there."""

    event: Literal["add"]
    slot: int
    duration: Length


class Change(_Listing):
    """Other values for some fields of a task."""

    event: Literal["change"]
    slot: int | None = None
    duration: Length | None = None


class Cancel(_Event):
    """A task is not to be done."""

    event: Literal["cancel"]
    task: Task


class Commit(_Event):
    """The driver has been told, so that crane does this task next."""

    event: Literal["commit"]
    task: Task
    crane: Crane


class Broken(_Event):
    """A crane stays where it is and blocks the rail, until it is repaired or the time `until` has come."""

    event: Literal["broken"]
    crane: Crane
    until: Time | None = None


class Repaired(_Event):
    """A crane works again."""

    event: Literal["repaired"]
    crane: Crane


class Pause(_Event):
    """A crane's break. With a slot, it parks there."""

    event: Literal["pause"]
    crane: Crane
    start: Time | None = None
    until: Time
    slot: int | None = None


class Orders(_Event):
    """Nothing has happened but that time has passed. `stands` are the cranes' slots."""

    event: Literal["orders"]
    stands: list[float] | None = None


class Undo(Closed):
    """Takes back the last event."""

    event: Literal["undo"]
    id: str | int | None = None
    time: Time | None = None


class Why(Closed):
    """Asks why a task has no order, and changes nothing."""

    event: Literal["why"]
    task: Task
    id: str | int | None = None
    time: Time | None = None


class Event(RootModel[Any]):
    root: Annotated[
        Arrived | Started | Finished | Add | Change | Cancel | Commit | Broken | Repaired | Pause | Orders | Undo | Why,
        Field(discriminator="event"),
    ]


class Order(Closed):
    """A task, the crane that should do it (counted from 0), and its expected start."""

    task: str
    crane: int
    start: float
    slot: int
    crane_name: str
    start_clock: str | None = None
    to_slot: int | None = None
    kind: str | None = None
    box: str | None = None
    source: Place | None = None
    target: Place | None = None


class Answer(Closed):
    """The coming tasks, soonest first."""

    orders: list[Order]
    stranded: list[str] = Field([], description="The tasks that no crane reaches until one is repaired.")
    undone: dict[str, Any] | None = Field(None, description="After an undo: the event that was taken back.")


class Reason(Closed):
    why: str


class Streamed(Answer):
    block: str


class Listed(Closed):
    task: str
    slot: int
    kind: str | None = None


class Waiting(Listed):
    wait: float


class Late(Listed):
    deadline: float
    deadline_text: str
    late_by: float | None = Field(description="An estimate; null if no crane reaches the task.")


class CraneState(Closed):
    name: str
    state: Literal["working", "idle", "resting", "broken"]
    slot: float
    task: Listed | None
    until_text: str | None = Field(description="When its break or its repair ends, if that is known.")


class LastEvent(Closed):
    text: str
    mark: str = Field(description="For the parameter `last` of an event.")


class Block(Closed):
    """A block as of its latest event. Times count in `unit`, and the waits are those so far."""

    name: str
    revision: int = Field(description="The number of events in its journal.")
    now: float
    now_text: str
    unit: Literal["s", "min", "h"] | None
    cranes: list[CraneState]
    open: int = Field(description="The tasks that have not begun.")
    queue: int = Field(description="Those of them that are there and have a weight.")
    mean_wait: float
    longest_wait: float
    served: int = Field(description="The tasks with a weight that have begun.")
    served_mean_wait: float
    stranded: int
    late: int = Field(description="The tasks that are expected to miss a deadline.")


class BlockInFull(Block):
    rail: tuple[float, float]
    queue_by_slot: list[tuple[int, int]]
    longest_waits: list[Waiting]
    late_tasks: list[Late]
    orders: list[Order]
    last_event: LastEvent | None


class Blocks(Closed):
    blocks: list[Block]


class Named(Closed):
    block: str
    task: str


class Changed(Named):
    fields: list[str]


class Left(Named):
    state: Literal["under way", "finished", "cancelled"]


class Changes(Closed):
    """What a newer export has done."""

    added: list[Named]
    changed: list[Changed]
    cancelled: list[Named] = Field(description="Tasks that the export has moved to another block.")
    left: list[Left] = Field(description="Rows that differ from a task that is no longer open.")
    missing: int = Field(description="The open tasks that the export lacks. They stay open.")
    new_blocks: list[str]
    notes: list[str]


class Instance(BaseModel):
    """The arguments of `ycs_fast.Instance`, of which these are the most common."""

    model_config = ConfigDict(extra="allow")
    durations: list[float]
    cranes: int
    slots: list[int] | None = None
    release: list[float] | None = None
    travel_time: float = 0
    spacing: int = 0


class _Computing(Closed):
    instance: Instance
    backend: BackendName = "auto"
    threads: int | None = None


class Evaluation(_Computing):
    """The arguments of `ycs_fast.evaluate`, whose population is `rows`."""

    rows: list[list[float]] | list[float]
    assignment: list[list[int]] | list[int] | None = None
    objective: Objective | list[Objective] = "makespan"
    keys: bool = False
    decoder: Decoder = "order"
    days: dict[str, Any] | None = Field(None, description="The arguments of `ycs_fast.Days`.")


class Values(Closed):
    values: float | list[float] | list[list[float]] | list[list[list[float]]]


class Solving(_Computing):
    """The arguments of `ycs_fast.evolve`."""

    objective: Objective = "makespan"
    method: Method = "auto"
    seed: int = 0
    time_limit: float | None = Field(None, description="Seconds, up to the service's own limit.")
    generations: int | None = None
    population_size: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    rows: list[list[int]] | list[int] | None = Field(None, description="Permutations to start from.")
    initial: dict[str, Any] | list[list[int]] | list[int] | None = Field(None, description="Or an earlier result.")
    now: Time | None = None
    stacks: dict[str, Any] | None = Field(None, description="The arguments of `ycs_fast.Stacks`.")


class Scheduled(BaseModel):
    model_config = ConfigDict(extra="allow")
    slot: int
    crane: int
    start: float
    end: float


class Result(BaseModel):
    """A result as `ycs_fast.write` saves it, and as `ycs_fast.read_result` reads it."""

    model_config = ConfigDict(extra="allow")
    format: Literal["ycs_fast result"]
    version: int
    objective: Objective
    value: float
    lower_bound: float
    optimal: bool
    stop_reason: str
    tasks: list[Scheduled]
    instance: Instance


class Error(Closed):
    """The cause of a refusal."""

    error: str
