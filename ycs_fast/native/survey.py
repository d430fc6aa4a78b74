"""All that a scoring rule knows of a block beforehand, and rules as the kernels read them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.arguments import Array
from ..model.formula import BINARY, FEATURES, UNARY
from ..model.precedence import carried_back
from ..model.problem import Problem, passed_back_deadlines
from ..model.rule import Rule
from ..model.turns import queues_of
from . import C, kernels
from .batch import Real, played_tables
from .guide import UNABLE, are_able, guide_for

NEVER = 1e30
HOME_TASKS = 12  # for each crane: so many before and after a task tell where each crane's work lies
MOST_CHAIN = 10


class Known(NamedTuple):
    """Some tasks in turn. Times count in mean lengths from any moment, and slots from any one."""

    announced: Array
    slot: Array
    to_slot: Array
    handling: Array
    carry: Array
    weight: Array  # over the mean
    due: Array  # infinite for a task that has none
    deadline: Array
    chain: Array
    kind: Array
    zone: Array
    able: Array  # by side


class Survey(NamedTuple):
    guide: Array
    scales: Array
    tasks: Array  # half by half of the zones, and each in turn
    rank: Array  # by task: its place there
    announced: Array  # by task, in ticks


class Programs(NamedTuple):
    words: Array
    firsts: Array  # by rule
    stacked: int

    def part(self, rules: slice) -> Programs:
        first, end = (self.firsts[i] if i < len(self.firsts) else len(self.words) for i in (rules.start, rules.stop))
        return Programs(self.words[first:end], self.firsts[rules] - first, self.stacked)


class Trial(NamedTuple):
    """Each of some rules, on each of some days."""

    survey: Survey
    programs: Programs
    days: Real
    arrivals: Array  # by day: the tasks as they come


def scorer_of(problem: Problem, survey: Survey) -> kernels.Scorer:
    """The survey is kept too, so that no other gets its id."""
    return problem.kept(id(survey), lambda: (kernels.Scorer(played_tables(problem), survey), survey))[0]


def survey_of(problem: Problem) -> Survey:
    return problem.kept("survey", lambda: _survey(problem))


def zone_width(problem: Problem) -> float:
    """In slots, if all cranes had the same share of the rail."""
    return max(float(np.ptp(np.append(problem.slot, problem.to_slot))) / problem.cranes, 1)


def mean_length(problem: Problem) -> float:
    """In ticks, on a crane whose factor is 1."""
    return float(_handling(problem).mean() + problem.carry.mean()) or problem.travel or problem.ticks.scale


def _handling(problem: Problem) -> Array:
    return (problem.length - problem.carry) * (problem.ticks.factor_scale / problem.ticks.least_factor)


def scales_of(problem: Problem) -> Array:
    length, ticks = mean_length(problem), problem.ticks
    return kernels.structs(
        "Scales",
        1,
        epoch=problem.release.min(),
        length=max(1, round(length)),
        per_tick=1 / length,
        per_position=1 / problem.pace,
        pace=problem.travel / length,
        overhead=ticks.overhead / length,
        spacing=problem.spacing,
        per_slot=1 / zone_width(problem),
        factors=np.resize(ticks.factors / ticks.factor_scale, C.MAX_CRANES),
    )


def _survey(problem: Problem) -> Survey:
    order, turn, zones, _ = queues_of(problem)
    scales, horizon, lowest = scales_of(problem), problem.ticks.horizon, problem.slot.min()
    able, pairs, length = (
        are_able(problem, zones.crane[:, None] + np.arange(-1, 2)),
        problem.pairs,
        mean_length(problem),
    )
    guide = guide_for(problem, order, turn, zones.crane, np.where(able, 0, UNABLE), 0, bool(problem.fixed))

    def on_clock(times: Array) -> Array:
        return np.where(times < horizon, (times - problem.release.min()) / length, np.inf)

    lags = problem.length[pairs[:, 1]]
    known = Known(
        announced=(problem.release - problem.release.min()) / length,
        slot=problem.slot - lowest,
        to_slot=problem.to_slot - lowest,
        handling=_handling(problem) / length,
        carry=problem.carry / length,
        weight=problem.weight / (problem.weight.mean() or 1),
        due=carried_back(on_clock(problem.due), pairs, lags / length),
        deadline=on_clock(passed_back_deadlines(problem)),
        chain=-carried_back(np.zeros(problem.tasks), pairs, lags / length),
        kind=problem.kind,
        zone=zones.crane,
        able=able,
    )
    tasks = surveyed(Known(*(column[order] for column in known)), order, problem.cranes, scales)
    tasks = tasks[np.argsort(tasks["half"], kind="stable")]
    return Survey(guide.numbers, scales, tasks, np.argsort(tasks["task"]).astype(np.int32), problem.release)


def surveyed(known: Known, names: Array, cranes: int, scales: Array) -> Array:
    """As structs. A zone is halved at the middle of its crane's work, and the tasks right there take turns."""
    rows, offsets = np.arange(len(names))[:, None], _offsets(known, cranes)
    is_upper = np.where(offsets[:, C.OWN] == 0, rows[:, 0] % 2, offsets[:, C.OWN] > 0)
    sides = np.where(known.zone[:, None] % 2 == np.arange(2), C.OWN, np.where(is_upper, C.ABOVE, C.BELOW)[:, None])
    return kernels.structs(
        "Surveyed",
        len(names),
        announced=known.announced,
        slot=known.slot,
        low=np.minimum(known.slot, known.to_slot),
        high=np.maximum(known.slot, known.to_slot),
        handling=known.handling,
        carry=known.carry,
        weight=known.weight,
        due=known.due.clip(-NEVER, NEVER),
        deadline=known.deadline.clip(-NEVER, NEVER),
        chain=np.minimum(known.chain, MOST_CHAIN),
        stray=np.abs(offsets[rows, sides]) * scales["per_slot"][0],
        task=names,
        half=2 * known.zone + is_upper,
        kind=known.kind,
        able=(known.able[rows, sides] << np.arange(2)).sum(axis=1),
    )


