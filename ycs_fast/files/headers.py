"""What the headings of a table mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

# By field: groups of usual headings. A heading of an earlier group wins over one of a later group.
Vocabulary = Mapping[str, tuple[str, ...]]

NAMES = (
    "name, names, task name, job name, label",
    "container, containers, container id, container no, container nr, container number, cntr",
    "job, jobs, job id, job no, job nr, job number",
    "task, tasks, task id, task no, task number",
    "truck, truck id, truck no",
    "id",
)
SLOTS = ("slot, slots, slot no, slot number", "bay, bays, bay no, bay nr, bay number, yard bay", "position, location")
TASK_FIELDS: Vocabulary = {
    "duration": (
        "duration, durations, processing time, processing times, process time, proc time, handling time, service time",
        "processing, handling, work time, workload, dauer, duree, duracion",
        "time, minutes, seconds, hours, p, ps",
    ),
    "slot": SLOTS,
    "release": (
        "release, release time, release date, arrival, arrivals, arrival time, arrival date, truck arrival",
        "arrives, arrived, eta, ready, ready time, earliest start, ankunft",
    ),
    "due": ("due, due time, due date, due by, deadline, deadlines", "latest end, latest finish, cut off"),
    "weight": ("weight, weights",),
    "name": NAMES,
    "predecessors": ("predecessors, predecessor, preds, pred, precedence", "after, depends on, dependencies"),
}
SCHEDULE_FIELDS: Vocabulary = {
    "crane": ("crane, crane no, crane number, yard crane",),
    "start": ("start, start time, starts, begin, begins",),
    "end": ("end, end time, ends, finish, completion time",),
    "number": ("number",),
    "slot": SLOTS,
    "name": NAMES,
}
UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek",
        "min": "m min mins minute minutes minuten",
        "h": "h hr hrs hour hours std",
        "d": "d day days",
        "ms": "ms milliseconds",
        "h:mm": "hhmm hmm",
        "m:ss": "mmss mss",
        "mass": "kg t ton tons tonne tonnes lb lbs mt",
    }.items()
    for word in words.split()
}
LONGEST_HEADING = 80


class Heading(NamedTuple):
    key: str  # its letters and digits, without the unit
    unit: str | None


def key_of(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@lru_cache(maxsize=1024)
def heading_of(text: str) -> Heading:
    """From ``Duration (min)``, ``duration_min`` or ``Duration in minutes``: ``duration`` and ``min``."""
    text = unicodedata.normalize("NFKC", text[:LONGEST_HEADING]).casefold()
    brackets = r"[(\[{](.*?)[)\]}]"
    words = re.findall(r"[^\W_]+", re.sub(brackets, " ", text))
    unit = next((UNITS[key] for key in map(_bare_unit, re.findall(brackets, text)) if key in UNITS), None)
    if words and words[-1] in UNITS:
        unit = unit or UNITS[words[-1]]
        words = words[: -2 if words[-2:-1] == ["in"] else -1] or words
    return Heading(key_of("".join(words)), unit)


def _bare_unit(text: str) -> str:
    return key_of(text.strip().removeprefix("in "))


def rank_of(key: str, groups: tuple[str, ...]) -> int | None:
    return _ranks(groups).get(key)


@lru_cache
def _ranks(groups: tuple[str, ...]) -> dict[str, int]:
    return {key_of(name): rank for rank, group in enumerate(groups) for name in group.split(",")}
