"""Real days, laid out as the kernels read them."""

from __future__ import annotations

import numpy as np

from ..model.arguments import Array
from ..model.precedence import order_of_pairs
from ..model.problem import Problem
from . import C
from .batch import Tiles
from .guide import Guide
from .tables import tables_of


def tiles_of(problem: Problem, arrival: Array, length: Array, pick: Array) -> Tiles:
    """From days by tasks, in ticks. The last tile is filled up with the last day."""
    table = tables_of(problem, played=True)

    def tiled(times: Array, origin: int = 0) -> Array:
        days = np.minimum(np.arange(-(-len(times) // C.DAY_TILE) * C.DAY_TILE), len(times) - 1)
        narrow = np.subtract(times, origin, np.empty(times.shape, table.narrowest.dtype), casting="unsafe")
        return np.ascontiguousarray(narrow[days].reshape(-1, C.DAY_TILE, problem.tasks).transpose(0, 2, 1))

    lengths = tiled(length)
    return Tiles(tiled(arrival, table.origin), lengths, tiled(pick) if problem.has_moves else lengths)


def announced_tiles(problem: Problem) -> Tiles:
    return tiles_of(problem, problem.release[None], problem.length[None], problem.pick[None])


def queues_for(problem: Problem, guide: Guide, arrival: Array) -> Array:
    """For each day the tasks zone by zone, each zone's as they come; and none before its predecessors."""
    if len(problem.pairs):
        arrival = arrival.T.copy()
        for before, after in problem.pairs[order_of_pairs(problem.tasks, problem.pairs)].tolist():
            np.maximum(arrival[after], arrival[before], out=arrival[after])
        arrival = arrival.T
    queues, first = np.empty(arrival.shape, np.int32), 0
    for zone in range(problem.cranes):
        own = guide.order[guide.zone[guide.order] == zone]
        queues[:, first : (first := first + len(own))] = own[np.argsort(arrival[:, own], axis=1, kind="stable")]
    return queues
