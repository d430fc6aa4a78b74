"""In which order the tasks of each zone come up, so that due times and deadlines are met."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arguments import Array
from .lines import latest_in_line, lines_of, starts_in_line
from .precedence import carried_back, carried_on, predecessors_first
from .problem import Problem, passed_back_deadlines
from .zones import Zones, zones_of

# In typical lengths.
SAFETY, MARGINS = 4, (6, 12, 24, 48, 1 << 20)  # what a line should have to spare; how much sooner a task may come up
LONG_WINDOW = 6  # from an arrival to the due time; in a shorter one the task is in view all the while
WORTH_IT, ROUNDS = 0.9, 4  # to what share another line must cut the lateness; and how often that is tried
NEAR = 6  # tasks a crane: so many before and after one that presses keep their turn as well


class Queues(NamedTuple):
    order: Array  # the tasks in turn, predecessors first
    turn: Array  # by place in `order`: the time at which it comes up
    zones: Zones
    presses: Array  # by place in `order`: whether a task near it has little time to spare


def in_turn(problem: Problem, turn: Array) -> tuple[Array, Array]:
    """Tasks that come up at one time go by slot, so that each crane sweeps its zone."""
    apart = problem.to_slot[problem.pairs[:, 0]] != problem.slot[problem.pairs[:, 1]]
    turn = carried_on(turn, problem.pairs, problem.length[problem.pairs[:, 0]] * apart)
    order = predecessors_first(np.lexsort((problem.slot, turn)), problem.pairs)
    return order, np.maximum.accumulate(turn[order])


def queues_of(problem: Problem) -> Queues:
    wish = problem.release.copy()
    if not problem.weight.all():  # a task of no weight waits until the others have come, unless one of them needs it
        put_off = np.where(problem.weight > 0, wish, wish.max())
        wish = np.maximum(wish, carried_back(put_off, problem.pairs, problem.length[problem.pairs[:, 0]]))
    order, turn = in_turn(problem, wish)
    zones, presses = zones_of(problem, order, turn, moving=True), np.zeros(problem.tasks, bool)
    for latest, price in _latest_starts(problem):
        wish[order] = turn
        sooner, is_changed = np.empty(problem.tasks), False
        for line in lines_of(order, zones.crane):
            sooner[line], is_other = _in_time(problem, line, wish[line], latest[line], price[line])
            is_changed |= is_other
        if is_changed:
            order, turn = in_turn(problem, sooner.astype(np.int64))
            zones = zones_of(problem, order, turn, moving=True)
        for line in lines_of(order, zones.crane):
            presses[line] |= latest[line] < _starts(problem, line) + MARGINS[1] * problem.typical_length
    return Queues(order, turn, zones, _near_any(presses[order], NEAR * problem.cranes))


def _latest_starts(problem: Problem) -> Iterator[tuple[Array, Array]]:
    """By due times, and then by deadlines, which so have the last word; each with the price of being later."""
    horizon, lags = problem.ticks.horizon, problem.length[problem.pairs[:, 1]]
    is_due = (problem.due < horizon) & (problem.weight > 0)
    if (is_due & (problem.due - problem.release > LONG_WINDOW * problem.typical_length)).any():
        due = carried_back(np.where(is_due, problem.due, np.inf), problem.pairs, lags)
        yield due - problem.length, np.where(is_due, problem.weight, problem.weight[is_due].mean())
    if ((deadline := passed_back_deadlines(problem)) < horizon).any():
        yield np.where(deadline < horizon, deadline - problem.length, np.inf), np.ones(problem.tasks)


def _work(problem: Problem, line: Array) -> Array:
    ways = np.abs(np.roll(problem.slot[line], -1) - problem.to_slot[line])
    return (problem.length[line] + problem.journey(ways)).astype(float)


def _starts(problem: Problem, line: Array) -> Array:
    return starts_in_line(problem.release[line], _work(problem, line))


def _in_time(problem: Problem, line: Array, wish: Array, latest: Array, price: Array) -> tuple[Array, bool]:
    """When a zone's line gets to each task, or as much sooner as it must come up; and whether any does."""
    usual, typical = starts_in_line(wish, _work(problem, line)), problem.typical_length
    pressing, last = np.argsort(latest, kind="stable")[: np.count_nonzero(latest < np.inf)], np.full(len(line), np.inf)
    last[pressing] = latest_in_line(latest[pressing], _work(problem, line[pressing]))

    def lateness(own: Array) -> float:
        spare = latest[own] - _starts(problem, line[own])
        return float((price[own] * (10 * (-spare).clip(0) + (SAFETY * typical - spare).clip(0))).sum())

    best, least = usual, lateness(np.arange(len(line)))
    # What comes up sooner puts off the rest, and with it the pressing tasks that arrive later.
    for _ in range(ROUNDS):
        before = best
        for margin in MARGINS if least else ():
            sooner = np.minimum(before, last - margin * typical)
            own = np.lexsort((sooner, np.maximum(problem.release[line], sooner)))
            if (found := lateness(own)) < WORTH_IT * least:
                best, least = np.empty(len(line)), found
                best[own] = _starts(problem, line[own])
        if best is before:
            break
    return best, best is not usual


def _near_any(marks: Array, reach: int) -> Array:
    before = np.append(0, np.cumsum(marks))
    places = np.arange(len(marks))
    return before[np.minimum(places + reach + 1, len(marks))] > before[np.maximum(places - reach, 0)]