def _offsets(known: Known, cranes: int) -> Array:
    """By side: the slots by which each task lies above the middle of that crane's work at about that time."""
    count, middles = len(known.zone), (known.slot + known.to_slot) / 2
    # Crane by crane in one line, so that one running sum serves all.
    keys = np.sort(known.zone * count + np.arange(count))
    running, crane = np.append(0, np.cumsum(middles[keys % count])), known.zone[:, None] + np.arange(-1, 2)
    around = (np.arange(count)[:, None] + step * HOME_TASKS * cranes for step in (-1, 1))
    first, last = (keys.searchsorted(crane * count + ends.clip(0, count)) for ends in around)
    homes = (running[last] - running[first]) / np.maximum(last - first, 1)
    return (middles[:, None] - homes) * (last > first)


def programs_of(rules: Array | Sequence[Rule]) -> Programs:
    """From rules, or from checked rows of weights."""
    if isinstance(rules, np.ndarray):
        words = np.column_stack([np.zeros(len(rules), np.int32), rules.view(np.int32)])
        return Programs(words.ravel(), np.arange(len(rules)) * words.shape[1], 0)
    parts = [vars(rule).get("_words") or vars(rule).setdefault("_words", _words_of(rule)) for rule in rules]
    firsts = np.cumsum([0, *map(len, parts)])[:-1]
    words = np.array([word for part in parts for word in part], np.int32)
    return Programs(words, firsts, max((rule._formula.stacked for rule in rules if rule.weights is None), default=0))


def _words_of(rule: Rule) -> list[int]:
    if rule.weights is not None:
        return [0, *rule.weights.view(np.int32).tolist()]
    words: list[Any] = []
    for step in rule._formula.steps:
        if isinstance(step, float):
            words += C.NUMBER, int(np.float32(step).view(np.int32))
        else:
            words.append(FEATURES.index(step) if step in FEATURES else C.NUMBER + 1 + (BINARY + UNARY).index(step))
    return [len(words), *words]
