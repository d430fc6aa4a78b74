"""Closing in on the least makespan, with a search that is only asked whether it can meet a target."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...model.problem import Timing
from .. import tuning
from ..run import Run
from .operator import Find


class Answer(NamedTuple):
    timing: Timing | None
    exhaustive: bool  # the search left out nothing, so that no other width would do better
    steps: int


def close_in(
    run: Run,
    ask: Callable[[int, int, int], Answer],
    effort: int,
    widths: Sequence[int] = (1,),
    *,
    proves: bool = False,
    upwards: bool = False,
    stride: int = 0,
    grain: int = 1,
) -> Find:
    """`ask` gets a target, a width, and the steps that are left.

    Targets come down from the best, or go `upwards` from the bound, in growing strides and in multiples of `grain`.
    Once a width can meet no further one, the next of the `widths` is tried, as far as the steps allow.
    With `proves`, a target that an exhaustive search fails to meet raises the bound.
    """
    unit, (width, *further) = grain * run.problem.pricing.makespan, widths
    low, high = -(-run.bound // unit), -(-run.best.value // unit)  # targets below `low` have failed at this width
    hopeless, found, left, timed = low, None, effort, 0  # and those below this one would at any
    while left > 0 and low < high and not run.stop.halt.is_set():
        target = low + stride if upwards else high - 1 - stride
        timing, exhaustive, steps = ask(target * grain, width, left)
        left, timed = left - steps, timed + bool(timing)
        if not timing:
            low, hopeless = target + 1, target + 1 if exhaustive else hopeless
        else:
            found = timing if not found or timing.value < found.value else found
            if timing.value >= (tuning.SPOILT * run.best.value if upwards else high * unit):
                break  # what the search ignores has spoilt its schedule, and no width mends that
            high = min(target, timing.value // unit)
        stride = min(max(2 * stride, 1, (high - low) // tuning.STRIDES[upwards]), (high - low) // 2)
        if low >= high and further and steps <= left:
            low, width, stride, upwards = hopeless, min(further.pop(0), width * left // max(steps, 1)), 0, False
    return Find(found, hopeless * unit * proves, effort - left, timed)
