"""What a rule makes of the tasks that a crane has in view: the twin of kernels/shift/scores.h, bit for bit.

The dispatcher scores with it too.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arguments import Array
from ...model.formula import BINARY, FEATURES, UNARY
from ...native import C

F = np.float32
LONG_AGO, MOST_SLACK, OVERRUN_SHARE = F(-1e30), F(10), F(0.1)
SOON, NOT_SOON, FAR_HELP, MOST_QUEUE, MOST_PULL, CROWD_FADING = F(2.5), F(9), F(6), F(8), F(4), F(1.5)


class Stance(NamedTuple):
    """A crane as the others know it, from now."""

    slot: Any = F(0)
    free: Any = -LONG_AGO
    blocks: Any = LONG_AGO  # until when it is in the way there
    mobile: Any = F(0)  # 0 for one that may begin anywhere


class Seen(NamedTuple):
    """The tasks in view, in a crane's own zone and in the near halves of its neighbours'."""

    tasks: Array  # as surveyed
    since: Array  # the real arrival, or for a truck still to come the announced one
    coming: Array
    queues: Array  # the trucks that wait in the zone below, in its own, and in the one above
    setup: Array
    side: Array  # on which the crane stands, as seen from the task's zone


def _least(a: Any, b: Any) -> Array:
    return np.where(a < b, a, b)


def _most(a: Any, b: Any) -> Array:
    return np.where(a > b, a, b)


def _flushed(values: Array) -> Array:
    return np.where(abs(values) < np.finfo(F).tiny, F(0), values)


OPERATIONS: dict[str, Callable[..., Array]] = {
    "add": lambda a, b: _flushed(a + b),
    "sub": lambda a, b: _flushed(a - b),
    "mul": lambda a, b: _flushed(a * b),
    "div": lambda a, b: np.where(b == 0, F(1), _flushed(a / b)),
    "min": _least,
    "max": _most,
    "neg": np.negative,
    "abs": np.abs,
}


def features_of(
    scales: Any, crane: int, stances: Sequence[Stance], seen: Seen, clock: Any, after_breaks: Callable[[Array], Array]
) -> dict[str, Array]:
    """`stances` are those of the crane below, its own, and that of the one above.

    A task is `barred` if the crane cannot do it, or would have to push aside the crane whose zone it is in.
    """
    (below, own, above), tasks, zero = stances, seen.tasks, F(0)
    pace, overhead, spacing, slot = scales["pace"], scales["overhead"], scales["spacing"], tasks["slot"]
    distance, ahead = abs(slot - own.slot), seen.since - clock
    travel = own.mobile * (pace * distance + overhead * (distance > 0).astype(F))
    start = unhindered = np.maximum(own.free + np.maximum(travel, seen.setup), ahead)
    is_barred = (tasks["able"] >> crane % 2 & 1) == 0
    for other, overlap, side in (
        (below, below.slot + spacing - tasks["low"], C.ABOVE),
        (above, tasks["high"] + spacing - above.slot, C.BELOW),
    ):
        is_in_the_way = overlap > (0 if spacing else -0.5)
        start = np.maximum(start, np.where(is_in_the_way, other.blocks + (pace * overlap + overhead), zero))
        is_barred |= is_in_the_way & (other.blocks >= 0) & (seen.side == side)
    start, duration = after_breaks(start), tasks["handling"] * scales["factors"][crane] + tasks["carry"]
    end, past, until = clock + (start + duration), np.maximum(-ahead, zero), np.maximum(ahead, zero)
    rival = np.maximum(np.minimum(*(other.free + pace * abs(slot - other.slot) for other in (below, above))), until)
    slack, taken = (tasks["due"] - end).clip(-MOST_SLACK, MOST_SLACK), start - own.free
    stray = tasks["stray"][:, crane % 2]
    delays, own_delays, crowd = _look_ahead(scales, below, above, seen, until, start + duration)
    pull = (min(seen.queues[2], MOST_PULL) - min(seen.queues[0], MOST_PULL)) * scales["per_slot"]
    near = [
        other.mobile * np.maximum(F(1) - apart * scales["per_slot"], zero)
        for other, apart in ((below, slot - below.slot), (above, above.slot - slot))
    ]
    others = [abs(own.slot - other.slot) * scales["per_slot"] for other in (below, above) if other.mobile]
    return {
        "barred": is_barred,
        "start": start,
        "travel": travel,
        "duration": duration,
        "waited": past - seen.coming * past,
        "coming": seen.coming,
        "until": until,
        "overdue": seen.coming * past,
        "blocked": start - unhindered,
        "sooner": np.maximum(start - rival, zero),
        "delays": delays,
        "stray": stray,
        "far": np.maximum(stray - F(0.5), zero),
        "near": near[0] + near[1],
        "crowd": crowd,
        "queue": np.minimum(seen.queues[C.ABOVE - seen.side], MOST_QUEUE),
        "detour": (taken + duration) * (F(1) / np.maximum(tasks["weight"], F(0.125))),
        "weight": tasks["weight"],
        "slack": slack,
        "urgency": np.maximum(F(1) - F(0.5) * abs(slack), zero),
        "danger": (F(1) - (tasks["deadline"] - end) * F(0.1)).clip(zero, F(2)),
        "setup": seen.setup,
        "chain": tasks["chain"],
        "skips": seen.coming * (max(min([FAR_HELP, *others]) - F(1), zero) if seen.queues[C.OWN] else zero),
        "own_delays": own_delays,
        "pull": pull * (slot - own.slot),
    }


def _look_ahead(scales: Any, below: Stance, above: Stance, seen: Seen, until: Array, ends: Array) -> Array:
    """Of the tasks that are there or due soon, in the crane's own zone or between its neighbours."""
    slot, pace, spacing = seen.tasks["slot"], scales["pace"], scales["spacing"]
    low, high = below.slot if below.mobile else LONG_AGO, above.slot if above.mobile else -LONG_AGO
    others = np.flatnonzero((until <= SOON) & ((seen.side == C.OWN) | ((slot >= low) & (slot <= high))))[:, None]
    theirs, is_other = slot[others], others != np.arange(len(slot))
    from_below = np.where(theirs + spacing <= high, below.free + pace * abs(theirs - below.slot), NOT_SOON)
    from_above = np.where(theirs - spacing >= low, above.free + pace * abs(theirs - above.slot), NOT_SOON)
    apart = slot - theirs
    beside = np.where(abs(apart) < max(spacing, 1), NOT_SOON, np.where(apart > 0, from_below, from_above))
    after, weight = ends + pace * abs(apart), seen.tasks["weight"][others]
    nearness = np.maximum(F(1) - abs(apart) * (CROWD_FADING * scales["per_slot"]), F(0))
    terms = (
        weight * np.maximum(np.minimum(after, beside) - until[others], F(0)),
        weight * (seen.side[others] == C.OWN) * np.maximum(after - until[others], F(0)),
        (F(1) - until[others] * (F(1) / SOON)) * nearness,
    )
    # One after the other, as the kernel adds them up.
    return np.array([sum(each * is_other, np.zeros_like(slot)) for each in terms])


