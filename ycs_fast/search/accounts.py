"""What each operator has gained and spent, and the share of the effort that this earns it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from . import tuning


@dataclass
class Account:
    """Earlier turns count for less and less. Steps are counted and never timed, so that a run can be repeated."""

    turns: int = 0
    gain: float = 0
    steps: float = 0
    credit: float = 0  # towards the next turn

    @property
    def rate(self) -> float:
        return self.gain / max(self.steps, 1)

    def book(self, gain: int, steps: int) -> None:
        self.turns += 1
        # A gain is soon forgotten whole, or the last operator that gained would keep its lead in a stall for ever.
        self.gain = tuning.MEMORY * self.gain + gain if gain else self.gain // tuning.FORGETTING
        self.steps = tuning.MEMORY * self.steps + steps

    def earns_a_turn(self, rivals: Sequence[Account]) -> bool:
        """One that gains nearly as fast as the best has a turn in every generation, and none waits for ever."""
        enough = tuning.FULL_SHARE_FROM * max(rival.rate for rival in rivals)
        self.credit += 1 if not self.turns or self.rate >= enough else max(self.rate / enough, tuning.LEAST_SHARE)
        earned = self.credit >= 1
        self.credit -= earned
        return earned
