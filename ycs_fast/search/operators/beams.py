"""Beam searches through each window, in order of time."""

from __future__ import annotations

from ...stream import Stream
from .. import tuning
from ..windows import WINDOWS, Windows, rounds_of
from .operator import Operator, Turn


class Beams(Operator):
    name = "beams"
    knows = WINDOWS

    def apply(self, turn: Turn) -> int:
        # The first turns are short, so that all of a large block soon has had one.
        width = min(turn.number + 1, 4) * tuning.BEAM_WIDTH * turn.depth
        return sum(self._round(rows, width, turn.random) for rows in rounds_of(self.run))

    def _round(self, rows: int, width: int, random: Stream) -> int:
        """Each window gets `rows` beams, or in some rounds fewer and wider ones."""
        problem, merged = self.run.problem, min(rows, 1 << random.within(0, tuning.MOST_WIDENINGS))
        is_short = problem.tasks <= tuning.FEW_TASKS_A_CRANE * problem.cranes
        cranes = random.within(*tuning.WIDE_CRANES if is_short and random.below(2) else tuning.STRIP_CRANES)
        windows = Windows.of_best(self.run, cranes, random.within(*tuning.BEAM_TASKS), width * merged, random)
        chains = windows.chains(max(2, windows.count * (rows // merged)), tuning.IDLE_PRICE, random)
        windows.graft(chains, windows.bred(chains, by_beam=True))
        return len(chains) * windows.plan.genes * windows.plan.effort * windows.plan.cranes * tuning.BEAM_STEPS
