"""A terminal's plan as one web page: its overview, and each block's charts and work lists."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from string import Template

from ..model.result import Result
from ..model.terminal_plan import TerminalPlan
from ..model.timed import by_crane
from ..model.views.summary import crane_lines, missed_lines
from ..model.views.terminal import as_text, by_block, by_kind, terminal_lines
from ..model.views.work_list import shown_columns, with_details
from .layout import close_up
from .page import chart_library, page_of

LIBRARY = "<!-- the chart library -->"  # which all blocks share, and each gets when it comes into view
NO_CHARTS = "<p>With the extra <code>plot</code> installed, this page also has each block’s charts.</p>"


def terminal_page(plan: TerminalPlan) -> str:
    title, *failures = map(escape, terminal_lines(plan))
    has_charts = find_spec("bokeh") is not None
    parts = [f'<p class="missed">{line}</p>' for line in failures] + [NO_CHARTS] * (not has_charts)
    parts += [_table(as_text(columns)) for columns in (by_block(plan), by_kind(plan)) if columns]
    parts += [_block(name, result, has_charts=has_charts) for name, result in plan.results.items()]
    pages = [page_of(result, close_up(result.schedule), LIBRARY) for result in plan.results.values() if has_charts]
    charts = {"library": chart_library() if has_charts else "", "mark": LIBRARY, "pages": pages}
    template = Template(Path(__file__).with_name("terminal.html").read_text(encoding="utf-8"))
    return template.substitute(title=title, parts="\n".join(parts), charts=json.dumps(charts).replace("<", "\\u003c"))


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    )
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _block(name: str, result: Result, *, has_charts: bool) -> str:
    schedule, parts = result.schedule, [f'<p class="missed">{escape(line)}</p>' for line in missed_lines(result)]
    rows = by_crane(schedule)
    for k, line in enumerate(crane_lines(schedule)):
        columns = with_details(shown_columns(schedule, own := rows[schedule.crane[rows] == k]), schedule, own)
        parts.append(f"<details><summary>{escape(line)}</summary>{_table(as_text(columns))}</details>")
    parts += [f'<iframe title="The charts of block {escape(name)}"></iframe>'] * has_charts
    return f"<h2>Block {escape(name)}</h2>" + "\n".join(parts)
