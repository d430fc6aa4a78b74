"""The bracketed files in which instances of the quay crane scheduling problem (QCSP) are passed round.

[tasks, bays, pairs, exclusions, cranes, travel time, safety margin]
[each task's duration] [each task's bay] [each crane's ready time] [each crane's first bay] [before, after] ...
"""

from __future__ import annotations

import re
from typing import Any

from ...model.arguments import Number, shown
from .source import Source

HEAD = "tasks", "bays", "pairs of precedence", "pairs that exclude each other", "cranes", "travel time", "safety margin"
LISTS = {"durations": "durations", "slots": "tasks' bays", "crane_ready": "ready times", "crane_start": "cranes' bays"}


def is_bracketed(text: str) -> bool:
    """No JSON has one list right after another."""
    return bool(re.match(r"\s*\[[\d\s,.]*\]\s*\[", text[:1000]))


def qcsp_arguments(source: Source, text: str, bays: int | None = None) -> dict[str, Any]:
    head, *lists = _lists_in(source, text)
    if len(head) != len(HEAD) or not all(isinstance(count, int) for count in head[:5]):
        size = "is short" if len(head) < len(HEAD) else "is not as it should be"
        raise source.error(f"its first list {size}: it has {shown(head)}, and needs the {', '.join(HEAD)}")
    (tasks, stated_bays, pairs, exclusions, cranes), (travel, margin) = map(int, head[:5]), head[5:]
    arguments: dict[str, Any] = {}
    for place, ((name, title), count) in enumerate(zip(LISTS.items(), (tasks, tasks, cranes, cranes), strict=True)):
        if place == len(lists):
            raise source.error(f"ends before the list of {title}")
        arguments[name] = _with_length(source, f"list of {title}", lists[place], count)
    listed = _with_length(source, "list of pairs", lists[len(LISTS) :], pairs + exclusions)
    for number, pair in enumerate(listed, 1):
        _with_length(source, f"pair number {number}", pair, 2)
    # Kim & Park's files have another number in the place of the bays.
    has_bays = stated_bays >= max([*arguments["slots"], *arguments["crane_start"]], default=0)
    first = _first_number(source, listed, pairs, arguments["slots"], usual=int(has_bays))
    listed = [(before - first, after - first) for before, after in listed]
    for before, after in listed[pairs:]:
        if abs(arguments["slots"][before] - arguments["slots"][after]) > margin:
            fault = f"tasks {before + first} and {after + first} may not run at the same time although they lie apart"
            raise source.error(f"{fault}, and ycs_fast has no rule for such a pair")
    last = bays or (stated_bays if has_bays else None)
    arguments |= {"cranes": cranes, "travel_time": travel, "spacing": margin + 1, "precedence": listed[:pairs]}
    return arguments | {"rail": last and (1, last)}


def _lists_in(source: Source, text: str) -> list[list[Number]]:
    lists: list[list[Number]] = []
    for found in re.finditer(r"\[([^][]*)(\]?)|[^\s,;]", text):
        words = re.split(r"[\s,;]+", (found[1] or "").strip(" \t\r\n,;"))
        wrong = next((word for word in words if not re.fullmatch(r"(\d{1,15}(\.\d+)?)?", word)), None)
        if found[1] is None or wrong is not None:
            line = text.count("\n", 0, found.start()) + 1
            fault = "stands outside the brackets" if wrong is None else "is not a number"
            raise source.error(f"line {line}: {shown(wrong or found[0])} {fault}")
        lists.append([float(word) if "." in word else int(word) for word in words if word])
        if not found[2]:
            titles = ["first list", *(f"list of {title}" for title in LISTS.values()), "list of pairs"]
            raise source.error(f"its {titles[min(len(lists), len(titles)) - 1]} is cut short: a bracket is not closed")
    if not lists:
        raise source.error("has no lists in brackets")
    return lists


def _with_length(source: Source, title: str, values: list[Any], count: int) -> list[Any]:
    if len(values) != count:
        size = "short" if len(values) < count else "too long"
        raise source.error(f"its {title} is {size}: it has {len(values):,} entries, and needs {count:,}")
    return values


def _first_number(source: Source, listed: list[Any], pairs: int, slots: list[Number], usual: int) -> int:
    """Some files count their tasks from 0, and some from 1. The two of a pair of precedence lie in one bay."""
    numbers = {number for pair in listed for number in pair}
    possible = [first for first in (usual, 1 - usual) if numbers <= set(range(first, first + len(slots)))]
    if not possible or not all(isinstance(number, int) for number in numbers):
        raise source.error(f"its pairs name the tasks {min(numbers)} to {max(numbers)}, but there are {len(slots)}")
    in_one_bay = [first for first in possible if all(slots[a - first] == slots[b - first] for a, b in listed[:pairs])]
    if not in_one_bay and len(possible) > 1:
        source.note(f"its pairs do not show whether tasks count from 0 or from 1, and were read from {usual}")
    return (in_one_bay or possible)[0]
