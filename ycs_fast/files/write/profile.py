"""A profile as TOML."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from ...atomic import Location, replacing
from ..layout import ANY_KIND, BY_KIND, PROFILE_FORMAT, READING_OPTIONS, SINCE_PROFILE_2

REMARKS = {
    "columns": "Which column is what. An empty heading stands for no column.",
    "reading": "What the export does not say for itself.",
    "duration": f'By kind of move, and under "{ANY_KIND}" for any other, such as Load = "3min".',
    "weight": "By kind of move, such as Housekeeping = 0.",
    "deadline": 'Hard deadlines by kind of move: a heading or a time, such as Load = "Cut-off".',
    "cranes": "For every block. A table such as [blocks.A1] has the same keys for one.",
}


def write_profile(
    path: Location, hints: Mapping[str, Any], cranes: Mapping[str, Any], blocks: Mapping[str, Any]
) -> None:
    tables = {
        "columns": hints.get("columns", {}),
        "reading": {name: hints.get(name) or None for name in READING_OPTIONS},
    }
    tables |= {name: {kind or ANY_KIND: value for kind, value in (hints.get(name) or {}).items()} for name in BY_KIND}
    tables |= {"cranes": cranes} | {f"blocks.{_key(name)}": own for name, own in blocks.items()}
    filled = {name: value for name, value in tables["reading"].items() if value}
    is_new = any(own.keys() & set(SINCE_PROFILE_2) for own in (cranes, *blocks.values(), filled))
    lines = [f'format = "{PROFILE_FORMAT}"', f"version = {2 if is_new else 1}", ""]
    lines += [
        "# An export with other columns than these is refused.",
        f"headings = {_value(hints.get('headings', []))}",
    ]
    for title, entries in tables.items():
        lines += ["", *([f"# {REMARKS[title]}"] if title in REMARKS else []), f"[{title}]"]
        for name, value in entries.items():
            value = [[k + 1, *rest] for k, *rest in value] if name == "breaks" and title not in BY_KIND else value
            lines += [] if value is None else [f"{_key(name)} = {_value(value)}"]
    with replacing(path) as file:
        file.write("\n".join([*lines, ""]).encode(errors="replace"))


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    """JSON's strings, numbers and lists are also TOML's, but for one control sign."""
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
