"""Set-up times as a planner states them: a column of kinds, and a time for a change between them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.arguments import number, sequence, shown
from ...model.setups import MOST_KINDS
from ..layout import SETUP_OPTIONS
from .cells import Cells, is_blank, name_in
from .numerals import Unreadable, without_point
from .option_times import length_in


def kinds_in(cells: Cells, overrides: Mapping[str, Any]) -> list[str] | None:
    """The column is read only where there are set-up times."""
    if all(overrides.get(name) is None for name in SETUP_OPTIONS) or "setup_kinds" in overrides:
        if cells.hints.columns.get("setup_kind") and "setup_kinds" not in overrides:
            cells.table.source.note("the set-up kinds count for nothing without a set-up time (--setup 40s)")
        return None
    if not (column := cells.take("setup_kind")):
        return None
    cells.kept.add(column)
    return cells.read(column, _kind_in)


def _kind_in(cell: Any, _: object = None) -> str:
    if is_blank(cell):
        raise Unreadable("is empty, and every task needs a set-up kind")
    return without_point(name_in(cell).strip())


def with_setups(arguments: dict[str, Any], unit: str | None, *, from_a_column: bool) -> dict[str, Any]:
    """The arguments of an instance, with a matrix in place of the options `setup` and `setup_per_step`."""
    arguments = dict(arguments)
    setup, per_step = arguments.pop("setup", None), arguments.pop("setup_per_step", None)
    kinds, names, matrix = (arguments.get(name) for name in ("setup_kinds", "setup_names", "setups"))
    if setup is None and per_step is None and matrix is None:
        return arguments | ({"setup_kinds": None, "setup_names": None} if from_a_column else {})
    if kinds is None:
        raise ValueError("set-up times need the kind of each task; name its column (--column setup_kind=HEADING)")
    if setup is None and per_step is None:
        rows = [sequence(f"setups[{i}]", row) for i, row in enumerate(sequence("setups", matrix))]
        arguments["setups"] = [[length_in("setups", time, unit) for time in row] for row in rows]
        if from_a_column and names is None:
            arguments["setup_kinds"] = [int(kind) if kind.isdecimal() else kind for kind in kinds]
        elif from_a_column:
            arguments["setup_kinds"] = _spelt_as(list(map(str, sequence("setup_names", names))), kinds)
        return arguments
    names, kinds = (
        list(map(str, () if names is None else sequence("setup_names", names))),
        sequence("setup_kinds", kinds),
    )
    kinds = [names[kind] if type(kind) is int and 0 <= kind < len(names) else str(kind) for kind in kinds]
    usual, pairs = _times_in(setup, unit)
    if not names:
        spellings = {kind.casefold(): kind for kind in reversed([*kinds, *(kind for pair in pairs for kind in pair)])}
        names = sorted(spellings.values(), key=lambda kind: (len(kind), kind))
    if len(names) > MOST_KINDS:
        raise ValueError(
            f"there are {len(names):,} set-up kinds, and {MOST_KINDS:,} is the most; is it the right column?"
        )
    matrix = _matrix(names, usual, pairs, None if per_step is None else _time("setup_per_step", per_step, unit))
    return arguments | {"setup_kinds": _spelt_as(names, kinds), "setup_names": names, "setups": matrix}


def _spelt_as(names: list[str], kinds: Any) -> list[str]:
    known = {name.casefold(): name for name in names}
    return [known.get(kind.casefold(), kind) for kind in kinds]


def _time(name: str, value: Any, unit: str | None) -> float:
    return number(name, length_in(name, value, unit))


def _times_in(setup: Any, unit: str | None) -> tuple[float, dict[tuple[str, str], float]]:
    """That of any change, and those of single pairs."""
    usual, pairs = 0.0, {}
    for entry in setup if isinstance(setup, list | tuple) else () if setup is None else [setup]:
        if not isinstance(entry, list | tuple):
            usual = _time("setup", entry, unit)
        elif len(entry) == 3:
            pairs[str(entry[0]), str(entry[1])] = _time("setup", entry[2], unit)
        else:
            raise ValueError(
                f'setup must list times, or two kinds and a time such as ["20", "40", "45s"], not {shown(entry)}'
            )
    return usual, pairs


def _matrix(names: list[str], usual: float, pairs: Mapping[tuple[str, str], float], per_step: float | None) -> Any:
    """A pair holds both ways, unless the other way has a time of its own."""
    matrix, place = usual * (1 - np.eye(len(names))), {name.casefold(): i for i, name in enumerate(names)}
    if per_step is not None:
        for name in (name for name in names if not re.fullmatch(r"-?\d{1,9}|[A-Za-z]", name)):
            raise ValueError(
                f"setup_per_step needs kinds that are whole numbers or single letters, and one is {name!r}"
            )
        steps = np.array([ord(name.upper()) - ord("A") + 1 if name.isalpha() else int(name) for name in names])
        matrix += per_step * np.abs(steps - steps[:, None])
    for pair, time in (*((pair[::-1], time) for pair, time in pairs.items()), *pairs.items()):
        for kind in (kind for kind in pair if kind.casefold() not in place):
            raise ValueError(f"setup names {kind!r}, an unknown kind: the kinds are {', '.join(map(repr, names))}")
        matrix[place[pair[0].casefold()], place[pair[1].casefold()]] = time
    return matrix
