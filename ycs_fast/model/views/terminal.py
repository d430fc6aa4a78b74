"""What a shift planner asks of a terminal's plan first, as tables whose headings have the units."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arguments import Array
from ..measures import FORMS
from ..objective import factors_of, objective_text
from ..schedule import Schedule
from ..terminal_plan import TerminalPlan
from ..text import time_text
from ..timed import are_digs, lateness, overruns, waits
from .awaited import is_awaited, kinds_of
from .work_list import Columns


def _unit(plan: TerminalPlan) -> str:
    clock = next((result.schedule.instance.clock for result in plan.results.values()), None)
    return f" ({clock.unit})" if clock else ""


def _figures(parts: list[tuple[Schedule, Array]], unit: str) -> dict[str, Any]:
    waited = np.concatenate([waits(schedule)[own & is_awaited(schedule.instance)] for schedule, own in parts])
    return {
        "tasks": sum(int(own.sum()) for _, own in parts),
        f"mean wait{unit}": round(float(waited.mean()), 2) if len(waited) else None,
        f"longest wait{unit}": round(float(waited.max()), 2) if len(waited) else None,
        "late tasks": sum(int(np.count_nonzero(lateness(schedule)[own])) for schedule, own in parts),
        "missed deadlines": sum(int(np.count_nonzero(overruns(schedule)[own])) for schedule, own in parts),
    }


def _columns(rows: list[dict[str, Any]]) -> Columns:
    return {heading: [row[heading] for row in rows] for heading in (rows[0] if rows else ())}


def value_heading(plan: TerminalPlan) -> str:
    names = list(factors_of(plan.objective))
    is_a_time = all(FORMS[name].amount != "way" and FORMS[name].power == 1 for name in names)
    return objective_text(plan.objective) + (" (slots)" if names == ["travel"] else _unit(plan) * is_a_time)


def by_block(plan: TerminalPlan) -> Columns:
    rows, unit = [], value_heading(plan).removeprefix(objective_text(plan.objective))
    has_stacks = any(result.lifts for result in plan.results.values())
    for name, result in plan.results.items():
        schedule, curve, cranes = result.schedule, plan.curves.get(name, {}), result.schedule.instance.cranes
        changes = {
            f"one crane {word}{unit}": round(curve[count] - result.value, 2) if count in curve else None
            for word, count in (("fewer", cranes - 1), ("more", cranes + 1))
        }
        figures = _figures([(schedule, ~are_digs(schedule))], _unit(plan))
        figures |= {"digs": int(are_digs(schedule).sum())} if has_stacks else {}
        done = {
            "all done at": time_text(schedule.instance, schedule.makespan),
            value_heading(plan): round(result.value, 2),
        }
        rows.append({"block": name, "cranes": cranes} | figures | done | changes)
    return _columns(rows)


def by_kind(plan: TerminalPlan) -> Columns:
    parts: dict[str, list[tuple[Schedule, Array]]] = {}
    for result in plan.results.values():
        kinds, is_own = kinds_of(result.schedule.instance), ~are_digs(result.schedule)
        for kind in () if kinds is None else np.unique(kinds[is_own]).tolist():
            parts.setdefault(kind, []).append((result.schedule, is_own & (kinds == kind)))
    return _columns([{"kind of move": kind} | _figures(own, _unit(plan)) for kind, own in sorted(parts.items())])


def terminal_lines(plan: TerminalPlan) -> list[str]:
    tasks = sum(int((~are_digs(result.schedule)).sum()) for result in plan.results.values())
    size = f"{tasks:,} tasks in {len(plan.results):,} blocks on {sum(plan.cranes.values()):,} cranes"
    failures = (f"Block {name} has NO PLAN: {fault}" for name, fault in plan.failed.items())
    return [f"{size}: {value_heading(plan)} {round(plan.value, 2):,}, planned in {plan.runtime:.1f} s", *failures]


def as_text(columns: Columns) -> list[list[str]]:
    """With the headings first."""

    def shown(heading: str, cell: Any) -> str:
        layout = "+,.10g" if heading.startswith("one crane") else ",.10g"
        return "-" if cell is None else cell if isinstance(cell, str) else format(cell, layout)

    return [list(columns), *(list(map(shown, columns, row)) for row in zip(*columns.values(), strict=True))]
