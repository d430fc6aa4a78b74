from ..model.arguments import Array
from .population import Plan, Row
from .tables import Tables

_Timing = tuple[Array, Array]  # the start and the crane of each task

def supports(instruction_set: str) -> bool: ...

class Halt:
    def set(self) -> None: ...
    def is_set(self) -> bool: ...

class Kernels:
    def __init__(self, tables: Tables) -> None: ...
    def evaluate(
        self, instruction_set: str, orders: Array, assignments: Array | None, checked: bool, values: Array
    ) -> None: ...
    def defer(self, row: Array) -> Array: ...
    def decode(self, row: Array, assignment: Array | None) -> tuple[int, Array, Array, Array]: ...
    def shuffle(self, seed: int, first: int, orders: Array) -> None: ...
    def breed(
        self,
        plan: Plan,
        wheel: Array | None,
        orders: Array,
        assignments: Array | None,
        values: Array,
        first: int,
        child_orders: Array,
        child_assignments: Array | None,
    ) -> None: ...
    def sweep(
        self, route: Array, mirrored: bool, target: int, width: int, lean: float, seed: int, halt: Halt
    ) -> tuple[_Timing | None, bool]: ...
    def dispatch(
        self, queue: Array, width: int, prices: Array, caution: float, ceiling: int, guide: Row | None, halt: Halt
    ) -> tuple[_Timing | None, bool]: ...
    def anneal(
        self,
        route: Array,
        order: Array,
        assignment: Array | None,
        target: int,
        effort: int,
        window: int,
        temperature: float,
        stream: int,
        halt: Halt,
    ) -> tuple[_Timing, int]: ...
    def rebalance(
        self,
        route: Array,
        mirrored: bool,
        assignment: Array | None,
        target: int,
        effort: int,
        temperature: float,
        stream: int,
        halt: Halt,
    ) -> tuple[Array, int]: ...