def _levels(words: Array, features: Mapping[str, Array]) -> list[int]:
    """Whole numbers in the order of the scores, of which the last four bits do not count."""
    with np.errstate(all="ignore"):
        scores = _by_formula(words, features) if words[0] else _by_weights(words[1:].view(F), features)
    bits = (_most(_least(scores, -LONG_AGO), LONG_AGO) + np.zeros_like(features["start"])).view(np.int32)
    return list(((bits ^ (bits >> 31 & 0x7FFFFFFF)) >> 4).tolist())


def _by_weights(weights: Array, features: Mapping[str, Array]) -> Array:
    terms = [weight * features[name] for name, weight in zip(FEATURES, weights, strict=True)]
    a, b, c, d = (np.asarray(sum(terms[first::4], F(0))) for first in range(4))
    return (a + b) + (c + d)


def _by_formula(words: Array, features: Mapping[str, Array]) -> Array:
    held, rest = list[Array](), iter(words[1:])
    for word in rest:
        if word <= C.NUMBER:
            held.append(features[FEATURES[word]] if word < C.NUMBER else np.full(1, next(rest)).view(F))
        else:
            name = (BINARY + UNARY)[word - C.NUMBER - 1]
            count = 1 + (name in BINARY)
            held[-count:] = [OPERATIONS[name](*held[-count:])]
    return held[0]


def ranked(words: Array, features: Mapping[str, Array], seen: Seen, names: Sequence[int]) -> list[tuple[int, int]]:
    """The level and the name of each task that is not barred, best first. In a tie the crane's own zone is first."""
    turn = np.argsort(np.argsort((C.OWN - seen.side) % C.SIDES, kind="stable"))
    pairs = sorted(zip(_levels(words, features), turn, names, features["barred"], strict=True))
    return [(level, name) for level, _, name, is_barred in pairs if not is_barred]
